//! From a key to its number: the one single query, which every type of this crate and of `retrieval` calls.
//!
//! Each method is given the facts of the file's kind. A caller who knows them at compile time gets the code for that
//! kind alone. A key must be of a class that the file takes.

use crate::format::records::Record;
use crate::keys::class::KeyClass;
use crate::keys::key::Key;
use crate::keys::key_type::KeyType;
use crate::keys::plain::Plain;
use crate::keys::signature::{Mixer, Signature, Signer};
use crate::kinds::{Facts, Kind, Task};
use crate::opened::{Construction, Opened};

impl<'a> Opened<'a> {
    /// The value or the perfect hash of a signature, within the file's range. A filter gives zero.
    #[inline(always)]
    pub fn number(&self, facts: &Facts, signature: Signature) -> u64 {
        match (&self.construction, facts.task) {
            (Construction::Seeds(seeds), Task::PerfectHash { .. }) => seeds.number(signature),
            (Construction::Fuse(fuse), _) => {
                self.in_range(facts, fuse.number(facts.task, signature))
            }
            (Construction::Ribbon(ribbon), Task::Retrieval) => {
                self.in_range(facts, ribbon.number(signature))
            }
            _ => 0,
        }
    }

    /// False if the key of a signature is known to be outside the set.
    #[inline(always)]
    pub fn admits(&self, signature: Signature) -> bool {
        !self.can_refuse
            || match &self.construction {
                Construction::Fuse(fuse) => fuse.admits(signature),
                Construction::Seeds(seeds) => seeds.admits(signature),
                Construction::Ribbon(ribbon) => ribbon.admits(signature),
            }
    }

    /// The [`number`](Self::number) of a key. For the usual files, all of this is inlined into the caller.
    #[inline(always)]
    pub fn get(&self, facts: &Facts, key: &impl Key) -> u64 {
        if let (Task::PerfectHash { .. }, Plain::Bytes(bytes)) = (facts.task, key.plain()) {
            // The first layer needs only a part of the signature, so the compiler leaves out the rest.
            if let Construction::Seeds(seeds) = &self.construction
                && let Some(table) = &seeds.direct
                && let Some(slot) = table.slot(self.signer.sign_bytes(bytes).hash)
            {
                return slot;
            }
            return self.in_range(facts, self.perfect_hash_of(bytes));
        }
        let key = Signing::new(self, key);
        match (&self.construction, facts.task) {
            (Construction::Seeds(seeds), Task::PerfectHash { .. }) => {
                return seeds.number(key.usual());
            }
            (Construction::Fuse(fuse), Task::Retrieval) => {
                if let Some(value) = fuse.value_inlined(
                    #[inline(always)]
                    || key.usual(),
                ) {
                    return self.in_range(facts, value);
                }
            }
            _ => {}
        }
        // All other files are behind one call, which leaves the caller's registers to the usual ones.
        let number = match (facts.task, key.unhashed()) {
            (Task::Retrieval, Some(number)) => self.value_of_integer(number),
            (Task::Retrieval, None) => self.value_of(key.any()),
            _ => return self.number(facts, key.any()),
        };
        self.in_range(facts, number)
    }

    #[inline(never)]
    fn value_of_integer(&self, key: u64) -> u64 {
        match &self.construction {
            Construction::Ribbon(ribbon) => {
                ribbon.number(Signing::new(self, &key).with(Mixer::Mix))
            }
            _ => self.value_of_integer_in_graph(key),
        }
    }

    /// Apart from the above, so that a ribbon does not pay for the registers that this saves.
    #[inline(never)]
    fn value_of_integer_in_graph(&self, key: u64) -> u64 {
        let Construction::Fuse(fuse) = &self.construction else { return 0 };
        fuse.number(Task::Retrieval, Signing::new(self, &key).any())
    }

    #[inline(never)]
    fn value_of(&self, signature: Signature) -> u64 {
        self.number(Kind::Function.facts(), signature)
    }

    /// The perfect hash of a string that has no slot in the first layer of seeds.
    #[cold]
    #[inline(never)]
    fn perfect_hash_of(&self, bytes: &[u8]) -> u64 {
        self.number(Kind::Phf.facts(), self.signer.sign_bytes(bytes))
    }

    /// As [`get`](Self::get), but `None` for a key that is known to be outside the set.
    #[inline(always)]
    pub fn get_checked(&self, facts: &Facts, key: &impl Key) -> Option<u64> {
        let signature = Signing::new(self, key).any();
        if let (Construction::Fuse(fuse), Task::Retrieval) = (&self.construction, facts.task)
            && let Some(admits) = fuse.admits_inlined(|| signature)
        {
            if !admits {
                return None;
            }
            let value = fuse
                .value_inlined(|| signature)
                .unwrap_or_else(|| fuse.number(facts.task, signature));
            return Some(self.in_range(facts, value));
        }
        if self.admits(signature) { Some(self.number(facts, signature)) } else { None }
    }

    /// The answer of a filter.
    #[inline(always)]
    pub fn contains(&self, key: &impl Key) -> bool {
        let key = Signing::new(self, key);
        if let Construction::Fuse(fuse) = &self.construction
            && let Some(admits) = fuse.admits_inlined(
                #[inline(always)]
                || key.usual(),
            )
        {
            return admits;
        }
        match key.unhashed() {
            Some(number) => self.contains_integer(number),
            None => self.contains_signature(key.any()),
        }
    }

    #[inline(never)]
    fn contains_integer(&self, key: u64) -> bool {
        match &self.construction {
            Construction::Ribbon(ribbon) => {
                ribbon.admits(Signing::new(self, &key).with(Mixer::Mix))
            }
            _ => self.contains_signature(Signing::new(self, &key).any()),
        }
    }

    #[inline(never)]
    fn contains_signature(&self, signature: Signature) -> bool {
        self.admits(signature)
    }

    /// The slot that a map's perfect hash gives a signature.
    #[inline(always)]
    pub fn slot(&self, signature: Signature) -> u64 {
        self.number(Kind::Map.facts(), signature)
    }

    /// The record of a key in a map: its slot says where a record starts, and there the key is compared.
    #[inline(always)]
    pub fn find(&self, key: &impl Key) -> Option<Record<'a>> {
        let (records, signature) = (self.records(), self.signer.sign(key));
        let start = records.start(self.slot(signature), signature)?;
        records.prefetch_record(start);
        records.record_of(key, start)
    }

    /// Lowers a number to the largest answer, unless every number is a possible answer for the kind.
    #[inline(always)]
    fn in_range(&self, facts: &Facts, number: u64) -> u64 {
        let is_minimal = facts.task == Task::PerfectHash { minimal: true };
        if is_minimal || facts.values.numbered().is_some() {
            number.min(self.largest)
        } else {
            number
        }
    }
}

/// A key on its way to a signature.
///
/// An integer is hashed only once the form of the file is known. The form tells the mixer, which saves a test.
/// Any other key is hashed at once, so that the caller gets only one copy of that longer code.
#[derive(Clone, Copy)]
struct Signing {
    signer: Signer,
    key: Result<Signature, u64>,
    /// Whether the file's keys are hashes. The class of the key tells that at compile time.
    is_hashed: bool,
}

impl Signing {
    #[inline(always)]
    fn new<Q: Key>(&Opened { signer, .. }: &Opened<'_>, key: &Q) -> Self {
        let key = match key.plain() {
            Plain::Integer(number) => Err(number),
            _ => Ok(signer.sign(key)),
        };
        Self { signer, key, is_hashed: const { takes_hashes::<Q::Class>() } }
    }

    /// The key, if it is an integer that is yet to be hashed in the file's own way.
    #[inline(always)]
    fn unhashed(self) -> Option<u64> {
        self.key.err().filter(|_| !self.is_hashed)
    }

    /// The signature in a file that is known to have the usual mixer.
    #[inline(always)]
    fn usual(self) -> Signature {
        self.with(Mixer::Stir)
    }

    /// The signature in any file.
    #[inline(always)]
    fn any(self) -> Signature {
        if self.signer.mixer() == Mixer::Mix { self.with(Mixer::Mix) } else { self.usual() }
    }

    #[inline(always)]
    fn with(self, mixer: Mixer) -> Signature {
        let signer = self.signer.with(if self.is_hashed { Mixer::Multiply } else { mixer });
        self.key.unwrap_or_else(|number| signer.sign(&number))
    }
}

const fn takes_hashes<K: KeyClass + ?Sized>() -> bool {
    matches!(K::TYPES, [KeyType::Hashed])
}

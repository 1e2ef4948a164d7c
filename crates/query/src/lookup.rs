//! From a key to its number: the one single query, which every type of this crate and of `retrieval` calls.
//!
//! Each method is given the facts of the file's kind. A caller who knows them at compile time gets the code for that
//! kind alone. A key must be of a class that the file takes.

use crate::format::records::Record;
use crate::keys::key::Key;
use crate::keys::plain::Plain;
use crate::keys::signature::{Mixer, Signature};
use crate::kinds::{Facts, Kind, Task};
use crate::opened::{Construction, Opened};

impl<'a> Opened<'a> {
    /// The value or the perfect hash of a signature, within the file's range. A filter gives zero.
    #[inline(always)]
    pub fn number(&self, facts: &Facts, signature: Signature) -> u64 {
        match (&self.construction, facts.task) {
            (Construction::Seeds(seeds), Task::PerfectHash { .. }) => seeds.number(signature),
            (Construction::Fuse(fuse), _) => self.in_range(facts, fuse.number(signature)),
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
        self.number(facts, key.any())
    }

    /// As [`get`](Self::get), but `None` for a key that is known to be outside the set.
    #[inline(always)]
    pub fn get_checked(&self, facts: &Facts, key: &impl Key) -> Option<u64> {
        let signature = self.signer.sign(key);
        if let (Construction::Fuse(fuse), Task::Retrieval) = (&self.construction, facts.task)
            && let Some(admits) = fuse.admits_inlined(|| signature)
        {
            if !admits {
                return None;
            }
            let value = fuse.value_inlined(|| signature).unwrap_or_else(|| fuse.number(signature));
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
        self.admits(key.any())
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
struct Signing<'o, 'a> {
    opened: &'o Opened<'a>,
    key: Result<Signature, u64>,
}

impl<'o, 'a> Signing<'o, 'a> {
    #[inline(always)]
    fn new(opened: &'o Opened<'a>, key: &impl Key) -> Self {
        match key.plain() {
            Plain::Integer(number) => Self { opened, key: Err(number) },
            _ => Self { opened, key: Ok(opened.signer.sign(key)) },
        }
    }

    /// The signature in a file that is known to have the usual mixer.
    #[inline(always)]
    fn usual(self) -> Signature {
        self.key.unwrap_or_else(|number| self.opened.signer.with(Mixer::Stir).sign(&number))
    }

    /// The signature in any file.
    #[inline(always)]
    fn any(self) -> Signature {
        self.key.unwrap_or_else(|number| self.opened.signer.sign(&number))
    }
}

//! Views of the sections of a file, checked against its header.

use bitvec::vec::BitVec;

use super::outline::Outline;
use crate::constructions::Query;
use crate::constructions::lanes::Request;
use crate::error::Error;
use crate::format::header::Header;
use crate::format::labels::LabelList;
use crate::format::legend::Legend;
use crate::format::records::RecordTable;
use crate::info::Info;
use crate::keys::key::Key;
use crate::keys::signature::{Signature, Signer};
use crate::kinds::facts::{Task, ValueSource};
use crate::value::NumberType;

#[derive(Clone, Copy)]
pub(crate) struct Views<'a> {
    pub(crate) signer: Signer,
    pub(crate) query: Query<'a>,
    pub(crate) legend: Legend<'a>,
    pub(crate) records: RecordTable<'a>,
    /// Larger numbers are lowered to this, so that no key and no damage can give one out of range.
    largest: u64,
    /// Whether a key can be found absent. If not, even one that no layer has gets an answer.
    can_refuse: bool,
    /// The whole file.
    pub(crate) bytes: &'a [u8],
    pub(crate) body_checksum: u64,
}

impl<'a> Views<'a> {
    /// Takes constant time, and reads no cell.
    pub(crate) fn open(bytes: &'a [u8]) -> Result<(Self, Info), Error> {
        let header = Header::decode(bytes)?;
        let Outline { sections, info } = Outline::of(&header)?;
        Error::check_length(bytes.len() as u64, info.bytes)?;
        if info.range.is_some_and(|range| usize::try_from(range).is_err()) {
            let problem = "the file has more keys than this platform can number";
            return Err(std::io::Error::other(problem).into());
        }
        let sections =
            Vec::from_iter(sections.iter().map(|at| &bytes[at.start as usize..at.end as usize]));
        let &[records, ref own @ .., label_ends, label_text, slots] = &sections[..] else {
            unreachable!("every outline has the sections that belong to the kinds")
        };
        let least = header.extra_of(ValueSource::Numbers(NumberType::Signed)).unwrap_or(0);
        let largest =
            info.range.filter(|_| !is_in_range(header.task(), header.kind.facts().values));
        let views = Self {
            signer: Signer::new(header.seed).with(header.mixer).of_kmers(header.kmer),
            query: Query::open(&header, own)?,
            legend: Legend { labels: LabelList::new([label_ends, label_text]), least },
            records: RecordTable::new(records, slots),
            largest: largest.map_or(u64::MAX, |range| range.saturating_sub(1)),
            can_refuse: header.check_bits > 0 || header.keys == 0,
            bytes,
            body_checksum: header.body_checksum,
        };
        Ok((views, info))
    }

    /// `task` is that of the file.
    #[inline(always)]
    pub(crate) fn sign(&self, task: Task, key: &impl Key) -> Signature {
        self.query.signer(task, self.signer).sign(key)
    }

    /// False if the key is known to be outside the set.
    #[inline(always)]
    pub(crate) fn admits(&self, signature: Signature) -> bool {
        !self.can_refuse || self.query.admits(signature)
    }

    /// The number that a key is mapped to, within the range of the file. A filter's are zero.
    ///
    /// The facts are those of the file's kind. A caller who knows them at compile time gets the code for
    /// that kind alone.
    #[inline(always)]
    pub(crate) fn number(&self, task: Task, values: ValueSource, signature: Signature) -> u64 {
        let largest = if is_in_range(task, values) { u64::MAX } else { self.largest };
        self.query.number(task, signature, largest)
    }

    /// The same for a key.
    #[inline(always)]
    pub(crate) fn get(&self, task: Task, values: ValueSource, key: &impl Key) -> u64 {
        let largest = if is_in_range(task, values) { u64::MAX } else { self.largest };
        self.query.get(task, self.signer, key, largest)
    }

    /// Sets each answer to `convert` of a key's [`number`](Self::number), and of whether the key may be
    /// in the set. The check bits are read only if `checked`.
    #[inline(always)]
    pub(crate) fn many<Q: Key, A>(
        &self,
        checked: bool,
        keys: &[Q],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) {
        self.query.many(
            Request { signer: self.signer, checked, largest: self.largest },
            keys,
            answers,
            |number, admitted| convert(number, admitted | !self.can_refuse),
        );
    }

    /// As [`many`](Self::many), for answers of one bit.
    pub(crate) fn bits<Q: Key>(
        &self,
        checked: bool,
        keys: &[Q],
        convert: impl Fn(u64, bool) -> bool,
    ) -> BitVec {
        const WORD: usize = usize::BITS as usize;
        let (mut words, mut answers) =
            (Vec::with_capacity(keys.len().div_ceil(WORD)), [false; 4096]);
        for keys in keys.chunks(answers.len()) {
            let answers = &mut answers[..keys.len()];
            self.many(checked, keys, answers, &convert);
            let word =
                |bits: &[bool]| bits.iter().rfold(0, |word, &bit| word << 1 | usize::from(bit));
            words.extend(answers.chunks(WORD).map(word));
        }
        let mut bits = BitVec::from_vec(words);
        bits.truncate(keys.len());
        bits
    }
}

/// Whether every number that a construction can give is a possible answer.
#[inline(always)]
fn is_in_range(task: Task, values: ValueSource) -> bool {
    match task {
        Task::Membership | Task::PerfectHash { minimal: false } => true,
        Task::Retrieval => values.numbered().is_none(),
        Task::PerfectHash { minimal: true } => false,
    }
}

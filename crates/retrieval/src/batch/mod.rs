//! Answering many keys at a time. Their reads from memory overlap, and their arithmetic is done in vectors.
//!
//! Each construction has a file here. A key that its quick path cannot answer goes to the single query of
//! `fusefn_query`, which the batches are tested against.

mod fuse;
mod lanes;
mod map;
mod request;
mod ribbon;
mod ribbon_lanes;
mod seeds;

use bitvec::vec::BitVec;
use fusefn_query::Key;
use fusefn_query::cpu::Cpu;
use fusefn_query::format::records::Record;
use fusefn_query::opened::{Construction, Opened};

use self::request::Request;

/// A file, and how it is to be asked.
pub(crate) struct Batch<'o, 'a> {
    opened: &'o Opened<'a>,
    request: Request,
}

impl<'o, 'a> Batch<'o, 'a> {
    #[inline(always)]
    pub(crate) fn new(opened: &'o Opened<'a>, checked: bool) -> Self {
        let Opened { signer, largest, .. } = *opened;
        let checked = checked && opened.can_refuse;
        Self { opened, request: Request { signer, checked, largest, cpu: Cpu::best() } }
    }

    /// Sets each answer to `convert` of a key's number, and of whether the key may be in the set.
    #[inline(always)]
    pub(crate) fn many<A>(
        &self,
        keys: &[impl Key],
        answers: &mut [A],
        convert: impl Fn(u64, bool) -> A,
    ) {
        assert_eq!(keys.len(), answers.len(), "there must be an answer for each key");
        let request = self.request;
        match &self.opened.construction {
            Construction::Fuse(query) => fuse::many(query, request, keys, answers, convert),
            Construction::Seeds(query) => seeds::many(query, request, keys, answers, convert),
            Construction::Ribbon(query) => ribbon::many(query, request, keys, answers, convert),
        }
    }

    /// As [`many`](Self::many), for answers of one bit.
    pub(crate) fn bits(&self, keys: &[impl Key], convert: impl Fn(u64, bool) -> bool) -> BitVec {
        const WORD: usize = usize::BITS as usize;
        let mut words = Vec::with_capacity(keys.len().div_ceil(WORD));
        let mut answers = [false; 4096];
        for keys in keys.chunks(answers.len()) {
            let answers = &mut answers[..keys.len()];
            self.many(keys, answers, &convert);
            let word =
                |bits: &[bool]| bits.iter().rfold(0, |word, &bit| word << 1 | usize::from(bit));
            words.extend(answers.chunks(WORD).map(word));
        }
        let mut bits = BitVec::from_vec(words);
        bits.truncate(keys.len());
        bits
    }

    /// For a map: sets each answer to `convert` of a key's record.
    #[inline(always)]
    pub(crate) fn records<A>(
        &self,
        keys: &[impl Key],
        answers: &mut [A],
        convert: impl Fn(Option<Record<'a>>) -> A,
    ) {
        assert_eq!(keys.len(), answers.len(), "there must be an answer for each key");
        map::many(self.opened, keys, answers, convert);
    }
}

/// The answer for each key of an iterator. `many` answers a slice of them.
pub(crate) fn in_batches<Q, A: Copy + Default>(
    keys: impl IntoIterator<Item = Q>,
    many: impl Fn(&[Q], &mut [A]),
) -> impl Iterator<Item = A> {
    const KEYS: usize = 512;
    let (mut keys, mut batch) = (keys.into_iter().fuse(), Vec::new());
    let answers = move || {
        batch.clear();
        batch.extend(keys.by_ref().take(KEYS));
        let mut answers = vec![A::default(); batch.len()];
        many(&batch, &mut answers);
        (!answers.is_empty()).then_some(answers)
    };
    std::iter::from_fn(answers).flatten()
}

#[cfg(test)]
mod tests {
    use fusefn_query::{Layout, View};
    // The files come from the compiled library, so that these tests need not compile the builder again.
    use retrieval::{Function, Image, Mphf, Options, Phf, Profile};

    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_the_single_query() {
        let function = |options: Options, bits: u32| -> Image {
            let skewed = |key: u64| key.pow(4) >> (64 - bits) >> key.trailing_zeros().min(60);
            let pairs = (0..30_000).map(|key| (key, skewed(key)));
            Function::build_with(options.bits(bits), pairs).unwrap().into()
        };
        let checked = || Options::new().check_bits(3);
        let layouts = Layout::ALL.into_iter().filter(|layout| layout.arity() > 1);
        let mut images =
            Vec::from_iter(layouts.map(|layout| function(checked().layout(layout), 11)));
        for bits in [1, 5, 8, 21] {
            images.push(function(checked().profile(Profile::Fast), bits));
            images.push(function(checked().layout(Layout::Ribbon), bits));
            images.push(function(checked().profile(Profile::Compact), bits));
        }
        let seeds = [Options::new(), checked(), Options::new().profile(Profile::Compact)];
        for options in seeds.into_iter().chain([checked().arity(3)]) {
            images.push(Mphf::build_with(options.clone(), 0..70_000).unwrap().into());
            images.push(Phf::build_with(options, 0..9000).unwrap().into());
        }
        let keys = Vec::from_iter(0..75_001u64);
        for image in images {
            let view = View::from_slice(image.as_bytes()).unwrap();
            let expected = Vec::from_iter(keys.iter().map(|key| view.number(key)));
            for cpu in Cpu::available() {
                let (mut batch, mut answers) = (Batch::new(&view.0, true), vec![None; keys.len()]);
                batch.request.cpu = cpu;
                batch.many(&keys, &mut answers, |number, admitted| admitted.then_some(number));
                assert!(answers == expected, "{cpu:?} {view:?}");
            }
        }
    }
}

//! Whether the values of a file get a code.

use fusefn_query::format::header::Header;
use fusefn_query::kinds::ValueSource;

use super::code::{self, Code, Spread, Terms};
use super::shard::shard_log;

/// What has been learnt of the values. The default is nothing.
#[derive(Clone, Default)]
#[cfg_attr(feature = "_spark", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Coding {
    /// The sample, until the code is chosen.
    spread: Spread,
    is_chosen: bool,
    pub(super) entropy: Option<f64>,
    /// A code that saves room, if there is one.
    pub(super) code: Option<Code>,
    /// About how many bits a key the code takes.
    bits: f64,
}

impl Coding {
    /// Whether the values of such a file can be skewed.
    pub(crate) fn suits(header: &Header) -> bool {
        match header.kind.facts().values {
            ValueSource::Numbers(_) | ValueSource::Labels => true,
            ValueSource::Nothing | ValueSource::Rows | ValueSource::Records => false,
        }
    }

    /// The range of hashes whose values are to be [counted](Self::count) next, if any.
    pub(crate) fn next_range(&self) -> Option<u64> {
        (!self.is_chosen).then_some(self.spread.ranges)
    }

    /// Counts the values of the distinct keys in that range, which is one of 2^`log`. If the sample is then large
    /// enough, it chooses the code.
    pub(crate) fn count(&mut self, header: &Header, log: u32, values: Vec<u64>) {
        self.spread.add(values, header.keys);
        if self.spread.ranges == 1 << log || !self.spread.wants_more(header.value_bits) {
            self.choose(header);
        }
    }

    /// Chooses the code, from the values that have been counted so far.
    pub(crate) fn choose(&mut self, header: &Header) {
        if std::mem::replace(&mut self.is_chosen, true) {
            return;
        }
        let terms = Terms { bits: header.value_bits, shards: 1 << shard_log(header.keys) };
        self.entropy = self.spread.known_entropy().filter(|_| header.keys > 0);
        let (code, bits) = code::best(std::mem::take(&mut self.spread), terms).unzip();
        (self.code, self.bits) = (code, bits.map_or(0.0, |bits| bits / header.keys as f64));
    }

    /// About how many bits a key the values take, if they have a code.
    pub(crate) fn bits(&self) -> Option<f64> {
        self.code.as_ref().map(|_| self.bits)
    }
}

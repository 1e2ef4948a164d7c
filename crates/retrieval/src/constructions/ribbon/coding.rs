//! Whether the values of a file get a code.

use fusefn_query::format::header::Header;
use fusefn_query::kinds::ValueSource;

use super::code::{self, Code, Spread, Terms};
use super::shard::shard_log;

/// What has been learnt of the values. The default is nothing.
#[derive(Clone, Default)]
#[cfg_attr(feature = "_spark", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Coding {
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

    /// `sample` has the values of the distinct keys in some range of hashes.
    pub(crate) fn new(header: &Header, sample: Vec<u64>) -> Self {
        let spread = Spread::new(sample, header.keys);
        let terms = Terms { bits: header.value_bits, shards: 1 << shard_log(header.keys) };
        let (code, bits) = code::best(&spread, terms).unzip();
        let entropy = spread.known_entropy().filter(|_| header.keys > 0);
        Self { entropy, code, bits: bits.map_or(0.0, |bits| bits / header.keys as f64) }
    }

    /// About how many bits a key the values take, if they have a code.
    pub(crate) fn bits(&self) -> Option<f64> {
        self.code.as_ref().map(|_| self.bits)
    }
}

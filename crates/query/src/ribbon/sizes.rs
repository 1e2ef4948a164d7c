//! What the header says of the ribbons, and the sections that follow from it.

use super::directory::{ENTRY_BYTES, LAYERS};
use super::stages::{MAX_STAGES, RECORD_BYTES, TABLE_SLACK};
use crate::error::{Error, check_field};
use crate::format::header::{Header, Parameters};
use crate::format::layout::Layout;
use crate::format::list::LISTED_BYTES;
use crate::format::sections::Extent;
use crate::kinds::Task;

/// The header has the entropy in units of one bit divided by this.
pub const ENTROPY_UNITS: f64 = (1u64 << 40) as f64;

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub shard_log: u8,
    /// The most layers that any ribbon has.
    pub layers: u8,
    /// The stages of the code, or zero without a code.
    pub stages: u8,
    /// The table of the code has `tabled` values of `entry_bytes` each.
    pub entry_bytes: u8,
    pub tabled: u32,
    pub cell_bytes: u64,
    pub threshold_bytes: u64,
    /// The number of keys that some ribbon has bumped from all its layers.
    pub listed: u64,
    /// The entropy of the values, if they were counted.
    pub entropy: Option<u64>,
}

impl Sizes {
    #[inline]
    pub fn encode(&self) -> Parameters {
        let bytes = [self.shard_log, self.layers, self.stages, self.entry_bytes];
        let first = u64::from(u32::from_le_bytes(bytes)) | u64::from(self.tabled) << 32;
        let entropy = self.entropy.map_or(0, |units| units + 1);
        [first, self.cell_bytes, self.threshold_bytes, self.listed, entropy, 0, 0, 0]
    }

    #[inline(always)]
    pub(crate) fn decode(header: &Header) -> Result<Self, Error> {
        let [first, cell_bytes, threshold_bytes, listed, entropy, ..] = header.parameters;
        let [shard_log, layers, stages, entry_bytes, ..] = first.to_le_bytes();
        let sizes = Self {
            shard_log,
            layers,
            stages,
            entry_bytes,
            tabled: (first >> 32) as u32,
            cell_bytes,
            threshold_bytes,
            listed,
            entropy: entropy.checked_sub(1),
        };
        let is_coded = header.layout == Layout::Coded;
        check_field!("layout", !is_coded || header.task() == Task::Retrieval);
        check_field!("shard count", shard_log <= 24);
        check_field!("layer count", usize::from(layers) <= LAYERS);
        let possible_stages = if is_coded { 1..=MAX_STAGES } else { 0..=0 };
        check_field!("code", possible_stages.contains(&stages.into()) && entry_bytes <= 8);
        let longest = cell_bytes.max(threshold_bytes);
        check_field!("section size", longest < 1 << 56 && listed <= header.keys);
        Ok(sizes)
    }

    /// The number of ribbons in a shard. The one for check bits comes first, if there are check bits.
    #[inline(always)]
    pub(super) fn ribbons(&self, header: &Header) -> usize {
        usize::from(header.check_bits > 0)
            + usize::from(self.stages).max((header.value_bits > 0).into())
    }

    /// The lengths of the parts of the second section: the thresholds, the directory, the stages, the
    /// table, and the signatures and the values of the list.
    #[inline(always)]
    pub(super) fn parts(&self, header: &Header) -> [u64; 6] {
        let slack = if self.stages > 0 { TABLE_SLACK as u64 } else { 0 };
        [
            self.threshold_bytes,
            ((self.ribbons(header) * ENTRY_BYTES) as u64) << self.shard_log,
            u64::from(self.stages) * RECORD_BYTES as u64,
            u64::from(self.tabled) * u64::from(self.entry_bytes) + slack,
            self.listed * LISTED_BYTES as u64,
            self.listed * 8,
        ]
    }

    /// The first section is the cells. The second is the short [`parts`](Self::parts), with no padding between them.
    #[inline(always)]
    pub(crate) fn extent(&self, header: &Header) -> Extent {
        Extent {
            lengths: [self.cell_bytes, self.parts(header).iter().sum(), 0, 0, 0],
            slots: 0,
            layers: self.layers.max(1).into(),
        }
    }

    /// The entropy of the values in bits a key, if it is known.
    #[inline]
    pub(crate) fn entropy_bits(&self, header: &Header) -> Option<f64> {
        // Release 0.2 also stored entropies that its sample was too small to tell, which are 17 bits or more.
        let bits = self.entropy? as f64 / ENTROPY_UNITS;
        (header.keys <= 1 << 21 || bits < 17.0).then_some(bits)
    }
}

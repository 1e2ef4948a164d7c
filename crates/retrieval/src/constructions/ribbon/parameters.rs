//! What the header says of the ribbons, and the sections that follow from it.

use super::code::MAX_STAGES;
use super::directory::{ENTRY_BYTES, LAYERS};
use super::stages::{RECORD_BYTES, TABLE_SLACK};
use crate::constructions::list::LISTED_BYTES;
use crate::constructions::seam::Extent;
use crate::error::Error;
use crate::format::header::{Header, Parameters};
use crate::format::layout::Layout;
use crate::kinds::facts::Task;
use crate::sys::bytes::{u32_at, u64_at};

/// The numbers of the sections. The second is several short parts, with no padding between them.
pub(super) const CELLS: usize = 0;
pub(super) const REST: usize = 1;

/// The entropy is stored in parts of a bit.
pub(super) const ENTROPY_UNITS: f64 = (1u64 << 40) as f64;

/// A file of so many keys has 2^this shards, of up to 2^19 keys each. A shard wastes about a hundred
/// cells, and is held in memory while it is solved.
pub(crate) fn shard_log(keys: u64) -> u32 {
    keys.div_ceil(1 << 19).next_power_of_two().ilog2()
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub(super) shard_log: u8,
    /// The most that any ribbon has.
    pub(super) layers: u8,
    /// Those of the code, or zero without one.
    pub(super) stages: u8,
    /// The table of the code has `tabled` values of so many bytes.
    pub(super) entry_bytes: u8,
    pub(super) tabled: u32,
    pub(super) cell_bytes: u64,
    pub(super) threshold_bytes: u64,
    /// The keys that some ribbon has bumped from all its layers.
    pub(super) listed: u64,
    /// That of the values, if they were counted.
    pub(super) entropy: Option<u64>,
}

impl Sizes {
    pub(super) fn encode(&self) -> Parameters {
        let mut bytes = vec![self.shard_log, self.layers, self.stages, self.entry_bytes];
        bytes.extend(self.tabled.to_le_bytes());
        let entropy = self.entropy.map_or(0, |units| units + 1);
        let words = [self.cell_bytes, self.threshold_bytes, self.listed, entropy, 0, 0, 0];
        bytes.extend(words.map(u64::to_le_bytes).as_flattened());
        bytes.try_into().expect("eight words")
    }

    pub(crate) fn decode(header: &Header) -> Result<Self, Error> {
        let (bytes, is_coded) = (&header.parameters, header.layout == Layout::Coded);
        let sizes = Self {
            shard_log: bytes[0],
            layers: bytes[1],
            stages: bytes[2],
            entry_bytes: bytes[3],
            tabled: u32_at(bytes, 4),
            cell_bytes: u64_at(bytes, 8),
            threshold_bytes: u64_at(bytes, 16),
            listed: u64_at(bytes, 24),
            entropy: u64_at(bytes, 32).checked_sub(1),
        };
        let suits_task = match header.task() {
            Task::Retrieval => true,
            Task::Membership => !is_coded,
            Task::PerfectHash { .. } => false,
        };
        Error::check_field("layout", suits_task)?;
        Error::check_field("shard count", sizes.shard_log <= 24)?;
        Error::check_field("layer count", usize::from(sizes.layers) <= LAYERS)?;
        let stages = if is_coded { 1..=MAX_STAGES } else { 0..=0 };
        Error::check_field(
            "code",
            stages.contains(&sizes.stages.into()) && sizes.entry_bytes <= 8,
        )?;
        let longest = sizes.cell_bytes.max(sizes.threshold_bytes);
        Error::check_field("section size", longest < 1 << 56 && sizes.listed <= header.keys)?;
        Ok(sizes)
    }

    /// The ribbons of one shard: that of the check bits if there are any, and then those of the values.
    pub(super) fn ribbons(&self, header: &Header) -> usize {
        usize::from(header.check_bits > 0)
            + usize::from(self.stages).max((header.value_bits > 0).into())
    }

    /// The lengths of the parts of the second section: the thresholds, the directory, the stages, the
    /// table, and the signatures and the values of the list.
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

    pub(crate) fn extent(&self, header: &Header) -> Extent {
        Extent {
            sections: vec![self.cell_bytes, self.parts(header).iter().sum()],
            slots: 0,
            layers: self.layers.max(1).into(),
            // Release 0.2 also stored what a sample was too small to tell, which is 17 bits or more.
            entropy: (self.entropy.map(|units| units as f64 / ENTROPY_UNITS))
                .filter(|&bits| header.keys <= 1 << 21 || bits < 17.0),
        }
    }
}

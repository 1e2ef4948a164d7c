//! The directory: an entry for each ribbon of each shard, which says where it lies.

use fuse_core::ribbon::Layer;

use crate::sys::bytes::{u32_at, u64_at};

pub(super) const LAYERS: usize = 4;
pub(super) const ENTRY_BYTES: usize = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// The bytes at which its cells and its thresholds start.
    pub(super) cells_at: u64,
    pub(super) thresholds_at: u64,
    /// The number of starts of each layer, or zero for one that it lacks.
    pub(super) starts: [u32; LAYERS],
}

impl Entry {
    #[inline(always)]
    pub(super) fn first_layer(&self) -> Layer {
        Layer { cells_at: self.cells_at, thresholds_at: self.thresholds_at, starts: self.starts[0] }
    }

    pub(super) fn encode(&self) -> [u8; ENTRY_BYTES] {
        let places = [self.cells_at, self.thresholds_at].map(u64::to_le_bytes);
        let parts =
            [places.as_flattened(), self.starts.map(u32::to_le_bytes).as_flattened()].concat();
        parts.try_into().expect("the fields fill an entry")
    }

    #[inline(always)]
    pub(super) fn decode(bytes: &[u8; ENTRY_BYTES]) -> Self {
        Self {
            cells_at: u64_at(bytes, 0),
            thresholds_at: u64_at(bytes, 8),
            starts: std::array::from_fn(|layer| u32_at(bytes, 16 + 4 * layer)),
        }
    }
}

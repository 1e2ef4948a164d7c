//! The directory: an entry for each ribbon of each shard, which says where it lies.

use crate::bytes::{u32_at, u64_at};

pub const LAYERS: usize = 4;
pub const ENTRY_BYTES: usize = 32;

#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// The bytes at which its cells and its thresholds start.
    pub cells_at: u64,
    pub thresholds_at: u64,
    /// The number of starts of each layer, or zero for a layer that the ribbon lacks.
    pub starts: [u32; LAYERS],
}

impl Entry {
    #[inline]
    pub fn encode(&self) -> [u8; ENTRY_BYTES] {
        let mut bytes = [0; ENTRY_BYTES];
        let places = [self.cells_at, self.thresholds_at].map(u64::to_le_bytes);
        bytes[..16].copy_from_slice(places.as_flattened());
        bytes[16..].copy_from_slice(self.starts.map(u32::to_le_bytes).as_flattened());
        bytes
    }

    #[inline(always)]
    pub fn decode(bytes: &[u8; ENTRY_BYTES]) -> Self {
        Self {
            cells_at: u64_at(bytes, 0),
            thresholds_at: u64_at(bytes, 8),
            starts: core::array::from_fn(|layer| u32_at(bytes, 16 + 4 * layer)),
        }
    }

    /// The starts of each layer, as they lie in an entry.
    #[inline(always)]
    pub(super) fn starts(bytes: &[u8; ENTRY_BYTES]) -> &[[u8; 4]] {
        bytes[16..].as_chunks().0
    }
}

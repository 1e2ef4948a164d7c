//! Finding a key in one ribbon.
//!
//! The directory is in the body of the file, which is not checked on opening. So every read is checked.

use super::band::Band;
use super::directory::{ENTRY_BYTES, Entry};
use super::read::{Spot, Width};
use super::shape::Shape;
use crate::cpu::{Cpu, compiled_for};
use crate::keys::signature::Signature;

/// Whether a ribbon of this width has the long band. The stages of a code never have it.
#[inline(always)]
pub fn is_long(width: u32) -> bool {
    width == 1
}

/// The instance of a generic `$function` that has the shortest code for a stage of `$width` bits. Its
/// parameters are the band, and the least and the most bits.
#[doc(hidden)]
#[macro_export]
macro_rules! for_stage {
    ($width:expr, $function:ident) => {
        match $width {
            8 => $function::<u64, 8, 8>,
            ..8 => $function::<u64, 1, 8>,
            _ => $function::<u64, 1, 64>,
        }
    };
}

/// As [`for_stage`], for a ribbon that is no stage of a code.
#[doc(hidden)]
#[macro_export]
macro_rules! for_ribbon {
    ($width:expr, $function:ident) => {
        match $crate::ribbon::ribbons::is_long($width) {
            true => $function::<u128, 1, 1>,
            false => $crate::for_stage!($width, $function),
        }
    };
}

/// The hash by which a layer places a key. The bits that chose its shard are moved to the bottom.
#[inline(always)]
pub fn placing(hash: u64, shard_log: u32) -> u64 {
    hash.rotate_left(shard_log)
}

/// One ribbon of each shard, such as the ribbon of the check bits.
#[derive(Clone, Copy)]
pub struct Ribbons<'a> {
    pub cells: &'a [u8],
    pub thresholds: &'a [u8],
    /// It starts at the entry of the first shard. The entries of the other shards follow, `stride` apart.
    pub directory: &'a [[u8; ENTRY_BYTES]],
    pub stride: usize,
    pub shard_log: u32,
    pub shard_mask: usize,
    pub width: u32,
    pub read: Reader,
}

impl<'a> Ribbons<'a> {
    /// The ribbons that come `count` entries later in each shard.
    #[inline(always)]
    pub(super) fn later(&self, count: usize, width: u32, read: Reader) -> Self {
        Self { directory: self.directory.get(count..).unwrap_or(&[]), width, read, ..*self }
    }

    /// The entry of a key's shard, given the key's [`placing`].
    #[inline(always)]
    pub fn entry(&self, placing: u64) -> Option<&'a [u8; ENTRY_BYTES]> {
        self.directory.get((placing as usize & self.shard_mask) * self.stride)
    }

    /// Where a key's cells are. `None` if every layer bumps it.
    #[inline(never)]
    pub fn locate<B: Band>(&self, mut signature: Signature) -> Option<Spot> {
        let entry = self.entry(placing(signature.hash, self.shard_log))?;
        let Entry { mut cells_at, mut thresholds_at, .. } = Entry::decode(entry);
        // Unrolled, this loop would be four times as long.
        for starts in core::hint::black_box(Entry::starts(entry)) {
            let shape = Shape::<B>::of_starts(u32::from_le_bytes(*starts))?;
            let hash = placing(signature.hash, self.shard_log);
            let start = shape.start(hash);
            if Shape::<B>::keeps(self.thresholds, thresholds_at, start) {
                return Some(Spot { cells_at, start, hash });
            }
            signature = signature.bumped();
            cells_at = cells_at.wrapping_add(shape.cell_bytes(self.width));
            thresholds_at = thresholds_at.wrapping_add(shape.threshold_bytes());
        }
        None
    }

    /// Where a key's cells are, unless the first layer bumps it. Nineteen keys in twenty take this straight line.
    #[inline(always)]
    fn locate_in_first<B: Band>(&self, hash: u64) -> Option<Spot> {
        let hash = placing(hash, self.shard_log);
        let Entry { cells_at, thresholds_at, starts } = Entry::decode(self.entry(hash)?);
        let start = Shape::<B>::of_starts(starts[0])?.start(hash);
        Shape::<B>::keeps(self.thresholds, thresholds_at, start).then_some(Spot {
            cells_at,
            start,
            hash,
        })
    }

    /// The bits of a key, unless the first layer bumps it.
    #[inline(always)]
    pub(super) fn get_from_first<B: Band>(&self, hash: u64) -> Option<u64> {
        let Spot { cells_at, start, hash } = self.locate_in_first::<B>(hash)?;
        Some((self.read)((self, cells_at), (start, hash)))
    }

    /// As [`get_from_first`](Self::get_from_first) with the short band, for code that is itself compiled for `cpu`.
    /// It is also `None` for a key too near the end of the cells.
    #[inline(always)]
    pub fn get_inlined<const LEAST: u32, const MOST: u32>(
        &self,
        cpu: Cpu,
        hash: u64,
    ) -> Option<u64> {
        self.locate_in_first::<u64>(hash)?.read_quickly::<u64, LEAST, MOST>(
            cpu,
            self.cells,
            Width(self.width),
        )
    }

    /// The bits of a key. `None` if every layer bumps it.
    #[inline(always)]
    pub(super) fn get<B: Band>(&self, signature: Signature) -> Option<u64> {
        self.get_from_first::<B>(signature.hash).or_else(|| self.get_from_any::<B>(signature))
    }

    /// As [`get`](Self::get), by a loop over the layers.
    #[cold]
    #[inline(never)]
    pub fn get_from_any<B: Band>(&self, signature: Signature) -> Option<u64> {
        let Spot { cells_at, start, hash } = self.locate::<B>(signature)?;
        Some((self.read)((self, cells_at), (start, hash)))
    }
}

/// [`Spot::read`] as compiled for one range of widths and one instruction set, so that a query chooses neither. It
/// takes the fields of a spot in pairs, which travel in registers.
pub type Reader = fn((&Ribbons<'_>, u64), (u32, u64)) -> u64;

#[inline(always)]
pub fn reader<B: Band, const LEAST: u32, const MOST: u32>(cpu: Cpu) -> Reader {
    #[inline(always)]
    fn read<B: Band, const LEAST: u32, const MOST: u32>(
        cpu: Cpu,
        (ribbons, cells_at): (&Ribbons<'_>, u64),
        (start, hash): (u32, u64),
    ) -> u64 {
        Spot { cells_at, start, hash }.read::<B, LEAST, MOST>(
            cpu,
            ribbons.cells,
            Width(ribbons.width),
        )
    }

    fn read_portably(place: (&Ribbons<'_>, u64), key: (u32, u64)) -> u64 {
        read::<u64, 1, 64>(Cpu::PORTABLE, place, key)
    }

    match cpu.is_rare() && B::CELLS == 64 {
        true => read_portably,
        false => compiled_for!(cpu, |place, key| read::<B, LEAST, MOST>(cpu, place, key)),
    }
}

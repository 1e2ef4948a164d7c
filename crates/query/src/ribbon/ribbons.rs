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
    pub cpu: Cpu,
}

impl<'a> Ribbons<'a> {
    /// The ribbons that come `count` entries later in each shard.
    #[inline(always)]
    pub fn later(&self, count: usize, width: u32) -> Self {
        Self { directory: &self.directory[count..], width, ..*self }
    }

    /// The entry of a key's shard, given the key's [`placing`].
    #[inline(always)]
    pub fn entry(&self, placing: u64) -> &'a [u8; ENTRY_BYTES] {
        &self.directory[(placing as usize & self.shard_mask) * self.stride]
    }

    /// Where a key's cells are. `None` if every layer bumps it.
    #[inline(always)]
    pub fn locate<B: Band>(&self, mut signature: Signature) -> Option<Spot> {
        let entry = self.entry(placing(signature.hash, self.shard_log));
        let Entry { mut cells_at, mut thresholds_at, starts } = Entry::decode(entry);
        for starts in starts {
            let (shape, hash) =
                (Shape::<B>::of_starts(starts)?, placing(signature.hash, self.shard_log));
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

    /// The bits of a key. `None` if every layer bumps it.
    ///
    /// Nineteen keys in twenty are in the first layer, and take a straight line.
    #[inline(always)]
    pub fn get<B: Band, const LEAST: u32, const MOST: u32>(
        &self,
        cpu: Cpu,
        signature: Signature,
    ) -> Option<u64> {
        let hash = placing(signature.hash, self.shard_log);
        let Entry { cells_at, thresholds_at, starts } = Entry::decode(self.entry(hash));
        let start = Shape::<B>::of_starts(starts[0])?.start(hash);
        if Shape::<B>::keeps(self.thresholds, thresholds_at, start) {
            let (spot, width) = (Spot { cells_at, start, hash }, Width(self.width));
            if let Some(bits) = spot.read_quickly::<B, LEAST, MOST>(cpu, self.cells, width) {
                return Some(bits);
            }
        }
        self.get_from_any_layer::<B>(signature)
    }

    #[cold]
    #[inline(never)]
    fn get_from_any_layer<B: Band>(&self, signature: Signature) -> Option<u64> {
        let spot = self.locate::<B>(signature)?;
        Some(self.cpu.call(
            self,
            spot,
            #[inline(always)]
            |cpu, ribbons, spot| spot.read::<B, 1, 64>(cpu, ribbons.cells, Width(ribbons.width)),
        ))
    }
}

/// [`Ribbons::get`] as compiled for one range of widths and one instruction set, so that a query chooses neither.
pub(super) type Reader = fn(&Ribbons<'_>, Signature) -> Option<u64>;

#[inline(always)]
pub(super) fn reader<B: Band, const LEAST: u32, const MOST: u32>(cpu: Cpu) -> Reader {
    compiled_for!(cpu, |ribbons, signature| ribbons.get::<B, LEAST, MOST>(cpu, signature))
}

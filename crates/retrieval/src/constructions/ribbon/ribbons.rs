//! Finding a key in one ribbon.
//!
//! The directory is in the body of the file, which is not checked on opening. So every read is checked.

use std::panic::RefUnwindSafe;

use fearless_simd::{Level, Simd, dispatch};
use fuse_core::ribbon::{Band, Shape, Spot, Width};

use super::directory::{ENTRY_BYTES, Entry};
use crate::keys::signature::Signature;

/// Whether the ribbons of this width have the long band, if they are no stage of a code.
pub(super) fn is_long(width: u32) -> bool {
    width == 1
}

/// The form of a generic `$function` that has the shortest code for a stage of `$width` bits. Its
/// parameters are the band and a range of widths.
macro_rules! for_stage {
    ($width:expr, $($function:ident)::+) => {
        match $width {
            8 => $($function)::+::<u64, 8, 8>,
            ..8 => $($function)::+::<u64, 1, 8>,
            _ => $($function)::+::<u64, 1, 64>,
        }
    };
}

/// The same for a ribbon that is no stage of a code.
macro_rules! for_width {
    ($width:expr, $($function:ident)::+) => {
        match $crate::constructions::ribbon::ribbons::is_long($width) {
            true => $($function)::+::<u128, 1, 1>,
            false => $crate::constructions::ribbon::ribbons::for_stage!($width, $($function)::+),
        }
    };
}

pub(super) use {for_stage, for_width};

/// The hash by which a layer places a key. The bits that chose its shard are moved to the bottom.
#[inline(always)]
pub(super) fn placing(hash: u64, shard_log: u32) -> u64 {
    hash.rotate_left(shard_log)
}

/// The ribbons of all shards that do one job.
#[derive(Clone, Copy)]
pub(super) struct Ribbons<'a> {
    pub(super) cells: &'a [u8],
    pub(super) thresholds: &'a [u8],
    /// From the entry of the first shard on. Those of the others follow at every `stride`.
    pub(super) directory: &'a [[u8; ENTRY_BYTES]],
    pub(super) stride: usize,
    pub(super) shard_log: u32,
    pub(super) shard_mask: usize,
    pub(super) width: u32,
    pub(super) level: Level,
}

impl<'a> Ribbons<'a> {
    /// Those that come `count` later in each shard.
    #[inline(always)]
    pub(super) fn later(&self, count: usize, width: u32) -> Self {
        Self { directory: &self.directory[count..], width, ..*self }
    }

    /// That of the shard of a key, given its [`placing`].
    #[inline(always)]
    pub(super) fn entry(&self, placing: u64) -> &'a [u8; ENTRY_BYTES] {
        &self.directory[(placing as usize & self.shard_mask) * self.stride]
    }

    /// `None` if every layer bumps the key.
    #[inline(always)]
    pub(super) fn locate<B: Band>(&self, mut signature: Signature) -> Option<Spot> {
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

    /// The bits of a key, without shortcuts. `None` if every layer bumps it.
    #[inline(never)]
    pub(super) fn get<B: Band>(&self, signature: Signature) -> Option<u64> {
        let spot = self.locate::<B>(signature)?;
        Some(dispatch!(self.level, simd => spot.read::<B, _>(simd, self.cells, self.width)))
    }

    /// The same in a straight line. `None` leaves the key to [`get`](Self::get).
    #[inline(always)]
    pub(super) fn get_first<B: Band, const LEAST: u32, const MOST: u32>(
        &self,
        simd: impl Simd,
        hash: u64,
    ) -> Option<u64> {
        let hash = placing(hash, self.shard_log);
        let Entry { cells_at, thresholds_at, starts } = Entry::decode(self.entry(hash));
        let start = Shape::<B>::of_starts(starts[0])?.start(hash);
        if !Shape::<B>::keeps(self.thresholds, thresholds_at, start) {
            return None;
        }
        Spot { cells_at, start, hash }.read_quickly::<B, _, LEAST, MOST>(
            simd,
            self.cells,
            Width(self.width),
        )
    }

    /// [`get_first`](Self::get_first) for a stage of a code.
    #[inline(always)]
    pub(super) fn digit_first(&self, simd: impl Simd, hash: u64) -> Option<u64> {
        match self.width {
            ..=8 => self.get_first::<u64, 1, 8>(simd, hash),
            _ => self.get_first::<u64, 1, 64>(simd, hash),
        }
    }
}

/// [`Ribbons::get_first`] for one range of widths and one instruction set, so that a query chooses neither.
pub(super) type Reader =
    &'static (dyn Fn(&Ribbons<'_>, u64) -> Option<u64> + Send + Sync + RefUnwindSafe);

pub(super) fn reader<B: Band, const LEAST: u32, const MOST: u32>(level: Level) -> Reader {
    // The closure has no size, so nothing is allocated or leaked.
    dispatch!(level, simd => Box::leak(Box::new(move |ribbons: &Ribbons<'_>, hash| {
        simd.vectorize(#[inline(always)] move || ribbons.get_first::<B, LEAST, MOST>(simd, hash))
    })) as Reader)
}

//! The one reader of packed cells. A *plane* is an array of cells of one width.

#![allow(unsafe_code)]

use fuse_core::hints::prefetch_far;

/// Zero bytes after the cells, so that any cell can be read with whole words.
pub(crate) const SLACK: usize = 8;

/// The bytes of a plane of `cells` cells, which are a multiple of eight. With no bits it has none.
pub(crate) fn length(cells: u64, bits: u32) -> u64 {
    if bits == 0 { 0 } else { cells / 8 * u64::from(bits) + SLACK as u64 }
}

/// The ways to read a cell. The usual widths have code of their own, which is chosen by `WIDTH`: a
/// constant with the number of one of these.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Width {
    One,
    Two,
    Byte,
    Short,
    Half,
    Word,
    /// Any other width up to 57 bits, so that a cell lies within the word at its first byte.
    Narrow,
    /// From 58 to 63 bits.
    Wide,
}

/// Evaluates `$body` with the constant `$width` set for a [`Width`] known at run time.
macro_rules! for_width {
    ($given:expr, $width:ident => $body:expr) => {
        for_width!($given, $width => $body, [One Two Byte Short Half Word Narrow Wide])
    };
    ($given:expr, $width:ident => $body:expr, [$($name:ident)*]) => {
        match $given {
            $($crate::format::plane::Width::$name => {
                const $width: u8 = $crate::format::plane::Width::$name as u8;
                $body
            })*
        }
    };
}

pub(crate) use for_width;

/// A view of a plane. The bytes cover all of its cells, and the slack.
#[derive(Clone, Copy)]
pub(crate) struct Plane<'a> {
    bytes: &'a [u8],
    cells: u64,
    bits: u64,
    mask: u64,
    width: Width,
}

impl<'a> Plane<'a> {
    /// A plane of no bits needs no bytes, and all of its cells read as zero.
    ///
    /// # Panics
    /// If the bytes are too few.
    pub(crate) fn new(bytes: &'a [u8], bits: u32, cells: u64) -> Self {
        let bytes = if bits == 0 { &[0; SLACK] } else { bytes };
        let needed = cells.checked_mul(bits.into()).map(|all| all.div_ceil(8) + SLACK as u64);
        assert!(bits <= 64 && needed.is_some_and(|needed| needed <= bytes.len() as u64));
        let width = match bits {
            1 => Width::One,
            2 => Width::Two,
            8 => Width::Byte,
            16 => Width::Short,
            32 => Width::Half,
            64 => Width::Word,
            58..64 => Width::Wide,
            _ => Width::Narrow,
        };
        Self { bytes, cells, bits: bits.into(), mask: u64::MAX.unbounded_shr(64 - bits), width }
    }

    pub(crate) fn cells(&self) -> u64 {
        self.cells
    }

    #[inline(always)]
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub(crate) fn width(&self) -> Width {
        self.width
    }

    /// Ones in the bits of a cell.
    #[inline(always)]
    pub(crate) fn mask(&self) -> u64 {
        self.mask
    }

    /// The XOR of any number of cells.
    pub(crate) fn xor_any(&self, cells: &[u64]) -> u64 {
        let cell = |&cell: &u64| for_width!(self.width, WIDTH => self.xor::<1, WIDTH>([cell]));
        cells.iter().map(cell).fold(0, |sum, cell| sum ^ cell)
    }

    /// The XOR of `K` cells.
    ///
    /// # Panics
    /// If the plane has another width, or lacks one of the cells.
    #[inline(always)]
    fn xor<const K: usize, const WIDTH: u8>(&self, cells: [u64; K]) -> u64 {
        assert!(self.width as u8 == WIDTH && cells.iter().all(|&cell| cell < self.cells));
        // SAFETY: just checked.
        unsafe { self.xor_unchecked::<K, WIDTH>(cells) }
    }

    /// As [`xor`](Self::xor), without the checks.
    ///
    /// # Safety
    /// `WIDTH` is the plane's [`width`](Self::width), or is narrow and the plane has at most 57 bits. Each cell
    /// is below its [`cells`](Self::cells).
    #[inline(always)]
    pub(crate) unsafe fn xor_unchecked<const K: usize, const WIDTH: u8>(
        &self,
        cells: [u64; K],
    ) -> u64 {
        let read = |cell: u64| {
            let (byte, bit) = self.locate::<WIDTH>(cell);
            // SAFETY: the plane has this cell, so `new` checked that eight bytes follow those of the
            // cell. A wide cell has at least one of its own, so nine can be read. None of these reads
            // needs alignment.
            unsafe {
                let at = self.bytes.as_ptr().add(byte);
                let word = || u64::from_le_bytes(at.cast::<[u8; 8]>().read());
                match Width::of(WIDTH) {
                    Width::One | Width::Two => u64::from(at.read()) >> bit,
                    Width::Byte => at.read().into(),
                    Width::Short => u16::from_le_bytes(at.cast::<[u8; 2]>().read()).into(),
                    Width::Half => u32::from_le_bytes(at.cast::<[u8; 4]>().read()).into(),
                    Width::Word => word(),
                    Width::Narrow => word() >> bit,
                    Width::Wide => {
                        ((u128::from(at.add(8).read()) << 64 | u128::from(word())) >> bit) as u64
                    }
                }
            }
        };
        // Unless a cell is whole bytes, its neighbours were read with it, and lie above it.
        let sum = cells.into_iter().fold(0, |sum, cell| sum ^ read(cell));
        sum & Width::of(WIDTH).bits().map_or(self.mask, |bits| u64::MAX >> (64 - bits))
    }

    /// Starts to load a cell into the cache. It need not be one of the plane's.
    #[inline(always)]
    pub(crate) fn prefetch<const WIDTH: u8>(&self, cell: u64) {
        let first = self.bytes.as_ptr().wrapping_add(self.locate::<WIDTH>(cell).0);
        prefetch_far(first);
        if Width::of(WIDTH).bits().is_none() {
            // The word that is read may reach into the next line.
            prefetch_far(first.wrapping_add(8));
        }
    }

    /// The byte in which a cell starts, and the bit within it.
    #[inline(always)]
    fn locate<const WIDTH: u8>(&self, cell: u64) -> (usize, u64) {
        match Width::of(WIDTH).bits() {
            Some(bits @ 8..) => ((cell * (bits / 8)) as usize, 0),
            bits => {
                let bit = cell * bits.unwrap_or(self.bits);
                ((bit / 8) as usize, bit % 8)
            }
        }
    }
}

impl Width {
    #[inline(always)]
    const fn of(number: u8) -> Self {
        use Width::{Byte, Half, Narrow, One, Short, Two, Wide, Word};
        [One, Two, Byte, Short, Half, Word, Narrow, Wide][number as usize]
    }

    /// The number of bits, where it is just one.
    #[inline(always)]
    const fn bits(self) -> Option<u64> {
        match self {
            Self::One => Some(1),
            Self::Two => Some(2),
            Self::Byte => Some(8),
            Self::Short => Some(16),
            Self::Half => Some(32),
            Self::Word => Some(64),
            Self::Narrow | Self::Wide => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use fuse_core::random::mix;

    use super::*;
    use crate::format::pack::pack;

    #[test]
    fn every_width_packs_and_reads_bit_by_bit() {
        let (cells, mut bytes) = (Vec::from_iter((1..=200).map(mix)), Vec::new());
        for bits in 0..=64 {
            pack(&cells, |&cell| cell, bits, &mut bytes);
            bytes.resize(length(200, bits) as usize, 0);
            let plane = Plane::new(&bytes, bits, 200);
            for (index, cell) in cells.iter().enumerate() {
                let bit = |at: usize| u64::from(bytes[at / 8] >> (at % 8) & 1);
                let stored = (0..bits as usize).map(|i| bit(index * bits as usize + i) << i).sum();
                assert_eq!([cell & plane.mask(), plane.xor_any(&[index as u64])], [stored; 2]);
            }
        }
    }
}

//! The one reader of packed cells. A *plane* is an array of cells of one width.

#![allow(unsafe_code)]

use crate::bytes::{low_mask, word_at};
use crate::prefetch::prefetch_far;

/// Zero bytes after the cells, so that any cell can be read with whole words.
pub const SLACK: usize = 8;

/// The bytes of a plane of `cells` cells, a multiple of eight. A plane of no bits has no bytes.
#[inline(always)]
pub fn length(cells: u64, bits: u32) -> u64 {
    if bits == 0 { 0 } else { cells / 8 * u64::from(bits) + SLACK as u64 }
}

/// The ways to read a cell. The usual widths have code of their own. Generic code takes one as the constant
/// `WIDTH`, cast to a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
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
#[doc(hidden)]
#[macro_export]
macro_rules! for_width {
    ($given:expr, $width:ident => $body:expr) => {
        $crate::for_width!($given, $width => $body, [One Two Byte Short Half Word Narrow Wide])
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

/// A view of a plane.
#[derive(Clone, Copy)]
pub struct Plane<'a> {
    bytes: &'a [u8],
    mask: u64,
    bits: u32,
    width: Width,
}

impl<'a> Plane<'a> {
    /// A cell has up to 64 `bits`. With none, the plane needs no bytes, and every cell reads as zero.
    #[inline(always)]
    pub const fn new(bytes: &'a [u8], bits: u32) -> Self {
        debug_assert!(bits <= 64);
        let bytes = if bits == 0 { &[0; SLACK] } else { bytes };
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
        Self { bytes, mask: low_mask(bits), bits, width }
    }

    /// Whether the bytes hold this many cells, and the slack after them.
    #[inline(always)]
    pub fn covers(&self, cells: u64) -> bool {
        let needed =
            cells.checked_mul(self.bits.into()).map(|bits| bits.div_ceil(8) + SLACK as u64);
        needed.is_some_and(|needed| needed <= self.bytes.len() as u64)
    }

    #[inline(always)]
    pub fn bits(&self) -> u32 {
        self.bits
    }

    #[inline(always)]
    pub fn width(&self) -> Width {
        self.width
    }

    /// Ones in the bits of a cell.
    #[inline(always)]
    pub fn mask(&self) -> u64 {
        self.mask
    }

    /// One cell. Beyond the end of the bytes, cells read as zero.
    #[inline]
    pub fn get(&self, cell: u64) -> u64 {
        if self.width != Width::Wide {
            return self.get_narrow(cell);
        }
        let bit = cell.wrapping_mul(self.bits.into());
        let [low, high] = [0, 8].map(|byte| u128::from(word_at(self.bytes, bit / 8 + byte)));
        ((high << 64 | low) >> (bit % 8)) as u64 & self.mask
    }

    /// As [`get`](Self::get), for a plane that is not [wide](Width::Wide).
    #[inline(always)]
    pub(crate) fn get_narrow(&self, cell: u64) -> u64 {
        let bit = cell.wrapping_mul(self.bits.into());
        word_at(self.bytes, bit / 8) >> (bit % 8) & self.mask
    }

    /// The XOR of `K` cells, without bounds checks.
    ///
    /// # Safety
    /// The plane must [cover](Self::covers) the cells. `WIDTH` must be its [`width`](Self::width), or else narrow
    /// for a plane of at most 57 bits.
    #[inline(always)]
    pub unsafe fn xor_unchecked<const K: usize, const WIDTH: u8>(&self, cells: [u64; K]) -> u64 {
        // SAFETY: the caller's promise.
        let read = |cell| unsafe { self.read::<WIDTH>(self.bytes.as_ptr(), cell) };
        self.masked::<WIDTH>(cells.into_iter().fold(0, |sum, cell| sum ^ read(cell)))
    }

    /// The plane without its first cells, whose number is a multiple of eight.
    #[inline(always)]
    pub(crate) fn skip(&self, cells: u64) -> Self {
        let bytes = self.bytes.get((cells / 8 * u64::from(self.bits)) as usize..).unwrap_or(&[]);
        Self { bytes, ..*self }
    }

    #[inline(always)]
    pub(crate) fn as_ptr(&self) -> *const u8 {
        self.bytes.as_ptr()
    }

    /// The bytes that some cells fill, if their number is a multiple of eight.
    #[inline(always)]
    pub(crate) fn bytes_of<const WIDTH: u8>(&self, cells: u64) -> usize {
        self.locate::<WIDTH>(cells).0
    }

    /// A cell, counted from the one that begins at `run`. Unless a cell is whole bytes, its neighbours lie in the bits
    /// above it.
    ///
    /// # Safety
    /// As for [`xor_unchecked`](Self::xor_unchecked).
    #[inline(always)]
    pub(crate) unsafe fn read<const WIDTH: u8>(&self, run: *const u8, cell: u64) -> u64 {
        let (byte, bit) = self.locate::<WIDTH>(cell);
        debug_assert!(run.addr() + byte + SLACK <= self.bytes.as_ptr_range().end.addr());
        // SAFETY: the plane covers this cell, so eight bytes of slack follow the cell's own. A wide cell has
        // at least one byte of its own, so nine can be read. None of these reads needs alignment.
        unsafe {
            let at = run.add(byte);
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
    }

    /// The bits of a number that fit in a cell.
    #[inline(always)]
    pub(crate) fn masked<const WIDTH: u8>(&self, bits: u64) -> u64 {
        bits & Width::of(WIDTH).bits().map_or(self.mask, |bits| low_mask(bits as u32))
    }

    /// Starts to load a cell into the cache. The cell may lie outside the plane.
    #[inline(always)]
    pub fn prefetch<const WIDTH: u8>(&self, cell: u64) {
        let first = self.address::<WIDTH>(cell);
        prefetch_far(first);
        if Width::of(WIDTH).bits().is_none() {
            // The word that is read may reach into the next line.
            prefetch_far(first.wrapping_add(8));
        }
    }

    #[inline(always)]
    pub(crate) fn address<const WIDTH: u8>(&self, cell: u64) -> *const u8 {
        self.bytes.as_ptr().wrapping_add(self.locate::<WIDTH>(cell).0)
    }

    /// The byte in which a cell starts, and the bit within it.
    #[inline(always)]
    fn locate<const WIDTH: u8>(&self, cell: u64) -> (usize, u64) {
        match Width::of(WIDTH).bits() {
            Some(bits @ 8..) => ((cell * (bits / 8)) as usize, 0),
            bits => {
                let bit = cell * bits.unwrap_or(self.bits.into());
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

    /// The bits of a cell, if this way of reading is for a single width.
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

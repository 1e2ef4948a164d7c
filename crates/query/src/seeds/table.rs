//! Reading the seed of a bucket.

#![allow(unsafe_code)]

use super::shape::{Shape, Width};

/// The seeds of one layer.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    shape: Shape,
    width: Width,
    /// They cover every bucket of the shape.
    bytes: &'a [u8],
}

/// A hash, and its bucket.
#[derive(Clone, Copy)]
pub struct Bucket {
    hash: u64,
    index: u64,
}

impl<'a> Table<'a> {
    /// `None` if the bytes are too few.
    #[inline(always)]
    pub fn new(shape: Shape, width: Width, bytes: &'a [u8]) -> Option<Self> {
        let fits = (shape.buckets() * width as u64).div_ceil(8) <= bytes.len() as u64;
        fits.then_some(Self { shape, width, bytes })
    }

    #[inline(always)]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    #[inline(always)]
    pub fn width(&self) -> Width {
        self.width
    }

    #[inline(always)]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Calls `work` with a copy whose width is a constant, so that a loop in `work` does not test the width.
    #[inline(always)]
    pub fn with_fixed_width<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self.width {
            Width::Narrow => work(Self { width: Width::Narrow, ..self }),
            Width::Wide => work(Self { width: Width::Wide, ..self }),
        }
    }

    #[inline(always)]
    pub fn bucket(&self, hash: u64) -> Bucket {
        Bucket { hash, index: self.shape.bucket(hash) }
    }

    /// Where the seed of a bucket starts.
    #[inline(always)]
    pub fn address(&self, Bucket { index, .. }: Bucket) -> *const u8 {
        let byte = if self.width == Width::Wide { index + index / 2 } else { index };
        self.bytes.as_ptr().wrapping_add(byte as usize)
    }

    /// The slot of a hash. `None` if it is bumped.
    #[inline(always)]
    pub fn slot(&self, hash: u64) -> Option<u64> {
        self.with_fixed_width(
            #[inline(always)]
            // SAFETY: the bucket comes from this table.
            |table| unsafe { table.slot_in(table.bucket(hash)) },
        )
    }

    /// As [`slot`](Self::slot), for a hash whose bucket has been found.
    ///
    /// # Safety
    /// `bucket` must come from [`bucket`](Self::bucket) of this table.
    #[inline(always)]
    pub unsafe fn slot_in(&self, bucket: Bucket) -> Option<u64> {
        let (at, Bucket { hash, index }) = (self.address(bucket), bucket);
        // SAFETY: the shape has this bucket, so `new` checked that its seed lies within the bytes. A wide
        // seed has bits in both of the bytes that are read.
        let seed = unsafe {
            match self.width {
                Width::Narrow => at.read().into(),
                Width::Wide => {
                    let pair = u16::from_le_bytes(at.cast::<[u8; 2]>().read());
                    u32::from(pair) >> (index % 2 * 4) & 0xFFF
                }
            }
        };
        if seed == 0 { None } else { Some(self.shape.slot(self.width, hash, index, seed)) }
    }
}

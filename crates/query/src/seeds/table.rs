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

    /// Where the seed of a bucket starts.
    #[inline(always)]
    pub fn address(&self, bucket: u64) -> *const u8 {
        let byte = if self.width == Width::Wide { bucket + bucket / 2 } else { bucket };
        self.bytes.as_ptr().wrapping_add(byte as usize)
    }

    /// The slot of a hash. `None` if it is bumped.
    #[inline(always)]
    pub fn slot(&self, hash: u64) -> Option<u64> {
        self.with_fixed_width(
            #[inline(always)]
            |table| {
                let bucket = table.shape.bucket(hash);
                // SAFETY: the bucket comes from this table's shape.
                let seed = unsafe { table.seed(bucket) };
                if seed == 0 {
                    None
                } else {
                    Some(table.shape.slot(table.width, hash, bucket, seed))
                }
            },
        )
    }

    /// The seed of a bucket. It is zero if the bucket is bumped.
    ///
    /// # Safety
    /// The table's shape must have this bucket.
    #[inline(always)]
    pub unsafe fn seed(&self, bucket: u64) -> u32 {
        let at = self.address(bucket);
        debug_assert!(bucket < self.shape.buckets());
        // SAFETY: `new` checked that the seed of each bucket lies within the bytes. A wide seed has bits in both
        // of the bytes that are read.
        unsafe {
            match self.width {
                Width::Narrow => at.read().into(),
                Width::Wide => {
                    let pair = u16::from_le_bytes(at.cast::<[u8; 2]>().read());
                    u32::from(pair) >> (bucket % 2 * 4) & 0xFFF
                }
            }
        }
    }
}

//! Reading the seed of a bucket.

#![allow(unsafe_code)]

use fuse_core::seeds::{Setting, Shape, Width};

/// The seeds of one layer, of `BITS` bits each.
#[derive(Clone, Copy)]
pub(super) struct SeedsOf<'a, const BITS: u32> {
    shape: Shape,
    /// They cover every bucket of the shape.
    bytes: &'a [u8],
}

impl<'a, const BITS: u32> SeedsOf<'a, BITS> {
    const WIDTH: Width = if BITS == Width::Wide as u32 { Width::Wide } else { Width::Narrow };

    /// # Panics
    /// If the bytes are too few.
    #[inline(always)]
    pub(super) fn new(shape: Shape, bytes: &'a [u8]) -> Self {
        Self { shape, bytes: &bytes[..(shape.buckets() * Self::WIDTH as u64).div_ceil(8) as usize] }
    }

    /// A layer that bumps every key.
    pub(super) fn none() -> Self {
        Self::new(
            Shape::new(0, Setting { crowd: 32, slack: 0, rows_log: 0 })
                .expect("a setting in range"),
            &[0; 3],
        )
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub(super) fn bucket(&self, hash: u64) -> Bucket {
        Bucket { hash, index: self.shape.bucket(hash) }
    }

    /// Where the seed of a bucket starts.
    #[inline(always)]
    pub(super) fn address(&self, Bucket { index, .. }: Bucket) -> *const u8 {
        let byte = if Self::WIDTH == Width::Wide { index + index / 2 } else { index };
        self.bytes.as_ptr().wrapping_add(byte as usize)
    }

    /// `None` if the key is bumped.
    #[inline(always)]
    pub(super) fn slot(&self, hash: u64) -> Option<u64> {
        // SAFETY: the bucket is one of these seeds.
        unsafe { self.slot_in(self.bucket(hash)) }
    }

    /// The same for a key whose bucket has been found.
    ///
    /// # Safety
    /// These very seeds gave the bucket.
    #[inline(always)]
    pub(super) unsafe fn slot_in(&self, bucket: Bucket) -> Option<u64> {
        let (at, Bucket { hash, index }) = (self.address(bucket), bucket);
        // SAFETY: the shape has this bucket, so `new` checked that its seed lies within the bytes. A wide
        // seed has a part of two.
        let seed = unsafe {
            match Self::WIDTH {
                Width::Narrow => at.read().into(),
                Width::Wide => {
                    u32::from(u16::from_le_bytes(at.cast::<[u8; 2]>().read())) >> (index % 2 * 4)
                        & 0xFFF
                }
            }
        };
        if seed == 0 { None } else { Some(self.shape.slot(Self::WIDTH, hash, index, seed)) }
    }
}

/// A hash, and its bucket.
#[derive(Clone, Copy)]
pub(super) struct Bucket {
    hash: u64,
    index: u64,
}

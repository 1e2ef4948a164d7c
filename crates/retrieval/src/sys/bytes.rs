//! Bytes that start on a cache line.

use std::io;
use std::ops::{Deref, DerefMut};

use fuse_core::hints::advise_huge_pages;

use super::memory::ensure_room;

/// A number of bytes as a `usize`. Fails if no slice can be that long, as from 2 GiB on a 32-bit platform.
pub(crate) fn addressable(length: u64) -> io::Result<usize> {
    isize::try_from(length).map(isize::cast_unsigned).map_err(|_| {
        let bits = usize::BITS;
        let problem = format!("a file of {length} bytes is too large for a {bits}-bit program");
        io::Error::new(io::ErrorKind::FileTooLarge, problem)
    })
}

/// What a buffer of `len` bytes is aligned to, and the bytes to allocate so that it can be.
fn alignment_and_room(len: usize) -> (usize, usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let align = if len >= HUGE_PAGE / 2 { HUGE_PAGE } else { 64 };
    (align, len.next_multiple_of(align) + align)
}

/// Growable bytes that start on a cache line and, when there are many, on a huge page.
#[derive(Default)]
pub(crate) struct Buffer {
    /// Zeroed by the allocator, so that pages which are never written take no memory.
    room: Vec<u8>,
    start: usize,
    len: usize,
}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Self {
        let (align, size) = alignment_and_room(len);
        let mut room = vec![0u8; size];
        let start = room.as_ptr().addr().wrapping_neg() % align;
        advise_huge_pages(&mut room[start..]);
        Self { room, start, len }
    }

    /// As [`zeroed`](Self::zeroed), but fails if there is no room, where that would end the process.
    pub(crate) fn try_zeroed(len: u64) -> io::Result<Self> {
        let len = addressable(len)?;
        if len >= 1 << 20 {
            ensure_room(alignment_and_room(len).1 as u64)?;
        }
        Ok(Self::zeroed(len))
    }

    /// Makes room for `capacity` bytes in all.
    pub(crate) fn reserve(&mut self, capacity: u64) -> io::Result<()> {
        if capacity > (self.room.len() - self.start) as u64 {
            let mut larger = Self::try_zeroed(capacity)?;
            larger.len = self.len;
            larger.copy_from_slice(self);
            *self = larger;
        }
        Ok(())
    }
}

impl io::Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (old, new) = (self.len, self.len + bytes.len());
        if self.start + new > self.room.len() {
            self.reserve(new as u64 * 5 / 4).or_else(|_| self.reserve(new as u64))?;
        }
        self.len = new;
        self[old..].copy_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.room[self.start..][..self.len]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.room[self.start..][..self.len]
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

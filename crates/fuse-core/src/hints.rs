//! Hints to the processor and the kernel. None of them changes a result.

#![allow(unsafe_code)]

pub use fusefn_query::prefetch::{prefetch, prefetch_far};

/// An empty vector with room for `capacity` items, in huge pages where the system has them.
///
/// Touching fresh memory for the first time costs less than half as much that way.
pub fn huge_vec<T>(capacity: usize) -> Vec<T> {
    let mut vec = Vec::with_capacity(capacity);
    advise_huge_pages(vec.spare_capacity_mut());
    vec
}

/// Asks for huge pages behind the whole huge pages that `items` covers.
pub fn advise_huge_pages<T>(items: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = items.as_mut_ptr().cast::<u8>();
        let skip = start.addr().wrapping_neg() % HUGE_PAGE;
        let length = size_of_val(items).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies within `items`, and this advice leaves its contents alone.
            // A refusal only means small pages.
            unsafe { libc::madvise(start.add(skip).cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
    let _ = items;
}

//! Finding the bytes that can end a field.
//!
//! Fields are short, so a search for each would spend its time starting and stopping, and on branches
//! that cannot be predicted. This lists the places in a whole page at once.
//!
//! With `memchr3_iter` in its place, a whole `fusefn build function --threads 1` on a TSV file of URLs takes
//! 21% longer, and with csv-core 72%. On rows of two integers, memchr draws level and csv-core takes 34% longer.

#![allow(unsafe_code)]

use fuse_core::hints::prefetch;

/// The bytes that are searched at a time, and those that give one word of flags.
const PAGE: usize = 4096;
const WINDOW: usize = u64::BITS as usize;

/// Places are written this many at a time, whether or not a window has so many. The surplus is
/// overwritten, and the loop seldom has to branch.
const STRIDE: usize = 4;

/// Places within a page.
type Places = [u16; PAGE + STRIDE];

/// Searches one text for three bytes, from its start to its end.
pub struct Marks<'a> {
    text: &'a [u8],
    wanted: [u8; 3],
    /// The page that is listed.
    page: std::ops::Range<usize>,
    places: Box<Places>,
    /// The part of `places` that has not been passed.
    ahead: std::ops::Range<usize>,
}

impl<'a> Marks<'a> {
    pub fn new(text: &'a [u8], wanted: [u8; 3]) -> Self {
        Self { text, wanted, page: 0..0, places: Box::new([0; PAGE + STRIDE]), ahead: 0..0 }
    }

    /// The place of the first wanted byte from `at` on. `at` must lie past every earlier answer.
    #[inline(always)]
    pub fn next(&mut self, at: usize) -> Option<usize> {
        loop {
            match self.ahead.next() {
                Some(index) => {
                    let place = self.page.start + usize::from(self.places[index % PAGE]);
                    if place >= at {
                        return Some(place);
                    }
                }
                None => self.turn_page(at)?,
            }
        }
    }

    /// The next `count` places from `at` on, if the listed page has that many. They count from the start
    /// of the page, which is returned with them.
    #[inline(always)]
    pub fn peek(&mut self, at: usize, count: usize) -> Option<(usize, &[u16])> {
        while self.page.start + usize::from(*self.places[self.ahead.clone()].first()?) < at {
            self.ahead.start += 1;
        }
        Some((self.page.start, self.places[self.ahead.clone()].get(..count)?))
    }

    /// Passes `count` places that were peeked at.
    #[inline(always)]
    pub fn pass(&mut self, count: usize) {
        self.ahead.start += count;
    }

    /// Lists the next page that reaches `at`, unless the text has ended.
    #[inline(never)]
    fn turn_page(&mut self, at: usize) -> Option<()> {
        let start = self.page.end.max(at);
        self.page = start..self.text.len().min(start + PAGE);
        let page = self.text.get(self.page.clone()).filter(|page| !page.is_empty())?;
        self.ahead = 0..list(page, self.wanted, &mut self.places);
        Some(())
    }
}

/// Lists the places of the wanted bytes, and returns their number.
fn list(page: &[u8], wanted: [u8; 3], places: &mut Places) -> usize {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
    {
        // SAFETY: the processor has these instructions.
        return unsafe { list_with_avx2(page, wanted, places) };
    }
    list_portably(page, wanted, places)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn list_with_avx2(page: &[u8], wanted: [u8; 3], places: &mut Places) -> usize {
    use std::arch::x86_64::*;
    let flags_of_half = |half: &[u8; 32]| {
        // SAFETY: the load is of the half's 32 bytes, and needs no alignment.
        let bytes = unsafe { _mm256_loadu_si256(half.as_ptr().cast()) };
        let equal = |i: usize| _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(wanted[i] as i8));
        let any = _mm256_or_si256(_mm256_or_si256(equal(0), equal(1)), equal(2));
        u64::from(_mm256_movemask_epi8(any) as u32)
    };
    list_by(page, wanted, places, |window| {
        let halves = window.as_chunks().0;
        flags_of_half(&halves[0]) | flags_of_half(&halves[1]) << 32
    })
}

fn list_portably(page: &[u8], wanted @ [a, b, c]: [u8; 3], places: &mut Places) -> usize {
    list_by(page, wanted, places, |window| {
        let bytes = window.map(|byte| u8::from((byte == a) | (byte == b) | (byte == c)));
        // The product gathers the low bit of each byte in its top byte.
        let gather = |word| u64::from_le_bytes(word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        bytes.as_chunks().0.iter().rfold(0, |flags, &word| flags << 8 | gather(word))
    })
}

/// `flags` gives a bit for each wanted byte of a window.
#[inline(always)]
fn list_by(
    page: &[u8],
    wanted: [u8; 3],
    places: &mut Places,
    flags: impl Fn(&[u8; WINDOW]) -> u64,
) -> usize {
    let ((windows, rest), mut count) = (page.as_chunks(), 0);
    for (index, window) in windows.iter().enumerate() {
        prefetch(window.as_ptr().wrapping_add(PAGE));
        let mut flags = flags(window);
        let end = count + flags.count_ones() as usize;
        loop {
            for place in &mut places[count..][..STRIDE] {
                *place = (WINDOW * index) as u16 + flags.trailing_zeros() as u16;
                flags &= flags.wrapping_sub(1);
            }
            count += STRIDE;
            if flags == 0 {
                break;
            }
        }
        count = end;
    }
    for at in (page.len() - rest.len()..page.len()).filter(|&at| wanted.contains(&page[at])) {
        (places[count], count) = (at as u16, count + 1);
    }
    count
}

#[cfg(test)]
mod tests {
    use fuse_core::random::Random;

    use super::*;

    #[test]
    fn it_finds_what_a_plain_search_does() {
        let (mut random, wanted) = (Random::new(1), [0, 200, 7]);
        for (rarity, leap) in [(1, 1), (2, 1), (10, 40), (300, 3), (9000, 1), (10, 9000)] {
            let mut byte = || wanted.get(random.below(3 * rarity)).copied().unwrap_or(b'x');
            let text = Vec::from_iter((0..30_011).map(|_| byte()));
            let plain = |from: usize| (from..text.len()).filter(|&at| wanted.contains(&text[at]));
            let (mut marks, mut at) = (Marks::new(&text, wanted), 0);
            while let Some(found) = plain(at).next() {
                assert_eq!(marks.next(at), Some(found));
                at = found + 1 + random.below(leap);
            }
            assert_eq!(marks.next(at), None);

            let mut places = [0; PAGE + STRIDE];
            let count = list_portably(&text[..PAGE - 5], wanted, &mut places);
            let listed = places[..count].iter().map(|&place| usize::from(place));
            assert!(listed.eq(plain(0).take_while(|&at| at < PAGE - 5)));
        }
    }
}

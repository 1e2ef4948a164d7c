//! The keys that every contender gets.

use std::fmt::Write;

use fuse_core::random::{Random, mix};

/// How many keys one timing of queries asks for.
const QUERIES: usize = 1 << 22;

/// Distinct keys with random 8-bit values, and a random sample of them to query.
pub struct Workload<K> {
    pub keys: Vec<K>,
    pub values: Vec<u8>,
    /// In place of those, values of any width.
    pub wide: Vec<u64>,
    /// Copies that lie in the order in which they are asked, so that fetching a key misses no cache.
    pub queries: Vec<K>,
    /// The sum of the values of the queries.
    pub expected: u64,
}

impl<K> Workload<K> {
    /// `make` turns the numbers of keys into keys.
    pub fn new(count: usize, make: impl Fn(&mut dyn Iterator<Item = u64>) -> Vec<K>) -> Self {
        let mut random = Random::new(1);
        let sample: Vec<u64> = (0..QUERIES).map(|_| random.below(count) as u64).collect();
        Self {
            keys: make(&mut (0..count as u64)),
            values: (0..count as u64).map(value).collect(),
            wide: Vec::new(),
            queries: make(&mut sample.iter().copied()),
            expected: sample.iter().map(|&number| u64::from(value(number))).sum(),
        }
    }
}

impl<K> Workload<K> {
    /// Random values of another width. Whoever asks makes them on the build's time.
    pub fn values_of_width(&self, bits: u32) -> Vec<usize> {
        (0..self.keys.len() as u64).map(|row| (mix(!row) >> (64 - bits)) as usize).collect()
    }
}

impl Workload<u64> {
    pub fn of_rows(rows: impl Iterator<Item = (u64, u64)>) -> Self {
        let ((keys, wide), mut random): ((Vec<_>, Vec<_>), _) = (rows.unzip(), Random::new(1));
        let sample = Vec::from_iter((0..QUERIES).map(|_| random.below(keys.len())));
        let queries = sample.iter().map(|&row| keys[row]).collect();
        let expected = sample.iter().fold(0u64, |sum, &row| sum.wrapping_add(wide[row]));
        Self { keys, values: Vec::new(), wide, queries, expected }
    }
}

pub fn value(number: u64) -> u8 {
    mix(!number) as u8
}

pub fn integers(numbers: &mut dyn Iterator<Item = u64>) -> Vec<u64> {
    numbers.map(mix).collect()
}

/// Strings that lie end to end in one block of memory, which is never freed.
pub fn strings(
    numbers: &mut dyn Iterator<Item = u64>,
    write: fn(&mut String, u64),
) -> Vec<&'static str> {
    let mut text = String::new();
    numbers.for_each(|number| {
        write(&mut text, number);
        text.push('\n');
    });
    text.leak().lines().collect()
}

/// A made-up word, which no other number has: the number in small letters, and then 1 to 10 capitals.
pub fn write_word(text: &mut String, number: u64) {
    let digits =
        std::iter::successors(Some(number), |rest| Some(rest / 26).filter(|&rest| rest > 0));
    text.extend(digits.map(|rest| char::from(b'a' + (rest % 26) as u8)));
    let length: u64 = (0..3).map(|die| mix(number) >> (2 * die) & 3).sum();
    text.push_str(&"ABCDEFGHIJ"[..=length as usize]);
}

/// An id of 21 bytes, which no other number has.
pub fn write_id(text: &mut String, number: u64) {
    _ = write!(text, "user-{:016x}", mix(number));
}

/// A URL of 80 bytes on average, which no other number has.
pub fn write_url(text: &mut String, number: u64) {
    const WORDS: [&str; 8] =
        ["news", "products", "archive", "en-gb", "community", "help", "catalogue", "blog"];
    let bits = mix(number);
    let word = |i: u64| WORDS[(bits >> (3 * i)) as usize % 8];
    let (host, page) = (bits >> 44, bits >> 12 & 0xFFFF);
    let (a, b, c) = (word(0), word(1), word(2));
    _ = write!(text, "https://www.site{host}.example/{a}/{b}/{c}-{page}.html?id={bits:016x}");
}

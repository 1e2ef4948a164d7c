//! How often each value occurs.

/// Values below this are counted in an array, and others are sorted.
const SMALL: u64 = 1 << 16;

/// A table is held in memory while building, so it has no more values than this.
pub(super) const MOST_TABLED: usize = 1 << 21;

/// A value that a sample has fewer times may be no commoner than many that it lacks.
pub(super) const SURE: u64 = 3;

/// The most ranges of hashes in a sample. With a full table, each value is then seen eight times or more.
const MOST_RANGES: u64 = 16;

/// The counts of the values of a *sample*: the distinct keys in the first few ranges of hashes. So it
/// depends on the set of keys alone, and its size is bounded however many values there are.
#[derive(Clone, Default)]
#[cfg_attr(feature = "_spark", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Spread {
    /// Each value that was seen, in order, and how often.
    pub(super) counts: Vec<(u64, u64)>,
    /// The keys of the sample, and of the whole set.
    pub(super) seen: u64,
    pub(super) keys: u64,
    pub(crate) ranges: u64,
}

impl Spread {
    /// Counts the values of one more range, of a set of `keys` keys.
    pub(crate) fn add(&mut self, mut values: Vec<u64>, keys: u64) {
        (self.seen, self.keys, self.ranges) =
            (self.seen + values.len() as u64, keys, self.ranges + 1);
        let mut small = vec![0; values.len().min(SMALL as usize)];
        values.retain(|&value| {
            let count = usize::try_from(value).ok().and_then(|at| small.get_mut(at));
            count.map(|count| *count += 1).is_none()
        });
        values.sort_unstable();
        let large = values.chunk_by(u64::eq).map(|run| (run[0], run.len() as u64));
        let (known, mut at) = (self.counts.len(), 0);
        for (value, count) in (0..).zip(small).filter(|&(_, count)| count > 0).chain(large) {
            at += self.counts[at..known].iter().take_while(|entry| entry.0 < value).count();
            match self.counts[at..known].first_mut() {
                Some(entry) if entry.0 == value => entry.1 += count,
                _ => self.counts.push((value, count)),
            }
        }
        self.counts.sort_unstable();
    }

    /// Whether a larger sample could make the file 1% smaller, by finding more values for the table. A value
    /// outside the table may take all of its `bits`.
    pub(crate) fn wants_more(&self, bits: u32) -> bool {
        let seen_times = |times| self.counts.iter().filter(|entry| entry.1 == times).count() as f64;
        let (once, twice, bits) = (seen_times(1), seen_times(2), f64::from(bits));
        // Their share of the keys, and their number with those that were never seen, by Chao's estimate.
        let share = (once + 2.0 * twice) / self.seen.max(1) as f64;
        let rare = (once + twice + once * once / (2.0 * twice + 2.0)).max(1.0);
        let gain = share * (bits - log2(rare)) - bits * rare / self.keys as f64;
        let has_room = self.ranges < MOST_RANGES && self.counts.len() <= MOST_TABLED * 5 / 4;
        has_room && !self.is_whole() && gain > (self.entropy() / 100.0).max(0.001)
    }

    pub(super) fn is_whole(&self) -> bool {
        self.seen == self.keys
    }

    /// The number of keys that one of the sample stands for.
    pub(super) fn scale(&self) -> f64 {
        self.keys as f64 / self.seen.max(1) as f64
    }

    /// The entropy of the sample, in bits a key.
    pub(crate) fn entropy(&self) -> f64 {
        let times_log =
            |count: u64| if count > 1 { count as f64 * log2(count as f64) } else { 0.0 };
        let sum: f64 = self.counts.iter().map(|&(_, count)| times_log(count)).sum();
        ((times_log(self.seen) - sum) / self.seen.max(1) as f64).max(0.0)
    }

    /// The entropy of the whole set, if the sample tells it to within about 1%.
    pub(crate) fn known_entropy(&self) -> Option<f64> {
        // A value that was seen once may stand for `scale` different ones. So each distinct value can hide about
        // the logarithm of that.
        let hidden = || self.counts.len() as f64 / self.seen as f64 * log2(self.scale()).max(1.0);
        Some(self.entropy()).filter(|bits| self.is_whole() || hidden() <= (bits / 100.0).max(0.001))
    }
}

/// Of a positive number, to ten digits. The standard one differs between platforms, and the choice of a code
/// must not.
pub(super) fn log2(number: f64) -> f64 {
    const FRACTION: u32 = f64::MANTISSA_DIGITS - 1;
    let (bits, one) = (number.to_bits(), 1f64.to_bits());
    let exponent = (bits >> FRACTION) as f64 - (one >> FRACTION) as f64;
    let mantissa = f64::from_bits((bits % (1 << FRACTION)) | one);
    // ln m = 2 (x + x³/3 + x⁵/5 + …), where x = (m - 1) / (m + 1).
    let x = (mantissa - 1.0) / (mantissa + 1.0);
    let series = (0..10).rfold(0.0, |sum, term| sum * (x * x) + 1.0 / f64::from(2 * term + 1));
    exponent + 2.0 * std::f64::consts::LOG2_E * x * series
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_agrees_with_the_standard_one() {
        for number in (1..5000).map(|step| 1e-30 * 1.031f64.powi(step)) {
            assert!((log2(number) - number.log2()).abs() < 1e-9, "{number}");
        }
    }
}

//! The loads at which large random hypergraphs stop peeling, or stop having an orientation.
//!
//! A load is a number of edges per cell. Every value is computed.
//!
//! ```
//! use fuse_core::thresholds::{fuse_peelability, orientability, peelability};
//!
//! assert!((peelability(3)? - 0.8185).abs() < 1e-4);
//! let (limit, fuse) = (orientability(3, 1)?, fuse_peelability(3, 1e-3)?);
//! assert!(fuse.erosion < limit && limit < fuse.consolidation);
//! # Ok::<(), fuse_core::Error>(())
//! ```

use crate::error::{Error, require};

/// The load c*(k, l) up to which a plain random graph of `arity` k can be
/// [oriented](crate::Hypergraph::orient) with `capacity` l. Divide by l for the share of slots in use.
///
/// The arity is from 2 to 1024, and the capacity from 1 to 65,536.
pub fn orientability(arity: usize, capacity: usize) -> Result<f64, Error> {
    require((2..=1024).contains(&arity), "the arity is from 2 to 1024")?;
    require((1..=1 << 16).contains(&capacity), "the capacity is from 1 to 65536")?;
    let (k, l) = (arity as f64, capacity as f64);
    if (arity, capacity) == (2, 1) {
        // The root below is at zero, where c* = x / (2 (1 - e^-x)) tends to this.
        return Ok(0.5);
    }
    let tail = poisson_tail;
    let x = root(0.0, k * l, |x| x * tail(x, capacity) / tail(x, capacity + 1) - k * l);
    Ok(x / (k * tail(x, capacity).powf(k - 1.0)))
}

/// The load up to which a plain random graph of an `arity` from 3 to 1024 peels.
pub fn peelability(arity: usize) -> Result<f64, Error> {
    require((3..=1024).contains(&arity), "the arity is from 3 to 1024")?;
    let (k, x) = (arity as f64, first_core(arity));
    Ok(x / (k * poisson_tail(x, 1).powf(k - 1.0)))
}

/// The mean number of surviving edges at a cell when a core first appears. It is the x that minimises
/// x / (k (1 - e^-x)^(k - 1)).
fn first_core(arity: usize) -> f64 {
    root(0.0, 20.0, |x| x.exp_m1() - (arity - 1) as f64 * x)
}

/// Loads on either side of the one up to which fuse graphs peel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// At this load the peeling wave was seen to advance, so fuse graphs peel.
    pub erosion: f64,
    /// At this load it was seen to be pushed back.
    pub consolidation: f64,
}

/// Bounds on the load up to which fuse graphs of an `arity` from 3 to 7 peel, at most `precision` apart.
///
/// This iterates the operator of section 5 of Dietzfelbinger and Walzer's "Dense Peelable Random
/// Uniform Hypergraphs", and makes no use of [`orientability`]. The time grows with 1 / `precision`,
/// which must be at least 10^-7. In a gap of up to about 10^-5 the wave stands still, so a finer
/// precision may give bounds that are as close as could be shown, but wider than was asked.
pub fn fuse_peelability(arity: usize, precision: f64) -> Result<Bounds, Error> {
    require((3..=7).contains(&arity), "the arity is from 3 to 7")?;
    require(precision >= 1e-7, "the precision is at least 1e-7")?;
    let (mut low, mut high) = (peelability(arity)?, 1.0);
    'narrowing: while high - low > precision {
        // A wave is slow near the threshold, but that cannot be near both of these.
        let third = (high - low) / 3.0;
        let mut waves =
            [Wave::eroding(arity, low + third), Wave::consolidating(arity, high - third)];
        for _ in 0..(ROUNDS / third) as u64 {
            match waves.each_mut().map(Wave::advances) {
                [true, _] => low += third,
                [_, true] => high -= third,
                _ => continue,
            }
            continue 'narrowing;
        }
        break;
    }
    Ok(Bounds { erosion: low, consolidation: high })
}

/// A wave that is d from the threshold is given up after `ROUNDS` / d rounds.
const ROUNDS: f64 = 40.0;

/// The paper's D: a wave is followed over the segments from -D to D.
const REACH: usize = 50;

/// For each segment, a bound on the chance that one of its cells survives the rounds of peeling so far.
struct Wave {
    arity: usize,
    load: f64,
    /// Whether it is an upper bound, which is to fall below `level`, or a lower one, to rise above.
    eroding: bool,
    level: f64,
    /// With `arity - 1` more segments at each end, which stand for all beyond.
    survival: Vec<f64>,
    sums: Vec<f64>,
}

impl Wave {
    fn eroding(arity: usize, load: f64) -> Self {
        let level = fixed_points(arity, load)[0] / 2.0;
        Self::step(arity, load, true, level, [level, 1.0])
    }

    fn consolidating(arity: usize, load: f64) -> Self {
        let level = fixed_points(arity, load).iter().sum::<f64>() / 2.0;
        Self::step(arity, load, false, level, [0.0, level])
    }

    fn step(arity: usize, load: f64, eroding: bool, level: f64, sides: [f64; 2]) -> Self {
        let middle = REACH + arity - 1;
        let survival = Vec::from_iter((0..=2 * middle).map(|i| sides[usize::from(i >= middle)]));
        Self { arity, load, eroding, level, sums: survival.clone(), survival }
    }

    /// Peels one round, and says whether the step has moved by a whole segment.
    fn advances(&mut self) -> bool {
        let (k, q) = (self.arity, &mut self.survival);
        self.sums.fill(0.0);
        for (first, edge) in q.windows(k).enumerate() {
            // Each cell gains the product of the others: those before it, times those after.
            let (mut before, mut after) = ([1.0; 8], 1.0);
            (0..k).for_each(|i| before[i + 1] = before[i] * edge[i]);
            for i in (0..k).rev() {
                self.sums[first + i] += before[i] * after;
                after *= edge[i];
            }
        }
        let (start, end) = (k - 1, q.len() - k);
        (start..=end).for_each(|i| q[i] = -(-self.load * self.sums[i]).exp_m1());
        let (left, right) = (q[start], q[end]);
        if self.eroding {
            q[..start].fill(left);
            q[start + REACH] < self.level
        } else {
            q[end..].fill(right);
            q[start + REACH - 1] > self.level
        }
    }
}

/// The two positive solutions of x = 1 - exp(-c k x^(k - 1)), for a load c above [`peelability`].
fn fixed_points(arity: usize, load: f64) -> [f64; 2] {
    let gain = |x: f64| -(-load * arity as f64 * x.powi(arity as i32 - 1)).exp_m1() - x;
    let between = poisson_tail(first_core(arity), 1);
    [root(0.0, between, gain), root(between, 1.0, |x| -gain(x))]
}

/// P[Poisson(`mean`) >= `least`]. The terms are summed from their logarithms, which cannot underflow.
fn poisson_tail(mean: f64, least: usize) -> f64 {
    let logs = (0..least)
        .scan(-mean, |log, i| Some(std::mem::replace(log, *log + (mean / (i + 1) as f64).ln())));
    1.0 - logs.map(f64::exp).sum::<f64>()
}

/// Where a function that is negative just above `low`, and positive at `high`, changes its sign.
fn root(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..64 {
        let middle = low.midpoint(high);
        *if function(middle) < 0.0 { &mut low } else { &mut high } = middle;
    }
    high
}

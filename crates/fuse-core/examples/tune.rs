//! Measures the table in `src/fuse/tuning.rs`, and prints it.
//!
//! ```text
//! cargo run --release -p fusefn-core --example tune
//! cargo run --release -p fusefn-core --example tune -- SPAN KEYS SEGMENT_LOG LOAD LAG
//! ```
//!
//! The second form measures one setting. A span of 2 is the paired layout.

use std::convert::Infallible;
use std::time::Instant;

use fuse_core::fuse::{EdgeLayout, Entry, Plan, Setting, Solver, Source, Window, Xor};
use fuse_core::random::Random;

/// A bumped key slows its query and the build, so it counts as this much of a cell on top of the
/// cells that it takes in the next layer.
const BUMP_PENALTY: f64 = 0.15;

/// A threshold is one byte: the size of one cell at the most common width.
const THRESHOLD_COST: f64 = 1.0;

/// The table has a row for 1.5 * 2^i keys, for each i in this range.
const ROWS: std::ops::RangeInclusive<u32> = 4..=23;

/// Random hashes, sliced as a builder would slice them.
struct Hashes {
    slices: Vec<Vec<u64>>,
}

impl Hashes {
    fn new(keys: u64, seed: u64) -> Self {
        let log = (keys >> 15).max(1).ilog2();
        let (mut slices, mut random) = (vec![Vec::new(); 1 << log], Random::new(seed));
        for hash in (0..keys).map(|_| random.word()) {
            slices[hash.unbounded_shr(64 - log) as usize].push(hash);
        }
        Self { slices }
    }
}

impl Source<u8> for Hashes {
    type Error = Infallible;

    fn slice_log(&self) -> u32 {
        self.slices.len().ilog2()
    }

    fn read(&self, slice: u64, window: &mut Window<u8>) -> Result<(), Infallible> {
        window.extend(self.slices[slice as usize].iter().map(|&hash| Entry {
            hash,
            spare: 0,
            value: 1,
        }));
        Ok(())
    }
}

/// One column of the table, as far as it is measured.
struct Column {
    layout: EdgeLayout,
    line_log: u8,
    /// The setting of each row, and the cells per key that it leads to.
    rows: Vec<(Setting, f64)>,
}

impl Column {
    /// The cells that `keys` bumped keys go on to cost.
    fn later_cost(&self, keys: u64) -> f64 {
        let row = (keys.max(1).ilog2().saturating_sub(*ROWS.start()) as usize)
            .min(self.rows.len().wrapping_sub(1));
        let smallest_layer = f64::from(8 * self.layout.span());
        let cost = keys as f64 * self.rows.get(row).map_or(3.0, |&(_, per_key)| per_key);
        if keys == 0 { 0.0 } else { cost.max(smallest_layer) }
    }

    /// The cells per key of a setting, and the share of keys that it bumps.
    fn measure(&self, keys: u64, sets: &[Hashes], setting: Setting) -> (f64, f64) {
        let plan = Plan::with_setting(self.layout, self.line_log, keys, setting, 0);
        let (mut solver, mut cost, mut bumped) = (Solver::default(), 0.0, 0);
        for set in sets {
            let mut lost = 0;
            for stretch in 0..plan.stretches() {
                let Ok(solved) = solver.solve::<Xor, _>(&plan, stretch, set);
                lost += solved.bumped.len() as u64;
            }
            cost += plan.shape().cells() as f64 + THRESHOLD_COST * plan.shape().starts() as f64;
            cost += self.later_cost(lost);
            bumped += lost;
        }
        let total = (keys * sets.len() as u64) as f64;
        (cost / total, bumped as f64 / total)
    }

    /// Adds the next row, by climbing from the load of the row before.
    fn extend(&mut self, keys: u64) {
        let sets: Vec<_> =
            (0..(2_000_000 / keys).clamp(1, 2000)).map(|seed| Hashes::new(keys, seed)).collect();
        let (longest, lag) = limits(self.layout);
        let last = self.rows.last().map_or(Setting { segment_log: 3, load: 600, lag }, |row| row.0);
        let mut best = (f64::INFINITY, last, 0.0);
        for segment_log in last.segment_log..=(last.segment_log + 1).min(longest) {
            let score = |load: u16| {
                let setting = Setting { segment_log, load, lag };
                let (per_key, bumped) = self.measure(keys, &sets, setting);
                (per_key + BUMP_PENALTY * bumped, setting, per_key)
            };
            let mut here = score(last.load);
            for step in [64i16, -64, 16, -16, 4, -4, 2, -2]
                .into_iter()
                .filter(|step| step.abs() < 2048 >> (segment_log / 2 + 2))
            {
                loop {
                    let there = score(here.1.load.saturating_add_signed(step).clamp(100, 1100));
                    if there.0 >= here.0 {
                        break;
                    }
                    here = there;
                }
            }
            if here.0 < best.0 {
                best = here;
            }
        }
        self.rows.push((best.1, best.2));
    }
}

/// The longest segment and the lag. They are chosen for speed: together they set the size of the
/// window, which should stay in the second-level cache.
fn limits(layout: EdgeLayout) -> (u8, u8) {
    match layout {
        EdgeLayout::Paired => (13, 6),
        EdgeLayout::K3 => (12, 13),
        EdgeLayout::K4 => (12, 12),
        EdgeLayout::K5 => (12, 11),
        _ => (11, 18),
    }
}

fn print_table() {
    let columns = [(EdgeLayout::Paired, 6), (EdgeLayout::Paired, 7)].into_iter();
    for (layout, line_log) in columns.chain(EdgeLayout::ALL[1..].iter().map(|&layout| (layout, 0)))
    {
        let mut column = Column { layout, line_log, rows: Vec::new() };
        ROWS.for_each(|log| column.extend(3 << (log - 1)));
        let rows: Vec<_> = column
            .rows
            .iter()
            .map(|(row, _)| format!("({}, {})", row.segment_log, row.load))
            .collect();
        println!(
            "// {layout:?}, line_log {line_log}\nColumn {{ lag: {}, rows: [{}] }},",
            limits(layout).1,
            rows.join(", ")
        );
        let overheads: Vec<_> =
            column.rows.iter().map(|(_, cost)| format!("{:.1}", 100.0 * (cost - 1.0))).collect();
        eprintln!("overhead in %: {}", overheads.join(" "));
    }
}

fn main() {
    let numbers: Vec<f64> =
        std::env::args().skip(1).map(|text| text.parse().expect("a number")).collect();
    let &[span, keys, segment_log, load, lag] = &numbers[..] else { return print_table() };
    let layout = EdgeLayout::with_span(span as u32).expect("a span from 2 to 7");
    let setting = Setting { segment_log: segment_log as u8, load: load as u16, lag: lag as u8 };
    let column = Column { layout, line_log: 6, rows: vec![(setting, 1.12)] };
    let sets: Vec<_> =
        (0..(2e7 / keys).ceil() as u64).map(|seed| Hashes::new(keys as u64, seed)).collect();
    let clock = Instant::now();
    let (per_key, bumped) = column.measure(keys as u64, &sets, setting);
    let time = clock.elapsed().as_nanos() as f64 / keys / sets.len() as f64;
    println!(
        "overhead {:.2}%, bumped {:.2}%, {time:.1} ns/key",
        100.0 * (per_key - 1.0),
        100.0 * bumped
    );
}

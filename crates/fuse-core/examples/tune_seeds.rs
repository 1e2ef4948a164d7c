//! Finds the strategy that bumps the fewest keys, by changing one number at a time.
//!
//! `cargo run --release -p fusefn-core --example tune_seeds -- KEYS SEED_BITS CROWD SLACK ROWS_LOG`

use std::time::Instant;

use fuse_core::random::Random;
use fuse_core::seeds::{Entry, Level, Plan, Setting, Shape, Strategy, Sweep, Width};

/// Small layers are tried on several sets of keys, with at least this many in all.
const SAMPLE: u64 = 1_000_000;

/// The share of the keys that are bumped.
fn bumped(plan: Plan, sets: &[Vec<Entry>]) -> f64 {
    let (lot_log, stretch_log) = (plan.shape.lot_log(), plan.stretch_log());
    let (mut sweep, mut count) = (Sweep::new(Level::new(), plan), 0);
    for keys in sets {
        let start =
            |lot: u64| keys.partition_point(|key| key.hash.unbounded_shr(64 - lot_log) < lot);
        for stretch in 0..1 << stretch_log {
            sweep.start(plan, stretch);
            for lot in stretch << (lot_log - stretch_log)..(stretch + 1) << (lot_log - stretch_log)
            {
                sweep.add(&keys[start(lot)..start(lot + 1)]);
            }
            count += sweep.bumped().len();
        }
    }
    count as f64 / (sets.len() * sets[0].len()) as f64
}

/// The number with this index, of all that a strategy has.
fn number(strategy: &mut Strategy, index: usize) -> Option<&mut u16> {
    strategy.leads[1..].iter_mut().chain(&mut strategy.bends).chain([&mut strategy.cut]).nth(index)
}

fn main() {
    let arguments =
        Vec::from_iter(std::env::args().skip(1).filter_map(|text| text.parse::<f64>().ok()));
    let [keys, bits, crowd, slack, rows_log] = arguments[..] else {
        return eprintln!("give KEYS SEED_BITS CROWD SLACK ROWS_LOG");
    };
    let (keys, mut random) = (keys as u64, Random::new(1));
    let sets = Vec::from_iter((0..SAMPLE.div_ceil(keys)).map(|_| {
        let mut set = Vec::from_iter((0..keys).map(|_| Entry { hash: random.word(), spare: 0 }));
        set.sort_unstable();
        set
    }));
    let setting = Setting { crowd: crowd as u16, slack: slack as u8, rows_log: rows_log as u8 };
    let mut plan = Plan {
        width: if bits == 8.0 { Width::Narrow } else { Width::Wide },
        setting,
        shape: Shape::new(keys, setting).expect("a possible setting"),
        strategy: Strategy {
            leads: [0, 70, 93, 110, 120, 140],
            bends: [30, 60, 40, 25, 25, 25],
            cut: 28,
        },
    };

    let clock = Instant::now();
    let mut best = bumped(plan, &sets);
    println!(
        "{:.3}% {:.0} ns a key",
        100.0 * best,
        clock.elapsed().as_nanos() as f64 / (keys * sets.len() as u64) as f64
    );
    for part in [2, 4] {
        for (index, sign) in (0..12).flat_map(|index| [(index, 1), (index, -1)]) {
            loop {
                let mut trial = plan;
                let number = number(&mut trial.strategy, index).expect("one of twelve");
                let step =
                    (*number as i16 / part / if index < 5 || index == 11 { 4 } else { 1 }).max(1);
                *number = number.saturating_add_signed(sign * step).clamp(1, 999);
                let share = bumped(trial, &sets);
                if share >= best {
                    break;
                }
                (plan, best) = (trial, share);
            }
        }
    }
    // A bumped key costs its own hash, and an entry in the list of holes.
    let seeds = bits * plan.shape.buckets() as f64 / keys as f64;
    let listing = if slack == 0.0 { best * (2.65 - best.log2()) } else { 0.0 };
    println!(
        "{:.3}% bumped, {:.4} bits a key, {:?}",
        100.0 * best,
        (seeds + listing) / (1.0 - best),
        plan.strategy
    );
}

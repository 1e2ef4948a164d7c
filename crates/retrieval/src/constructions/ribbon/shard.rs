//! Building the ribbons of one shard after another.

use fearless_simd::Level;
use fuse_core::ribbon::Solver;
use fusefn_query::cpu::Cpu;
use fusefn_query::keys::signature::Factor;
use fusefn_query::ribbon::directory::ENTRY_BYTES;
use fusefn_query::ribbon::ribbons::{Ribbons, is_long, reader};

use super::code::Digits;
use super::written::{Terms, Written};
use crate::rows::batch::Row;

/// The loads, in keys offered to 1,000 cells. A higher load leaves fewer cells unused, but a bumped key is slower to ask
/// for. A code loses several percent anyway, so its stages are made quick.
const SHORT_LOAD: u64 = 1052;
const LONG_LOAD: u64 = 1020;
const STAGE_LOAD: u64 = 1020;

/// The logarithm of the number of shards in a file of `keys` keys. A shard has up to 2^19 keys: it wastes about a
/// hundred cells, and is held in memory while it is solved.
pub(super) fn shard_log(keys: u64) -> u32 {
    keys.div_ceil(1 << 19).next_power_of_two().ilog2()
}

pub(super) struct Shards {
    pub(super) written: Written,
    shard_log: u32,
    short: Solver<u64>,
    long: Solver<u128>,
    /// Signatures, each with the bits that the current ribbon is to give it.
    equations: Vec<Row>,
}

impl Shards {
    pub(super) fn new(level: Level, shard_log: u32) -> Self {
        let (short, long) = (Solver::new(level), Solver::new(level));
        Self { written: Written::default(), shard_log, short, long, equations: Vec::new() }
    }

    pub(super) fn add_checks(&mut self, rows: &[Row], factor: Factor, width: u32) {
        self.add_plain(rows, width, |(signature, _)| signature.check(factor, width));
    }

    pub(super) fn add_values(&mut self, rows: &[Row], width: u32) {
        self.add_plain(rows, width, |(_, value)| value);
    }

    fn add_plain(&mut self, rows: &[Row], width: u32, bits: impl Fn(Row) -> u64 + Copy) {
        let Self { written, shard_log, short, long, .. } = self;
        let terms = Terms { shard_log: *shard_log, width, load: SHORT_LOAD };
        let (_, left) = match is_long(width) {
            true => written.add(long, Terms { load: LONG_LOAD, ..terms }, rows, bits),
            false => written.add(short, terms, rows, bits),
        };
        written.list(rows, left);
    }

    /// Adds a ribbon for each stage of a code, and uses the rows up.
    pub(super) fn add_coded(&mut self, rows: &mut Vec<Row>, digits: &Digits) {
        for (index, stage) in digits.code.stages.iter().enumerate() {
            if stage.is_filter {
                self.add_filter(rows, stage.width, digits.code.value_of(stage.symbol));
                continue;
            }
            let digit = |&(signature, value): &Row| (signature, digits.role(index, value).digit);
            self.equations.clear();
            self.equations.extend(rows.iter().take_while(|_| stage.width > 0).map(digit));
            self.add_stage(rows, stage.width);
            keep(rows, |(_, value)| digits.role(index, value).goes_on);
        }
    }

    /// Stores the keys that lack the `usual` value. They go on to the next stage, and so do false positives.
    fn add_filter(&mut self, rows: &mut Vec<Row>, width: u32, usual: u64) {
        self.equations.clone_from(rows);
        keep(&mut self.equations, |(_, value)| value != usual);
        self.equations
            .iter_mut()
            .for_each(|(signature, bits)| *bits = signature.check(Factor::PLAIN, width));
        let entry = self.add_stage(rows, width);
        let Written { cells, thresholds, .. } = &self.written;
        let cpu = Cpu::best();
        let filter = Ribbons {
            cells,
            thresholds,
            directory: &[entry],
            stride: 0,
            shard_log: self.shard_log,
            shard_mask: 0,
            width,
            read: reader::<u64, 1, 64>(cpu),
        };
        cpu.run(
            #[inline(always)]
            |cpu| {
                keep(
                    rows,
                    #[inline(always)]
                    |(signature, _)| {
                        let bits = match width {
                            ..=8 => filter.get_inlined::<1, 8>(cpu, signature.hash),
                            _ => filter.get_inlined::<1, 64>(cpu, signature.hash),
                        };
                        let bits = bits.or_else(|| filter.get_from_any::<u64>(signature));
                        bits == Some(signature.check(Factor::PLAIN, width))
                    },
                )
            },
        );
    }

    /// Adds a ribbon for `self.equations`, whose keys are among `rows`.
    fn add_stage(&mut self, rows: &[Row], width: u32) -> [u8; ENTRY_BYTES] {
        let Self { written, shard_log, short, equations, .. } = self;
        let terms = Terms { shard_log: *shard_log, width, load: STAGE_LOAD };
        let (entry, left) = written.add(short, terms, equations, |(_, bits)| bits);
        written.list(rows, left);
        entry
    }
}

/// `retain` without a branch, for a test that cannot be predicted.
#[inline(always)]
fn keep(rows: &mut Vec<Row>, test: impl Fn(Row) -> bool) {
    let mut count = 0;
    for index in 0..rows.len() {
        let row = rows[index];
        rows[count] = row;
        count += usize::from(test(row));
    }
    rows.truncate(count);
}

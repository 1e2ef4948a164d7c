//! From a value to what each stage stores for it.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::form::{Code, Stage};

/// For so many symbols of each stage, the role is worked out in advance.
const READY: u64 = 1 << 10;

/// What a stage that is no filter does with a key.
#[derive(Clone, Copy)]
pub(crate) struct Role {
    pub(crate) digit: u64,
    pub(crate) goes_on: bool,
}

/// A code, and what makes it quick to apply.
pub(crate) struct Digits {
    pub(crate) code: Code,
    /// Each is found by its value in the code's table.
    tabled_symbols: HashTable<u32>,
    hasher: RandomState,
    ready: Vec<Vec<Role>>,
}

impl Digits {
    pub(crate) fn new(code: Code) -> Self {
        let ready =
            code.stages.iter().enumerate().map(|(stage, &Stage { symbol, is_filter, .. })| {
                let count = if is_filter { 0 } else { READY };
                (symbol..symbol + count).map(|symbol| role(&code, stage, symbol.into())).collect()
            });
        let (mut tabled_symbols, hasher) =
            (HashTable::with_capacity(code.tabled.len()), RandomState::default());
        let hash = |&symbol: &u32| hasher.hash_one(code.tabled[symbol as usize]);
        for symbol in 0..code.tabled.len() as u32 {
            tabled_symbols.insert_unique(hash(&symbol), symbol, hash);
        }
        Self { ready: ready.collect(), tabled_symbols, hasher, code }
    }

    /// The value must be one that gets as far as this stage.
    #[inline(always)]
    pub(crate) fn role(&self, stage: usize, value: u64) -> Role {
        let Code { tabled, base, mask, stages } = &self.code;
        let has_it = |&symbol: &u32| tabled[symbol as usize] == value;
        let symbol = match self.tabled_symbols.find(self.hasher.hash_one(value), has_it) {
            Some(&symbol) => symbol.into(),
            None => tabled.len() as u128 + u128::from(value.wrapping_sub(*base) & mask),
        };
        let place = usize::try_from(symbol - u128::from(stages[stage].symbol)).ok();
        let ready = place.and_then(|place| self.ready[stage].get(place)).copied();
        ready.unwrap_or_else(|| role(&self.code, stage, symbol))
    }
}

/// Starts from the leaf of the symbol, and undoes the stages after this one.
fn role(code: &Code, stage: usize, symbol: u128) -> Role {
    let last = code.stages.partition_point(|each| u128::from(each.symbol) <= symbol) - 1;
    let mut number = (symbol - u128::from(code.stages[last].symbol)) as u64;
    for pair in code.stages[stage..=last].windows(2).rev() {
        let width = if pair[1].is_filter { 0 } else { pair[1].width };
        number = number.unbounded_shr(width) + (pair[1].symbol - pair[0].symbol);
    }
    let digit = number & u64::MAX.unbounded_shr(64 - code.stages[stage].width);
    Role { digit, goes_on: last > stage }
}

//! Turning solved stretches into sections.

use fuse_core::seeds::{Aim, Plan};
use fusefn_query::bytes::u64_at;
use fusefn_query::format::header::Parameters;
use fusefn_query::format::plane::SLACK;
use fusefn_query::seeds::layers::Record;

use super::holes::Encoder;
use crate::constructions::seam::{Append, Joiner, Part, encode_list};
use crate::error::Error;
use crate::rows::batch::Row;

/// The numbers of the sections.
const SEEDS: usize = 0;
const CHECKS: usize = 1;
const HOLE_GROUPS: usize = 2;
const HOLE_BITS: usize = 3;
const LIST: usize = 4;

pub(super) struct SeedJoiner {
    aim: Aim,
    minimal: bool,
    keys: u64,
    check_bits: u32,
    layers: Vec<Record>,
    /// The stretches of the last layer that are yet to come.
    awaited: u64,
    /// The slots of the layers before the last, and of all.
    slots: [u64; 2],
    holes: Encoder,
}

impl SeedJoiner {
    pub(super) fn new(aim: Aim, minimal: bool, keys: u64, check_bits: u32) -> Self {
        let holes = Encoder::new(Plan::new(aim, minimal, keys).gap_log());
        Self {
            aim,
            minimal,
            keys,
            check_bits,
            layers: Vec::new(),
            awaited: 0,
            slots: [0; 2],
            holes,
        }
    }

    fn start_layer(&mut self) {
        let keys = self.layers.last().map_or(self.keys, |layer| layer.bumped);
        let plan = Plan::new(self.aim, self.minimal, keys);
        self.layers.push(Record { bumped: 0, setting: plan.setting, is_ranked: plan.is_loose() });
        self.awaited = 1 << plan.stretch_log();
        self.slots = [self.slots[1], self.slots[1] + plan.shape.slots().next_multiple_of(8)];
        if self.minimal && !plan.is_loose() {
            self.holes.size.slots = self.slots[1];
        }
    }
}

fn append_holes([groups, bits]: [Vec<u8>; 2], append: Append<'_>) -> Result<(), Error> {
    append(HOLE_GROUPS, &groups)?;
    append(HOLE_BITS, &bits)
}

impl Joiner for SeedJoiner {
    fn join(&mut self, part: &Part, append: Append<'_>) -> Result<(), Error> {
        let [seeds, checks, holes, bumped] = &part[..] else {
            unreachable!("a part has four strings")
        };
        if self.awaited == 0 {
            self.start_layer();
        }
        self.awaited -= 1;
        self.layers.last_mut().expect("a layer was started").bumped += u64_at(bumped, 0);
        for &hole in holes.as_chunks().0 {
            self.holes.push(self.slots[0] + u64::from_le_bytes(hole));
        }
        append(SEEDS, seeds)?;
        append(CHECKS, checks)?;
        append_holes(self.holes.take(), append)
    }

    fn finish(&mut self, left: &[Row], append: Append<'_>) -> Result<Parameters, Error> {
        append(CHECKS, &[0; SLACK][..if self.check_bits > 0 { SLACK } else { 0 }])?;
        append_holes(self.holes.finish(), append)?;
        append(LIST, &encode_list(left))?;
        let layer = |index: usize| self.layers.get(index).map_or(0, |record| record.encode());
        let gap_log = self.holes.size.gap_log.into();
        Ok(std::array::from_fn(|word| word.checked_sub(1).map_or(gap_log, layer)))
    }
}

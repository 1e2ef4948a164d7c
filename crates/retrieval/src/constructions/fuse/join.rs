//! From solved stretches to the sections of the file.

use fusefn_query::bytes::word_at;
use fusefn_query::format::header::Parameters;
use fusefn_query::format::plane::SLACK;
use fusefn_query::fuse::layers::is_ranked;
use fusefn_query::kinds::Task;

use super::ranker::Ranker;
use super::rules::Widths;
use crate::constructions::seam::{Append, Joiner, Part, encode_list};
use crate::error::Error;
use crate::rows::batch::Row;

const VALUES: usize = 0;
const GROUPS: usize = 2;
const THRESHOLDS: usize = 3;
const LIST: usize = 4;

pub(super) struct FuseJoiner {
    widths: Widths,
    /// Only a minimal perfect hash has one.
    ranker: Option<Ranker>,
    /// The layers so far, as the header has them.
    layers: Vec<u8>,
}

impl FuseJoiner {
    pub(super) fn new(widths: Widths, task: Task) -> Self {
        Self { widths, ranker: is_ranked(task).then(Ranker::default), layers: Vec::new() }
    }

    /// The number of the check plane's section. An empty section takes no room, so a filter can write
    /// its check plane in the place of the value plane, where it need not wait.
    fn checks(&self) -> usize {
        usize::from(self.widths.value_bits > 0)
    }

    fn append_cells(
        &mut self,
        values: &[u8],
        checks: &[u8],
        append: Append<'_>,
    ) -> Result<(), Error> {
        match &mut self.ranker {
            Some(ranker) => append(VALUES, &ranker.push(values))?,
            None => append(VALUES, values)?,
        }
        append(self.checks(), checks)
    }
}

impl Joiner for FuseJoiner {
    fn join(&mut self, part: &Part, append: Append<'_>) -> Result<(), Error> {
        let [layer, values, checks, thresholds] = &part[..] else {
            return Err(Error::options("a stretch was solved by another construction"));
        };
        self.layers.extend(layer);
        self.append_cells(values, checks, append)?;
        append(THRESHOLDS, thresholds)
    }

    fn finish(&mut self, left: &[Row], append: Append<'_>) -> Result<Parameters, Error> {
        // Each of these keys is listed, and gets a cell of its own, which cannot fail. In a perfect hash the key
        // owns position 0 of that edge, which a minimal perfect hash writes as 3.
        let owner = if self.ranker.is_some() { 3 } else { 0 };
        let cell = |&(signature, value): &Row| self.widths.cell::<u128>(signature, value | owner);
        let (mut cells, mut values, mut checks) =
            (Vec::from_iter(left.iter().map(cell)), Vec::new(), Vec::new());
        cells.resize(cells.len().next_multiple_of(8), 0);
        self.widths.pack(&cells, &mut values, &mut checks);
        self.append_cells(&values, &checks, append)?;
        append(LIST, &encode_list(left))?;

        let slack = |bits: u32| &[0; SLACK][..if bits > 0 { SLACK } else { 0 }];
        match &mut self.ranker {
            Some(ranker) => {
                append(VALUES, &ranker.finish())?;
                ranker.groups.iter().try_for_each(|count| append(GROUPS, &count.to_le_bytes()))?;
            }
            None => append(VALUES, slack(self.widths.value_bits))?,
        }
        append(self.checks(), slack(self.widths.check_bits))?;
        let layer = |index: usize| word_at(&self.layers, 8 * index as u64);
        Ok(std::array::from_fn(|word| word.checked_sub(1).map_or(left.len() as u64, layer)))
    }
}

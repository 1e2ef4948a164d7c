//! Turning solved stretches into sections.

use std::sync::Arc;

use fusefn_query::format::header::Parameters;
use fusefn_query::ribbon::directory::Entry;
use fusefn_query::ribbon::sizes::Sizes;

use super::code::Digits;
use super::stages;
use crate::constructions::seam::{Append, Joiner, Part, encode_list};
use crate::error::Error;
use crate::rows::batch::Row;

/// The numbers of the sections. The second is several short parts, with no padding between them.
const CELLS: usize = 0;
const REST: usize = 1;

pub(super) struct RibbonJoiner {
    sizes: Sizes,
    digits: Option<Arc<Digits>>,
    directory: Vec<u8>,
}

impl RibbonJoiner {
    pub(super) fn new(sizes: Sizes, digits: Option<Arc<Digits>>) -> Self {
        Self { sizes, digits, directory: Vec::new() }
    }
}

impl Joiner for RibbonJoiner {
    fn join(&mut self, part: &Part, append: Append<'_>) -> Result<(), Error> {
        let [cells, thresholds, directory] = &part[..] else {
            unreachable!("a part has three strings")
        };
        let sizes = &mut self.sizes;
        for mut entry in directory.as_chunks().0.iter().map(Entry::decode) {
            entry.cells_at += sizes.cell_bytes;
            entry.thresholds_at += sizes.threshold_bytes;
            let layers = entry.starts.iter().filter(|&&starts| starts > 0).count();
            sizes.layers = sizes.layers.max(layers as u8);
            self.directory.extend(entry.encode());
        }
        sizes.cell_bytes += cells.len() as u64;
        sizes.threshold_bytes += thresholds.len() as u64;
        append(CELLS, cells)?;
        append(REST, thresholds)
    }

    fn finish(&mut self, left: &[Row], append: Append<'_>) -> Result<Parameters, Error> {
        append(REST, &self.directory)?;
        if let Some(digits) = &self.digits {
            append(REST, &stages::encode(&digits.code))?;
        }
        append(REST, &encode_list(left))?;
        append(REST, &Vec::from_iter(left.iter().flat_map(|row| row.1.to_le_bytes())))?;
        Ok(Sizes { listed: left.len() as u64, ..self.sizes }.encode())
    }
}

//! Pieces on disk, in a temporary file.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::sync::{Arc, PoisonError, RwLock};

use super::budget::Budget;
use super::piece::{Offsets, PARTITIONS, Piece, SLACK};
use crate::error::Error;
use crate::sys::temporary;

pub(super) struct Spill {
    pub(super) budget: Arc<Budget>,
    written: RwLock<Option<Written>>,
}

struct Written {
    file: File,
    length: u64,
    /// For each chunk, where it starts in the file, and where its partitions start from there.
    chunks: Vec<(u64, Offsets)>,
}

impl Spill {
    /// The file is made when it is first needed.
    pub(super) fn new(budget: &Arc<Budget>) -> Self {
        Self { budget: budget.clone(), written: RwLock::new(None) }
    }

    /// Appends the pieces of a chunk, with those of each partition together.
    pub(super) fn write(&self, bytes: &[u8], batches: &[Offsets]) -> Result<(), Error> {
        let mut written = self.written.write().unwrap_or_else(PoisonError::into_inner);
        let written = match &mut *written {
            Some(written) => written,
            empty => empty.insert(Written {
                file: self.budget.temporary()?,
                length: 0,
                chunks: Vec::new(),
            }),
        };
        let mut append = || {
            let (mut file, mut starts) =
                (BufWriter::with_capacity(1 << 18, &written.file), [0; PARTITIONS + 1]);
            for partition in 0..PARTITIONS {
                starts[partition + 1] = starts[partition];
                for offsets in batches {
                    file.write_all(
                        &bytes[offsets[partition] as usize..offsets[partition + 1] as usize],
                    )?;
                    starts[partition + 1] += offsets[partition + 1] - offsets[partition];
                }
            }
            file.flush()?;
            written.chunks.push((written.length, starts));
            written.length += u64::from(starts[PARTITIONS]);
            Ok(())
        };
        append().map_err(|error| self.budget.explain(error))
    }

    pub(super) fn scan(
        &self,
        partition: usize,
        visit: &mut dyn FnMut(&Piece<'_>),
    ) -> Result<(), Error> {
        let Some(written) = &*self.written.read().unwrap_or_else(PoisonError::into_inner) else {
            return Ok(());
        };
        let mut bytes = Vec::new();
        for (start, offsets) in &written.chunks {
            self.budget.check_cancelled()?;
            let length = (offsets[partition + 1] - offsets[partition]) as usize;
            bytes.resize(bytes.len().max(length + SLACK), 0);
            temporary::read_at(
                &written.file,
                &mut bytes[..length],
                start + u64::from(offsets[partition]),
            )
            .map_err(|error| self.budget.explain(error))?;
            Piece::all(partition, &bytes, length).for_each(|piece| visit(&piece));
        }
        Ok(())
    }
}

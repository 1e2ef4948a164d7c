//! Comparing the answers of a file with the rows of its input.

use std::sync::Mutex;

use anyhow::{Result, bail, ensure};
use fuse_core::workers::lock;
use retrieval::raw::{Batch, NumberType, quote};
use retrieval::{Answer, Image};

use super::common::OnConflict;
use super::doubtful::Doubtful;
use super::keys::Keys;
use super::owners::Owners;
use crate::input::{Block, Consumer, Input, Key, Record, Schema, Texts, Value, Values};

pub(super) struct Judge<'a> {
    pub(super) image: &'a Image,
    pub(super) schema: Schema,
    /// Only a perfect hash has these.
    pub(super) owners: Option<Owners>,
    /// Without these, a row that disagrees is wrong.
    pub(super) doubtful: Option<Mutex<Doubtful>>,
}

impl Judge<'_> {
    /// The consumer of one thread.
    pub(super) fn consumer(&self) -> impl Consumer {
        Checking { judge: self, rows: Rows::default(), claims: Batch::default() }
    }

    /// The value that a row must get. There is none for a filter or a perfect hash.
    #[inline]
    fn expected<'v>(&self, value: Value<'v>, row: u64) -> Value<'v> {
        if self.schema.numbers_rows { Value::unsigned(row) } else { value }
    }

    #[cold]
    fn fault(&self, key: Key<'_>, expected: Value<'_>, found: Value<'_>) -> String {
        let problem = match (found, expected) {
            (Value::None, _) => "is not in the file".into(),
            (_, Value::None) => format!("shares the number {found} with another key"),
            _ => format!("should give {expected}, but the file gives {found}"),
        };
        format!("the key {} {problem}", quote(key.spelled(self.schema.key_type)))
    }

    /// Reads the input again, to judge each doubtful key by its first or its last row alone. Returns whether
    /// there are more, for which all `rows` must be checked again.
    pub(super) fn settle_doubts(&self, input: &Input, kept: OnConflict, rows: u64) -> Result<bool> {
        let Some(mut doubtful) = self.doubtful.as_ref().map(lock) else { return Ok(false) };
        if doubtful.keys.is_empty() {
            return Ok(doubtful.next_round());
        }
        let (signer, mut keys) = (self.image.signer(), Keys::default());
        let mut value_of = |key: Key<'_>| {
            keys.clear();
            keys.push(key);
            keys.answers(self.image).map_or(Value::None, |answers| Value::of_answer(answers[0]))
        };
        let count = each_row(input, |_, row, record| {
            let signature = record.key.sign(signer);
            if doubtful.covers(signature)
                && let Some(verdict) = doubtful.keys.get_mut(&signature)
                && (verdict.is_none() || kept == OnConflict::Last)
            {
                *verdict = Some((row, value_of(record.key) == self.expected(record.value, row)));
            }
        })?;
        ensure!(
            count == rows,
            "some rows disagree with the file; to tell whether they are repeats, verify from files, not a pipe"
        );
        let wrong = doubtful.keys.values().flatten().filter(|(_, is_right)| !is_right).min();
        let Some(&(wrong, _)) = wrong else { return Ok(doubtful.next_round()) };
        let mut message = "the input has changed while it was read".into();
        each_row(input, |block, row, Record { line, key, value, .. }| {
            if row == wrong {
                let fault = self.fault(key, self.expected(value, row), value_of(key));
                message = format!("{}: {fault}", block.place(line));
            }
        })?;
        bail!(message)
    }
}

/// Reads the input again, and gives `visit` each record with a key and its row. Returns the number of rows.
fn each_row(input: &Input, mut visit: impl FnMut(&Block, u64, Record<'_>)) -> Result<u64> {
    let mut row = 0;
    input.reread(|block| {
        let mut count = |record: Record<'_>| {
            if !record.is_blank {
                visit(block, row, record);
            }
            row += 1;
        };
        block.visit(&mut count).map(|_| true)
    })?;
    Ok(row)
}

/// The records of one block.
#[derive(Default)]
struct Rows {
    /// The line of each, and its place among the rows of the block, which include kept blank lines.
    places: Vec<(u64, u64)>,
    count: u64,
    keys: Keys,
    numbers: Vec<(u64, NumberType)>,
    texts: Texts,
}

struct Checking<'a> {
    judge: &'a Judge<'a>,
    rows: Rows,
    claims: Batch,
}

impl Consumer for Checking<'_> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) {
        self.rows.count += 1;
        if record.is_blank {
            return;
        }
        self.rows.places.push((record.line, self.rows.count - 1));
        self.rows.keys.push(record.key);
        match record.value {
            Value::None => {}
            Value::Number(bits, number_type) => self.rows.numbers.push((bits, number_type)),
            Value::Label(label) => self.rows.texts.push(label.as_bytes()),
            Value::Bytes(bytes) => self.rows.texts.push(bytes),
        }
    }

    fn end_block(&mut self, block: &Block, first_row: u64) -> Result<()> {
        let Self { judge, rows: Rows { places, count, keys, numbers, texts }, claims } = self;
        let signer = judge.image.signer();
        for (index, answer) in keys.answers(judge.image)?.into_iter().enumerate() {
            let value = match judge.schema.values {
                Values::None => Value::None,
                Values::Labels => Value::Label(str::from_utf8(texts.get(index))?),
                Values::Bytes => Value::Bytes(texts.get(index)),
                _ => Value::Number(numbers[index].0, numbers[index].1),
            };
            let (key, (line, place)) = (keys.get(index), places[index]);
            let (expected, found) =
                (judge.expected(value, first_row + place), Value::of_answer(answer));
            let is_right = match (answer, &judge.owners) {
                (Answer::Absent, _) => false,
                (Answer::Number(number), Some(owners)) => {
                    owners.claim(number, || key.sign(signer), claims)
                }
                _ => expected == Value::None || found == expected,
            };
            match &judge.doubtful {
                _ if is_right => {}
                Some(doubtful) => lock(doubtful).add(key.sign(signer)),
                None => bail!("{}: {}", block.place(line), judge.fault(key, expected, found)),
            }
        }
        *count = 0;
        places.clear();
        keys.clear();
        numbers.clear();
        texts.clear();
        judge.owners.iter().try_for_each(|owners| owners.hand_in(claims))
    }
}

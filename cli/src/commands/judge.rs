//! Comparing the answers of a file with the rows of its input.
//!
//! Whether a row is wrong can depend on rows far from it: a repeat may displace it, or another key may get its
//! number. So each row is also given to a build that is never written, which settles repeats within the budget.
//!
//! | the file | that build's key | its value |
//! |---|---|---|
//! | a perfect hash | the row's answer | a digest of the row's key, so that two keys with one answer conflict |
//! | any other | the row's key | 0 if the answer is right, and otherwise the row's number, counted down from 2^64 - 1 |

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Error, Result, anyhow, bail};
use retrieval::raw::{Feeder, Given, Intake, NumberType, Task, quote};
use retrieval::{Answer, ErrorKind, Image, KeyType, Kind, OnConflict, Options};

use super::keys::Keys;
use crate::input::{
    Block, Consumer, Gap, Input, Key, Record, Schema, Spelled, Texts, Value, Values,
};

pub(super) struct Judge<'a> {
    image: &'a Image,
    schema: Schema,
    is_perfect_hash: bool,
    /// Whether a row that disagrees with the file may be one that the build passed over.
    may_be_displaced: bool,
    /// The row of the first empty line that was kept, or else the largest number.
    first_blank: AtomicU64,
}

impl<'a> Judge<'a> {
    pub(super) fn new(image: &'a Image, schema: Schema, on_conflict: OnConflict) -> Self {
        let info = image.info();
        Self {
            image,
            schema,
            is_perfect_hash: matches!(info.kind.facts().task, Task::PerfectHash { .. })
                && info.range.is_some(),
            may_be_displaced: on_conflict.keeps_one()
                && (schema.has_values() || schema.numbers_rows),
            first_blank: AtomicU64::new(u64::MAX),
        }
    }

    /// The build that settles repeats.
    pub(super) fn ledger(&self, options: Options, on_conflict: OnConflict) -> Result<Intake> {
        if self.is_perfect_hash {
            return Ok(Intake::new(Kind::Function, KeyType::U64, options)?);
        }
        let info = self.image.info();
        // Whether the input has repeats is no matter of the file.
        let on_conflict = if on_conflict.keeps_one() { on_conflict } else { OnConflict::Error };
        let options = options.seed(info.seed).on_conflict(on_conflict);
        Ok(Intake::new(
            Kind::Function,
            info.key_type,
            info.kmer.into_iter().fold(options, Options::kmer),
        )?)
    }

    /// The consumer of one thread.
    pub(super) fn consumer<'s>(&'s self, ledger: &'s Intake) -> impl Consumer + 's {
        Checking { judge: self, rows: Rows::default(), feeder: ledger.feeder() }
    }

    /// Returns the number of distinct keys. Fails if a row that counts is wrong.
    pub(super) fn conclude(&self, ledger: Intake, input: &Input) -> Result<u64> {
        // As in a build, the first empty line is also the empty key.
        let (row, empty) = (self.first_blank.load(Ordering::Relaxed), Key::Bytes(b""));
        if row < u64::MAX && self.schema.has_text_keys() {
            let (mut feeder, expected) = (ledger.feeder(), self.expected(Value::None, row));
            let answer = self.answer(empty)?;
            if !self.enter(&mut feeder, empty, expected, answer, row)? {
                bail!("row {row}: {}", self.fault(empty, expected, answer));
            }
            feeder.hand_in(row)?;
        }
        match ledger.count() {
            Ok(distinct) if distinct.greatest == 0 || self.is_perfect_hash => Ok(distinct.keys),
            Ok(distinct) => Err(self.name_wrong_row(u64::MAX - distinct.greatest, input)),
            Err(error) => Err(match error.kind() {
                ErrorKind::Conflict(conflict) => self.name_sharing_keys(conflict, input),
                _ => error.into(),
            }),
        }
    }

    /// Enters a row in the ledger. Returns false if it is wrong whatever the other rows are.
    #[inline(always)]
    fn enter(
        &self,
        feeder: &mut Feeder<'_>,
        key: Key<'_>,
        expected: Value<'_>,
        answer: Answer<'_>,
        row: u64,
    ) -> Result<bool> {
        let is_right = expected == Value::None || Value::of_answer(answer) == expected;
        match answer {
            Answer::Absent => return Ok(false),
            Answer::Number(number) if self.is_perfect_hash => {
                feeder.push(&number, Given::Integer(self.image.digest_of(&key).into()))?
            }
            _ if is_right => feeder.push(&key, Given::Integer(0))?,
            _ if self.may_be_displaced => {
                feeder.push(&key, Given::Integer((u64::MAX - row).into()))?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The value that a row must get. There is none for a filter or a perfect hash.
    #[inline]
    fn expected<'v>(&self, value: Value<'v>, row: u64) -> Value<'v> {
        if self.schema.numbers_rows { Value::unsigned(row) } else { value }
    }

    fn answer(&self, key: Key<'_>) -> Result<Answer<'a>> {
        let mut keys = Keys::default();
        keys.push(key);
        Ok(keys.answers(self.image)?[0])
    }

    #[cold]
    fn fault(&self, key: Key<'_>, expected: Value<'_>, answer: Answer<'_>) -> String {
        let problem = match (Value::of_answer(answer), expected) {
            (Value::None, _) => "is not in the file".into(),
            (found, Value::None) => format!("shares the number {found} with another key"),
            (found, _) => format!("should give {expected}, but the file gives {found}"),
        };
        format!("the key {} {problem}", quote(key.spelled(self.schema.key_type)))
    }

    fn name_wrong_row(&self, wrong: u64, input: &Input) -> Error {
        let found = search(input, |row, record| {
            let answer = || self.answer(record.key).ok();
            (row == wrong).then(|| {
                Some(self.fault(record.key, self.expected(record.value, row), answer()?))
            })?
        });
        found.unwrap_or_else(|| {
            anyhow!("row {wrong} (counting from 0) disagrees with the file; {FROM_FILES}")
        })
    }

    fn name_sharing_keys(&self, conflict: &retrieval::Conflict, input: &Input) -> Error {
        let mut first = None;
        let found = search(input, |_, record| {
            let answer @ Answer::Number(number) = self.answer(record.key).ok()? else {
                return None;
            };
            let digest = self.image.digest_of(&record.key);
            let is_second = conflict.is_over(&number) && *first.get_or_insert(digest) != digest;
            is_second.then(|| self.fault(record.key, Value::None, answer))
        });
        let number = String::from_utf8_lossy(conflict.key().unwrap_or_default());
        found.unwrap_or_else(|| {
            anyhow!("two keys of the input share the number {number}; {FROM_FILES}")
        })
    }
}

const FROM_FILES: &str = "a pipe cannot be read again, so verify from files to learn more";

/// Reads the input again, until `fault` has a message for a record. It is also given the record's row.
fn search(
    input: &Input,
    mut fault: impl FnMut(u64, &Record<'_>) -> Option<String>,
) -> Option<Error> {
    let (mut row, mut found) = (0, None);
    // A file that has changed since can only make the message less exact.
    _ = input.reread(|block| {
        block.visit(&mut |record| {
            if found.is_none() && record.gap.is_none() {
                found = fault(row, &record)
                    .map(|fault| anyhow!("{}: {fault}", block.place(record.line)));
            }
            row += 1;
        })?;
        Ok(found.is_none())
    });
    found
}

/// The records of one block.
#[derive(Default)]
struct Rows {
    /// The line of each, and its place among the rows of the block, which include kept blank lines.
    places: Vec<(u64, u64)>,
    count: u64,
    first_blank: Option<u64>,
    keys: Keys,
    numbers: Vec<(u64, NumberType)>,
    texts: Texts,
}

struct Checking<'a> {
    judge: &'a Judge<'a>,
    rows: Rows,
    feeder: Feeder<'a>,
}

impl Consumer for Checking<'_> {
    #[inline(always)]
    fn record(&mut self, record: Record<'_>) {
        self.rows.count += 1;
        if let Some(gap) = record.gap {
            self.rows.first_blank =
                self.rows.first_blank.or((gap == Gap::Blank).then_some(self.rows.count - 1));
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
        let Self { judge, rows: Rows { places, count, first_blank, keys, numbers, texts }, feeder } =
            self;
        for (index, answer) in keys.answers(judge.image)?.into_iter().enumerate() {
            let value = match judge.schema.values {
                Values::None => Value::None,
                Values::Labels => Value::Label(str::from_utf8(texts.get(index))?),
                Values::Bytes => Value::Bytes(texts.get(index)),
                _ => Value::Number(numbers[index].0, numbers[index].1),
            };
            let (line, place) = places[index];
            let (key, expected) = (keys.get(index), judge.expected(value, first_row + place));
            if !judge.enter(feeder, key, expected, answer, first_row + place)? {
                bail!("{}: {}", block.place(line), judge.fault(key, expected, answer));
            }
        }
        if let Some(place) = first_blank.take() {
            judge.first_blank.fetch_min(first_row + place, Ordering::Relaxed);
        }
        *count = 0;
        places.clear();
        keys.clear();
        numbers.clear();
        texts.clear();
        Ok(())
    }

    fn hand_in(&mut self, first_row: u64) -> Result<()> {
        Ok(self.feeder.hand_in(first_row)?)
    }
}

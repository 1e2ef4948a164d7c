//! `fusefn verify`

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use fuse_core::workers::lock;
use retrieval::raw::{self, Signature, Signer, Task, quote};
use retrieval::{Answer, Image, Info};

use super::common::{MOST_READERS, OnConflict, open};
use super::keys::Keys;
use super::owners::Owners;
use super::usage::usage;
use crate::input::{
    Block, Consumer, Input, InputOptions, Key, Record, Schema, Source, Texts, Value, Values,
};
use crate::messages::{Console, counted};
use crate::threads;

const EXAMPLES: &str = "\
Examples:
  fusefn verify prices.fuse
  fusefn verify prices.fuse prices.tsv";

/// Check a file's checksums and, given its input, every key's answer
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// A file that `build` made
    file: PathBuf,

    /// What it was built from, with the same input flags
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Which value of a repeated key the build kept
    #[arg(long, value_enum, default_value = "error")]
    on_conflict: OnConflict,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,

    #[command(flatten)]
    input: InputOptions,
}

impl Verify {
    pub fn run(self) -> Result<()> {
        if self.inputs.is_empty()
            && (self.input != InputOptions::default() || self.on_conflict != OnConflict::Error)
        {
            bail!(usage("these flags say how to read an input, and none is given"));
        }
        let image = open(&self.file)?;
        image.verify().map_err(|error| error.at(&self.file))?;
        let mut verdict = "ok: the checksums match".to_string();
        if !self.inputs.is_empty() {
            let rows = threads::run(self.threads, || self.check_answers(&image))?;
            verdict += &format!(
                ", and so do the answers for {} (the file has {})",
                counted(rows, "row"),
                counted(image.info().keys, "key")
            );
        }
        writeln!(io::stdout(), "{verdict}").context("standard output")
    }

    fn check_answers(&self, image: &Image) -> Result<u64> {
        let info = image.info();
        let schema = Schema::of_kind(info.kind, info.key_type, 64);
        self.input.check(schema).map_err(usage)?;
        let console = Console::new(true);
        let input =
            Input::new(Source::list(&self.inputs, &console.notes)?, self.input.clone(), schema);

        let (task, range) = (info.kind.facts().task, info.range.unwrap_or(0));
        let mut judge = Judge {
            image,
            owners: match task {
                Task::Membership | Task::Retrieval => None,
                Task::PerfectHash { .. } if input.can_be_read_again() => Some(Owners::taken(range)),
                Task::PerfectHash { .. } => Some(Owners::marked(range)),
            },
            doubts: (self.on_conflict != OnConflict::Error && task == Task::Retrieval)
                .then(Mutex::default),
            signer: Signer::new(info.seed),
            info,
        };
        let check = |judge: &Judge<'_>| {
            let reader = input.reader(&console.notes, console.reading(&input.sources));
            reader.consume(MOST_READERS, || Checking { judge, rows: Rows::default() })
        };
        let rows = check(&judge)?;
        if judge.owners.take_if(|owners| !owners.is_conclusive(rows)).is_some() {
            judge.owners = Some(Owners::marked(range));
            console.bar.reset();
            check(&judge)?;
        }
        judge.settle_doubts(&input, self.on_conflict, rows)?;
        Ok(rows)
    }
}

struct Judge<'a> {
    image: &'a Image,
    info: Info,
    signer: Signer,
    /// Only a perfect hash has these.
    owners: Option<Owners>,
    /// Under `--on-conflict first` or `last`, a row that disagrees may be one that the build passed over.
    /// These are the keys of such rows.
    doubts: Option<Mutex<HashMap<Signature, Verdict>>>,
}

/// What is wrong with the row that counts, once that row is known.
type Verdict = Option<Result<(), String>>;

impl Judge<'_> {
    /// What is wrong with an answer, if anything.
    #[inline]
    fn fault(
        &self,
        key: Key<'_>,
        value: Value<'_>,
        row: u64,
        answer: Answer<'_>,
    ) -> Option<String> {
        let is_index = self.info.kind.facts().values == raw::ValueSource::Rows;
        let expected = if is_index { Value::Number(row) } else { value };
        let found = match answer {
            Answer::Present => return None,
            Answer::Number(number) => Value::Number(number),
            Answer::Label(label) => Value::Label(label),
            _ => Value::None,
        };
        let problem = match (found, expected) {
            (Value::None, _) => "is not in the file".into(),
            (Value::Number(number), Value::None) => {
                if self
                    .owners
                    .as_ref()
                    .is_none_or(|owners| owners.claim(number, || key.sign(self.signer)))
                {
                    return None;
                }
                format!("shares the number {number} with another key")
            }
            _ if found == expected => return None,
            _ => format!("should give {expected}, but the file gives {found}"),
        };
        Some(format!("the key {} {problem}", quote(key.spelled(self.info.key_type))))
    }

    /// Reads the input again, to judge each doubtful key by its first or its last row alone.
    fn settle_doubts(&self, input: &Input, kept: OnConflict, rows: u64) -> Result<()> {
        let Some(doubts) = &self.doubts else { return Ok(()) };
        let mut doubts = lock(doubts);
        if doubts.is_empty() {
            return Ok(());
        }
        let mut row = 0;
        input.reread(|block| {
            block.visit(&mut |Record { line, key, value, is_blank }| {
                if let Some(verdict) = doubts.get_mut(&key.sign(self.signer)).filter(|_| !is_blank)
                    && (verdict.is_none() || kept == OnConflict::Last)
                {
                    let answer = match key {
                        Key::Bytes(bytes) => self.image.answer(bytes),
                        Key::Integer(number) => self.image.answer(number),
                    };
                    let fault = self.fault(key, value, row, answer.unwrap_or_default());
                    *verdict =
                        Some(fault.map_or(Ok(()), |fault| {
                            Err(format!("{}: {fault}", block.place(line)))
                        }));
                }
                row += 1;
            })?;
            Ok(true)
        })?;
        ensure!(
            row == rows,
            "some rows disagree with the file; to tell whether they are repeats, verify from files, not a pipe"
        );
        match doubts.values().flatten().filter_map(|verdict| verdict.as_ref().err()).min() {
            Some(fault) => bail!("{fault}"),
            None => Ok(()),
        }
    }
}

/// The records of one block.
#[derive(Default)]
struct Rows {
    /// The line of each, and its place among the rows of the block, which include kept blank lines.
    places: Vec<(u64, u64)>,
    count: u64,
    keys: Keys,
    numbers: Vec<u64>,
    labels: Texts,
}

struct Checking<'a> {
    judge: &'a Judge<'a>,
    rows: Rows,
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
            Value::Number(number) => self.rows.numbers.push(number),
            Value::Label(label) => self.rows.labels.push(label.as_bytes()),
        }
    }

    fn end_block(&mut self, block: &Block, first_row: u64) -> Result<()> {
        let (judge, Rows { places, count, keys, numbers, labels }) = (self.judge, &mut self.rows);
        let values = Values::of(judge.info.kind, 64);
        for (index, answer) in keys.answers(judge.image)?.into_iter().enumerate() {
            let value = match values {
                Values::None => Value::None,
                Values::Numbers(_) => Value::Number(numbers[index]),
                Values::Labels => Value::Label(str::from_utf8(labels.get(index))?),
            };
            let key = keys.get(index);
            match (judge.fault(key, value, first_row + places[index].1, answer), &judge.doubts) {
                (None, _) => {}
                (Some(fault), None) => bail!("{}: {fault}", block.place(places[index].0)),
                (Some(_), Some(doubts)) => {
                    lock(doubts).insert(key.sign(judge.signer), None);
                }
            }
        }
        *count = 0;
        places.clear();
        keys.clear();
        numbers.clear();
        labels.clear();
        Ok(())
    }
}

//! Tables in Markdown, and the plot.

use serde::Serialize;
use serde_json::{Value, json};

use crate::measure::median;
use crate::plot::Plot;
use crate::race::{Race, Row};

pub fn print_table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
    let header: Vec<String> = header.iter().map(|&title| title.into()).collect();
    let rows = Vec::from_iter([header].into_iter().chain(rows));
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0).max(3);
    let print = |row: &[String]| {
        let cell = |(column, text): (usize, &String)| match column {
            0 => format!("{text:<0$}", width(0)),
            _ => format!("{text:>0$}", width(column)),
        };
        println!("| {} |", Vec::from_iter(row.iter().enumerate().map(cell)).join(" | "));
    };
    print(&rows[0]);
    let rule = |column: usize| "-".repeat(width(column) - 1) + if column == 0 { "-" } else { ":" };
    print(&Vec::from_iter((0..rows[0].len()).map(rule)));
    rows[1..].iter().for_each(|row| print(row));
    println!();
}

/// A row of a suite that is no race: a sample for each round, in each column.
#[derive(Serialize)]
pub struct Samples {
    pub name: String,
    pub columns: Vec<Vec<f64>>,
}

impl Samples {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), columns: Vec::new() }
    }

    pub fn push<const N: usize>(&mut self, round: [f64; N]) {
        self.columns.resize(N, Vec::new());
        self.columns.iter_mut().zip(round).for_each(|(column, sample)| column.push(sample));
    }
}

/// Prints the medians, and returns all samples as JSON.
pub fn print_samples(title: String, header: &[&str], rows: &[Samples]) -> Value {
    println!("{title}\n");
    let cells = |row: &Samples| {
        [row.name.clone()]
            .into_iter()
            .chain(row.columns.iter().map(|column| figure(column)))
            .collect()
    };
    print_table(&[&[""], header].concat(), rows.iter().map(cells));
    json!({ "suite": title, "columns": header, "rows": rows })
}

/// Prints the median of the ratios within each round.
pub fn print_ratio(name: &str, top: &[f64], bottom: &[f64]) {
    let ratios = Vec::from_iter(top.iter().zip(bottom).map(|(top, bottom)| top / bottom));
    println!("{name}: {:.2}\n", median(&ratios).unwrap_or(f64::NAN));
}

/// The space of each function or perfect hash against its times, as SVG.
pub fn plot(race: &Race) -> anyhow::Result<String> {
    let titles =
        ["Build, one thread", "One query at a time", "Many queries: a batch, or else a loop"];
    let is_perfect = race.suite == "perfect";
    let space = if is_perfect { "bits a key" } else { "overhead, %" };
    let mut plots =
        titles.map(|title| Plot::new(title, [space, "ns a key"]).logarithmic([false, true]));
    let limit = |row: &&Row| row.name.starts_with("bare") || row.name.contains("separate");
    let is_other_kind = |row: &Row| {
        ["Filter", "pleat", "Phf", "not minimal"].iter().any(|kind| row.name.contains(kind))
    };
    for row in race.rows.iter().filter(|row| !limit(row) && !is_other_kind(row)) {
        let many = if row.batch.is_empty() { &row.single } else { &row.batch };
        for (plot, samples) in plots.iter_mut().zip([&row.build_1_thread, &row.single, many]) {
            plot.add(
                &row.name,
                if is_perfect { row.bits_per_key } else { 12.5 * row.bits_per_key - 100.0 },
                median(samples).unwrap_or(f64::NAN),
            );
        }
    }
    crate::plot::svg(&plots)
}

/// The median, or nothing.
pub fn figure(samples: &[f64]) -> String {
    median(samples).map_or(String::new(), |median| format!("{median:.1}"))
}

pub fn print_race(race: &Race) {
    println!("{}, {} {} keys\n", race.suite, race.keys, race.key_type);
    let cells = |row: &Row| {
        let bits = format!("{:.4}", row.bits_per_key);
        let figures = [
            &row.build_1_thread,
            &row.build_2_threads,
            &row.peak_bytes_per_key,
            &row.single,
            &row.batch,
        ];
        [row.name.clone(), bits].into_iter().chain(figures.map(|samples| figure(samples))).collect()
    };
    let header = ["", "bits/key", "build ns", "2 threads", "peak B/key", "get ns", "batch ns"];
    print_table(&header, race.rows.iter().map(cells));
    let ratios = Vec::from_iter(RATIOS.iter().filter_map(|ratio| ratio.of(race)));
    if !ratios.is_empty() {
        print_table(&["ratio of times", "median"], ratios);
    }
}

/// One measurement of the rows whose names start with one of some texts, with "or" between them.
/// Of several rows, the best counts.
struct Side(&'static str, &'static str);

impl Side {
    fn samples<'a>(&self, race: &'a Race) -> Option<&'a [f64]> {
        let column = |row: &'a Row| match self.1 {
            "build" => &row.build_1_thread[..],
            "build on 2 threads" => &row.build_2_threads,
            "get" => &row.single,
            _ => &row.batch,
        };
        let is_named = |row: &&Row| self.0.split(" or ").any(|start| row.name.starts_with(start));
        let all = race.rows.iter().filter(is_named).map(column);
        let medians = all.filter_map(|samples| Some((median(samples)?, samples)));
        medians.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, samples)| samples)
    }
}

struct Ratio(Side, Side);

impl Ratio {
    /// The median of the ratios within each round, so that a slow spell hits both sides.
    fn of(&self, race: &Race) -> Option<Vec<String>> {
        let Self(top, bottom) = self;
        let rounds = top.samples(race)?.iter().zip(bottom.samples(race)?);
        let ratio = median(&Vec::from_iter(rounds.map(|(top, bottom)| top / bottom)))?;
        Some(vec![
            format!("{} {} / {} {}", top.0, top.1, bottom.0, bottom.1),
            format!("{ratio:.2}"),
        ])
    }
}

const RATIOS: &[Ratio] = &[
    Ratio(Side("fusefn balanced", "build"), Side("xorf", "build")),
    Ratio(Side("fusefn balanced", "build"), Side("sux VFunc", "build")),
    Ratio(Side("fusefn balanced", "build"), Side("fusefn balanced", "build on 2 threads")),
    Ratio(Side("two separate", "build"), Side("two separate", "build on 2 threads")),
    Ratio(Side("fusefn balanced", "build"), Side("ten separate", "build")),
    Ratio(Side("fusefn fast", "get"), Side("sux VFunc", "get")),
    Ratio(Side("fusefn balanced", "get"), Side("sux VFunc", "get")),
    Ratio(Side("fusefn balanced", "batch"), Side("sux VFunc", "get")),
    Ratio(Side("fusefn Filter fast", "build"), Side("xorf", "build")),
    Ratio(Side("fusefn Filter balanced", "build"), Side("xorf", "build")),
    Ratio(Side("fusefn Filter fast", "get"), Side("xorf", "get")),
    Ratio(Side("fusefn Filter compact", "build"), Side("pleat", "build")),
    Ratio(Side("fusefn Filter compact", "get"), Side("pleat", "get")),
    Ratio(Side("1 bit, fast", "get"), Side("1 bit, sux", "get")),
    Ratio(Side("1 bit, balanced", "get"), Side("1 bit, sux", "get")),
    Ratio(Side("20 bits, fast", "get"), Side("20 bits, sux", "get")),
    Ratio(Side("20 bits, balanced", "get"), Side("20 bits, sux", "get")),
    Ratio(Side("fusefn balanced", "batch"), Side("bare", "batch")),
    Ratio(Side("fusefn compact", "build"), Side("xorf", "build")),
    Ratio(Side("fusefn compact", "build"), Side("fusefn compact", "build on 2 threads")),
    Ratio(Side("fusefn compact", "get"), Side("sux VFunc", "get")),
    Ratio(Side("fusefn compact", "batch"), Side("fusefn arity 5", "batch")),
    Ratio(Side("fusefn coded", "build"), Side("fusefn plain", "build")),
    Ratio(Side("fusefn coded", "get"), Side("fusefn plain", "get")),
    Ratio(Side("fusefn Mphf balanced", "build"), Side("sux PHastR default", "build")),
    Ratio(
        Side("fusefn Mphf balanced", "build"),
        Side("fusefn Mphf balanced", "build on 2 threads"),
    ),
    Ratio(Side("fusefn Mphf balanced", "get"), Side("sux PHastR default", "get")),
    Ratio(Side("fusefn Mphf balanced", "batch"), Side("lexindex or ptr_hash default", "batch")),
    Ratio(Side("fusefn Mphf fast", "get"), Side("ptr_hash default", "get")),
    Ratio(Side("fusefn Hashed Mphf balanced", "get"), Side("lexindex", "get")),
    Ratio(Side("fusefn Hashed Mphf balanced", "get"), Side("ptr_hash default", "get")),
    Ratio(Side("fusefn Hashed Mphf fast", "get"), Side("ptr_hash default", "get")),
    Ratio(
        Side("fusefn Hashed Mphf balanced", "batch"),
        Side("lexindex or ptr_hash default", "batch"),
    ),
    Ratio(Side("fusefn Mphf balanced", "build"), Side("lexindex", "build")),
    Ratio(Side("fusefn Mphf compact", "build"), Side("sux PHastR default", "build")),
    Ratio(Side("fusefn Phf fast", "get"), Side("fusefn Mphf fast", "get")),
    Ratio(Side("fusefn Phf balanced", "get"), Side("fusefn Mphf balanced", "get")),
    Ratio(Side("fusefn Phf compact", "get"), Side("fusefn Mphf compact", "get")),
];

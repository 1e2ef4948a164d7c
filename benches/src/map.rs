//! The exact map beside cdb. It needs Debian's `tinycdb`, and `eatmydata`, which keeps both builds from syncing.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use fuse_core::random::{Random, mix};
use retrieval::Map;
use serde_json::{Value, json};

use crate::measure::time;
use crate::program::{self, COLUMNS};
use crate::report::{Samples, print_ratio, print_samples};

const QUERIES: usize = 1 << 20;

/// 21 bytes.
fn key(number: u64) -> String {
    format!("user:{:016x}", mix(number))
}

/// From 30 to 78 bytes.
fn value(number: u64) -> String {
    format!("{number:0width$}", width = 30 + mix(!number) as usize % 49)
}

pub fn run(keys: usize, rounds: usize) -> Result<Value> {
    let (program, folder) = (program::program()?, tempfile::tempdir()?);
    let create = |name: &str| File::create(folder.path().join(name)).map(BufWriter::new);
    let (mut table, mut records, mut payload) = (create("in.tsv")?, create("in.cdb")?, 0);
    for (key, value) in (0..keys as u64).map(|number| (key(number), value(number))) {
        writeln!(table, "{key}\t{value}")?;
        writeln!(records, "+{},{}:{key}->{value}", key.len(), value.len())?;
        payload += (key.len() + value.len()) as u64;
    }
    writeln!(records)?;
    [table, records].into_iter().try_for_each(|file| file.into_inner()?.sync_all())?;

    let builds = [
        (&*program, "build map in.tsv --quiet --memory 256M -o map", "map"),
        (Path::new("cdb"), "-c cdb in.cdb", "cdb"),
    ];
    let mut rows = ["fusefn build map", "cdb -c"].map(Samples::new);
    for _ in 0..rounds {
        for ((program, arguments, output), row) in builds.iter().zip(&mut rows) {
            let (mut command, output) = (Command::new("eatmydata"), folder.path().join(output));
            command.arg(program).args(arguments.split(' ')).current_dir(&folder);
            _ = std::fs::remove_file(&output);
            let [seconds, nanos, peak] = program::run(&mut command, keys, |_| Ok(()))?;
            // The next build is not to wait for this one's pages.
            let file = File::open(output)?;
            file.sync_all()?;
            row.push([
                seconds,
                nanos,
                peak,
                (file.metadata()?.len() - payload) as f64 / keys as f64,
            ]);
        }
    }
    let columns = [&COLUMNS[..], &["more bytes/entry"]].concat();
    let builds = print_samples(format!("map, {keys} entries"), &columns, &rows);
    print_ratio("build / cdb", &rows[0].columns[0], &rows[1].columns[0]);
    Ok(json!([builds, queries(folder.path(), keys, rounds)?]))
}

/// Each query reads the last byte of its value.
fn queries(folder: &Path, keys: usize, rounds: usize) -> Result<Value> {
    // SAFETY: nothing writes to the file.
    let (map, cdb) =
        (unsafe { Map::<str>::mmap(folder.join("map"))? }, cdb2::CDB::open(folder.join("cdb"))?);
    let last =
        |value: Option<&[u8]>| value.and_then(<[u8]>::last).map_or(0, |&byte| u64::from(byte));
    let get = |keys: &[&str]| keys.iter().map(|key| last(map.get(key))).sum();
    let get_many = |keys: &[&str]| {
        let mut values = [None; 256];
        let batch = |keys: &[&str]| {
            map.get_many(keys, &mut values);
            values.into_iter().map(last).sum::<u64>()
        };
        keys.chunks(256).map(batch).sum()
    };
    let peer = |keys: &[&str]| {
        keys.iter().map(|key| last(cdb.get(key.as_bytes()).and_then(Result::ok).as_deref())).sum()
    };
    type Ask<'a> = &'a dyn Fn(&[&str]) -> u64;
    let (ways, mut random): ([Ask<'_>; 3], _) = ([&get, &get_many, &peer], Random::new(1));
    let mut rows = ["Map, get", "Map, get_many", "cdb2"].map(Samples::new);
    // The first round only maps the pages.
    for round in 0..=3 * rounds {
        let numbers = Vec::from_iter((0..QUERIES).map(|_| random.below(keys) as u64));
        let expected =
            numbers.iter().map(|&number| last(Some(value(number).as_bytes()))).sum::<u64>();
        let texts = [0, keys as u64].map(|offset| {
            String::from_iter(numbers.iter().map(|number| key(offset + number) + "\n"))
        });
        let asked = texts.each_ref().map(|text| Vec::from_iter(text.lines()));
        for (ask, row) in ways.iter().zip(&mut rows) {
            let [hit, miss] = asked.each_ref().map(|keys| time(QUERIES, || ask(keys)));
            ensure!((hit.0, miss.0) == (expected, 0), "{} is wrong", row.name);
            if round > 0 {
                row.push([hit.1, miss.1]);
            }
        }
    }
    let result =
        print_samples(format!("map queries, {keys} entries"), &["hit ns", "miss ns"], &rows);
    for (name, top, bottom, column) in [
        ("hit / cdb2", 0, 2, 0),
        ("miss / cdb2", 0, 2, 1),
        ("get_many / get", 1, 0, 0),
        ("get_many / cdb2", 1, 2, 0),
    ] {
        print_ratio(name, &rows[top].columns[column], &rows[bottom].columns[column]);
    }
    Ok(result)
}

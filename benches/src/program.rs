//! The `fusefn` program as a whole process. Its files go in the system's folder for temporary ones.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use dsi_progress_logger::no_logs;
use fuse_core::random::mix;
use serde_json::Value;
use sux::func::{VBuilder, VFunc};
use sux::utils::{FromSlice, LineLender};

use crate::keys::{value, write_url};
use crate::measure::reset_peak;
use crate::report::{Samples, print_ratio, print_samples};

pub const COLUMNS: [&str; 3] = ["seconds", "ns/key", "peak MiB"];

/// Builds the program as `cargo install` would.
pub fn program() -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let build = ["build", "--quiet", "--release", "-p", "fusefn", "--target-dir", "target"];
    ensure!(Command::new(env!("CARGO")).args(build).current_dir(&root).status()?.success());
    Ok(root.join("target/release/fusefn"))
}

/// Runs a command on `keys` keys, while `feed` writes its input. Returns the [`COLUMNS`].
pub fn run(
    command: &mut Command,
    keys: usize,
    feed: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<[f64; 3]> {
    // A child starts with our peak as its own.
    reset_peak();
    let clock = Instant::now();
    command.stdin(Stdio::piped()).stdout(Stdio::null());
    let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    feed(&mut child.stdin.take().expect("a pipe"))?;
    let mut status = 0;
    // SAFETY: zeros are a valid `rusage`, and both pointers are to live variables.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    ensure!(status == 0, "{command:?} failed");
    let seconds = clock.elapsed().as_secs_f64();
    Ok([seconds, 1e9 * seconds / keys as f64, usage.ru_maxrss as f64 / 1024.0])
}

/// sux gets the easier job: a file of keys alone, its values in memory, and nothing to save.
pub fn sux_stream(path: &Path, keys: usize) -> Result<()> {
    let values = Vec::from_iter((0..keys as u64).map(value));
    let builder = VBuilder::default().max_num_threads(2).expected_num_keys(keys);
    let lines = LineLender::from_path(path)?;
    let function = <VFunc<str, Box<[u8]>>>::try_new_with_builder(
        lines,
        FromSlice::new(&values),
        builder,
        no_logs![],
    )?;
    ensure!(function.len() == keys);
    Ok(())
}

pub fn beside_sux(keys: usize, rounds: usize) -> Result<Value> {
    let (program, folder) = (program()?, tempfile::tempdir()?);
    let create = |name: &str| File::create(folder.path().join(name)).map(BufWriter::new);
    let (mut table, mut list, mut url) = (create("urls.tsv")?, create("urls.txt")?, String::new());
    for number in 0..keys as u64 {
        url.clear();
        write_url(&mut url, number);
        writeln!(table, "{url}\t{}", value(number))?;
        writeln!(list, "{url}")?;
    }
    [table, list].into_iter().try_for_each(|file| file.into_inner()?.sync_all())?;

    let mut commands = [Command::new(&program), Command::new(std::env::current_exe()?)];
    commands[0].args("build function urls.tsv -o urls.fuse --threads 2 --quiet".split(' '));
    commands[1].args(["--sux-stream", "urls.txt", "--keys", &keys.to_string()]);
    let mut rows = ["fusefn build", "sux, streaming"].map(Samples::new);
    for _ in 0..rounds {
        for (command, row) in commands.iter_mut().zip(&mut rows) {
            row.push(run(command.current_dir(&folder), keys, |_| Ok(()))?);
        }
    }
    run(
        Command::new(program).args(["verify", "urls.fuse", "urls.tsv"]).current_dir(&folder),
        keys,
        |_| Ok(()),
    )?;
    let result = print_samples(format!("program, {keys} URLs"), &COLUMNS, &rows);
    print_ratio("sux / fusefn", &rows[1].columns[0], &rows[0].columns[0]);
    Ok(result)
}

/// Checks that every budget gives the same file, and that it gives every key its value.
pub fn bounded(keys: usize, rounds: usize) -> Result<Value> {
    let (program, folder) = (program()?, tempfile::tempdir()?);
    let records = |pipe: &mut dyn Write| {
        let mut block = [[0; 9]; 1 << 13];
        for first in (0..keys).step_by(block.len()) {
            let block = &mut block[..(1 << 13).min(keys - first)];
            for (record, number) in block.iter_mut().zip(first as u64..) {
                record[..8].copy_from_slice(&mix(number).to_le_bytes());
                record[8] = value(number);
            }
            pipe.write_all(block.as_flattened())?;
        }
        Ok(())
    };
    let piped = |arguments: &str| {
        let arguments = arguments.split(' ').chain("- --format u64le --value-bytes 1".split(' '));
        run(Command::new(&program).args(arguments).current_dir(&folder), keys, records)
    };
    let budgets = ["1T", "2G", "256M"];
    let mut rows = budgets.map(|budget| Samples::new(format!("--memory {budget}")));
    for _ in 0..rounds {
        for (budget, row) in budgets.iter().zip(&mut rows) {
            row.push(piped(&format!("build function --quiet --memory {budget} -o {budget}"))?);
        }
    }
    for budget in budgets {
        ensure!(
            Command::new("cmp").args([budgets[0], budget]).current_dir(&folder).status()?.success()
        );
    }
    piped("verify 2G")?;
    Ok(print_samples(format!("bounded, {keys} u64 keys from a pipe"), &COLUMNS, &rows))
}

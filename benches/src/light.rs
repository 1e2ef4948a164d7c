//! What it costs to only ask a file: compile time, code, and the way from bytes to a first answer.

use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;
use xorf::{BinaryFuse8, BinaryFuse8Ref, DmaSerializable, Filter, FilterRef};

use crate::allocator::allocations;
use crate::keys::integers;
use crate::measure::time;
use crate::report::{Samples, print_ratio, print_samples};

/// Opens a filter of 1,000 keys and asks it once, again and again.
pub fn opening(rounds: usize) -> Result<Value> {
    let keys = integers(&mut (0..1000));
    let (ours, theirs) = (retrieval::Filter::build(&keys)?, BinaryFuse8::try_from(&keys));
    let (ours, theirs) = (ours.as_bytes(), theirs.map_err(anyhow::Error::msg)?);
    let mut descriptor = [0; BinaryFuse8::DESCRIPTOR_LEN];
    theirs.dma_copy_descriptor_to(&mut descriptor);
    let cells = theirs.dma_fingerprints();

    let mut rows = ["fusefn-query", "fusefn-retrieval", "xorf from_dma"].map(Samples::new);
    for _ in 0..5 * rounds {
        rows[0].push(each(&keys, |key| {
            fusefn_query::Filter::from_slice(black_box(ours)).is_ok_and(|it| it.contains(key))
        }));
        rows[1].push(each(&keys, |key| {
            retrieval::Filter::from_slice(black_box(ours)).is_ok_and(|it| it.contains(key))
        }));
        rows[2].push(each(&keys, |key| {
            BinaryFuse8Ref::from_dma(black_box(&descriptor), black_box(cells)).contains(key)
        }));
    }
    let result = print_samples("from bytes to one answer".into(), &["ns", "allocations"], &rows);
    for row in &rows[..2] {
        print_ratio(&format!("{} / xorf", row.name), &row.columns[0], &rows[2].columns[0]);
    }
    Ok(result)
}

/// The nanoseconds and the allocations of one call.
#[inline(never)]
fn each(keys: &[u64], contains: impl Fn(&u64) -> bool) -> [f64; 2] {
    const CALLS: usize = 200_000;
    let before = allocations();
    let (found, nanos) =
        time(CALLS, || keys.iter().cycle().take(CALLS).filter(|key| contains(key)).count());
    assert_eq!(found, CALLS);
    [nanos, (allocations() - before) / CALLS as f64]
}

/// A program that prints the price of a fruit. `answer` is its code, given the `bytes` of a file and the `key`.
struct Program {
    name: &'static str,
    manifest: &'static str,
    answer: &'static str,
    build_script: Option<&'static str>,
}

const PROGRAMS: [Program; 4] = [
    Program {
        name: "no library",
        manifest: "",
        answer: "bytes.len() + key.len()",
        build_script: None,
    },
    Program {
        name: "phf with phf_codegen",
        manifest: "dependencies.phf = '0.14'\nbuild-dependencies.phf_codegen = '0.14'",
        answer: r#"bytes.len() + { static MAP: phf::Map<&str, usize> = include!(concat!(env!("OUT_DIR"), "/map")); MAP[key] }"#,
        build_script: Some(
            r#"let map = phf_codegen::Map::new().entry("apple", "3").entry("pear", "5").build().to_string();
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/map", map).unwrap()"#,
        ),
    },
    Program {
        name: "fusefn-query",
        manifest: "dependencies.fusefn-query.path = 'CRATES/query'",
        answer: "fusefn_query::Function::<str>::from_slice(&bytes).unwrap().get(key)",
        build_script: None,
    },
    Program {
        name: "fusefn-retrieval, no features",
        manifest: "dependencies.fusefn-retrieval = { path = 'CRATES/retrieval', default-features = false }",
        answer: "retrieval::Function::<str, _>::from_slice(&bytes).unwrap().get(key)",
        build_script: None,
    },
];

/// Compiles each program from nothing, with plain release flags, and strips it.
pub fn compiling(rounds: usize) -> Result<Value> {
    let mut rows = PROGRAMS.each_ref().map(|program| Samples::new(program.name));
    for _ in 0..rounds {
        let mut bare = None;
        for (program, row) in PROGRAMS.iter().zip(&mut rows) {
            let (seconds, bytes) = program.compile(tempfile::tempdir()?.path())?;
            row.push([seconds, (bytes - *bare.get_or_insert(bytes)) / 1000.0]);
        }
    }
    let result = print_samples("a program that asks".into(), &["compile s", "KB added"], &rows);
    for row in &rows[2..] {
        print_ratio(&format!("{} / phf", row.name), &row.columns[0], &rows[1].columns[0]);
    }
    Ok(result)
}

impl Program {
    /// Returns the seconds that it took, and the bytes of the program.
    fn compile(&self, folder: &Path) -> Result<(f64, f64)> {
        let manifest = format!(
            "package = {{ name = 'asks', edition = '2024' }}\nprofile.release.strip = true\n{}",
            self.manifest.replace("CRATES", concat!(env!("CARGO_MANIFEST_DIR"), "/../crates"))
        );
        let main = format!(
            r#"fn main() {{
                let arguments = Vec::from_iter(std::env::args());
                let (bytes, key) = (std::fs::read(&arguments[1]).unwrap(), &*arguments[2]);
                println!("{{}}", {});
            }}"#,
            self.answer
        );
        fs::create_dir(folder.join("src"))?;
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::write(folder.join("src/main.rs"), main)?;
        if let Some(script) = self.build_script {
            fs::write(folder.join("build.rs"), format!("fn main() {{ {script} }}"))?;
        }
        let cargo = |arguments: &[&str]| {
            let mut command = Command::new("cargo");
            command.args(arguments).current_dir(folder).env("CARGO_TARGET_DIR", "target");
            ensure!(command.status()?.success(), "{} does not compile", self.name);
            Ok(())
        };
        cargo(&["fetch", "--quiet"])?;
        let (outcome, nanos) = time(1, || cargo(&["build", "--quiet", "--release", "--offline"]));
        outcome?;
        Ok((nanos / 1e9, fs::metadata(folder.join("target/release/asks"))?.len() as f64))
    }
}

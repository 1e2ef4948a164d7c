//! Building from the k-mers of a genome, beside building from as many binary keys.

use std::process::Command;

use anyhow::Result;
use fuse_core::random::mix;
use serde_json::Value;

use crate::program::{self, COLUMNS};
use crate::report::{Samples, print_ratio, print_samples};

pub fn run(keys: usize, rounds: usize) -> Result<Value> {
    let (program, folder) = (program::program()?, tempfile::tempdir()?);
    let mut genome = Vec::from(b">random\n");
    for at in 0..keys as u64 {
        genome.push(b"ACGT"[mix(at) as usize % 4]);
        genome.extend((at % 60 == 59).then_some(b'\n'));
    }
    std::fs::write(folder.path().join("genome.fa"), genome)?;
    std::fs::write(
        folder.path().join("keys"),
        Vec::from_iter((0..keys as u64).flat_map(|key| mix(key).to_le_bytes())),
    )?;

    let inputs = ["keys --format u64le", "genome.fa --kmer 31", "genome.fa --kmer 63"];
    let mut rows = inputs.map(Samples::new);
    for _ in 0..rounds {
        for (input, row) in inputs.iter().zip(&mut rows) {
            let mut command = Command::new(&program);
            command
                .args(format!("build mphf {input} --quiet -o out").split(' '))
                .current_dir(&folder);
            row.push(program::run(&mut command, keys, |_| Ok(()))?);
        }
    }
    let result = print_samples(format!("k-mers, {keys} keys"), &COLUMNS, &rows);
    for row in &rows[1..] {
        print_ratio(&format!("{} / u64le", row.name), &row.columns[0], &rows[0].columns[0]);
    }
    Ok(result)
}

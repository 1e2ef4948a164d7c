//! Builds the table that src/lib.rs compiles in.

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let prices = retrieval::Map::build([("apple", "0.30"), ("pear", "0.50"), ("fig", "1.20")])?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("prices.fuse"), prices.as_bytes())?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}

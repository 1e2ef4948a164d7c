//! Adds the files that testdata/golden lacks. It never replaces one.
//!
//! `cargo run -p fusefn-retrieval --example golden testdata/golden/v1`

mod contents;
mod layouts;

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder")?);
    std::fs::create_dir_all(&folder)?;
    layouts::add(&folder)?;
    contents::add(&folder)
}

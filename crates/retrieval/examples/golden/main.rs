//! Adds the files that testdata/golden lacks. It never replaces one.
//!
//! `cargo run -p fusefn-retrieval --example golden testdata/golden`
//!
//! It writes only the newest format version, so a new case belongs in the folder of that.

mod contents;
mod layouts;
mod trailers;

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder")?);
    let [first, second] = ["v1", "v2"].map(|version| folder.join(version));
    [&first, &second].into_iter().try_for_each(std::fs::create_dir_all)?;
    layouts::add(&first)?;
    contents::add(&first)?;
    trailers::add(&second)
}

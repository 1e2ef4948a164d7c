//! Copies its input, with letters and their accents joined: `ls | cargo run -p fusefn-compiled-in`

use std::io::{self, Write};

fn main() -> io::Result<()> {
    for line in io::stdin().lines() {
        writeln!(io::stdout(), "{}", String::from_iter(fusefn_compiled_in::compose(&line?)))?;
    }
    Ok(())
}

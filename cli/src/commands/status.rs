//! How the program ends after an error.

use std::io;

use anyhow::Error;

use super::usage::Usage;
use crate::messages::say;

/// The status for bad data or I/O.
pub const FAILURE: u8 = 1;

/// Prints an error, and returns the exit status: 2 for bad usage, and otherwise `failure`.
pub fn report(error: &Error, failure: u8) -> u8 {
    // Whoever closed the pipe, as `head` does, has all the answers that they want.
    if error
        .downcast_ref()
        .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return 0;
    }
    say(&format!("error: {error:#}"));
    if error.is::<Usage>() { 2 } else { failure }
}

/// As [`report`], but ends the program at once. Another thread may be waiting for input that never comes.
pub fn exit(error: &Error, failure: u8) -> ! {
    std::process::exit(report(error, failure).into())
}

//! Parsing the command line, where clap by itself would mislead.

use std::ffi::{OsStr, OsString};

use clap::Parser;
use clap::error::ErrorKind;
use retrieval::raw::quote;

use crate::commands::usage::{Usage, usage};
use crate::messages::printable;

/// Returns the arguments. After a mistake that clap explains well, or after printing the help, it exits.
pub fn parse<T: Parser>() -> Result<T, Usage> {
    let words = Vec::from_iter(std::env::args_os());
    let error = match T::try_parse_from(&words) {
        Ok(arguments) => return Ok(arguments),
        Err(error) => error,
    };
    // Clap takes `-hot-dog` for `-h` and more flags, and `-0x10` for `-0` and more.
    let is_query = words.get(1).is_some_and(|word| word == "query");
    let is_misread =
        is_query || matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion);
    let mut flags = words.iter().skip(1).take_while(|&word| word != "--");
    if let Some(word) = flags.find(|word| is_misread && is_dashed_word(word, is_query)) {
        let word = quote(word.as_encoded_bytes());
        return Err(usage(format!(
            "{word} is not a flag; if it is a key or a file, put -- before it"
        )));
    }
    // Clap quotes arguments as they are, so its message is made again from ones that are safe to print.
    let safe = words.iter().map(|word| OsString::from(printable(&word.to_string_lossy())));
    match T::try_parse_from(safe) {
        Err(error) => error.exit(),
        Ok(_) => Err(usage(
            error.to_string().trim_start_matches("error: ").lines().next().unwrap_or_default(),
        )),
    }
}

/// Whether a word has one dash, and is neither a short flag nor a negative whole number.
fn is_dashed_word(word: &OsStr, is_query: bool) -> bool {
    match word.as_encoded_bytes() {
        [b'-', b'-', ..] | [b'-', b'h' | b'd'] => false,
        [b'-', b'd', delimiter] if !delimiter.is_ascii_alphanumeric() => false,
        [b'-', b'h' | b'V', _, ..] => true,
        [b'-', rest @ ..] => is_query && !rest.iter().all(u8::is_ascii_digit),
        _ => false,
    }
}

//! The options of a build, set by name. A new option then needs no new function or struct in the header.

use std::ffi::CStr;
use std::str::FromStr;

use retrieval::raw::quote;
use retrieval::{OnConflict, Options, Profile};

use crate::guard::{Result, as_path};

#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) options: Options,
    /// Zero stands for one a core.
    pub(crate) threads: u16,
}

impl Settings {
    pub(crate) fn set(&mut self, name: &CStr, value: &CStr) -> Result<()> {
        let (name, text) = (&*name.to_string_lossy(), &*value.to_string_lossy());
        let options = self.options.clone();
        self.options = match name {
            "bits" => options.bits(number(name, text)?),
            "fpr" => options.false_positive_rate(number(name, text)?),
            "check_bits" => options.check_bits(number(name, text)?),
            "profile" => options.profile(choose(name, text, &Profile::NAMED)?),
            "arity" => options.arity(number(name, text)?),
            "kmer" => options.kmer(number(name, text)?),
            "seed" => options.seed(number(name, text)?),
            "on_conflict" => options.on_conflict(choose(name, text, &OnConflict::NAMED)?),
            "memory" => options.memory(number(name, text)?),
            "temp_dir" => options.temp_dir(as_path(value)?),
            "threads" => {
                self.threads = number(name, text)?;
                options
            }
            _ => return Err(format!("there is no option {}", quote(name)).into()),
        };
        Ok(())
    }
}

fn number<T: FromStr<Err: std::fmt::Display>>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|why| format!("{name} takes a number, not {}: {why}", quote(text)).into())
}

fn choose<T: Copy>(name: &str, text: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1);
    found.ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        format!("{name} is one of {names}, not {}", quote(text)).into()
    })
}

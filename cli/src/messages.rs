//! Everything that goes to standard error: messages and the progress bar.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::input::{Notes, Source};

/// Whether a terminal would obey a character, or let it reorder the text around it.
pub fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text with its control characters, which a file's name may have, escaped.
pub fn printable(text: &str) -> String {
    let mut line = String::new();
    for letter in text.chars() {
        if is_control(letter) { line.extend(letter.escape_default()) } else { line.push(letter) }
    }
    line
}

/// Prints one line.
pub fn say(message: &str) {
    // There is nowhere left to report a failure.
    _ = writeln!(io::stderr(), "{}", printable(message));
}

/// A progress bar, which shows only on a terminal, and notes that keep clear of it.
pub struct Console {
    pub bar: ProgressBar,
    pub notes: Notes,
}

impl Console {
    pub fn new(show_progress: bool) -> Self {
        let bar = if show_progress { ProgressBar::no_length() } else { ProgressBar::hidden() };
        let bar = bar.with_style(style("")).with_finish(ProgressFinish::AndClear);
        let shared = bar.clone();
        Self { bar, notes: Notes::new(move |message| shared.suspend(|| say(message))) }
    }

    /// Sets the bar up to count the bytes of `sources`, and returns it.
    pub fn reading(&self, sources: &[Source]) -> ProgressBar {
        match sources.iter().map(|source| source.length).sum() {
            Some(total) => {
                self.bar.set_length(total);
                self.bar
                    .set_style(style("reading  {wide_bar} {bytes} of {total_bytes}, {eta} left"));
            }
            None => self.bar.set_style(style("reading  {spinner} {bytes}, {bytes_per_sec}")),
        }
        // The bar panics if the thread that ticks it cannot start.
        if !self.bar.is_hidden()
            && std::thread::Builder::new().spawn(|| {}).is_ok_and(|thread| thread.join().is_ok())
        {
            self.bar.enable_steady_tick(Duration::from_millis(100));
        }
        self.bar.clone()
    }

    /// Turns the bar over to the rest of a build, and returns what moves it.
    pub fn solving(&self) -> retrieval::raw::Progress {
        let bar = self.bar.clone();
        bar.set_style(style("counting {spinner} {elapsed}"));
        bar.unset_length();
        Box::new(move |done, total| {
            if total > 0 && bar.length() != Some(total) {
                bar.reset();
                bar.set_length(total);
                bar.set_style(style(
                    "solving  {wide_bar} {human_pos} of {human_len} keys, {eta} left",
                ));
            }
            bar.set_position(done);
        })
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("a valid template")
}

/// A count and its noun, such as "1 key" or "12 keys".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

//! The doubt about the order of several files.

use crate::input::notes::Notes;
use crate::input::source::paths::Source;

/// Where the order matters: warns if files come by name, and their numbers would put them in another order.
pub fn check(sources: &[Source], notes: &Notes) {
    let is_inverted = |pair: &&[Source]| {
        pair[0].name < pair[1].name && by_number(&pair[0].name) > by_number(&pair[1].name)
    };
    if let Some([first, second]) = sources.windows(2).find(is_inverted) {
        let text = format!(
            "{} is read before {}, in the order of their names and not of their numbers, and here the order matters \
             (name the files in the order that you want, as `ls -v` lists them)",
            first.name, second.name
        );
        notes.warn("order", &text);
    }
}

/// A name with each of its numbers padded to one width, so that names sort by those.
fn by_number(name: &str) -> Vec<u8> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding =
        |run: &[u8]| if run[0].is_ascii_digit() { 20usize.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied()))
        .collect()
}

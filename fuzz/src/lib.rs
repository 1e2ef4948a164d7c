//! Runs the program's reader on bytes.

use clap::Parser;
use indicatif::ProgressBar;
use retrieval::KeyType;

use fusefn_cli::input::{Block, Input, InputOptions, Notes, Schema, Source, Spelled, Values};

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    input: InputOptions,
}

/// The key, as one would type it, and the value of each record.
pub type Records = Vec<(Vec<u8>, String)>;

/// Reads `content` from a file. `choice` picks the key type and the values; 0 is byte keys alone.
/// Returns `None` if the flags or the content are refused.
pub fn read(content: &[u8], flags: &str, choice: u8) -> Option<Records> {
    let key_type = [KeyType::Bytes, KeyType::U64, KeyType::Hex][usize::from(choice) % 3];
    let values = [Values::None, Values::Numbers(64), Values::Numbers(5), Values::Labels];
    let later = [Values::Signed, Values::Float32, Values::Float64, Values::Bytes];
    let schema = match usize::from(choice) / 3 {
        at @ ..4 => Schema { values: values[at], ..Schema::of_keys(key_type) },
        at @ 4..8 => Schema { values: later[at - 4], ..Schema::of_keys(key_type) },
        at @ 8..72 => Schema { kmer: at as u32 - 7, ..Schema::of_keys(KeyType::Kmer) },
        at => Schema { values: values[at % 4], ..Schema::of_keys(key_type) },
    };
    // Keys alone are also read as `join` and `grep` read them.
    let copies_rows = !schema.has_values() && content.len() % 2 == 1 && !is_plain(content);
    let schema = Schema { copies_rows, is_asked: copies_rows, ..schema };
    let options = Arguments::parse_from(["fuzz"].into_iter().chain(flags.split_whitespace())).input;
    options.check(schema).ok()?;

    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, content).expect("room for the file");
    let notes = Notes::silent();
    let sources = Source::list(&[file.path().into()], &notes).expect("the file is there");
    let input = Input::new(sources, options, schema);
    let (mut reader, mut block) = (input.reader(&notes, ProgressBar::hidden()), Block::default());
    let mut records = Vec::new();
    let mut read_all = || -> anyhow::Result<()> {
        // An archive can unpack to more than there is time or room for.
        for _ in 0..4 {
            if reader.read(&mut block)? {
                block.visit(&mut |row| {
                    assert!(!copies_rows || block.text().get(row.row.start..row.row.end).is_some());
                    records.push((row.key.spelled(schema.key_type), row.value.to_string()))
                })?;
            }
        }
        Ok(())
    };
    let Err(error) = read_all() else { return Some(records) };
    let message = format!("{error:#}");
    assert!(message.starts_with(&input.sources[0].name), "{message:?} names no file");
    None
}

/// Whether bytes are text that cannot pass for an archive, another format or another encoding.
pub fn is_plain(content: &[u8]) -> bool {
    content.first().is_some_and(u8::is_ascii_lowercase)
        && str::from_utf8(content).is_ok_and(|text| !text.contains(['\0', '\r']))
}

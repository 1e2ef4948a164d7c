//! All input flags together, and the rules between them.

use clap::Args;
use retrieval::KeyType;

use super::flags::Flags;
use super::formats::Format;
use super::record::{Schema, Values};

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// The format [default: from each file's name and content]
    #[arg(long, value_enum)]
    pub format: Option<Format>,

    #[command(flatten)]
    pub flags: Flags,
}

impl InputOptions {
    pub fn is_binary(&self) -> bool {
        self.format.is_some_and(Format::is_binary)
    }

    /// The key type, unless `--key-type` gives one.
    pub fn usual_key_type(&self) -> KeyType {
        match (self.flags.key_bytes, self.is_binary()) {
            (Some(_), _) => KeyType::Hex,
            (None, true) => KeyType::U64,
            (None, false) => KeyType::Bytes,
        }
    }

    /// Refuses flags that contradict each other, or that would have no effect.
    pub fn check(&self, schema: Schema) -> Result<(), &'static str> {
        let require = |holds: bool, rule| if holds { Ok(()) } else { Err(rule) };
        let flags = &self.flags;
        let has_values = schema.values != Values::None;
        require(
            has_values || flags.value().is_none(),
            "--value is for functions and maps: this reads keys alone",
        )?;
        require(
            (self.format == Some(Format::Binary)) == flags.key_bytes.is_some(),
            "--format binary and --key-bytes go together",
        )?;
        require(
            !has_values || !flags.keep_blank,
            "--keep-blank is for lists of keys: a blank line has no value",
        )?;
        require(
            flags.further_keys().is_empty() || schema.has_text_keys(),
            "a key of several columns is text, so it has no other key type",
        )?;
        require(
            !flags.takes_each_key() || (flags.further_keys().is_empty() && !flags.takes_rest()),
            "a range of keys reaches to the end of the row, so it goes with no other --key or range",
        )?;
        require(
            flags.earlier_values().is_empty() || schema.values == Values::Bytes,
            "only a map holds several --value columns",
        )?;
        require(
            flags.earlier_values().is_empty() || !(flags.takes_rest() || flags.takes_each_key()),
            "several --value columns go with no range of columns",
        )?;
        require(
            !schema.is_asked || !flags.keep_blank || schema.has_text_keys(),
            "--keep-blank needs keys of text: a blank line is no key of another type",
        )?;
        if !self.is_binary() {
            return require(
                flags.value_bytes.is_none(),
                "--value-bytes needs --format u64le or binary",
            );
        }
        let for_text = flags.picks_columns()
            || flags.value().is_some()
            || flags.trim
            || flags.for_delimited_text().is_some();
        require(
            !for_text && flags.for_lines().is_none() && flags.encoding.is_none(),
            "binary records have no columns, header, lines or encoding",
        )?;
        require(schema.key_type != KeyType::Kmer, "k-mers are read from text, not binary records")?;
        let float_bytes = if schema.values == Values::Float32 { 4 } else { 8 };
        require(
            !schema.values.are_floats()
                || flags.value_bytes.is_none_or(|bytes| bytes == float_bytes),
            "a float32 has 4 --value-bytes, and a float64 has 8",
        )?;
        require(schema.values != Values::Labels, "binary records have numbers, not labels")?;
        require(
            !has_values || flags.value_bytes != Some(0),
            "a function needs --value-bytes of 1 or more",
        )?;
        require(
            !schema.key_type.is_integer() || flags.key_bytes.is_none_or(|bytes| bytes <= 8),
            "an integer key has at most 8 bytes",
        )
    }
}

//! From a source to a file that is ready to be cut into blocks.

use std::cell::RefCell;

use anyhow::{Error, Result, bail};

use super::block::Origin;
use super::input::Input;
use crate::input::cutting::content::Cut;
use crate::input::fields::rules::Rules;
use crate::input::formats::{self, Format, Opened};
use crate::input::notes::Notes;
use crate::input::request::Request;
use crate::input::source::partitions::Fixed;
use crate::input::source::paths::Source;
use crate::input::source::stream::Stream;
use crate::input::source::{archives, foreign, zip};

pub(super) enum Found {
    /// It is a zip archive, and these are to be read in its place.
    Members(Vec<Source>),
    File(Box<dyn Cut>, Box<Origin>),
}

/// A source that is to be opened.
pub(super) struct Opening<'a> {
    pub(super) input: &'a Input,
    pub(super) source: &'a Source,
    /// The place among the input's sources of this one, or of its archive.
    pub(super) index: usize,
    pub(super) is_alone: bool,
    pub(super) eager: bool,
    pub(super) notes: &'a Notes,
}

impl Opening<'_> {
    pub(super) fn open(&self, stream: Stream) -> Result<Found> {
        let &Self { input, source, notes, eager, is_alone, .. } = self;
        let (options, is_binary, extension) =
            (&input.options, input.options.is_binary(), source.extension());
        let (content, compressions) = archives::unpack(source, stream, is_binary, notes)?;
        let seekable =
            |content| source.seekable(content, compressions.is_empty(), input.temp_dir.as_deref());
        if zip::is_zip(&content.start) {
            return source.members(seekable(content)?, notes).map(Found::Members);
        } else if let Some(advice) =
            foreign::advice(&content.start, extension.as_deref(), is_binary)
        {
            bail!(advice.replace("FILE", &source.name));
        }
        let proven = Format::of_magic(&content.start);
        match options.format {
            Some(format) if proven.is_some() && format.is_binary() => {
                bail!("it is a Parquet file, not binary records: leave out --format")
            }
            Some(format) if proven.is_some_and(|proven| proven != format) => {
                notes.note(&source.name, "it is a Parquet file, which overrules --format")
            }
            _ => {}
        }
        let format =
            proven.or(options.format).or_else(|| Format::of_extension(extension.as_ref()?));

        let partitions = if is_binary { &[][..] } else { &source.partitions };
        let fixed = Fixed::choose(partitions, &options.flags, input.schema).map_err(Error::msg)?;
        let remainder = fixed.remainder(&options.flags, input.schema);
        let (flags, schema) = remainder
            .as_ref()
            .map_or((&options.flags, input.schema), |(flags, schema)| (flags, *schema));
        let about = RefCell::new(Vec::from_iter(
            (!compressions.is_empty()).then(|| ("compression", compressions.join(", then "))),
        ));
        let request = Request {
            name: &source.name,
            flags,
            schema,
            eager,
            is_json_lines: format == Some(Format::Jsonl),
            is_partitioned: remainder.is_some(),
            is_among_other_formats: input.has_several_formats,
            is_alone,
            precedent: &input.precedent,
            notes,
            about: &about,
        };
        let Opened { cutter, syntax, context } =
            formats::open(format, options.format.is_some(), content, seekable, &request)?;

        let (mut about, texts) = (about.into_inner(), fixed.texts());
        if texts[0].is_some() {
            // The one column that the file was asked for is the value, if any is wanted of it.
            about.retain(|&(label, _)| {
                label != "key" || (texts[1].is_none() && input.schema.has_values())
            });
            about
                .iter_mut()
                .filter(|(label, _)| *label == "key")
                .for_each(|(label, _)| *label = "value");
        }
        about.extend(fixed.names());
        let rules = Rules {
            name: source.name.clone(),
            unit: if syntax.dialect().is_some() { "line" } else { "record" },
            schema: input.schema,
            trim: flags.trim,
            unescape: syntax.dialect().is_some_and(|dialect| dialect.escapes),
            keep_blank: flags.keep_blank,
            fixed: texts,
            context,
        };
        Ok(Found::File(cutter, Box::new(Origin { source: self.index, syntax, rules, about })))
    }
}

/// Whether text that starts like this would be taken for a file of another format.
pub fn has_signature(start: &[u8]) -> bool {
    archives::has_magic(start) || foreign::advice(start, None, false).is_some()
}

//! What a file says of itself at its end: the fingerprint of its keys, the names of its columns, and its metadata.

use std::collections::BTreeSet;

use fusefn_query::Kind;
use xxhash_rust::xxh3::xxh3_64;

use crate::encode;
use crate::error::Error;
use crate::options::Options;
use crate::quote::quote;

/// The limit on the names and values together. The header has 16 bits for the length of the trailer.
const MOST_BYTES: usize = 64_000;

/// Each entry counts as this many bytes more, for its two lengths.
const ENTRY_BYTES: usize = 4;

/// Fails unless the metadata and the columns can go into a file of this kind.
pub(super) fn check(kind: Kind, Options { meta, columns, .. }: &Options) -> Result<(), Error> {
    let require = Error::require;
    require(columns.is_empty() || kind == Kind::Map, "only a map has columns")?;
    require(columns.len() != 1, "name two columns or more: a value of one needs no name")?;
    let names = || meta.iter().map(|entry| &entry.0);
    require(
        names().all(|name| !name.is_empty() && !name.contains('=')),
        "a name in the metadata must not be empty, or have a =",
    )?;
    for (what, names) in [("column", Vec::from_iter(columns)), ("metadata", names().collect())] {
        let mut seen = BTreeSet::new();
        if let Some(name) = names.into_iter().find(|&name| !seen.insert(name)) {
            return Err(Error::options(format!("the {what} {} is given twice", quote(name))));
        }
    }
    let lengths = meta.iter().map(|(name, value)| name.len() + value.len());
    let lengths = lengths.chain(columns.iter().map(String::len));
    require(
        lengths.map(|length| length + ENTRY_BYTES).sum::<usize>() <= MOST_BYTES,
        "the metadata and the names of the columns exceed the limit of 64,000 bytes",
    )
}

/// The bytes of a trailer. `keys` is the number of distinct keys, and `key_sum` is the sum of their hashes, each taken
/// through [`Signer::term`](fusefn_query::keys::signature::Signer::term).
pub(super) fn encode(options: &Options, keys: u64, key_sum: u64) -> Vec<u8> {
    // The sum itself would give away an integer key by which two files differ.
    let key_set = xxh3_64([key_sum, keys].map(u64::to_le_bytes).as_flattened());
    let (mut bytes, mut meta) = (key_set.to_le_bytes().to_vec(), Vec::from_iter(&options.meta));
    meta.sort();
    let columns = options.columns.iter().map(|column| ("", column));
    for (name, value) in columns.chain(meta.into_iter().map(|(name, value)| (&name[..], value))) {
        encode::record(&mut bytes, name.as_bytes(), value.as_bytes());
    }
    bytes
}

//! From a kind and options to the header of a file.

use fusefn_query::format::header::{Header, MAX_KEYS};
use fusefn_query::keys::kmer;
use fusefn_query::keys::signature::{Factor, Mixer, Signer};
use fusefn_query::kinds::{NumberType, Task, ValueSource};
use fusefn_query::{KeyType, Kind};

use super::trailer;
use crate::constructions;
use crate::error::{Error, ErrorKind};
use crate::options::{LEAST_MEMORY, MOST_THREADS, Options};

/// A kind, a key type, and options that suit them.
pub(super) struct Settings {
    pub(super) kind: Kind,
    pub(super) key_type: KeyType,
    /// A false-positive rate has been turned into bits.
    pub(super) options: Options,
    mixer: Mixer,
}

impl Settings {
    pub(super) fn new(kind: Kind, key_type: KeyType, mut options: Options) -> Result<Self, Error> {
        let (task, require) = (kind.facts().task, Error::require);
        if let Some(rate) = options.false_positive_rate.take() {
            require(
                task == Task::Membership,
                "only a filter has a false-positive rate; others have check bits",
            )?;
            require(
                options.bits.is_none(),
                "give a filter either bits or a false-positive rate, not both",
            )?;
            options.bits = (1..=32).find(|&bits| rate < 1.0 && rate * (1u64 << bits) as f64 >= 1.0);
            require(
                options.bits.is_some(),
                "the false-positive rate must be below 1, and at least 2^-32",
            )?;
        }
        match kind.facts().values {
            ValueSource::Records => {
                let is_plain = options.bits.is_none() && options.check_bits == 0;
                require(is_plain, "a map is exact, so it has no bits or check bits to set")?;
                require(
                    options.kmer.is_none(),
                    "a map stores its keys as they are, not as k-mers",
                )?;
            }
            ValueSource::Numbers(NumberType::Float32 | NumberType::Float64) => require(
                options.bits.is_none(),
                "floats are kept whole, so they have no bits to set",
            )?,
            ValueSource::Numbers(NumberType::Unsigned | NumberType::Signed)
            | ValueSource::Nothing
            | ValueSource::Labels
            | ValueSource::Rows => {}
        }
        let key_type = with_kmers(key_type, options.kmer)?;
        let bits_within = |most: u32| options.bits.is_none_or(|bits| (1..=most).contains(&bits));
        match task {
            Task::Membership => {
                require(bits_within(32), "a filter has from 1 to 32 bits")?;
                require(
                    options.check_bits == 0,
                    "a filter has no check bits; set its bits instead",
                )?;
            }
            Task::Retrieval => require(bits_within(64), "a value has from 1 to 64 bits")?,
            Task::PerfectHash { .. } => {
                require(options.bits.is_none(), "a perfect hash has no bits to set")?
            }
        }
        require(options.check_bits <= 32, "there are at most 32 check bits")?;
        let mixer = constructions::mixer(task, &options)?;
        let enough_memory = options.memory.is_none_or(|bytes| bytes >= LEAST_MEMORY);
        require(enough_memory, "the memory allowed must be at least 256 MiB")?;
        let few_threads = options.threads.is_none_or(|threads| threads <= MOST_THREADS);
        require(few_threads, "there are at most 1024 threads")?;
        trailer::check(kind, &options)?;
        Ok(Self { kind, key_type, options, mixer })
    }

    pub(super) fn signer(&self) -> Signer {
        Signer::new(self.options.seed, self.mixer.for_keys(self.key_type), self.options.kmer)
    }

    /// The sum of the terms of some keys, given their hashes. See [`Signer::term`].
    #[inline]
    pub(super) fn key_sum(&self, hashes: impl Iterator<Item = u64>) -> u64 {
        let (signer, key_type) = (self.signer(), self.key_type);
        hashes.map(|hash| signer.term(key_type, hash)).fold(0, u64::wrapping_add)
    }

    /// The header of the file, as yet without parameters or its `extra` field.
    ///
    /// `all_values` is the OR of the values. `rows` is the number of rows or labels if the values
    /// number those, and otherwise zero.
    pub(super) fn header(&self, keys: u64, all_values: u64, rows: u64) -> Result<Header, Error> {
        if keys > MAX_KEYS {
            return Err(Error::options(format!("{keys} keys are more than the limit of 2^40")));
        }
        if keys < self.options.min_keys {
            return Err(ErrorKind::TooFewKeys { keys, least: self.options.min_keys }.into());
        }
        let (options, facts) = (&self.options, self.kind.facts());
        let (value_bits, check_bits) = match facts.task {
            Task::Membership => (0, options.bits.unwrap_or(8)),
            Task::Retrieval => (
                self.value_bits(rows.checked_sub(1).unwrap_or(all_values), rows)?,
                options.check_bits,
            ),
            Task::PerfectHash { .. } => (2, options.check_bits),
        };
        Ok(Header {
            kind: self.kind,
            layout: constructions::choose(facts.task, options, keys, value_bits.max(check_bits))?,
            mixer: self.mixer,
            factor: if options.check_bits > 0 {
                Factor::of_kind(self.kind as u8)
            } else {
                Factor::PLAIN
            },
            key_type: self.key_type,
            kmer: options.kmer,
            value_bits,
            check_bits,
            seed: options.seed,
            keys,
            rows,
            extra: 0,
            parameters: [0; 8],
            trailer_bytes: 0,
            body_checksum: 0,
        })
    }

    /// The width that the options set, or else that of the `largest` value.
    fn value_bits(&self, largest: u64, rows: u64) -> Result<u32, Error> {
        let needed = largest.max(1).ilog2() + 1;
        let bits = self.options.bits.unwrap_or(needed);
        if bits >= needed {
            return Ok(bits);
        }
        let numbered = self.kind.facts().values.numbered();
        let what = numbered.map_or("the values".into(), |things| format!("{rows} {things}"));
        Err(Error::options(format!("{what} need {needed} bits, but the width is set to {bits}")))
    }
}

/// The key type of the file, if strings are to be k-mers of this length.
fn with_kmers(key_type: KeyType, length: Option<u32>) -> Result<KeyType, Error> {
    match (key_type, length) {
        (KeyType::Bytes | KeyType::Kmer, Some(1..=kmer::LONGEST)) => Ok(KeyType::Kmer),
        (KeyType::Bytes | KeyType::Kmer, Some(_)) | (KeyType::Kmer, None) => {
            Err(Error::options("a k-mer has from 1 to 64 bases"))
        }
        (_, Some(_)) => Err(Error::options(format!("k-mers are text, not {key_type} keys"))),
        (_, None) => Ok(key_type),
    }
}

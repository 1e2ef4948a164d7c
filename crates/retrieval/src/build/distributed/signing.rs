//! Checking and signing rows on one of many machines.

use fusefn_query::keys::signature::Signature;
use fusefn_query::keys::signs::Signs;
use fusefn_query::kinds::{NumberType, ValueSource};
use fusefn_query::{Key, KeyType, Kind};

use super::run::Run;
use crate::build::rules::Rules;
use crate::build::settings::Settings;
use crate::error::Error;
use crate::options::Options;
use crate::rows::batch::Batch;
use crate::value::{Given, NumberCodec};

/// Applies the rules of any build, and gives each value the number that the file will have for it.
pub struct Signing {
    rules: Rules,
    values: ValueSource,
    labels: Vec<String>,
    least: i64,
}

#[doc(hidden)]
impl Signing {
    /// The message for a value that the first look at the input did not see.
    pub const CHANGED: &str = "the input changed during the build";

    /// `labels` are all labels of the input, in byte order, and `least` is its least signed value.
    pub fn new(
        kind: Kind,
        key_type: KeyType,
        options: Options,
        labels: Vec<String>,
        least: i64,
    ) -> Result<Self, Error> {
        let rules = Rules::new(&Settings::new(kind, key_type, options)?);
        Ok(Self { rules, values: kind.facts().values, labels, least })
    }

    /// Adds a row for each key. `value` is given the index of a key. The caller must check the signs of all
    /// keys together.
    pub fn add<'v>(
        &self,
        run: &mut Run,
        keys: &[impl Key],
        value: impl Fn(usize) -> Given<'v>,
    ) -> Result<Signs, Error> {
        let mut batch = Batch::default();
        self.rules.fill(&mut batch, keys, value)?;
        let changed = || Error::options(Self::CHANGED);
        match self.values {
            ValueSource::Labels => {
                let place = |number| {
                    let label = batch.labels.get(number as u64);
                    self.labels
                        .binary_search_by(|known| known.as_str().cmp(label))
                        .map_err(|_| changed())
                };
                let places = (0..batch.labels.len()).map(place).collect::<Result<Vec<_>, _>>()?;
                batch.values.iter_mut().for_each(|value| *value = places[*value as usize] as u64);
            }
            ValueSource::Numbers(NumberType::Signed) => {
                if batch.values.iter().any(|&value| (value as i64) < self.least) {
                    return Err(changed());
                }
                batch
                    .values
                    .iter_mut()
                    .for_each(|value| *value = value.wrapping_sub(self.least as u64));
            }
            ValueSource::Nothing
            | ValueSource::Numbers(_)
            | ValueSource::Rows
            | ValueSource::Records => {}
        }
        run.add(batch.rows());
        Ok(batch.signs)
    }

    /// The error for a [`Clash`](super::run::Clash). [`Error::name_key`] can then search for the key.
    pub fn conflict(&self, signature: u128, numbers: [u64; 2]) -> Error {
        let spell = |number: u64| match self.values {
            ValueSource::Labels => self.labels.get(number as usize).cloned().unwrap_or_default(),
            ValueSource::Numbers(number_type) => {
                number_type.spell(number.wrapping_add(self.least as u64))
            }
            ValueSource::Nothing | ValueSource::Rows | ValueSource::Records => number.to_string(),
        };
        self.rules.conflict(Signature::from_number(signature), numbers.map(spell))
    }
}

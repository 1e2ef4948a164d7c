//! Choosing the columns of the key and the value, in any format that has columns.

use retrieval::raw::quote;

use super::text::trim;
use crate::input::flags::{Column, Flags};
use crate::input::record::{Schema, Values};

/// Indexes from 0.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub key: usize,
    pub value: Option<usize>,
}

/// The columns that the flags name; else those called `key` and `value`; else the first ones.
pub fn choose(flags: &Flags, schema: Schema, names: &[impl AsRef<[u8]>]) -> Result<Chosen, String> {
    let flagged = |column: &Option<Column>| match column {
        Some(Column::Index(index)) => Ok(Some(*index)),
        Some(Column::Name(name)) => match matches(names, name)[..] {
            [index] => Ok(Some(index)),
            [] => Err(format!("no column is called {}; there are {}", quote(name), list(names))),
            _ => {
                Err(format!("several columns are called {}: choose one by its number", quote(name)))
            }
        },
        None => Ok(None),
    };
    let (key, value) = (flagged(&flags.key)?, flagged(&flags.value)?);
    let called = |name: &str, taken: Option<usize>| {
        matches(names, name).into_iter().find(|&index| Some(index) != taken)
    };
    let first_but = |taken: Option<usize>| usize::from(taken == Some(0));
    let key = key.or_else(|| called("key", value));
    if schema.values == Values::None {
        return Ok(Chosen { key: key.unwrap_or(0), value: None });
    }
    let value = value.or_else(|| called("value", key));
    let key = key.unwrap_or(first_but(value));
    Ok(Chosen { key, value: Some(value.unwrap_or(first_but(Some(key)))) })
}

/// The columns with exactly this name or, if there are none, with it in another letter case.
pub fn matches(names: &[impl AsRef<[u8]>], wanted: &str) -> Vec<usize> {
    let those = |same: fn(&[u8], &[u8]) -> bool| {
        Vec::from_iter(
            (0..names.len())
                .filter(|&index| same(trim(names[index].as_ref()), trim(wanted.as_bytes()))),
        )
    };
    Some(those(<[u8]>::eq))
        .filter(|exact| !exact.is_empty())
        .unwrap_or_else(|| those(<[u8]>::eq_ignore_ascii_case))
}

pub fn list(names: &[impl AsRef<[u8]>]) -> String {
    const MOST: usize = 12;
    let shown = Vec::from_iter(names.iter().take(MOST).map(quote)).join(", ");
    if names.len() > MOST { format!("{shown} and {} more", names.len() - MOST) } else { shown }
}

impl Chosen {
    /// What to tell the user, if there are columns to spare and the flags left the choice open.
    pub fn note(self, flags: &Flags, count: usize, names: &[impl AsRef<[u8]>]) -> Option<String> {
        let settled = flags.key.is_some() && (self.value.is_none() || flags.value.is_some());
        if settled || count <= 1 + usize::from(self.value.is_some()) {
            return None;
        }
        let name = |index: usize| names.get(index).map_or(format!("column {}", index + 1), quote);
        let key = name(self.key);
        Some(match self.value.map(name) {
            Some(value) => format!(
                "of {count} columns, {key} is the key and {value} the value (--key and --value choose others)"
            ),
            None => format!(
                "of {count} columns, {key} is the key (--key chooses another, and --format text takes whole lines)"
            ),
        })
    }
}

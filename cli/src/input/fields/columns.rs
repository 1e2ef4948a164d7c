//! Choosing the columns of the key and the value, in any format that has columns.

use retrieval::raw::quote;

use super::text::trim;
use crate::input::flags::{Column, Flags};
use crate::input::record::{Schema, Values};
use crate::input::request::{Precedent, Request};

/// Indexes from 0.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub key: usize,
    pub value: Option<usize>,
}

/// The index of the column that a flag names.
fn index_of(column: &Column, names: &[impl AsRef<[u8]>]) -> Result<usize, String> {
    match column {
        Column::Index(index) => Ok(*index),
        Column::Name(name) => match matches(names, name)[..] {
            [index] => Ok(index),
            [] => Err(format!("no column is called {}; there are {}", quote(name), list(names))),
            _ => {
                Err(format!("several columns are called {}: choose one by its number", quote(name)))
            }
        },
    }
}

/// The columns that are joined to that of the key.
pub fn further_keys(flags: &Flags, names: &[impl AsRef<[u8]>]) -> Result<Vec<usize>, String> {
    flags.further_keys().iter().map(|column| index_of(column, names)).collect()
}

/// The columns that the flags name; else those called `key` and `value`; else the first ones.
pub fn choose(flags: &Flags, schema: Schema, names: &[impl AsRef<[u8]>]) -> Result<Chosen, String> {
    let flagged =
        |column: Option<&Column>| column.map(|column| index_of(column, names)).transpose();
    let (key, value) = (flagged(flags.key())?, flagged(flags.value.as_ref())?);
    let further = further_keys(flags, names)?;
    let is_free = |index: usize, taken| Some(index) != taken && !further.contains(&index);
    let called =
        |name: &str, taken| matches(names, name).into_iter().find(|&index| is_free(index, taken));
    let first_but = |taken| (0..usize::MAX).find(|&index| is_free(index, taken)).unwrap_or(0);
    let key = key.or_else(|| called("key", value));
    if schema.values == Values::None {
        return Ok(Chosen { key: key.unwrap_or(0), value: None });
    }
    let value = value.or_else(|| called("value", key));
    let key = key.unwrap_or(first_but(value));
    Ok(Chosen { key, value: Some(value.unwrap_or(first_but(Some(key)))) })
}

/// What a file calls its columns.
pub struct Named<'a, N> {
    pub names: &'a [N],
    /// The line that has the names.
    pub line: u64,
    /// Whether the columns have an order to go by. The fields of a JSON object do not.
    pub is_ordered: bool,
}

/// As [`choose`], but a column that the flags leave open is the one of the same name as in the first file.
/// If this is the first file, its choice is recorded.
pub fn choose_alike(
    request: &Request<'_>,
    named: Named<'_, impl AsRef<[u8]>>,
) -> Result<Chosen, String> {
    let (flags, Named { names, line, is_ordered }) = (request.flags, named);
    let alone = choose(flags, request.schema, names)?;
    if names.is_empty() {
        return Ok(alone);
    }
    let mut chosen = [Some(alone.key), alone.value];
    let first = request.precedent.get_or_init(|| Precedent {
        file: request.name.into(),
        names: names.iter().map(|name| name.as_ref().into()).collect(),
        is_header: true,
        chosen,
    });
    let find = |name: &[u8]| matches(names, &String::from_utf8_lossy(name));
    for (at, (role, flag)) in
        [("key", flags.key()), ("value", flags.value.as_ref())].into_iter().enumerate()
    {
        let earlier =
            first.chosen[at].and_then(|index| first.names.get(index)).filter(|_| first.is_header);
        let (Some(earlier), Some(index)) = (earlier, chosen[at]) else { continue };
        let (found, is_related) =
            (find(earlier), || first.names.iter().any(|name| !find(name).is_empty()));
        match (flag, found.first()) {
            _ if found.contains(&index) => {}
            (None, Some(&index)) => chosen[at] = Some(index),
            (None, None) if find(role.as_bytes()).contains(&index) => {}
            (None, None) if is_related() && !(is_ordered && names.len() == first.names.len()) => {
                return Err(format!(
                    "no column is called {}, which is the {role} in {}; there are {}",
                    quote(earlier),
                    first.file,
                    list(names)
                ));
            }
            _ => {
                let (ours, theirs) = (list(names), list(&first.names));
                let advice = if flags.header {
                    "if only the first file has one, join the files with `cat`, or this row is lost"
                } else {
                    "--key and --value choose by name"
                };
                let text = format!(
                    "the headers differ: this is {ours}, but {} has {theirs}; columns are taken by their place ({advice})",
                    first.file
                );
                request.doubt("headers differ", line, &text);
            }
        }
    }
    Ok(Chosen { key: chosen[0].unwrap_or(alone.key), value: chosen[1] })
}

/// Whether two rows have the same fields, in any order.
pub fn have_same_names(one: &[impl AsRef<[u8]>], other: &[impl AsRef<[u8]>]) -> bool {
    fn sorted(names: &[impl AsRef<[u8]>]) -> Vec<&[u8]> {
        let mut names = Vec::from_iter(names.iter().map(|name| trim(name.as_ref())));
        names.sort_unstable();
        names
    }
    one.len() == other.len() && sorted(one) == sorted(other)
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
    /// Tells `preview` which columns these are.
    pub fn describe(self, request: &Request<'_>, names: &[impl AsRef<[u8]>]) {
        let further = further_keys(request.flags, names).unwrap_or_default();
        let keys =
            [("key", self.key)].into_iter().chain(further.into_iter().map(|at| ("joined to", at)));
        for (role, index) in keys.chain(self.value.map(|value| ("value", value))) {
            let name = names.get(index).map_or(String::new(), |name| format!(", {}", quote(name)));
            request.describe(role, format!("column {}{name}", index + 1));
        }
    }

    /// What to tell the user, if there are columns to spare and the flags left the choice open.
    pub fn note(self, flags: &Flags, count: usize, names: &[impl AsRef<[u8]>]) -> Option<String> {
        let settled = flags.key().is_some() && (self.value.is_none() || flags.value.is_some());
        if settled || count <= 1 + flags.further_keys().len() + usize::from(self.value.is_some()) {
            return None;
        }
        let name = |index: usize| names.get(index).map_or(format!("column {}", index + 1), quote);
        let key = name(self.key);
        Some(match self.value.map(name) {
            Some(value) => format!(
                "of {count} columns, {key} is the key and {value} the value (--key and --value choose others)"
            ),
            None => format!("of {count} columns, {key} is the key (--key chooses another)"),
        })
    }
}

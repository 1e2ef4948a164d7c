//! Choosing the columns of the key and the value, in any format that has columns.

use retrieval::raw::quote;

use super::text::trim;
use crate::input::flags::Column;
use crate::input::request::{Precedent, Request};

/// The columns to read, counted from 0.
pub struct Chosen {
    /// The indexes of the key's columns. If the value has several columns, all but its last follow here.
    pub keys: Vec<usize>,
    /// The index of the value's column, or of its last one.
    pub value: Option<usize>,
    /// For each of these columns in turn: its text, if a folder's name gives it. Its index is then that of another column.
    pub fixed: Vec<Option<Vec<u8>>>,
}

#[derive(Clone, PartialEq)]
enum Pick {
    Column(usize),
    Folder(String, Vec<u8>),
}

/// The columns that the flags name. Failing that, those with the names that the first file's have, or else those
/// called `key` and `value`, or else the first ones in `order`. A folder stands in for a name that the file lacks.
pub fn choose(
    request: &Request<'_>,
    names: &[impl AsRef<[u8]>],
    order: &[usize],
) -> Result<Chosen, String> {
    let flags = request.flags;
    let named = |name: &str, is_flagged: bool| match matches(names, name)[..] {
        [] => {
            let folder = request.partition(name).filter(|folder| is_flagged || folder.is_within);
            Ok(folder.map(|folder| Pick::Folder(folder.name.clone(), folder.value.clone())))
        }
        [_, _, ..] if is_flagged => {
            Err(format!("several columns are called {}: choose one by its number", quote(name)))
        }
        [index, ..] => Ok(Some(Pick::Column(index))),
    };
    let mut roles = vec![("key", flags.key())];
    roles.extend(flags.further_keys().iter().map(|column| ("joined to", Some(column))));
    roles.extend(flags.earlier_values().iter().map(|column| ("value, in part", Some(column))));
    roles.extend(request.schema.has_values().then_some(("value", flags.value())));
    let earlier =
        request.precedent.get().filter(|earlier| earlier.chosen != [None; 2] && !names.is_empty());

    let mut picks = Vec::new();
    for &(role, flag) in &roles {
        let before = earlier.filter(|_| matches!(role, "key" | "value")).and_then(|earlier| {
            let name = earlier.names.get(earlier.chosen[usize::from(role == "value")]?)?;
            Some((earlier, String::from_utf8_lossy(name)))
        });
        picks.push(match (flag, before) {
            (Some(Column::Name(name)), _) => {
                Some(named(name, true)?.ok_or_else(|| format!("no column is called {}; there are {}", quote(name), list(names)))?)
            }
            (Some(&(Column::Index(index) | Column::From(index))), before) => {
                if let Some((earlier, name)) = before.filter(|(_, name)| matches!(matches(names, name)[..], [at] if at != index)) {
                    return Err(format!("{} is not column {}, as it is in {}; choose the {role} by its name", quote(&*name), index + 1, earlier.file));
                }
                Some(Pick::Column(index))
            }
            (None, Some((earlier, name))) if !name.is_empty() => Some(named(&name, false)?.or(named(role, false)?).ok_or_else(|| {
                format!(
                    "no column is called {}, which is the {role} in {}; there are {} (--{role} with a number goes by place)",
                    quote(&*name),
                    earlier.file,
                    list(names)
                )
            })?),
            (None, _) => named(role, false)?,
        });
    }
    let mut is_guess = false;
    for at in 0..picks.len() {
        let is_taken = roles[at].1.is_none()
            && (0..picks.len()).any(|other| other != at && picks[other] == picks[at]);
        if picks[at].is_none() || is_taken {
            let later = order.iter().max().map_or(0, |last| last + 1)..;
            picks[at] = order
                .iter()
                .copied()
                .chain(later)
                .map(Pick::Column)
                .find(|pick| !picks.contains(&Some(pick.clone())));
            is_guess = true;
        }
    }

    let picks = Vec::from_iter(picks.into_iter().flatten());
    let index = |pick: &Pick| if let &Pick::Column(index) = pick { Some(index) } else { None };
    let (key, value) = (&picks[0], picks.last().filter(|_| request.schema.has_values()));
    let describe = |pick: &Pick| match pick {
        Pick::Folder(name, _) => format!("the folder {}", quote(name)),
        Pick::Column(index) => {
            format!(
                "column {}{}",
                index + 1,
                names.get(*index).map_or(String::new(), |name| format!(", {}", quote(name)))
            )
        }
    };
    roles.iter().zip(&picks).for_each(|(&(role, _), pick)| request.describe(role, describe(pick)));
    if is_guess && (order.len() > picks.len() || !order.starts_with(&[0])) && !order.is_empty() {
        let value =
            value.map_or(String::new(), |value| format!(", and the value is {}", describe(value)));
        request.note(&format!(
            "the key is {}{value} (--key and --value choose other columns)",
            describe(key)
        ));
    }
    if !names.is_empty() {
        let (file, chosen) = (request.name.into(), [index(key), value.and_then(index)]);
        let values =
            picks[picks.len() - flags.value_columns.len()..].iter().zip(&flags.value_columns);
        let value_names = values.map(|(pick, flag)| {
            let name =
                index(pick).and_then(|index| names.get(index)).map(|name| trim(name.as_ref()));
            name.filter(|name| !name.is_empty())
                .map_or_else(|| flag.name(), |name| String::from_utf8_lossy(name).into())
        });
        request.precedent.get_or_init(|| Precedent {
            file,
            chosen,
            value_names: value_names.collect(),
            names: names.iter().map(|name| name.as_ref().into()).collect(),
        });
    }
    let any = picks.iter().find_map(index).unwrap_or(0);
    let mut keys = Vec::from_iter(picks.iter().map(|pick| index(pick).unwrap_or(any)));
    let value = keys.pop_if(|_| value.is_some());
    let fixed = picks
        .into_iter()
        .map(|pick| if let Pick::Folder(_, text) = pick { Some(text) } else { None });
    Ok(Chosen { keys, value, fixed: fixed.collect() })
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

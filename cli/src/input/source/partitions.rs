//! Folders called `name=value`, by which Spark, Hive and BigQuery leave a column out of their files.

use std::path::Path;

use percent_encoding::percent_decode;
use retrieval::raw::quote;

use crate::input::flags::{Column, Flags};
use crate::input::record::{Schema, Values};

#[derive(Clone)]
pub struct Partition {
    name: String,
    value: Vec<u8>,
    /// Whether it lies within a folder that the user named. One above that is used only if a flag names it.
    is_within: bool,
}

/// The partitions of a file, of whose path the last `depth` parts lie within a folder that the user named.
pub fn of(path: &Path, depth: usize) -> Vec<Partition> {
    let partition = |(up, folder): (usize, &std::ffi::OsStr)| {
        let bytes = folder.as_encoded_bytes();
        let (name, value) = bytes.split_at(bytes.iter().position(|&byte| byte == b'=')?);
        let name = percent_decode(name).decode_utf8_lossy().into();
        Some(Partition {
            name,
            value: percent_decode(&value[1..]).collect(),
            is_within: up < depth,
        })
    };
    path.iter().rev().enumerate().skip(1).filter_map(partition).collect()
}

/// The partitions that stand in for the key and for the value of every row of a file.
pub struct Fixed<'a>([Option<&'a Partition>; 2]);

impl<'a> Fixed<'a> {
    pub fn choose(
        partitions: &'a [Partition],
        flags: &Flags,
        schema: Schema,
    ) -> Result<Self, String> {
        let find = |flag: Option<&Column>, default: &str| {
            partitions.iter().find(|partition| match flag {
                Some(Column::Name(name)) => partition.name.eq_ignore_ascii_case(name),
                Some(Column::Index(_)) => false,
                None => partition.is_within && partition.name.eq_ignore_ascii_case(default),
            })
        };
        let fixed = [
            find(flags.key(), "key").filter(|_| flags.further_keys().is_empty()),
            find(flags.value.as_ref(), "value").filter(|_| schema.values != Values::None),
        ];
        match fixed
            .into_iter()
            .flatten()
            .find(|partition| partition.value == b"__HIVE_DEFAULT_PARTITION__")
        {
            Some(null) => {
                Err(format!("its folder says that the column {} is null", quote(&null.name)))
            }
            None => Ok(Self(fixed)),
        }
    }

    pub fn texts(&self) -> [Option<Vec<u8>>; 2] {
        self.0.map(|partition| Some(partition?.value.clone()))
    }

    /// For `preview`: the role and the name of each.
    pub fn names(&self) -> impl Iterator<Item = (&'static str, String)> {
        ["key", "value"]
            .into_iter()
            .zip(self.0)
            .filter_map(|(role, each)| Some((role, format!("the folder {}", quote(&each?.name)))))
    }

    /// What is left to ask of the file itself, if any is fixed: just one column, as if it were a key.
    pub fn remainder(&self, flags: &Flags, schema: Schema) -> Option<(Flags, Schema)> {
        let (key_columns, key_type) = match self.0 {
            [None, None] => return None,
            [None, Some(_)] => (flags.key_columns.clone(), schema.key_type),
            [Some(_), None] => (flags.value.iter().cloned().collect(), retrieval::KeyType::Bytes),
            [Some(_), Some(_)] => (Vec::new(), retrieval::KeyType::Bytes),
        };
        let key_type_is_default = schema.key_type_is_default && self.0[0].is_none();
        let schema = Schema { key_type, values: Values::None, key_type_is_default, ..schema };
        Some((Flags { key_columns, value: None, ..flags.clone() }, schema))
    }
}

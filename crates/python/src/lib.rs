//! `fusefn._native`, which is private. The package in python/ turns its users' data into [`column`]s,
//! and most things here work on those with the GIL released.

mod buffer;
mod build;
mod column;
mod error;
mod gather;
mod image;
mod item;
mod keys;
mod lookup;
mod parts;
mod settings;
mod values;

// `buffer::with_strings` reads a list in place, which is safe only while no other thread can change it.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        build::Builder,
        column::Column,
        error::{ConflictError, Error, FormatError},
        gather::{gather, gather_pairs},
        image::Image,
        lookup::{Answering, Held},
        parts::{Output, Recipe, Run, Signing, split},
        settings::Settings,
        values::join_columns,
    };
}

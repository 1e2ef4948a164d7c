//! `fusefn._native`, which is private. The package in python/ turns its users' data into [`column`]s,
//! and most things here work on those with the GIL released.

mod buffer;
mod build;
mod column;
mod error;
mod image;
mod item;
mod lookup;
mod parts;
mod settings;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        build::Builder,
        column::Column,
        error::{ConflictError, Error, FormatError},
        image::Image,
        lookup::{Answering, Held},
        parts::{Output, Recipe, Run, split},
        settings::Settings,
    };
}

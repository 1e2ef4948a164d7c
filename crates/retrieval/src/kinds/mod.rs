//! A name for the [`Structure`](crate::Structure) of each kind, and the methods that only one kind has.

pub(crate) mod filter;
pub(crate) mod function;
pub(crate) mod index;
pub(crate) mod labels;
pub(crate) mod map;
pub(crate) mod mphf;
pub(crate) mod numbers;
pub(crate) mod phf;

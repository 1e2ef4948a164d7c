//! One module for each subcommand, and what they share.

pub mod build;
mod choices;
mod common;
mod conflict;
pub mod info;
mod keys;
pub mod manual;
mod owners;
pub mod query;
mod render;
pub mod usage;
pub mod verify;

//! One module for each subcommand, and what they share.

pub mod build;
mod choices;
mod common;
mod conflict;
pub mod dump;
mod escaping;
pub mod info;
mod judge;
mod keys;
pub mod manual;
mod memory;
pub mod preview;
pub mod query;
mod reading;
mod render;
pub mod rows;
mod signing;
pub mod status;
pub mod usage;
pub mod verify;

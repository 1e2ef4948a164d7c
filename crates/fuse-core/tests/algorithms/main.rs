//! The algorithms, each against something independent. One program, so that they share the processor.

mod fuse;
mod orientation;
mod peeling;
mod ribbon;
mod thresholds;

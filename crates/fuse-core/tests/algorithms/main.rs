//! The algorithms, each against something independent. One program, so that they share the processor.

mod fuse;
mod orientation;
mod peeling;
mod ribbon;
mod table;
mod thresholds;

/// The longest tests do one part in so many of their work. scripts/test-platforms sets it under emulation.
fn thinning() -> usize {
    std::env::var("FUSEFN_TEST_THINNING").map_or(1, |number| number.parse().unwrap())
}

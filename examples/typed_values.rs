//! Maps keys to signed numbers and to floats: `cargo run --example typed_values`

use retrieval::{Float32Function, IntFunction};

fn main() -> Result<(), retrieval::Error> {
    let heights = IntFunction::build([("Dead Sea", -430), ("Baku", -28), ("Graz", 353)])?;
    assert_eq!(heights.get("Baku"), -28);
    println!("from -430 to 353 takes {} bits", heights.info().bits);

    let weights = Float32Function::build([("the", 0.01), ("fuse", -2.5)])?;
    assert_eq!(weights.get("the"), 0.01);
    Ok(())
}

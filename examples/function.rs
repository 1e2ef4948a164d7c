//! Builds a function, saves it, maps it and queries it: `cargo run --example function`

#![allow(unsafe_code)]

use retrieval::Function;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("prices.fuse");
    Function::build([("apple", 3), ("pear", 5), ("fig", 12)])?.save(&path)?;

    // SAFETY: nothing writes to the file while it is mapped.
    let prices = unsafe { Function::<str>::mmap(&path)? };
    assert_eq!(prices.get("pear"), 5);

    let (basket, mut values) = (["fig", "apple"], [0; 2]);
    prices.get_many(&basket, &mut values);
    assert_eq!(values, [12, 3]);
    println!("{basket:?} cost {values:?}; a kiwi, not in the set, gets {}", prices.get("kiwi"));
    Ok(())
}

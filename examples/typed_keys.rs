//! Keys of 128 bits, of several parts, and of DNA: `cargo run --example typed_keys`

use retrieval::{Filter, Function, Mphf, Options};

fn main() -> Result<(), retrieval::Error> {
    // With the feature `uuid`, a `Uuid` is the same key.
    let id = 0x550E_8400_E29B_41D4_A716_4466_5544_0000_u128;
    assert!(Filter::build([id])?.contains(id));

    let stock = Function::build([(("Lyon", 2024), 3), (("Lyon", 2025), 5)])?;
    assert_eq!(stock.get(("Lyon", 2025)), 5);

    let kmers = Mphf::build_with(Options::new().kmer(5), b"GATTACAGATTACA".windows(5))?;
    assert_eq!(kmers.get(b"GATTA"), kmers.get(b"taatc"));
    println!("{} distinct 5-mers", kmers.len());
    Ok(())
}

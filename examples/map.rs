//! Stores keys and values exactly, and gives them back: `cargo run --example map`

use retrieval::Map;

fn main() -> Result<(), retrieval::Error> {
    let capitals = Map::build([("France", "Paris"), ("Austria", "Wien")])?;
    assert_eq!(capitals.get("Austria"), Some("Wien".as_bytes()));
    assert_eq!(capitals.get("Atlantis"), None);

    for (country, capital) in &capitals {
        println!("{}: {}", country.escape_ascii(), capital.escape_ascii());
    }
    Ok(())
}

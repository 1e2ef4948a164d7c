//! A table in memory whose keys are fixed, with any types of key and value.

use retrieval::FrozenMap;

fn main() {
    let moons = [("Earth", vec!["Moon"]), ("Mars", vec!["Phobos", "Deimos"]), ("Venus", vec![])];
    let mut moons: FrozenMap<String, Vec<&str>> =
        moons.into_iter().map(|(planet, moons)| (planet.into(), moons)).collect();
    assert_eq!(moons["Mars"].len(), 2);
    assert_eq!(moons.get("Vulcan"), None);

    // The values can still change.
    moons.get_mut("Mars").expect("it is a key").sort();
    assert_eq!(moons["Mars"][0], "Deimos");
}

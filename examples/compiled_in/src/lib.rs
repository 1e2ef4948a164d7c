//! A table that build.rs makes, and that is compiled into the program. Asking it needs no standard library.

#![no_std]

static PRICES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/prices.fuse"));

/// The price of a fruit, if we sell it.
pub fn price(fruit: &str) -> Option<&'static [u8]> {
    fusefn_query::Map::<str>::from_slice(PRICES).expect("build.rs wrote it").get(fruit)
}

#[test]
fn it_knows_just_the_fruit_of_the_table() {
    assert_eq!([price("pear"), price("plum")], [Some(&b"0.50"[..]), None]);
}

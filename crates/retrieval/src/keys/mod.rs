//! What a build and the bindings need of keys, beyond the traits and signatures of `fusefn_query`.

pub(crate) mod any;
pub(crate) mod content;
pub(crate) mod parts;

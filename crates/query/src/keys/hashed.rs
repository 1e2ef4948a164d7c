/// A key that is already a good hash of 64 bits, such as the start of a digest. It is quicker to ask than a `u64`,
/// since it is not hashed again.
///
/// The file remembers this, and opens only with the class `Hashed`. Keys that are not random, such as 1, 2, 3, still
/// get right answers, but the file may be larger and slower. Two things with one hash are one key.
///
/// ```
/// use fusefn_query::{Function, Hashed};
///
/// # let file = retrieval::Function::build([(Hashed(0x9F86_D081_884C_7D65), 3)])?;
/// # let bytes = file.as_bytes();
/// let sizes = Function::<Hashed>::from_slice(bytes)?;
/// assert_eq!(sizes.get(Hashed(0x9F86_D081_884C_7D65)), 3);
/// assert!(Function::<u64>::from_slice(bytes).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Hashed(pub u64);

impl core::fmt::Display for Hashed {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.0.fmt(f)
    }
}

//! What a code consists of.

/// It has a word for every value that the keys have.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "_spark", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Code {
    /// The values of the first symbols.
    pub(crate) tabled: Vec<u64>,
    /// The value of the symbol after those. From there on the values count up, and wrap round at `mask`.
    pub(crate) base: u64,
    pub(crate) mask: u64,
    pub(crate) stages: Vec<Stage>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "_spark", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Stage {
    /// Zero only if all keys have one value.
    pub(crate) width: u32,
    pub(crate) is_filter: bool,
    /// The symbol of its first leaf, or that of the keys that it turns away. Its leaves end at that of the next.
    pub(crate) symbol: u64,
}

impl Code {
    pub(crate) fn value_of(&self, symbol: u64) -> u64 {
        match symbol.checked_sub(self.tabled.len() as u64) {
            Some(offset) => self.base.wrapping_add(offset) & self.mask,
            None => self.tabled[symbol as usize],
        }
    }

    /// The bytes that each value of the table takes in a file.
    pub(crate) fn entry_bytes(&self) -> usize {
        entry_bytes(self.tabled.iter().copied())
    }
}

/// The bytes that each of these values would take in a table.
pub(super) fn entry_bytes(values: impl Iterator<Item = u64>) -> usize {
    8 - values.fold(0, |all, value| all | value).leading_zeros() as usize / 8
}

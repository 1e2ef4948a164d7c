/// An argument that describes no hypergraph, or no table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An edge names a cell that the graph does not have.
    #[error("the edge names cell {cell}, but the graph has {cells} cells")]
    #[non_exhaustive]
    NoSuchCell {
        /// The cell that was named.
        cell: u32,
        /// The number of cells in the graph.
        cells: usize,
    },
    /// An edge names a cell twice.
    #[error("the edge names cell {cell} twice")]
    #[non_exhaustive]
    RepeatedCell {
        /// The cell that was named twice.
        cell: u32,
    },
    /// A hash was given twice, with different values.
    #[error("the hash {hash} has two values")]
    #[non_exhaustive]
    TwoValues {
        /// The hash.
        hash: u64,
    },
    /// A parameter is out of range. The text says which, and what is allowed.
    #[error("{0}")]
    Parameter(&'static str),
}

/// Fails with `rule` unless it `holds`.
pub(crate) fn require(holds: bool, rule: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Parameter(rule)) }
}

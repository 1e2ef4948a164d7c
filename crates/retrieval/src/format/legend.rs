use super::labels::LabelList;

/// What a file says of the meaning of its numbers.
#[derive(Clone, Copy)]
pub struct Legend<'a> {
    pub(crate) labels: LabelList<'a>,
    /// What is added to each number, in two's complement. Zero unless the values are signed.
    pub(crate) least: u64,
}

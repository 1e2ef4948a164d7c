/// A mistake in the arguments, as opposed to the data.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

pub fn usage(problem: impl ToString) -> Usage {
    Usage(problem.to_string())
}

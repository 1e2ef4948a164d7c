//! What every row of the table builds.

use anyhow::Result;
use retrieval::Function;

/// `None` if this seed gives no solution.
pub(super) type Built = Result<Option<Box<dyn Structure>>>;

/// Gives each key a bit.
pub(super) trait Structure: 'static {
    fn get(&mut self, key: &str) -> bool;

    fn bytes(&self) -> usize;

    fn boxed(self) -> Box<dyn Structure>
    where
        Self: Sized,
    {
        Box::new(self)
    }
}

impl Structure for Function<str> {
    fn get(&mut self, key: &str) -> bool {
        Function::get(self, key) == 1
    }

    fn bytes(&self) -> usize {
        self.as_bytes().len()
    }
}

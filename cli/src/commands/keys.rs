//! Keys gathered for one batched query.

use anyhow::Result;
use retrieval::{Answer, Image};

use crate::input::{Key, Texts};

/// Keys of one type: either list is empty.
#[derive(Default)]
pub(super) struct Keys {
    integers: Vec<u64>,
    texts: Texts,
}

impl Keys {
    #[inline]
    pub(super) fn push(&mut self, key: Key<'_>) {
        match key {
            Key::Integer(number) => self.integers.push(number),
            Key::Bytes(bytes) => self.texts.push(bytes),
            Key::Kmer(kmer) => self.texts.push_with(|text| text.extend(kmer.letters())),
        }
    }

    pub(super) fn get(&self, index: usize) -> Key<'_> {
        self.integers
            .get(index)
            .map_or_else(|| Key::Bytes(self.texts.get(index)), |&number| Key::Integer(number))
    }

    pub(super) fn clear(&mut self) {
        self.integers.clear();
        self.texts.clear();
    }

    pub(super) fn answers<'a>(&self, image: &'a Image) -> Result<Vec<Answer<'a>>> {
        let texts = Vec::from_iter((0..self.texts.len()).map(|index| self.texts.get(index)));
        let mut answers = vec![Answer::Absent; self.integers.len() + texts.len()];
        if !texts.is_empty() {
            image.answer_many(&texts, &mut answers)?;
        } else if !self.integers.is_empty() {
            image.answer_many(&self.integers, &mut answers)?;
        }
        Ok(answers)
    }
}

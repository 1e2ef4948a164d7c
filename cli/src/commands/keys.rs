//! Keys gathered for one batched query.

use anyhow::Result;
use retrieval::raw::Kmer;
use retrieval::{Answer, Image};

use crate::input::{Key, Texts};

/// Keys of one type: all lists but one are empty.
#[derive(Default)]
pub(super) struct Keys {
    integers: Vec<u64>,
    kmers: Vec<Kmer>,
    texts: Texts,
}

impl Keys {
    #[inline]
    pub(super) fn push(&mut self, key: Key<'_>) {
        match key {
            Key::Integer(number) => self.integers.push(number),
            Key::Signed(number) => self.integers.push(number as u64),
            Key::Bytes(bytes) => self.texts.push(bytes),
            Key::Kmer(kmer) => self.kmers.push(kmer),
        }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Key<'_> {
        match (self.integers.get(index), self.kmers.get(index)) {
            (Some(&number), _) => Key::Integer(number),
            (_, Some(&kmer)) => Key::Kmer(kmer),
            _ => Key::Bytes(self.texts.get(index)),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.integers.len() + self.kmers.len() + self.texts.len()
    }

    pub(super) fn clear(&mut self) {
        self.integers.clear();
        self.kmers.clear();
        self.texts.clear();
    }

    pub(super) fn answers<'a>(&self, image: &'a Image) -> Result<Vec<Answer<'a>>> {
        let texts = Vec::from_iter((0..self.texts.len()).map(|index| self.texts.get(index)));
        let mut answers = vec![Answer::Absent; self.len()];
        if !texts.is_empty() {
            image.answer_many(&texts, &mut answers)?;
        } else if !self.kmers.is_empty() {
            image.answer_many(&self.kmers, &mut answers)?;
        } else if !self.integers.is_empty() {
            image.answer_many(&self.integers, &mut answers)?;
        }
        Ok(answers)
    }
}

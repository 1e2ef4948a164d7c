use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::encode;
use crate::sys::memory::ensure_room;

/// Numbers labels in the order in which they first come.
#[derive(Default)]
pub(crate) struct Interner {
    list: List,
    numbers: HashTable<usize>,
    hasher: RandomState,
}

/// The labels end to end, and where each ends.
#[derive(Default)]
struct List {
    text: String,
    ends: Vec<usize>,
}

impl List {
    #[inline]
    fn get(&self, number: usize) -> &str {
        &self.text[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }
}

impl Interner {
    #[inline]
    pub(crate) fn number(&mut self, label: &str) -> u64 {
        let Self { list, numbers, hasher } = self;
        let hash = hasher.hash_one(label);
        if let Some(&number) = numbers.find(hash, |&number| list.get(number) == label) {
            return number as u64;
        }
        list.text.push_str(label);
        list.ends.push(list.text.len());
        let number = list.ends.len() - 1;
        numbers.insert_unique(hash, number, |&number| hasher.hash_one(list.get(number)));
        number as u64
    }

    /// Takes in another's labels. Returns the number here of each of its numbers.
    pub(crate) fn absorb(&mut self, other: &Self) -> std::io::Result<Vec<u64>> {
        let before = self.len();
        let numbers = (0..other.len()).map(|number| self.number(other.list.get(number))).collect();
        if self.len() > before && self.peak_memory() > 1 << 20 {
            ensure_room(self.peak_memory())?;
        }
        Ok(numbers)
    }

    pub(crate) fn get(&self, number: u64) -> &str {
        self.list.get(number as usize)
    }

    #[inline(always)]
    pub(crate) fn text_bytes(&self) -> usize {
        self.list.text.len()
    }

    pub(crate) fn len(&self) -> usize {
        self.list.ends.len()
    }

    /// The most bytes that it takes, while its table grows or while it is sorted.
    pub(crate) fn peak_memory(&self) -> u64 {
        2 * self.list.text.len() as u64 + 40 * self.len() as u64
    }

    pub(crate) fn clear(&mut self) {
        self.list.text.clear();
        self.list.ends.clear();
        self.numbers.clear();
    }

    /// The sections that hold the labels which are `used`, and the place in them of each number. The labels are
    /// in byte order, which does not depend on the input's.
    pub(crate) fn sorted(&self, used: impl Fn(usize) -> bool) -> Sorted {
        let mut order = Vec::from_iter((0..self.len()).filter(|&number| used(number)));
        order.sort_unstable_by_key(|&number| self.list.get(number));
        let mut places = vec![0; self.len()];
        order.iter().zip(0..).for_each(|(&number, place)| places[number] = place);
        let count = order.len() as u64;
        let sections = encode::labels(order.into_iter().map(|number| self.list.get(number)));
        Sorted { sections, places, count }
    }

    /// Frees the table that finds the number of a label.
    pub(crate) fn seal(&mut self) {
        self.numbers = HashTable::new();
    }
}

/// The labels as a file has them.
pub(crate) struct Sorted {
    pub(crate) sections: [Vec<u8>; 2],
    pub(crate) places: Vec<u64>,
    pub(crate) count: u64,
}

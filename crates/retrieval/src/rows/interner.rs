use foldhash::HashMap;

/// Numbers labels in the order in which they first come.
#[derive(Default)]
pub(crate) struct Interner(HashMap<Box<str>, u64>);

impl Interner {
    #[inline]
    pub(crate) fn number(&mut self, label: &str) -> u64 {
        self.0.get(label).copied().unwrap_or_else(|| {
            let number = self.0.len() as u64;
            self.0.insert(label.into(), number);
            number
        })
    }

    /// Takes in another's labels. Returns the number here of each of its numbers.
    pub(crate) fn absorb(&mut self, other: &Self) -> Vec<u64> {
        let mut numbers = vec![0; other.0.len()];
        other.0.iter().for_each(|(label, &number)| numbers[number as usize] = self.number(label));
        numbers
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// The labels in byte order, which does not depend on the input's, and the place among them of
    /// each number.
    pub(crate) fn into_sorted(self) -> (Vec<Box<str>>, Vec<u64>) {
        let mut labels: Vec<_> = self.0.into_iter().collect();
        labels.sort_unstable();
        let mut places = vec![0; labels.len()];
        labels
            .iter()
            .enumerate()
            .for_each(|(place, (_, number))| places[*number as usize] = place as u64);
        (labels.into_iter().map(|(label, _)| label).collect(), places)
    }
}

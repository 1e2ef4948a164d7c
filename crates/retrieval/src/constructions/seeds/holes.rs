//! Writing the list of holes that `fusefn_query::seeds::holes` reads.

use fusefn_query::seeds::holes::{GROUP, HIGH_BYTES, Size};

use crate::encode::pack;

/// Writes the two sections as the holes come.
#[derive(Default)]
pub(super) struct Encoder {
    pub(super) size: Size,
    group: Vec<u64>,
    /// What has not been handed over yet.
    groups: Vec<u8>,
    bits: Vec<u8>,
    bits_handed_over: u64,
}

impl Encoder {
    pub(super) fn new(gap_log: u32) -> Self {
        Self { size: Size { gap_log, ..Size::default() }, ..Self::default() }
    }

    pub(super) fn push(&mut self, hole: u64) {
        let bit = (hole >> self.size.gap_log) + self.size.count;
        let byte = (bit / 8 - self.bits_handed_over) as usize;
        self.bits.resize(byte + 1, 0);
        self.bits[byte] |= 1 << (bit % 8);
        self.size.count += 1;
        self.group.push(hole);
        if self.group.len() as u64 == GROUP {
            self.end_group();
        }
    }

    fn end_group(&mut self) {
        let (gap_log, count, mut lows) = (self.size.gap_log, self.group.len(), Vec::new());
        let Some(first) = self.group.first() else { return };
        self.groups.extend(&(first >> gap_log).to_le_bytes()[..HIGH_BYTES]);
        self.group.resize(GROUP as usize, 0);
        pack(&self.group, |&hole| hole, gap_log, &mut lows);
        self.groups.extend(&lows[..(count * gap_log as usize).div_ceil(8)]);
        self.group.clear();
    }

    /// The next bytes of the groups and of the bits, as far as they are final.
    pub(super) fn take(&mut self) -> [Vec<u8>; 2] {
        let bits = Vec::from_iter(self.bits.drain(..self.bits.len().saturating_sub(1)));
        self.bits_handed_over += bits.len() as u64;
        [std::mem::take(&mut self.groups), bits]
    }

    /// The last bytes of the groups and of the bits.
    pub(super) fn finish(&mut self) -> [Vec<u8>; 2] {
        self.end_group();
        self.bits.resize((self.size.lengths()[1] - self.bits_handed_over) as usize, 0);
        [std::mem::take(&mut self.groups), std::mem::take(&mut self.bits)]
    }
}

#[cfg(test)]
mod tests {
    use fuse_core::random::Random;
    use fusefn_query::seeds::holes::Holes;

    use super::*;

    #[test]
    fn a_list_reads_back_at_any_density() {
        let mut random = Random::new(5);
        for (gap_log, widest, count) in
            [(3, 1, 200), (3, 3000, 65), (7, 260, 1000), (9, 40, 64), (6, 9, 1)]
        {
            let (mut encoder, mut sections, mut slot) =
                (Encoder::new(gap_log), [vec![], vec![]], 0);
            let mut append = |more: [Vec<u8>; 2]| {
                sections.iter_mut().zip(more).for_each(|(all, more)| all.extend(more))
            };
            let mut list = Vec::new();
            for index in 0..count {
                slot += random.below(widest) as u64;
                list.push(slot);
                encoder.push(slot);
                slot += 1;
                if index % 37 == 0 {
                    append(encoder.take());
                }
            }
            encoder.size.slots = slot;
            append(encoder.finish());
            assert_eq!(sections.each_ref().map(|bytes| bytes.len() as u64), encoder.size.lengths());
            let holes = Holes { groups: &sections[0], bits: &sections[1], gap_log };
            assert_eq!(Vec::from_iter((0..count).map(|index| holes.get(index))), list);
        }
    }
}

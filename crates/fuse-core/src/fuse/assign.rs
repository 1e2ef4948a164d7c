//! Back-substitution: settle each pivot, in the reverse of the order of peeling.

use super::equation::{Cell, Rule};
use super::setting::RING_SEGMENTS;
use super::sweep::{Step, Sweep};
use crate::hints::huge_vec;

impl<C: Cell, const K: usize, const PAIRED: bool> Sweep<C, K, PAIRED> {
    /// Replays the log backwards on a ring, and sets `cells` to the cells of the stretch.
    #[inline(never)]
    pub(super) fn assign<R: Rule<C>>(&self, cells: &mut Vec<C>) {
        let log = self.shape.segment_log();
        if cells.capacity() < self.segments() << log {
            *cells = huge_vec((self.segments() + 1) << log);
        }
        cells.resize(self.segments() << log, C::default());
        let mut ring = vec![C::default(); self.ring << log];
        let mask = ring.len().checked_sub(1).expect("the sweep was reset");
        let mut thresholds = [0; RING_SEGMENTS];
        for (front, marks) in self.marks.windows(2).enumerate().rev() {
            // This is the last step whose edges reach back to the segment `oldest`, and so the first to be
            // replayed that does. Its place in the ring still holds a later segment.
            if let Some(oldest) = front.checked_sub(self.lag) {
                ring[self.in_ring(oldest)].fill(C::default());
                thresholds[oldest & (self.ring - 1)] = self.thresholds[oldest];
            }
            for Step { edge, pivot } in self.log[marks[0]..marks[1]].iter().rev() {
                let (places, pivot) = (edge.cells.map(usize::from), usize::from(*pivot));
                if R::MARKS_OWNER && edge.priority < thresholds[(places[0] >> log) % RING_SEGMENTS]
                {
                    continue;
                }
                let position = (1..K).map(|i| i * usize::from(places[i] == pivot)).sum();
                ring[pivot & mask] =
                    R::settle(places.map(|place| ring[place & mask]), edge.value, position);
            }
            // Earlier steps had not opened this segment, so they have no pivot in it: it is final.
            if front < self.segments() {
                cells[front << log..][..1 << log].copy_from_slice(&ring[self.in_ring(front)]);
            }
        }
    }

    /// The pivot and the cells of each peeled edge, within the stretch, the last peeled first.
    pub(super) fn peeled(&self) -> impl Iterator<Item = (u32, [u32; K])> {
        let (log, mask) = (self.shape.segment_log(), (self.ring << self.shape.segment_log()) - 1);
        self.marks.windows(2).enumerate().rev().flat_map(move |(front, marks)| {
            let start = front.saturating_sub(self.lag) << log;
            let cell =
                move |place: u16| (start + (usize::from(place).wrapping_sub(start) & mask)) as u32;
            self.log[marks[0]..marks[1]]
                .iter()
                .rev()
                .map(move |step| (cell(step.pivot), step.edge.cells.map(cell)))
        })
    }
}

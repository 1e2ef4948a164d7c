//! Sorted rows as bytes, to be sent between machines. Spark copies each byte many times, so a field
//! is only as wide as its largest value needs.

use fusefn_query::bytes::{u64_at, word_at};
use fusefn_query::keys::signature::Signature;
use serde_bytes::Bytes;

use super::wire;
use crate::error::Error;
use crate::rows::batch::Row;

/// Each row is its hash, its spare bits and its value, little-endian.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a> {
    /// How many bytes a row gives to its spare bits, and how many to its value.
    widths: [u8; 2],
    rows: &'a [u8],
}

pub(super) fn encode(rows: &[Row]) -> Vec<u8> {
    let (spares, values) =
        rows.iter().fold((0, 0), |all, row| (all.0 | row.0.spare, all.1 | row.1));
    let widths = [spares.into(), values].map(|all| 8 - all.leading_zeros() as u8 / 8);
    let step = row_bytes(widths);
    // Whole words are written, and the next field covers the zeros at their end.
    let mut bytes = vec![0; rows.len() * step + 8];
    for (at, (signature, value)) in (0..).step_by(step).zip(rows) {
        let mut put = |at: usize, word: u64| bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
        put(at, signature.hash);
        put(at + 8, signature.spare.into());
        put(at + 8 + usize::from(widths[0]), *value);
    }
    Packed { widths, rows: &bytes[..rows.len() * step] }.to_bytes()
}

fn row_bytes([spare, value]: [u8; 2]) -> usize {
    8 + usize::from(spare) + usize::from(value)
}

impl<'a> Packed<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        match wire::decode::<([u8; 2], &[u8])>(bytes)? {
            (widths @ [0..=4, 0..=8], rows) if rows.len() % row_bytes(widths) == 0 => {
                Ok(Self { widths, rows })
            }
            _ => Err(wire::damaged("its rows have an impossible length")),
        }
    }

    fn to_bytes(self) -> Vec<u8> {
        wire::encode(&(self.widths, Bytes::new(self.rows)))
    }

    pub(super) fn rows(self) -> impl Iterator<Item = Row> {
        let [spare, value] =
            self.widths.map(|width| u64::MAX.unbounded_shr(64 - 8 * u32::from(width)));
        (0..self.rows.len()).step_by(row_bytes(self.widths)).map(move |at| {
            let word = |offset: u8| word_at(self.rows, at as u64 + u64::from(offset));
            let signature = Signature { hash: word(0), spare: (word(8) & spare) as u32 };
            (signature, word(8 + self.widths[0]) & value)
        })
    }
}

/// Cuts the bytes of a run into those of each of 2^`stretch_log` stretches, and numbers them.
pub fn split(bytes: &[u8], stretch_log: u32) -> Result<Vec<(u64, Vec<u8>)>, Error> {
    let Packed { widths, mut rows } = Packed::open(bytes)?;
    let stretch_of = |row: &[u8]| u64_at(row, 0).unbounded_shr(64 - stretch_log);
    let (step, mut pieces) = (row_bytes(widths), Vec::new());
    while !rows.is_empty() {
        let stretch = stretch_of(rows);
        let count = rows.chunks(step).take_while(|row| stretch_of(row) == stretch).count();
        let (piece, rest) = rows.split_at(count * step);
        pieces.push((stretch, Packed { widths, rows: piece }.to_bytes()));
        rows = rest;
    }
    Ok(pieces)
}

#[cfg(test)]
mod tests {
    use fuse_core::random::mix;

    use super::*;

    #[test]
    fn rows_of_every_width_come_back_from_their_stretches() {
        for (bits, is_text) in (0..=64).flat_map(|bits| [(bits, false), (bits, true)]) {
            let mut rows = Vec::from_iter((1..200).map(mix).map(|hash| {
                let spare = if is_text { mix(hash) as u32 } else { 0 };
                (Signature { hash, spare }, mix(!hash).unbounded_shr(64 - bits))
            }));
            rows.sort_unstable();
            let (bytes, mut back) = (encode(&rows), Vec::new());
            let each = 8 + 4 * usize::from(is_text) + bits.div_ceil(8) as usize;
            assert_eq!(bytes.len(), 10 + each * rows.len());
            for (stretch, piece) in split(&bytes, 3).unwrap() {
                let piece = Packed::open(&piece).unwrap();
                assert!(piece.rows().all(|row| row.0.hash >> 61 == stretch));
                back.extend(piece.rows());
            }
            assert!(back == rows);
        }
    }
}

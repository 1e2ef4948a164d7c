//! Taking the records of repeated keys out of a map, within the budget however many there are.
//!
//! The records may be on disk, where a read for each repeat would be slow. So the rows alone say which records
//! repeat, and the records are then read from front to back: once to compare them, and once to move them up.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, RandomState};

use bitvec::vec::BitVec;
use foldhash::HashMap;
use fuse_core::workers;
use fusefn_query::Key;
use fusefn_query::format::records::Record;
use fusefn_query::keys::signature::Signature;

use super::spool::{Cursor, Spool};
use crate::build::rules::Rules;
use crate::build::solving::Solving;
use crate::error::{Error, ErrorKind};
use crate::keys::any::AnyKey;
use crate::options::OnConflict;
use crate::quote::quote;
use crate::rows::batch::{Batch, Row};
use crate::rows::budget::{BUMPED_SHARE, ROWS_SHARE};
use crate::rows::census::Census;
use crate::rows::feed::{Each, Feed};
use crate::rows::sieve::Policy;
use crate::rows::store::{Rows, Slice, Store};
use crate::sys::memory::ensure_room;

/// What becomes of a record whose key comes more than once. The number is the bit that [`Marks`] sets for it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept = 0,
    Dropped = 1,
}

/// Leaves one record of each key in the spool, and returns their rows.
pub(super) fn remove(
    solving: &Solving,
    mut rows: Rows,
    census: &Census,
    spool: &mut Spool,
) -> Result<Rows, Error> {
    rows.shrink_to(solving.budget.bytes() / ROWS_SHARE)?;
    let fates = find_fates(solving, &rows, census, spool.body_bytes())?;
    drop(rows);
    compare(solving, spool, &fates)?;
    compact(solving, spool, &fates)
}

/// A row for each record whose key repeats. Its hash is the record's start, shifted up, and its value the [`Fate`].
fn find_fates(
    solving: &Solving,
    rows: &Rows,
    census: &Census,
    record_bytes: u64,
) -> Result<Rows, Error> {
    /// The most that the table of one slice takes.
    const TABLE_BYTES: u64 = 64 << 20;
    let (budget, slice_log) = (&solving.budget, Slice::log_to_hold(rows.count));
    let tick = |_| solving.report(0, 0);
    let feed = Feed::of_stored(rows, slice_log, &tick);
    let fates = Store::new(budget, BUMPED_SHARE);
    let keeps_last = solving.settings.options.on_conflict == OnConflict::Last;
    let mark = |batch: &mut Batch, start: u64, fate: Fate| {
        batch
            .push(Signature { hash: start << record_bytes.leading_zeros(), spare: 0 }, fate as u64);
        if batch.is_full(false) { fates.add(batch, 0) } else { Ok(()) }
    };
    // For each key, the start of the record that counts so far, and whether there are others.
    type Table = HashMap<Signature, (u64, bool)>;
    let settle = |(table, batch): &mut (Table, Batch), index| {
        if !census.has_repeats(Slice { index, log: slice_log }) {
            return Ok(());
        }
        let mut outcome = Ok(());
        let meet = |(signature, start): Row| match table.entry(signature) {
            Entry::Vacant(entry) => _ = entry.insert((start, false)),
            Entry::Occupied(mut entry) => {
                let (earlier, later) = (start.min(entry.get().0), start.max(entry.get().0));
                let (kept, dropped) = if keeps_last { (later, earlier) } else { (earlier, later) };
                entry.insert((kept, true));
                if outcome.is_ok() {
                    outcome = mark(batch, dropped, Fate::Dropped);
                }
            }
        };
        feed.read(index, &mut Each(meet))?;
        outcome?;
        let mut repeated = table.drain().filter(|(_, (_, is_repeated))| *is_repeated);
        repeated.try_for_each(|(_, (start, _))| mark(batch, start, Fate::Kept))?;
        fates.add(batch, 0)
    };
    let crew = budget.crew(1 << slice_log)?.at_most(budget.bytes() / 4 / TABLE_BYTES);
    ensure_room(crew.size() as u64 * TABLE_BYTES.min((128 * rows.count) >> slice_log))?;
    workers::run(1 << slice_log, crew, Default::default, settle)?;
    Ok(fates.seal())
}

/// Gives the fate of each record in turn. It holds two bits for each in a window, at the record's first two bytes.
struct Marks<'a> {
    feed: Feed<'a>,
    /// From a start to its hash.
    shift: u32,
    /// A window has 2^this bytes of records.
    window_log: u32,
    window: Option<u64>,
    bits: BitVec,
}

impl<'a> Marks<'a> {
    fn new(fates: &'a Rows, record_bytes: u64) -> Self {
        let shift = record_bytes.leading_zeros();
        let window_log = (64 - shift).min(27);
        let feed = Feed::of_stored(fates, 64 - shift - window_log, &|_| Ok(()));
        Self { feed, shift, window_log, window: None, bits: BitVec::new() }
    }

    /// `None` if the key of the record comes once.
    #[inline]
    fn fate(&mut self, start: u64) -> Result<Option<Fate>, Error> {
        let (shift, mask) = (self.shift, (1 << self.window_log) - 1);
        let window = start >> self.window_log;
        if self.window.replace(window) != Some(window) {
            self.bits.clear();
            self.bits.resize(mask as usize + 2, false);
            let set = |(signature, fate): Row| {
                self.bits.set(((signature.hash >> shift & mask) + fate) as usize, true)
            };
            self.feed.read(window, &mut Each(set))?;
        }
        let at = (start & mask) as usize;
        Ok([Fate::Kept, Fate::Dropped].into_iter().find(|&fate| self.bits[at + fate as usize]))
    }
}

/// Fails if two records of one signature may not count as one.
///
/// Each repeated record is given a digest, under a key that no input can know. A conflict among those is then found
/// as one among the values of a function is.
fn compare(solving: &Solving, spool: &Spool, fates: &Rows) -> Result<(), Error> {
    let (rules, hasher) = (Rules::new(&solving.settings), RandomState::new());
    let on_conflict = solving.settings.options.on_conflict;
    let (values_count, refuses_all) =
        (!on_conflict.keeps_one(), on_conflict == OnConflict::RefuseRepeats);
    let digest = |record: &Record<'_>| {
        hasher.hash_one((record.key, if values_count { record.value } else { &[] }))
    };
    let stored = |record: &Record<'_>| {
        rules.signer.sign(&AnyKey::of_stored(record.key, solving.settings.key_type))
    };

    let (digests, mut batch) = (Store::new(&solving.budget, ROWS_SHARE), Batch::default());
    let (mut marks, mut cursor) = (Marks::new(fates, spool.body_bytes()), Cursor::new(spool));
    while cursor.advance(spool, |start, record| {
        marks.fate(start)?.inspect(|_| batch.push(stored(&record), digest(&record)));
        if batch.is_full(false) { digests.add(&mut batch, 0) } else { Ok(()) }
    })? {}
    digests.add(&mut batch, 0)?;

    let conflict = |signature, _| rules.conflict(signature, Default::default());
    let policy = Policy {
        on_conflict: if values_count { on_conflict } else { OnConflict::Error },
        conflict: &conflict,
    };
    let Err(error) = solving.count(&mut digests.seal(), policy, drop) else { return Ok(()) };
    let ErrorKind::Conflict(conflict) = error.kind() else { return Err(error) };

    // The first record with that signature, and the first that differs from it.
    let (mut first, mut cursor) = (None, Cursor::new(spool));
    while cursor.advance(spool, |_, record| {
        if stored(&record) != conflict.signature {
            return Ok(());
        }
        let is_repeat = first.is_some();
        let (key, value) =
            first.get_or_insert_with(|| (record.key.to_vec(), record.value.to_vec()));
        if key != record.key {
            let (one, other) = (quote(key), quote(record.key));
            return Err(Error::options(format!(
                "the keys {one} and {other} have one signature: use another seed"
            )));
        }
        if (values_count && value != record.value) || (refuses_all && is_repeat) {
            let values = [value, record.value].map(|value| String::from_utf8_lossy(value).into());
            return Err(rules.conflict(conflict.signature, values).name_key([record.key]));
        }
        Ok(())
    })? {}
    Err(fusefn_query::Error::Damaged("a record has changed since it was written").into())
}

/// Moves the records that count up, in place, and returns their rows.
fn compact(solving: &Solving, spool: &mut Spool, fates: &Rows) -> Result<Rows, Error> {
    let signer = solving.settings.signer();
    let (store, mut batch) = (Store::new(&solving.budget, ROWS_SHARE), Batch::default());
    let (mut marks, mut cursor) = (Marks::new(fates, spool.body_bytes()), Cursor::new(spool));
    spool.start_over();
    while cursor.advance(spool, |start, record| {
        if marks.fate(start)? == Some(Fate::Dropped) {
            return Ok(());
        }
        let key = AnyKey::of_stored(record.key, solving.settings.key_type);
        batch.push_record(signer.sign(&key), &key.plain(), record.value)
    })? {
        spool.add(&mut batch)?;
        store.add(&mut batch, 0)?;
    }
    Ok(store.seal())
}

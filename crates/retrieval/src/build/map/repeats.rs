//! Taking the records of repeated keys out of a map, within the budget however many there are.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::spool::Spool;
use crate::build::solving::Solving;
use crate::error::{Conflict, Error, ErrorKind};
use crate::format::records::Record;
use crate::keys::key_type::KeyType;
use crate::keys::plain::{Plain, stored_integer};
use crate::keys::signature::Signature;
use crate::kinds::list::Kind;
use crate::options::OnConflict;
use crate::quote::quote;
use crate::rows::batch::{Batch, Row};
use crate::rows::budget::{BUMPED_SHARE, ROWS_SHARE};
use crate::rows::feed::{Each, Feed};
use crate::rows::store::{Rows, Slice, Store};

/// Leaves one record of each key in the spool, and returns the rows of those.
pub(super) fn remove(solving: &Solving, mut rows: Rows, spool: &mut Spool) -> Result<Rows, Error> {
    // The dead records become rows whose hashes are in the order of their starts.
    let (shift, slice_log) = (spool.body_bytes().leading_zeros(), Slice::log_to_hold(rows.count));
    let (dead, mut batch) = (Store::new(&solving.budget, BUMPED_SHARE), Batch::default());
    rows.shrink_to(solving.budget.bytes() / ROWS_SHARE)?;
    find_dead(solving, &rows, spool, |start| {
        batch.push(Signature { hash: start << shift, spare: 0 }, 0);
        if batch.is_full() { dead.add(&mut batch, 0) } else { Ok(()) }
    })?;
    dead.add(&mut batch, 0)?;
    drop(rows);

    let (dead, tick) = (dead.seal(), |_| solving.report(0, 0));
    let feed = Feed::of_stored(&dead, slice_log, &tick);
    // The dead starts of the slices that have been read, with the next one last.
    let (mut waiting, mut slices_read) = (Vec::<Row>::new(), 0);
    compact(solving, spool, |start| {
        while waiting.is_empty() && slices_read < 1 << slice_log {
            feed.read(slices_read, &mut waiting)?;
            waiting.sort_unstable_by(|one, other| other.cmp(one));
            slices_read += 1;
        }
        Ok(waiting.pop_if(|row| row.0.hash == start << shift).is_some())
    })
}

/// Gives `bury` the start of each record that another of the same key replaces.
fn find_dead(
    solving: &Solving,
    rows: &Rows,
    spool: &Spool,
    mut bury: impl FnMut(u64) -> Result<(), Error>,
) -> Result<(), Error> {
    let (slice_log, tick) = (Slice::log_to_hold(rows.count), |_| solving.report(0, 0));
    let (feed, mut kept) = (Feed::of_stored(rows, slice_log, &tick), HashMap::default());
    let mut rooms = [Vec::new(), Vec::new()];
    for index in 0..1 << slice_log {
        let mut meet = |(signature, start): Row| {
            let kept = match kept.entry(signature) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    entry.insert(start);
                    return Ok(());
                }
            };
            let ([earlier, later], [one, other]) =
                ([start.min(*kept), start.max(*kept)], &mut rooms);
            compare(solving, signature, [read(spool, earlier, one)?, read(spool, later, other)?])?;
            let keeps_last = solving.settings.options.on_conflict == OnConflict::Last;
            *kept = if keeps_last { later } else { earlier };
            bury(if keeps_last { earlier } else { later })
        };
        let mut outcome = Ok(());
        let mut until_failure = Each(|row| {
            if outcome.is_ok() {
                outcome = meet(row);
            }
        });
        feed.read(index, &mut until_failure)?;
        outcome?;
        kept.clear();
    }
    Ok(())
}

/// Reads the record at `start` into `room`.
fn read<'a>(spool: &Spool, start: u64, room: &'a mut Vec<u8>) -> Result<Record<'a>, Error> {
    let left = spool.body_bytes() - start;
    room.clear();
    while Record::at(room, 0).is_none() && (room.len() as u64) < left {
        let known = room.len();
        room.resize(left.min(256 + 2 * known as u64) as usize, 0);
        spool.read(&mut room[known..], start + known as u64)?;
    }
    Record::at(room, 0).ok_or_else(|| Error::damaged("a record has changed since it was written"))
}

/// Fails if two records of one signature may not count as one.
fn compare(solving: &Solving, signature: Signature, records: [Record<'_>; 2]) -> Result<(), Error> {
    let [earlier, later] = records;
    if earlier.key != later.key {
        let [one, other] = records.map(|record| quote(record.key));
        let problem = format!("the keys {one} and {other} have one signature: use another seed");
        return Err(Error::options(problem));
    }
    if earlier.value != later.value && solving.settings.options.on_conflict == OnConflict::Error {
        let key = Some(plain(solving, earlier.key).to_name());
        let values = records.map(|record| String::from_utf8_lossy(record.value).into());
        return Err(
            ErrorKind::Conflict(Conflict { signature, kind: Kind::Map, key, values }).into()
        );
    }
    Ok(())
}

fn plain<'a>(solving: &Solving, key: &'a [u8]) -> Plain<'a> {
    match solving.settings.key_type {
        KeyType::U64 => Plain::Integer(stored_integer(key)),
        _ => Plain::Bytes(key),
    }
}

/// Moves the living records up, in place, and returns their rows. `is_dead` is asked about each start in turn.
fn compact(
    solving: &Solving,
    spool: &mut Spool,
    mut is_dead: impl FnMut(u64) -> Result<bool, Error>,
) -> Result<Rows, Error> {
    let (total, signer) = (spool.body_bytes(), solving.settings.signer());
    let (store, mut batch) = (Store::new(&solving.budget, ROWS_SHARE), Batch::default());
    // Bytes that have been read and not yet parsed, and where the first of them was.
    let (mut pending, mut offset) = (Vec::new(), 0);
    spool.start_over();
    while offset + (pending.len() as u64) < total {
        let known = pending.len();
        pending.resize((total - offset).min((1 << 20) + 2 * known as u64) as usize, 0);
        spool.read(&mut pending[known..], offset + known as u64)?;
        let mut at = 0;
        while let Some(Record { key, value, end, .. }) = Record::at(&pending, at) {
            if !is_dead(offset + at as u64)? {
                batch.push_record(signer.sign_plain(&plain(solving, key)), key, value);
            }
            at = end;
        }
        spool.add(&mut batch)?;
        store.add(&mut batch, 0)?;
        solving.report(0, 0)?;
        pending.drain(..at);
        offset += at as u64;
    }
    Ok(store.seal())
}

//! Building a map. Its records are written to a [`spool`] as they come. Once [`repeats`] are gone, a perfect hash
//! of the keys follows them, and then a slot for each.

mod repeats;
mod spool;

use std::sync::atomic::{AtomicU64, Ordering};

use fuse_core::workers;

pub(super) use self::spool::Spool;
use super::layers::{Layers, Stop};
use super::solving::Solving;
use super::trailer;
use crate::constructions::{Coding, Design};
use crate::encode::pack;
use crate::error::Error;
use crate::image::any::Image;
use crate::options::OnConflict;
use crate::rows::census::Census;
use crate::rows::feed::{Each, Feed, Unsettled};
use crate::rows::piece::PARTITION_LOG;
use crate::rows::renumbering::Renumbering;
use crate::rows::sieve::Policy;
use crate::rows::store::{Rows, Slice};
use crate::sys::bytes::Buffer;
use crate::sys::memory::ensure_room;
use fusefn_query::Info;
use fusefn_query::Kind;
use fusefn_query::format::header::{HEADER_BYTES, Header};
use fusefn_query::format::records;
use fusefn_query::format::trailer::Trailer;
use fusefn_query::outline::describe;

/// The values of the rows are the starts of their records, which always differ. So this finds no conflict.
const COUNTING: Policy<'_> =
    Policy { on_conflict: OnConflict::First, conflict: &|_, _| unreachable!("the first counts") };

/// Completes the file that a spool has the records of.
pub(super) fn complete(
    solving: &Solving,
    mut rows: Rows,
    spool: &mut Spool,
) -> Result<Info, Error> {
    let census = solving.count(&mut rows, COUNTING, drop)?;
    let keys = census.keys;
    // The perfect hash takes less than three bits a key.
    if !solving.budget.set_aside(keys * 3 / 8 + spool.resident()) {
        let needed = 256 + (keys >> 20);
        let problem = format!("a map of {keys} keys needs {needed} MiB of memory to be allowed");
        return Err(Error::options(problem));
    }
    if keys < rows.count {
        rows = repeats::remove(solving, rows, &census, spool)?;
    }
    let (record_bytes, hash) = (spool.body_bytes(), perfect_hash(solving, &mut rows)?);
    spool.start_section()?;
    spool.append(&hash.as_bytes()[HEADER_BYTES..])?;
    spool.start_section()?;
    append_slots(solving, rows, &hash, records::slot_bits(record_bytes), spool)?;
    let trailer = trailer::encode(&solving.settings.options, keys, census.key_sum);
    spool.append(&trailer)?;

    let trailer_bytes = trailer.len() as u16;
    let (body_checksum, header) = (spool.checksum(), Header::decode(hash.as_bytes())?);
    let header =
        Header { kind: Kind::Map, extra: record_bytes, trailer_bytes, body_checksum, ..header };
    let info = describe(&header, Trailer(&trailer))?;
    let length = HEADER_BYTES as u64 + spool.body_bytes();
    assert_eq!(length, info.bytes, "the sections are as long as the header says");
    spool.finish(&header.encode()).map(|()| info)
}

/// A minimal perfect hash of distinct rows, as a file of its own without a trailer. Its sections go into the map as they are.
fn perfect_hash(solving: &Solving, rows: &mut Rows) -> Result<Image, Error> {
    let Solving { settings, budget, .. } = solving;
    let header = Header { kind: Kind::Mphf, ..settings.header(rows.count, 0, 0)? };
    let design = Design::new(header, &settings.options, &Coding::default());
    let (census, tick) = (Census::of_distinct(rows), solving.ticker(rows.count));
    let unsettled =
        Unsettled { census: &census, policy: COUNTING, renumbering: Renumbering::Dropped };
    let mut bytes = Buffer::default();
    let mut layers = Layers::new(&design, &mut bytes, budget)?;
    let bumped = layers.solve(rows, Some(unsettled), &tick).map_err(Stop::into_error)?;
    layers.finish(bumped, &Default::default(), &[], &tick)?;
    Image::from_bytes(bytes)
}

/// Fills as many slots at a time as half of the budget holds. The rows are read again for each such window.
fn append_slots(
    solving: &Solving,
    mut rows: Rows,
    hash: &Image,
    slot_bits: u32,
    spool: &mut Spool,
) -> Result<(), Error> {
    let (budget, count) = (&solving.budget, rows.count.next_multiple_of(8));
    let mut window = count.max(8);
    if !budget.allows(8 * window + rows.resident(), 2) {
        window = window.min(budget.bytes() / 2 / 64 * 8);
        rows.shrink_to(budget.bytes() / 2)?;
    }
    let (slice_log, tick) =
        (Slice::log_for(rows.count).min(PARTITION_LOG), |_| solving.report(rows.count, rows.count));
    let feed = Feed::of_stored(&rows, slice_log, &tick);
    let crew = budget.crew(1 << slice_log)?;
    ensure_room(8 * window)?;
    let (mut slots, mut packed) = (Vec::new(), Vec::new());
    for first in (0..count).step_by(window as usize) {
        slots.clear();
        slots.resize_with(window.min(count - first) as usize, AtomicU64::default);
        let fill = |(signature, start)| {
            let place = usize::try_from(hash.opened().slot(signature).wrapping_sub(first));
            if let Some(slot) = place.ok().and_then(|place| slots.get(place)) {
                slot.store(records::slot(signature, start), Ordering::Relaxed);
            }
        };
        workers::run(1 << slice_log, crew, || Each(fill), |fill, index| feed.read(index, fill))?;
        for slots in slots.chunks(1 << 16) {
            pack(slots, |slot| slot.load(Ordering::Relaxed), slot_bits, &mut packed);
            spool.append(&packed)?;
        }
    }
    spool.append(&[0; 8])
}

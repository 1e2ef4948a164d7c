//! From all rows of the input to the file: they are counted, and their layers solved.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use fusefn_query::Info;
use fusefn_query::format::header::Header;
use fusefn_query::keys::signature::Signature;
use fusefn_query::kinds::{NumberType, ValueSource};

use super::layers::{Layers, Stop};
use super::rules::Rules;
use super::settings::Settings;
use super::trailer;
use super::writer::Output;
use crate::constructions::{Coding, Design};
use crate::error::Error;
use crate::rows::budget::Budget;
use crate::rows::census::Census;
use crate::rows::feed::{Each, Feed, Supply, Unsettled};
use crate::rows::interner::Interner;
use crate::rows::renumbering::{Renumbering, unfold};
use crate::rows::sieve::Policy;
use crate::rows::store::{Rows, Slice};
use crate::value::NumberCodec;

/// Told how many keys are solved, and of how many; zero of zero while repeats are being found.
/// It is called often, from any thread.
pub type Progress = Box<dyn Fn(u64, u64) + Send + Sync>;

/// Is told about how many bits a key the values would take under the compact profile, if that would give
/// them a code and the file has none.
pub type Advice = Box<dyn Fn(f64) + Send + Sync>;

/// All that a build has besides its rows.
pub(super) struct Solving {
    pub(super) settings: Settings,
    pub(super) budget: Arc<Budget>,
    pub(super) progress: Progress,
    pub(super) advice: Option<Advice>,
}

impl Solving {
    /// Reports progress. Fails if the build has been cancelled.
    pub(super) fn report(&self, done: u64, total: u64) -> Result<(), Error> {
        (self.progress)(done, total);
        self.budget.check_cancelled()
    }

    /// A callback for the solvers of `keys` keys. It adds up the keys that they have read, and reports that.
    pub(super) fn ticker(&self, keys: u64) -> impl Fn(u64) -> Result<(), Error> + Sync {
        let done = AtomicU64::new(0);
        move |more| self.report((done.fetch_add(more, Ordering::Relaxed) + more).min(keys), keys)
    }

    /// Counts the distinct keys, and gives `visit` the value that counts for each.
    pub(super) fn count(
        &self,
        rows: &mut Rows,
        policy: Policy<'_>,
        visit: impl Fn(u64) + Sync,
    ) -> Result<Census, Error> {
        let (signer, key_type) = (self.settings.signer(), self.settings.key_type);
        let visit = |signature: Signature, value| {
            visit(value);
            signer.term(key_type, signature.hash)
        };
        Census::take(rows, policy, &self.budget, visit, || self.report(0, 0))
    }

    /// Writes a file of any kind but the map. If the values are rows, there are `row_count` of those.
    pub(super) fn write(
        &self,
        mut rows: Rows,
        mut labels: Interner,
        row_count: u64,
        output: &mut dyn Output,
    ) -> Result<Info, Error> {
        labels.seal();
        let options = &self.settings.options;
        let values = self.settings.kind.facts().values;
        let describe = |value: u64| match values {
            ValueSource::Labels => labels.get(value).into(),
            ValueSource::Numbers(NumberType::Signed) => unfold(value).to_string(),
            ValueSource::Numbers(number_type) => number_type.spell(value),
            ValueSource::Nothing | ValueSource::Rows | ValueSource::Records => value.to_string(),
        };
        let rules = Rules::new(&self.settings);
        let conflict =
            |signature, values: [u64; 2]| rules.conflict(signature, values.map(describe));
        let policy = Policy { on_conflict: options.on_conflict, conflict: &conflict };
        let is_signed = values == ValueSource::Numbers(NumberType::Signed);

        // A value that a repeat displaces must leave no trace, either as a label or in the range of signed values.
        // So where that can happen, the rows are counted in advance.
        let may_displace = options.on_conflict.keeps_one();
        let is_used = Vec::from_iter((0..labels.len()).map(|_| AtomicBool::new(!may_displace)));
        let mut next = if may_displace && (is_signed || values == ValueSource::Labels) {
            Some(self.count(&mut rows, policy, |value| {
                let flag = is_used.get(value as usize).filter(|flag| !flag.load(Ordering::Relaxed));
                flag.inspect(|flag| flag.store(true, Ordering::Relaxed));
            })?)
        } else {
            Census::guess(&rows, policy)?
        };
        let sorted = labels.sorted(|number| is_used[number].load(Ordering::Relaxed));
        let (numbered, renumbering) = match values {
            ValueSource::Labels => (sorted.count, Renumbering::Places(&sorted.places)),
            ValueSource::Rows if rows.count > 0 => (row_count, Renumbering::Same),
            _ => (0, Renumbering::Same),
        };

        // This goes round a second time after a wrong guess.
        loop {
            let census = next.take().map_or_else(|| self.count(&mut rows, policy, drop), Ok)?;
            let (keys, tick) = (census.keys, self.ticker(census.keys));
            let mut unsettled = Unsettled { census: &census, policy, renumbering };
            let header = if is_signed {
                let [least, greatest] = signed_range(&rows, unsettled)?;
                unsettled.renumbering = Renumbering::Distance(least);
                let header = self.settings.header(keys, greatest.abs_diff(least), 0)?;
                Header { extra: least as u64, ..header }
            } else {
                self.settings.header(keys, census.all_values, numbered)?
            };
            let coding = code(&header, &rows, unsettled, self.advice.as_ref())?;
            let design = Design::new(header, options, &coding);
            if census.is_guess && !design.construction.bumps_repeats(keys) {
                next =
                    Some(self.count(&mut rows, policy, drop)?).filter(|exact| exact.keys != keys);
                if next.is_some() {
                    continue;
                }
            }
            let mut layers = Layers::new(&design, output, &self.budget)?;
            match layers.solve(&mut rows, Some(unsettled), &tick) {
                Ok(bumped) => {
                    drop(rows);
                    let trailer = trailer::encode(options, keys, census.key_sum);
                    return layers.finish(bumped, &sorted.sections, &trailer, &tick);
                }
                Err(Stop::Repeats) => {}
                Err(Stop::Failed(error)) => return Err(error),
            }
        }
    }
}

/// The least and the greatest of the values that count, or zeros if there are none.
fn signed_range(rows: &Rows, unsettled: Unsettled<'_>) -> Result<[i64; 2], Error> {
    let keys = unsettled.census.keys;
    let slice_log =
        if unsettled.census.has_repeats(Slice::WHOLE) { Slice::log_to_hold(keys) } else { 0 };
    let supply = Supply::Stored { rows, unsettled: Some(unsettled), tick: &|_| Ok(()) };
    let (feed, mut least, mut greatest) = (Feed { keys, slice_log, supply }, i64::MAX, i64::MIN);
    let mut widen = Each(|(_, value)| {
        (least, greatest) = (least.min(unfold(value)), greatest.max(unfold(value)))
    });
    (0..1 << slice_log).try_for_each(|index| feed.read(index, &mut widen))?;
    Ok(if keys == 0 { [0; 2] } else { [least, greatest] })
}

/// Counts a sample of the values, if the file or the advice needs that.
fn code(
    header: &Header,
    rows: &Rows,
    unsettled: Unsettled<'_>,
    advice: Option<&Advice>,
) -> Result<Coding, Error> {
    let count = |coding: &mut Coding, log: u32, range: u64| {
        // In several slices, so that a sieve for repeats stays small.
        let finest = Slice::log_for(header.keys).max(log + 3);
        let slice_log = if rows.batches().is_some() { log } else { finest };
        let supply = Supply::Stored { rows, unsettled: Some(unsettled), tick: &|_| Ok(()) };
        let values = Feed { keys: header.keys, slice_log, supply }.values(log, range);
        values.map(|values| coding.count(header, log, values))
    };
    let mut coding = Coding::default();
    if let Some(log) = Design::sample_log(header) {
        while let Some(range) = coding.next_range() {
            count(&mut coding, log, range)?;
        }
    } else if let Some(advise) = advice.filter(|_| Coding::suits(header)) {
        let mut guess = Coding::default();
        count(&mut guess, (header.keys >> 16).max(1).ilog2(), 0)?;
        guess.choose(header);
        guess.bits().into_iter().for_each(advise);
    }
    Ok(coding)
}

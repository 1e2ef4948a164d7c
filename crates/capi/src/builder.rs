//! A build in progress: its stages, and its threads. `build.rs` has the functions of the header.

use std::ffi::CStr;

use retrieval::raw::{FEW_ROWS, Intake};
use retrieval::{Key, KeyType, Kind};

use crate::guard::{Result, caught};
use crate::options::Settings;
use crate::values::{Array, Value};

/// The rows of an array that are checked and added at a time, which bounds the memory for that.
const PART: usize = 1 << 19;

/// A build in progress. One thread at a time may use it.
pub struct fusefn_builder {
    pub(crate) kind: Kind,
    key_type: KeyType,
    settings: Settings,
    stage: Stage,
}

enum Stage {
    Setting,
    Adding(Box<Intake>),
    /// What every further call says.
    Over(String),
}

impl fusefn_builder {
    pub(crate) fn new(kind: Kind, key_type: KeyType) -> Self {
        Self { kind, key_type, settings: Settings::default(), stage: Stage::Setting }
    }

    /// Runs one call of the header. A failure ends the build, so that no file can lack a key or an
    /// option because an error went unchecked.
    #[inline(always)]
    pub(crate) fn call<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Stage::Over(why) = &self.stage {
            return Err(why.as_str().into());
        }
        caught(|| work(self)).inspect_err(|error| {
            self.stage = Stage::Over(format!("an earlier call failed: {error}"))
        })
    }

    pub(crate) fn set(&mut self, name: &CStr, value: &CStr) -> Result<()> {
        match self.stage {
            Stage::Setting => self.settings.set(name, value),
            _ => Err("options must be set before the first key is added".into()),
        }
    }

    /// The first call of this checks the options.
    #[inline(always)]
    fn intake(&mut self) -> Result<&mut Intake> {
        if let Stage::Setting = self.stage {
            let options = self.settings.options.clone();
            self.stage = Stage::Adding(Intake::new(self.kind, self.key_type, options)?.into());
        }
        match &mut self.stage {
            Stage::Adding(intake) => Ok(intake),
            _ => unreachable!("`call` turns away a build that is over"),
        }
    }

    /// Fails unless the file takes keys of this sort.
    #[inline(always)]
    pub(crate) fn expect(&self, integers: bool) -> Result<()> {
        if integers == (self.key_type == KeyType::U64) {
            return Ok(());
        }
        let given = if integers { "an integer" } else { "a byte string" };
        Err(format!("the key type is {}, but the key is {given}", self.key_type).into())
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, key: impl Key, value: Value<'_>) -> Result<()> {
        let intake = self.intake()?;
        value.check(intake.collector(), &key)?;
        Ok(intake.add(&key, |batch, signature| value.push(batch, signature, &key))?)
    }

    pub(crate) fn add_many<'a, T: Sync, K: Key + Sync>(
        &mut self,
        keys: &'a [T],
        convert: impl Fn(&'a T) -> Result<K> + Sync,
        values: Array<'_>,
    ) -> Result<()> {
        let (kind, threads) = (self.kind, self.settings.threads);
        if keys.len() as u64 <= FEW_ROWS {
            let values = values.part(kind, 0..keys.len())?;
            self.intake()?;
            let mut rows = keys.iter().enumerate();
            return rows.try_for_each(|(row, key)| self.add(convert(key)?, values.get(row)));
        }
        let intake = self.intake()?;
        on_threads(threads, || {
            let mut converted = Vec::new();
            for (start, keys) in (0..).step_by(PART).zip(keys.chunks(PART)) {
                converted.clear();
                keys.iter().try_for_each(|key| convert(key).map(|key| converted.push(key)))?;
                let values = values.part(kind, start..start + keys.len())?;
                intake.add_in_parallel(&converted, |batch, collector, rows| {
                    let signer = collector.signer();
                    rows.into_iter().try_for_each(|row| {
                        let (key, value) = (&converted[row], values.get(row));
                        value.check(collector, key)?;
                        value.push(batch, signer.sign(key), key);
                        Ok(())
                    })
                })?;
            }
            Ok(())
        })
    }

    /// Has `build` make the file, on the threads that the options allow.
    pub(crate) fn finish<T: Send>(
        &mut self,
        build: impl FnOnce(Intake) -> std::result::Result<T, retrieval::Error> + Send,
    ) -> Result<T> {
        let is_few = self.intake()?.rows() <= FEW_ROWS;
        let over = Stage::Over("the build is finished already".into());
        let Stage::Adding(intake) = std::mem::replace(&mut self.stage, over) else {
            unreachable!("`intake` has begun that stage")
        };
        on_threads(if is_few { 1 } else { self.settings.threads }, || Ok(build(*intake)?))
    }
}

/// Runs `work` on threads that have ended when this returns. So a program may `fork`, or unload the library.
fn on_threads<T: Send>(threads: u16, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let mut started = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.into())
        .spawn_handler(|thread| {
            started.push(std::thread::Builder::new().spawn(|| thread.run())?);
            Ok(())
        })
        .build();
    let outcome = pool.map(|pool| caught(|| pool.install(work)));
    // The pool has been dropped, which tells its threads to end.
    started.into_iter().for_each(|thread| _ = thread.join());
    outcome.map_err(|error| format!("cannot start the threads: {error}"))?
}

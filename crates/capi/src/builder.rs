//! A build in progress, and its stages. `build.rs` has the functions of the header.

use std::ffi::CStr;

use retrieval::raw::{Given, Intake, quote};
use retrieval::{Key, KeyType, Kind, Options};

use crate::guard::{Result, as_path, caught};
use crate::values::Array;

/// The rows of an array that are converted and added at a time, which bounds the memory for that.
const PART: usize = 1 << 19;

/// A build in progress. One thread at a time may use it.
pub struct fusefn_builder {
    pub(crate) kind: Kind,
    key_type: KeyType,
    stage: Stage,
}

enum Stage {
    Setting(Options),
    Adding(Box<Intake>),
    /// What every further call says.
    Over(String),
}

impl fusefn_builder {
    pub(crate) fn new(kind: Kind, key_type: KeyType) -> Self {
        // The build has threads of its own, which end with each call. So a program may `fork`, or unload the library.
        Self { kind, key_type, stage: Stage::Setting(Options::new().threads(0)) }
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
        let Stage::Setting(options) = &mut self.stage else {
            return Err("options must be set before the first key is added".into());
        };
        let name = name.to_string_lossy();
        let changed = options.clone().set(&name, as_path(value)?.as_os_str());
        *options = changed.ok_or_else(|| format!("there is no option {}", quote(&*name)))??;
        Ok(())
    }

    /// The first call of this checks the options.
    #[inline(always)]
    fn intake(&mut self) -> Result<&mut Intake> {
        if let Stage::Setting(options) = &self.stage {
            self.stage =
                Stage::Adding(Intake::new(self.kind, self.key_type, options.clone())?.into());
        }
        match &mut self.stage {
            Stage::Adding(intake) => Ok(intake),
            _ => unreachable!("`call` turns away a build that is over"),
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, key: impl Key, value: Given<'_>) -> Result<()> {
        Ok(self.intake()?.add(&key, value)?)
    }

    pub(crate) fn add_many<'a, T, K: Key + Sync>(
        &mut self,
        keys: &'a [T],
        convert: impl Fn(&'a T) -> Result<K>,
        values: Array<'_>,
    ) -> Result<()> {
        let (intake, mut converted) = (self.intake()?, Vec::new());
        for (start, keys) in (0..).step_by(PART).zip(keys.chunks(PART)) {
            converted.clear();
            keys.iter().try_for_each(|key| convert(key).map(|key| converted.push(key)))?;
            let values = values.part(start..start + keys.len())?;
            intake.add_many(&converted, |row| values.get(row))?;
        }
        Ok(())
    }

    /// Ends the build, and returns all that it has been given.
    pub(crate) fn finish(&mut self) -> Result<Intake> {
        self.intake()?;
        let over = Stage::Over("the build is finished already".into());
        match std::mem::replace(&mut self.stage, over) {
            Stage::Adding(intake) => Ok(*intake),
            _ => unreachable!("`intake` has begun that stage"),
        }
    }
}

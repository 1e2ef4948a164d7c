//! A negative key is its two's complement, so -1 and 2^64 - 1 are one key. A build refuses to mix such keys.

use std::ops::{BitOr, BitOrAssign};

use super::key_type::KeyType;
use crate::error::{Error, ErrorKind};

/// Which integers with their highest bit set are among some keys: signed ones, unsigned ones, or both.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Signs(pub u8);

#[doc(hidden)]
impl Signs {
    const NEGATIVE: u8 = 1;
    const LARGE: u8 = 2;

    #[inline(always)]
    pub(super) fn of_signed(is_negative: bool) -> Self {
        Self(u8::from(is_negative) * Self::NEGATIVE)
    }

    #[inline(always)]
    pub(super) fn of_unsigned(has_highest_bit: bool) -> Self {
        Self(u8::from(has_highest_bit) * Self::LARGE)
    }

    /// Fails if there are both.
    pub fn check(self, key_type: KeyType) -> Result<(), Error> {
        let bits = if key_type == KeyType::U64 { 64 } else { 128 };
        let is_mixed = self.0 == Self::NEGATIVE | Self::LARGE;
        if is_mixed { Err(ErrorKind::MixedSigns { bits }.into()) } else { Ok(()) }
    }
}

impl BitOr for Signs {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Signs {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

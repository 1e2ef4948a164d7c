//! A negative key is its two's complement, so -1 and 2^64 - 1 are one key. A build refuses to mix such keys.

use core::ops::{BitOr, BitOrAssign};

/// Which integers with their highest bit set are among some keys: signed ones, unsigned ones, or both.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Signs(pub u8);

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

    /// Whether there are both.
    #[inline]
    pub fn are_mixed(self) -> bool {
        self.0 == Self::NEGATIVE | Self::LARGE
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

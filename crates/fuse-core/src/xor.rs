//! The values of XOR equations.

use std::marker::PhantomData;
use std::ops::BitXor;

/// A value with XOR: any type that has the operator `^` and a default of zero, or an array of such values.
///
/// So it is every integer and `bool`, `[u8; 32]`, and your own type once it has `BitXor`, `Default`, `Clone` and
/// `PartialEq`. The compiler infers `How`, which only tells the two cases apart.
///
/// ```
/// use fuse_core::Xor;
///
/// assert_eq!([1u8, 6].xor(&[3, 2]), [2, 4]);
/// assert_eq!(<[u8; 64]>::zero(), [0; 64]);
/// ```
pub trait Xor<How>: Clone + PartialEq {
    /// The value that changes nothing.
    fn zero() -> Self;

    /// The XOR of both values.
    #[must_use]
    fn xor(self, other: &Self) -> Self;
}

/// The `How` of a type with the operator.
pub enum Operator {}

/// The `How` of an array.
pub struct Items<How>(PhantomData<How>);

impl<T: Clone + Default + PartialEq + BitXor<Output = T>> Xor<Operator> for T {
    #[inline(always)]
    fn zero() -> Self {
        Self::default()
    }

    #[inline(always)]
    fn xor(self, other: &Self) -> Self {
        self ^ other.clone()
    }
}

impl<T: Xor<How>, How, const N: usize> Xor<Items<How>> for [T; N] {
    #[inline(always)]
    fn zero() -> Self {
        std::array::from_fn(|_| T::zero())
    }

    #[inline(always)]
    fn xor(self, other: &Self) -> Self {
        std::array::from_fn(|index| self[index].clone().xor(&other[index]))
    }
}

/// The XOR of `start` and the cells of an edge.
#[inline(always)]
pub(crate) fn sum<T: Xor<How>, How>(start: T, edge: &[u32], cells: &[T]) -> T {
    edge.iter().fold(start, |sum, &cell| sum.xor(&cells[cell as usize]))
}

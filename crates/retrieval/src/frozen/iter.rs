use std::iter::FusedIterator;
use std::slice;

/// The entries of a [`FrozenMap`](super::FrozenMap).
///
/// ```
/// let legs = retrieval::FrozenMap::from([("ant", 6)]);
/// let mut entries: retrieval::frozen::Iter<_, _> = legs.iter();
/// assert_eq!(entries.next(), Some((&"ant", &6)));
/// ```
#[derive(Debug)]
pub struct Iter<'a, K, V>(pub(super) slice::Iter<'a, (K, V)>);

/// The entries of a [`FrozenMap`](super::FrozenMap), whose values can be changed.
///
/// ```
/// let mut legs = retrieval::FrozenMap::from([("ant", 6)]);
/// let mut entries: retrieval::frozen::IterMut<_, _> = legs.iter_mut();
/// assert_eq!(entries.next(), Some((&"ant", &mut 6)));
/// ```
#[derive(Debug)]
pub struct IterMut<'a, K, V>(pub(super) slice::IterMut<'a, (K, V)>);

macro_rules! iterators {
    ($($name:ident: $value:ty),*) => {$(
        impl<'a, K, V> Iterator for $name<'a, K, V> {
            type Item = (&'a K, $value);

            #[inline]
            fn next(&mut self) -> Option<Self::Item> {
                self.0.next().map(|(key, value)| (&*key, value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<K, V> ExactSizeIterator for $name<'_, K, V> {}

        impl<K, V> FusedIterator for $name<'_, K, V> {}
    )*};
}

iterators!(Iter: &'a V, IterMut: &'a mut V);

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

//! Integer keys in the files of the fast and balanced profiles.
//!
//! Such a query is so short that a call would be a tenth of it. So it is inlined whole, for each of the
//! commonest forms of file. The compiler takes the choice among those out of the caller's loop.

use super::first_layer::Known;
use super::query::Query;
use crate::keys::key::Key;
use crate::keys::signature::{Factor, Mixer, Signer};

/// The constants are those of [`Known`].
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Inlined<'a, const K: usize, const PAIRED: bool, const BYTES: bool> {
    /// It comes first, so that it lies in the same place in every fuse variant of the enum of queries.
    pub(crate) any: Query<'a>,
    first: Known<'a, K, PAIRED, BYTES>,
}

impl<'a, const K: usize, const PAIRED: bool, const BYTES: bool> Inlined<'a, K, PAIRED, BYTES> {
    /// `None` unless the file has this form.
    pub(crate) fn new(any: &Query<'a>, mixer: Mixer) -> Option<Self> {
        let first = Known::new(&any.first).filter(|_| mixer == Mixer::Stir)?;
        Some(Self { any: *any, first })
    }

    /// The value of a key. The file must not be a filter.
    #[inline(always)]
    pub(crate) fn value(&self, signer: Signer, key: &impl Key) -> u64 {
        let signature = signer.with(Mixer::Stir).sign(key);
        self.first.xor(signature.hash).unwrap_or_else(|| self.any.number_plainly(signature))
    }

    /// The answer of a filter.
    #[inline(always)]
    pub(crate) fn passes(&self, signer: Signer, key: &impl Key) -> bool {
        let signature = signer.with(Mixer::Stir).sign(key);
        match self.first.xor(signature.hash) {
            Some(bits) => bits == signature.fingerprint(Factor::PLAIN) & self.first.mask(),
            None => self.any.admits_plainly(signature),
        }
    }
}

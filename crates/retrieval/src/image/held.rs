//! Keeping the bytes of a file and the views into them in one value.
//!
//! Rust cannot express a struct that borrows from itself, so the views are stored as if they lived for
//! ever. They leave this module only with the lifetime of a borrow of their [`Held`].

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, RefUnwindSafe};
use std::sync::Arc;

use super::views::Views;
use crate::error::Error;
use crate::info::Info;

/// Says that an image keeps its own bytes alive. The alternative is `&'a [u8]`, for one that
/// borrows them.
#[derive(Clone, Copy, Debug)]
pub enum Owned {}

/// Views, and what keeps their bytes alive: either `owner`, or the borrow that `S` is.
pub(crate) struct Held<S> {
    /// Always initialised. The wrapper stops the compiler from assuming that the references are still
    /// good while this value is being dropped. Views are `Copy`, so dropping them reads nothing.
    views: MaybeUninit<Views<'static>>,
    owner: Option<Arc<dyn Send + Sync + RefUnwindSafe>>,
    storage: PhantomData<S>,
}

impl Held<Owned> {
    pub(crate) fn owning(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Result<(Self, Info), Error> {
        let owner = Arc::new(AssertUnwindSafe(bytes));
        let bytes: *const [u8] = owner.0.as_ref();
        // SAFETY: the container neither moves nor is borrowed mutably until the last clone of `owner`
        // is dropped, and every copy of the views is stored beside such a clone.
        let (views, info) = Views::open(unsafe { &*bytes })?;
        Ok((
            Self { views: MaybeUninit::new(views), owner: Some(owner), storage: PhantomData },
            info,
        ))
    }
}

impl<'a> Held<&'a [u8]> {
    pub(crate) fn borrowing(bytes: &'a [u8]) -> Result<(Self, Info), Error> {
        // SAFETY: the type of the result has the lifetime of the bytes, so it cannot be used after them.
        let (views, info) = Views::open(unsafe { &*std::ptr::from_ref(bytes) })?;
        Ok((Self { views: MaybeUninit::new(views), owner: None, storage: PhantomData }, info))
    }
}

impl<S> Held<S> {
    #[inline(always)]
    pub(crate) fn views(&self) -> &Views<'_> {
        // SAFETY: both constructors initialise the views, and their bytes live as long as `self`.
        unsafe { self.views.assume_init_ref() }
    }
}

impl<S> Clone for Held<S> {
    fn clone(&self) -> Self {
        Self { views: self.views, owner: self.owner.clone(), storage: PhantomData }
    }
}

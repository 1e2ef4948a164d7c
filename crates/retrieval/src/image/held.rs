//! Keeping the bytes of a file and the view of them in one value.
//!
//! Rust cannot express a struct that borrows from itself, so the view is stored as if it lived for
//! ever. It leaves this module only with the lifetime of a borrow of its [`Held`].

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, RefUnwindSafe};
use std::sync::Arc;

use fusefn_query::{Error, View};

/// Says that an image keeps its own bytes alive. The alternative is `&'a [u8]`, for one that
/// borrows them.
///
/// ```
/// let owned: retrieval::Filter<str, retrieval::Owned> = retrieval::Filter::build(["a"])?;
/// let borrowed: retrieval::Filter<str, &[u8]> = retrieval::Filter::from_slice(owned.as_bytes())?;
/// # Ok::<(), retrieval::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Owned {}

/// A view, and what keeps its bytes alive: either `owner`, or the borrow that `S` is.
pub(crate) struct Held<S> {
    /// Always initialised. The wrapper stops the compiler from assuming that the references are still
    /// good while this value is being dropped. A view is `Copy`, so dropping it reads nothing.
    view: MaybeUninit<View<'static>>,
    owner: Option<Arc<dyn Send + Sync + RefUnwindSafe>>,
    storage: PhantomData<S>,
}

impl Held<Owned> {
    pub(crate) fn owning(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        let owner = Arc::new(AssertUnwindSafe(bytes));
        let bytes: *const [u8] = owner.0.as_ref();
        // SAFETY: the container neither moves nor is borrowed mutably until the last clone of `owner`
        // is dropped, and every copy of the view is stored beside such a clone.
        let view = View::from_slice(unsafe { &*bytes })?;
        Ok(Self { view: MaybeUninit::new(view), owner: Some(owner), storage: PhantomData })
    }
}

impl<'a> Held<&'a [u8]> {
    #[inline(always)]
    pub(crate) fn borrowing(view: View<'a>) -> Self {
        // SAFETY: the type of the result has the lifetime of the bytes, so it cannot be used after them.
        let view = unsafe { std::mem::transmute::<View<'a>, View<'static>>(view) };
        Self { view: MaybeUninit::new(view), owner: None, storage: PhantomData }
    }
}

impl<S> Held<S> {
    #[inline(always)]
    pub(crate) fn view(&self) -> &View<'_> {
        // SAFETY: both constructors initialise the view, and its bytes live as long as `self`.
        unsafe { self.view.assume_init_ref() }
    }
}

impl<S> Clone for Held<S> {
    fn clone(&self) -> Self {
        Self { view: self.view, owner: self.owner.clone(), storage: PhantomData }
    }
}

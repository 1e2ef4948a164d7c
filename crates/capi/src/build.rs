//! The functions of the header that build a file.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use retrieval::raw::Destination;
use retrieval::{KeyType, Kind};

use crate::builder::fusefn_builder;
use crate::guard::{FUSEFN_ERROR, Result, as_path, given, guard, slice, string};
use crate::types::{fusefn_bytes, fusefn_file};
use crate::values::{Array, Form};

#[inline(always)]
fn status(
    builder: Option<&mut fusefn_builder>,
    work: impl FnOnce(&mut fusefn_builder) -> Result<()>,
) -> c_int {
    guard(FUSEFN_ERROR, || given(builder, "builder")?.call(work).map(|()| 0))
}

/// Starts a build of a kind, such as FUSEFN_FUNCTION, and a key type, such as FUSEFN_KEY_BYTES. Returns NULL on
/// failure.
///
/// Once a call on a builder has failed, every later one fails too, and says why. So it is enough to check the
/// call that finishes.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_builder_new(kind: c_int, key_type: c_int) -> *mut fusefn_builder {
    guard(null_mut(), || {
        let kind = (Kind::ALL.iter().find(|&&each| each as c_int == kind))
            .ok_or_else(|| format!("there is no kind {kind}"))?;
        let key_type = (KeyType::ALL.into_iter().find(|&each| each as c_int == key_type))
            .ok_or_else(|| format!("there is no key type {key_type}"))?;
        Ok(Box::into_raw(Box::new(fusefn_builder::new(*kind, key_type))))
    })
}

/// Sets an option, before the first key is added. Returns 0, or FUSEFN_ERROR. Whether the options suit the kind
/// and each other is checked with that first key.
///
/// They mean what the flags of `fusefn build` do. "profile" is "fast", "balanced" or "compact". "on_conflict" is
/// "error", "first" or "last". "temp_dir" is a path. "bits", "fpr", "check_bits", "arity", "kmer", "seed",
/// "min_keys", "threads" and "memory", in bytes, are decimal numbers.
///
/// # Safety
/// `name` and `value` are NULL or end in a zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_builder_set(
    builder: Option<&mut fusefn_builder>,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: the caller's promise.
    status(builder, |builder| unsafe {
        builder.set(string(name, "name")?, string(value, "value")?)
    })
}

/// Adds a byte string and its value, and keeps neither pointer. Returns 0, or FUSEFN_ERROR. The value is:
///
/// - for FUSEFN_FUNCTION, an unsigned integer of 1, 2, 4 or 8 bytes, and for FUSEFN_INT a signed one;
/// - for FUSEFN_FLOAT32 a float, and for FUSEFN_FLOAT64 a double;
/// - for FUSEFN_LABELS, UTF-8 without a final zero, and for FUSEFN_MAP any bytes;
/// - for the other kinds, NULL with a size of 0.
///
/// # Safety
/// `key` points to `length` bytes, and `value` to `value_size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_builder_add_bytes(
    builder: Option<&mut fusefn_builder>,
    key: *const c_void,
    length: usize,
    value: *const c_void,
    value_size: usize,
) -> c_int {
    status(builder, |builder| {
        // SAFETY: the caller's promise.
        let (key, value) = unsafe {
            (slice(key.cast::<u8>(), length, "key")?, slice(value.cast(), value_size, "value")?)
        };
        builder.add(key, Form::of(builder.kind, value_size)?.read(value))
    })
}

/// As `fusefn_builder_add_bytes`, for a file of integer keys.
///
/// # Safety
/// `value` points to `value_size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_builder_add_u64(
    builder: Option<&mut fusefn_builder>,
    key: u64,
    value: *const c_void,
    value_size: usize,
) -> c_int {
    status(builder, |builder| {
        // SAFETY: the caller's promise.
        let value = unsafe { slice(value.cast(), value_size, "value") }?;
        builder.add(key, Form::of(builder.kind, value_size)?.read(value))
    })
}

/// Adds `count` byte strings, in parallel if they are many. Returns 0, or FUSEFN_ERROR.
///
/// `values` is an array with a value for each key, and `value_size` is the size of one item: of a number, as for
/// `fusefn_builder_add_bytes`, or of a `fusefn_bytes` for labels and maps. The other kinds take NULL and 0.
///
/// # Safety
/// `keys` and `values` have `count` items, and each `fusefn_bytes` has its bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_builder_add_many_bytes(
    builder: Option<&mut fusefn_builder>,
    keys: *const fusefn_bytes,
    count: usize,
    values: *const c_void,
    value_size: usize,
) -> c_int {
    // SAFETY: the caller's promise.
    status(builder, |builder| unsafe {
        let values = Array::new(builder.kind, values, count, value_size)?;
        builder.add_many(slice(keys, count, "keys")?, |key| key.bytes("a key"), values)
    })
}

/// As `fusefn_builder_add_many_bytes`, for a file of integer keys.
///
/// # Safety
/// `keys` and `values` have `count` items, and each `fusefn_bytes` has its bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_builder_add_many_u64(
    builder: Option<&mut fusefn_builder>,
    keys: *const u64,
    count: usize,
    values: *const c_void,
    value_size: usize,
) -> c_int {
    // SAFETY: the caller's promise.
    status(builder, |builder| unsafe {
        let values = Array::new(builder.kind, values, count, value_size)?;
        builder.add_many(slice(keys, count, "keys")?, |&key| Ok(key), values)
    })
}

/// Builds the file in memory, and returns it open, or NULL on failure. `fusefn_contents` gives its bytes.
/// The builder must still be freed.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_builder_finish(builder: Option<&mut fusefn_builder>) -> *mut fusefn_file {
    guard(null_mut(), || {
        let builder = given(builder, "builder")?;
        builder.call(|builder| Ok(builder.finish()?.finish()?)).map(fusefn_file::boxed)
    })
}

/// Builds the file straight to `path`, which afterwards holds either what it held before or the whole new file.
/// It replaces only a fusefn file or an empty one, and never a read-only one. Returns 0, or FUSEFN_ERROR. The builder
/// must still be freed.
///
/// # Safety
/// `path` is NULL or ends in a zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_builder_finish_to(
    builder: Option<&mut fusefn_builder>,
    path: *const c_char,
) -> c_int {
    status(builder, |builder| {
        // SAFETY: the caller's promise.
        let path = as_path(unsafe { string(path, "path") }?)?;
        builder.finish()?.finish_to(Destination::create(path)?)?;
        Ok(())
    })
}

/// Frees a builder, finished or not. NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_builder_free(builder: Option<Box<fusefn_builder>>) {
    drop(builder);
}

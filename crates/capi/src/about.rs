//! What a file says of itself.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;

use crate::guard::{FUSEFN_ERROR, given, guard, string};
use crate::types::{fusefn_bytes, fusefn_file};

/// The value that `--meta` gave a name: UTF-8 without a final zero, valid until the file is closed. Its `data` is
/// NULL if there is no such name.
///
/// # Safety
/// `name` is NULL or ends in a zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_meta(
    file: Option<&fusefn_file>,
    name: *const c_char,
) -> fusefn_bytes {
    guard(fusefn_bytes::NULL, || {
        // SAFETY: the caller's promise.
        let name = unsafe { string(name, "name") }?.to_str()?;
        let value = given(file, "file")?.0.meta().get(name).ok_or("there is no such name")?;
        Ok(fusefn_bytes::of(value.as_bytes()))
    })
}

/// Gives entry number `index` of the metadata, in the order of the names. Returns 1 and sets `*name` and `*value`; or 0
/// after the last; or FUSEFN_ERROR.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_meta_at(
    file: Option<&fusefn_file>,
    index: usize,
    name: Option<&mut MaybeUninit<fusefn_bytes>>,
    value: Option<&mut MaybeUninit<fusefn_bytes>>,
) -> c_int {
    guard(FUSEFN_ERROR, || {
        let Some(entry) = given(file, "file")?.0.meta().nth(index) else { return Ok(0) };
        given(name, "name")?.write(fusefn_bytes::of(entry.0.as_bytes()));
        given(value, "value")?.write(fusefn_bytes::of(entry.1.as_bytes()));
        Ok(1)
    })
}

/// A number that stands for all bytes of a file. 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_checksum(file: Option<&fusefn_file>) -> u64 {
    guard(0, || Ok(given(file, "file")?.0.info().checksum))
}

/// Gives the fingerprint of the keys, which is equal for two files with the same keys and seed. Returns 1 and sets
/// `*key_set`; or 0 for a file from release 0.2 or before; or FUSEFN_ERROR.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_key_set(
    file: Option<&fusefn_file>,
    key_set: Option<&mut MaybeUninit<u64>>,
) -> c_int {
    guard(FUSEFN_ERROR, || {
        let Some(found) = given(file, "file")?.0.info().key_set else { return Ok(0) };
        given(key_set, "key_set")?.write(found);
        Ok(1)
    })
}

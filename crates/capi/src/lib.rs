//! Builds and queries fusefn files from C. include/fusefn.h is generated from this crate.

#![allow(non_camel_case_types, unsafe_code)]

mod about;
mod answers;
mod build;
mod builder;
mod guard;
mod types;
mod values;

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use retrieval::{Image, Key, Kind};

use crate::guard::{FUSEFN_ERROR, Result, as_path, given, guard, slice, string};
use crate::types::{fusefn_bytes, fusefn_file};

/// The version of this header. `fusefn_version` gives the version of the library.
pub const FUSEFN_VERSION_MAJOR: u32 = 0;
/// See FUSEFN_VERSION_MAJOR.
pub const FUSEFN_VERSION_MINOR: u32 = 3;
/// See FUSEFN_VERSION_MAJOR.
pub const FUSEFN_VERSION_PATCH: u32 = 0;

/// A kind of file: its answer is the key's value.
pub const FUSEFN_FUNCTION: c_int = 1;
/// A kind of file: a key is found or not, and its answer is 0.
pub const FUSEFN_FILTER: c_int = 2;
/// A kind of file: its answer is the key's own number, below `fusefn_len`.
pub const FUSEFN_MPHF: c_int = 3;
/// A kind of file: its answer is the key's own number, below `fusefn_range`.
pub const FUSEFN_PHF: c_int = 4;
/// A kind of file: its answer is the key's row.
pub const FUSEFN_INDEX: c_int = 5;
/// A kind of file: its answer is a number to give to `fusefn_label`.
pub const FUSEFN_LABELS: c_int = 6;
/// A kind of file: a key is found only if it is in the set, and its answer is a number to give to `fusefn_value`.
pub const FUSEFN_MAP: c_int = 7;
/// A kind of file: its answer is a number to give to `fusefn_int`.
pub const FUSEFN_INT: c_int = 8;
/// A kind of file: its answer is a number to give to `fusefn_float32`.
pub const FUSEFN_FLOAT32: c_int = 9;
/// A kind of file: its answer is a number to give to `fusefn_float64`.
pub const FUSEFN_FLOAT64: c_int = 10;

/// A type of key: byte strings.
pub const FUSEFN_KEY_BYTES: c_int = 1;
/// A type of key: integers.
pub const FUSEFN_KEY_U64: c_int = 2;
/// A type of key: byte strings that were read as hexadecimal. Ask with the decoded bytes.
pub const FUSEFN_KEY_HEX: c_int = 3;
/// A type of key: runs of `fusefn_kmer` bases. Ask with their letters, on either strand.
pub const FUSEFN_KEY_KMER: c_int = 4;
/// A type of key: integers that are already good hashes. They are given and asked as any integers.
pub const FUSEFN_KEY_HASHED: c_int = 5;

/// How many keys are answered at a time.
const CHUNK: usize = 1024;

/// The version of the library, such as "0.3.0".
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Maps a file and checks its header, in constant time. Returns NULL on failure.
///
/// # Safety
/// `path` is NULL or ends in a zero. No one may write to the file or shorten it while it is open;
/// replacing it as `fusefn build` does is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_open(path: *const c_char) -> *mut fusefn_file {
    guard(null_mut(), || {
        // SAFETY: the caller's promises, for the string and for the file.
        Ok(fusefn_file::boxed(unsafe { Image::mmap(as_path(string(path, "path")?)?) }?))
    })
}

/// Opens the bytes of a file, at any alignment, and checks their header, in constant time. They are not copied.
/// Returns NULL on failure.
///
/// # Safety
/// `data` points to `length` bytes, which stay as they are until the file is closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_open_bytes(data: *const c_void, length: usize) -> *mut fusefn_file {
    guard(null_mut(), || {
        // SAFETY: the caller promises that the bytes outlive the image, which alone holds this slice.
        let bytes: &'static [u8] = unsafe { slice(data.cast(), length, "data") }?;
        Ok(fusefn_file::boxed(Image::from_bytes(bytes)?))
    })
}

/// All the bytes of a file, valid until it is closed. Their `data` is NULL if `file` is.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_contents(file: Option<&fusefn_file>) -> fusefn_bytes {
    guard(fusefn_bytes::NULL, || Ok(fusefn_bytes::of(given(file, "file")?.0.as_bytes())))
}

/// Closes a file, which no thread may be using. NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_close(file: Option<Box<fusefn_file>>) {
    drop(file);
}

/// Why the last call that failed on this thread did so, in UTF-8. It is valid until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_last_error() -> *const c_char {
    guard::last_error()
}

/// Reads every byte and checks the checksum. Returns 0, or FUSEFN_ERROR.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_verify(file: Option<&fusefn_file>) -> c_int {
    guard(FUSEFN_ERROR, || Ok(given(file, "file")?.0.verify().map(|()| 0)?))
}

/// The kind of a file, such as FUSEFN_FUNCTION, or FUSEFN_ERROR. Later releases may add kinds.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_kind(file: Option<&fusefn_file>) -> c_int {
    guard(FUSEFN_ERROR, || Ok(given(file, "file")?.0.view().kind() as c_int))
}

/// The key type of a file, such as FUSEFN_KEY_BYTES, or FUSEFN_ERROR.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_key_type(file: Option<&fusefn_file>) -> c_int {
    guard(FUSEFN_ERROR, || Ok(given(file, "file")?.0.info().key_type as c_int))
}

/// The number of bases in a key. 0 unless the keys are k-mers.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_kmer(file: Option<&fusefn_file>) -> u32 {
    guard(0, || Ok(given(file, "file")?.0.info().kmer.unwrap_or(0)))
}

/// The number of keys that a file was built from. 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_len(file: Option<&fusefn_file>) -> u64 {
    guard(0, || Ok(given(file, "file")?.0.info().keys))
}

/// The number that every answer is below. 0 for a function, a filter, a map or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_range(file: Option<&fusefn_file>) -> u64 {
    guard(0, || Ok(given(file, "file")?.0.info().range.unwrap_or(0)))
}

/// Looks up a byte string. Returns 1 and sets `*answer`, unless `answer` is NULL; or returns 0 if the
/// key is known to be absent; or returns FUSEFN_ERROR. For an absent key, a map sets `*answer` to a number for
/// which `fusefn_value` gives NULL, and the other kinds leave it as it was.
///
/// Without check bits, a key outside the set is found too, and gets an arbitrary answer.
///
/// # Safety
/// `key` points to `length` bytes, and `answer` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_get_bytes(
    file: Option<&fusefn_file>,
    key: *const c_void,
    length: usize,
    answer: *mut u64,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(FUSEFN_ERROR, || unsafe { get(file, slice(key.cast::<u8>(), length, "key")?, answer) })
}

/// As `fusefn_get_bytes`, for a file of integer keys.
///
/// # Safety
/// `answer` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_get_u64(
    file: Option<&fusefn_file>,
    key: u64,
    answer: *mut u64,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(FUSEFN_ERROR, || unsafe { get(file, key, answer) })
}

/// Looks up `count` byte strings, several times faster than one by one on a large file. Sets
/// `answers[i]` and `found[i]` for each; either array may be NULL. Returns 0, or FUSEFN_ERROR.
///
/// Where `found[i]` is false, `answers[i]` is some number within the file's range, if it has one, and means
/// nothing. If `found` is NULL the check bits are not read, so an absent key cannot be told from another.
///
/// # Safety
/// `keys` and each array that is not NULL have `count` items, and each key has its bytes. The arrays that
/// are written must not overlap each other, `keys`, or the bytes of a key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_get_many_bytes(
    file: Option<&fusefn_file>,
    keys: *const fusefn_bytes,
    count: usize,
    answers: *mut u64,
    found: *mut bool,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(FUSEFN_ERROR, || unsafe {
        get_many(file, slice(keys, count, "keys")?, |key| key.bytes("a key"), answers, found)
    })
}

/// As `fusefn_get_many_bytes`, for a file of integer keys.
///
/// # Safety
/// `keys` and each array that is not NULL have `count` items. They must not overlap, so the answers
/// cannot be written over the keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fusefn_get_many_u64(
    file: Option<&fusefn_file>,
    keys: *const u64,
    count: usize,
    answers: *mut u64,
    found: *mut bool,
) -> c_int {
    // SAFETY: the caller's promise.
    guard(FUSEFN_ERROR, || unsafe {
        get_many(file, slice(keys, count, "keys")?, |&key| Ok(key), answers, found)
    })
}

/// # Safety
/// `answer` is null or can be written.
unsafe fn get(file: Option<&fusefn_file>, key: impl Key, answer: *mut u64) -> Result<c_int> {
    let image = &given(file, "file")?.0;
    let number = image.number(key)?;
    let no_record = || (image.view().kind() == Kind::Map).then_some(u64::MAX);
    if let Some(number) = number.or_else(no_record).filter(|_| !answer.is_null()) {
        // SAFETY: the caller's promise.
        unsafe { answer.write(number) };
    }
    Ok(number.is_some().into())
}

/// # Safety
/// `answers` and `found` are null, or have room for an item for each key.
unsafe fn get_many<'a, T, K: Key>(
    file: Option<&fusefn_file>,
    keys: &'a [T],
    convert: impl Fn(&'a T) -> Result<K>,
    answers: *mut u64,
    found: *mut bool,
) -> Result<c_int> {
    let (image, mut converted) =
        (&given(file, "file")?.0, Vec::with_capacity(CHUNK.min(keys.len())));
    let mut outcomes = vec![(0, false); converted.capacity()];
    for (start, keys) in (0..).step_by(CHUNK).zip(keys.chunks(CHUNK)) {
        converted.clear();
        keys.iter().try_for_each(|key| convert(key).map(|key| converted.push(key)))?;
        let outcomes = &mut outcomes[..keys.len()];
        image.map_many(!found.is_null(), &converted, outcomes, |number, admitted| {
            (number, admitted)
        })?;
        for (at, &(number, admitted)) in (start..).zip(&*outcomes) {
            // SAFETY: the caller's promise, and `at` is the place of a key.
            unsafe {
                (!answers.is_null()).then(|| answers.add(at).write(number));
                (!found.is_null()).then(|| found.add(at).write(admitted));
            }
        }
    }
    Ok(0)
}

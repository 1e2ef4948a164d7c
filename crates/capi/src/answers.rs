//! From the number that a lookup gives to what it stands for.

use std::ffi::c_int;

use retrieval::Kind;

use crate::guard::{FUSEFN_ERROR, given, guard};
use crate::types::{fusefn_bytes, fusefn_file};

/// The label that an answer stands for: UTF-8 without a final zero, valid until the file is closed.
/// Its `data` is NULL if there is no such label.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_label(file: Option<&fusefn_file>, answer: u64) -> fusefn_bytes {
    guard(fusefn_bytes::NULL, || {
        let label = given(file, "file")?.0.label(answer.try_into()?);
        Ok(fusefn_bytes::of(label.ok_or("there is no such label")?.as_bytes()))
    })
}

/// The value in a map that an answer stands for, valid until the file is closed. Its `data` is NULL if the
/// key was absent.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_value(file: Option<&fusefn_file>, answer: u64) -> fusefn_bytes {
    guard(fusefn_bytes::NULL, || {
        let record =
            given(file, "file")?.0.view().record(answer).ok_or("there is no such value")?;
        Ok(fusefn_bytes::of(record.value))
    })
}

/// Gives the entries of a map, in the order of its input. `*cursor` must be 0 for the first call. Returns 1
/// and sets `*key` and `*value`; or 0 after the last; or FUSEFN_ERROR. An integer key is 8 bytes, little-endian.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_next(
    file: Option<&fusefn_file>,
    cursor: Option<&mut u64>,
    key: Option<&mut std::mem::MaybeUninit<fusefn_bytes>>,
    value: Option<&mut std::mem::MaybeUninit<fusefn_bytes>>,
) -> c_int {
    guard(FUSEFN_ERROR, || {
        let (image, cursor) = (&given(file, "file")?.0, given(cursor, "cursor")?);
        if image.view().kind() != Kind::Map {
            return Err("only a map stores its keys".into());
        }
        let Some(record) = image.view().record(*cursor) else { return Ok(0) };
        given(key, "key")?.write(fusefn_bytes::of(record.key));
        given(value, "value")?.write(fusefn_bytes::of(record.value));
        *cursor = record.end as u64;
        Ok(1)
    })
}

/// The value that an answer from a file of the kind FUSEFN_INT stands for.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_int(answer: u64) -> i64 {
    answer as i64
}

/// The same for FUSEFN_FLOAT32.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_float32(answer: u64) -> f32 {
    f32::from_bits(answer as u32)
}

/// The same for FUSEFN_FLOAT64.
#[unsafe(no_mangle)]
pub extern "C" fn fusefn_float64(answer: u64) -> f64 {
    f64::from_bits(answer)
}

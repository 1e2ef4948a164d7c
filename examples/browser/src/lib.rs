//! The WebAssembly half of index.html. The two talk through one buffer, so no tool has to generate bindings:
//! the page asks for [`room`], fills it, calls [`open`] or [`look_up`], and reads the [`reply`].

// Exporting a function by its name counts as unsafe.
#![allow(unsafe_code)]

use std::cell::RefCell;

use fusefn_query::{Answer, KeyType, Kind, View, parse_hex_key, parse_integer_key};

type Reply = Result<String, Box<dyn std::error::Error>>;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    /// The bytes of the open file. Making a view of them takes nanoseconds, so none is kept.
    static FILE: RefCell<Option<Vec<u8>>> = const { RefCell::new(None) };
}

/// Makes the buffer so long, and returns where it starts. Null if there is not that much memory.
#[unsafe(no_mangle)]
pub extern "C" fn room(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        if buffer.try_reserve_exact(length).is_err() {
            return std::ptr::null_mut();
        }
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Where the reply to the last call starts. It is UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn reply() -> *const u8 {
    BUFFER.with_borrow(|buffer| buffer.as_ptr())
}

/// The number of its bytes.
#[unsafe(no_mangle)]
pub extern "C" fn reply_length() -> usize {
    BUFFER.with_borrow(Vec::len)
}

/// Opens the buffer as a file, and replies with what it holds. If this returns false, the reply says why.
#[unsafe(no_mangle)]
pub extern "C" fn open() -> bool {
    respond(|bytes| {
        FILE.set(None);
        let view = View::from_slice(&bytes)?;
        view.verify()?;
        let info = view.info();
        FILE.set(Some(bytes));
        Ok(format!(
            "{}, {} keys of type {}, {} bytes",
            info.kind, info.keys, info.key_type, info.bytes
        ))
    })
}

/// Takes the buffer as the text of a key, and replies with its answer. If this returns false, the reply says why.
#[unsafe(no_mangle)]
pub extern "C" fn look_up() -> bool {
    respond(|text| FILE.with_borrow(|file| answer(file.as_ref().ok_or("no file is open")?, &text)))
}

fn respond(work: impl FnOnce(Vec<u8>) -> Reply) -> bool {
    let reply = work(BUFFER.take());
    let is_ok = reply.is_ok();
    BUFFER.set(reply.unwrap_or_else(|error| error.to_string()).into());
    is_ok
}

fn shown(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.escape_ascii().to_string(), String::from)
}

fn answer(file: &[u8], text: &[u8]) -> Reply {
    let view = View::from_slice(file)?;
    let answer = match view.info().key_type {
        KeyType::U64 | KeyType::Hashed => {
            view.answer(parse_integer_key(text).ok_or("the key is not an integer")?)
        }
        KeyType::Hex => view.answer(parse_hex_key(text).ok_or("the key is not hexadecimal")?),
        _ => view.answer(text),
    };
    Ok(match answer? {
        Answer::Number(number) => number.to_string(),
        Answer::Int(number) => number.to_string(),
        Answer::Float32(number) => format!("{number:?}"),
        Answer::Float64(number) => format!("{number:?}"),
        Answer::Label(label) => label.into(),
        Answer::Bytes(bytes) if view.columns_of(bytes).next().is_none() => shown(bytes),
        Answer::Bytes(bytes) => {
            let line = |(name, column): (&str, Option<&[u8]>)| {
                format!("{name}: {}\n", column.map_or("-".into(), shown))
            };
            view.columns_of(bytes).map(line).collect()
        }
        Answer::Present => "true".into(),
        _ if view.info().kind == Kind::Filter => "false".into(),
        _ => "-".into(),
    })
}

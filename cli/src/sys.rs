//! What the program asks of the system directly. All of its `unsafe` is here, but for the vector search.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use retrieval::{Error, Image, MapOptions};

pub fn open(file: File, name: &Path, options: MapOptions) -> Result<Image, Error> {
    // SAFETY: fusefn replaces files and never writes into them. Against other programs that do,
    // there is no defence short of reading a copy, which is done for small files.
    unsafe { Image::open(file, name, options) }
}

/// Has a signal that ends the program remove the draft of the output first. The program then dies of that
/// signal, so that whoever started it can tell which it was.
#[cfg(unix)]
pub fn clean_up_on_signals(draft: Option<PathBuf>) {
    use std::os::unix::ffi::OsStringExt;

    use libc::{SIG_IGN, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::low_level::{emulate_default_handler, register};

    // SAFETY: ignoring a signal runs no code. A write past `ulimit -f` then fails like any other.
    unsafe { libc::signal(SIGXFSZ, SIG_IGN) };
    let Some(Ok(draft)) =
        draft.map(|draft| std::ffi::CString::new(draft.into_os_string().into_vec()))
    else {
        return;
    };
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        // SAFETY: zeros are a valid `sigaction`, and without a new action the call only reads the old one.
        let is_ignored = unsafe {
            let mut old: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut old) == 0 && old.sa_sigaction == SIG_IGN
        };
        // A signal that is being ignored, as under nohup or in a background job, should stay so.
        if !is_ignored {
            let draft = draft.clone();
            // SAFETY: the handler calls only functions that are safe within one, on a string that it owns.
            _ = unsafe {
                register(signal, move || {
                    libc::unlink(draft.as_ptr());
                    _ = emulate_default_handler(signal);
                })
            };
        }
    }
}

/// Has Ctrl-C remove the draft of the output before it ends the program.
#[cfg(not(unix))]
pub fn clean_up_on_signals(draft: Option<PathBuf>) {
    _ = ctrlc::try_set_handler(move || {
        draft.iter().for_each(|draft| _ = std::fs::remove_file(draft));
        std::process::exit(130);
    });
}

/// Standard output as a file. Opening `/dev/stdout` again would fail if it is a socket.
pub fn standard_output() -> io::Result<File> {
    as_file(io::stdout())
}

/// The same for standard input.
pub fn standard_input() -> io::Result<File> {
    as_file(io::stdin())
}

#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(Into::into)
}

#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(Into::into)
}

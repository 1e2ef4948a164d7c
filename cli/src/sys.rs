//! The two things that the program asks of the system with `unsafe`.

#![allow(unsafe_code)]

use std::path::{Path, PathBuf};

use retrieval::{Error, Image};

pub fn map(path: &Path) -> Result<Image, Error> {
    // SAFETY: fusefn replaces files and never writes into them. Against other programs that do,
    // there is no defence short of reading a copy, which would take the point out of mapping.
    unsafe { Image::mmap(path) }
}

/// Has a signal that ends the program remove the draft of the output first.
pub fn clean_up_on_signals(draft: Option<PathBuf>) {
    // This fails if a signal is being ignored, as under nohup, and then it should stay so.
    _ = ctrlc::try_set_handler(move || {
        draft.iter().for_each(|draft| _ = std::fs::remove_file(draft));
        std::process::exit(130);
    });
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code. A write past `ulimit -f` then fails like any other.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
}

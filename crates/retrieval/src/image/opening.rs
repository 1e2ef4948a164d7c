//! How the program and Python open a file: a small one is read, and a large one mapped.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use fusefn_query::Info;
use fusefn_query::format::header::Header;
use fusefn_query::format::trailer::Trailer;
use fusefn_query::outline::describe;

use super::any::Image;
use super::files::{check_length, length_of, read, read_header};
use super::mapping::MapOptions;
use crate::error::{Error, ErrorKind, explained};
use crate::rows::budget::default_memory;

/// A file of up to this many bytes is read into memory, which takes milliseconds. A process that maps a file dies
/// of SIGBUS if someone copies another onto it.
const SMALL: u64 = 32 << 20;

#[doc(hidden)]
impl Image {
    /// Opens a file or a pipe, and checks only its header. `path` is for errors.
    ///
    /// # Safety
    /// As for [`mmap`](Self::mmap), unless the file is small.
    pub unsafe fn open(mut file: File, path: &Path, options: MapOptions) -> Result<Self, Error> {
        let open = || {
            let Some(length) = length_of(&file)? else {
                return Self::from_bytes(read(&file)?);
            };
            if length > SMALL || options.lock {
                // SAFETY: the caller's promise.
                let error = match unsafe { Self::mmap_file(&file, options) } {
                    Ok(image) => return Ok(image),
                    Err(error) => error,
                };
                // Some file systems, such as FUSE with direct I/O, cannot map.
                let (ErrorKind::Io(cause), false) = (error.kind(), options.lock) else {
                    return Err(error);
                };
                if length > default_memory() {
                    return Err(explained(
                        cause,
                        "it is too large to read into memory, and cannot be mapped",
                    )
                    .into());
                }
            }
            file.rewind()?;
            Self::from_bytes(read(&file)?)
        };
        Self::at(path, open)
    }

    /// What a file or a pipe says of itself, and the bytes of its [`Trailer`]. The rest is only measured.
    pub fn info_of(mut file: &File) -> Result<(Info, Vec<u8>), Error> {
        let (start, Info { bytes: stated, .. }) = read_header(file)?;
        let (header, mut trailer) = (Header::decode(&start)?, Vec::new());
        let body_end = stated - u64::from(header.trailer_bytes);
        let skipped = match length_of(file)?.is_some() {
            true => file.seek(SeekFrom::Start(body_end))?,
            false => {
                let body = body_end - start.len() as u64;
                start.len() as u64 + io::copy(&mut file.take(body), &mut io::sink())?
            }
        };
        file.take(header.trailer_bytes.into()).read_to_end(&mut trailer)?;
        check_length(
            skipped + trailer.len() as u64 + io::copy(&mut file, &mut io::sink())?,
            stated,
        )?;
        Ok((describe(&header, Trailer(&trailer))?, trailer))
    }
}

//! Writes a file from front to back, while its sections grow. The header comes last.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use fusefn_query::Info;
use fusefn_query::format::header::{HEADER_BYTES, Header};
use fusefn_query::format::sections::{self, ALIGNMENT};
use fusefn_query::format::trailer::Trailer;
use fusefn_query::outline::describe;
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::rows::budget::{Budget, WAITING_SHARE};
use crate::sys::bytes::Buffer;
use crate::sys::memory::out_of_memory;

/// Where a file is written.
pub(super) trait Output: Write + Send {
    /// Drops whatever has been written, and is told about how long the file will be.
    fn start(&mut self, expected: u64) -> io::Result<()>;

    fn set_header(&mut self, header: &[u8; HEADER_BYTES]) -> io::Result<()>;
}

impl Output for Buffer {
    fn start(&mut self, expected: u64) -> io::Result<()> {
        *self = Self::default();
        // A coded file is far shorter than expected, so a lack of room is no error yet.
        _ = self.reserve(expected);
        Ok(())
    }

    fn set_header(&mut self, header: &[u8; HEADER_BYTES]) -> io::Result<()> {
        self[..HEADER_BYTES].copy_from_slice(header);
        Ok(())
    }
}

impl Output for &File {
    fn start(&mut self, _: u64) -> io::Result<()> {
        self.rewind()?;
        self.set_len(0)
    }

    fn set_header(&mut self, header: &[u8; HEADER_BYTES]) -> io::Result<()> {
        self.seek(SeekFrom::Start(0))?;
        self.write_all(header)
    }
}

/// A section that has to wait for those before it. Its start is in the file, if there is one, and the
/// rest in memory.
#[derive(Default)]
struct Waiting {
    file: Option<File>,
    bytes: Vec<u8>,
    length: u64,
}

pub(super) struct Writer<'a> {
    output: &'a mut dyn Output,
    /// Of all that has gone to the output after the header.
    checksum: Xxh3Default,
    end: u64,
    /// The sections from number 1 on.
    waiting: Vec<Waiting>,
    budget: &'a Budget,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        header: &Header,
        output: &'a mut dyn Output,
        budget: &'a Budget,
    ) -> Result<Self, Error> {
        // Only the files of tiny sets are more than a quarter larger than their cells.
        output.start(
            header.keys * u64::from(header.value_bits + header.check_bits) / 8 * 5 / 4 + 1024,
        )?;
        output.write_all(&[0; HEADER_BYTES])?;
        Ok(Self {
            output,
            checksum: Xxh3Default::new(),
            end: HEADER_BYTES as u64,
            waiting: Vec::new(),
            budget,
        })
    }

    /// Appends to a section. Section 0 goes straight to the output.
    pub(super) fn append(&mut self, section: usize, more: &[u8]) -> Result<(), Error> {
        let Some(index) = section.checked_sub(1) else { return Ok(self.write(more)?) };
        self.waiting.resize_with(self.waiting.len().max(section), Waiting::default);
        let Waiting { file, bytes, length } = &mut self.waiting[index];
        *length += more.len() as u64;
        if self.budget.allows((bytes.len() + more.len()) as u64, WAITING_SHARE) {
            bytes.try_reserve(more.len()).map_err(|_| out_of_memory())?;
            bytes.extend_from_slice(more);
            return Ok(());
        }
        let file = match file {
            Some(file) => file,
            None => file.insert(self.budget.temporary()?),
        };
        let written = file.write_all(&std::mem::take(bytes)).and_then(|()| file.write_all(more));
        written.map_err(|error| self.budget.explain(error))
    }

    /// Writes the sections that have waited, the `last` ones, the trailer, and then the header.
    pub(super) fn finish(
        mut self,
        mut header: Header,
        last: &[Vec<u8>],
        trailer: &[u8],
    ) -> Result<Info, Error> {
        for Waiting { file, bytes, length } in std::mem::take(&mut self.waiting) {
            self.pad_for(length)?;
            if let Some(mut file) = file {
                file.rewind()?;
                let mut bytes = vec![0; 1 << 18];
                while let count @ 1.. = file.read(&mut bytes)? {
                    self.write(&bytes[..count])?;
                }
            }
            self.write(&bytes)?;
        }
        for bytes in last {
            self.pad_for(bytes.len() as u64)?;
            self.write(bytes)?;
        }
        self.write(trailer)?;
        (header.trailer_bytes, header.body_checksum) =
            (trailer.len() as u16, self.checksum.digest());
        let info = describe(&header, Trailer(trailer))?;
        assert_eq!(self.end, info.bytes, "the sections are as long as the header says");
        self.output.set_header(&header.encode())?;
        Ok(info)
    }

    /// Writes the zeros that lead up to a section of this length.
    fn pad_for(&mut self, length: u64) -> io::Result<()> {
        let padding = sections::after(self.end, length).start - self.end;
        self.write(&[0; ALIGNMENT as usize][..padding as usize])
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.end += bytes.len() as u64;
        self.output.write_all(bytes)
    }
}

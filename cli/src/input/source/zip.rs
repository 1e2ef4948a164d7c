//! The members of a zip archive.

use std::fs::File;
use std::io::{self, BufReader, PipeReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use anyhow::{Result, anyhow, bail, ensure};
use fuse_core::workers::lock;
use zip::ZipArchive;

use super::stream::Stream;

pub fn is_zip(start: &[u8]) -> bool {
    // The first is followed by the version that is needed. The second starts an archive without members.
    matches!(
        start,
        [b'P', b'K', 3, 4] | [b'P', b'K', 3, 4, 0..=63, ..] | [b'P', b'K', 5, 6, 0, 0, ..]
    )
}

pub struct Member {
    archive: Arc<Mutex<ZipArchive<BufReader<File>>>>,
    index: usize,
}

/// The path of each of up to `most` files in an archive. A symbolic link has no member.
pub fn members(file: File, most: usize) -> Result<Vec<(String, Option<Member>)>> {
    let damaged = |error| {
        anyhow!("it cannot be read as a zip archive, and may be truncated or damaged ({error})")
    };
    let mut raw = BufReader::new(file.try_clone()?);
    let mut start = [0; 4];
    raw.rewind()?;
    _ = raw.read_exact(&mut start);
    let archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    ensure!(archive.len() <= most, "it has more members than the limit of {most}");
    // What stands before a self-extracting archive is a program.
    ensure!(
        archive.offset() == 0 || !is_zip(&start),
        "it is several zip archives that were joined: name them one by one"
    );
    let listed = count_entries(&mut raw, archive.central_directory_start())?;
    ensure!(
        listed == archive.len(),
        "its directory has {listed} members, of which only {} can be told apart: a name is repeated, or the count has \
         overflowed; unpack it with `unzip -B FILE -d unpacked`, and check the folder",
        archive.len()
    );

    let (shared, mut members) = (Arc::new(Mutex::new(archive)), Vec::new());
    let mut archive = lock(&shared);
    for index in 0..listed {
        // PowerShell writes the paths of Windows.
        let path = archive
            .name_for_index(index)
            .transpose()
            .map_err(damaged)?
            .unwrap_or_default()
            .replace('\\', "/");
        if path == "[Content_Types].xml" || path == "mimetype" {
            bail!(super::foreign::SPREADSHEET);
        } else if !path.ends_with('/') {
            let is_link = archive.by_index_raw(index).map_err(damaged)?.is_symlink();
            members.push((path, (!is_link).then(|| Member { archive: shared.clone(), index })));
        }
    }
    Ok(members)
}

/// The entries in the central directory. The library keeps one for each name, and trusts a count of 16 bits.
fn count_entries(file: &mut BufReader<File>, start: u64) -> io::Result<usize> {
    let (mut entry, mut count) = ([0; 46], 0);
    file.seek(SeekFrom::Start(start))?;
    while file.read_exact(&mut entry).is_ok() && entry.starts_with(b"PK\x01\x02") {
        // Its name, its extra field and its comment follow.
        let lengths =
            entry[28..34].as_chunks().0.iter().map(|&bytes| i64::from(u16::from_le_bytes(bytes)));
        file.seek_relative(lengths.sum())?;
        count += 1;
    }
    Ok(count)
}

impl Member {
    /// The library's reader borrows its archive, so it stays on a thread of its own.
    pub fn open(&self) -> io::Result<Stream> {
        let (archive, index, (pipe, mut writer)) = (self.archive.clone(), self.index, io::pipe()?);
        let unzip = move || io::copy(&mut lock(&archive).by_index(index)?, &mut writer);
        Ok(Box::new(Unzipped { pipe, thread: Some(std::thread::Builder::new().spawn(unzip)?) }))
    }
}

struct Unzipped {
    pipe: PipeReader,
    thread: Option<JoinHandle<io::Result<u64>>>,
}

impl Read for Unzipped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        match self.thread.take_if(|_| count == 0 && !buffer.is_empty()).map(JoinHandle::join) {
            Some(Ok(Err(error))) => {
                Err(io::Error::other(format!("it cannot be unzipped: {error}")))
            }
            Some(Err(_)) => Err(io::Error::other("it cannot be unzipped")),
            Some(Ok(Ok(_))) | None => Ok(count),
        }
    }
}

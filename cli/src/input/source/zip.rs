//! The members of a zip archive.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow, bail};
use fuse_core::workers::lock;
use zip::ZipArchive;

use super::stream::{Stream, read_some};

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

/// The files of an archive with their paths, sorted as those of a folder are.
pub fn members(file: File) -> Result<Vec<(String, Member)>> {
    let damaged = |error| {
        anyhow!("it cannot be read as a zip archive, and may be truncated or damaged ({error})")
    };
    let archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| name.map(Into::into))
        .collect::<Result<_, _>>()
        .map_err(damaged)?;
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "mimetype") {
        bail!(super::foreign::SPREADSHEET);
    }
    let archive = Arc::new(Mutex::new(archive));
    let files = names.into_iter().enumerate().filter(|(_, name)| !name.ends_with('/'));
    let mut members = Vec::from_iter(
        files.map(|(index, name)| (name, Member { archive: archive.clone(), index })),
    );
    members.sort_by(|(a, _), (b, _)| a.split('/').cmp(b.split('/')));
    Ok(members)
}

impl Member {
    /// The library's reader borrows its archive, so it stays on a thread of its own and sends pieces.
    pub fn open(&self) -> io::Result<Stream> {
        let (archive, index, (sender, pieces)) =
            (self.archive.clone(), self.index, sync_channel(4));
        std::thread::Builder::new().spawn(move || {
            let send_all = || -> io::Result<()> {
                let mut archive = lock(&archive);
                let mut member = archive.by_index(index)?;
                loop {
                    let mut piece = vec![0; 1 << 16];
                    let count = read_some(&mut member, &mut piece)?;
                    piece.truncate(count);
                    if sender.send(Ok(piece)).is_err() || count == 0 {
                        return Ok(());
                    }
                }
            };
            if let Err(error) = send_all() {
                _ = sender.send(Err(io::Error::other(format!("it cannot be unzipped: {error}"))));
            }
        })?;
        Ok(Box::new(Pieces { pieces: Some(pieces), current: Cursor::default() }))
    }
}

struct Pieces {
    /// Until an empty piece has marked the end.
    pieces: Option<Receiver<io::Result<Vec<u8>>>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64
            && let Some(pieces) = &self.pieces
        {
            let piece = pieces.recv().map_err(|_| io::Error::other("it cannot be unzipped"))??;
            self.pieces.take_if(|_| piece.is_empty());
            self.current = Cursor::new(piece);
        }
        self.current.read(buffer)
    }
}

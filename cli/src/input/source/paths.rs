//! From the paths on the command line to the files to read.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use same_file::Handle;
use walkdir::WalkDir;

use super::partitions::{self, Partition};
use super::stream::{Peeked, Stream};
use super::{folders, zip};
use crate::input::notes::Notes;

/// A file, a pipe, standard input, or a member of a zip archive.
#[derive(Default)]
pub struct Source {
    pub name: String,
    /// `None` for standard input, and for a member.
    path: Option<PathBuf>,
    member: Option<zip::Member>,
    /// The length of a regular file. Only those can be read twice.
    pub length: Option<u64>,
    pub partitions: Vec<Partition>,
}

impl Source {
    /// The sources that `paths` stand for, in order. A folder stands for its files, sorted by name.
    pub fn list(paths: &[PathBuf], notes: &Notes) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        for path in paths {
            if path == Path::new("-") {
                sources.push(Self { name: "standard input".into(), ..Self::default() });
            } else if path.is_dir() {
                let before = sources.len();
                list_folder(path, notes, &mut sources)?;
                ensure!(sources.len() > before, "{}: the folder has no files", path.display());
            } else {
                sources.push(Self::at(path, 0)?);
            }
        }
        Ok(sources)
    }

    /// The last `depth` parts of the path lie within a folder that the user named.
    fn at(path: &Path, depth: usize) -> Result<Self> {
        let name = path.display().to_string();
        let metadata = path.metadata().with_context(|| name.clone())?;
        let (length, partitions) =
            (metadata.is_file().then_some(metadata.len()), partitions::of(path, depth));
        Ok(Self { name, path: Some(path.into()), member: None, length, partitions })
    }

    /// The sources within this one, which is a zip archive and has been opened as `file`.
    pub fn members(&self, file: File, notes: &Notes) -> Result<Vec<Self>> {
        ensure!(self.member.is_none(), "it is a zip archive within another: unzip the outer one");
        let mut sources = Vec::new();
        for (path, member) in zip::members(file)? {
            let name = format!("{}/{path}", self.name);
            path.split('/').try_for_each(|part| folders::refuse_tables(part, &name))?;
            if path.split('/').all(|part| part == "." || folders::is_data(part, &name, notes)) {
                let partitions =
                    [partitions::of(Path::new(&path), usize::MAX), self.partitions.clone()]
                        .concat();
                sources.push(Self { name, member: Some(member), partitions, ..Self::default() });
            }
        }
        ensure!(!sources.is_empty(), "the archive has no files");
        Ok(sources)
    }

    pub fn open(&self) -> io::Result<Stream> {
        Ok(match (&self.member, &self.path) {
            (Some(member), _) => member.open()?,
            (None, Some(path)) => Box::new(File::open(path)?),
            (None, None) => Box::new(io::stdin()),
        })
    }

    /// The `content` as a file, for a format that is read from its end. Unless it `is_as_stored` in a
    /// regular file, it is copied to a temporary one, in `folder` or else the system's.
    pub fn seekable(
        &self,
        content: Peeked,
        is_as_stored: bool,
        folder: Option<&Path>,
    ) -> Result<File> {
        if let Some(path) = self.path.as_ref().filter(|_| is_as_stored && self.length.is_some()) {
            return Ok(File::open(path)?);
        }
        let folder = folder.map_or_else(std::env::temp_dir, Into::into);
        let mut file = tempfile::tempfile_in(&folder)
            .with_context(|| format!("cannot make a temporary file in {}", folder.display()))?;
        io::copy(&mut content.into_stream(0), &mut file)?;
        Ok(file)
    }

    /// Its path, or the one that leads to standard input.
    pub fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("/dev/stdin"))
    }

    /// Whether this is the regular file at `path`, under any name.
    pub fn is_at(&self, path: &Path) -> bool {
        // Opening a pipe to ask would block, or cut off its writer.
        let own = match &self.path {
            _ if !path.is_file() => return false,
            Some(own) if self.length.is_some() => Handle::from_path(own),
            Some(_) => return false,
            None => Handle::stdin(),
        };
        own.is_ok_and(|own| Handle::from_path(path).is_ok_and(|other| own == other))
    }

    /// The extensions of its name, the last first, in lower case.
    fn extensions(&self) -> Vec<String> {
        let name = Path::new(&self.name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_ascii_lowercase();
        let mut extensions = Vec::from_iter(name.split('.').skip(1).map(String::from));
        extensions.reverse();
        extensions
    }

    /// Its last extension, if that says that it is compressed.
    pub fn archive_extension(&self) -> Option<String> {
        self.extensions().into_iter().next().filter(|last| is_archive(last))
    }

    /// The extension that suggests its format: the last one that is not an archive's.
    pub fn extension(&self) -> Option<String> {
        self.extensions().into_iter().find(|extension| !is_archive(extension))
    }
}

fn is_archive(extension: &str) -> bool {
    [
        "gz", "gzip", "bgz", "zst", "zstd", "xz", "lzma", "bz2", "bzip2", "zz", "zlib", "deflate",
        "zip",
    ]
    .contains(&extension)
}

fn list_folder(folder: &Path, notes: &Notes, sources: &mut Vec<Source>) -> Result<()> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_data = |path: &Path| folders::is_data(&name(path), &path.display().to_string(), notes);
    let mut entries =
        WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
    while let Some(entry) = entries.next() {
        let entry = match entry {
            // A link that leads nowhere does not matter if it would not be read.
            Err(error) if error.depth() > 0 && error.path().is_some_and(|path| !is_data(path)) => {
                continue;
            }
            entry => entry.map_err(|error| anyhow!("{error}"))?,
        };
        folders::refuse_tables(&name(entry.path()), &folder.display().to_string())?;
        match (is_data(entry.path()), entry.file_type()) {
            (true, found) if found.is_file() => {
                sources.push(Source::at(entry.path(), entry.depth())?)
            }
            (false, found) if found.is_dir() => entries.skip_current_dir(),
            _ => {}
        }
    }
    Ok(())
}

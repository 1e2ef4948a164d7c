//! From the paths on the command line to the files to read.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use percent_encoding::percent_decode;
use same_file::Handle;
use walkdir::WalkDir;

use super::folders::{self, LeftOut};
use super::stream::{Peeked, Stream};
use super::zip;
use crate::input::notes::Notes;
use crate::input::request::Partition;

/// The limit on the files of an input, and on the members of an archive.
pub const MOST_FILES: usize = 1_000_000;

/// A file, a pipe, standard input, or a member of a zip archive.
#[derive(Default)]
pub struct Source {
    pub name: String,
    /// `None` for standard input, and for a member.
    path: Option<PathBuf>,
    member: Option<zip::Member>,
    /// If it is a zip archive: the one member, or folder of members, that is wanted.
    wanted: Option<Box<Path>>,
    /// The length of a regular file. Only those can be read twice.
    pub length: Option<u64>,
    /// This many of the last parts of its name lie within a folder or an archive that the user named.
    depth: usize,
}

impl Source {
    /// The sources that `paths` stand for, in order. A folder stands for its files, sorted by name.
    pub fn list(paths: &[PathBuf], notes: &Notes) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        for path in paths {
            let is_zip = |outer: &&Path| outer != path && outer.is_file();
            if path == Path::new("-") {
                sources.push(Self { name: "standard input".into(), ..Self::default() });
            } else if path.is_dir() {
                list_folder(path, notes, &mut sources)
                    .with_context(|| path.display().to_string())?;
            } else if let Some(archive) = path.ancestors().find(is_zip) {
                sources.push(Self {
                    wanted: Some(path.strip_prefix(archive)?.into()),
                    ..Self::at(archive, 0)?
                });
            } else {
                sources.push(Self::at(path, 0)?);
            }
        }
        Ok(sources)
    }

    fn at(path: &Path, depth: usize) -> Result<Self> {
        let name = path.display().to_string();
        let metadata = path.metadata().with_context(|| name.clone())?;
        let length = metadata.is_file().then_some(metadata.len());
        Ok(Self { name, path: Some(path.into()), length, depth, ..Self::default() })
    }

    /// Whether it has to be a zip archive, whatever it starts with.
    pub fn is_named_zip(&self) -> bool {
        self.wanted.is_some() || self.archive_extension().as_deref() == Some("zip")
    }

    /// The sources within this one, which is a zip archive and has been opened as `file`.
    pub fn members(&self, file: File, notes: &Notes) -> Result<Vec<Self>> {
        ensure!(self.member.is_none(), "it is a zip archive within another: unzip the outer one");
        let (mut sources, mut left_out) = (Vec::new(), LeftOut::default());
        'members: for (path, member) in zip::members(file, MOST_FILES)? {
            let wanted = self.wanted.as_deref().unwrap_or(Path::new(""));
            let Ok(below) = Path::new(path.trim_start_matches("./")).strip_prefix(wanted) else {
                continue;
            };
            let mut parent = "";
            for part in below.iter().filter_map(OsStr::to_str).filter(|&part| part != "..") {
                if !left_out.admits(std::mem::replace(&mut parent, part), part)? {
                    continue 'members;
                }
            }
            if member.is_none() {
                left_out.add(&path);
                continue;
            }
            let (name, depth) =
                (format!("{}/{path}", self.name), self.depth + path.split('/').count());
            sources.push(Self { name, member, depth, ..Self::default() });
        }
        left_out.report(&self.name, notes);
        folders::sort(&mut sources, |source| &source.name);
        match (&sources[..], &self.wanted) {
            ([], Some(wanted)) => bail!("the archive has no file {}", wanted.display()),
            ([], None) => bail!("the archive has no files"),
            ([first, _, ..], _) => {
                let (count, first) = (sources.len(), &first.name);
                notes.note(
                    &self.name,
                    &format!(
                        "all {count} files in it are read (a path such as {first} chooses one)"
                    ),
                )
            }
            _ => {}
        }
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

    /// The folders called `name=value` in its path, the innermost first.
    pub fn partitions(&self) -> Vec<Partition> {
        let partition = |(up, folder): (usize, &OsStr)| {
            let (name, value) = folder.to_str()?.split_once('=')?;
            Some(Partition {
                name: percent_decode(name.as_bytes()).decode_utf8_lossy().into(),
                // Hive's name for a null.
                value: percent_decode(value.replace("__HIVE_DEFAULT_PARTITION__", "").as_bytes())
                    .collect(),
                is_within: up < self.depth,
            })
        };
        Path::new(&self.name).iter().rev().enumerate().skip(1).filter_map(partition).collect()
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
    "gz gzip bgz zst zstd xz lzma bz2 bzip2 zz zlib deflate zip"
        .split(' ')
        .any(|known| known == extension)
}

fn list_folder(folder: &Path, notes: &Notes, sources: &mut Vec<Source>) -> Result<()> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (before, mut left_out) = (sources.len(), LeftOut::default());
    let mut entries = WalkDir::new(folder).min_depth(1).follow_links(true).into_iter();
    while let Some(entry) = entries.next() {
        let path = entry
            .as_ref()
            .map_or_else(|error| error.path().unwrap_or(folder), |entry| entry.path());
        let is_data =
            path == folder || left_out.admits(&name(path.parent().unwrap_or(path)), &name(path))?;
        match entry {
            Ok(entry) if entry.file_type().is_dir() && !is_data => entries.skip_current_dir(),
            // A link that leads nowhere does not matter if it would not be read.
            _ if !is_data => {}
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if entry.file_type().is_file() => {
                sources.push(Source::at(entry.path(), entry.depth())?)
            }
            Ok(entry) => left_out.add(&name(entry.path())),
            Err(error) => return Err(anyhow!("{error}")),
        }
        ensure!(
            sources.len() <= MOST_FILES,
            "it has more files than the limit of {MOST_FILES}: join them with `cat`"
        );
    }
    left_out.report(&folder.display().to_string(), notes);
    ensure!(sources.len() > before, "the folder has no files");
    folders::sort(&mut sources[before..], |source| &source.name);
    Ok(())
}

/// For input whose order matters: fails if a shell has put `day-10` before `day-9`.
pub fn check_order(sources: &[Source]) -> Result<()> {
    let names = Vec::from_iter(
        sources.iter().filter(|source| source.depth == 0).map(|source| &source.name),
    );
    let mut by_number = names.clone();
    folders::sort(&mut by_number, |name| name);
    match names.iter().zip(by_number).find(|(given, sorted)| *given != sorted) {
        Some((given, sorted)) if names.is_sorted() && given.contains(char::is_numeric) => bail!(
            "{given} comes before {sorted}, in the order of letters and not of numbers, and here the order matters; \
             give their folder, or name them as `ls -v` lists them; --verbatim keeps this order"
        ),
        _ => Ok(()),
    }
}

//! From the paths on the command line to the files to read.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use same_file::Handle;
use walkdir::WalkDir;

use crate::input::notes::Notes;

/// A file, a pipe or standard input.
pub struct Source {
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// The length of a regular file. Only those can be read twice.
    pub length: Option<u64>,
}

impl Source {
    /// The sources that `paths` stand for, in order. A folder stands for its files, sorted by name.
    pub fn list(paths: &[PathBuf], notes: &Notes) -> Result<Vec<Self>> {
        let mut sources = Vec::new();
        for path in paths {
            if path == Path::new("-") {
                sources.push(Self { name: "standard input".into(), path: None, length: None });
            } else if path.is_dir() {
                let before = sources.len();
                list_folder(path, notes, &mut sources)?;
                ensure!(sources.len() > before, "{}: the folder has no files", path.display());
            } else {
                sources.push(Self::at(path)?);
            }
        }
        Ok(sources)
    }

    fn at(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let metadata = path.metadata().with_context(|| name.clone())?;
        Ok(Self {
            name,
            path: Some(path.into()),
            length: metadata.is_file().then_some(metadata.len()),
        })
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match &self.path {
            Some(path) => Box::new(File::open(path)?),
            None => Box::new(io::stdin()),
        })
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
        let name = self.path.as_deref().and_then(Path::file_name).unwrap_or_default();
        let name = name.to_string_lossy().to_ascii_lowercase();
        name.split('.').skip(1).map(String::from).collect::<Vec<_>>().into_iter().rev().collect()
    }

    pub fn is_named_as_archive(&self) -> bool {
        self.extensions().first().is_some_and(|last| is_archive(last))
    }

    /// The extension that suggests its format: the last one that is not an archive's.
    pub fn extension(&self) -> Option<String> {
        self.extensions().into_iter().find(|extension| !is_archive(extension))
    }
}

fn is_archive(extension: &str) -> bool {
    matches!(extension, "gz" | "gzip" | "bgz" | "zst" | "zstd")
}

fn list_folder(folder: &Path, notes: &Notes, sources: &mut Vec<Source>) -> Result<()> {
    let wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        // Spark and Hadoop leave these beside their output.
        let marker = matches!(&name[..], "_SUCCESS" | "_metadata" | "_common_metadata");
        let hidden = entry.depth() > 0 && name.starts_with('.');
        if hidden {
            notes
                .note(&entry.path().display().to_string(), "hidden files in a folder are not read");
        }
        !hidden && !marker
    };
    for entry in
        WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(wanted)
    {
        let entry = entry.map_err(|error| anyhow!("{error}"))?;
        if entry.file_type().is_file() {
            sources.push(Source::at(entry.path())?);
        }
    }
    Ok(())
}

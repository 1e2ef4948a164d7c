//! The file that is being served, and its replacement by a newer one.

#![allow(unsafe_code)]

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use arc_swap::{ArcSwap, ArcSwapOption};
use retrieval::{ErrorKind, Image, Info, Kind};

pub struct Current {
    /// A request takes its own reference, so the old mapping lasts until its last request is answered.
    pub image: ArcSwap<Image>,
    /// Why the file on disk is not the one being served, if it is not.
    pub refusal: ArcSwapOption<String>,
}

impl Current {
    /// Opens the file, and from then on looks for a new one every `interval`.
    pub fn follow(path: PathBuf, interval: Duration) -> Result<Arc<Self>> {
        let mut seen = version(&path);
        let image = ArcSwap::from_pointee(open(&path)?);
        let current = Arc::new(Self { image, refusal: ArcSwapOption::empty() });
        let followed = Arc::downgrade(&current);
        // Verifying a large file takes seconds, so it has a thread to itself.
        std::thread::spawn(move || {
            while let Some(current) = followed.upgrade() {
                let latest = version(&path);
                if latest != seen && current.reload(&path) {
                    seen = latest;
                }
                std::thread::sleep(interval);
            }
        });
        Ok(current)
    }

    /// Returns whether the verdict on this file is final. After an I/O error, which may pass, it is not.
    pub fn reload(&self, path: &Path) -> bool {
        let error = self.replace(path).err();
        let cause = error.as_ref().and_then(|error| error.downcast_ref::<retrieval::Error>());
        let may_pass = cause.is_some_and(|cause| matches!(cause.kind(), ErrorKind::Io(_)));
        let refusal = error.map(|error| Arc::new(format!("{error:#}")));
        match &refusal {
            Some(_) if refusal == *self.refusal.load() => {}
            Some(refusal) => eprintln!("keeping the old file: {refusal}"),
            None => eprintln!("serving the new {}", path.display()),
        }
        self.refusal.store(refusal);
        !may_pass
    }

    fn replace(&self, path: &Path) -> Result<()> {
        let image = open(path)?;
        check_successor(&self.image.load().info(), &image.info())
            .with_context(|| path.display().to_string())?;
        self.image.store(Arc::new(image));
        Ok(())
    }
}

/// Fails if clients that rely on the old file would get wrong answers from the new one.
fn check_successor(old: &Info, new: &Info) -> Result<()> {
    let [before, now] = [old, new].map(|info| (info.kind, info.key_type, info.kmer));
    ensure!(before == now, "its kind, key type and K are {now:?}, not {before:?}");
    let [before, now] =
        [old, new].map(|info| if info.kind == Kind::Filter { info.bits } else { info.check_bits });
    ensure!(
        now >= before,
        "it has {now} check bits, not {before}, so more outside keys would pass"
    );
    ensure!(new.keys > 0, "it has no keys");
    Ok(())
}

fn open(path: &Path) -> Result<Image> {
    // Windows may refuse to replace a mapped file, so there the service keeps a copy in memory.
    if cfg!(windows) {
        return Ok(Image::load(path)?);
    }
    // SAFETY: a new file is renamed over the old one, as `fusefn build` does, and never written into it.
    let image = unsafe { Image::mmap(path) }?;
    // This reads every page, so the first requests do not wait for the disk either.
    image.verify().map_err(|error| anyhow::anyhow!("{}: {error}", path.display()))?;
    Ok(image)
}

/// Something that changes when the file is replaced.
fn version(path: &Path) -> Option<impl PartialEq + Send + use<>> {
    let metadata = path.metadata().ok()?;
    #[cfg(unix)]
    let identity = std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let identity = metadata.created().ok();
    Some((identity, metadata.len(), metadata.modified().ok()))
}

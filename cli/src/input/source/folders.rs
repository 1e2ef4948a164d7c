//! Which files of a folder or a zip archive hold data, and in what order.

use anyhow::{Result, bail};

use crate::input::notes::Notes;

/// The names that have been left out of one folder.
#[derive(Default)]
pub struct LeftOut {
    first: Vec<String>,
    count: u64,
}

impl LeftOut {
    /// Whether the file or folder `name`, within `parent`, is read. Fails if it shows that the files beside it
    /// are not all of the rows, or have rows that were deleted.
    pub fn admits(&mut self, parent: &str, name: &str) -> Result<bool> {
        let lower = name.to_lowercase();
        let (stem, extension) = lower.rsplit_once('.').unwrap_or((&lower, ""));
        let export = |reader: &str| {
            format!(
                "whose files also hold rows that do not count; export it with `spark.read.format('{reader}').load('TABLE').write.parquet('rows')`"
            )
        };
        let is_iceberg =
            parent == "metadata" && lower.trim_end_matches(".gz").ends_with(".metadata.json");
        match name {
            "_delta_log" => bail!("it is a Delta table, {}", export("delta")),
            ".hoodie" => bail!("it is a Hudi table, {}", export("hudi")),
            "_spark_metadata" => {
                bail!("it is the output of a streaming job, {}", export("parquet"))
            }
            _ if is_iceberg => bail!("it is an Iceberg table, {}", export("iceberg")),
            _ if name == "_temporary"
                || ["_copying_", "crdownload", "part"].contains(&extension) =>
            {
                bail!(
                    "it has {name}, so it is still being written; if that is a leftover, remove it"
                )
            }
            "_SUCCESS" | "_metadata" | "_common_metadata" | "__MACOSX" => return Ok(false),
            _ => {}
        }
        // The first two are Spark's and Hadoop's rule.
        let is_data = !name.starts_with('.')
            && (!name.starts_with('_') || name.contains('='))
            && !name.ends_with(['~', '#', '$'])
            && !name.starts_with("~$")
            && !["readme", "license", "licence", "copying", "changelog", "md5sums", "sha256sums"]
                .contains(&stem)
            && !["md", "bak", "old", "orig", "tmp", "crc", "md5", "sha256", "asc", "sig"]
                .contains(&extension)
            && !["thumbs.db", "desktop.ini"].contains(&&*lower);
        if !is_data {
            self.add(name);
        }
        Ok(is_data)
    }

    pub fn add(&mut self, name: &str) {
        self.count += 1;
        if self.first.len() < 10 && !self.first.iter().any(|listed| listed == name) {
            self.first.push(name.into());
        }
    }

    pub fn report(&self, folder: &str, notes: &Notes) {
        if self.count > 0 {
            let (count, names) = (self.count, self.first.join(", "));
            notes.note(folder, &format!("{count} left out as hidden, a backup or no data: {names} (name such a file to read it)"));
        }
    }
}

/// Sorts by name, with numbers as numbers. Names of one length are in order as they are, and may be hexadecimal.
pub fn sort<T>(items: &mut [T], name: impl Fn(&T) -> &str) {
    let is_padded = items.iter().all(|item| name(item).len() == name(&items[0]).len());
    items.sort_by_cached_key(|item| {
        let mut key = Vec::new();
        for run in name(item).as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let zeros = run.iter().take_while(|&&byte| byte == b'0').count();
            match run[0] {
                b'0'..=b'9' if !is_padded => {
                    key.extend([&[b'0', (run.len() - zeros) as u8], &run[zeros..]].concat())
                }
                // A folder's files come before those of a folder with a longer name.
                _ => key.extend(
                    run.iter().map(|&byte| if byte == b'/' || byte == b'\\' { 0 } else { byte }),
                ),
            }
        }
        (key, name(item).to_owned())
    });
}

//! Which files of a folder hold data. A zip archive is treated in the same way.

use anyhow::{Result, bail};

use crate::input::notes::Notes;

/// Whether a file or folder of this name is read. `path` is for messages.
///
/// The rule is that of Spark and Hadoop, whose output has markers and unfinished files beside the data.
pub fn is_data(name: &str, path: &str, notes: &Notes) -> bool {
    let reason = match name {
        "_SUCCESS" | "_metadata" | "_common_metadata" | "__MACOSX" => return false,
        _ if name.starts_with('.') => "hidden files in a folder are not read",
        _ if (name.starts_with('_') && !name.contains('='))
            || name.ends_with("._COPYING_")
            || name.ends_with("_$folder$") =>
        {
            "names that start with _, and unfinished copies, are markers and are not read (name such a file to read it)"
        }
        _ => return true,
    };
    notes.note(path, reason);
    false
}

/// Fails if a file or folder of this name shows that `folder` is a table with a log. The files of such a
/// table still hold rows that have been deleted or replaced.
pub fn refuse_tables(name: &str, folder: &str) -> Result<()> {
    let (table, scan) = match name {
        "_delta_log" => ("a Delta", "delta_scan"),
        _ if name.ends_with(".metadata.json") || name.ends_with(".metadata.json.gz") => {
            ("an Iceberg", "iceberg_scan")
        }
        ".hoodie" => bail!(
            "{folder}: it is a Hudi table, whose files also hold deleted rows; export it with \
             `spark.read.format('hudi').load('TABLE').write.parquet('rows')`"
        ),
        _ => return Ok(()),
    };
    bail!(
        "{folder}: it is {table} table, whose files also hold deleted rows; export it with \
         `duckdb -c \"COPY (FROM {scan}('TABLE')) TO 'rows.parquet'\"`"
    )
}

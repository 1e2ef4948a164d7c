use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArrayType, DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use retrieval::{Filter, Function, Labels};

use crate::{Folder, gzip};

/// Rows `0..rows` in groups of 700. The id of a row is its number less five, and row 900 has no score.
fn table(rows: i64, compression: Compression) -> Vec<u8> {
    let schema = "message m { required binary name (UTF8); required int64 id; optional double score; required int64 time (TIMESTAMP_MILLIS); }";
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut file = SerializedFileWriter::new(
        Vec::new(),
        Arc::new(parse_message_type(schema).unwrap()),
        properties.into(),
    )
    .unwrap();
    for rows in Vec::from_iter(0..rows).chunks(700) {
        let mut group = file.next_row_group().unwrap();
        let names = Vec::from_iter(rows.iter().map(|row| format!("n\t{row}").into_bytes().into()));
        let ids = Vec::from_iter(rows.iter().map(|row| row - 5));
        let scores = Vec::from_iter(rows.iter().filter(|&&row| row != 900).map(|&row| row as f64));
        let levels = Vec::from_iter(rows.iter().map(|&row| i16::from(row != 900)));
        for index in 0..4 {
            let mut column = group.next_column().unwrap().unwrap();
            match index {
                0 => column.typed::<ByteArrayType>().write_batch(&names, None, None),
                2 => column.typed::<DoubleType>().write_batch(&scores, Some(&levels), None),
                _ => column.typed::<Int64Type>().write_batch(&ids, None, None),
            }
            .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

#[test]
fn columns_of_each_type_from_files_archives_and_pipes() {
    let (folder, name) = (Folder::new(), |row: i64| format!("n\t{row}"));
    let scores = Function::build((0..800).map(|row| (name(row), row))).unwrap();
    for compression in [Compression::SNAPPY, Compression::ZSTD(Default::default())] {
        folder.assert_builds(
            scores.as_bytes(),
            "function --key name --value score",
            "t",
            table(800, compression),
        );
    }
    let file = table(70_000, Compression::UNCOMPRESSED);
    folder.assert_builds(
        Filter::build(-5..69_995).unwrap().as_bytes(),
        "filter --key id --key-type u64",
        "t",
        gzip(&file),
    );
    folder
        .pipe(&file, "build function - -o out --values label")
        .succeeds()
        .says(&["the key is column 1, \"name\""]);
    assert!(
        folder.read("out")
            == Labels::build((0..70_000).map(|row| (name(row), (row - 5).to_string())))
                .unwrap()
                .as_bytes()
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let folder = Folder::new();
    folder.write("t", table(1000, Compression::SNAPPY));
    folder
        .run("build function t -o out --value score")
        .fails(1, &["t: record 901", "empty or null"]);
    folder.run("build function t -o out --value id").fails(1, &["t: record 1", "\"-5\""]);
    folder.run("build filter t -o out --key id --key-type hex").fails(1, &["not hexadecimal"]);
    for flag in ["--skip 1", "--encoding shift_jis", "--header"] {
        folder.run(&format!("build filter t -o out {flag}")).fails(1, &["no meaning"]);
    }
    folder.pipe(folder.read("t"), "build filter - -o - --temp-dir nowhere").fails(1, &["nowhere"]);
    folder.run("build filter t -o out --key 9").fails(1, &["no column 9"]);
}

#[test]
fn damage_never_makes_a_panic() {
    let (folder, file) = (Folder::new(), table(20, Compression::UNCOMPRESSED));
    folder
        .write("t", &file[..file.len() - 9])
        .run("build filter t -o out")
        .fails(1, &["t: ", "truncated"]);
    for at in (5..file.len()).step_by(7) {
        let mut file = file.clone();
        file[at] ^= 0x55;
        let outcome = folder.write("t", file).run("build function t -o out --value score");
        assert!(
            matches!(outcome.status, Some(0 | 1)) && !outcome.stderr.contains("panicked"),
            "{at}: {outcome:?}"
        );
    }
}

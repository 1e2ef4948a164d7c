//! Compressed files, whole and damaged.

use std::io::{Cursor, Write};

use flate2::{Compression, GzBuilder};
use lzma_rust2::{LzmaOptions, LzmaWriter, XzOptions, XzWriter};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::{Folder, PRICES, gzip, prices};

fn written<W: Write>(mut writer: W, content: &[u8]) -> W {
    writer.write_all(content).unwrap();
    writer
}

fn xz(content: &[u8]) -> Vec<u8> {
    written(XzWriter::new(Vec::new(), XzOptions::with_preset(0)).unwrap(), content)
        .finish()
        .unwrap()
}

fn bzip2(content: &[u8]) -> Vec<u8> {
    written(bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast()), content)
        .finish()
        .unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A gzip member that states its own length, as `bgzip` writes it.
fn bgzf_block(content: &[u8]) -> Vec<u8> {
    let encoder =
        GzBuilder::new().extra(*b"BC\x02\0\0\0").write(Vec::new(), Compression::default());
    let mut block = written(encoder, content).finish().unwrap();
    let length = block.len() as u16 - 1;
    block[16..18].copy_from_slice(&length.to_le_bytes());
    block
}

#[test]
fn streams_that_follow_each_other_are_all_read_and_none_may_be_cut() {
    let (folder, (first, second)) = (Folder::new(), PRICES.as_bytes().split_at(11));
    for compress in [xz, bzip2] {
        let archive = [compress(first), compress(second)].concat();
        folder.assert_builds(&prices(), "function", "in", &archive).warns(0);
        for lost in [1, 9, 30] {
            folder
                .write("in", &archive[..archive.len() - lost])
                .run("build function in -o out")
                .fails(1, &["in: "]);
        }
    }
}

#[test]
fn lzma_zlib_and_padded_gzip() {
    let (folder, text) = (Folder::new(), PRICES.as_bytes());
    let lzma = LzmaWriter::new_use_header(Vec::new(), &LzmaOptions::with_preset(0), None).unwrap();
    let zlib = flate2::write::ZlibEncoder::new(Vec::new(), Compression::default());
    for archive in [
        written(lzma, text).finish().unwrap(),
        written(zlib, text).finish().unwrap(),
        [gzip(text), vec![0; 512]].concat(),
    ] {
        folder.assert_builds(&prices(), "function", "in", archive).warns(0);
    }
    folder
        .write("in", [gzip(text), b"\0\0more".into()].concat())
        .run("build function in -o out")
        .fails(1, &["gzip"]);
}

#[test]
fn bgzf_needs_its_last_block() {
    let (folder, (first, second)) =
        (Folder::new(), PRICES.as_bytes().split_at(PRICES.find("2\n").unwrap()));
    folder.assert_builds(
        &prices(),
        "function",
        "in",
        [first, second, b""].map(bgzf_block).concat(),
    );
    folder.write("in", bgzf_block(first)).run("build function in -o out").fails(1, &["truncated"]);
}

#[test]
fn a_zip_archive_is_read_like_a_folder() {
    let folder = Folder::new();
    let archive = zip(&[
        ("b/rest.json", "{\"crème brûlée\": 12, \"fig\": 0}".as_bytes()),
        ("__MACOSX/._a.csv", b"\0\x05"),
        ("a.tsv.gz", &gzip("apple\t3\npear\t5\n")),
    ]);
    folder.assert_builds(&prices(), "function", "in", &archive).says(&["2 files"]);
    folder.pipe(&archive, "verify out -").succeeds();
    folder
        .write("in", &archive[..archive.len() - 30])
        .run("build function in -o out")
        .fails(1, &["truncated"]);
    folder
        .write("in", zip(&[("bad.tsv", b"elm\t1\noak\tx\n")]))
        .run("build function in -o out")
        .fails(1, &["bad.tsv: line 2"]);
    folder
        .write("book.xlsx", zip(&[("[Content_Types].xml", b"<Types/>")]))
        .run("build filter book.xlsx -o out")
        .fails(1, &["spreadsheet", "CSV"]);
}

#[test]
fn a_name_that_promises_an_archive() {
    let folder = Folder::new();
    for name in ["a.gz", "a.zst", "a.xz"] {
        folder
            .write(name, "")
            .run(&format!("build filter {name} -o out"))
            .fails(1, &[name, "no bytes"]);
        folder.assert_builds(&prices(), "function", name, PRICES).warns(0);
    }
}

#[test]
fn a_record_that_inflates_is_refused_at_the_limit() {
    // Sixteen gigabytes without a line end.
    let archive = bzip2(&vec![b'x'; 1 << 20]).repeat(1 << 14);
    Folder::new().write("in", archive).run("build filter in -o out").fails(1, &["limit of 16 MiB"]);
}

//! `--kmer`, on FASTA, FASTQ and lists.

use fuse_core::random::Random;
use retrieval::{Index, OnConflict, Options};

use crate::{Folder, gzip};

/// Short records and one of several blocks, in both letter cases and with some unknown bases.
fn sequences() -> Vec<String> {
    let mut random = Random::new(3);
    let lengths = [5, 0, 90_000, 31].into_iter().chain((0..600).map(|at| at * 7 % 150));
    let mut letter = || match random.below(2000) {
        0 => 'N',
        number => b"ACGTacgt"[number % 8] as char,
    };
    lengths.map(|length| (0..length).map(|_| letter()).collect()).collect()
}

/// An index shows that each k-mer is read once, and in order.
#[test]
fn every_kmer_of_every_record_is_a_key() {
    let (folder, sequences) = (Folder::new(), sequences());
    let wrapped = |bases: &str, end: &str| {
        String::from_iter(
            bases.as_bytes().chunks(60).map(|line| format!("{}{end}", line.escape_ascii())),
        )
    };
    let fasta = |end| {
        String::from_iter(
            sequences.iter().map(|bases| format!(">ACGT a>b{end}{}", wrapped(bases, end))),
        )
    };
    let fastq = String::from_iter(
        sequences.iter().map(|bases| format!("@read\n{bases}\n+\n{}\n", "@".repeat(bases.len()))),
    );
    for length in [1, 31, 64] {
        let kmers = sequences
            .iter()
            .flat_map(|bases| bases.as_bytes().windows(length))
            .filter(|kmer| !kmer.contains(&b'N'));
        let options = Options::new().kmer(length as u32).on_conflict(OnConflict::First);
        let (expected, kind) = (
            Index::build_with(options, kmers).unwrap(),
            format!("index --kmer {length} --on-conflict first"),
        );
        folder.assert_builds(expected.as_bytes(), &kind, "in.fa", fasta("\n").trim_end()).warns(0);
        folder
            .assert_builds(expected.as_bytes(), &kind, "in.fq.gz", gzip(format!("{fastq}\n")))
            .warns(0);
        if length == 31 {
            folder
                .assert_builds(
                    expected.as_bytes(),
                    &kind,
                    "in",
                    format!("\u{FEFF}\n{}", fasta(" \r\n\r\n")),
                )
                .warns(0);
            folder.stdout("verify out in.fq.gz --on-conflict first");
        }
    }
}

#[test]
fn the_file_remembers_the_length() {
    let folder = Folder::new();
    folder
        .pipe("GATT\t7\nacca\t2\nAATC\t7\n", "build function - --kmer 4 --check-bits 20 -o counts")
        .succeeds();
    assert!(
        folder.stdout("info counts").contains("key_type: kmer\nkmer: 4\nvalues: uint\nkeys: 2\n")
    );
    assert_eq!(
        folder.stdout("query counts aatc TGGT CCCC --with-keys"),
        "aatc\t7\nTGGT\t2\nCCCC\t-\n"
    );
    assert_eq!(
        folder.pipe(">read\nGATTG\n", "query counts --keys - --with-keys").succeeds().stdout,
        "AATC\t7\nATTG\t-\n"
    );
    folder.run("query counts GATTA").fails(1, &["\"GATTA\" is not 4 of the letters"]);
}

#[test]
fn bad_input_is_named() {
    let (folder, build) = (Folder::new(), "build mphf - --kmer 3 -o out");
    folder
        .pipe("@a\nACGT\n+\nIIII\n@b\nACGT\n+\nII", build)
        .fails(1, &["record 2", "2 quality scores"]);
    folder.pipe("@a\nACGT\n", build).fails(1, &["record 1", "cut short"]);
    folder.pipe("@a\nACGT\nACGT\n+\nIIIIIIII\n", build).fails(1, &["record 1", "four lines"]);
    folder.pipe(">a\rACGT\r>b\rAC\r", build).fails(1, &["record 1", "carriage returns"]);
    folder.pipe("ACG\nACGT\n", build).fails(1, &["line 2", "FASTA or FASTQ"]);
    folder
        .pipe(">a\nACGT\n", "build function - --kmer 3 -o out")
        .fails(1, &["FASTA, which has no values"]);
    folder.pipe(">a\nACGT\n", &format!("{build} --skip 1")).fails(1, &["--skip has no meaning"]);
    folder.pipe(">a\nACG\n>b\nACGU\n", build).succeeds().says(&["record 2", "RNA"]);
    folder.pipe(">a\nAC\n>b\nGT\n", build).fails(1, &["no run of bases"]);
    folder.pipe(">a\nACGT\n", "build mphf - -o out").succeeds().says(&["--kmer K"]);
    for flags in ["--kmer 0", "--kmer 65", "--kmer 3 --key-type hex", "--kmer 3 --format u64le"] {
        folder.pipe("", &format!("build mphf - -o out {flags}")).fails(2, &[]);
    }
}

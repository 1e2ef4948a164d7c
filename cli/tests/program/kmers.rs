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
    folder.pipe("@a\nACGT\n+\nIIII\n@b\nACGT\n+\nII", build).fails(1, &["record 2", "cut short"]);
    folder.pipe("@a\nACGT\n", build).fails(1, &["record 1", "cut short"]);
    folder
        .pipe("@a\nACGT\n+\nIII\n@b\nACGT\n+\nIIII\n", build)
        .fails(1, &["record 1", "differ in number"]);
    folder.pipe(">a\nACGT\n>b\nMSLLEQPHRVYFEDKI\n", build).fails(1, &["record 2", "no bases"]);
    folder.pipe("ACG\nACGT\n", build).fails(1, &["line 2", "FASTA or FASTQ"]);
    folder
        .pipe(">a\nACGT\n", "build function - --kmer 3 -o out")
        .fails(1, &["FASTA, which has no values"]);
    folder.pipe(">a\nACGT\n", &format!("{build} --skip 1")).fails(1, &["--skip has no meaning"]);
    folder.pipe(">a\nAC\n>b\nGT\n", build).fails(1, &["no run of bases"]);
    folder.pipe(">a\nACGT\n", "build mphf - -o out").fails(1, &["--kmer K"]);
    for flags in ["--kmer 0", "--kmer 65", "--kmer 3 --key-type hex", "--kmer 3 --format u64le"] {
        folder.pipe("", &format!("build mphf - -o out {flags}")).fails(2, &[]);
    }
}

#[test]
fn sequences_in_each_of_their_forms() {
    let options = retrieval::Options::new().kmer(4);
    let expected =
        retrieval::Filter::build_with(options, ["GATT", "ATTA", "TTAC", "CCGA"]).unwrap();
    for text in [
        ">a\nGATTAC\n>b\nCCGA",
        "; a sample\n> a b\n;GGGGG\nGAT\nTAC\n\n>\nCCGA\n",
        ">a\rGAUu\rac\r>b\rCCGA\r",
        "\u{FEFF}>a\r\nGAT \r\nTAC\r\n\u{FEFF}>b\r\nCCGA\r\n",
        "@a\nGAT\nTAC\n+a\n@II\n+II\n@none\n\n+\n\n@b\nCCGA\n+\nIIII",
        "GAUU\nAUUA\nUUAC\nCCGA\n",
    ] {
        Folder::new().assert_builds(expected.as_bytes(), "filter --kmer 4", "in", text).warns(0);
    }
    let outcome = Folder::new().pipe("GGAT\t3\nATCC\t2\n", "build function - --kmer 4 -o out");
    assert!(!outcome.fails(1, &["reverse complements"]).stderr.contains("--on-conflict"));
}

//! `fusefn grep`, and how it and `join` behave on pipes.

use std::io::{BufRead, BufReader, Read, Write};

use fuse_core::random::Random;

use crate::{Folder, PRICES, lines};

fn shop() -> Folder {
    let folder = Folder::new();
    folder.write("prices.tsv", PRICES).stdout("build filter prices.tsv --key 1 --bits 24 -o known");
    folder
}

#[test]
fn it_selects_rows_byte_for_byte_with_the_statuses_of_grep() {
    let folder = shop();
    folder.stdout("build map prices.tsv -o map");
    folder.stdout("build mphf prices.tsv --key 1 --check-bits 24 -o checked");
    folder.write("a.csv", "\u{FEFF}n,k\r\n\"a\nb\",\"pear\"\r\n\r\n2,kiwi\r\n3,\r\n4,fig");
    for file in ["known", "map", "checked"] {
        let grep = |flags: &str| folder.stdout(&format!("grep {flags} {file} a.csv --key k"));
        assert_eq!(grep(""), "\u{FEFF}n,k\r\n\"a\nb\",\"pear\"\r\n4,fig\r\n");
        assert_eq!(grep("-v"), "\u{FEFF}n,k\r\n2,kiwi\r\n3,\r\n");
        assert_eq!(
            [grep("-c"), grep("-vc --missing skip"), grep("-q"), grep("-qc")],
            ["2\n", "1\n", "", ""]
        );
    }
    let none = |flags: &str| {
        folder.pipe("k,n\nkiwi,1\n", &format!("grep {flags} known - --key k")).fails(1, &[]).stdout
    };
    assert_eq!([none(""), none("-c"), none("-q")], ["k,n\n", "0\n", ""]);
    folder.run("grep known missing.csv").fails(2, &["missing.csv"]);
    folder.run("grep a.csv a.csv").fails(2, &["a.csv"]);
    folder.pipe("n,k\n1,fig\n2,\"a\n", "grep known - --key k").fails(2, &["line 3"]);
    folder.stdout("build function prices.tsv -o bare");
    folder.run("grep bare a.csv --key k").fails(2, &["--check-bits"]);
    folder.run("grep known a.csv --key k --min-hits 2").fails(2, &["--min-hits"]);

    let grep = |input: &str, flags: &str| {
        folder.pipe(input, &format!("grep known - {flags}")).succeeds().stdout
    };
    assert_eq!(grep("kiwi\npear\n\nfig\n", ""), "pear\nfig\n");
    assert_eq!(grep("{\"k\": \"kiwi\"}\n{\"k\":  \"fig\"}\n", "--key k"), "{\"k\":  \"fig\"}\n");
    let hosts = "0.0.0.0 a fig\n0.0.0.0 b\n0.0.0.0 pear  apple\n";
    assert_eq!(grep(hosts, "-d whitespace --key 2-"), "0.0.0.0 a fig\n0.0.0.0 pear  apple\n");
    assert_eq!(grep(hosts, "-d whitespace --key 2- --min-hits 2"), "0.0.0.0 pear  apple\n");
    folder.pipe("97\n", "build filter - --key-type u64 --bits 24 -o ids").succeeds();
    let records = "b\0\0\0\0\0\0\0xa\0\0\0\0\0\0\0y";
    assert_eq!(
        folder.pipe(records, "grep ids - --format u64le --value-bytes 1").stdout,
        records[9..]
    );
}

#[test]
fn it_prints_whole_records_with_enough_kmers() {
    let (folder, mut random) = (Folder::new(), Random::new(3));
    let mut bases =
        |count| String::from_iter((0..count).map(|_| ['A', 'C', 'G', 'T'][random.below(4)]));
    let genome = bases(5000);
    folder
        .write("genome.fa", format!(">g\n{genome}\n"))
        .stdout("build filter genome.fa --kmer 21 --bits 32 -o host");
    // Each has a run of the genome, and some are longer than a block.
    let reads = Vec::from_iter((0..3000).map(|n: usize| {
        let (shared, rest) = (n % 30, if n % 700 == 29 { 100_000 } else { n % 50 });
        (format!("{}N{}", bases(rest), &genome[n..n + shared]), shared.saturating_sub(20))
    }));
    let fastq = |n, read: &str| format!("@r{n} x\r\n{read}\r\n+\r\n{}\r\n", "@".repeat(read.len()));
    let fasta = |n, read: &str| {
        let lines = read
            .as_bytes()
            .chunks(17)
            .map(|line| str::from_utf8(line).unwrap().to_lowercase() + "\n");
        format!(">r{n}\n{}", String::from_iter(lines))
    };
    for record in [&fastq as &dyn Fn(usize, &str) -> String, &fasta] {
        let those = |wanted: &dyn Fn(usize) -> bool| {
            String::from_iter(
                reads
                    .iter()
                    .enumerate()
                    .filter(|(_, read)| wanted(read.1))
                    .map(|(n, read)| record(n, &read.0)),
            )
        };
        folder.write("reads", those(&|_| true));
        assert!(folder.stdout("grep host reads") == those(&|hits| hits >= 1));
        assert!(
            folder.stdout("grep host reads reads --min-hits 9")
                == those(&|hits| hits >= 9).repeat(2)
        );
        assert!(
            folder.pipe(folder.read("reads"), "grep -v host - --min-hits 4").stdout
                == those(&|hits| hits < 4)
        );
        assert_eq!(folder.stdout("grep -c host reads"), "900\n");
        folder.run("join host reads").fails(1, &["`grep`"]);
    }
    assert_eq!(folder.pipe(">a\n>b\nAC", "grep -v host -").stdout, ">a\n>b\nAC\n");
    assert_eq!(
        folder
            .pipe("@a\nAC\n+\nII\n@b\nAC\n", "grep -v host -")
            .fails(2, &["record 2"])
            .stdout
            .matches("@b")
            .count(),
        0
    );
}

#[test]
fn a_pipe_is_answered_line_by_line() {
    let folder = shop();
    folder.pipe("ACGTA\n", "build filter - --kmer 5 --bits 24 -o kmers").succeeds();
    let read = "@a\nACGTAC\n+\nIIIIII\n";
    for (arguments, exchanges) in [
        (
            "join known - --key k",
            &[("n,k\n", "n,k,value\n"), ("1,fig\n", "1,fig,true\n"), ("2,x\n", "2,x,false\n")][..],
        ),
        (
            "grep known - --key k",
            &[
                ("{\"k\":\"fig\"}\n", "{\"k\":\"fig\"}\n"),
                ("{}\n{\"k\":\"pear\"}\n", "{\"k\":\"pear\"}\n"),
            ],
        ),
        ("grep kmers -", &[(read, read), (read, read)]),
    ] {
        let mut child = folder.command(arguments).spawn().unwrap();
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for (question, expected) in exchanges {
            stdin.write_all(question.as_bytes()).unwrap();
            let mut answer = vec![0; expected.len()];
            stdout.read_exact(&mut answer).unwrap();
            assert_eq!(str::from_utf8(&answer), Ok(*expected));
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn it_ends_without_waiting_for_the_rest_of_its_input() {
    let folder = shop();
    let rows = format!("n,k\n{}", lines(30_000, |n| format!("{n},fig")));
    for (arguments, tail, status) in
        [("grep -q", "", 0), ("grep -c", "1,\"a\"b\n", 2), ("grep", "", 0), ("join", "", 0)]
    {
        let mut child = folder.command(&format!("{arguments} known - --key k")).spawn().unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        // It reads one line, and then closes the pipe.
        let head = std::thread::spawn(move || BufReader::new(stdout).lines().next());
        _ = stdin.write_all((rows.clone() + tail).as_bytes());
        let outcome = child.wait_with_output().unwrap();
        assert_eq!(outcome.status.code(), Some(status), "{arguments}");
        assert_eq!(String::from_utf8_lossy(&outcome.stderr).contains("error"), status == 2);
        drop((stdin, head.join()));
    }
}

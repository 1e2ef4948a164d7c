use std::io::Write;

use crate::{Folder, gzip, lines};

#[test]
fn it_shows_each_choice_and_what_cannot_be_seen() {
    let (folder, text) = (Folder::new(), "\u{FEFF}age;tree\n41;e\u{200B}lm\n7;\"oak\t\"\n");
    folder.write("a.csv.gz", gzip(Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))));
    let shown = folder.stdout("preview function a.csv.gz --key tree --value age --verbatim");
    for line in [
        "compression: gzip",
        "encoding: UTF-16LE",
        "delimiter: \";\"",
        "header: line 1, \"age;tree\"",
        "key: column 2, \"tree\"",
        r#"line 2: "e\u{200b}lm" -> 41"#,
        r#"line 3: "oak\t" -> 7"#,
    ] {
        assert!(shown.contains(line), "no {line:?} in {shown}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn it_reads_only_the_start() {
    let folder = Folder::new();
    for (start, row) in [("", "elm\t1\n"), ("[", "[\"elm\", 1],")] {
        let mut child = folder.command("preview function -").spawn().unwrap();
        let (mut stdin, rows) = (child.stdin.take().unwrap(), row.repeat((1 << 20) / row.len()));
        stdin.write_all(start.as_bytes()).unwrap();
        let accepted = (0..100).take_while(|_| stdin.write_all(rows.as_bytes()).is_ok()).count();
        drop(stdin);
        let output = child.wait_with_output().unwrap();
        assert!(accepted <= 33 && output.status.success(), "{accepted}: {output:?}");
        assert_eq!(String::from_utf8_lossy(&output.stdout).matches("\"elm\" -> 1").count(), 10);
    }
}

#[test]
fn it_fails_as_a_build_does() {
    let folder = Folder::new();
    folder.pipe(lines(5, |row| format!("{row},elm")), "preview filter -").fails(1, &["--key 1"]);
    let outcome = folder.pipe("elm\t1\noak\told\n", "preview function -").fails(1, &["line 2: "]);
    assert!(outcome.stdout.contains("\"elm\" -> 1"));
}

#[cfg(unix)]
#[test]
#[allow(unsafe_code)]
fn a_build_shows_its_first_row_on_a_terminal_alone() {
    use std::io::Read;
    use std::os::fd::FromRawFd;
    use std::ptr::null_mut;

    let folder = Folder::new();
    folder.write("a.tsv", "elm\t41\noak\t7\n");
    assert!(!folder.run("build function a.tsv -o out").succeeds().stderr.contains("elm"));

    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the two places are writable, and the new descriptors have no other owner.
    let [mut screen, terminal] = unsafe {
        assert_eq!(
            libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut()),
            0
        );
        [screen, terminal].map(|descriptor| std::fs::File::from_raw_fd(descriptor))
    };
    let mut command = folder.command("build function a.tsv -o out");
    assert!(command.stderr(terminal.try_clone().unwrap()).status().unwrap().success());
    (&terminal).write_all(b"\0").unwrap();
    let mut shown = Vec::new();
    while !shown.contains(&0) {
        let mut piece = [0; 256];
        let count = screen.read(&mut piece).unwrap();
        shown.extend(&piece[..count]);
    }
    assert!(String::from_utf8_lossy(&shown).contains("\"elm\" -> 41"));
}

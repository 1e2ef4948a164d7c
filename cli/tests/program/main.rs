//! The real program, run as a user would run it.

#[cfg(target_os = "linux")]
mod access;
mod archives;
mod build;
mod doubts;
mod folders;
mod formats;
mod golden;
mod grep;
mod info;
mod join;
mod json;
mod kmers;
mod lab;
mod map;
mod memory;
mod mistakes;
#[cfg(unix)]
mod output;
#[cfg(all(feature = "parquet", target_endian = "little"))]
mod parquet;
#[cfg(all(feature = "parquet", target_endian = "little"))]
mod parquet_types;
mod preview;
mod protection;
mod query;
mod readings;
mod spreadsheets;
mod typed;
mod verify;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Under emulation, scripts/test-platforms names a script that starts it.
fn program() -> PathBuf {
    std::env::var_os("FUSEFN_TEST_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_fusefn").into()).into()
}

/// A scratch folder in which the program runs.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Outcome {
    #[track_caller]
    fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:?}");
        self
    }

    #[track_caller]
    fn fails(self, status: i32, parts: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{self:?}");
        self.says(parts)
    }

    #[track_caller]
    fn says(self, parts: &[&str]) -> Self {
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in {:?}", self.stderr);
        }
        self
    }

    /// Asserts that there are just so many warnings.
    #[track_caller]
    fn warns(self, count: usize) -> Self {
        assert_eq!(self.stderr.matches("warning: ").count(), count, "{self:?}");
        self
    }
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The program, with arguments that are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(program());
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.pipe("", arguments)
    }

    fn pipe(&self, input: impl AsRef<[u8]>, arguments: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        Outcome {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Runs a shell script, in which `$0` is the program.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> std::process::Output {
        let mut command = Command::new("sh");
        command.args(["-c", script]).arg(program()).current_dir(self.path("")).output().unwrap()
    }

    #[track_caller]
    fn stdout(&self, arguments: &str) -> String {
        self.run(arguments).succeeds().stdout
    }

    /// Builds from one file, and asserts that the result is `expected`, byte for byte.
    #[track_caller]
    fn assert_builds(
        &self,
        expected: &[u8],
        kind_and_flags: &str,
        name: &str,
        content: impl AsRef<[u8]>,
    ) -> Outcome {
        let outcome = self
            .write(name, content)
            .run(&format!("build {kind_and_flags} {name} -o out"))
            .succeeds();
        assert!(
            self.read("out") == expected,
            "{name} {kind_and_flags} gave other bytes: {outcome:?}"
        );
        outcome
    }
}

const PRICES: &str = "apple\t3\npear\t5\ncrème brûlée\t12\nfig\t0\n";

/// What the library builds from [`PRICES`].
fn prices() -> Vec<u8> {
    let pairs = [("apple", 3), ("pear", 5), ("crème brûlée", 12), ("fig", 0)];
    retrieval::Function::build(pairs).unwrap().as_bytes().into()
}

/// What the library builds from these keys or pairs.
fn filter<K: retrieval::Key>(keys: impl IntoIterator<Item = K>) -> Vec<u8> {
    retrieval::Filter::build(keys).unwrap().as_bytes().into()
}

fn function<K: retrieval::Key>(pairs: impl IntoIterator<Item = (K, u64)>) -> Vec<u8> {
    retrieval::Function::build(pairs).unwrap().as_bytes().into()
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn lines(count: u64, line: impl Fn(u64) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

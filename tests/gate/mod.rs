//! `bench`, `compare`, `suite`, `ab` and `shaders`. No verdict here depends on a measured time.

mod bench;
mod compare;
mod files;
#[cfg(target_os = "linux")]
mod shaders;
mod statistics;
mod suite;

use std::process::Command;

use serde_json::Value;

const PROGRAM: &str = env!("CARGO_BIN_EXE_viewcone");
const REPORT: &str = include_str!("../fixtures/report-v1.json");
const SUITE: &str = include_str!("../fixtures/suite-v1.toml");
const PATH: &str = include_str!("../fixtures/path-v1.json");

/// A scratch folder to run the program in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The exit status, and all that was printed. The word `SELF` stands for the program.
    fn try_run(&self, words: &str) -> (Option<i32>, String) {
        let words = words.split(' ').map(|word| if word == "SELF" { PROGRAM } else { word });
        let output = Command::new(PROGRAM).args(words).current_dir(self.0.path()).output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    #[track_caller]
    fn run(&self, words: &str, status: i32, expected: &str) {
        let (code, printed) = self.try_run(words);
        assert!(code == Some(status) && printed.contains(expected), "{words}: {code:?}\n{printed}");
    }
}

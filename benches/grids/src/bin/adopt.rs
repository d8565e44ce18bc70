//! What it costs to adopt jointree: the `sample` package's program, built on its map and on std's.

use std::cell::OnceCell;
use std::process::{Command, ExitCode};
use std::time::SystemTime;

use grids::maps::BTREE_MAP;
use rig::{Entrant, JOINTREE, Section, timed};

/// One of the two builds of the program.
struct Program {
    binary: &'static str,
    profile: &'static str,
}

impl Program {
    /// A new `edit` has the program compiled again, and none of its dependencies.
    fn cargo(&self, command: &str, edit: &str) -> String {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
        cargo.args([
            command,
            "--quiet",
            "--profile",
            self.profile,
            "--bin",
            self.binary,
        ]);
        let output = cargo
            .env("SAMPLE_EDIT", edit)
            .output()
            .expect("cargo starts");
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8_lossy(&output.stdout).into()
    }

    /// Runs it, and returns the seconds that it reports. Every run must print the same checksum.
    fn run(&self, edit: &str, checksum: &OnceCell<String>) -> f64 {
        let output = self.cargo("run", edit);
        let (found, seconds) = output.trim().split_once(' ').expect("two figures");
        assert_eq!(
            found,
            checksum.get_or_init(|| found.into()),
            "{}",
            self.binary
        );
        seconds.parse().expect("a number of seconds")
    }

    fn rebuild(&self, checksum: &OnceCell<String>) -> f64 {
        let edit = format!("{:?}", SystemTime::now());
        let (_, seconds) = timed(|| self.cargo("build", &edit));
        self.run(&edit, checksum);
        seconds
    }
}

fn rows(section: &Section) {
    let checksum = &OnceCell::new();
    let programs =
        |profile| ["with-jointree", "with-std"].map(|binary| Program { binary, profile });
    if let Some(row) = section.row(
        "rebuild",
        "release rebuild of a small program with 8 map types",
    ) {
        // The lower median leaves out a first round that also builds dependencies.
        let [ours, std] = programs("release");
        row.subject(Entrant::new(JOINTREE, || ours.rebuild(checksum)))
            .against(Entrant::new(BTREE_MAP, || std.rebuild(checksum)))
            .goal(2.2, 1.5)
            .rounds(2)
            .run();
    }
    if let Some(row) = section.row(
        "debug",
        "a debug build's run time, `u64` inserts and look-ups",
    ) {
        let [ours, std] = programs("dev");
        row.subject(Entrant::new(JOINTREE, || ours.run("", checksum)))
            .against(Entrant::new(BTREE_MAP, || std.run("", checksum)))
            .goal(2.0, 1.2)
            .run();
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}

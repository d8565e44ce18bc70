//! Builds the examples, and runs them in scratch folders.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Each example's program. A plain `cargo test` has built them already, but `--test examples` and
/// `--all-targets` have not, and would otherwise run stale programs or none.
static PROGRAMS: LazyLock<HashMap<String, PathBuf>> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo.args([
        "build",
        "--examples",
        "--offline",
        "--message-format=json-render-diagnostics",
    ]);
    // With this test's own profile and features, the library is not compiled again.
    let this = std::env::current_exe().unwrap();
    let folder = this.ancestors().nth(2).and_then(Path::file_name).unwrap();
    cargo.arg("--profile");
    cargo.arg(if folder == "debug" {
        "test".as_ref()
    } else {
        folder
    });
    cargo.args(cfg!(feature = "serde").then_some("--features=serde"));
    cargo.args(cfg!(feature = "_work-span").then_some("--features=_work-span"));
    let built = Outcome::of(&mut cargo);
    assert_eq!(built.status, Some(0), "{}", built.stderr);
    let program = |line| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        let name = message["target"]["name"].as_str()?;
        Some((name.into(), message["executable"].as_str()?.into()))
    };
    built.stdout.lines().filter_map(program).collect()
});

/// A scratch folder, removed when dropped.
pub struct Folder(PathBuf);

impl Folder {
    pub fn new() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        let name = format!("examples-{}-{number}", std::process::id());
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// `line` is an example's name and its arguments, separated by spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(&PROGRAMS[words.next().unwrap()]);
        command
            .args(words)
            .current_dir(&self.0)
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    pub fn run_with_stdin(&self, line: &str, file: &str) -> Outcome {
        Outcome::of(
            self.command(line)
                .stdin(File::open(self.path(file)).unwrap()),
        )
    }

    /// Runs with standard output on a pipe that nobody reads any more.
    pub fn run_into_closed_pipe(&self, line: &str) -> Outcome {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Outcome::of(self.command(line).stdout(writer))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A folder left under `target/` is no reason to fail, or to hide another failure.
        let _ = fs::remove_dir_all(&self.0);
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Asserts that the run succeeded with nothing on standard error, and returns its output.
    #[track_caller]
    pub fn quiet_success(self) -> String {
        assert_eq!((self.status, &*self.stderr), (Some(0), ""), "{self:?}");
        self.stdout
    }

    /// Asserts exit status 2, no output, and a message that contains `reason`.
    #[track_caller]
    pub fn assert_refused(&self, reason: &str) {
        assert_eq!((self.status, &*self.stdout), (Some(2), ""), "{self:?}");
        assert!(self.stderr.contains(reason), "no {reason:?} in {self:?}");
    }
}

//! Runs the real binary in a scratch folder, and asserts on what it says.

#![allow(dead_code, reason = "each test binary uses a part")]

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_meanwhile");

pub const BALLS: &str = "\
def balls(n):
  var b := 0
  if (n > 0) {
    b := balls(n - 1)
    if (Bernoulli(1/5)) { b := b + 1 }
  }
  return b
";
pub const BALLS_BOUND: &str = "1/5*max(n, 0)";

/// It costs `2*max(n, 0)`.
pub const COUNTDOWN: &str = "\
def countdown(n):
  while (n > 0) {
    tick(1)
    n := n - Bernoulli(1/2)
  }
";

/// Its cost is infinite.
pub const FOREVER: &str = "def forever(n):\n  while (true) { tick(n); n := -n }\n";

/// It costs `2*x`.
pub const PGCL: &str = "nat x;\nwhile (0 < x) { {x := x - 1} [1/2] {skip}; tick(1) }\n";

/// A working folder that holds the programs above, and is the configuration folder too.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("balls.pw", BALLS).write("countdown.pw", COUNTDOWN);
        folder.write("forever.pw", FOREVER).write("down.pgcl", PGCL);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a subfolder, in order.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Any program, set to run here.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("XDG_CONFIG_HOME", self.path("config"));
        command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The binary with arguments, which are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    pub fn run_on_input(&self, arguments: &str, input: &str) -> Run {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

/// How a run ended.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{self}");
        self
    }

    /// Asserts that standard output holds the text.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.out.contains(text), "expected `{text}` in the output\n{self}");
        self
    }

    /// Asserts that standard error holds the text.
    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        assert!(self.err.contains(text), "expected `{text}` among the errors\n{self}");
        self
    }

    /// Asserts that neither stream holds the text.
    #[track_caller]
    pub fn never_says(&self, text: &str) -> &Self {
        assert!(!self.out.contains(text) && !self.err.contains(text), "found {text:?}\n{self}");
        self
    }

    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The only line of JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        let [line] = self.lines().try_into().unwrap_or_else(|_| panic!("not one line\n{self}"));
        line
    }

    /// Asserts that the only line of JSON has this status and a reason that holds the text.
    #[track_caller]
    pub fn reports(&self, status: &str, reason: &str) -> &Self {
        let line = self.json();
        assert!(line["status"] == status && line["bound"].is_null(), "{self}");
        assert!(line["reason"].as_str().unwrap().contains(reason), "expected `{reason}`\n{self}");
        self
    }

    /// Asserts that a bound was found, and gives a field of its line of JSON.
    #[track_caller]
    pub fn bounded(&self, field: &str) -> Value {
        let line = self.exits(0).json();
        assert_eq!(line["status"], "bounded");
        line[field].clone()
    }
}

impl std::fmt::Display for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { status, out, err } = self;
        write!(f, "status: {status:?}\n--- output\n{out:.3000}\n--- errors\n{err:.3000}")
    }
}

/// Waits for something that should happen at once. The limit only keeps a failure from hanging.
#[track_caller]
pub fn eventually(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

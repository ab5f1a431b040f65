//! The wall-clock time and peak memory of a whole process.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

/// A process is run this often, unless its runs have taken [`ENOUGH`] before that.
const RUNS: usize = 3;
const ENOUGH: Duration = Duration::from_millis(100);

pub struct Measurement {
    pub time: Duration,
    /// The largest resident set, in bytes, of the process or any one child that it waited for.
    pub memory: u64,
    pub output: String,
}

/// The run with the median time, or the slower of two.
pub fn measure(command: &mut Command, input: &str) -> io::Result<Measurement> {
    // Cargo lists its own folders here, and each process would search them for the system's libraries.
    command.env_remove("LD_LIBRARY_PATH");
    let (start, mut runs) = (Instant::now(), Vec::new());
    while runs.is_empty() || (runs.len() < RUNS && start.elapsed() < ENOUGH) {
        runs.push(run(command, input)?);
    }
    runs.sort_by_key(|run| run.time);
    Ok(runs.swap_remove(runs.len() / 2))
}

fn run(command: &mut Command, input: &str) -> io::Result<Measurement> {
    let (start, mut output) = (Instant::now(), String::new());
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    child.stdin.take().expect("it is piped").write_all(input.as_bytes())?;
    child.stdout.take().expect("it is piped").read_to_string(&mut output)?;
    let memory = child.wait4()?.rusage.maxrss;
    Ok(Measurement { time: start.elapsed(), memory, output })
}

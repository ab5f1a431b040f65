//! Runs the benchmark set through every solver, as whole processes, and prints the tables of
//! `docs/performance.md`.
//!
//! The solvers take turns on each program, so that a slow spell of the machine falls on all alike.

#[path = "../../tests/benchmark_set/mod.rs"]
mod benchmark_set;
#[path = "../families/mod.rs"]
mod families;
mod process;
mod tables;

use std::error::Error;
use std::process::Command;
use std::time::Duration;

use clap::Parser;
use meanwhile::solver::Registry;
use serde_json::Value;

use benchmark_set::{Grade, Program};
use families::{Member, PAIRS};
use process::{Measurement, measure};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const OUTSIDE: [&str; 3] = ["z3", "cvc5", "yices"];

/// Compares the solvers on the benchmark set.
#[derive(Parser)]
struct Options {
    /// Folders of tests/programs, or `families` for the generated programs [default: all]
    #[arg(long, value_delimiter = ',')]
    kind: Vec<String>,
    /// Solvers, or `portfolio`; those that are not installed are left out
    #[arg(long, value_delimiter = ',', default_value = "builtin,z3,cvc5,yices,portfolio")]
    solver: Vec<String>,
    /// The limit for each program of the set, in seconds
    #[arg(long, default_value_t = 3.0)]
    timeout: f64,
    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

/// One program with one solver.
struct Run<'a> {
    program: &'a Program,
    solver: &'a str,
    measured: Measurement,
    bounded: bool,
    at_goal: bool,
}

impl Program {
    fn kind(&self) -> &str {
        self.name.split_once('/').map_or("", |(kind, _)| kind)
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    let mut programs = benchmark_set::programs();
    let exists = |kind: &str| kind == "families" || programs.iter().any(|p| p.kind() == kind);
    if let Some(kind) = options.kind.iter().find(|kind| !exists(kind)) {
        return Err(format!("there is no kind `{kind}`").into());
    }
    let is_wanted = |kind: &str| options.kind.is_empty() || options.kind.iter().any(|k| k == kind);
    programs.retain(|program| is_wanted(program.kind()));
    let solvers: Vec<_> = options.solver.iter().filter(|solver| is_usable(solver)).collect();

    let mut runs = Vec::new();
    for program in &programs {
        for solver in &solvers {
            runs.push(run(program, solver, options.timeout)?);
        }
    }

    let paper = Vec::from_iter(programs.iter().filter(|program| program.kind() == "paper"));
    if !paper.is_empty() && is_usable("z3") {
        let rounds = paper.into_iter().map(beside_z3).collect::<Result<Vec<_>>>()?;
        tables::start_ups(&rounds);
    }
    if !runs.is_empty() {
        tables::solvers(&runs);
        tables::race(&runs);
    }
    if runs.iter().any(|run| run.solver == "builtin") {
        tables::kinds(&runs);
    }
    if is_wanted("families") {
        let pairs = PAIRS.map(|[small, large]| Ok([run_member(small)?, run_member(large)?]));
        tables::families(&pairs.into_iter().collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

fn is_usable(solver: &str) -> bool {
    let is_installed = |solver: &str| Registry::known().solver(solver).is_ok();
    let usable = match solver {
        "portfolio" => OUTSIDE.into_iter().any(is_installed),
        _ => is_installed(solver),
    };
    if !usable {
        eprintln!("`{solver}` is not installed, and is left out");
    }
    usable
}

/// Measures and grades one answer, and says on standard error if it misses the goal.
fn run<'a>(program: &'a Program, solver: &'a str, timeout: f64) -> Result<Run<'a>> {
    let mut command = analyze();
    command.arg(&program.path).args(program.question()).arg(format!("--timeout={timeout}"));
    match solver {
        "portfolio" => command.arg("--portfolio"),
        _ => command.args(["--solver", solver]),
    };
    let measured = measure(&mut command, "")?;
    let label = format!("{} with {solver}", program.name);
    let answer: Value =
        serde_json::from_str(&measured.output).map_err(|why| format!("{label}: {why}"))?;
    let bound = answer["bound"].as_str();
    let miss = match program.grade(bound).map_err(|why| format!("{label}: {why}"))? {
        _ if answer["status"] == "error" => Some(answer["reason"].to_string()),
        Grade::Short(why) => Some(why),
        Grade::Goal => None,
    };
    if let Some(why) = &miss {
        eprintln!("{label}, after {}: {why}", tables::time(measured.time));
    }
    Ok(Run { program, solver, measured, bounded: bound.is_some(), at_goal: miss.is_none() })
}

/// The times for z3 to answer a trivial query, for an upper bound, and for both sides.
fn beside_z3(program: &Program) -> Result<[Duration; 3]> {
    let time = |options: &[&str]| {
        measure(analyze().arg(&program.path).args(program.question()).args(options), "")
    };
    let start_up = measure(Command::new("z3").args(["-in", "-smt2"]), "(check-sat)\n")?;
    Ok([start_up.time, time(&["--upper-only"])?.time, time(&[])?.time])
}

fn run_member(member: Member) -> Result<(Member, Measurement)> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join(member.file_name());
    std::fs::write(&file, member.text())?;
    let measured = measure(analyze().arg(file), "")?;
    match serde_json::from_str::<Value>(&measured.output)?["status"].as_str() {
        Some("bounded") => Ok((member, measured)),
        _ => Err(format!("{member} got no bound: {}", measured.output).into()),
    }
}

fn analyze() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_meanwhile"));
    command.args(["analyze", "--json"]);
    command
}

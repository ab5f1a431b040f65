//! Holds each program in `tests/programs/` to its header, through the real binary.
//!
//! A bound must lie between the exact value and the goal, and its certificate must check. Where
//! the goal is out of reach, the header records today's answer, and any change to that fails.
//! With `MEANWHILE_REFRESH=1` those records are rewritten instead. An unsound bound always fails.

mod benchmark_set;

use std::ffi::OsStr;
use std::process::{Command, ExitCode};
use std::{env, fs};

use benchmark_set::{Grade, Program};
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;

fn main() -> ExitCode {
    let trial = |program: Program| Trial::test(program.name.clone(), move || test(&program));
    let trials = benchmark_set::programs().into_iter().map(trial).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn test(program: &Program) -> Result<(), Failed> {
    let bound = certified_bound(program)?;
    let answer = bound.as_deref().unwrap_or("unknown");
    let (complaint, record) = match (program.grade(bound.as_deref())?, program.get("today")) {
        (Grade::Goal, None) => return Ok(()),
        (Grade::Short(_), Some(today)) if agree(program, answer, today)? => return Ok(()),
        (Grade::Goal, Some(_)) => (format!("`{answer}` meets the goal, so `today` can go"), None),
        (Grade::Short(why), None) => (format!("the goal is missed: {why}"), Some(answer)),
        (Grade::Short(_), Some(today)) => {
            (format!("the answer has changed from `{today}` to `{answer}`"), Some(answer))
        }
    };
    match env::var_os("MEANWHILE_REFRESH") {
        Some(_) => record_today(program, record),
        None => Err(format!("{complaint}\nTo accept this, set MEANWHILE_REFRESH=1.").into()),
    }
}

/// The bound that `analyze` prints, once `check` has accepted its certificate for that very bound.
fn certified_bound(program: &Program) -> Result<Option<String>, Failed> {
    let folder = tempfile::tempdir()?;
    let certificate = folder.path().join("certificate.json");
    let (file, certificate) = (program.path.as_os_str(), certificate.as_os_str());
    let question = program.question();
    let mut arguments = vec![file, "--certificate".as_ref(), certificate];
    arguments.extend(question.iter().map(OsStr::new));

    let answer = meanwhile("analyze", &arguments)?;
    let bound = match (answer["status"].as_str(), answer["bound"].as_str()) {
        (Some("bounded"), Some(bound)) => bound,
        (Some("unknown"), None) => return Ok(None),
        _ => return Err(format!("the analysis failed: {answer}").into()),
    };
    let verdict = meanwhile("check", &[file, certificate])?;
    match (verdict["status"].as_str(), verdict["bound"].as_str()) {
        (Some("verified"), Some(shown)) if agree(program, bound, shown)? => Ok(Some(bound.into())),
        _ => Err(format!("the certificate does not show `{bound}`: {verdict}").into()),
    }
}

fn meanwhile(command: &str, arguments: &[&OsStr]) -> Result<Value, Failed> {
    let output = Command::new(env!("CARGO_BIN_EXE_meanwhile"))
        .args([command, "--json"])
        .args(arguments)
        .output()?;
    if String::from_utf8_lossy(&output.stderr).contains("the checker refused") {
        return Err(format!("the search has a bug: {output:?}").into());
    }
    serde_json::from_slice(&output.stdout).map_err(|_| format!("no JSON in {output:?}").into())
}

/// Whether two answers are both `unknown`, or have the same value at every listed point.
fn agree(program: &Program, a: &str, b: &str) -> Result<bool, String> {
    if a == "unknown" || b == "unknown" {
        return Ok(a == b);
    }
    Ok(program.excess(a, b)?.is_none() && program.excess(b, a)?.is_none())
}

/// Puts today's answer below the goal, or removes it along with the note that follows it.
fn record_today(program: &Program, answer: Option<&str>) -> Result<(), Failed> {
    let (mut text, mut after_today) = (String::new(), false);
    for line in fs::read_to_string(&program.path)?.lines() {
        let is_stale_note = after_today && answer.is_none() && line.starts_with("# note:");
        after_today = line.starts_with("# today:");
        if !after_today && !is_stale_note {
            text += &format!("{line}\n");
        }
        if let Some(answer) = answer.filter(|_| line.starts_with("# goal:")) {
            text += &format!("# today: {answer}\n");
        }
    }
    Ok(fs::write(&program.path, text)?)
}

//! Holds each program in `tests/programs/` to its header, through the real binary.
//!
//! A bound must lie between the exact value and the goal, a lower one below the exact value, and the
//! certificate must check. The header records whether the answer is proved exact or infinite, and
//! today's answer where the goal is out of reach. Any change to those fails, unless
//! `MEANWHILE_REFRESH=1` is set to rewrite them. An unsound bound always fails.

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
    let answer = certified_answer(program)?;
    let truth = program.get("exact").or(answer["bound"].as_str());
    if let Some((lower, truth)) = answer["lower"].as_str().zip(truth)
        && let Some(excess) = program.excess(lower, truth)?
    {
        return Err(format!("unsound: {excess}").into());
    }
    let proved = match (answer["exact"] == true, answer["infinite_where"].as_str()) {
        (true, _) => Some("exact".to_owned()),
        (_, Some(condition)) if program.get("goal") == Some("infinite") => {
            Some(format!("infinite where {condition}"))
        }
        (_, Some(condition)) if program.get("goal") != Some("refused") => {
            return Err(format!("unsound: infinite where {condition}").into());
        }
        _ => None,
    };
    if proved.as_deref() != program.get("proved") {
        record(
            program,
            "proved",
            proved.as_deref(),
            format!("what is proved has changed to {proved:?}"),
        )?;
    }

    let bound = answer["bound"].as_str();
    let answer = bound.unwrap_or("unknown");
    let (complaint, today) = match (program.grade(bound)?, program.get("today")) {
        (Grade::Goal, None) => return Ok(()),
        (Grade::Short(_), Some(today)) if agree(program, answer, today)? => return Ok(()),
        (Grade::Goal, Some(_)) => (format!("`{answer}` meets the goal, so `today` can go"), None),
        (Grade::Short(why), None) => (format!("the goal is missed: {why}"), Some(answer)),
        (Grade::Short(_), Some(today)) => {
            (format!("the answer has changed from `{today}` to `{answer}`"), Some(answer))
        }
    };
    record(program, "today", today, complaint)
}

/// What `analyze` prints, once `check` has accepted its certificate for that very answer.
fn certified_answer(program: &Program) -> Result<Value, Failed> {
    let folder = tempfile::tempdir()?;
    let certificate = folder.path().join("certificate.json");
    let (file, certificate) = (program.path.as_os_str(), certificate.as_os_str());
    let question = program.question();
    let mut arguments = vec![file, "--certificate".as_ref(), certificate];
    arguments.extend(question.iter().map(OsStr::new));

    let answer = meanwhile("analyze", &arguments)?;
    match (answer["status"].as_str(), answer["bound"].as_str()) {
        (Some("unknown"), None) if answer["infinite_where"].is_null() => return Ok(answer),
        (Some("bounded"), Some(_)) | (Some("unknown"), None) => {}
        _ => return Err(format!("the analysis failed: {answer}").into()),
    }
    let verdict = meanwhile("check", &[file, certificate])?;
    let mut is_shown =
        verdict["status"] == "verified" && verdict["infinite_where"] == answer["infinite_where"];
    for side in ["bound", "lower"] {
        let [printed, shown] =
            [&answer, &verdict].map(|line| line[side].as_str().unwrap_or("unknown"));
        is_shown &= agree(program, printed, shown)?;
    }
    if is_shown {
        Ok(answer)
    } else {
        Err(format!("the certificate does not show {answer}: {verdict}").into())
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

/// Fails with the complaint, or else puts a value for the key below the goal. Without a value, the
/// key goes, along with the note that follows it.
fn record(
    program: &Program,
    key: &str,
    value: Option<&str>,
    complaint: String,
) -> Result<(), Failed> {
    if env::var_os("MEANWHILE_REFRESH").is_none() {
        return Err(format!("{complaint}\nTo accept this, set MEANWHILE_REFRESH=1.").into());
    }
    let (mut text, mut after_key) = (String::new(), false);
    for line in fs::read_to_string(&program.path)?.lines() {
        let is_stale_note =
            after_key && key == "today" && value.is_none() && line.starts_with("# note:");
        after_key = line.starts_with(&format!("# {key}:"));
        if !after_key && !is_stale_note {
            text += &format!("{line}\n");
        }
        if let Some(value) = value.filter(|_| line.starts_with("# goal:")) {
            text += &format!("# {key}: {value}\n");
        }
    }
    Ok(fs::write(&program.path, text)?)
}

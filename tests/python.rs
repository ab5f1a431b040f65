//! Holds each program in `tests/python/` to its answers, through the real binary.
//!
//! A line `# ask: ENTRY | INPUTS | MEAN` says what `compute` must find. With `| formula` after it,
//! `analyze` must also prove an exact formula that has this value. Each certificate must check.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use itertools::Itertools;
use libtest_mimic::{Arguments, Failed, Trial};
use meanwhile::Rational;
use serde_json::Value;

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/python");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).sorted();
    libtest_mimic::run(&Arguments::from_args(), files.flat_map(trials).collect()).exit_code()
}

fn trials(file: PathBuf) -> Vec<Trial> {
    let text = fs::read_to_string(&file).unwrap();
    let trial = |line: &str| {
        let fields = line.split('|').map(|field| field.trim().to_owned()).collect_vec();
        let name = format!("{}::{}({})", file.file_stem().unwrap().display(), fields[0], fields[1]);
        let file = file.display().to_string();
        Trial::test(name, move || ask(&file, &fields))
    };
    let trials =
        text.lines().filter_map(|line| line.strip_prefix("# ask:")).map(trial).collect_vec();
    assert!(!trials.is_empty(), "{file:?} asks nothing");
    trials
}

fn ask(file: &str, fields: &[String]) -> Result<(), Failed> {
    let [entry, at, mean, wants_formula @ ..] = fields else {
        return Err("a field is missing".into());
    };
    let folder = tempfile::tempdir()?;
    let certificate = folder.path().join("proof.json").display().to_string();
    let certified = |command| {
        let answer = meanwhile(&[
            command,
            file,
            "--entry",
            entry,
            "--at",
            at,
            "--certificate",
            &certificate,
        ])?;
        meanwhile(&["check", file, &certificate]).map(|_| answer)
    };
    let truth: Rational = mean.parse()?;
    let computed = certified("compute")?;
    if number(&computed["lower"])? > truth || number(&computed["upper"])? < truth {
        return Err(format!("the mean is {mean}, and not {computed}").into());
    }
    if wants_formula.is_empty() {
        return Ok(());
    }
    let proved = certified("analyze")?;
    if proved["exact"] != true || number(&proved["value"])? != truth {
        return Err(format!("no exact formula with the value {mean}: {proved}").into());
    }
    Ok(())
}

fn number(text: &Value) -> Result<Rational, Failed> {
    Ok(text.as_str().ok_or("a number is missing")?.parse()?)
}

fn meanwhile(arguments: &[&str]) -> Result<Value, Failed> {
    let output =
        Command::new(env!("CARGO_BIN_EXE_meanwhile")).args(arguments).arg("--json").output()?;
    if !output.status.success() {
        let [out, errors] =
            [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
        return Err(format!("`{}` failed: {out}{errors}", arguments[0]).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

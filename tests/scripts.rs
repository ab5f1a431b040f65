//! Holds each script in `tests/scripts/` to the numbers that it prints, through the real binary.
//!
//! A line `# ask: OPTIONS` runs `compute`, and the lines below it say what is wanted of that.
//!
//! | line | holds if |
//! |---|---|
//! | `# means 12: 1/3, 0.25` | line 12 prints these numbers, as proved means. A decimal may be off by one in its last digit |
//! | `# limits 12: 1/3` | the same, where some of them are limits |
//! | `# unproved 12` | line 12 is listed, and none of its numbers has a proof |
//! | `# estimates 12: 3.14` | the same, and the estimates lie within five standard errors of these |
//! | `# says TEXT` | the JSON has this text |

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use itertools::Itertools;
use libtest_mimic::{Arguments, Failed, Trial};
use meanwhile::Rational;
use serde_json::Value;

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scripts");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).sorted();
    libtest_mimic::run(&Arguments::from_args(), files.flat_map(trials).collect()).exit_code()
}

fn trials(file: PathBuf) -> Vec<Trial> {
    let text = fs::read_to_string(&file).unwrap();
    let trial = |(number, question): (usize, &str)| {
        let (file, question) = (file.clone(), question.to_owned());
        let name = format!("{}::{}", file.file_stem().unwrap().display(), number + 1);
        Trial::test(name, move || ask(&file, &question))
    };
    let trials = text.split("\n# ask:").skip(1).enumerate().map(trial).collect_vec();
    assert!(!trials.is_empty(), "{file:?} asks nothing");
    trials
}

fn ask(file: &Path, question: &str) -> Result<(), Failed> {
    let (options, wants) = question.split_once('\n').ok_or("nothing is wanted")?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_meanwhile"));
    let output =
        command.args(["compute", "--json"]).arg(file).args(options.split_whitespace()).output()?;
    let answer: Value = serde_json::from_slice(&output.stdout)?;
    for want in wants.lines().filter(|line| !line.is_empty()) {
        let (kind, rest) =
            want.strip_prefix("# ").and_then(|own| own.split_once(' ')).ok_or(want)?;
        if !holds(kind, rest, &answer)? {
            return Err(format!("`{want}` does not hold of {answer:#}").into());
        }
    }
    Ok(())
}

fn holds(kind: &str, rest: &str, answer: &Value) -> Result<bool, Failed> {
    if kind == "says" {
        return Ok(answer.to_string().contains(rest));
    }
    let (line, values) = rest.split_once(": ").unwrap_or((rest, ""));
    let line: u64 = line.parse()?;
    let rows = answer["printed"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|row| row["line"] == line)
        .collect_vec();
    let values = values.split(", ").collect_vec();
    let each = |test: fn(&Value, &str) -> Option<bool>| {
        rows.len() == values.len()
            && rows.iter().zip(&values).all(|(row, value)| test(row, value) == Some(true))
    };
    let is_unproved = !rows.is_empty() && rows.iter().all(|row| row["lower"].is_null());
    let has_limits = rows.iter().any(|row| row["limit"] == true);
    Ok(match kind {
        "means" => each(encloses) && !has_limits,
        "limits" => each(encloses) && has_limits,
        "unproved" => is_unproved,
        "estimates" => is_unproved && each(is_near),
        _ => return Err(format!("`{kind}` is no kind of want").into()),
    })
}

fn encloses(row: &Value, wanted: &str) -> Option<bool> {
    let side = |name: &str| row[name].as_str()?.parse::<Rational>().ok();
    let (lower, upper, value) = (side("lower")?, side("upper")?, wanted.parse::<Rational>().ok()?);
    let digit = |(_, decimals): (&str, &str)| Rational::new(1, 10).pow(decimals.len() as u32);
    let slack = wanted.split_once('.').map_or(Rational::ZERO, digit);
    let is_tight = &upper - &lower <= value.abs() * Rational::new(2, 1_000_000);
    Some(is_tight && lower - &slack <= value && value <= upper + slack)
}

fn is_near(row: &Value, wanted: &str) -> Option<bool> {
    let (wanted, error) = (wanted.parse::<f64>().ok()?, row["standard_error"].as_f64()?);
    Some((row["estimate"].as_f64()? - wanted).abs() <= 5.0 * error && error < wanted.abs() / 20.0)
}

//! The certificates that earlier versions wrote must go on holding, and showing the same bounds.
//!
//! | in `tests/certificates/` | is |
//! |---|---|
//! | `vN/KIND/NAME.json` | in format N, about the program of that kind and name in `tests/programs/` |
//! | `with-programs/LANGUAGE/NAME.CASE.json` | about the program `NAME` beside it |
//! | `shown.tsv` | for each of those, what `check` showed when it was stored |
//!
//! Each that is about Python is also checked with its proofs taken out, and its claims must then be
//! proved afresh. That is what becomes of it when the reader lowers its program in another way.
//!
//! Never write one anew, nor change a program that lies beside one: that it still passes is the point.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use itertools::Itertools;
use libtest_mimic::{Arguments, Failed, Trial};
use meanwhile::{Bounds, Certificate, Source};
use serde_json::{Value, json};

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests");

fn main() -> ExitCode {
    let stored = Path::new(TESTS).join("certificates");
    let table = fs::read_to_string(stored.join("shown.tsv")).unwrap();
    let mut shown = BTreeMap::from_iter(table.lines().map(|line| line.split_once('\t').unwrap()));
    let mut trials = Vec::new();
    for file in certificates(&stored) {
        let name = file.strip_prefix(&stored).unwrap().with_extension("");
        let name = name.iter().map(|part| part.display()).join("/");
        let expected = shown.remove(&*name).map(String::from);
        if name.starts_with("with-programs/python/") {
            let (file, name, expected) = (file.clone(), name.clone(), expected.clone());
            let title = format!("afresh/{name}");
            trials.push(Trial::test(title, move || holds_afresh(&file, &name, expected)));
        }
        trials.push(Trial::test(name.clone(), move || holds(&file, &name, expected)));
    }
    assert!(!trials.is_empty(), "no certificate is stored");
    assert!(shown.is_empty(), "these certificates are gone: {:?}", shown.keys());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn certificates(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).sorted() {
        if path.is_dir() {
            files.extend(certificates(&path));
        } else if path.extension().is_some_and(|ending| ending == "json") {
            files.push(path);
        }
    }
    files
}

fn holds(file: &Path, name: &str, expected: Option<String>) -> Result<(), Failed> {
    let bounds = Certificate::from_json(&fs::read_to_string(file)?)?.check_all(&program(name)?)?;
    shows(&bounds, expected)
}

fn holds_afresh(file: &Path, name: &str, expected: Option<String>) -> Result<(), Failed> {
    let mut json: Value = serde_json::from_str(&fs::read_to_string(file)?)?;
    json["version"] = json!(2);
    json["question"].as_object_mut().ok_or("it has no question")?.remove("reductions");
    json["tables"] = json!([]);
    for bound in json["bounds"].as_array_mut().ok_or("it has no bounds")? {
        bound["by"] = json!({ "states": [] });
    }
    let source = program(name)?;
    let bounds = Certificate::from_json(&json.to_string())?.check_all(&source)?;
    assert!(bounds.is_proved_afresh());
    shows(&bounds, expected.clone())?;

    let renewed = bounds.certificate().ok_or("there is no new proof")?.check_all(&source)?;
    assert!(!renewed.is_proved_afresh());
    shows(&renewed, expected)
}

fn shows(bounds: &Bounds, expected: Option<String>) -> Result<(), Failed> {
    let shown = sides(bounds).join("; ");
    match expected {
        Some(expected) if expected == shown => Ok(()),
        Some(expected) => Err(format!("it showed `{expected}`, and now shows `{shown}`").into()),
        None => Err(format!("`shown.tsv` has no line for it; it shows `{shown}`").into()),
    }
}

/// The program that the certificate of this name is about.
fn program(name: &str) -> Result<Source, Failed> {
    let stem = match name.split_once('/') {
        Some((version, rest)) if version.starts_with('v') => format!("{TESTS}/programs/{rest}"),
        _ => format!("{TESTS}/certificates/{}", name.split('.').next().unwrap()),
    };
    let mut files = ["pw", "pgcl", "py"].into_iter().map(|ending| format!("{stem}.{ending}"));
    Ok(Source::open(files.find(|file| Path::new(file).exists()).ok_or("its program is gone")?)?)
}

/// Each thing that is proved, as `shown.tsv` spells it.
fn sides(bounds: &Bounds) -> Vec<String> {
    let lower = bounds.lower().map(|bound| format!(">= {}", bound.text()));
    let upper = bounds.upper().map(|bound| format!("<= {}", bound.text()));
    let infinite = bounds.infinite_where().map(|condition| format!("infinite where {condition}"));
    let signed = bounds.signed().into_iter().flat_map(sides).map(|side| format!("mean {side}"));
    [lower, upper, infinite].into_iter().flatten().chain(signed).collect()
}

//! A program with a certificate, both as text, and the way from there to a verdict.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use meanwhile_checker::{Certificate, Document, check};
use meanwhile_frontend::{Language, Question, Source, read, read_bound};
use meanwhile_ir::{Budget, Expr, Measure, Task};
use serde_json::Value;

/// Far more than any sample takes, and little enough that no damaged one takes long.
const WORK: u64 = 5_000_000;

#[derive(Clone)]
pub struct Sample {
    pub name: String,
    pub program: String,
    pub json: Value,
}

/// What [`check`] is given.
pub struct Parts {
    pub task: Task,
    pub bound: Expr,
    pub certificate: Certificate,
}

impl Sample {
    /// The pairs of files in `samples/v1`, by name.
    pub fn all() -> Vec<Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/v1");
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let programs = paths.filter(|path| path.extension().unwrap() != "json").sorted();
        let text = |path: &Path| fs::read_to_string(path).unwrap();
        programs
            .map(|path| Self {
                name: path.file_stem().unwrap().to_string_lossy().into(),
                program: text(&path),
                json: text(&path.with_extension("json")).parse().unwrap(),
            })
            .collect()
    }

    pub fn named(name: &str) -> Self {
        Self::all().into_iter().find(|sample| sample.name == name).unwrap()
    }

    /// The sample with another value at a JSON pointer.
    pub fn with(mut self, pointer: &str, value: impl Into<Value>) -> Self {
        *self.json.pointer_mut(pointer).unwrap() = value.into();
        self
    }

    /// The sample with a piece of its program replaced.
    pub fn edited(self, old: &str, new: &str) -> Self {
        assert!(self.program.contains(old));
        Self { program: self.program.replace(old, new), ..self }
    }

    /// What is accepted, or the message that refuses it.
    pub fn verdict(&self) -> Result<Parts, String> {
        verdict(&self.program, &self.json.to_string())
    }

    #[track_caller]
    pub fn assert_refused(&self, reason: &str) {
        let refusal = self.verdict().err().expect("the certificate is refused");
        assert!(refusal.contains(reason), "{}: {refusal}", self.name);
    }
}

/// What is accepted, or the message that refuses it.
pub fn verdict(program: &str, json: &str) -> Result<Parts, String> {
    let budget = Budget::unlimited().portion(WORK);
    let document = Document::from_json(json).map_err(message)?;
    let claim = document.claim.clone();
    let question = Question {
        entry: Some(claim.entry),
        measure: Measure::ALL.into_iter().find(|measure| measure.name() == claim.measure),
        post: claim.post,
        assume: claim.assume,
        prove: None,
    };
    let language = if claim.language == "pgcl" { Language::Pgcl } else { Language::Pwhile };
    let task = read(&Source::new("sample", program), language, &question).map_err(message)?.task;
    let certificate = document.certificate(&task.program, &budget).map_err(message)?;
    let bound = read_bound(&claim.bound, &task).map_err(message)?;
    check(&task, &bound, &certificate, &budget).map_err(message)?;
    Ok(Parts { task, bound, certificate })
}

fn message(error: impl ToString) -> String {
    error.to_string()
}

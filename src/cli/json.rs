//! The lines that `--json` prints. Scripts rely on them: add fields, and change none.

use meanwhile::{Analysis, Outcome, Problem};
use serde::Serialize;

/// The line for one file.
#[derive(Default, Serialize)]
pub struct Line {
    pub file: String,
    pub status: &'static str,
    entry: Option<String>,
    measure: Option<&'static str>,
    inputs: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assume: Option<String>,
    pub bound: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    timed_out: bool,
    pub solver: String,
    pub seconds: f64,
}

impl Line {
    pub fn describe(&mut self, problem: &Problem) {
        self.entry = Some(problem.entry().into());
        self.measure = Some(problem.measure().name());
        self.inputs = Some(problem.inputs().into_iter().map(String::from).collect());
        self.assume = problem.assumption().map(String::from);
    }

    pub fn conclude(&mut self, analysis: &Analysis) {
        self.timed_out = analysis.timed_out();
        self.bound = analysis.bound().map(|bound| bound.text().into());
        self.status = "bounded";
        if let Outcome::Unknown(unknown) = analysis.outcome() {
            self.status = if self.timed_out { "timeout" } else { "unknown" };
            self.reason = Some(unknown.reason().into());
        }
    }
}

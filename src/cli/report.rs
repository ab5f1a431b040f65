//! What came of analysing one file, which `json` and `prose` each put in their own way.

use std::path::Path;
use std::time::{Duration, Instant};

use meanwhile::solver::Usage;
use meanwhile::{Analysis, Bound, Inputs, Problem, Value};

use super::args::Stage;
use super::status::Failure;

/// What came of one file. The parts are filled in as far as it got.
pub struct Report<'a> {
    pub file: &'a Path,
    pub solver: &'a str,
    pub start: Instant,
    pub reading_time: Duration,
    pub problem: Option<Problem>,
    pub analysis: Option<Analysis>,
    pub usage: Vec<Usage>,
    /// The bound at `--at`, and those inputs.
    pub value: Option<(Value, Inputs)>,
    pub warnings: Vec<String>,
    pub failure: Option<Failure>,
}

impl Report<'_> {
    pub fn bound(&self) -> Option<&Bound> {
        self.analysis.as_ref()?.bound()
    }

    /// The text that `--emit` asks for, if the analysis got that far.
    pub fn listing(&self, stage: Stage) -> Option<String> {
        match stage {
            Stage::Ir => self.problem.as_ref().map(Problem::list_ir),
            Stage::Inequalities => self.bound().map(Bound::list_inequalities),
            Stage::Cases => self.bound().map(Bound::list_cases),
        }
    }
}

//! What came of analysing one file, which `json` and `prose` each put in their own way.

use std::path::Path;
use std::time::Duration;

use meanwhile::solver::Usage;
use meanwhile::{
    Analysis, Bound, Certificate, Computation, Diagnostics, Outcome, Problem, Refutation,
};
use web_time::Instant;

use super::args::Stage;
use super::at::Point;
use super::status::Failure;
use super::{files, statement};

/// What came of one file. The parts are filled in as far as it got.
pub struct Report<'a> {
    pub file: &'a Path,
    pub solver: &'a str,
    pub start: Instant,
    pub reading_time: Duration,
    pub problem: Option<Problem>,
    pub analysis: Option<Analysis>,
    pub usage: Vec<Usage>,
    /// The points of `--at`.
    pub points: &'a [Point],
    /// For each of them, the number that was computed where the bounds leave it open.
    pub computed: Vec<Option<Computation>>,
    /// The warnings about the program and the question.
    pub doubts: Option<Diagnostics>,
    /// The warnings about the work on them.
    pub warnings: Vec<String>,
    /// A picture or a certificate that takes the place of the answer on standard output.
    pub document: Option<String>,
    pub failure: Option<Failure>,
}

impl Report<'_> {
    pub fn bound(&self) -> Option<&Bound> {
        self.analysis.as_ref()?.bound()
    }

    pub fn refutation(&self) -> Option<&Refutation> {
        refutation(self.analysis.as_ref()?)
    }

    /// The time that is left of a limit.
    pub fn time_left(&self, timeout: Option<Duration>) -> Option<Duration> {
        timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()))
    }

    /// Whether the question is answered: by a bound, or by saying where there is none.
    pub fn has_answer(&self) -> bool {
        self.analysis.iter().any(has_answer)
    }

    /// The warnings that have a place, or at least a file.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostics> {
        self.doubts.iter().chain(self.analysis.iter().map(Analysis::warnings))
    }

    /// What to bear in mind when reading the bound.
    pub fn notes(&self) -> Vec<String> {
        let Some((analysis, bound)) = self.analysis.as_ref().zip(self.bound()) else {
            return Vec::new();
        };
        let post = bound.problem().post().unwrap_or("result");
        let notes = [
            (
                bound.may_clip_negatives() && statement::signed(analysis.bounds()).is_none(),
                format!("this bounds max({post}, 0), so a negative value counts as 0"),
            ),
            (
                analysis.timed_out(),
                "the time limit cut the search short; this holds, and a better bound may too"
                    .into(),
            ),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }

    /// Writes a file, or else keeps its text for standard output if the name is `-`.
    pub fn write(&mut self, path: &Path, text: String) -> Result<(), Failure> {
        if files::is_dash(path) {
            self.document = Some(text);
            return Ok(());
        }
        files::write_whole(path, &text)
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

/// The proof of the answer, or of the claim's being false.
pub fn certificate(analysis: &Analysis) -> Option<Certificate> {
    match refutation(analysis) {
        Some(refutation) => refutation.truth().certificate(),
        None => has_answer(analysis).then(|| analysis.bounds().certificate())?,
    }
}

fn has_answer(analysis: &Analysis) -> bool {
    analysis.bound().is_some() || analysis.bounds().infinite_where().is_some()
}

fn refutation(analysis: &Analysis) -> Option<&Refutation> {
    match analysis.outcome() {
        Outcome::Unknown(unknown) => unknown.refutation(),
        _ => None,
    }
}

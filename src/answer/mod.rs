//! The one source of all that is shown: what was asked, what was found, and why that is not more.
//!
//! The driver makes an [`Answer`], and every renderer is a function of it. So what to show is decided
//! here, once, and the renderers only choose the words and the form.

mod failure;
mod finding;
mod note;
mod point;
mod range;
mod script;
mod series;
mod sides;
mod statement;

use std::time::Duration;

pub use failure::Failure;
pub use finding::Shortfall;
pub(crate) use finding::{Analysed, Computed, Finding, Simulated, Spot, Stopgap};
pub(crate) use note::Note;
pub use point::Point;
pub(crate) use point::{common, points};
pub use range::Range;
pub(crate) use script::Script;
pub(crate) use series::{Curve, Mean, Series};
pub(crate) use sides::{Interval, Sides};
pub(crate) use statement::{Reading, Statement, Statements};

use crate::api::solver::Usage;
use crate::api::{
    Analysis, Certificate, CheckError, Computation, Diagnostics, Estimate, Number, Printed,
    Problem, Value,
};

/// All that came of a [`Request`](crate::ask::Request). [`render`](crate::render) shows it.
#[derive(Debug, Clone)]
pub struct Answer {
    /// What messages call the program.
    pub(crate) file: String,
    pub(crate) problem: Option<Problem>,
    pub(crate) points: Vec<Point>,
    pub(crate) finding: Finding,
    /// What a Python file prints, if the finding is about its entry.
    pub(crate) beside: Option<Script>,
    /// The warnings that have a place, or at least a file.
    pub(crate) doubts: Vec<Diagnostics>,
    pub(crate) notes: Vec<Note>,
    /// The values over a range of one input, if they were asked for.
    pub(crate) series: Option<Series>,
    pub(crate) effort: Expense,
}

/// What an answer took.
#[derive(Debug, Clone, Default)]
pub(crate) struct Expense {
    pub(crate) time: Duration,
    pub(crate) reading_time: Duration,
    /// The solver's name, if the request was one that has a solver.
    pub(crate) solver: Option<String>,
    pub(crate) usage: Vec<Usage>,
}

impl Answer {
    /// The answer about a file for which no request could be made.
    pub fn failed(file: impl Into<String>, failure: Failure) -> Self {
        Self {
            file: file.into(),
            problem: None,
            points: Vec::new(),
            finding: Finding::Failed(failure),
            beside: None,
            doubts: Vec::new(),
            notes: Vec::new(),
            series: None,
            effort: Expense::default(),
        }
    }

    /// What messages call the program.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The word for how it ended: `bounded`, `computed`, `simulated` or `verified` if the question is
    /// answered; else `unknown`, `timeout`, `rejected` or `error`.
    pub fn status(&self) -> &'static str {
        match (&self.finding, self.shortfall()) {
            (Finding::Failed(_), _) => "error",
            (_, Some(Shortfall::Time)) => "timeout",
            (_, Some(Shortfall::Rejected)) => "rejected",
            (_, Some(_)) => "unknown",
            (Finding::Analysed(_), None) => "bounded",
            (Finding::Script(script), None) if script.digits.is_none() => "simulated",
            (Finding::Computed(_) | Finding::Script(_), None) => "computed",
            (Finding::Simulated(_), None) => "simulated",
            (Finding::Verified(_) | Finding::Unverified(_), None) => "verified",
        }
    }

    /// What kept the work from being done, if anything did.
    pub fn failure(&self) -> Option<&Failure> {
        if let Finding::Failed(failure) = &self.finding { Some(failure) } else { None }
    }

    /// Why the work that was done does not answer the question, unless it does.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.finding.shortfall()
    }

    /// The failure or the shortfall, in one line.
    pub fn reason(&self) -> Option<String> {
        match &self.finding {
            Finding::Analysed(analysed) => Some(analysed.unknown()?.reason().to_owned()),
            Finding::Computed(computed) => computed.computation.reason().map(String::from),
            Finding::Simulated(_) => {
                self.shortfall().map(|_| "every run failed an `observe`".into())
            }
            Finding::Script(script) => script.reason(),
            Finding::Verified(_) => None,
            Finding::Unverified(why) => Some(CheckError::to_string(why)),
            Finding::Failed(failure) => Some(failure.to_string()),
        }
    }

    /// The question as it was understood, if it was. A script has none.
    pub fn problem(&self) -> Option<&Problem> {
        // If the formulas are proved of a program without arrays, that is the one to list.
        let asked = self.problem.as_ref()?;
        let proved = self.analysis().map(|analysis| analysis.bounds().problem());
        let is_reduced =
            |own: &&Problem| own.closed().is_some() && own.has_a_claim() == asked.has_a_claim();
        proved.filter(is_reduced).or(Some(asked))
    }

    /// The point that was asked about. Of several, this and the values at it are for the last.
    pub fn at(&self) -> Option<&Point> {
        self.points.last()
    }

    /// What the search for formulas came to, if there was one.
    pub fn analysis(&self) -> Option<&Analysis> {
        Some(&self.analysed()?.analysis)
    }

    /// The upper bound at [the point](Self::at), if the question is answered.
    pub fn value(&self) -> Option<&Value> {
        self.analysed()?.spots.last()?.upper.as_ref()
    }

    /// The lower bound there.
    pub fn lower_value(&self) -> Option<&Value> {
        self.analysed()?.spots.last()?.lower.as_ref()
    }

    /// The number there: the one that was asked for, or one that formulas leave open.
    pub fn computation(&self) -> Option<&Computation> {
        match &self.finding {
            Finding::Computed(computed) => Some(&computed.computation),
            _ => Some(&self.analysed()?.spots.last()?.computed.as_ref()?.computation),
        }
    }

    /// A short simulation of that number, if its proved sides are missing or far apart.
    pub fn estimate(&self) -> Option<&Estimate> {
        match &self.finding {
            Finding::Computed(computed) => Some(&computed.stopgap.as_ref()?.estimate),
            _ => Some(&self.analysed()?.stopgaps.last()?.as_ref()?.1.estimate),
        }
    }

    /// The numbers that a Python script prints and that depend on chance, in the order of printing.
    pub fn printed(&self) -> &[Printed] {
        self.script().map_or(&[], |script| &script.printed)
    }

    /// The function that was called as a script, if one was. There is then no [problem](Self::problem).
    pub fn called(&self) -> Option<&str> {
        self.script()?.entry.as_deref()?.split('(').next().map(str::trim)
    }

    /// What [that function](Self::called) returns, over the runs that return a number: one number, or
    /// the parts of a tuple.
    pub fn returned(&self) -> &[Printed] {
        self.script().map_or(&[], |script| &script.returned)
    }

    /// The chance of each of its other results, such as `'win'` or `None`.
    pub fn labels(&self) -> &[Printed] {
        self.script().map_or(&[], |script| &script.labels)
    }

    /// The lower and the upper side of its mean, in which those results count as 0.
    pub fn mean_of_the_call(&self) -> [Option<&Number>; 2] {
        self.script().map_or([None; 2], |script| script.mean.each_ref().map(Option::as_ref))
    }

    /// What each solver did.
    pub fn usage(&self) -> &[Usage] {
        &self.effort.usage
    }

    /// How long it took, from the making of the request.
    pub fn time(&self) -> Duration {
        self.effort.time
    }

    /// Whether there is a [certificate](Self::certificate). To make it and see can take long.
    pub fn has_a_proof(&self) -> bool {
        match &self.finding {
            Finding::Analysed(analysed) => analysed.has_a_proof(),
            Finding::Computed(computed) => computed.sides().is_some(),
            _ => false,
        }
    }

    /// The proof of the answer, or of the value that makes the claim false.
    pub fn certificate(&self) -> Option<Certificate> {
        match &self.finding {
            _ if !self.has_a_proof() => None,
            Finding::Analysed(analysed) => match analysed.refutation() {
                Some(refutation) => refutation.truth().certificate(),
                None => analysed.analysis.bounds().certificate(),
            },
            _ => self.computation()?.certificate(),
        }
    }

    pub(crate) fn analysed(&self) -> Option<&Analysed> {
        if let Finding::Analysed(analysed) = &self.finding { Some(analysed) } else { None }
    }

    pub(crate) fn script(&self) -> Option<&Script> {
        if let Finding::Script(script) = &self.finding {
            Some(script)
        } else {
            self.beside.as_ref()
        }
    }

    /// Puts a failure in the place of what was found.
    pub(crate) fn fail(&mut self, failure: Failure) {
        (self.finding, self.beside) = (Finding::Failed(failure), None);
        self.notes.retain(Note::is_warning);
    }
}

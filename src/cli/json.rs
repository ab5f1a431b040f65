//! The lines that `--json` prints. Scripts rely on them: add fields, and change none.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;
use meanwhile::{
    Analysis, Bound, Bounds, Chance, Computation, Diagnostics, Estimate, Outcome, Problem,
};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::args::Show;
use super::at::Point;
use super::report::Report;
use super::status::Failure;

/// The line for one file. The fields before `more` are always there, and null if not known.
#[derive(Default, Serialize)]
pub struct Line {
    file: Option<String>,
    status: &'static str,
    entry: Option<String>,
    measure: Option<&'static str>,
    inputs: Option<Vec<String>>,
    bound: Option<String>,
    #[serde(flatten)]
    more: Map<String, Value>,
}

impl Line {
    /// What came of an analysis.
    pub fn new(report: &Report, show: &Show) -> Self {
        let mut line = match (&report.failure, &report.analysis) {
            (None, Some(analysis)) => Self::analysed(report.file, analysis, show),
            (Some(failure), _) => Self::failed(report.file, failure),
            (None, None) => Self::failed(report.file, &Failure::Bug),
        };
        report.problem.iter().for_each(|problem| line.describe(problem));
        line.add("at", report.points.last().map(|at| at.text.as_str()));
        let bounds =
            report.analysis.as_ref().filter(|_| report.failure.is_none()).map(Analysis::bounds);
        let values = |at: &Point| {
            let sides = [
                bounds.and_then(Bounds::upper).filter(|_| report.bound().is_some()),
                bounds.and_then(Bounds::lower),
            ];
            sides.map(|bound| Some(bound?.evaluate(&at.inputs).ok()?.to_string()))
        };
        let [value, lower_value] = report.points.last().map(values).unwrap_or_default();
        line.add("value", value);
        line.add("lower_value", lower_value);
        let all = report.points.iter().map(|at| (at, values(at)));
        let all = all.map(|(at, [value, lower_value])| json!({ "at": at.text, "value": value, "lower_value": lower_value }));
        line.add(
            "values",
            (report.points.len() > 1 && report.bound().is_some()).then(|| Value::from_iter(all)),
        );
        let computed = |computation: &Computation| {
            let mut fields = sides(computation);
            fields.insert("measure".into(), computation.problem().measure().name().into());
            fields
        };
        line.add("computed", report.computed.last().and_then(Option::as_ref).map(computed));
        if let Some(refutation) = report.refutation().filter(|_| report.failure.is_none()) {
            let values = refutation.inputs().iter().map(|(name, value)| format!("{name}={value}"));
            line.add("refuted_at", values.format(",").to_string());
            line.add("refuted_by", computed(refutation.truth()));
        }
        line.warn(report.diagnostics(), report.warnings.iter().chain(&report.notes()));
        line.add("emit", show.emit.and_then(|stage| report.listing(stage)));
        line.add(
            "stats",
            report.analysis.as_ref().filter(|_| show.stats).map(|a| stats(report, a)),
        );
        let usage = report.usage.iter().map(|usage| {
            json!({
                "solver": usage.solver,
                "queries": usage.queries,
                "seconds": usage.time.as_secs_f64(),
                "wins": usage.wins,
                "fault": usage.fault.as_ref().map(ToString::to_string),
            })
        });
        line.add("solvers", (!report.usage.is_empty()).then(|| Value::from_iter(usage)));
        line.add("solver", report.solver);
        line.add("seconds", report.start.elapsed().as_secs_f64());
        line
    }

    /// A certificate that holds.
    pub fn verified(file: &Path, bounds: &Bounds) -> Self {
        let mut line = Self::of(file, "verified");
        line.add_bounds(bounds, true);
        line.describe(bounds.problem());
        line
    }

    /// No answer, with the status that says of which kind, and the reason.
    pub fn unanswered(file: &Path, status: &'static str, why: impl Display) -> Self {
        let mut line = Self::of(file, status);
        line.add("reason", why.to_string());
        line
    }

    /// What came of a computation for this problem.
    pub fn computed(
        file: &Path,
        problem: &Problem,
        at: Option<&Point>,
        computation: &Computation,
        time: Duration,
    ) -> Self {
        let status = match computation.reason() {
            None => "computed",
            Some(_) if computation.timed_out() => "timeout",
            Some(_) => "unknown",
        };
        let mut line = Self::of(file, status);
        line.describe(problem);
        line.measure = Some(computation.problem().measure().name());
        line.more.extend(sides(computation));
        line.add("at", at.map(|at| at.text.as_str()));
        line.add("reason", computation.reason());
        line.add("states", computation.states());
        let chance = |chance: &Chance| json!({ "result": chance.result().to_string(), "lower": chance.lower().to_string(), "upper": chance.upper().to_string() });
        line.add(
            "distribution",
            computation.distribution().map(|all| Value::from_iter(all.iter().map(chance))),
        );
        line.add("seconds", time.as_secs_f64());
        line
    }

    /// What came of a simulation.
    pub fn simulated(
        file: &Path,
        problem: &Problem,
        at: Option<&Point>,
        estimate: &Estimate,
    ) -> Self {
        let mut line = Self::of(file, "simulated");
        line.add("at", at.map(|at| at.text.as_str()));
        line.add("timed_out", estimate.timed_out().then_some(true));
        line.add("stopped", estimate.stopped());
        line.describe(problem);
        line.add("mean", estimate.mean());
        line.add("standard_error", estimate.standard_error());
        line.add("runs", estimate.runs());
        line.add("cut_short", estimate.cut_short());
        line.add("discarded", estimate.discarded());
        line
    }

    /// Adds the warnings and notes that the prose has: those about the source, and the others.
    pub fn warn<'a>(
        &mut self,
        placed: impl IntoIterator<Item = &'a Diagnostics>,
        others: impl IntoIterator<Item = impl Display>,
    ) {
        let placed = placed.into_iter().flat_map(Diagnostics::iter).map(|warning| {
            let (line, column) = warning.line_column().unzip();
            let message = [warning.message()].into_iter().chain(warning.help()).join("; ");
            json!({ "file": warning.file(), "line": line, "column": column, "message": message })
        });
        let unplaced =
            |text: String| json!({ "file": null, "line": null, "column": null, "message": text });
        let others = others.into_iter().map(|warning| unplaced(warning.to_string()));
        self.add("warnings", Value::from_iter(placed.chain(others)));
    }

    /// Makes it a line without an answer.
    pub fn withdraw(&mut self, reason: &str) {
        self.status = "unknown";
        self.add("reason", reason);
    }

    /// A failure on one file, with the place of each error in the program.
    pub fn failed(file: &Path, failure: &Failure) -> Self {
        let mut line = Self::error(Some(file), failure);
        if let Failure::Program(errors) = failure {
            line.add("errors", messages(errors));
        }
        line
    }

    /// An error, which has no file if the command line was not understood.
    pub fn error(file: Option<&Path>, reason: impl Display) -> Self {
        let file = file.map(|file| file.display().to_string());
        let mut line = Self { file, status: "error", ..Self::default() };
        line.add("reason", reason.to_string());
        line
    }

    fn of(file: &Path, status: &'static str) -> Self {
        Self { file: Some(file.display().to_string()), status, ..Self::default() }
    }

    fn analysed(file: &Path, analysis: &Analysis, show: &Show) -> Self {
        let mut line = Self::of(file, if analysis.timed_out() { "timeout" } else { "unknown" });
        line.add("timed_out", analysis.timed_out().then_some(true));
        if let Outcome::Unknown(unknown) = analysis.outcome() {
            line.add("reason", unknown.reason());
            line.add("best", unknown.best().map(Bound::text));
        }
        line.add_bounds(analysis.bounds(), analysis.bound().is_some());
        if let Some(bound) = analysis.bound() {
            line.status = "bounded";
            line.add("latex", show.latex.then(|| bound.latex()));
            line.add(
                "lower_latex",
                analysis.bounds().lower().filter(|_| show.latex).map(Bound::latex),
            );
            line.add("explanation", show.explain.then(|| explanation(analysis.bounds())));
        }
        line
    }

    /// Adds what is proved. The upper bound is only given where the question is answered.
    fn add_bounds(&mut self, bounds: &Bounds, is_answered: bool) {
        let text = |bound: Option<&Bound>| bound.map(|bound| bound.text().to_owned());
        self.bound = text(bounds.upper().filter(|_| is_answered));
        self.more.insert("lower".into(), text(bounds.lower()).into());
        self.add("exact", is_answered && bounds.is_exact());
        self.add("infinite_where", bounds.infinite_where());
        let sides = |mean: &Bounds| json!({ "bound": text(mean.upper()), "lower": text(mean.lower()), "exact": mean.is_exact() });
        self.add("signed", bounds.signed().map(sides));
        let rest = |rest: &Bounds| {
            let mut fields = sides(rest);
            fields["assume"] = rest.problem().assumption().into();
            fields
        };
        self.add("elsewhere", bounds.elsewhere().map(rest));
        self.add("growth", (is_answered && !bounds.is_exact()).then(|| bounds.growth()).flatten());
    }

    fn describe(&mut self, problem: &Problem) {
        self.entry = Some(problem.entry().into());
        self.measure = Some(problem.measure().name());
        self.inputs = Some(problem.inputs().into_iter().map(String::from).collect());
        self.add("post", problem.post());
        self.add("assume", problem.assumption());
        self.add("prove", problem.claim());
        self.add("prove_lower", problem.lower_claim());
    }

    /// Adds a field, unless its value is `None`.
    fn add(&mut self, key: &str, value: impl Into<Value>) {
        let value = Some(value.into()).filter(|value| !value.is_null());
        self.more.extend(value.map(|value| (key.to_owned(), value)));
    }
}

impl From<Line> for Value {
    fn from(line: Line) -> Self {
        serde_json::to_value(line).expect("every key is a string")
    }
}

fn sides(computation: &Computation) -> Map<String, Value> {
    let [lower, upper] =
        [computation.lower(), computation.upper()].map(|side| side.map(ToString::to_string).into());
    let fields =
        [("lower", lower), ("upper", upper), ("exact", computation.exact().is_some().into())];
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn messages(diagnostics: &Diagnostics) -> Value {
    Value::from_iter(diagnostics.iter().map(|diagnostic| {
        let (line, column) = diagnostic.line_column().unzip();
        json!({
            "file": diagnostic.file(),
            "line": line,
            "column": column,
            "message": diagnostic.message(),
            "help": diagnostic.help(),
        })
    }))
}

fn explanation(bounds: &Bounds) -> Value {
    let annotations = bounds.explain().into_iter();
    annotations.map(|a| json!({ "line": a.line(), "label": a.label(), "text": a.text() })).collect()
}

fn stats(report: &Report, analysis: &Analysis) -> Value {
    let stats = analysis.stats();
    let stages = [("reading", report.reading_time)].into_iter().chain(stats.stages());
    json!({
        "seconds": Value::from_iter(stages.map(|(stage, time)| (stage, time.as_secs_f64()))),
        "systems": stats.systems(),
        "cases": stats.cases(),
        "work": stats.work(),
    })
}

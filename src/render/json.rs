//! The lines that `--json` prints. Scripts rely on them: add fields, and change none.

use std::fmt::Display;

use itertools::Itertools;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::listings::{self, Details};
use super::notes::{errors, warnings};
use crate::answer::{Analysed, Answer, Finding, Point, Script, Simulated};
use crate::api::{Bound, Bounds, Chance, Computation, Measure, Number, Printed, Problem, Unknown};

/// The line for one file. The fields before `more` are always there, and null if not known.
#[derive(Default, Serialize)]
pub(crate) struct Line<'a> {
    pub(crate) file: Option<String>,
    status: &'static str,
    entry: Option<&'a str>,
    measure: Option<&'static str>,
    inputs: Option<Vec<&'a str>>,
    bound: Option<&'a str>,
    #[serde(flatten)]
    more: Map<String, Value>,
    /// It may have millions of entries, so it is written as it is gone through.
    #[serde(skip_serializing_if = "Option::is_none")]
    distribution: Option<Vec<Entry<'a>>>,
}

struct Entry<'a>(&'a Chance);

impl<'a> Line<'a> {
    pub(crate) fn of(answer: &'a Answer, details: Details) -> Self {
        let mut line =
            Self { file: Some(answer.file.clone()), status: answer.status(), ..Self::default() };
        answer.problem().into_iter().for_each(|problem| line.describe(problem));
        line.add("reason", answer.reason());
        line.add("at", answer.at().map(Point::text));
        line.add("emit", details.emit.and_then(|stage| listings::stage(answer, stage)));
        line.add_messages(answer);
        line.add("printed", answer.script().map(|script| numbers(&script.printed, "text")));
        if let Some(estimate) = answer.estimate() {
            line.add("estimate", estimate.mean());
            line.add("standard_error", estimate.standard_error());
        }
        match &answer.finding {
            Finding::Analysed(analysed) => line.add_analysis(answer, analysed, details),
            Finding::Computed(computed) => {
                let computation = &computed.computation;
                line.measure = Some(computation.problem().measure().name());
                line.more.extend(sides(computation));
                line.add("states", computation.states());
                line.add(
                    "reductions",
                    Some(computation.reductions()).filter(|all| !all.is_empty()),
                );
                line.distribution =
                    computation.distribution().map(|all| all.iter().map(Entry).collect());
            }
            Finding::Simulated(Simulated { estimate, .. }) => {
                line.add("timed_out", estimate.timed_out().then_some(true));
                line.add("mean", estimate.mean());
                line.add("standard_error", estimate.standard_error());
                line.add("runs", estimate.runs());
                line.add("cut_short", estimate.cut_short());
                line.add("stopped", estimate.stopped());
                line.add("discarded", estimate.discarded());
            }
            Finding::Script(script) => line.add_script(answer, script),
            Finding::Verified(statements) => {
                let bounds = &statements.asked.bounds;
                line.add_bounds(bounds, true);
                line.add("proved_afresh", bounds.is_proved_afresh().then_some(true));
            }
            Finding::Unverified(_) | Finding::Failed(_) => {}
        }
        line.add_effort(answer);
        line
    }

    /// The line for a command line that was not understood.
    pub(crate) fn error(reason: impl Display) -> Self {
        let mut line = Self { status: "error", ..Self::default() };
        line.add("reason", reason.to_string());
        line
    }

    fn describe(&mut self, problem: &'a Problem) {
        self.entry = Some(problem.entry());
        self.measure = Some(problem.measure().name());
        self.inputs = Some(problem.inputs());
        self.add("post", problem.post());
        self.add("assume", problem.assumption());
        self.add("prove", problem.claim());
        self.add("prove_lower", problem.lower_claim());
    }

    fn add_messages(&mut self, answer: &Answer) {
        let warnings = warnings(answer).into_iter().map(|each| {
            json!({ "file": each.file, "line": each.line, "column": each.column, "message": each.message })
        });
        self.add("warnings", Value::from_iter(warnings));
        let errors = errors(answer).into_iter().map(|each| {
            json!({ "file": each.file, "line": each.line, "column": each.column, "message": each.message, "help": each.help })
        });
        self.add("errors", Some(errors.collect_vec()).filter(|errors| !errors.is_empty()));
    }

    /// Adds what a function returns that was called as a script.
    fn add_script(&mut self, answer: &'a Answer, script: &Script) {
        (self.entry, self.measure) = (answer.called(), Some(Measure::Mean.name()));
        self.more.extend(interval(answer.mean_of_the_call()));
        for (key, all, name) in
            [("returned", &script.returned, "text"), ("labels", &script.labels, "label")]
        {
            self.add(key, (!all.is_empty()).then(|| numbers(all, name)));
        }
        if let Some(result) = script.result().filter(|_| script.labels.is_empty()) {
            self.add(if script.digits.is_some() { "estimate" } else { "mean" }, result.estimate());
            self.add("standard_error", result.standard_error());
        }
    }

    fn add_analysis(&mut self, answer: &Answer, analysed: &'a Analysed, details: Details) {
        let (analysis, bounds) = (&analysed.analysis, analysed.analysis.bounds());
        self.add("timed_out", analysis.timed_out().then_some(true));
        self.add("best", analysed.unknown().and_then(Unknown::best).map(Bound::text));
        self.add_bounds(bounds, analysis.bound().is_some());
        if let Some(bound) = analysis.bound() {
            self.add("latex", details.latex.then(|| bound.latex()));
            self.add("lower_latex", bounds.lower().filter(|_| details.latex).map(Bound::latex));
            self.add("explanation", details.explain.then(|| explanation(bounds)));
        }

        let text = |value: Option<&crate::api::Value>| value.map(ToString::to_string);
        self.add("value", text(answer.value()));
        self.add("lower_value", text(answer.lower_value()));
        if let Some((Value::Object(signed), spot)) =
            self.more.get_mut("signed").zip(analysed.spots.last())
        {
            let fields = ["value", "lower_value"].into_iter().zip(&spot.signed);
            signed.extend(
                fields.filter_map(|(key, value)| {
                    Some((key.to_owned(), text(value.as_ref())?.into()))
                }),
            );
        }
        if let Some(value) = analysed.spots.last().and_then(|spot| text(spot.exact.as_ref())) {
            let exact = match self.more.get_mut("signed") {
                Some(signed) => signed.get_mut("exact_where"),
                None => self.more.get_mut("exact_where"),
            };
            exact.into_iter().for_each(|exact| exact["value"] = value.as_str().into());
        }
        let values = answer.points.iter().zip(&analysed.spots).map(|(at, spot)| {
            json!({ "at": at.text(), "value": text(spot.upper.as_ref()), "lower_value": text(spot.lower.as_ref()) })
        });
        self.add(
            "values",
            (values.len() > 1 && analysis.bound().is_some()).then(|| Value::from_iter(values)),
        );
        let number = |computation: &Computation| {
            let mut fields = sides(computation);
            fields.insert("measure".into(), computation.problem().measure().name().into());
            fields
        };
        self.add("computed", answer.computation().map(number));
        if let Some(refutation) = analysed.refutation() {
            self.add("refuted_at", refutation.point());
            self.add("refuted_by", number(refutation.truth()));
        }

        if details.stats {
            let (stats, times) = (analysis.stats(), listings::times(answer, analysis).into_iter());
            let seconds = Value::from_iter(times.map(|(stage, time)| (stage, time.as_secs_f64())));
            let stats = json!({ "seconds": seconds, "systems": stats.systems(), "cases": stats.cases(), "work": stats.work() });
            self.add("stats", stats);
        }
    }

    /// Adds what is proved. The upper bound is only given where the question is answered.
    fn add_bounds(&mut self, bounds: &'a Bounds, is_answered: bool) {
        self.bound = bounds.upper().filter(|_| is_answered).map(Bound::text);
        self.more.insert("lower".into(), bounds.lower().map(Bound::text).into());
        self.add("exact", is_answered && bounds.is_exact());
        self.add("infinite_where", bounds.infinite_where());
        let sides = |other: &Bounds| json!({ "bound": other.upper().map(Bound::text), "lower": other.lower().map(Bound::text), "exact": other.is_exact() });
        let signed = |mean: &Bounds| {
            let mut fields = sides(mean);
            exact_where(mean).into_iter().for_each(|exact| fields["exact_where"] = exact);
            fields
        };
        self.add("signed", bounds.signed().map(signed));
        self.add("exact_where", exact_where(bounds));
        let rest = |rest: &Bounds| {
            let mut fields = sides(rest);
            fields["assume"] = rest.problem().assumption().into();
            fields
        };
        self.add("elsewhere", bounds.elsewhere().map(rest));
        self.add("growth", (is_answered && !bounds.is_exact()).then(|| bounds.growth()).flatten());
    }

    fn add_effort(&mut self, answer: &Answer) {
        let usage = answer.usage().iter().map(|usage| {
            json!({
                "solver": usage.solver,
                "queries": usage.queries,
                "seconds": usage.time.as_secs_f64(),
                "wins": usage.wins,
                "fault": usage.fault.as_ref().map(ToString::to_string),
            })
        });
        self.add("solvers", Some(usage.collect_vec()).filter(|usage| !usage.is_empty()));
        self.add("solver", answer.effort.solver.as_deref());
        // One seed gives one line, to the letter, and so does one certificate.
        let is_timed = answer.effort.solver.is_some()
            || matches!(answer.finding, Finding::Computed(_))
            || answer.script().is_some_and(|script| script.digits.is_some());
        self.add("seconds", is_timed.then(|| answer.time().as_secs_f64()));
    }

    /// Adds a field, unless its value is `None`.
    fn add(&mut self, key: &str, value: impl Into<Value>) {
        let value = Some(value.into()).filter(|value| !value.is_null());
        self.more.extend(value.map(|value| (key.to_owned(), value)));
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(Some(3))?;
        fields.serialize_entry("lower", &format_args!("{}", self.0.lower()))?;
        fields.serialize_entry("result", &format_args!("{}", self.0.result()))?;
        fields.serialize_entry("upper", &format_args!("{}", self.0.upper()))?;
        fields.end()
    }
}

/// A value as one line of JSON that is safe to show on a terminal.
pub(crate) fn escaped(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("every key is a string");
    // JSON leaves DEL and the C1 controls as they are, and terminals act on them.
    if json.is_ascii() && !json.contains('\x7f') {
        return json;
    }
    let escape =
        |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
    json.chars().map(escape).collect()
}

fn sides(computation: &Computation) -> Map<String, Value> {
    interval([computation.lower(), computation.upper()])
}

fn interval(sides: [Option<&Number>; 2]) -> Map<String, Value> {
    let [least, most] = sides.map(|side| side.map(Number::to_rational));
    let [lower, upper] = sides.map(|side| side.map(ToString::to_string).into());
    let fields =
        [("lower", lower), ("upper", upper), ("exact", (most.is_some() && least == most).into())];
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Some numbers of a script, each with its text under this key.
fn numbers(all: &[Printed], text_key: &str) -> Value {
    let fields = |number: &Printed| {
        let mut fields = interval([number.lower(), number.upper()]);
        let more: [(&str, Value); 7] = [
            ("line", number.line().into()),
            ("cell", number.place.cell.into()),
            (text_key, number.text().into()),
            ("limit", number.is_limit().into()),
            ("estimate", number.estimate().into()),
            ("standard_error", number.standard_error().into()),
            ("reason", number.reason().into()),
        ];
        let known = more.into_iter().filter(|(_, value)| !value.is_null());
        fields.extend(known.map(|(key, value)| (key.to_owned(), value)));
        fields
    };
    all.iter().map(fields).collect()
}

fn exact_where(bounds: &Bounds) -> Option<Value> {
    let (condition, exact) = bounds.exact_where()?;
    Some(json!({ "condition": condition, "bound": exact.upper()?.text() }))
}

fn explanation(bounds: &Bounds) -> Value {
    let annotations = bounds.explain().into_iter();
    annotations.map(|a| json!({ "line": a.line(), "label": a.label(), "text": a.text() })).collect()
}

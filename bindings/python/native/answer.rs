//! An answer and its parts as Python sees them.

use meanwhile::ask::{self, Failure};
use meanwhile::render::{self, Message, Passage};
use meanwhile::{Measure, Number, Outcome, Problem, Refutation, Unknown, Value};
use num_rational::BigRational;
use pyo3::prelude::*;

use crate::formula::ProvedBound;

/// The text, the file, the line, the column and the advice.
type MessageFields = (String, Option<String>, Option<usize>, Option<usize>, Option<String>);

/// The name, the queries, the seconds, the races won and the fault.
type UsageFields<'a> = (&'a str, u64, f64, Option<u64>, Option<String>);

/// All that came of an order.
#[pyclass(frozen, module = "meanwhile._native")]
pub struct Answer(pub ask::Answer);

#[pymethods]
impl Answer {
    #[getter]
    fn status(&self) -> &str {
        self.0.status()
    }

    #[getter]
    fn reason(&self) -> Option<String> {
        self.0.reason()
    }

    /// What is at fault, if the work could not be done.
    #[getter]
    fn failure(&self) -> Option<&str> {
        self.0.failure().map(|failure| match failure {
            Failure::Program(_) => "program",
            Failure::Usage(_) => "usage",
            _ => "solver",
        })
    }

    #[getter]
    fn errors(&self) -> Vec<MessageFields> {
        fields(render::errors(&self.0))
    }

    #[getter]
    fn warnings(&self) -> Vec<MessageFields> {
        fields(render::warnings(&self.0))
    }

    #[getter]
    fn question(&self) -> Option<Question> {
        let (problem, text) = (self.0.problem(), |text: Option<&str>| text.map(String::from));
        let inputs = problem.into_iter().flat_map(Problem::inputs);
        self.0.failure().is_none().then(|| Question {
            file: self.0.file().to_owned(),
            entry: text(problem.map(Problem::entry).or(self.0.called())),
            measure: problem.map_or(Measure::Mean, Problem::measure).name(),
            inputs: inputs.map(String::from).collect(),
            post: text(problem.and_then(Problem::post)),
            assume: text(problem.and_then(Problem::assumption)),
            prove: text(problem.and_then(Problem::claim)),
            prove_lower: text(problem.and_then(Problem::lower_claim)),
            at: text(self.0.at().map(ask::Point::text)),
        })
    }

    #[getter]
    fn analysis(&self) -> Option<Analysis> {
        self.0.analysis().cloned().map(Analysis)
    }

    /// The upper and the lower bound at the point.
    #[getter]
    fn values(&self) -> (Option<BigRational>, Option<BigRational>) {
        let number = |value: &Value| value.to_rational().to_big();
        (self.0.value().map(number), self.0.lower_value().map(number))
    }

    #[getter]
    fn computation(&self) -> Option<Computation> {
        self.0.computation().cloned().map(Computation)
    }

    /// A simulated mean and its standard error.
    #[getter]
    fn estimate(&self) -> Option<(f64, f64)> {
        self.0.estimate().map(|estimate| (estimate.mean(), estimate.standard_error()))
    }

    #[getter]
    fn printed(&self) -> Vec<Printed> {
        self.0.printed().iter().map(Printed::of).collect()
    }

    #[getter]
    fn returned(&self) -> Vec<Printed> {
        self.0.returned().iter().map(Printed::of).collect()
    }

    #[getter]
    fn labels(&self) -> Vec<Printed> {
        self.0.labels().iter().map(Printed::of).collect()
    }

    #[getter]
    fn mean_of_the_call(&self) -> (Option<BigRational>, Option<BigRational>) {
        self.0.mean_of_the_call().map(|side| side.map(fraction)).into()
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.0.time().as_secs_f64()
    }

    #[getter]
    fn usage(&self) -> Vec<UsageFields<'_>> {
        let usage = self.0.usage().iter().map(|usage| {
            let fault = usage.fault.as_ref().map(ToString::to_string);
            (&*usage.solver, usage.queries, usage.time.as_secs_f64(), usage.wins, fault)
        });
        usage.collect()
    }

    fn text(&self) -> String {
        render::text(&self.0)
    }

    fn json(&self) -> String {
        render::json(&self.0)
    }

    /// The kind, the text and the remark of each passage.
    fn passages(&self) -> Vec<(&'static str, String, String)> {
        let passages = render::passages(&self.0).into_iter().filter_map(|passage| match passage {
            Passage::Words(text) => Some(("words", text, String::new())),
            Passage::Verbatim(text) => Some(("verbatim", text, String::new())),
            Passage::Formula { latex, remark } => Some(("formula", latex, remark)),
            _ => None,
        });
        passages.collect()
    }

    fn certificate(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| Some(self.0.certificate()?.to_json()))
    }
}

fn fields(messages: Vec<Message>) -> Vec<MessageFields> {
    messages
        .into_iter()
        .map(|each| (each.message, each.file, each.line, each.column, each.help))
        .collect()
}

/// The question as it was understood.
#[pyclass(frozen, get_all, module = "meanwhile._native")]
pub struct Question {
    file: String,
    entry: Option<String>,
    measure: &'static str,
    inputs: Vec<String>,
    post: Option<String>,
    assume: Option<String>,
    prove: Option<String>,
    prove_lower: Option<String>,
    at: Option<String>,
}

/// A number of a script.
#[pyclass(frozen, get_all, module = "meanwhile._native")]
pub struct Printed {
    line: usize,
    text: String,
    lower: Option<BigRational>,
    upper: Option<BigRational>,
    is_limit: bool,
    estimate: Option<f64>,
    standard_error: Option<f64>,
    reason: Option<String>,
}

impl Printed {
    fn of(number: &meanwhile::Printed) -> Self {
        Self {
            line: number.line(),
            text: number.text().to_owned(),
            lower: number.lower().map(fraction),
            upper: number.upper().map(fraction),
            is_limit: number.is_limit(),
            estimate: number.estimate(),
            standard_error: number.standard_error(),
            reason: number.reason(),
        }
    }
}

/// What a search for formulas came to.
#[pyclass(frozen, module = "meanwhile._native")]
pub struct Analysis(meanwhile::Analysis);

#[pymethods]
impl Analysis {
    #[getter]
    fn bounds(&self) -> Bounds {
        Bounds(self.0.bounds().clone())
    }

    #[getter]
    fn best(&self) -> Option<ProvedBound> {
        self.unknown()?.best().cloned().map(ProvedBound)
    }

    /// The inputs at which the claim is false, and the truth there.
    #[getter]
    fn refutation(&self) -> Option<(String, Computation)> {
        let parts = |found: &Refutation| (found.point(), Computation(found.truth().clone()));
        self.unknown()?.refutation().map(parts)
    }

    #[getter]
    fn timed_out(&self) -> bool {
        self.0.timed_out()
    }
}

impl Analysis {
    fn unknown(&self) -> Option<&Unknown> {
        if let Outcome::Unknown(unknown) = self.0.outcome() { Some(unknown) } else { None }
    }
}

/// All that is proved of one quantity.
#[pyclass(frozen, module = "meanwhile._native")]
pub struct Bounds(meanwhile::Bounds);

#[pymethods]
impl Bounds {
    #[getter]
    fn upper(&self) -> Option<ProvedBound> {
        self.0.upper().cloned().map(ProvedBound)
    }

    #[getter]
    fn lower(&self) -> Option<ProvedBound> {
        self.0.lower().cloned().map(ProvedBound)
    }

    #[getter]
    fn is_exact(&self) -> bool {
        self.0.is_exact()
    }

    #[getter]
    fn assumption(&self) -> Option<&str> {
        self.0.problem().assumption()
    }

    #[getter]
    fn growth(&self) -> Option<String> {
        self.0.growth()
    }

    #[getter]
    fn infinite_where(&self) -> Option<&str> {
        self.0.infinite_where()
    }

    #[getter]
    fn signed(&self) -> Option<Self> {
        self.0.signed().cloned().map(Self)
    }

    #[getter]
    fn elsewhere(&self) -> Option<Self> {
        self.0.elsewhere().cloned().map(Self)
    }

    #[getter]
    fn exact_where(&self) -> Option<(String, Self)> {
        self.0.exact_where().map(|(condition, exact)| (condition.to_owned(), Self(exact.clone())))
    }
}

/// The two sides of a number.
#[pyclass(frozen, module = "meanwhile._native")]
pub struct Computation(meanwhile::Computation);

#[pymethods]
impl Computation {
    #[getter]
    fn lower(&self) -> Option<BigRational> {
        self.0.lower().map(fraction)
    }

    #[getter]
    fn upper(&self) -> Option<BigRational> {
        self.0.upper().map(fraction)
    }

    #[getter]
    fn measure(&self) -> &'static str {
        self.0.problem().measure().name()
    }

    #[getter]
    fn states(&self) -> usize {
        self.0.states()
    }

    #[getter]
    fn reductions(&self) -> Vec<String> {
        self.0.reductions().to_vec()
    }

    /// Each result, with the two sides of its chance.
    #[getter]
    fn distribution(&self) -> Option<Vec<(BigRational, BigRational, BigRational)>> {
        let chances = self.0.distribution()?.iter();
        Some(
            chances
                .map(|each| {
                    (each.result().to_big(), fraction(each.lower()), fraction(each.upper()))
                })
                .collect(),
        )
    }
}

fn fraction(number: &Number) -> BigRational {
    number.to_rational().to_big()
}

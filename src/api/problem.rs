//! A program and a question about it, both understood.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_checker::Statement;
use meanwhile_frontend::{self as frontend, Closed, Obstacle, Reading, Wanted};
use meanwhile_ir::{
    self as ir, Budget, Cond, Direction, Expr, Program, Rational, Relation, Span, Task, Var,
};

use super::{Diagnostics, Measure, Question, Source};
use crate::stack::deep;

/// A program together with a question about it. Clones are cheap.
#[derive(Clone)]
pub struct Problem(Arc<Parts>);

struct Parts {
    source: Source,
    reading: Reading,
    /// Whether the question left the measure to its default.
    has_default_measure: bool,
    /// The values of the inputs as in `n=10,p=1/2`, if the assumption is just that they have them.
    at: Option<String>,
    /// The program that the reductions have made, for that input or without arrays, if the proofs are about that one.
    closed: Option<Arc<Closed>>,
}

impl Problem {
    /// Reads a program and a question, or says all that is wrong with them.
    pub fn read(source: &Source, question: &Question) -> Result<Self, Diagnostics> {
        source.check_encoding()?;
        let read = || frontend::read(&source.inner, source.language().inner(), &question.0);
        let reading = deep(read).map_err(Diagnostics)?;
        Ok(Self(Arc::new(Parts {
            source: source.clone(),
            reading,
            has_default_measure: question.0.measure.is_none(),
            at: None,
            closed: None,
        })))
    }

    /// The program's text.
    pub fn source(&self) -> &Source {
        &self.0.source
    }

    /// The procedure that a run starts in.
    pub fn entry(&self) -> &str {
        &self.program().procedure(self.task().entry).name
    }

    /// The entry, with the arguments that a Python function was given.
    pub(crate) fn entry_as_asked(&self) -> &str {
        self.0.reading.question.entry.as_deref().unwrap_or(self.entry())
    }

    /// How the entry is called, if it is a Python function.
    pub(crate) fn call(&self) -> Option<&frontend::Call> {
        self.0.reading.call.as_ref()
    }

    /// The names of the reductions that have made the [task of its proofs](Self::proof_task).
    pub(crate) fn reductions(&self) -> &[String] {
        self.closed().map_or(&self.0.reading.reductions, |closed| &closed.reductions)
    }

    /// Whether the question names the reductions, which are then applied even where few states need none.
    pub(crate) fn names_its_reductions(&self) -> bool {
        self.0.reading.question.reductions.is_some()
    }

    /// The quantity that is bounded.
    pub fn measure(&self) -> Measure {
        Measure::of(self.task().measure)
    }

    /// The names that a bound may read: the entry's parameters, the globals and the `param`s.
    pub fn inputs(&self) -> Vec<&str> {
        let inputs = self.task().inputs().into_iter();
        inputs.map(|var| self.program().variable(var).name.as_str()).collect()
    }

    /// The post, if the question or a pGCL file's `// ARGS:` line has one.
    ///
    /// Like the assumption and the claim it is in the program's language, on one line and without
    /// the comments that it was given with.
    pub fn post(&self) -> Option<&str> {
        self.0.reading.question.post.as_deref()
    }

    /// The condition on the inputs, with what the infinite part of a claim adds to it.
    pub fn assumption(&self) -> Option<&str> {
        self.0.reading.question.assume.as_deref()
    }

    /// The bound to prove, without its infinite part.
    pub fn claim(&self) -> Option<&str> {
        self.0.reading.question.prove.as_deref()
    }

    /// The lower bound to prove.
    pub fn lower_claim(&self) -> Option<&str> {
        self.0.reading.question.prove_lower.as_deref()
    }

    pub(crate) fn reader_warnings(&self) -> &frontend::Diagnostics {
        &self.0.reading.warnings
    }

    pub(crate) fn line_of(&self, span: Span) -> usize {
        self.source().inner.line_column(span.start).0
    }

    pub(crate) fn task(&self) -> &Task {
        &self.0.reading.task
    }

    /// The task that its proofs are about. It has the same answer as [`Self::task`], which has the words.
    pub(crate) fn proof_task(&self) -> &Task {
        self.closed().map_or(self.task(), |closed| &closed.task)
    }

    pub(crate) fn closed(&self) -> Option<&Closed> {
        self.0.closed.as_deref()
    }

    pub(crate) fn program(&self) -> &Program {
        &self.task().program
    }

    /// The claim from one side, as it was spelt and as it was read.
    pub(crate) fn claimed(&self, direction: Direction) -> Option<(&str, &Expr)> {
        match direction {
            Direction::Upper => self.claim().zip(self.0.reading.claim.as_ref()),
            Direction::Lower => self.lower_claim().zip(self.0.reading.lower_claim.as_ref()),
        }
    }

    /// Whether the asker may have meant the mean, since the value is only the default.
    pub(crate) fn may_mean_the_mean(&self) -> bool {
        self.0.has_default_measure && self.measure() == Measure::Value
    }

    /// The same question with no claim, for the inputs that meet one more condition.
    pub(crate) fn assuming(&self, condition: &str) -> Option<Self> {
        let assume = self.assumption().map_or(condition.to_owned(), |old| {
            match old.contains("||") || condition.contains("||") {
                true => format!("({old}) && ({condition})"),
                false => format!("{old} && {condition}"),
            }
        });
        let asked = self.0.reading.question.clone();
        let question = frontend::Question {
            assume: Some(assume),
            prove: None,
            prove_lower: None,
            measure: Some(self.task().measure),
            ..asked
        };
        Self::read(self.source(), &Question(question)).ok()
    }

    /// Where the formulas of the question divide by 0.
    pub(crate) fn poles(&self) -> &frontend::Poles {
        &self.0.reading.poles
    }

    /// Whether a bound is claimed, from either side.
    pub(crate) fn has_a_claim(&self) -> bool {
        self.claim().or(self.lower_claim()).is_some()
    }

    /// The question for the same quantity, with no claim.
    pub(crate) fn without_claims(&self) -> Self {
        self.with(self.unclaimed(), self.0.at.clone())
    }

    /// The question for the mean of the same post, with no claim.
    pub(crate) fn of_the_mean(&self) -> Self {
        self.measuring(ir::Measure::Mean)
    }

    /// The question for another measure of the same runs, with no claim.
    pub(crate) fn measuring(&self, measure: ir::Measure) -> Self {
        let mut reading = self.unclaimed();
        (reading.task.measure, reading.question.measure) = (measure, Some(measure));
        self.with(reading, self.0.at.clone())
    }

    /// The question for the chance that a run ends with a result.
    pub(crate) fn of_ending(&self) -> Self {
        let mut reading = self.of_the_mean().unclaimed();
        (reading.task.post, reading.question.post) =
            (Expr::Number(Rational::ONE), Some("1".into()));
        self.with(reading, self.0.at.clone())
    }

    /// The question whether a bound on the same quantity holds, with no other claim.
    pub(crate) fn claiming(&self, claim: &Statement) -> Self {
        let mut reading = self.unclaimed();
        let spelt = (Some(claim.text.clone()), Some(claim.bound.clone()));
        match claim.direction {
            Direction::Upper => (reading.question.prove, reading.claim) = spelt,
            Direction::Lower => (reading.question.prove_lower, reading.lower_claim) = spelt,
        }
        self.with(reading, self.0.at.clone())
    }

    /// The question for the same quantity at one input, with no claim.
    pub(crate) fn at(&self, values: &BTreeMap<Var, Rational>) -> Self {
        let mut reading = self.unclaimed();
        let equations = values.iter().map(|(var, value)| {
            Cond::Compare(Expr::Var(*var), Relation::Equal, Expr::Number(value.clone()))
        });
        reading.task.assume = Cond::And(equations.collect());
        let words = |relation: &str, joint| {
            let each = values.iter().map(|(var, value)| {
                format!("{}{relation}{value}", self.program().variable(*var).name)
            });
            Some(each.format(joint).to_string()).filter(|words| !words.is_empty())
        };
        reading.question.assume = words(" == ", " && ");
        self.with(reading, words("=", ","))
    }

    /// The same question [at](Self::at) these values, with proofs about a program that has fewer
    /// states, if a reduction applies. Also what has stood in the way of others.
    pub(crate) fn reduced(
        &self,
        values: &BTreeMap<Var, Rational>,
        wanted: Wanted,
        budget: &Budget,
    ) -> (Option<Self>, Vec<Obstacle>) {
        let found = self.0.reading.at_one_input(values, wanted, budget);
        (found.closed.map(|closed| self.proved_of(Some(closed.into()))), found.obstacles)
    }

    /// The same question, with proofs about a program that has no arrays, if the reductions make one.
    pub(crate) fn without_arrays(&self) -> Option<Self> {
        Some(self.at_all_inputs(self.0.reading.without_arrays()?))
    }

    /// The same question, with proofs about a program that has a variable for each cell, if there are few.
    pub(crate) fn without_short_arrays(&self) -> Option<Self> {
        Some(self.at_all_inputs(self.0.reading.without_short_arrays()?))
    }

    fn at_all_inputs(&self, closed: Closed) -> Self {
        let closed = Some(closed.into());
        let (source, reading) = (self.source().clone(), self.0.reading.clone());
        let has_default_measure = self.0.has_default_measure;
        Self(Arc::new(Parts { source, reading, has_default_measure, at: None, closed }))
    }

    /// The question [for the mean](Self::of_the_mean), with proofs about the same program as this one's.
    pub(crate) fn signed(&self) -> Self {
        let mean = self.of_the_mean();
        let Some(mut closed) = self.closed().cloned() else { return mean };
        closed.task.measure = ir::Measure::Mean;
        mean.proved_of(Some(closed.into()))
    }

    /// The same question, with proofs about its own task.
    pub(crate) fn unreduced(&self) -> Self {
        if self.closed().is_some() { self.proved_of(None) } else { self.clone() }
    }

    fn proved_of(&self, closed: Option<Arc<Closed>>) -> Self {
        let (source, reading, at) =
            (self.source().clone(), self.0.reading.clone(), self.0.at.clone());
        Self(Arc::new(Parts { source, reading, has_default_measure: false, at, closed }))
    }

    fn unclaimed(&self) -> Reading {
        let mut reading = Reading { claim: None, lower_claim: None, ..self.0.reading.clone() };
        (reading.question.prove, reading.question.prove_lower) = (None, None);
        reading
    }

    fn with(&self, reading: Reading, at: Option<String>) -> Self {
        let source = self.0.source.clone();
        Self(Arc::new(Parts { source, reading, has_default_measure: false, at, closed: None }))
    }

    /// The values of the inputs, if this is the question [at](Self::at) one input.
    pub(crate) fn point(&self) -> Option<&str> {
        self.0.at.as_deref()
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem")
            .field("source", &self.source().name())
            .field("question", &self.0.reading.question)
            .finish_non_exhaustive()
    }
}

impl Drop for Parts {
    /// Dropping a program recurses too, though a short text cannot nest deep enough to matter.
    fn drop(&mut self) {
        if self.source.text().len() > 4096 {
            let procedures = std::mem::take(&mut self.reading.task.program.procedures);
            deep(|| drop(procedures));
        }
    }
}

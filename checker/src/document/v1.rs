//! Version 1 of the format, which is still read and no longer written.
//!
//! It has one upper bound, and is positional: it refers to the points of the typed program by
//! their numbers, and lists proofs in the order of the obligations.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Names};
use meanwhile_ir::transformer::{Facts, Summary, Use};
use meanwhile_ir::{Budget, Direction, Point, ProcedureId, Program, Task, Unit};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::refusal::Refusal;
use super::terms::{StepText, TermReader};
use super::{Question, ReadBound};
use crate::derivation::{Annotated, Annotations, Derivation};
use crate::statement::Statement;
use crate::theorem::{Argument, Certificate, Theorem, check};

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    #[serde(rename = "version")]
    _version: IgnoredAny,
    claim: Claim,
    facts: FactsText,
    summaries: Vec<SummaryText>,
    roots: Vec<UseText>,
    proofs: Vec<Vec<StepText>>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    language: String,
    entry: String,
    measure: String,
    post: Option<String>,
    assume: Option<String>,
    /// It only records what the user asked.
    #[serde(rename = "prove")]
    _prove: Option<String>,
    bound: String,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct FactsText {
    /// How many points the program has.
    count: usize,
    /// A point that is left out has the facts of the one before it.
    points: BTreeMap<usize, String>,
    exits: Vec<String>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct SummaryText {
    of: UnitText,
    ticks: bool,
    given: String,
    pre: String,
    post_at_break: String,
    post_at_return: String,
    #[serde(default)]
    uses: BTreeMap<usize, UseText>,
    #[serde(default)]
    demons: BTreeMap<usize, String>,
    #[serde(default)]
    cuts: BTreeMap<usize, String>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "snake_case")]
enum UnitText {
    Procedure(String),
    Loop(usize),
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct UseText {
    parts: Vec<PartText>,
    frame: String,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct PartText {
    summary: usize,
    coefficient: String,
}

impl File {
    pub fn question(&self) -> Question {
        let Claim { language, entry, measure, post, assume, .. } = self.claim.clone();
        Question { language, entry, measure, post, assume, at: None, reductions: None }
    }

    pub fn statement(&self, task: &Task, read: ReadBound) -> Result<Statement, Refusal> {
        let (text, bound) = read(&self.claim.bound, task)?;
        Ok(Statement::at_most(task, bound, text))
    }

    pub fn check(&self, task: &Task, read: ReadBound, budget: &Budget) -> Result<Theorem, Refusal> {
        let statement = self.statement(task, read)?;
        let program = &task.program;
        let reader = Reader {
            program,
            procedures: program
                .procedures
                .iter()
                .map(|p| &*p.name)
                .zip((0..).map(ProcedureId))
                .collect(),
            terms: TermReader { names: Names::new(program), budget },
        };
        let derivation = Derivation {
            facts: reader.facts(&self.facts)?,
            summaries: self.summaries.iter().map(|text| reader.summary(text)).try_collect()?,
            roots: self.roots.iter().map(|usage| reader.usage(usage)).try_collect()?,
            ..Derivation::default()
        };
        let proofs = self.proofs.iter().map(|steps| reader.terms.proof(steps)).try_collect()?;
        let certificate = Certificate { argument: Argument::Induction(derivation), proofs };
        Ok(check(task, statement, certificate, budget)?)
    }
}

struct Reader<'a> {
    program: &'a Program,
    procedures: BTreeMap<&'a str, ProcedureId>,
    terms: TermReader<'a>,
}

impl Reader<'_> {
    fn facts(&self, facts: &FactsText) -> Result<Facts, Refusal> {
        if facts.count != self.program.points {
            return Err(Refusal::foreign("the number of statements differs"));
        }
        let (mut points, mut current) = (Vec::new(), Some(Cube::TRUE));
        for point in 0..facts.count {
            if let Some(text) = facts.points.get(&point) {
                current = self.terms.cube(text)?;
            }
            points.push(current.clone());
        }
        let exits = facts.exits.iter().map(|text| self.terms.cube(text)).try_collect()?;
        Ok(Facts { points, exits })
    }

    fn summary(&self, text: &SummaryText) -> Result<Annotated, Refusal> {
        let terms = &self.terms;
        let unit = match &text.of {
            UnitText::Loop(head) => Unit::Loop(Point(*head)),
            UnitText::Procedure(name) => {
                let missing = || Refusal::foreign(format!("the program has no procedure `{name}`"));
                Unit::Procedure(*self.procedures.get(name.as_str()).ok_or_else(missing)?)
            }
        };
        let summary = Summary {
            direction: Direction::Upper,
            unit,
            ticks: text.ticks,
            given: terms.range(&text.given)?,
            post: terms.post(&text.post_at_break, &text.post_at_return)?,
            pre: terms.term(&text.pre)?,
        };
        let annotations = Annotations {
            uses: by_point(&text.uses, |usage| self.usage(usage))?,
            demons: by_point(&text.demons, |term| terms.term(term))?,
            cuts: by_point(&text.cuts, |term| terms.term(term))?,
        };
        Ok(Annotated::new(summary, annotations))
    }

    fn usage(&self, text: &UseText) -> Result<Use, Refusal> {
        let part = |part: &PartText| Ok((part.summary, self.terms.term(&part.coefficient)?));
        let parts = text.parts.iter().map(part).collect::<Result<_, Refusal>>()?;
        Ok(Use { parts, frame: self.terms.term(&text.frame)?, termination: None })
    }
}

fn by_point<T, U>(
    texts: &BTreeMap<usize, T>,
    read: impl Fn(&T) -> Result<U, Refusal>,
) -> Result<BTreeMap<Point, U>, Refusal> {
    texts.iter().map(|(point, text)| Ok((Point(*point), read(text)?))).collect()
}

//! The search for a bound: guess by any means, prove by one.
//!
//! ET goes backwards through the program. At each loop and call, [`annotate`] decides which
//! summaries it needs. A summary whose post is known is found by itself, on a [`ladder`] of ever
//! richer templates, and is kept for reuse; one whose post still has unknowns joins the system of
//! the [`attempt`] under way. None of this is trusted: [`certify`] proves the result afresh and
//! has the checker accept it.

mod annotate;
mod attempt;
mod certify;
mod cut;
mod found;
mod framing;
mod ladder;
mod needs;
mod objective;
mod open;
mod recursion;
mod report;
mod rung;
mod strategy;
mod tidy;
mod unroll;

use std::collections::BTreeMap;
use std::time::Instant;

use meanwhile_checker::Annotated;
use meanwhile_ir::algebra::{Cube, Names, Term};
use meanwhile_ir::transformer::{Facts, Obstacle, Post, ProgramContext, Summary};
use meanwhile_ir::{Budget, Expr, Span, Stop, Task, Unit, Units};
use meanwhile_solvers::{Fault, Solver};

use crate::facts::{self, Liveness};
use crate::templates::Outline;
use annotate::Annotator;
use attempt::Attempt;
use recursion::CallGraph;
pub(crate) use report::*;
use rung::Rung;

/// The work that one stage of a search may take on any program, about a second's worth.
const BASE_WORK: u64 = 24_000_000;
/// And what each point of the program adds to that.
const WORK_PER_POINT: u64 = 100_000;
/// The share of the time limit after which a bound in hand is no longer improved.
const TIME_FOR_IMPROVING: f64 = 0.7;

/// Looks for a bound on the task's measure, or for a proof of `claim`.
pub(crate) fn search(
    task: &Task,
    claim: Option<&Expr>,
    place: &dyn Fn(Span) -> String,
    solver: &mut dyn Solver,
    budget: &Budget,
    progress: &mut dyn FnMut(&str),
) -> Result<Report, Fault> {
    let (start, units) = (Instant::now(), Units::of(&task.program));
    let allowance = BASE_WORK + WORK_PER_POINT * task.program.points as u64;
    let liveness = Liveness::of(task, &units);
    let unknown = Facts::default();
    let frame =
        ProgramContext { task, units: &units, facts: &unknown, budget: &budget.portion(allowance) };
    let facts = facts::infer(&frame, &liveness).unwrap_or_else(|_| facts::none(&frame));
    let mut stats = Stats::default();
    stats.time[Stage::Facts as usize] = start.elapsed();

    let improve_until =
        budget.deadline().map(|end| start + (end - start).mul_f64(TIME_FOR_IMPROVING));
    let mut search = Search {
        frame: ProgramContext { facts: &facts, budget: &budget.portion(allowance), ..frame },
        whole_budget: budget,
        improving: budget.portion(allowance / 2).with_deadline(improve_until),
        for_claim: &budget.portion(2 * allowance),
        allowance,
        liveness: &liveness,
        calls: CallGraph::of(&task.program, &units),
        names: solver.wants_notes().then(|| Names::new(&task.program)),
        place,
        solver,
        progress,
        summaries: Vec::new(),
        solved: BTreeMap::new(),
        outlines: BTreeMap::new(),
        settle: false,
        unrolling: None,
        timed_out: false,
        stats,
    };
    let outcome = match search.answer(claim) {
        Ok(proved) => Ok(proved),
        Err(Failure::Fault(fault)) => return Err(fault),
        Err(failure) => Err(search.defeat(failure, Unit::Procedure(task.entry))),
    };
    let mut stats = search.stats;
    stats.work = budget.spent();
    stats.time[Stage::Transformer as usize] =
        start.elapsed().saturating_sub(stats.time.iter().sum());
    Ok(Report { outcome, timed_out: search.timed_out || budget.check_clock().is_err(), stats })
}

struct Search<'a> {
    frame: ProgramContext<'a>,
    /// The user's budget, which has no limit on work.
    whole_budget: &'a Budget,
    /// What may be spent on making a bound in hand tighter.
    improving: Budget,
    /// What may be spent in all, if there is a claim to show.
    for_claim: &'a Budget,
    allowance: u64,
    liveness: &'a Liveness,
    calls: CallGraph,
    /// Present if the solver shows its systems to people.
    names: Option<Names>,
    /// Says where a span is, such as "line 3".
    place: &'a dyn Fn(Span) -> String,
    solver: &'a mut dyn Solver,
    progress: &'a mut dyn FnMut(&str),
    /// Every summary so far, by its number. Those of an attempt under way have unknowns.
    summaries: Vec<Annotated>,
    solved: BTreeMap<Request, Result<usize, Defeat>>,
    outlines: BTreeMap<(Unit, bool, Post), Outline>,
    /// Whether each ladder stops at its first bound, and takes no sign for granted.
    settle: bool,
    /// A loop and a claim that is to be shown of it by unrolling.
    unrolling: Option<(Unit, Term)>,
    timed_out: bool,
    stats: Stats,
}

/// A summary that is wanted: all of it but the pre.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Request {
    unit: Unit,
    ticks: bool,
    given: Cube,
    post: Post,
}

/// Why a part of the search ended without a result.
#[derive(Debug, Clone)]
enum Failure {
    /// Every template for some loop or procedure failed.
    Defeat(Defeat),
    Obstacle(Obstacle),
    Fault(Fault),
}

impl Search<'_> {
    fn summary(&self, number: usize) -> Option<&Summary> {
        self.summaries.get(number).map(|annotated| &annotated.summary)
    }

    /// What a unit is called in messages.
    fn subject(&self, unit: Unit) -> String {
        match unit {
            Unit::Loop(_) => "the loop".to_owned(),
            Unit::Procedure(id) => {
                format!("the procedure `{}`", self.frame.task.program.procedure(id).name)
            }
        }
    }

    /// A failure in the words of a message. `unit` is blamed for one that has no place.
    fn defeat(&self, failure: Failure, unit: Unit) -> Defeat {
        let at = |span: Span, subject: &str, tried: String| Defeat {
            span,
            subject: subject.to_owned(),
            tried,
        };
        match failure {
            Failure::Defeat(defeat) => defeat,
            Failure::Obstacle(obstacle @ Obstacle::NoClosedForm(span)) => {
                at(span, "the draw", obstacle.to_string())
            }
            Failure::Obstacle(Obstacle::IllFormed(problem, span)) => {
                at(span, "the statement", problem.to_owned())
            }
            Failure::Obstacle(Obstacle::Stop(stop)) => {
                at(self.frame.span(unit), &self.subject(unit), stop.to_string())
            }
            Failure::Fault(fault) => {
                at(self.frame.span(unit), &self.subject(unit), fault.to_string())
            }
        }
    }

    /// Runs a stage, and books its time.
    fn timed<T>(&mut self, stage: Stage, run: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = run(self);
        self.stats.time[stage as usize] += start.elapsed();
        result
    }
}

impl Failure {
    /// Whether another guess might get past it.
    fn is_local(&self) -> bool {
        !matches!(self, Self::Fault(_) | Self::Obstacle(Obstacle::Stop(Stop::OutOfTime)))
    }
}

/// `None` for a failure that another guess might get past.
fn optional<T>(result: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match result {
        Err(failure) if failure.is_local() => Ok(None),
        result => result.map(Some),
    }
}

impl From<Obstacle> for Failure {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Obstacle(stop.into())
    }
}

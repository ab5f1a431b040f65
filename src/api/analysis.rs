//! What an analysis comes to: a bound, or the reason why there is none to show.

use std::time::Duration;

use meanwhile_frontend::{Note, Severity};
use meanwhile_inference::{self as inference, Defeat, Refusal, Report, Stage};
use meanwhile_ir::Direction;

use super::discards::ALL_DISCARDED;
use super::{Bound, Bounds, Diagnostics, Inputs, Problem, Refutation};

/// The result of a search.
#[derive(Debug, Clone)]
pub struct Analysis {
    outcome: Outcome,
    bounds: Bounds,
    timed_out: bool,
    warnings: Diagnostics,
    stats: Stats,
}

/// Whether the question was answered.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Outcome {
    /// The checker has accepted this bound. If one was claimed, it is that one: a lower bound
    /// only if that is all that was claimed.
    Bounded(Bound),
    /// No bound was found, or the claimed one was not shown. Unless it is
    /// [refuted](Unknown::refutation), it may hold all the same.
    Unknown(Unknown),
}

/// Why a question was not answered.
#[derive(Debug, Clone)]
pub struct Unknown {
    reason: String,
    obstacle: Option<Diagnostics>,
    best: Option<Bound>,
    objection: Option<Objection>,
}

/// What is proved to stand in the way of an answer.
#[derive(Debug, Clone)]
pub(crate) enum Objection {
    /// The claim is false.
    False(Box<Refutation>),
    /// The claim from this side divides by 0 at these inputs.
    Pole(Direction, Inputs),
    /// Every run fails an `observe`.
    Discarded,
}

/// Where the time of a search went.
#[derive(Debug, Clone)]
pub struct Stats(inference::Stats);

impl Analysis {
    /// The bound, or why there is none.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The bound, if the outcome is [`Outcome::Bounded`].
    pub fn bound(&self) -> Option<&Bound> {
        match &self.outcome {
            Outcome::Bounded(bound) => Some(bound),
            Outcome::Unknown(_) => None,
        }
    }

    /// All that was proved, whether or not it answers the question: the bounds from both sides, and
    /// where the quantity is infinite.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Whether the time limit cut the search short. A bound holds even so.
    pub fn timed_out(&self) -> bool {
        self.timed_out
    }

    /// What went wrong in the search without making its answer wrong. It should be empty.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Where the time went.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    pub(crate) fn bounds_mut(&mut self) -> &mut Bounds {
        &mut self.bounds
    }

    /// Records that the time limit has cut short the work on more than the bounds. Without any, the
    /// reason for that stands.
    pub(crate) fn note_timeout(&mut self) {
        self.timed_out |= self.bound().is_some();
    }

    /// The same analysis with no answer, since the claim from one side has no value at some inputs.
    pub(crate) fn with_a_pole(self, side: Direction, at: Inputs) -> Self {
        let best = if side == Direction::Lower { self.bounds.lower() } else { self.bounds.upper() };
        let place = if at.is_empty() { String::new() } else { format!(" at {at}") };
        let reason = format!("the claim divides by 0{place}");
        let unknown = Unknown::objecting(reason, Objection::Pole(side, at), best.cloned());
        Self { outcome: Outcome::Unknown(unknown), ..self }
    }

    /// The same analysis with no bounds, which would be true only because they speak of no run.
    pub(crate) fn with_all_discarded(self) -> Self {
        let reason = format!("there is no answer: {ALL_DISCARDED}");
        let outcome = Outcome::Unknown(Unknown::objecting(reason, Objection::Discarded, None));
        Self { outcome, bounds: Bounds::none(self.bounds.problem()), ..self }
    }

    pub(crate) fn new(problem: &Problem, report: Report, refutation: Option<Refutation>) -> Self {
        let Report { sides, signed, timed_out, refusals, doubt, stats } = report;
        let doubt = doubt.map(|doubt| format!("; {doubt}")).unwrap_or_default();
        let bounds = Bounds::found(problem, &sides, signed.as_ref());
        let judge = |bound: Option<&Bound>| match (bound, &sides.upper) {
            (Some(bound), _) if bound.answers_the_question() => Outcome::Bounded(bound.clone()),
            (Some(bound), _) => Outcome::Unknown(Unknown::weaker(bound.clone(), timed_out, &doubt)),
            (None, Err(defeat)) => {
                Outcome::Unknown(Unknown::defeated(&bounds, defeat, timed_out, &doubt))
            }
            (None, Ok(_)) => Outcome::Unknown(Unknown::because(not_shown(timed_out) + &doubt)),
        };
        let outcome = match (problem.claim(), problem.lower_claim()) {
            _ if let Some(refutation) = refutation => {
                let best = if refutation.is_lower() { bounds.lower() } else { bounds.upper() };
                let reason = format!("the claim is false: {refutation}");
                let objection = Objection::False(refutation.into());
                Outcome::Unknown(Unknown::objecting(reason, objection, best.cloned()))
            }
            (_, None) => judge(bounds.upper()),
            (None, Some(_)) => judge(bounds.lower()),
            (Some(_), Some(_)) => match judge(bounds.lower()) {
                Outcome::Bounded(_) => judge(bounds.upper()),
                unknown => unknown,
            },
        };
        let note = |Refusal { span, reason }| {
            let message =
                format!("the checker refused a proof that the search had found: {reason}");
            let help = "this is a bug in meanwhile; the answer holds, but may be weaker for it";
            Note { help: Some(help.to_owned()), ..Note::new(span, message) }
        };
        let notes = refusals.into_iter().map(note);
        let warnings = Diagnostics(meanwhile_frontend::Diagnostics::new(
            Severity::Warning,
            &problem.source().inner,
            notes,
        ));
        Self { outcome, bounds, timed_out, warnings, stats: Stats(stats) }
    }
}

impl Unknown {
    /// The reason, in one line.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The loop, procedure or draw that defeated the search, with what was tried on it.
    pub fn obstacle(&self) -> Option<&Diagnostics> {
        self.obstacle.as_ref()
    }

    /// The best bound that was proved, where the claimed one was not.
    pub fn best(&self) -> Option<&Bound> {
        self.best.as_ref()
    }

    /// The proof that the claim is false, if one was found.
    pub fn refutation(&self) -> Option<&Refutation> {
        match self.objection() {
            Some(Objection::False(refutation)) => Some(refutation),
            _ => None,
        }
    }

    pub(crate) fn objection(&self) -> Option<&Objection> {
        self.objection.as_ref()
    }

    fn because(reason: String) -> Self {
        Self { reason, obstacle: None, best: None, objection: None }
    }

    fn weaker(best: Bound, timed_out: bool, doubt: &str) -> Self {
        let reason = format!("{}{doubt}{}", not_shown(timed_out), best_found(&best));
        Self { best: Some(best), ..Self::because(reason) }
    }

    fn objecting(reason: String, objection: Objection, best: Option<Bound>) -> Self {
        let reason = reason + &best.as_ref().map(best_found).unwrap_or_default();
        Self { best, objection: Some(objection), ..Self::because(reason) }
    }

    fn defeated(bounds: &Bounds, defeat: &Defeat, timed_out: bool, doubt: &str) -> Self {
        let problem = bounds.problem();
        if let Some(condition) = bounds.infinite_where() {
            let place = if bounds.is_infinite_throughout() {
                String::new()
            } else {
                format!(" where {condition}")
            };
            return Self::because(format!("the quantity is infinite{place}"));
        }
        let message = format!("no bound was found for {}: {}{doubt}", defeat.subject, defeat.tried);
        let note = Note::new(defeat.span, message);
        let obstacle = problem.source().diagnose(Severity::Note, note);
        let reason = match (problem.claim().or(problem.lower_claim()), timed_out) {
            (Some(_), _) => format!("{}; {obstacle}", not_shown(timed_out)),
            (None, true) => format!("time ran out; {obstacle}"),
            (None, false) => obstacle.to_string(),
        };
        Self { obstacle: Some(obstacle), ..Self::because(reason) }
    }
}

fn best_found(best: &Bound) -> String {
    format!("; the best {}bound found is {best}", if best.is_lower() { "lower " } else { "" })
}

fn not_shown(timed_out: bool) -> String {
    let when = if timed_out { " before time ran out" } else { "" };
    format!("the claim was not shown{when}, though it may hold")
}

impl Stats {
    /// The time spent in each stage. The stages follow the method, and may change with it.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, Duration)> {
        let stages = [
            ("facts", Stage::Facts),
            ("transformer", Stage::Transformer),
            ("rewriting", Stage::Rewriting),
            ("cases", Stage::Cases),
            ("solving", Stage::Solving),
            ("checking", Stage::Checking),
            ("exact", Stage::Exact),
        ];
        stages.into_iter().map(|(name, stage)| (name, self.0.time[stage as usize]))
    }

    /// How many constraint systems went to the solver.
    pub fn systems(&self) -> usize {
        self.0.systems
    }

    /// How many cases those systems stood for.
    pub fn cases(&self) -> usize {
        self.0.cases
    }

    /// The units of work that were counted. Unlike times, they are the same on every machine.
    pub fn work(&self) -> u64 {
        self.0.work
    }
}

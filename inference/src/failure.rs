//! The ways in which a part of the search ends without a result.

use meanwhile_ir::transformer::{Obstacle, Purpose};
use meanwhile_ir::{Span, Stop};
use meanwhile_solvers::Fault;

use crate::report::{Defeat, Refusal};

/// Why a part of the search has no result.
#[derive(Debug, Clone)]
pub(crate) enum Failure {
    /// Every template for some loop or procedure failed.
    Defeat(Defeat),
    /// A guess does not fit the statement that it is for, for this reason.
    Misfit(&'static str, Span),
    /// The expectation over this draw has no closed form.
    NoClosedForm(Span),
    /// No proof was found of an inequality that a finished guess needs. It may be false.
    Unproved(Purpose, Span),
    /// The checker refused a proof that was found, which is a bug of ours.
    Refused(Refusal),
    /// A limit was reached.
    Stop(Stop),
    /// The solver broke.
    Fault(Fault),
}

impl Failure {
    /// Whether another guess might get past it. None gets past a broken solver or the time limit.
    pub(crate) fn is_local(&self) -> bool {
        !matches!(self, Self::Fault(_) | Self::Stop(Stop::OutOfTime))
    }

    /// What went wrong, as a clause.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Defeat(defeat) => defeat.tried.clone(),
            Self::Misfit(problem, _) => (*problem).to_owned(),
            Self::NoClosedForm(span) => Obstacle::NoClosedForm(*span).to_string(),
            Self::Unproved(Purpose::Fact, _) => {
                "a fact was guessed, but no proof of it was found".to_owned()
            }
            Self::Unproved(..) => "a bound was guessed, but no proof of it was found".to_owned(),
            Self::Refused(_) => "a bound was guessed, but the checker refused its proof".to_owned(),
            Self::Stop(stop) => stop.to_string(),
            Self::Fault(fault) => fault.to_string(),
        }
    }
}

/// `None` for a failure that another guess might get past.
pub(crate) fn optional<T>(result: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match result {
        Err(failure) if failure.is_local() => Ok(None),
        result => result.map(Some),
    }
}

impl From<Obstacle> for Failure {
    /// While the search runs ET, a broken side condition only says that a guess does not fit.
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Stop(stop) => Self::Stop(stop),
            Obstacle::NoClosedForm(span) => Self::NoClosedForm(span),
            Obstacle::IllFormed(problem, span) => Self::Misfit(problem, span),
        }
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

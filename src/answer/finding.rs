//! What each kind of request can find, and the ways in which that can fall short.

use itertools::Itertools;
use meanwhile_explorer::compute::Limit;

use super::failure::Failure;
use super::script::Script;
use super::sides::Interval;
use super::statement::Statements;
use crate::api::{
    Analysis, CheckError, Computation, Estimate, Inputs, Number, Objection, Outcome,
    QUOTIENT_BY_ZERO, Quantity, Refutation, Unknown, Value,
};

/// What was found.
#[derive(Debug, Clone)]
pub(crate) enum Finding {
    Analysed(Box<Analysed>),
    Computed(Box<Computed>),
    Simulated(Simulated),
    /// What a Python file prints, where no entry is answered.
    Script(Box<Script>),
    /// What a certificate shows.
    Verified(Box<Statements>),
    /// A certificate was rejected, or not checked in time.
    Unverified(CheckError),
    Failed(Failure),
}

/// Why a question is not answered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shortfall {
    /// The time limit passed, or the budget was cancelled.
    Time,
    /// The work allowed was spent.
    Work,
    /// The limit on memory was reached.
    Memory,
    /// A number in the program, or the answer itself, grew too long.
    LongNumbers,
    /// The sides of a number did not come close enough.
    Precision,
    /// Some runs go on for ever and keep paying, so the quantity seems to be infinite.
    Endless,
    /// No bound was found, the claimed one was not shown, or a number of a script is not proved.
    NotShown,
    /// The quantity is proved infinite on some inputs.
    Infinite,
    /// The claim is proved false.
    Refuted,
    /// The claim divides by 0 at an input that is assumed.
    Undefined,
    /// Every run fails an `observe`.
    Discarded,
    /// The certificate does not hold.
    Rejected,
}

impl Shortfall {
    pub(crate) fn of(limit: Limit) -> Self {
        match limit {
            Limit::Time => Self::Time,
            Limit::Work => Self::Work,
            Limit::Memory => Self::Memory,
            Limit::Numbers => Self::LongNumbers,
            Limit::Endless => Self::Endless,
            Limit::Precision => Self::Precision,
            Limit::Discarded => Self::Discarded,
        }
    }
}

/// Formulas, and what they come to at the points.
#[derive(Debug, Clone)]
pub(crate) struct Analysed {
    pub(crate) analysis: Analysis,
    pub(crate) statements: Statements,
    /// One for each point.
    pub(crate) spots: Vec<Spot>,
    /// Without a point, the number at the defaults, if the formulas leave it open.
    pub(crate) at_the_defaults: Option<Computed>,
    /// For each point at which little is proved, the quantity there and an estimate of it.
    pub(crate) stopgaps: Vec<Option<(Quantity, Stopgap)>>,
}

/// The values of the two bounds at one point. There are none where every run fails an `observe`.
#[derive(Debug, Clone)]
pub(crate) struct Spot {
    pub(crate) upper: Option<Value>,
    pub(crate) lower: Option<Value>,
    /// The same two for the signed mean.
    pub(crate) signed: [Option<Value>; 2],
    /// The value of the formula that is exact under a condition, if the point meets that.
    pub(crate) exact: Option<Value>,
    /// The number there, if the formulas leave it open.
    pub(crate) computed: Option<Computed>,
}

/// A number with its proof.
#[derive(Debug, Clone)]
pub(crate) struct Computed {
    pub(crate) computation: Computation,
    pub(crate) quantity: Quantity,
    /// The digits in which its sides were to agree.
    pub(crate) digits: u32,
    /// An estimate, if little is proved.
    pub(crate) stopgap: Option<Stopgap>,
}

/// What a short simulation gave, where the proved sides are missing or far apart.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stopgap {
    pub(crate) estimate: Estimate,
    /// Whether both sides are proved, so that there is a number to estimate.
    pub(crate) is_bounded: bool,
}

/// A number without a proof.
#[derive(Debug, Clone)]
pub(crate) struct Simulated {
    pub(crate) estimate: Estimate,
    pub(crate) quantity: Quantity,
}

impl Finding {
    /// The words without which a formula or a number could be misread, that no note has.
    pub(crate) fn provisos(&self) -> Vec<&'static str> {
        let (quantity, provisos) = match self {
            Self::Analysed(analysed) => {
                (&analysed.statements.asked.quantity, analysed.statements.asked.provisos())
            }
            Self::Verified(statements) => (&statements.asked.quantity, statements.asked.provisos()),
            Self::Computed(computed) => (&computed.quantity, Vec::new()),
            Self::Simulated(simulated) => (&simulated.quantity, Vec::new()),
            Self::Script(_) | Self::Unverified(_) | Self::Failed(_) => return Vec::new(),
        };
        provisos
            .into_iter()
            .chain(quantity.may_divide_by_zero.then_some(QUOTIENT_BY_ZERO))
            .dedup()
            .collect()
    }

    pub(super) fn shortfall(&self) -> Option<Shortfall> {
        match self {
            Self::Analysed(analysed) => Some(match analysed.unknown()?.objection() {
                Some(Objection::False(_)) => Shortfall::Refuted,
                Some(Objection::Pole(..)) => Shortfall::Undefined,
                Some(Objection::Discarded) => Shortfall::Discarded,
                None if analysed.analysis.timed_out() => Shortfall::Time,
                None if analysed.has_bounds() => Shortfall::Infinite,
                None => Shortfall::NotShown,
            }),
            Self::Computed(computed) => computed.computation.limit().map(Shortfall::of),
            Self::Script(script) if script.timed_out => Some(Shortfall::Time),
            Self::Script(script) => (script.unfinished() > 0).then_some(Shortfall::NotShown),
            Self::Simulated(Simulated { estimate, .. }) => {
                (estimate.discarded() == estimate.runs()).then_some(Shortfall::Discarded)
            }
            Self::Unverified(CheckError::TimedOut) => Some(Shortfall::Time),
            Self::Unverified(_) => Some(Shortfall::Rejected),
            Self::Verified(_) | Self::Failed(_) => None,
        }
    }
}

impl Analysed {
    /// Why there is no bound, if there is none.
    pub(crate) fn unknown(&self) -> Option<&Unknown> {
        if let Outcome::Unknown(unknown) = self.analysis.outcome() { Some(unknown) } else { None }
    }

    pub(crate) fn refutation(&self) -> Option<&Refutation> {
        self.unknown()?.refutation()
    }

    /// Whether the question is answered, if only by a refutation or by an infinite value.
    pub(crate) fn has_a_proof(&self) -> bool {
        self.has_bounds() || self.refutation().is_some()
    }

    /// Whether there is a bound, or a proof of where there can be none.
    pub(crate) fn has_bounds(&self) -> bool {
        self.analysis.bound().is_some() || self.analysis.bounds().infinite_where().is_some()
    }
}

impl Computed {
    /// A computation at the point that was given, with what the states say of negative values.
    pub(crate) fn new(computation: Computation, at: &Inputs, digits: u32) -> Self {
        let quantity = Quantity::at(computation.problem(), at, computation.may_be_negative());
        Self { computation, quantity, digits, stopgap: None }
    }

    /// The sides, if one is proved.
    pub(crate) fn sides(&self) -> Option<Interval> {
        let [lower, upper] = [self.computation.lower(), self.computation.upper()];
        Interval::of(lower.map(Number::to_rational), upper.map(Number::to_rational))
    }
}

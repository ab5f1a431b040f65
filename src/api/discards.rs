//! What the proof of a conditioned bound says of the runs that fail an `observe`.
//!
//! Where all runs do, the quantity has no value, and the bound is true of nothing. It must not be
//! shown as if it were the answer there.

use meanwhile_checker::{Argument, Measured, Theorem};
use meanwhile_ir::{Cond, Direction, Expr, Rational, Relation};

use super::Problem;
use super::state::State;

/// Why a quantity has no value.
pub(crate) const ALL_DISCARDED: &str = "every run fails an `observe`";

/// Whether some runs pass their observations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kept {
    /// They do, with a chance above 0.
    Surely,
    /// They do not.
    Never,
    /// Neither is shown.
    Perhaps,
}

/// The proved bounds on the chance that a run is discarded.
pub(super) struct Discards<'a> {
    least: Option<&'a Expr>,
    most: Option<&'a Expr>,
    is_conditioned: bool,
    /// Whether states have shown, at every input, that the chance is below 1.
    is_settled: bool,
}

impl<'a> Discards<'a> {
    /// Those that some theorems rest on.
    pub(super) fn of(theorems: impl IntoIterator<Item = &'a Theorem>) -> Self {
        let mut this = Self { least: None, most: None, is_conditioned: false, is_settled: false };
        let mut open = Vec::from_iter(theorems);
        while let Some(theorem) = open.pop() {
            let statement = theorem.statement();
            this.is_conditioned |= statement.quantity.conditioned;
            match (statement.quantity.of, statement.direction) {
                (Measured::Discards, Direction::Lower) => this.least = Some(&statement.bound),
                (Measured::Discards, Direction::Upper) => this.most = Some(&statement.bound),
                _ => {}
            }
            match &theorem.certificate().argument {
                Argument::Arithmetic(premises) => open.extend(premises),
                Argument::States(cases) => {
                    this.is_settled |= statement.quantity.conditioned
                        && cases.iter().all(|case| case.computed.is_some_kept());
                }
                Argument::Exact(solution) if solution.is_some_kept() => this.is_settled = true,
                Argument::Exact(solution) => {
                    (this.least, this.most) =
                        (Some(solution.discards()), Some(solution.discards()));
                }
                Argument::Induction(_) => {}
            }
        }
        this
    }

    /// At one input.
    pub(super) fn at(&self, state: &State) -> Kept {
        let value = |side: Option<&Expr>| state.value_of(side?).ok();
        if value(self.least).is_some_and(|least| least.enclosure().lower >= Rational::ONE) {
            return Kept::Never;
        }
        let is_below_1 =
            value(self.most).is_some_and(|most| most.enclosure().upper < Rational::ONE);
        if !self.is_conditioned || self.is_settled || is_below_1 {
            Kept::Surely
        } else {
            Kept::Perhaps
        }
    }

    /// At all the inputs that a problem assumes.
    pub(super) fn throughout(&self, problem: &Problem) -> Kept {
        let is_never = |side: Option<&Expr>, relation| {
            let compared = |chance: &Expr| {
                Cond::Compare(chance.clone(), relation, Expr::Number(Rational::ONE))
            };
            side.is_some_and(|chance| problem.rules_out(&compared(chance)))
        };
        if !self.is_conditioned || self.is_settled || is_never(self.most, Relation::AtLeast) {
            Kept::Surely
        } else if is_never(self.least, Relation::Less) {
            Kept::Never
        } else {
            Kept::Perhaps
        }
    }
}

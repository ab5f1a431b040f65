//! The built-in solver, SMT solver processes and their portfolio.
//!
//! A solver sees constraint systems and never a program. This crate is internal to `meanwhile`,
//! and its interface may change in any release.

use meanwhile_backends::system::System;
use meanwhile_ir::{Budget, Rational};

/// Something that solves constraint systems.
pub trait Solver {
    /// The name that reports give it.
    fn name(&self) -> &str;

    /// Looks for a solution with the least objective.
    ///
    /// An answer is only a claim: a wrong one can cost tightness, and never soundness.
    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault>;
}

/// What a solver says of a system.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// A value for each unknown.
    Solved(Vec<Rational>),
    /// There is no solution.
    Infeasible,
    /// The solver cannot tell, or the budget ran out.
    GaveUp,
}

/// A solver is missing or broke.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("solver `{solver}` {problem}")]
#[non_exhaustive]
pub struct Fault {
    /// The solver's name.
    pub solver: String,
    /// What went wrong, with the solver's own words if it had any.
    pub problem: String,
}

impl Fault {
    /// A fault of the named solver. `problem` continues the sentence that starts with its name.
    pub fn new(solver: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { solver: solver.into(), problem: problem.into() }
    }
}

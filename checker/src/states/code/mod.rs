//! A task at known inputs, as instructions on integers.
//!
//! [`compile`] lowers the statements, with [`terms`] for their expressions. [`range`] then bounds the
//! post, and [`roles`] finds what a state must hold at each place, and drops what does not matter.

mod compile;
mod instructions;
mod range;
mod roles;
mod tabulate;
mod terms;
mod word;

use std::collections::BTreeMap;

use meanwhile_ir::{Budget, Measure, Rational, Stop, Task, Var};

pub(super) use compile::trials;
pub(super) use instructions::{Code, Fraction, Holds, Instr, Law, Layout, Op, Pause, Reg};
pub use instructions::{Ending, Pc};

pub use word::MOST_BITS;
pub(super) use word::Word;

/// Values for some of a task's inputs.
pub type Inputs = BTreeMap<Var, Rational>;

/// What is asked of the runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The task's measure.
    Measure,
    /// The chance of each value of the post, or of each cost.
    Distribution,
}

/// Why a task has no states.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Unfit {
    /// These inputs matter, and have no value.
    #[error("an input that matters has no value")]
    Missing(Vec<Var>),
    /// The question has no meaning.
    #[error("{0}")]
    Meaningless(&'static str),
    /// The budget is spent.
    #[error(transparent)]
    Stop(#[from] Stop),
}

impl Code {
    pub fn new(task: &Task, inputs: &Inputs, goal: Goal, budget: &Budget) -> Result<Self, Unfit> {
        let has_demon = task.demonic_choice().is_some();
        let has_parts = task.measure == Measure::Variance || task.observation().is_some();
        if has_demon && (has_parts || goal == Goal::Distribution) {
            return Err(Unfit::Meaningless("it depends on what the demon chooses"));
        }
        let mut code = compile::compile(task, inputs, goal, has_demon, budget)?;
        let gains_the_post = task.measure.is_of_post() && goal == Goal::Measure;
        if gains_the_post {
            range::bound_the_post(&mut code, budget)?;
        }
        roles::assign(&mut code, gains_the_post && !has_demon, budget)?;
        code.folds = code.layouts.iter().any(|layout| !layout.linear.is_empty());

        // Whatever matters before the first instruction has not been given a value.
        let start = &code.layouts[0];
        if !start.arrays.is_empty() {
            return Err(Unfit::Meaningless("it depends on an array that it does not make"));
        }
        let unset = start.live.iter().chain(start.linear.iter().map(|(reg, _)| reg));
        let mut missing = Vec::from_iter(unset.filter_map(|reg| code.register(*reg).var));
        missing.sort();
        missing.dedup();
        if missing.is_empty() { Ok(code) } else { Err(Unfit::Missing(missing)) }
    }
}

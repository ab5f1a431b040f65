//! What can be proved about a task: a bound on one of its quantities.

use meanwhile_ir::{Direction, Expr, Measure, Task};

/// The claim that a bound holds on every input that the task assumes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Statement {
    /// What is bounded.
    pub quantity: Quantity,
    /// From which side.
    pub direction: Direction,
    /// The bound.
    pub bound: Expr,
    /// The text that the bound was read from.
    pub text: String,
    /// Whether the bound is meant times infinity: the quantity is infinite where it is above 0.
    pub infinite: bool,
}

/// A number that depends on the inputs of a task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quantity {
    /// What is measured.
    pub of: Measured,
    /// Whether that is given that no `observe` fails. If not, a discarded run counts as stopped.
    pub conditioned: bool,
}

/// What the expectation is taken of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measured {
    /// The positive part of the post.
    Value,
    /// The post. A bound on it also says that its part beyond 0 on that side has a finite mean.
    Mean,
    /// The square of the post.
    Square,
    /// The square of the post's distance from its mean.
    Variance,
    /// The ticks.
    Cost,
    /// The steps.
    Steps,
    /// Whether the run is discarded.
    Discards,
}

impl From<Measure> for Measured {
    fn from(measure: Measure) -> Self {
        match measure {
            Measure::Value => Self::Value,
            Measure::Mean => Self::Mean,
            Measure::Variance => Self::Variance,
            Measure::Cost => Self::Cost,
            Measure::Steps => Self::Steps,
            Measure::Discards => Self::Discards,
        }
    }
}

impl Quantity {
    /// The quantity that the task asks about.
    pub fn asked(task: &Task) -> Self {
        Self { of: task.measure.into(), conditioned: task.observation().is_some() }
    }

    /// The same measure, with a discarded run counted as one that stops.
    pub fn unconditioned(self) -> Self {
        Self { conditioned: false, ..self }
    }

    /// Another measure of the same runs.
    pub fn with(self, of: Measured) -> Self {
        Self { of, ..self }
    }

    /// The task whose measure is this quantity, if ET can bound it: that leaves out a variance, and
    /// whatever is conditioned.
    pub fn task(self, task: &Task) -> Option<Task> {
        let (post, nothing) = (|| task.post.clone(), Expr::Number(0.into()));
        let (measure, post) = match self.of {
            _ if self.conditioned => return None,
            Measured::Variance => return None,
            Measured::Value => (Measure::Value, post()),
            Measured::Mean => (Measure::Mean, post()),
            Measured::Square => (Measure::Value, Expr::Power(Box::new(post()), 2)),
            Measured::Cost => (Measure::Cost, nothing),
            Measured::Steps => (Measure::Steps, nothing),
            Measured::Discards => (Measure::Discards, nothing),
        };
        Some(Task { measure, post, ..task.clone() })
    }
}

impl Statement {
    /// The claim that the task's own quantity is at most a bound.
    pub fn at_most(task: &Task, bound: Expr, text: impl Into<String>) -> Self {
        let (quantity, direction) = (Quantity::asked(task), Direction::Upper);
        Self { quantity, direction, bound, text: text.into(), infinite: false }
    }
}

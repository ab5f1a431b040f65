//! The value of an expression at a point: exact where that is short enough, and else enclosed.

mod calculator;
mod counting;
mod enclosure;
mod evaluate;
mod float;
mod recurrence;
mod roots;
mod rounding;
mod stirling;
mod transcendental;
mod wide;

pub use calculator::{Calculator, inverse};
pub use counting::{binomial, factorial};
pub use enclosure::Enclosure;
pub use evaluate::{EvaluationError, evaluate, evaluate_on, evaluate_within};
pub use roots::log2_of_largest_root;
pub use rounding::MOST_BITS;

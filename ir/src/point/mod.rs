//! The value of an expression at a point, in exact arithmetic and within a limit on work.

mod enclosure;
mod evaluate;
mod meter;
mod transcendental;

pub use enclosure::Enclosure;
pub use evaluate::{EvaluationError, evaluate};
pub use meter::{Exhausted, Meter, inverse};

//! Proved upper bounds on the expected result or cost of probabilistic programs.

mod api;
pub mod present;
mod search;
pub mod simulate;

pub use api::*;
pub use meanwhile_ir::Rational;
pub use meanwhile_solvers::Fault;

//! Runs a program forwards on symbols, and leaves the sums that its expectation is made of.
//!
//! A `path` stands for the runs that take the same branches. `statements` takes paths through the
//! program, by way of `steps`, and `loops` turns each loop into a graph by the advisor's plan. `liveness` says which
//! values may be forgotten, so that paths can be merged.

mod liveness;
mod loops;
mod path;
mod statements;
mod steps;

pub(super) use path::Path;
pub(super) use statements::Runner;

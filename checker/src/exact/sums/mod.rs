//! Works out the sums that a run has left, from the innermost to the outermost.
//!
//! | a sum over | rule |
//! |---|---|
//! | the outcomes of a draw | `draws` |
//! | the visits to a loop whose moments obey linear equations | `rounds`, by `closure`, `waits` and `elimination` |
//! | those of a walk between two ends | `walk` |
//! | those of a loop with two kinds of step | `lattice` |
//! | those of a loop that keeps a record, such as the highest draw | `layers` |
//! | those of a loop with two kinds of step, beyond a threshold | `tails` |
//!
//! They may all exchange sums and expectations, once `growth` has seen that every moment is finite.

mod closure;
pub(super) mod draws;
mod elimination;
mod expectation;
pub(super) mod growth;
mod lattice;
mod layers;
mod ranges;
mod rounds;
mod tails;
mod visits;
mod waits;
mod walk;

pub(super) use expectation::Sums;

//! Exact formulas: the rules by which the value of a program is derived as an identity.
//!
//! The program is `run` on symbols, which leaves a `trace` of nested sums: one over the outcomes of
//! each draw, and one over the visits to each loop. `sums` works those out from the inside. Each
//! step is an equation in the `algebra`, so the `solution` bounds the quantity from both sides.
//!
//! What takes a search comes from an [`Advisor`], and is verified here: how to describe the states of
//! a loop, and a formula for each of the `sequences` that come up. `docs/exact-rules.md` has the arguments.

mod advice;
pub mod algebra;
mod expressions;
mod pieces;
mod run;
mod sequences;
mod solution;
mod sums;
mod trace;
mod values;

pub use advice::{Advice, Advisor, Attempt, Objection, Plan, Replay, Site};
pub use pieces::{Piece, substituted, tidied};
pub use sequences::{Recurrence, Row, System};
pub use solution::{Approach, Part, Solution, domain, inputs};
pub use trace::{Edge, Term, Unfolding};
pub use values::{State, Values};

//! Templates: terms with unknown coefficients, whose span should hold a good bound.
//!
//! An invariant has one polynomial for each cell of a partition of the states. A shape says how rich
//! the cells and the polynomials are, and the outline of the unit says what they are made of.

mod basis;
mod cells;
mod cover;
mod invariant;
mod partition;
mod unknowns;

pub(crate) use cover::{cover, span};
pub(crate) use invariant::{Invariant, Refinements};
pub(crate) use unknowns::Unknowns;

//! Concrete states of a program: random runs, and the search for the number at one input.
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

pub mod chain;
pub mod compute;
mod float;
pub mod simulate;

pub use float::to_float;

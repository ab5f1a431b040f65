//! Concrete states of a program: random runs, and the value of an expression at a point.
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

pub mod simulate;

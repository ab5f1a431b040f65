//! From inequalities to constraint systems and SMT-LIB 2.
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

pub mod cases;
mod handelman;
pub mod polyhedron;
#[cfg(feature = "rewrite")]
pub mod rewrite;
pub mod smtlib;
pub mod system;
#[cfg(test)]
mod testing;

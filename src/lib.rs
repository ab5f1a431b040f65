//! Proved upper bounds on the expected result or cost of probabilistic programs.

pub mod simulate;

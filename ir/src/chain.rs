//! A finite Markov chain, written out state by state.

use crate::Rational;

/// For each state, the states that may come next with their chances. A state with none is an end.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Chain(pub Vec<Vec<(usize, Rational)>>);

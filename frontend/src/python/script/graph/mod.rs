//! All runs from a state as a finite Markov chain, and what flows through it.
//!
//! | file | job |
//! |---|---|
//! | `explore` | the states at which runs halt, and the edges between them |
//! | `flow` | the visits to each, and the moments and values of what is added on the way |

mod explore;
mod flow;

pub use explore::{End, Explorer, Graph, Policy, Stop};
pub use flow::Flow;

//! The public face of the library.
//!
//! Each type here wraps what the inner crates work with and shows only text and numbers, so that
//! those crates stay free to change. Nothing here prints, and whatever recurses over a program
//! does so inside `stack::deep`.

mod analysis;
mod analyzer;
mod bound;
mod bounds;
mod certificate;
mod computation;
mod computer;
mod diagnostics;
mod explain;
mod inputs;
mod listing;
mod machine;
mod number;
mod problem;
mod question;
mod refutation;
mod simulation;
pub mod solver;
mod source;
mod state;
mod table;
mod value;
mod warnings;
mod words;

pub use analysis::{Analysis, Outcome, Stats, Unknown};
pub use analyzer::Analyzer;
pub use bound::{Bound, Case};
pub use bounds::Bounds;
pub use certificate::{Certificate, CheckError};
pub use computation::{Chance, Computation};
pub use computer::{ComputeError, Computer, Headway};
pub use diagnostics::{Diagnostic, Diagnostics};
pub use explain::Annotation;
pub use inputs::{Inputs, InputsError};
pub use number::Number;
pub use problem::Problem;
pub use question::{Measure, Question};
pub use refutation::Refutation;
pub use simulation::{Estimate, Simulator};
pub use source::{Language, Source};
pub use value::Value;

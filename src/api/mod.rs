//! The public face of the library.
//!
//! Each type here wraps what the inner crates work with and shows only text and numbers, so that
//! those crates stay free to change. Nothing here prints, and whatever recurses over a program
//! does so inside [`stack::deep`].

mod analysis;
mod analyzer;
mod bound;
mod certificate;
mod diagnostics;
mod inputs;
mod problem;
mod question;
mod source;
mod stack;
mod value;

pub use analysis::{Analysis, Outcome, Stats, Unknown};
pub use analyzer::Analyzer;
pub use bound::Bound;
pub use certificate::{Certificate, CheckError};
pub use diagnostics::{Diagnostic, Diagnostics};
pub use inputs::{Inputs, InputsError};
pub use problem::Problem;
pub use question::{Measure, Question};
pub use source::{Language, Source};
pub use value::Value;

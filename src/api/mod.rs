//! What goes into the library and what comes out: programs, questions, bounds and numbers.
//!
//! Each type here wraps what the inner crates work with and shows only text and numbers, so that
//! those crates stay free to change. Nothing here prints, and whatever recurses over a program
//! does so inside `stack::deep`.

mod analysis;
mod bound;
mod bounds;
mod certificate;
mod clipping;
mod computation;
mod decimal;
mod diagnostics;
mod discards;
mod estimate;
mod explain;
pub(crate) mod formula;
mod headway;
mod inputs;
mod listing;
mod number;
mod printed;
mod probability;
mod problem;
mod quantity;
pub(crate) mod queries;
mod question;
mod refutation;
mod region;
mod shortfall;
pub mod solver;
mod source;
mod state;
mod value;
mod warnings;

pub(crate) use analysis::Objection;
pub use analysis::{Analysis, Outcome, Stats, Unknown};
pub use bound::{Bound, Case};
pub use bounds::Bounds;
pub use certificate::{Certificate, CheckError};
pub use computation::{Chance, Computation};
pub(crate) use computation::{SPARE_DIGITS, printed};
pub(crate) use decimal::{Decimal, Rounding};
pub use diagnostics::{Diagnostic, Diagnostics};
pub(crate) use discards::{ALL_DISCARDED, Kept};
pub use estimate::Estimate;
pub use explain::Annotation;
pub use headway::Headway;
pub use inputs::{Inputs, InputsError};
pub use number::Number;
pub(crate) use printed::Place;
pub use printed::Printed;
pub(crate) use probability::Vacuous;
pub use problem::Problem;
pub(crate) use quantity::{Choices, QUOTIENT_BY_ZERO, Quantity};
pub use question::{Measure, Question};
pub use refutation::Refutation;
pub use source::{Language, Source};
pub use value::Value;

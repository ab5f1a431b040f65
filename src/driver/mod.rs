//! Picks the engines for a question, runs them, and puts what they find together.
//!
//! An [`Analyzer`], a [`Computer`] and a [`Simulator`] hold settings. `engines` says when formulas and
//! when states are tried, and a [`Request`] goes all the way from a text to an answer. For Python,
//! `subject` says whether that is about a function or about what the file prints.

mod afresh;
mod amounts;
mod analyzer;
mod caveats;
mod checking;
mod computer;
mod conditions;
mod engines;
mod exactness;
mod formulas;
mod machine;
mod natural;
mod no_result;
mod prover;
mod refute;
mod request;
mod rivals;
mod script;
mod series;
mod simulator;
mod spots;
mod stopgap;
mod subject;
mod table;
mod words;

pub use amounts::{parse_digits, parse_reductions, parse_seconds, parse_size};
pub use analyzer::Analyzer;
pub use computer::{ComputeError, Computer};
pub use request::Request;
pub use simulator::Simulator;

//! A whole question and its whole answer, as the command, the Python package and the page have them.
//!
//! A [`Request`] reads a program, picks the engines, and gives an [`Answer`], whatever happens.
//! [`render`](crate::render) turns that into prose, JSON or a picture.
//!
//! ```
//! use std::time::Duration;
//! use meanwhile::ask::Request;
//! use meanwhile::solver::Budget;
//! use meanwhile::{Analyzer, Question, Source, render};
//!
//! let source = Source::new("die.pw", "def roll(n): return Uniform(1, n)");
//! let answer = Request::new(Question::new().assume("n >= 1"))
//!     .at("n=20".parse()?)
//!     .budget(Budget::unlimited().within(Duration::from_secs(60)))
//!     .analyze(&source, Analyzer::new());
//!
//! assert_eq!(answer.value().unwrap().to_string(), "21/2");
//! assert!(render::text(&answer).ends_with("At n = 20 that is 21/2 (or 10.5).\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use crate::answer::{Answer, Failure, Point, Range, Shortfall};
pub use crate::api::formula::{Formula, Operator};
pub use crate::api::queries::Queries;
pub use crate::driver::{Request, parse_digits, parse_reductions, parse_seconds, parse_size};

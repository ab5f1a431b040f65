//! Proves the expected result or cost of a probabilistic program.
//!
//! A [`Source`] and a [`Question`] make a [`Problem`]. Its [`Analysis`] holds a [`Bound`], which an
//! exact checker has accepted, or says why it has none. The library prints nothing, and starts no
//! process unless it is given an outside solver.
//!
//! ```
//! use meanwhile::{Inputs, Problem, Question, Source};
//!
//! let text = "
//!     def balls(n):
//!       var b := 0
//!       if (n > 0) {
//!         b := balls(n - 1)
//!         if (Bernoulli(1/5)) { b := b + 1 }
//!       }
//!       return b";
//! let problem = Problem::read(&Source::new("balls.pw", text), &Question::new())?;
//! let analysis = problem.analyze()?;
//!
//! let bound = analysis.bound().expect("the search finds one");
//! assert_eq!(bound.text(), "1/5*max(n, 0)");
//! assert_eq!(bound.evaluate(&Inputs::new().with("n", 12))?.to_string(), "12/5");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | see |
//! |---|---|
//! | read a file | [`Source::open`] |
//! | ask for a cost, a probability or a given bound | [`Question`] |
//! | set a time limit or a solver | [`Analyzer`] |
//! | learn why a bound holds | [`Bound::explain`] |
//! | store a proof, and check it later | [`Certificate`] |
//! | get the number at one input, or a distribution | [`Computer`] |
//! | compare with random runs | [`Simulator`] |
//! | get a whole answer as the command gives it, or cancel the work | [`ask`], [`render`] |
//! | get the numbers that a Python script prints | [`Printed`] |
//! | supply a solver | [`solver`] |

// So that `cli` can call the library by its name. It also uses a few parts that are not public.
extern crate self as meanwhile;

mod answer;
mod api;
pub mod ask;
mod cli;
mod driver;
mod present;
pub mod render;
mod stack;

pub use api::*;
pub use cli::run_command;
pub use driver::{Analyzer, ComputeError, Computer, Simulator};
pub use meanwhile_ir::Rational;

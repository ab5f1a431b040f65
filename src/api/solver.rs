//! Solvers of constraint systems: those that come with the library, and how to supply your own.
//!
//! The search turns each template into a [`System`] and hands it to a [`Solver`]. [`Builtin`]
//! needs nothing installed. A [`Registry`] makes SMT solvers by name, alone or as a [`Portfolio`]
//! that races them, and [`Dump`] writes down what any solver is asked.
//!
//! A solver's answer is only a claim. A wrong one can cost tightness, and never soundness.
//!
//! ```
//! use meanwhile::solver::{Answer, Budget, Builtin, Fault, Solver, System};
//! use meanwhile::{Analyzer, Problem, Question, Source};
//!
//! /// Counts the unknowns, and leaves the solving to the built-in solver.
//! struct Counting(usize);
//!
//! impl Solver for Counting {
//!     fn name(&self) -> &str {
//!         "counting"
//!     }
//!
//!     fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
//!         self.0 += system.unknowns.len();
//!         Builtin::default().solve(system, budget)
//!     }
//! }
//!
//! let source = Source::new("wait.pw", "def wait(): while (Bernoulli(1/2)) { tick(1) }");
//! let mut solver = Counting(0);
//! let problem = Problem::read(&source, &Question::new())?;
//! let analysis = Analyzer::new().solver(&mut solver).analyze(&problem)?;
//! assert!(analysis.bound().is_some() && solver.0 > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use meanwhile_backends::system::{Constraint, Group, System, Unknown};
pub use meanwhile_ir::{Budget, Stop};
pub use meanwhile_solvers::{
    Answer, Builtin, Conclusion, ConfigError, Dump, Fault, Portfolio, Probe, Registry,
    SelectionError, Solver, Support, Usage, end_solvers_on_signals,
};

//! Runs a state until it halts: at a draw, at a loop of trials, or at its end.
//!
//! An instruction that needs a draw, or a module of the library, interrupts itself before it has
//! changed anything, and is run again once that is there. So nothing of a run lives on Rust's stack.
//! Each file uses only those above it.
//!
//! | file | job |
//! |---|---|
//! | `counters` | which results of a `+=` are kept out of the state |
//! | `context` | what all runs of a script share, and the ways in which an instruction is interrupted |
//! | `numbers`, `text` | operations on numbers of all sorts, and on strings |
//! | `lookup` | modules, classes and attributes |
//! | `collections` | equality, indices and keys |
//! | `operators` | Python's operators on any values |
//! | `draws`, `printing`, `samples`, `primitives` | what the library is written on |
//! | `calls` | arguments to a frame |
//! | `skip` | goes past a statement that is not read |
//! | `step` | one arm for each instruction |

mod calls;
mod collections;
mod context;
mod counters;
mod draws;
mod lookup;
mod numbers;
mod operators;
mod primitives;
mod printing;
mod samples;
mod skip;
mod step;
mod text;

pub use collections::{hide, list_length, range};
pub use context::{Context, Halt, Head, Kept, Line, Machine, Odds, Part, Sampling, Shown, Trial};
pub use lookup::of_module;
pub use printing::OTHER_VALUE;
pub use samples::sample;
pub use skip::{Scope, cell_of, outermost_loop, skip, value_of};
pub use step::{first_state, run};
pub use text::ELISION;

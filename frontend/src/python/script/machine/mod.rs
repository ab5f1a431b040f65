//! Runs a state until it halts: at a draw, at a loop of trials, or at its end.
//!
//! An instruction that needs a draw, or a module of the library, interrupts itself before it has
//! changed anything, and is run again once that is there. So nothing of a run lives on Rust's stack.
//! Each file uses only those above it.
//!
//! | file | job |
//! |---|---|
//! | `lines`, `trial`, `counters` | what is printed, the loop of trials at hand, and which results of a `+=` are kept out of the state |
//! | `context` | what all runs of a script share, and the ways in which an instruction is interrupted |
//! | `unknowns`, `reals`, `numbers`, `functions` | operations on numbers of all sorts |
//! | `text`, `lookup` | strings; modules, classes and attributes |
//! | `histories`, `collections`, `operators`, `items` | lists, equality and keys; Python's operators on any values |
//! | `draws`, `printing`, `samples`, `primitives` | what the library is written on |
//! | `calls` | arguments to a frame |
//! | `loss`, `skip` | goes past a statement that is not read |
//! | `frames`, `making`, `loops`, `step` | one arm for each instruction |

mod calls;
mod collections;
mod context;
mod counters;
mod draws;
mod frames;
mod functions;
mod histories;
mod items;
mod lines;
mod lookup;
mod loops;
mod loss;
mod making;
mod numbers;
mod operators;
mod primitives;
mod printing;
mod reals;
mod samples;
mod skip;
mod step;
mod text;
mod trial;
mod unknowns;

pub use collections::{hide, list_length, range};
pub use context::{Context, Halt, Machine, Odds, Sampling};
pub use lines::{Line, Part, Shown};
pub use lookup::of_module;
pub use printing::{EXCEPTION, OTHER_VALUE, STAND_IN};
pub use samples::sample;
pub use skip::{announce_the_rest, cell_of, outermost_loop, skip, value_of};
pub use step::{first_state, run};
pub use text::ELISION;
pub use trial::{Head, Kept, Trial};

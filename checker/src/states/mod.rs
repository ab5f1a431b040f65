//! Proofs by states: the number at one input. `docs/states.md` argues the rules.
//!
//! | step | gives | the search decides |
//! |---|---|---|
//! | `code` compiles the task, and `machine` steps through it | a [`Graph`] | which states to step from |
//! | `equations` says what each state is worth | [`Equations`] | which [`Rest`]s enclose the open states |
//! | `ledger` encloses their least solution | a [`Ledger`] | the order, the arithmetic, and guesses for cycles |
//! | `answer` puts the quantity together | [`Computed`] | |
//!
//! `order`, `describe` and `guesses` serve the search and the stored certificates, and are not trusted.

mod answer;
mod arrivals;
mod attract;
mod code;
pub(crate) mod cover;
mod describe;
mod draw;
mod equations;
mod exits;
mod graph;
mod guesses;
mod label;
mod ledger;
mod machine;
mod memory;
pub mod numbers;
mod order;
mod rest;
mod stepper;
mod system;
mod table;
mod weights;

pub use answer::Computed;
pub use attract::attract;
pub use code::{Ending, Goal, Inputs, MOST_BITS, Pc, Unfit};
pub use cover::points;
pub use describe::Scribe;
pub use equations::Equations;
pub use exits::State;
pub use graph::{Director, Edge, Graph, Sequel};
pub use guesses::Guesses;
pub use label::Label;
pub use ledger::{Flaw, Ledger, Status};
pub use machine::Halt;
pub use order::each_component;
pub use rest::{Aspect, Rest};
pub use system::{Factor, Name, Part, System, Term, Unknown};

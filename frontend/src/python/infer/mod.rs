//! The second stage: a type for each expression. It knows nothing of storage.
//!
//! A function is analysed as an *instance* for the types that it is called with, and a call whose
//! arguments may have several types has a case for each (Agesen's Cartesian product algorithm). Types
//! only grow, and an instance is analysed again when one that it has read does. A type may be a single
//! constant, so a branch that such a test rules out is not read.
//!
//! | file | job |
//! |---|---|
//! | `types`, `cells`, `instances` | types, where they are kept, and what is found for each function |
//! | `fault` | why an operation has no type |
//! | `numbers`, `labels`, `primitives`, `questions` | the types of the operations that the library is written in |
//! | `signature` | which argument goes to which parameter |
//! | `escapes` | the inner functions that outlive the variables which they use |
//! | `solver`, `walk`, `calls` | the analysis |
//! | `inputs`, `caveats` | what the entry's parameters are, and which of the module's values are no constants |

mod calls;
mod caveats;
mod cells;
mod escapes;
mod fault;
mod inputs;
mod instances;
mod labels;
mod numbers;
mod primitives;
mod questions;
mod signature;
mod solver;
mod types;
mod walk;

pub use caveats::caveat;
pub use cells::Cells;
pub use inputs::{Input, Sort, Typed, infer};
pub use instances::{Call, GlobalId, Instance, InstanceId, Source, Target};
pub use labels::Outcome;
pub use numbers::{Arithmetic, BOOL, FLOATS, FRACTION, INT, NUMPY_BOOL, NUMPY_INT, Operator};
pub use primitives::Operation;
pub use solver::Solver;
pub use types::{Atom, Cell, Labels, Ty};

//! From the syntax tree to the typed program: names, types and the order of effects.
//!
//! One walk resolves names and checks types, and leaves the shape of the statements to
//! [`build`](crate::build). Each file uses only those below it in this table.
//!
//! | file | knows |
//! |---|---|
//! | `items`, `formulas` | a whole file, with its declarations and procedures; a formula about one |
//! | `statements` | the body of a procedure, and the numbers of its statements |
//! | `places` | assignments, stores and new arrays |
//! | `expressions` | expressions and conditions, with their calls, draws and loads |
//! | `names`, `distributions` | what a name stands for; what the arguments of a draw must be |
//! | `functions` | the built-in functions |
//! | `types` | integers and rationals |

mod distributions;
mod expressions;
mod formulas;
mod functions;
mod items;
mod names;
mod places;
mod statements;
mod types;

pub use formulas::Vocabulary;
pub use items::{Lowered, lower_file};
pub use names::Definitions;

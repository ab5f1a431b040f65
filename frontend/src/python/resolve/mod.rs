//! The first stage: what each name means at each place. It knows nothing of values.
//!
//! | file | job |
//! |---|---|
//! | `bindings` | what the module binds each name to, statement by statement |
//! | `import_time`, `changes` | what else an import of the module may do to those |
//! | `built_in`, `undefined` | the names that need no import, and those that nothing defines |
//! | `annotations` | which annotations are plainly types |
//! | `variables`, `scopes` | the variables of a function, and which of them a name means |
//! | `desugar`, `tree` | each function in a small core language |
//! | `closures` | inner functions that carry the variables around them |
//! | `module`, `library` | all functions of the file, and those of the library's table |

mod annotations;
mod bindings;
mod built_in;
mod changes;
mod closures;
mod desugar;
mod import_time;
mod library;
mod module;
mod print;
mod scopes;
mod tree;
mod undefined;
mod variables;

pub use bindings::{Bindings, Meaning, exports, imports};
pub use built_in::is_built_in;
pub use changes::{COPIES, Exposure, LOOKS, changes, changes_parameter, is_listed};
pub use library::{Row, library};
pub use module::{Global, Module, Time};
pub use tree::{
    Argument, Constant, Default, Expr, Form, Function, Parameter, Passing, Slot, Stmt, Variable,
};
pub use undefined::{import_for_draws, undefined_callees};

//! From a script's statements to instructions for a stack machine. It knows nothing of values.
//!
//! | file | job |
//! |---|---|
//! | `instructions` | what a function becomes |
//! | `liveness` | which variables may still be read |
//! | `unit` | the functions that are being written, and what a name means in them |
//! | `habits` | what the text suggests: which calls only look, which loops only count, what a `print` shows |
//! | `inputs` | the names that `--at` gives a value |
//! | `compiler` | statements and expressions, which contain one another |
//! | `file` | a whole script, or a module of the library |

mod compiler;
mod file;
mod habits;
mod inputs;
mod instructions;
mod liveness;
mod unit;

pub use file::{Program, compile_module, compile_script};
pub use instructions::{
    CAPTURED, Code, Comparison, Extent, GENERATOR, Instruction, Literal, Name, Operator,
    PARAMETERS, Variable,
};
pub use liveness::is_live;

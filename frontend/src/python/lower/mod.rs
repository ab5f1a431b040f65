//! The third stage: the high-level program, in one pass. It knows nothing of storage or symmetry.
//!
//! A function of the user's becomes a procedure. The library's code, a generator and a function that
//! uses the variables of another stand in the place of their call.
//!
//! | file | job |
//! |---|---|
//! | `layout` | the high-level type of each of Python's, and conversions between them |
//! | `arithmetic`, `operations` | Python's arithmetic, and the other primitives |
//! | `body` | statements, expressions and calls |
//! | `program` | the top-level code and the procedures |

mod arithmetic;
mod body;
mod layout;
mod operations;
mod program;

pub use program::lower;

//! What the text of a Python file says, before any of it is given a meaning.
//!
//! | file | finds |
//! |---|---|
//! | `parse` | the syntax tree, and the parts of it that have errors |
//! | `literal` | the exact value of a number |
//! | `names` | the names that a piece of text binds and mentions |
//! | `module` | what the module binds each name to, and what else may change it |
//! | `variables` | the variables of a function |

pub mod literal;
pub mod module;
pub mod names;
pub mod parse;
pub mod variables;

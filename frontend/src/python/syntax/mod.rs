//! What the text of a Python file says, before any of it is given a meaning.

pub mod edits;
pub mod literal;
pub mod names;
pub mod parse;
pub mod python2;
pub mod script;
mod version;

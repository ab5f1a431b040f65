//! What the reader knows of a Python program's values. Nothing here emits a statement.

pub mod knowledge;
pub mod shape;
pub mod term;
pub mod traits;
pub mod value;

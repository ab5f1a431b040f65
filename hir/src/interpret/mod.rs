//! The reference interpreter, which defines what a high-level program means.
//!
//! It is plain and slow. Each pass is tested by comparing the [`distribution`] of a program before
//! and after it, and the simplifier uses it to work out statements whose inputs are constant.

mod draws;
mod machine;
mod runs;
mod value;

pub use machine::{Machine, World};
pub use runs::{Outcome, distribution};
pub use value::Halt;

//! A solution as an expression that a person would write.
//!
//! A form is one fraction, multiplied out. `ways` lists other ways to write it, with the help of
//! `products`, and egg picks the shortest. `cases` puts the brackets in front. None of this is
//! trusted: the checker compares the text with the solution.

mod build;
mod cases;
mod products;
mod ways;

pub(super) use cases::expression;

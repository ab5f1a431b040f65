//! The building blocks of a typed program, which know no syntax.
//!
//! A reader walks its own tree and tells a [`Builder`] what it finds. An expression with effects
//! emits them as statements and gives back the pure rest. After an error the walk goes on with a
//! [stand-in](terms::stand_in), so as to find more errors; the program is then thrown away.
//!
//! Each file uses only those below it in this table.
//!
//! | file | builds |
//! |---|---|
//! | `loops` | loops, with `break` and `continue` |
//! | `arrays` | arrays, loads and stores |
//! | `test` | branches on conditions that have effects |
//! | `guards`, `draws` | divisions and powers, with the stop of a run where they are invalid; draws |
//! | `builder` | variables, calls, and the block at hand |
//! | `fold` | expressions and conditions, with their constants worked out |
//! | `report` | errors and warnings, and the limits on growth |
//! | `terms` | small operations on expressions |

mod arrays;
mod builder;
pub mod draws;
pub mod fold;
pub mod guards;
mod loops;
mod report;
pub mod terms;
mod test;

pub use arrays::{Arrays, Elements};
pub use builder::{Builder, number_statements};
pub use loops::Loops;
pub use report::Report;
pub use test::Test;

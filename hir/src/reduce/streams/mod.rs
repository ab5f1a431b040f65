//! A list that is made and then walked in order need not be stored.
//!
//! | file | job |
//! |---|---|
//! | `walk` | finds a loop that goes through a list in order |
//! | `fusion` | moves the rounds of such loops to where the elements are made |
//! | `deferral` | moves the making of each element to the round that uses it |

mod deferral;
mod fusion;
mod walk;

pub use deferral::defer;
pub use fusion::fuse;

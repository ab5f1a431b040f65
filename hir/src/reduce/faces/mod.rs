//! Goes through the faces of a pool, and draws how many show each (Liu, "Icepool", AIIDE 2022).
//!
//! | file | job |
//! |---|---|
//! | `pool` | finds a loop of like draws whose rounds commute, and writes it face by face |
//! | `law`, `tail` | find the chance of each face, also where there is no last one |
//! | `sorted` | makes a sorted list of a pool without sorting |

mod law;
mod pool;
mod sorted;
mod tail;

pub use pool::{of_row, of_urn};
pub use sorted::{Pace, of_list};

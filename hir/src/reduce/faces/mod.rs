//! Goes through the faces of a pool, and draws how many show each (Liu, "Icepool", AIIDE 2022).
//!
//! | file | job |
//! |---|---|
//! | `pool` | finds a loop of like draws whose rounds commute, and writes it face by face |
//! | `law` | has the chance of each face, and draws how many show one |
//! | `member`, `tail` | find those chances, also where there is no last face |
//! | `sorted` | makes a sorted list of a pool without sorting |
//! | `hands` | deals several pools from one deck |

mod hands;
mod law;
mod member;
mod pool;
mod sorted;
mod tail;

pub use hands::of_urn;
pub use pool::of_row;
pub use sorted::{Pace, of_list};

//! What can be known of a program without running it. Nothing here changes one.
//!
//! | file | finds |
//! |---|---|
//! | `outline` | where each statement stands in the text |
//! | `flow` | what may hold at a statement, for any forward analysis |
//! | `liveness` | the variables whose values may yet be read |
//! | `ranges` | an interval for each variable |
//! | `lengths` | the lists whose lengths are constants |
//! | `order`, `commute` | the collections whose order is seen, and the loops whose rounds can come in any |
//! | `opaque` | the values that are only moved and compared |
//! | `scalarset` | the lists whose cells are interchangeable |
//! | `additive` | the variables that only add to the result |

pub mod additive;
pub mod commute;
pub mod flow;
pub mod lengths;
pub mod liveness;
pub mod opaque;
pub mod order;
pub mod outline;
pub mod ranges;
pub mod scalarset;

//! A loop of trials, at the cost of one round.
//!
//! | file | job |
//! |---|---|
//! | `plan` | the role of each place that a round changes |
//! | `round` | what one round adds to each total and each list, and what it hands on |
//! | `after` | the state after all rounds |
//! | `attempt` | finds a plan that holds, or why there is none |

mod after;
mod attempt;
mod plan;
mod round;

pub use attempt::pass_loop;

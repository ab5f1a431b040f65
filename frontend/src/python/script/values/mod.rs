//! What a script computes with. It knows nothing of how instructions are run.
//!
//! | file | job |
//! |---|---|
//! | `interval` | enclosures of real numbers |
//! | `noise`, `figure` | a number that depends on the trials, known by its mean or its limit |
//! | `total` | a number that is only added to, and so is kept out of the state |
//! | `value`, `heap` | values, and the objects that they refer to |
//! | `state` | all that a run has at one moment |
//! | `canonical` | one spelling for equal states |

mod canonical;
mod figure;
mod heap;
mod interval;
mod noise;
mod state;
mod total;
mod value;

pub use canonical::{Copier, Shifts, canonicalize, collect_garbage};
pub use figure::{Figure, Kind, Snag};
pub use heap::{Heap, Law, Object, Order, Shape, Shares};
pub use interval::{Interval, from_float, to_float};
pub use noise::{Noise, Spread};
pub use state::{Frame, State};
pub use total::{Symbol, Terms, Total};
pub use value::{Blame, Doubt, Form, Holder, Id, Place, Reach, Value};

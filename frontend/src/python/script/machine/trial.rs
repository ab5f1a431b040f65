//! What the machine knows of the loop of trials whose round it runs.

use std::rc::Rc;

use crate::python::script::code::Code;
use crate::python::script::values::{Blame, Holder, Id, Place, Value};

/// The loop of trials whose round is being run.
pub struct Trial {
    pub head: Head,
    pub rounds: i64,
    /// Whether its variable goes 0, 1, 2 and so on, and so can be an index into a sample.
    pub is_index: bool,
    /// Whether the script may tell a total that has become a float from one that has not.
    pub may_ask_types: bool,
    /// The code of each frame where a round starts, and the instruction that it is at.
    pub positions: Vec<(Rc<Code>, usize)>,
    /// The depth of the innermost of those that is no generator.
    pub floor: usize,
    /// What each kept total stands for, and the holder of its place.
    pub kept: Vec<Kept>,
    pub homes: Vec<Holder>,
    /// Why statements that change something were skipped.
    pub blamed: Vec<Blame>,
    /// The earlier loops whose samples it reads.
    pub lineage: Vec<usize>,
    /// Whether the loop's variable is used for more than printing.
    pub uses_round: bool,
    /// The most rounds of a loop inside it.
    pub inner_rounds: i64,
}

/// A total that outlasts the rounds.
#[derive(Debug, Clone, PartialEq)]
pub struct Kept {
    pub place: Place,
    /// The key, if the place is a dict that gets it from the trials.
    pub key: Option<Value>,
}

/// Where a round starts and ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Head {
    /// Where this iterator over a range is asked for its next element, by whichever loop.
    Cursor(Id),
    /// At the test of a `while`, by the depth of its frame and its slot.
    Test(usize, usize),
}

impl Trial {
    /// The most rounds of a loop that may be one over settings.
    pub const MOST_SETTINGS: i64 = 1_000;

    /// The number of a kept total.
    pub fn keep(&mut self, kept: Kept) -> usize {
        self.kept.iter().position(|own| *own == kept).unwrap_or_else(|| {
            self.homes.push(kept.place.holder);
            self.kept.push(kept);
            self.kept.len() - 1
        })
    }

    /// Whether the trials are rather the rounds of a loop inside it.
    pub fn is_over_settings(&self) -> bool {
        let is_nested = self.inner_rounds > 5 * Self::MOST_SETTINGS
            || (self.uses_round && self.inner_rounds >= self.rounds);
        is_nested && self.rounds <= Self::MOST_SETTINGS
    }
}

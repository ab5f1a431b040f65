//! All that a run has at one moment. A copy of it is a run of its own.

use std::rc::Rc;

use meanwhile_ir::Span;

use super::heap::Heap;
use super::total::Symbol;
use super::value::{Holder, Id, Value};
use crate::python::script::code::Code;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The last one runs.
    pub frames: Vec<Frame>,
    pub heap: Heap,
    pub marks: Marks,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub code: Rc<Code>,
    /// The instruction that comes next.
    pub next: usize,
    pub slots: Vec<Value>,
}

/// What the machine notes about a run, or about the round at hand.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Marks {
    pub has_drawn: bool,
    /// Whether it has taken a way that is only sure once there are enough trials.
    pub is_limit: bool,
    /// Whether it has skipped a statement that may print.
    pub has_skipped: bool,
    /// The counters that it has started, in rising order.
    pub counters: Vec<Symbol>,
    /// How often each `print` has been reached.
    pub printed: Vec<(u64, usize)>,
    /// Whether the round has begun.
    pub is_in_round: bool,
    /// The outcome that the round has drawn for the samples of an earlier loop, with their lineage.
    pub rows: Vec<(Vec<usize>, usize)>,
    /// A sample with objects in it, and this round's own copy of its row.
    pub specimens: Value,
    /// The keys that an open dict has been found to lack.
    pub absent: Vec<(Id, Value)>,
    /// After a round of a `while` loop, the difference of the sides of its test.
    pub gap: Value,
}

impl State {
    pub fn top(&self) -> &Frame {
        self.frames.last().expect("a run has a frame")
    }

    pub fn top_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a run has a frame")
    }

    /// Each frame with the instruction that it is at, from the one that runs outwards.
    pub fn positions(&self) -> impl Iterator<Item = (&Frame, usize)> {
        // A frame that waits is already past its call.
        let waits = |depth| usize::from(depth > 0);
        self.frames
            .iter()
            .rev()
            .enumerate()
            .map(move |(depth, frame)| (frame, frame.next.saturating_sub(waits(depth))))
    }

    /// The same for the frames of the user's code.
    pub fn users_positions(&self) -> impl Iterator<Item = (&Frame, usize)> {
        self.positions().filter(|(frame, _)| !frame.code.is_library)
    }

    /// Whether the user's instruction at hand only looks at what it reads.
    pub fn only_looks(&self) -> bool {
        self.users_positions().next().is_some_and(|(frame, at)| frame.code.notes[at].only_looks)
    }

    /// Whether it is in a loop whose rounds differ only by chance.
    pub fn is_in_counting_loop(&self) -> bool {
        self.users_positions().any(|(frame, at)| frame.code.around(at).any(|own| own.only_counts))
    }

    /// The place in the script that it is at.
    pub fn span(&self) -> Span {
        self.users_positions()
            .next()
            .map(|(frame, at)| frame.code.notes[at].span)
            .unwrap_or_default()
    }

    pub fn slots(&self, holder: Holder) -> &[Value] {
        match holder {
            Holder::Frame(depth) => &self.frames[depth].slots,
            Holder::Object(id) => &self.heap.get(id).slots,
        }
    }

    pub fn slots_mut(&mut self, holder: Holder) -> &mut Vec<Value> {
        match holder {
            Holder::Frame(depth) => &mut self.frames[depth].slots,
            Holder::Object(id) => &mut self.heap.get_mut(id).slots,
        }
    }

    /// The slots that a copy of it has to copy.
    pub fn size(&self) -> usize {
        self.heap.size() + self.frames.iter().map(|frame| 4 + frame.slots.len()).sum::<usize>()
    }
}

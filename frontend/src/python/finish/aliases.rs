//! Checks that a copy of a list can stand for the list itself.
//!
//! An assignment copies where Python makes a second name. The two are twins until one is made anew.
//! A change to a list makes its twins stale, and a program that may use a stale list is refused.
//!
//! The reader leaves each event in the program as a `Tick` with its number. Python has no ticks.

use std::collections::{BTreeSet, HashMap};

use meanwhile_ir::{Block, Span, StmtKind};

use crate::python::model::term::small;
use crate::python::model::value::ListId;

#[derive(Clone, Copy)]
pub enum Event {
    Made(ListId),
    /// The first has been made a copy that stands for the second.
    Twins(ListId, ListId),
    Change(ListId),
    Use(ListId),
}

/// What may hold at a point, which is nothing where no run gets.
#[derive(Clone, Default, PartialEq)]
struct State {
    /// Each pair, both ways round.
    twins: BTreeSet<(ListId, ListId)>,
    stale: BTreeSet<ListId>,
}

struct Walk<'e> {
    events: &'e [Event],
    /// Whether other procedures may change a list, so that its twins cannot be followed.
    is_shared: &'e dyn Fn(ListId) -> bool,
    /// What holds at the head of each loop. It only grows, so inner loops need not start again.
    heads: HashMap<*const Block, State>,
    /// What holds at the `break`s of the innermost loop.
    broken: State,
    found: Option<(Span, ListId)>,
}

/// The first use of a list that may be stale.
pub fn misuse(
    body: &Block,
    events: &[Event],
    is_shared: &dyn Fn(ListId) -> bool,
) -> Option<(Span, ListId)> {
    let mut walk =
        Walk { events, is_shared, heads: HashMap::new(), broken: State::default(), found: None };
    if !events.is_empty() {
        walk.block(body, State::default());
    }
    walk.found
}

impl State {
    fn join(&mut self, other: Self) {
        self.twins.extend(other.twins);
        self.stale.extend(other.stale);
    }

    fn twins_of(&self, list: ListId) -> Vec<ListId> {
        self.twins
            .range((list, ListId(0))..=(list, ListId(usize::MAX)))
            .map(|(_, twin)| *twin)
            .collect()
    }
}

impl Walk<'_> {
    fn block(&mut self, block: &Block, mut state: State) -> State {
        for stmt in &block.statements {
            match &stmt.kind {
                StmtKind::Tick(number) => {
                    let event = small(number).and_then(|number| self.events.get(number as usize));
                    event.into_iter().for_each(|event| self.event(*event, stmt.span, &mut state));
                }
                StmtKind::Branch(_, first, second) => {
                    let other = self.block(second, state.clone());
                    state = self.block(first, state);
                    state.join(other);
                }
                StmtKind::Loop(body) => state = self.repeat(body, state),
                StmtKind::Break => self.broken.join(std::mem::take(&mut state)),
                StmtKind::Return(_) | StmtKind::Abort(_) => state = State::default(),
                _ => {}
            }
        }
        state
    }

    fn repeat(&mut self, body: &Block, mut head: State) -> State {
        let outer = std::mem::take(&mut self.broken);
        head.join(self.heads.remove(&std::ptr::from_ref(body)).unwrap_or_default());
        loop {
            let mut next = self.block(body, head.clone());
            next.join(head.clone());
            if std::mem::replace(&mut head, next) == head {
                break;
            }
        }
        self.heads.insert(body, head);
        std::mem::replace(&mut self.broken, outer)
    }

    fn event(&mut self, event: Event, span: Span, state: &mut State) {
        match event {
            Event::Made(list) => {
                state.twins.retain(|(a, b)| *a != list && *b != list);
                state.stale.remove(&list);
            }
            Event::Twins(copy, original) => {
                if let Some(list) =
                    [copy, original].into_iter().find(|list| (self.is_shared)(*list))
                {
                    self.found.get_or_insert((span, list));
                }
                for twin in state
                    .twins_of(original)
                    .into_iter()
                    .chain([original])
                    .filter(|twin| *twin != copy)
                {
                    state.twins.extend([(copy, twin), (twin, copy)]);
                }
            }
            Event::Change(list) => state.stale.extend(state.twins_of(list)),
            Event::Use(list) if state.stale.contains(&list) => {
                _ = self.found.get_or_insert((span, list))
            }
            Event::Use(_) => {}
        }
    }
}

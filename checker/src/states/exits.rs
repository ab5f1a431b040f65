//! Which exits the states inside summarised calls can reach, as far as they are explored.
//!
//! An exit spreads backwards along the paths. When it gets to a callee's first state, each caller
//! has one more way to go on. This is the tabulation of Reps, Horwitz and Sagiv (POPL 1995).

use rustc_hash::{FxHashMap, FxHashSet};

/// A state: its number in the order in which they were found.
pub type State = u32;

#[derive(Debug, Default)]
pub struct Exits {
    /// The states inside summarised calls.
    inner: FxHashMap<State, Inner>,
    /// The pairs of a state and an exit that it reaches, and those of them that are yet to spread.
    reaches: FxHashSet<(State, State)>,
    fresh: Vec<(State, State)>,
    /// The pairs of a call and an exit of its callee for which the caller's next state is not known.
    unresumed: Vec<(State, State)>,
    /// For each call, the first state of its callee, and each exit with the caller's next state.
    calls: FxHashMap<State, (State, Vec<(State, State)>)>,
    links: usize,
}

#[derive(Debug, Default)]
struct Inner {
    /// The exits that have spread from here.
    exits: Vec<State>,
    /// The states that lead here, and the calls that start here.
    before: Vec<State>,
    callers: Vec<State>,
}

impl Exits {
    pub fn is_inner(&self, state: State) -> bool {
        !self.inner.is_empty() && self.inner.contains_key(&state)
    }

    pub fn reaches(&self, state: State, exit: State) -> bool {
        self.reaches.contains(&(state, exit))
    }

    /// The first state of the callee, and each of its exits with the state that follows it.
    pub fn of_call(&self, call: State) -> Option<(State, &[(State, State)])> {
        self.calls.get(&call).map(|(entry, returns)| (*entry, &returns[..]))
    }

    /// Whether nothing is left to spread. Until then a call may lack some of its exits.
    pub fn is_closed(&self) -> bool {
        self.fresh.is_empty() && self.unresumed.is_empty()
    }

    pub fn memory(&self) -> usize {
        128 * (self.inner.len() + self.calls.len()) + 32 * self.reaches.len() + 12 * self.links
    }

    pub fn add_call(&mut self, call: State, entry: State) {
        self.calls.insert(call, (entry, Vec::new()));
        let inner = self.inner.entry(entry).or_default();
        inner.callers.push(call);
        self.unresumed.extend(inner.exits.iter().map(|exit| (call, *exit)));
    }

    /// Records the state that follows [`Self::next_unresumed`].
    pub fn add_return(&mut self, next: State) {
        let Some((call, exit)) = self.unresumed.pop() else { return };
        self.links += 1;
        self.calls.get_mut(&call).expect("it was added first").1.push((exit, next));
    }

    /// Records a path from an inner state to one that is no exit, and gives the work that took.
    pub fn add_path(&mut self, from: State, to: State) -> usize {
        self.links += 1;
        let inner = self.inner.entry(to).or_default();
        inner.before.push(from);
        let exits = inner.exits.clone();
        exits.iter().for_each(|exit| self.add_exit(from, *exit));
        exits.len()
    }

    pub fn add_exit(&mut self, state: State, exit: State) {
        if self.reaches.insert((state, exit)) {
            self.fresh.push((state, exit));
        }
    }

    /// A call and an exit whose next state must now be [added](Self::add_return).
    pub fn next_unresumed(&self) -> Option<(State, State)> {
        self.unresumed.last().copied()
    }

    /// Spreads one exit one step backwards, if there is one, and gives the work that took.
    pub fn spread(&mut self) -> usize {
        let Some((state, exit)) = self.fresh.pop() else { return 0 };
        let inner = self.inner.get_mut(&state).expect("only inner states have exits");
        inner.exits.push(exit);
        self.unresumed.extend(inner.callers.iter().map(|call| (*call, exit)));
        let before = inner.before.clone();
        before.iter().for_each(|from| self.add_exit(*from, exit));
        1 + before.len()
    }
}

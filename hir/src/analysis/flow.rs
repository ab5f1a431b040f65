//! Forward data flow: what may hold at each statement, on some path through the text.

use std::collections::HashMap;

use crate::program::{Action, Label, Stmt, Var, each_stmt};

/// What tells a statement from all others, as long as its block is not changed.
pub type Key = *const Stmt;

/// An analysis, which is told of each statement until what it knows no longer grows.
///
/// It is told of an [`Action::If`] at its test, and of an [`Action::Each`] before each round and
/// before the end.
pub trait Flow {
    type State: Clone + PartialEq;

    /// Adds what may hold on another path.
    fn join(state: &mut Self::State, other: Self::State);

    /// Follows a statement, but not the blocks in it.
    fn step(&mut self, stmt: &Stmt, state: &mut Self::State);

    /// Drops what is known of a variable that no later statement mentions. This only saves work.
    fn forget(&mut self, var: Var, state: &mut Self::State);
}

/// Follows a procedure's body. The last call of [`Flow::step`] for a statement has all that may
/// hold there. Only variables that are `is_private` to the body are forgotten.
pub fn follow<F: Flow>(
    flow: &mut F,
    body: &[Stmt],
    start: F::State,
    is_private: impl Fn(Var) -> bool,
) {
    let mut totals = HashMap::<Var, usize>::new();
    each_stmt(body, &mut |stmt| stmt.each_var(&mut |var| *totals.entry(var).or_default() += 1));
    totals.retain(|var, _| is_private(*var));
    let mut last_uses = HashMap::new();
    find_last_uses(body, &totals, &mut last_uses);
    Paths { flow, last_uses, exits: HashMap::new(), heads: HashMap::new() }
        .block(body, Some(start));
}

/// Notes each variable at the last statement that mentions it, in the innermost block that has all
/// its mentions. Gives the mentions of the other variables.
fn find_last_uses(
    block: &[Stmt],
    totals: &HashMap<Var, usize>,
    last_uses: &mut HashMap<Key, Vec<Var>>,
) -> HashMap<Var, usize> {
    let mut open = HashMap::new();
    for stmt in block {
        let mut seen = Vec::new();
        stmt.each_var(&mut |var| seen.push((var, 1)));
        stmt.blocks()
            .iter()
            .for_each(|inner| seen.extend(find_last_uses(inner, totals, last_uses)));
        for (var, count) in seen.into_iter().filter(|(var, _)| totals.contains_key(var)) {
            *open.entry(var).or_default() += count;
            if open[&var] == totals[&var] {
                open.remove(&var);
                last_uses.entry(stmt).or_default().push(var);
            }
        }
    }
    open
}

/// A state of `None` stands for a point that no path gets to.
struct Paths<'f, F: Flow> {
    flow: &'f mut F,
    last_uses: HashMap<Key, Vec<Var>>,
    exits: HashMap<Label, F::State>,
    /// What held at the head of each loop when it was last followed. It only grows, so an inner
    /// loop need not start afresh in each round of an outer one.
    heads: HashMap<Key, F::State>,
}

impl<F: Flow> Paths<'_, F> {
    fn joined(a: Option<F::State>, b: Option<F::State>) -> Option<F::State> {
        a.into_iter().chain(b).reduce(|mut state, other| {
            F::join(&mut state, other);
            state
        })
    }

    fn block(&mut self, block: &[Stmt], mut state: Option<F::State>) -> Option<F::State> {
        for stmt in block {
            let mut after = self.statement(stmt, state?)?;
            for var in self.last_uses.get(&Key::from(stmt)).into_iter().flatten() {
                self.flow.forget(*var, &mut after);
            }
            state = Some(after);
        }
        state
    }

    fn statement(&mut self, stmt: &Stmt, mut state: F::State) -> Option<F::State> {
        meanwhile_ir::fuse::charge(1);
        if let Action::Loop(body) | Action::Each(_, _, body) = &stmt.action {
            let end = self.repeat(stmt, body, state);
            return end.filter(|_| matches!(stmt.action, Action::Each(..)));
        }
        self.flow.step(stmt, &mut state);
        match &stmt.action {
            Action::If(_, [yes, no]) => {
                Self::joined(self.block(yes, Some(state.clone())), self.block(no, Some(state)))
            }
            Action::Block(label, body) => {
                Self::joined(self.block(body, Some(state)), self.exits.remove(label))
            }
            Action::Exit(label) => {
                let all = Self::joined(self.exits.remove(label), Some(state))?;
                self.exits.insert(*label, all);
                None
            }
            Action::Return(_) | Action::Stop(_) | Action::Refuse(_) => None,
            _ => Some(state),
        }
    }

    fn repeat(&mut self, stmt: &Stmt, body: &[Stmt], state: F::State) -> Option<F::State> {
        let mut head = Self::joined(Some(state), self.heads.remove(&Key::from(stmt)))?;
        loop {
            let mut start = head.clone();
            self.flow.step(stmt, &mut start);
            let next = Self::joined(Some(head.clone()), self.block(body, Some(start.clone())))?;
            if next == head {
                self.heads.insert(stmt, head);
                return Some(start);
            }
            head = next;
        }
    }
}

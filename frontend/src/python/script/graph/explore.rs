//! The states at which runs halt, and the edges between them.

use indexmap::IndexSet;
use meanwhile_ir::Rational;
use rustc_hash::FxBuildHasher;

use crate::python::script::machine::{
    Context, Halt, Line, Machine, Odds, announce_the_rest, run, skip,
};
use crate::python::script::values::{Doubt, Shifts, State, canonicalize};

/// The most slots that all states of one graph may have, and the memory that each takes with its share of the rest.
const MOST_SLOTS: usize = 8_000_000;
const SLOT_BYTES: usize = 64;

/// The most work for trying all cases of something that has no chances.
const CASES: u64 = 3_000_000;

/// What differs between exploring a whole script and one round of a loop.
pub trait Policy {
    /// The state after a loop of trials, or the same one if it is none.
    fn pass_loop(
        &mut self,
        context: &mut Context,
        state: State,
        rounds: i64,
    ) -> Result<State, Halt>;

    /// Looks at a run that has halted for another reason than a draw, and may end the exploration.
    fn arrive(&mut self, context: &mut Context, stop: &mut Stop) -> Result<(), Halt>;
}

/// A run from one halt to the next.
pub struct Stop {
    pub state: State,
    pub halt: Halt,
    pub effect: Effect,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Effect {
    pub shifts: Shifts,
    pub lines: Vec<Line>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub to: usize,
    /// An index into the effects.
    pub effect: usize,
    pub chance: Rational,
}

pub struct End {
    pub node: usize,
    pub state: State,
    pub halt: Halt,
}

/// Node 0 stands before the first state, and nothing leads to it.
pub struct Graph {
    pub edges: Vec<Vec<Edge>>,
    pub effects: IndexSet<Effect, FxBuildHasher>,
    pub ends: Vec<End>,
}

pub struct Explorer<'e, 'a> {
    pub context: &'e mut Context<'a>,
    pub policy: &'e mut dyn Policy,
    /// The state of each node but the first.
    states: IndexSet<State, FxBuildHasher>,
    graph: Graph,
    ends: Vec<(usize, Halt)>,
    /// The nodes whose draws are yet to be followed.
    open: Vec<(usize, Odds)>,
    slots: usize,
}

impl<'e, 'a> Explorer<'e, 'a> {
    pub fn new(context: &'e mut Context<'a>, policy: &'e mut dyn Policy) -> Self {
        let graph =
            Graph { edges: vec![Vec::new()], effects: IndexSet::default(), ends: Vec::new() };
        Self {
            context,
            policy,
            states: IndexSet::default(),
            graph,
            ends: Vec::new(),
            open: Vec::new(),
            slots: 0,
        }
    }

    /// Follows every outcome of every draw. If that fails, it gives the state that it had got to.
    pub fn all(mut self, start: &State) -> Result<Graph, Box<Stop>> {
        let first = self.advance(start.clone(), None);
        self.link(0, Rational::ONE, first)?;
        while let Some((node, odds)) = self.open.pop() {
            for outcome in (0..odds.count()).filter(|own| !odds.chance(*own).is_zero()) {
                let stop = self.advance(self.states[node - 1].clone(), Some(outcome));
                self.link(node, odds.chance(outcome), stop).map_err(|mut stop| {
                    // A run that has ended no longer shows where the states come from.
                    if stop.state.frames.is_empty() {
                        stop.state = self.states[node - 1].clone();
                    }
                    stop
                })?;
            }
        }
        Ok(self.finish())
    }

    /// Follows so many sampled runs, all equally likely. `next` gives the start of each from the end of the last.
    pub fn sampled(
        mut self,
        start: &State,
        runs: usize,
        next: &mut dyn FnMut(&mut Context, &State) -> State,
    ) -> Result<Graph, Box<Stop>> {
        let mut state = start.clone();
        for _ in 0..runs {
            let stop = self.advance(state, None);
            let node = self.link(0, Rational::new(1, runs as i64), stop)?;
            state = next(self.context, &self.states[node - 1]);
        }
        Ok(self.finish())
    }

    fn finish(mut self) -> Graph {
        let mut ends = self.ends.into_iter().peekable();
        for (node, state) in (1..).zip(self.states) {
            self.graph.ends.extend(ends.next_if(|own| own.0 == node).map(|(_, halt)| End {
                node,
                state,
                halt,
            }));
        }
        self.graph
    }

    fn link(&mut self, from: usize, chance: Rational, mut stop: Stop) -> Result<usize, Box<Stop>> {
        let most = self
            .context
            .budget
            .memory()
            .map_or(MOST_SLOTS, |bytes| MOST_SLOTS.min(bytes / SLOT_BYTES));
        let verdict = match &stop.halt {
            _ if self.slots > most => Err(Halt::Spent),
            Halt::Draw(_) => Ok(()),
            _ => self.policy.arrive(self.context, &mut stop),
        };
        if let Err(halt) = verdict {
            return Err(Stop { halt, ..stop }.into());
        }
        let size = stop.state.size();
        self.context.work += 10 + size as u64;
        self.slots += 2;
        let (index, is_new) = self.states.insert_full(stop.state);
        if is_new {
            self.slots += size;
            self.graph.edges.push(Vec::new());
            match stop.halt {
                Halt::Draw(odds) => self.open.push((index + 1, odds)),
                halt => self.ends.push((index + 1, halt)),
            }
        }
        let effect = self.graph.effects.insert_full(stop.effect).0;
        self.graph.edges[from].push(Edge { to: index + 1, effect, chance });
        Ok(index + 1)
    }

    /// Runs to the next draw or to the end.
    pub fn advance(&mut self, mut state: State, mut choice: Option<usize>) -> Stop {
        loop {
            let mut machine = Machine::new(self.context, state, choice.take());
            let mut halt = run(&mut machine);
            state = machine.state;
            match halt {
                Halt::Loop(rounds) => {
                    match self.policy.pass_loop(self.context, state.clone(), rounds) {
                        Ok(after) => {
                            state = after;
                            continue;
                        }
                        Err(other) => halt = other,
                    }
                }
                Halt::Draw(Odds::Any(count)) => match self.agreed(&state, count) {
                    Ok(stop) => return stop,
                    Err(doubt) => {
                        let mut machine = Machine::new(self.context, state, None);
                        let skipped = skip(&mut machine, &doubt.into());
                        state = machine.state;
                        let Err(other) = skipped else { continue };
                        halt = other;
                    }
                },
                // The budget is for proofs. What is left of the script is still gone through.
                Halt::Spent
                    if self.context.trial.is_none() && self.context.work <= self.context.limit =>
                {
                    self.context.lessons.avoids_draws = true;
                    continue;
                }
                _ => {}
            }
            if let (Halt::Abandoned(doubt), None) = (&halt, &self.context.trial) {
                let mut machine = Machine::new(self.context, state, None);
                announce_the_rest(&mut machine, doubt);
                state = machine.state;
            }
            let shifts = canonicalize(&mut state, self.context.homes());
            let lines = std::mem::take(&mut self.context.lines);
            return Stop { state, halt, effect: Effect { shifts, lines } };
        }
    }

    /// Runs each case of what has no chances, and gives the stop that all lead to.
    fn agreed(&mut self, state: &State, cases: usize) -> Result<Stop, Doubt> {
        let (printed, limit) = (self.context.lines.clone(), self.context.limit);
        let cause = self
            .context
            .undecided
            .take()
            .unwrap_or_else(|| Doubt::new(state.span(), "it is not decided"));
        self.context.limit = limit.min(self.context.work + CASES);
        let mut first: Option<Stop> = None;
        let agree = (0..cases).all(|case| {
            self.context.lines.clone_from(&printed);
            self.context.work += state.size() as u64;
            let stop = self.advance(state.clone(), Some(case));
            match (&first, &stop.halt) {
                (_, Halt::Spent) => return false,
                (Some(Stop { halt: Halt::Learned | Halt::NoTrial, .. }), _) => {}
                (None, _) | (_, Halt::Learned | Halt::NoTrial) => first = Some(stop),
                (Some(own), _) => return own.state == stop.state && own.effect == stop.effect,
            }
            true
        });
        self.context.limit = limit;
        first.filter(|_| agree).ok_or_else(|| {
            self.context.lines = printed;
            cause
        })
    }
}

//! Which states to step from: breadth first, but the unlikely ones wait.
//!
//! Each state has the chance that has flowed into it so far. One whose chance is below a threshold is
//! parked, and the threshold falls whenever nothing else is left. So an endless space is explored
//! where the runs go, and a finite one is finished all the same.

use std::collections::VecDeque;

use meanwhile_checker::states::{Director, Edge, Graph, Halt, Sequel, State};
use num_traits::Zero;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::tuning::{BATCH, FEW_STATES, MANY_PATHS, PATHS_OF_A_WALK, THRESHOLD};
use crate::float::quotient;

/// The open states of one graph.
pub struct Frontier {
    chances: Vec<f64>,
    /// For each label, its chance and whether it starts an option.
    labels: Vec<(f64, bool)>,
    has_gained: bool,
    queue: VecDeque<State>,
    parked: Vec<State>,
    threshold: f64,
    /// Whether exploring is to pause once, when the first threshold has been worked off.
    pub pauses_at_the_threshold: bool,
    /// The states that were named last.
    named: Vec<State>,
    /// The most states that have been open at once since the last look.
    peak: usize,
    /// Whether a step has needed too long a number, and the states whose steps were too wide.
    has_overflowed: bool,
    too_wide: Vec<State>,
    /// The most bytes for one step.
    widest: usize,
}

/// When to stop exploring.
pub struct Until<'a> {
    pub frontier: &'a mut Frontier,
    pub is_enough: &'a mut dyn FnMut(&Graph) -> bool,
}

impl Director for Until<'_> {
    fn next(&mut self, graph: &Graph, states: &mut Vec<State>) {
        self.frontier.catch_up(graph);
        if !(self.is_enough)(graph) {
            self.frontier.name(graph, states);
        }
    }

    fn failed(&mut self, state: State, halt: Halt) {
        let frontier = &mut *self.frontier;
        if halt == Halt::Overflow {
            frontier.has_overflowed = true;
            return;
        }
        frontier.too_wide.push(state);
        // If all the memory was too little for one step, filling it again would only take time.
        if frontier.widest == usize::MAX {
            frontier.widest = 0;
        }
    }

    /// The frontier, and the least that solving takes: an unknown for each state, a term for each
    /// path, and a weight for each label.
    fn reserve(&self, graph: &Graph) -> usize {
        Frontier::memory_for(graph)
            + 50 * graph.states()
            + 8 * graph.edges()
            + 150 * graph.labels()
            + graph.label_bytes()
    }

    fn widest(&self) -> usize {
        self.frontier.widest
    }
}

impl Frontier {
    /// A frontier that passes over the steps which take more than so many bytes.
    pub fn new(widest: usize) -> Self {
        let (chances, labels, queue, parked, named) = Default::default();
        Self {
            chances,
            labels,
            has_gained: false,
            queue,
            parked,
            threshold: THRESHOLD,
            pauses_at_the_threshold: false,
            named,
            peak: 0,
            has_overflowed: false,
            too_wide: Vec::new(),
            widest,
        }
    }

    /// Whether no state is left to step from.
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty() && self.parked.is_empty()
    }

    /// Why some state could not be stepped from.
    pub fn failure(&self) -> Option<Halt> {
        let too_wide = (!self.too_wide.is_empty()).then_some(Halt::TooWide);
        self.has_overflowed.then_some(Halt::Overflow).or(too_wide)
    }

    /// Whether steps were passed over that may fit in so many bytes.
    pub fn may_widen(&self, bytes: usize) -> bool {
        self.failure() == Some(Halt::TooWide) && (1..bytes).contains(&self.widest)
    }

    /// Goes back to those steps, and lets them take all the memory that there is.
    pub fn widen(&mut self) {
        self.queue.extend(self.too_wide.drain(..));
        self.widest = usize::MAX;
    }

    /// The most bytes that the frontier of a graph takes.
    pub fn memory_for(graph: &Graph) -> usize {
        12 * graph.states() + 16 * graph.labels()
    }

    /// Learns of the states and labels that are new, and lets the chances flow into them.
    pub fn catch_up(&mut self, graph: &Graph) {
        for label in (self.labels.len()..graph.labels()).map(|number| graph.label(number as u32)) {
            self.has_gained |= !label.gain[0].is_zero();
            self.labels.push((quotient(&label.chance), label.starts_an_option));
        }
        let known = self.chances.len();
        self.chances.resize(graph.states(), 0.0);
        for state in self.named.drain(..) {
            let chance = self.chances[state as usize].min(1.0);
            match graph.sequel(state) {
                Sequel::Paths(edges) => edges.iter().for_each(|edge| {
                    self.chances[edge.to as usize] += chance * self.labels[edge.label as usize].0
                }),
                Sequel::Call(entry, _) => self.chances[entry as usize] += chance,
                _ => {}
            }
        }
        for state in known..graph.states() {
            // Nothing has flowed into the first state, nor into one that follows a call.
            if self.chances[state] == 0.0 {
                self.chances[state] = if state == 0 { 1.0 } else { self.threshold };
            }
            self.queue.push_back(state as State);
        }
        self.peak = self.peak.max(self.queue.len() + self.parked.len());
    }

    fn name(&mut self, graph: &Graph, states: &mut Vec<State>) {
        while states.is_empty() && !self.is_empty() {
            if self.queue.is_empty() {
                if std::mem::take(&mut self.pauses_at_the_threshold) && graph.edges() > MANY_PATHS {
                    // The states that are parked may be few, and yet lead to many.
                    self.peak = 0;
                    return;
                }
                let likeliest = self
                    .parked
                    .iter()
                    .map(|state| self.chances[*state as usize])
                    .fold(0.0, f64::max);
                self.threshold = likeliest.min(self.threshold) * THRESHOLD;
                self.queue.extend(self.parked.drain(..));
            }
            while states.len() < BATCH
                && let Some(state) = self.queue.pop_front()
            {
                if !matches!(graph.sequel(state), Sequel::Open) {
                    continue;
                }
                if self.chances[state as usize] >= self.threshold {
                    states.push(state)
                } else {
                    self.parked.push(state)
                }
            }
        }
        self.named.extend_from_slice(states);
    }

    /// Whether the open states have become clearly fewer since this was last asked, as they do near the end.
    pub fn is_running_out(&mut self) -> bool {
        let open = self.queue.len() + self.parked.len();
        open + FEW_STATES < std::mem::replace(&mut self.peak, open) / 10 * 9
    }

    /// Whether the chance that has flowed into the open states is small enough for so many digits.
    /// That leaves out what goes round a cycle, and under a demon it says nothing.
    pub fn may_lose_little(&self, graph: &Graph, digits: u32) -> bool {
        let open = self.queue.iter().chain(&self.parked);
        let open = open.filter(|state| matches!(graph.sequel(**state), Sequel::Open));
        let chance: f64 = open.map(|state| self.chances[*state as usize]).sum();
        chance <= libm::exp10(-f64::from(digits.min(8)))
            || self.labels.iter().any(|(_, starts)| *starts)
    }

    /// Whether it may pay to solve what has been explored: some run gains something, and random
    /// runs meet no open state, and do not all go on for long.
    pub fn is_promising(&self, graph: &Graph, needs_a_gain: bool) -> bool {
        let (mut random, mut callers, mut state) =
            (Pcg32::seed_from_u64(0), Vec::new(), Graph::START);
        let (steps, mut has_ended, mut length) = (4000 + graph.states() / 8, false, 0);
        let mut paths = PATHS_OF_A_WALK + 2 * graph.edges();
        for _ in 0..steps {
            length += 1;
            if length > steps / 4 {
                (state, length) = (Graph::START, 0);
                callers.clear();
            }
            state = match graph.sequel(state) {
                Sequel::Open => return false,
                Sequel::Paths(edges) if edges.len() > paths => break,
                Sequel::Paths(edges) => {
                    paths -= edges.len();
                    self.pick(edges, &mut random)
                }
                Sequel::Call(entry, returns) => {
                    callers.push(returns);
                    entry
                }
                Sequel::Exit => {
                    let next = callers
                        .pop()
                        .and_then(|returns| returns.iter().find(|(exit, _)| *exit == state));
                    next.map_or(Graph::START, |(_, next)| *next)
                }
                Sequel::End(_) => {
                    (has_ended, length) = (true, 0);
                    callers.clear();
                    Graph::START
                }
            };
        }
        has_ended && (self.has_gained || !needs_a_gain)
    }

    fn pick(&self, edges: &[Edge], random: &mut Pcg32) -> State {
        let options = || edges.chunk_by(|_, next| !self.labels[next.label as usize].1);
        let paths = options()
            .nth(random.random_range(0..options().count() as u32) as usize)
            .unwrap_or(edges);
        let mut left: f64 = random.random();
        let is_hit = |edge: &&Edge| {
            left -= self.labels[edge.label as usize].0;
            left < 0.0
        };
        paths.iter().find(is_hit).unwrap_or(&paths[0]).to
    }
}

//! The states that have been found, and the steps that have been made from some of them.
//!
//! Anyone may say which states to step from. Only the machine says where that leads.

use std::ops::Range;
use std::sync::Arc;

use meanwhile_ir::{Budget, Rational, Task, fuse};
use num_bigint::BigInt;

use super::code::{Code, Ending, Goal, Inputs, Instr, Pc, Unfit, Word};
use super::exits::{Exits, State};
use super::label::{Label, Labels};
use super::machine::{Halt, Paths};
use super::memory::{Memory, place_of};
use super::stepper::{Batch, Stepper};
use super::table::Table;

/// The most bytes that the states, or the edges, may take: their places must fit 32 bits.
const MOST_BYTES: usize = (u32::MAX / 8 * 7) as usize;

/// The bytes after which paths are entered in the table.
const BATCH_BYTES: usize = 48 << 10;

/// The limits are looked at whenever so many bytes of one step have been entered.
const WIDE_BYTES: usize = 256 << 10;

/// A path is merged with one to the same state that is among so many before it.
const MERGED: usize = 12;

/// A part of the state space of a task, at one input.
#[derive(Debug)]
pub struct Graph {
    pub(super) code: Arc<Code>,
    pub(super) task: Arc<Task>,
    pub(super) inputs: Inputs,
    pub(super) goal: Goal,
    states: Table,
    labels: Labels,
    /// For each state, where its edges are. Calls, exits, ends and open states have none.
    rows: Vec<Range<u32>>,
    edges: Vec<Edge>,
    pub(super) exits: Exits,
    /// The states that were stepped from, in that order, and how many others could be.
    expanded: Vec<State>,
    open: usize,
}

/// A path of a step.
#[derive(Debug, Clone, Copy)]
pub struct Edge {
    /// The number of its [`Label`].
    pub label: u32,
    /// The state in which it ends.
    pub to: State,
}

/// What comes after a state.
#[derive(Debug, Clone, Copy)]
pub enum Sequel<'a> {
    /// That is not known yet.
    Open,
    /// One of these paths.
    Paths(&'a [Edge]),
    /// The first state of a callee. After each of its exits the caller goes on in a state.
    Call(State, &'a [(State, State)]),
    /// The return from a summarised call.
    Exit,
    /// Nothing.
    End(Ending),
}

/// Whoever decides which states to step from.
pub trait Director {
    /// Names some open states, or none if it has had enough.
    fn next(&mut self, graph: &Graph, states: &mut Vec<State>);

    /// Learns that the step from a state is beyond the machine.
    fn failed(&mut self, _state: State, _halt: Halt) {}

    /// The bytes that must be left for what will be done with this graph.
    fn reserve(&self, _graph: &Graph) -> usize {
        0
    }

    /// The most bytes that it wants one step to take, however many there are to spare.
    fn widest(&self) -> usize {
        Graph::WIDE_STEP
    }
}

impl Graph {
    /// The state in which a run starts.
    pub const START: State = 0;

    /// The bytes that one step may take, unless a director says otherwise.
    pub const WIDE_STEP: usize = 256 << 20;

    /// A graph with only its first state.
    pub fn new(
        task: Arc<Task>,
        inputs: Inputs,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Self, Unfit> {
        let code = Arc::new(Code::new(&task, &inputs, goal, budget)?);
        Ok(Self::of(code, task, inputs, goal))
    }

    /// A graph of the same task and inputs, with only its first state.
    pub fn restarted(&self) -> Self {
        Self::of(self.code.clone(), self.task.clone(), self.inputs.clone(), self.goal)
    }

    fn of(code: Arc<Code>, task: Arc<Task>, inputs: Inputs, goal: Goal) -> Self {
        let (states, labels, exits) = (Table::new(), Labels::default(), Exits::default());
        let (rows, edges, expanded) = Default::default();
        let mut graph = Self {
            code,
            task,
            inputs,
            goal,
            states,
            labels,
            rows,
            edges,
            exits,
            expanded,
            open: 0,
        };
        graph.number(&[0], Table::hash(&[0]));
        graph
    }

    /// The task.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// What is asked of the runs.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The values that were given for its inputs.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// Whether the range of the post leaves open that it is negative, before any clipping at 0.
    pub fn may_be_negative(&self) -> bool {
        self.code.clip.is_some() || self.code.range[0].as_ref().is_none_or(Rational::is_negative)
    }

    /// Whether what a run is worth has limits on both sides, so that a lost one widens the answer only a little.
    pub fn has_a_range(&self) -> bool {
        self.code.range.iter().all(Option::is_some)
    }

    /// How many states have been found.
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    /// How many edges there are.
    pub fn edges(&self) -> usize {
        self.edges.len()
    }

    /// How many labels there are.
    pub fn labels(&self) -> usize {
        self.labels.len()
    }

    /// The states that were stepped from, in that order.
    pub fn expanded(&self) -> &[State] {
        &self.expanded
    }

    /// Whether no state is open.
    pub fn is_complete(&self) -> bool {
        self.open == 0
    }

    /// The bytes that it takes.
    pub fn memory(&self) -> usize {
        let lists = 8 * (self.rows.len() + self.edges.len()) + 4 * self.expanded.len();
        lists + self.states.memory() + self.labels.memory() + self.exits.memory()
    }

    /// The bytes in the long numbers of its labels.
    pub fn label_bytes(&self) -> usize {
        self.labels.heap()
    }

    /// The bytes that a state takes.
    pub fn size_of(&self, state: State) -> usize {
        self.states.strings.get(state as usize).len()
    }

    /// The place in the code at which a state is.
    #[inline]
    pub fn place(&self, state: State) -> Pc {
        place_of(self.states.strings.get(state as usize))
    }

    /// What comes after a state.
    #[inline]
    pub fn sequel(&self, state: State) -> Sequel<'_> {
        let Range { start, end } = self.rows[state as usize];
        if start < end {
            return Sequel::Paths(&self.edges[start as usize..end as usize]);
        }
        match self.code.instrs[self.place(state) as usize] {
            Instr::Exit => Sequel::Exit,
            Instr::End(ending, _) => Sequel::End(ending),
            _ => self
                .exits
                .of_call(state)
                .map_or(Sequel::Open, |(entry, returns)| Sequel::Call(entry, returns)),
        }
    }

    /// The label with this number.
    pub fn label(&self, number: u32) -> Label {
        self.labels.get(number)
    }

    /// Steps from the states that a director names, until it names none or that would take more than
    /// `memory`. A state whose step is beyond the machine stays open, as may any after an error.
    pub fn expand(
        &mut self,
        director: &mut dyn Director,
        memory: usize,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let code = self.code.clone();
        let mut stepper = Stepper::new(&code, budget);
        let (mut states, mut batch, mut reserved) = (Vec::new(), Batch::default(), self.memory());
        loop {
            self.close_exits(&mut stepper, director, memory)?;
            states.clear();
            director.next(self, &mut states);
            if states.is_empty() {
                return Ok(stepper.report()?);
            }
            let mut rest = &states[..];
            while !rest.is_empty() {
                stepper.room = self.room_for_a_step(director, memory)?;
                while batch.memory() < BATCH_BYTES
                    && let Some(&state) = rest.split_off_first()
                {
                    match stepper.step(state, self.states.strings.get(state as usize), &mut batch) {
                        Ok(()) => {}
                        Err(Halt::Stop(stop)) => return Err(stop.into()),
                        Err(halt) => {
                            director.failed(state, halt);
                            batch.shrink();
                            break;
                        }
                    }
                }
                let bytes = batch.memory();
                let left =
                    memory.saturating_add(BATCH_BYTES).saturating_sub(bytes + stepper.memory());
                let go_on = |graph: &Self| {
                    budget.check_clock()?;
                    graph.free(director, left).map(drop)
                };
                stepper.work().add(self.enter(&mut batch, &go_on)?);
                batch.clear();
                if bytes > WIDE_BYTES {
                    batch.shrink();
                }
                fuse::reserve(self.memory().saturating_sub(reserved));
                reserved = reserved.max(self.memory());
            }
        }
    }

    /// What is left of so much memory, unless the graph and its director need more.
    fn free(&self, director: &dyn Director, memory: usize) -> Result<usize, Halt> {
        let places = MOST_BYTES.checked_sub(self.states.strings.memory().max(self.edges.len()));
        let bytes = memory.checked_sub(self.memory() + director.reserve(self));
        bytes.min(places).ok_or(Halt::TooWide)
    }

    fn room_for_a_step(&self, director: &dyn Director, memory: usize) -> Result<usize, Halt> {
        Ok(2 * BATCH_BYTES + self.free(director, memory)?.min(director.widest()))
    }

    /// Turns the paths of some steps into edges, and gives the work that took. During a wide step it
    /// asks whether to `go_on`. If not, nothing of that step is kept.
    fn enter(
        &mut self,
        Batch { paths, hashes, steps }: &mut Batch,
        go_on: &dyn Fn(&Self) -> Result<(), Halt>,
    ) -> Result<usize, Halt> {
        let first = hashes.iter().take(BATCH_BYTES);
        std::hint::black_box(first.fold(0, |all, hash| all ^ self.states.prefetch(*hash)));
        let stride = hashes.len().div_ceil(1 + paths.memory() / WIDE_BYTES);
        let (mut next, mut work) = (0, 0);
        for &(state, end) in &*steps {
            let (span, start) = (std::mem::replace(&mut next, end)..end, self.edges.len());
            // It may have been named twice.
            if !matches!(self.sequel(state), Sequel::Open) {
                continue;
            }
            if matches!(self.code.instrs[self.place(state) as usize], Instr::Summon { .. }) {
                let entry = self.number(paths.states.get(span.start), hashes[span.start]);
                self.exits.add_call(state, entry);
            } else {
                let (states, labels, open) = (self.states(), self.labels(), self.open);
                if let Err(halt) = self.add_edges(paths, hashes, span, stride, go_on) {
                    self.open = open;
                    self.forget(states, start, labels);
                    return Err(halt);
                }
                if self.exits.is_inner(state) {
                    let edges = start..self.edges.len();
                    work += edges.map(|at| self.link(state, self.edges[at].to)).sum::<usize>();
                }
            }
            self.rows[state as usize] = start as u32..self.edges.len() as u32;
            self.expanded.push(state);
            self.open -= 1;
        }
        Ok(work)
    }

    /// Adds the edges for the paths of one step, and asks whether to `go_on` after each `stride` of them.
    #[inline(always)]
    fn add_edges(
        &mut self,
        paths: &mut Paths,
        hashes: &[u32],
        span: Range<usize>,
        stride: usize,
        go_on: &dyn Fn(&Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (start, mut left) = (self.edges.len(), stride);
        let mut pace = |graph: &Self| {
            if left == 0 {
                left = stride;
                go_on(graph)?;
            }
            left -= 1;
            Ok::<(), Halt>(())
        };
        // Until the step is through, an edge has the place of its label among the paths.
        let mut option = start;
        for at in span {
            pace(self)?;
            let to = self.number(paths.states.get(at), hashes[at]);
            let (earlier, [label, ..]) = paths.labels.split_at_mut(at) else { unreachable!() };
            if label.starts_an_option {
                option = self.edges.len();
            }
            let reach = if label.is_short() { MERGED } else { 0 };
            let twin = self.edges[option..].iter().rev().take(reach).find(|edge| edge.to == to);
            if twin.and_then(|twin| earlier[twin.label as usize].absorb(label)).is_none() {
                self.edges.push(Edge { label: at as u32, to });
            }
        }
        for at in start..self.edges.len() {
            pace(self)?;
            self.edges[at].label = self.labels.number(&paths.labels[self.edges[at].label as usize]);
        }
        Ok(())
    }

    /// Keeps only the first so many states, edges and labels, to which nothing later may be linked.
    #[cold]
    fn forget(&mut self, states: usize, edges: usize, labels: usize) {
        self.states.truncate(states);
        self.labels.truncate(labels);
        self.rows.truncate(states);
        self.edges.truncate(edges);
        self.rows.shrink_to_fit();
        self.edges.shrink_to_fit();
    }

    /// Tells [`Exits`] of a way from one state to another, and gives the work that took.
    #[inline]
    fn link(&mut self, from: State, to: State) -> usize {
        if !self.exits.is_inner(from) {
            return 0;
        }
        match self.sequel(to) {
            // Only the distribution of a cost has a run end like this inside a call.
            Sequel::Exit | Sequel::End(Ending::Returned) => self.exits.add_exit(from, to),
            Sequel::End(_) => {}
            _ => return 20 + 10 * self.exits.add_path(from, to),
        }
        20
    }

    /// Finds where each call goes on after each exit that its callee can reach.
    fn close_exits(
        &mut self,
        stepper: &mut Stepper,
        director: &dyn Director,
        memory: usize,
    ) -> Result<(), Halt> {
        for round in (0..=u8::MAX).cycle() {
            if self.exits.is_closed() {
                break;
            }
            if round == 0 {
                stepper.room = self.room_for_a_step(director, memory)?;
            }
            let work = match self.exits.next_unresumed() {
                Some((call, exit)) => {
                    let next = if matches!(self.sequel(exit), Sequel::End(_)) {
                        exit
                    } else {
                        let [call, exit] =
                            [call, exit].map(|state| self.states.strings.get(state as usize));
                        let next = stepper.resume(call, exit)?;
                        stepper.room = stepper.room.saturating_sub(next.len());
                        self.number(&next, Table::hash(&next))
                    };
                    self.exits.add_return(next);
                    self.link(call, next)
                }
                None => 20 * self.exits.spread(),
            };
            stepper.spend(20 + work)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn number(&mut self, key: &[u8], hash: u32) -> State {
        let state = self.states.number(key, hash);
        if state as usize == self.rows.len() {
            self.rows.push(0..0);
            let instr = &self.code.instrs[place_of(key) as usize];
            self.open += usize::from(!matches!(instr, Instr::Exit | Instr::End(..)));
        }
        state
    }

    /// Reads a state into a memory that was made for this graph, and gives its place.
    pub(super) fn read(&self, state: State, memory: &mut Memory<BigInt>) -> Pc {
        memory
            .unpack(&self.code, self.states.strings.get(state as usize))
            .expect("long integers hold any value")
    }

    pub(super) fn new_memory(&self) -> Memory<BigInt> {
        Memory::new(&self.code).expect("long integers hold any constant")
    }

    /// The post or the cost of the runs that end in a state, if the graph is for a distribution.
    pub(super) fn tally(&self, state: State) -> Option<Rational> {
        let mut bytes = self.states.strings.get(state as usize);
        let Instr::End(_, Some(_)) = self.code.instrs[i64::read(&mut bytes)? as usize] else {
            return None;
        };
        let [above, below] = [(); 2].map(|()| BigInt::read(&mut bytes).map(Rational::from));
        Some(above? / below?)
    }
}

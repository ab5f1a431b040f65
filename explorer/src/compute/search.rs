//! When to explore, when to solve and in which arithmetic, and when to ask for formulas.
//!
//! Exploring goes on in rounds of growing work. Between them the states are solved if that looks as if
//! it could already give the answer. All of this counts work, so it is the same on every machine.

use std::sync::{Arc, OnceLock};

use meanwhile_checker::states::numbers::{Exact, Long, Short};
use meanwhile_checker::states::{Computed, Equations, Goal, Graph, Halt};
use meanwhile_checker::{Case, ProvedRest};
use meanwhile_ir::{Budget, Direction, Rational, Stop};
use tracing::debug;

use super::formulas::{self, Prover, ToTheHeads};
use super::frontier::{Frontier, Until};
use super::guess::{self, Enclosed, Trouble};
use super::sides::{Attempt, Sides, telling};
use super::tuning::*;

/// What is wanted of a search, and what it may take.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The decimal digits in which the sides are to agree.
    pub digits: u32,
    /// The bytes for the states, their equations and the solvers, unless the budget has fewer.
    pub memory: usize,
    /// The work that an exact fraction is worth, once the sides agree.
    pub exactness: u64,
    /// The work of the look at which a formula is first tried, and sides are first put in hand.
    pub first_look: u64,
    /// Whether to solve what has been explored, even where that cannot make the sides agree.
    pub is_thorough: bool,
    /// Whether to go on where the states seem to have no end and no formula, or very many digits are needed.
    pub is_patient: bool,
}

impl Settings {
    /// For a search that is to get as far as it can within so many bytes.
    pub fn thorough(digits: u32, memory: usize) -> Self {
        Self {
            digits,
            memory,
            exactness: EXACTNESS,
            first_look: FIRST_LOOK,
            is_thorough: true,
            is_patient: true,
        }
    }

    /// The same for a program that was made to have few states, which are then likely to end soon.
    pub fn expecting_an_end(self) -> Self {
        Self { first_look: LONG_LOOK, ..self }
    }

    /// For a search that is one of many, with so much work, and of no use unless it succeeds.
    pub fn quick(digits: u32, work: u64) -> Self {
        let exactness = EXACTNESS.min(work / 2);
        Self { exactness, is_thorough: false, is_patient: false, ..Self::thorough(digits, 1 << 30) }
    }
}

/// How far a search has got.
#[derive(Debug, Clone, Copy)]
pub struct Progress<'a> {
    /// The states that have been found.
    pub states: usize,
    /// Whether they are being solved.
    pub is_solving: bool,
    /// The lower and the upper bound so far.
    pub sides: [Option<&'a Rational>; 2],
}

/// What a search came to.
#[derive(Debug)]
pub struct Outcome {
    /// The proofs of the lower and the upper side, which are mostly the same.
    pub cases: Option<[Arc<Case>; 2]>,
    /// All that was explored.
    pub graph: Arc<Graph>,
    /// What kept the sides from agreeing, unless they do.
    pub limit: Option<Limit>,
    /// Whether it ended while there was time left to explore. If the limit is the time all the same,
    /// then the next step would not have ended within it.
    pub is_early: bool,
    /// The bytes that all this takes.
    pub memory: usize,
}

/// Why the sides do not agree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    /// The time is up.
    Time,
    /// The work is spent.
    Work,
    /// More states would need too much memory.
    Memory,
    /// A number in the program grew too long.
    Numbers,
    /// A run can go round for ever and pay each time.
    Endless,
    /// Every state was explored, but no arithmetic gave an enclosure that is narrow enough.
    Precision,
    /// Every run is discarded.
    Discarded,
}

impl Outcome {
    /// The bound from one side, if there is one.
    pub fn side(&self, direction: Direction) -> Option<&Rational> {
        telling(&self.case(direction)?.computed, direction)
    }

    /// The proof of that side.
    pub fn case(&self, direction: Direction) -> Option<&Arc<Case>> {
        Some(&self.cases.as_ref()?[usize::from(direction == Direction::Upper)])
    }
}

impl From<Halt> for Limit {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Overflow => Self::Numbers,
            Halt::Stop(Stop::OutOfTime) => Self::Time,
            Halt::Stop(Stop::OutOfWork) => Self::Work,
            Halt::TooWide | Halt::Stop(_) => Self::Memory,
        }
    }
}

/// The search for one number, or for one distribution.
pub struct Search<'a> {
    settings: Settings,
    /// The budget for exploring, which should end in time to solve, and that for everything.
    exploring: &'a Budget,
    budget: &'a Budget,
    prover: Option<&'a mut dyn Prover>,
    listener: Option<&'a mut dyn FnMut(Progress)>,
    sides: Sides,
    is_distribution: bool,
    /// How many unknowns a state may have.
    parts: usize,
    /// The binary digits that turned out to be needed, if floats were too few.
    digits: Option<u64>,
    trouble: Trouble,
    /// The bytes that the frontier takes, and the main graph while another is worked on.
    aside: usize,
    /// The most bytes that the last attempt took, and the share of [`Self::solving_bytes`] that the next
    /// is expected to take.
    peak: usize,
    appetite: f64,
}

/// Where a graph is put once it has stopped growing.
type Home = Arc<OnceLock<Arc<Graph>>>;

impl<'a> Search<'a> {
    /// A search that explores within one budget, and does all else within the other.
    pub fn new(settings: Settings, exploring: &'a Budget, budget: &'a Budget) -> Self {
        let digits = (settings.digits > SHORT_DIGITS).then(|| 64 + bits(settings.digits) as u64);
        let memory = settings.memory.min(budget.memory().unwrap_or(usize::MAX));
        let memory = memory - memory / SLACK - OWN_BYTES.min(memory / 8);
        let settings = Settings { memory, ..settings };
        let (sides, trouble) = (Sides::default(), Trouble::None);
        Self {
            settings,
            exploring,
            budget,
            prover: None,
            listener: None,
            sides,
            is_distribution: false,
            parts: 0,
            digits,
            trouble,
            aside: 0,
            peak: 0,
            appetite: 1.0,
        }
    }

    /// Lets it ask for formulas.
    pub fn prover(self, prover: &'a mut dyn Prover) -> Self {
        Self { prover: Some(prover), ..self }
    }

    /// Tells a listener how it is going, a few times a second.
    pub fn on_progress(self, listener: &'a mut dyn FnMut(Progress)) -> Self {
        Self { listener: Some(listener), ..self }
    }

    /// Explores a new graph, and solves it.
    pub fn run(mut self, mut graph: Graph) -> Outcome {
        self.is_distribution = graph.goal() == Goal::Distribution;
        let (needed, helpful) = graph.aspects();
        self.parts = 1 + needed.len() + helpful.len();
        let home = Home::default();
        let limit = self.rounds(&mut graph, &home).err().filter(|_| !self.is_done());
        let is_discarded = self.sides.latest().is_some_and(Computed::is_all_discarded);
        let graph = home.get_or_init(|| Arc::new(graph)).clone();
        Outcome {
            is_early: self.exploring.check_clock().is_ok(),
            memory: graph.memory() + self.sides.memory(),
            cases: self.sides.into_cases(),
            graph,
            limit: if is_discarded { Some(Limit::Discarded) } else { limit },
        }
    }

    fn rounds(&mut self, graph: &mut Graph, home: &Home) -> Result<(), Limit> {
        let widest = if self.settings.is_patient { Graph::WIDE_STEP } else { Graph::WIDE_STEP / 4 };
        let first = self.settings.first_look;
        let (mut frontier, mut rests, mut work) = (Frontier::new(widest), Vec::new(), FIRST_LOOK);
        frontier.pauses_at_the_threshold = first > FIRST_LOOK;
        // How the last attempt went, if there is to be no other.
        let mut last = None;
        let limit = loop {
            let before = self.budget.spent();
            let explored = self.explore(graph, &mut frontier, work, 1.0);
            debug!("explored {} states and {} paths", graph.states(), graph.edges());
            if work == first && self.budget.spent() - before > OVERRUN * first {
                self.try_whole(graph, FIRST_FORMULA);
                if self.sides.is_exact() {
                    return Ok(());
                }
            }
            if let Err(limit) = explored {
                break limit;
            }
            if frontier.is_empty() {
                if self.should_widen(graph, home, &rests, &frontier) {
                    frontier.widen();
                    continue;
                }
                break frontier.failure().map_or(Limit::Precision, Limit::from);
            }
            if self.filling(graph) > 1.0 {
                let outcome = self.attempt(graph, home, &rests);
                if self.is_done() {
                    return Ok(());
                }
                if outcome.is_ok() {
                    // The next attempt is larger, and must not fail by a hair.
                    self.appetite = 1.05 * self.peak as f64 / self.solving_bytes(graph);
                    if self.filling(graph) < ROOMY {
                        continue;
                    }
                }
                _ = self.explore(graph, &mut frontier, u64::MAX, STRETCHED);
                if graph.is_complete() {
                    break Limit::Precision;
                }
                last = Some(outcome);
                break outcome.err().unwrap_or(Limit::Memory);
            }
            let is_promising =
                !frontier.is_running_out() && frontier.is_promising(graph, !self.is_distribution);
            if work == first {
                self.try_whole(graph, FIRST_FORMULA);
                if is_promising && !self.is_done() {
                    rests = self.try_few(graph);
                }
            }
            let is_large = graph.states() + graph.edges() / 8 >= MANY_STATES;
            let needs_formulas = !self.is_distribution && !graph.has_a_range();
            let may_finish = is_promising
                && (!rests.is_empty()
                    || (!needs_formulas && frontier.may_lose_little(graph, self.settings.digits)));
            if self.is_done() {
                return Ok(());
            }
            if may_finish || (self.settings.is_thorough && is_large) {
                self.attempt(graph, home, &rests)?;
            } else if self.settings.is_thorough && work == first {
                // This is only to have sides in hand if time runs out, for which floats are enough.
                let digits = self.digits.take();
                _ = self.attempt_within(graph, home, &rests, &self.budget.portion(first));
                self.digits = digits.or(self.digits);
            }
            if is_promising
                && work > first
                && !self.is_done()
                && self.lacks_a_side()
                && needs_formulas
            {
                self.add_rests(graph, home, &mut rests, FIRST_RESTS + work)?;
                if !self.settings.is_patient && self.lacks_a_side() {
                    return Err(Limit::Work);
                }
            }
            if is_large && self.settings.is_thorough && !self.is_done() {
                self.try_whole(graph, work / 4);
            }
            if self.is_done() || self.trouble == Trouble::Endless {
                return Err(Limit::Endless);
            }
            work *= GROWTH;
        };

        let is_worth_it = graph.is_complete()
            || self.settings.is_thorough
            || (limit != Limit::Time && frontier.is_promising(graph, !self.is_distribution));
        drop(frontier);
        self.aside = 0;
        let last = match last {
            None if is_worth_it => self.attempt(graph, home, &rests),
            last => last.unwrap_or(Ok(())),
        };
        if !self.is_done() && self.settings.is_thorough && self.trouble != Trouble::Endless {
            self.try_whole(graph, LAST_FORMULA);
            if !self.is_done() && limit == Limit::Numbers {
                self.add_rests(graph, home, &mut rests, LAST_FORMULA)?;
            }
        }
        if graph.is_complete() {
            last?;
        }
        Err(if self.trouble == Trouble::Endless { Limit::Endless } else { limit })
    }

    /// Explores until so much more work is spent, or nothing is left, or the [filling](Self::filling)
    /// is above `most`.
    fn explore(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        work: u64,
        most: f64,
    ) -> Result<(), Limit> {
        // The frontier looks after its own memory while it grows.
        self.aside = 0;
        let (memory, exploring, until) =
            (self.room(), self.exploring, self.budget.spent().saturating_add(work));
        let mut told = 0;
        let is_enough = &mut |graph: &Graph| {
            if exploring.spent() >= told + FIRST_LOOK * GROWTH {
                told = exploring.spent();
                self.tell(graph, false);
            }
            exploring.spent() >= until || self.filling(graph) > most
        };
        let outcome = graph.expand(&mut Until { frontier, is_enough }, memory, exploring);
        if outcome != Err(Halt::Stop(Stop::OutOfTime)) {
            frontier.catch_up(graph);
        }
        self.aside = Frontier::memory_for(graph);
        Ok(outcome?)
    }

    /// Whether to go back to the steps that were passed over as too wide. A formula is quicker than a
    /// step of gigabytes, so that is tried first.
    fn should_widen(
        &mut self,
        graph: &Graph,
        home: &Home,
        rests: &[ProvedRest],
        frontier: &Frontier,
    ) -> bool {
        let free = self.room().saturating_sub(graph.memory());
        if !self.settings.is_patient || !frontier.may_widen(free) {
            return false;
        }
        _ = self.attempt(graph, home, rests);
        if !self.is_done() {
            self.try_whole(graph, LAST_FORMULA);
        }
        !self.is_done()
    }

    /// The bytes for a graph and for solving it.
    fn room(&self) -> usize {
        self.settings.memory.saturating_sub(self.aside + self.sides.memory())
    }

    /// The share of the memory that a graph is expected to fill while it is solved.
    fn filling(&self, graph: &Graph) -> f64 {
        let held = graph.memory() + Frontier::memory_for(graph) + self.sides.memory();
        (held as f64 + self.appetite * self.solving_bytes(graph)) / self.settings.memory as f64
    }

    /// The bytes that solving a graph takes if its states lie on one cycle. The equations have an
    /// unknown for each part of each state, and the solver has a copy of one part.
    fn solving_bytes(&self, graph: &Graph) -> f64 {
        let (parts, long) = (self.parts, self.digits.map_or(0, |digits| 64 + digits as usize / 8));
        let costs = [
            (graph.states(), 80 * parts + 250 + (2 * parts + 10) * long),
            (graph.edges(), 12 * parts + 40 + 2 * long),
            (graph.labels(), 300 + 4 * long),
            (graph.label_bytes(), 2),
        ];
        costs.into_iter().map(|(count, each)| count as f64 * each as f64).sum()
    }

    /// Solves a graph as precisely as is worth while.
    fn attempt(&mut self, graph: &Graph, home: &Home, rests: &[ProvedRest]) -> Result<(), Limit> {
        self.attempt_within(graph, home, rests, self.budget)
    }

    fn attempt_within(
        &mut self,
        graph: &Graph,
        home: &Home,
        rests: &[ProvedRest],
        budget: &Budget,
    ) -> Result<(), Limit> {
        self.tell(graph, true);
        budget.check_clock().map_err(Halt::from)?;
        let bounds = &Vec::from_iter(rests.iter().map(ProvedRest::rest));
        let equations =
            &Equations::new(graph, bounds, self.room().saturating_sub(graph.memory()), budget)?;
        let size = equations.system().size() as u64;
        let room = |this: &Self| this.room().saturating_sub(graph.memory() + equations.memory());
        self.peak = 0;
        let record = |this: &mut Self, Enclosed { computed, guesses, trouble, peak, kept }| {
            this.peak = this.peak.max(equations.memory() + peak);
            debug!(
                "enclosed {size} terms with {:?} binary digits, and trouble: {trouble:?}",
                guesses.digits
            );
            let is_whole = graph.is_complete() || computed.lost().is_zero();
            let (steps, rests, graph) = (graph.expanded().len(), rests.to_vec(), home.clone());
            this.sides.offer(Attempt { computed, guesses, memory: kept, steps, rests, graph });
            this.trouble = trouble;
            is_whole
        };
        let (mut loose, mut exactness) =
            (-bits(self.settings.digits) - SWEEP_DIGITS, self.settings.exactness);
        loop {
            let enclosed = match self.digits {
                None => guess::enclose(equations, Short, loose, room(self), budget),
                Some(digits) => guess::enclose(equations, Long(digits), loose, room(self), budget),
            };
            let is_whole = record(self, enclosed.map_err(Halt::from)?);
            let trouble = self.trouble;
            if trouble == Trouble::Endless || (self.sides.is_exact() && !self.is_distribution) {
                return Ok(());
            }
            let is_worth_exactness =
                is_whole && (graph.is_complete() || graph.states() < 100 * FEW_STATES);
            if is_worth_exactness
                && 10 * size + graph.label_bytes() as u64 / 4 < exactness
                && let Ok(exact) =
                    guess::enclose(equations, Exact, loose, room(self), &budget.portion(exactness))
            {
                record(self, exact);
                return Ok(());
            }
            // Where states are left open, more of those are the likelier cure.
            let digits = self.digits.map_or(128, |digits| 4 * digits);
            let most = if graph.is_complete() && self.settings.is_patient {
                MOST_DIGITS.max(8 * bits(self.settings.digits) as u64)
            } else {
                FEW_DIGITS
            };
            if self.is_done()
                || digits > most
                || !(graph.is_complete() || (trouble == Trouble::Unsolved && size < FIRST_LOOK))
            {
                return Ok(());
            }
            if trouble != Trouble::Loose || self.digits.is_some() || loose < -64 {
                (self.digits, exactness) = (Some(digits), (4 * exactness).max(20 * size));
            }
            loose = -(digits as i64) * 3 / 4;
        }
    }

    /// Tries a formula for the whole program.
    fn try_whole(&mut self, graph: &Graph, work: u64) {
        self.try_aside(graph, graph.restarted(), work);
    }

    /// Tries formulas on the frontier of a small graph, and gives them.
    fn try_few(&mut self, graph: &Graph) -> Vec<ProvedRest> {
        let (mut few, frontier) = (graph.restarted(), &mut Frontier::new(Graph::WIDE_STEP));
        let until =
            &mut Until { frontier, is_enough: &mut |graph| graph.expanded().len() >= FEW_STATES };
        let explored = self.prover.is_some()
            && few.expand(until, self.room().saturating_sub(graph.memory()), self.budget).is_ok();
        if explored { self.try_aside(graph, few, FIRST_RESTS) } else { Vec::new() }
    }

    /// A failure here says nothing about the main graph, and so is passed over.
    fn try_aside(&mut self, main: &Graph, mut graph: Graph, work: u64) -> Vec<ProvedRest> {
        let (home, mut rests, before) = (Home::default(), Vec::new(), (self.digits, self.trouble));
        self.aside += main.memory();
        _ = self.add_rests(&mut graph, &home, &mut rests, work);
        self.aside -= main.memory();
        home.get_or_init(|| Arc::new(graph));
        (self.digits, self.trouble) = before;
        rests
    }

    /// Asks for formulas for the open states, and solves with them if there are any.
    fn add_rests(
        &mut self,
        graph: &mut Graph,
        home: &Home,
        rests: &mut Vec<ProvedRest>,
        work: u64,
    ) -> Result<(), Limit> {
        let room = self.room();
        let Some(prover) = self.prover.as_deref_mut().filter(|_| !self.is_distribution) else {
            return Ok(());
        };
        let budget = &self.budget.portion(work);
        budget.check_clock().map_err(Halt::from)?;
        graph.expand(&mut ToTheHeads { rounds: 8, seen: 0 }, room, budget).or_else(|halt| {
            match halt {
                Halt::Stop(Stop::OutOfWork) => Ok(()),
                halt => Err(halt),
            }
        })?;
        let found = formulas::rests(graph, prover, budget);
        if found.is_empty() {
            return Ok(());
        }
        rests.splice(..0, found);
        rests.truncate(2 * PLACES);
        self.attempt(graph, home, rests)
    }

    /// Whether a side is missing, which more states alone would not cure.
    fn lacks_a_side(&self) -> bool {
        Direction::ALL.into_iter().any(|side| self.sides.side(side).is_none())
    }

    fn is_done(&self) -> bool {
        let digits = self.settings.digits;
        match self.sides.latest() {
            Some(computed) if computed.is_all_discarded() => true,
            Some(computed) if self.is_distribution => {
                let unit = Rational::from(10).pow(digits + 1).recip();
                *computed.lost() < unit && *computed.widest() < unit
            }
            _ => self.sides.agree(digits),
        }
    }

    fn tell(&mut self, graph: &Graph, is_solving: bool) {
        let sides = [Direction::Lower, Direction::Upper].map(|side| self.sides.side(side));
        self.listener
            .iter_mut()
            .for_each(|listen| listen(Progress { states: graph.states(), is_solving, sides }));
    }
}

/// The binary digits that so many decimal ones take.
fn bits(digits: u32) -> i64 {
    i64::from(digits) * 10 / 3
}

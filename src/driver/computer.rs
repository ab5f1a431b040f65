//! The settings of a computation: the number at one input, with a proof.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use meanwhile_checker::states::{Goal, Graph, Inputs as Values, Unfit};
use meanwhile_explorer::compute::{self, Outcome, Search, Settings};
use meanwhile_frontend::Wanted;
use meanwhile_ir::{Budget, Stop};

use super::machine;
use super::words::Formulas;
use crate::api::{Computation, Headway, Inputs, InputsError, Number, Problem};
use crate::stack::deep;

/// The work of a [quick](Computer::quick) computation: a tenth of a second at most.
pub(super) const QUICK: u64 = 2_000_000;

/// The work for the program as it is written, once the reduced one has fallen short.
const SECOND_TRY: u64 = 10 * QUICK;

/// The shares of the time that is left after the measure: for finding a distribution, and for that
/// and turning its chances into decimals. The caller has yet to print them.
const FINDING: f64 = 0.7;
const ROUNDING: f64 = 0.9;

/// Computes the measure at one input, by going through the states that a run can reach.
///
/// ```
/// use meanwhile::{Computer, Inputs, Problem, Question, Source};
///
/// let source = Source::new("dice.pw", "def best(n): return max(Uniform(1, n), Uniform(1, n))");
/// let problem = Problem::read(&source, &Question::new())?;
/// let computation = Computer::new().distribution().compute(&problem, &Inputs::new().with("n", 6))?;
///
/// assert_eq!(computation.exact().unwrap().to_string(), "161/36");
/// assert_eq!(computation.distribution().unwrap()[5].lower().to_string(), "11/36");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Computer<'a> {
    digits: u32,
    timeout: Option<Duration>,
    memory: Option<usize>,
    work: Option<u64>,
    wants_distribution: bool,
    keeps_the_measure: bool,
    keeps_the_task: bool,
    listener: Option<Listener<'a>>,
}

type Listener<'a> = Box<dyn FnMut(&Headway) + 'a>;

/// Why there is nothing to compute.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ComputeError {
    /// The inputs do not suit the problem.
    #[error(transparent)]
    Inputs(#[from] InputsError),
    /// A distribution is asked of a program with demonic choice.
    #[error(
        "a program with demonic choice has no one distribution; ask for the greatest chance of a result, as with the post `[result == 3]`"
    )]
    Demonic,
}

impl<'a> Computer<'a> {
    /// The most digits that can be asked for.
    pub(crate) const MOST_DIGITS: u32 = 1000;

    /// A computer that wants six digits, and has no time limit.
    pub fn new() -> Self {
        let (timeout, memory, work, listener) = (None, None, None, None);
        Self {
            digits: 6,
            timeout,
            memory,
            work,
            wants_distribution: false,
            keeps_the_measure: false,
            keeps_the_task: false,
            listener,
        }
    }

    /// Wants the sides to differ by at most `10^-digits` of the larger. More than 1,000 count as 1,000.
    pub fn digits(self, digits: u32) -> Self {
        Self { digits: digits.min(Self::MOST_DIGITS), ..self }
    }

    /// Ends each computation after this long, with the sides that it has by then.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Ends it before it takes more than so many bytes. The default is 4 GiB, or half of the memory
    /// that is free if that is less.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Ends it after about a tenth of a second. That is counted in work, and so is the same on every machine.
    pub fn quick(self) -> Self {
        self.work(QUICK)
    }

    /// Ends it after so much work, a third of which is for exploring.
    pub(super) fn work(self, work: u64) -> Self {
        Self { work: Some(work), ..self }
    }

    /// Also finds the chance of each result, or of each cost if that is measured.
    pub fn distribution(self) -> Self {
        Self { wants_distribution: true, ..self }
    }

    /// Computes the very measure that an analysis bounds. Without this, a question that leaves the
    /// measure to its default gets the [mean](crate::Measure::Mean) in place of the [value](crate::Measure::Value).
    pub fn keep_measure(self) -> Self {
        Self { keeps_the_measure: true, ..self }
    }

    /// Applies no reductions at the input, so that the proofs are about the problem's own task.
    pub(super) fn keep_task(self) -> Self {
        Self { keeps_the_task: true, ..self }
    }

    /// Calls `listener` a few times a second.
    pub fn on_progress(self, listener: impl FnMut(&Headway) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Computes the problem's quantity. Only the inputs that matter need a value, and a claim plays no part.
    pub fn compute(&mut self, problem: &Problem, at: &Inputs) -> Result<Computation, ComputeError> {
        deep(|| self.compute_within(problem, at, &Budget::unlimited()))
    }

    pub(super) fn wants_distribution(&self) -> bool {
        self.wants_distribution
    }

    pub(super) fn wanted_digits(&self) -> u32 {
        self.digits
    }

    /// A budget with this computer's limits on time and memory as well, from now on.
    pub(super) fn limit(&self, budget: &Budget) -> Budget {
        let budget = budget.within(self.timeout.unwrap_or(Duration::MAX));
        match self.memory.into_iter().chain(budget.memory()).min() {
            Some(bytes) => budget.with_memory(bytes),
            None => budget,
        }
    }

    pub(super) fn compute_within(
        &mut self,
        problem: &Problem,
        at: &Inputs,
        budget: &Budget,
    ) -> Result<Computation, ComputeError> {
        let budget = &budget.within(self.timeout.unwrap_or(Duration::MAX));
        let state = problem.state(at)?;
        let values = state.values().clone();
        match state.assumed() {
            Ok(_) | Err(InputsError::Missing(_)) => {}
            Err(error) => return Err(error.into()),
        }
        let is_mean = problem.may_mean_the_mean() && !self.keeps_the_measure;
        let problem = if is_mean { problem.of_the_mean() } else { problem.clone() }.at(&values);
        let budget = &budget.portion(self.work.unwrap_or(u64::MAX));
        let graphs = match self.graphs(&problem, &values, budget) {
            Ok(graphs) => graphs,
            Err(Unfit::Missing(vars)) => {
                let names =
                    vars.into_iter().map(|var| problem.program().variable(var).name.clone());
                return Err(InputsError::Missing(names.collect()).into());
            }
            Err(Unfit::Meaningless(_)) => return Err(ComputeError::Demonic),
            Err(Unfit::Stop(stop)) => {
                return Ok(Computation::unstarted(problem, stop == Stop::OutOfTime));
            }
        };
        let has_few_states = || graphs.iter().all(|graph| compute::is_small(graph, budget));
        let may_reduce = problem.task().measure.is_of_post() && !self.keeps_the_task;
        if !may_reduce || (!problem.names_its_reductions() && has_few_states()) {
            return Ok(self.solve(problem, graphs, budget));
        }

        let wanted = if self.wants_distribution { Wanted::Distribution } else { Wanted::Measure };
        let (reduced, obstacles) = problem.reduced(&values, wanted, budget);
        let reduced =
            reduced.and_then(|own| Some((self.graphs(&own, &Values::new(), budget).ok()?, own)));
        let mut computation = match reduced {
            None => self.solve(problem, graphs, budget),
            Some((fewer, reduced)) => {
                let first = self.solve(reduced, fewer, budget);
                // The program as it is written may have a formula that the reduced one hides.
                let may_do_better = first.reason().is_some() && self.work.is_none();
                let second =
                    may_do_better.then(|| self.solve(problem, graphs, &budget.portion(SECOND_TRY)));
                second.filter(|second| second.reason().is_none()).unwrap_or(first)
            }
        };
        computation.add_obstacle(&obstacles);
        Ok(computation)
    }

    /// A new graph for the measure, and one for the distribution if that is wanted.
    fn graphs(
        &self,
        problem: &Problem,
        values: &Values,
        budget: &Budget,
    ) -> Result<Vec<Graph>, Unfit> {
        let task = Arc::new(problem.proof_task().clone());
        let goals = [Goal::Measure]
            .into_iter()
            .chain(self.wants_distribution.then_some(Goal::Distribution));
        goals.map(|goal| Graph::new(task.clone(), values.clone(), goal, budget)).collect()
    }

    fn solve(&mut self, problem: Problem, graphs: Vec<Graph>, budget: &Budget) -> Computation {
        let mut graphs = graphs.into_iter();
        let memory = self.memory.into_iter().chain(budget.memory()).min();
        let (digits, memory) = (self.digits, memory.unwrap_or_else(machine::memory));
        let first = &machine::share(budget, 1.0 / graphs.len() as f64);
        let outcome =
            self.search(&problem, graphs.next().expect("the measure is a goal"), memory, first);
        let mut computation = Computation::new(problem.clone(), &outcome, digits, memory);
        if let Some(graph) = graphs.next() {
            // A second search grows in the holes that the first has left, and so was seen to keep
            // a fifth more resident than it holds.
            let left = memory.saturating_sub(outcome.memory) / 5 * 4;
            let [finding, rounding] = [FINDING, ROUNDING].map(|part| machine::share(budget, part));
            let outcome = self.search(&problem, graph, left, &finding);
            let rounding = rounding.with_memory(left.saturating_sub(outcome.memory));
            computation.add_distribution(&outcome, digits, memory, &rounding);
        }
        computation
    }

    fn search(
        &mut self,
        problem: &Problem,
        graph: Graph,
        memory: usize,
        budget: &Budget,
    ) -> Outcome {
        let mut settings = Settings::thorough(self.digits, memory);
        if self.work.is_none() && problem.closed().is_some_and(|closed| closed.is_bounded) {
            settings = settings.expecting_an_end();
        }
        let exploring =
            &machine::exploring(budget).portion(self.work.map_or(u64::MAX, |work| work / 3));
        let tell = &mut |compute::Progress { states, is_solving, sides }: compute::Progress| {
            for listen in self.listener.iter_mut() {
                listen(&Headway {
                    states,
                    is_solving,
                    sides: Number::sides(sides, settings.digits),
                });
            }
        };
        Search::new(settings, exploring, budget)
            .prover(&mut Formulas(problem))
            .on_progress(tell)
            .run(graph)
    }
}

impl Problem {
    /// Computes its quantity at one input to six digits. A [`Computer`] has settings.
    pub fn compute(&self, at: &Inputs) -> Result<Computation, ComputeError> {
        Computer::new().compute(self, at)
    }
}

impl Default for Computer<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Computer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Computer")
            .field("digits", &self.digits)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::api::{Question, Source};

    #[test]
    fn another_thread_can_cancel_a_computation() {
        let walk = "def f(): var x := 1; while (x > 0) { x += 2*Bernoulli(1/2) - 1; tick(1) }";
        let problem = Problem::read(&Source::new("walk.pw", walk), &Question::new()).unwrap();
        let (budget, (news, heard)) = (Budget::unlimited(), mpsc::channel());
        let canceller = budget.clone();
        std::thread::spawn(move || heard.recv().map(|()| canceller.cancel()));
        let mut computer = Computer::new().on_progress(|_| _ = news.send(()));
        let computation = deep(|| computer.compute_within(&problem, &Inputs::new(), &budget));
        assert!(computation.unwrap().timed_out());
    }
}

//! The settings of a search, and the step from its report to an [`Analysis`].

use std::fmt;
use std::time::{Duration, Instant};

use meanwhile_inference::{Wanted, infer};
use meanwhile_ir::{Budget, Direction};
use meanwhile_solvers::{Builtin, Fault, Solver};

use super::stack::deep;
use super::words::Words;
use super::{Analysis, Bounds, Problem};

/// Searches for bounds, with a solver, a time limit and a listener of your choice.
///
/// ```
/// use std::time::Duration;
/// use meanwhile::{Analyzer, Problem, Question, Source};
///
/// let source = Source::new("wait.pw", "def wait(): while (Bernoulli(3/4)) { tick(1) }");
/// let problem = Problem::read(&source, &Question::new())?;
/// let analysis = Analyzer::new().timeout(Duration::from_secs(60)).analyze(&problem)?;
/// assert_eq!(analysis.bound().unwrap().text(), "3");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Analyzer<'a> {
    solver: Option<&'a mut dyn Solver>,
    timeout: Option<Duration>,
    upper_only: bool,
    listener: Option<Listener<'a>>,
}

type Listener<'a> = Box<dyn FnMut(&str) + 'a>;

impl<'a> Analyzer<'a> {
    /// An analyzer with the built-in solver and no time limit.
    ///
    /// A search ends without one too: it counts its work, and so takes the same course on every
    /// machine.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sends every constraint system to this solver.
    pub fn solver(self, solver: &'a mut dyn Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }

    /// Ends each analysis after this long, with the best bound that has been checked by then.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Leaves out all work on the lower bound and on the signed mean.
    pub fn upper_only(self) -> Self {
        Self { upper_only: true, ..self }
    }

    /// Calls `listener` with a few words, meant for people, on each template that is tried.
    pub fn on_progress(self, listener: impl FnMut(&str) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Looks for a bound. It fails only if the solver breaks.
    pub fn analyze(&mut self, problem: &Problem) -> Result<Analysis, Fault> {
        let budget = Budget::until(self.timeout.and_then(|t| Instant::now().checked_add(t)));
        let mut builtin = Builtin::default();
        let solver = self.solver.as_deref_mut().unwrap_or(&mut builtin);
        let mut progress = |text: &str| self.listener.iter_mut().for_each(|listen| listen(text));
        deep(|| {
            let [at_most, at_least] =
                Direction::ALL.map(|side| problem.claimed(side).map(|(_, claim)| claim));
            let wanted =
                Wanted { at_most, at_least, upper_only: self.upper_only && at_least.is_none() };
            let also_signed = !self.upper_only && problem.may_mean_the_mean();
            let mut report = infer(
                problem.task(),
                wanted,
                also_signed,
                &Words(problem, problem.task()),
                solver,
                &budget,
                &mut progress,
            )?;
            report.sides.lower.take_if(|_| wanted.upper_only);
            let mut analysis = Analysis::new(problem, report);
            if let Some(rest) = &analysis.bounds().rest() {
                let report = infer(
                    rest.task(),
                    Wanted::default(),
                    false,
                    &Words(rest, rest.task()),
                    solver,
                    &budget,
                    &mut progress,
                )?;
                analysis.bounds_mut().set_elsewhere(Bounds::found(rest, &report.sides, None));
            }
            Ok(analysis)
        })
    }
}

impl Problem {
    /// Looks for a bound with the built-in solver and no time limit. An [`Analyzer`] has settings.
    pub fn analyze(&self) -> Result<Analysis, Fault> {
        Analyzer::new().analyze(self)
    }
}

impl fmt::Debug for Analyzer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analyzer")
            .field("solver", &self.solver.as_ref().map(|solver| solver.name()))
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}

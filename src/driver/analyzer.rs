//! The settings of a search for bounds.

use std::fmt;
use std::time::Duration;

use meanwhile_ir::Budget;
use meanwhile_solvers::{Builtin, Fault, Solver, Usage};

use super::engines::Engines;
use crate::api::{Analysis, Inputs, Problem};
use crate::stack::deep;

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
    /// The solver if no other is given.
    builtin: Builtin,
    timeout: Option<Duration>,
    upper_only: bool,
    insists_on_formulas: bool,
    keeps_the_task: bool,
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

    /// Searches for formulas in full, even where the states of a program without inputs give its
    /// number sooner. Only a proof by formulas has anything to [explain](crate::Bound::explain).
    pub fn insist_on_formulas(self) -> Self {
        Self { insists_on_formulas: true, ..self }
    }

    /// Takes out no arrays, so that the proofs are about the problem's own task.
    pub(super) fn keep_task(self) -> Self {
        Self { keeps_the_task: true, ..self }
    }

    /// Calls `listener` with a few words, meant for people, on each template that is tried.
    pub fn on_progress(self, listener: impl FnMut(&str) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Looks for a bound. It fails only if the solver breaks.
    pub fn analyze(&mut self, problem: &Problem) -> Result<Analysis, Fault> {
        self.analyze_within(problem, &[], &Budget::unlimited())
    }

    pub(super) fn analyze_within(
        &mut self,
        problem: &Problem,
        points: &[&Inputs],
        budget: &Budget,
    ) -> Result<Analysis, Fault> {
        let mut engines = Engines {
            solver: self.solver.as_deref_mut().unwrap_or(&mut self.builtin),
            progress: &mut |text| self.listener.iter_mut().for_each(|listen| listen(text)),
            budget: &budget.within(self.timeout.unwrap_or(Duration::MAX)),
            upper_only: self.upper_only,
            insists_on_formulas: self.insists_on_formulas,
            keeps_the_task: self.keeps_the_task,
        };
        deep(|| engines.analyze(&problem.unreduced(), points))
    }

    /// Whoever picks a solver, or keeps its queries, wants to see it at work.
    pub(super) fn insist_if_watched(&mut self) {
        let solver = self.current_solver();
        self.insists_on_formulas |= solver.name() != Builtin::NAME || solver.wants_notes();
    }

    pub(super) fn is_upper_only(&self) -> bool {
        self.upper_only
    }

    pub(super) fn solver_name(&self) -> &str {
        self.current_solver().name()
    }

    pub(super) fn usage(&self) -> Vec<Usage> {
        self.current_solver().usage()
    }

    /// Tells the listener what is being done.
    pub(super) fn tell(&mut self, doing: &str) {
        self.listener.iter_mut().for_each(|listen| listen(doing));
    }

    fn current_solver(&self) -> &dyn Solver {
        self.solver.as_deref().unwrap_or(&self.builtin)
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

//! A second opinion: the average over many runs of the program.

use std::time::Duration;

use super::{Inputs, InputsError, Problem};
use crate::stack::deep;
use meanwhile_explorer::simulate::{self, Settings};
use web_time::Instant;

/// Runs a program many times, with an interpreter that shares no reasoning with the analysis.
///
/// ```
/// use meanwhile::{Inputs, Problem, Question, Simulator, Source};
///
/// let source = Source::new("heads.pw", "def heads(n): return Binomial(n, 1/2)");
/// let problem = Problem::read(&source, &Question::new())?;
/// let estimate = Simulator::new().seed(7).simulate(&problem, &Inputs::new().with("n", 10))?;
/// assert!((estimate.mean() - 5.0).abs() < 5.0 * estimate.standard_error());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Simulator<'a> {
    settings: Settings,
    timeout: Option<Duration>,
    listener: Option<Box<dyn FnMut(u64) + 'a>>,
}

/// What the runs of a [`Simulator`] gave.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    inner: simulate::Estimate,
    demonic: bool,
}

impl<'a> Simulator<'a> {
    /// A simulator that makes 10,000 runs from the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes this many runs, or fewer if they are very long.
    pub fn runs(mut self, runs: u64) -> Self {
        self.settings.runs = runs;
        self
    }

    /// Starts the random numbers here. One seed gives one estimate, on every machine.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Starts no further run after this long. The estimate then depends on the machine.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Calls `listener` after each run, with the number of runs made.
    pub fn on_progress(self, listener: impl FnMut(u64) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Estimates the problem's quantity. Every input needs a value; the assumption plays no part.
    pub fn simulate(&mut self, problem: &Problem, at: &Inputs) -> Result<Estimate, InputsError> {
        let values = problem.state(at)?.values_of(problem.task().inputs())?;
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let settings = Settings { deadline, ..self.settings };
        let progress = |runs| self.listener.iter_mut().for_each(|listen| listen(runs));
        Ok(deep(|| Estimate {
            inner: simulate::simulate(problem.task(), &values, settings, progress),
            demonic: problem.task().demonic_choice().is_some(),
        }))
    }
}

impl std::fmt::Debug for Simulator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulator").field("settings", &self.settings).finish_non_exhaustive()
    }
}

impl Estimate {
    /// The average over the runs that were not discarded, or their variance if that is the
    /// measure. It is 0 if all were discarded.
    pub fn mean(&self) -> f64 {
        self.inner.mean
    }

    /// The standard error of the mean.
    pub fn standard_error(&self) -> f64 {
        self.inner.standard_error
    }

    /// The runs that were made.
    pub fn runs(&self) -> u64 {
        self.inner.runs
    }

    /// The runs that were given up as too long. They count with what they had gained by then, so
    /// the mean may be too low if there are any.
    pub fn cut_short(&self) -> u64 {
        self.inner.cut_short
    }

    /// The runs in which an `observe` failed. They are among the [runs](Self::runs), and play no
    /// part in the mean.
    pub fn discarded(&self) -> u64 {
        self.inner.discarded
    }

    /// The runs that stopped without a result, at an `abort` or something invalid.
    pub fn stopped(&self) -> u64 {
        self.inner.stopped
    }

    /// The runs whose result or post was negative, and so counted as 0 under [`Measure::Value`].
    ///
    /// [`Measure::Value`]: super::Measure::Value
    pub fn clipped(&self) -> u64 {
        self.inner.clipped
    }

    /// Whether the time limit kept runs from being made.
    pub fn timed_out(&self) -> bool {
        self.inner.timed_out
    }

    /// Whether the program has demonic choices. They were made at random, whereas a bound covers
    /// the worst ones.
    pub fn has_demonic_choices(&self) -> bool {
        self.demonic
    }
}

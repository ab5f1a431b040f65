//! What the user asks of a program, in the user's words.

use meanwhile_frontend as frontend;
use meanwhile_ir as ir;

use super::Inputs;

/// The quantity whose expectation is bounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// `max(result, 0)`, or the same of the post. A run without a result adds 0.
    Value,
    /// The sum of `max(e, 0)` over every `tick(e)` that is executed.
    Cost,
    /// The number of loop guards evaluated and calls made.
    Steps,
    /// The result or the post, negative or not. A run without a result adds 0.
    Mean,
    /// The variance of what [`Measure::Mean`] averages.
    Variance,
}

impl Measure {
    /// Every measure.
    pub const ALL: &[Self] = &[Self::Value, Self::Cost, Self::Steps, Self::Mean, Self::Variance];

    /// Its name on the command line, in JSON and in certificates.
    pub fn name(self) -> &'static str {
        self.inner().name()
    }

    /// The measure with this [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|measure| measure.name() == name)
    }

    pub(crate) fn of(measure: ir::Measure) -> Self {
        match measure {
            ir::Measure::Value => Self::Value,
            ir::Measure::Mean => Self::Mean,
            ir::Measure::Variance => Self::Variance,
            ir::Measure::Cost | ir::Measure::Discards => Self::Cost,
            ir::Measure::Steps => Self::Steps,
        }
    }

    fn inner(self) -> ir::Measure {
        match self {
            Self::Value => ir::Measure::Value,
            Self::Mean => ir::Measure::Mean,
            Self::Variance => ir::Measure::Variance,
            Self::Cost => ir::Measure::Cost,
            Self::Steps => ir::Measure::Steps,
        }
    }
}

/// What to bound, and on which inputs. Whatever is not set has a default.
///
/// Expressions are written in pGCL for a pGCL program, and else in PWHILE.
///
/// ```
/// use meanwhile::{Problem, Question, Source};
///
/// let source = Source::new("die.pw", "def roll(): return Uniform(1, 6)");
/// let question = Question::new().post("[result >= 5]");
/// let analysis = Problem::read(&source, &question)?.analyze()?;
/// assert_eq!(analysis.bound().unwrap().text(), "1/3");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Question(pub(crate) frontend::Question);

impl Question {
    /// The question that leaves everything to its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// The procedure that a run starts in. The default is `main`, or else the first.
    ///
    /// In Python it is the one function that draws and returns a value. A call such as
    /// `spin(wheel=[1, 2, 5])` also gives some arguments, which are then no inputs.
    pub fn entry(mut self, name: impl Into<String>) -> Self {
        self.0.entry = Some(name.into());
        self
    }

    /// The quantity. The default is the cost if the program ticks and its entry returns no
    /// value; else it is the value in PWHILE, and the steps in pGCL. In Python it is the mean.
    pub fn measure(mut self, measure: Measure) -> Self {
        self.0.measure = Some(measure.inner());
        self
    }

    /// Asks for the expectation of `max(expression, 0)` at the end of the run, or for the mean or
    /// the variance of the expression if that is the measure. It reads `result`, the globals, the
    /// `param`s, and the entry's parameters as they were at the start.
    pub fn post(mut self, expression: impl Into<String>) -> Self {
        self.0.post = Some(expression.into());
        self
    }

    /// Tells the reader of Python which values the answer is wanted for. One that no input can
    /// take, such as a list, becomes a part of the program. Other languages have no use for it.
    pub fn at(mut self, inputs: &Inputs) -> Self {
        self.0.at = Some(inputs.texts().collect());
        self
    }

    /// Allows only the reductions with these names, and applies them even where the states are few.
    /// With no name, the program stays as it is written. `docs/reductions.md` has the names.
    pub fn reductions(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.0.reductions = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Narrows the inputs to those on which the condition holds.
    pub fn assume(mut self, condition: impl Into<String>) -> Self {
        self.0.assume = Some(condition.into());
        self
    }

    /// Asks whether this bound holds, in place of asking for the best one.
    pub fn prove(mut self, bound: impl Into<String>) -> Self {
        self.0.prove = Some(bound.into());
        self
    }

    /// Asks whether the quantity is at least this bound.
    pub fn prove_lower(mut self, bound: impl Into<String>) -> Self {
        self.0.prove_lower = Some(bound.into());
        self
    }
}

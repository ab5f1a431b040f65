//! An input at which a claim is proved false.

use std::fmt;
use std::sync::Arc;

use meanwhile_explorer::compute::{Claim, Outcome, Settings};
use meanwhile_inference::Sides;
use meanwhile_ir::{Budget, Direction};

use super::table::DIGITS;
use super::words::Formulas;
use super::{Computation, Inputs, Problem, Value};

/// The proof that a claim is false: inputs that are assumed, and the truth there.
///
/// ```
/// use meanwhile::{Outcome, Problem, Question, Source};
///
/// let source = Source::new("die.pw", "def roll(n): return Uniform(1, n)");
/// let analysis = Problem::read(&source, &Question::new().prove("abs(n)/2"))?.analyze()?;
///
/// let Outcome::Unknown(unknown) = analysis.outcome() else { panic!("the claim is too low") };
/// let refutation = unknown.refutation().unwrap();
/// assert_eq!(refutation.inputs().to_string(), "n = 1");
/// assert_eq!(refutation.truth().exact().unwrap().to_string(), "1");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Refutation {
    inputs: Inputs,
    truth: Computation,
    claimed: Value,
    direction: Direction,
}

impl Refutation {
    /// The inputs. Any that are left out do not matter.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// The quantity there, with its proof.
    pub fn truth(&self) -> &Computation {
        &self.truth
    }

    /// What the claim comes to there.
    pub fn claimed(&self) -> &Value {
        &self.claimed
    }

    /// Whether the false claim is the lower one.
    pub fn is_lower(&self) -> bool {
        self.direction == Direction::Lower
    }

    /// Looks for one against each claim that is not among the sides, first in outcomes that are at hand.
    pub(super) fn find(
        problem: &Problem,
        sides: &Sides,
        known: &[Outcome],
        budget: &Budget,
    ) -> Option<Self> {
        let proved = |direction| match direction {
            Direction::Upper => sides.upper.as_ref().ok(),
            Direction::Lower => sides.lower.as_ref(),
        };
        let against = |direction: Direction| {
            let (_, bound) = problem.claimed(direction)?;
            proved(direction).is_none_or(|side| !side.is_claim).then_some(())?;
            let [beside, opposite] = [direction, direction.opposite()]
                .map(|side| Some(&proved(side)?.theorem.statement().bound));
            let task = &Arc::new(problem.task().clone());
            let claim = Claim { task, direction, bound, beside, opposite };
            match known.iter().find(|outcome| claim.is_refuted_by(outcome)) {
                Some(outcome) => Self::new(problem, direction, outcome),
                None => {
                    Self::new(problem, direction, &claim.refute(&mut Formulas(problem), budget)?)
                }
            }
        };
        Direction::ALL.into_iter().find_map(against)
    }

    /// The refutation by an outcome, if its sides are still beyond the claim once they are rounded.
    fn new(problem: &Problem, direction: Direction, outcome: &Outcome) -> Option<Self> {
        let values = outcome.graph.inputs();
        let inputs = values.iter().fold(Inputs::new(), |all, (var, value)| {
            all.with(&problem.program().variable(*var).name, value.clone())
        });
        let state = problem.state(&inputs).ok()?.assumed().ok()?;
        let claimed = state.value_of(problem.claimed(direction)?.1).ok()?.rounded(direction);
        let claim = claimed.enclosure();
        let is_beyond = |truth: &Computation| match direction {
            Direction::Upper => truth.lower().is_some_and(|side| *side.to_rational() > claim.upper),
            Direction::Lower => truth.upper().is_some_and(|side| *side.to_rational() < claim.lower),
        };
        let truth = [DIGITS, 3 * DIGITS]
            .into_iter()
            .map(|digits| {
                Computation::new(
                    problem.at(values),
                    outcome,
                    digits,
                    Settings::quick(digits, 0).memory,
                )
            })
            .find(is_beyond)?;
        Some(Self { inputs, truth, claimed, direction })
    }
}

impl fmt::Display for Refutation {
    /// As in "at n = 1 the quantity is 2, and the claim is 39/20".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.inputs.is_empty() {
            write!(f, "at {} ", self.inputs)?;
        }
        let (relation, side) = match (self.truth.exact(), self.direction) {
            (Some(exact), _) => ("", Some(exact)),
            (None, Direction::Upper) => ("at least ", self.truth.lower()),
            (None, Direction::Lower) => ("at most ", self.truth.upper()),
        };
        let side = side.map(ToString::to_string).unwrap_or_default();
        write!(f, "the quantity is {relation}{side}, and the claim is {}", self.claimed)
    }
}

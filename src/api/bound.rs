//! A bound that the checker has accepted, and the ways to look at it.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex};

use meanwhile_checker::{Argument, Theorem};
use meanwhile_frontend::{poles_of_bound, read_bound};
use meanwhile_inference::Proved;
use meanwhile_ir::algebra::Converter;
use meanwhile_ir::{Budget, Cond, Direction, Expr, Rational, Var};

use super::clipping::may_clip;
use super::discards::{Discards, Kept};
use super::state::State;
use super::{Inputs, InputsError, Measure, Problem, Value};
use crate::present::{self, Row};
use crate::stack::deep;

/// The work for comparing a claim with the bound that was checked. That is little more than
/// converting both to terms, which the search has done with less.
const COMPARISON_WORK: u64 = 100_000_000;

/// How many of its latest values a bound keeps.
const KEPT_VALUES: usize = 16;

/// A bound on a [`Problem`]'s quantity, with its proof. Clones are cheap.
///
/// It holds on every input that the problem assumes. It is an upper bound, unless it comes from
/// [`Bounds::lower`](super::Bounds::lower) or answers [`Question::prove_lower`](super::Question::prove_lower).
#[derive(Clone)]
pub struct Bound {
    problem: Problem,
    text: String,
    proved: Proved,
    latest: Arc<Mutex<Values>>,
}

/// Some points, each with a value.
type Values = Vec<(BTreeMap<Var, Rational>, Value)>;

/// One case of a piecewise [`Bound`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case(pub(crate) Row);

impl Bound {
    /// The bound as a PWHILE expression over the inputs, which may also use `H`, `log2`, `sum`, `prod`
    /// and `linrec`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the quantity is at least this bound. If not, it is at most this bound.
    pub fn is_lower(&self) -> bool {
        self.direction() == Direction::Lower
    }

    /// The bound in LaTeX, for math mode.
    pub fn latex(&self) -> String {
        deep(|| present::latex(self.expr(), self.problem.task()))
    }

    /// The bound as cases, if it is piecewise and reads better so.
    pub fn cases(&self) -> Option<Vec<Case>> {
        let cases = deep(|| present::layout(self.expr(), self.problem.task()))?;
        Some(cases.into_iter().map(Case).collect())
    }

    /// What the bound comes to on inputs that are not negative, if it is long and much shorter there.
    pub fn natural_case(&self) -> Option<Case> {
        deep(|| present::natural_case(self.expr(), self.problem.task())).map(Case)
    }

    /// Its value, if it reads no input.
    pub fn constant(&self) -> Option<Value> {
        deep(|| Value::of_constant(self.expr())).map(|value| value.rounded(self.direction()))
    }

    /// Whether the proof leaves open that a run ends with a negative result or post.
    ///
    /// Such a run counts as 0, so the bound may then lie well above the plain expectation.
    pub fn may_clip_negatives(&self) -> bool {
        deep(|| may_clip(self.problem.proof_task(), self.theorem()))
    }

    /// The problem that it answers.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Its value at some inputs. Only those that it or the assumption reads are needed.
    ///
    /// It has none where its proof shows that every run fails an `observe`.
    pub fn evaluate(&self, inputs: &Inputs) -> Result<Value, InputsError> {
        self.evaluate_within(inputs, &Budget::unlimited())
    }

    pub(crate) fn evaluate_within(
        &self,
        inputs: &Inputs,
        budget: &Budget,
    ) -> Result<Value, InputsError> {
        deep(|| {
            let state = self.problem.state(inputs)?.assumed()?;
            match Discards::of([self.theorem()]).at(&state) {
                Kept::Never => return Err(InputsError::Discarded),
                // The chance is known as a formula, which is 1 here for all that its digits show.
                Kept::Perhaps if self.is_derived() => {
                    let doubt = "it is not shown that any run passes every `observe`";
                    return Err(InputsError::Incomputable(doubt.into()));
                }
                _ => {}
            }
            let value = self.value_in(&state, budget)?.rounded(self.direction());
            Ok(if self.problem.measure() == Measure::Mean {
                value
            } else {
                value.not_rounded_below_0()
            })
        })
    }

    /// An answer asks for one value several times, and a long `sum` takes seconds. So such values are kept.
    fn value_in(&self, state: &State, budget: &Budget) -> Result<Value, InputsError> {
        let latest = || self.latest.lock().ok().filter(|_| self.expr().has_special());
        let known = |all: &Values| all.iter().find(|(at, _)| at == state.values()).cloned();
        if let Some((_, value)) = latest().and_then(|all| known(&all)) {
            return Ok(value);
        }
        let value = state.value_within(self.expr(), budget)?;
        if let Some(mut all) = latest() {
            all.truncate(KEPT_VALUES - 1);
            all.insert(0, (state.values().clone(), value.clone()));
        }
        Ok(value)
    }

    pub(crate) fn new(problem: &Problem, mut proved: Proved) -> Self {
        let theorem = proved.theorem.clone();
        let (statement, claimed) =
            (theorem.statement(), problem.claimed(theorem.statement().direction));
        // The checker saw the claim after it was written out and read again.
        let budget = &Budget::unlimited().portion(COMPARISON_WORK);
        let convert = Converter { program: problem.program(), budget };
        let was_checked = |claim: &Expr| {
            present::agree(claim, &statement.bound, &Cond::Constant(true), convert) == Ok(true)
        };
        proved.is_claim = proved.is_claim && claimed.is_some_and(|(_, claim)| was_checked(claim));

        // A claim keeps the user's spelling, unless that means something else as a bound, as
        // pGCL's `x - 1` does.
        let reads_the_same = |(text, claim): &(&str, &Expr)| {
            read_bound(text, problem.task()).is_ok_and(|read| read == **claim)
        };
        let spelling = claimed.filter(|_| proved.is_claim).filter(reads_the_same);
        let text = spelling.map_or(&*statement.text, |(text, _)| text).to_owned();
        Self { problem: problem.clone(), text, proved, latest: Arc::default() }
    }

    /// Whether it is the bound that was claimed, if one was.
    pub(crate) fn answers_the_question(&self) -> bool {
        self.proved.is_claim || self.problem.claimed(self.direction()).is_none()
    }

    /// Whether it rests on the exact methods.
    pub(crate) fn is_derived(&self) -> bool {
        matches!(self.theorem().certificate().argument, Argument::Exact(_))
    }

    /// Whether it is the bound that was claimed.
    pub(crate) fn is_claim(&self) -> bool {
        self.proved.is_claim
    }

    /// Whether its text is seen to divide by 0 at an input that is assumed.
    pub(crate) fn has_a_pole(&self, budget: &Budget) -> bool {
        let poles = deep(|| poles_of_bound(&self.text, self.problem.task()));
        poles.is_ok_and(|poles| deep(|| self.problem.example(&poles, budget)).is_some())
    }

    /// Whether the checker read the same text for both, and so they are equal.
    pub(crate) fn is_the_same_as(&self, other: &Self) -> bool {
        self.theorem().statement().text == other.theorem().statement().text
    }

    /// The bound in the spelling of one that is the same.
    pub(crate) fn spelt_like(self, other: &Self) -> Self {
        Self { text: other.text.clone(), ..self }
    }

    pub(crate) fn direction(&self) -> Direction {
        self.theorem().statement().direction
    }

    pub(crate) fn expr(&self) -> &Expr {
        &self.theorem().statement().bound
    }

    pub(crate) fn theorem(&self) -> &Theorem {
        &self.proved.theorem
    }
}

impl Case {
    /// What the bound comes to in this case.
    pub fn value(&self) -> &str {
        &self.0.text
    }

    /// Where that is so: a PWHILE condition, or `otherwise` in the last case.
    pub fn condition(&self) -> &str {
        self.0.condition.as_deref().unwrap_or("otherwise")
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bound").field(&self.text).finish()
    }
}

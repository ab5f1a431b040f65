//! All that is proved about one quantity: from above, from below, and where it is infinite.

use meanwhile_checker::{Measured, Quantity, Theorem};
use meanwhile_frontend::{write_cond, write_expr};
use meanwhile_inference::{Proved, Sides};
use meanwhile_ir::algebra::Converter;
use meanwhile_ir::{Budget, Cond, Direction, Expr};

use super::clipping::may_clip;
use super::discards::{Discards, Kept};
use super::{Bound, Inputs, Problem};
use crate::present::shared_growth;
use crate::stack::deep;

/// The work for bringing both bounds into normal form. Past it, nothing is said of their growth.
const GROWTH_WORK: u64 = 1_000_000;

/// The bounds that the checker has accepted for a [`Problem`]. Clones are cheap.
///
/// ```
/// use meanwhile::{Problem, Question, Source};
///
/// let source = Source::new("bet.pw", "def bet(): return Discrete(18/38: 1, 20/38: -1)");
/// let analysis = Problem::read(&source, &Question::new())?.analyze()?;
///
/// let mean = analysis.bounds().signed().expect("the result may be negative");
/// assert!(mean.is_exact());
/// assert_eq!(mean.lower().unwrap().text(), "-1/19");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bounds {
    problem: Problem,
    upper: Option<Bound>,
    lower: Option<Bound>,
    /// Where the quantity is infinite, and the proof of that.
    infinite: Option<(String, Theorem)>,
    elsewhere: Option<Box<Bounds>>,
    /// A condition on the inputs, and the bounds under it, which are exact.
    exact_where: Option<Box<(String, Bounds)>>,
    signed: Option<Box<Bounds>>,
    is_proved_afresh: bool,
}

impl Bounds {
    /// The upper bound: the claimed one if that was shown, and else the best that was found.
    pub fn upper(&self) -> Option<&Bound> {
        self.upper.as_ref()
    }

    /// The same from below.
    pub fn lower(&self) -> Option<&Bound> {
        self.lower.as_ref()
    }

    /// Whether the two are proved equal on every input that is assumed. They then have the same text.
    pub fn is_exact(&self) -> bool {
        self.upper().zip(self.lower()).is_some_and(|(upper, lower)| upper.is_the_same_as(lower))
    }

    /// A condition on the inputs under which the quantity is proved infinite, in PWHILE's syntax.
    /// It is `true` if that is so for all inputs that are assumed.
    pub fn infinite_where(&self) -> Option<&str> {
        self.infinite.as_ref().map(|(condition, _)| condition.as_str())
    }

    /// Where it is infinite for only some inputs, the bounds on the others, if any were found. They
    /// answer a problem of their own, whose assumption leaves out the former.
    pub fn elsewhere(&self) -> Option<&Self> {
        self.elsewhere.as_deref()
    }

    /// Where they are not exact: a natural condition such as `n >= 0` in PWHILE's syntax, and the
    /// exact bounds under it, if those were found. They answer a problem of their own, whose
    /// assumption has the condition too. If there is a [signed](Self::signed) mean, only that has them.
    pub fn exact_where(&self) -> Option<(&str, &Self)> {
        self.exact_where.as_deref().map(|(condition, bounds)| (condition.as_str(), bounds))
    }

    /// The `f` for which both bounds are `Θ(f)` as all inputs grow, such as `n log n`, if they
    /// evidently grow alike.
    pub fn growth(&self) -> Option<String> {
        let (task, budget) = (self.problem.task(), &Budget::unlimited().portion(GROWTH_WORK));
        let (bounds, convert) = (
            [self.lower()?.expr(), self.upper()?.expr()],
            Converter { program: &task.program, budget },
        );
        deep(|| shared_growth(bounds, &task.domain(budget).ok()?, convert))
    }

    /// Whether they show that the program ends with probability 1, for they are on the post `1`.
    /// With demonic choice they never do: they speak of the demon that is best for the post.
    pub fn shows_termination(&self) -> bool {
        let (task, one) = (self.problem.task(), Expr::Number(1.into()));
        matches!(
            Quantity::asked(task),
            Quantity { of: Measured::Value | Measured::Mean, conditioned: false }
        ) && task.post == one
            && self.lower().is_some_and(|lower| *lower.expr() == one)
            && deep(|| task.demonic_choice().is_none())
    }

    /// The bounds on the [mean](super::Measure::Mean), if the question left the measure to its default
    /// of [value](super::Measure::Value), and the result or the post may be negative.
    pub fn signed(&self) -> Option<&Self> {
        self.signed.as_deref()
    }

    /// The problem that they answer.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Whether they are the claims of a [`Certificate`](crate::Certificate) whose own proofs did not
    /// fit the program as it is read now. [`Bounds::certificate`] then has the new proofs.
    pub fn is_proved_afresh(&self) -> bool {
        self.is_proved_afresh
    }

    /// The same bounds, marked as [proved afresh](Self::is_proved_afresh).
    pub(crate) fn proved_afresh(self) -> Self {
        Self { is_proved_afresh: true, ..self }
    }

    /// What a search has proved.
    pub(crate) fn found(problem: &Problem, sides: &Sides, signed: Option<&Sides>) -> Self {
        let signed = signed.map(|sides| Self::found(&problem.signed(), sides, None));
        Self::new(
            problem,
            sides.upper.clone().ok(),
            sides.lower.clone(),
            sides.infinite.clone(),
            signed,
        )
    }

    /// Nothing about a problem.
    pub(crate) fn none(problem: &Problem) -> Self {
        Self::new(problem, None, None, None, None)
    }

    /// What a certificate has proved. Of several theorems of one kind, the first is shown.
    pub(crate) fn checked(problem: &Problem, theorems: &[Theorem]) -> Self {
        let quantity = Quantity::asked(problem.proof_task());
        let first = |direction, infinite| {
            let is_wanted = |theorem: &&Theorem| {
                let statement = theorem.statement();
                (statement.quantity, statement.direction, statement.infinite)
                    == (quantity, direction, infinite)
            };
            theorems.iter().find(is_wanted).cloned()
        };
        let [upper, lower] = Direction::ALL
            .map(|side| first(side, false).map(|theorem| Proved { theorem, is_claim: false }));
        let has_mean = theorems
            .iter()
            .any(|theorem| theorem.statement().quantity == quantity.with(Measured::Mean));
        let signed = (quantity.of == Measured::Value && has_mean)
            .then(|| Self::checked(&problem.signed(), theorems));
        Self::new(problem, upper, lower, first(Direction::Lower, true), signed)
    }

    fn new(
        problem: &Problem,
        upper: Option<Proved>,
        lower: Option<Proved>,
        infinite: Option<Theorem>,
        signed: Option<Self>,
    ) -> Self {
        let upper = upper.map(|proved| Bound::new(problem, proved));
        let lower = lower.map(|proved| Bound::new(problem, proved));
        // Where a claim has its own spelling, the other side takes it too.
        let (upper, lower) = match (upper, lower) {
            (Some(upper), Some(lower)) if upper.is_the_same_as(&lower) => {
                match problem.lower_claim() {
                    Some(_) => (Some(upper.spelt_like(&lower)), Some(lower)),
                    None => (Some(upper.clone()), Some(lower.spelt_like(&upper))),
                }
            }
            sides => sides,
        };
        let infinite =
            infinite.map(|theorem| (condition(problem, &theorem.statement().bound), theorem));
        Self {
            problem: problem.clone(),
            upper,
            lower,
            infinite,
            elsewhere: None,
            exact_where: None,
            signed: signed.map(Box::new),
            is_proved_afresh: false,
        }
    }

    /// The problem for the inputs on which the quantity is not proved infinite, if there are some.
    pub(crate) fn rest(&self) -> Option<Problem> {
        let Expr::Bracket(infinite) = &self.infinite.as_ref()?.1.statement().bound else {
            return None;
        };
        let finite = match &**infinite {
            Cond::Compare(a, relation, b) => {
                Cond::Compare(a.clone(), relation.opposite(), b.clone())
            }
            other => Cond::Not(other.clone().into()),
        };
        self.problem.assuming(&write_cond(&finite, self.problem.program()))
    }

    /// Whether it is proved infinite on all the inputs that are assumed.
    pub(crate) fn is_infinite_throughout(&self) -> bool {
        let is_positive = |(_, theorem): &(String, Theorem)| matches!(&theorem.statement().bound, Expr::Number(number) if number.is_positive());
        self.infinite.as_ref().is_some_and(is_positive)
    }

    /// Whether the quantity is proved infinite at these inputs.
    pub(crate) fn is_infinite_at(&self, inputs: &Inputs) -> bool {
        let value = |(_, theorem): &(String, Theorem)| {
            self.problem.state(inputs)?.assumed()?.value_of(&theorem.statement().bound)
        };
        let value = self.infinite.as_ref().and_then(|infinite| deep(|| value(infinite)).ok());
        value.is_some_and(|value| value.enclosure().lower.is_positive())
    }

    /// Whether a negative value may count as 0 in them, if anything is proved. One proof that there
    /// is no such value is enough.
    pub(crate) fn may_clip_negatives(&self) -> Option<bool> {
        let theorems = self.own_theorems().into_iter();
        deep(|| theorems.map(|theorem| may_clip(self.problem.proof_task(), theorem)).min())
    }

    /// What their proofs say of the runs that pass every `observe`, on all inputs that are assumed.
    pub(crate) fn kept(&self) -> Kept {
        deep(|| Discards::of(self.own_theorems()).throughout(&self.problem))
    }

    /// The same at one input.
    pub(crate) fn kept_at(&self, inputs: &Inputs) -> Kept {
        // The proof of a formula that is exact there says the most.
        if let Some((_, exact)) = self.exact_where()
            && exact.problem.state(inputs).is_ok_and(|state| state.assumed().is_ok())
        {
            return exact.kept_at(inputs);
        }
        let at = |state| deep(|| Discards::of(self.own_theorems()).at(&state));
        self.problem.state(inputs).map_or(Kept::Perhaps, at)
    }

    pub(crate) fn set_elsewhere(&mut self, bounds: Self) {
        self.elsewhere = bounds.upper.is_some().then(|| bounds.into());
    }

    pub(crate) fn set_exact_where(&mut self, condition: String, bounds: Self) {
        self.exact_where = Some((condition, bounds).into());
    }

    /// Those that an answer leads with: on the signed mean, or else these.
    pub(crate) fn leading_mut(&mut self) -> &mut Self {
        match self.signed {
            Some(ref mut signed) => signed,
            None => self,
        }
    }

    /// All that is proved, the upper bound first.
    pub(crate) fn theorems(&self) -> Vec<&Theorem> {
        let signed = self.signed.iter().flat_map(|signed| signed.theorems());
        self.own_theorems().into_iter().chain(signed).collect()
    }

    fn own_theorems(&self) -> Vec<&Theorem> {
        let bounds = self.upper.iter().chain(&self.lower).map(Bound::theorem);
        bounds.chain(self.infinite.iter().map(|(_, theorem)| theorem)).collect()
    }
}

/// The condition that an expression is above 0.
fn condition(problem: &Problem, expr: &Expr) -> String {
    match expr {
        Expr::Number(number) => number.is_positive().to_string(),
        Expr::Bracket(cond) => write_cond(cond, problem.program()),
        _ => format!("{} > 0", write_expr(expr, problem.program())),
    }
}

//! All that is proved about one quantity: from above, from below, and where it is infinite.

use meanwhile_checker::{Measured, Quantity, Theorem};
use meanwhile_frontend::{write_cond, write_expr};
use meanwhile_inference::{Proved, Sides};
use meanwhile_ir::{Direction, Expr};

use super::{Bound, Problem};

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
    signed: Option<Box<Bounds>>,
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

    /// The bounds on the [mean](super::Measure::Mean), if the question left the measure to its default
    /// of [value](super::Measure::Value), and the result or the post may be negative.
    pub fn signed(&self) -> Option<&Self> {
        self.signed.as_deref()
    }

    /// The problem that they answer.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What a search has proved.
    pub(super) fn found(problem: &Problem, sides: &Sides, signed: Option<&Sides>) -> Self {
        let signed = signed.map(|sides| Self::found(&problem.of_the_mean(), sides, None));
        Self::new(
            problem,
            sides.upper.clone().ok(),
            sides.lower.clone(),
            sides.infinite.clone(),
            signed,
        )
    }

    /// What a certificate has proved. Of several theorems of one kind, the first is shown.
    pub(super) fn checked(problem: &Problem, theorems: &[Theorem]) -> Self {
        let quantity = Quantity::asked(problem.task());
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
            .then(|| Self::checked(&problem.of_the_mean(), theorems));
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
        Self { problem: problem.clone(), upper, lower, infinite, signed: signed.map(Box::new) }
    }

    /// All that is proved, the upper bound first.
    pub(super) fn theorems(&self) -> Vec<&Theorem> {
        let bounds = self.upper.iter().chain(&self.lower).map(Bound::theorem);
        let own = bounds.chain(self.infinite.iter().map(|(_, theorem)| theorem));
        own.chain(self.signed.iter().flat_map(|signed| signed.theorems())).collect()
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

//! What a computation comes to: the two sides of a number, and perhaps a distribution.

use std::fmt;
use std::sync::Arc;

use meanwhile_checker::{Argument, Certificate, Statement, Theorem, check};
use meanwhile_explorer::compute::{Limit, Outcome, agree};
use meanwhile_frontend::Obstacle;
use meanwhile_ir::{Budget, Direction, Expr, Rational, point};

use super::{Number, Problem, shortfall};

/// A side is printed with so many digits more than it must agree in.
pub(crate) const SPARE_DIGITS: u32 = 3;

/// The measure of a [`Problem`] at one input. The checker has accepted each side as it is displayed.
#[derive(Clone)]
pub struct Computation {
    problem: Problem,
    sides: [Option<(Number, Theorem)>; 2],
    states: usize,
    /// Why it falls short, in words and as the limit that it met.
    shortfall: Option<(String, Limit)>,
    /// The names of the variables that have made the states too many, the worst first.
    blamed: Vec<String>,
    may_be_negative: bool,
    distribution: Option<Vec<Chance>>,
    /// At least the chance of the results that a complete distribution leaves out, if there may be any.
    unlisted: Option<Rational>,
}

/// One line of a distribution.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Chance {
    result: Rational,
    sides: Arc<[Number; 2]>,
}

impl Computation {
    /// The problem that it answers, which assumes that the inputs have the values given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The quantity is at least this, if a lower side is proved.
    pub fn lower(&self) -> Option<&Number> {
        self.sides[0].as_ref().map(|(number, _)| number)
    }

    /// The quantity is at most this, if an upper side is proved.
    pub fn upper(&self) -> Option<&Number> {
        self.sides[1].as_ref().map(|(number, _)| number)
    }

    /// The quantity itself, if the two sides are equal.
    pub fn exact(&self) -> Option<&Number> {
        self.upper().filter(|upper| {
            self.lower().is_some_and(|lower| lower.to_rational() == upper.to_rational())
        })
    }

    /// Why it is not as precise as was asked, in one line. There is no reason if the sides agree in
    /// the digits that were asked for, and any distribution is complete.
    pub fn reason(&self) -> Option<&str> {
        self.shortfall.as_ref().map(|(reason, _)| reason.as_str())
    }

    /// Whether there is a [reason](Self::reason), and that is the time limit.
    pub fn timed_out(&self) -> bool {
        self.limit() == Some(Limit::Time)
    }

    /// How many states were found.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The chance of each result, or of each cost, in rising order, if that was asked for.
    pub fn distribution(&self) -> Option<&[Chance]> {
        self.distribution.as_deref()
    }

    /// The names of the reductions that were applied to the program. `docs/reductions.md` has them.
    pub fn reductions(&self) -> &[String] {
        self.problem.reductions()
    }

    /// What it fell short by, if it did.
    pub(crate) fn limit(&self) -> Option<Limit> {
        self.shortfall.as_ref().map(|(_, limit)| *limit)
    }

    pub(crate) fn unlisted(&self) -> Option<&Rational> {
        self.unlisted.as_ref()
    }

    /// Whether the range of the post leaves open that it is negative.
    pub(crate) fn may_be_negative(&self) -> bool {
        self.may_be_negative
    }

    /// A computation that did not get to its first state.
    pub(crate) fn unstarted(problem: Problem, timed_out: bool) -> Self {
        let reason = if timed_out { "time ran out" } else { "the work allowed was spent" };
        let limit = if timed_out { Limit::Time } else { Limit::Work };
        let shortfall = Some((format!("{reason} before the first state"), limit));
        Self {
            problem,
            sides: [None, None],
            states: 0,
            shortfall,
            blamed: Vec::new(),
            may_be_negative: true,
            distribution: None,
            unlisted: None,
        }
    }

    pub(crate) fn new(problem: Problem, outcome: &Outcome, digits: u32, memory: usize) -> Self {
        let numbers = printed(outcome, digits);
        let sides = [(0, Direction::Lower), (1, Direction::Upper)].map(|(at, direction)| {
            let (number, case) = (numbers[at].clone()?, outcome.case(direction)?.clone());
            let (value, quantity) = (number.to_rational(), case.computed.quantity());
            // The checker cannot evaluate a longer number, and writing it out would take seconds.
            if value.bits() > 2 * point::MOST_BITS {
                return None;
            }
            let (bound, text) = (Expr::Number(value.clone()), value.to_string());
            let statement = Statement { quantity, direction, bound, text, infinite: false };
            let certificate =
                Certificate { argument: Argument::States(vec![case]), proofs: Vec::new() };
            // This compares two numbers, and must not fail just because time is up.
            Some((
                number,
                check(problem.proof_task(), statement, certificate, &Budget::unlimited()).ok()?,
            ))
        });
        let mut this = Self {
            problem,
            sides,
            states: outcome.graph.states(),
            shortfall: None,
            blamed: Vec::new(),
            may_be_negative: outcome.graph.may_be_negative(),
            distribution: None,
            unlisted: None,
        };
        let ends = this.lower().zip(this.upper());
        if !ends
            .is_some_and(|(lower, upper)| agree(lower.to_rational(), upper.to_rational(), digits))
        {
            let missing = match (this.lower(), this.upper()) {
                _ if outcome.limit == Some(Limit::Discarded) => "there is no answer".to_owned(),
                (Some(_), Some(_)) => format!("the sides do not agree in {digits} digits"),
                (Some(_), None) => "no upper side is proved".to_owned(),
                (None, Some(_)) => "no lower side is proved".to_owned(),
                (None, None)
                    if outcome
                        .case(Direction::Upper)
                        .is_some_and(|case| !case.computed.is_some_kept()) =>
                {
                    "no run has been found to pass every `observe`".to_owned()
                }
                (None, None) => "neither side is proved".to_owned(),
            };
            let is_too_long = |number: &Number| number.to_rational().bits() > point::MOST_BITS;
            let lost_a_long_side = (numbers.iter().zip(&this.sides))
                .any(|(found, kept)| kept.is_none() && found.as_ref().is_some_and(is_too_long));
            if lost_a_long_side && outcome.limit.is_none() {
                let most = point::MOST_BITS;
                let cause = format!("a side must lie between 2^-{most} and 2^{most} in size");
                this.shortfall = Some((format!("{missing}: {cause}"), Limit::Numbers));
            } else {
                this.fall_short(&missing, outcome, outcome.limit, memory);
            }
        }
        this
    }

    /// Adds the chances of an outcome in rising order of the results, as far as the budget has the time
    /// and the memory for them.
    pub(crate) fn add_distribution(
        &mut self,
        outcome: &Outcome,
        digits: u32,
        memory: usize,
        budget: &Budget,
    ) {
        let found = outcome.case(Direction::Upper).map_or(&[][..], |case| case.computed.chances());
        let (mut chances, mut limit, mut bytes) = (Vec::<Chance>::new(), outcome.limit, 0);
        for (at, (result, ends @ [lower, upper])) in found.iter().enumerate() {
            if budget.check_clock().is_err() {
                limit = Some(Limit::Time);
                break;
            }
            if budget.memory().is_some_and(|most| bytes > most) {
                limit = Some(Limit::Memory);
                break;
            }
            // Results in a row are often equally likely, and then share their numbers.
            let sides = match chances.last() {
                Some(last) if found[at - 1].1 == *ends => last.sides.clone(),
                _ => {
                    let sides = Number::sides([Some(lower), Some(upper)], digits + SPARE_DIGITS)
                        .map(|side| side.expect("a chance has both sides"));
                    bytes += sides.iter().map(Number::memory).sum::<usize>();
                    Arc::new(sides)
                }
            };
            bytes += size_of::<Chance>();
            chances.push(Chance { result: result.clone(), sides });
        }
        self.distribution = Some(chances);
        let lost = outcome.case(Direction::Upper).map(|case| case.computed.lost().clone());
        self.unlisted = lost.filter(|lost| limit.is_none() && lost.is_positive());
        if limit.is_some() && self.shortfall.is_none() {
            let missing = "the distribution is not complete";
            self.fall_short(missing, outcome, limit, memory);
        }
    }

    fn fall_short(
        &mut self,
        missing: &str,
        outcome: &Outcome,
        limit: Option<Limit>,
        memory: usize,
    ) {
        let limit = limit.unwrap_or(Limit::Precision);
        let culprits = shortfall::culprits(outcome, limit);
        self.shortfall =
            Some((shortfall::reason(missing, outcome, limit, memory, &culprits), limit));
        self.blamed = shortfall::names(culprits);
    }

    /// Adds to the reason what has kept a reduction from a variable that is to blame.
    pub(crate) fn add_obstacle(&mut self, obstacles: &[Obstacle]) {
        let of = |name: &String| obstacles.iter().find(|obstacle| obstacle.name == *name);
        if let Some(((reason, _), obstacle)) =
            self.shortfall.as_mut().zip(self.blamed.iter().find_map(of))
        {
            let Obstacle { name, would, span, does } = obstacle;
            let line = self.problem.line_of(*span);
            *reason += &format!("; `{name}` would {would}, but line {line} {does}");
        }
    }

    /// Puts an exact number in the place of the sides, given its proofs from below and from above.
    /// They are about the problem's own task.
    pub(crate) fn make_exact(&mut self, value: &Rational, proofs: [&Theorem; 2]) {
        if let [Some(lower), Some(upper)] = Number::sides([Some(value); 2], 0)
            && lower == upper
        {
            self.problem = self.problem.unreduced();
            self.sides = [Some((lower, proofs[0].clone())), Some((upper, proofs[1].clone()))];
        }
    }

    /// The upper side first.
    pub(crate) fn theorems(&self) -> Vec<&Theorem> {
        self.sides.iter().rev().flatten().map(|(_, theorem)| theorem).collect()
    }
}

/// The sides of an outcome as they are printed.
pub(crate) fn printed(outcome: &Outcome, digits: u32) -> [Option<Number>; 2] {
    Number::sides(
        [Direction::Lower, Direction::Upper].map(|side| outcome.side(side)),
        digits + SPARE_DIGITS,
    )
}

impl Chance {
    /// The result, the value of the post, or the cost.
    pub fn result(&self) -> &Rational {
        &self.result
    }

    /// Its chance is at least this.
    pub fn lower(&self) -> &Number {
        &self.sides[0]
    }

    /// Its chance is at most this.
    pub fn upper(&self) -> &Number {
        &self.sides[1]
    }
}

impl fmt::Debug for Computation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Computation")
            .field("lower", &self.lower())
            .field("upper", &self.upper())
            .field("reason", &self.reason())
            .finish_non_exhaustive()
    }
}

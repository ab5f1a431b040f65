//! Bounds by states, for a problem that leaves few inputs to consider: a number for each of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_checker::states::{Goal, Graph, Inputs, Unfit, points};
use meanwhile_checker::{Argument, Certificate, Quantity, Statement, Theorem, check};
use meanwhile_explorer::compute::{Outcome, Search, Settings};
use meanwhile_inference::{Proved, Sides, Wording};
use meanwhile_ir::point::evaluate_within;
use meanwhile_ir::{Budget, Cond, Direction, Expr, Measure, Rational, Relation, Var};

use super::machine;
use super::words::{Formulas, Words};
use crate::api::{Number, Problem, printed};

/// The work for the values of a claim at all inputs but the last.
const EVALUATING: u64 = 20_000_000;

/// The digits in which the two sides of each number are to agree.
pub(super) const DIGITS: u32 = 6;

/// The most inputs at which a claim is tested, and the most cases of a bound that lists its values.
const POINTS: usize = 1000;
const CASES: usize = 16;

/// A bound with a longer number than this, which has 4,200 digits, would be hard to read back.
const LONGEST_BITS: u64 = 14_000;

/// How much a table may take: the work for exploring, and that in all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Effort(u64, u64);

impl Effort {
    /// Two milliseconds, where nothing says that the bound in hand is loose.
    pub(super) const LEAST: Self = Self(20_000, 40_000);
    /// A tenth of a second, to tighten an answer or to spare a long search for one.
    pub(super) const SOME: Self = Self(500_000, 2_500_000);
    /// Half a second, where there is no answer otherwise.
    pub(super) const MUCH: Self = Self(2_500_000, 8_000_000);
    /// A second, which is enough for a million states, to decide a claim.
    pub(super) const MOST: Self = Self(7_000_000, 18_000_000);
}

/// The quantity of a problem at every input that it assumes.
pub(super) struct Table<'a> {
    problem: &'a Problem,
    pub(super) outcomes: Vec<Outcome>,
    /// For checking bounds against the outcomes.
    checking: Budget,
}

impl<'a> Table<'a> {
    /// The table, unless the states are too many, or the values of the inputs that matter. Those that a
    /// claim or one of the `formulas` reads count as such.
    pub(super) fn new(
        problem: &'a Problem,
        formulas: &[&Expr],
        Effort(exploring, work): Effort,
        budget: &Budget,
    ) -> Option<Self> {
        let (budget, mut vars) = (&budget.portion(work), BTreeSet::new());
        let claims = Direction::ALL.into_iter().filter_map(|side| Some(problem.claimed(side)?.1));
        let most = if claims.clone().count() == 0 { CASES } else { POINTS };
        for expr in claims.chain(formulas.iter().copied()) {
            expr.each_var(&mut |var| _ = vars.insert(var));
        }
        let points = |vars: &BTreeSet<Var>| {
            points(problem.task(), &Vec::from_iter(vars.iter().copied()), most, budget).ok()?
        };
        // Most problems end here, before anything is compiled.
        points(&vars)?;
        let task = Arc::new(problem.task().clone());
        match Graph::new(task.clone(), Inputs::new(), Goal::Measure, budget) {
            Ok(_) => {}
            Err(Unfit::Missing(missing)) => vars.extend(missing),
            Err(_) => return None,
        }
        let points = points(&vars)?;

        let count = points.len() as u64;
        let settings = Settings {
            is_thorough: work > Effort::LEAST.1,
            ..Settings::quick(DIGITS, work / count.max(1))
        };
        let (formulas, mut left) = (&mut Formulas(problem), exploring);
        let outcome = |inputs| {
            let graph = Graph::new(task.clone(), inputs, Goal::Measure, budget).ok()?;
            let (start, exploring) = (budget.spent(), &machine::exploring(budget).portion(left));
            let search = Search::new(settings, exploring, budget);
            let outcome = search.prover(formulas).run(graph);
            left = left.saturating_sub((budget.spent() - start) / 4);
            (count == 1 || outcome.limit.is_none()).then_some(outcome)
        };
        let outcomes: Vec<_> = points.into_iter().map(outcome).collect::<Option<_>>()?;
        (!outcomes.is_empty()).then_some(Self {
            problem,
            outcomes,
            checking: machine::overtime(budget),
        })
    }

    /// Whether the sides agree at each input.
    pub(super) fn is_precise(&self) -> bool {
        self.outcomes.iter().all(|outcome| outcome.limit.is_none())
    }

    /// Whether the range of the post leaves open that it is negative.
    pub(super) fn may_be_negative(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.graph.may_be_negative())
    }

    /// The value at each input, if all are exact.
    pub(super) fn exact(&self) -> Option<Vec<&Rational>> {
        let each = self.outcomes.iter().map(|outcome| {
            outcome
                .side(Direction::Upper)
                .filter(|upper| Some(*upper) == outcome.side(Direction::Lower))
        });
        each.collect()
    }

    /// Proves the claims that it can, and else puts its own numbers where they are tighter.
    pub(super) fn improve(&self, sides: &mut Sides) {
        let is_two_sided =
            |outcome: &Outcome| Direction::ALL.into_iter().all(|side| outcome.side(side).is_some());
        // A mean or a variance exists only if it is bounded from both sides.
        if matches!(self.problem.task().measure, Measure::Mean | Measure::Variance)
            && !self.outcomes.iter().all(is_two_sided)
        {
            return;
        }
        for direction in [Direction::Upper, Direction::Lower] {
            let [own, opposite] = [direction, direction.opposite()].map(|side| match side {
                Direction::Upper => sides.upper.as_ref().ok(),
                Direction::Lower => sides.lower.as_ref(),
            });
            let Some(proved) = self.better(direction, own, opposite) else { continue };
            match direction {
                Direction::Upper => sides.upper = Ok(proved),
                Direction::Lower => sides.lower = Some(proved),
            }
        }
    }

    /// The claim; or the formula of the other side, which is then exact; or the numbers themselves.
    fn better(
        &self,
        direction: Direction,
        own: Option<&Proved>,
        opposite: Option<&Proved>,
    ) -> Option<Proved> {
        if own.is_some_and(|own| own.is_claim) {
            return None;
        }
        let words = Words(self.problem, self.problem.task());
        let claim = self.problem.claimed(direction).and_then(|(_, claim)| words.print(claim).ok());
        let claim = claim.filter(|(_, bound)| self.is_affordable(bound));
        if let Some(theorem) = claim.and_then(|claim| self.prove(direction, claim)) {
            return Some(Proved { theorem, is_claim: true });
        }
        let [own, opposite] = [own, opposite].map(|side| Some(side?.theorem.statement()));
        if own.zip(opposite).is_some_and(|(own, opposite)| own.text == opposite.text) {
            return None;
        }
        let met = || self.prove(direction, (opposite?.text.clone(), opposite?.bound.clone()));
        let listed = || {
            let is_short = |side: &Rational| side.bits() <= LONGEST_BITS;
            self.outcomes
                .iter()
                .all(|outcome| outcome.side(direction).is_some_and(is_short))
                .then_some(())?;
            let at = usize::from(direction == Direction::Upper);
            let each = self.outcomes.iter().map(|outcome| printed(outcome, DIGITS)[at].take());
            let numbers: Vec<_> = each.collect::<Option<_>>()?;
            own.is_none_or(|own| self.is_tighter(&numbers, own)).then_some(())?;
            self.prove(direction, self.listing(&numbers, &words)?)
        };
        Some(Proved { theorem: met().or_else(listed)?, is_claim: false })
    }

    /// Whether a formula can be worked out at all the inputs. A long `sum` takes seconds at each.
    fn is_affordable(&self, formula: &Expr) -> bool {
        let budget = self.checking.apart().portion(EVALUATING);
        !formula.has_special()
            || self.outcomes.iter().all(|outcome| {
                let known = |var| outcome.graph.inputs().get(&var).cloned().unwrap_or_default();
                budget.left() > 0 && evaluate_within(formula, known, &budget).is_ok()
            })
    }

    /// Whether the numbers beat a formula somewhere, and are nowhere behind it by more than their rounding.
    fn is_tighter(&self, numbers: &[Number], formula: &Statement) -> bool {
        let gains = self.outcomes.iter().zip(numbers).map(|(outcome, number)| {
            let known = |var| outcome.graph.inputs().get(&var).cloned().unwrap_or_default();
            evaluate_within(&formula.bound, known, &self.checking).map_or(true, |value| {
                match formula.direction {
                    Direction::Upper => *number.to_rational() < value.upper,
                    Direction::Lower => *number.to_rational() > value.lower,
                }
            })
        });
        let gains = Vec::from_iter(gains);
        gains.contains(&true) && (self.is_precise() || !gains.contains(&false))
    }

    /// A bound that has these values, with its text.
    fn listing(&self, numbers: &[Number], words: &Words) -> Option<(String, Expr)> {
        if let Ok(number) = numbers.iter().all_equal_value() {
            // A bound has no power of ten in it.
            let (text, value) = (number.to_string(), number.to_rational());
            let text = if text.contains('e') { value.to_string() } else { text };
            return Some((text, Expr::Number(value.clone())));
        }
        let points = || self.outcomes.iter().map(|outcome| outcome.graph.inputs());
        let varies = |var: &Var| !points().map(|inputs| &inputs[var]).all_equal();
        let case = |(inputs, number): (&Inputs, &Number)| {
            let equations = inputs.iter().filter(|(var, _)| varies(var)).map(|(var, value)| {
                Cond::Compare(Expr::Var(*var), Relation::Equal, Expr::Number(value.clone()))
            });
            let here = Expr::Bracket(equations.reduce(|a, b| Cond::And(vec![a, b]))?.into());
            match number.to_rational() {
                value if value.is_zero() => None,
                value if *value == Rational::ONE => Some(here),
                value => Some(Expr::Product(vec![Expr::Number(value.clone()), here])),
            }
        };
        let cases = (numbers.len() <= CASES).then(|| points().zip(numbers).filter_map(case))?;
        words.print(&Expr::Sum(cases.collect())).ok()
    }

    fn prove(&self, direction: Direction, (text, bound): (String, Expr)) -> Option<Theorem> {
        let task = self.problem.task();
        let cases = self.outcomes.iter().map(|outcome| outcome.case(direction).cloned());
        let argument = Argument::States(cases.collect::<Option<_>>()?);
        let statement =
            Statement { quantity: Quantity::asked(task), direction, bound, text, infinite: false };
        check(task, statement, Certificate { argument, proofs: Vec::new() }, &self.checking).ok()
    }
}

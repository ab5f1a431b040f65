//! The value of a bound at a point, by interval arithmetic over exact numbers.
//!
//! Only `H` and `log2` bring in intervals that are more than a point, so without them the value
//! is exact. If its numbers are too long for that, it is evaluated again, with each long one rounded
//! outwards. `special` has the exact values of `fact`, `sum` and the like, and `floating` the second
//! evaluation of a formula that has them.

mod floating;
mod special;

use std::cmp::Ordering;

use crate::{Budget, Cond, Direction, Expr, Rational, Stop, Var};

use super::calculator::Calculator;
use super::enclosure::Enclosure;
use super::rounding::{self, MOST_BITS};
use super::stirling::Factorials;
use super::transcendental::{estimate_work, harmonic, log2};

/// The work for one evaluation: a few seconds' worth.
const WORK: u64 = 300_000_000;

/// The work for an exact value of a formula with `fact`, `sum` or the like. A long sum of fractions
/// takes all that it is given, and such a fraction is too long to read.
const EXACT_SPECIAL_WORK: u64 = WORK / 10;

/// Why an expression was not evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum EvaluationError {
    /// Its numbers are too long.
    #[error("the numbers are too large to compute with")]
    TooLarge,
    /// It divides by an estimate that may be 0.
    #[error("a divisor is too close to 0 to tell it from 0")]
    UnclearDivisor,
    /// An exponent depends on a comparison that the estimates do not decide.
    #[error("an exponent depends on a comparison that is too close to decide")]
    UnclearExponent,
    /// An integer that `fact`, `sum` or the like needs is known only by an estimate.
    #[error("an argument that must be an integer is not known exactly")]
    UnclearArgument,
    /// The interval around its value stays wide, mostly since large terms cancel.
    #[error("its value is lost in the rounding of its parts")]
    UnclearValue,
    /// A sum or a product would take too long.
    #[error("a `sum` or a `prod` has too many terms to work out")]
    TooManyTerms,
    /// It has an index outside its sum, or a function with the wrong number of operands.
    #[error("the formula is malformed")]
    Malformed,
    /// The time limit has passed.
    #[error("the time limit was reached")]
    OutOfTime,
}

impl From<Stop> for EvaluationError {
    fn from(stop: Stop) -> Self {
        if stop == Stop::OutOfTime { Self::OutOfTime } else { Self::TooLarge }
    }
}

/// Evaluates an expression where the variables have the given values. A product whose left
/// factor is 0 is 0 whatever follows.
pub fn evaluate(expr: &Expr, values: impl Fn(Var) -> Rational) -> Evaluated {
    evaluate_within(expr, values, &Budget::unlimited())
}

/// As [`evaluate`], but it ends with the time of a budget. Its work has a limit of its own, and the
/// budget is charged, afterwards, only for a formula with `fact`, `sum` or the like.
pub fn evaluate_within(
    expr: &Expr,
    values: impl Fn(Var) -> Rational,
    budget: &Budget,
) -> Evaluated {
    let attempt = |mode, budget: &Budget| Evaluator::new(&values, budget, mode).enclose(expr);
    if expr.has_special() {
        let own = budget.apart().portion(WORK);
        let outcome = match attempt(Mode::Exact, &own.portion(EXACT_SPECIAL_WORK)) {
            Err(error) if error != EvaluationError::OutOfTime => {
                floating::evaluate(expr, &values, &own)
            }
            outcome => outcome,
        };
        // A caller that goes through many points then meets its own limit. A unit here is about a
        // fifth of one elsewhere.
        _ = budget.spend(own.spent() as usize / 5);
        return outcome;
    }
    match attempt(Mode::Exact, &budget.apart().portion(WORK)) {
        Err(EvaluationError::TooLarge) => attempt(Mode::Rounded, &budget.apart().portion(WORK)),
        outcome => outcome,
    }
}

/// The exact part of [`evaluate`], with its work charged to a budget. It is for trying many points.
pub fn evaluate_on(expr: &Expr, values: impl Fn(Var) -> Rational, budget: &Budget) -> Evaluated {
    Evaluator::new(&values, budget, Mode::Exact).enclose(expr)
}

/// What becomes of long numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// They are kept, or else refused.
    Exact,
    /// They are rounded outwards.
    Rounded,
    /// They are rounded outwards to so many binary digits, and may be of any size on the way.
    Floating(u64),
}

struct Evaluator<'a> {
    values: &'a dyn Fn(Var) -> Rational,
    calculator: Calculator,
    mode: Mode,
    /// The label and the value of each index, with the innermost last.
    indices: Vec<(u32, Rational)>,
    factorials: Factorials,
}

type Evaluated = Result<Enclosure, EvaluationError>;

impl<'a> Evaluator<'a> {
    fn new(values: &'a dyn Fn(Var) -> Rational, budget: &Budget, mode: Mode) -> Self {
        let calculator = Calculator::new(budget.clone(), MOST_BITS);
        Self { values, calculator, mode, indices: Vec::new(), factorials: Factorials::default() }
    }

    fn enclose(&mut self, expr: &Expr) -> Evaluated {
        match self.mode {
            Mode::Floating(digits) => Ok(self.wide(expr, digits)?.enclosure()?),
            _ => self.by_ends(expr),
        }
    }

    /// Works out the outermost operation on the rational ends of its operands.
    fn by_ends(&mut self, expr: &Expr) -> Evaluated {
        let value = match expr {
            Expr::Number(number) => Enclosure::point(number.clone()),
            Expr::Var(var) => Enclosure::point((self.values)(*var)),
            Expr::Sum(terms) => {
                terms.iter().try_fold(Enclosure::point(Rational::ZERO), |sum, term| {
                    let term = self.enclose(term)?;
                    self.admit(sum.plus(&term))
                })?
            }
            Expr::Product(factors) => self.product(factors, Self::enclose)?,
            Expr::Neg(e) => self.enclose(e)?.negated(),
            Expr::Inverse(e) => {
                self.enclose(e)?.inverse().ok_or(EvaluationError::UnclearDivisor)?
            }
            Expr::Power(e, exponent) => {
                self.power(e, &Expr::Number(i64::from(*exponent).into()))?
            }
            Expr::Exponential(base, exponent) => self.power(base, exponent)?,
            Expr::Div(a, b) | Expr::Mod(a, b) => {
                let (a, b) = (self.enclose(a)?, self.enclose(b)?);
                let inverse = b.clone().inverse().ok_or(EvaluationError::UnclearDivisor)?;
                let quotient = self.admit(a.times(&inverse))?.map(Rational::floor);
                if matches!(expr, Expr::Div(..)) {
                    quotient
                } else {
                    a.plus(&quotient.times(&b).negated())
                }
            }
            Expr::Min(a, b) | Expr::Max(a, b) => {
                let pick = if matches!(expr, Expr::Min(..)) { Ord::min } else { Ord::max };
                let (a, b) = (self.enclose(a)?, self.enclose(b)?);
                Enclosure { lower: pick(a.lower, b.lower), upper: pick(a.upper, b.upper) }
            }
            Expr::Abs(e) => self.enclose(e)?.abs(),
            Expr::Bracket(cond) => self.truth(cond)?,
            Expr::Harmonic(e) => self.rising(e, harmonic)?,
            Expr::Log2(e) => self.rising(e, log2)?,
            Expr::Special(special, operands) => self.special(*special, operands)?,
        };
        self.admit(value)
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Evaluated {
        let (mut base, exponent) = (self.enclose(base)?, self.enclose(exponent)?);
        let exponent = exponent.exact().ok_or(EvaluationError::UnclearExponent)?;
        if exponent.is_negative() {
            base = base.inverse().ok_or(EvaluationError::UnclearDivisor)?;
        }
        if (exponent / Rational::from(2)).is_integer() {
            base = base.abs();
        }
        // The power rises with the base now: the exponent is odd, or the base is not negative.
        let (exponent, calculator) = (&exponent.abs(), &mut self.calculator);
        let mut end = |base, side| match self.mode != Mode::Exact {
            true => rounding::power(base, exponent, side, calculator),
            false => calculator.exponential(base, exponent),
        };
        Ok(Enclosure {
            lower: end(&base.lower, Direction::Lower)?,
            upper: end(&base.upper, Direction::Upper)?,
        })
    }

    /// 1 or 0, or the interval between them where the estimates do not decide.
    fn truth(&mut self, cond: &Cond) -> Evaluated {
        let number = |holds: bool| Rational::from(i64::from(holds));
        Ok(match cond {
            Cond::Constant(holds) => Enclosure::point(number(*holds)),
            Cond::Compare(a, relation, b) => {
                let gap = self.enclose(a)?.plus(&self.enclose(b)?.negated());
                let mut verdicts = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                    .into_iter()
                    .filter(|order| (gap.lower.sign()..=gap.upper.sign()).contains(order))
                    .map(|order| relation.admits(order));
                Enclosure {
                    lower: number(verdicts.clone().all(|holds| holds)),
                    upper: number(verdicts.any(|holds| holds)),
                }
            }
            Cond::Not(inner) => self.truth(inner)?.opposite(),
            Cond::And(parts) => self.product(parts, Self::truth)?,
            Cond::Or(parts) => {
                self.product(parts, |this, part| Ok(this.truth(part)?.opposite()))?.opposite()
            }
        })
    }

    fn product<T>(&mut self, factors: &[T], enclose: fn(&mut Self, &T) -> Evaluated) -> Evaluated {
        let mut product = Enclosure::point(Rational::ONE);
        for factor in factors {
            if product.exact().is_some_and(Rational::is_zero) {
                break;
            }
            let factor = enclose(self, factor)?;
            product = self.admit(product.times(&factor))?;
        }
        Ok(product)
    }

    /// Applies a function that never falls, and is known only by estimates.
    fn rising(&mut self, argument: &Expr, estimate: fn(&Rational) -> Enclosure) -> Evaluated {
        let argument = self.enclose(argument)?;
        // In a sum there may be thousands of them, so each is charged about what it costs.
        let is_in_sum = !self.indices.is_empty();
        self.calculator.spend(if is_in_sum {
            estimate_work(&argument.upper)
        } else {
            WORK / 300
        })?;
        Ok(match argument.exact() {
            Some(value) => estimate(value),
            None => Enclosure {
                lower: estimate(&argument.lower).lower,
                upper: estimate(&argument.upper).upper,
            },
        })
    }

    fn admit(&mut self, Enclosure { lower, upper }: Enclosure) -> Evaluated {
        let mut end = |number, side| match self.mode != Mode::Exact {
            true => rounding::shortened(number, side, &mut self.calculator),
            false => self.calculator.admit(number),
        };
        Ok(Enclosure { lower: end(lower, Direction::Lower)?, upper: end(upper, Direction::Upper)? })
    }
}

//! The value of a bound at a point, by interval arithmetic over exact numbers.
//!
//! Only `H` and `log2` bring in intervals that are more than a point, so without them the value
//! is exact. If its numbers are too long for that, it is evaluated again, with each long one rounded
//! outwards.

use std::cmp::Ordering;

use crate::{Budget, Cond, Direction, Expr, Rational, Special, Stop, Var};

use super::calculator::{Calculator, whole};
use super::enclosure::Enclosure;
use super::recurrence;
use super::rounding::{self, MOST_BITS};
use super::transcendental::{harmonic, log2};

/// The work for one evaluation: a few seconds' worth.
const WORK: u64 = 300_000_000;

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

/// As [`evaluate`], but it ends with the time of a budget. Its work is counted apart.
pub fn evaluate_within(
    expr: &Expr,
    values: impl Fn(Var) -> Rational,
    budget: &Budget,
) -> Evaluated {
    let attempt = |rounds| {
        let calculator = Calculator::new(budget.apart().portion(WORK), MOST_BITS);
        Evaluator { values: &values, calculator, rounds, indices: Vec::new() }.enclose(expr)
    };
    match attempt(false) {
        Err(EvaluationError::TooLarge) => attempt(true),
        outcome => outcome,
    }
}

/// The exact part of [`evaluate`], with its work charged to a budget. It is for trying many points.
pub fn evaluate_on(expr: &Expr, values: impl Fn(Var) -> Rational, budget: &Budget) -> Evaluated {
    let calculator = Calculator::new(budget.clone(), MOST_BITS);
    Evaluator { values: &values, calculator, rounds: false, indices: Vec::new() }.enclose(expr)
}

struct Evaluator<'a> {
    values: &'a dyn Fn(Var) -> Rational,
    calculator: Calculator,
    /// Whether long numbers are rounded outwards.
    rounds: bool,
    /// The label and the value of each index, with the innermost last.
    indices: Vec<(u32, Rational)>,
}

type Evaluated = Result<Enclosure, EvaluationError>;

impl Evaluator<'_> {
    fn enclose(&mut self, expr: &Expr) -> Evaluated {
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

    fn special(&mut self, special: Special, operands: &[Expr]) -> Evaluated {
        Ok(Enclosure::point(match (special, operands) {
            (Special::Factorial, [n]) => {
                let n = self.exactly(n)?;
                self.calculator.factorial(&n)?
            }
            (Special::Binomial, [n, k]) => {
                let (n, k) = (self.exactly(n)?, self.exactly(k)?);
                self.calculator.binomial(&n, &k)?
            }
            (Special::Linrec, [n, rest @ ..]) if !rest.is_empty() && rest.len() % 2 == 0 => {
                let n = self.exactly(n)?;
                if n.is_negative() {
                    return Ok(Enclosure::point(Rational::ZERO));
                }
                let rest = rest.iter().map(|e| self.exactly(e)).collect::<Result<Vec<_>, _>>()?;
                let (coefficients, starts) = rest.split_at(rest.len() / 2);
                recurrence::exact_term(&whole(&n), coefficients, starts, &mut self.calculator)?
            }
            (Special::Sum(label) | Special::Product(label), [low, high, body]) => {
                let (mut index, high) = (self.exactly(low)?.ceil(), self.exactly(high)?);
                let is_sum = matches!(special, Special::Sum(_));
                let mut all = Enclosure::point(i64::from(!is_sum).into());
                while index <= high && (is_sum || !all.exact().is_some_and(Rational::is_zero)) {
                    self.indices.push((label, index.clone()));
                    let next = self.enclose(body)?;
                    self.indices.pop();
                    all = self.admit(if is_sum { all.plus(&next) } else { all.times(&next) })?;
                    index += &Rational::ONE;
                }
                return Ok(all);
            }
            (Special::Index(label), []) => {
                let bound = self.indices.iter().rfind(|(other, _)| *other == label);
                bound.ok_or(EvaluationError::TooLarge)?.1.clone()
            }
            _ => return Err(EvaluationError::TooLarge),
        }))
    }

    fn exactly(&mut self, expr: &Expr) -> Result<Rational, EvaluationError> {
        self.enclose(expr)?.exact().cloned().ok_or(EvaluationError::TooLarge)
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
        let mut end = |base, side| match self.rounds {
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
        self.calculator.spend(WORK / 300)?;
        Ok(match argument.exact() {
            Some(value) => estimate(value),
            None => Enclosure {
                lower: estimate(&argument.lower).lower,
                upper: estimate(&argument.upper).upper,
            },
        })
    }

    fn admit(&mut self, Enclosure { lower, upper }: Enclosure) -> Evaluated {
        let mut end = |number, side| match self.rounds {
            true => rounding::shortened(number, side, &mut self.calculator),
            false => self.calculator.admit(number),
        };
        Ok(Enclosure { lower: end(lower, Direction::Lower)?, upper: end(upper, Direction::Upper)? })
    }
}

//! The value of a formula whose parts may be far larger than itself, as in `fact(n)/n^n*3^n`.
//!
//! Terms that cancel, and the many steps of a recurrence, make an interval wide. So the evaluation is
//! repeated with more digits until the result is narrow.

use num_traits::Signed;

use crate::{Budget, Expr, Rational, Special, Var};

use super::special::is_recurrence;
use super::{Evaluated, EvaluationError, Evaluator, Mode};
use crate::point::calculator::whole;
use crate::point::recurrence;
use crate::point::wide::{Arithmetic, Wide};

/// The binary digits of each attempt.
const DIGITS: [u64; 4] = [1 << 8, 1 << 10, 1 << 12, 1 << 14];

/// The binary digits in which the ends of a result are to agree. `H` and `log2` have some more.
const WANTED: u64 = 48;

type Widened = Result<Wide, EvaluationError>;

/// The first result that is narrow, or else the last that is of some use.
pub(super) fn evaluate(
    expr: &Expr,
    values: &dyn Fn(Var) -> Rational,
    budget: &Budget,
) -> Evaluated {
    let mut best = None;
    for digits in DIGITS {
        let found = match Evaluator::new(values, budget, Mode::Floating(digits)).wide(expr, digits)
        {
            Ok(Wide::Near(float)) if !float.is_narrow(WANTED) => {
                // A value that is 0 never gets digits of its own, but its interval shrinks.
                let is_tiny = float.ceiling().is_some_and(|ceiling| ceiling < -i128::from(WANTED));
                match is_tiny || float.is_narrow(WANTED / 2) {
                    true => float.enclosure().map_err(EvaluationError::from),
                    false => Err(EvaluationError::UnclearValue),
                }
            }
            Ok(narrow) => return Ok(narrow.enclosure()?),
            Err(error) => Err(error),
        };
        let is_over = budget.left() == 0
            || matches!(found, Err(EvaluationError::OutOfTime | EvaluationError::TooManyTerms));
        // Of the errors, the first says most: later ones come from the limit on work.
        if found.is_ok() || best.is_none() {
            best = Some(found);
        }
        if is_over {
            break;
        }
    }
    best.unwrap_or(Err(EvaluationError::TooLarge))
}

impl Evaluator<'_> {
    pub(super) fn wide(&mut self, expr: &Expr, digits: u64) -> Widened {
        self.calculator.spend(2)?;
        Ok(match expr {
            Expr::Number(number) => number.clone().into(),
            Expr::Var(var) => (self.values)(*var).into(),
            Expr::Sum(parts) | Expr::Product(parts) => {
                let is_sum = matches!(expr, Expr::Sum(_));
                let mut all = Rational::from(i64::from(!is_sum)).into();
                for part in parts {
                    if !self.take_in(&mut all, is_sum, part, digits)? {
                        break;
                    }
                }
                all
            }
            Expr::Neg(e) => self.wide(e, digits)?.negated(),
            Expr::Inverse(e) => self.wide_power(e, &(-1).into(), digits)?,
            Expr::Power(e, exponent) => self.wide_power(e, &i64::from(*exponent).into(), digits)?,
            Expr::Exponential(base, exponent) => {
                let exponent = self.enclose(exponent)?;
                let exponent = exponent.exact().filter(|exponent| exponent.is_integer());
                self.wide_power(base, exponent.ok_or(EvaluationError::UnclearExponent)?, digits)?
            }
            Expr::Special(special, operands) if !matches!(special, Special::Index(_)) => {
                self.wide_special(*special, operands, digits)?
            }
            _ => Wide::around(self.by_ends(expr)?, digits),
        })
    }

    fn wide_special(&mut self, special: Special, operands: &[Expr], digits: u64) -> Widened {
        Ok(match (special, operands) {
            (Special::Factorial, [n]) => {
                let n = self.integer(n)?;
                let with = &mut Arithmetic { calculator: &mut self.calculator, digits };
                self.factorials.factorial(&n, with)?
            }
            (Special::Binomial, [n, k]) => {
                let (n, k) = (self.integer(n)?, self.integer(k)?);
                let with = &mut Arithmetic { calculator: &mut self.calculator, digits };
                self.factorials.binomial(&n, &k, with)?
            }
            (Special::Linrec, [n, rest @ ..]) if is_recurrence(rest) => {
                let n = self.integer(n)?;
                if n.is_negative() {
                    return Ok(Rational::ZERO.into());
                }
                // Each doubling loses some digits.
                let digits = digits + 2 * n.bits();
                let rest =
                    rest.iter().map(|e| self.wide(e, digits)).collect::<Result<Vec<_>, _>>()?;
                let (coefficients, starts) = rest.split_at(rest.len() / 2);
                let mut with = self.arithmetic(digits);
                recurrence::term(&n, coefficients, starts, &mut |a, b, c| {
                    with.add_product(a, b, c)
                })?
            }
            (Special::Sum(label) | Special::Product(label), [low, high, body]) => {
                let is_sum = matches!(special, Special::Sum(_));
                let mut all = Rational::from(i64::from(!is_sum)).into();
                self.each_index(label, [low, high], &mut |this| {
                    this.take_in(&mut all, is_sum, body, digits)
                })?;
                all
            }
            _ => return Err(EvaluationError::Malformed),
        })
    }

    /// Adds a term to a sum or a factor to a product, and says whether later ones can matter.
    fn take_in(
        &mut self,
        all: &mut Wide,
        is_sum: bool,
        part: &Expr,
        digits: u64,
    ) -> Result<bool, EvaluationError> {
        let part = self.wide(part, digits)?;
        let mut with = self.arithmetic(digits);
        *all = match &*all {
            Wide::Exact(neutral) if *neutral == i64::from(!is_sum).into() => part,
            _ if is_sum => with.plus(all, &part)?,
            _ => with.times(all, &part)?,
        };
        Ok(is_sum || !all.is_zero())
    }

    fn wide_power(&mut self, base: &Expr, exponent: &Rational, digits: u64) -> Widened {
        let mut base = self.wide(base, digits)?;
        let mut with = self.arithmetic(digits);
        if exponent.is_negative() {
            base = with.inverse(&base)?.ok_or(EvaluationError::UnclearDivisor)?;
        }
        match exponent.abs() {
            size if size.is_one() => Ok(base),
            size => Ok(with.power(&base, &whole(&size))?),
        }
    }

    fn arithmetic(&mut self, digits: u64) -> Arithmetic<'_> {
        Arithmetic { calculator: &mut self.calculator, digits }
    }
}

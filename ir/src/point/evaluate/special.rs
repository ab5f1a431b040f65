//! The exact values of `fact`, `binom`, `linrec`, `sum` and `prod`, and the walk over a range.
//!
//! The reader admits only integers where they are due. But `2^n` passes for one, and may be a
//! fraction. Such an argument is rounded down, and a range has the integers between its ends.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::{Expr, Rational, Special};

use super::{Evaluated, EvaluationError, Evaluator};
use crate::point::calculator::whole;
use crate::point::enclosure::Enclosure;
use crate::point::recurrence;

/// From so many terms on, the work on the latest tells whether the rest can be afforded. Before
/// that it must be far too much, since the first terms are often the dearest.
const TELLING: u64 = 1 << 10;

impl Evaluator<'_> {
    pub(super) fn special(&mut self, special: Special, operands: &[Expr]) -> Evaluated {
        Ok(Enclosure::point(match (special, operands) {
            (Special::Factorial, [n]) => {
                let n = self.integer(n)?.into();
                self.calculator.factorial(&n)?
            }
            (Special::Binomial, [n, k]) => {
                let (n, k) = (self.integer(n)?.into(), self.integer(k)?.into());
                self.calculator.binomial(&n, &k)?
            }
            (Special::Linrec, [n, rest @ ..]) if is_recurrence(rest) => {
                let n = self.integer(n)?;
                if n.is_negative() {
                    return Ok(Enclosure::point(Rational::ZERO));
                }
                let rest = rest.iter().map(|e| self.exactly(e)).collect::<Result<Vec<_>, _>>()?;
                let (coefficients, starts) = rest.split_at(rest.len() / 2);
                recurrence::exact_term(&n, coefficients, starts, &mut self.calculator)?
            }
            (Special::Sum(label) | Special::Product(label), [low, high, body]) => {
                let is_sum = matches!(special, Special::Sum(_));
                let mut all = Enclosure::point(i64::from(!is_sum).into());
                self.each_index(label, [low, high], &mut |this| {
                    let next = this.enclose(body)?;
                    all = this.admit(if is_sum { all.plus(&next) } else { all.times(&next) })?;
                    Ok(is_sum || !all.exact().is_some_and(Rational::is_zero))
                })?;
                return Ok(all);
            }
            (Special::Index(label), []) => {
                let bound = self.indices.iter().rfind(|(other, _)| *other == label);
                bound.ok_or(EvaluationError::Malformed)?.1.clone()
            }
            _ => return Err(EvaluationError::Malformed),
        }))
    }

    /// Gives an index each value of a range in turn, for as long as `visit` says to go on.
    pub(super) fn each_index(
        &mut self,
        label: u32,
        [low, high]: [&Expr; 2],
        visit: &mut dyn FnMut(&mut Self) -> Result<bool, EvaluationError>,
    ) -> Result<(), EvaluationError> {
        let (mut index, high) = (self.exactly(low)?.ceil(), self.exactly(high)?);
        let (mut done, mut left_before) = (0_u64, 0);
        while index <= high {
            self.indices.push((label, self.calculator.admit(index.clone())?));
            let goes_on = visit(self)?;
            self.indices.pop();
            if !goes_on {
                break;
            }
            (index, done) = (index + Rational::ONE, done + 1);
            if done >= 32 && done.is_power_of_two() {
                let left = self.calculator.work_left()?;
                let each =
                    std::mem::replace(&mut left_before, left).saturating_sub(left) / (done / 2);
                let allowed = BigInt::from(left) * if done < TELLING { 16 } else { 1 };
                if whole(&(&high - &index)) * each > allowed {
                    return Err(EvaluationError::TooManyTerms);
                }
            }
        }
        Ok(())
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Result<BigInt, EvaluationError> {
        Ok(whole(&self.exactly(expr)?))
    }

    fn exactly(&mut self, expr: &Expr) -> Result<Rational, EvaluationError> {
        self.enclose(expr)?.exact().cloned().ok_or(EvaluationError::UnclearArgument)
    }
}

/// Whether these operands are some coefficients, and as many first terms.
pub(super) fn is_recurrence(operands: &[Expr]) -> bool {
    !operands.is_empty() && operands.len().is_multiple_of(2)
}

//! The exact values of the expressions and conditions of a program.

use meanwhile_ir::point::{Calculator, inverse};
use meanwhile_ir::{Cond, Expr, Rational, Special, Stop, Var};

/// Evaluates in one state.
pub struct Evaluator<'a, State> {
    pub state: State,
    pub calculator: &'a mut Calculator,
}

impl<State: Fn(Var) -> Rational> Evaluator<'_, State> {
    pub fn value(&mut self, expr: &Expr) -> Result<Rational, Stop> {
        let value = match expr {
            Expr::Number(number) => number.clone(),
            Expr::Var(var) => (self.state)(*var),
            Expr::Sum(terms) => {
                let mut sum = Rational::ZERO;
                for term in terms {
                    let term = self.value(term)?;
                    sum = self.calculator.admit(sum + term)?;
                }
                sum
            }
            Expr::Product(factors) => {
                let mut product = Rational::ONE;
                for factor in factors {
                    if product.is_zero() {
                        break;
                    }
                    let factor = self.value(factor)?;
                    product = self.calculator.admit(product * factor)?;
                }
                product
            }
            Expr::Neg(e) => -self.value(e)?,
            Expr::Inverse(e) => inverse(&self.value(e)?),
            Expr::Power(e, exponent) => {
                let base = self.value(e)?;
                self.calculator.power(&base, *exponent)?
            }
            Expr::Exponential(base, exponent) => {
                let (base, exponent) = (self.value(base)?, self.value(exponent)?);
                self.calculator.exponential(&base, &exponent)?
            }
            Expr::Div(a, b) | Expr::Mod(a, b) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                let quotient = self.calculator.admit(&a * inverse(&b))?.floor();
                if matches!(expr, Expr::Div(..)) { quotient } else { a - quotient * b }
            }
            Expr::Min(a, b) => self.value(a)?.min(self.value(b)?),
            Expr::Max(a, b) => self.value(a)?.max(self.value(b)?),
            Expr::Abs(e) => self.value(e)?.abs(),
            Expr::Bracket(cond) => Rational::from(i64::from(self.holds(cond)?)),
            Expr::Special(Special::Factorial, operands) if let [n] = &operands[..] => {
                let n = self.value(n)?;
                self.calculator.factorial(&n)?
            }
            Expr::Special(Special::Binomial, operands) if let [n, k] = &operands[..] => {
                let (n, k) = (self.value(n)?, self.value(k)?);
                self.calculator.binomial(&n, &k)?
            }
            // No program or post has these, and they need not be rational.
            Expr::Harmonic(_) | Expr::Log2(_) | Expr::Special(..) => return Err(Stop::TooLarge),
        };
        self.calculator.admit(value)
    }

    pub fn holds(&mut self, cond: &Cond) -> Result<bool, Stop> {
        self.calculator.spend(1)?;
        Ok(match cond {
            Cond::Constant(holds) => *holds,
            Cond::Compare(a, relation, b) => {
                let order = self.value(a)?.cmp(&self.value(b)?);
                relation.admits(order)
            }
            Cond::Not(inner) => !self.holds(inner)?,
            Cond::And(parts) => !self.any_is(false, parts)?,
            Cond::Or(parts) => self.any_is(true, parts)?,
        })
    }

    fn any_is(&mut self, wanted: bool, parts: &[Cond]) -> Result<bool, Stop> {
        for part in parts {
            if self.holds(part)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

//! Rational expressions as integers over a denominator, since a variable holds only an integer.

use meanwhile_ir::VariableKind;

use super::prelude::*;
use crate::build::terms;
use crate::python::model::shape::Numeric;

/// The most terms in a fraction.
const LARGEST: usize = 2_000;

/// A sum of integers times factors, over an integer that is not 0, and positive if it is constant.
#[derive(Clone)]
pub struct Fraction {
    /// Each factor, which is 1 or made of unknown probabilities, with its integer.
    pub terms: Vec<(Expr, Expr)>,
    pub denominator: Expr,
}

impl Fraction {
    fn new(above: Expr, below: Expr) -> Self {
        match constant(&below).is_some_and(Rational::is_negative) {
            true => Self::new(fold::neg(above), fold::neg(below)),
            false => Self { terms: vec![(integer(1), above)], denominator: below },
        }
    }

    /// The numerator and the denominator, if it has no unknown probability.
    pub fn plain(self) -> Option<(Expr, Expr)> {
        let [(factor, above)] = <[_; 1]>::try_from(self.terms).ok()?;
        (factor == integer(1)).then_some((above, self.denominator))
    }

    fn checked(terms: impl IntoIterator<Item = (Expr, Expr)>, denominator: Expr) -> Option<Self> {
        let mut fraction = Self { terms: Vec::new(), denominator };
        let mut size = fraction.denominator.size();
        for (factor, amount) in terms {
            size += factor.size() + amount.size();
            match fraction.terms.iter_mut().find(|(known, _)| *known == factor) {
                _ if size > LARGEST => return None,
                Some((_, total)) => *total = plus(total.clone(), amount),
                None => fraction.terms.push((factor, amount)),
            }
        }
        Some(fraction)
    }

    fn scaled(self, by: Expr) -> impl std::iter::Iterator<Item = (Expr, Expr)> {
        self.terms.into_iter().map(move |(factor, amount)| (factor, times(amount, by.clone())))
    }

    fn plus(self, other: Self) -> Option<Self> {
        let (mine, theirs) = match (self.denominator.clone(), other.denominator.clone()) {
            (a, b) if a == b => (integer(1), integer(1)),
            (Expr::Number(a), Expr::Number(b)) => {
                let common = multiple(&a, &b);
                (Expr::Number(&common / &a), Expr::Number(common / b))
            }
            (a, b) => (b, a),
        };
        let denominator = times(self.denominator.clone(), mine.clone());
        Self::checked(self.scaled(mine).chain(other.scaled(theirs)), denominator)
    }

    fn times(self, other: Self) -> Option<Self> {
        let terms = itertools::iproduct!(&self.terms, &other.terms)
            .map(|((p, a), (q, b))| (times(p.clone(), q.clone()), times(a.clone(), b.clone())));
        Self::checked(terms, times(self.denominator.clone(), other.denominator.clone()))
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn is_param(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Var(var) if self.code.variable(*var).kind == VariableKind::Param)
    }

    /// Whether the typed program takes an expression for an integer.
    pub(super) fn is_integral(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(value) => value.is_integer(),
            Expr::Var(_) => !self.is_param(expr),
            Expr::Sum(parts) | Expr::Product(parts) => parts.iter().all(|e| self.is_integral(e)),
            Expr::Neg(e) | Expr::Abs(e) | Expr::Power(e, _) | Expr::Exponential(e, _) => {
                self.is_integral(e)
            }
            Expr::Min(a, b) | Expr::Max(a, b) => self.is_integral(a) && self.is_integral(b),
            Expr::Div(..) | Expr::Mod(..) | Expr::Bracket(_) => true,
            Expr::Inverse(_) | Expr::Harmonic(_) | Expr::Log2(_) => false,
        }
    }

    /// An expression as a fraction, unless an unknown probability stands where none can.
    pub(super) fn fraction(&self, expr: &Expr) -> Option<Fraction> {
        let all = |parts: &[Expr], join: fn(Fraction, Fraction) -> Option<Fraction>| {
            let mut parts = parts.iter().map(|part| self.fraction(part));
            let first = parts.next()??;
            parts.try_fold(first, |so_far, part| join(so_far, part?))
        };
        let raised = |base: &Expr, raise: &dyn Fn(Expr) -> Expr| {
            let (above, below) = self.fraction(base)?.plain()?;
            let raise = |e| if e == integer(1) { e } else { raise(e) };
            Some(Fraction::new(raise(above), raise(below)))
        };
        let is_all_params =
            || !terms::any(expr, &mut |e| matches!(e, Expr::Var(_)) && !self.is_param(e));
        match expr {
            _ if self.is_integral(expr) => Some(Fraction::new(expr.clone(), integer(1))),
            Expr::Number(value) => {
                let [above, below] = [value.numerator(), value.denominator()].map(Expr::Number);
                Some(Fraction::new(above, below))
            }
            Expr::Sum(parts) => all(parts, Fraction::plus),
            Expr::Product(parts) => all(parts, Fraction::times),
            Expr::Neg(e) => self.fraction(e)?.times(Fraction::new(integer(-1), integer(1))),
            _ if is_all_params() => Fraction::checked([(expr.clone(), integer(1))], integer(1)),
            Expr::Inverse(e) => self.fraction(e)?.plain().map(|(a, b)| Fraction::new(b, a)),
            Expr::Power(base, exponent) => raised(base, &|e| match e {
                Expr::Number(value) if *exponent <= 8 => Expr::Number(value.pow(*exponent)),
                e => Expr::Power(e.into(), *exponent),
            }),
            Expr::Exponential(base, exponent) => {
                raised(base, &|e| Expr::Exponential(e.into(), exponent.clone()))
            }
            Expr::Abs(e) => {
                let sign = either(less((**e).clone(), integer(0)), integer(-1), integer(1));
                self.fraction(e)?.times(Fraction::new(sign, integer(1)))
            }
            Expr::Min(a, b) | Expr::Max(a, b) => {
                let is_less = less((**a).clone(), (**b).clone());
                let (yes, no) = if matches!(expr, Expr::Min(..)) { (a, b) } else { (b, a) };
                let part = |cond, e: &Expr| {
                    self.fraction(e)?.times(Fraction::new(fold::bracket(cond), integer(1)))
                };
                part(is_less.clone(), yes)?.plus(part(fold::not(is_less), no)?)
            }
            _ => None,
        }
    }

    /// The numerator and the denominator of a number.
    pub(super) fn ratio(&mut self, expr: &Expr) -> Read<(Expr, Expr)> {
        match self.fraction(expr).and_then(Fraction::plain) {
            Some(parts) => Ok(parts),
            None => self.refuse_with(
                "an unknown probability is read only in what a draw depends on",
                "give it a value with `--at`",
            ),
        }
    }

    /// The integers that hold a number, in a form that has room for it.
    pub(super) fn integers(&mut self, expr: &Expr, form: &Numeric) -> Read<Vec<Expr>> {
        let Some(Fraction { terms, denominator }) = self.fraction(expr) else {
            return self.refuse("this fraction is too long to be stored");
        };
        let amount = |factor: &Expr| {
            let term = terms.iter().find(|(known, _)| known == factor);
            term.map_or(integer(0), |(_, amount)| amount.clone())
        };
        let amounts = form.factors.iter().map(amount);
        match &form.denominator {
            Some(common) => {
                let scale = over(Expr::Number(common.clone()), denominator);
                Ok(amounts.map(|amount| times(amount, scale.clone())).collect())
            }
            None if constant(expr).is_some() => Ok(amounts.chain([denominator]).collect()),
            None => self.lowest_terms(amounts.chain([denominator]).collect()),
        }
    }

    /// Cancels a fraction, whose denominator comes last, so that equal values are one state.
    pub(super) fn lowest_terms(&mut self, parts: Vec<Expr>) -> Read<Vec<Expr>> {
        let parts: Vec<_> = parts.into_iter().map(|part| self.temporary(part)).collect();
        let common = self.divisor(parts.iter().map(|part| var(*part)).collect())?;
        let common = var(self.temporary(fold::max(common, integer(1))));
        let below = parts.last().map_or(integer(1), |below| var(*below));
        let sign = var(self.temporary(either(less(below, integer(0)), integer(-1), integer(1))));
        for &part in &parts {
            self.set(part, quotient(times(sign.clone(), var(part)), common.clone()));
        }
        Ok(parts.into_iter().map(var).collect())
    }

    /// The greatest common divisor, by Euclid's algorithm.
    pub(super) fn divisor(&mut self, numbers: Vec<Expr>) -> Read<Expr> {
        let common = self.temporary(integer(0));
        for number in numbers {
            let other = self.temporary(fold::abs(number));
            self.repeat_while(less(integer(0), var(other)), |r| {
                let rest = r.temporary(remainder(var(common), var(other)));
                r.set(common, var(other));
                r.set(other, var(rest));
                Ok(())
            })?;
        }
        Ok(var(common))
    }
}

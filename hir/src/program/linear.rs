//! Sums in a normal form, in which like terms have been added up.

use meanwhile_ir::Rational;

use super::expr::{Expr, Op};

/// A constant plus multiples of terms that are no sums themselves.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Linear {
    /// Each term with its coefficient, which is not 0, in the order of their first occurrences.
    pub terms: Vec<(Expr, Rational)>,
    /// The constant.
    pub constant: Rational,
}

impl Linear {
    /// The normal form of a number.
    pub fn of(expr: &Expr) -> Self {
        let mut sum = Self::default();
        sum.add(expr, &Rational::ONE);
        sum
    }

    /// Adds a multiple of a number.
    pub fn add(&mut self, expr: &Expr, scale: &Rational) {
        match (expr, expr.parts()) {
            (Expr::Number(value), _) => self.constant += &(value * scale),
            (_, Some((Op::Add, terms))) => terms.iter().for_each(|term| self.add(term, scale)),
            (_, Some((Op::Multiply, [Expr::Number(k), term]))) => self.add(term, &(k * scale)),
            (_, Some((Op::Multiply, [Expr::Number(k), factors @ ..]))) => {
                self.add_term(&Expr::Apply(Op::Multiply, factors.to_vec()), k * scale);
            }
            _ => self.add_term(expr, scale.clone()),
        }
    }

    fn add_term(&mut self, term: &Expr, scale: Rational) {
        match self.terms.iter_mut().find(|(known, _)| known == term) {
            Some((_, coefficient)) => *coefficient += &scale,
            None => self.terms.push((term.clone(), scale)),
        }
        self.terms.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    /// The coefficient of a term, if it occurs.
    pub fn coefficient(&self, term: &Expr) -> Option<&Rational> {
        self.terms.iter().find(|(known, _)| known == term).map(|(_, coefficient)| coefficient)
    }

    /// The one term and the constant of a number that is their sum.
    pub fn shifted(expr: &Expr) -> Option<(Expr, i64)> {
        let Self { terms, constant } = Self::of(expr);
        let [(term, scale)] = <[_; 1]>::try_from(terms).ok()?;
        Some((term, constant.to_i64().filter(|shift| scale.is_one() && shift.abs() < 1 << 40)?))
    }

    /// The sum as an expression.
    pub fn into_expr(self) -> Expr {
        let scaled = |(term, coefficient): (Expr, Rational)| match term {
            term if coefficient.is_one() => term,
            Expr::Apply(Op::Multiply, mut factors) => {
                factors.insert(0, coefficient.into());
                Expr::Apply(Op::Multiply, factors)
            }
            term => Expr::Apply(Op::Multiply, vec![coefficient.into(), term]),
        };
        let mut terms: Vec<_> = self.terms.into_iter().map(scaled).collect();
        if terms.is_empty() || !self.constant.is_zero() {
            terms.push(self.constant.into());
        }
        if terms.len() == 1 { terms.remove(0) } else { Expr::Apply(Op::Add, terms) }
    }
}

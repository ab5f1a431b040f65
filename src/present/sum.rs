//! Sums of products: the shape in which a bound is put together, and how heavy it is to read.

use itertools::Itertools;
use meanwhile_ir::{Cond, Expr, Rational};

/// `coefficient * [guard] * factors / divisors`. The guard is written to the left of the factors
/// and the divisors, so these need only be defined where it holds.
#[derive(Debug, Clone)]
pub(super) struct Summand {
    pub coefficient: Rational,
    pub guard: Vec<Cond>,
    pub factors: Vec<Expr>,
    pub divisors: Vec<Expr>,
}

/// A sum, which is 0 if it is empty.
#[derive(Debug, Clone, Default)]
pub(super) struct Sum(pub Vec<Summand>);

impl Sum {
    /// The expression, which starts with a minus only if every summand has one.
    pub fn expr(&self) -> Expr {
        let mut summands = self.0.iter().collect_vec();
        summands.sort_by_key(|summand| summand.is_number());
        if let Some(positive) = summands.iter().position(|s| s.coefficient.is_positive())
            && positive > 0
        {
            summands.sort_by_key(|s| (s.is_number(), s.coefficient.is_negative()));
            if summands[0].coefficient.is_negative() {
                summands.rotate_right(1);
            }
        }
        match summands.as_slice() {
            [] => Expr::Number(Rational::ZERO),
            [only] => only.expr(),
            _ => Expr::Sum(summands.into_iter().map(Summand::expr).collect()),
        }
    }

    /// See [`weight`].
    pub fn weight(&self) -> usize {
        weight(&self.expr())
    }

    /// The lighter of two, and this one in a tie.
    pub fn or(self, other: Self) -> Self {
        if other.weight() < self.weight() { other } else { self }
    }

    /// The sum of both, with their numbers added up.
    pub fn plus(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        let number = self.0.extract_if(.., |s| s.is_number()).map(|s| s.coefficient).sum();
        self.0.extend(Self::from(Summand::number(number)).0);
        self
    }

    /// The sum as one summand, with a common number in front where that reads better.
    pub fn enclosed(mut self) -> Summand {
        if self.0.len() <= 1 {
            return self.0.pop().unwrap_or_else(|| Summand::number(Rational::ZERO));
        }
        let whole = Summand::factor(self.expr());
        let mut common = self.0.iter().fold(Rational::ZERO, |all, s| all.gcd(&s.coefficient));
        if self.0.iter().all(|summand| summand.coefficient.is_negative()) {
            common = -common;
        }
        if common.is_one() || common.is_zero() {
            return whole;
        }
        self.0.iter_mut().for_each(|s| s.coefficient = &s.coefficient / &common);
        // In a tie the number comes out, unless the sum has parentheses of its own.
        let is_flat = !self.0.iter().flat_map(|s| &s.factors).any(|e| matches!(e, Expr::Sum(_)));
        let limit = factor_weight(&whole.expr()) + usize::from(is_flat);
        let is_negative = common.is_negative();
        let reduced = Summand { coefficient: common, ..Summand::factor(self.expr()) };
        if is_negative || weight(&reduced.expr()) < limit { reduced } else { whole }
    }

    /// The sum with one number in front, if all summands have it and that is lighter.
    pub fn reduced(self) -> Self {
        let is_uniform = self.0.len() > 1 && self.0.iter().map(|s| s.coefficient.abs()).all_equal();
        if is_uniform { self.clone().or(self.enclosed().into()) } else { self }
    }
}

impl From<Summand> for Sum {
    fn from(summand: Summand) -> Self {
        Self(if summand.coefficient.is_zero() { Vec::new() } else { vec![summand] })
    }
}

impl Summand {
    /// A number.
    pub fn number(coefficient: Rational) -> Self {
        Self { coefficient, guard: Vec::new(), factors: Vec::new(), divisors: Vec::new() }
    }

    /// A single factor.
    pub fn factor(factor: Expr) -> Self {
        Self { factors: vec![factor], ..Self::number(Rational::ONE) }
    }

    /// The bracket of a conjunction.
    pub fn bracket(guard: Vec<Cond>) -> Self {
        Self { guard, ..Self::number(Rational::ONE) }
    }

    /// The product, with this one's parts first.
    pub fn times(mut self, other: Self) -> Self {
        self.coefficient *= &other.coefficient;
        self.guard.extend(other.guard);
        self.factors.extend(other.factors);
        self.divisors.extend(other.divisors);
        self
    }

    fn is_number(&self) -> bool {
        self.guard.is_empty() && self.factors.is_empty() && self.divisors.is_empty()
    }

    /// The expression, with the number where a person would put it: `1/5*max(n, 0)`,
    /// `n*(n + 1)/2`, `[x > 0]*2/3*(x + 17)`, `3*n/(2*p)`.
    fn expr(&self) -> Expr {
        if self.is_number() {
            return Expr::Number(self.coefficient.clone());
        }
        let size = self.coefficient.abs();
        let number = |value: Rational| (!value.is_one()).then_some(Expr::Number(value));
        let bracket = match self.guard.as_slice() {
            [] => None,
            [only] => Some(Expr::Bracket(Box::new(only.clone()))),
            all => Some(Expr::Bracket(Box::new(Cond::And(all.to_vec())))),
        };
        let factors = self.factors.iter().cloned();
        let ends_in_call = matches!(self.factors.last(), Some(Expr::Max(..) | Expr::Min(..)));
        let is_unit_fraction = is_unit_fraction(&size);
        let parts: Vec<Expr> = if !self.divisors.is_empty() {
            let below = number(size.denominator()).into_iter().chain(self.divisors.iter().cloned());
            let inverse = Expr::Inverse(Box::new(product(below.collect())));
            let above = bracket.into_iter().chain(number(size.numerator())).chain(factors);
            above.chain([inverse]).collect()
        } else if self.factors.is_empty() || (is_unit_fraction && ends_in_call) {
            number(size).into_iter().chain(bracket).chain(factors).collect()
        } else if is_unit_fraction {
            bracket.into_iter().chain(factors).chain(number(size)).collect()
        } else {
            bracket.into_iter().chain(number(size)).chain(factors).collect()
        };
        let positive = product(parts);
        if self.coefficient.is_negative() { Expr::Neg(Box::new(positive)) } else { positive }
    }
}

fn is_unit_fraction(value: &Rational) -> bool {
    !value.is_integer() && value.numerator().abs().is_one()
}

fn product(factors: Vec<Expr>) -> Expr {
    factors.into_iter().exactly_one().unwrap_or_else(|factors| Expr::Product(factors.collect()))
}

/// `base^exponent`, or the base alone.
pub(super) fn power(base: Expr, exponent: usize) -> Expr {
    if exponent == 1 { base } else { Expr::Power(Box::new(base), exponent as u32) }
}

/// How much there is to read: about the length of the text, with all names equally long and a
/// surcharge on brackets.
pub(super) fn weight(expr: &Expr) -> usize {
    match expr {
        Expr::Number(value) => {
            let digits = value.bits() as usize / 10;
            digits + if value.is_integer() { 2 } else { 4 + usize::from(!is_unit_fraction(value)) }
        }
        Expr::Var(_) => 2,
        Expr::Sum(parts) => {
            // A minus takes the place of a plus.
            let signed = |e: &Expr| weight(e) + 2 - usize::from(matches!(e, Expr::Neg(_)));
            parts.iter().map(signed).sum::<usize>().saturating_sub(2)
        }
        Expr::Product(parts) => {
            // A last factor `1/k` is written `/k`.
            let is_short = matches!(parts.last(), Some(Expr::Number(c)) if is_unit_fraction(c));
            let all = parts.iter().map(|e| factor_weight(e) + 1).sum::<usize>();
            all.saturating_sub(if is_short { 3 } else { 1 })
        }
        Expr::Neg(e) | Expr::Inverse(e) => factor_weight(e) + 1,
        Expr::Power(e, _) => factor_weight(e) + 3,
        Expr::Exponential(base, exponent) => factor_weight(base) + factor_weight(exponent) + 2,
        Expr::Div(e, _) | Expr::Mod(e, _) => factor_weight(e) + 5,
        Expr::Min(a, b) | Expr::Max(a, b) => weight(a) + weight(b) + 3,
        Expr::Abs(e) | Expr::Harmonic(e) | Expr::Log2(e) => weight(e) + 2,
        Expr::Special(_, operands) => operands.iter().map(|e| weight(e) + 1).sum::<usize>() + 2,
        Expr::Bracket(cond) => cond_weight(cond) + 4,
    }
}

fn factor_weight(expr: &Expr) -> usize {
    weight(expr) + usize::from(matches!(expr, Expr::Sum(_)))
}

fn cond_weight(cond: &Cond) -> usize {
    match cond {
        Cond::Constant(_) => 2,
        Cond::Compare(a, _, b) => weight(a) + weight(b) + 2,
        Cond::Not(cond) => cond_weight(cond) + 1,
        Cond::And(parts) | Cond::Or(parts) => parts.iter().map(|c| cond_weight(c) + 1).sum(),
    }
}

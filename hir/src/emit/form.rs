//! How many integers it takes to hold a fraction, and what each of them stands for.

use std::mem;

use itertools::Itertools;
use meanwhile_ir::{Expr, Rational};

use super::fraction::{Fraction, multiple};
use super::ir_terms::{constant, integer, over, product, sum};

/// Past this, a denominator is kept in a variable. One that is doubled in a loop has no end.
const LARGEST_DENOMINATOR: i64 = 1_000_000;

/// A number as `(a*factors[0] + b*factors[1] + ...)/denominator`, with an integer for each factor.
#[derive(Clone, PartialEq)]
pub struct Form {
    pub factors: Vec<Expr>,
    /// The constant, or `None` if it takes one more integer.
    pub denominator: Option<Rational>,
}

impl Form {
    pub fn whole() -> Self {
        Self { factors: vec![integer(1)], denominator: Some(Rational::ONE) }
    }

    pub fn width(&self) -> usize {
        self.factors.len() + usize::from(self.denominator.is_none())
    }

    /// The number that these integers stand for.
    pub fn value(&self, mut cells: impl Iterator<Item = Expr>) -> Expr {
        let above = sum(self
            .factors
            .iter()
            .zip(&mut cells)
            .map(|(factor, cell)| product([cell, factor.clone()]))
            .collect_vec());
        over(
            above,
            self.denominator.clone().map(Expr::Number).or(cells.next()).unwrap_or(integer(1)),
        )
    }

    pub fn widen(&mut self, fraction: &Fraction) {
        let factors = fraction
            .terms
            .iter()
            .filter(|(_, amount)| *amount != integer(0))
            .map(|(factor, _)| factor.clone());
        self.factors = mem::take(&mut self.factors).into_iter().chain(factors).unique().collect();
        let both = self.denominator.as_ref().zip(constant(&fraction.denominator));
        self.denominator = both
            .map(|(a, b)| multiple(a, b))
            .filter(|common| *common <= LARGEST_DENOMINATOR.into());
    }
}

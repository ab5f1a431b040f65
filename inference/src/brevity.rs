//! Trades a long coefficient for a short one, where that costs under a percent.
//!
//! A coefficient such as 29955/39908 is the trace of an objective: the best fit to some samples,
//! and not a fact about the program. So each long coefficient in turn is pushed to both ends of what
//! the constraints allow, and pinned at the simplest fraction between them. Those of the fastest
//! growth go first, and the others adapt.
//!
//! A long coefficient may also be the true value, as in a game of dice. So nothing is traded unless
//! the solution shows that it is not: it has slack where the unit is entered, or was rounded anyway.

use std::cmp::Reverse;

use itertools::Itertools;
use meanwhile_backends::cases::poly_at;
use meanwhile_backends::system::System;
use meanwhile_ir::Budget;
use meanwhile_ir::algebra::{Monomial, Poly, Rational, Symbol, Term};
use meanwhile_solvers::simplest_between;
use tracing::debug;

use crate::backend::Backend;
use crate::failure::Failure;
use crate::monomials::known_part;
use crate::tuning::{
    LONG_NUMBER, MAX_SHORTENED, PLAIN_DENOMINATOR, ROUNDING_NOISE, SHARE_OF_ROOM, ratio,
};

/// The wish for short coefficients in one summary.
#[derive(Clone)]
pub(crate) struct Brevity {
    /// The coefficients as polynomials in the unknowns, grouped by growth, the fastest first.
    ranks: Vec<Vec<Poly>>,
    /// Whether the summary is a number, which is worth more digits than a factor is.
    is_constant: bool,
    /// At states where the unit is entered: the slack of the induction, and the summary's value.
    /// `None` if the summary cannot be the true value anyway.
    gaps: Option<Vec<(Poly, Poly)>>,
}

/// Whether some coefficient of a term is long.
pub(crate) fn has_long_coefficient(term: &Term) -> bool {
    term.pieces().flat_map(|(_, poly)| poly.iter()).any(|(_, c)| is_long(c))
}

fn is_long(number: &Rational) -> bool {
    !number.is_integer() && number.numerator().abs().max(number.denominator()) >= LONG_NUMBER.into()
}

impl Brevity {
    pub(crate) fn new(template: &Term, gaps: Option<Vec<(Poly, Poly)>>) -> Self {
        let mut coefficients = Vec::new();
        for (_, poly) in template.pieces() {
            for known in poly.iter().map(|(monomial, _)| known_part(monomial)).unique() {
                let summands = poly.iter().filter(|(monomial, _)| known_part(monomial) == known);
                let unknowns =
                    |m: &Monomial| m.iter().filter(|s| s.is_unknown()).cloned().collect();
                let coefficient: Poly = summands.map(|(m, c)| (unknowns(m), c.clone())).collect();
                let variables = known.iter().filter(|s| matches!(s, Symbol::Var(_))).count();
                coefficients.push((Reverse((variables, known.len())), coefficient));
            }
        }
        coefficients.sort_by_key(|(growth, _)| *growth);
        let ranks = coefficients.chunk_by(|a, b| a.0 == b.0);
        let ranks =
            ranks.map(|rank| rank.iter().map(|(_, c)| c.clone()).unique().collect()).collect();
        Self { ranks, is_constant: template.vars().is_empty(), gaps }
    }

    /// A solution with short coefficients, given the best one. The system must itself rule out what
    /// costs too much, and keeps the equations that pin the coefficients.
    pub(crate) fn shorten(
        &self,
        backend: &mut Backend,
        system: &mut System,
        mut values: Vec<Rational>,
        budget: &Budget,
    ) -> Result<Option<Vec<Rational>>, Failure> {
        let is_loose = |(gap, value): &(Poly, Poly)| {
            at(gap, &values) > at(value, &values).abs() * ratio(ROUNDING_NOISE)
        };
        if self.gaps.as_ref().is_some_and(|gaps| !gaps.iter().any(is_loose)) {
            return Ok(None);
        }
        // A shorter number is not worth a further summand.
        for absent in self.ranks.iter().flatten().filter(|c| at(c, &values).is_zero()) {
            pin(system, absent, Rational::ZERO);
        }
        let mut tries = 0..MAX_SHORTENED;
        for rank in &self.ranks {
            while let Some(long) = rank.iter().find(|c| is_long(&at(c, &values))) {
                let value = at(long, &values);
                let range = range(backend, system, long, &value, budget)?;
                let short = match self.is_constant || !system.is_linear() {
                    true => closest_short(&value, &range),
                    false => self.simplest(&values, &value, &range),
                };
                debug!("{short} is tried in place of {value}");
                if is_long(&short) || tries.next().is_none() {
                    return Ok(None);
                }
                pin(system, long, short);
                let Some(adapted) = backend.ask(system, budget)? else { return Ok(None) };
                values = adapted;
            }
            // What grows faster must not pay for what grows more slowly.
            rank.iter().for_each(|coefficient| pin(system, coefficient, at(coefficient, &values)));
        }
        Ok(Some(values))
    }

    /// The fraction in the range that keeps the common denominator of the short coefficients least.
    fn simplest(&self, values: &[Rational], value: &Rational, range: &[Rational; 2]) -> Rational {
        let all = self.ranks.iter().flatten().map(|coefficient| at(coefficient, values));
        let (long, short): (Vec<_>, Vec<_>) = all.partition(is_long);
        let unit = short.iter().fold(Rational::ONE, |unit, c| unit.gcd(c));
        let within = |[low, high]: &[Rational; 2]| {
            let in_units = simplest_between(&(low / &unit), &(high / &unit)) * &unit;
            if is_long(&in_units) { simplest_between(low, high) } else { in_units }
        };
        // Next to a whole number, the simplest fraction lies at the far end of the range. That would
        // leave no room for the coefficients that are still to come.
        match within(range) {
            first if long.len() == 1 || first.denominator() <= PLAIN_DENOMINATOR.into() => first,
            _ => within(&range.each_ref().map(|end| value + (end - value) * ratio(SHARE_OF_ROOM))),
        }
    }
}

fn pin(system: &mut System, coefficient: &Poly, value: Rational) {
    let equation = system.constraint(&(coefficient - Poly::from(value)), true);
    system.add_group(vec!["a coefficient is short".to_owned()], Vec::from_iter(equation));
}

/// The least and the greatest value that a coefficient can take, within half of its own.
fn range(
    backend: &mut Backend,
    system: &System,
    coefficient: &Poly,
    value: &Rational,
    budget: &Budget,
) -> Result<[Rational; 2], Failure> {
    let reach = value.abs() * Rational::new(1, 2);
    // Only a linear system can be pushed. The solution of any other is the least there is.
    if !system.is_linear() {
        return Ok([value.clone(), value + reach]);
    }
    let mut end = |sign: Rational| {
        let (mut pushed, objective) = (system.clone(), coefficient.scaled(&sign));
        let fence = pushed.constraint(&(&objective + Poly::from(&reach - value * &sign)), false);
        pushed.objective = fence.clone().unwrap_or_default().linear;
        pushed.add_group(vec!["a coefficient stays near".to_owned()], Vec::from_iter(fence));
        let found = backend.ask(&pushed, budget)?;
        Ok::<_, Failure>(found.map_or(value.clone(), |values| at(coefficient, &values)))
    };
    Ok([end(Rational::ONE)?, end(-Rational::ONE)?])
}

/// The short fraction in the range that is closest to `value`, or else the simplest one.
fn closest_short(value: &Rational, [low, high]: &[Rational; 2]) -> Rational {
    let neighbours = (1..LONG_NUMBER).map(Rational::from).flat_map(|denominator| {
        let scaled = value * &denominator;
        [scaled.floor() / &denominator, scaled.ceil() / &denominator]
    });
    let fitting = neighbours.filter(|short| !is_long(short) && (low..=high).contains(&short));
    fitting.min_by_key(|short| (short - value).abs()).unwrap_or_else(|| simplest_between(low, high))
}

fn at(poly: &Poly, values: &[Rational]) -> Rational {
    poly_at(poly, values).constant()
}

//! Polynomials in `floor(e/k)`, for a counter `e` that moves in steps of `k`.
//!
//! `while (i < n) { i += 3 }` has `(n - i + 2) div 3` rounds, and a polynomial can only lie near that.

use itertools::Itertools;
use meanwhile_ir::algebra::{Function, Monomial, Poly, Rational, Symbol};
use meanwhile_ir::{Budget, Stop};

use super::family::Fit::Exact;
use super::family::Partition::Breakpoints;
use super::family::{BaseFunction, Family, Profile, Row, Shape, row};
use super::ingredients::Ingredients;

pub(super) struct Roundings;

pub(super) const FAMILY: Roundings = Roundings;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // cost/strides
    row(25, 0, Breakpoints, Exact),
    // value/sum-in-strides
    row(47, 1, Breakpoints, Exact),
];

impl Family for Roundings {
    fn name(&self) -> &'static str {
        "rounded quotients"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    fn suits(&self, profile: &Profile, _: &Row) -> bool {
        let mut strides =
            profile.outline.strides.iter().filter(|(var, _)| profile.outline.control.contains(var));
        strides.any(|(_, stride)| *stride > Rational::ONE) && !profile.has_demon_template
    }

    fn function(&self) -> Option<Function> {
        Some(Function::Floor)
    }

    fn base_functions(&self, unit: &Ingredients, shape: Shape) -> Vec<BaseFunction> {
        let of = |argument| BaseFunction {
            function: Function::Floor,
            argument,
            shifts: &[],
            cofactor_degree: shape.degree - 1,
        };
        rounds(unit).into_iter().map(of).collect()
    }

    fn approximate(&self, x: &Rational) -> Rational {
        x.floor()
    }

    /// A sum over the rounds has the square of their number.
    fn factors(&self, unit: &Ingredients, shape: Shape, _: &Budget) -> Result<Vec<Symbol>, Stop> {
        let floors = rounds(unit).into_iter().map(|e| Function::Floor.of(e)).collect_vec();
        let symbols = floors.iter().flat_map(Poly::symbols).filter(|symbol| symbol.is_compound());
        Ok(symbols.filter(|_| shape.degree > 1).cloned().collect())
    }
}

/// For the first counter that moves in strides, the quotient whose floor is the number of strides left.
fn rounds(unit: &Ingredients) -> Option<Poly> {
    unit.counters().into_iter().find_map(|counter| {
        let moving = counter.iter().filter(|(m, _)| m.iter().any(|s| s.reads(&unit.changes)));
        let stride = |(monomial, c): &(Monomial, Rational)| match monomial[..] {
            [Symbol::Var(var)] => Some(unit.outline.strides.get(&var)? * c.abs()),
            _ => None,
        };
        let stride = moving.filter_map(stride).exactly_one().ok().filter(|k| *k > Rational::ONE)?;
        Some((counter.plus(-1) + Poly::from(stride.clone())).scaled(&stride.recip()))
    })
}

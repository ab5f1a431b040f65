//! Polynomials times `1/e`, for an `e` that changes.
//!
//! Products of probabilities such as `i/(i + 1)` telescope to these, as in Pólya's urn. They need
//! no lemma, since a proof clears its denominators.

use meanwhile_ir::algebra::{Function, Rational};

use super::family::Fit::Exact;
use super::family::Partition::Breakpoints;
use super::family::{BaseFunction, Family, Profile, Row, Shape, row};
use super::ingredients::Ingredients;

pub(super) struct Reciprocals;

pub(super) const FAMILY: Reciprocals = Reciprocals;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // textbook/polya
    row(130, 1, Breakpoints, Exact),
];

impl Family for Reciprocals {
    fn name(&self) -> &'static str {
        "reciprocals"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    fn suits(&self, profile: &Profile, _: &Row) -> bool {
        profile.outline.has_integer_denominator() && !profile.has_demon_template
    }

    fn function(&self) -> Option<Function> {
        Some(Function::Inverse)
    }

    fn base_functions(&self, unit: &Ingredients, shape: Shape) -> Vec<BaseFunction> {
        let of = |argument| BaseFunction {
            function: Function::Inverse,
            argument,
            shifts: &[1, -1],
            cofactor_degree: shape.degree,
        };
        unit.denominators_and_counters().into_iter().map(of).collect()
    }

    fn approximate(&self, x: &Rational) -> Rational {
        if x.is_zero() { Rational::ZERO } else { x.recip() }
    }
}

//! Polynomials times the harmonic number `H(e)`, the sum of `1/k` up to `e`.
//!
//! They arise where a probability or a wait is `1/k` for a `k` that counts up or down, as for the
//! coupon collector and quicksort.

use itertools::Itertools;
use meanwhile_backends::cases::Theory;
use meanwhile_backends::polyhedron::lower_bound;
use meanwhile_ir::algebra::{Cube, Function, Poly, Rational, Test};
use meanwhile_ir::lemmas::Lemma;
use meanwhile_ir::lemmas::harmonic::{MEAN, MONOTONE, TANGENT};
use meanwhile_ir::{Budget, Stop};

use super::family::Fit::{Bound, Exact};
use super::family::Partition::{Breakpoints, Tests};
use super::family::{BaseFunction, Family, Profile, Row, Shape, row};
use super::ingredients::Ingredients;
use super::logarithm;
use crate::tuning::{MAX_HARMONIC_ANCHOR, MAX_HARMONIC_CEILING, MAX_UNFOLDED};

pub(super) struct HarmonicNumbers;

pub(super) const FAMILY: HarmonicNumbers = HarmonicNumbers;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // paper/f-coupon-100
    row(50, 0, Breakpoints, Exact),
    // textbook/coupon-collector
    row(60, 1, Breakpoints, Exact),
    // paper/g-every
    row(140, 1, Tests, Exact),
    // textbook/hiring-with-demon
    row(170, 0, Breakpoints, Bound),
];

impl Family for HarmonicNumbers {
    fn name(&self) -> &'static str {
        "harmonic numbers"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    fn suits(&self, profile: &Profile, row: &Row) -> bool {
        profile.outline.has_integer_denominator()
            && (row.fit == Bound || !profile.has_demon_template)
    }

    fn function(&self) -> Option<Function> {
        Some(Function::Harmonic)
    }

    /// `H` counts as one degree. Its neighbours differ from it by `1/e`, which an exact fit may need.
    fn base_functions(&self, unit: &Ingredients, shape: Shape) -> Vec<BaseFunction> {
        let shifts: &[i64] = if shape.fit == Exact && shape.degree > 1 { &[1, -1] } else { &[] };
        let of = |argument| BaseFunction {
            function: Function::Harmonic,
            argument,
            shifts,
            cofactor_degree: shape.degree - 1,
        };
        unit.denominators_and_counters().into_iter().map(of).collect()
    }

    /// The sum itself while it is short, and then `ln(x + 1/2)` plus Euler's constant.
    fn approximate(&self, x: &Rational) -> Rational {
        if *x < Rational::ONE {
            return Rational::ZERO;
        }
        if let Some(last @ ..=64) = x.floor().to_i64() {
            return Rational::new((1..=last).map(|k| (1 << 50) / k).sum(), 1 << 50);
        }
        let [ln_2, gamma] = [693_147_181, 577_215_665].map(|n| Rational::new(n, 1_000_000_000));
        logarithm::FAMILY.approximate(&(x + Rational::new(1, 2))) * ln_2 + gamma
    }

    fn theory(&self) -> Option<&dyn Theory> {
        Some(self)
    }
}

impl Theory for HarmonicNumbers {
    fn arguments(&self, poly: &Poly) -> Vec<Poly> {
        poly.arguments_of(Function::Harmonic).into_iter().cloned().collect()
    }

    fn domain(&self, e: &Poly) -> Test {
        Test::non_negative(e)
    }

    /// Each `H` is compared with its values at the ends of its range, and with each other `H`.
    fn lemmas(&self, poly: &Poly, path: &Cube, budget: &Budget) -> Result<Vec<Vec<Lemma>>, Stop> {
        let (arguments, mut lemmas) = (poly.arguments_of(Function::Harmonic), Vec::new());
        for &e in &arguments {
            let least = lower_bound(path, e, budget)?.unwrap_or_default().ceil();
            let least = Poly::from(least.clamp(Rational::ZERO, MAX_HARMONIC_ANCHOR.into()));
            lemmas.push(MONOTONE.of([least.clone(), e.clone()]));
            lemmas.push(TANGENT.of([e.clone(), least.clone()]));
            lemmas.push(MEAN.of([least, e.clone()]));
            let greatest = lower_bound(path, &-e, budget)?.map(|bound| (-bound).floor());
            let greatest = greatest.filter(|greatest| *greatest <= MAX_HARMONIC_CEILING.into());
            lemmas.extend(greatest.map(|greatest| MONOTONE.of([e.clone(), greatest.into()])));
        }
        for [&a, &b] in arguments.iter().array_combinations().flat_map(|[a, b]| [[a, b], [b, a]]) {
            lemmas.extend([&MONOTONE, &MEAN, &TANGENT].map(|rule| rule.of([a.clone(), b.clone()])));
        }
        Ok(lemmas.into_iter().map(|lemma| vec![lemma]).collect())
    }

    /// `H(n + 2)` beside `H(n)` is written in terms of the latter, which loses nothing.
    fn to_unfold<'p>(&self, poly: &'p Poly) -> Option<&'p Poly> {
        let arguments = poly.arguments_of(Function::Harmonic);
        let just_above = |a: &Poly, b: &Poly| {
            let gap = (a - b).as_constant().and_then(|gap| gap.to_i64());
            gap.is_some_and(|gap| (1..=MAX_UNFOLDED).contains(&gap))
        };
        let unfoldable = |a: &&&Poly| a.is_integer() && arguments.iter().any(|b| just_above(a, b));
        arguments.iter().filter(unfoldable).max_by_key(|a| a.constant()).copied()
    }
}

//! Polynomials times `log2(e)`, for an `e` that shrinks or grows by a factor.
//!
//! Halving an integer rounds, so these never fit exactly.

use itertools::Itertools;
use meanwhile_backends::cases::Theory;
use meanwhile_backends::polyhedron::lower_bound;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Rational, Term, Test};
use meanwhile_ir::lemmas::Lemma;
use meanwhile_ir::lemmas::harmonic::BESIDE_LOGARITHM;
use meanwhile_ir::lemmas::logarithm::{CHORD, GAP, RANGE, SECANT, TANGENT};
use meanwhile_ir::{Budget, Stop};

use super::family::Fit::Bound;
use super::family::Partition::{Breakpoints, Tests};
use super::family::{BaseFunction, Drawn, Family, Profile, Row, Shape, row};
use super::ingredients::Ingredients;
use crate::tuning::{SAMPLE_BITS, ratio};

pub(super) struct Logarithms;

pub(super) const FAMILY: Logarithms = Logarithms;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // textbook/binary-search
    row(70, 0, Breakpoints, Bound),
    // textbook/merge-sort
    row(190, 1, Breakpoints, Bound),
    // textbook/fast-power
    row(220, 0, Tests, Bound),
];

/// Ratios between two arguments, greatest first, with a fraction just below the logarithm of each.
const GAPS: [((i64, i64), (i64, i64)); 15] = [
    ((16, 1), (4, 1)),
    ((10, 1), (93, 28)),
    ((8, 1), (3, 1)),
    ((5, 1), (65, 28)),
    ((4, 1), (2, 1)),
    ((3, 1), (19, 12)),
    ((2, 1), (1, 1)),
    ((3, 2), (7, 12)),
    ((4, 3), (2, 5)),
    ((1, 1), (0, 1)),
    ((2, 3), (-3, 5)),
    ((1, 2), (-1, 1)),
    ((1, 3), (-8, 5)),
    ((1, 4), (-2, 1)),
    ((1, 10), (-10, 3)),
];

impl Family for Logarithms {
    fn name(&self) -> &'static str {
        "logarithms"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    /// A logarithm is a number of rounds, so something must count them.
    fn suits(&self, profile: &Profile, _: &Row) -> bool {
        profile.counts_rounds && (profile.outline.divides || !profile.outline.multiplied.is_empty())
    }

    fn function(&self) -> Option<Function> {
        Some(Function::Log2)
    }

    fn base_functions(&self, unit: &Ingredients, shape: Shape) -> Vec<BaseFunction> {
        let counters = unit.counters().into_iter().take(unit.guards.len().max(1));
        let of = |argument| BaseFunction {
            function: Function::Log2,
            argument,
            shifts: &[],
            cofactor_degree: shape.degree - 1,
        };
        let arguments = counters.flat_map(|counter| arguments(unit, counter));
        arguments.chain(unit.multiplied_gaps()).map(of).collect()
    }

    /// A gap of 0 does not grow by doubling, so it has a formula of its own.
    fn borders(&self, unit: &Ingredients) -> Vec<Atom> {
        unit.multiplied_gaps().iter().filter_map(|gap| Test::positive(gap).atom()).collect()
    }

    /// Squaring a number doubles its logarithm, so each squaring gives one more bit of it.
    fn approximate(&self, x: &Rational) -> Rational {
        if *x < Rational::ONE {
            return Rational::ZERO;
        }
        let whole = x.floor().bits() as u32 - 1;
        let scaled = x * Rational::from(1 << 40) / Rational::from(2).pow(whole);
        let mut mantissa = scaled.floor().to_i64().unwrap_or(0) as u128;
        let mut log = i64::from(whole);
        for _ in 0..SAMPLE_BITS {
            mantissa = (mantissa * mantissa) >> 40;
            let carry = mantissa >> 41;
            (mantissa, log) = (mantissa >> carry, 2 * log + carry as i64);
        }
        Rational::new(log, 1 << SAMPLE_BITS)
    }

    fn theory(&self) -> Option<&dyn Theory> {
        Some(self)
    }

    /// The expectation of a line above `log2(drawn)` gives Jensen's inequality. A tangent is made of
    /// `log2(n)` and `drawn/n`, for a varying end `n` of the draw. A secant at the mean loses nothing.
    fn above_a_draw(&self, term: &Term, drawn: &Drawn) -> Vec<Term> {
        let x = Poly::var(drawn.var);
        if !term.pieces().any(|(_, poly)| poly.arguments_of(Function::Log2).contains(&x)) {
            return Vec::new();
        }
        let mut offers = Vec::new();
        let mut offer = |n: &Poly, slope: Poly| {
            let parts = [slope, Function::Log2.of(n.clone()), 1.into()];
            offers.extend(parts.map(|part| Term::when(Test::positive(n), part)));
        };
        let is_share = |mean: &&Poly| mean.degree() == 1 && mean.constant().is_zero();
        if let Some(mean) = drawn.mean.as_ref().filter(is_share)
            && let scale = mean.content().denominator()
            && let b = mean.scaled(&scale)
            && b.is_integer()
        {
            let step = Function::Log2.of(b.plus(1)) - Function::Log2.of(b.clone());
            offer(&b, (x.scaled(&scale) - &b) * step);
        } else {
            for n in drawn.ends.iter().filter(|end| end.degree() == 1) {
                offer(n, &x * Function::Inverse.of(n.clone()));
            }
        }
        offers.into_iter().unique().collect()
    }
}

/// For a polynomial with a multiple of `(a - b)*log2(b + 1)` in it, the `a`.
fn across_secant(poly: &Poly, b: &Poly) -> Option<Poly> {
    let next = Function::Log2.of(b.plus(1));
    let mut factor = poly.by_powers_of(next.as_symbol()?).into_iter().nth(1)?;
    let unknown = factor.symbols().find(|symbol| symbol.is_unknown()).cloned();
    if let Some(unknown) = unknown {
        factor = factor.by_powers_of(&unknown).into_iter().nth(1)?;
    }
    let (monomial, c) = b.iter().next_back()?;
    let share = factor.coefficient(monomial);
    (!share.is_zero()).then(|| b - factor.scaled(&(c / share)))
}

/// What to take logarithms of, for a counter that changes by a factor.
fn arguments(unit: &Ingredients, counter: Poly) -> Vec<Poly> {
    if counter.reads(&|var| unit.outline.multiplied.contains(&var)) {
        // What doubles up to a limit takes the difference of their logarithms.
        return counter.symbols().map(|symbol| symbol.clone().into()).collect();
    }
    // The counter of `while (n > 1)` is `n - 1`, but what halves is `n`.
    let is_near = (Rational::from(-2)..=Rational::ONE).contains(&counter.constant());
    let bare = if is_near { &counter - Poly::from(counter.constant()) } else { counter };
    Vec::from_iter(unit.outline.divides.then_some(bare))
}

impl Theory for Logarithms {
    fn arguments(&self, poly: &Poly) -> Vec<Poly> {
        poly.arguments_of(Function::Log2).into_iter().cloned().collect()
    }

    fn domain(&self, e: &Poly) -> Test {
        Test::non_negative(&e.plus(-1))
    }

    /// Each logarithm is compared with numbers at the ends of its range, and with each other one.
    fn lemmas(&self, poly: &Poly, path: &Cube, budget: &Budget) -> Result<Vec<Vec<Lemma>>, Stop> {
        let (arguments, mut lists) = (poly.arguments_of(Function::Log2), Vec::new());
        for &e in &arguments {
            lists.push(vec![RANGE.of([e.clone()])]);
            lists.push(gaps(&1.into(), e));
            let greatest = lower_bound(path, &-e, budget)?.map(|bound| (-bound).floor());
            if let Some(greatest) = greatest.filter(Rational::is_positive) {
                let bits = (greatest - Rational::ONE).bits().min(62) as u32;
                lists.push(gaps(e, &Rational::from(2).pow(bits).into()));
            }
        }
        for [&a, &b] in arguments.iter().array_combinations().flat_map(|[a, b]| [[a, b], [b, a]]) {
            lists.push(gaps(a, b));
            // These two multiply a logarithm by its argument, which a linear goal has no use for.
            if poly.degree() > 1 {
                lists.extend([&CHORD, &TANGENT].map(|rule| vec![rule.of([a.clone(), b.clone()])]));
            }
        }
        for &b in &arguments {
            let Some(a) = across_secant(poly, b).filter(|_| poly.degree() > 1) else { continue };
            lists.extend([&a, &1.into()].map(|a| vec![SECANT.of([a.clone(), b.clone()])]));
            lists.extend(arguments.iter().filter(|e| **e != &a).map(|e| gaps(e, &a)));
        }
        for e in poly.arguments_of(Function::Harmonic).into_iter().filter(|_| !arguments.is_empty())
        {
            lists.push(vec![BESIDE_LOGARITHM.of([e.clone()])]);
            let others = arguments.iter().filter(|other| **other != e);
            lists.extend(others.flat_map(|other| [gaps(e, other), gaps(other, e)]));
        }
        Ok(lists)
    }
}

/// The lemmas on how far `log2(a)` is below `log2(b)`, the strongest first.
fn gaps(a: &Poly, b: &Poly) -> Vec<Lemma> {
    let known = GAPS.map(|(r, k)| (ratio(r), ratio(k)));
    // If one is a multiple of the other, that ratio is the best, with its logarithm in 64ths.
    let multiple = (a.degree() > 0 && b.degree() > 0).then(|| (b.content() / a.content()).abs());
    let own = multiple.filter(|r| a.scaled(r) == *b && known.iter().all(|(other, _)| other != r));
    let own = own.map(|r| {
        let log = FAMILY.approximate(&r.numerator()) - FAMILY.approximate(&r.denominator());
        (r, (log * Rational::from(64)).floor() / Rational::from(64))
    });
    own.into_iter()
        .chain(known)
        .map(|(r, k)| GAP.of([a.clone(), b.clone(), r.into(), k.into()]))
        .collect()
}

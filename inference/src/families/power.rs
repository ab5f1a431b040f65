//! Polynomials times powers such as `(9/10)^n` and `(1 - p)^(k - i)`.
//!
//! They arise where each round scales something by a factor: the chance to go on, a delay that
//! doubles, the number of recursive calls. [`crate::rates`] finds those factors.

use itertools::Itertools;
use meanwhile_backends::cases::Theory;
use meanwhile_backends::polyhedron::{implies, lower_bound};
use meanwhile_ir::algebra::{Cube, Function, Poly, Power, Powers, Rational, Symbol, Test};
use meanwhile_ir::lemmas::Lemma;
use meanwhile_ir::lemmas::power::{BERNOULLI, MAGNITUDE, MONOTONE, POSITIVE, STRICT};
use meanwhile_ir::{Budget, Stop, Var};

use super::family::Fit::{Bound, Exact};
use super::family::Partition::{Breakpoints, Tests, Values};
use super::family::{Coefficients, Family, Profile, Row, Shape, row};
use super::ingredients::Ingredients;
use crate::tuning::{MAX_COMPARED_POWERS, MAX_POWER_ANCHOR, MAX_POWERS, POWER_RANGE, SAMPLE_BITS};

pub(super) struct Exponentials;

pub(super) const FAMILY: Exponentials = Exponentials;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // power/lucky-streak
    row(45, 0, Breakpoints, Exact),
    // power/sure-by-then
    row(62, 0, Tests, Exact),
    // power/ever-broke
    row(75, 0, Breakpoints, Bound),
    // power/three-of-n
    row(165, 1, Values, Exact),
    // power/ever-broke-biased
    row(LATE, 0, Breakpoints, Bound),
];
const LATE: u32 = 195;

impl Family for Exponentials {
    fn name(&self) -> &'static str {
        "powers"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    /// An inequality with both powers and `param`s is dear, and waits until the others have had their turn.
    fn suits(&self, profile: &Profile, row: &Row) -> bool {
        row.fit == Exact || profile.has_params == (row.rank == LATE)
    }

    fn coefficients(&self, profile: &Profile, row: &Row) -> Vec<Coefficients> {
        match profile.has_params {
            true if row.fit == Exact => {
                vec![Coefficients::Quotients(1), Coefficients::Quotients(2)]
            }
            true => vec![Coefficients::Quotients(1)],
            false => vec![Coefficients::Numbers],
        }
    }

    fn has_functions(&self) -> bool {
        true
    }

    fn needs_rates(&self) -> bool {
        true
    }

    /// Each rate, and its parts in what the unit changes and in what it does not. A run of `k` heads
    /// has the rate `(1/2)^(k - run)`, and takes `2*2^k - 2*2^run` flips.
    fn factors(&self, unit: &Ingredients, _: Shape, budget: &Budget) -> Result<Vec<Symbol>, Stop> {
        let is_readable = |var| unit.vars.contains(&var);
        let mut factors = Vec::new();
        for (symbol, rate) in
            unit.rates.iter().filter_map(|symbol| Some((symbol, symbol.as_powers()?)))
        {
            let mut bases = rate.factors().iter().flat_map(|(base, _)| base.symbols());
            if !bases.all(|s| matches!(s, Symbol::Param(_)) || !s.reads(&|var| !is_readable(var))) {
                continue;
            }
            let moving = part(rate, &|var| is_readable(var) && (unit.changes)(var), budget)?;
            let fixed = part(rate, &|var| is_readable(var) && !(unit.changes)(var), budget)?;
            let inverse = fixed.clone().apply(Function::Inverse)?;
            let whole = match rate.factors().iter().any(|(_, e)| e.reads(&|var| !is_readable(var)))
            {
                true => part(rate, &is_readable, budget)?,
                false => symbol.clone().into(),
            };
            factors.extend([whole, fixed, inverse, moving]);
        }
        Ok(factors.iter().filter_map(Poly::as_symbol).unique().take(MAX_POWERS).cloned().collect())
    }

    fn theory(&self) -> Option<&dyn Theory> {
        Some(self)
    }
}

/// The product with only the variables that `keep` picks in its exponents, and no constant.
fn part(powers: &Powers, keep: &dyn Fn(Var) -> bool, budget: &Budget) -> Result<Poly, Stop> {
    let kept = |(base, exponent): &Power| {
        let is_kept = |monomial: &[Symbol]| {
            !monomial.is_empty() && !monomial.iter().any(|s| s.reads(&|var| !keep(var)))
        };
        (base.clone(), exponent.filter(|monomial| is_kept(monomial)))
    };
    Poly::powers(powers.factors().iter().map(kept), budget)
}

/// A product of powers of numbers, for comparing bounds at sample states. It is exact while it is
/// short, and else has a few digits and a limited range.
pub(crate) fn approximate(factors: impl Iterator<Item = (Rational, Rational)>) -> Rational {
    // The value is `digits * 2^scale`.
    let shortened = |(mut digits, mut scale): (Rational, i64)| {
        if digits.bits() > u64::from(2 * SAMPLE_BITS) {
            let shift = digits.numerator().bits() as i64
                - digits.denominator().bits() as i64
                - i64::from(SAMPLE_BITS);
            (digits, scale) = ((digits * two_to_the(-shift)).floor(), scale.saturating_add(shift));
        }
        (digits, scale)
    };
    let times = |a: &(Rational, i64), b: &(Rational, i64)| {
        shortened((&a.0 * &b.0, a.1.saturating_add(b.1)))
    };
    let mut value = (Rational::ONE, 0);
    for (base, exponent) in factors {
        let mut left = exponent.abs().to_i64().unwrap_or(i64::MAX);
        let mut square =
            (if exponent.is_negative() && !base.is_zero() { base.recip() } else { base }, 0);
        while left > 0 {
            if left % 2 == 1 {
                value = times(&value, &square);
            }
            (square, left) = (times(&square, &square), left / 2);
        }
    }
    value.0 * two_to_the(value.1.clamp(-POWER_RANGE, POWER_RANGE))
}

pub(crate) fn two_to_the(exponent: i64) -> Rational {
    let power = Rational::from(2).pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { power.recip() } else { power }
}

impl Theory for Exponentials {
    fn arguments(&self, poly: &Poly) -> Vec<Poly> {
        let all = poly.exponentials().flat_map(|powers| ratios(powers.factors().to_vec()));
        all.map(|ratio| ratio.exponent).unique().collect()
    }

    /// Each product of powers is positive, or lies between a positive one and its negative. Those are
    /// compared with 1 and with each other.
    fn lemmas(&self, poly: &Poly, path: &Cube, budget: &Budget) -> Result<Vec<Vec<Lemma>>, Stop> {
        let (mut lemmas, mut positive) = (Vec::new(), Vec::new());
        for powers in poly.exponentials() {
            let is_negative = |(base, _): &&Power| path.shows(&Test::positive(&-base));
            let (negative, rest): (Vec<_>, Vec<_>) = powers.factors().iter().partition(is_negative);
            let mut size = Poly::powers(rest.into_iter().cloned(), budget)?;
            match negative.as_slice() {
                [] => {}
                [(base, exponent)] => {
                    lemmas.push(MAGNITUDE.of([size.clone(), base.clone(), exponent.clone()]));
                    size = (size * Poly::powers([(-base, exponent.clone())], budget)?)
                        .with_powers_merged(path, budget)?;
                }
                _ => continue,
            }
            positive.extend(size.as_symbol().cloned());
        }
        let positive = positive.into_iter().unique().map(Poly::from).collect_vec();
        lemmas.extend(positive.iter().map(|power| POSITIVE.of([power.clone()])));
        // Bernoulli's inequality multiplies by the exponent, which is of use only if the goal does.
        let is_mixed = poly.symbols().any(Symbol::is_integer);
        let one = Poly::from(1);
        let compared = [&one].into_iter().chain(positive.iter().take(MAX_COMPARED_POWERS));
        let mut lists = lemmas.into_iter().map(|lemma| vec![lemma]).collect_vec();
        for [a, b] in compared.array_combinations() {
            for [from, to] in [[a, b], [b, a]] {
                lists.extend(steps(from, to, is_mixed, path, budget)?);
            }
        }
        Ok(lists)
    }
}

/// `(above/below)^exponent`.
struct Ratio {
    above: Poly,
    below: Poly,
    exponent: Poly,
}

/// A product of powers with as few exponents as it can have.
fn ratios(factors: Vec<Power>) -> Vec<Ratio> {
    let mut all: Vec<Ratio> = Vec::new();
    let (numbers, others): (Vec<_>, Vec<_>) =
        factors.into_iter().partition(|(base, _)| base.degree() == 0);
    for (base, exponent) in numbers.into_iter().filter(|(base, _)| base.constant().is_positive()) {
        let joined = |known: &Ratio| {
            let (root, [i, j]) = common_root(&known.above.constant(), &base.constant())?;
            let exponent = known.exponent.scaled(&i.into()) + exponent.scaled(&j.into());
            Some(Ratio { above: root.into(), below: 1.into(), exponent })
        };
        match all.iter().enumerate().find_map(|(index, known)| Some((index, joined(known)?))) {
            Some((index, ratio)) => all[index] = ratio,
            None => all.push(Ratio { above: base, below: 1.into(), exponent }),
        }
    }
    for (base, exponent) in others {
        match all
            .iter_mut()
            .find(|known| known.exponent == exponent || known.exponent == -&exponent)
        {
            Some(known) if known.exponent == exponent => known.above = &known.above * base,
            Some(known) => known.below = &known.below * base,
            None => all.push(Ratio { above: base, below: 1.into(), exponent }),
        }
    }
    all
}

/// A number of which both are whole powers, with the exponents, by Euclid's algorithm.
fn common_root(a: &Rational, b: &Rational) -> Option<(Rational, [i64; 2])> {
    if b.is_one() {
        return Some((a.clone(), [1, 0]));
    }
    if a.bits() < b.bits() || a.is_one() {
        return common_root(b, a).map(|(root, [j, i])| (root, [i, j]));
    }
    let sign = if (*a > Rational::ONE) == (*b > Rational::ONE) { 1 } else { -1 };
    let rest = if sign > 0 { a / b } else { a * b };
    let size = |x: &Rational| x.numerator() * x.denominator();
    (size(&rest) < size(a))
        .then(|| common_root(&rest, b))?
        .map(|(root, [i, j])| (root, [i + sign * j, j]))
}

/// Lemmas which show that `to` is at least some multiple of `from`. They go one ratio at a time.
fn steps(
    from: &Poly,
    to: &Poly,
    is_mixed: bool,
    path: &Cube,
    budget: &Budget,
) -> Result<Vec<Vec<Lemma>>, Stop> {
    let quotient =
        (to * from.clone().apply(Function::Inverse)?).with_powers_merged(path, budget)?;
    let ratios = ratios(quotient.exponentials().flat_map(Powers::factors).cloned().collect());
    let (mut lemmas, mut reached, is_single) = (Vec::new(), from.clone(), ratios.len() == 1);
    for Ratio { mut above, mut below, mut exponent } in ratios {
        if !implies(path, &Test::non_negative(&(&above - &below)), budget)? {
            (above, below, exponent) = (below, above, -&exponent);
        }
        // An anchor must not put a symbol in a denominator.
        let least = lower_bound(path, &exponent, budget)?
            .map(|least| least.ceil().min(MAX_POWER_ANCHOR.into()));
        let lowest = if above.degree() > 0 { 0 } else { -MAX_POWER_ANCHOR };
        let is_far = least.as_ref().is_some_and(|least| *least < lowest.into());
        let anchor = least.filter(|least| *least >= lowest.into());
        let anchor =
            anchor.map(|least| if below.degree() > 0 { least.min(Rational::ZERO) } else { least });
        let arguments = |anchor: Rational| {
            [reached.clone(), above.clone(), below.clone(), anchor.into(), exponent.clone()]
        };
        if is_single && (is_mixed || is_far) {
            lemmas.push(vec![BERNOULLI.of(arguments(anchor.clone().unwrap_or_default()))]);
        }
        let Some(anchor) = anchor else { return Ok(if is_single { lemmas } else { Vec::new() }) };
        lemmas.push([&STRICT, &MONOTONE].map(|rule| rule.of(arguments(anchor.clone()))).into());
        let step = Poly::powers([(above, exponent.clone()), (below, -&exponent)], budget)?;
        reached = (reached * step).with_powers_merged(path, budget)?;
    }
    Ok(lemmas)
}

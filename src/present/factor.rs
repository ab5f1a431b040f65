//! Splits a polynomial into factors by trial division.
//!
//! The divisors tried are its symbols, the hints of the caller, the factors of its coefficients as
//! a polynomial in one symbol, and what its small rational roots give. This finds the factors that
//! bounds have, and makes no claim that the rest is irreducible.

use itertools::{Itertools, iproduct};
use meanwhile_ir::algebra::{Poly, Symbol};
use meanwhile_ir::{Budget, Rational, Stop};

/// Longer polynomials are left whole.
const MAX_SIZE: usize = 60;
/// The greatest numerator or denominator of a root that is tried.
const MAX_ROOT: i64 = 128;

/// A number times powers of distinct polynomials, each with coprime integer coefficients.
#[derive(Debug, Clone)]
pub(super) struct Factors {
    pub number: Rational,
    pub powers: Vec<(Poly, usize)>,
}

/// The factors of a polynomial, the shortest first.
pub(super) fn factors(poly: &Poly, hints: &[Poly], budget: &Budget) -> Result<Factors, Stop> {
    let mut found = Vec::new();
    let (mut number, mut open) = (Rational::ONE, vec![poly.clone()]);
    while let Some(poly) = open.pop() {
        if let Some(constant) = poly.as_constant() {
            number *= &constant;
            continue;
        }
        let content = poly.content();
        let primitive = poly.scaled(&content.recip());
        number *= &content;
        match split(&primitive, hints, budget)? {
            Some(both) => open.extend(both),
            None => found.push(primitive),
        }
    }
    found.sort_by_cached_key(|factor| {
        let is_function = factor.symbols().any(Symbol::is_compound);
        let leading = factor.iter().last().map(|(_, c)| c.abs());
        (is_function, factor.degree(), factor.size(), leading, factor.clone())
    });
    let powers = found.into_iter().dedup_with_count().map(|(count, factor)| (factor, count));
    Ok(Factors { number, powers: powers.collect() })
}

/// `poly/divisor`, if that comes out even. The divisor is not 0.
pub(super) fn quotient(poly: &Poly, divisor: &Poly, budget: &Budget) -> Result<Option<Poly>, Stop> {
    if !divisor.symbols().all(|symbol| poly.symbols().contains(symbol)) {
        return Ok(None);
    }
    let (quotient, remainder) = poly.divided(divisor, budget)?;
    Ok(remainder.is_zero().then_some(quotient))
}

/// Two polynomials of lower degree whose product is `poly`.
fn split(poly: &Poly, hints: &[Poly], budget: &Budget) -> Result<Option<[Poly; 2]>, Stop> {
    if poly.degree() <= 1 || poly.size() > MAX_SIZE {
        return Ok(None);
    }
    let first_of = |divisors: &[Poly]| {
        for divisor in divisors.iter().filter(|d| (1..poly.degree()).contains(&d.degree())) {
            if let Some(rest) = quotient(poly, divisor, budget)? {
                return Ok(Some([divisor.clone(), rest]));
            }
        }
        Ok(None)
    };
    let symbols = poly.symbols().sorted().dedup().collect_vec();
    if let Some(shared) = symbols.iter().find(|s| poly.iter().all(|(m, _)| m.contains(s))) {
        return first_of(&[(*shared).clone().into()]);
    }
    if let [only] = symbols.as_slice() {
        return first_of(root_factor(poly, only, budget)?.as_slice());
    }
    if let Some(both) = first_of(hints)? {
        return Ok(Some(both));
    }
    for symbol in symbols {
        // A factor without this symbol divides every coefficient, and so the shortest.
        let coefficients = poly.by_powers_of(symbol).into_iter().filter(|c| !c.is_zero());
        budget.spend(10 * poly.size())?;
        let Some(shortest) = coefficients.min_by_key(Poly::size).filter(|c| c.size() > 1) else {
            continue;
        };
        let divisors = factors(&shortest, hints, budget)?.powers.into_iter().map(|(d, _)| d);
        if let Some(both) = first_of(&divisors.collect_vec())? {
            return Ok(Some(both));
        }
    }
    Ok(None)
}

/// `x - r` for a rational root `r` of a polynomial in `x` alone with integer coefficients.
fn root_factor(poly: &Poly, x: &Symbol, budget: &Budget) -> Result<Option<Poly>, Stop> {
    let coefficients = poly.by_powers_of(x).iter().map(Poly::constant).collect_vec();
    let divisors = |c: Option<&Rational>| {
        let whole = c.and_then(Rational::to_i64).unwrap_or(1);
        (1..=MAX_ROOT).filter(|d| whole % d == 0).collect_vec()
    };
    let (above, below) = (divisors(coefficients.first()), divisors(coefficients.last()));
    budget.spend(4 * above.len() * below.len() * coefficients.len())?;
    let value = |at: &Rational| coefficients.iter().rfold(Rational::ZERO, |all, c| all * at + c);
    let mut roots = iproduct!(&below, &above, [-1, 1]).map(|(b, a, s)| Rational::new(s * a, *b));
    Ok(roots.find(|root| value(root).is_zero()).map(|r| Poly::from(x.clone()) - Poly::from(r)))
}

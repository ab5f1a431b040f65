//! Equations under which a rational function is 0, for a search that wants no slack.
//!
//! Clearing many denominators at once makes a huge polynomial. Instead the coefficient of each
//! product of `H`s and logarithms is set to 0 at as many scattered points as it has unknowns. That
//! is necessary, and enough unless the points are unlucky, which the later proof would show.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::algebra::{Function, Monomial, Poly, Rational, Symbol};
use meanwhile_ir::{Budget, Stop};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

const SPREAD: i64 = 40;

/// Polynomials in the unknowns that are all 0 if `poly` is 0 in every state.
pub(super) fn equations(poly: &Poly, budget: &Budget) -> Result<Vec<Poly>, Stop> {
    let is_unknown = |symbol: &Symbol| matches!(symbol, Symbol::Unknown(_));
    let divides = |symbol: &Symbol| symbol.argument_of(Function::Inverse).is_some();
    let transcendental = |symbol: &Symbol| symbol.is_compound() && !divides(symbol);
    let mut equations = Vec::new();
    let mut random = Pcg32::seed_from_u64(1);
    for coefficient in grouped(poly, transcendental) {
        if !coefficient.symbols().any(divides) {
            equations.extend(grouped(&coefficient, |symbol| !is_unknown(symbol)));
            continue;
        }
        let denominators = coefficient.arguments_of(Function::Inverse);
        let symbols =
            denominators.iter().copied().chain([&coefficient]).flat_map(Poly::symbols).unique();
        let (unknowns, state): (Vec<_>, Vec<_>) =
            symbols.filter(|s| !divides(s)).partition(|s| is_unknown(s));
        let mut wanted = unknowns.len() + 2;
        for _ in 0..4 * wanted {
            let point: BTreeMap<_, i64> =
                state.iter().map(|s| (*s, random.random_range(-SPREAD..=SPREAD))).collect();
            let at = |poly: &Poly| {
                poly.substitute(&|symbol| point.get(symbol).map(|value| (*value).into()), budget)
            };
            if wanted > 0 && denominators.iter().all(|e| at(e).is_ok_and(|value| !value.is_zero()))
            {
                equations.push(at(&coefficient)?);
                wanted -= 1;
            }
        }
    }
    Ok(equations)
}

/// The coefficients of the polynomial as one in the symbols that `pick` picks.
fn grouped(poly: &Poly, pick: impl Fn(&Symbol) -> bool) -> impl Iterator<Item = Poly> {
    let mut groups: BTreeMap<Monomial, Vec<(Monomial, Rational)>> = BTreeMap::new();
    for (monomial, c) in poly.iter() {
        let (picked, rest) = monomial.iter().cloned().partition(&pick);
        groups.entry(picked).or_default().push((rest, c.clone()));
    }
    groups.into_values().map(Poly::from_iter)
}

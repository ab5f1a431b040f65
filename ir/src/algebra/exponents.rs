//! What is done with powers in a region: the laws of exponents, and brackets that compare a power
//! with a number.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use itertools::Itertools;

use super::power::MAX_BITS;
use super::{Atom, Cube, Poly, Powers, Rational, Symbol, Test};
use crate::{Budget, Stop};

/// The greatest exponent at which a power is seen to pass a number.
const MAX_THRESHOLD: i64 = 128;

impl Poly {
    /// The polynomial with one product of powers in each monomial. They are equal throughout `region`.
    pub fn with_powers_merged(&self, region: &Cube, budget: &Budget) -> Result<Self, Stop> {
        let is_plain = |symbol: &Symbol| symbol.as_powers().is_none();
        let mut summands = vec![self.filter(|monomial| monomial.iter().all(is_plain))];
        let mut products = BTreeMap::new();
        for (monomial, c) in self.iter() {
            // Symbols of one kind stand together.
            let Some(start) = monomial.iter().position(|symbol| !is_plain(symbol)) else {
                continue;
            };
            let count = monomial[start..].iter().map_while(Symbol::as_powers).count();
            let (powers, after) = monomial[start..].split_at(count);
            let rest = monomial[..start].iter().chain(after).cloned().collect();
            // The monomials of a template mostly have the same powers.
            let product = match products.entry(powers) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(merged(powers, region, budget)?),
            };
            summands.push(Self::from_iter([(rest, c.clone())]).times(product, budget)?);
        }
        Ok(summands.into_iter().sum())
    }
}

/// The product of the symbols, by the laws that hold in `region`.
fn merged(symbols: &[Symbol], region: &Cube, budget: &Budget) -> Result<Poly, Stop> {
    let is_number = |base: &Poly| base.as_constant().is_some_and(|base| !base.is_zero());
    if let [only @ Symbol::Power(powers)] = symbols
        && powers.factors().iter().all(|(base, _)| is_number(base))
    {
        return Ok(only.clone().into());
    }
    let is_not_zero =
        |e: &Poly| region.shows(&Test::positive(e)) || region.shows(&Test::positive(&-e));
    let (mut by_base, mut factors) = (BTreeMap::<&Poly, Poly>::new(), Vec::new());
    for (base, exponent) in symbols.iter().filter_map(Symbol::as_powers).flat_map(Powers::factors) {
        if is_not_zero(base) {
            let sum = by_base.entry(base).or_default();
            *sum = &*sum + exponent;
        } else if region.shows_zero(base) && is_not_zero(exponent) {
            return Ok(Poly::ZERO);
        } else if !region.shows_zero(exponent) {
            factors.push((base.clone(), exponent.clone()));
        }
    }
    for (base, exponent) in by_base {
        let constant = Poly::from(exponent.constant());
        factors.extend([(base.clone(), exponent - &constant), (base.clone(), constant)]);
    }
    Poly::powers(factors, budget)
}

/// The atoms of the cube that `context` leaves open, once [`as_linear`] has been applied to them.
pub(super) fn with_linear_atoms(
    cube: Cube,
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Cube>, Stop> {
    let is_power = |atom: &Atom| atom.form().as_symbol().is_some_and(|s| s.as_powers().is_some());
    if !cube.atoms().iter().any(is_power) {
        return Ok(Some(cube));
    }
    let mut linear = Some(Cube::TRUE);
    for atom in cube.atoms() {
        // A strict comparison is the opposite of one that is not.
        let test =
            match as_linear(&if atom.is_strict() { -&atom.slack() } else { atom.slack() }, budget)?
            {
                Some(Test::Always(holds)) => Test::Always(holds != atom.is_strict()),
                Some(Test::Where(other)) => {
                    Test::Where(if atom.is_strict() { other.negated() } else { other })
                }
                None => Test::Where(atom.clone()),
            };
        linear = linear.and_then(|cube| cube.with_test(test));
    }
    Ok(linear.and_then(|cube| cube.under(context)))
}

/// `poly >= 0` as a comparison of the exponent, if `poly` is `c*b^e + d` for a number `b` above 0.
/// So `2^i - 5 >= 0` is `i >= 3`.
pub(super) fn as_linear(poly: &Poly, budget: &Budget) -> Result<Option<Test>, Stop> {
    let Ok(symbol) = poly.symbols().exactly_one() else { return Ok(None) };
    let Some([(base, exponent)]) = symbol.as_powers().map(Powers::factors) else { return Ok(None) };
    let Some(base) = base.as_constant().filter(Rational::is_positive) else { return Ok(None) };
    let (c, d) = (poly.coefficient(std::slice::from_ref(symbol)), poly.constant());
    if !(&c * &d).is_negative() {
        return Ok(Some(Test::Always(c.is_positive())));
    }
    // The comparison holds from some exponent on, or up to some exponent.
    let rises = c.is_positive() == (base > Rational::ONE);
    let holds = |k: i64| {
        Ok(!(&c * Poly::from(base.clone()).to_the(&k.into(), budget)?.constant() + &d)
            .is_negative())
    };
    let step = if rises { 1 } else { -1 };
    let (mut fails_at, mut holds_at) = (-step * MAX_THRESHOLD, step * MAX_THRESHOLD);
    if base.bits() > MAX_BITS / MAX_THRESHOLD as u64 || holds(fails_at)? || !holds(holds_at)? {
        return Ok(None);
    }
    while (holds_at - fails_at).abs() > 1 {
        let middle = i64::midpoint(holds_at, fails_at);
        *(if holds(middle)? { &mut holds_at } else { &mut fails_at }) = middle;
    }
    Ok(Some(Test::non_negative(&exponent.plus(-holds_at).scaled(&step.into()))))
}

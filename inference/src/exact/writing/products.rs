//! A form as one product over another, with its powers merged and its factorials regrouped.

use std::cell::RefCell;
use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{Application, Atom, Form, Function, Poly, Region, Symbol};
use meanwhile_ir::{Expr, Rational};

use super::build::{Way, apply, is_mostly_negative, power, quotient, rank};
use crate::exact::factors::factors;

/// The most factors of its base that a power takes in, or gives up.
const MAX_ABSORBED: i64 = 3;
/// Factorials are only regrouped if there are no more than this.
const MAX_FACTORIALS: i64 = 10;

/// The factors of the polynomials that have been met.
#[derive(Default)]
pub(super) struct Factorings(RefCell<BTreeMap<Poly, BTreeMap<Poly, u32>>>);

/// A number, times factors to whole powers, times powers with other exponents.
#[derive(Clone)]
pub(super) struct Product {
    scale: Rational,
    factors: BTreeMap<Poly, i64>,
    /// The exponent for each base.
    powers: BTreeMap<Form, Poly>,
}

impl Product {
    pub(super) fn of(form: &Form, region: &Region, known: &Factorings) -> Option<Self> {
        let mut product =
            Self { scale: Rational::ONE, factors: BTreeMap::new(), powers: BTreeMap::new() };
        product.multiply(form, 1, known);
        let mut exponents = BTreeMap::<Form, Poly>::new();
        for (factor, count) in product.factors.clone() {
            if let Some(power) = application(&factor).filter(|f| f.function == Function::Power) {
                product.factors.remove(&factor);
                let exponent = exponents.entry(power.operands[0].clone()).or_default();
                *exponent = &*exponent + power.integer(1).scaled(&count.into());
            }
        }
        let mut numbers = BTreeMap::<Poly, Form>::new();
        for (base, exponent) in exponents.into_iter().filter(|(_, exponent)| !exponent.is_zero()) {
            // `2^(2*n)` is `4^n`, and `x^-n` is `(1/x)^n`.
            let shared = exponent
                .content()
                .abs()
                .to_i64()
                .filter(|_| base.as_constant().is_some())
                .unwrap_or(1);
            let falls =
                exponent.terms().iter().all(|(monomial, c)| monomial.is_empty() || c.is_negative());
            let step =
                if falls && !region.shows_non_negative(&exponent) { -shared } else { shared };
            let (base, exponent) =
                (base.power(step).ok()?, exponent.scaled(&Rational::new(1, step)));
            if base.as_constant().is_some() {
                let known = numbers.entry(exponent).or_insert(1.into());
                *known = &*known * base;
            } else {
                product.raise_base(base, &exponent);
            }
        }
        numbers.into_iter().for_each(|(exponent, base)| product.raise_base(base, &exponent));
        Some(product)
    }

    pub(super) fn has_only_numbers_for_bases(&self) -> bool {
        self.powers.keys().all(|base| base.as_constant().is_some())
    }

    /// The same, where each power has taken in the factors that are its base.
    pub(super) fn with_bases_absorbed(&self, region: &Region, known: &Factorings) -> Self {
        let mut best = self.clone();
        for base in self.powers.keys().filter(|base| region.shows_non_zero(base.numerator())) {
            let shifted = |by: i64| {
                let mut product = best.clone();

                product.multiply(base, -by, known);
                product.raise_base(base.clone(), &by.into());
                product
            };
            let shifts = (-MAX_ABSORBED..=MAX_ABSORBED).sorted_by_key(|by| by.abs());
            best = shifts.map(shifted).min_by_key(Self::weight).unwrap_or(best);
        }
        best
    }

    /// The same with `n*fact(n - 1)` as `fact(n)`, and `fact(n)/n` as `fact(n - 1)` where `n >= 1`.
    pub(super) fn with_factorials_extended(&self, region: &Region) -> Self {
        let mut product = self.clone();
        let step = |product: &Self| {
            product.factorials().into_iter().cartesian_product([1, -1]).find_map(
                |((n, count), way)| {
                    let (line, sign) =
                        (if way > 0 { n.plus(1) } else { n.clone() }, count.signum());
                    let is_there = product
                        .factors
                        .get(&line.primitive())
                        .is_some_and(|own| own.signum() == way * sign);
                    (is_there && region.shows_non_negative(&n.plus(way)))
                        .then_some((n, line, way, sign))
                },
            )
        };
        while let Some((n, line, way, sign)) = step(&product) {
            product.scale *=
                &(if way * sign > 0 { line.content().recip() } else { line.content() });
            product.raise(line.primitive(), -way * sign);
            product.raise(factorial(&n), -sign);
            product.raise(factorial(&n.plus(way)), sign);
        }
        product
    }

    /// The same with as many factorials as can be grouped into binomial coefficients.
    pub(super) fn with_binomials(&self) -> Self {
        let factorials = self.factorials();
        if factorials.iter().map(|(_, count)| count.abs()).sum::<i64>() > MAX_FACTORIALS {
            return self.clone();
        }
        let grouped =
            factorials.iter().cartesian_product(&factorials).filter_map(|((n, count), (k, _))| {
                let (mut product, sign) = (self.clone(), count.signum());
                for part in [k.clone(), n - k] {
                    (product.factors.get(&factorial(&part))?.signum() == -sign).then_some(())?;
                    product.raise(factorial(&part), sign);
                }
                product.raise(factorial(n), -sign);
                let binomial =
                    Form::apply(Function::Binomial, vec![n.clone().into(), k.clone().into()])
                        .ok()?;
                product.raise(binomial.numerator().clone(), sign);
                (*k <= n - k).then(|| product.with_binomials())
            });
        grouped.min_by_key(Self::weight).unwrap_or_else(|| self.clone())
    }

    /// Writes it with `part` for each factor.
    pub(super) fn way(&self, region: &Region, part: &dyn Fn(Form) -> Way) -> Option<Way> {
        let (mut scale, mut sides) = (self.scale.clone(), [Vec::new(), Vec::new()]);
        let sign_of = |factor: &Poly| {
            let shows = |poly: &Poly| factor.degree() <= 8 && region.shows_non_negative(poly);
            [(factor.clone(), false), (-factor, true)]
                .into_iter()
                .find(|(poly, _)| shows(poly))
                .map(|(_, is_negative)| is_negative)
        };
        // A factor is turned so that it is positive. One whose sign is unclear, or that would be turned,
        // takes a minus that is left in front.
        let mut turned = BTreeMap::from_iter(
            self.factors.keys().map(|f| (f, sign_of(f).unwrap_or(is_mostly_negative(f)))),
        );
        let is_odd = |factor: &Poly| self.factors[factor] % 2 != 0;
        let has_a_minus = scale.is_negative()
            != (turned.iter().filter(|(f, is)| **is && is_odd(f)).count() % 2 == 1);
        let is_mixed = |f: &Poly| !f.terms().iter().map(|(_, c)| c.is_negative()).all_equal();
        if has_a_minus
            && let Some((_, is)) = turned
                .iter_mut()
                .find(|(f, is)| is_odd(f) && (**is || (is_mixed(f) && sign_of(f).is_none())))
        {
            *is = !*is;
        }
        for (factor, count) in &self.factors {
            let turns = turned[factor];
            scale = if turns && is_odd(factor) { -scale } else { scale };
            let way = power(
                part(if turns { -factor } else { factor.clone() }.into()),
                count.unsigned_abs() as u32,
            );
            sides[usize::from(*count < 0)].push((place(factor), way));
        }
        for (base, exponent) in &self.powers {
            // `(1/n)^k` is `1/n^k`.
            let inverse = base.inverse().ok().filter(|inverse| inverse.as_integer().is_some());
            let (is_below, base) = inverse.map_or((false, base.clone()), |inverse| (true, inverse));
            let order = (3, base.size(), None);
            let way = apply(
                |[b, e]| Expr::Exponential(b, e),
                [part(base), part(exponent.clone().into())],
            );
            sides[usize::from(is_below)].push((order, way));
        }
        let [above, below] = sides.map(|side| {
            side.into_iter().sorted_by_key(|(place, _)| *place).map(|(_, way)| way).collect()
        });
        Some(quotient(&scale, above, below))
    }

    fn multiply(&mut self, form: &Form, exponent: i64, known: &Factorings) {
        for (poly, exponent) in
            [(form.numerator().clone(), exponent), (form.denominator(), -exponent)]
        {
            let content = if exponent < 0 { poly.content().recip() } else { poly.content() };
            self.scale *= &content.pow(exponent.unsigned_abs() as u32);
            let mut known = known.0.borrow_mut();
            for (factor, count) in known.entry(poly.primitive()).or_insert_with(|| factors(&poly)) {
                self.raise(factor.clone(), i64::from(*count) * exponent);
            }
        }
    }

    fn raise(&mut self, factor: Poly, by: i64) {
        let count = self.factors.remove(&factor).unwrap_or(0) + by;
        self.factors.extend((count != 0).then_some((factor, count)));
    }

    fn raise_base(&mut self, base: Form, by: &Poly) {
        let exponent = self.powers.remove(&base).unwrap_or_default() + by;
        self.powers.extend((!exponent.is_zero() && !base.is_one()).then_some((base, exponent)));
    }

    fn factorials(&self) -> Vec<(Poly, i64)> {
        let argument = |(factor, count): (&Poly, &i64)| {
            Some((
                application(factor)
                    .filter(|f| f.function == Function::Factorial)?
                    .integer(0)
                    .clone(),
                *count,
            ))
        };
        self.factors.iter().filter_map(argument).collect()
    }

    /// About the number of characters in it.
    fn weight(&self) -> usize {
        let digits = |number: Rational| {
            if number.abs().is_one() { 0 } else { 2 + number.bits() as usize / 3 }
        };
        let polys = self.factors.keys().chain(self.powers.values());
        digits(self.scale.numerator())
            + digits(self.scale.denominator())
            + polys.map(|poly| 3 * poly.terms().len()).sum::<usize>()
            + 2 * self.factors.len()
    }
}

/// The function that a polynomial is, if it is just that.
fn application(poly: &Poly) -> Option<&Application> {
    let [(monomial, c)] = poly.terms() else { return None };
    let [(atom, 1)] = &monomial[..] else { return None };
    atom.application().filter(|_| c.is_one())
}

fn factorial(n: &Poly) -> Poly {
    Form::apply(Function::Factorial, vec![n.clone().into()])
        .map_or(Poly::ZERO, |f| f.numerator().clone())
}

/// Where a factor stands: symbols first, then polynomials, functions, powers, and what holds a sum.
fn place(factor: &Poly) -> (u8, usize, Option<(bool, Symbol)>) {
    let functions = factor.atoms().into_iter().filter_map(Atom::application).collect_vec();
    let kind = match functions
        .iter()
        .any(|applied| applied.is_fold() || applied.function == Function::Linrec)
    {
        true => 4,
        false if !functions.is_empty() => 2,
        false => 1,
    };
    (kind, factor.terms().len(), factor.symbols().into_iter().map(rank).min())
}

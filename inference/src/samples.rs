//! Sample states, small and large, at which bounds are compared.
//!
//! The objective of every system is a sum over samples. Large ones dominate it, so the growth of a
//! bound comes first and its constants second. Where the true value is in a template's span, any
//! samples in general position find it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Monomial, Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::ProgramContext;
use meanwhile_ir::{Budget, Program, Stop, Var};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::families::{FAMILIES, power};
use crate::tuning::{ALL_SIZES, MAX_MODULUS, SAMPLE_BITS, SMALL_SIZE};

/// A value for each of some variables. The others are 0.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sample {
    values: BTreeMap<Var, Rational>,
    /// Whether it lies close to a corner of its region.
    pub(crate) small: bool,
}

/// The samples that have been drawn. Most shapes of a climb have the same cells.
#[derive(Default)]
pub(crate) struct Drawn(BTreeMap<Order, Rc<[Sample]>>);

/// What [`draw`] is asked for.
type Order = (Cube, BTreeSet<Var>, Sample, &'static [i64]);

impl Drawn {
    /// As [`draw`], but each order is worked out once.
    pub(crate) fn draw(
        &mut self,
        order: Order,
        program: &Program,
        budget: &Budget,
    ) -> Result<Rc<[Sample]>, Stop> {
        let (region, vars, fixed, reaches) = &order;
        if let Some(known) = self.0.get(&order) {
            budget.spend(5 * vars.len() * reaches.len())?;
            return Ok(known.clone());
        }
        let samples = Rc::from(draw(region, vars, fixed, reaches, program, budget)?);
        self.0.insert(order, Rc::clone(&samples));
        Ok(samples)
    }
}

/// States in `region`, small and large.
pub(crate) fn of_all_sizes(
    region: &Cube,
    vars: &BTreeSet<Var>,
    cx: &ProgramContext,
) -> Result<Vec<Sample>, Stop> {
    draw(region, vars, &Sample::default(), &ALL_SIZES, &cx.task.program, cx.budget)
}

/// At most one state in `region` for each of the reaches, which say how far from its borders a
/// state may lie. Each keeps the values in `fixed`. The same call always gives the same states.
pub(crate) fn draw(
    region: &Cube,
    vars: &BTreeSet<Var>,
    fixed: &Sample,
    reaches: &[i64],
    program: &Program,
    budget: &Budget,
) -> Result<Vec<Sample>, Stop> {
    let mut all = vars.clone();
    region.collect_vars(&mut all);
    // Each variable is bounded in terms of those before it, once those after it are eliminated.
    let mut rest = region.filter(|atom| {
        atom.form().degree() == 1 && !atom.form().symbols().any(Symbol::is_compound)
    });
    let mut levels = Vec::new();
    for &var in all.iter().sorted_by_key(|var| !fixed.values.contains_key(var)).rev() {
        let symbol = program.symbol(var);
        let own = rest.filter(|atom| atom.form().symbols().contains(&symbol));
        if !own.is_true() {
            let Some(next) = polyhedron::eliminate(&rest, &symbol, budget)? else {
                return Ok(Vec::new());
            };
            rest = if next.atoms().len() > 40 {
                polyhedron::essential(&next, &Cube::TRUE, budget)?
            } else {
                next
            };
        }
        let rounds = |atom: &Atom| atom.form().symbols().any(Symbol::is_compound);
        let congruences =
            region.filter(|atom| rounds(atom) && !atom.form().reads(&|other| other != var));
        levels.push((var, own, congruences, symbol));
    }
    let mut random = Pcg32::seed_from_u64(1);
    let mut samples = BTreeSet::new();
    'samples: for &reach in reaches {
        budget.spend(30 * levels.len())?;
        let mut sample = Sample { values: fixed.values.clone(), small: reach < SMALL_SIZE };
        for (var, bounds, congruences, symbol) in
            levels.iter().rev().filter(|(var, ..)| !fixed.values.contains_key(var))
        {
            let (mut lo, mut hi): (Option<Rational>, Option<Rational>) = (None, None);
            for atom in bounds.atoms() {
                let slope = atom.form().coefficient(std::slice::from_ref(symbol));
                let end = (atom.bound() - sample.number(atom.form())) / &slope;
                match slope.is_positive() != atom.is_upper() {
                    true => lo = lo.max(Some(end)),
                    false => hi = Some(hi.map_or(end.clone(), |hi| hi.min(end))),
                }
            }
            let value = match symbol {
                Symbol::Param(_) => {
                    Some(between(lo.unwrap_or_default(), hi.unwrap_or(Rational::ONE), *var))
                }
                _ => integer(lo.map(|lo| lo.ceil()), hi.map(|hi| hi.floor()), reach, &mut random),
            };
            let Some(value) = value else { continue 'samples };
            sample.values.insert(*var, value.clone());
            // A congruence is met by stepping on from there.
            for step in 1..=MAX_MODULUS {
                if !symbol.is_integer() || sample.satisfies(congruences) {
                    break;
                }
                sample.values.insert(*var, &value + Rational::from(step));
            }
        }
        if sample.satisfies(region) {
            samples.insert(sample);
        }
    }
    Ok(samples.into_iter().dedup_by(|a, b| a.values == b.values).collect())
}

/// How small a bound on a probability is at the samples: the sum of its binary exponents, where one
/// above 1 counts as 1.
pub(crate) fn magnitude(term: &Term, samples: &[Sample]) -> i64 {
    samples.iter().map(|sample| exponent(&sample.value(term)).min(0)).sum()
}

/// The logarithm to base 2 of a number's size, to within 1.
pub(crate) fn exponent(x: &Rational) -> i64 {
    x.numerator().bits() as i64 - x.denominator().bits() as i64
}

/// A point inside an interval that is nothing special, and differs from `param` to `param`.
fn between(lo: Rational, hi: Rational, var: Var) -> Rational {
    let share = Rational::new([7, 9, 5, 11][var.0 as usize % 4], 16);
    (hi - &lo) * share + lo
}

/// An integer in the range, within `reach` of one of its ends or of 0.
fn integer(
    lo: Option<Rational>,
    hi: Option<Rational>,
    reach: i64,
    random: &mut Pcg32,
) -> Option<Rational> {
    let inside =
        |x: &Rational| lo.as_ref().is_none_or(|lo| lo <= x) && hi.as_ref().is_none_or(|hi| x <= hi);
    let anchors = lo.iter().chain(&hi).chain([&Rational::ZERO]).filter(|x| inside(x)).collect_vec();
    let anchor = *anchors.get(random.random_range(0..anchors.len().max(1) as u32) as usize)?;
    let mut offset = random.random_range(-reach..=reach);
    loop {
        let mut both = [offset, -offset].into_iter().map(|offset| anchor + Rational::from(offset));
        if let Some(value) = both.find(inside) {
            return Some(value);
        }
        offset /= 2;
    }
}

impl Sample {
    /// The sample with only these variables.
    pub(crate) fn only(&self, vars: &BTreeSet<Var>) -> Self {
        let values = self.values.iter().filter(|(var, _)| vars.contains(var));
        Self {
            values: values.map(|(var, value)| (*var, value.clone())).collect(),
            small: self.small,
        }
    }

    /// How far its values are from 0 and from each other, up to a point: a measure of how little
    /// a formula that fits here can owe to coincidence.
    pub(crate) fn spread(&self) -> Rational {
        let values = self.values.values().chain([&Rational::ZERO]).array_combinations();
        values.map(|[a, b]| (a - b).abs().min(12.into())).min().unwrap_or_default()
    }

    pub(crate) fn satisfies(&self, cube: &Cube) -> bool {
        cube.atoms().iter().all(|atom| match self.number(atom.form()).cmp(atom.bound()) {
            std::cmp::Ordering::Equal => !atom.is_strict(),
            order => order.is_lt() == atom.is_upper(),
        })
    }

    /// The term here, as a polynomial in its unknowns.
    pub(crate) fn at(&self, term: &Term) -> Poly {
        let summands = term
            .pieces()
            .filter(|(cube, _)| self.satisfies(cube))
            .flat_map(|(_, poly)| poly.iter());
        let at = |(monomial, c): &(Monomial, Rational)| {
            let known = monomial.iter().take_while(|symbol| !symbol.is_unknown()).count();
            (monomial[known..].into(), self.product(c, &monomial[..known]))
        };
        summands.map(at).collect()
    }

    /// The value here of a term without unknowns.
    pub(crate) fn value(&self, term: &Term) -> Rational {
        term.pieces()
            .filter(|(cube, _)| self.satisfies(cube))
            .map(|(_, poly)| self.number(poly))
            .sum()
    }

    fn number(&self, poly: &Poly) -> Rational {
        poly.iter().map(|(monomial, c)| self.product(c, monomial)).sum()
    }

    /// The coefficient times the symbols here, where an unknown counts as 1.
    fn product(&self, coefficient: &Rational, symbols: &[Symbol]) -> Rational {
        symbols.iter().fold(coefficient.clone(), |value, symbol| match symbol {
            Symbol::Var(var) | Symbol::Param(var) => {
                value * self.values.get(var).unwrap_or(&Rational::ZERO)
            }
            Symbol::Apply(applied) => {
                value * roughly(applied.function, &self.number(&applied.argument))
            }
            Symbol::Power(powers) => {
                let factors = powers.factors().iter();
                value * power::approximate(factors.map(|(b, e)| (self.number(b), self.number(e))))
            }
            Symbol::Unknown(_) => value,
        })
    }
}

/// A function at a number, rounded down to a short fraction.
fn roughly(function: Function, x: &Rational) -> Rational {
    let family = FAMILIES.iter().find(|family| family.function() == Some(function));
    let value = family.map(|family| family.approximate(x)).unwrap_or_default();
    let scale = Rational::from(1 << SAMPLE_BITS);
    (value * &scale).floor() / scale
}

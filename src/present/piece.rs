//! Writes a bracket times a value, with as little of the bracket as will do.
//!
//! An atom goes if the value is 0 anyway where it fails, as in `[n >= 1]*H(n)`. It turns into
//! `max(e, 0)` if the value has the factor `e` that is 0 on its border.

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Term};
use meanwhile_ir::{Budget, Expr, Rational, Stop};

use super::factor::quotient;
use super::formula::{Formulas, divides};
use super::guard::conditions;
use super::sum::{Sum, Summand, power};

/// `[cube]*poly` within `context`.
pub(super) fn piece(
    cube: &Cube,
    poly: &Poly,
    context: &Cube,
    budget: &Budget,
) -> Result<Sum, Stop> {
    let Some(region) = context.and(cube) else { return Ok(Sum::default()) };
    let poly = &pinned(poly, &region, budget)?;
    let (front, rest) = Front::of(cube, &poly.clone().into(), context, budget)?;
    let rest = rest.as_poly().unwrap_or(poly);
    if !divides(poly) {
        return front.times(Formulas::within(&region, budget).best(rest)?, context, budget);
    }
    // Only a bracket can be relied on to keep a denominator from 0.
    let bracketed = Front::bracket(cube);
    let value = Formulas::within(&region, budget).best(poly)?;
    let best = bracketed.times(value, context, budget)?;
    match front.region(context) {
        Some(wider) if front.cube != *cube => {
            let value = Formulas::within(&wider, budget).best(rest)?;
            Ok(front.times(value, context, budget)?.or(best))
        }
        _ => Ok(best),
    }
}

/// The polynomial with a number for each symbol that has only one value in the region.
fn pinned(poly: &Poly, region: &Cube, budget: &Budget) -> Result<Poly, Stop> {
    region.equations().try_fold(poly.clone(), |poly, e| {
        let value = Poly::from(-e.constant());
        match (e + &value).as_symbol() {
            Some(symbol) => poly.replace(symbol, &value, budget),
            None => Ok(poly),
        }
    })
}

/// What stands in front of a value: a bracket, and powers of `max(e, 0)`.
pub(super) struct Front {
    cube: Cube,
    ramps: Vec<(Poly, usize)>,
}

impl Front {
    /// The bracket alone.
    pub fn bracket(cube: &Cube) -> Self {
        Self { cube: cube.clone(), ramps: Vec::new() }
    }

    /// A front and a term whose product is `[cube]*value` within `context`.
    pub fn of(
        cube: &Cube,
        value: &Term,
        context: &Cube,
        budget: &Budget,
    ) -> Result<(Self, Term), Stop> {
        // An atom that shares a variable with one that stays reads better beside it.
        let mut staying = Cube::TRUE;
        loop {
            let (front, rest) = Self::without(cube, &staying, value, context, budget)?;
            let is_tied =
                |atom: &Atom| front.cube.reads(&|var| atom.form().reads(&|other| other == var));
            let tied = cube.filter(is_tied);
            if tied.atoms().len() <= front.cube.atoms().len() {
                return Ok((front, rest));
            }
            staying = tied;
        }
    }

    /// Takes every atom that it can out of the bracket, except those in `staying`.
    fn without(
        cube: &Cube,
        staying: &Cube,
        value: &Term,
        context: &Cube,
        budget: &Budget,
    ) -> Result<(Self, Term), Stop> {
        let (mut front, mut rest) = (Self::bracket(cube), value.clone());
        for atom in cube.atoms().iter().filter(|atom| !staying.atoms().contains(atom)) {
            let outside = context.clone().with(atom.negated());
            let is_idle = match outside {
                Some(outside) => rest.under(&outside, budget)?.is_zero(),
                None => true,
            };
            if is_idle || front.take_ramp(atom, &mut rest, budget)? {
                front.cube = front.cube.filter(|other| other != atom);
            }
        }
        Ok((front, rest))
    }

    /// Divides `value` by an `e` with `[atom]*e = max(e, 0)` as often as it goes, and says
    /// whether it did.
    fn take_ramp(&mut self, atom: &Atom, value: &mut Term, budget: &Budget) -> Result<bool, Stop> {
        let slack = atom.slack().scaled(&atom.bound().denominator());
        let outside = slack.is_integer().then(|| slack.plus(1));
        for e in outside.into_iter().chain([slack]).sorted_by_key(Poly::size) {
            let mut count = 0;
            while let Some(rest) = divided(value, &e, budget)?.filter(|rest| !rest.is_zero()) {
                (*value, count) = (rest, count + 1);
            }
            if count > 0 {
                self.ramps.push((e, count));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The part of `context` where the bracket holds, and so where a value behind it is looked at.
    pub fn region(&self, context: &Cube) -> Option<Cube> {
        context.and(&self.cube)
    }

    /// The front times a value.
    pub fn times(&self, value: Sum, context: &Cube, budget: &Budget) -> Result<Sum, Stop> {
        if value.0.is_empty() || (self.cube.is_true() && self.ramps.is_empty()) {
            return Ok(value);
        }
        let mut front = Summand::bracket(conditions(&self.cube, context, budget)?);
        for (e, count) in &self.ramps {
            let e = Formulas::everywhere(budget).plain(e)?.expr();
            let ramp = Expr::Max(Box::new(e), Box::new(Expr::Number(Rational::ZERO)));
            front.factors.push(power(ramp, *count));
        }
        Ok(front.times(value.enclosed()).into())
    }
}

fn divided(term: &Term, divisor: &Poly, budget: &Budget) -> Result<Option<Term>, Stop> {
    let piece = |(cube, poly): (&Cube, &Poly)| {
        Ok(quotient(poly, divisor, budget)?.map(|poly| (cube.clone(), poly)))
    };
    term.pieces().map(piece).collect()
}

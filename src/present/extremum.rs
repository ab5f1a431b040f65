//! Recognises `min`, `max` and `abs` in a function that is linear on each of its cells.
//!
//! With two or three values there are few ways to nest them. Each is a guess, and is kept if linear
//! reasoning shows that it has the right value on every cell.

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Cube, Poly, Symbol, Test};
use meanwhile_ir::{Budget, Expr, Rational, Stop};

use super::formula::Formulas;
use super::sum::{Sum, Summand};

/// The function with these cells as a nest of `min` and `max`, if it is one.
pub(super) fn extremum(
    cells: &[(Cube, Poly)],
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Sum>, Stop> {
    let is_linear = |poly: &Poly| poly.degree() <= 1 && !poly.symbols().any(Symbol::is_compound);
    if !cells.iter().all(|(_, poly)| is_linear(poly)) {
        return Ok(None);
    }
    let regions = cells.iter().filter_map(|(cube, poly)| Some((context.and(cube)?, poly)));
    let regions = regions.collect_vec();
    let values =
        regions.iter().filter_map(|(region, poly)| extended(region, poly)).filter(is_linear);
    let values = values.sorted_by_key(|v| (v.degree() == 0, v.clone())).dedup().collect_vec();
    'guesses: for nest in guesses(&values) {
        for (region, value) in &regions {
            if !(nest.is_beyond(Side::Max, value, region, budget)?
                && nest.is_beyond(Side::Min, value, region, budget)?)
            {
                continue 'guesses;
            }
        }
        return written(&nest, &values, budget);
    }
    Ok(None)
}

/// The value that a cell suggests. A number on a cell with an equation is taken to lie on a line
/// through the origin, of which the origin itself says nothing.
fn extended(region: &Cube, value: &Poly) -> Option<Poly> {
    match (value.as_constant(), region.equations().exactly_one()) {
        (Some(number), Ok(e)) if !e.constant().is_zero() => {
            Some(value - e.scaled(&(number / e.constant())))
        }
        (Some(number), Ok(_)) if number.is_zero() => None,
        _ => Some(value.clone()),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Min,
    Max,
}

enum Nest<'a> {
    Value(&'a Poly),
    Of(Side, Box<[Self; 2]>),
}

fn guesses(values: &[Poly]) -> Vec<Nest<'_>> {
    use Nest::Value;
    let of = |side, a, b| Nest::Of(side, Box::new([a, b]));
    let sides = [Side::Max, Side::Min];
    match values {
        [a, b] => sides.map(|side| of(side, Value(a), Value(b))).into(),
        [a, b, c] => itertools::iproduct!([(a, b, c), (a, c, b), (b, c, a)], sides, sides)
            .map(|((a, b, c), outer, inner)| of(outer, of(inner, Value(a), Value(b)), Value(c)))
            .collect(),
        _ => Vec::new(),
    }
}

impl Nest<'_> {
    /// Whether it is shown to be at least `value` throughout the region, for [`Side::Max`], or at
    /// most `value`, for [`Side::Min`].
    fn is_beyond(
        &self,
        side: Side,
        value: &Poly,
        region: &Cube,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        match self {
            Self::Value(own) => {
                let excess = if side == Side::Max { *own - value } else { value - *own };
                polyhedron::implies(region, &Test::non_negative(&excess), budget)
            }
            Self::Of(own, both) => {
                let [a, b] =
                    both.each_ref().map(|nest| || nest.is_beyond(side, value, region, budget));
                Ok(if *own == side { a()? || b()? } else { a()? && b()? })
            }
        }
    }

    /// The nest with each value passed through `write`.
    fn expr(&self, write: &impl Fn(&Poly) -> Result<Expr, Stop>) -> Result<Expr, Stop> {
        match self {
            Self::Value(value) => write(value),
            Self::Of(side, both) => {
                let operator = if *side == Side::Max { Expr::Max } else { Expr::Min };
                let mut arguments = [both[0].expr(write)?, both[1].expr(write)?];
                arguments.sort_by_key(|argument| matches!(argument, Expr::Number(_)));
                let [a, b] = arguments.map(Box::new);
                Ok(operator(a, b))
            }
        }
    }
}

/// The nest with what its values share outside it, or as `abs`. A nest that names a variable twice,
/// such as `max(2*x, x + 5)`, is a riddle, and is not offered.
fn written(nest: &Nest, values: &[Poly], budget: &Budget) -> Result<Option<Sum>, Stop> {
    let formulas = Formulas::everywhere(budget);
    let shared = values.iter().cloned().reduce(|a, b| a.shared_with(&b)).unwrap_or_default();
    let own = values.iter().map(|value| value - &shared).collect_vec();
    if own.iter().flat_map(Poly::symbols).all_unique() {
        let scaled_by = |scale: Rational| {
            let inside =
                |v: &Poly| Ok(formulas.plain(&(v - &shared).scaled(&scale.recip()))?.expr());
            let call = Summand::factor(nest.expr(&inside)?);
            Ok(Sum::from(Summand { coefficient: scale, ..call }).plus(formulas.best(&shared)?))
        };
        let common = own.iter().fold(Rational::ZERO, |all, value| all.gcd(&value.content()));
        let scaled = scaled_by(common)?;
        let is_ramp = own.iter().any(Poly::is_zero);
        return Ok(Some(if is_ramp { scaled } else { scaled.or(scaled_by(Rational::ONE)?) }));
    }
    let (Nest::Of(side, _), [a, b]) = (nest, values) else { return Ok(None) };
    let half = Rational::new(1, 2);
    let (middle, reach) = ((a + b).scaled(&half), (a - b).scaled(&half));
    if !middle.symbols().chain(reach.symbols()).all_unique() {
        return Ok(None);
    }
    let content = reach.content();
    let distance = formulas.plain(&reach.scaled(&content.recip()))?.expr();
    let coefficient = if *side == Side::Max { content.abs() } else { -content.abs() };
    let distance = Summand { coefficient, ..Summand::factor(Expr::Abs(Box::new(distance))) };
    Ok(Some(Sum::from(distance).plus(formulas.best(&middle)?)))
}

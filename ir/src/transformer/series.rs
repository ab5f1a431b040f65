//! Sums of a term over a range of integers, in closed form.
//!
//! Brackets that compare the variable narrow the range, with one piece for each end that can be
//! the binding one. What is left is a polynomial, possibly times one `H` or one inverse.

use std::collections::BTreeMap;

use itertools::iproduct;

use crate::algebra::{Cube, Function, Monomial, Poly, Rational, Symbol, Term, Test};
use crate::{Budget, Stop, Var};

/// The sum of `term` over `lo <= var <= hi` throughout `context`, or `None` if it has no closed
/// form. The ends are integers, and neither they nor the context read the variable.
pub(super) fn sum_over(
    term: &Term,
    var: Var,
    lo: &Poly,
    hi: &Poly,
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let is_var = |other| other == var;
    let mut sum = Term::ZERO;
    for (cube, poly) in term.pieces() {
        // The lower ends are kept negated, so that on both sides the least one binds.
        let (mut lowers, mut uppers) = (vec![-lo], vec![hi.clone()]);
        for atom in cube.atoms().iter().filter(|atom| atom.form().reads(&is_var)) {
            let Some((slope, rest)) = atom.slack().linear_in(var) else { return Ok(None) };
            let end = rest.scaled(&slope.abs().recip());
            let end = match atom.is_strict() {
                false => end.apply(Function::Floor)?,
                true => -&(-&end).apply(Function::Floor)?.plus(1),
            };
            if slope.is_positive() { lowers.push(end) } else { uppers.push(end) }
        }
        let rest = cube.without(&is_var);
        for (l, u) in iproduct!(0..lowers.len(), 0..uppers.len()) {
            budget.spend(50 * (lowers.len() + uppers.len()))?;
            let (first, last) = (-&lowers[l], &uppers[u]);
            let mut binding = least(&lowers, l).chain(least(&uppers, u));
            let guard = binding.try_fold(rest.clone(), Cube::with_test);
            let guard = guard.and_then(|guard| guard.with_non_negative(&(last - &first)));
            let Some(guard) = guard.and_then(|guard| guard.under(context)) else { continue };
            let Some(part) = sum_poly(poly, var, &first, last, budget)? else { return Ok(None) };
            sum = sum + part.guarded(&guard);
        }
        sum.check_size()?;
    }
    Ok(Some(sum))
}

/// The comparisons that make `ends[index]` the first of the least.
fn least(ends: &[Poly], index: usize) -> impl Iterator<Item = Test> {
    ends.iter().enumerate().map(move |(other, end)| Test::new(&(end - &ends[index]), other < index))
}

/// The sum of a polynomial over `first <= var <= last`, where `first <= last`.
fn sum_poly(
    poly: &Poly,
    var: Var,
    first: &Poly,
    last: &Poly,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let x = Symbol::Var(var);
    let mut by_function: BTreeMap<Monomial, Vec<(Monomial, Rational)>> = BTreeMap::new();
    for (monomial, c) in poly.iter() {
        let inside = |symbol: &Symbol| *symbol != x && symbol.reads(&|other| other == var);
        let (functions, rest) = monomial.iter().cloned().partition(inside);
        by_function.entry(functions).or_default().push((rest, c.clone()));
    }
    let mut sum = Term::ZERO;
    for (functions, factor) in by_function {
        let (factor, series) = (Poly::from_iter(factor), Series { var, budget });
        sum = sum
            + match functions.as_slice() {
                [] => series.plain(&factor, first, last)?.into(),
                [Symbol::Apply(applied)] if applied.argument.is_integer() => {
                    // Sum over the function's argument instead: it is `slope*var + offset`.
                    let linear =
                        applied.argument.linear_in(var).filter(|(slope, _)| slope.abs().is_one());
                    let Some((slope, offset)) = linear else { return Ok(None) };
                    let factor =
                        factor.replace(&x, &(Poly::var(var) - &offset).scaled(&slope), budget)?;
                    let (a, b) = (first.scaled(&slope) + &offset, last.scaled(&slope) + &offset);
                    let (a, b) = if slope.is_positive() { (a, b) } else { (b, a) };
                    match applied.function {
                        Function::Harmonic => {
                            series.harmonic(&factor, &b)?
                                - &series.harmonic(&factor, &a.plus(-1))?
                        }
                        Function::Inverse => series.inverse(&factor, &a, &b)?,
                        Function::Floor | Function::Log2 => return Ok(None),
                    }
                }
                _ => return Ok(None),
            };
    }
    Ok(Some(sum))
}

/// Sums over `var`, of factors `f` that are polynomial in it.
struct Series<'a> {
    var: Var,
    budget: &'a Budget,
}

impl Series<'_> {
    /// The sum of `f` from `a` to `b`: that of a falling power is the next falling power.
    fn plain(&self, f: &Poly, a: &Poly, b: &Poly) -> Result<Poly, Stop> {
        let coefficients = f.by_falling_powers_of(self.var, self.budget)?.ok_or(Stop::TooLarge)?;
        let summand = |(k, coefficient): (usize, &Poly)| {
            let growth = b.plus(1).falling(k + 1, self.budget)? - a.falling(k + 1, self.budget)?;
            coefficient.times(&growth.scaled(&Rational::new(1, k as i64 + 1)), self.budget)
        };
        coefficients.iter().enumerate().map(summand).sum()
    }

    /// `f` as `f(0) + var*g`.
    fn split(&self, f: &Poly) -> Result<(Poly, Poly), Stop> {
        let (g, at_zero) = f.divided(&Poly::var(self.var), self.budget)?;
        Ok((at_zero, g))
    }

    /// The sum of `f * 1/var` from `a` to `b`, where the summand at 0 is 0.
    fn inverse(&self, f: &Poly, a: &Poly, b: &Poly) -> Result<Term, Stop> {
        let (at_zero, g) = self.split(f)?;
        let h = |e: Poly| Ok(Term::when(Test::non_negative(&e), e.apply(Function::Harmonic)?));
        let (positive, negative) = (h(b.clone())? - &h(a.plus(-1))?, h(-a)? - &h(-&b.plus(1))?);
        let mut sum = (positive - &negative).times(&at_zero.into(), self.budget)?;
        sum.push(Cube::TRUE, self.plain(&g, a, b)?);
        if let Some(spans_zero) =
            Cube::TRUE.with_non_negative(&-a).and_then(|c| c.with_non_negative(b))
        {
            sum.push(spans_zero, -&self.split(&g)?.0);
        }
        Ok(sum)
    }

    /// The sum of `f * H(var)` up to `b`. By parts, with `F` the sum of `f` from 1, it is
    /// `F(b)*H(b)` less the sum of `F(var - 1)/var`.
    fn harmonic(&self, f: &Poly, b: &Poly) -> Result<Term, Stop> {
        let one = Poly::from(1);
        let (at_zero, g) = self.split(&self.plain(f, &one, &Poly::var(self.var).plus(-1))?)?;
        let factor = self.plain(f, &one, b)? - at_zero;
        let sum = factor.times(&b.clone().apply(Function::Harmonic)?, self.budget)?
            - self.plain(&g, &one, b)?;
        Ok(Term::when(Test::non_negative(b), sum))
    }
}

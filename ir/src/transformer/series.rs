//! Sums of a term over a range of integers, in closed form.
//!
//! Brackets that compare the variable narrow the range, with one piece for each end that can be
//! the binding one. What is left is a polynomial, possibly times one `H`, one inverse or one
//! product of powers. `H(e)/e` will do where its factor cancels the `e`.

use std::collections::BTreeMap;

use itertools::iproduct;

use crate::algebra::{Cube, Function, Monomial, Poly, Power, Powers, Rational, Symbol, Term, Test};
use crate::{Budget, Stop, Var};

/// The sum of `term` over `lo <= var <= hi` throughout `context`, or `None` if it has no closed
/// form. The ends are integers in order, and neither they nor the context read the variable. Without `hi` the
/// sum is endless, and must evidently converge.
pub(super) fn sum_over(
    term: &Term,
    var: Var,
    lo: &Poly,
    hi: Option<&Poly>,
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let is_var = |other| other == var;
    let mut sum = Term::ZERO;
    for (cube, poly) in with_signs_of_bases(term, var, context, budget)?.pieces() {
        // The lower ends are kept negated, so that on both sides the least one binds.
        let (mut lowers, mut uppers) = (vec![-lo], Vec::from_iter(hi.cloned()));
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
        for (l, u) in iproduct!(0..lowers.len(), 0..uppers.len().max(1)) {
            budget.spend(50 * (lowers.len() + uppers.len()))?;
            let (first, last) = (-&lowers[l], uppers.get(u));
            let mut binding = least(&lowers, l).chain(least(&uppers, u));
            let guard = binding.try_fold(rest.clone(), Cube::with_test);
            // The whole range is not empty, but a narrowed one may be.
            let length =
                last.filter(|_| (l, u) != (0, 0) || hi.is_none()).map(|last| last - &first);
            let guard =
                guard.and_then(|guard| length.iter().try_fold(guard, Cube::with_non_negative));
            let Some(guard) = guard.and_then(|guard| guard.under(context)) else { continue };
            let Some(region) = context.and(&guard) else { continue };
            let Some(part) = sum_poly(poly, var, &first, last, &region, budget)? else {
                return Ok(None);
            };
            sum = sum + part.guarded(&guard);
        }
        sum.check_size()?;
    }
    Ok(Some(sum))
}

/// The same term throughout `context`, in pieces where no power with `var` in its exponent has the
/// base 0, and with one product of powers in each monomial.
pub(super) fn with_signs_of_bases(
    term: &Term,
    var: Var,
    context: &Cube,
    budget: &Budget,
) -> Result<Term, Stop> {
    let moves = |(_, exponent): &&Power| exponent.reads(&|other| other == var);
    if !term.pieces().any(|(_, poly)| poly.exponentials().next().is_some()) {
        return Ok(term.clone());
    }
    let (mut done, mut open) = (Term::ZERO, vec![term.clone()]);
    while let Some(term) = open.pop() {
        for (cube, poly) in term.under(context, budget)?.pieces() {
            let Some(region) = context.and(cube) else { continue };
            let has_sign =
                |e: &Poly| [e, &-e].into_iter().any(|e| region.shows(&Test::positive(e)));
            let mut powers = poly.exponentials().flat_map(Powers::factors).filter(moves);
            let Some((base, exponent)) = powers.find(|(base, _)| !has_sign(base)) else {
                done.push(cube.clone(), poly.clone());
                continue;
            };
            // Where the base is 0, the normal form needs to know whether the exponent is.
            let e = if region.shows_zero(base) { exponent } else { base };
            let tests = [
                vec![Test::positive(e)],
                vec![Test::positive(&-e)],
                vec![Test::non_negative(e), Test::non_negative(&-e)],
            ];
            let cubes = tests
                .into_iter()
                .filter_map(|tests| tests.into_iter().try_fold(cube.clone(), Cube::with_test));
            budget.spend(100)?;
            open.push(cubes.map(|cube| (cube, poly.clone())).collect());
        }
    }
    Ok(done)
}

/// The comparisons that make `ends[index]` the first of the least.
fn least(ends: &[Poly], index: usize) -> impl Iterator<Item = Test> {
    ends.iter().enumerate().map(move |(other, end)| Test::new(&(end - &ends[index]), other < index))
}

/// The sum of a polynomial over `first <= var <= last` throughout `region`, where `first <= last`.
fn sum_poly(
    poly: &Poly,
    var: Var,
    first: &Poly,
    last: Option<&Poly>,
    region: &Cube,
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
            + match (functions.as_slice(), last) {
                ([], Some(last)) => series.plain(&factor, first, last)?.into(),
                ([power @ Symbol::Power(_)], _) => {
                    match series.geometric(&factor, power, first, last, region)? {
                        Some(sum) => sum,
                        None => return Ok(None),
                    }
                }
                ([Symbol::Apply(applied), others @ ..], Some(last))
                    if applied.argument.is_integer()
                        && others.iter().all(|other| other.parts().eq([&applied.argument])) =>
                {
                    // Sum over the function's argument instead: it is `slope*var + offset`.
                    let linear =
                        applied.argument.linear_in(var).filter(|(slope, _)| slope.abs().is_one());
                    let Some((slope, offset)) = linear else { return Ok(None) };
                    let factor =
                        factor.replace(&x, &(Poly::var(var) - &offset).scaled(&slope), budget)?;
                    let (a, b) = (first.scaled(&slope) + &offset, last.scaled(&slope) + &offset);
                    let (a, b) = if slope.is_positive() { (a, b) } else { (b, a) };
                    let harmonic = |f: &Poly| {
                        Ok::<_, Stop>(series.harmonic(f, &b)? - &series.harmonic(f, &a.plus(-1))?)
                    };
                    let has = |f| functions.iter().any(|symbol| symbol.argument_of(f).is_some());
                    match (has(Function::Harmonic), has(Function::Inverse), others.len()) {
                        (true, false, 0) => harmonic(&factor)?,
                        (false, true, 0) => series.inverse(&factor, &a, &b)?,
                        // `var*g*H(var)/var` is `g*H(var)`, also at 0, where `H` is 0.
                        (true, true, 1) => match series.split(&factor)? {
                            (at_zero, g)
                                if Term::from(at_zero.clone()).under(region, budget)?.is_zero() =>
                            {
                                harmonic(&g)?
                            }
                            _ => return Ok(None),
                        },
                        _ => return Ok(None),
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

    /// The sum of `f * power` from `a` to `b`, where the power grows by a ratio `r` in each step.
    ///
    /// Unless `r` is 1, the summand is the growth of `g * power`, where `g` is the sum over `k` of the
    /// `k`-th difference of `f` times `(-r)^k/(r - 1)^(k + 1)`.
    fn geometric(
        &self,
        f: &Poly,
        power: &Symbol,
        a: &Poly,
        b: Option<&Poly>,
        region: &Cube,
    ) -> Result<Option<Term>, Stop> {
        let (budget, x) = (self.budget, Symbol::Var(self.var));
        let ratio = power.as_powers().map(|powers| powers.ratio(self.var, budget)).transpose()?;
        let Some([above, below]) = ratio.flatten() else { return Ok(None) };
        let (excess, power) = (&above - &below, Poly::from(power.clone()));
        let over_excess = excess.clone().apply(Function::Inverse)?;
        let (mut g, mut weight, mut difference) =
            (Poly::ZERO, below.times(&over_excess, budget)?, f.clone());
        while !difference.is_zero() {
            g = g + weight.times(&difference, budget)?;
            weight = weight.times(&-&above, budget)?.times(&over_excess, budget)?;
            difference = difference.replace(&x, &Poly::var(self.var).plus(1), budget)? - difference;
        }
        let at = |end: &Poly| g.times(&power, budget)?.replace(&x, end, budget);
        let Some(b) = b else {
            let is_positive = |e: Poly| region.shows(&Test::positive(&e));
            let converges =
                is_positive(-&excess) && (is_positive(&above + &below) || is_positive(above));
            return converges.then(|| Ok((-&at(a)?).into())).transpose();
        };
        let growth = at(&b.plus(1))? - at(a)?;
        let mut sum = Term::when(Test::positive(&excess), growth.clone())
            + Term::when(Test::positive(&-&excess), growth);
        if let Some(level) =
            Cube::TRUE.with_non_negative(&excess).and_then(|c| c.with_non_negative(&-&excess))
        {
            sum.push(level, self.plain(f, a, b)?.times(&power.replace(&x, a, budget)?, budget)?);
        }
        Ok(Some(sum))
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

//! Chooses the monomials of one cell of an invariant.
//!
//! Control variables occur up to the shape's degree. A variable that only adds up, like a total,
//! occurs just as it does in the post. Each base function is multiplied by monomials of its own.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Function, Monomial, Poly, Symbol, Term};
use meanwhile_ir::{Stop, Var};

use super::invariant::Invariant;
use crate::families::{BaseFunction, Fit};
use crate::monomials::{self, growth, known_part};
use crate::tuning::{MAX_MONOMIALS_PER_CELL, MAX_SUBPRODUCTS};

/// A factor, and the symbols and the degree of the monomials that multiply it.
type Span = (Monomial, Vec<Symbol>, usize);

impl Invariant<'_> {
    /// The monomials of the cell in which `region` holds, for a template that may read `vars`.
    pub(super) fn basis(
        &self,
        region: &Cube,
        vars: &BTreeSet<Var>,
        functions: &[BaseFunction],
    ) -> Result<BTreeSet<Monomial>, Stop> {
        let posts = self.summary.post.terms().into_iter();
        let in_post: BTreeSet<Monomial> = posts.flat_map(monomials::of).map(known_part).collect();
        let control = self.control_with_post(&in_post);
        let mut free =
            vars.iter().filter(|var| !self.cx.task.program.is_param(**var)).copied().collect();
        let fixed = self.eliminate(region, &mut free, &control)?;
        let (control, totals): (Vec<_>, Vec<_>) =
            free.into_iter().map(Symbol::Var).partition(|s| s.reads(&|var| control.contains(&var)));

        let factors = self.factors(&in_post, &totals, vars).into_iter();
        let mut spans =
            factors.map(|(factor, degree)| (factor, control.clone(), degree)).collect_vec();
        spans.extend(self.function_spans(functions, &fixed, &control)?);
        let mut basis = BTreeSet::new();
        for (factor, symbols, degree) in spans {
            for monomial in monomials::up_to(&symbols, degree) {
                basis.insert(monomial.into_iter().chain(factor.iter().cloned()).sorted().collect());
                if basis.len() > MAX_MONOMIALS_PER_CELL {
                    return Err(Stop::TooLarge);
                }
            }
        }
        Ok(basis)
    }

    /// The monomials, and their products with each factor.
    pub(super) fn with_factors(
        &self,
        basis: BTreeSet<Monomial>,
        factors: &[Symbol],
    ) -> Result<BTreeSet<Monomial>, Stop> {
        let mut all = basis.clone();
        // Handelman's products grow fast, so an inequality gets a moving factor only by itself.
        let is_worth_it = |(monomial, factor): &(&Monomial, &Symbol)| {
            self.shape.fit == Fit::Exact
                || growth(monomial) == 0
                || !factor.reads(&|var| self.changes(var))
        };
        for (monomial, factor) in basis.iter().cartesian_product(factors).filter(is_worth_it) {
            let product = Poly::from(monomial.clone()) * Poly::from(factor.clone());
            let merged = product.with_powers_merged(&Cube::TRUE, self.cx.budget)?;
            all.extend(merged.iter().map(|(monomial, _)| monomial.clone()));
        }
        if all.len() > MAX_MONOMIALS_PER_CELL { Err(Stop::TooLarge) } else { Ok(all) }
    }

    /// The unit's control variables, and those that the post compares with others or rounds.
    fn control_with_post(&self, in_post: &BTreeSet<Monomial>) -> BTreeSet<Var> {
        let mut control = self.outline.control.clone();
        let atoms = self.summary.post.terms().into_iter().flat_map(Term::atoms);
        for atom in atoms.filter(|atom| atom.form().size() > 1) {
            atom.form().collect_vars(&mut control);
        }
        for e in in_post.iter().flatten().filter_map(|symbol| symbol.argument_of(Function::Floor)) {
            e.collect_vars(&mut control);
        }
        control
    }

    /// Takes from `free` the variables that the region's equations fix, and returns their values.
    /// In the cell `i == n`, for example, a monomial in `i` says nothing that one in `n` does not.
    fn eliminate(
        &self,
        region: &Cube,
        free: &mut Vec<Var>,
        control: &BTreeSet<Var>,
    ) -> Result<Vec<(Symbol, Poly)>, Stop> {
        let mut fixed = Vec::new();
        for equation in region.equations().filter(|e| e.degree() == 1) {
            let equation = self.with_fixed(equation, &fixed)?;
            let expressible = equation.symbols().count() == 1
                || !equation.reads(&|var| !free.contains(&var) || !control.contains(&var));
            let mut latest_first = free.iter().enumerate().rev();
            let solved =
                latest_first.find_map(|(index, var)| Some((index, equation.linear_in(*var)?)));
            if let Some((index, (slope, rest))) = solved.filter(|_| expressible) {
                fixed.push((Symbol::Var(free.remove(index)), rest.scaled(&-slope.recip())));
            }
        }
        Ok(fixed)
    }

    fn with_fixed(&self, e: Poly, fixed: &[(Symbol, Poly)]) -> Result<Poly, Stop> {
        fixed.iter().try_fold(e, |e, (symbol, value)| e.replace(symbol, value, self.cx.budget))
    }

    /// What the template carries over from the post and the costs: 1, totals, and functions. Each
    /// comes with the degree of the monomials in control variables that multiply it.
    fn factors(
        &self,
        in_post: &BTreeSet<Monomial>,
        totals: &[Symbol],
        vars: &BTreeSet<Var>,
    ) -> BTreeMap<Monomial, usize> {
        let (program, degree) = (&self.cx.task.program, self.shape.degree);
        let is_readable =
            |s: &Symbol| !s.reads(&|var| !vars.contains(&var) && !program.is_param(var));
        let is_carried = |s: &&Symbol| totals.contains(s) || (!s.is_integer() && is_readable(s));
        let mut factors = BTreeMap::from([(Monomial::new(), degree)]);
        let mut offer = |factor: Monomial, degree: usize| {
            let known = factors.entry(factor).or_default();
            *known = degree.max(*known);
        };
        for monomial in in_post {
            let carried: Monomial = monomial.iter().filter(is_carried).cloned().collect();
            let cofactor = monomial.iter().filter(|s| s.is_integer() && !is_carried(s)).count();
            // For the post `total^2`, the pre has `total^2` alone, and `total` times a polynomial.
            for part in
                carried.iter().cloned().powerset().take(MAX_SUBPRODUCTS).map(Monomial::from_vec)
            {
                let is_whole =
                    part.iter().any(Symbol::is_integer) && growth(&part) == growth(&carried);
                let room = if is_whole { cofactor } else { degree.saturating_sub(growth(&part)) };
                offer(part, room);
            }
        }
        for factor in self.refinements.functions.iter().filter(|m| m.iter().all(is_readable)) {
            offer(factor.clone(), degree);
        }
        factors
    }

    /// Each base function and its neighbours, with the monomials that multiply them.
    fn function_spans(
        &self,
        functions: &[BaseFunction],
        fixed: &[(Symbol, Poly)],
        control: &[Symbol],
    ) -> Result<Vec<Span>, Stop> {
        let (mut spans, mut seen) = (Vec::new(), BTreeSet::new());
        for base in functions {
            // The equations of a thin cell can make a function constant, or the same as another.
            let argument = self.with_fixed(base.argument.clone(), fixed)?;
            if argument.degree() == 0 || !seen.insert(&argument - Poly::from(argument.constant())) {
                continue;
            }
            // A neighbour is multiplied by what does not change, and by other variables than its own.
            // Times its own argument it would add nothing: `(n + 1)*H(n + 1)` is `(n + 1)*H(n) + 1`.
            let moves = argument.reads(&|var| self.changes(var));
            let beside = if moves { base.cofactor_degree } else { 0 };
            let is_apart = |symbol: &&Symbol| {
                !symbol.reads(&|var| self.changes(var)) || !argument.symbols().contains(symbol)
            };
            let apart = control.iter().filter(is_apart).cloned().collect_vec();
            for &shift in base.shifts.iter().chain(&[0]) {
                let (symbols, degree) =
                    if shift == 0 { (control, base.cofactor_degree) } else { (&apart[..], beside) };
                let applied = base.function.of(argument.plus(shift));
                spans.extend(
                    applied.iter().map(|(factor, _)| (factor.clone(), symbols.to_vec(), degree)),
                );
            }
        }
        Ok(spans)
    }
}

//! The template for the pre of a loop or a recursive procedure.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Monomial, Poly, Symbol, Term};
use meanwhile_ir::transformer::{ProgramContext, Summary};
use meanwhile_ir::{Measure, Stop, Unit, Var, VariableKind};

use super::cells::Cells;
use super::unknowns::Unknowns;
use crate::facts::Liveness;
use crate::families::{Ingredients, Shape};
use crate::outline::{Outline, guard_of};
use crate::tuning::MAX_BASE_FUNCTIONS;

/// What the search has learnt of a unit from earlier templates.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Refinements {
    /// More atoms to divide the cells by.
    pub(crate) atoms: BTreeSet<Atom>,
    /// More base functions, as products of function symbols.
    pub(crate) functions: BTreeSet<Monomial>,
    /// The [rates](crate::rates) for the shape in hand, if it needs them.
    pub(crate) rates: Vec<Symbol>,
    /// So many of the first values of an unbounded variable or a guard get cells of their own,
    /// which does what unrolling the loop would.
    pub(crate) horizon: i64,
}

/// What the template for one summary is made from.
pub(crate) struct Invariant<'a> {
    pub(crate) cx: &'a ProgramContext<'a>,
    pub(crate) liveness: &'a Liveness,
    /// The summary; its pre is not looked at.
    pub(crate) summary: &'a Summary,
    /// What a witness pays in each round, and 0 for any other summary.
    pub(crate) toll: &'a Term,
    pub(crate) outline: &'a Outline,
    pub(crate) refinements: &'a Refinements,
    pub(crate) shape: Shape,
}

impl Invariant<'_> {
    /// The template, and the cells in which it has a polynomial of its own.
    pub(crate) fn template(&self, unknowns: &mut Unknowns) -> Result<(Term, Vec<Cube>), Stop> {
        let (cx, summary) = (self.cx, self.summary);
        let body = cx.units[summary.unit].body;
        let Some(context) = cx.facts.context(body.start, &summary.given) else {
            return Ok(Default::default());
        };
        let guard = guard_of(body).filter(|_| matches!(summary.unit, Unit::Loop(_)));
        let [inside, outside] = match guard {
            Some((choice, _)) => cx.branch_guards(choice)?,
            None => [vec![Cube::TRUE], Vec::new()],
        };
        // Where the guard fails, nothing is left to guess.
        let step = i64::from(summary.ticks && cx.task.measure == Measure::Steps);
        let at_exit = summary.post.at_break.clone() + Term::from(step) + self.toll.clone();
        let mut template = Term::ZERO;
        for (cube, _) in Cells::new(&outside, &context, cx.budget)?.finish()? {
            template = template + at_exit.guarded(&cube);
        }

        let guards = inside.iter().flat_map(Cube::atoms).unique().cloned().collect_vec();
        let mut vars =
            self.liveness.at(guard.map_or(body.start, |(_, guarded)| guarded.start)).clone();
        inside.iter().for_each(|cube| cube.collect_vars(&mut vars));
        // The post may also read logical variables, which no statement of the unit keeps alive.
        let is_logical = |var: &Var| {
            matches!(cx.task.program.variable(*var).kind, VariableKind::Local(owner) if owner != cx.units[summary.unit].owner)
                || !cx.units[summary.unit].writes.contains(var)
        };
        vars.extend(summary.post.terms().into_iter().flat_map(Term::vars).filter(is_logical));
        vars.extend(self.toll.vars());
        vars.remove(&Var::RESULT);

        let changes = &|var| self.changes(var);
        let unit = Ingredients {
            outline: self.outline,
            guards: &guards,
            rates: &self.refinements.rates,
            context: &context,
            vars: &vars,
            changes,
        };
        let functions = self.shape.family.base_functions(&unit, self.shape).into_iter();
        // Arguments that differ by a constant give the same template, up to neighbours.
        let distinct =
            functions.unique_by(|base| &base.argument - Poly::from(base.argument.constant()));
        let functions = distinct.take(MAX_BASE_FUNCTIONS).collect_vec();

        let factors = self.shape.family.factors(&unit, self.shape, cx.budget)?;

        let mut regions = Vec::new();
        let borders = self.shape.family.borders(&unit);
        for (cube, region) in self.cells(&inside, &outside, &guards, borders, &context, &vars)? {
            let basis = self.basis(&region, &vars, &functions)?;
            let poly = unknowns.poly(&cube, &self.with_factors(basis, &factors)?);
            template.push(cube, poly);
            regions.push(region);
        }
        Ok((template.under(&context, cx.budget)?, regions))
    }

    /// Whether the variable can differ from one round, or one call, to the next.
    pub(super) fn changes(&self, var: Var) -> bool {
        matches!(self.summary.unit, Unit::Procedure(_))
            || self.cx.units[self.summary.unit].writes.contains(&var)
    }
}

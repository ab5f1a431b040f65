//! Chooses the atoms that divide an invariant into cells, the most telling first.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Rational, Symbol, Test};
use meanwhile_ir::{Stop, Unit, Var, VariableKind};

use super::cells::Cells;
use super::invariant::Invariant;
use crate::families::Partition;
use crate::outline::Clue;
use crate::tuning::{
    MAX_CELLS_AT_BREAKPOINTS, MAX_CELLS_AT_TESTS, MAX_CELLS_AT_VALUES, MAX_MODULUS, MAX_VALUES,
};

/// Atoms of one kind to divide the cells by.
struct Level {
    atoms: Vec<Atom>,
    /// How many thresholds of one linear form are taken.
    per_form: usize,
    /// An atom is left out if it would make more cells than this.
    most: usize,
}

impl Invariant<'_> {
    /// The cells of the region in which the unit goes on, as [`Cells::finish`] gives them.
    pub(super) fn cells(
        &self,
        inside: &[Cube],
        outside: &[Cube],
        guards: &[Atom],
        borders: Vec<Atom>,
        context: &Cube,
        vars: &BTreeSet<Var>,
    ) -> Result<Vec<(Cube, Cube)>, Stop> {
        let mut cells = Cells::new(inside, context, self.cx.budget)?;
        for Level { atoms, per_form, most } in self.levels(inside, outside, guards, borders)? {
            let mut taken: BTreeMap<Poly, usize> = BTreeMap::new();
            for atom in atoms
                .iter()
                .map(Atom::as_lower)
                .unique()
                .filter(|atom| context.decides(atom).is_none())
            {
                let count = taken.entry(atom.form().clone()).or_default();
                let usable = |var| vars.contains(&var) || self.cx.task.program.is_param(var);
                if *count < per_form && !atom.form().reads(&|var| !usable(var)) {
                    *count += 1;
                    cells.refine(&[atom], most)?;
                }
            }
        }
        if self.shape.partition >= Partition::Values {
            // The cells of an inner loop multiply with those of the loop around it.
            let most = if self.summary.post.at_break.has_unknowns() {
                MAX_CELLS_AT_TESTS
            } else {
                MAX_CELLS_AT_VALUES
            };
            for thresholds in self.small_ranges(inside, context, vars)? {
                cells.refine(&thresholds, most)?;
            }
        }
        cells.finish()
    }

    /// The atoms that the shape's partition divides by, in the order in which they are tried.
    fn levels(
        &self,
        inside: &[Cube],
        outside: &[Cube],
        guards: &[Atom],
        borders: Vec<Atom>,
    ) -> Result<Vec<Level>, Stop> {
        const ALL: usize = usize::MAX;
        let clues = |kind| {
            self.outline.clues(kind).filter_map(|e| Test::non_negative(e).atom()).collect_vec()
        };
        let mut tests = clues(Clue::Test);
        tests.retain(|atom| atom.form().arguments_of(Function::Floor).is_empty());

        let coarse = |atoms, per_form| Level { atoms, per_form, most: MAX_CELLS_AT_BREAKPOINTS };
        let learnt = self.refinements.atoms.iter().cloned().chain(borders).collect();
        let mut levels = vec![
            coarse(guards.to_vec(), ALL),
            Level { atoms: learnt, per_form: ALL, most: 2 * MAX_CELLS_AT_BREAKPOINTS },
        ];
        if matches!(self.summary.unit, Unit::Procedure(_)) {
            // A procedure has no guard, and its first few tests mark its base cases.
            levels.push(coarse(tests.clone(), 4));
        }
        levels.extend([coarse(clues(Clue::Breakpoint), 1), coarse(clues(Clue::Step), 1)]);
        if self.shape.partition >= Partition::Tests {
            let fine = |atoms, per_form| Level { atoms, per_form, most: MAX_CELLS_AT_TESTS };
            levels.extend([
                fine(tests, ALL),
                fine(clues(Clue::Odds), ALL),
                fine(self.residues(), ALL),
                fine(clues(Clue::NextRound), 1),
                fine(self.races(inside, outside), 1),
                fine(self.at_exit(guards)?, 3),
                fine(clues(Clue::Breakpoint), 3),
            ]);
        }
        Ok(levels)
    }

    /// Where a test looks at a remainder, the atoms that tell all remainders apart.
    fn residues(&self) -> Vec<Atom> {
        let quotients =
            self.outline.clues(Clue::Test).flat_map(|e| e.arguments_of(Function::Floor));
        let quotients =
            quotients.map(|e| e - Poly::from(e.constant())).filter(|e| e.degree() == 1).unique();
        let residues = quotients.take(2).filter_map(|e| {
            let modulus = e.content().abs().recip();
            let remainder = (&e - Function::Floor.of(e.clone())).scaled(&modulus);
            let modulus = modulus.to_i64().filter(|modulus| *modulus <= MAX_MODULUS)?;
            Some((1..modulus).filter_map(move |k| Test::non_negative(&remainder.plus(-k)).atom()))
        });
        residues.flatten().collect()
    }

    /// For two parts of a guard, the comparison of how far each is from failing.
    fn races(&self, inside: &[Cube], outside: &[Cube]) -> Vec<Atom> {
        let parts = match (inside, outside) {
            ([all_hold], _) => all_hold.atoms().to_vec(),
            (_, [all_fail]) => all_fail.atoms().iter().map(Atom::negated).collect(),
            _ => Vec::new(),
        };
        let moving = |atom: &&Atom| atom.form().reads(&|var| self.changes(var));
        let pairs = parts.iter().filter(moving).array_combinations();
        let distinct = pairs.filter(|[a, b]| a.form() != b.form()).take(3);
        distinct.filter_map(|[a, b]| Test::non_negative(&(a.slack() - b.slack())).atom()).collect()
    }

    /// The breakpoints, as they will be when a part of the guard has just failed or has overshot.
    fn at_exit(&self, guards: &[Atom]) -> Result<Vec<Atom>, Stop> {
        let (cx, mut atoms) = (self.cx, Vec::new());
        let going_on =
            cx.facts.points[cx.units[self.summary.unit].body.end().0].clone().unwrap_or_default();
        for (guard, breakpoint) in iproduct!(
            guards.iter().take(4),
            self.outline.clues(Clue::Breakpoint).take(6).collect_vec()
        ) {
            let slack = guard.slack();
            let overshoot = polyhedron::lower_bound(&going_on, &slack, cx.budget)?;
            for symbol in slack
                .symbols()
                .filter(|s| s.reads(&|var| self.changes(var)) && breakpoint.symbols().contains(s))
            {
                let alone = std::slice::from_ref(symbol);
                if slack.coefficient(alone).is_zero() {
                    continue;
                }
                for end in overshoot.iter().cloned().chain([(-1).into()]) {
                    let shift = (&slack - Poly::from(end))
                        .scaled(&(breakpoint.coefficient(alone) / slack.coefficient(alone)));
                    atoms.extend(Test::non_negative(&(breakpoint - shift)).atom());
                }
            }
        }
        Ok(atoms)
    }

    /// For each control variable, the atoms that tell its few values, or its first ones, apart.
    fn small_ranges(
        &self,
        inside: &[Cube],
        context: &Cube,
        vars: &BTreeSet<Var>,
    ) -> Result<Vec<Vec<Atom>>, Stop> {
        let thresholds = |e: &Poly, last: i64| {
            (1..=last).filter_map(|k| Test::non_negative(&e.plus(-k)).atom()).collect_vec()
        };
        let mut ranges = Vec::new();
        let regions = inside.iter().filter_map(|cube| cube.and(context)).collect_vec();
        // A total that the post compares with a number, as in `[total >= 5]`, matters up to that number.
        let breakpoints = self
            .outline
            .clues(Clue::Breakpoint)
            .filter_map(|e| Test::non_negative(e).atom())
            .collect_vec();
        for &var in vars {
            let own = breakpoints
                .iter()
                .filter(|atom| atom.form().as_symbol() == Some(&Symbol::Var(var)));
            let last_breakpoint = own.map(|atom| atom.as_lower().bound().clone()).max();
            if last_breakpoint.is_none() && !self.outline.control.contains(&var) {
                continue;
            }
            let (variable, x) = (self.cx.task.program.variable(var), Poly::var(var));
            let least = |e: &Poly| -> Result<Option<Rational>, Stop> {
                let bounds =
                    regions.iter().map(|region| polyhedron::lower_bound(region, e, self.cx.budget));
                Ok(bounds.collect::<Result<Vec<_>, _>>()?.into_iter().min().flatten())
            };
            let (hint_lo, hint_hi) = variable.hint.clone().filter(|_| self.changes(var)).unzip();
            let (lo, hi) = (
                least(&x)?.or(hint_lo),
                least(&-&x)?
                    .map(|bound| -bound)
                    .or(hint_hi)
                    .or(last_breakpoint.filter(|_| self.changes(var))),
            );
            let Some(lo) = lo.filter(|_| variable.kind != VariableKind::Param).map(|lo| lo.ceil())
            else {
                continue;
            };
            let width =
                hi.and_then(|hi| (hi.floor() - &lo).to_i64()).filter(|width| *width <= MAX_VALUES);
            let width =
                width.unwrap_or(if self.changes(var) { self.refinements.horizon } else { 0 });
            ranges.push(thresholds(&(&x - Poly::from(lo)), width));
        }
        let moving =
            |atom: &&Atom| atom.form().size() > 1 && atom.form().reads(&|var| self.changes(var));
        let distances = inside.iter().flat_map(Cube::atoms).filter(moving).unique().take(2);
        let distances =
            distances.map(|atom| thresholds(&atom.slack(), self.refinements.horizon)).collect_vec();
        ranges.sort_by_key(Vec::len);
        Ok(distances.into_iter().chain(ranges).collect())
    }
}

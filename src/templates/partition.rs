//! Chooses the atoms that divide an invariant into cells, the most telling first.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Rational, Symbol, Test};
use meanwhile_ir::{Stop, Unit, Var, VariableKind};

use super::Invariant;
use super::cells::Cells;
use super::{Clue, Pieces};

const MAX_CELLS_AT_BENDS: usize = 12;
const MAX_CELLS_AT_TESTS: usize = 40;
const MAX_CELLS_AT_VALUES: usize = 1100;
const MAX_VALUES: i64 = 128;
const MAX_MODULUS: i64 = 12;

impl Invariant<'_> {
    /// The cells of the region in which the unit goes on, as [`Cells::finish`] gives them.
    pub(super) fn cells(
        &self,
        inside: &[Cube],
        outside: &[Cube],
        guards: &[Atom],
        context: &Cube,
        vars: &BTreeSet<Var>,
    ) -> Result<Vec<(Cube, Cube)>, Stop> {
        let atoms = |kind| {
            self.outline.clues(kind).filter_map(|e| Test::non_negative(e).atom()).collect_vec()
        };
        let is_linear = |atom: &Atom| atom.form().arguments_of(Function::Floor).is_empty();
        let is_loop = matches!(self.summary.unit, Unit::Loop(_));
        let mut levels = vec![(guards.to_vec(), usize::MAX, MAX_CELLS_AT_BENDS)];
        levels.push((
            self.extras.atoms.iter().cloned().collect(),
            usize::MAX,
            2 * MAX_CELLS_AT_BENDS,
        ));
        if !is_loop {
            levels.push((
                atoms(Clue::Test).into_iter().filter(is_linear).collect(),
                4,
                MAX_CELLS_AT_BENDS,
            ));
        }
        levels.extend([Clue::Bend, Clue::Step].map(|kind| (atoms(kind), 1, MAX_CELLS_AT_BENDS)));
        if self.shape.pieces >= Pieces::Tests {
            let tests = atoms(Clue::Test).into_iter().filter(is_linear).collect();
            levels.extend(
                [tests, atoms(Clue::Odds), self.residues()]
                    .map(|atoms| (atoms, usize::MAX, MAX_CELLS_AT_TESTS)),
            );
            levels.push((atoms(Clue::NextRound), 1, MAX_CELLS_AT_TESTS));
            levels.push((self.races(inside, outside), 1, MAX_CELLS_AT_TESTS));
            levels.push((self.at_exit(guards)?, 3, MAX_CELLS_AT_TESTS));
            levels.push((atoms(Clue::Bend), 3, MAX_CELLS_AT_TESTS));
        }
        let mut cells = Cells::new(inside, context, self.cx.budget)?;
        for (atoms, per_form, most) in levels {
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
        if self.shape.pieces >= Pieces::Values {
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
        let moving = |atom: &&Atom| atom.form().reads(&|var| self.writes(var));
        let pairs = parts.iter().filter(moving).array_combinations();
        let distinct = pairs.filter(|[a, b]| a.form() != b.form()).take(3);
        distinct.filter_map(|[a, b]| Test::non_negative(&(a.slack() - b.slack())).atom()).collect()
    }

    /// The bends, as they will be when a part of the guard has just failed or has overshot.
    fn at_exit(&self, guards: &[Atom]) -> Result<Vec<Atom>, Stop> {
        let (cx, mut atoms) = (self.cx, Vec::new());
        let going_on =
            cx.facts.points[cx.units[self.summary.unit].body.end().0].clone().unwrap_or_default();
        for (guard, bend) in
            iproduct!(guards.iter().take(4), self.outline.clues(Clue::Bend).take(6).collect_vec())
        {
            let slack = guard.slack();
            let overshoot = polyhedron::lower_bound(&going_on, &slack, cx.budget)?;
            for symbol in slack
                .symbols()
                .filter(|s| s.reads(&|var| self.writes(var)) && bend.symbols().contains(s))
            {
                let alone = std::slice::from_ref(symbol);
                if slack.coefficient(alone).is_zero() {
                    continue;
                }
                for end in overshoot.iter().cloned().chain([(-1).into()]) {
                    let shift = (&slack - Poly::from(end))
                        .scaled(&(bend.coefficient(alone) / slack.coefficient(alone)));
                    atoms.extend(Test::non_negative(&(bend - shift)).atom());
                }
            }
        }
        Ok(atoms)
    }

    /// For each variable that steers, the atoms that tell its few values, or its first ones, apart.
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
        // A total that the post compares with a number steers the measure up to that number.
        let bends = self
            .outline
            .clues(Clue::Bend)
            .filter_map(|e| Test::non_negative(e).atom())
            .collect_vec();
        for &var in vars {
            let own =
                bends.iter().filter(|atom| atom.form().as_symbol() == Some(&Symbol::Var(var)));
            let last_bend = own.map(|atom| atom.as_lower().bound().clone()).max();
            if last_bend.is_none() && !self.outline.steering.contains(&var) {
                continue;
            }
            let (variable, x) = (self.cx.task.program.variable(var), Poly::var(var));
            let least = |e: &Poly| -> Result<Option<Rational>, Stop> {
                let bounds =
                    regions.iter().map(|region| polyhedron::lower_bound(region, e, self.cx.budget));
                Ok(bounds.collect::<Result<Vec<_>, _>>()?.into_iter().min().flatten())
            };
            let (hint_lo, hint_hi) = variable.hint.clone().filter(|_| self.writes(var)).unzip();
            let (lo, hi) = (
                least(&x)?.or(hint_lo),
                least(&-&x)?
                    .map(|bound| -bound)
                    .or(hint_hi)
                    .or(last_bend.filter(|_| self.writes(var))),
            );
            let Some(lo) = lo.filter(|_| variable.kind != VariableKind::Param).map(|lo| lo.ceil())
            else {
                continue;
            };
            let width =
                hi.and_then(|hi| (hi.floor() - &lo).to_i64()).filter(|width| *width <= MAX_VALUES);
            let width = width.unwrap_or(if self.writes(var) { self.extras.horizon } else { 0 });
            ranges.push(thresholds(&(&x - Poly::from(lo)), width));
        }
        let moving =
            |atom: &&Atom| atom.form().size() > 1 && atom.form().reads(&|var| self.writes(var));
        let distances = inside.iter().flat_map(Cube::atoms).filter(moving).unique().take(2);
        let distances =
            distances.map(|atom| thresholds(&atom.slack(), self.extras.horizon)).collect_vec();
        ranges.sort_by_key(Vec::len);
        Ok(distances.into_iter().chain(ranges).collect())
    }
}

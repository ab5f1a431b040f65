//! The template for the pre of a loop or a recursive procedure.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Monomial, Poly, Rational, Symbol, Term, Test};
use meanwhile_ir::transformer::{Frame, Summary};
use meanwhile_ir::{Measure, Stop, Unit, Var, VariableKind};

use super::cells::Cells;
use super::{
    Clue, Functions, Outline, Pieces, Shape, Unknowns, growth, guard_of, known_part, monomials,
};
use crate::facts::Liveness;

const MAX_CELLS_AT_BENDS: usize = 12;
const MAX_CELLS_AT_TESTS: usize = 40;
const MAX_CELLS_AT_VALUES: usize = 1100;
const MAX_VALUES: i64 = 128;
const MAX_MONOMIALS: usize = 260;
const MAX_MODULUS: i64 = 12;
const MAX_FUNCTIONS: usize = 4;

/// What the search has learnt of a unit from earlier templates.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Extras {
    /// More atoms to divide the cells by.
    pub(crate) atoms: BTreeSet<Atom>,
    /// More base functions, as products of function symbols.
    pub(crate) functions: BTreeSet<Monomial>,
    /// So many of the first values of an unbounded variable or a guard get cells of their own,
    /// which does what unrolling the loop would.
    pub(crate) horizon: i64,
}

/// What the template for one summary is made from.
pub(crate) struct Invariant<'a> {
    pub(crate) frame: &'a Frame<'a>,
    pub(crate) liveness: &'a Liveness,
    /// The summary; its pre is not looked at.
    pub(crate) summary: &'a Summary,
    pub(crate) outline: &'a Outline,
    pub(crate) extras: &'a Extras,
    pub(crate) shape: Shape,
}

/// A base function, with its neighbours and the polynomials that multiply it.
struct Family {
    function: Function,
    argument: Poly,
    /// What is added to the argument to get the neighbours.
    shifts: &'static [i64],
    /// The degree of the polynomials.
    room: usize,
}

impl Invariant<'_> {
    /// The template, and the regions in which it has a polynomial of its own.
    pub(crate) fn template(&self, unknowns: &mut Unknowns) -> Result<(Term, Vec<Cube>), Stop> {
        let (frame, summary) = (self.frame, self.summary);
        let body = frame.units[summary.unit].body;
        let Some(context) = frame.facts.context(body.start, &summary.given) else {
            return Ok(Default::default());
        };
        let guard = guard_of(body).filter(|_| matches!(summary.unit, Unit::Loop(_)));
        let [inside, outside] = match guard {
            Some((choice, _)) => frame.branch_guards(choice)?,
            None => [vec![Cube::TRUE], Vec::new()],
        };
        // Where the guard fails, nothing is left to guess.
        let step = i64::from(summary.ticks && frame.task.measure == Measure::Steps);
        let at_exit = summary.post.broken.clone() + Poly::from(step).into();
        let mut template = Term::ZERO;
        for (cube, _) in Cells::new(&outside, &context, frame.budget)?.finish()? {
            template = template + at_exit.guarded(&cube);
        }

        let guards = inside.iter().flat_map(Cube::atoms).unique().cloned().collect_vec();
        let mut vars =
            self.liveness.at(guard.map_or(body.start, |(_, guarded)| guarded.start)).clone();
        inside.iter().for_each(|cube| cube.collect_vars(&mut vars));
        let foreign = |var: &Var| {
            matches!(frame.task.program.variable(*var).kind, VariableKind::Local(owner) if owner != frame.units[summary.unit].owner)
                || !frame.units[summary.unit].writes.contains(var)
        };
        vars.extend(summary.post.terms().into_iter().flat_map(Term::vars).filter(foreign));
        vars.remove(&Var::RESULT);

        let functions = self.functions(&guards, &context, &vars)?;
        let mut regions = Vec::new();
        for (cube, region) in self.cells(&inside, &outside, &guards, &context, &vars)? {
            let poly = unknowns.poly(&cube, &self.basis(&region, &vars, &functions)?);
            template.push(cube, poly);
            regions.push(region);
        }
        Ok((template.under(&context, frame.budget)?, regions))
    }

    fn writes(&self, var: Var) -> bool {
        matches!(self.summary.unit, Unit::Procedure(_))
            || self.frame.units[self.summary.unit].writes.contains(&var)
    }

    fn cells(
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
        let mut cells = Cells::new(inside, context, self.frame.budget)?;
        for (atoms, per_form, most) in levels {
            let mut taken: BTreeMap<Poly, usize> = BTreeMap::new();
            for atom in atoms
                .iter()
                .map(Atom::as_lower)
                .unique()
                .filter(|atom| context.decides(atom).is_none())
            {
                let count = taken.entry(atom.form().clone()).or_default();
                let usable = |var| {
                    vars.contains(&var)
                        || self.frame.task.program.variable(var).kind == VariableKind::Param
                };
                if *count < per_form && !atom.form().reads(&|var| !usable(var)) {
                    *count += 1;
                    cells.refine(&[atom], most)?;
                }
            }
        }
        if self.shape.pieces >= Pieces::Values {
            // The cells of an inner loop multiply with those of the loop around it.
            let most = if self.summary.post.broken.has_unknowns() {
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
        let (frame, mut atoms) = (self.frame, Vec::new());
        let going_on = frame.facts.points[frame.units[self.summary.unit].body.end().0]
            .clone()
            .unwrap_or_default();
        for (guard, bend) in
            iproduct!(guards.iter().take(4), self.outline.clues(Clue::Bend).take(6).collect_vec())
        {
            let slack = guard.slack();
            let overshoot = polyhedron::lower_bound(&going_on, &slack, frame.budget)?;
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
            let (variable, x) = (self.frame.task.program.variable(var), Poly::var(var));
            let least = |e: &Poly| -> Result<Option<Rational>, Stop> {
                let bounds = regions
                    .iter()
                    .map(|region| polyhedron::lower_bound(region, e, self.frame.budget));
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

    /// The base functions that the shape asks for.
    fn functions(
        &self,
        guards: &[Atom],
        context: &Cube,
        vars: &BTreeSet<Var>,
    ) -> Result<Vec<Family>, Stop> {
        let degree = self.shape.degree;
        let steers = |e: &Poly| {
            e.is_integer()
                && e.degree() == 1
                && !e.reads(&|var| !vars.contains(&var) || !self.outline.steering.contains(&var))
        };
        // Counts that are 1 at the edge of the region in which the unit goes on.
        let tests = self.outline.clues(Clue::Test).filter(|_| guards.is_empty()).cloned();
        let edges = guards.iter().map(Atom::slack).chain(tests.flat_map(|e| [(-&e).plus(-1), e]));
        let moving = |e: &Poly| steers(e) && e.reads(&|var| self.writes(var));
        let facts =
            context.atoms().iter().filter(|atom| guards.is_empty() || atom.form().size() > 1);
        let counts =
            edges.chain(facts.map(Atom::slack)).filter(moving).map(|e| e.plus(1)).collect_vec();
        let counts = counts.into_iter().filter(|e| {
            e.iter().any(|(m, c)| !m.is_empty() && c.is_positive()) || !guards.is_empty()
        });
        let counts = counts.collect_vec();
        let mut arguments = Vec::new();
        match self.shape.functions {
            Functions::None => {}
            Functions::Harmonic | Functions::Inverses => {
                for denominator in self.outline.clues(Clue::Denominator).filter(|e| steers(e)) {
                    arguments.extend(moving(denominator).then(|| denominator.clone()));
                    // The denominator in the last round if it rises, or after that if it falls.
                    for count in counts.iter().take(guards.len()) {
                        let last = [count.plus(-1), -count].map(|shift| denominator + shift);
                        arguments.extend(
                            last.into_iter()
                                .filter(|e| moving(denominator) && steers(e) && !moving(e)),
                        );
                    }
                }
                arguments.extend(counts);
            }
            Functions::Logarithms => {
                for count in counts.iter().take(guards.len().max(1)) {
                    let is_near = (Rational::from(-2)..=Rational::ONE).contains(&count.constant());
                    if count.reads(&|var| self.outline.multiplied.contains(&var)) {
                        // What doubles up to a limit takes the difference of their logarithms.
                        arguments.extend(count.symbols().map(|symbol| Poly::from(symbol.clone())));
                    } else if self.outline.divides {
                        arguments.push(if is_near {
                            count - Poly::from(count.constant())
                        } else {
                            count.clone()
                        });
                    }
                }
            }
        }
        let mut functions = Vec::new();
        let family = |e: &Poly| e - Poly::from(e.constant());
        for e in arguments.into_iter().unique_by(family).take(MAX_FUNCTIONS) {
            let (function, room, shifts) = match self.shape.functions {
                Functions::Logarithms => (Function::Log2, degree - 1, &[][..]),
                Functions::Inverses => (Function::Inverse, degree, &[1, -1][..]),
                _ if self.shape.exact && degree > 1 => {
                    (Function::Harmonic, degree - 1, &[1, -1][..])
                }
                _ => (Function::Harmonic, degree - 1, &[][..]),
            };
            functions.push(Family { function, argument: e, room, shifts });
        }
        Ok(functions)
    }

    /// The monomials of a cell. A variable that only adds up occurs as it does in the post.
    fn basis(
        &self,
        region: &Cube,
        vars: &BTreeSet<Var>,
        functions: &[Family],
    ) -> Result<BTreeSet<Monomial>, Stop> {
        let program = &self.frame.task.program;
        let mut free = vars
            .iter()
            .filter(|var| program.variable(**var).kind != VariableKind::Param)
            .copied()
            .collect_vec();
        let posts = self.summary.post.terms().into_iter().flat_map(Term::pieces);
        let in_post: BTreeSet<Monomial> =
            posts.flat_map(|(_, poly)| poly.iter()).map(|(m, _)| known_part(m)).collect();
        // A variable in a bracket or a function of the post does more than add up.
        let mut steering = self.outline.steering.clone();
        for atom in self
            .summary
            .post
            .terms()
            .into_iter()
            .flat_map(Term::atoms)
            .filter(|atom| atom.form().size() > 1)
        {
            atom.form().collect_vars(&mut steering);
        }
        for symbol in
            in_post.iter().flatten().filter(|symbol| symbol.argument_of(Function::Floor).is_some())
        {
            Poly::from(symbol.clone()).collect_vars(&mut steering);
        }
        let mut fixed = Vec::new();
        for mut equation in region.equations().filter(|e| e.degree() == 1) {
            for (symbol, value) in &fixed {
                equation = equation.replace(symbol, value, self.frame.budget)?;
            }
            let expressible = equation.symbols().count() == 1
                || !equation.reads(&|var| !free.contains(&var) || !steering.contains(&var));
            let solved = free
                .iter()
                .enumerate()
                .rev()
                .find_map(|(index, var)| Some((index, equation.linear_in(*var)?)));
            if let Some((index, (slope, rest))) = solved.filter(|_| expressible) {
                fixed.push((Symbol::Var(free.remove(index)), rest.scaled(&-slope.recip())));
            }
        }
        let (active, passive): (Vec<_>, Vec<_>) = free
            .iter()
            .map(|var| Symbol::Var(*var))
            .partition(|s| s.reads(&|var| steering.contains(&var)));
        let degree = self.shape.degree;

        let mut factors: BTreeMap<Monomial, usize> = BTreeMap::from([(Monomial::new(), degree)]);
        let mut offer = |factor: Monomial, room: usize| {
            let known = factors.entry(factor).or_default();
            *known = room.max(*known);
        };
        let stands = |symbol: &Symbol| {
            !symbol.reads(&|var| {
                !vars.contains(&var) && program.variable(var).kind != VariableKind::Param
            })
        };
        for monomial in &in_post {
            let carried = |s: &&Symbol| passive.contains(s) || (!s.is_integer() && stands(s));
            let own: Monomial = monomial.iter().filter(carried).cloned().collect();
            let cofactor = monomial.iter().filter(|s| s.is_integer() && !carried(s)).count();
            for part in own.iter().cloned().powerset().take(64).map(Monomial::from_vec) {
                let whole = part.iter().any(Symbol::is_integer) && growth(&part) == growth(&own);
                offer(
                    part.clone(),
                    if whole { cofactor } else { degree.saturating_sub(growth(&part)) },
                );
            }
        }
        self.extras
            .functions
            .iter()
            .filter(|m| m.iter().all(stands))
            .for_each(|factor| offer(factor.clone(), degree));
        let steady =
            active.iter().filter(|s| !s.reads(&|var| self.writes(var))).cloned().collect_vec();
        let mut families =
            factors.into_iter().map(|(factor, room)| (factor, room, &active)).collect_vec();
        // The equations of a thin cell can make functions constant, or the same as others.
        let mut leads = BTreeSet::new();
        for family in functions {
            let mut argument = family.argument.clone();
            for (symbol, value) in &fixed {
                argument = argument.replace(symbol, value, self.frame.budget)?;
            }
            if argument.degree() == 0 || !leads.insert(&argument - Poly::from(argument.constant()))
            {
                continue;
            }
            // A neighbour times what moves would only say the same in other words.
            let beside = if argument.reads(&|var| self.writes(var)) { family.room } else { 0 };
            for &shift in family.shifts.iter().chain(&[0]) {
                let (room, symbols) =
                    if shift == 0 { (family.room, &active) } else { (beside, &steady) };
                let function = family.function.of(argument.plus(shift));
                families.extend(function.iter().map(|(factor, _)| (factor.clone(), room, symbols)));
            }
        }
        let mut basis = BTreeSet::new();
        for (factor, room, symbols) in families {
            for monomial in monomials(symbols, room) {
                basis.insert(monomial.into_iter().chain(factor.iter().cloned()).sorted().collect());
                if basis.len() > MAX_MONOMIALS {
                    return Err(Stop::TooLarge);
                }
            }
        }
        Ok(basis)
    }
}

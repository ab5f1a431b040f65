//! Chooses the base functions of an invariant: its monomials, and the arguments of `H`, `log2` and
//! reciprocals.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Function, Monomial, Poly, Rational, Symbol, Term};
use meanwhile_ir::{Stop, Var};

use super::Invariant;
use super::{Clue, Functions, growth, known_part, monomials};

const MAX_MONOMIALS: usize = 260;
const MAX_FUNCTIONS: usize = 4;

/// A base function, with its neighbours and the polynomials that multiply it.
pub(super) struct Family {
    function: Function,
    argument: Poly,
    /// What is added to the argument to get the neighbours.
    shifts: &'static [i64],
    /// The degree of the polynomials.
    room: usize,
}

impl Invariant<'_> {
    /// The base functions that the shape asks for.
    pub(super) fn functions(
        &self,
        guards: &[Atom],
        context: &Cube,
        vars: &BTreeSet<Var>,
    ) -> Vec<Family> {
        let (degree, counts) = (self.shape.degree, self.counts(guards, context, vars));
        let (function, room, shifts) = match self.shape.functions {
            Functions::None => return Vec::new(),
            Functions::Logarithms => (Function::Log2, degree - 1, &[][..]),
            Functions::Inverses => (Function::Inverse, degree, &[1, -1][..]),
            Functions::Harmonic if self.shape.exact && degree > 1 => {
                (Function::Harmonic, degree - 1, &[1, -1][..])
            }
            Functions::Harmonic => (Function::Harmonic, degree - 1, &[][..]),
        };
        let arguments = match function {
            Function::Log2 => counts
                .iter()
                .take(guards.len().max(1))
                .flat_map(|count| self.scaled(count))
                .collect(),
            _ => [self.denominators(&counts[..counts.len().min(guards.len())], vars), counts]
                .concat(),
        };
        let distinct = arguments.into_iter().unique_by(|e| e - Poly::from(e.constant()));
        distinct
            .take(MAX_FUNCTIONS)
            .map(|argument| Family { function, argument, room, shifts })
            .collect()
    }

    /// Whether `e` is a linear integer in variables that the template may read and that steer.
    fn steers(&self, e: &Poly, vars: &BTreeSet<Var>) -> bool {
        let idle = |var| !vars.contains(&var) || !self.outline.steering.contains(&var);
        e.is_integer() && e.degree() == 1 && !e.reads(&idle)
    }

    fn moves(&self, e: &Poly) -> bool {
        e.reads(&|var| self.writes(var))
    }

    /// Quantities that are 1 at an edge of the region in which the unit goes on; those of the
    /// guard first. A procedure has no guard, and its tests stand in.
    fn counts(&self, guards: &[Atom], context: &Cube, vars: &BTreeSet<Var>) -> Vec<Poly> {
        let slacks = if guards.is_empty() {
            let tests = self.outline.clues(Clue::Test).flat_map(|e| [(-e).plus(-1), e.clone()]);
            let can_grow =
                |e: &Poly| e.iter().any(|(monomial, c)| !monomial.is_empty() && c.is_positive());
            tests.chain(context.atoms().iter().map(Atom::slack)).filter(can_grow).collect_vec()
        } else {
            let relations = context.atoms().iter().filter(|atom| atom.form().size() > 1);
            guards.iter().chain(relations).map(Atom::slack).collect()
        };
        slacks.iter().filter(|e| self.steers(e, vars) && self.moves(e)).map(|e| e.plus(1)).collect()
    }

    /// The denominators that change, each with the value at which one of the counts ends it: that
    /// in the last round if it rises, or after that if it falls.
    fn denominators(&self, counts: &[Poly], vars: &BTreeSet<Var>) -> Vec<Poly> {
        let mut arguments = Vec::new();
        for denominator in
            self.outline.clues(Clue::Denominator).filter(|e| self.steers(e, vars) && self.moves(e))
        {
            let ends =
                counts.iter().flat_map(|count| [denominator + count.plus(-1), denominator - count]);
            arguments.push(denominator.clone());
            arguments.extend(ends.filter(|e| self.steers(e, vars) && !self.moves(e)));
        }
        arguments
    }

    /// What to take logarithms of, for a count that changes by a factor.
    fn scaled(&self, count: &Poly) -> Vec<Poly> {
        if count.reads(&|var| self.outline.multiplied.contains(&var)) {
            // What doubles up to a limit takes the difference of their logarithms.
            return count.symbols().map(|symbol| symbol.clone().into()).collect();
        }
        let is_near = (Rational::from(-2)..=Rational::ONE).contains(&count.constant());
        let bare = if is_near { count - Poly::from(count.constant()) } else { count.clone() };
        Vec::from_iter(self.outline.divides.then_some(bare))
    }

    /// The monomials of a cell. A variable that only adds up occurs as it does in the post.
    pub(super) fn basis(
        &self,
        region: &Cube,
        vars: &BTreeSet<Var>,
        functions: &[Family],
    ) -> Result<BTreeSet<Monomial>, Stop> {
        let program = &self.cx.task.program;
        let mut free = vars.iter().filter(|var| !program.is_param(**var)).copied().collect_vec();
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
                equation = equation.replace(symbol, value, self.cx.budget)?;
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
        let stands =
            |symbol: &Symbol| !symbol.reads(&|var| !vars.contains(&var) && !program.is_param(var));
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
                argument = argument.replace(symbol, value, self.cx.budget)?;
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

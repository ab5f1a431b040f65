//! Chooses the base functions of an invariant: its monomials, and the arguments of `H`, `log2` and
//! reciprocals.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Function, Monomial, Poly, Rational, Symbol, Term};
use meanwhile_ir::{Stop, Var, VariableKind};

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
    pub(super) fn basis(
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

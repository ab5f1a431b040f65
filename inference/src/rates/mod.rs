//! The powers that a unit's bound may be made of.
//!
//! Let `L` take a term to its expectation after one round. If `L(f*b^e) = f*b^e` for a counter `e` and
//! a polynomial `f`, then `b^e` is a *rate* of the loop: the solutions of its recurrence are made of
//! such. For `while (n > 0 && Bernoulli(1/4)) { n -= 1 }` we have `L(b^n) = 1/4*b^(n - 1)`, so `b` is 1/4.
//!
//! `probe` runs ET with a symbol for `b`, on some *modes* `f`. At a typical state the result is a
//! matrix, and `roots` finds the `b` at which it has the eigenvalue 1.

mod probe;
mod roots;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Monomial, Poly, Symbol, Term, Test};
use meanwhile_ir::{Direction, Rational, StmtKind, Stop, Unit, Var};

use crate::failure::{Failure, optional};
use crate::families::{Fit, Shape};
use crate::monomials;
use crate::outline::{Clue, Outline, guard_of};
use crate::problem::Problem;
use crate::samples::{self, Sample};
use crate::store::Request;
use crate::tuning::{
    CHERNOFF_BASES, MAX_EXPONENTS, MAX_MODES, MODERATE_SIZES, TYPICAL_DISTANCE, ratio,
};
use probe::Probe;

/// The rates of callees as their callers see them, with the arguments for the parameters.
pub(crate) fn at_calls(
    problem: Problem,
    caller: Unit,
    rates: &[Symbol],
) -> Result<Vec<Symbol>, Stop> {
    let (cx, mut seen) = (problem.cx, Vec::new());
    for (_, stmt) in cx.units[caller].body.placed() {
        let StmtKind::Call { callee, arguments, .. } = &stmt.kind else { continue };
        let site = cx.call_site(stmt, *callee, arguments, &Cube::TRUE, false).ok();
        for (site, rate) in
            site.iter().filter(|_| !problem.calls.is_recursive(*callee)).cartesian_product(rates)
        {
            let bound = site.bind(&Poly::from(rate.clone()).into(), cx.budget)?;
            seen.extend(
                monomials::of(&bound).flatten().filter(|s| s.as_powers().is_some()).cloned(),
            );
        }
    }
    Ok(seen)
}

/// A unit whose rates are sought.
pub(crate) struct Rates<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) request: &'a Request,
    pub(crate) outline: &'a Outline,
    /// The powers that its costs and its post have already.
    pub(crate) known: &'a [Symbol],
    /// States in which it is entered, if they are known.
    pub(crate) probes: &'a [Sample],
    pub(crate) memory: &'a Memory,
}

/// The matrices of a unit, by the term that was probed. Most shapes have the same modes.
pub(crate) type Memory = RefCell<BTreeMap<(Unit, Term), Rc<[Matrix]>>>;

type Matrix = Vec<Vec<Poly>>;

/// Where a unit goes on, and what it counts.
struct Round {
    /// What holds at its start.
    start: Cube,
    /// Where its guard holds, without and with that.
    inside: Vec<Cube>,
    regions: Vec<Cube>,
    exponents: Vec<Poly>,
}

impl Rates<'_> {
    /// The rates for a shape. Those that are no fractions are rounded, unless it is an exact fit.
    pub(crate) fn find(&self, shape: Shape) -> Result<Vec<Symbol>, Failure> {
        let cx = self.problem.cx;
        let Some(start) = self.problem.at_start(self.request.unit, &self.request.given) else {
            return Ok(Vec::new());
        };
        let inside = match guard_of(cx.units[self.request.unit].body) {
            Some((choice, _)) if matches!(self.request.unit, Unit::Loop(_)) => {
                cx.branch_guards(choice)?[0].clone()
            }
            _ => vec![Cube::TRUE],
        };
        let regions = inside.iter().filter_map(|cube| cube.and(&start)).collect_vec();
        let round = Round { exponents: self.exponents(&inside), inside, regions, start };
        let rounding = (shape.fit == Fit::Bound).then_some(self.request.direction);
        let mut rates = Vec::new();
        if rounding == Some(Direction::Upper) {
            rates.extend(self.tail(&round)?);
        }
        for e in &round.exponents {
            for base in self.bases(&round, e, &self.modes(e, shape.degree), rounding)? {
                let rate = cx.convert().exponential(&base, &e.clone().into())?;
                let pieces = rate.pieces().filter(|(cube, _)| cube.and(&round.start).is_some());
                rates.extend(pieces.map(|(_, poly)| Term::from(poly.clone())));
            }
        }
        let symbols = rates.iter().flat_map(monomials::of).flatten();
        Ok(symbols.filter(|symbol| symbol.as_powers().is_some()).unique().cloned().collect())
    }

    /// The bases that go with an exponent, for these modes.
    fn bases(
        &self,
        round: &Round,
        e: &Poly,
        modes: &[Monomial],
        rounding: Option<Direction>,
    ) -> Result<Vec<Term>, Failure> {
        let probe = Probe { problem: self.problem, request: self.request, exponent: e };
        let power = probe.power()?;
        let next = modes.iter().enumerate().map(|(number, mode)| {
            let unknown = Poly::from(Symbol::Unknown(number));
            Term::from(Poly::from(mode.clone()) * unknown * &power)
        });
        let next = next.sum::<Term>();
        let next: Term = round.inside.iter().map(|cube| next.guarded(cube)).sum();
        let mut bases = Vec::new();
        for matrix in &*self.matrices(&probe, round, modes, next)? {
            let convert = self.problem.cx.convert();
            bases.extend(roots::of(matrix, &probe.base(), rounding, &round.start, convert)?);
        }
        Ok(bases.into_iter().unique().collect())
    }

    /// The [`Self::matrix`] of each way that the demon may go, at each typical state.
    fn matrices(
        &self,
        probe: &Probe,
        round: &Round,
        modes: &[Monomial],
        next: Term,
    ) -> Result<Rc<[Matrix]>, Failure> {
        let key = (self.request.unit, next);
        if let Some(known) = self.memory.borrow().get(&key) {
            return Ok(known.clone());
        }
        let mut matrices = Vec::new();
        for after in optional(probe.run(&key.1))?.into_iter().flatten() {
            for sample in self.typical(probe.exponent, round)? {
                matrices.push(self.matrix(probe, &after, modes, &sample, &round.start)?);
            }
        }
        Ok(self.memory.borrow_mut().entry(key).or_insert(matrices.into()).clone())
    }

    /// Chernoff's method, for a post such as `[t >= 0]` where `t` is no counter of the loop. That lies
    /// below `c^t` for every `c > 1`, and each `c` has a rate `b^e` that makes up for its growth. Of
    /// those products, this is the least at the probes.
    fn tail(&self, round: &Round) -> Result<Option<Term>, Failure> {
        let (cx, mut best) = (self.problem.cx, None);
        let guard =
            round.inside.iter().flat_map(Cube::atoms).find(|atom| self.is_counter(&atom.slack()));
        let mut thresholds = self
            .request
            .post
            .at_break
            .atoms()
            .filter(|atom| guard.is_some_and(|guard| guard.form() != atom.form()));
        let (Some(guard), Some(t)) =
            (guard, thresholds.find(|atom| self.is_counter(&atom.slack())))
        else {
            return Ok(None);
        };
        for c in CHERNOFF_BASES {
            let growth = Poly::powers([(ratio(c).into(), t.slack())], cx.budget)?;
            let mode = growth.symbols().cloned().collect();
            let e = guard.slack().plus(1);
            let bases = self.bases(round, &e, &[mode], Some(Direction::Upper))?;
            let numbers = bases.iter().filter_map(|base| base.as_poly()?.as_constant());
            let Some(base) = numbers.filter(Rational::is_positive).min() else { continue };
            let rate =
                Poly::powers([(ratio(c).into(), t.slack()), (base.into(), e)], cx.budget)?.into();
            let size = samples::magnitude(&rate, self.probes);
            best = best.filter(|(least, _)| *least <= size).or(Some((size, rate)));
        }
        Ok(best.map(|(_, rate)| rate))
    }

    /// Whether a variable can differ from one round, or one call, to the next.
    fn changes(&self, var: Var) -> bool {
        let cx = self.problem.cx;
        cx.units[self.request.unit].writes.contains(&var)
            || (matches!(self.request.unit, Unit::Procedure(_)) && !cx.is_shared(var))
    }

    /// What the unit compares and changes. Those of the guard are 1 in the last round.
    fn exponents(&self, inside: &[Cube]) -> Vec<Poly> {
        let guards = inside.iter().flat_map(Cube::atoms).map(|atom| atom.slack().plus(1));
        let form = |e: &Poly| {
            Test::non_negative(e).atom().map(|atom| atom.form().clone()).unwrap_or_default()
        };
        let others =
            self.outline.clues(Clue::Test).chain(self.outline.clues(Clue::Breakpoint)).map(form);
        let all = guards.chain(others).filter(|e| self.is_counter(e)).unique_by(form).collect_vec();
        // Of `i` and `n - i`, the latter has the former among its parts.
        let moving = |e: &Poly| {
            e.filter(|monomial| monomial.iter().any(|s| s.reads(&|var| self.changes(var))))
        };
        let is_part =
            |e: &Poly| all.iter().any(|whole| whole != e && form(&moving(whole)) == form(e));
        all.iter().filter(|e| !is_part(e)).take(MAX_EXPONENTS).cloned().collect()
    }

    fn is_counter(&self, e: &Poly) -> bool {
        e.is_integer() && e.degree() == 1 && e.reads(&|var| self.changes(var))
    }

    /// The monomials in the other variables that change, and the known powers that do.
    fn modes(&self, e: &Poly, degree: usize) -> Vec<Monomial> {
        if !matches!(self.request.unit, Unit::Loop(_)) {
            return vec![Monomial::new()];
        }
        let changes = |symbol: &Symbol| symbol.reads(&|var| self.changes(var));
        let live = self.problem.liveness.at(self.problem.cx.units[self.request.unit].body.start);
        let counter = e.symbols().filter(|symbol| changes(symbol)).exactly_one().ok();
        let others = live.iter().map(|var| Symbol::Var(*var));
        let others = others.filter(|s| changes(s) && counter != Some(s)).collect_vec();
        let powers = self.known.iter().filter(|power| changes(power));
        let mut modes = monomials::up_to(&others, degree).take(MAX_MODES).collect_vec();
        modes.splice(1..1, powers.map(|power| Monomial::from_iter([power.clone()])));
        modes.truncate(MAX_MODES);
        modes
    }

    /// States far from every test: one on each side of the counter's own, if the unit goes on there.
    fn typical(&self, e: &Poly, round: &Round) -> Result<Vec<Sample>, Stop> {
        let (cx, mut found) = (self.problem.cx, Vec::new());
        let narrowed = |region: &Cube, e: &Poly| {
            polyhedron::inhabited(
                region.clone().with_non_negative(&e.plus(-TYPICAL_DISTANCE)),
                cx.budget,
            )
        };
        for side in [e.clone(), -e] {
            let mut sides = round.regions.iter().map(|region| narrowed(region, &side));
            let Some(mut region) = sides.find_map(Result::transpose).transpose()? else { continue };
            let slacks =
                region.atoms().iter().map(Atom::slack).filter(Poly::is_integer).collect_vec();
            for slack in slacks {
                region = narrowed(&region, &slack)?.unwrap_or(region);
            }
            let program = &cx.task.program;
            found.extend(samples::draw(
                &region,
                &BTreeSet::new(),
                &Sample::default(),
                &MODERATE_SIZES[..1],
                program,
                cx.budget,
            )?);
        }
        Ok(found)
    }

    /// How much of the mode of each row there is, after a round, in that of each column.
    fn matrix(
        &self,
        probe: &Probe,
        after: &Term,
        modes: &[Monomial],
        sample: &Sample,
        start: &Cube,
    ) -> Result<Matrix, Stop> {
        let budget = self.problem.cx.budget;
        let region = &probe.given().and(start).unwrap_or_default();
        let moves = |symbol: &Symbol| {
            symbol.reads(&|var| Symbol::Var(var) != probe.base() && self.changes(var))
        };
        let here = after.pieces().filter(|(cube, _)| sample.satisfies(cube));
        let here = here.map(|(_, poly)| poly.clone()).sum::<Poly>();
        let row = |mode: &Monomial| {
            let (powers, plain): (Monomial, Monomial) =
                mode.iter().cloned().partition(|s| s.as_powers().is_some());
            let scale = (Poly::from(powers) * probe.power()?).apply(Function::Inverse)?;
            let scaled = here.times(&scale, budget)?.with_powers_merged(region, budget)?;
            let entry = |column: usize| {
                let summands = scaled.iter().filter(|(monomial, _)| {
                    monomial.last() == Some(&Symbol::Unknown(column))
                        && monomial.iter().filter(|s| moves(s)).eq(&plain)
                        && monomial.iter().all(|s| s.as_powers().is_none())
                });
                let rest = |monomial: &Monomial| {
                    monomial.iter().filter(|s| !moves(s) && !s.is_unknown()).cloned().collect()
                };
                summands.map(|(monomial, c)| (rest(monomial), c.clone())).collect()
            };
            Ok((0..modes.len()).map(entry).collect())
        };
        modes.iter().map(row).collect()
    }
}

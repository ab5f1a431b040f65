//! What is known at a point, from the edges that arrive there.
//!
//! Projection only suggests *which* linear forms to bound. Each bound then comes from one linear
//! program over what is known before the edge, so the checker's proof of it is that program's dual.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Rational, Symbol, Test};
use meanwhile_ir::lemmas::floor;
use meanwhile_ir::transformer::{Transition, Update};
use meanwhile_ir::{Budget, Stop, Var};

use crate::tuning::{MAX_FACT_BITS, MAX_RELATION_SIZE, MAX_RELATIONS};

/// One edge into a point: a known cube, and then some variables set at once.
#[derive(Debug, Clone)]
pub(super) struct Arrival {
    known: Cube,
    assignments: Vec<(Var, Poly)>,
    /// Whether its bounds on single variables are already as tight as its relations allow, as they
    /// are in the facts of a point.
    is_tight: bool,
}

/// A linear form and a side, as an atom whose bound is 0.
pub(super) type Side = Atom;

pub(super) fn side_of(atom: &Atom) -> Side {
    atom.with_bound(Rational::ZERO, false)
}

/// Both sides of a linear form.
pub(super) fn sides(form: &Poly) -> impl Iterator<Item = Side> + use<> {
    [form.clone(), -form]
        .into_iter()
        .filter_map(|e| Test::non_negative(&e).atom())
        .map(|atom| side_of(&atom))
}

/// Whether facts can speak of this form.
pub(super) fn is_plain(form: &Poly) -> bool {
    let plain = |monomial: &[Symbol]| matches!(monomial, [Symbol::Var(_) | Symbol::Param(_)]);
    form.size() <= MAX_RELATION_SIZE
        && form.iter().all(|(monomial, c)| plain(monomial) && c.bits() <= MAX_FACT_BITS)
}

impl Arrival {
    /// An edge that sets no variable.
    pub(super) fn plain(known: Cube) -> Self {
        Self { known, assignments: Vec::new(), is_tight: true }
    }

    /// An edge, unless no state can take it.
    pub(super) fn new(
        known: Option<Cube>,
        assignments: Vec<(Var, Poly)>,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let Some(mut known) = known else { return Ok(None) };
        let forms =
            known.atoms().iter().map(Atom::form).chain(assignments.iter().map(|(_, value)| value));
        let mut lemmas = Vec::new();
        for form in forms.filter(|form| !is_plain(form)) {
            for e in form.arguments_of(Function::Floor) {
                lemmas.extend(floor::RANGE.of([e.clone()]).conclusions(budget)?);
            }
            let signed = |symbol: &Symbol| known.shows_non_negative(&symbol.clone().into());
            let products = form
                .iter()
                .filter(|(m, _)| matches!(&m[..], [a, b] if a == b || (signed(a) && signed(b))));
            lemmas
                .extend(products.map(|(monomial, _)| Test::non_negative(&monomial.clone().into())));
        }
        for lemma in lemmas {
            known = known.clone().with_test(lemma).unwrap_or(known);
        }
        Ok((!polyhedron::is_empty(&known, budget)?).then_some(Self {
            known,
            assignments,
            is_tight: false,
        }))
    }

    /// The edges of a statement that sets `var`.
    pub(super) fn through(
        before: &Cube,
        var: Var,
        transitions: Vec<Transition>,
        budget: &Budget,
    ) -> Result<Vec<Self>, Stop> {
        let mut arrivals = Vec::new();
        for Transition { guard, update } in transitions {
            let known = before.and(&guard);
            arrivals.extend(match update {
                Update::Value(value)
                    if guard.is_true()
                        && is_plain(&value.filter(|monomial| !monomial.is_empty())) =>
                {
                    known.map(|known| Self {
                        known,
                        assignments: vec![(var, value)],
                        is_tight: true,
                    })
                }
                Update::Value(value) => Self::new(known, vec![(var, value)], budget)?,
                Update::Within(support) => {
                    let known =
                        known.and_then(|known| known.without(&|other| other == var).and(&support));
                    Self::new(known, Vec::new(), budget)?
                }
            });
        }
        Ok(arrivals)
    }

    fn sets(&self, var: Var) -> bool {
        self.assignments.iter().any(|(other, _)| *other == var)
    }

    /// The tightest atom on this side that holds after the edge.
    fn bound(&self, side: &Side, budget: &Budget) -> Result<Option<Atom>, Stop> {
        let value = |symbol: &Symbol| {
            let found = self.assignments.iter().find(|(var, _)| *symbol == Symbol::Var(*var));
            found.map(|(_, value)| value.clone())
        };
        let moved = match self.assignments.is_empty() {
            true => None,
            false => side.form().substituted(&value, budget)?,
        };
        let mut stated =
            self.known.on_form_of(side).filter(|atom| atom.is_upper() == side.is_upper());
        let stated = stated.next().filter(|_| moved.is_none());
        let linked = |atom: &Atom| {
            atom.form().size() > 1
                && atom.form().symbols().any(|s| side.form().symbols().contains(s))
        };
        if moved.is_none()
            && side.form().size() == 1
            && ((self.is_tight && stated.is_some()) || !self.known.atoms().iter().any(linked))
        {
            return Ok(stated.cloned());
        }
        if stated.is_some_and(|atom| atom.is_strict() || atom.form().size() > 1) {
            return Ok(stated.cloned());
        }
        let form = moved.as_ref().unwrap_or(side.form());
        let slack = if side.is_upper() { -form } else { form.clone() };
        let Some((least, products)) = polyhedron::minimum(&self.known, &slack, budget)? else {
            return Ok(None);
        };
        let strict = products.iter().any(|product| product.is_strict());
        let bound = if side.is_upper() { -least } else { least };
        Ok((bound.bits() <= MAX_FACT_BITS).then(|| side.with_bound(bound, strict)))
    }

    /// Adds the sides that may well be bounded after the edge.
    fn suggest(
        &self,
        live: &dyn Fn(Var) -> bool,
        found: &mut BTreeSet<Side>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        // The new value of a variable goes by a name of its own until the old one is eliminated.
        let fresh = |var: Var| Symbol::Var(Var(u32::MAX - var.0));
        let gone = |var: Var| var.0 < u32::MAX / 2 && (self.sets(var) || !live(var));
        let (stays, mut cube) = (
            self.known.without(&gone),
            self.known.filter(|atom| !is_plain(atom.form()) || atom.form().reads(&gone)),
        );
        found.extend(stays.atoms().iter().filter(|atom| is_plain(atom.form())).map(side_of));
        for (var, value) in self.assignments.iter().filter(|(var, _)| live(*var)) {
            found.extend(sides(&Poly::var(*var)));
            let difference = value - Poly::from(fresh(*var));
            let both = cube
                .clone()
                .with_non_negative(&difference)
                .and_then(|c| c.with_non_negative(&-&difference));
            cube = both.unwrap_or(cube);
        }
        let leaving = |symbol: &&Symbol| symbol.is_compound() || symbol.reads(&gone);
        let symbols = cube.atoms().iter().flat_map(|atom| atom.form().symbols());
        for symbol in symbols.filter(leaving).cloned().collect::<BTreeSet<_>>().iter().rev() {
            match polyhedron::eliminate(&cube, symbol, budget)? {
                Some(rest) if rest.atoms().len() <= 8 * MAX_RELATIONS => cube = rest,
                _ => return Ok(()),
            }
        }
        let restore = |symbol: &Symbol| {
            self.assignments
                .iter()
                .find(|(var, _)| *symbol == fresh(*var))
                .map(|(var, _)| Poly::var(*var))
        };
        let cube = cube.substitute(&restore, budget)?.unwrap_or_default();
        found.extend(cube.atoms().iter().filter(|atom| is_plain(atom.form())).map(side_of));
        Ok(())
    }
}

/// The facts after a statement, if all that it does is to add a number to `var`. They just move along.
pub(super) fn shifted(
    before: &Cube,
    var: Var,
    transitions: &[Transition],
    budget: &Budget,
) -> Result<Option<Cube>, Stop> {
    let [Transition { guard, update: Update::Value(value) }] = transitions else { return Ok(None) };
    let step = (value - Poly::var(var)).as_constant().filter(|step| step.bits() < MAX_FACT_BITS);
    let Some(step) = step.filter(|_| guard.is_true()) else { return Ok(None) };
    let earlier = Poly::var(var) - Poly::from(step);
    before.substitute(&|symbol| (*symbol == Symbol::Var(var)).then(|| earlier.clone()), budget)
}

/// The sides that may well be bounded after any of the edges, and the variables in them alone.
pub(super) fn suggestions(
    arrivals: &[Arrival],
    live: &dyn Fn(Var) -> bool,
    budget: &Budget,
) -> Result<BTreeSet<Side>, Stop> {
    let mut found = BTreeSet::new();
    for arrival in arrivals {
        arrival.suggest(live, &mut found, budget)?;
    }
    let related =
        found.iter().filter(|side| side.form().size() > 1).flat_map(|side| side.form().symbols());
    let alone = related.unique().flat_map(|symbol| sides(&symbol.clone().into())).collect_vec();
    found.extend(alone);
    Ok(found)
}

/// The tightest cube on these sides that holds after each of the edges.
pub(super) fn hull<'a>(
    arrivals: &[Arrival],
    sides: impl IntoIterator<Item = &'a Side>,
    budget: &Budget,
) -> Result<Option<Cube>, Stop> {
    let mut atoms = Vec::new();
    'sides: for side in sides {
        budget.spend(10 * arrivals.len())?;
        let mut weakest: Option<Atom> = None;
        for arrival in arrivals {
            let Some(atom) = arrival.bound(side, budget)? else { continue 'sides };
            weakest = weakest.filter(|weakest| atom.implies(weakest)).or(Some(atom));
        }
        atoms.extend(weakest);
    }
    Ok(Cube::of(atoms).filter(|_| !arrivals.is_empty()))
}

/// The cube without the relations that follow from the rest, and with not too many others.
pub(super) fn pruned(cube: Cube, budget: &Budget) -> Result<Cube, Stop> {
    let is_bound = |atom: &Atom| atom.form().size() == 1;
    if cube.atoms().iter().all(is_bound) {
        return Ok(cube);
    }
    let relations = polyhedron::essential(
        &cube.filter(|atom| !is_bound(atom)),
        &cube.filter(is_bound),
        budget,
    )?;
    let shortest = relations
        .atoms()
        .iter()
        .sorted_by_key(|atom| atom.form().size())
        .take(MAX_RELATIONS)
        .collect_vec();
    Ok(cube.filter(|atom| is_bound(atom) || shortest.contains(&atom)))
}

/// The facts on the live variables that hold after each of the edges.
pub(super) fn merge(
    arrivals: &[Arrival],
    at_joins: &[Side],
    live: &dyn Fn(Var) -> bool,
    budget: &Budget,
) -> Result<Option<Cube>, Stop> {
    let mut sides = suggestions(arrivals, live, budget)?;
    if arrivals.len() > 1 {
        sides.extend(at_joins.iter().filter(|side| !side.form().reads(&|var| !live(var))).cloned());
    }
    let cube = hull(arrivals, &sides, budget)?;
    cube.map(|cube| pruned(cube, budget)).transpose()
}

//! Splits what follows a loop or a call into a frame, which passes by it, and the rest.

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Cube, Monomial, Poly, Symbol, Term, Test};
use meanwhile_ir::transformer::{Post, Site};
use meanwhile_ir::{Budget, Stop, Unit, Var};

/// The part of a post that is the same at both exits and reads nothing that changes, and the rest.
pub(super) fn split(site: &Site, post: &Post) -> (Term, Post) {
    let changes = |var| site.changes(var);
    let unmodified = |term: &Term| -> Term {
        let keep = |monomial: &Monomial| !monomial.iter().any(|symbol| symbol.reads(&changes));
        term.pieces()
            .filter(|(cube, _)| !cube.reads(&changes))
            .map(|(cube, poly)| (cube.clone(), poly.filter(keep)))
            .collect()
    };
    let reached = post
        .terms()
        .into_iter()
        .zip(site.exits())
        .map(|(term, exit)| exit.map(|_| term))
        .collect_vec();
    let shared = reached
        .iter()
        .flatten()
        .map(|term| unmodified(term))
        .reduce(|a, b| a.shared_with(&b))
        .unwrap_or_default();
    let rest = |term: Option<&Term>| term.map_or(Term::ZERO, |term| term.clone() - &shared);
    let rest = Post { at_break: rest(reached[0]), at_return: rest(reached[1]) };
    (shared, rest)
}

/// What must have held of the unmodified variables if the unit ends, beyond what is known anyway.
/// For `while (x > 0) { skip }`, that is `x <= 0`.
pub(super) fn getting_through(site: &Site, budget: &Budget) -> Result<Cube, Stop> {
    let ([Some(exit), None] | [None, Some(exit)]) = site.exits() else { return Ok(Cube::TRUE) };
    let mut rest = exit.clone();
    for var in site.changed.iter().filter(|var| exit.reads(&|other| other == **var)) {
        rest = polyhedron::eliminate(&rest, &Symbol::Var(*var), budget)?.unwrap_or_default();
    }
    polyhedron::essential(&rest.under(&site.before).unwrap_or_default(), &site.before, budget)
}

/// What holds where the unit is entered, in the unit's own variables. A procedure's summary serves
/// all its callers, so it is not tuned to one.
pub(super) fn entry_of(site: &Site) -> Cube {
    match site.unit {
        Unit::Procedure(_) if site.stmt.is_some() => Cube::TRUE,
        _ => site.before.clone(),
    }
}

/// A caller's variable in terms of the parameter that it is passed for, up to a constant.
pub(super) fn as_parameter(
    site: &Site,
    symbol: &Symbol,
    unassigned: impl Fn(Var) -> bool,
) -> Option<Poly> {
    site.arguments.iter().filter(|(parameter, _)| unassigned(*parameter)).find_map(
        |(parameter, argument)| {
            let offset = (argument - Poly::from(symbol.clone())).as_constant()?;
            Some(Poly::var(*parameter) - Poly::from(offset))
        },
    )
}

/// Linear terms that are not negative where `exit` holds, and of which `var` is a combination: the
/// variable or its negative if its sign is known, else its positive and its negative part.
pub(super) fn norms(var: Var, exit: &Cube) -> Vec<Term> {
    let sides = [Poly::var(var), -&Poly::var(var)];
    match sides.iter().find(|side| exit.shows_non_negative(side)) {
        Some(side) => vec![side.clone().into()],
        None => sides.map(|side| Term::when(Test::non_negative(&side), side)).to_vec(),
    }
}

//! The posts that a recursive procedure may get summaries for, given what follows a call.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Rational, Symbol, Term, Test};
use meanwhile_ir::transformer::{ProgramContext, Site};
use meanwhile_ir::{ProcedureId, Stop, Var};

use crate::search::attempt::by_unknowns;
use crate::search::framing::as_parameter;
use crate::search::tidy;

const MAX_POSTS: usize = 14;
/// Within a recursion, a threshold may become a post only this close to where the facts end it.
const MAX_SHIFT: i64 = 24;

/// The degree of a term in the variables that `changes` picks.
pub(super) fn degree_in(term: &Term, changes: &impl Fn(Var) -> bool) -> usize {
    let monomials = term.pieces().flat_map(|(_, poly)| poly.iter());
    monomials
        .map(|(monomial, _)| monomial.iter().filter(|symbol| symbol.reads(changes)).count())
        .max()
        .unwrap_or(0)
}

/// Linear terms that are not negative at `exit`, of which `var` is a difference.
pub(super) fn norms(var: Var, exit: &Cube) -> Vec<Term> {
    let sides = [Poly::var(var), -&Poly::var(var)];
    match sides.iter().find(|side| exit.shows_non_negative(side)) {
        Some(side) => vec![side.clone().into()],
        None => sides.map(|side| Term::when(Test::non_negative(&side), side)).to_vec(),
    }
}

/// Posts that are not negative and in the callee's words, the most reusable first. `rest` is the
/// part of what follows the call that depends on the call, and `inside` says whether the call is
/// itself part of the recursion.
pub(super) fn posts(
    frame: &ProgramContext,
    site: &Site,
    callee: ProcedureId,
    whole: &Term,
    rest: &Term,
    inside: bool,
) -> Result<Vec<Term>, Stop> {
    let (budget, changes) = (frame.budget, |var| site.changes(var));
    let Some(exit) = &frame.facts.exits[callee.0] else { return Ok(Vec::new()) };
    let vars: BTreeSet<Var> = rest.vars().into_iter().filter(|var| changes(*var)).collect();
    let mut linear = vars.iter().flat_map(|var| norms(*var, exit)).collect_vec();
    let degree = degree_in(rest, &changes).clamp(1, 4);
    let mut posts = linear.clone();
    let facts = exit.atoms().iter().filter(|atom| atom.form().reads(&|var| vars.contains(&var)));
    let slacks = facts
        .map(Atom::slack)
        .filter(|slack| !exit.shows_zero(slack))
        .map(Term::from)
        .collect_vec();
    // A fact such as `result <= n` is of use only where a greater result is worth less.
    let falls = rest
        .pieces()
        .any(|(cube, poly)| cube.reads(&changes) || poly.iter().any(|(_, c)| c.is_negative()));
    if falls {
        linear.extend(slacks.iter().cloned());
    }
    for factors in (2..=degree)
        .flat_map(|size| linear.iter().combinations_with_replacement(size))
        .take(MAX_POSTS)
    {
        posts.push(
            factors
                .into_iter()
                .try_fold(Term::from(Poly::from(1)), |all, next| all.times(next, budget))?,
        );
    }
    posts.extend(slacks.into_iter().filter(|_| falls));

    let rename = |symbol: &Symbol| {
        as_parameter(site, symbol, |var| frame.outlives(callee, var)).filter(|_| !inside)
    };
    let mut shapes = Vec::new();
    for (cube, _) in rest.substitute(&rename, budget)?.pieces() {
        let own = cube.filter(|atom| atom.form().reads(&changes));
        let mut near = !own.is_true();
        for atom in own.atoms().iter().filter(|_| inside) {
            near = near
                && !atom.form().reads(&|var| !changes(var))
                && is_near_an_end(atom, exit, frame)?;
        }
        if near {
            shapes.push(Term::piece(own.clone(), 1.into()));
            let sloped = degree_in(rest, &changes) > 0;
            shapes.extend(
                own.atoms()
                    .iter()
                    .filter(|_| sloped)
                    .map(|atom| Term::piece(own.clone(), atom.slack())),
            );
        }
    }
    for term in [rest, whole].into_iter().filter(|_| !inside) {
        let known = by_unknowns(term).0.substitute(&rename, budget)?;
        if let Some((_, first)) = known.pieces().next()
            && tidy::is_non_negative(&known, exit, budget)?
        {
            posts.push(known.scaled(&first.content().abs().recip()));
            break;
        }
    }
    Ok(posts
        .into_iter()
        .chain(shapes)
        .filter(|post| !post.is_zero())
        .unique()
        .take(MAX_POSTS)
        .collect())
}

/// Whether shifting the atom a few times takes it past a bound that the facts put on its form.
fn is_near_an_end(atom: &Atom, exit: &Cube, frame: &ProgramContext) -> Result<bool, Stop> {
    for slack in [atom.slack(), -&atom.slack()] {
        if polyhedron::lower_bound(exit, &slack, frame.budget)?
            .is_some_and(|least| least >= Rational::from(-MAX_SHIFT))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

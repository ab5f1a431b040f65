//! The posts that a recursive procedure may get summaries for, given what follows a call.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::ProgramContext;
use meanwhile_ir::{Budget, Stop, Var};

use super::call::Call;
use crate::guide::framing::{as_parameter, norms};
use crate::monomials::{self, by_unknowns};
use crate::simplify;
use crate::tuning::{MAX_POST_DEGREE, MAX_POSTS, MAX_THRESHOLD_SHIFT};

/// Posts that are in the callee's own variables, the most reusable first.
pub(super) fn posts(cx: &ProgramContext, call: &Call) -> Result<Vec<Term>, Stop> {
    let Some(exit) = &cx.facts.exits[call.callee.0] else { return Ok(Vec::new()) };
    // From outside the recursion, a post may speak of the caller's variables that are passed in.
    let rename = |symbol: &Symbol| {
        let outlives = |var| cx.outlives(call.callee, var);
        as_parameter(call.site, symbol, outlives).filter(|_| call.within.is_none())
    };
    let mut posts =
        if call.is_signed { signed_moments(call) } else { moments(call, exit, cx.budget)? };
    let thresholds = thresholds(call, &call.rest.substitute(&rename, cx.budget)?, exit, cx.budget)?;

    // From outside, what follows can also be a post as it stands.
    let whole = call.unmodified.clone() + call.rest.clone();
    for term in [&call.rest, &whole].into_iter().filter(|_| call.within.is_none()) {
        let known = by_unknowns(term).0.substitute(&rename, cx.budget)?;
        if let Some((_, first)) = known.pieces().next()
            && (call.is_signed || simplify::is_non_negative(&known, exit, cx.budget)?)
        {
            posts.push(known.scaled(&first.content().abs().recip()));
            break;
        }
    }
    let negatives = thresholds.iter().filter(|_| call.is_signed).map(|post| -post).collect_vec();
    let all = posts.into_iter().chain(thresholds).chain(negatives).filter(|post| !post.is_zero());
    Ok(all.unique().take(MAX_POSTS).collect())
}

/// The products of the variables that the call changes and that matter, and their negatives.
fn signed_moments(call: &Call) -> Vec<Term> {
    let changed = call.rest.vars().into_iter().filter(|var| call.site.changes(*var));
    let symbols = changed.map(Symbol::Var).collect_vec();
    let products =
        monomials::up_to(&symbols, call.degree(&call.rest).clamp(1, MAX_POST_DEGREE)).skip(1);
    products
        .map(|monomial| Term::from(Poly::from(monomial)))
        .flat_map(|post| [post.clone(), -&post])
        .collect()
}

/// The norms of the variables that the call changes and that matter, and their products.
fn moments(call: &Call, exit: &Cube, budget: &Budget) -> Result<Vec<Term>, Stop> {
    let changes = |var| call.site.changes(var);
    let vars: BTreeSet<Var> = call.rest.vars().into_iter().filter(|var| changes(*var)).collect();
    let mut posts = vars.iter().flat_map(|var| norms(*var, exit)).collect_vec();

    // The slack of a fact such as `result <= n` is of use only if a greater result is worth less.
    let falls = |(cube, poly): (&Cube, &Poly)| {
        cube.reads(&changes) || poly.iter().any(|(_, c)| c.is_negative())
    };
    let facts = exit.atoms().iter().filter(|atom| atom.form().reads(&|var| vars.contains(&var)));
    let slacks = facts.filter(|_| call.rest.pieces().any(falls)).map(Atom::slack);
    let slacks = slacks.filter(|slack| !exit.shows_zero(slack)).map(Term::from).collect_vec();

    let linear = [posts.as_slice(), &slacks].concat();
    let sizes = 2..=call.degree(&call.rest).min(MAX_POST_DEGREE);
    for factors in
        sizes.flat_map(|size| linear.iter().combinations_with_replacement(size)).take(MAX_POSTS)
    {
        let one = Term::from(Poly::from(1));
        posts.push(factors.into_iter().try_fold(one, |all, next| all.times(next, budget))?);
    }
    posts.extend(slacks);
    Ok(posts)
}

/// The brackets of `rest` on what the call changes, such as `[result >= 3]`, alone and times the
/// distance from their borders.
fn thresholds(call: &Call, rest: &Term, exit: &Cube, budget: &Budget) -> Result<Vec<Term>, Stop> {
    let (changes, mut posts) = (|var| call.site.changes(var), Vec::new());
    'pieces: for (cube, _) in rest.pieces() {
        let own = cube.filter(|atom| atom.form().reads(&changes));
        if own.is_true() {
            continue;
        }
        // Inside a recursion each threshold asks for a shifted one, and that has to come to an end.
        for atom in own.atoms().iter().filter(|_| call.within.is_some()) {
            if atom.form().reads(&|var| !changes(var)) || !is_near_an_end(atom, exit, budget)? {
                continue 'pieces;
            }
        }
        posts.push(Term::piece(own.clone(), 1.into()));
        if call.degree(&call.rest) > 0 {
            posts.extend(own.atoms().iter().map(|atom| Term::piece(own.clone(), atom.slack())));
        }
    }
    Ok(posts)
}

/// Whether shifting the atom a few times takes it past a bound that the facts put on its form.
fn is_near_an_end(atom: &Atom, exit: &Cube, budget: &Budget) -> Result<bool, Stop> {
    for slack in [atom.slack(), -&atom.slack()] {
        let least = polyhedron::lower_bound(exit, &slack, budget)?;
        if least.is_some_and(|least| least >= Rational::from(-MAX_THRESHOLD_SHIFT)) {
            return Ok(true);
        }
    }
    Ok(false)
}

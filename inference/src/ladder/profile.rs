//! Learns from a unit's first attempt which shapes it has any use for.
//!
//! The part of its obligations that has no unknown is what a template has to match. It holds the
//! costs, with the degrees, brackets and functions that inner summaries brought in.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::Var;
use meanwhile_ir::algebra::{Atom, Function, Monomial, Symbol, Term};
use meanwhile_ir::transformer::Purpose;

use super::goal::Goal;
use super::objective::entry_samples;
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::families::Profile;
use crate::monomials::{self, by_unknowns, growth};
use crate::samples::Sample;
use crate::search::Search;
use crate::templates::Refinements;
use crate::tuning::{MAX_IN_DENOMINATOR, MAX_INHERITED_ATOMS, MAX_INHERITED_FUNCTIONS};

/// The unit's profile. The goal gets its refinements, its unmodified quantities and its probes.
pub(super) fn learn(
    search: &mut Search,
    goal: &mut Goal,
    first: &Attempt,
) -> Result<Profile, Failure> {
    let (cx, request) = (search.problem.cx, goal.request);
    let recursive = search.problem.is_recursive(request.unit);
    let writes = &cx.units[request.unit].writes;
    let changes = |var: Var| writes.contains(&var) || (recursive && !cx.is_shared(var));
    let obligations = first.obligations.iter().filter(|each| each.purpose != Purpose::Sign);
    let known = obligations.clone().map(|each| by_unknowns(&each.term).0).collect_vec();
    goal.refinements.functions.extend(search.store.fitted.iter().cloned());
    known.iter().for_each(|known| inherit(&mut goal.refinements, known, &changes));

    // The post times a probability is no cost, since it cancels against the template.
    let in_post: BTreeSet<Var> = request.post.terms().into_iter().flat_map(Term::vars).collect();
    let is_cost = |monomial: &&Monomial| {
        !monomial.iter().any(|s| s.reads(&|var| in_post.contains(&var) && changes(var)))
    };
    let costs = known.iter().flat_map(monomials::of).filter(is_cost);
    let to_match = costs.chain(request.post.terms().into_iter().flat_map(monomials::of));
    let degree = to_match.map(growth).fold(1, usize::max);

    let mut outline = search.store.outline(search.problem, request)?.clone();
    request.witness_of.iter().for_each(|lower| outline.add_cost(&search.store.toll(*lower)));
    let (params, integers): (BTreeSet<Var>, BTreeSet<Var>) = obligations
        .flat_map(|each| each.term.vars())
        .partition(|var| cx.task.program.is_param(*var));
    let unmodified =
        integers.into_iter().filter(|var| outline.control.contains(var) && !changes(*var));
    let unmodified = unmodified.map(Symbol::Var).take(MAX_IN_DENOMINATOR).collect_vec();
    let profile = Profile {
        degree,
        counts_rounds: request.ticks
            || recursive
            || goal.whole
            || !in_post.is_subset(&outline.control),
        has_params: !params.is_empty(),
        has_unmodified_control: !unmodified.is_empty(),
        could_be_bilinear: first.could_be_bilinear,
        has_demon_template: first.obligations.iter().any(|each| each.purpose == Purpose::Demon),
        outline,
    };
    goal.unmodified = if profile.has_params {
        params.into_iter().map(Symbol::Param).collect()
    } else {
        unmodified
    };
    goal.probes = entry_samples(search, goal, first, &Sample::default())?;
    Ok(profile)
}

/// Takes over what a cost is made of: its atoms on variables that do not change, and its base
/// functions. A denominator that changes is left out, since its sum is `H` and not itself.
fn inherit(refinements: &mut Refinements, cost: &Term, changes: &impl Fn(Var) -> bool) {
    let lasting =
        cost.atoms().filter(|atom| atom.form().degree() == 1 && !atom.form().reads(changes));
    let distinct = lasting.unique_by(|atom| atom.form()).map(Atom::as_lower);
    refinements.atoms.extend(distinct.take(MAX_INHERITED_ATOMS));
    for monomial in monomials::of(cost) {
        let functions = monomials::functions(monomial);
        let varies =
            |s: &Symbol| s.argument_of(Function::Inverse).is_some_and(|e| e.reads(changes));
        if !functions.is_empty()
            && !functions.iter().any(varies)
            && refinements.functions.len() < MAX_INHERITED_FUNCTIONS
        {
            refinements.functions.insert(functions);
        }
    }
}

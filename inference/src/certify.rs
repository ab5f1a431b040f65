//! From the summaries that the search found to a bound that the checker has accepted.
//!
//! The obligations are derived afresh, with numbers in place of the unknowns and with the bound as
//! it will be printed. Each is proved by the same machinery that the templates went through.

use std::collections::BTreeMap;

use meanwhile_checker::{Annotated, Certificate, Derivation, Rejection};
use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Obstacle, Use};
use meanwhile_ir::{Budget, Expr};
use tracing::{debug, warn};

use crate::failure::{Failure, optional};
use crate::prove::prove;
use crate::report::{Proved, Refusal, Stage};
use crate::search::Search;
use crate::simplify;
use crate::store::SummaryId;

/// The uses of the entry's summaries, one for each cube of the domain, and the bound they give.
pub(crate) struct Root {
    pub(crate) uses: Vec<Use>,
    pub(crate) bound: Term,
}

/// The claim if the root shows it, else the root's own bound, once the checker accepts it.
pub(crate) fn conclude(
    search: &mut Search,
    root: &Root,
    claim: Option<&Expr>,
    budget: &Budget,
) -> Result<Proved, Failure> {
    let (problem, (derivation, used)) = (search.problem, derivation(search, root));
    if let Some(names) = problem.names {
        let state = |id| (id, problem.state(&search.store[id].summary, names));
        search.backend.provenance.rest_on(&used.into_iter().map(state).collect());
    }
    if let Some(claim) = claim
        && let Some(proved) = optional(certify(search, claim, &derivation, budget))?
    {
        return Ok(Proved { is_claim: true, ..proved });
    }
    let inputs = problem.inputs();
    let bound = simplify::shortest(&root.bound, &inputs, budget)?;
    let readable = search
        .backend
        .timed(Stage::Rewriting, |_| problem.wording.express(&bound, &inputs, budget))?;
    match certify(search, &readable, &derivation, budget) {
        // A readable form may have brackets of its own, and so be harder to prove.
        Err(Failure::Unproved(_, span)) if span == problem.cx.span(problem.entry()) => {
            let plain = problem.wording.express_plainly(&root.bound, &inputs, budget)?;
            certify(search, &plain, &derivation, budget)
        }
        outcome => outcome,
    }
}

fn certify(
    search: &mut Search,
    bound: &Expr,
    derivation: &Derivation,
    budget: &Budget,
) -> Result<Proved, Failure> {
    let task = search.problem.cx.task;
    let (text, bound) = search.problem.wording.print(bound)?;
    let obligations = by_the_checker(search, || {
        meanwhile_checker::obligations(task, &bound, derivation, budget)
    })?;
    let first_system = search.backend.stats.systems;
    let proofs = prove(search, &obligations, budget)
        .inspect_err(|failure| debug!("{text} is not shown: {}", failure.reason()))?;
    let certificate = Certificate { derivation: derivation.clone(), proofs };
    by_the_checker(search, || meanwhile_checker::check(task, &bound, &certificate, budget))?;
    debug!("the checker accepts {text}");
    search.backend.provenance.accept(&text, first_system);
    Ok(Proved { text, bound, is_claim: false, certificate })
}

/// Runs the checker. Unless it ran into a limit, a rejection is a bug of ours and goes on record.
fn by_the_checker<T>(
    search: &mut Search,
    check: impl FnOnce() -> Result<T, Rejection>,
) -> Result<T, Failure> {
    let problem = search.problem;
    search.backend.timed(Stage::Checking, |_| check()).map_err(|rejection| match rejection {
        Rejection::Obstacle(Obstacle::Stop(stop)) => Failure::Stop(stop),
        _ => {
            warn!("the checker refused our proof: {rejection}");
            let span = rejection.span().unwrap_or(problem.cx.span(problem.entry()));
            let refusal = Refusal { span, reason: rejection.to_string() };
            search.backend.refusals.push(refusal.clone());
            Failure::Refused(refusal)
        }
    })
}

/// The facts, and the summaries that the root rests on, numbered afresh; and their old numbers.
fn derivation(search: &Search, root: &Root) -> (Derivation, Vec<SummaryId>) {
    let (mut numbers, mut order) = (BTreeMap::new(), Vec::new());
    let mut renumber = |usage: &mut Use, order: &mut Vec<SummaryId>| {
        for (id, _) in &mut usage.parts {
            *id = *numbers.entry(*id).or_insert_with(|| {
                order.push(*id);
                order.len() - 1
            });
        }
    };
    let (mut roots, mut summaries) = (root.uses.clone(), Vec::<Annotated>::new());
    roots.iter_mut().for_each(|usage| renumber(usage, &mut order));
    while let Some(&id) = order.get(summaries.len()) {
        let mut annotated = search.store[id].clone();
        annotated.annotations.uses.values_mut().for_each(|usage| renumber(usage, &mut order));
        summaries.push(annotated);
    }
    (Derivation { facts: search.problem.cx.facts.clone(), summaries, roots }, order)
}

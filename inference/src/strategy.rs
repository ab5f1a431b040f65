//! The ways to an upper bound on the whole program, and the order in which they are tried.
//!
//! 1. Part by part: each loop and procedure gets its summaries by itself.
//! 2. The same with safer guesses, if the tightest had no proof.
//! 3. The same with the guesses that came second, for the [`least`] of two bounds.
//! 4. For a claim, k-induction on the program's first loop.
//! 5. All loops in one system, with the claim as a constraint if there is one.

use meanwhile_ir::algebra::Cube;
use meanwhile_ir::transformer::Use;
use meanwhile_ir::{Direction, Expr, Unit};
use tracing::info;

use crate::allowance::Allowance;
use crate::backend::Backend;
use crate::certify::Root;
use crate::failure::Failure;
use crate::k_induction::KInduction;
use crate::ladder::{Goal, Ladder};
use crate::least;
use crate::problem::Problem;
use crate::report::Proved;
use crate::root::part_by_part;
use crate::search::{Ambition, Search};
use crate::store::{Request, Store};

/// Tries the strategies in turn, and stops at the first that answers the question.
pub(crate) fn answer(
    problem: Problem,
    allowance: &Allowance,
    store: &mut Store,
    backend: &mut Backend,
    claim: Option<&Expr>,
) -> Result<Proved, Failure> {
    let (for_bound, for_claim) = (allowance.stage(), allowance.long_stage());
    let mut problem = problem.charging(&for_bound);
    let mut ladder = Ladder { ambition: Ambition::Tightest, improving: allowance.improving() };
    let finish = |search: &mut Search, root: Result<Root, Failure>| {
        root?.draft(search).conclude(
            search.problem.charging(&allowance.long_stage()),
            search.backend,
            claim,
        )
    };
    let by_parts = |mut search: Search| {
        let root = part_by_part(&mut search, Direction::Upper);
        finish(&mut search, root)
    };

    let mut outcome = by_parts(Search { problem, store, backend, finder: &ladder });
    if let Err(Failure::Unproved(..) | Failure::Misfit(..) | Failure::Refused(_)) = outcome {
        info!("the tightest guess has no proof, so a safer one is sought");
        ladder = Ladder { ambition: Ambition::Safest, ..ladder };
        store.answers.clear();
        outcome = by_parts(Search { problem, store, backend, finder: &ladder });
    }
    if let Ok(first @ Proved { is_claim: false, .. }) = &outcome {
        let budget = &allowance.improving();
        let finder = &Ladder { ambition: Ambition::Contrary, improving: budget.clone() };
        let search = &mut Search { problem: problem.charging(budget), store, backend, finder };
        match least::improve(search, &first.theorem, claim) {
            Ok(Some(better)) => outcome = Ok(better),
            Err(fault @ Failure::Fault(_)) => return Err(fault),
            _ => {}
        }
    }
    let is_answered = match &outcome {
        Ok(proved) => proved.is_claim || claim.is_none(),
        Err(failure) => !failure.is_local() || (claim.is_none() && !has_solved_a_loop(store)),
    };
    if is_answered {
        return outcome;
    }

    if let Some(claim) = claim {
        problem = problem.charging(&for_claim);
        if let Some(finder) = &KInduction::of(problem, claim, &ladder)? {
            info!("the claim is tried as an invariant");
            store.answers.retain(|request, _| request.unit != problem.entry());
            match by_parts(Search { problem, store, backend, finder }) {
                Ok(proved) if proved.is_claim => return Ok(proved),
                Err(fault @ Failure::Fault(_)) => return Err(fault),
                _ => {}
            }
        }
    }

    info!("all loops are guessed in one system");
    let search = &mut Search { problem, store, backend, finder: &ladder };
    let root = whole_program(search, &ladder, claim);
    match finish(search, root) {
        Ok(proved) if proved.is_claim || outcome.is_err() => Ok(proved),
        Err(fault @ Failure::Fault(_)) => Err(fault),
        _ => outcome,
    }
}

/// Whether some loop was solved by itself. If none was, one system for all would change nothing.
fn has_solved_a_loop(store: &Store) -> bool {
    store
        .answers
        .iter()
        .any(|(request, found)| matches!(request.unit, Unit::Loop(_)) && found.is_ok())
}

fn whole_program(
    search: &mut Search,
    ladder: &Ladder,
    claim: Option<&Expr>,
) -> Result<Root, Failure> {
    let (cx, domains) = (search.problem.cx, search.problem.cx.domain()?.len());
    let inputs = search.problem.inputs();
    let (site, post) = cx.root_site(&Cube::TRUE)?;
    let request =
        Request { ticks: site.ticks, ..Request::value(Direction::Upper, site.unit, post) };
    let claim = claim.map(|claim| cx.convert().term(claim)).transpose()?;
    let id = ladder.climb(search, Goal::whole(&request, &inputs, claim.as_ref()))?;
    if claim.is_none() {
        search.store.answers.insert(request, Ok(id));
    }
    let usage = Use { parts: vec![(id, 1.into())], ..Use::default() };
    Ok(Root {
        direction: Direction::Upper,
        uses: vec![usage; domains],
        bound: search.store.pre(id).clone(),
    })
}

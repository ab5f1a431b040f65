//! The ways to a bound on the whole program, and the order in which they are tried.
//!
//! 1. Part by part: each loop and procedure gets its summaries by itself.
//! 2. The same with safer guesses, if the tightest had no proof.
//! 3. For a claim, k-induction on the loop that the program starts with.
//! 4. All loops in one system, with the claim as a constraint if there is one.

use std::time::Instant;

use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::Use;
use meanwhile_ir::{Budget, Expr, Program, Unit};
use tracing::info;

use crate::attempt::Attempt;
use crate::backend::Backend;
use crate::certify::{Root, conclude};
use crate::failure::Failure;
use crate::guide::Annotator;
use crate::k_induction::KInduction;
use crate::ladder::{Goal, Ladder};
use crate::problem::Problem;
use crate::report::Proved;
use crate::search::{Ambition, Search};
use crate::store::{Request, Store};
use crate::tuning::{SHARE_OF_TIME_FOR_IMPROVING, WORK_PER_POINT, WORK_PER_STAGE};

/// How much work the stages of a search may take. Each budget starts when it is asked for.
pub(crate) struct Allowance<'a> {
    /// The user's budget, which has a deadline and no limit on work.
    whole: &'a Budget,
    work: u64,
    improve_until: Option<Instant>,
}

impl<'a> Allowance<'a> {
    pub(crate) fn new(program: &Program, whole: &'a Budget, start: Instant) -> Self {
        let share = |end: Instant| start + (end - start).mul_f64(SHARE_OF_TIME_FOR_IMPROVING);
        let work = WORK_PER_STAGE + WORK_PER_POINT * program.points as u64;
        Self { whole, work, improve_until: whole.deadline().map(share) }
    }

    /// For the facts, or for finding a bound.
    pub(crate) fn stage(&self) -> Budget {
        self.whole.portion(self.work)
    }

    /// For showing a claim, and for the final proof. Giving up on those costs the user the most.
    fn long_stage(&self) -> Budget {
        self.whole.portion(2 * self.work)
    }

    /// For making a bound in hand tighter.
    fn improving(&self) -> Budget {
        self.whole.portion(self.work / 2).with_deadline(self.improve_until)
    }
}

/// Tries the strategies in turn, and stops at the first that answers the question.
pub(crate) fn answer(
    problem: Problem,
    allowance: &Allowance,
    backend: &mut Backend,
    claim: Option<&Expr>,
) -> Result<Proved, Failure> {
    let (for_bound, for_claim) = (allowance.stage(), allowance.long_stage());
    let (mut problem, mut store) = (problem.charging(&for_bound), Store::default());
    let mut ladder = Ladder { ambition: Ambition::Tightest, improving: allowance.improving() };
    let finish = |search: &mut Search, root: Result<Root, Failure>| {
        conclude(search, &root?, claim, &allowance.long_stage())
    };
    let by_parts = |mut search: Search| {
        let root = part_by_part(&mut search);
        finish(&mut search, root)
    };

    let mut outcome = by_parts(Search { problem, store: &mut store, backend, finder: &ladder });
    if let Err(Failure::Unproved(..) | Failure::Misfit(..) | Failure::Refused(_)) = outcome {
        info!("the tightest guess has no proof, so a safer one is sought");
        ladder = Ladder { ambition: Ambition::Safest, ..ladder };
        store.answers.clear();
        outcome = by_parts(Search { problem, store: &mut store, backend, finder: &ladder });
    }
    let is_answered = match &outcome {
        Ok(proved) => proved.is_claim || claim.is_none(),
        Err(failure) => !failure.is_local() || (claim.is_none() && !has_solved_a_loop(&store)),
    };
    if is_answered {
        return outcome;
    }

    if let Some(claim) = claim {
        problem = problem.charging(&for_claim);
        if let Some(finder) = &KInduction::of(problem, claim, &ladder)? {
            info!("the claim is tried as an invariant");
            store.answers.retain(|request, _| request.unit != problem.entry());
            match by_parts(Search { problem, store: &mut store, backend, finder }) {
                Ok(proved) if proved.is_claim => return Ok(proved),
                Err(fault @ Failure::Fault(_)) => return Err(fault),
                _ => {}
            }
        }
    }

    info!("all loops are guessed in one system");
    let search = &mut Search { problem, store: &mut store, backend, finder: &ladder };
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

fn part_by_part(search: &mut Search) -> Result<Root, Failure> {
    let (cx, mut uses, mut bounds) = (search.problem.cx, Vec::new(), Vec::new());
    for domain in cx.domain()? {
        let (site, post) = cx.root_site(&domain)?;
        let attempt = &mut Attempt::plain();
        let (usage, pre) = Annotator::new(search, attempt, Cube::TRUE).use_at(&site, &post)?;
        uses.push(usage);
        bounds.push((domain, pre));
    }
    let bound = match bounds.as_slice() {
        [(_, first), rest @ ..] if rest.iter().all(|(_, pre)| pre == first) => first.clone(),
        _ => bounds.iter().map(|(domain, pre)| pre.guarded(domain)).sum(),
    };
    Ok(Root { uses, bound })
}

fn whole_program(
    search: &mut Search,
    ladder: &Ladder,
    claim: Option<&Expr>,
) -> Result<Root, Failure> {
    let (cx, domains) = (search.problem.cx, search.problem.cx.domain()?.len());
    let inputs = search.problem.inputs();
    let (site, post) = cx.root_site(&Cube::TRUE)?;
    let request = Request { ticks: site.ticks, ..Request::value(site.unit, post) };
    let claim = claim.map(|claim| cx.convert().term(claim)).transpose()?;
    let id = ladder.climb(search, Goal::whole(&request, &inputs, claim.as_ref()))?;
    let usage = Use { parts: vec![(id, Poly::from(1).into())], frame: Term::ZERO };
    Ok(Root { uses: vec![usage; domains], bound: search.store.pre(id).clone() })
}

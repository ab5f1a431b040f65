//! Shows that a loop is worth infinitely much, by a potential that it can never work off.
//!
//! The fair walk has the potential `x`: it does not fall on average, and each unit by which it does
//! fall takes a round that is paid for. `docs/lower-bounds.md` has the rule.

use itertools::Itertools;
use meanwhile_checker::{Annotated, Convergence, Round};
use meanwhile_ir::Unit;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Term, Test};
use meanwhile_ir::transformer::Summary;
use tracing::debug;

use crate::failure::{Failure, optional};
use crate::search::Search;
use crate::simplify;
use crate::store::{Request, SummaryId};
use crate::tuning::{ANY_POSITIVE, MAX_COUNTERS, ratio};
use crate::variants::counters::{Counters, positive_part};
use crate::variants::rounds::{pass, show};

/// A lower summary whose pre grows without limit in the ghost `$any`, if the loop has one.
pub(super) fn find(search: &mut Search, request: &Request) -> Result<Option<SummaryId>, Failure> {
    let (problem, cx) = (search.problem, search.problem.cx);
    let (Unit::Loop(head), Some(start)) =
        (request.unit, problem.at_start(request.unit, &request.given))
    else {
        return Ok(None);
    };
    let Counters { inside, all, .. } = Counters::of(search, request.unit)?;
    let changed = problem.liveness.at(head).intersection(&cx.units[request.unit].writes);
    let heights =
        all.into_iter().chain(changed.map(|var| Poly::var(*var)).take(MAX_COUNTERS)).unique();
    let summary = request.clone().with_pre(Term::ZERO);
    for height in [Term::from(1)].into_iter().chain(heights.map(|e| positive_part(&e))) {
        let potential = simplify::tidy(&inside.times(&height, cx.budget)?, &start, cx.budget)?;
        let Some(region) = optional(where_it_rises(search, &summary, &potential, &start))? else {
            continue;
        };
        let potential = potential.guarded(&region);
        if !potential.is_zero()
            && let Some(annotated) = diverging(search, &summary, potential)?
        {
            debug!("{} is worth infinitely much", problem.label(request.unit));
            return Ok(Some(search.store.add(annotated)));
        }
    }
    Ok(None)
}

/// What the unmodified variables must satisfy if the potential is not to drift downwards, such as
/// `p >= 1/2` for a walk that goes up with probability `p`.
fn where_it_rises(
    search: &mut Search,
    summary: &Summary,
    potential: &Term,
    start: &Cube,
) -> Result<Cube, Failure> {
    let cx = search.problem.cx;
    let drift = pass(search, &Round::drift(summary, potential).pass)?.0 - potential;
    let changes = |var| cx.units[summary.unit].writes.contains(&var);
    let cells = simplify::cells(&drift, start, cx.budget)?.into_iter();
    let fixed = cells.map(|(_, poly)| poly).filter(|poly| !poly.reads(&changes));
    let atoms: Vec<Atom> = fixed.filter_map(|poly| Test::non_negative(&poly).atom()).collect();
    Ok(Cube::of(atoms).unwrap_or_default())
}

fn diverging(
    search: &mut Search,
    summary: &Summary,
    potential: Term,
) -> Result<Option<Annotated>, Failure> {
    let (cx, rate) = (search.problem.cx, ratio(ANY_POSITIVE));
    let Some(annotations) = show(search, &Round::drift(summary, &potential))? else {
        return Ok(None);
    };
    let Some(payment) = show(search, &Round::payment(&cx, summary, &potential, &rate)?)? else {
        return Ok(None);
    };
    let positive: Term = cx.convert().non_negative(&-&potential)?.negated().bracket();
    let pre = positive.times(&positive_part(&Poly::var(cx.task.program.ghosts.any)), cx.budget)?;
    let convergence = Convergence::Divergence { potential, rate, annotations };
    Ok(Some(Annotated {
        convergence,
        ..Annotated::new(Summary { pre, ..summary.clone() }, payment)
    }))
}

//! Finds what makes inductive lower summaries true: a floor under each post that may be negative,
//! and a reason why what each counts on after many rounds dwindles.
//!
//! The reasons are tried from the cheapest on: a variant; for a bounded pre, that the loop is surely
//! left; and a witness, which takes a search for an upper bound.

use meanwhile_checker::{Annotated, Convergence, Round, confinement};
use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Post, Purpose};
use meanwhile_ir::{Direction, Stop, Unit};
use tracing::{debug, debug_span};

use crate::failure::{Failure, optional};
use crate::ladder::{Goal, Ladder};
use crate::prove::holds;
use crate::search::{Ambition, Search};
use crate::simplify::{is_non_negative, tidy};
use crate::store::{Request, SummaryId};
use crate::tuning::{ANY_POSITIVE, OVERSHOOT, WORK_TO_CONVERGE, ratio};
use crate::variants::counters::Counters;
use crate::variants::rounds::{pass, show};
use crate::variants::{has_variant, is_finite};

/// Completes summaries that were solved together, and says whether it could.
pub(super) fn justify(
    search: &mut Search,
    ladder: &Ladder,
    members: &[SummaryId],
) -> Result<bool, Failure> {
    let budget = &search.problem.cx.budget.portion(WORK_TO_CONVERGE * members.len() as u64);
    let search = &mut search.charging(budget);
    let mut lower = members.to_vec();
    lower.retain(|id| search.store[*id].summary.direction == Direction::Lower);
    for &id in &lower {
        if !has_non_negative_post(search, id)? && !is_finite(search, search.store[id].summary.unit)?
        {
            search.store[id].floor = Some(floor(search, ladder, id)?);
        }
    }
    for &id in &lower {
        if !converges(search, ladder, id)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn has_non_negative_post(search: &mut Search, id: SummaryId) -> Result<bool, Failure> {
    let mut obligations = search.problem.cx.induction(&search.store[id].summary, &Term::ZERO)?;
    obligations.retain(|obligation| obligation.purpose == Purpose::Post);
    holds(search, &obligations)
}

/// An upper summary for the negative part of a lower summary's post.
fn floor(search: &mut Search, ladder: &Ladder, id: SummaryId) -> Result<SummaryId, Failure> {
    let _span = debug_span!("floor").entered();
    let (cx, summary) = (search.problem.cx, search.store[id].summary.clone());
    let exits = cx.exits(summary.unit, &summary.given);
    let [at_break, at_return] = [0, 1].map(|way| match &exits[way] {
        Some(exit) => {
            tidy(&cx.convert().max(&-summary.post.terms()[way], &Term::ZERO)?, exit, cx.budget)
        }
        None => Ok(Term::ZERO),
    });
    let post = Post { at_break: at_break?, at_return: at_return? };
    let request =
        Request { given: summary.given, ..Request::value(Direction::Upper, summary.unit, post) };
    if let Some(Ok(known)) = search.store.answers.get(&request) {
        return Ok(*known);
    }
    roughly(search, ladder, |search, _| search.summary(request, &Cube::TRUE))
}

/// Runs a search in which any bound will do. A later request must not take those for the best.
fn roughly<T>(
    search: &mut Search,
    like: &Ladder,
    run: impl FnOnce(&mut Search, &Ladder) -> T,
) -> T {
    let finder = &Ladder { ambition: Ambition::Safest, improving: like.improving.clone() };
    let (answers, budget) = (search.store.answers.clone(), search.problem.cx.budget);
    let found = run(&mut Search { finder, ..search.charging(budget) }, finder);
    search.store.answers = answers;
    found
}

fn converges(search: &mut Search, ladder: &Ladder, id: SummaryId) -> Result<bool, Failure> {
    if matches!(search.store[id].convergence, Convergence::Witness(_)) {
        return Ok(true);
    }
    let unit = search.store[id].summary.unit;
    let owner = Unit::Procedure(search.problem.cx.units[unit].owner);
    let is_circular = search.problem.is_recursive(owner) && search.store.used_by(id).contains(&id);
    if !is_circular || has_variant(search, owner)? {
        if unit == owner || has_variant(search, unit)? {
            return Ok(true);
        }
        for reason in [confined, recurrence] {
            if let Some(reason) = reason(search, id)? {
                search.store[id].convergence = reason;
                return Ok(true);
            }
        }
    }

    let _span = debug_span!("witness").entered();
    let request = Request::witness(id, &search.store[id].summary);
    let climb = |search: &mut Search, ladder: &Ladder| {
        ladder.climb(search, Goal::new(&request, &Cube::TRUE))
    };
    let Some(witness) = optional(roughly(search, ladder, climb))? else { return Ok(false) };
    // In a recursion, the witnesses of all summaries in the circle were solved together.
    for witness in search.store.used_by(witness).into_iter().chain([witness]) {
        if let Some(&lower) = search.store.witnessed.get(&witness) {
            search.store[lower].convergence = Convergence::Witness(witness);
        }
    }
    Ok(true)
}

/// The proof that a loop whose pre takes finitely many values is surely left, if a counter gives one.
fn confined(search: &mut Search, id: SummaryId) -> Result<Option<Convergence>, Failure> {
    let (cx, summary) = (search.problem.cx, search.store[id].summary.clone());
    let start = search.problem.at_start(summary.unit, &summary.given).unwrap_or_default();
    let free = confinement::free(&start, &cx.units[summary.unit].writes);
    let is_bounded =
        |term: &Term| term.pieces().all(|(_, poly)| !poly.reads(&|var| free.contains(&var)));
    if !is_bounded(&search.store.toll(id)) {
        return Ok(None);
    }
    let counters = Counters::of(search, summary.unit)?.all.into_iter().map(Term::from);
    for height in counters.filter(is_bounded).chain([Term::ZERO]) {
        let round = Round::some_progress(&cx, &summary, &height)?;
        if let Some((body, annotations)) = optional(pass(search, &round.pass))?
            && is_bounded(&body)
            && holds(search, &round.obligations(&cx, &body)?)?
        {
            debug!("{} is confined, and surely left", search.problem.label(summary.unit));
            return Ok(Some(Convergence::Confinement { height, annotations }));
        }
    }
    Ok(None)
}

/// The proof that a loop with a bounded pre is surely left, if one of its counters gives one.
fn recurrence(search: &mut Search, id: SummaryId) -> Result<Option<Convergence>, Failure> {
    let (cx, summary) = (search.problem.cx, search.store[id].summary.clone());
    let Some(ceiling) = ceiling(search, id)? else { return Ok(None) };
    let Counters { inside, all, of_guard } = Counters::of(search, summary.unit)?;
    let raised = |e: &Poly| inside.times(&e.plus(OVERSHOOT).into(), cx.budget);
    // With the height 0, the loop has a fair chance to be left in every round.
    for height in all[..of_guard].iter().map(raised).chain([Ok(Term::ZERO)]) {
        let (height, chance) = (height?, ratio(ANY_POSITIVE));
        let request = Request {
            given: summary.given.clone(),
            ..Request::value(Direction::Upper, summary.unit, Post::default())
        };
        let upper = request.with_pre(height.clone());
        let Some((body, guesses)) = optional(pass(search, &upper))? else { continue };
        if holds(search, &cx.induction(&upper, &body)?)?
            && let Some(annotations) =
                show(search, &Round::progress(&cx, &summary, &height, &chance)?)?
        {
            debug!("{} is surely left", search.problem.label(summary.unit));
            let supermartingale = search.store.add(Annotated::new(upper, guesses));
            return Ok(Some(Convergence::Recurrence {
                supermartingale,
                chance,
                ceiling,
                annotations,
            }));
        }
    }
    Ok(None)
}

/// A term that the loop does not change and that is at least the summary's error, if the error only
/// depends on the loop's variables through its brackets.
fn ceiling(search: &Search, id: SummaryId) -> Result<Option<Term>, Stop> {
    let (problem, summary) = (search.problem, &search.store[id].summary);
    let changes = |var| problem.cx.units[summary.unit].writes.contains(&var);
    let start = problem.at_start(summary.unit, &summary.given).unwrap_or_default();
    let mut ceiling = Term::ZERO;
    for (cube, poly) in search.store.toll(id).pieces() {
        if poly.reads(&changes) {
            return Ok(None);
        }
        let piece = Term::piece(cube.without(&changes), poly.clone());
        ceiling = ceiling
            + match is_non_negative(&piece, &start, problem.cx.budget)? {
                true => piece,
                false => problem.cx.convert().max(&piece, &Term::ZERO)?,
            };
    }
    Ok(Some(ceiling))
}

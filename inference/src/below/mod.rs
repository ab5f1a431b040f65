//! The search for a lower bound.
//!
//! Most upper summaries hold with equality, so a lower summary is first sought as the `mirror` image
//! of the upper one, and only then on a ladder of its own. Either way, being inductive is not
//! enough: `convergence` finds the variant or the witness that makes it a lower bound. Where there
//! is no upper summary, the loop may be worth infinitely much, which `divergence` shows. Under
//! demonic choice, `demons` offers strategies, and the best bound under any of them is kept.

mod convergence;
mod demons;
mod divergence;
mod mirror;

use meanwhile_checker::{Derivation, Strategy};
use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::{Direction, Rational, Stop};
use tracing::debug;

use crate::attempt::{Attempt, Guess};
use crate::backend::Backend;
use crate::certify::Draft;
use crate::failure::{Failure, optional};
use crate::guide::instantiate;
use crate::ladder::{Goal, Ladder};
use crate::problem::Problem;
use crate::prove::holds;
use crate::root::part_by_part;
use crate::samples;
use crate::search::{Ambition, Finder, Search};
use crate::simplify::is_non_negative_at;
use crate::store::{Request, Store, SummaryId};

/// What the other side has found, if anything.
#[derive(Clone, Copy, Default)]
pub(crate) struct Opposite<'a> {
    /// Its derivation, which shows what the demon should do.
    pub(crate) derivation: Option<&'a Derivation>,
    /// Its bound, which no lower one can beat.
    pub(crate) bound: Option<&'a Term>,
}

/// An argument for a lower bound, under the best of some strategies for the demon.
pub(crate) fn search(
    problem: Problem,
    ladder: &Ladder,
    store: &mut Store,
    backend: &mut Backend,
    opposite: Opposite,
) -> Result<Draft, Failure> {
    let mut best: Option<Result<Draft, Failure>> = None;
    for strategy in demons::strategies(problem, opposite.derivation)? {
        let found = under(problem, &strategy, ladder, store, backend);
        best = Some(match (best, found) {
            (_, Err(failure)) if !failure.is_local() => return Err(failure),
            (Some(Ok(old)), Ok(new)) if !exceeds(problem, &new.bound, &old.bound)? => Ok(old),
            (Some(Ok(old)), Err(_)) => Ok(old),
            (_, found) => found,
        });
        if let (Some(Ok(draft)), Some(most)) = (&best, opposite.bound)
            && !exceeds(problem, most, &draft.bound)?
        {
            break;
        }
    }
    best.expect("there is always a strategy, if only the empty one")
}

/// An argument for a lower bound when the demon follows the strategy, and whatever it does where
/// that is silent.
pub(crate) fn under(
    problem: Problem,
    strategy: &Strategy,
    ladder: &Ladder,
    store: &mut Store,
    backend: &mut Backend,
) -> Result<Draft, Failure> {
    // What is found under one strategy must not be taken for granted under another.
    let kept = (!strategy.is_empty()).then(|| {
        let kept = (
            store.answers.clone(),
            store.variants.clone(),
            std::mem::take(&mut store.without_variant),
        );
        store.answers.retain(|request, _| request.direction == Direction::Upper);
        kept
    });
    let search = &mut Search {
        problem: Problem { strategy, ..problem },
        store,
        backend,
        finder: &FromBelow(ladder),
    };
    let draft = part_by_part(search, Direction::Lower).map(|root| root.draft(search));
    if let Some(kept) = kept {
        (store.answers, store.variants, store.without_variant) = kept;
    }
    draft
}

/// Whether `a` is above `b` in sum over some inputs, with the ghost `$any` at 1.
fn exceeds(problem: Problem, a: &Term, b: &Term) -> Result<bool, Stop> {
    let cx = &problem.cx;
    let difference =
        (a.clone() - b).assign(cx.task.program.ghosts.any, &Poly::from(1), cx.budget)?;
    let samples = samples::of_all_sizes(&problem.inputs(), &difference.vars(), cx)?;
    Ok(samples.iter().map(|sample| sample.value(&difference)).sum::<Rational>().is_positive())
}

/// Finds lower summaries, and leaves the upper ones that they need to the ladder.
struct FromBelow<'a>(&'a Ladder);

impl Finder for FromBelow<'_> {
    fn find(
        &self,
        search: &mut Search,
        request: &Request,
        entry: &Cube,
    ) -> Result<SummaryId, Failure> {
        if request.direction == Direction::Upper {
            return self.0.find(search, request, entry);
        }
        let (problem, needs_template) =
            (search.problem, search.problem.needs_template(request.unit));
        if request.is_chance()
            && needs_template
            && let Some(id) = optional(self.certainty(search, request))?.flatten()
        {
            return Ok(id);
        }
        let exits = problem.cx.exits(request.unit, &request.given);
        let upper = match needs_template {
            // A plain procedure takes no guess, so its upper summary is only worth having if it is there.
            false => {
                search.store.answers.get(&request.opposite()).and_then(|known| known.clone().ok())
            }
            true if !is_non_negative_at(
                &request.post,
                exits.each_ref().map(Option::as_ref),
                problem.cx.budget,
            )? =>
            {
                None
            }
            true => match optional(search.summary(request.opposite(), entry))? {
                None if let Some(id) = optional(divergence::find(search, request))?.flatten() => {
                    return Ok(id);
                }
                upper => upper,
            },
        };
        if let Some(upper) = upper
            && let Some(id) = optional(mirror::of(search, upper, request, entry))?.flatten()
        {
            return Ok(id);
        }
        let goal = Goal::below(request, entry, upper.map(|id| search.store.pre(id).clone()));
        match upper.filter(|_| needs_template) {
            // The answer will not be exact, and the user is waiting for the upper bound.
            Some(_) => self.0.climb(&mut search.charging(&self.0.improving), goal),
            None => self.0.climb(search, goal),
        }
    }

    fn ambition(&self) -> Ambition {
        Ambition::Tightest
    }

    fn justify(&self, search: &mut Search, members: &[SummaryId]) -> Result<bool, Failure> {
        Ok(optional(convergence::justify(search, self.0, members))? == Some(true))
    }
}

impl FromBelow<'_> {
    /// The summary which says that the unit ends with probability 1, if that can be shown.
    fn certainty(
        &self,
        search: &mut Search,
        request: &Request,
    ) -> Result<Option<SummaryId>, Failure> {
        let mut attempt =
            Attempt { direction: Direction::Lower, guess: Guess::Certainty, ..Attempt::plain() };
        let id = instantiate(search, &mut attempt, request.clone())?;
        let is_certain = attempt.system.unknowns.is_empty()
            && holds(search, &attempt.obligations)?
            && self.justify(search, &attempt.member_ids())?;
        debug!(
            "{} surely ends: {}",
            search.problem.label(request.unit),
            if is_certain { "yes" } else { "not shown" }
        );
        Ok(is_certain.then_some(id))
    }
}

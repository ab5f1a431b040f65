//! Finds one summary, by trying ever richer shapes of template.
//!
//! The first bound is seldom the best, so the climb goes on while some inequality has slack. A later
//! bound that is lower at some states and higher at others is sought again below the earlier one.

mod candidate;
mod draft;
mod goal;
mod objective;
mod policies;
mod pool;
mod profile;
mod schedule;

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Names, Rational, Term, Test};
use meanwhile_ir::{Budget, Direction, Stop};
use tracing::{debug, debug_span, info, info_span};

use crate::attempt::Attempt;
use crate::brevity::has_long_coefficient;
use crate::failure::{Failure, optional};
use crate::families::{self, Coefficients, Fit, Partition, Shape};
use crate::search::{Ambition, Finder, Search};
use crate::store::{Request, SummaryId};
use crate::tuning::{
    GAIN_ON_SMALL_INPUTS, PRICE_OF_BREVITY, RIVAL_GAIN, WORK_FOR_POLICIES, WORK_TO_FIND,
    WORK_TO_IMPROVE, ratio,
};
use candidate::Candidate;
use draft::draft;
pub(crate) use goal::Goal;
use objective::{Aim, optimise};
use pool::Pool;

/// Finds summaries with templates.
pub(crate) struct Ladder {
    pub(crate) ambition: Ambition,
    /// What may be spent on making bounds in hand tighter.
    pub(crate) improving: Budget,
}

impl Finder for Ladder {
    fn find(
        &self,
        search: &mut Search,
        request: &Request,
        entry: &Cube,
    ) -> Result<SummaryId, Failure> {
        self.climb(search, Goal::new(request, entry))
    }

    fn ambition(&self) -> Ambition {
        self.ambition
    }
}

impl Ladder {
    /// Tries the shapes that suit the goal, and returns the best summary among them.
    pub(crate) fn climb(&self, search: &mut Search, mut goal: Goal) -> Result<SummaryId, Failure> {
        let (problem, &Request { direction, unit, .. }) = (search.problem, goal.request);
        let _span =
            info_span!("summary", side = %direction.name(), of = %problem.label(unit)).entered();
        let first = draft(search, &goal, families::first_shape())?;
        if first.system.unknowns.is_empty() && goal.claim.is_none() {
            return match is_sound(search, direction, &first.member_ids())? {
                true => Ok(first.wanted()),
                false => Err(Failure::Misfit(
                    "its lower bound has no reason to converge",
                    problem.cx.span(unit),
                )),
            };
        }
        let profile = profile::learn(search, &mut goal, &first)?;
        let pool = Pool::new(&first);
        let first = (goal.refinements == first.refinements).then_some(first);
        let first_will_do = goal.any_will_do || self.ambition == Ambition::Safest;
        let mut shapes = schedule::from_the_side(
            direction,
            &profile,
            goal.ceiling.as_ref(),
            !problem.strategy.is_empty(),
        );
        if goal.request.witness_of.is_some() {
            // A witness may be as loose as it likes, so the large systems of exact fits come last.
            // It is the toll times a number of rounds, which is seldom more than quadratic.
            shapes.retain(|shape| shape.degree <= profile.degree + 2);
            shapes
                .sort_by_key(|shape| shape.fit == Fit::Exact && shape.family.function().is_some());
        }
        let mut climb = Climb {
            goal,
            pool,
            best: None,
            rival: None,
            first,
            tried: Vec::new(),
            seen: BTreeSet::new(),
            obstacle: None,
            undecided_before: search.backend.stats.undecided,
        };

        // A power that is only a bound is long, and worth that for a probability.
        let may_dwindle =
            direction == Direction::Lower || climb.goal.request.is_probability(problem);
        let mut has_policies =
            profile.has_demon_template && direction == Direction::Upper && !first_will_do;
        for shape in shapes {
            // Policies are tried once the first shape has failed to be tight.
            if !climb.tried.is_empty()
                && std::mem::take(&mut has_policies)
                && !climb.best.as_ref().is_some_and(|best| best.tight && !profile.has_params)
            {
                let _span = debug_span!("policies").entered();
                let budget = self.improving.portion(WORK_FOR_POLICIES);
                let found = policies::best(&mut search.charging(&budget), &climb.goal, &profile);
                if let Some(found) = optional(found)?.flatten() {
                    climb.best = Some(Candidate { tight: true, ..found });
                    break;
                }
            }
            let is_over = first_will_do || search.backend.timed_out;
            let budget = match &climb.best {
                None => problem.cx.budget.portion(WORK_TO_FIND),
                Some(best) if is_over || !best.may_yield_to(shape) => continue,
                Some(best)
                    if direction == Direction::Upper && search.store.pre(best.id).is_zero() =>
                {
                    break;
                }
                Some(_) if shape.is_rounded() && !may_dwindle => continue,
                Some(_) => self.improving.portion(WORK_TO_IMPROVE),
            };
            let _span = debug_span!("template", shape = %shape).entered();
            let outcome = climb.try_shape(search, shape, &budget);
            climb.survive(search, outcome)?;
        }
        if !first_will_do && !search.backend.timed_out && direction == Direction::Upper {
            let outcome =
                climb.favour_small_inputs(search, &self.improving.portion(WORK_TO_IMPROVE));
            climb.survive(search, outcome)?;
        }
        if !first_will_do && !search.backend.timed_out {
            let outcome = climb.shorten(search, &self.improving.portion(WORK_TO_IMPROVE));
            climb.survive(search, outcome)?;
        }
        climb.finish(search)
    }
}

/// The state of one climb.
struct Climb<'r> {
    goal: Goal<'r>,
    pool: Pool,
    best: Option<Candidate>,
    /// One that is far better at some states, and worse at others.
    rival: Option<Candidate>,
    /// The attempt that the profile was learnt from, until its shape comes up.
    first: Option<Attempt>,
    tried: Vec<Shape>,
    /// The obligations of the attempts so far, so that no system is solved twice.
    seen: BTreeSet<(Vec<Term>, bool, Fit)>,
    /// The first failure of a shape, other than that its constraints have no solution.
    obstacle: Option<Failure>,
    /// How many systems the solver had left undecided when the climb began.
    undecided_before: usize,
}

impl Climb<'_> {
    fn try_shape(
        &mut self,
        search: &mut Search,
        shape: Shape,
        budget: &Budget,
    ) -> Result<(), Failure> {
        budget.spend(1)?;
        budget.check_clock()?;
        if !shape.family.needs_rates() {
            if shape.is_unsigned() {
                self.pool.seek_variants(&mut search.charging(budget))?;
            }
            return self.try_template(search, shape, budget);
        }
        for (shape, rates) in
            self.pool.templates(&mut search.charging(budget), &self.goal, shape)?
        {
            self.goal.refinements.rates = rates;
            self.try_template(search, shape, budget)?;
        }
        Ok(())
    }

    fn try_template(
        &mut self,
        search: &mut Search,
        shape: Shape,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let attempt = match self.first.take_if(|first| first.shape == shape) {
            Some(first) => first,
            None => draft(search, &self.goal, shape)?,
        };
        self.tried.push(shape);
        let terms = attempt.obligations.iter().map(|each| each.term.clone()).collect_vec();
        if !self.seen.insert((terms, shape.coefficients == Coefficients::Bilinear, shape.fit)) {
            debug!("an earlier shape gave the same system");
            return Ok(());
        }
        self.solve_and_keep(search, attempt, budget)
    }

    /// Solves an attempt, and keeps its summary if it is an improvement.
    fn solve_and_keep(
        &mut self,
        search: &mut Search,
        attempt: Attempt,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let (shape, goal) = (attempt.shape, &self.goal);
        search.backend.announce(&format!("{}: {shape}", search.problem.label(goal.request.unit)));
        let Some(mut found) = optimise(search, goal, attempt, Aim::Overall, budget)? else {
            return Ok(());
        };
        if let Some(best) = &self.best
            && (shape.family.needs_rates() || best.shape.family.needs_rates())
            && goal.request.direction == Direction::Upper
            && (best.gain_over(&found).is_positive() || (shape.is_rounded() && !found.tight))
        {
            // A power that dwindles is seldom the lower at every state, and is no less welcome for it.
            if found.gain_over(best) > ratio(RIVAL_GAIN)
                && self.rival.as_ref().is_none_or(|rival| found.magnitude() < rival.magnitude())
            {
                debug!("its solution is kept as a rival: {}", text_of_pre(search, found.id));
                self.rival = Some(found);
            }
            return Ok(());
        }
        let can_be_held_down = shape.fit == Fit::Bound && shape.denominator_degree().is_none();
        if let Some(best) = self.best.as_ref().filter(|_| can_be_held_down)
            && best.gain_over(&found).is_positive()
            && found.clearly_gains_over(best)
        {
            let again = draft(search, goal, shape)?;
            match optimise(search, goal, again, Aim::Below(&best.values), budget)? {
                Some(below) if !found.grows_more_slowly_than(&below) => found = below,
                _ if found.grows_more_slowly_than(best) => {}
                _ => {
                    debug!("its solution is worse than the bound in hand somewhere");
                    return Ok(());
                }
            }
        }
        match &mut self.best {
            Some(best) if !found.improves_on(best) => {
                debug!("its solution does not improve on the bound in hand");
                best.tight |= found.tight && found.values == best.values;
            }
            _ if !is_sound(search, goal.request.direction, &found.members)? => {
                debug!("its solution has no reason to converge")
            }
            best => {
                debug!("its solution is kept: {}", text_of_pre(search, found.id));
                *best = Some(found);
            }
        }
        Ok(())
    }

    /// A linear bound that is best for large inputs may be poor for small ones. The lesser of two
    /// invariants is an invariant, so the line where the two cross is offered as a breakpoint.
    fn favour_small_inputs(&mut self, search: &mut Search, budget: &Budget) -> Result<(), Failure> {
        let is_linear = |shape: Shape| {
            (shape.degree, shape.coefficients) == (1, Coefficients::Numbers)
                && !shape.has_functions()
                && shape.partition < Partition::Values
        };
        let Some(best) = self.best.as_ref().filter(|best| !best.tight && is_linear(best.shape))
        else {
            return Ok(());
        };
        let _span = debug_span!("small inputs").entered();
        let shape = best.shape;
        budget.spend(1)?;
        let attempt = draft(search, &self.goal, shape)?;
        let near = optimise(search, &self.goal, attempt, Aim::SmallInputs, budget)?;
        let Some(near) = near.filter(|near| near.gain_over(best) >= ratio(GAIN_ON_SMALL_INPUTS))
        else {
            return Ok(());
        };
        let difference = search.store.pre(best.id).clone() - search.store.pre(near.id);
        let lines = difference.cases(budget)?.into_iter();
        let crossings = lines.filter_map(|(_, poly)| Test::non_negative(&poly).atom());
        let has_unit_slopes = |atom: &Atom| {
            atom.form().iter().all(|(monomial, c)| monomial.len() == 1 && c.abs().is_one())
        };
        self.goal.refinements.atoms.extend(crossings.filter(has_unit_slopes).take(2));
        let joined = draft(search, &self.goal, shape);
        optional(joined.and_then(|attempt| self.solve_and_keep(search, attempt, budget)))?;

        // Where the two cannot be joined, the one that loses much less at its worst is kept.
        let loses_more =
            |best: &Candidate| near.gain_over(best) > best.gain_over(&near) * Rational::from(2);
        if self.best.as_ref().is_some_and(loses_more) {
            self.best = Some(near);
        }
        Ok(())
    }

    /// Seeks the bound in hand again with short coefficients, if it has slack and long ones.
    fn shorten(&mut self, search: &mut Search, budget: &Budget) -> Result<(), Failure> {
        let is_long = |best: &&Candidate| {
            !best.tight
                && best.shape.denominator_degree().is_none()
                && has_long_coefficient(search.store.pre(best.id))
        };
        let Some(best) = self.best.as_ref().filter(is_long) else { return Ok(()) };
        let _span = debug_span!("short coefficients").entered();
        budget.spend(1)?;
        let most = best.values.iter().map(|value| value + value.abs() * ratio(PRICE_OF_BREVITY));
        self.goal.refinements.rates = best.rates.clone();
        let attempt = draft(search, &self.goal, best.shape)?;
        if let Some(short) =
            optimise(search, &self.goal, attempt, Aim::Brief(&most.collect_vec()), budget)?
            && is_sound(search, self.goal.request.direction, &short.members)?
        {
            self.best = Some(short);
        }
        Ok(())
    }

    /// Notes the failure of one shape, unless it ends the climb. With a bound in hand, running out
    /// of time only ends the improving.
    fn survive(
        &mut self,
        search: &mut Search,
        outcome: Result<(), Failure>,
    ) -> Result<(), Failure> {
        let Err(failure) = outcome else { return Ok(()) };
        debug!("{}", failure.reason());
        match failure {
            Failure::Stop(Stop::OutOfTime) if self.best.is_some() => {
                search.backend.timed_out = true
            }
            _ if failure.is_local() => _ = self.obstacle.get_or_insert(failure),
            _ => return Err(failure),
        }
        Ok(())
    }

    fn finish(self, search: &mut Search) -> Result<SummaryId, Failure> {
        match (self.best, self.obstacle) {
            (Some(best), _) => {
                let rival = self.rival.filter(|rival| rival.gain_over(&best) > ratio(RIVAL_GAIN));
                if let Some(rival) = rival {
                    search.store.rivals.insert(self.goal.request.clone(), rival.id);
                }
                info!("{} ({})", text_of_pre(search, best.id), best.shape);
                Ok(best.id)
            }
            (None, Some(failure)) if self.tried.is_empty() => Err(failure),
            (None, obstacle) => {
                let mut tried = schedule::in_words(
                    &self.tried,
                    search.backend.stats.undecided == self.undecided_before,
                );
                tried.extend(obstacle.map(|failure| format!("; for some, {}", failure.reason())));
                info!("{tried}");
                Err(Failure::Defeat(search.problem.defeat_of(self.goal.request.unit, tried)))
            }
        }
    }
}

/// Whether the members of an attempt hold, once they are inductive. Lower ones need more than that.
fn is_sound(
    search: &mut Search,
    direction: Direction,
    members: &[SummaryId],
) -> Result<bool, Failure> {
    let finder = search.finder;
    Ok(direction == Direction::Upper || finder.justify(search, members)?)
}

/// A summary's pre, for the log.
fn text_of_pre(search: &Search, id: SummaryId) -> String {
    Names::new(&search.problem.cx.task.program).term(search.store.pre(id))
}

//! Decides which summaries a call of a recursive procedure needs.
//!
//! A recursive procedure cannot have a summary for every post, since each call would ask for a new
//! one. So what follows a call is covered by a combination of a few posts. The constraints stay
//! linear as long as either the coefficient or the summary is known: coefficients are read off
//! wherever what follows has no unknowns, and summaries of a lower degree are solved first. What
//! is left is `f(f(x))` and the chance of terminating, which are bilinear.

mod basis;
mod call;
mod fit;

use itertools::Itertools;
use meanwhile_ir::algebra::{Poly, Term};
use meanwhile_ir::transformer::{Post, Site, Use};
use meanwhile_ir::{Direction, ProcedureId, Stop, Unit, Var};

use super::annotator::Annotator;
use super::framing::{entry_of, getting_through, split};
use super::instantiate::instantiate;
use super::uses::Premise;
use crate::failure::{Failure, optional};
use crate::families::Coefficients;
use crate::simplify;
use crate::store::{Request, SummaryId};
use crate::tuning::{MAX_BILINEAR_POSTS, MAX_JOINT_POSTS};
use call::Call;

impl Annotator<'_, '_, '_> {
    /// A use for a call of a recursive procedure, with `after` following it.
    pub(super) fn use_recursive(
        &mut self,
        site: &Site,
        callee: ProcedureId,
        after: &Term,
    ) -> Result<(Use, Premise), Failure> {
        let (call, direction) = (self.call(site, callee, after)?, self.direction);
        if call.rest.is_zero() && call.within.is_none() {
            return match direction {
                Direction::Upper => Ok((self.pass_by(site, call.unmodified)?, Premise::Holds)),
                Direction::Lower => self.pass_by_from_below(site, call.unmodified),
            };
        }

        let mut usage = Use::default();
        if site.ticks {
            let request = Request::cost(direction, site.unit);
            let cost = match call.within {
                Some(_) => instantiate(self.search, self.attempt, request),
                None => self.search.summary(request, &entry_of(site)),
            };
            let cost = if direction == Direction::Upper { Some(cost?) } else { optional(cost)? };
            usage.parts.extend(cost.map(|id| (id, 1.into())));
        }
        let premise = if call.rest.is_zero() {
            self.add_frame(&call, &mut usage)?
        } else if call.rest.has_unknowns() {
            self.add_guessed_parts(&call, &mut usage)?
        } else {
            match self.add_fitted_parts(&call, &mut usage) {
                Err(failure)
                    if failure.is_local()
                        && direction == Direction::Lower
                        && call.within.is_none()
                        && !after.has_unknowns() =>
                {
                    let post = Post { at_break: Term::ZERO, at_return: after.clone() };
                    let without_costs = Site { ticks: false, ..site.clone() };
                    usage.parts.extend(self.best_effort(&without_costs, &post)?.parts);
                    Premise::Holds
                }
                premise => premise?,
            }
        };
        if direction == Direction::Lower
            && self.carry_frame(site, &mut usage)? == Premise::ToBeSolved
        {
            return Ok((usage, Premise::ToBeSolved));
        }
        Ok((usage, premise))
    }

    fn call<'c>(
        &self,
        site: &'c Site<'c>,
        callee: ProcedureId,
        after: &Term,
    ) -> Result<Call<'c>, Stop> {
        let (problem, direction) = (self.search.problem, self.direction);
        // A witness brings its own parts for the recursion, and is a stranger to the rest of a call.
        let recurs = |request: &&Request| {
            matches!(request.unit, Unit::Procedure(id) if problem.calls.together(id, callee))
                && request.witness_of.is_none()
        };
        let within = self.attempt.members.iter().map(|(request, _)| request).find(recurs).cloned();
        let (unmodified, rest) =
            split(site, &Post { at_break: Term::ZERO, at_return: after.clone() });
        let (rest, after) = (rest.at_return, site.at_return.clone().unwrap_or_default());
        let known = within
            .as_ref()
            .filter(|_| rest.has_unknowns())
            .map_or(&rest, |within| &within.post.at_return);
        let is_signed = direction == Direction::Lower
            && !known.has_unknowns()
            && !simplify::is_non_negative(known, &after, problem.cx.budget)?;
        Ok(Call { site, callee, direction, is_signed, after, unmodified, rest, within })
    }

    /// Completes the use where nothing that follows depends on the call, which is itself part of
    /// the recursion. What follows is then a frame, unless the chance of terminating is what is
    /// being bounded: then that of this call has to count.
    fn add_frame(&mut self, call: &Call, usage: &mut Use) -> Result<Premise, Failure> {
        let (problem, one) = (self.search.problem, Term::from(Poly::from(1)));
        let frame = call.unmodified.guarded(&getting_through(call.site, problem.cx.budget)?);
        let bounds_termination =
            call.within.as_ref().is_some_and(|within| within.post.at_return == one);
        if bounds_termination && !frame.is_zero() {
            if !frame.has_unknowns() {
                usage.parts.push((self.summary_for(call, &one)?, frame));
                return Ok(Premise::Holds);
            }
            if let Some(coefficient) = self.bilinear_coefficient() {
                usage.parts.push((self.summary_for(call, &one)?, coefficient));
                return Ok(Premise::ToBeSolved);
            }
        }
        usage.frame = frame;
        Ok(Premise::Holds)
    }

    /// Completes the use where what depends on the call is known, by the closest cover.
    fn add_fitted_parts(&mut self, call: &Call, usage: &mut Use) -> Result<Premise, Failure> {
        let (mut posts, mut defeat) = (self.posts(call)?, None);
        'fit: loop {
            let Some(combination) = fit::fit(self.search, call, &posts)? else {
                let problem = "no combination of summaries covers what follows the call";
                return Err(defeat.unwrap_or(Failure::Misfit(problem, call.site.span)));
            };
            let mut parts = Vec::new();
            for (post, coefficient) in combination.parts {
                match self.summary_for(call, &post) {
                    Ok(id) => parts.push((id, coefficient)),
                    // A post whose summary is not found is given up, and the others have to do.
                    Err(failure @ Failure::Defeat(_)) => {
                        posts.retain(|other| *other != post);
                        defeat.get_or_insert(failure);
                        continue 'fit;
                    }
                    Err(failure) => return Err(failure),
                }
            }
            usage.parts.extend(parts);
            usage.frame = combination.frame;
            return Ok(if call.unmodified.has_unknowns() {
                Premise::ToBeSolved
            } else {
                Premise::Holds
            });
        }
    }

    /// Completes the use where what depends on the call has unknowns, with unknown coefficients.
    fn add_guessed_parts(&mut self, call: &Call, usage: &mut Use) -> Result<Premise, Failure> {
        let (names, budget) = (self.search.problem.names, self.search.problem.cx.budget);
        for (index, post) in self.posts(call)?.iter().enumerate() {
            if !call.must_join(post) {
                let Some(id) = optional(self.summary_for(call, post))? else { continue };
                let mut unknowns = self.attempt.unknowns(names, || "coefficient".into());
                usage.parts.push((id, call.cofactor(Some(post), &mut unknowns, budget)?));
                continue;
            }
            // A linear system cannot multiply two unknowns, so it tries the first post just once.
            self.attempt.could_be_bilinear = true;
            let unknown =
                (index < MAX_BILINEAR_POSTS).then(|| self.bilinear_coefficient()).flatten();
            if let Some(coefficient) = unknown.or((index == 0).then(|| Poly::from(1).into())) {
                usage.parts.push((self.summary_for(call, post)?, coefficient));
            }
        }
        let mut unknowns = self.attempt.unknowns(names, || "frame".into());
        usage.frame = call.unmodified.clone() + call.cofactor(None, &mut unknowns, budget)?;
        Ok(Premise::ToBeSolved)
    }

    /// An unknown coefficient for a summary that has unknowns itself, if the shape allows that.
    fn bilinear_coefficient(&mut self) -> Option<Term> {
        self.attempt.could_be_bilinear = true;
        (self.attempt.shape.coefficients == Coefficients::Bilinear).then(|| {
            let mut unknowns = self.attempt.unknowns(self.search.problem.names, || "call".into());
            unknowns.non_negative("coefficient").into()
        })
    }

    /// The posts to cover with. The one under way comes first, since it needs no new summary.
    fn posts(&self, call: &Call) -> Result<Vec<Term>, Stop> {
        let cx = self.search.problem.cx;
        let basis = basis::posts(&cx, call)?;
        let exit = cx.facts.exits[call.callee.0].clone().unwrap_or_default();
        let is_usable = |request: &&Request| {
            let post = &request.post.at_return;
            let reads_locals = post.reads(&|var| var != Var::RESULT && !cx.is_shared(var));
            matches!(request.unit, Unit::Procedure(_))
                && !request.ticks
                && (request.unit == call.site.unit || !reads_locals)
                && !post.has_unknowns()
                && request.witness_of.is_none()
                && (call.is_signed || simplify::is_non_negative(post, &exit, cx.budget) == Ok(true))
        };
        let mut members = self.attempt.members.iter().map(|(request, _)| request);
        let under_way = call.within.as_ref().and_then(|_| members.find(is_usable));
        let under_way = under_way.map(|request| request.post.at_return.clone());
        Ok(under_way.into_iter().chain(basis).unique().collect())
    }

    /// The callee's summary for one post, without its costs.
    fn summary_for(&mut self, call: &Call, post: &Term) -> Result<SummaryId, Failure> {
        let unit = call.site.unit;
        let request = Request::value(
            call.direction,
            unit,
            Post { at_break: Term::ZERO, at_return: post.clone() },
        );
        if !call.must_join(post) {
            return self.search.summary(request, &entry_of(call.site));
        }
        let others = self
            .attempt
            .members
            .iter()
            .filter(|(other, _)| other.unit == unit && *other != request);
        if others.count() >= MAX_JOINT_POSTS {
            return Err(Stop::TooLarge.into());
        }
        instantiate(self.search, self.attempt, request)
    }
}

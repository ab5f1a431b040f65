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
use meanwhile_ir::{ProcedureId, Stop, Unit, Var};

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
        let calls = self.search.problem.calls;
        let recurs = |request: &&Request| matches!(request.unit, Unit::Procedure(id) if calls.together(id, callee));
        let within = self.attempt.members.iter().map(|(request, _)| request).find(recurs).cloned();
        let (unmodified, rest) =
            split(site, &Post { at_break: Term::ZERO, at_return: after.clone() });
        let after = site.at_return.clone().unwrap_or_default();
        let call = Call { site, callee, after, unmodified, rest: rest.at_return, within };
        if call.rest.is_zero() && call.within.is_none() {
            return Ok((self.pass_by(site, call.unmodified)?, Premise::Holds));
        }

        let mut usage = Use::default();
        if site.ticks {
            let id = match call.within {
                Some(_) => instantiate(self.search, self.attempt, Request::cost(site.unit))?,
                None => self.search.summary(Request::cost(site.unit), &entry_of(site))?,
            };
            usage.parts.push((id, Poly::from(1).into()));
        }
        let premise = if call.rest.is_zero() {
            self.add_frame(&call, &mut usage)?
        } else if call.rest.has_unknowns() {
            self.add_guessed_parts(&call, &mut usage)?
        } else {
            self.add_fitted_parts(&call, &mut usage)?
        };
        Ok((usage, premise))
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
                && simplify::is_non_negative(post, &exit, cx.budget) == Ok(true)
        };
        let mut members = self.attempt.members.iter().map(|(request, _)| request);
        let under_way = call.within.as_ref().and_then(|_| members.find(is_usable));
        let under_way = under_way.map(|request| request.post.at_return.clone());
        Ok(under_way.into_iter().chain(basis).unique().collect())
    }

    /// The callee's summary for one post, without its costs.
    fn summary_for(&mut self, call: &Call, post: &Term) -> Result<SummaryId, Failure> {
        let unit = call.site.unit;
        let request = Request::value(unit, Post { at_break: Term::ZERO, at_return: post.clone() });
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

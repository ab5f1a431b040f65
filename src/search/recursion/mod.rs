//! Calls of recursive procedures.
//!
//! A recursive procedure cannot have a summary for every post, since each call would ask for a new
//! one. So what follows a call is covered by a combination of a few posts. The constraints stay
//! linear as long as either the coefficient or the summary is known: coefficients are read off
//! wherever what follows has no unknowns, and summaries of a lower degree are solved first. What
//! is left is `f(f(x))` and the chance of terminating, which are bilinear.

mod basis;
mod fit;
mod graph;

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Obstacle, Post, Site, Summary, Use};
use meanwhile_ir::{ProcedureId, StmtKind, Stop, Unit, Var};

use super::framing::{entry_of, getting_through, split};
use super::{Annotator, Attempt, Failure, Request, Search, optional, tidy};
use basis::degree_in;
pub(super) use graph::CallGraph;

/// One attempt guesses at most this many summaries of one procedure.
const MAX_OPEN_POSTS: usize = 30;

/// A call, and what follows it.
struct Call<'c> {
    site: &'c Site<'c>,
    /// What holds when it returns.
    after: &'c Cube,
    /// The part of what follows that the call leaves unchanged.
    steady: Term,
    /// The other part.
    rest: Term,
    /// The summary under way, if the call is part of its recursion.
    within: Option<Request>,
}

impl Search<'_> {
    /// Lets a summary that counts costs leave a potential behind, which pays for later calls: a
    /// multiple of each variable that the procedure changes and that steers it.
    pub(super) fn add_potential(
        &mut self,
        summary: &mut Summary,
        attempt: &mut Attempt,
    ) -> Result<(), Stop> {
        let (frame, Unit::Procedure(id), true) = (self.frame, summary.unit, summary.ticks) else {
            return Ok(());
        };
        let (Some(exit), effects) = (&frame.facts.exits[id.0], &frame.units[summary.unit]) else {
            return Ok(());
        };
        let mut vars = self
            .liveness
            .at(effects.body.start)
            .iter()
            .copied()
            .filter(|v| frame.is_shared(*v) && effects.writes.contains(v))
            .collect_vec();
        let mut feeds_back = false;
        effects.body.each_stmt(&mut |stmt| {
            if let StmtKind::Call { target: Some(target), callee, .. } = &stmt.kind {
                feeds_back |=
                    self.calls.together(*callee, id) && self.liveness.at(stmt.end).contains(target);
            }
        });
        let request = Request {
            unit: summary.unit,
            ticks: true,
            given: summary.given.clone(),
            post: summary.post.clone(),
        };
        let steering = &self.outline(&request)?.steering;
        vars.retain(|var| steering.contains(var));
        let local = |var: &Var| {
            !frame.is_shared(*var) && !frame.task.program.procedure(id).parameters.contains(var)
        };
        vars.extend(
            (feeds_back && steering.iter().any(|var| local(var) || effects.writes.contains(var)))
                .then_some(Var::RESULT),
        );
        for norm in vars.into_iter().take(3).flat_map(|var| basis::norms(var, exit)) {
            let weight = attempt
                .unknowns(self.names.as_ref(), || self.label(summary.unit))
                .non_negative("potential");
            summary.post.at_return = std::mem::take(&mut summary.post.at_return)
                + norm.times(&weight.into(), frame.budget)?;
        }
        Ok(())
    }
}

impl Annotator<'_, '_> {
    /// A use for a call of a recursive procedure, and whether it is known to meet its premise.
    pub(super) fn use_recursive(
        &mut self,
        site: &Site,
        callee: ProcedureId,
        after: &Term,
    ) -> Result<(Use, bool), Failure> {
        let (frame, one) = (self.search.frame, Term::from(Poly::from(1)));
        let within = self.attempt.open.iter().map(|(request, _)| request).find(|request| {
            matches!(request.unit, Unit::Procedure(id) if self.search.calls.together(id, callee))
        });
        let (steady, rest) = split(site, &Post { at_break: Term::ZERO, at_return: after.clone() });
        let context = site.at_return.clone().unwrap_or_default();
        let call =
            Call { site, after: &context, steady, rest: rest.at_return, within: within.cloned() };
        if call.rest.is_zero() && call.within.is_none() {
            return Ok((self.pass_by(site, call.steady)?, true));
        }
        let mut usage = Use::default();
        if site.ticks {
            let request =
                Request { unit: site.unit, ticks: true, given: Cube::TRUE, post: Post::default() };
            let number = match call.within {
                Some(_) => self.search.open(self.attempt, request)?,
                None => self.search.closed(request, &entry_of(site))?,
            };
            usage.parts.push((number, one.clone()));
        }
        if call.rest.is_zero() {
            let steady = call.steady.guarded(&getting_through(site, frame.budget)?);
            if call.within.as_ref().is_none_or(|within| within.post.at_return != one)
                || steady.is_zero()
            {
                return Ok((Use { frame: steady, ..usage }, true));
            }
            // The chance of terminating is wanted, and so that of this call counts.
            let Some(chance) = self.coefficient_for_chance(&steady) else {
                return Ok((Use { frame: steady, ..usage }, true));
            };
            usage.parts.push((self.summary_for(&call, &one)?, chance));
            return Ok((usage, !steady.has_unknowns()));
        }
        let whole = call.steady.clone() + call.rest.clone();
        let mut posts =
            basis::posts(&frame, site, callee, &whole, &call.rest, call.within.is_some())?;
        let open = self.attempt.open.iter().map(|(request, _)| request).filter(|request| {
            !request.ticks
                && call.within.is_some()
                && (request.unit == site.unit
                    || !request
                        .post
                        .at_return
                        .reads(&|var| var != Var::RESULT && !frame.is_shared(var)))
        });
        let open = open
            .filter(|request| matches!(request.unit, Unit::Procedure(_)))
            .map(|request| request.post.at_return.clone());
        let usable = |post: &Term| {
            let exit = frame.facts.exits[callee.0].clone().unwrap_or_default();
            !post.has_unknowns() && tidy::is_non_negative(post, &exit, frame.budget) == Ok(true)
        };
        posts = open.filter(usable).take(1).chain(posts).unique().collect();
        if call.rest.has_unknowns() {
            usage.frame = self.guess_coefficients(&call, &posts, &mut usage.parts)?;
            return Ok((usage, false));
        }
        // A post whose summary is not found is given up, and the others have to do.
        let mut defeat = None;
        'fit: loop {
            let Some((parts, frame)) = self.fit(&call, &posts)? else {
                return Err(defeat.unwrap_or(
                    Obstacle::IllFormed(
                        "no combination of summaries covers what follows the call",
                        site.span,
                    )
                    .into(),
                ));
            };
            let mut numbered = Vec::new();
            for (post, coefficient) in parts {
                match self.summary_for(&call, &post) {
                    Ok(number) => numbered.push((number, coefficient)),
                    Err(failure @ Failure::Defeat(_)) if posts.contains(&post) => {
                        posts.retain(|other| *other != post);
                        defeat = defeat.or(Some(failure));
                        continue 'fit;
                    }
                    Err(failure) => return Err(failure),
                }
            }
            usage.parts.extend(numbered);
            return Ok((Use { frame, ..usage }, !call.steady.has_unknowns()));
        }
    }

    /// What the chance that a call terminates is multiplied by, unless that would be bilinear on a
    /// rung that is not.
    fn coefficient_for_chance(&mut self, steady: &Term) -> Option<Term> {
        if !steady.has_unknowns() {
            return Some(steady.clone());
        }
        self.attempt.guessed = true;
        let mut unknowns = self
            .attempt
            .rung
            .bilinear
            .then(|| self.attempt.unknowns(self.search.names.as_ref(), || "call".into()))?;
        Some(unknowns.non_negative("coefficient").into())
    }

    /// Whether the summary for a post has to be guessed in the attempt under way.
    fn is_joint(call: &Call, post: &Term) -> bool {
        let degree = |post: &Term| degree_in(post, &|var| call.site.changes(var));
        call.within
            .as_ref()
            .is_some_and(|within| !within.ticks && degree(post) >= degree(&within.post.at_return))
    }

    fn summary_for(&mut self, call: &Call, post: &Term) -> Result<usize, Failure> {
        let request = Request {
            unit: call.site.unit,
            ticks: false,
            given: Cube::TRUE,
            post: Post { at_break: Term::ZERO, at_return: post.clone() },
        };
        if !Self::is_joint(call, post) {
            return self.search.closed(request, &entry_of(call.site));
        }
        if self
            .attempt
            .open
            .iter()
            .filter(|(other, _)| other.unit == request.unit && *other != request)
            .count()
            >= MAX_OPEN_POSTS
        {
            return Err(Stop::TooLarge.into());
        }
        self.search.open(self.attempt, request)
    }

    /// Where what follows has unknowns, so do the coefficients. Returns the frame.
    fn guess_coefficients(
        &mut self,
        call: &Call,
        posts: &[Term],
        parts: &mut Vec<(usize, Term)>,
    ) -> Result<Term, Failure> {
        let budget = self.search.frame.budget;
        for (index, post) in posts.iter().enumerate() {
            if !Self::is_joint(call, post) {
                let Some(number) = optional(self.summary_for(call, post))? else { continue };
                let mut unknowns =
                    self.attempt.unknowns(self.search.names.as_ref(), || "coefficient".into());
                parts.push((number, call.cofactor(Some(post), &mut unknowns, budget)?));
                continue;
            }
            self.attempt.guessed = true;
            let coefficient = match self.attempt.rung.bilinear {
                true if index < 3 => self
                    .attempt
                    .unknowns(self.search.names.as_ref(), || "call".into())
                    .non_negative("coefficient"),
                false if index == 0 => Poly::from(1),
                _ => continue,
            };
            parts.push((self.summary_for(call, post)?, coefficient.into()));
        }
        let mut unknowns = self.attempt.unknowns(self.search.names.as_ref(), || "frame".into());
        Ok(call.steady.clone() + call.cofactor(None, &mut unknowns, budget)?)
    }
}

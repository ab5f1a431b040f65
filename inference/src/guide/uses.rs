//! Decides which summaries a loop, or a procedure that is not recursive, needs at one site.
//!
//! The part of the post that the unit leaves unmodified passes by it as a frame, and only the rest
//! becomes the post of a summary. That keeps posts small and makes them recur, so that summaries
//! are reused.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::{Post, Purpose, Site, Use};
use meanwhile_ir::{Direction, Stop, Unit};

use super::annotator::Annotator;
use super::framing::{as_parameter, entry_of, getting_through, split};
use super::instantiate::instantiate;
use crate::failure::{Failure, optional};
use crate::simplify::{is_non_negative, is_non_negative_at};
use crate::store::{Request, SummaryId};
use crate::tuning::MAX_CARRIED_ATOMS;

/// Whether the summaries of a use are known to cover what follows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Premise {
    /// They do by the way in which they were chosen.
    Holds,
    /// That depends on unknowns, so it has to be among the attempt's constraints.
    ToBeSolved,
}

/// The use of one summary as it stands.
pub(super) fn only(id: SummaryId) -> Use {
    Use { parts: vec![(id, 1.into())], ..Use::default() }
}

impl Annotator<'_, '_, '_> {
    /// An upper use for a loop or a plain procedure, which can have a summary for any post.
    pub(super) fn use_plain(&mut self, site: &Site, post: &Post) -> Result<Use, Failure> {
        let cx = self.search.problem.cx;
        let is_loop = matches!(site.unit, Unit::Loop(_));
        if is_loop {
            let (finder, request) =
                (self.search.finder, self.request(Direction::Upper, site, post)?);
            if let Some(found) = finder.take_over(self.search, &request) {
                return found.map(only);
            }
        }
        let must_join = self.must_join(site);
        let (unmodified, rest) = split(site, post);
        if !must_join && rest == Post::default() {
            return self.pass_by(site, unmodified);
        }
        if !must_join && let Some(usage) = self.use_accumulator(site, &unmodified, &rest)? {
            return Ok(usage);
        }
        if must_join || post.terms().into_iter().any(Term::has_unknowns) {
            let request = self.request(Direction::Upper, site, post)?;
            return instantiate(self.search, self.attempt, request).map(only);
        }

        let separable = !unmodified.is_zero()
            && is_non_negative(&unmodified, &site.before, cx.budget)?
            && is_non_negative_at(&rest, site.exits(), cx.budget)?;
        // A frame counts in full, even for the runs that stop or never end inside the unit. Where
        // there may be such runs, the whole post gives the tighter bound.
        let loses_runs = cx.units[site.unit].stops || (is_loop && cx.task.measure.is_of_post());
        if !separable || (loses_runs && unmodified.atoms().count() <= MAX_CARRIED_ATOMS) {
            match self.scaled_summary(Direction::Upper, site, post) {
                Err(failure) if separable && failure.is_local() => {}
                found => return Ok(Use { parts: vec![found?], ..Use::default() }),
            }
        }
        Ok(Use {
            parts: vec![self.scaled_summary(Direction::Upper, site, &rest)?],
            frame: unmodified,
            termination: None,
        })
    }

    /// Whether the site's summaries have to be guessed in the attempt under way.
    pub(super) fn must_join(&self, site: &Site) -> bool {
        let problem = self.search.problem;
        let has_summary = !self.attempt.members.is_empty();
        self.attempt.whole
            || (has_summary && problem.calls.is_entangled(site.unit, problem.cx.units))
    }

    /// A use for a post that reads nothing that the unit changes: the unit's cost, plus the post
    /// times the chance of getting through.
    pub(super) fn pass_by(&mut self, site: &Site, unmodified: Term) -> Result<Use, Failure> {
        let cx = self.search.problem.cx;
        let frame = unmodified.guarded(&getting_through(site, cx.budget)?);
        let mut usage = match site.ticks {
            true => only(
                self.search.summary(Request::cost(Direction::Upper, site.unit), &entry_of(site))?,
            ),
            false => Use::default(),
        };
        let loses_runs = cx.units[site.unit].stops || cx.task.measure.is_of_post();
        match self.weighs_frames && loses_runs && !frame.is_zero() {
            true if let Some(chance) = self.chance_below_one(site, &frame)? => {
                usage.parts.push((chance, frame));
            }
            _ => usage.frame = frame,
        }
        Ok(usage)
    }

    /// The summary of the chance to get through the unit, if that may be below 1 and is worth
    /// multiplying `frame` by.
    fn chance_below_one(
        &mut self,
        site: &Site,
        frame: &Term,
    ) -> Result<Option<SummaryId>, Failure> {
        let budget = self.search.problem.cx.budget;
        let request = Request::chance(Direction::Upper, site);
        let Some(id) = optional(self.search.summary(request, &entry_of(site)))? else {
            return Ok(None);
        };
        let chance = site.bind(self.search.store.pre(id), budget)?;
        let is_certain =
            is_non_negative(&(chance.clone() - &Poly::from(1).into()), &site.before, budget)?;
        // A chance that varies would raise the degree of a template that it multiplies.
        let keeps_degree =
            chance.pieces().all(|(_, poly)| poly.degree() == 0) || !frame.has_unknowns();
        Ok((!is_certain && keeps_degree).then_some(id))
    }

    /// A use for an inner loop that only adds to a total, where the unit around it only adds to
    /// that total as well. One summary for the total then serves every template of that unit.
    fn use_accumulator(
        &mut self,
        site: &Site,
        unmodified: &Term,
        rest: &Post,
    ) -> Result<Option<Use>, Failure> {
        let (cx, post) = (self.search.problem.cx, &rest.at_break);
        let changed = post.vars().into_iter().filter(|var| site.changes(*var));
        let (Ok(total), [Some(exit), None]) = (changed.exactly_one(), site.exits()) else {
            return Ok(None);
        };
        let slope = |(cube, poly): (&Cube, &Poly)| {
            let powers = poly.by_powers_of(&Symbol::Var(total));
            (cube.clone(), powers.into_iter().nth(1).unwrap_or_default())
        };
        let coefficient: Term = post.pieces().map(slope).collect();
        let alone = Term::from(Poly::var(total));
        let applies = post.has_unknowns()
            && !site.ticks
            && !cx.units[site.unit].stops
            && !self.control.contains(&total)
            && exit.shows_non_negative(&Poly::var(total))
            && !coefficient.reads(&|var| var == total)
            && coefficient.times(&alone, cx.budget)? == *post;
        if !applies {
            return Ok(None);
        }
        let post = Post { at_break: alone, at_return: Term::ZERO };
        let Some((id, _)) = optional(self.scaled_summary(Direction::Upper, site, &post))? else {
            return Ok(None);
        };
        for term in [&coefficient, unmodified] {
            self.attempt.oblige(&site.before, term.clone(), Purpose::Sign, site.span);
        }
        Ok(Some(Use {
            parts: vec![(id, coefficient)],
            frame: unmodified.clone(),
            termination: None,
        }))
    }

    /// A summary and a coefficient that together give a post without unknowns. Posts that differ
    /// only by a factor share the summary, unless costs count, which must not be scaled.
    pub(super) fn scaled_summary(
        &mut self,
        direction: Direction,
        site: &Site,
        post: &Post,
    ) -> Result<(SummaryId, Term), Failure> {
        let first = post.terms().into_iter().flat_map(Term::pieces).next();
        let scale =
            first.filter(|_| !site.ticks).map_or(Rational::ONE, |(_, poly)| poly.content().abs());
        let scaled = post.map(|term| Ok::<_, Stop>(term.scaled(&scale.recip())))?;
        let request = self.request(direction, site, &scaled)?;
        Ok((self.search.summary(request, &entry_of(site))?, Poly::from(scale).into()))
    }

    /// The request for a summary with this post. A caller's variables in it become logical.
    pub(super) fn request(
        &self,
        direction: Direction,
        site: &Site,
        post: &Post,
    ) -> Result<Request, Stop> {
        let (cx, budget) = (self.search.problem.cx, self.search.problem.cx.budget);
        let request = |given, post| Request {
            ticks: site.ticks,
            given,
            ..Request::value(direction, site.unit, post)
        };
        let Unit::Procedure(id) = site.unit else {
            let in_range = |var| self.given.reads(&|other| other == var);
            let matters = post.terms().into_iter().any(|term| term.reads(&in_range));
            return Ok(request(
                if matters { self.given.clone() } else { Cube::TRUE },
                post.clone(),
            ));
        };
        let vars = post.at_return.vars();
        let is_logical = |var| vars.contains(&var) && !site.changes(var);
        let rename = |symbol: &Symbol| as_parameter(site, symbol, |var| cx.outlives(id, var));
        let given = site.kept().filter(|atom| atom.form().reads(&is_logical));
        let given = given.substitute(&rename, budget)?.unwrap_or_default();

        // The post may owe its sign to what the caller knows, which then becomes a bracket on it.
        let mut at_return = post.at_return.substitute(&rename, budget)?;
        if let ([_, Some(exit)], Some(known)) = (cx.exits(site.unit, &given), &site.at_return)
            && !at_return.has_unknowns()
            && (direction == Direction::Upper || is_non_negative(&post.at_return, known, budget)?)
            && !is_non_negative(&at_return, &exit, budget)?
        {
            at_return =
                post.at_return.guarded(known).substitute(&rename, budget)?.under(&exit, budget)?;
        }
        Ok(request(given, Post { at_break: Term::ZERO, at_return }))
    }
}

//! Decides which summaries a loop or a call needs for a lower bound.
//!
//! A frame does not pass for free, since the unit may stop or run for ever: it needs a summary of
//! the chance to get through. On the other hand no part is indispensable. One that has no lower
//! summary counts as 0, or as minus a bound on its negative part.

use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Post, Site, Use};
use meanwhile_ir::{Direction, Stop, Unit};

use super::annotator::Annotator;
use super::framing::{entry_of, getting_through, split};
use super::instantiate::instantiate;
use super::uses::{Premise, only};
use crate::failure::{Failure, optional};
use crate::simplify::{is_non_negative, is_non_negative_at, tidy};
use crate::store::{Request, SummaryId};

use Direction::{Lower, Upper};

impl Annotator<'_, '_, '_> {
    /// A lower use for a loop or a plain procedure.
    pub(super) fn use_from_below(
        &mut self,
        site: &Site,
        post: &Post,
    ) -> Result<(Use, Premise), Failure> {
        let (unmodified, rest) = split(site, post);
        let has_unknowns = |post: &Post| post.terms().into_iter().any(Term::has_unknowns);
        if !self.must_join(site) && !has_unknowns(&rest) {
            if rest == Post::default() {
                return self.pass_by_from_below(site, unmodified);
            }
            // Where the upper bound took the post whole, so does this, to be able to mirror it.
            let as_a_whole =
                self.search.store.answers.contains_key(&self.request(Upper, site, post)?);
            if !as_a_whole
                && !unmodified.is_zero()
                && self.prefers_rest(site, post, &rest)?
                && let termination @ Some(_) = self.certainty(site, &unmodified)?
            {
                let usage =
                    Use { frame: unmodified, termination, ..self.best_effort(site, &rest)? };
                return Ok((usage, Premise::Holds));
            }
        }
        if self.must_join(site) || has_unknowns(post) {
            let request = self.request(Lower, site, post)?;
            return Ok((only(instantiate(self.search, self.attempt, request)?), Premise::Holds));
        }
        Ok((self.best_effort(site, post)?, Premise::Holds))
    }

    /// A lower use for a post that reads nothing that the unit changes.
    pub(super) fn pass_by_from_below(
        &mut self,
        site: &Site,
        frame: Term,
    ) -> Result<(Use, Premise), Failure> {
        let mut usage = Use { frame, ..Use::default() };
        if site.ticks {
            let cost =
                optional(self.search.summary(Request::cost(Lower, site.unit), &entry_of(site)))?;
            usage.parts.extend(cost.map(|id| (id, 1.into())));
        }
        let premise = self.carry_frame(site, &mut usage)?;
        Ok((usage, premise))
    }

    /// Makes a lower use fit to carry its frame: with a summary of termination if there is one,
    /// and else by weighing the frame's positive part with the chance to get through.
    pub(super) fn carry_frame(&mut self, site: &Site, usage: &mut Use) -> Result<Premise, Failure> {
        let (convert, budget) = (self.search.problem.cx.convert(), self.search.problem.cx.budget);
        let frame = std::mem::take(&mut usage.frame).guarded(&getting_through(site, budget)?);
        if !frame.has_unknowns() && is_non_negative(&-&frame, &site.before, budget)? {
            usage.frame = frame;
            return Ok(Premise::Holds);
        }
        if let termination @ Some(_) = self.certainty(site, &frame)? {
            (usage.frame, usage.termination) = (frame, termination);
            return Ok(Premise::Holds);
        }
        let (positive, premise) = match frame.has_unknowns() {
            true => (frame, Premise::ToBeSolved),
            false => {
                let positive = tidy(&convert.max(&frame, &Term::ZERO)?, &site.before, budget)?;
                usage.frame = frame - &positive;
                (positive, Premise::Holds)
            }
        };
        usage.parts.extend(self.chance(site)?.map(|id| (id, positive)));
        Ok(premise)
    }

    /// Adds to the use of a witness what pays for the errors of the recursive summaries that its
    /// lower summary uses at the same site: their witnesses, with the same coefficients.
    pub(super) fn pay_for_recursion(
        &mut self,
        site: &Site,
        usage: &mut Use,
    ) -> Result<(), Failure> {
        let Some((lower, stmt)) = self.witness_of.zip(site.stmt) else { return Ok(()) };
        let (cx, store) = (self.search.problem.cx, &self.search.store);
        let owner = Unit::Procedure(cx.units[store[lower].summary.unit].owner);
        let Some(theirs) = store[lower]
            .annotations
            .uses
            .get(&stmt.end)
            .filter(|_| !store.variants.contains_key(&owner))
        else {
            return Ok(());
        };
        let circular =
            theirs.parts.iter().filter(|(used, _)| store.used_by(*used).contains(&lower));
        let wanted =
            circular.map(|(used, c)| (Request::witness(*used, &store[*used].summary), c.clone()));
        for (request, coefficient) in Vec::from_iter(wanted) {
            usage.parts.push((instantiate(self.search, self.attempt, request)?, coefficient));
        }
        Ok(())
    }

    /// Whether splitting off the frame is no loss. It is one if it leaves a post that may be negative.
    fn prefers_rest(&self, site: &Site, post: &Post, rest: &Post) -> Result<bool, Stop> {
        let (exits, budget) = (site.exits(), self.search.problem.cx.budget);
        Ok(post.terms().into_iter().any(Term::has_unknowns)
            || is_non_negative_at(rest, exits, budget)?
            || !is_non_negative_at(post, exits, budget)?)
    }

    /// The lower summary of the chance to get through the site, if there is one.
    fn chance(&mut self, site: &Site) -> Result<Option<SummaryId>, Failure> {
        optional(self.search.summary(Request::chance(Lower, site), &entry_of(site)))
    }

    /// That summary, if it says that the site is surely got through wherever the frame is not 0.
    fn certainty(&mut self, site: &Site, frame: &Term) -> Result<Option<SummaryId>, Failure> {
        let Some(id) = self.chance(site)? else { return Ok(None) };
        let budget = self.search.problem.cx.budget;
        let surplus = site.bind(self.search.store.pre(id), budget)? - &Term::from(1);
        for (cube, _) in frame.pieces() {
            if let Some(region) = cube.and(&site.before)
                && !is_non_negative(&surplus, &region, budget)?
            {
                return Ok(None);
            }
        }
        Ok(Some(id))
    }

    /// A use with no frame for a post without unknowns: by one summary if there is one, and else by
    /// a lower one of its positive part less an upper one of its negative part.
    pub(super) fn best_effort(&mut self, site: &Site, post: &Post) -> Result<Use, Failure> {
        let (convert, budget) = (self.search.problem.cx.convert(), self.search.problem.cx.budget);
        let failure = match self.whole_post(Lower, site, post) {
            Err(failure) if failure.is_local() => failure,
            found => return found,
        };
        if is_non_negative_at(post, site.exits(), budget)? {
            return Ok(Use::default());
        }
        let part = |post: Post| -> Result<Post, Stop> {
            let [at_break, at_return] = [0, 1].map(|way| {
                let exit = site.exits()[way].cloned().unwrap_or_default();
                tidy(&convert.max(post.terms()[way], &Term::ZERO)?, &exit, budget)
            });
            Ok(Post { at_break: at_break?, at_return: at_return? })
        };
        let (positive, negative) =
            (part(post.clone())?, part(post.map(|term| Ok::<_, Stop>(-term))?)?);
        let without_costs = Site { ticks: false, ..site.clone() };
        let loss = optional(self.whole_post(Upper, &without_costs, &negative))?.ok_or(failure)?;
        let gain = optional(self.whole_post(Lower, site, &positive))?.unwrap_or_default();
        let losses = loss.parts.into_iter().map(|(id, coefficient)| (id, -&coefficient));
        Ok(Use { parts: gain.parts.into_iter().chain(losses).collect(), ..Use::default() })
    }

    fn whole_post(
        &mut self,
        direction: Direction,
        site: &Site,
        post: &Post,
    ) -> Result<Use, Failure> {
        if *post == Post::default() && !site.ticks {
            return Ok(Use::default());
        }
        Ok(Use { parts: vec![self.scaled_summary(direction, site, post)?], ..Use::default() })
    }
}

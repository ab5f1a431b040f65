//! Guides ET through a unit: decides which summaries each loop and call needs.
//!
//! What a unit leaves unchanged passes by it as a frame, and only the rest becomes a post. That
//! keeps posts small and makes them recur, so that summaries are reused.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_checker::Annotations;
use meanwhile_ir::algebra::{Cube, Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::{Guide, Inequality, Post, Purpose, Site, Use};
use meanwhile_ir::{Measure, Stmt, Stop, Unit, Var};

use super::framing::{as_parameter, entry_of, getting_through, split};
use super::{Attempt, Failure, Request, Search, optional, tidy};

/// A frame with more atoms than this is never made part of a post, whose cells they would multiply.
const MAX_CARRIED_ATOMS: usize = 2;

/// The guide for one summary of an attempt.
pub(super) struct Annotator<'s, 'a> {
    pub(super) search: &'s mut Search<'a>,
    pub(super) attempt: &'s mut Attempt,
    pub(super) annotations: Annotations,
    pub(super) given: Cube,
    /// The variables that do more than add up in the unit.
    pub(super) steering: BTreeSet<Var>,
    /// The template of the unit, if it has one.
    pub(super) template: Term,
}

impl<'s, 'a> Annotator<'s, 'a> {
    pub(super) fn new(search: &'s mut Search<'a>, attempt: &'s mut Attempt, given: Cube) -> Self {
        Self {
            search,
            attempt,
            annotations: Annotations::default(),
            given,
            steering: BTreeSet::new(),
            template: Term::ZERO,
        }
    }

    /// A use for the site, and the pre-expectation that it gives.
    pub(super) fn bound(&mut self, site: &Site, post: &Post) -> Result<(Use, Term), Failure> {
        let (usage, exact) = match site.unit {
            Unit::Procedure(id) if self.search.calls.is_recursive(id) => {
                self.use_recursive(site, id, &post.at_return)?
            }
            _ => (self.use_whole(site, post)?, true),
        };
        let (pre, owed) = site.apply(
            &usage,
            |number| self.search.summary(number),
            post,
            self.search.frame.budget,
        )?;
        if !exact || self.search.settle {
            self.attempt.owed.extend(owed);
        }
        Ok((usage, pre))
    }

    /// For a loop or a plain procedure, which can have a summary for any post.
    fn use_whole(&mut self, site: &Site, post: &Post) -> Result<Use, Failure> {
        let (frame, budget) = (self.search.frame, self.search.frame.budget);
        let is_loop = matches!(site.unit, Unit::Loop(_));
        let joint = self.search.calls.is_entangled(site.unit, frame.units) || self.attempt.whole;
        if let Some((_, claim)) =
            self.search.unrolling.clone().filter(|(unit, _)| *unit == site.unit)
        {
            let number =
                self.search.unroll(self.request(site, post)?, &claim)?.ok_or(Stop::OutOfWork)?;
            return Ok(Use { parts: vec![(number, Poly::from(1).into())], frame: Term::ZERO });
        }
        let (steady, rest) = split(site, post);
        if !joint && rest == Post::default() {
            return self.pass_by(site, steady);
        }
        if !joint && let Some(usage) = self.use_total(site, &steady, &rest)? {
            return Ok(usage);
        }
        let one = Term::from(Poly::from(1));
        if joint || post.terms().into_iter().any(Term::has_unknowns) {
            let number = self.search.open(self.attempt, self.request(site, post)?)?;
            return Ok(Use { parts: vec![(number, one)], frame: Term::ZERO });
        }
        // A frame counts in full, even for the runs that stop or never end inside the unit.
        let loses_runs =
            frame.units[site.unit].stops || (is_loop && frame.task.measure == Measure::Value);
        let mut separable =
            !steady.is_zero() && tidy::is_non_negative(&steady, &site.before, budget)?;
        for (term, context) in rest.terms().into_iter().zip(site.exits()) {
            separable = separable
                && context
                    .map_or(Ok(true), |context| tidy::is_non_negative(term, context, budget))?;
        }
        if !separable || (loses_runs && steady.atoms().count() <= MAX_CARRIED_ATOMS) {
            match self.scaled_summary(site, post) {
                Err(failure) if separable && failure.is_local() => {}
                found => return Ok(Use { parts: vec![found?], frame: Term::ZERO }),
            }
        }
        Ok(Use { parts: vec![self.scaled_summary(site, &rest)?], frame: steady })
    }

    /// For a loop that only adds to a total which the unit around it only adds to as well: one
    /// summary for the total serves every template of that unit.
    fn use_total(
        &mut self,
        site: &Site,
        steady: &Term,
        rest: &Post,
    ) -> Result<Option<Use>, Failure> {
        let (frame, post) = (self.search.frame, &rest.at_break);
        let (Ok(total), [Some(exit), None]) =
            (post.vars().into_iter().filter(|var| site.changes(*var)).exactly_one(), site.exits())
        else {
            return Ok(None);
        };
        let (symbol, is_total) = (Symbol::Var(total), |var| var == total);
        let per_unit = |(cube, poly): (&Cube, &Poly)| {
            (cube.clone(), poly.by_powers_of(&symbol).into_iter().nth(1).unwrap_or_default())
        };
        let coefficient: Term = post.pieces().map(per_unit).collect();
        let plain = post.has_unknowns()
            && !site.ticks
            && !frame.units[site.unit].stops
            && !self.steering.contains(&total);
        let alone = Term::from(Poly::var(total));
        if !plain
            || !exit.shows_non_negative(&Poly::var(total))
            || coefficient.reads(&is_total)
            || coefficient.times(&alone, frame.budget)? != *post
        {
            return Ok(None);
        }
        let Some((number, _)) =
            optional(self.scaled_summary(site, &Post { at_break: alone, at_return: Term::ZERO }))?
        else {
            return Ok(None);
        };
        let owe = |term: &Term| Inequality {
            context: site.before.clone(),
            term: term.clone(),
            purpose: Purpose::Sign,
            span: site.span,
        };
        self.attempt.owed.extend([&coefficient, steady].map(owe));
        Ok(Some(Use { parts: vec![(number, coefficient)], frame: steady.clone() }))
    }

    /// For a post that reads nothing that the unit changes: the unit's cost, plus the post times
    /// the chance of getting through.
    pub(super) fn pass_by(&mut self, site: &Site, steady: Term) -> Result<Use, Failure> {
        let frame = self.search.frame;
        let mut usage =
            Use { parts: Vec::new(), frame: steady.guarded(&getting_through(site, frame.budget)?) };
        if site.ticks {
            let request =
                Request { unit: site.unit, ticks: true, given: Cube::TRUE, post: Post::default() };
            usage.parts.push((self.search.closed(request, &entry_of(site))?, Poly::from(1).into()));
        }
        if !usage.frame.is_zero()
            && (frame.units[site.unit].stops || frame.task.measure == Measure::Value)
        {
            let [at_break, at_return] =
                site.exits().map(|exit| Term::from(Poly::from(i64::from(exit.is_some()))));
            let request = Request {
                unit: site.unit,
                ticks: false,
                given: Cube::TRUE,
                post: Post { at_break, at_return },
            };
            if let Some(number) = optional(self.search.closed(request, &entry_of(site)))? {
                let chance = site.bind(&self.search.summaries[number].summary.pre, frame.budget)?;
                let shortfall = Term::from(Poly::from(1)) - &chance;
                if !tidy::is_non_negative(&-&shortfall, &site.before, frame.budget)?
                    && (chance.pieces().all(|(_, poly)| poly.degree() == 0)
                        || !usage.frame.has_unknowns())
                {
                    usage.parts.push((number, std::mem::take(&mut usage.frame)));
                }
            }
        }
        Ok(usage)
    }

    /// A summary and a coefficient that together give a post without unknowns.
    fn scaled_summary(&mut self, site: &Site, post: &Post) -> Result<(usize, Term), Failure> {
        let first = post.terms().into_iter().flat_map(Term::pieces).next();
        let scale =
            first.filter(|_| !site.ticks).map_or(Rational::ONE, |(_, poly)| poly.content().abs());
        let request =
            self.request(site, &post.map(|term| Ok::<_, Stop>(term.scaled(&scale.recip())))?)?;
        Ok((self.search.closed(request, &entry_of(site))?, Poly::from(scale).into()))
    }

    /// The summary whose post is this one. A caller's variables in it become logical variables.
    fn request(&self, site: &Site, post: &Post) -> Result<Request, Stop> {
        let (frame, budget) = (self.search.frame, self.search.frame.budget);
        let Unit::Procedure(id) = site.unit else {
            let relevant = post
                .terms()
                .into_iter()
                .any(|term| term.vars().iter().any(|var| self.given.reads(&|other| other == *var)));
            let given = if relevant { self.given.clone() } else { Cube::TRUE };
            return Ok(Request { unit: site.unit, ticks: site.ticks, given, post: post.clone() });
        };
        let vars = post.at_return.vars();
        let logical = |var| vars.contains(&var) && !site.changes(var);
        let bearing = |cube: &Cube| cube.filter(|atom| atom.form().reads(&logical));
        let rename = |symbol: &Symbol| as_parameter(site, symbol, |var| frame.outlives(id, var));
        let given = bearing(&site.kept()).substitute(&rename, budget)?.unwrap_or_default();
        let mut at_return = post.at_return.substitute(&rename, budget)?;
        if let ([_, Some(exit)], Some(known)) = (frame.exits(site.unit, &given), &site.at_return)
            && !at_return.has_unknowns()
            && !tidy::is_non_negative(&at_return, &exit, budget)?
        {
            at_return =
                post.at_return.guarded(known).substitute(&rename, budget)?.under(&exit, budget)?;
        }
        Ok(Request {
            unit: site.unit,
            ticks: site.ticks,
            given,
            post: Post { at_break: Term::ZERO, at_return },
        })
    }
}

impl Guide for Annotator<'_, '_> {
    type Error = Failure;

    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Failure> {
        let (usage, pre) = self.bound(site, post)?;
        self.annotations.uses.extend(site.stmt.map(|stmt| (stmt.end, usage)));
        Ok(pre)
    }

    fn dominate(
        &mut self,
        stmt: &Stmt,
        context: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Failure> {
        let above = self.above_options(stmt, context, options)?;
        self.annotations.demons.insert(stmt.end, above.clone());
        Ok(above)
    }

    fn cut(&mut self, stmt: &Stmt, context: &Cube, term: Term) -> Result<Term, Failure> {
        let Some(simpler) = self.simpler(stmt, context, &term)? else { return Ok(term) };
        self.annotations.cuts.insert(stmt.end, simpler.clone());
        Ok(simpler)
    }

    fn relax(
        &mut self,
        stmt: &Stmt,
        drawn: Var,
        context: &Cube,
        term: &Term,
    ) -> Result<Term, Failure> {
        let above = self.polynomial_above(stmt, drawn, context, term)?;
        self.annotations.cuts.insert(stmt.end, above.clone());
        Ok(above)
    }
}

//! Finds one summary, by trying ever richer templates.
//!
//! The first bound is seldom the best, so the climb goes on while an inequality has slack. Where a
//! later bound is lower at some probes and higher at others, it is sought again below the earlier.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Monomial, Rational, Symbol, Term, Test};
use meanwhile_ir::transformer::{Inequality, Obstacle, Purpose};
use meanwhile_ir::{Budget, Stop};

use super::found::Found;
use super::objective::Aim;
use super::{Attempt, Defeat, Failure, Request, Rung, Search, optional};
use crate::templates::samples::Sample;
use crate::templates::{Extras, Functions, Pieces, monomials};

/// The work for one rung, while there is no bound yet and once there is.
const WORK_TO_FIND: u64 = 10_000_000;
const WORK_TO_IMPROVE: u64 = 2_500_000;
/// A claim gets at most this many first values of a counter as cells.
const MAX_HORIZON: i64 = 12;

/// One climb, for one summary.
pub(super) struct Climb<'r> {
    pub(super) request: &'r Request,
    /// What holds where the unit is entered.
    pub(super) entry: &'r Cube,
    /// Whether the loops inside are guessed in the same system.
    pub(super) whole: bool,
    /// If there is one, the first pre that is at most the claim will do.
    pub(super) claim: Option<&'r Term>,
    pub(super) extras: Extras,
    /// The quantities that the denominator of a coefficient may read.
    pub(super) steady: Vec<Symbol>,
    /// The states at which bounds are compared.
    pub(super) probes: Vec<Sample>,
    pub(super) best: Option<Found>,
    /// The first attempt, until its rung comes up.
    first: Option<Attempt>,
    tried: Vec<Rung>,
    /// What the attempts so far owed, so that no system is solved twice.
    seen: BTreeSet<(Vec<Term>, bool, bool)>,
}

impl<'r> Climb<'r> {
    pub(super) fn new(request: &'r Request, entry: &'r Cube) -> Self {
        Self {
            request,
            entry,
            whole: false,
            claim: None,
            extras: Extras::default(),
            steady: Vec::new(),
            probes: Vec::new(),
            best: None,
            first: None,
            tried: Vec::new(),
            seen: BTreeSet::new(),
        }
    }

    /// The climb with all loops in one system, and with the claim as a constraint.
    pub(super) fn whole(mut self, claim: Option<&'r Term>) -> Self {
        if let Some(claim) = claim {
            // A claim is often about small inputs, and then says how small.
            let atoms = self.entry.atoms().iter().chain(claim.atoms());
            let small = atoms
                .filter_map(|atom| atom.bound().abs().to_i64())
                .filter(|bound| *bound < MAX_HORIZON);
            self.extras.horizon = small.fold(2, i64::max) + 1;
            self.extras.atoms.extend(claim.atoms().map(Atom::as_lower).take(8));
        }
        Self { whole: true, claim, ..self }
    }
}

impl Search<'_> {
    /// The number of a summary that answers the request, whose post has no unknowns.
    pub(super) fn closed(&mut self, request: Request, entry: &Cube) -> Result<usize, Failure> {
        if let Some(known) = self.solved.get(&request) {
            return known.clone().map_err(Failure::Defeat);
        }
        let outcome = match self.climb(Climb::new(&request, entry)) {
            Err(failure) if !failure.is_local() => return Err(failure),
            outcome => outcome.map_err(|failure| self.defeat(failure, request.unit)),
        };
        self.solved.insert(request, outcome.clone());
        outcome.map_err(Failure::Defeat)
    }

    /// Climbs the ladder, and returns the number of the best summary on it.
    pub(super) fn climb(&mut self, mut climb: Climb) -> Result<usize, Failure> {
        let first = self.draft(&climb, Rung::FIRST)?;
        if first.system.unknowns.is_empty() && climb.claim.is_none() {
            return Ok(first.open[0].1);
        }
        let needs = self.learn(&mut climb, &first)?;
        climb.first = (climb.extras == first.extras).then_some(first);
        let settles = climb.claim.is_some() || self.settle;
        let mut obstacle = None;
        for rung in Rung::ladder(needs) {
            let budget = match &climb.best {
                None => self.frame.budget.portion(WORK_TO_FIND),
                Some(best) if settles || self.timed_out || !best.may_yield_to(rung) => continue,
                Some(_) => self.improving.portion(WORK_TO_IMPROVE),
            };
            let outcome = self.try_rung(&mut climb, rung, &budget);
            obstacle = obstacle.or(self.absorb(&climb, outcome)?);
        }
        if !settles && !self.timed_out {
            let outcome = self.cross(&mut climb);
            self.absorb(&climb, outcome)?;
        }
        let unit = climb.request.unit;
        match (climb.best, obstacle) {
            (Some(best), _) => Ok(best.number),
            (None, Some(failure)) if climb.tried.is_empty() => Err(failure),
            (None, obstacle) => {
                let mut tried = Rung::summarise(&climb.tried);
                tried
                    .extend(obstacle.map(|failure| {
                        format!("; for some, {}", self.defeat(failure, unit).tried)
                    }));
                Err(Failure::Defeat(Defeat {
                    span: self.frame.span(unit),
                    subject: self.subject(unit),
                    tried,
                }))
            }
        }
    }

    /// The failure of one rung, unless it ends the climb. With a bound in hand, running out of
    /// time only ends the improving.
    fn absorb(
        &mut self,
        climb: &Climb,
        outcome: Result<(), Failure>,
    ) -> Result<Option<Failure>, Failure> {
        match outcome {
            Err(Failure::Obstacle(Obstacle::Stop(Stop::OutOfTime))) if climb.best.is_some() => {
                self.timed_out = true;
                Ok(None)
            }
            Err(failure) if !failure.is_local() => Err(failure),
            outcome => Ok(outcome.err()),
        }
    }

    fn try_rung(&mut self, climb: &mut Climb, rung: Rung, budget: &Budget) -> Result<(), Failure> {
        budget.spend(1)?;
        budget.check_clock()?;
        let attempt = match climb.first.take_if(|_| rung == Rung::FIRST) {
            Some(first) => first,
            None => self.draft(climb, rung)?,
        };
        climb.tried.push(rung);
        let terms = attempt.owed.iter().map(|owed| owed.term.clone()).collect_vec();
        if climb.seen.insert((terms, rung.bilinear, rung.shape.exact)) {
            self.step(climb, attempt, budget)?;
        }
        Ok(())
    }

    /// Builds the system of one rung.
    fn draft(&mut self, climb: &Climb, rung: Rung) -> Result<Attempt, Failure> {
        let mut attempt = Attempt::new(rung);
        (attempt.whole, attempt.extras) = (climb.whole, climb.extras.clone());
        if rung.scale > 0 {
            attempt.scale = monomials(&climb.steady, rung.scale).collect();
            let mut unknowns = attempt.unknowns(self.names.as_ref(), || "denominator".to_owned());
            attempt.denominator = Some(unknowns.poly(&Cube::TRUE, &[Monomial::new()]));
        }
        let number = self.open(&mut attempt, climb.request.clone())?;
        if let Some(claim) = climb.claim {
            let term = claim.clone() - &self.summaries[number].summary.pre;
            let span = self.frame.span(climb.request.unit);
            let owe =
                |context| Inequality { context, term: term.clone(), purpose: Purpose::Bound, span };
            attempt.owed.extend(self.frame.domain()?.into_iter().map(owe));
        }
        Ok(attempt)
    }

    /// Solves an attempt, and keeps its summary if it is an improvement.
    fn step(
        &mut self,
        climb: &mut Climb,
        attempt: Attempt,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let rung = attempt.rung;
        let news = format!("{}: {}", self.label(climb.request.unit), rung.describe());
        (self.progress)(&news);
        let Some(mut found) = self.settle_for(climb, attempt, Aim::Overall, budget)? else {
            return Ok(());
        };
        if let Some(best) = climb.best.as_ref().filter(|_| rung.scale == 0 && !rung.shape.exact)
            && best.gain_over(&found).is_positive()
            && found.clearly_gains_over(best)
        {
            let again = self.draft(climb, rung)?;
            match self.settle_for(climb, again, Aim::Below, budget)? {
                Some(below) if !found.outgrows(&below) => found = below,
                _ if found.outgrows(best) => {}
                _ => return Ok(()),
            }
        }
        match &mut climb.best {
            Some(best) if !found.improves_on(best) => {
                best.tight |= found.tight && found.values == best.values
            }
            best => *best = Some(found),
        }
        Ok(())
    }

    /// A linear bound that is best for large inputs may be poor for small ones. The lesser of two
    /// invariants is an invariant, so the line where the two cross is offered as a border.
    fn cross(&mut self, climb: &mut Climb) -> Result<(), Failure> {
        let linear = |Rung { shape, scale, bilinear }| {
            (shape.degree, shape.functions, scale, bilinear) == (1, Functions::None, 0, false)
                && shape.pieces < Pieces::Values
        };
        let Some(best) = climb.best.as_ref().filter(|best| !best.tight && linear(best.rung)) else {
            return Ok(());
        };
        let (rung, budget) = (best.rung, self.improving.portion(WORK_TO_IMPROVE));
        budget.spend(1)?;
        let attempt = self.draft(climb, rung)?;
        let near = self.settle_for(climb, attempt, Aim::Near, &budget)?;
        let Some(near) = near.filter(|near| near.gain_over(best) >= Rational::new(1, 10)) else {
            return Ok(());
        };
        let [far_pre, near_pre] =
            [best, &near].map(|found| &self.summaries[found.number].summary.pre);
        let lines = (far_pre.clone() - near_pre).cases(&budget)?.into_iter();
        let borders = lines.filter_map(|(_, poly)| Test::non_negative(&poly).atom());
        let plain = |atom: &Atom| {
            atom.form().iter().all(|(monomial, c)| monomial.len() == 1 && c.abs().is_one())
        };
        climb.extras.atoms.extend(borders.filter(plain).take(2));
        let joined = self.draft(climb, rung).and_then(|attempt| self.step(climb, attempt, &budget));
        optional(joined)?;
        // Where the two cannot be joined, the one with the smaller regret is kept.
        if climb
            .best
            .as_ref()
            .is_some_and(|best| near.gain_over(best) > best.gain_over(&near) * Rational::from(2))
        {
            climb.best = Some(near);
        }
        Ok(())
    }
}

//! Says what an attempt minimises, and takes its solution into the summaries.
//!
//! The states in which the unit is entered decide. Every other cell gets a little weight too, so
//! that slack is left only where no template could avoid it.

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Budget, Stop};

use super::attempt::{Attempt, Solution};
use super::found::Found;
use super::ladder::Climb;
use super::{Failure, Search, tidy};
use crate::templates::samples::{self, ALL_SIZES, MODERATE, Sample};

/// The states in which the unit is entered count this much more than the others.
const ENTRY_WEIGHT: i64 = 1 << 16;

/// What an attempt minimises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// The bound on all inputs, the large ones above all.
    Overall,
    /// The same, but nowhere above the best so far.
    Below,
    /// The bound on small inputs.
    Near,
}

impl Search<'_> {
    /// Gives the attempt its objective and solves it. The summaries in it get their values.
    pub(super) fn settle_for(
        &mut self,
        climb: &Climb,
        mut attempt: Attempt,
        aim: Aim,
        budget: &Budget,
    ) -> Result<Option<Found>, Failure> {
        let number = attempt.open[0].1;
        let pre = self.summaries[number].summary.pre.clone();
        let Some(fixed) = self.normalise_denominator(climb, &mut attempt) else { return Ok(None) };
        if climb.claim.is_none() {
            let entries = self.entry_samples(climb, &attempt, &fixed)?;
            for sample in &entries {
                let weight = if aim == Aim::Near && !sample.near { 0 } else { ENTRY_WEIGHT };
                attempt.minimise(&pre, [sample], weight);
            }
            for (open, regions) in attempt.regions.clone() {
                let pre = &self.summaries[open].summary.pre;
                let (vars, reaches) =
                    (pre.vars(), &MODERATE[..if regions.len() > 32 { 1 } else { MODERATE.len() }]);
                for region in regions {
                    let samples = samples::draw(
                        &region,
                        &vars,
                        &fixed,
                        reaches,
                        &self.frame.task.program,
                        budget,
                    )?;
                    attempt.minimise(pre, &samples, 1);
                }
            }
        }
        if let (Aim::Below, Some(best)) = (aim, &climb.best) {
            for (probe, value) in climb.probes.iter().zip(&best.values) {
                attempt.require(
                    &(Poly::from(value.clone()) - probe.at(&pre)),
                    false,
                    "no worse than the bound in hand",
                );
            }
        }
        let Some(solution) = self.solve(&mut attempt, budget)? else { return Ok(None) };
        let tight = solution.tight && self.demons_are_tight(&attempt, &solution)?;
        self.commit(&attempt, &solution)?;
        let pre = &self.summaries[number].summary.pre;
        Ok(Some(Found::new(number, pre, attempt.rung, tight, &climb.probes)))
    }

    /// Keeps the attempt's denominator positive, and sets it to 1 at a typical state. All samples
    /// then share the values that it reads, which are returned.
    fn normalise_denominator(&self, climb: &Climb, attempt: &mut Attempt) -> Option<Sample> {
        let Some(denominator) = attempt.denominator.clone() else { return Some(Sample::default()) };
        let steady = Term::from(denominator.clone()).vars();
        let regions = attempt.regions.values().flatten().cloned().collect_vec();
        let typical = climb
            .probes
            .iter()
            .filter(|probe| regions.iter().any(|region| probe.satisfies(region)));
        let fixed = typical.map(|probe| probe.only(&steady)).max_by_key(Sample::spread)?;
        attempt.require(
            &fixed.at(&denominator.clone().into()).plus(-1),
            true,
            "the denominator is 1 at a sample",
        );
        // The range of a `param` is open, so there a sum of products that is not 0 is above 0.
        let closed = climb.steady.iter().all(Symbol::is_integer);
        let least = if closed { Rational::new(1, 1 << 20) } else { Rational::ZERO };
        // As an unknown, the least value is not itself multiplied by the denominator.
        let floor = Poly::from(Symbol::Unknown(
            attempt.system.add_unknown("least denominator".into(), false),
        ));
        attempt.require(&(&floor - Poly::from(least)), true, "the denominator is not 0");
        let (term, span) = (Term::from(denominator - floor), self.frame.span(climb.request.unit));
        let owe =
            |context| Inequality { context, term: term.clone(), purpose: Purpose::Fact, span };
        attempt.owed.extend(regions.into_iter().map(owe));
        Some(fixed)
    }

    /// States in which the unit is entered, from each cell of its template.
    pub(super) fn entry_samples(
        &self,
        climb: &Climb,
        attempt: &Attempt,
        fixed: &Sample,
    ) -> Result<Vec<Sample>, Stop> {
        let (frame, number) = (self.frame, attempt.open[0].1);
        let pre = &self.summaries[number].summary.pre;
        let start = frame
            .facts
            .context(frame.units[climb.request.unit].body.start, &climb.request.given)
            .unwrap_or_default();
        let (vars, cells) = (
            pre.vars(),
            pre.pieces().filter(|(_, poly)| Term::from((*poly).clone()).has_unknowns()),
        );
        let regions = attempt
            .regions
            .get(&number)
            .cloned()
            .unwrap_or_else(|| cells.filter_map(|(cube, _)| cube.and(&start)).collect());
        let mut entered = Vec::new();
        for region in &regions {
            entered.extend(polyhedron::inhabited(region.and(climb.entry), frame.budget)?);
        }
        let reaches = &ALL_SIZES[..(96 / entered.len().max(1)).clamp(1, ALL_SIZES.len())];
        let draw = |region| {
            samples::draw(region, &vars, fixed, reaches, &frame.task.program, frame.budget)
        };
        entered.iter().map(draw).flatten_ok().collect()
    }

    /// Whether the term at each demonic choice is the greatest option, as far as samples show.
    fn demons_are_tight(&self, attempt: &Attempt, solution: &Solution) -> Result<bool, Stop> {
        let (frame, demons) =
            (self.frame, attempt.owed.iter().filter(|owed| owed.purpose == Purpose::Demon));
        for (_, options) in &demons.chunk_by(|owed| (owed.span, owed.context.clone())) {
            let options = options.collect_vec();
            let gaps: Vec<Term> =
                options.iter().map(|owed| solution.at(&owed.term, frame.budget)).try_collect()?;
            let vars = gaps.iter().flat_map(Term::vars).collect();
            let samples = samples::draw(
                &options[0].context,
                &vars,
                &Sample::default(),
                &ALL_SIZES,
                &frame.task.program,
                frame.budget,
            )?;
            if gaps.len() > 1
                && samples
                    .iter()
                    .any(|sample| gaps.iter().all(|gap| sample.value(gap).is_positive()))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Puts the solution into the attempt's summaries.
    fn commit(&mut self, attempt: &Attempt, solution: &Solution) -> Result<(), Stop> {
        let (frame, budget) = (self.frame, self.frame.budget);
        for &(_, number) in &attempt.open {
            let annotated = &mut self.summaries[number];
            let (summary, annotations) = (&mut annotated.summary, &mut annotated.annotations);
            let uses = annotations.uses.values_mut();
            let coefficients = uses
                .flat_map(|usage| usage.parts.iter_mut().map(|(_, c)| c).chain([&mut usage.frame]));
            let guesses = coefficients
                .chain(annotations.demons.values_mut())
                .chain(annotations.cuts.values_mut());
            for term in guesses.chain([
                &mut summary.pre,
                &mut summary.post.at_break,
                &mut summary.post.at_return,
            ]) {
                *term = solution.at(term, budget)?;
            }
            annotations
                .uses
                .values_mut()
                .for_each(|usage| usage.parts.retain(|(_, c)| !c.is_zero()));
            if let Some(context) =
                frame.facts.context(frame.units[summary.unit].body.start, &summary.given)
            {
                summary.pre = tidy::tidy(&summary.pre, &context, budget)?;
            }
        }
        Ok(())
    }
}

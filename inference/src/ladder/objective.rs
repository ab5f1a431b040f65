//! Says what an attempt minimises, and takes its solution into the summaries.
//!
//! The states in which the unit is entered decide. Every other cell gets a little weight too, so
//! that slack is left only where no template could avoid it.

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::{ProgramContext, Purpose};
use meanwhile_ir::{Budget, Direction, Stop};

use super::candidate::Candidate;
use super::goal::Goal;
use crate::attempt::Attempt;
use crate::brevity::Brevity;
use crate::failure::Failure;
use crate::families::{Coefficients, Fit, power};
use crate::samples::{self, Sample};
use crate::search::Search;
use crate::simplify;
use crate::solve::{Solution, solve};
use crate::store::SummaryId;
use crate::tuning::{
    ALL_SIZES, ENTRY_WEIGHT, LEAST_DENOMINATOR, MANY_CELLS, MAX_ENTRY_SAMPLES, MODERATE_SIZES,
    POWER_RANGE, ROUNDING_NOISE, ratio,
};

/// What an attempt minimises.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// The bound on all inputs, the large ones above all.
    Overall,
    /// The same, but at most these values at the probes.
    Below(&'a [Rational]),
    /// The same again, and with short coefficients.
    Brief(&'a [Rational]),
    /// The bound on small inputs.
    SmallInputs,
}

/// Gives the attempt its objective and solves it. The summaries in it get their values.
pub(super) fn optimise(
    search: &mut Search,
    goal: &Goal,
    mut attempt: Attempt,
    aim: Aim,
    budget: &Budget,
) -> Result<Option<Candidate>, Failure> {
    let (cx, id) = (search.problem.cx, attempt.wanted());
    let Some(fixed) = normalise_denominator(&cx, goal, &mut attempt) else { return Ok(None) };
    // Less is better of an upper bound, and of the negative of a lower one.
    let oriented = |term: &Term| goal.request.direction.slack(term, &Term::ZERO);
    let pre = &oriented(search.store.pre(id));
    // Powers span many orders of magnitude, so they are measured against the first of them.
    let unit = goal.refinements.rates.first().filter(|_| attempt.shape.family.needs_rates());
    let unit = unit.map(|rate| Term::from(Poly::from(rate.clone())));
    let weigh = |attempt: &mut Attempt, term: &Term, sample: &Sample, weight| {
        let size = unit.as_ref().map_or(0, |unit| samples::exponent(&sample.value(unit)));
        match size {
            0 => attempt.minimise(term, [sample], weight),
            _ => attempt.minimise(&term.scaled(&power::two_to_the(-size)), [sample], weight),
        }
        let is_held = attempt.shape.fit == Fit::Bound && size.abs() < POWER_RANGE / 2;
        if let Some(ceiling) = goal.ceiling.as_ref().filter(|_| is_held) {
            // Rounded functions must not rule out a solution that touches the ceiling.
            let room = sample.value(ceiling) * (Rational::ONE + ratio(ROUNDING_NOISE));
            attempt.require_non_negative(
                &(sample.at(term) + Poly::from(room)),
                "below the upper bound",
            );
        }
    };
    if goal.claim.is_none() && attempt.has_objective() {
        for sample in &entry_samples(search, goal, &attempt, &fixed)? {
            let counts = sample.small || !matches!(aim, Aim::SmallInputs);
            weigh(&mut attempt, pre, sample, if counts { ENTRY_WEIGHT } else { 0 });
        }
        // A lower bound is only pushed up where it has a ceiling, which the inner ones have not.
        let pushed = |(member, _): &(SummaryId, _)| {
            goal.request.direction == Direction::Upper || *member == id
        };
        for (member, cells) in attempt.cells.clone().into_iter().filter(pushed) {
            let pre = oriented(search.store.pre(member));
            let sizes =
                if cells.len() > MANY_CELLS { &MODERATE_SIZES[..1] } else { &MODERATE_SIZES };
            let vars = pre.vars();
            for cell in cells {
                let order = (cell, vars.clone(), fixed.clone(), sizes);
                for sample in &*search.store.samples.draw(order, &cx.task.program, budget)? {
                    weigh(&mut attempt, &pre, sample, 1);
                }
            }
        }
    }
    if let Aim::Brief(_) = aim {
        attempt.brevity = Some(Brevity::new(search.store.pre(id), gaps(&cx, goal, &attempt, pre)));
    }
    if let Aim::Below(values) | Aim::Brief(values) = aim {
        for (probe, value) in goal.probes.iter().zip(values) {
            let gain = Poly::from(value.clone()) - probe.at(pre);
            attempt.require_non_negative(&gain, "no worse than the bound in hand");
        }
    }
    let Some(solution) = solve(search, &mut attempt, budget)? else { return Ok(None) };
    let tight = solution.tight && demons_are_tight(&cx, &attempt, &solution)?;
    search.store.has_slack.extend((!solution.tight).then_some(id));
    commit(search, &attempt, &solution)?;
    Ok(Some(Candidate::new(&attempt, search.store.pre(id), tight, &goal.probes)))
}

/// The slack of the wanted summary's induction at each probe, with its pre there. `None` if a cut or
/// a product of unknowns keeps it from being the true value.
fn gaps(
    cx: &ProgramContext,
    goal: &Goal,
    attempt: &Attempt,
    pre: &Term,
) -> Option<Vec<(Poly, Poly)>> {
    let has_cut = attempt.obligations.iter().any(|each| each.purpose == Purpose::Cut);
    let own = (Purpose::Induction, cx.span(goal.request.unit));
    let induction = attempt.obligations.iter().rfind(|each| (each.purpose, each.span) == own);
    let gap = |probe: &Sample| Some((probe.at(&induction?.term), probe.at(pre)));
    (!has_cut && attempt.shape.coefficients != Coefficients::Bilinear)
        .then(|| goal.probes.iter().filter_map(gap).collect())
}

/// States in which the unit is entered, from each cell of its template.
pub(super) fn entry_samples(
    search: &mut Search,
    goal: &Goal,
    attempt: &Attempt,
    fixed: &Sample,
) -> Result<Vec<Sample>, Stop> {
    let (cx, pre) = (search.problem.cx, search.store.pre(attempt.wanted()));
    // A procedure that is not recursive has no template, but the loops inside give it pieces.
    let pieces = || {
        let start =
            search.problem.at_start(goal.request.unit, &goal.request.given).unwrap_or_default();
        let guessed = pre.pieces().filter(|(_, poly)| poly.symbols().any(Symbol::is_unknown));
        guessed.filter_map(|(cube, _)| cube.and(&start)).collect()
    };
    let mut entered = Vec::new();
    for cell in attempt.cells.get(&attempt.wanted()).cloned().unwrap_or_else(pieces) {
        entered.extend(polyhedron::inhabited(cell.and(goal.entry), cx.budget)?);
    }
    let each = (MAX_ENTRY_SAMPLES / entered.len().max(1)).clamp(1, ALL_SIZES.len());
    let (vars, mut all) = (pre.vars(), Vec::new());
    for cell in entered {
        let order = (cell, vars.clone(), fixed.clone(), &ALL_SIZES[..each]);
        all.extend_from_slice(&search.store.samples.draw(order, &cx.task.program, cx.budget)?);
    }
    Ok(all)
}

/// Keeps the attempt's denominator positive, and sets it to 1 at a typical state. The objective
/// is linear only if all samples share the values that the denominator reads, so they are returned.
fn normalise_denominator(
    cx: &ProgramContext,
    goal: &Goal,
    attempt: &mut Attempt,
) -> Option<Sample> {
    let Some(denominator) = attempt.denominator.clone() else { return Some(Sample::default()) };
    let denominator = Term::from(denominator);
    let (read, cells) =
        (denominator.vars(), attempt.cells.values().flatten().cloned().collect_vec());
    let typical = goal.probes.iter().filter(|probe| cells.iter().any(|cell| probe.satisfies(cell)));
    let fixed = typical.map(|probe| probe.only(&read)).max_by_key(Sample::spread)?;
    attempt.require_zero(&fixed.at(&denominator).plus(-1), "the denominator is 1 at a sample");

    // The range of a `param` is open, so there a sum of products that is not 0 is above 0. The range
    // of an integer includes its ends, and a margin has to keep the denominator from 0 there.
    let needs_margin = attempt.numerators.iter().flatten().all(Symbol::is_integer);
    let least = if needs_margin { ratio(LEAST_DENOMINATOR) } else { Rational::ZERO };
    // The margin is an unknown with a fixed value, since a number would be multiplied by the
    // denominator like every other known part of an obligation.
    let margin = attempt.system.add_unknown("least denominator".into(), false);
    let margin = Poly::from(Symbol::Unknown(margin));
    attempt.require_zero(&(&margin - Poly::from(least)), "the denominator is not 0");
    let (excess, span) = (denominator - &margin.into(), cx.span(goal.request.unit));
    cells.iter().for_each(|cell| attempt.oblige(cell, excess.clone(), Purpose::Fact, span));
    Some(fixed)
}

/// Whether the term at each demonic choice is the greatest option, as far as samples show.
fn demons_are_tight(
    cx: &ProgramContext,
    attempt: &Attempt,
    solution: &Solution,
) -> Result<bool, Stop> {
    let demons = attempt.obligations.iter().filter(|each| each.purpose == Purpose::Demon);
    for ((_, context), options) in &demons.chunk_by(|each| (each.span, each.context.clone())) {
        let gaps: Vec<Term> =
            options.map(|each| solution.at(&each.term, cx.budget)).try_collect()?;
        let samples =
            samples::of_all_sizes(&context, &gaps.iter().flat_map(Term::vars).collect(), cx)?;
        let above_all = |sample: &Sample| gaps.iter().all(|gap| sample.value(gap).is_positive());
        if gaps.len() > 1 && samples.iter().any(above_all) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Puts the solution into the attempt's summaries.
fn commit(search: &mut Search, attempt: &Attempt, solution: &Solution) -> Result<(), Stop> {
    let (problem, budget) = (search.problem, search.problem.cx.budget);
    for &(_, id) in &attempt.members {
        let annotated = &mut search.store[id];
        let (summary, annotations) = (&mut annotated.summary, &mut annotated.annotations);
        let uses = annotations.uses.values_mut();
        let coefficients =
            uses.flat_map(|usage| usage.parts.iter_mut().map(|(_, c)| c).chain([&mut usage.frame]));
        let guesses = annotations.demons.values_mut().chain(annotations.cuts.values_mut());
        let own = [&mut summary.pre, &mut summary.post.at_break, &mut summary.post.at_return];
        for term in coefficients.chain(guesses).chain(own) {
            *term = solution.at(term, budget)?;
        }
        for usage in annotations.uses.values_mut() {
            usage.parts.retain(|(_, coefficient)| !coefficient.is_zero());
        }
        if let Some(context) = problem.at_start(summary.unit, &summary.given) {
            summary.pre = simplify::tidy(&summary.pre, &context, budget)?;
        }
    }
    Ok(())
}

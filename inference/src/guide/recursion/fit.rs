//! Covers what follows a recursive call by a combination of posts, as closely as can be.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Monomial, Poly, Term};
use meanwhile_ir::transformer::Purpose;
use meanwhile_ir::{Budget, Direction, Stop};

use super::call::Call;
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::samples;
use crate::search::Search;
use crate::simplify::{is_non_negative, tidy};
use crate::solve::solve;
use crate::tuning::{FIT_WEIGHT, MAX_FITTED_CELLS};

/// Posts with their coefficients, and a frame, whose sum bounds what follows a call.
pub(super) struct Combination {
    pub(super) parts: Vec<(Term, Term)>,
    pub(super) frame: Term,
}

/// The closest cover of what follows, where the part that depends on the call has no unknowns.
pub(super) fn fit(
    search: &mut Search,
    call: &Call,
    posts: &[Term],
) -> Result<Option<Combination>, Failure> {
    let (cx, site, budget) = (search.problem.cx, call.site, search.problem.cx.budget);
    if let Some(combination) = read_off(call, posts, budget)? {
        return Ok(Some(combination));
    }
    let mut attempt = Attempt::plain();
    let mut unknowns = attempt.unknowns(search.problem.names, || "coefficient".into());
    let remainder = call.cofactor(None, &mut unknowns, budget)?;
    let cofactor = |post| call.cofactor(Some(post), &mut unknowns, budget);
    let coefficients: Vec<Term> = posts.iter().map(cofactor).try_collect()?;
    let mut gap = remainder.clone() - &call.rest;
    for (post, coefficient) in posts.iter().zip(&coefficients) {
        gap = gap + site.bind(post, budget)?.times(coefficient, budget)?;
    }
    let gap = call.direction.slack(&gap, &Term::ZERO);
    attempt.oblige(&call.after, gap.clone(), Purpose::Premise, site.span);
    let frame = needs_sign(call).then(|| call.unmodified.clone() + remainder.clone());
    for term in coefficients.iter().cloned().chain(frame) {
        attempt.oblige(&site.before, term, Purpose::Sign, site.span);
    }

    // The gap decides. Among equally close covers, the posts that come first are preferred.
    for cell in gap.pieces().filter_map(|(cube, _)| cube.and(&call.after)).take(MAX_FITTED_CELLS) {
        let samples = samples::of_all_sizes(&cell, &gap.vars(), &cx)?;
        attempt.minimise(&gap, &samples, FIT_WEIGHT);
        let before = samples.iter().filter(|sample| sample.satisfies(&site.before)).collect_vec();
        for (coefficient, rank) in coefficients.iter().zip(1..) {
            attempt.minimise(coefficient, before.iter().copied(), rank);
        }
    }
    let Some(solution) = solve(search, &mut attempt, budget)? else { return Ok(None) };
    let value = |term: &Term| tidy(&solution.at(term, budget)?, &site.before, budget);
    let values: Vec<Term> = coefficients.iter().map(value).try_collect()?;
    let parts = posts.iter().cloned().zip(values).filter(|(_, c)| !c.is_zero()).collect();
    Ok(Some(Combination { parts, frame: call.unmodified.clone() + value(&remainder)? }))
}

/// Whether the frame is known, and must not be negative. For a lower bound it may have any sign.
fn needs_sign(call: &Call) -> bool {
    call.direction == Direction::Upper && !call.unmodified.has_unknowns()
}

/// The cover that needs no solver, where what follows is a sum of the posts as it stands.
fn read_off(call: &Call, posts: &[Term], budget: &Budget) -> Result<Option<Combination>, Stop> {
    let (site, mut left, mut parts) = (call.site, call.rest.clone(), Vec::new());
    let changes = |var| site.changes(var);
    for post in posts {
        let bound = site.bind(post, budget)?;
        let Ok((cube, poly)) = bound.pieces().exactly_one() else { continue };
        let Ok((own, scale)) = poly.iter().exactly_one() else { continue };
        let divide = |(monomial, c): &(Monomial, _)| {
            let (changed, unmodified): (Monomial, Monomial) =
                monomial.iter().cloned().partition(|symbol| symbol.reads(&changes));
            (changed == *own).then(|| (unmodified, c / scale))
        };
        let has_bracket =
            |(guard, _): &(&Cube, &Poly)| guard.filter(|atom| atom.form().reads(&changes)) == *cube;
        let quotient = |(guard, poly): (&Cube, &Poly)| {
            (guard.without(&changes), poly.iter().filter_map(divide).collect())
        };
        let coefficient: Term = left.pieces().filter(has_bracket).map(quotient).collect();
        if !coefficient.is_zero() && is_non_negative(&coefficient, &site.before, budget)? {
            left = left - &bound.times(&coefficient, budget)?;
            parts.push((post.clone(), coefficient));
        }
    }
    let frame = &call.unmodified;
    let fits =
        left.is_zero() && (!needs_sign(call) || is_non_negative(frame, &site.before, budget)?);
    Ok(fits.then(|| Combination { parts, frame: frame.clone() }))
}

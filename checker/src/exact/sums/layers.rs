//! The rule for a reward that reads a symbol with few enough values to be told apart by thresholds,
//! such as the highest of some draws.
//!
//! A function of an integer `x` from `lowest` to `highest` is its value at `lowest`, plus its step at
//! each `k` times `[x >= k]`. That bracket may have a closure where the powers of `x` have none.

use super::ranges::summed;
use super::rounds;
use super::visits::{NO_RULE, Visits};
use crate::exact::algebra::{Constraint, Form, Gap, Poly, Symbol, by_cases};
use crate::exact::pieces::{Piece, guarded, tidied};

/// The expected total of the rewards, if they are a polynomial in a symbol that the invariants confine.
pub fn total(visits: Visits, rewards: &[Piece]) -> Result<Vec<Piece>, Gap> {
    let graph = visits.graph;
    let range = |x: Symbol| {
        let bounds = graph.invariants.iter().filter_map(|invariant| invariant.as_bound(x));
        let bounds = Vec::from_iter(bounds.filter(|(_, bound)| !bound.reads(&|y| graph.binds(y))));
        let side = |wanted| {
            bounds.iter().find(|(is_upper, _)| *is_upper == wanted).map(|(_, bound)| bound.clone())
        };
        let is_fit = |Piece { guards, value }: &Piece| {
            !guards.iter().any(|guard| guard.reads(&|y| y == x))
                && value.by_monomials(&|y| y == x).is_some()
        };
        (rewards.iter().all(is_fit) && rewards.iter().any(|reward| reward.value.has(x)))
            .then_some((x, side(false)?, side(true)?))
    };
    let Some((x, lowest, highest)) = graph.symbols.iter().skip(1).copied().find_map(range) else {
        return Err(NO_RULE);
    };
    let k = Symbol::unused(visits.outside.symbols());
    let with = |value: &dyn Fn(&Form) -> Result<Piece, Gap>| {
        let each = |reward: &Piece| {
            Ok(value(&reward.value)?
                .times(&Piece { guards: reward.guards.clone(), value: 1.into() }))
        };
        rewards.iter().map(each).collect::<Result<Vec<_>, Gap>>()
    };
    let floor = with(&|value| Ok(value.with(x, lowest.clone())?.into()))?;
    let layer = with(&|value| {
        let guards = vec![Constraint::non_negative(&(Poly::from(x) - Poly::from(k)))];
        Ok(Piece { guards, value: value.with(x, k)? - value.with(x, Poly::from(k).plus(-1))? })
    })?;

    let ends = [Poly::from(k) - lowest.plus(1), highest - Poly::from(k)]
        .map(|slack| Constraint::non_negative(&slack));
    let layers = by_cases(&visits.outside.and(&ends), |outside| {
        tidied(&rounds::with_brackets(Visits { outside, ..visits }, &layer)?, outside)
    })?;
    let mut total = rounds::with_brackets(visits, &floor)?;
    for case in layers {
        for piece in guarded(&ends, guarded(&case.guards, case.value)) {
            total.extend(summed(k, &piece, visits.outside, visits.counsel)?);
        }
    }
    Ok(total)
}

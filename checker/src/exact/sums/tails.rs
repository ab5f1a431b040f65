//! The rule for a reward that counts from some value of a symbol on, as in the chance that a wait
//! takes more than `k` rounds. That is all of it, less the part before, which has a last term.

use super::visits::{NO_RULE, Visits};
use super::{lattice, rounds};
use crate::exact::algebra::{Constraint, Form, Gap, is_defined};
use crate::exact::pieces::Piece;

/// The expected total of the rewards, if each has at most one such test of a symbol that never falls.
pub fn total(visits: Visits, rewards: &[Piece]) -> Result<Vec<Piece>, Gap> {
    let graph = visits.graph;
    let rises = |position: &usize| {
        graph.steps(*position).is_some_and(|steps| steps.iter().all(|step| *step >= 0))
    };
    let rising = Vec::from_iter(
        (1..graph.symbols.len()).filter(rises).map(|position| graph.symbols[position]),
    );
    let is_a_threshold =
        |guard: &Constraint| rising.iter().any(|x| matches!(guard.as_bound(*x), Some((false, _))));
    let (mut whole, mut before) = (Vec::new(), Vec::new());
    for Piece { guards, value } in rewards.iter().cloned() {
        let (thresholds, mut guards): (Vec<_>, Vec<_>) =
            guards.into_iter().partition(is_a_threshold);
        whole.push(Piece { guards: guards.clone(), value: value.clone() });
        match &thresholds[..] {
            [] => {}
            [threshold] if is_defined(&value, &visits.known().and(&guards)) => {
                guards.push(threshold.negated());
                before.push(Piece { guards, value: value * Form::from(-1) });
            }
            _ => return Err(NO_RULE),
        }
    }
    if before.is_empty() {
        return Err(NO_RULE);
    }
    Ok([lattice::total(visits, &before)?, rounds::total(visits, &whole)?].concat())
}

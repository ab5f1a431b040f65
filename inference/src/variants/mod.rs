//! Finds the variants of loops and of recursive procedures.

pub(crate) mod counters;
pub(crate) mod rounds;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_checker::{Round, Variant, variants};
use meanwhile_ir::algebra::{Cube, Poly, Symbol, Term};
use meanwhile_ir::{Distribution, ProcedureId, StmtKind, Unit};
use tracing::debug;

use crate::attempt::Attempt;
use crate::failure::{Failure, optional};
use crate::monomials;
use crate::problem::Problem;
use crate::search::Search;
use crate::solve::solve;
use counters::{Counters, positive_part};
use rounds::show;

/// Whether the unit has a variant. It is sought only once, and then is in the store.
pub(crate) fn has_variant(search: &mut Search, unit: Unit) -> Result<bool, Failure> {
    if !search.store.variants.contains_key(&unit) && search.store.without_variant.insert(unit) {
        let found = optional(match unit {
            Unit::Loop(_) => of_loop(search, unit),
            Unit::Procedure(id) => of_recursion(search, id),
        })?;
        let found = found.unwrap_or_default();
        debug!(
            "{} has {} variant",
            search.problem.label(unit),
            if found.is_empty() { "no known" } else { "a" }
        );
        search.store.variants.extend(found);
    }
    Ok(search.store.variants.contains_key(&unit))
}

/// Whether each state has only finitely many runs through the unit.
pub(crate) fn is_finite(search: &mut Search, unit: Unit) -> Result<bool, Failure> {
    let Some(units) = needed_for_finiteness(search.problem, unit) else { return Ok(false) };
    for unit in units {
        if !has_variant(search, unit)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The loops and the recursive procedures that a run of the unit can get to, itself included; or
/// `None` if it can get to a draw with endlessly many outcomes.
fn needed_for_finiteness(problem: Problem, unit: Unit) -> Option<BTreeSet<Unit>> {
    let (mut reached, mut open, mut is_endless) = (BTreeSet::from([unit]), vec![unit], false);
    while let Some(unit) = open.pop() {
        problem.cx.units[unit].body.each_stmt(&mut |stmt| match &stmt.kind {
            StmtKind::Loop(body) => _ = reached.insert(Unit::Loop(body.start)),
            StmtKind::Call { callee, .. } if reached.insert(Unit::Procedure(*callee)) => {
                open.push(Unit::Procedure(*callee));
            }
            StmtKind::Draw(_, Distribution::Geometric(_)) => is_endless = true,
            _ => {}
        });
    }
    reached.retain(|unit| !matches!(unit, Unit::Procedure(id) if !problem.calls.is_recursive(*id)));
    (!is_endless).then_some(reached)
}

/// Tries each counter of the guard, their sum, and then the counters of other tests.
fn of_loop(search: &mut Search, unit: Unit) -> Result<BTreeMap<Unit, Variant>, Failure> {
    let Counters { all, of_guard, .. } = Counters::of(search, unit)?;
    let (of_guard, others) = all.split_at(of_guard);
    let sum = (of_guard.len() > 1).then(|| of_guard.iter().map(positive_part).sum());
    // A test in the middle of a round sees a counter before or after its step, so those get room.
    let others = others.iter().map(|e| e.plus(1).into());
    // The variant 0 says that there is no second round.
    let candidates =
        of_guard.iter().cloned().map(Term::from).chain(sum).chain(others).chain([Term::ZERO]);
    for term in candidates {
        let round = Round::variant(&search.problem.cx, unit, &term)?;
        if let Some(annotations) = show(search, &round)? {
            return Ok(BTreeMap::from([(unit, Variant { term, annotations })]));
        }
    }
    Ok(BTreeMap::new())
}

/// Solves for a linear variant of each procedure that is recursive together with this one.
fn of_recursion(search: &mut Search, id: ProcedureId) -> Result<BTreeMap<Unit, Variant>, Failure> {
    let (problem, cx, mut attempt) = (search.problem, search.problem.cx, Attempt::plain());
    let all = (0..cx.task.program.procedures.len()).map(ProcedureId);
    let group = all.filter(|other| problem.calls.together(id, *other)).collect_vec();
    let mut found = BTreeMap::new();
    for &member in &group {
        let parameters = cx.task.program.procedure(member).parameters.iter().copied();
        let symbols =
            parameters.filter(|var| cx.outlives(member, *var)).map(Symbol::Var).collect_vec();
        let unit = Unit::Procedure(member);
        let mut unknowns =
            attempt.unknowns(problem.names, || format!("variant of {}", problem.label(unit)));
        let term: Poly = unknowns.poly(&Cube::TRUE, &monomials::up_to(&symbols, 1).collect_vec());
        found.insert(unit, Variant { term: term.into(), ..Variant::default() });
    }
    for &member in &group {
        attempt.obligations.extend(variants::of_procedure(&cx, problem.calls, &found, member)?);
    }
    let Some(solution) = solve(search, &mut attempt, cx.budget)? else {
        return Ok(BTreeMap::new());
    };
    for variant in found.values_mut() {
        variant.term = solution.at(&variant.term, cx.budget)?;
    }
    Ok(found)
}

//! Variants of recursive procedures, and which units have only finitely many runs.
//!
//! The variant of a loop needs a pass of ET, and is in `rounds`.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Inequality, Obstacle, ProgramContext, Purpose};
use meanwhile_ir::{CallGraph, Distribution, ProcedureId, StmtKind, Unit, Var, fuse};

use crate::derivation::Variant;

/// The obligations of a procedure's variant: at each recursive call it is not negative, and the
/// callee's is at least 1 less. So if one procedure of a group has a variant, all must.
pub fn of_procedure(
    cx: &ProgramContext,
    calls: &CallGraph,
    variants: &BTreeMap<Unit, Variant>,
    caller: ProcedureId,
) -> Result<Vec<Inequality>, Obstacle> {
    let (program, procedure) = (&cx.task.program, cx.task.program.procedure(caller));
    let variant_of = |id| {
        let missing =
            Obstacle::IllFormed("a procedure of the recursion has no variant", procedure.span);
        variants.get(&Unit::Procedure(id)).map(|variant| &variant.term).ok_or(missing)
    };
    let own = variant_of(caller)?;
    let is_fixed = |var: Var| {
        program.is_param(var) || (procedure.has_parameter(var) && cx.outlives(caller, var))
    };
    if own.reads(&|var| !is_fixed(var)) {
        let problem = "a procedure's variant reads more than the parameters that it never assigns";
        return Err(Obstacle::IllFormed(problem, procedure.span));
    }
    let mut obligations = Vec::new();
    for (before, stmt) in procedure.body.placed() {
        let StmtKind::Call { callee, arguments, .. } = &stmt.kind else { continue };
        let Some(before) =
            cx.facts.points[before.0].as_ref().filter(|_| calls.together(caller, *callee))
        else {
            continue;
        };
        let site = cx.call_site(stmt, *callee, arguments, before, false)?;
        let fall = own.clone() - &site.bind(variant_of(*callee)?, cx.budget)? - &Term::from(1);
        let oblige = |term| Inequality {
            context: before.clone(),
            term,
            purpose: Purpose::Variant,
            span: stmt.span,
        };
        obligations.extend([own.clone(), fall].map(oblige));
    }
    Ok(obligations)
}

/// The loops and the recursive procedures that a run of the unit can get to, itself included; or
/// `None` if it can get to a draw with endlessly many outcomes.
///
/// If all of those have variants, each state has only finitely many runs, by König's lemma. Then
/// every expectation exists, whatever its sign.
pub fn needed_for_finiteness(
    cx: &ProgramContext,
    calls: &CallGraph,
    unit: Unit,
) -> Option<BTreeSet<Unit>> {
    let (mut reached, mut open, mut is_endless) = (BTreeSet::from([unit]), vec![unit], false);
    while let Some(unit) = open.pop() {
        cx.units[unit].body.each_stmt(&mut |stmt| {
            fuse::charge(1);
            match &stmt.kind {
                StmtKind::Loop(body) => _ = reached.insert(Unit::Loop(body.start)),
                StmtKind::Call { callee, .. } if reached.insert(Unit::Procedure(*callee)) => {
                    open.push(Unit::Procedure(*callee));
                }
                StmtKind::Draw(_, Distribution::Geometric(_)) => is_endless = true,
                _ => {}
            }
        });
    }
    reached.retain(|unit| !matches!(unit, Unit::Procedure(id) if !calls.is_recursive(*id)));
    (!is_endless).then_some(reached)
}

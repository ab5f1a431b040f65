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

/// The units that have variants and draws with finitely many outcomes, as does all that they run.
///
/// In those each state has only finitely many runs, by König's lemma. Then every expectation exists,
/// whatever its sign.
pub(crate) struct Finite<'a> {
    cx: ProgramContext<'a>,
    variants: &'a BTreeMap<Unit, Variant>,
    /// The procedures that are not among them.
    endless: BTreeSet<ProcedureId>,
}

impl<'a> Finite<'a> {
    pub(crate) fn new(
        cx: ProgramContext<'a>,
        calls: &CallGraph,
        variants: &'a BTreeMap<Unit, Variant>,
    ) -> Self {
        let mut finite = Self { cx, variants, endless: BTreeSet::new() };
        let count = cx.task.program.procedures.len();
        let (mut callers, mut open) = (vec![Vec::new(); count], Vec::new());
        for id in (0..count).map(ProcedureId) {
            let unit = Unit::Procedure(id);
            cx.units[unit].callees.iter().for_each(|callee| callers[callee.0].push(id));
            if !finite.contains(unit) || (calls.is_recursive(id) && !variants.contains_key(&unit)) {
                open.push(id);
            }
        }
        // A procedure that calls an endless one is endless too.
        while let Some(id) = open.pop() {
            if finite.endless.insert(id) {
                open.extend(&callers[id.0]);
            }
        }
        finite
    }

    pub(crate) fn contains(&self, unit: Unit) -> bool {
        let mut is_finite = match unit {
            Unit::Loop(_) => self.variants.contains_key(&unit),
            Unit::Procedure(id) => !self.endless.contains(&id),
        };
        self.cx.units[unit].body.each_stmt(&mut |stmt| {
            fuse::charge(1);
            is_finite &= match &stmt.kind {
                StmtKind::Loop(body) => self.variants.contains_key(&Unit::Loop(body.start)),
                StmtKind::Call { callee, .. } => !self.endless.contains(callee),
                StmtKind::Draw(_, Distribution::Geometric(_)) => false,
                _ => true,
            };
        });
        is_finite
    }
}

#[cfg(test)]
mod tests {
    use meanwhile_frontend::{Language, Question, Source, read};
    use meanwhile_ir::transformer::Facts;
    use meanwhile_ir::{Budget, Units};

    use super::*;

    /// Whether `main`, which gets to `last` through two calls, has finitely many runs.
    fn is_finite(last: &str, has_variants: bool) -> bool {
        let text = format!("def main(n): a(n)\ndef a(n): last(n)\ndef last(n): {last}");
        let reading = read(&Source::new("test.pw", text), Language::Pwhile, &Question::default());
        let task = &reading.unwrap().task;
        let (units, facts, budget) =
            (&Units::of(&task.program), &Facts::default(), &Budget::unlimited());
        let mut variants = BTreeMap::new();
        for (id, procedure) in
            (0..).map(ProcedureId).zip(&task.program.procedures).filter(|_| has_variants)
        {
            variants.insert(Unit::Procedure(id), Variant::default());
            procedure.body.each_stmt(&mut |stmt| {
                if let StmtKind::Loop(body) = &stmt.kind {
                    variants.insert(Unit::Loop(body.start), Variant::default());
                }
            });
        }
        let (cx, calls) =
            (ProgramContext { task, units, facts, budget }, CallGraph::of(&task.program, units));
        Finite::new(cx, &calls, &variants).contains(Unit::Procedure(task.entry))
    }

    #[test]
    fn what_is_endless_in_a_distant_callee_is_so_in_the_caller() {
        assert!(is_finite("tick(1)", false));
        for last in ["while (n > 0) { n -= 1 }", "if (n > 0) { last(n - 1) }"] {
            assert!(is_finite(last, true) && !is_finite(last, false), "{last}");
        }
        assert!(!is_finite("n := Geometric(1/2); tick(n)", true));
    }
}

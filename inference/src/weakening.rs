//! Drops the facts that have no proof, so that they do not take a bound down with them.
//!
//! Dropping one may leave others without a proof, so this goes on until all that are left have one.

use std::collections::BTreeSet;

use meanwhile_ir::algebra::{Atom, Cube, Term};
use meanwhile_ir::transformer::{Facts, Inequality, ProgramContext};
use meanwhile_ir::{ProcedureId, Span, StmtKind, Var};

use crate::backend::Backend;
use crate::failure::{Failure, optional};
use crate::problem::Problem;
use crate::prove::prove;

/// As many of the problem's facts as can be proved together.
pub(crate) fn provable(problem: Problem, backend: &mut Backend) -> Result<Facts, Failure> {
    let mut facts = problem.cx.facts.clone();
    'weaker: loop {
        let cx = ProgramContext { facts: &facts, ..problem.cx };
        for obligation in cx.fact_obligations()? {
            let mut holds = |term: Term| {
                let part = [Inequality { term, ..obligation.clone() }];
                Ok::<_, Failure>(optional(prove(problem, backend, &part, cx.budget))?.is_some())
            };
            if holds(obligation.term.clone())? {
                continue;
            }
            let mut doubtful = BTreeSet::new();
            for atom in obligation.term.atoms() {
                if !holds(Term::piece(atom.clone().into(), 1.into()) - &1.into())? {
                    doubtful.insert(vars_of(atom));
                }
            }
            let weaker = without(&cx, obligation.span, doubtful);
            facts = weaker.ok_or(Failure::Unproved(obligation.purpose, obligation.span))?;
            continue 'weaker;
        }
        return Ok(facts);
    }
}

fn vars_of(atom: &Atom) -> BTreeSet<Var> {
    let mut vars = BTreeSet::new();
    atom.form().collect_vars(&mut vars);
    vars
}

/// The facts without those that relate one of these sets of variables, wherever the statement at `span`
/// can lead. If there are none, the statement has renamed the fact in doubt, and all go that read one of
/// those variables or one that it sets. `None` if nothing is dropped.
fn without(cx: &ProgramContext, span: Span, doubtful: BTreeSet<BTreeSet<Var>>) -> Option<Facts> {
    let mut vars: BTreeSet<Var> = doubtful.iter().flatten().copied().collect();
    let (program, mut points, mut exits) = (&cx.task.program, Vec::new(), Vec::new());
    for (id, procedure) in (0..).map(ProcedureId).zip(&program.procedures) {
        points.extend((procedure.span == span).then_some(procedure.body.start));
        procedure.body.each_stmt(&mut |stmt| {
            if let StmtKind::Loop(body) = &stmt.kind {
                let leaves = |inner: &StmtKind| matches!(inner, StmtKind::Break);
                let mut inside = body.placed().into_iter().map(|(_, inner)| inner);
                let is_left = inside.any(|inner| inner.span == span && leaves(&inner.kind));
                points.extend(is_left.then_some(stmt.end));
            }
            if stmt.span != span {
                return;
            }
            points.push(stmt.end);
            match &stmt.kind {
                StmtKind::Assign(var, _) | StmtKind::Draw(var, _) => _ = vars.insert(*var),
                StmtKind::Branch(_, first, second) => points.extend([first.start, second.start]),
                StmtKind::Loop(body) => points.push(body.start),
                StmtKind::Call { target, callee, .. } => {
                    let callee = program.procedure(*callee);
                    points.push(callee.body.start);
                    vars.extend(target.iter().chain(&callee.parameters));
                }
                StmtKind::Return(_) => {
                    exits.push(id);
                    vars.insert(Var::RESULT);
                }
                _ => {}
            }
        });
    }
    let weakened = |is_kept: &dyn Fn(BTreeSet<Var>) -> bool| {
        let weaken = |known: &mut Option<Cube>| {
            // With no atom in doubt, the claim was that no run gets there.
            let cube = known.take().or(doubtful.is_empty().then_some(Cube::TRUE));
            *known = cube.map(|cube| cube.filter(|atom| is_kept(vars_of(atom))));
        };
        let mut facts = cx.facts.clone();
        points.iter().for_each(|point| weaken(&mut facts.points[point.0]));
        exits.iter().for_each(|id| weaken(&mut facts.exits[id.0]));
        (facts != *cx.facts).then_some(facts)
    };
    weakened(&|own| !doubtful.contains(&own)).or_else(|| weakened(&|own| own.is_disjoint(&vars)))
}

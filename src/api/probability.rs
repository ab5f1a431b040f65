//! Whether a quantity is evidently a probability, and its bounds say no more than that.

use std::collections::BTreeSet;

use meanwhile_ir::{
    Cond, Distribution, Expr, ProcedureId, Rational, Relation, StmtKind, Task, Var, VariableKind,
};

use super::{Bounds, Measure};
use crate::stack::deep;

/// Where bounds on a probability say only that it lies between 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Vacuous {
    /// On all inputs, as "at most 1" does.
    Everywhere,
    /// On all but those at which they make it 0 or 1, as "at most `[n >= 3]`" does.
    WhereOpen,
}

impl Bounds {
    /// Where they say nothing, if they are on a probability and that is all that they do.
    pub(crate) fn vacuous(&self) -> Option<Vacuous> {
        let (problem, upper) = (self.problem(), self.upper()?.expr());
        let is_a_mean = matches!(problem.measure(), Measure::Value | Measure::Mean);
        if self.is_exact() || problem.has_a_claim() || !is_a_mean {
            return None;
        }
        deep(|| is_a_probability(problem.task())).then_some(())?;

        let zero = &Expr::Number(Rational::ZERO);
        let lower = self.lower().map_or(zero, |lower| lower.expr());
        let is = |side: &Expr, relation, number: i64| {
            Cond::Compare(side.clone(), relation, Expr::Number(number.into()))
        };
        let is_never_inside = |side| {
            let inside = vec![is(side, Relation::Greater, 0), is(side, Relation::Less, 1)];
            problem.rules_out(&Cond::And(inside))
        };
        (is_never_inside(upper) && is_never_inside(lower)).then_some(())?;
        let is_never_settled = problem.rules_out(&is(upper, Relation::Less, 1))
            && problem.rules_out(&is(lower, Relation::Greater, 0));
        Some(if is_never_settled { Vacuous::Everywhere } else { Vacuous::WhereOpen })
    }
}

/// Whether the text of the program shows that the post is always 0 or 1.
fn is_a_probability(task: &Task) -> bool {
    let mut flags = Flags { task, vars: BTreeSet::new(), procedures: BTreeSet::new() };
    match &task.post {
        Expr::Var(Var::RESULT) => flags.returns_a_flag(task.entry),
        post => flags.is_a_flag(post),
    }
}

/// The variables and the results that are taken to be flags, which are only ever 0 or 1. That is
/// right if all that is written to them is a flag too.
struct Flags<'a> {
    task: &'a Task,
    vars: BTreeSet<Var>,
    procedures: BTreeSet<ProcedureId>,
}

impl Flags<'_> {
    /// Each costs a pass over a procedure, and no program needs many.
    const MOST: usize = 32;

    fn is_a_flag(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(number) => number.is_zero() || number.is_one(),
            Expr::Bracket(_) => true,
            Expr::Product(factors) => factors.iter().all(|factor| self.is_a_flag(factor)),
            Expr::Var(var) => self.holds_a_flag(*var),
            _ => false,
        }
    }

    fn holds_a_flag(&mut self, var: Var) -> bool {
        let program = &self.task.program;
        let VariableKind::Local(owner) = program.variable(var).kind else { return false };
        if program.procedure(owner).has_parameter(var) || self.vars.len() >= Self::MOST {
            return false;
        }
        !self.vars.insert(var)
            || self.all_in(owner, |flags, kind| match kind {
                _ if kind.target() != Some(var) => true,
                StmtKind::Assign(_, value) => flags.is_a_flag(value),
                StmtKind::Draw(_, Distribution::Discrete(cases)) => {
                    cases.iter().all(|(_, value)| flags.is_a_flag(value))
                }
                StmtKind::Call { callee, .. } => flags.returns_a_flag(*callee),
                _ => false,
            })
    }

    fn returns_a_flag(&mut self, id: ProcedureId) -> bool {
        !self.procedures.insert(id)
            || self.all_in(id, |flags, kind| match kind {
                StmtKind::Return(value) => flags.is_a_flag(value),
                _ => true,
            })
    }

    fn all_in(&mut self, id: ProcedureId, holds: impl Fn(&mut Self, &StmtKind) -> bool) -> bool {
        let (body, mut all) = (&self.task.program.procedure(id).body, true);
        body.each_stmt(&mut |stmt| all = all && holds(self, &stmt.kind));
        all
    }
}

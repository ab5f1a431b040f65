//! Several dice that only go into one assignment, as a single draw.
//!
//! `k := max(Uniform(1, 20), Uniform(1, 20))` has 400 paths and 20 outcomes. If all else in it is
//! constant, the outcomes are counted once, and not in every step.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};

use meanwhile_ir::{
    Distribution, Expr, Rational, Stmt, StmtKind, Task, Var, VariableKind, fuse, point,
};

/// The most combinations of dice that are gone through, times the size of the expression.
const WORK: usize = 20_000;

/// If the statements start with such draws and their assignment: how many statements those are, and
/// the one that does the same. `constant` gives the variables whose values are known, and `counted` keeps [`reads`].
pub fn merged(
    statements: &[Stmt],
    task: &Task,
    counted: &OnceCell<HashMap<Var, usize>>,
    constant: &dyn Fn(Var) -> Option<Rational>,
) -> Option<(usize, StmtKind)> {
    let is_die = |stmt: &&Stmt| matches!(stmt.kind, StmtKind::Draw(_, Distribution::Uniform(..)));
    let count = statements.iter().take(12).take_while(is_die).count();
    let StmtKind::Assign(target, expr) = &statements.get(count).filter(|_| count > 1)?.kind else {
        return None;
    };
    let value = |expr: &Expr, dice: &BTreeMap<Var, i64>| {
        let known =
            |var| dice.get(&var).map(|face| Rational::from(*face)).or_else(|| constant(var));
        let mut is_closed = true;
        expr.each_var(&mut |var| is_closed &= known(var).is_some());
        let value = point::evaluate(Some(expr).filter(|_| is_closed)?, |var| {
            known(var).unwrap_or_default()
        });
        value.ok()?.exact()?.to_i64()
    };

    let mut throws = vec![BTreeMap::new()];
    for stmt in &statements[..count] {
        let StmtKind::Draw(die, Distribution::Uniform(low, high)) = &stmt.kind else { return None };
        let (low, high) = (value(low, &BTreeMap::new())?, value(high, &BTreeMap::new())?);
        let faces = usize::try_from(high.checked_sub(low)?).ok()? + 1;
        let mut elsewhere =
            counted.get_or_init(|| reads(task)).get(die).copied().unwrap_or_default();
        expr.each_var(&mut |var| elsewhere -= usize::from(var == *die));
        let is_own =
            elsewhere == 0 && matches!(task.program.variable(*die).kind, VariableKind::Local(_));
        if !is_own
            || throws[0].contains_key(die)
            || faces.saturating_mul(throws.len() * expr.size()) > WORK
        {
            return None;
        }
        let with_face = |(throw, face): (&BTreeMap<Var, i64>, i64)| {
            throw.clone().into_iter().chain([(*die, face)]).collect()
        };
        throws = itertools::iproduct!(&throws, low..=high).map(with_face).collect();
    }
    let mut counts = BTreeMap::new();
    fuse::charge(10 * throws.len() * expr.size());
    for throw in &throws {
        *counts.entry(value(expr, throw)?).or_insert(0) += 1;
    }
    let case = |(outcome, count): (i64, i64)| {
        (Expr::Number(Rational::new(count, throws.len() as i64)), Expr::Number(outcome.into()))
    };
    Some((
        count + 1,
        StmtKind::Draw(*target, Distribution::Discrete(counts.into_iter().map(case).collect())),
    ))
}

/// How often each variable is read.
fn reads(task: &Task) -> HashMap<Var, usize> {
    let mut reads = HashMap::new();
    for mut procedure in task.program.procedures.iter().cloned() {
        let count =
            &mut |expr: &mut Expr| expr.each_var(&mut |var| *reads.entry(var).or_default() += 1);
        procedure.body.each_stmt_mut(&mut |stmt| stmt.kind.each_expr_mut(count));
    }
    reads
}

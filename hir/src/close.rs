//! Makes a question at one input a program without inputs, whose result is what is measured.

use std::collections::BTreeMap;

use meanwhile_ir::{self as ir, Rational, Task, VariableKind};

use crate::inline::inline;
use crate::lift::{formula, lift};
use crate::program::blocks::{any_stmt, read, renamed, replaced};
use crate::program::terms::{substitute, times};
use crate::program::{Action, Builder, Expr, Op, Program, Scope, Type, Var, size};
use crate::recursion;
use crate::simplify::simplify;

/// The most statements of a program that is worth reducing. The passes take quadratic time.
const LARGEST: usize = 1_500;

/// The high-level program that a task was emitted from.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    /// That program, before any reduction.
    pub program: &'a Program,
    /// Its result, as a multiple of the integer that the task's entry returns.
    pub result: &'a ir::Expr,
}

/// A program with one procedure and no inputs, which returns the task's post at these inputs.
///
/// There is none for a cost or for steps, for a very long program or a recursion that is no loop, and for a post
/// that may divide by 0.
pub fn close(
    task: &Task,
    origin: Option<Origin>,
    values: &BTreeMap<ir::Var, Rational>,
) -> Option<Program> {
    let is_long = task.program.points > 20 * LARGEST;
    (task.measure.is_of_post() && !is_long).then_some(())?;
    let variable = |var: ir::Var| task.program.variable(var);
    // A post reads a global as it is at the end, and any other input as it was given.
    let given = |var| {
        let value = values.get(&var).filter(|_| variable(var).kind != VariableKind::Global)?;
        Some(ir::Expr::Number(value.clone()))
    };
    let mut post = task.post.clone();
    post.substitute(&given);
    let mut program = match origin {
        Some(origin) if task.post == *origin.result => origin.program.clone(),
        Some(origin) => with_post(origin, &post, &given)?,
        None => lift(task, &post).filter(|program| {
            program.body().last().is_some_and(|last| last.operands().iter().all(is_total))
        })?,
    };

    let by_name: BTreeMap<_, _> =
        values.iter().map(|(var, value)| (&variable(*var).name, value)).collect();
    let inputs = std::mem::take(&mut program.procedures[0].parameters);
    let value =
        |var: Var| Some((*by_name.get(program.variable(var).name.as_ref()?)?).clone().into());
    let constants: BTreeMap<_, Expr> =
        inputs.into_iter().filter_map(|var| Some((var, value(var)?))).collect();
    for procedure in &mut program.procedures {
        procedure.body = replaced(&procedure.body, |expr| constants.get(&expr.var()?).cloned());
    }
    Builder::rewrite(&mut program, |b, stmt| {
        b.block.extend((stmt.action != Action::Step).then_some(stmt))
    });
    program.is_closed = true;
    recursion::as_loops(&mut program);
    inline(&mut program);
    (size(program.body()) <= 2 * LARGEST).then_some(())?;
    simplify(&mut program);
    let is_closed = program.procedures.len() == 1
        && size(program.body()) <= LARGEST
        && !any_stmt(program.body(), |stmt| matches!(stmt.action, Action::Call(..)))
        && read(program.body()).into_iter().all(|var| program.variable(var).scope == Scope::Local);
    is_closed.then(|| compact(program))
}

/// Drops the variables that are no longer mentioned. They are most, and each draft would copy them.
fn compact(mut program: Program) -> Program {
    let mentions = program.mentions();
    let used = (0..mentions.len()).map(Var).filter(|var| mentions[var.0] > 0);
    let numbers: BTreeMap<_, _> = used.zip((0..).map(Var)).collect();
    program.variables = numbers.keys().map(|var| program.variable(*var).clone()).collect();
    program.procedures[0].body = renamed(program.body(), |var| numbers.get(&var).copied());
    program
}

/// The program of a Python function, which returns the post in the place of its result.
fn with_post(
    origin: Origin,
    post: &ir::Expr,
    given: &dyn Fn(ir::Var) -> Option<ir::Expr>,
) -> Option<Program> {
    let (mut program, mut unit, mut is_known) =
        (origin.program.clone(), origin.result.clone(), true);
    unit.substitute(&|var| {
        given(var).or((var == ir::Var::RESULT).then_some(ir::Expr::Number(Rational::ONE)))
    });
    unit.each_var(&mut |_| is_known = false);
    post.each_var(&mut |var| is_known &= var == ir::Var::RESULT);
    let result = program.temporary(program.procedures[0].results[0].clone());
    let unit = formula(&unit, result)?.number().filter(|unit| is_known && !unit.is_zero())?.recip();
    let post = formula(post, result)?;
    is_total(&post).then_some(())?;
    let mut b = Builder::from_copy(&program);
    b.program.procedures[0].results = vec![Type::Fraction];
    Some(b.rebuilt(&program, |b, _, mut stmt| {
        if let Action::Return(values) = &mut stmt.action {
            values[0] = substitute(&post, |_| Some(times(unit.clone(), &values[0])));
        }
        b.block.push(stmt);
    }))
}

/// Whether a formula keeps the precondition of each of its operations, whatever its variables are.
pub fn is_total(formula: &Expr) -> bool {
    !formula.any(&|part| match part.parts() {
        Some((Op::Quotient | Op::Remainder | Op::Power, [_, right])) => {
            !right.number().is_some_and(Rational::is_positive)
        }
        parts => matches!(parts, Some((Op::Inverse, _))),
    })
}

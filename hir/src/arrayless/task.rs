//! From a task to a program with one procedure and the same inputs, and back.

use std::collections::BTreeMap;

use meanwhile_ir::{self as ir, Cause, Measure, ProcedureId, Task, VariableKind};

use crate::close::{Origin, is_total};
use crate::inline::inline;
use crate::lift::{formula_over, lift};
use crate::pipeline::emit;
use crate::program::blocks::{any_stmt, read};
use crate::program::terms::{not, substitute};
use crate::program::{Action, Builder, Expr, Program, Scope, Var, size};

/// The most statements of a program that is looked at, before and after its calls are written out.
const LARGEST: usize = 600;

/// A program that returns the task's post, and stops at once where the assumption fails.
///
/// There is none for steps, a demon, an `observe`, a recursion, or a post that may divide by 0.
pub fn open(task: &Task, origin: Option<Origin>) -> Option<Program> {
    let is_suitable = !matches!(task.measure, Measure::Steps | Measure::Discards)
        && task.demonic_choice().is_none()
        && task.observation().is_none()
        && (origin.is_some() || task.program.points <= 2 * LARGEST);
    is_suitable.then_some(())?;
    let mut program = match origin {
        Some(origin) => (task.post == *origin.result).then(|| origin.program.clone())?,
        None => lifted(task)?,
    };
    let statements: usize = program.procedures.iter().map(|own| size(&own.body)).sum();
    (statements <= 2 * LARGEST).then_some(())?;
    Builder::rewrite(&mut program, |b, stmt| {
        b.block.extend((stmt.action != Action::Step).then_some(stmt))
    });
    inline(&mut program);
    let is_whole = program.procedures.len() == 1
        && size(program.body()) <= LARGEST
        && !any_stmt(program.body(), |stmt| matches!(stmt.action, Action::Call(..)))
        && read(program.body()).into_iter().all(|var| !program.is_global(var));
    is_whole.then_some(())?;

    // The simplifier learns the assumption from this test. One that it cannot read is left out.
    let assumed = assumption(task, &program).unwrap_or(1.into());
    let mut b = Builder { span: program.procedures[0].span, ..Builder::default() };
    b.when(not(assumed), |b| b.emit(Action::Stop(Cause::Asked)));
    program.procedures[0].body.splice(0..0, b.block);
    // The loops that use an array must stay loops, however short they are.
    program.is_closed = true;
    Some(program)
}

fn lifted(task: &Task) -> Option<Program> {
    let mut program = lift(task, &task.post)?;
    let parameters = program.procedures[task.entry.0 + 1].parameters.clone();
    let [.., call, end] = &mut program.procedures[0].body[..] else { return None };
    // A post reads the entry's parameters as they were given.
    let given: BTreeMap<Var, &Expr> = parameters.into_iter().zip(call.operands()).collect();
    let post = end.operands_mut().first_mut()?;
    *post = substitute(post, |var| given.get(&var).copied().cloned());
    is_total(post).then_some(())?;
    Some(program)
}

fn assumption(task: &Task, program: &Program) -> Option<Expr> {
    let own = |input: ir::Var| {
        let name = Some(&task.program.variable(input).name);
        let mut inputs = program.procedures[0].parameters.iter().copied();
        Some((input, inputs.find(|var| program.variable(*var).name.as_ref() == name)?))
    };
    let vars: BTreeMap<_, _> = task.inputs().into_iter().map(own).collect::<Option<_>>()?;
    let is_input = |var: &Var| matches!(program.variable(*var).scope, Scope::Input(_));
    vars.values().all(is_input).then_some(())?;
    formula_over(&ir::Expr::Bracket(task.assume.clone().into()), vars).filter(is_total)
}

/// The task for a reduced program. Each input keeps its number, so a bound means the same in both.
///
/// `finish` may take out the arrays that are left once the program is emitted.
pub fn typed(program: &Program, asked: &Task, finish: fn(Task) -> Option<Task>) -> Option<Task> {
    let mut program = program.clone();
    drop_assumption(&mut program, asked);
    let emitted = emit(&program).ok()?;
    let Task { program: own, mut post, .. } = finish(Task {
        program: emitted.program,
        entry: ProcedureId(0),
        measure: asked.measure,
        post: emitted.result,
        assume: ir::Cond::Constant(true),
    })?;
    let [entry] = &own.procedures[..] else { return None };
    own.arrays.is_empty().then_some(())?;

    let (inputs, local) = (asked.inputs(), VariableKind::Local(ProcedureId(0)));
    let mut variables = vec![asked.program.variable(ir::Var::RESULT).clone()];
    for var in (1..=inputs.iter().map(|var| var.0).max()?).map(ir::Var) {
        let variable = asked.program.variable(var).clone();
        variables.push(match variable.kind {
            _ if !inputs.contains(&var) => ir::Variable::new(format!("$unused{}", var.0), local),
            VariableKind::Local(_) => ir::Variable { kind: local, ..variable },
            _ => variable,
        });
    }
    let mut numbers = Vec::new();
    for (var, variable) in (0..).map(ir::Var).zip(&own.variables) {
        numbers.push(match variable.kind {
            VariableKind::Result | VariableKind::Ghost => ir::Var::RESULT,
            kind if kind == VariableKind::Param || entry.has_parameter(var) => *inputs
                .iter()
                .find(|input| asked.program.variable(**input).name == variable.name)?,
            _ => {
                variables.push(variable.clone());
                ir::Var(variables.len() as u32 - 1)
            }
        });
    }
    let number = |var: ir::Var| numbers[var.0 as usize];
    let renumber = |expr: &mut ir::Expr| expr.substitute(&|var| Some(ir::Expr::Var(number(var))));
    let mut body = entry.body.clone();
    body.each_stmt_mut(&mut |stmt| {
        stmt.kind.each_expr_mut(&mut |expr| renumber(expr));
        if let ir::StmtKind::Assign(var, _) | ir::StmtKind::Draw(var, _) = &mut stmt.kind {
            *var = number(*var);
        }
    });
    renumber(&mut post);
    let procedure = ir::Procedure { body, ..asked.program.procedure(asked.entry).clone() };
    Some(Task {
        program: ir::Program::new(variables, vec![procedure]),
        entry: ProcedureId(0),
        measure: asked.measure,
        post: if asked.measure.is_of_post() { post } else { asked.post.clone() },
        assume: asked.assume.clone(),
    })
}

/// Takes out the test of the assumption, which no run of the task fails.
fn drop_assumption(program: &mut Program, asked: &Task) {
    let Some(assumed) = assumption(asked, program) else { return };
    let body = &mut program.procedures[0].body;
    if let Some(Action::If(test, [_, no])) = body.first().map(|first| &first.action)
        && *test == not(assumed)
    {
        let rest = no.clone();
        body.splice(..1, rest);
    }
}

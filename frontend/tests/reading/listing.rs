//! The typed program as compact text.

use itertools::Itertools;
use meanwhile_frontend::{write_cond, write_expr};
use meanwhile_ir::{ArrayId, Block, Choice, Contents, Distribution, Program, StmtKind, Var};

/// The body of the first procedure, without its final `return 0`.
pub fn listing(program: &Program) -> String {
    let text = block(&program.procedures[0].body, program);
    text.trim_end_matches("return 0").trim_end_matches("; ").to_string()
}

fn block(block: &Block, program: &Program) -> String {
    block.statements.iter().map(|stmt| statement(&stmt.kind, program)).join("; ")
}

fn statement(kind: &StmtKind, program: &Program) -> String {
    let expr = |e| write_expr(e, program);
    let name = |var: &Var| &program.variable(*var).name;
    let array = |id: &ArrayId| &program.array(*id).name;
    match kind {
        StmtKind::Assign(var, e) => format!("{} := {}", name(var), expr(e)),
        StmtKind::Draw(var, distribution) => {
            let arguments = distribution.arguments().into_iter().map(expr).join(", ");
            format!("{} ~ {}({arguments})", name(var), distribution_name(distribution))
        }
        StmtKind::Call { target, callee, arguments } => {
            let target = target.iter().map(|var| format!("{} := ", name(var))).join("");
            let callee = &program.procedure(*callee).name;
            format!("{target}{callee}({})", arguments.iter().map(expr).join(", "))
        }
        StmtKind::Branch(choice, first, second) => {
            let choice = match choice {
                Choice::If(cond) => format!("if {}", write_cond(cond, program)),
                Choice::Coin(p) => format!("coin {}", expr(p)),
                Choice::Demon => "demon".into(),
            };
            format!("{choice} {{{}}} {{{}}}", block(first, program), block(second, program))
        }
        StmtKind::Loop(body) => format!("loop {{{}}}", block(body, program)),
        StmtKind::Break => "break".into(),
        StmtKind::Return(e) => format!("return {}", expr(e)),
        StmtKind::Tick(e) => format!("tick {}", expr(e)),
        StmtKind::Step => "step".into(),
        StmtKind::Abort(_) => "abort".into(),
        StmtKind::Discard => "discard".into(),
        StmtKind::NewArray(id, Contents::Zeros(length)) => {
            format!("new {}[{}]", array(id), expr(length))
        }
        StmtKind::NewArray(id, Contents::Values(values)) => {
            format!("new {} [{}]", array(id), values.iter().map(expr).join(", "))
        }
        StmtKind::Resize(id, length) => format!("resize {}[{}]", array(id), expr(length)),
        StmtKind::Load(var, id, index) => {
            format!("{} := {}[{}]", name(var), array(id), expr(index))
        }
        StmtKind::Store { array: id, index, value } => {
            format!("{}[{}] := {}", array(id), expr(index), expr(value))
        }
    }
}

fn distribution_name(distribution: &Distribution) -> String {
    format!("{distribution:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

//! The text of a program, for people to read. Nothing parses it.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::expr::{Expr, Op, Var};
use super::statement::{Action, Stmt};
use super::types::Type;
use super::whole::Program;

fn word(name: &impl fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tuple(fields) => write!(f, "({})", fields.iter().format(", ")),
            Self::Record(fields) => write!(f, "record({})", fields.iter().format(", ")),
            Self::Collection(kind, element) => write!(f, "{}[{element}]", word(kind)),
            plain => f.write_str(&word(plain)),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mentions = self.mentions();
        for var in (0..mentions.len()).map(Var) {
            if self.is_global(var) && mentions[var.0] > 0 {
                writeln!(f, "global {}", self.declaration(var))?;
            }
        }
        for (at, procedure) in self.procedures.iter().enumerate() {
            let parameters = procedure.parameters.iter().map(|var| self.declaration(*var));
            let (name, results) = (&procedure.name, procedure.results.iter().format(", "));
            writeln!(f, "def {name}#{at}({}) -> {results}", parameters.format(", "))?;
            self.write_block(f, &procedure.body, 1)?;
        }
        Ok(())
    }
}

impl Program {
    fn name(&self, var: Var) -> String {
        format!("{}${}", self.variable(var).name.as_deref().unwrap_or_default(), var.0)
    }

    fn declaration(&self, var: Var) -> String {
        format!("{}: {}", self.name(var), self.variable(var).ty)
    }

    fn write_block(&self, f: &mut Formatter<'_>, block: &[Stmt], depth: usize) -> fmt::Result {
        for stmt in block {
            writeln!(f, "{:1$}{2}", "", 2 * depth, self.heading(stmt))?;
            for (at, inner) in stmt.blocks().iter().enumerate() {
                if at > 0 && !inner.is_empty() {
                    writeln!(f, "{:1$}else", "", 2 * depth)?;
                }
                self.write_block(f, inner, depth + 1)?;
            }
        }
        Ok(())
    }

    fn heading(&self, stmt: &Stmt) -> String {
        let operands = self.texts(stmt.operands());
        let targets = stmt.targets().iter().map(|var| self.name(*var)).join(", ");
        match &stmt.action {
            Action::Assign(..) => format!("{targets} := {operands}"),
            Action::Draw(_, draw, _) => format!("{targets} ~ {}({operands})", word(draw)),
            Action::Change(edit, _) => format!("{}({operands})", word(edit)),
            Action::If(..) => format!("if {operands}"),
            Action::Block(label, _) => format!("block {}", label.0),
            Action::Exit(label) => format!("exit {}", label.0),
            Action::Loop(_) => "loop".to_owned(),
            Action::Each(..) => format!("for {targets} in {operands}"),
            Action::Call(_, callee, _) => {
                format!("{targets} := {}#{}({operands})", self.procedures[callee.0].name, callee.0)
            }
            Action::Return(_) => format!("return {operands}"),
            Action::Stop(_) => "stop".to_owned(),
            Action::Refuse(remark) => format!("refuse {:?}", remark.message),
            Action::Step => "step".to_owned(),
            Action::Tick(_) => format!("tick({operands})"),
            Action::Print(_) => format!("print({operands})"),
            Action::Tie(_) => format!("tie({operands})"),
        }
    }

    fn texts(&self, all: &[Expr]) -> String {
        all.iter().map(|expr| self.text(expr)).join(", ")
    }

    fn text(&self, expr: &Expr) -> String {
        let (op, operands) = match expr {
            Expr::Number(value) => return value.to_string(),
            Expr::Var(var) => return self.name(*var),
            Expr::Table(table) => return format!("[{}]", self.texts(&table.items)),
            Expr::Apply(op, operands) => (op, operands),
        };
        let joined = |sign: &str| format!("({})", operands.iter().map(|e| self.text(e)).join(sign));
        match op {
            Op::Add => joined(" + "),
            Op::Multiply => joined("*"),
            Op::Compare(relation) => joined(&format!(" {} ", relation.symbol())),
            Op::And => joined(" and "),
            Op::Or => joined(" or "),
            Op::Tuple => joined(", "),
            Op::Field(at) => format!("{}.{at}", self.text(&operands[0])),
            Op::Element => format!("{}[{}]", self.text(&operands[0]), self.text(&operands[1])),
            Op::Collect(_) => format!("[{}]", self.texts(operands)),
            Op::Convert(kind) => word(kind) + &joined(", "),
            Op::Last(count) => format!("last({}, {count})", self.texts(operands)),
            other => word(other) + &joined(", "),
        }
    }
}

//! The text of a function in the core language, for people to read.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::tree::{Argument, Constant, Expr, Form, Function, Slot, Stmt};

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parameters =
            self.parameters.iter().map(|parameter| self.variable_name(parameter.variable));
        write!(f, "def {}({}) {}", self.name, parameters.format(", "), self.block(&self.body))
    }
}

impl Function {
    /// What listings call a variable. Its number tells it from others of its name.
    pub fn variable_name(&self, variable: usize) -> String {
        format!("{}${variable}", self.variables[variable].name.as_deref().unwrap_or_default())
    }

    fn slot(&self, Slot { levels, variable }: Slot) -> String {
        if levels == 0 {
            self.variable_name(variable)
        } else {
            format!("{}${variable}", "^".repeat(levels))
        }
    }

    fn block(&self, block: &[Stmt]) -> String {
        let lines =
            block.iter().map(|stmt| format!("\n{}", self.statement(stmt)).replace('\n', "\n  "));
        format!("{{{}\n}}", lines.format(""))
    }

    fn statement(&self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Evaluate(value) => self.text(value),
            Stmt::Assign(slot, value) => format!("{} := {}", self.slot(*slot), self.text(value)),
            Stmt::AssignGlobal(name, value) => format!("global {name} := {}", self.text(value)),
            Stmt::Declare(variable) => format!("declare {}", self.variable_name(*variable)),
            Stmt::If(test, [yes, no]) => {
                format!("if {} {} else {}", self.text(test), self.block(yes), self.block(no))
            }
            Stmt::Block(label, body) => format!("block {label} {}", self.block(body)),
            Stmt::Exit(label) => format!("exit {label}"),
            Stmt::Loop(_, body) => format!("loop {}", self.block(body)),
            Stmt::For(item, source, body) => {
                format!(
                    "for {} in {} {}",
                    self.variable_name(*item),
                    self.text(source),
                    self.block(body)
                )
            }
            Stmt::Return(value) => format!("return {}", self.text(value)),
            Stmt::Yield(value) => format!("yield {}", self.text(value)),
            Stmt::Step(_) => "step".to_owned(),
        }
    }

    fn text(&self, expr: &Expr) -> String {
        let argument = |Argument { keyword, is_starred, value }: &Argument| {
            let keyword = keyword.iter().map(|name| format!("{name}=")).format("");
            format!("{keyword}{}{}", if *is_starred { "*" } else { "" }, self.text(value))
        };
        match &expr.form {
            Form::Constant(Constant::Integer(value) | Constant::Float(value)) => value.to_string(),
            Form::Constant(Constant::Truth(holds)) => holds.to_string(),
            Form::Constant(Constant::Text(text)) => format!("{text:?}"),
            Form::Constant(Constant::Path(path)) => path.clone(),
            Form::Constant(other) => format!("{other:?}"),
            Form::Variable(slot) => self.slot(*slot),
            Form::Global(name) => format!("global {name}"),
            Form::Function(function) => function.to_string(),
            Form::Closure(function, values) => {
                format!(
                    "{function} with ({})",
                    values.iter().map(|own| self.text(own)).format(", ")
                )
            }
            Form::Captured(environment, at) => format!("{}.{at}", self.text(environment)),
            Form::Call(all) => {
                format!("{}({})", argument(&all[0]), all[1..].iter().map(argument).format(", "))
            }
            Form::If(parts) => format!(
                "({} ? {} : {})",
                self.text(&parts[0]),
                self.text(&parts[1]),
                self.text(&parts[2])
            ),
            Form::Sequence(statements, value) => {
                format!("{} then {}", self.block(statements), self.text(value))
            }
            Form::Raise(_) => "raise".to_owned(),
            Form::Refuse(remark) => format!("refuse {:?}", remark.message),
        }
    }
}

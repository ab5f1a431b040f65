//! Lowers `name(arguments)`: a built-in function or the call of a procedure.

use meanwhile_ir::{Expr, Span, Var};

use super::expression::Value;
use super::{Context, Lowerer};
use crate::build::{fold, terms};
use crate::syntax::{Draw, Name, Node};
use crate::{Note, habits};

/// The functions of every expression. A bound also has `H` and `log2`.
pub const FUNCTIONS: [&str; 3] = ["min", "max", "abs"];

impl<'a> Lowerer<'a> {
    pub fn application(&mut self, name: &Name, arguments: &'a [Node], span: Span) -> Value {
        if !self.is_function(name) {
            let result = self.call(name, arguments, span, |this| Some(this.code.temporary()));
            return Value::integer(result.map_or_else(terms::stand_in, Expr::Var));
        }
        let mut values = self.operands(arguments).into_iter();
        match (name.text.as_str(), values.next(), values.next(), values.next()) {
            (function @ ("min" | "max"), Some(a), Some(b), None) => {
                let pick = if function == "min" { fold::min } else { fold::max };
                Value { rational: a.rational.or(b.rational), expr: pick(a.expr, b.expr) }
            }
            ("abs", Some(a), None, _) => a.map(fold::abs),
            ("H", Some(a), None, _) => {
                Value { expr: Expr::Harmonic(self.require_integer(a).into()), rational: Some(span) }
            }
            ("log2", Some(a), None, _) => {
                Value { expr: Expr::Log2(a.expr.into()), rational: Some(span) }
            }
            (function, ..) => {
                let wanted = if matches!(function, "min" | "max") { 2 } else { 1 };
                let help = (wanted == 2 && arguments.len() > 2)
                    .then(|| format!("write `{function}(a, {function}(b, c))`"));
                self.refuse(Note { help, ..wrong_count(function, wanted, arguments.len(), span) })
            }
        }
    }

    pub fn is_function(&self, name: &Name) -> bool {
        let name = name.text.as_str();
        FUNCTIONS.contains(&name)
            || (self.context == Context::Bound && matches!(name, "H" | "log2"))
    }

    /// Emits a call, and gives the variable that `target` picked for its result.
    pub fn call(
        &mut self,
        name: &Name,
        arguments: &'a [Node],
        span: Span,
        target: impl FnOnce(&mut Self) -> Option<Var>,
    ) -> Option<Var> {
        let Some(&(callee, wanted)) = self.signatures.get(name.text.as_str()) else {
            self.no_procedure(name);
            return None;
        };
        if arguments.len() != wanted {
            self.code.error(wrong_count(&name.text, wanted, arguments.len(), span));
        }
        let values = self.operands(arguments);
        let argument = |value| {
            let value = self.require_integer(value);
            self.code.argument(value, span)
        };
        let arguments = values.into_iter().map(argument).collect();
        let target = target(self);
        self.code.call(target, callee, arguments, span);
        target
    }

    fn no_procedure(&mut self, name: &Name) {
        if !self.is_news(&name.text) {
            return;
        }
        let text = name.text.as_str();
        let mut known = FUNCTIONS.to_vec();
        let message = match self.context {
            _ if self.is_function(name) || Draw::named(text).is_some() => {
                let note = Note::new(name.span, format!("the value of `{text}` is not used"));
                return self.code.error(note.help(format!("write `x := {text}(...)`")));
            }
            _ if matches!(text, "H" | "log2") => format!("`{text}` can only stand in a bound"),
            Context::Procedure => {
                known.extend(self.signatures.keys().copied().chain(Draw::ALL.map(Draw::name)));
                known.extend(["if", "while", "tick", "assume", "observe", "return"]);
                format!("there is no procedure `{text}`")
            }
            Context::Constant | Context::Formula | Context::Bound => {
                known.extend(["H", "log2"].iter().filter(|_| self.context == Context::Bound));
                format!("there is no function `{text}`, and no procedure can be called here")
            }
        };
        let help =
            habits::function(text).map(String::from).or_else(|| habits::near_name(text, known));
        self.code.error(Note { help, ..Note::new(name.span, message) });
    }
}

pub fn wrong_count(name: &str, wanted: usize, given: usize, span: Span) -> Note {
    let plural = if wanted == 1 { "" } else { "s" };
    Note::new(span, format!("`{name}` takes {wanted} argument{plural}, not {given}"))
}

//! Lowers the expressions that become statements: calls, draws and loads.

use meanwhile_ir::{Expr, Span, Var};

use super::Expressions;
use crate::Note;
use crate::build::terms::stand_in;
use crate::build::{Builder, Elements, draws};
use crate::lower::distributions::Drawing;
use crate::lower::functions::wrong_count;
use crate::lower::names::Binding;
use crate::lower::types::Context;
use crate::syntax::{Draw, Form, Name, Node};

impl<'a> Expressions<'a> {
    /// Emits a call, and gives the variable that `target` picked for its result.
    pub fn call(
        &mut self,
        name: &Name,
        arguments: &'a [Node],
        span: Span,
        target: impl FnOnce(&mut Builder) -> Option<Var>,
    ) -> Option<Var> {
        let (callee, wanted) = self.names.resolve_procedure(&mut self.code.report, name)?;
        if arguments.len() != wanted {
            self.code.report.error(wrong_count(&name.text, wanted, arguments.len(), span));
        }
        let values = self.operands(arguments);
        let argument = |value| {
            let value = self.require_integer(value);
            self.code.argument(value, span)
        };
        let arguments = values.into_iter().map(argument).collect();
        let target = target(&mut self.code);
        self.code.call(target, callee, arguments, span);
        target
    }

    /// Emits a draw, straight into `target` if its arguments allow that, and gives its value.
    pub fn draw(
        &mut self,
        draw: Draw,
        arguments: &'a [Node],
        target: Option<Var>,
        span: Span,
    ) -> Expr {
        let drawing = self.drawing(draw, arguments, span);
        match drawing.and_then(|drawing| drawing.distribution(&mut self.code, self.names.setting)) {
            Some(distribution) => {
                Expr::Var(draws::draw(&mut self.code, target, distribution, span))
            }
            None => stand_in(),
        }
    }

    /// The probability of a `Bernoulli`.
    pub(super) fn coin(&mut self, arguments: &'a [Node], span: Span) -> Option<Expr> {
        self.drawing(Draw::Bernoulli, arguments, span)?.coin(&mut self.code.report)
    }

    /// Lowers the arguments of a draw, if one may stand here.
    fn drawing(&mut self, draw: Draw, nodes: &'a [Node], span: Span) -> Option<Drawing> {
        if !self.code.admits_effect("a draw", span) {
            return None;
        }
        if draw == Draw::Discrete {
            nodes.iter().skip(1).step_by(2).for_each(|value| self.check_case(value));
        }
        let errors = self.code.report.errors.count();
        let arguments = self.operands(nodes);
        Some(Drawing { draw, arguments, is_faulty: self.code.report.errors.count() > errors, span })
    }

    /// Refuses a value of `Discrete` that draws or calls.
    fn check_case(&mut self, value: &Node) {
        let is_effect = |node: &Node| match &node.form {
            Form::Apply(name, _) => !self.names.is_function(name),
            form => matches!(form, Form::Draw(..)),
        };
        if value.contains(&is_effect) {
            let note = Note::new(value.span, "a value of `Discrete` cannot draw or call");
            let help = "choose between statements with `{ ... } [1/2] { ... }`";
            self.code.report.error(note.help(help));
        }
    }

    /// Emits the load of `name[index]`, into `target` if there is one, and gives its value.
    pub fn element(
        &mut self,
        name: &Name,
        index: &'a Node,
        target: Option<Var>,
        span: Span,
    ) -> Expr {
        match self.indexed(name, index, span) {
            Some((array, index)) => Expr::Var(array.load(&mut self.code, target, index, span)),
            None => stand_in(),
        }
    }

    /// The array and the index of an element, once the index has been checked.
    pub fn indexed(
        &mut self,
        name: &Name,
        index: &'a Node,
        span: Span,
    ) -> Option<(Elements, Expr)> {
        let text = &name.text;
        let binding = self.names.resolve_array(&mut self.code.report, text, name.span);
        let index = self.integer(index);
        let problem = match binding? {
            Binding::Array(array) if self.names.setting.context == Context::Procedure => {
                array.check_index(&mut self.code, &index, span);
                return Some((array, index));
            }
            Binding::Array(_) => Note::new(span, "an array can only be read in a procedure")
                .help("return the element, or copy it to a `global` variable"),
            _ => Note::new(name.span, format!("`{text}` is not an array")).help(format!(
                "declare one with `var {text}[10]`, or multiply as in `{text}*[x > 0]`"
            )),
        };
        self.code.report.error(problem);
        None
    }
}

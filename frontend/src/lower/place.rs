//! Lowers what reads or writes a place: a variable, or an element of an array.

use meanwhile_ir::{Contents, Expr, Span, StmtKind, Var, VariableKind};

use super::names::{Binding, whole_array};
use super::{Context, Lowerer};
use crate::build::terms::stand_in;
use crate::build::{Elements, fold};
use crate::syntax::{Form, Name, Node, Shape, Update};
use crate::{Language, Note};

impl<'a> Lowerer<'a> {
    /// The variable that a name stands for, if it can be assigned. If not, that is an error.
    pub fn assignable(&mut self, name: &Name) -> Option<Var> {
        let Name { text, span } = name;
        let fixed = |what| Note::new(*span, format!("`{text}` is {what}, and cannot change"));
        let problem = match self.resolve_or(text, *span, |this| this.how_to_introduce(text))? {
            Binding::Variable(var) if self.code.variable(var).kind != VariableKind::Param => {
                return Some(var);
            }
            Binding::Variable(_) => fixed("a `param`"),
            Binding::Counter(_) => fixed("the counter of a `for`")
                .help("leave with `break`, or use `while` and a `var`"),
            Binding::Array(_) => whole_array(text, *span),
            Binding::Const { .. } | Binding::Quotient(_) | Binding::Macro(_) | Binding::Faulty => {
                fixed("a `const`")
            }
        };
        self.code.error(problem);
        None
    }

    /// The advice for a variable that is assigned and was never declared.
    fn how_to_introduce(&self, name: &str) -> String {
        match self.language {
            Language::Pwhile | Language::Python => format!(
                "declare it with `var {name}` at the start of the procedure, or with `global {name}` if procedures share it"
            ),
            Language::Pgcl => format!("declare it with `nat {name}`"),
        }
    }

    /// A draw, a call or a load that is the whole value goes straight into the variable.
    pub fn assign(&mut self, var: Var, value: &'a Node, span: Span) {
        let rest = match &value.form {
            Form::Apply(name, arguments) if !self.is_function(name) => {
                self.call(name, arguments, value.span, |_| Some(var));
                return;
            }
            Form::Draw(draw, arguments) => self.draw(*draw, arguments, Some(var), value.span),
            Form::Element(name, index) => self.element(name, index, Some(var), value.span),
            _ => {
                let value = self.integer(value);
                return self.code.emit(StmtKind::Assign(var, value), span);
            }
        };
        if rest != Expr::Var(var) {
            self.code.emit(StmtKind::Assign(var, rest), span);
        }
    }

    /// Declares an array, and gives what its name is to stand for.
    pub fn array(&mut self, name: &Name, shape: &'a Shape, span: Span) -> Binding<'a> {
        let contents = match shape {
            Shape::Zeros(length) => Contents::Zeros(self.integer(length)),
            Shape::Values(values) => {
                let values = self.operands(values).into_iter();
                Contents::Values(values.map(|value| self.require_integer(value)).collect())
            }
        };
        Binding::Array(self.code.new_array(name.text.clone(), contents, span))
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
            Some((array, index)) => Expr::Var(self.code.load(target, &array, index, span)),
            None => stand_in(),
        }
    }

    /// Emits `name[index] := value`, or `+=` and the like. The index is evaluated once, and first.
    pub fn store(
        &mut self,
        name: &Name,
        index: &'a Node,
        update: Update,
        value: &'a Node,
        span: Span,
    ) {
        let place = Span { start: name.span.start, end: index.span.end + 1 };
        let Some((array, mut index)) = self.indexed(name, index, place) else {
            self.integer(value);
            return;
        };
        let old = (update != Update::Set).then(|| {
            let index = self.code.repeated(&index, place);
            Expr::Var(self.code.load(None, &array, index, place))
        });
        let mark = self.code.mark();
        let operand = self.integer(value);
        self.code.settle([&mut index], mark, value.span);
        let value = match (old, update) {
            (None, _) => operand,
            (Some(old), Update::Multiply) => self.code.product(vec![old, operand], span),
            (Some(old), Update::Subtract) => self.code.sum(vec![old, fold::neg(operand)], span),
            (Some(old), _) => self.code.sum(vec![old, operand], span),
        };
        self.code.store(&array, index, value, span);
    }

    /// The array and the index of an element, once the index has been checked.
    fn indexed(&mut self, name: &Name, index: &'a Node, span: Span) -> Option<(Elements, Expr)> {
        let text = &name.text;
        let binding = self.resolve_array(text, name.span);
        let index = self.integer(index);
        let problem = match binding? {
            Binding::Array(array) if self.context == Context::Procedure => {
                self.code.check_index(&array, &index, span);
                return Some((array, index));
            }
            Binding::Array(_) => Note::new(span, "an array can only be read in a procedure")
                .help("return the element, or copy it to a `global` variable"),
            _ => Note::new(name.span, format!("`{text}` is not an array")).help(format!(
                "declare one with `var {text}[10]`, or multiply as in `{text}*[x > 0]`"
            )),
        };
        self.code.error(problem);
        None
    }

    fn resolve_array(&mut self, name: &str, span: Span) -> Option<Binding<'a>> {
        self.resolve_or(name, span, |_| {
            format!("declare an array of 10 zeros with `var {name}[10]`")
        })
    }
}

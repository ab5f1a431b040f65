//! Lowers expressions, checks their types and keeps their evaluation from left to right.

use std::collections::HashMap;

use meanwhile_ir::{
    Block, Choice, Cond, Expr, Rational, Relation, Span, Stmt, StmtKind, Var, VariableKind,
};

use super::names::Binding;
use super::terms::{self, constant, integer, stand_in};
use super::{Context, Lowerer, fold};
use crate::syntax::{Form, Node};
use crate::{Language, Note, limits};

/// The pure rest of an expression, and its type.
pub struct Value {
    pub expr: Expr,
    /// The `/`, decimal or `param` that makes it rational, or `None` for an integer.
    pub rational: Option<Span>,
}

impl Value {
    pub fn integer(expr: Expr) -> Self {
        Self { expr, rational: None }
    }

    pub fn map(self, change: impl FnOnce(Expr) -> Expr) -> Self {
        Self { expr: change(self.expr), ..self }
    }
}

impl<'a> Lowerer<'a> {
    /// Emits the effects of an expression of either numeric type, and gives its value.
    pub fn number(&mut self, node: &'a Node) -> Value {
        let span = node.span;
        match &node.form {
            Form::Integer(value) => Value::integer(self.literal(value, span)),
            Form::Decimal(value) => Value { expr: self.literal(value, span), rational: Some(span) },
            Form::Name(name) => self.named_number(name, span),
            Form::Sum(terms) => self.combined(terms, span, Self::sum),
            Form::Product(factors) => self.combined(factors, span, Self::product),
            Form::Neg(operand) => self.number(operand).map(fold::neg),
            Form::Truncated(operand) => self.number(operand).map(|e| fold::max(e, integer(0))),
            Form::Inverse(divisor) => {
                let divisor = self.number(divisor).expr;
                self.stop_at_zero(&divisor, span);
                Value { expr: fold::inverse(divisor), rational: Some(span) }
            }
            Form::Power(base, exponent) => {
                let base = self.number(base);
                let exponent = self.exponent(exponent);
                base.map(|base| exponent.map_or_else(stand_in, |n| self.power(base, n, span)))
            }
            Form::Div(dividend, divisor) | Form::Mod(dividend, divisor) => {
                let dividend = self.integer(dividend);
                let remainder = matches!(node.form, Form::Mod(..));
                let divisor = self.modulus(divisor, if remainder { "mod" } else { "div" });
                Value::integer(
                    divisor.map_or_else(stand_in, |k| self.divide(dividend, k, remainder, span)),
                )
            }
            Form::Bracket(condition) => Value::integer(self.indicator(condition)),
            Form::Apply(name, arguments) => self.application(name, arguments, span),
            Form::Draw(draw, arguments) => Value::integer(self.draw(*draw, arguments, None, span)),
            Form::Infinity => {
                let help = "a claim can have it in a term of its own: `[b]*x + [not (b)]*\\infty`";
                self.refuse(Note::new(span, "infinity cannot stand here").help(help))
            }
            Form::Not(_) if self.language == Language::Pgcl => {
                let note = Note::new(span, "expected a number, found a negation");
                self.refuse(note.help("`not` binds tightest, so write `not (x = 0)`"))
            }
            Form::Truth(_)
            | Form::Demon
            | Form::Chain(..)
            | Form::Not(_)
            | Form::And(_)
            | Form::Or(_) => self.not_a_number(span),
        }
    }

    /// Like [`Self::number`], where a rational is an error.
    pub fn integer(&mut self, node: &'a Node) -> Expr {
        let value = self.number(node);
        self.require_integer(value)
    }

    pub fn require_integer(&mut self, value: Value) -> Expr {
        let is_whole = self.context == Context::Bound
            && constant(&value.expr).is_some_and(Rational::is_integer);
        let Some(cause) = value.rational.filter(|_| !is_whole) else { return value.expr };
        let help = match self.language {
            Language::Pwhile => {
                "`/`, decimals and `param`s are for probabilities, comparisons and ticks; \
                 `x div 2` divides and rounds down"
            }
            Language::Pgcl => "`/` and decimals are for probabilities, comparisons and ticks",
        };
        self.refuse(Note::new(cause, "expected an integer, found a rational").help(help)).expr
    }

    /// Lowers operands from left to right.
    pub fn operands(&mut self, nodes: &'a [Node]) -> Vec<Value> {
        let mut values = Vec::with_capacity(nodes.len());
        let mut settled = 0;
        for node in nodes {
            let (value, called) = self.number_after(&mut values[settled..], node);
            if called {
                settled = values.len();
            }
            values.push(value);
        }
        values
    }

    /// Lowers an operand that follows others, and says whether it makes a call. A call may
    /// change the globals, so the earlier operands are then made to read copies of them.
    pub fn number_after(&mut self, earlier: &mut [Value], node: &'a Node) -> (Value, bool) {
        let (start, calls) = (self.emitted.len(), self.calls);
        let value = self.number(node);
        let called = self.calls > calls;
        if called {
            let (copies, ()) = self.capture(|this| this.copy_globals(earlier, node.span));
            self.emitted.splice(start..start, copies);
        }
        (value, called)
    }

    fn copy_globals(&mut self, values: &mut [Value], span: Span) {
        let mut copies: HashMap<Var, Var> = HashMap::new();
        for value in values {
            terms::rename(&mut value.expr, &mut |var| {
                if self.variable(*var).kind == VariableKind::Global {
                    *var =
                        *copies.entry(*var).or_insert_with(|| self.stored(Expr::Var(*var), span));
                }
            });
        }
    }

    /// Puts an integer in a new temporary.
    pub fn stored(&mut self, expr: Expr, span: Span) -> Var {
        let temporary = self.temporary();
        self.emit(StmtKind::Assign(temporary, expr), span);
        temporary
    }

    /// A second copy of an expression, unless that is one too many.
    pub fn repeated(&mut self, expr: &Expr, span: Span) -> Expr {
        if self.afford(terms::size(expr) - 1, span) { expr.clone() } else { stand_in() }
    }

    /// Records an error, and gives a stand-in for the value.
    pub fn refuse(&mut self, note: Note) -> Value {
        self.error(note);
        Value::integer(stand_in())
    }

    fn literal(&mut self, value: &Rational, span: Span) -> Expr {
        let is_copy = !self.expanding.is_empty();
        if is_copy && !self.admits_number(value, span) {
            stand_in()
        } else {
            Expr::Number(value.clone())
        }
    }

    fn not_a_number(&mut self, span: Span) -> Value {
        let note = Note::new(span, "expected a number, found a condition");
        self.refuse(note.help("in square brackets a condition is 1 or 0, as in `[x > 0]`"))
    }

    fn named_number(&mut self, name: &str, span: Span) -> Value {
        let in_program = matches!(self.context, Context::Procedure(_));
        let value = self.resolve(name, span).and_then(|binding| match binding {
            Binding::Const(body) => {
                let value = self.expand(name, body, span, Self::number)?;
                Some(Value { rational: value.rational.and(Some(span)), ..value })
            }
            Binding::Variable(var) if in_program && self.is_boolean(var) => {
                Some(self.not_a_number(span))
            }
            Binding::Variable(var) => {
                let is_param = self.variable(var).kind == VariableKind::Param;
                Some(Value { expr: Expr::Var(var), rational: is_param.then_some(span) })
            }
        });
        value.unwrap_or_else(|| Value::integer(stand_in()))
    }

    fn combined(
        &mut self,
        nodes: &'a [Node],
        span: Span,
        combine: fn(&mut Self, Vec<Expr>, Span) -> Expr,
    ) -> Value {
        let values = self.operands(nodes);
        let rational = values.iter().find_map(|value| value.rational);
        Value { expr: combine(self, values.into_iter().map(|v| v.expr).collect(), span), rational }
    }

    /// Emits the stop of a run at a division by zero.
    fn stop_at_zero(&mut self, divisor: &Expr, span: Span) {
        let in_program = matches!(self.context, Context::Procedure(_));
        match divisor {
            Expr::Number(value) if !value.is_zero() => {}
            Expr::Number(_) if in_program => {
                self.warnings.push(Note::new(span, "this divides by zero, which stops the run"));
                self.emit(StmtKind::Abort, span);
            }
            Expr::Number(_) => self.error(Note::new(span, "this divides by zero")),
            Expr::Var(var) if self.variable(*var).kind == VariableKind::Param => {}
            _ if in_program => {
                let is_zero =
                    Cond::Compare(self.repeated(divisor, span), Relation::Equal, integer(0));
                let stop = Block::new(vec![Stmt::new(StmtKind::Abort, span)]);
                self.emit(StmtKind::Branch(Choice::If(is_zero), stop, Block::default()), span);
            }
            _ => {}
        }
    }

    fn exponent(&mut self, node: &'a Node) -> Option<u32> {
        let value = self.natural_constant(node, "an exponent")?;
        let exponent = value.to_i64().and_then(|n| u32::try_from(n).ok());
        let exponent = exponent.filter(|&n| n <= limits::EXPONENT);
        if exponent.is_none() {
            let message = format!("this exponent is above the limit of {}", limits::EXPONENT);
            self.error(Note::new(node.span, message));
        }
        exponent
    }

    /// The value of an expression that must be one of 0, 1, 2, ...
    pub fn natural_constant(&mut self, node: &'a Node, what: &str) -> Option<Rational> {
        match self.integer(node) {
            Expr::Number(value) if !value.is_negative() => Some(value),
            _ => {
                self.error(Note::new(
                    node.span,
                    format!("{what} must be a constant natural number"),
                ));
                None
            }
        }
    }

    fn modulus(&mut self, node: &'a Node, operator: &str) -> Option<Rational> {
        match self.integer(node) {
            Expr::Number(value) if value.is_positive() => Some(value),
            _ => {
                let operator = if self.language == Language::Pgcl { "%" } else { operator };
                let message =
                    format!("`{operator}` needs a positive integer constant on its right");
                self.error(Note::new(node.span, message));
                None
            }
        }
    }
}

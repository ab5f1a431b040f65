//! Lowers expressions, checks their types and keeps their evaluation from left to right.
//!
//! Numbers, which are here, `conditions` and `effects` hold one another, as in
//! `[Uniform(1, n + 1) > 2]`. None of them holds a statement of the source.

mod conditions;
mod effects;

use std::mem;

use meanwhile_ir::{Expr, Rational, Span, Special, Stmt, Var, VariableKind};

use super::functions;
use super::names::{Binding, Names, whole_array};
use super::types::{Context, Setting, Value};
use crate::build::guards::{self, Rounding};
use crate::build::terms::{integer, stand_in};
use crate::build::{Builder, Report, fold};
use crate::syntax::{Form, Name, Node};
use crate::{Language, Note};

/// Lowers expressions and conditions, whose effects go to the block at hand of `code`.
pub struct Expressions<'a> {
    pub names: Names<'a>,
    pub code: Builder<'a>,
}

impl<'a> Expressions<'a> {
    pub fn new(setting: Setting, code: Builder<'a>) -> Self {
        Self { names: Names::new(setting), code }
    }

    /// Emits the effects of an expression of either numeric type, and gives its value.
    pub fn number(&mut self, node: &'a Node) -> Value {
        let span = node.span;
        match &node.form {
            Form::Integer(value) => Value::integer(self.literal(value, span)),
            Form::Decimal(value) => Value { expr: self.literal(value, span), rational: Some(span) },
            Form::Name(name) => self.named_number(name, span),
            Form::Sum(terms) => self.combined(terms, span, fold::sum),
            Form::Product(factors) => self.combined(factors, span, fold::product),
            Form::Neg(operand) => self.number(operand).map(fold::neg),
            Form::Truncated(operand) => self.number(operand).map(|e| fold::max(e, integer(0))),
            Form::Inverse(divisor) => {
                let divisor = self.number(divisor).expr;
                Value {
                    expr: guards::reciprocal(&mut self.code, divisor, span),
                    rational: Some(span),
                }
            }
            Form::Power(base, exponent) => self.power(base, exponent),
            Form::Div(dividend, divisor) => self.divide(dividend, divisor, Rounding::Quotient),
            Form::Mod(dividend, divisor) => self.divide(dividend, divisor, Rounding::Remainder),
            Form::Element(name, index) => Value::integer(self.element(name, index, None, span)),
            Form::Bracket(condition) => Value::integer(self.indicator(condition)),
            Form::Apply(name, arguments) => self.application(name, arguments, span),
            Form::Draw(draw, arguments) => Value::integer(self.draw(*draw, arguments, None, span)),
            Form::Infinity => {
                let help = "a claim can have it in a term of its own: `[b]*x + [not (b)]*\\infty`";
                self.refuse(Note::new(span, "infinity cannot stand here").help(help))
            }
            Form::Not(_) if self.names.setting.language == Language::Pgcl => {
                let note = Note::new(span, "expected a number, found a negation");
                self.refuse(note.help("`not` binds tightest, so write `not (x = 0)`"))
            }
            Form::Truth(_) if self.names.setting.language == Language::Pwhile => {
                let note = Note::new(span, "expected a number, found a truth value");
                self.refuse(
                    note.help("write 1 for `true` and 0 for `false`, and test with `x == 1`"),
                )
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

    /// The value if it is an integer. If not, that is an error.
    pub fn require_integer(&mut self, value: Value) -> Expr {
        self.names.setting.require_integer(&mut self.code, value)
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

    /// Lowers an operand that follows others, and says whether that [settled](Builder::settle) them.
    fn number_after(&mut self, earlier: &mut [Value], node: &'a Node) -> (Value, bool) {
        let mark = self.code.mark();
        let value = self.number(node);
        (value, self.code.settle(earlier.iter_mut().map(|value| &mut value.expr), mark, node.span))
    }

    /// Lowers two operands from left to right.
    pub fn pair(&mut self, first: &'a Node, second: &'a Node) -> [Value; 2] {
        let mut first = self.number(first);
        let (second, _) = self.number_after(std::slice::from_mut(&mut first), second);
        [first, second]
    }

    fn application(&mut self, name: &Name, arguments: &'a [Node], span: Span) -> Value {
        if self.names.is_function(name) {
            if let Some(special) = functions::over_range(&name.text) {
                return self.over_range(name, special, arguments, span);
            }
            let values = self.operands(arguments);
            return functions::apply(&mut self.code, self.names.setting, &name.text, values, span);
        }
        let result = self.call(name, arguments, span, |code| Some(code.temporary()));
        Value::integer(result.map_or_else(stand_in, Expr::Var))
    }

    /// `sum(i, lo, hi, e)` or `prod(i, lo, hi, e)`. Only `e` sees the index.
    fn over_range(
        &mut self,
        name: &Name,
        special: fn(u32) -> Special,
        arguments: &'a [Node],
        span: Span,
    ) -> Value {
        let [Node { form: Form::Name(index), .. }, low, high, body] = arguments else {
            let name = &name.text;
            let message =
                format!("`{name}` takes the name of an index, its two ends, and a formula");
            return self
                .refuse(Note::new(span, message).help(format!("write `{name}(i, 1, n, 1/i)`")));
        };
        let [low, high] = self
            .pair(low, high)
            .map(|end| self.names.setting.integer_or(&mut self.code.report, end, functions::ROUND));
        let label = self.names.open_index(index);
        let body = self.number(body);
        self.names.close_index();
        body.map(|body| Expr::Special(special(label), vec![low, high, body]))
    }

    fn power(&mut self, base: &'a Node, exponent: &'a Node) -> Value {
        let span = exponent.span;
        let [base, exponent] = self.pair(base, exponent);
        match self.require_integer(exponent) {
            // Only a bound may have a negative exponent.
            Expr::Number(k) if k.is_negative() && self.names.setting.context == Context::Bound => {
                let inverse = guards::reciprocal(&mut self.code, base.expr, span);
                Value {
                    expr: guards::power(&mut self.code, inverse, Expr::Number(-k), span),
                    rational: Some(span),
                }
            }
            exponent => base.map(|base| guards::power(&mut self.code, base, exponent, span)),
        }
    }

    fn divide(&mut self, dividend: &'a Node, divisor: &'a Node, rounding: Rounding) -> Value {
        let [a, b] = self.pair(dividend, divisor).map(|value| self.require_integer(value));
        Value::integer(guards::divide(&mut self.code, a, b, rounding, divisor.span))
    }

    fn refuse(&mut self, note: Note) -> Value {
        Value::refused(&mut self.code.report, note)
    }

    fn literal(&mut self, value: &Rational, span: Span) -> Expr {
        let is_copy = self.names.is_in_macro();
        if is_copy && !self.code.report.admits_number(value, span) {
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
        let in_program = self.names.setting.context == Context::Procedure;
        let value =
            self.names.resolve(&mut self.code.report, name, span).and_then(
                |binding| match binding {
                    Binding::Macro(body) => {
                        let value = self.expand(name, body, span, Self::number)?;
                        Some(Value { rational: value.rational.and(Some(span)), ..value })
                    }
                    Binding::Const { value, is_integer } => {
                        let is_affordable = self.code.report.admits_number(&value, span);
                        is_affordable.then(|| Value {
                            expr: Expr::Number(value),
                            rational: (!is_integer).then_some(span),
                        })
                    }
                    Binding::Variable(var) if in_program && self.is_boolean(var) => {
                        Some(self.not_a_number(span))
                    }
                    Binding::Variable(var) | Binding::Counter(var) => {
                        let is_param = self.code.variable(var).kind == VariableKind::Param;
                        Some(Value { expr: Expr::Var(var), rational: is_param.then_some(span) })
                    }
                    Binding::Quotient(expr) => Some(Value { expr, rational: Some(span) }),
                    Binding::Index(label) => {
                        Some(Value::integer(Expr::Special(Special::Index(label), Vec::new())))
                    }
                    Binding::Array(_) => Some(self.refuse(whole_array(name, span))),
                    Binding::Faulty => None,
                },
            );
        value.unwrap_or_else(|| Value::integer(stand_in()))
    }

    fn combined(
        &mut self,
        nodes: &'a [Node],
        span: Span,
        combine: fn(&mut Report, Vec<Expr>, Span) -> Expr,
    ) -> Value {
        let values = self.operands(nodes);
        let rational = values.iter().find_map(|value| value.rational);
        Value {
            expr: combine(
                &mut self.code.report,
                values.into_iter().map(|v| v.expr).collect(),
                span,
            ),
            rational,
        }
    }

    /// The value of an expression that must be one of 0, 1, 2, ...
    pub fn natural_constant(&mut self, node: &'a Node, what: &str) -> Option<Rational> {
        match self.integer(node) {
            Expr::Number(value) if !value.is_negative() => Some(value),
            _ => {
                self.code.report.error(Note::new(
                    node.span,
                    format!("{what} must be a constant natural number"),
                ));
                None
            }
        }
    }

    /// Lowers the body of a macro in the place of its name.
    fn expand<T>(
        &mut self,
        name: &str,
        body: &'a Node,
        span: Span,
        lower: impl FnOnce(&mut Self, &'a Node) -> T,
    ) -> Option<T> {
        self.names.open_macro(&mut self.code.report, name, body, span).then(|| {
            let result = lower(self, body);
            self.names.close_macro(&mut self.code.report);
            result
        })
    }

    /// Runs `lower`, and gives the statements that it emits instead of emitting them.
    fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = mem::take(&mut self.code.emitted);
        let result = lower(self);
        (mem::replace(&mut self.code.emitted, outer), result)
    }

    /// Whether a variable is one of pGCL's `bool`s.
    fn is_boolean(&self, var: Var) -> bool {
        self.code.variable(var).greatest.is_some()
    }
}

//! Lowers expressions, checks their types and keeps their evaluation from left to right.

use meanwhile_ir::{Expr, Rational, Span, VariableKind};

use super::names::{Binding, whole_array};
use super::{Context, Lowerer};
use crate::build::terms::{any, constant, integer, stand_in};
use crate::build::{Builder, Rounding, fold};
use crate::syntax::{Form, Node};
use crate::{Language, Note};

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
            Form::Sum(terms) => self.combined(terms, span, Builder::sum),
            Form::Product(factors) => self.combined(factors, span, Builder::product),
            Form::Neg(operand) => self.number(operand).map(fold::neg),
            Form::Truncated(operand) => self.number(operand).map(|e| fold::max(e, integer(0))),
            Form::Inverse(divisor) => {
                let divisor = self.number(divisor).expr;
                Value { expr: self.code.reciprocal(divisor, span), rational: Some(span) }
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
            Form::Not(_) if self.language == Language::Pgcl => {
                let note = Note::new(span, "expected a number, found a negation");
                self.refuse(note.help("`not` binds tightest, so write `not (x = 0)`"))
            }
            Form::Truth(_) if self.language == Language::Pwhile => {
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

    pub fn require_integer(&mut self, value: Value) -> Expr {
        let is_fraction = constant(&value.expr).is_some_and(|value| !value.is_integer());
        let is_param = |e: &Expr| matches!(e, Expr::Var(var) if self.code.variable(*var).kind == VariableKind::Param);
        let help = match self.language {
            Language::Pgcl => "`/` and decimals are for probabilities, comparisons and ticks",
            _ if self.context != Context::Procedure => "`x div 2` divides and rounds down",
            _ if is_fraction => {
                "variables and arguments are integers; give a fraction a name with \
                 `const P := 0.3` outside the procedures, where all of them see it"
            }
            _ if value.rational.is_some() && any(&value.expr, &mut |e| is_param(e)) => {
                "variables and arguments are integers; every procedure sees a `param`, so use it where it is needed"
            }
            _ => {
                "`x div 2` divides and rounds down; to keep the fraction, write it where it is used: \
                 in a probability, a comparison or a `tick`"
            }
        };
        self.integer_or(value, help)
    }

    /// The value if it is an integer. If not, that is an error with this advice.
    pub fn integer_or(&mut self, value: Value, help: &str) -> Expr {
        let is_whole = self.context == Context::Bound
            && constant(&value.expr).is_some_and(Rational::is_integer);
        let Some(cause) = value.rational.filter(|_| !is_whole) else { return value.expr };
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

    /// Lowers an operand that follows others, and says whether that [settled](Builder::settle) them.
    pub fn number_after(&mut self, earlier: &mut [Value], node: &'a Node) -> (Value, bool) {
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

    fn power(&mut self, base: &'a Node, exponent: &'a Node) -> Value {
        let span = exponent.span;
        let [base, exponent] = self.pair(base, exponent);
        match self.require_integer(exponent) {
            // Only a bound may have a negative exponent.
            Expr::Number(k) if k.is_negative() && self.context == Context::Bound => {
                let inverse = self.code.reciprocal(base.expr, span);
                Value {
                    expr: self.code.power(inverse, Expr::Number(-k), span),
                    rational: Some(span),
                }
            }
            exponent => base.map(|base| self.code.power(base, exponent, span)),
        }
    }

    fn divide(&mut self, dividend: &'a Node, divisor: &'a Node, rounding: Rounding) -> Value {
        let [a, b] = self.pair(dividend, divisor).map(|value| self.require_integer(value));
        Value::integer(self.code.divide(a, b, rounding, divisor.span))
    }

    /// Records an error, and gives a stand-in for the value.
    pub fn refuse(&mut self, note: Note) -> Value {
        self.code.error(note);
        Value::integer(stand_in())
    }

    fn literal(&mut self, value: &Rational, span: Span) -> Expr {
        let is_copy = !self.expanding.is_empty();
        if is_copy && !self.code.admits_number(value, span) {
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
        let in_program = self.context == Context::Procedure;
        let value = self.resolve(name, span).and_then(|binding| match binding {
            Binding::Macro(body) => {
                let value = self.expand(name, body, span, Self::number)?;
                Some(Value { rational: value.rational.and(Some(span)), ..value })
            }
            Binding::Const { value, is_integer } => {
                let is_affordable = self.code.admits_number(&value, span);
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
            Binding::Array(_) => Some(self.refuse(whole_array(name, span))),
            Binding::Faulty => None,
        });
        value.unwrap_or_else(|| Value::integer(stand_in()))
    }

    fn combined(
        &mut self,
        nodes: &'a [Node],
        span: Span,
        combine: fn(&mut Builder<'a>, Vec<Expr>, Span) -> Expr,
    ) -> Value {
        let values = self.operands(nodes);
        let rational = values.iter().find_map(|value| value.rational);
        Value {
            expr: combine(&mut self.code, values.into_iter().map(|v| v.expr).collect(), span),
            rational,
        }
    }

    /// The value of an expression that must be one of 0, 1, 2, ...
    pub fn natural_constant(&mut self, node: &'a Node, what: &str) -> Option<Rational> {
        match self.integer(node) {
            Expr::Number(value) if !value.is_negative() => Some(value),
            _ => {
                self.code.error(Note::new(
                    node.span,
                    format!("{what} must be a constant natural number"),
                ));
                None
            }
        }
    }
}

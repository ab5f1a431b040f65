//! Lowers conditions to [`Test`]s.

use std::slice;

use meanwhile_ir::{Choice, Cond, Expr, Relation, Span, Var};

use super::Expressions;
use crate::build::terms::{any, integer, is_set, stand_in};
use crate::build::{Test, fold};
use crate::lower::names::Binding;
use crate::lower::types::{Context, Value};
use crate::syntax::{Draw, Form, Node};
use crate::{Language, Note};

impl<'a> Expressions<'a> {
    /// Lowers a condition. Its effects are in the test, and none is emitted.
    pub fn test(&mut self, node: &'a Node) -> Test {
        let span = node.span;
        let test = match &node.form {
            Form::Truth(holds) => Some(Test::of(Cond::Constant(*holds))),
            Form::Not(operand) => Some(self.test(operand).negated()),
            Form::And(parts) => Some(Test::all(parts.iter().map(|part| self.test(part)).collect())),
            Form::Or(parts) => Some(Test::any(parts.iter().map(|part| self.test(part)).collect())),
            Form::Chain(first, links) => Some(self.chain(first, links)),
            Form::Demon => self
                .code
                .admits_effect("`*`", span)
                .then(|| Test::Single(Vec::new(), Choice::Demon)),
            Form::Draw(Draw::Bernoulli, arguments) => {
                let (effects, p) = self.capture(|this| this.coin(arguments, span));
                p.map(|p| Test::Single(effects, Choice::Coin(p)))
            }
            Form::Name(name) => {
                self.names.resolve(&mut self.code.report, name, span).and_then(|binding| {
                    match binding {
                        Binding::Macro(body) => self.expand(name, body, span, Self::test),
                        Binding::Variable(var) if self.is_boolean(var) => {
                            Some(Test::of(is_set(var)))
                        }
                        _ => self.not_a_condition(span),
                    }
                })
            }
            _ => {
                let errors = self.code.report.errors.count();
                let (_, value) = self.capture(|this| this.number(node));
                let is_stand_in = self.names.setting.context == Context::Procedure
                    && any(&value.expr, &mut |e| *e == stand_in());
                // Of a faulty expression it is not known what it was meant to be.
                if is_stand_in || self.code.report.errors.count() > errors {
                    None
                } else {
                    self.not_a_condition(span)
                }
            }
        };
        let test = test.filter(|test| test.is_admitted(&mut self.code.report, span));
        test.unwrap_or_else(|| Test::of(is_set(Var::RESULT)))
    }

    /// Lowers `[condition]`.
    pub(super) fn indicator(&mut self, condition: &'a Node) -> Expr {
        let test = self.test(condition);
        test.indicator(&mut self.code, condition.span)
    }

    /// `a < b < c` is `a < b && b < c` with the effects of `b` once.
    fn chain(&mut self, first: &'a Node, links: &'a [(Relation, Node)]) -> Test {
        if let [(relation @ (Relation::Equal | Relation::Unequal), second)] = links
            && self.names.setting.language == Language::Pgcl
            && self.is_condition(first)
            && self.is_condition(second)
        {
            let (effects, [a, b]) = self.capture(|this| [first, second].map(|c| this.indicator(c)));
            return Test::Single(effects, Choice::If(fold::compare(a, *relation, b)));
        }
        let (mut effects, mut left) = self.capture(|this| this.number(first));
        let mut tests = Vec::new();
        for (index, (relation, node)) in links.iter().enumerate() {
            let (more, (right, _)) =
                self.capture(|this| this.number_after(slice::from_mut(&mut left), node));
            effects.extend(more);
            let is_last = index + 1 == links.len();
            let next = if is_last {
                integer(0)
            } else {
                self.code.report.repeated(&right.expr, node.span)
            };
            let cond = fold::compare(left.expr, *relation, right.expr);
            tests.push(Test::Single(std::mem::take(&mut effects), Choice::If(cond)));
            left = Value { expr: next, rational: right.rational };
        }
        Test::all(tests)
    }

    /// Whether a pGCL operand is Boolean, as far as its outermost form shows.
    fn is_condition(&self, node: &'a Node) -> bool {
        let form = match &node.form {
            Form::Name(name) => match self.names.get(name) {
                Some(Binding::Macro(body)) => &body.form,
                Some(Binding::Variable(var)) => return self.is_boolean(var),
                _ => return false,
            },
            form => form,
        };
        matches!(form, Form::Truth(_) | Form::Chain(..) | Form::Not(_) | Form::And(_) | Form::Or(_))
    }

    fn not_a_condition(&mut self, span: Span) -> Option<Test> {
        let help = "compare it, as in `x != 0`; an event with the probability p is `Bernoulli(p)`";
        self.code.report.error(Note::new(span, "expected a condition, found a number").help(help));
        None
    }
}

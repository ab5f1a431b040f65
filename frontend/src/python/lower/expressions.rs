//! Expressions: one arm for each kind, evaluated from left to right.

use ast::{BoolOp, CmpOp, Operator, UnaryOp};

use super::control::verdict;
use super::numbers::is_binary;
use super::prelude::*;
use super::state::Owner;
use crate::limits;
use crate::python::file::literal::exact_value;

impl<'a> Reader<'a, '_> {
    /// Emits the effects of an expression, and gives its value.
    pub(super) fn expression(&mut self, expr: &'a ast::Expr) -> Read<Value<'a>> {
        self.at(span(expr), |r| r.value(expr))
    }

    fn value(&mut self, expr: &'a ast::Expr) -> Read<Value<'a>> {
        use ast::Expr as E;
        match expr {
            E::NumberLiteral(literal) => self.literal(literal),
            E::BooleanLiteral(truth) => Ok(Cond::Constant(truth.value).into()),
            E::NoneLiteral(_) => Ok(Value::NONE),
            E::StringLiteral(text) => Ok(Value::text(text.value.to_str())),
            E::FString(text) => self.interpolate(&mut text.value.elements()),
            E::EllipsisLiteral(_) => Ok(Value::Unread("`...`")),
            E::Name(name) => self.look_up(&name.id, span(name).start),
            E::Named(binding)
                if self.frame.is_some_and(|at| self.frames[at].targets.is_empty()) =>
            {
                let mut values = [self.expression(&binding.value)?];
                let mark = self.mark();
                self.assign(&binding.target, values[0].clone())?;
                self.settle(&mut values, mark)?;
                let [value] = values;
                Ok(value)
            }
            E::Named(_) => {
                self.refuse("`:=` is not read in a comprehension, or outside a function")
            }
            E::UnaryOp(unary) if unary.op != UnaryOp::Not => {
                let operand = self.expression(&unary.operand)?;
                self.unary(unary.op, operand)
            }
            E::BinOp(binary) => {
                let [a, b] = self.pair(&binary.left, &binary.right)?;
                self.binary(a, binary.op, b)
            }
            E::Compare(chain) if chain.ops.len() == 1 => {
                let [a, b] = self.pair(&chain.left, &chain.comparators[0])?;
                self.comparison_value(a, chain.ops[0], b)
            }
            E::UnaryOp(_) | E::Compare(_) => {
                let test = self.test(expr)?;
                Ok(self.decide(test).into())
            }
            E::BoolOp(logic) => self.first_deciding(logic.op, &logic.values),
            E::If(choice) => {
                let test = self.test(&choice.test)?;
                self.choose(test, |r, holds| {
                    r.expression(if holds { &choice.body } else { &choice.orelse })
                })
            }
            E::Tuple(tuple) => {
                self.operands(&tuple.elts).and_then(|all| self.collection(Kind::Tuple, all))
            }
            E::List(list) => {
                self.operands(&list.elts).and_then(|all| self.collection(Kind::List, all))
            }
            E::Set(set) => self.operands(&set.elts).and_then(|all| self.collection(Kind::Set, all)),
            E::Dict(dict) => {
                let mut values = Vec::new();
                for item in &dict.items {
                    let Some(key) = &item.key else {
                        return self.refuse("`**` in a dict is not read");
                    };
                    self.push_operand(&mut values, key)?;
                    self.push_operand(&mut values, &item.value)?;
                }
                let pairs = values.chunks(2).map(|pair| Value::tuple(pair.to_vec()));
                self.collection(Kind::Dict, pairs.collect())
            }
            E::Generator(values) => self.generator(None, &values.elt, &values.generators),
            E::ListComp(list) => self
                .generator(None, &list.elt, &list.generators)
                .and_then(|all| self.collect(Kind::List, all)),
            E::SetComp(set) => self
                .generator(None, &set.elt, &set.generators)
                .and_then(|all| self.collect(Kind::Set, all)),
            E::DictComp(dict) if dict.key.is_some() => {
                let pairs = self.generator(dict.key.as_deref(), &dict.value, &dict.generators)?;
                self.collect(Kind::Dict, pairs)
            }
            E::Subscript(element) => match element.slice.as_slice_expr() {
                Some(slice) => {
                    let mut values = vec![self.expression(&element.value)?];
                    let bounds = self.bounds(&mut values, slice)?;
                    self.slice(values.remove(0), bounds)
                }
                None => {
                    let [container, key] = self.pair(&element.value, &element.slice)?;
                    self.item(container, &key)
                }
            },
            E::Attribute(attribute) => {
                let owner = self.expression(&attribute.value)?;
                self.attribute(owner, &attribute.attr)
            }
            E::Call(call) => self.call_expression(call),
            E::Lambda(lambda) => self.define(Definition::Lambda(lambda)),
            E::Await(_) | E::Yield(_) | E::YieldFrom(_) => {
                self.refuse("`yield` and `await` are not read")
            }
            E::BytesLiteral(_) => self.refuse_with("bytes are not read", "use a string"),
            E::Starred(_)
            | E::Slice(_)
            | E::TString(_)
            | E::IpyEscapeCommand(_)
            | E::DictComp(_) => self.refuse("this expression is not read"),
        }
    }

    fn literal(&mut self, literal: &ast::ExprNumberLiteral) -> Read<Value<'a>> {
        let (text, place) = (self.foreign.map_or(self.text, |(text, _)| text), span(literal));
        let value = text.get(place.start..place.end).and_then(exact_value);
        let (flags, value) = match (&literal.value, value) {
            (ast::Number::Complex { .. }, _) => return self.refuse("a complex number is not read"),
            (ast::Number::Int(_), Some(value)) => (INT, value),
            // Beyond these a float is infinite, or 0.
            (ast::Number::Float(float), Some(value)) if float.is_normal() || value.is_zero() => {
                (if is_binary(&value) { FLOAT } else { FLOAT | ROUNDED }, value)
            }
            (ast::Number::Float(_), _) => {
                return self.refuse("this number lies outside the floats");
            }
            (_, None) => {
                return self.refuse(format!(
                    "this number has more digits than the limit of {}",
                    limits::DIGITS
                ));
            }
        };
        Ok(Number::new(Expr::Number(value), Traits::new(flags, None)).into())
    }

    /// Evaluates one more operand, and keeps the earlier ones what they were.
    pub(super) fn push_operand(
        &mut self,
        values: &mut Vec<Value<'a>>,
        expr: &'a ast::Expr,
    ) -> Read<()> {
        let mark = self.mark();
        let more = match expr {
            ast::Expr::Starred(all) => {
                let source = self.expression(&all.value)?;
                match self.listed(&source, Order::Kept)? {
                    Some(more) => more,
                    None => {
                        return self.at(span(expr), |r| {
                            r.refuse("`*` is read only where the length is fixed")
                        });
                    }
                }
            }
            _ => vec![self.expression(expr)?],
        };
        self.settle(values, mark)?;
        values.extend(more);
        Ok(())
    }

    pub(super) fn operands(&mut self, exprs: &'a [ast::Expr]) -> Read<Vec<Value<'a>>> {
        let mut values = Vec::new();
        exprs.iter().try_for_each(|expr| self.push_operand(&mut values, expr))?;
        Ok(values)
    }

    fn pair(&mut self, a: &'a ast::Expr, b: &'a ast::Expr) -> Read<[Value<'a>; 2]> {
        let mut first = [self.expression(a)?];
        let mark = self.mark();
        let second = self.expression(b)?;
        self.settle(&mut first, mark)?;
        let [first] = first;
        Ok([first, second])
    }

    /// The bounds and the step of a slice, which are evaluated after the `earlier` operands.
    pub(super) fn bounds(
        &mut self,
        earlier: &mut Vec<Value<'a>>,
        slice: &'a ast::ExprSlice,
    ) -> Read<[Option<Number>; 3]> {
        for part in [&slice.lower, &slice.upper, &slice.step] {
            match part {
                Some(part) => self.push_operand(earlier, part)?,
                None => earlier.push(Value::NONE),
            }
        }
        let mut bounds = [None, None, None];
        for bound in bounds.iter_mut().rev() {
            *bound = match earlier.pop().filter(|value| !value.is_none()) {
                Some(value @ Value::Mixed(_)) => return self.refuse_for("a slice up to", &value),
                value => value.map(|value| self.whole(value)).transpose()?,
            };
        }
        Ok(bounds)
    }

    fn unary(&mut self, operator: UnaryOp, operand: Value<'a>) -> Read<Value<'a>> {
        let is_numpy_truth = |n: &Number| n.traits.may_be(BOOL) && n.traits.may_be(NUMPY);
        let kind = self.kind(&operand);
        if kind.is_some() || matches!(&operand, Value::Number(n) if is_numpy_truth(n)) {
            return self.refuse_for("this operator on", &operand);
        }
        let (first, operator) = match operator {
            UnaryOp::UAdd => (0, Operator::Add),
            UnaryOp::Invert => (-1, Operator::Sub),
            _ => (0, Operator::Sub),
        };
        let operand = if first < 0 { self.whole(operand)?.into() } else { operand };
        self.binary(Number::from(first).into(), operator, operand)
    }

    /// The value of `a and b` or `a or b`, which is one of the operands.
    fn first_deciding(&mut self, operator: BoolOp, operands: &'a [ast::Expr]) -> Read<Value<'a>> {
        let Some((first, rest)) = operands.split_first() else { return Err(Halt::Refused) };
        let value = self.expression(first)?;
        if rest.is_empty() {
            return Ok(value);
        }
        let truth = self.truth(value.clone())?;
        let decides = if operator == BoolOp::Or { truth.clone() } else { fold::not(truth.clone()) };
        if decides == Cond::Constant(true) {
            return Ok(value);
        }
        let place = span(&rest[0]);
        let (effects, other) = self.capture(|r| r.at(place, |r| r.first_deciding(operator, rest)));
        if let (Value::Number(a), Ok(Value::Number(b)), []) = (&value, &other, &effects[..])
            && a.traits.join(b.traits).flags == BOOL
        {
            let join = if operator == BoolOp::Or { or } else { and };
            return Ok(join(truth, self.truth(other?)?).into());
        }
        let mut effects = Some(effects);
        self.choose(Test::of(decides), |r, decides| {
            if decides {
                return Ok(value.clone());
            }
            r.code.emitted.extend(effects.take().unwrap_or_default());
            other.clone()
        })
    }

    /// An expression as a condition, with its effects inside it.
    pub(super) fn test(&mut self, expr: &'a ast::Expr) -> Read<Test> {
        self.at(span(expr), |r| {
            let test = r.whole_test(|r| match expr {
                ast::Expr::UnaryOp(not) if not.op == UnaryOp::Not => {
                    Ok(r.test(&not.operand)?.negated())
                }
                ast::Expr::BoolOp(logic) => {
                    r.junction(logic.op, logic.values.len(), |r, at| r.test(&logic.values[at]))
                }
                ast::Expr::Compare(chain) => r.chain(&chain.left, &chain.ops, &chain.comparators),
                _ => r.value(expr).and_then(|value| r.truth(value)).map(Test::of),
            })?;
            if r.code.admits_test(&test, r.span) { Ok(test) } else { Err(Halt::Refused) }
        })
    }

    /// So many tests, joined. None is read after one that always decides.
    pub(super) fn junction(
        &mut self,
        operator: BoolOp,
        count: usize,
        mut part: impl FnMut(&mut Self, usize) -> Read<Test>,
    ) -> Read<Test> {
        let (deciding, mut parts) = (operator == BoolOp::Or, Vec::new());
        for at in 0..count {
            let test = part(self, at)?;
            let always = verdict(&test);
            let is_pure = matches!(&test, Test::Single(effects, _) if effects.is_empty());
            if always != Some(!deciding) || !is_pure {
                parts.push(test);
            }
            if always == Some(deciding) {
                break;
            }
        }
        Ok(match operator {
            _ if parts.is_empty() => Test::of(Cond::Constant(!deciding)),
            BoolOp::And => Test::all(parts),
            BoolOp::Or => Test::any(parts),
        })
    }

    /// `a < b <= c`, in which each operand is evaluated once.
    fn chain(
        &mut self,
        first: &'a ast::Expr,
        links: &[CmpOp],
        rest: &'a [ast::Expr],
    ) -> Read<Test> {
        let mut left = [self.expression(first)?];
        self.junction(BoolOp::And, links.len().min(rest.len()), |r, at| {
            r.whole_test(|r| {
                let mark = r.mark();
                let right = r.expression(&rest[at])?;
                r.settle(&mut left, mark)?;
                let is_iterator = matches!(right, Value::Iterator(_));
                if is_iterator && at + 1 < links.len() {
                    r.named("this", right.clone(), Owner::Nobody)?;
                }
                let [a] = std::mem::replace(&mut left, [right.clone()]);
                r.comparison(a, links[at], right)
            })
        })
    }

    /// An f-string, whose parts are evaluated for their effects.
    fn interpolate(
        &mut self,
        parts: &mut dyn std::iter::Iterator<Item = &'a ast::InterpolatedStringElement>,
    ) -> Read<Value<'a>> {
        for part in parts.filter_map(ast::InterpolatedStringElement::as_interpolation) {
            self.expression(&part.expression)?;
            if let Some(format) = &part.format_spec {
                self.interpolate(&mut format.elements.iter())?;
            }
        }
        Ok(Value::Message)
    }
}

//! The binary operators, for values of any type.

use ast::Operator;

use super::prelude::*;
use super::state::Owner;

/// What is done with each pair of elements.
type Pairwise<'b, 'a, 's> =
    &'b mut dyn FnMut(&mut Reader<'a, 's>, Value<'a>, Value<'a>) -> Read<Value<'a>>;

impl<'a, 's> Reader<'a, 's> {
    pub(super) fn binary(
        &mut self,
        a: Value<'a>,
        operator: Operator,
        b: Value<'a>,
    ) -> Read<Value<'a>> {
        let [a, b] = [a, b]
            .map(|side| if let Value::Optional(..) = side { self.present(side) } else { Ok(side) });
        let (a, b) = (a?, b?);
        let kinds = [self.kind(&a), self.kind(&b)];
        let is_text = |at: usize| kinds[at] == Some(Kind::Text) || *[&a, &b][at] == Value::Message;
        let may_be_text = |at: usize| match [&a, &b][at] {
            Value::Mixed(mixed) => mixed.labels.iter().any(|label| label.text().is_some()),
            _ => is_text(at),
        };
        let is_number = |at: usize| matches!([&a, &b][at], Value::Number(_));
        let is_listing = |kind| matches!(kind, Kind::List | Kind::Tuple | Kind::Text);
        match (operator, kinds) {
            _ if [&a, &b].iter().any(|side| matches!(side, Value::Real { .. })) && !is_text(0) => {
                self.real_arithmetic(a, operator, b)
            }
            (Operator::Mod, _) if is_text(0) => Ok(Value::Message),
            _ if kinds.contains(&Some(Kind::Array)) => {
                self.elementwise(a, b, &mut |r, a, b| r.binary(a, operator, b))
            }
            (Operator::Add, _) if is_text(0) && is_text(1) => self.join_texts(a, b),
            (Operator::Mult, _)
                if [&a, &b].contains(&&Value::Message) && (is_number(0) || is_number(1)) =>
            {
                Ok(Value::Message)
            }
            (Operator::Add, [Some(x), Some(y)]) if x == y && is_listing(x) => {
                match self.fixed_values(&a).zip(self.fixed_values(&b)) {
                    Some((first, second)) => self.collection(x, [first, second].concat()),
                    None => self.concatenation(x, vec![a, b]),
                }
            }
            (Operator::Mult, [Some(kind), None] | [None, Some(kind)]) if is_listing(kind) => {
                let (source, times) = if kinds[0].is_some() { (a, b) } else { (b, a) };
                let times = self.whole(times)?;
                self.repetition(kind, source, times)
            }
            (_, [Some(Kind::Set), Some(Kind::Set)]) => self.set_operation(a, operator, b),
            (Operator::Add, _) if may_be_text(0) && may_be_text(1) => {
                self.refuse_operator(&a, operator, &b)
            }
            (Operator::Mult, _) if may_be_text(0) || may_be_text(1) => {
                self.refuse_operator(&a, operator, &b)
            }
            (Operator::Mod, _) if may_be_text(0) => self.refuse_operator(&a, operator, &b),
            _ => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                self.arithmetic(a, operator, b).map(Value::from)
            }
        }
    }

    fn refuse_operator<T>(&mut self, a: &Value<'a>, operator: Operator, b: &Value<'a>) -> Read<T> {
        let (a, b) = (self.describe(a), self.describe(b));
        self.refuse(format!("`{}` between {a} and {b} is not read", operator.as_str()))
    }

    /// `a += b` and its kin. A collection that can change is changed, and is the result.
    pub(super) fn binary_in_place(
        &mut self,
        a: Value<'a>,
        operator: Operator,
        b: Value<'a>,
    ) -> Read<Value<'a>> {
        let a = if let Value::Optional(..) = a { self.present(a)? } else { a };
        let Some(kind) = self.kind(&a).filter(|kind| kind.can_change()) else {
            return self.binary(a, operator, b);
        };
        if !matches!(kind, Kind::List | Kind::Set) {
            return self.refuse_for("an operator that changes", &a);
        }
        self.with_each_option(a.clone(), &mut |r, a| {
            let id = r.changeable(a.clone())?;
            if (kind, operator) == (Kind::List, Operator::Add) {
                let more = r.freeze(b.clone(), Owner::Anyone)?;
                return r.extend(id, more).map(|()| Value::NONE);
            }
            let result = r.binary(a, operator, b.clone())?;
            if r.kind(&result) != Some(kind) {
                return r.refuse_for("an operator that changes a collection into", &result);
            }
            r.clear(id);
            r.extend(id, result).map(|()| Value::NONE)
        })?;
        Ok(a)
    }

    pub(super) fn set_operation(
        &mut self,
        a: Value<'a>,
        operator: Operator,
        b: Value<'a>,
    ) -> Read<Value<'a>> {
        // For each side, whether an element of it is kept if the other has it too, and if not.
        let rules = match operator {
            Operator::BitOr => [[true, true], [false, true]],
            Operator::BitAnd => [[true, false], [false, false]],
            Operator::Sub => [[false, true], [false, false]],
            Operator::BitXor => [[false, true], [false, true]],
            _ => return self.refuse_operator(&a, operator, &b),
        };
        let result = self.new_list(Kind::Set);
        for ([if_shared, if_alone], (own, other)) in rules.into_iter().zip([(&a, &b), (&b, &a)]) {
            self.each(own.clone(), Order::Any, &mut |r, value| {
                let is_shared = r.contains(other.clone(), value.clone())?;
                let if_alone = and(Cond::Constant(if_alone), fold::not(is_shared.clone()));
                r.when(or(and(Cond::Constant(if_shared), is_shared), if_alone), |r| {
                    r.append(result, &value)
                })
            })?;
        }
        Ok(Value::List(result))
    }

    /// An operation of numpy on an array and a number, or on two arrays of one length.
    pub(super) fn elementwise(
        &mut self,
        a: Value<'a>,
        b: Value<'a>,
        operate: Pairwise<'_, 'a, 's>,
    ) -> Read<Value<'a>> {
        let (first, second) =
            (self.kind(&a) == Some(Kind::Array), self.kind(&b) == Some(Kind::Array));
        let result = self.new_list(Kind::Array);
        if first && second {
            // numpy stretches an array of one element, and raises an exception at any other misfit.
            let (a, b) = (self.sequence(a)?, self.sequence(b)?);
            let (x, y) = (self.length(a.clone())?, self.length(b.clone())?);
            let stretches = or(equal(x.clone(), integer(1)), equal(y.clone(), integer(1)));
            self.raise_if(
                and(unequal(x.clone(), y.clone()), fold::not(stretches)),
                "the arrays differ in length",
            )?;
            self.count_up(
                integer(0),
                either(equal(x.clone(), integer(1)), y.clone(), x.clone()),
                |r, at| {
                    let mut element = |side, length| {
                        r.nth(side, fold::min(at.clone(), shifted(length, -1)), Order::Kept)
                    };
                    let (a, b) = (element(&a, x)?, element(&b, y)?);
                    operate(r, a, b).and_then(|value| r.add(result, value))
                },
            )?;
            return Ok(Value::List(result));
        }
        let (array, other) = if first { (a, b) } else { (b, a) };
        if !matches!(other, Value::Number(_) | Value::Label(Label::Text(_))) {
            return self.refuse_for("an operation on an array and", &other);
        }
        let order = self.order_for(result);
        self.each(array, order, &mut |r, own| {
            let value = if first {
                operate(r, own, other.clone())
            } else {
                operate(r, other.clone(), own)
            }?;
            r.add(result, value)
        })?;
        Ok(Value::List(result))
    }

    /// Values as the elements of one array, which have one type.
    pub(super) fn of_one_type(&mut self, mut values: Vec<Value<'a>>) -> Read<Vec<Value<'a>>> {
        let is_label = |value: &Value<'a>| {
            matches!(value, Value::Label(_) | Value::Mixed(_)) && self.kind(value).is_some()
        };
        if values.iter().all(is_label) {
            return Ok(values);
        }
        if let Some(other) = values.iter().find(|value| !matches!(value, Value::Number(_))) {
            return self.refuse_for("an array of numbers and", &other.clone());
        }
        let numbers =
            values.iter_mut().filter_map(|v| if let Value::Number(n) = v { Some(n) } else { None });
        let numbers: Vec<_> = numbers.collect();
        let all = numbers.iter().fold(0, |all, number| all | number.traits.flags);
        let widest = [FLOAT, INT].into_iter().find(|own| numbers.iter().any(|n| n.traits.is(*own)));
        let types = widest.map_or(all, |own| own | (all & (FLOAT | FRACTION | ROUNDED)));
        numbers.into_iter().for_each(|number| number.traits.flags = types | NUMPY);
        Ok(values)
    }
}

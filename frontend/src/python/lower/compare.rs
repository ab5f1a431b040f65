//! Truth and comparisons, for values of any type.

use ast::CmpOp;

use super::prelude::*;

const UNORDERED: &str = "these two cannot be compared";

fn relation(operator: CmpOp) -> Option<Relation> {
    Some(match operator {
        CmpOp::Eq => Relation::Equal,
        CmpOp::NotEq => Relation::Unequal,
        CmpOp::Lt => Relation::Less,
        CmpOp::LtE => Relation::AtMost,
        CmpOp::Gt => Relation::Greater,
        CmpOp::GtE => Relation::AtLeast,
        _ => return None,
    })
}

fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Greater => Relation::Less,
        same => same,
    }
}

/// The opposite, written as a person would.
fn opposite(cond: Cond) -> Cond {
    match cond {
        Cond::Compare(a, Relation::Equal, b) => Cond::Compare(a, Relation::Unequal, b),
        other => fold::not(other),
    }
}

fn is_scalar(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Label(_) | Value::Mixed(_))
}

impl<'a> Reader<'a, '_> {
    /// Whether Python takes a value for true.
    pub(super) fn truth(&mut self, value: Value<'a>) -> Read<Cond> {
        Ok(match value {
            Value::Number(number) if number.traits.is(BOOL) => equal(number.expr, integer(1)),
            Value::Number(number) => {
                self.note_rounding(number.traits);
                unequal(number.expr, integer(0))
            }
            Value::Label(label) => {
                Cond::Constant(label.text().is_some_and(|text| !text.is_empty()))
            }
            Value::Mixed(mixed) => {
                let mut is_true = unequal(mixed.rank.clone(), integer(0));
                for label in [Label::None, Label::Text("".into())] {
                    is_true = and(is_true, opposite(self.has_label(&mixed, &label)));
                }
                match mixed.number {
                    Some(number) => or(is_true, self.truth(number.into())?),
                    None => is_true,
                }
            }
            Value::Optional(..) | Value::Either(..) => {
                self.decide_for(value, &mut |r, one| r.truth(one))?
            }
            Value::Items(_) | Value::List(_) | Value::Range(_)
                if self.kind(&value) != Some(Kind::Array) =>
            {
                less(integer(0), self.length(value)?)
            }
            Value::Function(_) | Value::Library(_) => Cond::Constant(true),
            other => return self.refuse_for("the truth of", &other),
        })
    }

    /// A condition on a value, decided apart for `None` and for each list that it may be.
    fn decide_for(
        &mut self,
        value: Value<'a>,
        decide: &mut dyn FnMut(&mut Self, Value<'a>) -> Read<Cond>,
    ) -> Read<Cond> {
        let (is_first, options) = match value {
            Value::Optional(is_none, value) => (is_none, [Value::NONE, *value]),
            Value::Either(is_first, options) => (is_first, *options),
            other => return decide(self, other),
        };
        let holds = self.choose(Test::of(equal(is_first, integer(1))), |r, is_first| {
            decide(r, options[usize::from(!is_first)].clone()).map(Value::from)
        })?;
        self.truth(holds)
    }

    pub(super) fn has_label(&mut self, mixed: &Mixed, label: &Label) -> Cond {
        match mixed.labels.contains(label) {
            true => equal(mixed.rank.clone(), self.rank(label)),
            false => Cond::Constant(false),
        }
    }

    /// The value of one comparison, which for an array is one for each element.
    pub(super) fn comparison_value(
        &mut self,
        a: Value<'a>,
        operator: CmpOp,
        b: Value<'a>,
    ) -> Read<Value<'a>> {
        if relation(operator).is_some()
            && [&a, &b].iter().any(|side| self.kind(side) == Some(Kind::Array))
        {
            return self.elementwise(a, b, &mut |r, a, b| r.comparison_value(a, operator, b));
        }
        let is_numpy = |side: &&Value| matches!(side, Value::Number(n) if n.traits.may_be(NUMPY));
        let flags = BOOL | (NUMPY * u8::from([&a, &b].iter().any(is_numpy)));
        let test = self.comparison(a, operator, b)?;
        Ok(Number::new(fold::bracket(self.decide(test)), Traits::new(flags, Some(0))).into())
    }

    pub(super) fn comparison(&mut self, a: Value<'a>, operator: CmpOp, b: Value<'a>) -> Read<Test> {
        self.spend(1)?;
        if let Some(relation) = relation(operator) {
            match (a.clone(), b.clone()) {
                (Value::Real { id, scale, offset }, Value::Number(other)) => {
                    return self.compare_real((id, *scale, *offset), relation, other);
                }
                (Value::Number(other), Value::Real { id, scale, offset }) => {
                    return self.compare_real((id, *scale, *offset), mirrored(relation), other);
                }
                _ if !matches!(relation, Relation::Equal | Relation::Unequal) => {
                    return self.precedes(a, relation, b);
                }
                _ => {}
            }
        }
        let holds = match operator {
            CmpOp::Is | CmpOp::IsNot => self.is_same(a, b)?,
            CmpOp::In | CmpOp::NotIn => self.contains(b, a)?,
            _ => self.equals(a, b)?,
        };
        let is_denied = matches!(operator, CmpOp::IsNot | CmpOp::NotIn | CmpOp::NotEq);
        Ok(Test::of(if is_denied { opposite(holds) } else { holds }))
    }

    /// `a is b`, where one is `None`, `True` or `False`.
    pub(super) fn is_same(&mut self, a: Value<'a>, b: Value<'a>) -> Read<Cond> {
        let is_truth = |value: &Value| matches!(value, Value::Number(n) if n.traits.flags == BOOL && n.constant().is_some());
        let (value, single) =
            if a.is_none() || (is_truth(&a) && !b.is_none()) { (b, a) } else { (a, b) };
        let traits = match &value {
            Value::Number(number) | Value::Mixed(Mixed { number: Some(number), .. }) => {
                Some(number.traits)
            }
            _ => None,
        };
        match traits {
            _ if single.is_none()
                && (self.kind(&value).is_some() || matches!(value, Value::Real { .. })) =>
            {
                Ok(Cond::Constant(false))
            }
            _ if single.is_none() => self.equals(value, single),
            _ if !is_truth(&single) => {
                self.refuse_with("`is` is read only with `None`, `True` or `False`", "use `==`")
            }
            Some(traits) if traits.inputs != 0 && !traits.is(BOOL) => {
                self.known.roles.truth |= traits.inputs;
                self.refuse_with("`is` would tell a truth value from a number here", "use `==`")
            }
            Some(traits) if !traits.may_be(BOOL) => Ok(Cond::Constant(false)),
            Some(traits) if traits.flags != BOOL => {
                self.refuse_with("`is` would tell a truth value from a number here", "use `==`")
            }
            _ => self.equals(value, single),
        }
    }

    /// `a == b`.
    pub(super) fn equals(&mut self, a: Value<'a>, b: Value<'a>) -> Read<Cond> {
        self.spend(1)?;
        let kinds = [self.kind(&a), self.kind(&b)];
        match (a, b) {
            (Value::Number(a), Value::Number(b)) => {
                self.note_rounding(a.traits.join(b.traits));
                Ok(equal(a.expr, b.expr))
            }
            (Value::Label(a), Value::Label(b)) => Ok(Cond::Constant(a == b)),
            (Value::Number(_), Value::Label(_)) | (Value::Label(_), Value::Number(_)) => {
                Ok(Cond::Constant(false))
            }
            (Value::Mixed(mixed), Value::Label(label))
            | (Value::Label(label), Value::Mixed(mixed)) => Ok(self.has_label(&mixed, &label)),
            (a, b) if is_scalar(&a) && is_scalar(&b) => {
                let Some((a, b)) = self.as_mixed(&a).zip(self.as_mixed(&b)) else {
                    return Err(Halt::Refused);
                };
                match a.number.zip(b.number) {
                    Some((x, y)) => {
                        Ok(and(equal(a.rank, b.rank), self.equals(x.into(), y.into())?))
                    }
                    None => Ok(and(
                        Cond::Constant(!a.labels.is_disjoint(&b.labels)),
                        equal(a.rank, b.rank),
                    )),
                }
            }
            (Value::Optional(is_none, _), other) | (other, Value::Optional(is_none, _))
                if other.is_none() =>
            {
                Ok(equal(is_none, integer(1)))
            }
            (open @ (Value::Optional(..) | Value::Either(..)), other)
            | (other, open @ (Value::Optional(..) | Value::Either(..))) => {
                self.decide_for(open, &mut |r, one| r.equals(one, other.clone()))
            }
            (Value::Range(_) | Value::Function(_) | Value::Library(_) | Value::Message, other)
            | (other, Value::Range(_) | Value::Function(_) | Value::Library(_) | Value::Message)
                if other.is_none() =>
            {
                Ok(Cond::Constant(false))
            }
            _ if kinds.contains(&Some(Kind::Array)) => {
                self.refuse("a comparison of arrays is not read here")
            }
            (a, b) => match kinds {
                [Some(x), Some(y)] if x.is_dict() && y.is_dict() => {
                    self.refuse("a comparison of dicts is not read")
                }
                [Some(Kind::Set), Some(Kind::Set)] => {
                    let is_as_long = equal(self.length(a.clone())?, self.length(b.clone())?);
                    Ok(and(is_as_long, self.is_subset(a, b)?))
                }
                [Some(x), Some(y)] if x == y => self.equal_sequences(a, b),
                [Some(_), Some(_)] => Ok(Cond::Constant(false)),
                [Some(Kind::Text), None] | [None, Some(Kind::Text)]
                    if [&a, &b].iter().any(|v| matches!(v, Value::Mixed(_))) =>
                {
                    self.refuse(
                        "a string that is put together is not compared with what may be no string",
                    )
                }
                [Some(_), None] if is_scalar(&b) => Ok(Cond::Constant(false)),
                [None, Some(_)] if is_scalar(&a) => Ok(Cond::Constant(false)),
                _ => self.refuse_pair(&a, &b),
            },
        }
    }

    fn refuse_pair<T>(&mut self, a: &Value<'a>, b: &Value<'a>) -> Read<T> {
        if [a, b].iter().any(|side| matches!(side, Value::Real { .. })) {
            return self.refuse_real();
        }
        self.refuse(format!(
            "a comparison of {} with {} is not read",
            self.describe(a),
            self.describe(b)
        ))
    }

    fn equal_sequences(&mut self, a: Value<'a>, b: Value<'a>) -> Read<Cond> {
        let (a, b) = (self.sequence(a)?, self.sequence(b)?);
        let is_as_long = equal(self.length(a.clone())?, self.length(b.clone())?);
        match (self.fixed_values(&a), self.fixed_values(&b)) {
            (Some(a), Some(b)) if a.len() == b.len() => a
                .into_iter()
                .zip(b)
                .try_fold(is_as_long, |all, (a, b)| Ok(and(all, self.equals(a, b)?))),
            (Some(_), Some(_)) => Ok(is_as_long),
            (Some(none), _) | (_, Some(none)) if none.is_empty() => Ok(is_as_long),
            _ => {
                let pairs = Value::Iterator(Iterator::Zip(vec![a, b]).into());
                let differs = self.exists(pairs, Order::Kept, &mut |r, pair| {
                    let pair = r.unpack(pair, 2)?;
                    r.equals(pair[0].clone(), pair[1].clone()).map(opposite)
                })?;
                Ok(and(is_as_long, opposite(differs)))
            }
        }
    }

    pub(super) fn is_subset(&mut self, a: Value<'a>, b: Value<'a>) -> Read<Cond> {
        self.exists(a, Order::Any, &mut |r, one| r.contains(b.clone(), one).map(opposite))
            .map(opposite)
    }

    /// `a < b` and its kin.
    pub(super) fn precedes(
        &mut self,
        a: Value<'a>,
        relation: Relation,
        b: Value<'a>,
    ) -> Read<Test> {
        self.spend(1)?;
        let has_text = |v: &Value| match v {
            Value::Mixed(mixed) => mixed.labels.iter().any(|label| label.text().is_some()),
            _ => matches!(v, Value::Label(Label::Text(_))),
        };
        if is_scalar(&a) && is_scalar(&b) && !(has_text(&a) && has_text(&b)) {
            let (a, b) = (self.number(a)?, self.number(b)?);
            self.note_rounding(a.traits.join(b.traits));
            return Ok(Test::of(compare(a.expr, relation, b.expr)));
        }
        if let (Value::Label(a), Value::Label(b)) = (&a, &b) {
            return Ok(Test::of(compare(integer(a.cmp(b) as i64), relation, integer(0))));
        }
        if let Some((a, b)) = self.as_mixed(&a).zip(self.as_mixed(&b)) {
            let [first, second] = [&a, &b].map(|side| {
                and(Cond::Constant(side.number.is_some()), equal(side.rank.clone(), integer(0)))
            });
            let is_unlike = unequal(fold::bracket(first.clone()), fold::bracket(second));
            let has_none = or(self.has_label(&a, &Label::None), self.has_label(&b, &Label::None));
            self.raise_if(or(has_none, is_unlike), UNORDERED)?;
            let [x, y] =
                [a, b].map(|side| plus(side.rank, side.number.map_or(integer(0), |n| n.expr)));
            return Ok(Test::of(compare(x, relation, y)));
        }
        let (a, b) = (self.present(a)?, self.present(b)?);
        match (self.kind(&a), self.kind(&b)) {
            (Some(Kind::Set), Some(Kind::Set)) => {
                let sizes = compare(self.length(a.clone())?, relation, self.length(b.clone())?);
                let (a, b) = if matches!(relation, Relation::Less | Relation::AtMost) {
                    (a, b)
                } else {
                    (b, a)
                };
                Ok(Test::of(and(sizes, self.is_subset(a, b)?)))
            }
            (Some(x), Some(y)) if x == y && x.is_sequence() && x != Kind::Array => {
                self.ordered_sequences(a, relation, b)
            }
            _ => self.refuse_pair(&a, &b),
        }
    }

    /// The first elements that differ decide, or else the lengths.
    fn ordered_sequences(&mut self, a: Value<'a>, relation: Relation, b: Value<'a>) -> Read<Test> {
        let (a, b) = (self.sequence(a)?, self.sequence(b)?);
        let sizes = compare(self.length(a.clone())?, relation, self.length(b.clone())?);
        let pairs = Value::Iterator(Iterator::Zip(vec![a, b]).into());
        if let Some(pairs) =
            self.fixed_values(&pairs).filter(|all| all.iter().all(Value::is_constant))
        {
            for pair in pairs {
                let pair = self.unpack(pair, 2)?;
                if self.equals(pair[0].clone(), pair[1].clone())? == Cond::Constant(false) {
                    return self.precedes(pair[0].clone(), relation, pair[1].clone());
                }
            }
            return Ok(Test::of(sizes));
        }
        let holds = self.temporary(fold::bracket(sizes));
        self.exists(pairs, Order::Kept, &mut |r, pair| {
            let pair = r.unpack(pair, 2)?;
            let differs = opposite(r.equals(pair[0].clone(), pair[1].clone())?);
            r.when(differs.clone(), |r| {
                let test = r.precedes(pair[0].clone(), relation, pair[1].clone())?;
                let cond = r.decide(test);
                r.set(holds, fold::bracket(cond));
                Ok(())
            })?;
            Ok(differs)
        })?;
        Ok(Test::of(equal(var(holds), integer(1))))
    }
}

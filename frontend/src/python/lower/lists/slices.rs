//! Slices, whose bounds never raise an exception: each is moved to the nearest end.

use super::access::LONGEST_TAIL;
use crate::python::lower::prelude::*;

impl<'a> Reader<'a, '_> {
    /// An index that counts from the end if it is negative, moved to lie between two ends.
    pub(crate) fn clamped(&mut self, index: &Number, size: &Expr, least: Expr, most: Expr) -> Expr {
        let from_start = fold::min(index.expr.clone(), most);
        let from_end = fold::max(plus(index.expr.clone(), size.clone()), least);
        let is_negative =
            and(Cond::Constant(!index.traits.is_at_least(0)), less(index.expr.clone(), integer(0)));
        self.pinned(either(is_negative, from_end, from_start))
    }

    /// The indices of a slice in a sequence of this size, as a range.
    fn indices(&mut self, size: Expr, [start, end, step]: &[Option<Number>; 3]) -> Read<Value<'a>> {
        let step = match step.as_ref().map_or(Some(1), |step| small(&step.expr)) {
            Some(0) => return self.raise("the step is 0"),
            Some(step) => step,
            None => return self.refuse("the step of a slice must be a constant"),
        };
        let back = -i64::from(step < 0);
        let (least, most) = (integer(back), shifted(size.clone(), back));
        let (first, last) = if step > 0 { (&least, &most) } else { (&most, &least) };
        let mut bound = |given: &Option<Number>, default: &Expr| match given {
            Some(index) => self.clamped(index, &size, least.clone(), most.clone()),
            None => self.pinned(default.clone()),
        };
        Ok(Value::range(Number::int(bound(start, first)), Number::int(bound(end, last)), step))
    }

    pub(crate) fn slice(
        &mut self,
        source: Value<'a>,
        bounds: [Option<Number>; 3],
    ) -> Read<Value<'a>> {
        if let (Value::Mixed(_), true) =
            (&source, bounds.iter().flatten().all(|b| b.constant().is_some()))
        {
            return self
                .for_each_text(source, &mut |r, text| r.slice(Value::text(text), bounds.clone()));
        }
        let source = self.sequence(source)?;
        let Some(kind) = self.kind(&source).filter(|kind| kind.is_sequence()) else {
            return self.refuse_for("a slice of", &source);
        };
        let back = |bound: &Option<Number>| {
            small(&bound.as_ref()?.expr).filter(|k| (-LONGEST_TAIL..0).contains(k))
        };
        let tail = back(&bounds[0])
            .filter(|_| bounds[2].is_none() && (bounds[1].is_none() || back(&bounds[1]).is_some()));
        let is_all = bounds.iter().all(Option::is_none);
        let size = match source {
            Value::List(_) if is_all && kind != Kind::Array => {
                return self.concatenation(kind, vec![source]);
            }
            Value::List(id) => {
                self.need(id, |needs| match tail {
                    Some(tail) => needs.tail = needs.tail.max(-tail as usize),
                    None => needs.order = true,
                });
                self.size(id)
            }
            _ => self.length(source.clone())?,
        };
        let indices = self.indices(size, &bounds)?;
        let element = |r: &mut Self, index| {
            let index = r.number(index)?.expr;
            if let Value::List(id) = source {
                r.element_at(id, &index)
            } else {
                r.nth(&source, index, Order::Kept)
            }
        };
        if let Some(indices) = self.fixed_values(&indices).filter(|_| kind != Kind::Array) {
            let values =
                indices.into_iter().map(|index| element(self, index)).collect::<Read<_>>()?;
            return self.collection(kind, values);
        }
        let list = self.new_list(kind);
        self.each(indices, Order::Kept, &mut |r, index| {
            element(r, index).and_then(|value| r.add(list, value))
        })?;
        // A slice of an array is a view of it, so a change to either shows in the other.
        if kind == Kind::Array {
            self.twin(list, &source);
        }
        Ok(Value::List(list))
    }

    /// `container[slice] = new`, where `values` holds `new` and `container`.
    pub(crate) fn assign_slice(
        &mut self,
        mut values: Vec<Value<'a>>,
        slice: &'a ast::ExprSlice,
    ) -> Read<()> {
        let bounds = self.bounds(&mut values, slice)?;
        if bounds[2].is_some() || self.kind(&values[1]) != Some(Kind::List) {
            return self
                .refuse("only a slice of a list, and without a step, can be assigned or deleted");
        }
        let replace = &mut |r: &mut Self, container| {
            let id = r.changeable(container)?;
            let mut parts = vec![values[0].clone()];
            if bounds.iter().any(Option::is_some) {
                parts[0] = r.collect(Kind::Tuple, values[0].clone())?;
                let size = r.length(Value::List(id))?;
                let Value::Range(range) = r.indices(size, &bounds)? else {
                    return Err(Halt::Refused);
                };
                let [start, end, _] = range.map(|bound| bound.expr);
                let end = Number::natural(fold::max(start.clone(), end));
                parts.insert(
                    0,
                    r.slice(Value::List(id), [None, Some(Number::natural(start)), None])?,
                );
                parts.push(r.slice(Value::List(id), [Some(end), None, None])?);
            }
            let all = r.concatenation(Kind::List, parts)?;
            r.clear(id);
            r.extend(id, all).map(|()| Value::NONE)
        };
        self.with_each_option(values[1].clone(), replace).map(drop)
    }
}

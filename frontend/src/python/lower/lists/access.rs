//! The elements of collections, by index or by key.

use super::tallies::key_of;
use crate::python::lower::numbers::Rounding;
use crate::python::lower::prelude::*;
use crate::python::lower::state::{Layout, Owner};
use crate::python::model::knowledge::Tally;

/// The most elements from the end that a list keeps, when it keeps no others.
pub const LONGEST_TAIL: i64 = 64;

const OUTSIDE: &str = "the index lies outside the collection";
const ABSENT: &str = "the collection does not have this";

impl<'a> Reader<'a, '_> {
    /// The type of a value, if it is a collection.
    pub(crate) fn kind(&self, value: &Value<'a>) -> Option<Kind> {
        match value {
            Value::Items(items) => Some(items.kind),
            Value::List(id) => Some(self.lists[id.0].kind),
            Value::Either(_, options) => {
                self.kind(&options[0]).filter(|kind| self.kind(&options[1]) == Some(*kind))
            }
            Value::Label(Label::Text(_)) => Some(Kind::Text),
            Value::Mixed(mixed)
                if mixed.number.is_none() && !mixed.labels.contains(&Label::None) =>
            {
                Some(Kind::Text)
            }
            _ => None,
        }
    }

    /// A value for a use in which `None` raises an exception, with a choice between lists made a copy.
    pub(crate) fn present(&mut self, value: Value<'a>) -> Read<Value<'a>> {
        const WHY: &str = "this is `None`, where a collection is due";
        match value {
            Value::Optional(is_none, value) => {
                self.raise_if(equal(is_none, integer(1)), WHY)?;
                self.present(*value)
            }
            Value::Either(is_first, options) => {
                let test = Test::of(equal(is_first, integer(1)));
                self.merge(test, Default::default(), *options)
            }
            _ if value.is_none() => self.raise(WHY),
            _ => Ok(value),
        }
    }

    /// A value as a collection, a range or an iterator.
    pub(crate) fn sequence(&mut self, value: Value<'a>) -> Read<Value<'a>> {
        match self.present(value)? {
            value @ (Value::Items(_) | Value::List(_) | Value::Range(_) | Value::Iterator(_)) => {
                Ok(value)
            }
            value @ (Value::Label(_) | Value::Mixed(_)) => self.characters(value),
            other => self.refuse_for("looking into", &other),
        }
    }

    /// A part of a tuple that the reader has made.
    pub(crate) fn part_of(&mut self, tuple: &Value<'a>, at: usize) -> Read<Value<'a>> {
        self.item(tuple.clone(), &Number::from(at as i64).into())
    }

    /// `container[key]`.
    pub(crate) fn item(&mut self, container: Value<'a>, key: &Value<'a>) -> Read<Value<'a>> {
        self.with_each_option(container, &mut |r, container| {
            let container = r.sequence(container)?;
            match r.kind(&container) {
                Some(kind) if kind.is_dict() => r.entry_of(container, kind, key),
                Some(Kind::Set) => r.refuse("a set has no indices"),
                None if !matches!(container, Value::Range(_)) => {
                    r.refuse_for("an index into", &container)
                }
                _ if let Value::List(id) = container
                    && let Some(flag) = r.drawn_flag(id, key) =>
                {
                    Ok(flag)
                }
                _ => {
                    let position = r.position(&container, key)?;
                    match container {
                        Value::List(id) => r.element_at(id, &position),
                        _ => r.nth(&container, position, Order::Kept),
                    }
                }
            }
        })
    }

    /// Where an index, which counts from the end if it is negative, lies in a sequence's columns.
    fn position(&mut self, container: &Value<'a>, index: &Value<'a>) -> Read<Expr> {
        let index = self.whole(index.clone())?;
        if self.kind(container) == Some(Kind::Array) && index.traits.may_be(BOOL) {
            return self.refuse("a truth value as an index into an array is not read");
        }
        let size = match (container, small(&index.expr)) {
            (&Value::List(id), Some(back)) if (-LONGEST_TAIL..0).contains(&back) => {
                self.need(id, |needs| needs.tail = needs.tail.max(-back as usize));
                self.size(id)
            }
            (&Value::List(id), _) => self.need_order(id, Order::Kept).map(|()| self.size(id))?,
            _ => self.length(container.clone())?,
        };
        let (is_natural, index) = (index.traits.is_at_least(0), self.pinned(index.expr));
        let is_negative = and(Cond::Constant(!is_natural), less(index.clone(), integer(0)));
        let above = and(
            Cond::Constant(is_negative != Cond::Constant(true)),
            compare(index.clone(), Relation::AtLeast, size.clone()),
        );
        let below =
            and(Cond::Constant(!is_natural), less(plus(index.clone(), size.clone()), integer(0)));
        self.raise_if(or(above, below), OUTSIDE)?;
        Ok(self.pinned(plus(index, times(fold::bracket(is_negative), size))))
    }

    /// The first position in a source's columns or values of which `is_it` holds, or else -1.
    pub(crate) fn find(
        &mut self,
        source: &Value<'a>,
        order: Order,
        is_it: &mut dyn FnMut(&mut Self, Value<'a>) -> Read<Cond>,
    ) -> Read<Expr> {
        let (found, length) = (self.temporary(integer(-1)), self.length(source.clone())?);
        if let Value::List(id) = source {
            self.need_order(*id, order)?;
        }
        self.leavable(|r, done| {
            r.count_up(integer(0), length, |r, at| {
                let is_it = r.nth(source, at.clone(), order).and_then(|value| is_it(r, value))?;
                r.when(is_it, |r| {
                    r.set(found, at.clone());
                    r.leave(done)
                })
            })
        })?;
        Ok(var(found))
    }

    /// Where a dict has a key, or else -1.
    fn find_key(&mut self, dict: &Value<'a>, key: &Value<'a>) -> Read<Expr> {
        self.require_key(key)?;
        let mut is_it =
            |r: &mut Self, pair| r.part_of(&pair, 0).and_then(|own| r.equals(own, key.clone()));
        let Value::Items(pairs) = dict else { return self.find(dict, Order::Any, &mut is_it) };
        let mut terms = Vec::new();
        for (at, pair) in pairs.values.iter().enumerate() {
            match is_it(self, pair.clone())? {
                Cond::Constant(true) => return Ok(count(at)),
                Cond::Constant(false) => {}
                cond => terms.push(times(count(at + 1), fold::bracket(cond))),
            }
        }
        let position = shifted(fold::joined(terms, Expr::Sum, integer(0)), -1);
        Ok(self.pinned(position))
    }

    /// The value of a dict for a key, or else what `missing` gives.
    pub(crate) fn get(
        &mut self,
        dict: &Value<'a>,
        key: &Value<'a>,
        missing: &mut dyn FnMut(&mut Self) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        let position = self.find_key(dict, key)?;
        let values = Value::Iterator(Iterator::View(dict.clone(), Some(1)).into());
        self.choose(
            Test::of(less(position.clone(), integer(0))),
            |r, is_missing| match is_missing {
                true => missing(r),
                false => r.nth(&values, position.clone(), Order::Any),
            },
        )
    }

    fn entry_of(&mut self, dict: Value<'a>, kind: Kind, key: &Value<'a>) -> Read<Value<'a>> {
        let zero = Value::from(Number::from(0));
        self.get(&dict, key, &mut |r| match kind {
            Kind::Counter => Ok(zero.clone()),
            Kind::Defaulting => r.set_item(dict.clone(), key, &zero).map(|()| zero.clone()),
            _ => r.raise("the dict does not have this key"),
        })
    }

    pub(crate) fn set_entry(&mut self, id: ListId, key: &Value<'a>, value: &Value<'a>) -> Read<()> {
        let pair = Value::tuple(vec![key.clone(), value.clone()]);
        self.widen_element(id, self.shape_of(&pair));
        let position = self.find_key(&Value::List(id), key)?;
        self.fork(Test::of(less(position.clone(), integer(0))), |r, is_new| match is_new {
            true => r.append(id, &pair),
            false => r.store_at(id, &position, &pair),
        })
    }

    /// `container[key] = value`.
    pub(crate) fn set_item(
        &mut self,
        container: Value<'a>,
        key: &Value<'a>,
        value: &Value<'a>,
    ) -> Read<()> {
        let set = &mut |r: &mut Self, container| {
            let id = r.changeable(container)?;
            let kind = r.lists[id.0].kind;
            if kind.is_dict() {
                return r.set_entry(id, key, value).map(|()| Value::NONE);
            }
            let value = if kind == Kind::Array {
                r.as_element_of(id, value.clone())?
            } else {
                value.clone()
            };
            if r.set_drawn_flag(id, key, &value)? {
                return Ok(Value::NONE);
            }
            r.need_order(id, Order::Kept)?;
            let position = r.position(&Value::List(id), key)?;
            r.decide_at(id, &position)?;
            r.store_at(id, &position, &value).map(|()| Value::NONE)
        };
        self.with_each_option(container, set).map(drop)
    }

    /// A value as a numpy array stores it, in the type that it was made with.
    fn as_element_of(&mut self, id: ListId, value: Value<'a>) -> Read<Value<'a>> {
        let Value::Number(number) = value else {
            return self.refuse_for("an array that is given", &value);
        };
        let own = Traits::new(self.known.needs(self.lists[id.0].site).made_with, None);
        let number = match own {
            _ if own.is(FLOAT) => number,
            _ if own.is(BOOL) => Number::natural(fold::bracket(self.truth(number.into())?)),
            _ if own.is(INT) => self.rounded(number, Rounding::TowardsZero)?,
            _ if number.traits.is(BOOL) || (number.traits.is(INT) && !own.may_be(BOOL)) => number,
            _ => return self.refuse("the type of this array's elements is not known"),
        };
        let flags = own.flags | (number.traits.flags & ROUNDED);
        Ok(Number::new(number.expr, Traits { flags, ..number.traits }).into())
    }

    /// Takes out the element at an index or a key, and gives it. A dict may have a `default`.
    pub(crate) fn take_item(
        &mut self,
        container: Value<'a>,
        key: &Value<'a>,
        default: Option<Value<'a>>,
    ) -> Read<Value<'a>> {
        self.with_each_option(container, &mut |r, container| {
            let id = r.changeable(container)?;
            let (kind, list) = (r.lists[id.0].kind, Value::List(id));
            if kind == Kind::List {
                r.need_order(id, Order::Kept)?;
                let position = r.position(&list, key)?;
                let value = r.element_at(id, &position)?;
                return r.remove_at(id, position).map(|()| value);
            }
            if !matches!(kind, Kind::Dict | Kind::Defaulting) {
                return r.refuse_for("taking an element out of", &list);
            }
            let default =
                default.clone().map(|value| r.freeze(value, Owner::Nobody)).transpose()?;
            let position = r.find_key(&list, key)?;
            r.choose(Test::of(less(position.clone(), integer(0))), |r, is_missing| {
                if is_missing {
                    return default.clone().map_or_else(|| r.raise(ABSENT), Ok);
                }
                let pair = r.stored_at(id, &position)?;
                r.remove_at(id, position.clone())?;
                r.part_of(&pair, 1)
            })
        })
    }

    /// Takes out the first element that equals a value.
    pub(crate) fn remove(
        &mut self,
        id: ListId,
        value: &Value<'a>,
        must_be_there: bool,
    ) -> Read<()> {
        let order = if self.lists[id.0].layout == Layout::Whole { Order::Kept } else { Order::Any };
        let position =
            self.find(&Value::List(id), order, &mut |r, own| r.equals(own, value.clone()))?;
        self.fork(Test::of(less(position.clone(), integer(0))), |r, is_missing| match is_missing {
            true if must_be_there => r.raise(ABSENT),
            true => Ok(()),
            false => r.remove_at(id, position.clone()),
        })
    }

    pub(crate) fn index_of(&mut self, source: &Value<'a>, value: &Value<'a>) -> Read<Value<'a>> {
        let position =
            self.find(source, Order::Kept, &mut |r, own| r.equals(own, value.clone()))?;
        self.raise_if(less(position.clone(), integer(0)), ABSENT)?;
        Ok(Number::natural(position).into())
    }

    pub(crate) fn insert(&mut self, id: ListId, index: Number, value: &Value<'a>) -> Read<()> {
        self.need_order(id, Order::Kept)?;
        let (size, mut row) = (self.size(id), self.row(id, value)?);
        let position = self.clamped(&index, &size, integer(0), size.clone());
        let columns = self.all_columns(id);
        row.resize(columns.len(), integer(0));
        self.resize(id, shifted(size.clone(), 1));
        let gap =
            self.open_gap(&columns, size, |_, at| Ok(fold::not(less(at, position.clone()))))?;
        self.store_row(&columns, &gap, &row);
        self.add_to(self.lists[id.0].length, integer(1));
        Ok(())
    }

    /// `wanted in container`.
    pub(crate) fn contains(&mut self, container: Value<'a>, wanted: Value<'a>) -> Read<Cond> {
        if self.kind(&container) == Some(Kind::Text) {
            return self.has_substring(container, wanted);
        }
        let container = match self.present(container)? {
            mixed @ Value::Mixed(_) => return self.has_substring(mixed, wanted),
            other => self.sequence(other)?,
        };
        let kind = self.kind(&container);
        if kind == Some(Kind::Set) {
            self.require_key(&wanted)?;
        }
        match (&container, &wanted) {
            _ if kind.is_some_and(Kind::is_dict) => {
                Ok(fold::not(less(self.find_key(&container, &wanted)?, integer(0))))
            }
            (Value::Items(items), _) => {
                items.values.iter().try_fold(Cond::Constant(false), |any, own| {
                    Ok(or(any, self.equals(wanted.clone(), own.clone())?))
                })
            }
            (Value::List(id), _) if let Some(key) = key_of(&wanted) => {
                Ok(equal(self.tally(*id, Tally::Has(key))?, integer(1)))
            }
            (Value::List(id), _) if let Some(is_there) = self.has_drawn(*id, &wanted) => {
                Ok(is_there)
            }
            (Value::Range(range), Value::Number(x))
                if small(&range[2].expr) == Some(1) && self.is_integral(&x.expr) =>
            {
                let is_above = compare(x.expr.clone(), Relation::AtLeast, range[0].expr.clone());
                Ok(and(is_above, less(x.expr.clone(), range[1].expr.clone())))
            }
            _ => {
                let wanted = self.freeze(wanted, Owner::Anyone)?;
                self.exists(container, Order::Any, &mut |r, own| r.equals(own, wanted.clone()))
            }
        }
    }

    /// The values of a source that must have so many.
    pub(crate) fn unpack(&mut self, source: Value<'a>, wanted: usize) -> Read<Vec<Value<'a>>> {
        const WHY: &str = "there are not as many values as targets";
        let source = self.sequence(source)?;
        if let Some(values) = self.listed(&source, Order::Kept)? {
            return if values.len() == wanted { Ok(values) } else { self.raise(WHY) };
        }
        let is_plain =
            matches!(source, Value::List(_)) && self.kind(&source).is_some_and(Kind::is_sequence);
        let source = if is_plain { source } else { self.concatenation(Kind::Tuple, vec![source])? };
        let length = self.length(source.clone())?;
        self.raise_if(unequal(length, count(wanted)), WHY)?;
        (0..wanted).map(|at| self.nth(&source, count(at), Order::Kept)).collect()
    }
}

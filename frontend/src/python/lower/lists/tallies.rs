//! Sums, counts and extremes. A list that is asked for nothing else keeps them as it grows.

use ast::Operator;

use crate::python::lower::prelude::*;
use crate::python::lower::state::{List, Owner};
use crate::python::model::knowledge::{Key, Tally};
use crate::python::model::shape::Shape;

/// The most tallies of one list. With more it keeps its elements.
const MOST_TALLIES: usize = 8;

fn key_value<'a>(key: &Key) -> Value<'a> {
    match key {
        Key::Number(value) => {
            Number::new(Expr::Number(value.clone()), Traits::new(INT, None)).into()
        }
        Key::Label(label) => Value::Label(label.clone()),
    }
}

pub fn key_of(value: &Value) -> Option<Key> {
    match value {
        Value::Number(number) => number.constant().cloned().map(Key::Number),
        Value::Label(label) => Some(Key::Label(label.clone())),
        _ => None,
    }
}

impl<'a> Reader<'a, '_> {
    /// The traits of the elements of a stored sequence or set, if they are integers.
    pub(crate) fn whole_elements(&self, source: &Value<'a>) -> Option<(ListId, Traits)> {
        let Value::List(id) = source else { return None };
        let traits = match &self.lists[id.0].element {
            Shape::Never => Traits::new(INT, Some(0)),
            shape => shape.whole()?,
        };
        (!self.lists[id.0].kind.is_dict()).then_some((*id, traits))
    }

    /// A tally of one value, unless it has none.
    fn tally_of(&mut self, tally: &Tally, value: &Value<'a>) -> Read<Option<Expr>> {
        Ok(match (tally, value) {
            (Tally::Count(key) | Tally::Has(key), _) => {
                Some(fold::bracket(self.equals(value.clone(), key_value(key))?))
            }
            (Tally::Run(_), _) => None,
            (_, Value::Number(number)) if self.is_integral(&number.expr) => {
                Some(number.expr.clone())
            }
            _ => None,
        })
    }

    /// Takes the tally of so many more elements into one of `earlier` elements.
    fn combine(
        &mut self,
        (tally, total): &(Tally, Var),
        earlier: Expr,
        more: Expr,
        added: Expr,
    ) -> Read<()> {
        let pick = match tally {
            Tally::Sum | Tally::Count(_) => {
                self.add_to(*total, more);
                return Ok(());
            }
            Tally::Least => fold::min,
            Tally::Greatest | Tally::Has(_) | Tally::Run(_) => fold::max,
        };
        self.when(less(integer(0), added), |r| {
            let is_first = and(
                Cond::Constant(!matches!(tally, Tally::Has(_))),
                equal(earlier.clone(), integer(0)),
            );
            r.fork(Test::of(is_first), |r, is_first| {
                r.set(
                    *total,
                    if is_first { more.clone() } else { pick(var(*total), more.clone()) },
                );
                Ok(())
            })
        })
    }

    /// Adds a value so many times to the tallies and the length of a list.
    pub(crate) fn count_in(&mut self, id: ListId, value: &Value<'a>, added: Expr) -> Read<()> {
        let List { tallies, length, .. } = self.lists[id.0].clone();
        let mut amounts = Vec::new();
        for (tally, _) in &tallies {
            let amount = self.tally_of(tally, value)?;
            let adds_up = matches!(tally, Tally::Sum | Tally::Count(_));
            let amount = amount.map(|one| if adds_up { times(one, added.clone()) } else { one });
            // With several tallies, one may be what the value is made of.
            amounts.push(amount.map(|e| if tallies.len() > 1 { self.pinned(e) } else { e }));
        }
        let added =
            if tallies.is_empty() || self.is_fixed(&added) { added } else { self.pinned(added) };
        for (tally, amount) in tallies.iter().zip(amounts) {
            amount
                .into_iter()
                .try_for_each(|more| self.combine(tally, var(length), more, added.clone()))?;
        }
        self.add_to(length, added);
        for (tally, found) in tallies {
            let Tally::Run(labels) = tally else { continue };
            let start = shifted(self.size(id), -(labels.len() as i64));
            self.when(fold::not(less(start.clone(), integer(0))), |r| {
                let is_run = r.is_run_at(id, &labels, &start)?;
                r.set(found, fold::max(var(found), fold::bracket(is_run)));
                Ok(())
            })?;
        }
        Ok(())
    }

    fn is_run_at(&mut self, id: ListId, labels: &[Label], start: &Expr) -> Read<Cond> {
        labels.iter().enumerate().try_fold(Cond::Constant(true), |all, (at, label)| {
            let own = self.element_at(id, &plus(start.clone(), count(at)))?;
            Ok(and(all, self.equals(own, Value::Label(label.clone()))?))
        })
    }

    /// Whether these labels follow one another somewhere in a stored sequence.
    pub(crate) fn has_run(&mut self, id: ListId, labels: Vec<Label>) -> Read<Cond> {
        let tally = Tally::Run(labels.clone());
        self.need(id, |needs| {
            needs.tail = needs.tail.max(labels.len());
            needs.tallies.extend((!needs.tallies.contains(&tally)).then(|| tally.clone()));
        });
        if let Some((_, found)) = self.lists[id.0].tallies.iter().find(|(known, _)| *known == tally)
        {
            return Ok(equal(var(*found), integer(1)));
        }
        let starts =
            Value::range(0.into(), Number::int(shifted(self.size(id), 1 - labels.len() as i64)), 1);
        self.exists(starts, Order::Kept, &mut |r, start| {
            r.number(start).and_then(|start| r.is_run_at(id, &labels, &start.expr))
        })
    }

    /// Adds the tallies and the length of one list to those of another.
    pub(crate) fn count_all_in(&mut self, id: ListId, from: ListId) -> Read<()> {
        let (List { tallies, length, .. }, added) =
            (self.lists[id.0].clone(), var(self.lists[from.0].length));
        let is_whole = self.whole_elements(&Value::List(id)).is_some();
        for tally in &tallies {
            let more = match &tally.0 {
                Tally::Run(labels) => fold::bracket(self.has_run(from, labels.clone())?),
                Tally::Sum | Tally::Least | Tally::Greatest if !is_whole => continue,
                other => self.tally(from, other.clone())?,
            };
            // Only an extreme asks whether there is an element. A length that decides nothing is no state.
            let is_extreme = matches!(tally.0, Tally::Least | Tally::Greatest);
            self.combine(
                tally,
                var(length),
                more,
                if is_extreme { added.clone() } else { integer(1) },
            )?;
        }
        self.add_to(length, added);
        Ok(())
    }

    /// A tally of a stored sequence or set. The extremes of an empty one are 0.
    pub(crate) fn tally(&mut self, id: ListId, tally: Tally) -> Read<Expr> {
        if let Some(of_flags) = self.tally_of_flags(id, &tally) {
            return Ok(of_flags);
        }
        let is_set = self.lists[id.0].kind == Kind::Set;
        self.need(id, |needs| match needs.tallies.len() {
            _ if is_set => needs.members = true,
            _ if needs.tallies.contains(&tally) => {}
            MOST_TALLIES => needs.members = true,
            _ => needs.tallies.push(tally.clone()),
        });
        if let Some((_, kept)) = self.lists[id.0].tallies.iter().find(|(known, _)| *known == tally)
        {
            return Ok(var(*kept));
        }
        let total = (tally, self.temporary(integer(0)));
        self.count_up(integer(0), self.size(id), |r, at| {
            let value = r.stored_at(id, &at)?;
            let amount = r.tally_of(&total.0, &value)?;
            amount.into_iter().try_for_each(|more| r.combine(&total, at.clone(), more, integer(1)))
        })?;
        Ok(var(total.1))
    }

    /// The sum or the product of a first value and what a source gives.
    pub(crate) fn total(
        &mut self,
        source: Value<'a>,
        operator: Operator,
        first: Value<'a>,
    ) -> Read<Value<'a>> {
        let source = self.sequence(source)?;
        if let Some((id, traits)) =
            self.whole_elements(&source).filter(|_| operator == Operator::Add)
        {
            let traits =
                traits.combined(Traits::new(INT, None), traits.is_at_least(0).then_some(0));
            let sum = Number::new(self.tally(id, Tally::Sum)?, traits);
            return self.binary(first, operator, sum.into());
        }
        let order = if matches!(first, Value::Number(_)) { Order::Any } else { Order::Kept };
        self.reduce(source, order, Some(first), &mut |r, so_far, value| {
            r.binary(so_far, operator, value)
        })
    }

    /// How many of a source's values equal one.
    pub(crate) fn occurrences(&mut self, source: Value<'a>, wanted: Value<'a>) -> Read<Value<'a>> {
        if let (Value::List(id), Some(key)) = (&source, key_of(&wanted)) {
            return Ok(Number::natural(self.tally(*id, Tally::Count(key))?).into());
        }
        self.reduce(source, Order::Any, Some(Number::from(0).into()), &mut |r, so_far, value| {
            let is_one = r.equals(value, wanted.clone())?;
            r.binary(so_far, Operator::Add, Number::natural(fold::bracket(is_one)).into())
        })
    }

    /// The first of the least or the greatest values of a source.
    pub(crate) fn extreme(
        &mut self,
        source: Value<'a>,
        is_least: bool,
        key: Option<Value<'a>>,
    ) -> Read<Value<'a>> {
        let source = self.sequence(source)?;
        if let Some((id, traits)) = self.whole_elements(&source).filter(|_| key.is_none()) {
            let extreme = self.tally(id, if is_least { Tally::Least } else { Tally::Greatest })?;
            self.raise_if(equal(var(self.lists[id.0].length), integer(0)), EMPTY)?;
            return Ok(Number::new(extreme, traits).into());
        }
        let order = if key.is_some() { Order::Kept } else { Order::Any };
        let has_key = key.is_some();
        let source = match key {
            Some(key) => Value::Iterator(Iterator::Keyed(key, source).into()),
            None => source,
        };
        let best = self.reduce(source, order, None, &mut |r, so_far, value| {
            if let (Value::Number(a), Value::Number(b)) = (&so_far, &value) {
                let mut traits = a.traits.join(b.traits);
                traits.least =
                    if is_least { traits.least } else { a.traits.least.max(b.traits.least) };
                let pick = if is_least { fold::min } else { fold::max };
                return r
                    .within_limits(Number::new(pick(a.expr.clone(), b.expr.clone()), traits))
                    .map(Value::from);
            }
            let mut key =
                |value: &Value<'a>| if has_key { r.part_of(value, 0) } else { Ok(value.clone()) };
            let (old, new) = (key(&so_far)?, key(&value)?);
            let is_better =
                r.precedes(new, if is_least { Relation::Less } else { Relation::Greater }, old)?;
            r.choose(is_better, |_, is_better| {
                Ok(if is_better { value.clone() } else { so_far.clone() })
            })
        })?;
        if has_key { self.part_of(&best, 1) } else { Ok(best) }
    }

    /// Joins the values of a source one by one. Without a first value, it must give one.
    pub(crate) fn reduce(
        &mut self,
        source: Value<'a>,
        order: Order,
        first: Option<Value<'a>>,
        join: &mut dyn FnMut(&mut Self, Value<'a>, Value<'a>) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        let first = first.map(|first| self.freeze(first, Owner::Nobody)).transpose()?;
        if let Some(values) = self.listed(&source, order)? {
            let mut values = first.into_iter().chain(values);
            let Some(first) = values.next() else { return self.raise(EMPTY) };
            return values.try_fold(first, |so_far, value| join(self, so_far, value));
        }
        let site = self.site("total");
        let place = self.place(site, None, Owner::Nobody);
        let is_empty = match first {
            Some(first) => self.store(place, first).map(|()| None)?,
            None => {
                self.blank(place);
                Some(self.temporary(integer(1)))
            }
        };
        let is_first = is_empty.map_or(Cond::Constant(false), |flag| equal(var(flag), integer(1)));
        self.each(source, order, &mut |r, value| {
            r.fork(Test::of(is_first.clone()), |r, is_first| {
                let total = if is_first {
                    value.clone()
                } else {
                    r.load(place).and_then(|so_far| join(r, so_far, value.clone()))?
                };
                is_empty.into_iter().for_each(|flag| r.set(flag, integer(0)));
                r.store(place, total)
            })
        })?;
        self.raise_if(is_first, EMPTY)?;
        self.load(place)
    }
}

const EMPTY: &str = "the collection is empty";

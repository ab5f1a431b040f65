//! Making collections, adding to them, and copying them.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;

use crate::limits;
use crate::python::finish::aliases::Event;
use crate::python::lower::prelude::*;
use crate::python::lower::state::{Layout, List, Owner};
use crate::python::model::knowledge::Tally;

/// What tells a constant from every other that does not equal it, if it can be a key.
fn identity(value: &Value) -> Option<String> {
    match value {
        Value::Number(number) => number.constant().map(Rational::to_string),
        Value::Label(label) => Some(format!("{label:?}")),
        Value::Items(items) if items.kind == Kind::Tuple => {
            let parts: Option<Vec<_>> = items.values.iter().map(identity).collect();
            Some(format!("({})", parts?.join(",")))
        }
        _ => None,
    }
}

/// The elements of a set or the pairs of a dict with each key once, if the keys are constant.
fn distinct<'a>(kind: Kind, values: &[Value<'a>]) -> Option<Vec<Value<'a>>> {
    let (mut places, mut kept) = (HashMap::new(), Vec::new());
    for value in values {
        let key = match value {
            Value::Items(pair) if kind.is_dict() && pair.values.len() == 2 => &pair.values[0],
            _ if kind.is_dict() => return None,
            _ => value,
        };
        let place = *places.entry(identity(key)?).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(earlier) => *earlier = value.clone(),
            None => kept.push(value.clone()),
        }
    }
    Some(kept)
}

impl<'a> Reader<'a, '_> {
    /// A new collection of these values.
    pub(crate) fn collection(&mut self, kind: Kind, mut values: Vec<Value<'a>>) -> Read<Value<'a>> {
        self.spend(values.len())?;
        match kind {
            Kind::Text => return Ok(self.string_of(values)),
            Kind::Array => values = self.of_one_type(values)?,
            _ => {}
        }
        let site = self.site(kind.name());
        let is_stored = self.known.has(site, Fact::Stored) || kind == Kind::Defaulting;
        let fixed = match kind.is_sequence() {
            _ if is_stored => None,
            true => Some(values.clone()),
            false => distinct(kind, &values),
        };
        let origins = BTreeSet::from_iter(kind.can_change().then_some(site));
        let items = Value::Items(Items::new(kind, fixed.clone().unwrap_or(values), origins));
        if items.is_larger_than(limits::PYTHON_VALUES) {
            let limit = limits::PYTHON_VALUES;
            return self.refuse(format!("this has more values in it than the limit of {limit}"));
        }
        let (Value::Items(items), None) = (&items, fixed) else { return Ok(items) };
        let list = self.new_list_at(site, kind);
        if let Ok(only) = items.values.iter().all_equal_value() {
            self.note_fill(list, only, &count(items.values.len()));
        }
        self.extend(list, Value::tuple(items.values.to_vec()))?;
        Ok(Value::List(list))
    }

    /// A new collection of what a source gives.
    pub(crate) fn collect(&mut self, kind: Kind, source: Value<'a>) -> Read<Value<'a>> {
        let order = if kind == Kind::Set { Order::Any } else { Order::Kept };
        match self.listed(&source, order)? {
            Some(values) => self.collection(kind, values),
            None => self.concatenation(kind, vec![source]),
        }
    }

    /// A new stored collection of what the sources give.
    pub(crate) fn concatenation(&mut self, kind: Kind, sources: Vec<Value<'a>>) -> Read<Value<'a>> {
        let list = self.new_list(kind);
        if let (Kind::Set, &[Value::List(from)]) = (kind, &sources[..])
            && self.count_distinct(list, from)
        {
            return Ok(Value::List(list));
        }
        sources
            .into_iter()
            .enumerate()
            .try_for_each(|(at, source)| self.pour(list, source, at == 0))?;
        Ok(Value::List(list))
    }

    /// Adds an element to a sequence or a set, or a pair to a dict.
    pub(crate) fn add(&mut self, id: ListId, value: Value<'a>) -> Read<()> {
        match self.lists[id.0].kind {
            Kind::Set => {
                self.require_key(&value)?;
                if self.mark_drawn(id, &value)? {
                    return Ok(());
                }
                self.need_order(id, Order::Any)?;
                let is_there = self.contains(Value::List(id), value.clone())?;
                self.when(fold::not(is_there), |r| r.append(id, &value))
            }
            kind if kind.is_dict() => {
                let pair = self.unpack(value, 2)?;
                self.set_entry(id, &pair[0], &pair[1])
            }
            _ => self.as_element(id, value).and_then(|value| self.append(id, &value)),
        }
    }

    /// A value that a sequence is made with. Those of an array fix its type.
    fn as_element(&mut self, id: ListId, value: Value<'a>) -> Read<Value<'a>> {
        if self.lists[id.0].kind != Kind::Array {
            return Ok(value);
        }
        let value = self.of_one_type(vec![value])?.remove(0);
        if let Value::Number(number) = &value {
            self.need(id, |needs| needs.made_with |= number.traits.flags);
        }
        Ok(value)
    }

    pub(crate) fn require_key(&mut self, key: &Value<'a>) -> Read<()> {
        match key.any(&mut |part| self.kind(part).is_some_and(Kind::can_change)) {
            true => self
                .refuse_with("what can change is no key, and no element of a set", "use a tuple"),
            false => Ok(()),
        }
    }

    /// Puts a value at the end of a collection, whatever it holds.
    pub(crate) fn append(&mut self, id: ListId, value: &Value<'a>) -> Read<()> {
        self.hold_reals(value, Owner::Anyone)?;
        let (counts, is_set) = (
            self.known.needs(self.lists[id.0].site).counts_distinct,
            self.lists[id.0].kind == Kind::Set,
        );
        let is_marked = counts && !is_set && self.mark_drawn(id, value)?;
        self.need(id, |needs| needs.members |= is_set);
        self.note_growth(id, is_marked);
        let row = self.row(id, value)?;
        self.push_row(id, &row)?;
        self.count_in(id, value, integer(1))
    }

    /// Adds a row to the columns, and leaves the length to the caller.
    fn push_row(&mut self, id: ListId, row: &[Expr]) -> Read<()> {
        let List { layout, columns, kept, .. } = self.lists[id.0].clone();
        let size = self.size(id);
        let grow = |r: &mut Self| r.resize(id, shifted(size.clone(), 1));
        match layout {
            Layout::Tail(0) => {}
            Layout::Tail(most) => {
                self.fork(Test::of(less(size.clone(), count(most))), |r, has_room| {
                    if has_room {
                        grow(r);
                        r.add_to(kept, integer(1));
                        return Ok(());
                    }
                    r.count_up(integer(1), count(most), |r, at| {
                        r.move_row(&columns, &at, &shifted(at.clone(), -1));
                        Ok(())
                    })
                })?;
                self.store_row(&columns, &shifted(size, -1), row);
            }
            Layout::Whole => {
                grow(self);
                self.store_row(&columns, &size, row);
            }
            Layout::Bag => {
                grow(self);
                self.insert_sorted(&columns, size, row)?;
            }
        }
        Ok(())
    }

    /// Adds a value to a sequence so many times, which is not negative.
    pub(crate) fn append_many(&mut self, id: ListId, value: Value<'a>, times: Expr) -> Read<()> {
        let value = self.as_element(id, value)?;
        if self.lists[id.0].layout != Layout::Tail(0) {
            return self.count_up(integer(0), times, |r, _| r.append(id, &value));
        }
        self.note_growth(id, false);
        self.row(id, &value)?;
        self.count_in(id, &value, times)
    }

    /// Adds what a source gives.
    pub(crate) fn extend(&mut self, id: ListId, source: Value<'a>) -> Read<()> {
        self.pour(id, source, false)
    }

    /// As [`Self::extend`], where the collection may be known to be empty.
    fn pour(&mut self, id: ListId, source: Value<'a>, is_empty: bool) -> Read<()> {
        let mut source = self.sequence(source)?;
        let List { layout, kind, ref tallies, .. } = self.lists[id.0];
        // A run may lie across the seam, where the tallies of neither part show it.
        let adds_up = is_empty || !tallies.iter().any(|(tally, _)| matches!(tally, Tally::Run(_)));
        if source == Value::List(id) {
            source = self.concatenation(Kind::Tuple, vec![source])?;
        }
        match (&source, layout) {
            (Value::List(from), Layout::Tail(tail))
                if adds_up
                    && self.lists[from.0].kind.is_sequence()
                    && !matches!(kind, Kind::Array | Kind::Set) =>
            {
                self.extend_summary(id, *from, tail)
            }
            (Value::Items(items), _)
                if kind.is_sequence()
                    && items.values.len() > 1
                    && items.values.iter().all_equal()
                    && items.kind.is_sequence() =>
            {
                self.append_many(id, items.values[0].clone(), count(items.values.len()))
            }
            _ => {
                let order =
                    if source.lists().contains(&id) { Order::Kept } else { self.order_for(id) };
                self.each(source, order, &mut |r, value| r.add(id, value))
            }
        }
    }

    /// The order in which a collection must be given its elements.
    pub(crate) fn order_for(&self, id: ListId) -> Order {
        match self.lists[id.0] {
            // A dict keeps the last value for a key.
            List { layout: Layout::Bag | Layout::Tail(0), kind, .. } if !kind.is_dict() => {
                Order::Any
            }
            _ => Order::Kept,
        }
    }

    /// Adds a stored sequence to one that keeps only a tail and tallies, and asks no more of it.
    fn extend_summary(&mut self, id: ListId, from: ListId, tail: usize) -> Read<()> {
        self.need(from, |needs| needs.tail = needs.tail.max(tail));
        self.note_growth(id, false);
        self.widen_element(id, self.lists[from.0].element.clone());
        if tail > 0 {
            let size = self.size(from);
            self.count_up(
                fold::max(shifted(size.clone(), -(tail as i64)), integer(0)),
                size,
                |r, at| {
                    let value = r.element_at(from, &at)?;
                    let row = r.row(id, &value)?;
                    r.push_row(id, &row)
                },
            )?;
        }
        self.count_all_in(id, from)
    }

    /// Makes a collection anew, with what another one holds.
    pub(crate) fn refill(&mut self, id: ListId, value: Value<'a>) -> Read<()> {
        let value = self.sequence(value)?;
        let value = match self.lists[id.0].kind.is_dict() {
            true => Value::Iterator(Iterator::View(value, None).into()),
            false => value,
        };
        // `a = [len(a)]` reads what is about to be cleared.
        let mut values = [value];
        let mark = self.mark();
        self.make_empty(id);
        self.settle(&mut values, mark)?;
        let [value] = values;
        let is_free = self.lists[id.0].layout == Layout::Bag && self.lists[id.0].kind.is_dict();
        match is_free {
            true => self.each(value, Order::Any, &mut |r, pair| r.append(id, &pair)),
            false => self.pour(id, value, true),
        }
    }

    /// Makes a collection a copy that stands for another, as an assignment does.
    pub(crate) fn stand_in(&mut self, id: ListId, value: Value<'a>) -> Read<()> {
        let copy = &mut |r: &mut Self, value: Value<'a>| {
            if value != Value::List(id) {
                r.refill(id, value.clone())?;
                r.twin(id, &value);
            }
            Ok(Value::NONE)
        };
        self.with_each_option(value, copy).map(drop)
    }

    /// Notes that Python may have one collection where we have these two.
    pub(crate) fn twin(&mut self, id: ListId, value: &Value<'a>) {
        self.pass_on_changes(id, value);
        for original in value.lists() {
            if self.lists[id.0].kind.can_change() && self.lists[original.0].kind.can_change() {
                [id, original]
                    .iter()
                    .for_each(|list| self.known.note(self.lists[list.0].site, Fact::Twinned));
                self.event(id, Event::Twins(id, original));
            }
        }
    }

    /// If a copy is changed, so is what it stands for.
    pub(crate) fn pass_on_changes(&mut self, copy: ListId, value: &Value<'a>) {
        if !self.known.needs(self.lists[copy.0].site).is_changed {
            return;
        }
        match value {
            Value::Items(items) => {
                items.origins.iter().for_each(|site| self.known.note(*site, Fact::Stored))
            }
            Value::List(id) => {
                self.known.need(self.lists[id.0].site, |needs| needs.is_changed = true)
            }
            Value::Either(_, options) => {
                options.iter().for_each(|one| self.pass_on_changes(copy, one))
            }
            _ => {}
        }
    }

    /// A sequence so many times over.
    pub(crate) fn repetition(
        &mut self,
        kind: Kind,
        source: Value<'a>,
        times: Number,
    ) -> Read<Value<'a>> {
        let source = self.sequence(source)?;
        let values = self.fixed_values(&source);
        let short = small(&times.expr).map(|times| times.max(0) as usize);
        if let Some((values, times)) = values.as_ref().zip(short)
            && values.len().saturating_mul(times) <= limits::PYTHON_VALUES / 4
        {
            let all = values.iter().cycle().take(values.len() * times);
            return self.collection(kind, all.cloned().collect());
        }
        let times = if times.traits.is_at_least(0) {
            times.expr
        } else {
            fold::max(times.expr, integer(0))
        };
        let list = self.new_list(kind);
        match values.as_deref() {
            Some([only]) => {
                self.note_fill(list, only, &times);
                self.append_many(list, only.clone(), times)?
            }
            _ => self.count_up(integer(0), times, |r, _| r.extend(list, source))?,
        }
        Ok(Value::List(list))
    }
}

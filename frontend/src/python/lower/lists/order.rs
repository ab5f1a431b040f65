//! Sorting, reversing and shuffling.
//!
//! A shuffle draws nothing at once. It marks every position as undecided, and a position gets one
//! of the undecided elements, each as likely, when it is first used. So dealing 5 cards from a
//! shuffled deck draws 5 times, and not 51.

use crate::python::lower::control::verdict;
use crate::python::lower::prelude::*;
use crate::python::lower::state::{Layout, List};

/// The most constants that the reader sorts itself.
const MOST_SORTED: usize = 200;

impl<'a> Reader<'a, '_> {
    /// The element at an index inside the columns.
    pub(crate) fn element_at(&mut self, id: ListId, index: &Expr) -> Read<Value<'a>> {
        self.decide_at(id, index)?;
        self.stored_at(id, index)
    }

    /// Decides which element a position has, if a shuffle has left that open.
    pub(crate) fn decide_at(&mut self, id: ListId, index: &Expr) -> Read<()> {
        let List { undecided: Some((flags, open)), columns, .. } = self.lists[id.0].clone() else {
            return Ok(());
        };
        self.lists[id.0].decided_at = self.tick();
        let is_open = equal(self.load_row(&[flags], index).remove(0), integer(1));
        self.when(is_open, |r| {
            let skipped = r.uniform(0.into(), Number::int(shifted(var(open), -1)))?.expr;
            let (skipped, chosen) = (r.temporary(skipped), r.temporary(integer(-1)));
            r.repeat_while(compare(var(skipped), Relation::AtLeast, integer(0)), |r| {
                r.add_to(chosen, integer(1));
                let flag = r.load_row(&[flags], &var(chosen)).remove(0);
                r.add_to(skipped, fold::neg(flag));
                Ok(())
            })?;
            // The undecided elements in between move up by one place, and so stay sorted.
            let (row, next) = (r.load_row(&columns, &var(chosen)), r.temporary(var(chosen)));
            r.repeat_while(unequal(var(next), index.clone()), |r| {
                r.add_to(next, either(less(var(next), index.clone()), integer(1), integer(-1)));
                let flag = r.load_row(&[flags], &var(next)).remove(0);
                r.when(equal(flag, integer(1)), |r| {
                    r.move_row(&columns, &var(next), &var(chosen));
                    r.set(chosen, var(next));
                    Ok(())
                })
            })?;
            r.store_row(&columns, index, &row);
            r.store_row(&[flags], index, &[integer(0)]);
            r.add_to(open, integer(-1));
            Ok(())
        })
    }

    /// Marks every position as undecided, or as decided.
    fn mark_all(&mut self, id: ListId, is_undecided: bool) -> Read<()> {
        let Some((flags, open)) = self.lists[id.0].undecided else { return Ok(()) };
        let flag = integer(is_undecided.into());
        self.set(open, times(flag.clone(), self.size(id)));
        self.count_up(integer(0), self.size(id), |r, at| {
            r.store_row(&[flags], &at, &[flag]);
            Ok(())
        })
    }

    /// Notes that the order of a list is about to change, and says whether it has one.
    fn has_order(&mut self, id: ListId) -> bool {
        self.need(id, |needs| needs.is_permuted = true);
        self.lists[id.0].layout == Layout::Whole
    }

    pub(crate) fn shuffle(&mut self, id: ListId) -> Read<()> {
        if self.is_in_prelude {
            return self.refuse_module_draw();
        }
        self.need(id, |needs| needs.is_shuffled = true);
        if !self.has_order(id) {
            return Ok(());
        }
        let columns = self.lists[id.0].columns.clone();
        self.count_up(integer(1), self.size(id), |r, at| {
            let row = r.load_row(&columns, &at);
            r.insert_sorted(&columns, at, &row)
        })?;
        self.mark_all(id, true)
    }

    pub(crate) fn reverse(&mut self, id: ListId) -> Read<()> {
        if !self.has_order(id) {
            return Ok(());
        }
        let (columns, size) = (self.all_columns(id), self.size(id));
        self.count_up(integer(0), quotient(size.clone(), integer(2)), |r, at| {
            let (row, opposite) = (r.load_row(&columns, &at), minus(shifted(size, -1), at.clone()));
            r.move_row(&columns, &opposite, &at);
            r.store_row(&columns, &opposite, &row);
            Ok(())
        })
    }

    /// Sorts a list in place. Elements with equal keys keep their order.
    pub(crate) fn sort(
        &mut self,
        id: ListId,
        key: Option<Value<'a>>,
        is_falling: Cond,
    ) -> Read<()> {
        let Some(key) = key else {
            if self.lists[id.0].element.may_not_compare() {
                self.need_order(id, Order::Kept)?;
            }
            if self.has_order(id) {
                self.mark_all(id, false)?;
                self.insertion_sort(id, false, &is_falling)?;
            }
            return Ok(());
        };
        let pairs = self.new_list(Kind::List);
        self.need_order(pairs, Order::Kept)?;
        self.extend(pairs, Value::Iterator(Iterator::Keyed(key, Value::List(id)).into()))?;
        self.insertion_sort(pairs, true, &is_falling)?;
        self.clear(id);
        self.each(Value::List(pairs), Order::Kept, &mut |r, pair| {
            r.part_of(&pair, 1).and_then(|value| r.append(id, &value))
        })
    }

    fn insertion_sort(&mut self, id: ListId, has_keys: bool, is_falling: &Cond) -> Read<()> {
        let columns = self.lists[id.0].columns.clone();
        let key = |r: &mut Self, at: &Expr| {
            let value = r.stored_at(id, at)?;
            if has_keys { r.part_of(&value, 0) } else { Ok(value) }
        };
        self.count_up(integer(1), self.size(id), |r, at| {
            let (row, new) = (r.load_row(&columns, &at), key(r, &at)?);
            let gap = r.open_gap(&columns, at, |r, before| {
                let old = key(r, &before)?;
                r.comes_first(&new, &old, is_falling)
            })?;
            r.store_row(&columns, &gap, &row);
            Ok(())
        })
    }

    fn comes_first(&mut self, a: &Value<'a>, b: &Value<'a>, is_falling: &Cond) -> Read<Cond> {
        let first = self.choose(Test::of(is_falling.clone()), |r, is_falling| {
            let test = r.precedes(
                a.clone(),
                if is_falling { Relation::Greater } else { Relation::Less },
                b.clone(),
            )?;
            Ok(r.decide(test).into())
        })?;
        self.truth(first)
    }

    /// A new sorted collection.
    pub(crate) fn sorted(
        &mut self,
        kind: Kind,
        source: Value<'a>,
        key: Option<Value<'a>>,
        is_falling: Cond,
    ) -> Read<Value<'a>> {
        let source = self.iterable(source)?;
        let is_known = |values: &Vec<Value>| {
            values.len() <= MOST_SORTED && values.iter().all(Value::is_constant)
        };
        if let Some(mut values) =
            self.fixed_values(&source).filter(is_known).filter(|_| key.is_none())
            && verdict(&Test::of(is_falling.clone())).is_some()
        {
            for at in 1..values.len() {
                for gap in (1..=at).rev() {
                    if self.comes_first(&values[gap], &values[gap - 1], &is_falling)?
                        != Cond::Constant(true)
                    {
                        break;
                    }
                    values.swap(gap, gap - 1);
                }
            }
            return self.collection(kind, values);
        }
        let list = self.new_list(kind);
        let is_falling = equal(self.pinned(fold::bracket(is_falling)), integer(1));
        match key {
            Some(_) => self.extend(list, source)?,
            None => self.each(source, Order::Any, &mut |r, value| r.add(list, value))?,
        }
        self.sort(list, key, is_falling)?;
        Ok(Value::List(list))
    }
}

//! Going through the values of a collection, a range or an iterator.

use crate::limits;
use crate::python::lower::control::holds_any;
use crate::python::lower::prelude::*;
use crate::python::lower::state::{Mark, Owner};

/// The most rounds that are written out where a loop would do, and that with those around them.
const FEW: usize = 4;
const MOST_COPIES: usize = 16;

/// The most rounds that are written out because their values fit no variable.
const MANY: usize = 64;

/// What is done with each value.
pub type Body<'b, 'a, 's> = &'b mut dyn FnMut(&mut Reader<'a, 's>, Value<'a>) -> Read<()>;

fn range_length([start, end, step]: &[Number; 3]) -> Expr {
    let gap = minus(end.expr.clone(), start.expr.clone());
    let gap = either(less(integer(0), step.expr.clone()), gap.clone(), fold::neg(gap));
    let stride = fold::abs(step.expr.clone());
    fold::max(quotient(shifted(plus(gap, stride.clone()), -1), stride), integer(0))
}

fn range_value<'a>([start, end, step]: &[Number; 3], expr: Expr) -> Value<'a> {
    let least = match step.traits.is_at_least(0) {
        true => start.traits.least,
        false => end.traits.least.and_then(|least| least.checked_add(1)),
    };
    Number::new(expr, Traits::new(INT, least)).into()
}

impl<'a, 's> Reader<'a, 's> {
    /// A source in the form that [`Self::nth`] takes. A dict gives its keys.
    pub(crate) fn iterable(&mut self, source: Value<'a>) -> Read<Value<'a>> {
        let source = self.sequence(source)?;
        let is_dict = self.kind(&source).is_some_and(Kind::is_dict);
        Ok(if is_dict { Value::Iterator(Iterator::View(source, Some(0)).into()) } else { source })
    }

    /// How many values a source gives.
    pub(crate) fn length(&mut self, source: Value<'a>) -> Read<Expr> {
        match self.sequence(source)? {
            Value::Items(items) => Ok(count(items.values.len())),
            Value::List(id) => {
                self.need(id, |_| {});
                Ok(var(self.lists[id.0].length))
            }
            Value::Range(range) => Ok(range_length(&range)),
            Value::Iterator(iterator) => match *iterator {
                Iterator::Zip(sources) => {
                    let lengths = sources
                        .into_iter()
                        .map(|one| self.length(one))
                        .collect::<Read<Vec<_>>>()?;
                    Ok(lengths.into_iter().reduce(fold::min).unwrap_or(integer(0)))
                }
                Iterator::Enumerate(source, _)
                | Iterator::Reversed(source)
                | Iterator::View(source, _) => self.length(source),
                _ => self.refuse_with("this iterator is not read here", "make it a list first"),
            },
            other => self.refuse_for("the length of", &other),
        }
    }

    /// The value at a position inside a source. A dict gives a pair.
    pub(crate) fn nth(&mut self, source: &Value<'a>, at: Expr, order: Order) -> Read<Value<'a>> {
        match source {
            Value::Items(items)
                if items.kind == Kind::Set && order != Order::Any && items.values.len() > 1 =>
            {
                self.refuse_set_order()
            }
            Value::Items(items) => self.select(&items.values, at),
            Value::List(id) => {
                self.need_order(*id, order)?;
                if order == Order::Any {
                    self.stored_at(*id, &at)
                } else {
                    self.element_at(*id, &at)
                }
            }
            Value::Range(range) => Ok(range_value(
                range,
                plus(range[0].expr.clone(), times(range[2].expr.clone(), at)),
            )),
            Value::Iterator(iterator) => match &**iterator {
                Iterator::Zip(sources) => {
                    let values = sources.iter().map(|one| self.nth(one, at.clone(), Order::Kept));
                    Ok(Value::tuple(values.collect::<Read<_>>()?))
                }
                Iterator::Enumerate(source, start) => {
                    let index = Number::new(
                        plus(start.expr.clone(), at.clone()),
                        Traits::new(INT, start.traits.least),
                    );
                    Ok(Value::tuple(vec![index.into(), self.nth(source, at, Order::Kept)?]))
                }
                Iterator::Reversed(source) => {
                    let last = shifted(self.length(source.clone())?, -1);
                    self.nth(source, minus(last, at), order)
                }
                Iterator::View(Value::Items(pairs), Some(part)) => {
                    let values = pairs.values.iter().map(|pair| self.part_of(pair, *part));
                    let values = values.collect::<Read<Vec<_>>>()?;
                    self.select(&values, at)
                }
                Iterator::View(dict, part) => {
                    let pair = self.nth(dict, at, order)?;
                    part.map_or(Ok(pair.clone()), |part| self.part_of(&pair, part))
                }
                _ => Err(Halt::Refused),
            },
            _ => Err(Halt::Refused),
        }
    }

    /// The values of a source that takes no statement to go through. A set has them in some order.
    pub(crate) fn fixed_values(&self, source: &Value<'a>) -> Option<Vec<Value<'a>>> {
        match source {
            Value::Items(items) => Some(items.values.to_vec()),
            Value::Range(range) => {
                let length = small(&range_length(range))
                    .filter(|n| *n <= limits::PYTHON_VALUES as i64 / 4)?;
                let value =
                    |at| plus(range[0].expr.clone(), times(range[2].expr.clone(), integer(at)));
                Some((0..length).map(|at| range_value(range, value(at))).collect())
            }
            Value::Iterator(iterator) => {
                let ordered = |source| {
                    self.fixed_values(source).filter(|_| self.kind(source) != Some(Kind::Set))
                };
                match &**iterator {
                    Iterator::Zip(sources) => {
                        let columns = sources.iter().map(ordered).collect::<Option<Vec<_>>>()?;
                        let row = |at: usize| {
                            Value::tuple(columns.iter().map(|all| all[at].clone()).collect())
                        };
                        Some(
                            (0..columns.iter().map(Vec::len).min().unwrap_or(0)).map(row).collect(),
                        )
                    }
                    Iterator::Enumerate(source, start) => {
                        let index = |at| {
                            Number::new(
                                plus(start.expr.clone(), count(at)),
                                Traits::new(INT, start.traits.least),
                            )
                        };
                        let pairs = ordered(source)?.into_iter().enumerate();
                        Some(
                            pairs
                                .map(|(at, value)| Value::tuple(vec![index(at).into(), value]))
                                .collect(),
                        )
                    }
                    Iterator::Reversed(source) => {
                        Some(ordered(source)?.into_iter().rev().collect())
                    }
                    Iterator::View(dict, part) => {
                        let pick = |pair| match (pair, part) {
                            (Value::Items(pair), Some(part)) => pair.values[*part].clone(),
                            (pair, _) => pair,
                        };
                        Some(ordered(dict)?.into_iter().map(pick).collect())
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Emits `body` for each value of a source.
    pub(crate) fn each(
        &mut self,
        source: Value<'a>,
        order: Order,
        body: Body<'_, 'a, 's>,
    ) -> Read<()> {
        let mut source = self.iterable(source)?;
        if let Value::Iterator(iterator) = &source
            && !matches!(
                **iterator,
                Iterator::Zip(_)
                    | Iterator::Enumerate(..)
                    | Iterator::Reversed(_)
                    | Iterator::View(..)
            )
        {
            return self.generate(iterator, order, body);
        }
        let site = self.site("walk");
        let order = if order == Order::Any && self.known.has(site, Fact::Ordered) {
            Order::Kept
        } else {
            order
        };
        let is_reassigned = self.known.has(site, Fact::Reassigned);
        if is_reassigned {
            source = self.freeze(source, Owner::Nobody)?;
        }
        let (mark, exits) = (self.mark(), self.exits.values().sum::<usize>());
        let end = self.rounds(&source, order, body);
        if end == Err(Halt::Refused) {
            return end;
        }
        if !is_reassigned && self.is_overwritten(&source, mark)? {
            self.known.note(site, Fact::Reassigned);
        }
        // Which of an exception and an early exit comes first depends on the order.
        let may_stop = |kind: &StmtKind| matches!(kind, StmtKind::Abort(_));
        let is_race = self.exits.values().sum::<usize>() > exits
            && holds_any(&self.code.emitted[mark.statements..], &mut |kind| may_stop(kind));
        let is_dealt =
            self.walked(&source).iter().any(|id| self.lists[id.0].decided_at > mark.clock);
        if order == Order::Any && (is_race || is_dealt || self.is_changed_since(&source, mark)) {
            self.known.note(site, Fact::Ordered);
        }
        self.check_changes(&source, mark)?;
        end
    }

    fn is_changed_since(&self, source: &Value<'a>, mark: Mark) -> bool {
        self.walked(source).iter().any(|id| self.lists[id.0].changed_at > mark.clock)
    }

    /// The stored collections whose positions a walk over a source goes through.
    fn walked(&self, source: &Value<'a>) -> Vec<ListId> {
        match source {
            Value::List(id) => vec![*id],
            Value::Iterator(iterator) => match &**iterator {
                Iterator::Zip(sources) => sources.iter().flat_map(|one| self.walked(one)).collect(),
                Iterator::Enumerate(inner, _)
                | Iterator::Reversed(inner)
                | Iterator::View(inner, _) => self.walked(inner),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// Refuses the changes during a walk that an index does not follow as Python's iterator does.
    fn check_changes(&mut self, source: &Value<'a>, mark: Mark) -> Read<()> {
        let Value::Iterator(iterator) = source else { return Ok(()) };
        let is_upset = match &**iterator {
            Iterator::Zip(sources) => {
                return sources.iter().try_for_each(|one| self.check_changes(one, mark));
            }
            Iterator::Enumerate(inner, _) => return self.check_changes(inner, mark),
            Iterator::View(Value::List(id), _) => self.lists[id.0].shrunk_at > mark.clock,
            _ => self.is_changed_since(source, mark),
        };
        match is_upset {
            true => self.refuse_with(
                "this loop changes what it goes through",
                "go through a copy, made with `list(...)`",
            ),
            false => Ok(()),
        }
    }

    fn rounds(&mut self, source: &Value<'a>, order: Order, body: Body<'_, 'a, 's>) -> Read<()> {
        let is_step = order == Order::Statement;
        if let Value::Range(range) = source {
            let [start, end, step] = range.clone().map(|number| number.expr);
            let counter = self.temporary(start);
            let (rises, falls) = (less(integer(0), step.clone()), less(step.clone(), integer(0)));
            let goes_on = or(
                and(rises, less(var(counter), end.clone())),
                and(falls, less(end, var(counter))),
            );
            return self.repeat(
                is_step,
                |_| Ok(Test::of(goes_on)),
                |r| {
                    body(r, range_value(range, var(counter)))?;
                    r.add_to(counter, step);
                    Ok(())
                },
            );
        }
        let is_open = self.kind(source) == Some(Kind::Set) && order != Order::Any;
        if let Some(values) = self.fixed_values(source).filter(|_| !is_open) {
            let is_few = values.len() <= FEW && values.len() * self.copies <= MOST_COPIES;
            if is_few || (values.len() <= MANY && self.table_shape(&values).is_none()) {
                return self.written_out(values, is_step, body);
            }
        }
        // Python raises an exception at a dict that has grown since the last round.
        let dicts = self.walked(source).into_iter().filter(|id| self.lists[id.0].kind.is_dict());
        let sizes: Vec<_> = dicts.map(|id| self.lists[id.0].length).collect();
        let sizes: Vec<_> =
            sizes.into_iter().map(|size| (size, self.temporary(var(size)))).collect();
        let counter = self.temporary(integer(0));
        let guard = |r: &mut Self| Ok(Test::of(less(var(counter), r.length(source.clone())?)));
        self.repeat(is_step, guard, |r| {
            let value = r.nth(source, var(counter), order)?;
            let clock = r.clock;
            body(r, value)?;
            let is_changed = r.clock > clock;
            for (size, first) in sizes.into_iter().filter(|_| is_changed) {
                r.raise_if(unequal(var(size), var(first)), "the dict has grown during the loop")?;
            }
            r.add_to(counter, integer(1));
            Ok(())
        })
    }

    fn written_out(
        &mut self,
        values: Vec<Value<'a>>,
        is_step: bool,
        body: Body<'_, 'a, 's>,
    ) -> Read<()> {
        let copies = self.copies.saturating_mul(values.len());
        let outer = std::mem::replace(&mut self.copies, copies);
        let step = |r: &mut Self| is_step.then(|| r.emit(StmtKind::Step));
        step(self);
        let end =
            values.into_iter().try_for_each(|value| body(self, value).map(|()| _ = step(self)));
        self.copies = outer;
        end
    }

    /// Whether `holds` is true of a value of the source. None is asked for after the first that does.
    pub(crate) fn exists(
        &mut self,
        source: Value<'a>,
        order: Order,
        holds: &mut dyn FnMut(&mut Self, Value<'a>) -> Read<Cond>,
    ) -> Read<Cond> {
        let found = self.temporary(integer(0));
        self.leavable(|r, done| {
            r.each(source, order, &mut |r, value| {
                let cond = holds(r, value)?;
                r.when(cond, |r| {
                    r.set(found, integer(1));
                    r.leave(done)
                })
            })
        })?;
        Ok(equal(var(found), integer(1)))
    }
}

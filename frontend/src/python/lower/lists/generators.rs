//! Comprehensions, `map` and `filter`, which work out each value only when it is asked for.

use std::rc::Rc;

use super::walks::Body;
use crate::limits;
use crate::python::file::names::{Bound, Mentions};
use crate::python::lower::control::{holds_any, is_random, verdict};
use crate::python::lower::prelude::*;
use crate::python::lower::state::{Frame, Owner};

/// The most values of a comprehension that are worked out one by one: if they draw or loop, and if
/// they are not constant. More go in a loop, where runs that have the same total merge.
const MOST_DRAWN: usize = 4;
const MOST_VARYING: usize = 16;

/// What is built in, and has no effect.
const WITHOUT_EFFECT: [&str; 8] = ["abs", "min", "max", "len", "int", "sum", "bool", "count"];

/// What is done once a value has passed a clause.
type Then<'b, 'a, 's> = &'b mut dyn FnMut(&mut Reader<'a, 's>) -> Read<()>;

/// How an iterator is gone through.
#[derive(Clone, Copy)]
struct Pace {
    order: Order,
    /// The site of an attempt to list its values without a loop or a branch, if this is one.
    listing: Option<Site>,
}

impl<'a, 's> Reader<'a, 's> {
    pub(crate) fn generator(
        &mut self,
        key: Option<&'a ast::Expr>,
        element: &'a ast::Expr,
        clauses: &'a [ast::Comprehension],
    ) -> Read<Value<'a>> {
        let Some(clause) = clauses.first().filter(|_| clauses.iter().all(|c| !c.is_async)) else {
            return self.refuse("`async` is not read");
        };
        let first = self.expression(&clause.iter)?;
        let first = self.iterable(first)?;
        let names = clauses.iter().flat_map(|clause| Bound::within(&clause.target).names);
        self.frames.push(Frame {
            variables: Rc::default(),
            slots: Vec::new(),
            targets: names.map(|(name, _)| (name, None)).collect(),
            parent: self.frame,
            procedure: self.procedure(),
            site: self.context,
        });
        let frame = self.frames.len() - 1;
        Ok(Value::Iterator(Iterator::Generator { key, element, clauses, first, frame }.into()))
    }

    /// Whether the text calls nothing that may draw, or change something.
    fn has_no_effect(&self, expr: &'a ast::Expr) -> bool {
        Mentions::within(expr).called.into_iter().all(|callee| match callee {
            ast::Expr::Attribute(method) => method.attr.as_str() == "count",
            ast::Expr::Name(name) => {
                WITHOUT_EFFECT.contains(&name.id.as_str()) && self.is_built_in(name)
            }
            _ => false,
        })
    }

    /// The order in which an iterator must go through its source, to give its values in this one.
    fn inner_order(&self, iterator: &Iterator<'a>, order: Order) -> Order {
        let is_free = match iterator {
            _ if order != Order::Any => return order,
            Iterator::Generator { key, element, clauses, .. } => {
                let tests = clauses.iter().flat_map(|clause| &clause.ifs);
                let sources = clauses.iter().skip(1).map(|clause| &clause.iter);
                key.iter()
                    .copied()
                    .chain([*element])
                    .chain(tests)
                    .chain(sources)
                    .all(|e| self.has_no_effect(e))
            }
            Iterator::Map(function, _) | Iterator::Filter(function, _) => match function {
                Value::Function(Function { text: Definition::Lambda(lambda), .. }) => {
                    self.has_no_effect(&lambda.body)
                }
                Value::Library(path) => {
                    path.strip_prefix("builtins.").is_some_and(|f| WITHOUT_EFFECT.contains(&f))
                }
                other => other.is_none(),
            },
            _ => false,
        };
        if is_free { Order::Any } else { Order::Kept }
    }

    /// Emits `body` for each value of an iterator that has no index.
    pub(crate) fn generate(
        &mut self,
        iterator: &Iterator<'a>,
        order: Order,
        body: Body<'_, 'a, 's>,
    ) -> Read<()> {
        self.flow(iterator, Pace { order, listing: None }, body)
    }

    fn flow(&mut self, iterator: &Iterator<'a>, pace: Pace, body: Body<'_, 'a, 's>) -> Read<()> {
        let pace = Pace { order: self.inner_order(iterator, pace.order), ..pace };
        match iterator.clone() {
            Iterator::Count(start) if pace.listing.is_none() => {
                let counter = self.temporary(start.expr);
                self.repeat(
                    pace.order == Order::Statement,
                    |_| Ok(Test::of(Cond::Constant(true))),
                    |r| {
                        body(
                            r,
                            Number::new(var(counter), Traits::new(INT, start.traits.least)).into(),
                        )?;
                        r.add_to(counter, integer(1));
                        Ok(())
                    },
                )
            }
            Iterator::Map(function, source) => self.walk(source, pace, &mut |r, value| {
                r.apply(&function, value).and_then(|value| body(r, value))
            }),
            Iterator::Keyed(function, source) => self.walk(source, pace, &mut |r, value| {
                let value = r.freeze(value, Owner::Nobody)?;
                let key = r.apply(&function, value.clone())?;
                body(r, Value::tuple(vec![key, value]))
            }),
            Iterator::Filter(function, source) => self.walk(source, pace, &mut |r, value| {
                let value = r.freeze(value, Owner::Nobody)?;
                let kept = if function.is_none() {
                    value.clone()
                } else {
                    r.apply(&function, value.clone())?
                };
                let kept = r.truth(kept)?;
                r.only_if(Test::of(kept), pace, &mut |r| body(r, value.clone()))
            }),
            Iterator::Generator { key, element, clauses, first, frame } => {
                let outer = self.frame;
                self.walk(first, pace, &mut |r, value| {
                    r.in_frame(Some(frame), |r| {
                        r.clause(clauses, value, pace, &mut |r| {
                            let mut values = Vec::new();
                            key.into_iter()
                                .chain([element])
                                .try_for_each(|e| r.push_operand(&mut values, e))?;
                            let value = values
                                .pop_if(|_| key.is_none())
                                .unwrap_or_else(|| Value::tuple(values));
                            r.in_frame(outer, |r| body(r, value))
                        })
                    })
                })
            }
            _ => self.give_up(pace),
        }
    }

    fn in_frame(
        &mut self,
        frame: Option<usize>,
        read: impl FnOnce(&mut Self) -> Read<()>,
    ) -> Read<()> {
        let outer = std::mem::replace(&mut self.frame, frame);
        let end = self.at(self.span, read);
        self.frame = outer;
        end
    }

    /// Takes a value through the first clause of a comprehension, and on through the others.
    fn clause(
        &mut self,
        clauses: &'a [ast::Comprehension],
        value: Value<'a>,
        pace: Pace,
        body: Then<'_, 'a, 's>,
    ) -> Read<()> {
        let Some((clause, rest)) = clauses.split_first() else { return Ok(()) };
        self.assign(&clause.target, value)?;
        let test =
            self.junction(ast::BoolOp::And, clause.ifs.len(), |r, at| r.test(&clause.ifs[at]))?;
        self.only_if(test, pace, &mut |r| {
            let Some(next) = rest.first() else { return body(r) };
            let source = r.expression(&next.iter)?;
            r.walk(source, pace, &mut |r, value| {
                r.at(r.span, |r| r.clause(rest, value, pace, body))
            })
        })
    }

    fn only_if(&mut self, test: Test, pace: Pace, body: Then<'_, 'a, 's>) -> Read<()> {
        if pace.listing.is_some() && verdict(&test).is_none() {
            return self.give_up(pace);
        }
        self.fork(test, |r, holds| if holds { body(r) } else { Ok(()) })
    }

    fn walk(&mut self, source: Value<'a>, pace: Pace, body: Body<'_, 'a, 's>) -> Read<()> {
        if pace.listing.is_none() {
            return self.each(source, pace.order, body);
        }
        let source = self.iterable(source)?;
        match (self.plain_values(&source, pace.order), source) {
            (Some(values), _) => {
                let values = values.into_iter().map(|value| self.freeze(value, Owner::Nobody));
                values
                    .collect::<Read<Vec<_>>>()?
                    .into_iter()
                    .try_for_each(|value| body(self, value))
            }
            (None, Value::Iterator(iterator)) => self.flow(&iterator, pace, body),
            (None, _) => self.give_up(pace),
        }
    }

    /// Ends an attempt to list values one by one.
    fn give_up(&mut self, pace: Pace) -> Read<()> {
        pace.listing.into_iter().for_each(|site| self.known.note(site, Fact::Looped));
        Err(Halt::Refused)
    }

    fn plain_values(&self, source: &Value<'a>, order: Order) -> Option<Vec<Value<'a>>> {
        let is_open = self.kind(source) == Some(Kind::Set) && order != Order::Any;
        self.fixed_values(source).filter(|values| !is_open || values.len() <= 1)
    }

    /// The values of a source, if their number is fixed and no loop is better.
    pub(crate) fn listed(
        &mut self,
        source: &Value<'a>,
        order: Order,
    ) -> Read<Option<Vec<Value<'a>>>> {
        if matches!(source, Value::List(_) | Value::Either(..)) {
            return Ok(None);
        }
        let source = self.iterable(source.clone())?;
        let plain = self.plain_values(&source, order);
        let (Value::Iterator(iterator), None) = (&source, &plain) else { return Ok(plain) };
        let site = self.site("listing");
        if self.known.has(site, Fact::Looped) {
            return Ok(None);
        }
        let (pace, mut values) = (Pace { order, listing: Some(site) }, Vec::new());
        let (mut is_drawn, mut is_varying, mut seen) = (false, false, 0);
        let (statements, end) = self.capture(|r| {
            r.flow(iterator, pace, &mut |r, value| {
                let is_heavy =
                    &mut |kind: &StmtKind| is_random(kind) || matches!(kind, StmtKind::Loop(_));
                is_drawn |= holds_any(&r.code.emitted[seen..], is_heavy);
                is_varying |= !value.is_constant();
                seen = r.code.emitted.len();
                let most = match (is_drawn, is_varying) {
                    // No stored list has room for a list that changes.
                    _ if !value.lists().is_empty() => limits::PYTHON_VALUES / 64,
                    (true, _) => MOST_DRAWN,
                    (_, true) => MOST_VARYING,
                    _ => limits::PYTHON_VALUES / 4,
                };
                values.push(r.freeze(value, Owner::Nobody)?);
                if values.len() > most { r.give_up(pace) } else { Ok(()) }
            })
        });
        if self.known.has(site, Fact::Looped) {
            return Ok(None);
        }
        self.code.emitted.extend(statements);
        end.map(|()| Some(values))
    }
}

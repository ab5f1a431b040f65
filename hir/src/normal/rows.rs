//! Writes a collection of small integers whose order is never seen as a *row*, with a cell for each.
//!
//! The cell of a list has how often it holds that integer, and that of a set whether it does. That
//! of a map has the key's value, raised to at least 1, or else 0. So `Counter(hand)`,
//! `hand.count(x)` and a dictionary of counts all become the array that a PWHILE program has.

use crate::analysis::order::ordered;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::{any_stmt, written};
use crate::program::terms::{
    and, apply, at_most, blank, element, field, less, max, min, repeat, rewrite, times,
};
use crate::program::{Action, Builder, Draw, Edit, Expr, Kind, Op, Program, Stmt, Type, Var};

struct Row<'p> {
    ranges: Ranges<'p>,
    collection: Var,
    kind: Kind,
    cells: Var,
    /// The least key and the greatest.
    keys: (i64, i64),
    /// What a map's values are raised by.
    raise: i64,
}

/// The program with the row in the place of the collection, and that row, if it has at most so many cells.
pub fn as_row(program: &Program, collection: Var, most: i64) -> Option<(Program, Var)> {
    let (ty, ranges) = (&program.variable(collection).ty, Ranges::of(program));
    let (kind, own) = (ty.kind()?, Expr::from(collection));
    let (keys, raise) = match (kind, ranges.of_pairs(&own)) {
        (Kind::Map, [keys, values]) if ty.element().fields().iter().all(Type::is_integer) => {
            (keys.ends()?, (1 - values.least?).max(0))
        }
        _ if ty.element().is_integer() => (ranges.interval(&own).ends()?, 0),
        _ => return None,
    };
    let is_unsuitable = |stmt: &Stmt| match (&stmt.action, stmt.operands()) {
        (Action::Each(_, all, body), _) => {
            all.mentions(collection) && written(body).contains(&collection)
        }
        (Action::Change(Edit::Discard, _), [list, key]) => {
            *list == own && !program.type_of(key).is_integer()
        }
        (Action::Change(Edit::Tally, _), [list, _]) => *list == own && raise > 1,
        _ => false,
    };
    let is_suitable = keys.1 - keys.0 < most
        && !any_stmt(program.body(), is_unsuitable)
        && !ordered(program).ok()?.contains(&collection);
    is_suitable.then_some(())?;
    let mut b = Builder::from_copy(program);
    let cells = b.program.piece(collection, Type::Integer.list(), "{}", "{}");
    let row = Row { ranges, collection, kind, cells, keys, raise };
    Some((b.rebuilt(program, |b, _, stmt| row.statement(b, stmt)), cells))
}

impl Row<'_> {
    fn width(&self) -> i64 {
        self.keys.1 - self.keys.0 + 1
    }

    /// The cell of a key that has one.
    fn cell(&self, key: &Expr) -> Expr {
        element(self.cells, key.clone() - self.keys.0)
    }

    /// Whether an integer has a cell, and that cell or else any.
    fn cell_if_any(&self, key: &Expr) -> (Expr, Expr) {
        let (low, high) = self.keys;
        match self.ranges.interval(key).ends() {
            Some((least, most)) if low <= least && most <= high => (1.into(), self.cell(key)),
            _ => (and(at_most(low, key), at_most(key, high)), self.cell(&min(max(key, low), high))),
        }
    }

    fn statement(&self, b: &mut Builder, mut stmt: Stmt) {
        let own = &Expr::from(self.collection);
        let is_on_it = match &stmt.action {
            Action::Each(_, all, _) => all == own,
            Action::Draw(_, Draw::Pick, all) => all[0] == *own && self.kind != Kind::Map,
            _ => stmt.changed() == Some(self.collection),
        };
        let first = usize::from(is_on_it);
        stmt.operands_mut()[first..]
            .iter_mut()
            .for_each(|operand| *operand = self.value(b, operand));
        match (&stmt.action, stmt.operands()) {
            (Action::Assign(var, value), _) if *var == self.collection => {
                let value = if value.mentions(self.cells) { b.pin(value) } else { value.clone() };
                b.assign(self.cells, repeat(0, self.width()));
                b.each(value, |b, item| self.put(b, &item));
            }
            _ if !is_on_it => b.block.push(stmt),
            (Action::Each(item, _, body), _) => self.each(b, |b, value| {
                b.assign(*item, value);
                b.block.extend_from_slice(body);
            }),
            (Action::Draw(target, ..), _) => {
                let at = b.draw(Type::Integer, Draw::Weighted, vec![self.cells.into()]);
                b.assign(*target, Expr::from(at) + self.keys.0);
            }
            (Action::Change(edit, _), [place, rest @ ..]) => self.change(b, *edit, place, rest),
            _ => unreachable!("only these work on it"),
        }
    }

    fn change(&self, b: &mut Builder, edit: Edit, place: &Expr, rest: &[Expr]) {
        match (edit, rest) {
            (Edit::Push, [item]) => self.put(b, item),
            (Edit::Extend, [more]) => {
                let more = if more.mentions(self.cells) { b.pin(more) } else { more.clone() };
                b.each(more, |b, item| self.put(b, &item));
            }
            (Edit::Tally, [key]) => {
                let count = if self.raise == 0 { self.cell(key) } else { max(self.cell(key), 1) };
                b.change(Edit::Store, self.cell(key), [count + 1]);
            }
            // Any other store would see the order.
            (Edit::Store, [value]) => {
                let key = self.value(b, &place.operands()[1]);
                b.change(Edit::Store, self.cell(&key), [value.clone() + self.raise]);
            }
            (Edit::Discard, [key]) => {
                let (has_cell, cell) = self.cell_if_any(key);
                let left =
                    if self.kind == Kind::List { max(cell.clone() - 1, 0) } else { 0.into() };
                b.when(has_cell, |b| b.change(Edit::Store, cell, [left]));
            }
            (Edit::Clear, _) => b.assign(self.cells, repeat(0, self.width())),
            (Edit::Sort | Edit::Reverse | Edit::Shuffle, _) => {}
            _ => unreachable!("{edit:?} sees the order"),
        }
    }

    fn put(&self, b: &mut Builder, item: &Expr) {
        let (key, content) = match self.kind {
            Kind::List => (item.clone(), self.cell(item) + 1),
            Kind::Set => (item.clone(), 1.into()),
            Kind::Map => (field(item, 0), field(item, 1) + self.raise),
        };
        b.change(Edit::Store, self.cell(&key), [content]);
    }

    /// Emits a loop over the elements of the collection.
    fn each(&self, b: &mut Builder, body: impl FnOnce(&mut Builder, Expr)) {
        b.count_up(self.keys.0, (self.keys.1 + 1).into(), |b, key| {
            let cell = self.cell(&key);
            match self.kind {
                Kind::List => b.count_up(0, cell, |b, _| body(b, key)),
                Kind::Set => b.when(less(0, cell), |b| body(b, key)),
                Kind::Map => {
                    let pair = apply(Op::Tuple, vec![key, cell.clone() - self.raise]);
                    b.when(less(0, cell), |b| body(b, pair));
                }
            }
        });
    }

    /// An expression in terms of the row. For what the row does not show, the collection is made again.
    fn value(&self, b: &mut Builder, expr: &Expr) -> Expr {
        let own = Expr::from(self.collection);
        let filled =
            || Expr::from(self.width()) - apply(Op::Count, vec![self.cells.into(), 0.into()]);
        let content = |key: &Expr| {
            let (has_cell, cell) = self.cell_if_any(key);
            times(has_cell, cell)
        };
        let is_key = |key: &Expr| b.program.type_of(key).is_integer();
        let answered = rewrite(expr, &mut |part| match part.parts() {
            Some((Op::Length, [Expr::Apply(Op::Convert(Kind::Set), all)])) if all[0] == own => {
                filled()
            }
            Some((op, [all, rest @ ..])) if *all == own => match (op, rest, self.kind) {
                (Op::Length, _, Kind::List) => apply(Op::Sum, vec![self.cells.into()]),
                (Op::Length, ..) => filled(),
                (Op::Count, [key], Kind::List | Kind::Set) if is_key(key) => content(key),
                (Op::Contains, [key], _) if is_key(key) => less(0, content(key)),
                (Op::Lookup, [key], _) if is_key(key) => self.cell(key) - self.raise,
                _ => part,
            },
            _ => part,
        });
        if !answered.mentions(self.collection) {
            return answered;
        }
        let ty = b.program.type_of(&own);
        let copy = b.start(ty.clone(), blank(&ty));
        self.each(b, |b, item| b.change(Edit::Push, copy, [item]));
        crate::terms::substitute(&answered, |var| (var == self.collection).then(|| copy.into()))
    }
}

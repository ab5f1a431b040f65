//! Finds the collections whose order a program can see.
//!
//! A sum, a count or a uniform pick does not see it, and an index does. A copy sees it if the copy's
//! own order is seen. A loop sees it unless its rounds commute.

use std::collections::{BTreeSet, HashMap};

use meanwhile_ir::Span;

use crate::program::{Action, Draw, Edit, Expr, Kind, Op, Program, Remark, Stmt, Var, each_stmt};

struct Orders<'p> {
    program: &'p Program,
    mentions: Vec<usize>,
    seen: BTreeSet<Var>,
    /// A statement that sees the order of a set.
    fault: Option<Span>,
}

/// The variables whose order is seen. It is an error if that of a set is.
pub fn ordered(program: &Program) -> Result<BTreeSet<Var>, Remark> {
    let mut orders =
        Orders { program, mentions: program.mentions(), seen: BTreeSet::new(), fault: None };
    loop {
        let before = orders.seen.len();
        let mut all = Vec::new();
        program.each_stmt(&mut |stmt| all.push(stmt));
        all.into_iter().rev().for_each(|stmt| orders.statement(stmt));
        if orders.seen.len() == before {
            break;
        }
    }
    let refusal = |span| {
        Remark::error(span, "this depends on the order of a set, which is left open")
            .help("sort it, or take its least element")
    };
    orders.fault.map_or(Ok(orders.seen), |span| Err(refusal(span)))
}

/// A way in which the rounds of a loop can update one variable in any order.
#[derive(Clone, Copy, PartialEq)]
enum Update<'p> {
    /// `x := x + e`, or the like with another operation.
    Fold(&'p Op),
    Set(&'p Expr),
    Grow,
    Shrink,
}

impl<'p> Orders<'p> {
    fn is_set(&self, expr: &Expr) -> bool {
        self.program.type_of(expr).kind() == Some(Kind::Set)
    }

    /// Whether the order of what a place is given can be seen. That of a part of a value always counts.
    fn shows(&self, place: &Expr) -> bool {
        !self.is_set(place)
            && place.var().is_none_or(|var| {
                self.seen.contains(&var) || self.program.type_of(place).kind().is_none()
            })
    }

    fn statement(&mut self, stmt: &'p Stmt) {
        let mut sees: Vec<_> = stmt.operands().iter().map(|e| !self.is_set(e)).collect();
        match (&stmt.action, stmt.operands()) {
            (Action::Assign(var, _), _) => sees[0] = self.shows(&(*var).into()),
            (Action::Draw(_, Draw::Pick, _), _) => sees[0] = false,
            (Action::Change(Edit::Extend, _), [place, _]) => {
                // Of two pairs with one key, a map keeps the later.
                sees = vec![
                    false,
                    self.shows(place) || self.program.type_of(place).kind() == Some(Kind::Map),
                ];
            }
            (Action::Change(edit, _), _) => sees[0] = matches!(edit, Edit::Insert | Edit::Remove),
            (Action::Each(_, collection, body), _) => sees[0] = !self.commutes(collection, body),
            (Action::Call(_, callee, _), _) => {
                sees = self.program.procedures[callee.0]
                    .parameters
                    .iter()
                    .map(|var| self.shows(&(*var).into()))
                    .collect();
            }
            _ => {}
        }
        stmt.operands()
            .iter()
            .zip(sees)
            .for_each(|(operand, sees)| self.expression(operand, sees, stmt.span));
    }

    fn expression(&mut self, expr: &Expr, sees: bool, span: Span) {
        if sees && self.is_set(expr) && expr.listed().is_none_or(|items| items.len() > 1) {
            self.fault = Some(span);
        }
        self.seen.extend(expr.var().filter(|_| sees));
        let Some((op, operands)) = expr.parts() else { return };
        for (at, operand) in operands.iter().enumerate() {
            let sees = match op {
                _ if at > 0 => !self.is_set(operand),
                Op::Convert(Kind::List) => sees,
                Op::Convert(Kind::Set)
                | Op::Sorted
                | Op::Length
                | Op::Sum
                | Op::Least
                | Op::Greatest => false,
                Op::Count | Op::Contains | Op::Lookup => false,
                Op::Element
                | Op::Slice
                | Op::Last(_)
                | Op::Compare(_)
                | Op::HasRun
                | Op::Convert(_) => true,
                _ => !self.is_set(operand),
            };
            self.expression(operand, sees, span);
        }
    }

    /// Whether the rounds of a loop may come in any order. Each variable that they share must be
    /// updated in one commutative way, and not be read otherwise. A loop that can be left early may
    /// do nothing else, and must always leave in the same way.
    fn commutes(&self, collection: &Expr, body: &'p [Stmt]) -> bool {
        let (mut inside, mut labels, mut all) =
            (HashMap::<Var, usize>::new(), Vec::new(), Vec::new());
        each_stmt(body, &mut |stmt| {
            stmt.each_var(&mut |var| *inside.entry(var).or_default() += 1);
            if let Action::Block(label, _) = stmt.action {
                labels.push(label);
            }
            all.push(stmt);
        });
        meanwhile_ir::fuse::charge(all.len());
        let is_shared = |var: &Var| inside[var] < self.mentions[var.0];
        let leaves = |stmt: &Stmt| match &stmt.action {
            Action::Exit(label) => !labels.contains(label),
            action => matches!(action, Action::Return(_)),
        };
        let has = |wanted: &dyn Fn(&Stmt) -> bool| all.iter().any(|stmt| wanted(stmt));
        let may_stop =
            has(&|s| matches!(s.action, Action::Stop(_) | Action::Loop(_)) || s.is_risky_draw());
        let has_steps = has(&|s| s.action == Action::Step);
        if has(&|s| matches!(s.action, Action::Call(..) | Action::Print(_)))
            || (may_stop && has_steps)
        {
            return false;
        }
        let mut writes = all
            .iter()
            .flat_map(|stmt| stmt.written().filter(is_shared).map(move |var| (var, *stmt)));
        if has(&leaves) {
            let blocks = all.iter().flat_map(|stmt| stmt.blocks()).map(Vec::as_slice).chain([body]);
            let ways: Vec<_> = blocks.filter(|block| block.iter().any(leaves)).collect();
            return !may_stop && !has_steps && only_searches(&ways, writes.map(|(_, stmt)| stmt));
        }
        let mut updates = HashMap::<Var, (Update, usize)>::new();
        let is_alike = writes.all(|(var, stmt)| {
            let Some((update, mentions)) =
                self.update(var, stmt).filter(|_| !collection.mentions(var))
            else {
                return false;
            };
            let (first, total) = updates.entry(var).or_insert((update, 0));
            *total += mentions;
            *first == update
        });
        is_alike && updates.iter().all(|(var, (_, mentions))| inside[var] == *mentions)
    }

    /// How a statement updates a variable, and how often it must mention the variable for that.
    fn update(&self, var: Var, stmt: &'p Stmt) -> Option<(Update<'p>, usize)> {
        let own = Expr::from(var);
        match &stmt.action {
            Action::Assign(_, value) if value.is_constant() => Some((Update::Set(value), 1)),
            Action::Assign(
                _,
                Expr::Apply(
                    op @ (Op::Add | Op::Multiply | Op::Min | Op::Max | Op::And | Op::Or),
                    all,
                ),
            ) => all.contains(&own).then_some((Update::Fold(op), 2)),
            Action::Change(edit, operands) if operands[0] == own && !self.shows(&own) => {
                let is_map = self.program.variable(var).ty.kind() == Some(Kind::Map);
                match edit {
                    Edit::Push | Edit::Extend if !is_map => Some((Update::Grow, 1)),
                    Edit::Tally => Some((Update::Grow, 1)),
                    Edit::Discard => Some((Update::Shrink, 1)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

/// Whether a loop does nothing but leave on one of these ways, which are all the same and constant.
/// Which round takes one then makes no difference.
fn only_searches<'p>(ways: &[&[Stmt]], mut writes: impl Iterator<Item = &'p Stmt>) -> bool {
    let is_plain = |stmt: &Stmt| {
        matches!(stmt.action, Action::Assign(..) | Action::Exit(_) | Action::Return(_))
            && stmt.operands().iter().all(Expr::is_constant)
    };
    let is_same =
        |way: &&[Stmt]| way.iter().map(|s| &s.action).eq(ways[0].iter().map(|s| &s.action));
    let is_on_a_way =
        |stmt: &Stmt| ways.iter().any(|way| way.as_ptr_range().contains(&std::ptr::from_ref(stmt)));
    ways[0].iter().all(is_plain) && ways.iter().all(is_same) && writes.all(is_on_a_way)
}

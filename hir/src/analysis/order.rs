//! Finds the collections whose order a program can see.
//!
//! A sum, a count or a uniform pick does not see it, and an index does. A copy sees it if the copy's
//! own order is seen. A loop sees it unless its rounds commute.

use std::collections::BTreeSet;

use meanwhile_ir::Span;

use super::commute::Rounds;
use crate::program::{Action, Draw, Edit, Expr, Kind, Op, Program, Remark, Stmt, Var};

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
            (Action::Each(_, collection, body), _) => {
                let rounds =
                    Rounds { program: self.program, mentions: &self.mentions, seen: &self.seen };
                sees[0] = !rounds.commute(collection, body, &BTreeSet::new());
            }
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
}

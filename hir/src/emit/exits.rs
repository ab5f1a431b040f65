//! Leaving a block early, as `continue` leaves the body of a loop.
//!
//! The typed program has no such jump, so the block is rearranged as a person would do without one:
//! `if (c) { continue }; rest` becomes `if (c) {} else { rest }`. Where `rest` can be reached in
//! several ways, the exit sets a flag, and `rest` goes behind a test of it.

use std::mem;

use meanwhile_ir::{Block, Choice, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

use super::ir_terms::{integer, is_set};

/// The statements, rearranged so that none runs after one that sets the flag to 1.
pub fn with_exits(statements: Vec<Stmt>, flag: Var, span: Span) -> Vec<Stmt> {
    let mut exits = Exits { flag, is_tested: false, span };
    let mut block = Block::new(exits.rearranged(statements));
    if exits.is_tested {
        block.statements.insert(0, Stmt::new(StmtKind::Assign(flag, integer(0)), span));
    } else {
        exits.drop_flag(&mut block);
    }
    block.statements
}

/// The rearranging of one block.
struct Exits {
    flag: Var,
    is_tested: bool,
    span: Span,
}

impl Exits {
    fn rearranged(&mut self, mut statements: Vec<Stmt>) -> Vec<Stmt> {
        let Some(at) = statements.iter().position(|stmt| self.may_exit(stmt)) else {
            return statements;
        };
        let mut rest = statements.split_off(at + 1);
        match &mut statements[at].kind {
            StmtKind::Branch(_, first, second) => {
                if self.always_leaves(first) {
                    second.statements.append(&mut rest);
                } else if self.always_leaves(second) {
                    first.statements.append(&mut rest);
                }
                for block in [first, second] {
                    block.statements = self.rearranged(mem::take(&mut block.statements));
                }
            }
            StmtKind::Loop(body) => self.break_out(body),
            _ => rest.clear(),
        }
        if !rest.is_empty() {
            let goes_on = Cond::Compare(Expr::Var(self.flag), Relation::Equal, integer(0));
            let rest = self.rearranged(rest);
            statements.push(self.only_if(goes_on, rest));
        }
        statements
    }

    /// Makes each exit in a block break the loops that it is in.
    fn break_out(&mut self, block: &mut Block) {
        for mut stmt in mem::take(&mut block.statements) {
            let leave = Stmt { kind: StmtKind::Break, ..stmt };
            let after = match &stmt.kind {
                StmtKind::Loop(_) if self.may_exit(&stmt) => {
                    Some(self.only_if(is_set(self.flag), vec![leave]))
                }
                _ => self.is_exit(&stmt).then_some(leave),
            };
            stmt.kind.blocks_mut().into_iter().for_each(|inner| self.break_out(inner));
            block.statements.extend([stmt].into_iter().chain(after));
        }
    }

    fn only_if(&mut self, cond: Cond, statements: Vec<Stmt>) -> Stmt {
        self.is_tested = true;
        let test = StmtKind::Branch(Choice::If(cond), Block::new(statements), Block::default());
        Stmt::new(test, self.span)
    }

    fn is_exit(&self, stmt: &Stmt) -> bool {
        stmt.kind.target() == Some(self.flag)
    }

    fn may_exit(&self, stmt: &Stmt) -> bool {
        match &stmt.kind {
            StmtKind::Branch(_, first, second) => {
                first.statements.iter().chain(&second.statements).any(|s| self.may_exit(s))
            }
            StmtKind::Loop(body) => body.statements.iter().any(|s| self.may_exit(s)),
            _ => self.is_exit(stmt),
        }
    }

    /// Whether no run gets to the end of the block.
    fn always_leaves(&self, block: &Block) -> bool {
        block.statements.last().is_some_and(|last| match &last.kind {
            StmtKind::Branch(_, first, second) => {
                self.always_leaves(first) && self.always_leaves(second)
            }
            StmtKind::Break | StmtKind::Return(_) | StmtKind::Abort(_) | StmtKind::Discard => true,
            _ => self.is_exit(last),
        })
    }

    fn drop_flag(&self, block: &mut Block) {
        block.statements.retain(|stmt| !self.is_exit(stmt));
        for stmt in &mut block.statements {
            stmt.kind.blocks_mut().into_iter().for_each(|inner| self.drop_flag(inner));
        }
    }
}

//! Finds the lengths that the arrays of a typed program are given, where those are constants.

use std::collections::BTreeMap;

use meanwhile_ir::{Block, Contents, Expr, Point, Program, Stmt, StmtKind, Var, VariableKind};

/// The variables that have one value whenever a run is at some place.
type Known = BTreeMap<Var, i64>;

/// The length that each statement gives to an array, by the point after it. A statement whose
/// length may vary is left out.
pub fn constant_lengths(program: &Program) -> BTreeMap<Point, usize> {
    let mut finder = Finder { program, lengths: BTreeMap::new() };
    program.procedures.iter().for_each(|own| finder.block(&own.body, &mut Known::new()));
    finder.lengths
}

/// The length of a global array.
pub fn first_length(contents: &Contents) -> Option<usize> {
    length(contents, &Known::new())
}

struct Finder<'a> {
    program: &'a Program,
    lengths: BTreeMap<Point, usize>,
}

impl Finder<'_> {
    fn block(&mut self, block: &Block, known: &mut Known) {
        for stmt in &block.statements {
            match &stmt.kind {
                StmtKind::Assign(var, to) if let Some(to) = value(to, known) => {
                    known.insert(*var, to);
                }
                StmtKind::NewArray(_, contents) => {
                    self.lengths.extend(length(contents, known).map(|own| (stmt.end, own)));
                }
                StmtKind::Resize(_, to) => {
                    self.lengths.extend(count(to, known).map(|own| (stmt.end, own)));
                }
                StmtKind::Branch(_, first, second) => {
                    let mut other = known.clone();
                    self.block(first, known);
                    self.block(second, &mut other);
                    known.retain(|var, own| other.get(var) == Some(own));
                }
                StmtKind::Loop(body) => {
                    body.each_stmt(&mut |inner| self.forget(inner, known));
                    self.block(body, &mut known.clone());
                }
                _ => self.forget(stmt, known),
            }
        }
    }

    /// Takes out what a statement may change.
    fn forget(&self, stmt: &Stmt, known: &mut Known) {
        if let Some(var) = stmt.kind.target() {
            known.remove(&var);
        }
        if matches!(stmt.kind, StmtKind::Call { .. }) {
            known.retain(|var, _| self.program.variable(*var).kind != VariableKind::Global);
        }
    }
}

fn length(contents: &Contents, known: &Known) -> Option<usize> {
    match contents {
        Contents::Zeros(length) => count(length, known),
        Contents::Values(all) => Some(all.len()),
    }
}

fn count(expr: &Expr, known: &Known) -> Option<usize> {
    value(expr, known)?.try_into().ok()
}

fn value(expr: &Expr, known: &Known) -> Option<i64> {
    match expr {
        Expr::Number(number) => number.to_i64(),
        Expr::Var(var) => known.get(var).copied(),
        Expr::Neg(e) => value(e, known)?.checked_neg(),
        Expr::Sum(all) => all.iter().try_fold(0, |sum, e| value(e, known)?.checked_add(sum)),
        Expr::Product(all) => all.iter().try_fold(1, |rest, e| value(e, known)?.checked_mul(rest)),
        _ => None,
    }
}

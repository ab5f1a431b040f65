//! Arrays. Each load and store has a guard, which stops the run at an index outside the array.
//!
//! No formula follows what an array holds. So a short table of constants that is never written,
//! such as `prize := [0, 5, 20]`, is looked up by an expression: `5*[i == 1] + 20*[i == 2]`.

use meanwhile_ir::{
    Array, ArrayId, ArrayKind, Cause, Contents, Expr, Procedure, Relation, Span, StmtKind, Var,
};

use super::terms::{self, constant, integer};
use super::{Builder, fold, guards};
use crate::Note;

/// The longest table that becomes an expression, whose cases cost the search more as they grow.
/// It has room for a die with 20 faces that counts from 1.
const LONGEST_TABLE: usize = 21;

/// The most terms in an index that is repeated for each entry of a table.
const LONGEST_INDEX: usize = 10;

/// An array, and what its loads and stores need to know of it.
#[derive(Clone)]
pub struct Elements {
    id: ArrayId,
    /// A constant or a temporary.
    length: Expr,
}

impl Elements {
    /// Emits the guard of an index. It must come before each load or store with that index.
    pub fn check_index(&self, code: &mut Builder, index: &Expr, span: Span) {
        let [a, b, length] = [index, index, &self.length].map(|e| code.report.repeated(e, span));
        let below = fold::compare(a, Relation::Less, integer(0));
        let above = fold::compare(b, Relation::AtLeast, length);
        guards::stop_if(code, fold::or(below, above), Cause::Index(self.id), span);
    }

    /// Emits a load, into `target` or else a new temporary, and gives that variable.
    pub fn load(&self, code: &mut Builder, target: Option<Var>, index: Expr, span: Span) -> Var {
        let var = target.unwrap_or_else(|| code.temporary());
        code.emit(StmtKind::Load(var, self.id, index), span);
        var
    }

    pub fn store(&self, code: &mut Builder, index: Expr, value: Expr, span: Span) {
        code.emit(StmtKind::Store { array: self.id, index, value }, span);
    }
}

/// The arrays of a program, so far.
#[derive(Default)]
pub struct Arrays(Vec<Array>);

impl Arrays {
    /// Declares an array of the procedure at hand, or else a global one.
    pub fn declare(
        &mut self,
        code: &mut Builder,
        name: String,
        mut contents: Contents,
        span: Span,
    ) -> Elements {
        let length = match &mut contents {
            Contents::Values(values) => integer(values.len() as i64),
            Contents::Zeros(Expr::Number(length)) => {
                if length.is_negative() {
                    code.report.error(Note::new(span, "the length of an array cannot be negative"));
                }
                Expr::Number(length.clone())
            }
            Contents::Zeros(length) => {
                guards::stop_where(code, length, Relation::Less, 0, Cause::NegativeLength, span);
                *length = Expr::Var(code.stored(length.clone(), span));
                length.clone()
            }
        };
        let id = ArrayId(self.0.len());
        let kind = match code.procedure {
            Some(owner) => {
                code.emit(StmtKind::NewArray(id, contents), span);
                ArrayKind::Local(owner)
            }
            None => ArrayKind::Global(contents),
        };
        self.0.push(Array { name, kind });
        Elements { id, length }
    }

    /// Gives the arrays, and turns each load from a table into an assignment.
    pub fn finish(self, procedures: &mut [Procedure]) -> Vec<Array> {
        let global = |array: &Array| match &array.kind {
            ArrayKind::Global(contents) => table(contents),
            ArrayKind::Local(_) => None,
        };
        let mut tables: Vec<_> = self.0.iter().map(global).collect();
        // In the order of the text, an array is made before it is written.
        for procedure in &*procedures {
            procedure.body.each_stmt(&mut |stmt| match &stmt.kind {
                StmtKind::NewArray(id, contents) => tables[id.0] = table(contents),
                StmtKind::Store { array, .. } => tables[array.0] = None,
                _ => {}
            });
        }
        for procedure in procedures {
            procedure.body.each_stmt_mut(&mut |stmt| {
                if let StmtKind::Load(var, id, index) = &stmt.kind
                    && let Some(entries) = &tables[id.0]
                    && terms::size(index) <= LONGEST_INDEX
                {
                    stmt.kind = StmtKind::Assign(*var, entry(entries, index));
                }
            });
        }
        self.0
    }
}

/// The entries, if they are few and each is a constant that fits a machine word.
fn table(contents: &Contents) -> Option<Vec<i64>> {
    match contents {
        Contents::Values(values) if values.len() <= LONGEST_TABLE => {
            values.iter().map(|value| constant(value)?.to_i64()).collect()
        }
        _ => None,
    }
}

/// The entry at an index that lies inside the table.
fn entry(entries: &[i64], index: &Expr) -> Expr {
    let cases = (0..).zip(entries).filter(|(_, value)| **value != 0).filter_map(|(at, value)| {
        match fold::bracket(fold::compare(index.clone(), Relation::Equal, integer(at))) {
            Expr::Number(holds) => holds.is_one().then(|| integer(*value)),
            bracket => Some(Expr::Product(vec![integer(*value), bracket])),
        }
    });
    fold::joined(cases.collect(), Expr::Sum, integer(0))
}

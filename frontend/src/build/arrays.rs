//! Arrays. Each load and store has a guard, which stops the run at an index outside the array.
//!
//! No formula follows what an array holds. So a short table of constants that is never written,
//! such as `prize := [0, 5, 20]`, is looked up by an expression: `5*[i == 1] + 20*[i == 2]`.

use meanwhile_ir::{
    Array, ArrayId, ArrayKind, Cause, Contents, Expr, Procedure, Relation, Span, StmtKind, Var,
};

use super::terms::{self, constant, integer};
use super::{Builder, fold};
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

impl Builder<'_> {
    /// Declares an array of the procedure at hand, or else a global one.
    pub fn new_array(&mut self, name: String, mut contents: Contents, span: Span) -> Elements {
        let length = match &mut contents {
            Contents::Values(values) => integer(values.len() as i64),
            Contents::Zeros(Expr::Number(length)) => {
                if length.is_negative() {
                    self.error(Note::new(span, "the length of an array cannot be negative"));
                }
                Expr::Number(length.clone())
            }
            Contents::Zeros(length) => {
                self.stop_where(length, Relation::Less, 0, Cause::NegativeLength, span);
                *length = Expr::Var(self.stored(length.clone(), span));
                length.clone()
            }
        };
        let id = ArrayId(self.arrays.len());
        let kind = match self.procedure {
            Some(owner) => {
                self.emit(StmtKind::NewArray(id, contents), span);
                ArrayKind::Local(owner)
            }
            None => ArrayKind::Global(contents),
        };
        self.arrays.push(Array { name, kind });
        Elements { id, length }
    }

    /// Emits the guard of an index. It must come before each load or store with that index.
    pub fn check_index(&mut self, array: &Elements, index: &Expr, span: Span) {
        let [a, b, length] = [index, index, &array.length].map(|e| self.repeated(e, span));
        let below = fold::compare(a, Relation::Less, integer(0));
        let above = fold::compare(b, Relation::AtLeast, length);
        self.stop_if(fold::or(below, above), Cause::Index(array.id), span);
    }

    /// Emits a load, into `target` or else a new temporary, and gives that variable.
    pub fn load(&mut self, target: Option<Var>, array: &Elements, index: Expr, span: Span) -> Var {
        let var = target.unwrap_or_else(|| self.temporary());
        self.emit(StmtKind::Load(var, array.id, index), span);
        var
    }

    pub fn store(&mut self, array: &Elements, index: Expr, value: Expr, span: Span) {
        self.emit(StmtKind::Store { array: array.id, index, value }, span);
    }

    /// Turns each load from a table into an assignment.
    pub(super) fn look_up_tables(&self, procedures: &mut [Procedure]) {
        let global = |array: &Array| match &array.kind {
            ArrayKind::Global(contents) => table(contents),
            ArrayKind::Local(_) => None,
        };
        let mut tables: Vec<_> = self.arrays.iter().map(global).collect();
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

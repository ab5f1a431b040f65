//! From a simplified program to the typed IR, which has only integers and arrays of them.
//!
//! | file | job |
//! |---|---|
//! | `expand` | writes every operation on a collection as a loop over indices |
//! | `code`, `ir_terms` | build statements and expressions of the typed IR |
//! | `storage`, `statements` | lays values out in variables and arrays, and emits statements on those |
//! | `exits` | writes a block that is left early with branches, `break` and flags |
//! | `fraction`, `form`, `integers` | keeps each fraction as integers over a denominator |
//! | `tidy` | gives the last touches that the typed IR wants |

mod code;
mod exits;
mod expand;
mod form;
mod fraction;
mod integers;
mod ir_terms;
mod statements;
mod storage;
mod tidy;

pub use exits::with_exits;
pub use expand::expand;
pub use ir_terms::{constant, integer, is_set};
use meanwhile_ir as ir;

use crate::program::{Program, Remark};

/// A typed program whose first procedure is the entry.
pub struct Emitted {
    /// The program.
    pub program: ir::Program,
    /// The result of a run, in terms of the integer that the entry returns.
    pub result: ir::Expr,
}

/// Emits a program that has been [expanded](expand).
pub fn emit(program: &Program) -> Result<Emitted, Remark> {
    let (mut emitted, fractions) = statements::emit(program)?;
    // Every other procedure of a closed program has been inlined.
    emitted.parts =
        (1..program.procedures.len()).filter(|_| program.is_closed).map(ir::ProcedureId).collect();
    let result = integers::legalise(&mut emitted, &fractions)?;
    tidy::tidy(&mut emitted, &result);
    Ok(Emitted { program: emitted, result })
}

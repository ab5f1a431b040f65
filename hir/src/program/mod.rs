//! The high-level program as data, with what builds, walks and prints it.

pub mod blocks;
mod build;
mod expr;
mod linear;
mod print;
mod statement;
pub mod terms;
mod types;
mod whole;

pub use build::Builder;
pub use expr::{Expr, Op, Table, Var};
pub use linear::Linear;
pub use statement::{
    Action, Block, DISCARD, Draw, Edit, Label, ProcedureId, Remark, Stmt, each_stmt, size,
};
pub use types::{Kind, Type};
pub use whole::{Input, Procedure, Program, Scope, Variable};

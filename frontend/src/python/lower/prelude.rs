//! The names that nearly every file of the lowering uses.

pub use meanwhile_ir::{Cond, Expr, Rational, Relation, StmtKind, Var};
pub use ruff_python_ast as ast;

pub use super::Reader;
pub use super::state::{Halt, Order, Read};
pub use crate::Note;
pub use crate::build::{Test, fold};
pub use crate::python::file::parse::span;
pub use crate::python::model::knowledge::Fact;
pub use crate::python::model::term::*;
pub use crate::python::model::traits::*;
pub use crate::python::model::value::*;

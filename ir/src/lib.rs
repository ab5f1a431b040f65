//! Typed programs, their algebra and the expectation transformer.
//!
//! This crate knows no surface syntax and no solver. It is internal to `meanwhile`, and its
//! interface may change in any release.

pub mod algebra;
mod budget;
mod call_graph;
mod chain;
mod direction;
mod effects;
mod expr;
pub mod fuse;
mod indices;
pub mod lemmas;
pub mod point;
mod program;
pub mod proof;
mod quote;
mod rational;
mod sequences;
mod task;
pub mod transformer;

pub use budget::{Budget, Stop, Tab};
pub use call_graph::{CallGraph, Cycles};
pub use chain::Chain;
pub use direction::Direction;
pub use effects::{Effects, Unit, Units};
pub use expr::{Cond, Expr, Relation, Special, Var};
pub use indices::Indices;
pub use program::{
    Array, ArrayId, ArrayKind, Block, Cause, Choice, Contents, Distribution, Ghosts, Point,
    Procedure, ProcedureId, Program, Span, Stmt, StmtKind, Variable, VariableKind,
};
pub use quote::abridged;
pub use rational::Rational;
pub use sequences::Sequence;
pub use task::{Measure, Task};

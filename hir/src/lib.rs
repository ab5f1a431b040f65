//! The high-level program: collections, records and reals, before anything is laid out in integers.
//!
//! A frontend builds a [`Program`]. The interpreter ([`distribution`]) defines what it means.
//! [`reduce`] gives an equivalent one with fewer states, and [`emit()`] the typed IR. At one input
//! there are more reductions: [`close`] fixes it, and a [`Planner`] applies them. Nothing here knows a
//! source language.
//!
//! ```
//! use meanwhile_hir::terms::equal;
//! use meanwhile_hir::{Action, Builder, Draw, Procedure, Type, distribution};
//! use meanwhile_ir::Rational;
//!
//! let mut builder = Builder::default();
//! let body = builder.capture(|b| {
//!     let die = b.draw(Type::Integer, Draw::Uniform, vec![1.into(), 6.into()]);
//!     b.emit(Action::Return(vec![equal(die, 6)]));
//! });
//! let mut program = builder.program;
//! program.procedures.push(Procedure { body, results: vec![Type::Truth], ..Procedure::default() });
//!
//! let chances = distribution(&program, &[], 1_000).unwrap();
//! assert_eq!(Vec::from_iter(chances.into_values()), [Rational::new(5, 6), Rational::new(1, 6)]);
//! ```
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

mod analysis;
mod arrayless;
mod churn;
mod close;
mod emit;
mod inline;
mod interpret;
mod lift;
mod normal;
mod pipeline;
mod program;
mod reals;
mod recursion;
mod reduce;
mod retype;
mod simplify;
mod split;
mod unshare;

pub use arrayless::{Arrayless, without_arrays, without_short_arrays};
pub use close::{Origin, close};
pub use emit::{Emitted, constant, integer, is_set, with_exits};
pub use interpret::{Halt, Outcome, distribution};
pub use pipeline::{Reduced, emit, reduce};
pub use program::{
    Action, Block, Builder, Draw, Edit, Expr, Input, Kind, Label, Op, Procedure, ProcedureId,
    Program, Remark, Scope, Stmt, Type, Var, Variable, each_stmt, terms,
};
pub use reduce::{Draft, Obstacle, Planner, Reduction};

/// The passes that every program goes through, so that each can be tested alone.
pub mod passes {
    pub use crate::analysis::order::ordered;
    pub use crate::emit::expand;
    pub use crate::inline::inline;
    pub use crate::reals::expand_reals;
    pub use crate::simplify::simplify;
    pub use crate::unshare::unshare;
}

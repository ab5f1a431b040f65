//! Certificates, and the exact kernel that accepts or rejects them.
//!
//! A [`Statement`] bounds a quantity of a program, and an [`Argument`] says why. From those and the
//! program, never from the certificate, [`obligations`] derives inequalities. [`check`] verifies a
//! proof of each, and only then is there a [`Theorem`]. A bound at finitely many inputs may
//! instead be proved by [`states`], and an [`exact`] formula by identities. There is no search here, no solver and no
//! floating point. What is trusted is the reader of programs, the crate `meanwhile-ir` (the algebra,
//! ET and the lemmas), and this crate but for [`Document`].
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

mod arithmetic;
pub mod chain;
pub mod confinement;
mod derivation;
mod document;
pub mod exact;
mod induction;
mod kernel;
mod reader;
mod rejection;
mod rounds;
mod rules;
mod statement;
pub mod states;
mod theorem;
pub mod variants;

pub use derivation::{Annotated, Annotations, Convergence, Derivation, Strategy, Variant};
pub use document::{Document, Question, Refusal, within_share};
pub use reader::Reader;
pub use rejection::Rejection;
pub use rounds::Round;
pub use rules::Rules;
pub use statement::{Measured, Quantity, Statement};
pub use theorem::{
    Argument, Case, Certificate, Conjecture, ProvedRest, Theorem, check, obligations,
};

//! The algebra of exact formulas: quotients of polynomials in symbols and in functions of them.
//!
//! It differs from that of terms in two ways. A [`Form`] is in lowest terms, so `x/x` is 1. And
//! nothing is total: a form means nothing where a denominator is 0. So each form comes with a
//! [`Region`] in which it is known to have a value, and is only used there.

mod atom;
mod constraint;
mod form;
mod gap;
mod gcd;
mod identity;
pub mod meter;
mod poly;
mod region;
mod signs;

pub use atom::{Application, Atom, Function, Symbol, linrec};
pub use constraint::Constraint;
pub use form::Form;
pub use gap::Gap;
pub use gcd::gcd;
pub use identity::{
    brought_down, is_defined, is_non_zero, vanishes, with_equations, with_fixed_factor,
};
pub use poly::{Monomial, Poly};
pub use region::Region;
pub use signs::{Case, by_cases, throughout};

//! Exact numbers, polynomials, guards and the piecewise terms built from them.
//!
//! Each type has one normal form, so that what should cancel does. Every function is total:
//! `1/0` is 0, and `H` and `log2` are 0 below 1.

/// Derives an operator on owned operands from the one on references.
macro_rules! by_value {
    ($type:ty: $($trait:ident $method:ident),*) => {$(
        impl $trait for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                (&self).$method(&other)
            }
        }
        impl $trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                (&self).$method(other)
            }
        }
        impl $trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                self.$method(&other)
            }
        }
    )*};
}

mod atom;
mod convert;
mod cube;
mod parse;
mod poly;
mod print;
mod rational;
mod symbol;
mod term;

pub use atom::{Atom, Test};
pub use convert::{Cases, Converter};
pub use cube::Cube;
pub use parse::TextError;
pub use poly::{Monomial, Poly, Substitution};
pub use print::Names;
pub use rational::Rational;
pub use symbol::{Application, Function, Symbol};
pub use term::Term;

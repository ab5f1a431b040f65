//! Polynomials, guards and the piecewise terms built from them.
//!
//! Each type has one normal form, so that what should cancel does. Every function is total:
//! `1/0` is 0, and `H` and `log2` are 0 below 1.

mod atom;
mod convert;
mod cube;
mod exponents;
mod list;
mod parse;
mod poly;
mod power;
mod print;
mod symbol;
mod term;

pub use crate::Rational;
pub use atom::{Atom, Test};
pub use convert::{Cases, Converter};
pub use cube::Cube;
pub use parse::TextError;
pub use poly::{Monomial, Poly, Substitution};
pub use power::{Power, Powers};
pub use print::Names;
pub use symbol::{Application, Function, Symbol};
pub use term::Term;

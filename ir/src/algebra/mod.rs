//! Exact numbers, polynomials, guards and the piecewise terms built from them.

mod rational;

pub use rational::Rational;

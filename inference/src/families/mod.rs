//! The families of templates: polynomials, and polynomials with some base function beside them.
//!
//! A family is one file. It says which units it suits, where its templates stand on the ladder,
//! which base functions they have, and which lemmas a proof about those is offered.

mod family;
mod ingredients;

use std::sync::LazyLock;

use meanwhile_backends::cases::Theory;

pub(crate) use family::{
    BaseFunction, Coefficients, Drawn, Family, Fit, Partition, Profile, Shape,
};
pub(crate) use ingredients::Ingredients;

/// Declares the module of each family, and lists the `FAMILY` that it defines.
macro_rules! families {
    ($($name:ident,)*) => {
        $(pub(crate) mod $name;)*
        /// Every family.
        pub(crate) static FAMILIES: &[&dyn Family] = &[$(&$name::FAMILY),*];
    };
}

families! {
    polynomial,
    quotient,
    harmonic,
    logarithm,
    reciprocal,
    power,
    rounding,
}

/// What the families know about their functions, for the proofs of inequalities.
pub(crate) static THEORIES: LazyLock<Vec<&dyn Theory>> =
    LazyLock::new(|| FAMILIES.iter().filter_map(|family| family.theory()).collect());

/// The simplest shape: linear, with the fewest cells.
pub(crate) fn first_shape() -> Shape {
    Shape {
        family: &polynomial::FAMILY,
        degree: 1,
        partition: Partition::Breakpoints,
        fit: Fit::Bound,
        coefficients: Coefficients::Numbers,
    }
}

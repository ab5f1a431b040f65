//! The side from which a quantity is bounded.

use crate::algebra::Term;

/// Whether a bound lies above the quantity that it bounds, or below it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// The quantity is at most the bound.
    #[default]
    Upper,
    /// The quantity is at least the bound.
    Lower,
}

impl Direction {
    /// Both directions.
    pub const ALL: [Self; 2] = [Self::Upper, Self::Lower];

    /// The direction's name in certificates.
    pub fn name(self) -> &'static str {
        match self {
            Self::Upper => "upper",
            Self::Lower => "lower",
        }
    }

    /// The other direction.
    pub fn opposite(self) -> Self {
        match self {
            Self::Upper => Self::Lower,
            Self::Lower => Self::Upper,
        }
    }

    /// The term that is not negative just where `bound` lies on this side of `quantity`.
    pub fn slack(self, bound: &Term, quantity: &Term) -> Term {
        match self {
            Self::Upper => bound.clone() - quantity,
            Self::Lower => quantity.clone() - bound,
        }
    }
}

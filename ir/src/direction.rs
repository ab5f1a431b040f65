//! The side from which a quantity is bounded.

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
}

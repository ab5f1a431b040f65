//! Reductions: passes that leave a program fewer states, and keep the chance of each outcome.
//!
//! Each takes a simplified program and rewrites the variables that meet its side condition. Any of
//! them can be left out.

mod bags;
mod residues;
mod shuffles;
mod symmetry;
mod tallies;

use crate::program::Program;

/// A reduction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reduction {
    /// A collection that only the outcomes of one uniform draw fill keeps how many it has.
    Symmetry,
    /// A list that is only added to and summed up keeps its sums, and its last few elements.
    Tallies,
    /// A shuffle draws each position when it is first used.
    LazyShuffles,
    /// A collection whose order is never seen is kept sorted.
    Bags,
    /// A counter of which only a remainder is used keeps that.
    Residues,
}

impl Reduction {
    /// All of them, in the order in which they are tried.
    pub const ALL: [Self; 5] =
        [Self::Symmetry, Self::Tallies, Self::LazyShuffles, Self::Bags, Self::Residues];

    /// What a certificate calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Symmetry => "symmetry",
            Self::Tallies => "tallies",
            Self::LazyShuffles => "lazy-shuffles",
            Self::Bags => "bags",
            Self::Residues => "residues",
        }
    }

    /// Applies it, and says whether it has changed anything.
    pub fn apply(self, program: &mut Program) -> bool {
        match self {
            Self::Symmetry => symmetry::reduce(program),
            Self::Tallies => tallies::reduce(program),
            Self::LazyShuffles => shuffles::reduce(program),
            Self::Bags => bags::reduce(program),
            Self::Residues => residues::reduce(program),
        }
    }
}

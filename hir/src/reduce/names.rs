//! The reductions by name.

/// Declares the reductions, each with its name and with what it does.
macro_rules! reductions {
    ($($variant:ident = $name:literal, $summary:literal;)*) => {
        /// A reduction.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Reduction {
            $(#[doc = $summary] $variant,)*
        }

        impl Reduction {
            /// All of them.
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            /// What a certificate and an option call it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What it does, in a line.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Self::$variant => $summary,)*
                }
            }
        }
    };
}

reductions! {
    FixedInputs = "fixed-inputs", "the inputs are constants of the program";
    Inlining = "inlining", "the body of a procedure stands in the place of its calls";
    Symmetry = "symmetry", "of the outcomes that a uniform draw has had, only their number is kept";
    Urns = "urns", "a shuffled deck is an urn, from which each card is drawn when it is dealt";
    Fusion = "fusion", "a list is used up as it is made, and never stored";
    Deferral = "deferral", "the elements of a list are drawn where they are used";
    Faces = "faces", "for each face in turn, it is drawn how many of a pool show it";
    Cells = "cells", "of interchangeable cells, it is only kept how many hold each content";
    OneCell = "one-cell", "the mean of a sum over interchangeable cells is their number times that of one";
    Parts = "parts", "the distribution of an independent part is found once";
    Trials = "trials", "the mean of a total over like trials is their number times that of one";
    Tallies = "tallies", "a list that is only added to and summed up keeps its sums";
    LazyShuffles = "lazy-shuffles", "a shuffle draws each position when it is first used";
    Bags = "bags", "a collection whose order is never seen is kept sorted";
    Residues = "residues", "a counter of which only a remainder is used keeps that";
    Ranks = "ranks", "draws that are only compared with each other keep only their order";
    Differences = "differences", "of two variables, only their difference is kept";
    Caps = "caps", "a variable stops growing or falling where the program can no longer tell";
    Narrowing = "narrowing", "of a draw, a card or an inner list, only what the program can tell is kept";
    Marks = "marks", "of cells that are picked at random and are in one of two states, it is kept how many are marked";
    Records = "records", "in a scan of a shuffled list, it is drawn whether each element beats all before it";
    SampledCells = "sampled-cells", "each term of a sum draws the few cells that it reads afresh";
    FollowedCell = "followed-cell", "one cell is followed, and stands for each in the mean of a sum";
    ShortArrays = "short-arrays", "each cell of a short array is a variable of its own";
}

impl Reduction {
    /// Whether it may be applied where there is a demon, who sees each earlier draw and no later one.
    pub fn suits_a_demon(self) -> bool {
        match self {
            // These change when something is drawn, or hide from the demon what has been.
            Self::Urns | Self::LazyShuffles | Self::Faces | Self::Ranks => false,
            Self::Parts | Self::Trials | Self::OneCell => false,
            Self::Marks | Self::Records | Self::SampledCells | Self::FollowedCell => false,
            // These look for a demon themselves, and then move no draw.
            Self::Fusion | Self::Deferral | Self::Cells => true,
            // This changes no draw and no choice.
            Self::ShortArrays => true,
            // These only merge states that go on alike.
            Self::FixedInputs | Self::Inlining | Self::Symmetry | Self::Tallies | Self::Bags => {
                true
            }
            Self::Residues | Self::Differences | Self::Caps | Self::Narrowing => true,
        }
    }

    /// Whether it takes out an array for all inputs at once, so that a formula can be found.
    pub fn is_for_formulas(self) -> bool {
        matches!(
            self,
            Self::Marks
                | Self::Records
                | Self::SampledCells
                | Self::FollowedCell
                | Self::ShortArrays
        )
    }

    /// The one with this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reduction| reduction.name() == name)
    }
}

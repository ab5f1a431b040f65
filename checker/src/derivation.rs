//! A derivation: every guess that a bound rests on.
//!
//! This is only data. `induction` says what has to be proved of it.

use std::collections::BTreeMap;

use meanwhile_ir::algebra::Term;
use meanwhile_ir::transformer::{Facts, Summary, Use};
use meanwhile_ir::{Direction, Point, Rational, Unit};

/// Every guess that a bound rests on.
#[derive(Debug, Clone, Default)]
pub struct Derivation {
    /// The side from which its roots bound what follows the entry.
    pub direction: Direction,
    /// What holds at each point.
    pub facts: Facts,
    /// What the demon does, for a lower bound.
    pub strategy: Strategy,
    /// The variants of those loops and recursive procedures that have one.
    pub variants: BTreeMap<Unit, Variant>,
    /// The summaries. They are proved together, by induction.
    pub summaries: Vec<Annotated>,
    /// How the entry's summaries are used, for each cube of the inputs' domain.
    pub roots: Vec<Use>,
}

/// For some demonic choices, by the point after them, the term that decides them.
pub type Strategy = BTreeMap<Point, Term>;

/// An integer that falls in every round of a loop, or with every recursive call, and cannot for ever.
#[derive(Debug, Clone, Default)]
pub struct Variant {
    /// The integer.
    pub term: Term,
    /// For a loop, the guesses for the pass which bounds the chance that it does not fall.
    pub annotations: Annotations,
}

/// A summary with the guesses that its rule needs.
#[derive(Debug, Clone)]
pub struct Annotated {
    /// The summary.
    pub summary: Summary,
    /// The guesses that ET needs on its way through the unit.
    pub annotations: Annotations,
    /// For a lower summary whose post may be negative, an upper one that bounds the negative part.
    pub floor: Option<usize>,
    /// For a lower summary, why it holds of the least fixed point.
    pub convergence: Convergence,
}

/// Guesses, each by the point after its statement.
#[derive(Debug, Clone, Default)]
pub struct Annotations {
    /// For each loop and call.
    pub uses: BTreeMap<Point, Use>,
    /// For each load, and each demonic choice that the strategy is not to decide, a term that covers its options.
    pub demons: BTreeMap<Point, Term>,
    /// Terms that replace what ET has at their points.
    pub cuts: BTreeMap<Point, Term>,
}

/// Why what a lower summary counts on after `k` rounds or calls tends to 0.
#[derive(Debug, Clone, Default)]
pub enum Convergence {
    /// There are not that many: its unit has a variant, or needs none.
    #[default]
    Variants,
    /// The sum over all `k` is finite: this upper summary pays the pre in each round or call.
    Witness(usize),
    /// The pre is bounded, and the loop is left with probability 1.
    Recurrence {
        /// An upper summary whose pre is an integer. It cannot drift upwards, and it often falls.
        supermartingale: usize,
        /// It falls in each round, or the loop is left, with at least this chance.
        chance: Rational,
        /// What the pre is at most, in terms that the loop does not change.
        ceiling: Term,
        /// The guesses for the pass which bounds the chance that it does not fall.
        annotations: Annotations,
    },
    /// The pre takes finitely many values, and so does an integer that has some chance to fall in each round.
    Confinement {
        /// The integer.
        height: Term,
        /// The guesses for the pass which bounds the chance that it does not fall.
        annotations: Annotations,
    },
    /// It does not, and need not: the loop is worth infinitely much wherever the pre is above 0.
    Divergence {
        /// An integer that does not drift downwards, and each fall of which is paid for.
        potential: Term,
        /// What each round, and each unit of a fall, pays at least.
        rate: Rational,
        /// The guesses for the pass which bounds the potential after a round.
        annotations: Annotations,
    },
}

impl Annotated {
    /// A summary with no floor, and no reason to converge but variants.
    pub fn new(summary: Summary, annotations: Annotations) -> Self {
        Self { summary, annotations, floor: None, convergence: Convergence::Variants }
    }

    /// The guesses for each pass of ET that its rule makes.
    pub fn passes(&self) -> impl Iterator<Item = &Annotations> {
        let second = match &self.convergence {
            Convergence::Variants | Convergence::Witness(_) => None,
            Convergence::Recurrence { annotations, .. }
            | Convergence::Confinement { annotations, .. }
            | Convergence::Divergence { annotations, .. } => Some(annotations),
        };
        [&self.annotations].into_iter().chain(second)
    }
}

impl Annotations {
    /// The summaries that its uses name.
    pub fn used(&self) -> impl Iterator<Item = usize> {
        let used = |usage: &'_ Use| {
            Vec::from_iter(usage.parts.iter().map(|(number, _)| *number).chain(usage.termination))
        };
        self.uses.values().flat_map(used)
    }
}

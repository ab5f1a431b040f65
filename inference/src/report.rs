//! What a search has to say when it ends.

use std::time::Duration;

use meanwhile_checker::Theorem;
use meanwhile_ir::{Direction, Span};

/// The end of a search.
#[derive(Debug, Clone)]
pub struct Report {
    /// The bounds on the task's measure.
    pub sides: Sides,
    /// Those on the mean, if they were asked for too and the post may be negative.
    pub signed: Option<Sides>,
    /// Whether the time limit cut the search short.
    pub timed_out: bool,
    /// The proofs of ours that the checker refused. There should never be one.
    pub refusals: Vec<Refusal>,
    /// A clause that names the solver, if it left some systems undecided.
    pub doubt: Option<String>,
    /// Where the time went.
    pub stats: Stats,
}

/// What is proved of one quantity.
#[derive(Debug, Clone)]
pub struct Sides {
    /// The claim if it was shown, else the best bound that passed the checker, else why none did.
    pub upper: Result<Proved, Defeat>,
    /// The same from below. It has the upper bound's very text if the two are equal.
    pub lower: Option<Proved>,
    /// That the quantity is infinite wherever a term is above 0, as it is for some input.
    pub infinite: Option<Theorem>,
}

/// A bound that the checker has accepted.
#[derive(Debug, Clone)]
pub struct Proved {
    /// The bound, as it is printed and as the checker read it, with its proof.
    pub theorem: Theorem,
    /// Whether it is the bound that the user asked about.
    pub is_claim: bool,
}

impl Sides {
    /// No bound from either side, for this reason.
    pub(crate) fn none(defeat: Defeat) -> Self {
        Self { upper: Err(defeat), lower: None, infinite: None }
    }

    /// The bound from one side, if there is one.
    pub(crate) fn side(&self, direction: Direction) -> Option<&Theorem> {
        let proved = match direction {
            Direction::Upper => self.upper.as_ref().ok(),
            Direction::Lower => self.lower.as_ref(),
        };
        proved.map(|proved| &proved.theorem)
    }

    /// Whether the same bound is proved from both sides.
    pub fn is_exact(&self) -> bool {
        let [a, b] =
            Direction::ALL.map(|side| self.side(side).map(|bound| &bound.statement().text));
        a.is_some() && a == b
    }

    /// All that is proved.
    pub fn theorems(&self) -> impl Iterator<Item = &Theorem> {
        let bounds = self.upper.iter().chain(&self.lower).map(|proved| &proved.theorem);
        bounds.chain(&self.infinite)
    }
}

/// Why no bound was found. It never means that there is none.
#[derive(Debug, Clone)]
pub struct Defeat {
    /// The loop, procedure or draw that defeated the search.
    pub span: Span,
    /// What that is, such as "the loop" or "the procedure `f`".
    pub subject: String,
    /// What was tried, or what stood in the way, as a clause.
    pub tried: String,
}

/// A proof that the search took for complete and the checker refused.
///
/// That is a bug in the search. It costs no soundness, but the answer may be weaker for it.
#[derive(Debug, Clone)]
pub struct Refusal {
    /// The source that the checker's objection is about.
    pub span: Span,
    /// The objection.
    pub reason: String,
}

/// The stages of the pipeline that a search goes through again and again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Abstract interpretation.
    Facts,
    /// Making templates, and running ET on them.
    Transformer,
    /// Simplifying inequalities and bounds.
    Rewriting,
    /// Splitting into cases, and Handelman's theorem.
    Cases,
    /// The solver.
    Solving,
    /// The checker.
    Checking,
    /// The exact methods, with the check of their formulas.
    Exact,
}

/// Where the time of a search went.
#[derive(Debug, Clone, Default)]
pub struct Stats {
    /// By stage, in the order of [`Stage`].
    pub time: [Duration; 7],
    /// The systems that went to the solver.
    pub systems: usize,
    /// Those that it could not decide, with time and work to spare.
    pub undecided: usize,
    /// The cases in them.
    pub cases: usize,
    /// The units of work that were charged to the budget.
    pub work: u64,
}

impl Stats {
    /// Adds what another search for the same answer has taken.
    pub fn add(&mut self, other: &Self) {
        self.time.iter_mut().zip(other.time).for_each(|(own, more)| *own += more);
        self.systems += other.systems;
        self.undecided += other.undecided;
        self.cases += other.cases;
        self.work += other.work;
    }
}

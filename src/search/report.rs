//! What a search has to say when it ends.

use std::time::Duration;

use meanwhile_checker::Certificate;
use meanwhile_ir::{Expr, Span};

/// The end of a search.
#[derive(Debug, Clone)]
pub(crate) struct Report {
    /// The claim if it was shown, else the best bound that passed the checker, else why none did.
    pub(crate) outcome: Result<Proved, Defeat>,
    /// Whether the time limit cut the search short.
    pub(crate) timed_out: bool,
    pub(crate) stats: Stats,
}

/// A bound that the checker has accepted.
#[derive(Debug, Clone)]
pub(crate) struct Proved {
    /// The bound as it is printed.
    pub(crate) text: String,
    /// That text, read back: the checker saw this.
    pub(crate) bound: Expr,
    /// Whether it is the bound that the user asked about.
    pub(crate) is_claim: bool,
    pub(crate) certificate: Certificate,
}

/// Why no bound was found. It never means that there is none.
#[derive(Debug, Clone)]
pub(crate) struct Defeat {
    /// The loop, procedure or draw that defeated the search.
    pub(crate) span: Span,
    /// What that is, such as "the loop" or "the procedure `f`".
    pub(crate) subject: String,
    /// What was tried, or what stood in the way, as a clause.
    pub(crate) tried: String,
}

/// The stages of the pipeline that a search goes through again and again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Facts,
    Transformer,
    Rewriting,
    Cases,
    Solving,
    Checking,
}

/// Where the time of a search went.
#[derive(Debug, Clone, Default)]
pub(crate) struct Stats {
    /// By stage, in the order of [`Stage`].
    pub(crate) time: [Duration; 6],
    /// The systems that went to the solver.
    pub(crate) systems: usize,
    /// The cases in them.
    pub(crate) cases: usize,
    /// The units of work that were charged to the budget.
    pub(crate) work: u64,
}

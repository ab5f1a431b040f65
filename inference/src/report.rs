//! What a search has to say when it ends.

use std::time::Duration;

use meanwhile_checker::Certificate;
use meanwhile_ir::{Expr, Span};

/// The end of a search.
#[derive(Debug, Clone)]
pub struct Report {
    /// The claim if it was shown, else the best bound that passed the checker, else why none did.
    pub outcome: Result<Proved, Defeat>,
    /// Whether the time limit cut the search short.
    pub timed_out: bool,
    /// The proofs of ours that the checker refused. There should never be one.
    pub refusals: Vec<Refusal>,
    /// A clause that names the solver, if it left some systems undecided.
    pub doubt: Option<String>,
    /// Where the time went.
    pub stats: Stats,
}

/// A bound that the checker has accepted.
#[derive(Debug, Clone)]
pub struct Proved {
    /// The bound as it is printed.
    pub text: String,
    /// That text, read back: the checker saw this.
    pub bound: Expr,
    /// Whether it is the bound that the user asked about.
    pub is_claim: bool,
    /// Its proof.
    pub certificate: Certificate,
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
}

/// Where the time of a search went.
#[derive(Debug, Clone, Default)]
pub struct Stats {
    /// By stage, in the order of [`Stage`].
    pub time: [Duration; 6],
    /// The systems that went to the solver.
    pub systems: usize,
    /// Those that it could not decide, with time and work to spare.
    pub undecided: usize,
    /// The cases in them.
    pub cases: usize,
    /// The units of work that were charged to the budget.
    pub work: u64,
}

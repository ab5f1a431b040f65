//! Certificates, and the exact kernel that accepts or rejects them.
//!
//! A [`Derivation`] says what holds where. From it and the program, never from the certificate,
//! [`obligations`] derives inequalities; [`check`] then verifies a proof of each. There is no
//! search here, no solver and no floating point. What is trusted is the reader of programs, the
//! crate `meanwhile-ir` (the algebra, ET and the lemmas), and this crate but for [`Document`].
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

mod derivation;
mod document;
mod kernel;

use meanwhile_ir::algebra::Names;
use meanwhile_ir::proof::Proof;
use meanwhile_ir::transformer::{Inequality, Obstacle};
use meanwhile_ir::{Budget, Expr, Span, Stop, Task, abridged};

pub use derivation::{Annotated, Annotations, Derivation, obligations, uncovered};
use derivation::{Obligation, attributed_obligations};
pub use document::{Document, ProvedBound, Question, Refusal, StoredBound, within_share};
use kernel::Flaw;

/// The bytes of a term that a rejection shows.
const QUOTED_BYTES: usize = 500;

/// A derivation with a proof for each of its obligations, in their order.
#[derive(Debug, Clone)]
pub struct Certificate {
    /// The facts, the summaries and their uses.
    pub derivation: Derivation,
    /// The proofs.
    pub proofs: Vec<Proof>,
}

/// Why a certificate does not show a bound.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    /// An inequality has no valid proof.
    #[error("it is not shown that {claim}: `{inequality}` ({flaw})")]
    Unproved {
        /// What the inequality is for.
        claim: &'static str,
        /// The inequality, as text.
        inequality: String,
        /// What is wrong with the proof.
        flaw: String,
        /// The source that it is about.
        span: Span,
    },
    /// The derivation breaks a rule, or is beyond a limit.
    #[error("{0}")]
    Obstacle(#[from] Obstacle),
    /// The certificate has more or fewer parts than the program calls for.
    #[error("the certificate is for another program: {0}")]
    Mismatch(&'static str),
}

impl From<Stop> for Rejection {
    fn from(stop: Stop) -> Self {
        Self::Obstacle(stop.into())
    }
}

impl Rejection {
    /// The source that the rejection is about, if it is about any one place.
    pub fn span(&self) -> Option<Span> {
        match self {
            Self::Unproved { span, .. }
            | Self::Obstacle(Obstacle::NoClosedForm(span) | Obstacle::IllFormed(_, span)) => {
                Some(*span)
            }
            Self::Obstacle(Obstacle::Stop(_)) | Self::Mismatch(_) => None,
        }
    }
}

/// Accepts only if the task's measure is at most `bound` on every input that it assumes.
pub fn check(
    task: &Task,
    bound: &Expr,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<(), Rejection> {
    let mut proofs = certificate.proofs.iter();
    check_with(task, bound, &certificate.derivation, budget, |_| Vec::from_iter(proofs.next()))?;
    proofs.next().map_or(Ok(()), |_| Err(Rejection::Mismatch("it has proofs to spare")))
}

/// As [`check`], where `offer` gives the proofs to try for each obligation. One of them must hold,
/// and those that do are returned.
fn check_with<'a>(
    task: &Task,
    bound: &Expr,
    derivation: &Derivation,
    budget: &Budget,
    mut offer: impl FnMut(&Obligation) -> Vec<&'a Proof>,
) -> Result<Vec<&'a Proof>, Rejection> {
    let discharge = |obligation: Obligation| {
        let mut first_flaw = None;
        for proof in offer(&obligation) {
            match kernel::verify(&obligation.inequality, proof, budget) {
                Ok(()) => return Ok(proof),
                Err(Flaw::Stop(stop)) => return Err(stop.into()),
                Err(flaw) => first_flaw = first_flaw.or(Some(flaw)),
            }
        }
        Err(unproved(task, &obligation.inequality, &first_flaw.unwrap_or(Flaw::MissingCase)))
    };
    attributed_obligations(task, bound, derivation, budget)?.into_iter().map(discharge).collect()
}

fn unproved(task: &Task, inequality: &Inequality, flaw: &Flaw) -> Rejection {
    let names = Names::new(&task.program);
    let [term, context, flaw] =
        [names.term(&inequality.term), names.cube(&inequality.context), flaw.describe(&names)]
            .map(|text| abridged(&text, QUOTED_BYTES));
    Rejection::Unproved {
        claim: inequality.purpose.claim(),
        inequality: format!("{term} >= 0 where {context}"),
        flaw,
        span: inequality.span,
    }
}

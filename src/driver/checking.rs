//! Checks a certificate: by its own proofs, or by new ones if those are for an earlier reader.

use std::time::Duration;

use meanwhile_frontend::{Note, Severity};
use meanwhile_ir::Budget;

use super::afresh::{self, Unproved};
use crate::api::{Bound, Bounds, Certificate, CheckError, Source};
use crate::stack::deep;

impl Certificate {
    /// Verifies the proof, and returns the upper bound that it shows. [`Bound::problem`] says of what.
    ///
    /// It is [`Certificate::check_all`] for those who only want that bound, and fails if there is none.
    pub fn check(&self, source: &Source) -> Result<Bound, CheckError> {
        let missing =
            || CheckError::Damaged("the certificate holds, but has no upper bound".into());
        self.check_all(source)?.upper().cloned().ok_or_else(missing)
    }

    /// Verifies every proof in it, and returns what they show.
    ///
    /// The program is read in the language that the certificate names.
    ///
    /// An early release lowered Python in another way. If one of its proofs does not fit, its
    /// claims are [proved afresh](Bounds::is_proved_afresh), which takes a search.
    ///
    /// A certificate from a stranger is safe to check: one that takes too much ends in
    /// [`CheckError::Limit`] within seconds unless the program is very long. That works by
    /// unwinding, so a caller that is built with `panic = "abort"` aborts instead.
    pub fn check_all(&self, source: &Source) -> Result<Bounds, CheckError> {
        self.check_within(source, Duration::MAX)
    }

    /// As [`Certificate::check_all`], but ends in [`CheckError::TimedOut`] if it takes longer.
    pub fn check_within(&self, source: &Source, timeout: Duration) -> Result<Bounds, CheckError> {
        self.check_on(source, &Budget::unlimited().within(timeout))
    }

    pub(super) fn check_on(&self, source: &Source, budget: &Budget) -> Result<Bounds, CheckError> {
        match self.replay(source, budget) {
            // A proof about another lowering can fail in any way, and can even look damaged.
            Err(misfit) if misfit != CheckError::TimedOut && self.may_be_outdated() => {
                deep(|| self.prove_afresh(source, misfit, budget))
            }
            verdict => verdict,
        }
    }

    /// Proves its claims without its proofs, which have failed with `misfit`.
    fn prove_afresh(
        &self,
        source: &Source,
        misfit: CheckError,
        budget: &Budget,
    ) -> Result<Bounds, CheckError> {
        let (problem, claims) = self.claims(source, budget)?;
        match afresh::prove(&problem, &claims, budget) {
            Ok(theorems) => Ok(Bounds::checked(&problem, &theorems).proved_afresh()),
            Err(Unproved { is_false: false, .. }) if budget.check_clock().is_err() => {
                Err(CheckError::TimedOut)
            }
            // The stored proof was not followed to its end, and so may hold after all.
            Err(Unproved { is_false: false, .. }) if matches!(misfit, CheckError::Limit(_)) => {
                Err(misfit)
            }
            Err(unproved) => {
                let message = format!(
                    "the stored proof does not fit this reading of the file, and {unproved}"
                );
                Err(CheckError::Rejected(source.diagnose(Severity::Error, Note::unplaced(message))))
            }
        }
    }
}

//! Why a certificate does not show a bound.

use meanwhile_ir::transformer::Obstacle;
use meanwhile_ir::{Span, Stop};

use crate::exact::algebra::Gap;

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
    /// The states of some input do not give the bound.
    #[error("the states do not show the bound: {0}")]
    Unenclosed(String),
    /// The rules for exact formulas do not give the bound.
    #[error("the exact formula does not show the bound: {0}")]
    Inexact(&'static str),
    /// The derivation breaks a rule, or is beyond a limit.
    #[error("{0}")]
    Obstacle(#[from] Obstacle),
    /// The certificate has more or fewer parts than the program calls for.
    #[error("the certificate is for another program: {0}")]
    Mismatch(&'static str),
    /// The method of proof cannot show a statement of this kind.
    #[error("the method of proof does not fit the bound: {0}")]
    WrongMethod(&'static str),
}

impl From<Stop> for Rejection {
    fn from(stop: Stop) -> Self {
        Self::Obstacle(stop.into())
    }
}

impl From<Gap> for Rejection {
    fn from(gap: Gap) -> Self {
        match gap {
            Gap::Stop(stop) => stop.into(),
            Gap::Outside(reason) => Self::Inexact(reason),
            Gap::Undecided(_) => Self::Inexact("a case is left open"),
        }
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
            Self::Obstacle(Obstacle::Stop(_)) | Self::Mismatch(_) | Self::WrongMethod(_) => None,
            Self::Unenclosed(_) | Self::Inexact(_) => None,
        }
    }
}

//! Why a stored certificate shows nothing.

use std::fmt::Display;

use meanwhile_ir::transformer::Obstacle;
use meanwhile_ir::{Stop, abridged};

use crate::rejection::Rejection;

/// The bytes in a reason, which may quote any part of the certificate.
const REASON_BYTES: usize = 400;

/// Why a stored certificate shows nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// It is not JSON of the right shape.
    #[error("not a readable certificate: {0}")]
    Malformed(String),
    /// It has a version that this release does not know.
    #[error("the certificate has format version {0}, and this release reads versions 1 to 3")]
    UnknownVersion(u64),
    /// It is past the limit that this names.
    #[error("the certificate was not checked, because it is past a limit: {0}")]
    Limit(String),
    /// It names something that the program does not have.
    #[error("the certificate is for another program: {0}")]
    Foreign(String),
    /// It was read, and the checker rejects it.
    #[error(transparent)]
    Rejected(Rejection),
}

impl Refusal {
    /// [`Refusal::Malformed`], with the reason kept short and on one line.
    pub fn malformed(reason: impl Display) -> Self {
        Self::Malformed(abridged(&reason.to_string(), REASON_BYTES))
    }

    /// [`Refusal::Foreign`], with the reason kept short and on one line.
    pub fn foreign(reason: impl Display) -> Self {
        Self::Foreign(abridged(&reason.to_string(), REASON_BYTES))
    }
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Limit(stop.to_string())
    }
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Obstacle(Obstacle::Stop(stop)) => stop.into(),
            _ => Self::Rejected(rejection),
        }
    }
}

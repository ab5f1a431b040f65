//! How a command can end, and the exit status for each way.

use std::fmt;

use meanwhile::Diagnostics;
use meanwhile::solver::{Fault, SelectionError};

/// How a command ended. With several files it is the greatest of theirs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// A bound was found and checked, or whatever else was asked was done.
    #[default]
    Done,
    /// No bound was found, or none in time, or a certificate does not hold.
    NotShown,
    /// The input or the command line is wrong.
    BadInput,
    /// A solver is missing or broke, or this program did.
    SolverFault,
}

impl From<Status> for u8 {
    fn from(status: Status) -> Self {
        match status {
            Status::Done => 0,
            Status::NotShown => 1,
            Status::BadInput => 2,
            Status::SolverFault => 3,
        }
    }
}

/// What kept a command from giving an answer.
#[derive(Debug, Clone)]
pub enum Failure {
    /// Errors in a program or in the question about it.
    Program(Diagnostics),
    /// Any other mistake of the user's, or a file that cannot be read or written.
    Usage(String),
    /// A solver is missing or broke.
    Solver(Fault),
    /// The analysis panicked. The other files go on all the same.
    Bug,
}

impl Failure {
    pub fn usage(message: impl fmt::Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub fn status(&self) -> Status {
        match self {
            Self::Program(_) | Self::Usage(_) => Status::BadInput,
            Self::Solver(_) | Self::Bug => Status::SolverFault,
        }
    }
}

impl From<Diagnostics> for Failure {
    fn from(errors: Diagnostics) -> Self {
        Self::Program(errors)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Solver(fault)
    }
}

impl From<SelectionError> for Failure {
    fn from(error: SelectionError) -> Self {
        match error {
            SelectionError::Missing(fault) => Self::Solver(fault),
            unknown => Self::usage(unknown),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program(errors) => errors.fmt(f),
            Self::Usage(message) => message.fmt(f),
            Self::Solver(fault) => fault.fmt(f),
            Self::Bug => "the analysis broke off because of a bug in meanwhile".fmt(f),
        }
    }
}

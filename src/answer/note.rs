//! What to bear in mind when reading an answer, where that has no place in the source.

use std::path::PathBuf;

use meanwhile_ir::Rational;

use super::sides::Interval;
use crate::api::Inputs;
use crate::api::solver::Fault;

/// A remark on what an answer says, or a warning about the work on it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Note {
    /// A negative value of this post, or of the result, counts as 0.
    Clipped(Option<String>),
    /// The results that a distribution leaves out have at most this chance.
    RareResults(Rational),
    /// Some runs of a Python function have no result, and count as 0.
    NoResult {
        /// The inputs at which that is so, unless the whole answer is about those.
        at: Inputs,
        chance: Box<Interval>,
        mean_of_the_rest: Option<Box<Interval>>,
    },
    /// The same for all inputs, with this formula for the chance of a result.
    ChanceOfAResult(String),
    /// The file could not be run from the top, for this reason.
    ScriptUnread {
        line: Option<usize>,
        why: String,
    },
    /// The answer is about what a file prints, since its entry, with this name, got none.
    EntryUnanswered(String),
    /// The time limit ended a search that had a bound in hand.
    SearchCutShort,
    /// The claims of a certificate hold by new proofs, and not by its own.
    ProvedAfresh,

    /// So many runs of a simulation were given up as too long.
    RunsCutShort {
        runs: u64,
        are_all: bool,
        is_signed: bool,
    },
    /// It made fewer runs than were asked for.
    FewerRuns {
        made: u64,
        asked: u64,
        timed_out: bool,
    },
    RunsDiscarded(u64),
    RunsStopped(u64),
    /// In so many runs this post, or the result, was negative.
    RunsClipped(u64, Option<String>),
    RandomChoices,

    /// Of several points, only this one is used.
    OnlyTheLastPoint(Inputs),
    /// A solver of a portfolio broke.
    RacerLost(Fault),
    /// The time limit passed before the value at every point was found.
    ValuesCutShort,
    /// At some point the formula is beyond the limits on arithmetic.
    ValuesTooCostly,
    /// At some points of a series, runs were given up as too long.
    MeansMayBeLow,
    /// At some, the demon's choices were made at random.
    MeansWithRandomChoices,
    /// Some means were simulated, and nothing shows that they exist.
    MeansUnbounded,
    /// At some, every run was discarded.
    MeansMissing,
    /// There is no certificate to write to this file.
    NoCertificate {
        path: PathBuf,
        is_of_a_script: bool,
    },
    /// The certificate has no proof of what the file prints.
    CertificateOfTheEntry,
    /// This file was not replaced, since the time limit cut short what was to go there.
    FileKept(PathBuf),
    /// A certificate has more bytes than can be checked.
    CertificateTooLarge {
        bytes: u64,
        most: u64,
    },
}

impl Note {
    /// Whether it is about the work, and so no part of the answer itself.
    pub(crate) fn is_warning(&self) -> bool {
        match self {
            Self::Clipped(_)
            | Self::RareResults(_)
            | Self::NoResult { .. }
            | Self::ChanceOfAResult(_)
            | Self::EntryUnanswered(_)
            | Self::SearchCutShort
            | Self::ProvedAfresh
            | Self::RunsCutShort { .. }
            | Self::FewerRuns { .. }
            | Self::RunsDiscarded(_)
            | Self::RunsStopped(_)
            | Self::RunsClipped(..)
            | Self::RandomChoices => false,
            Self::OnlyTheLastPoint(_)
            | Self::RacerLost(_)
            | Self::ValuesCutShort
            | Self::ValuesTooCostly
            | Self::MeansMayBeLow
            | Self::MeansWithRandomChoices
            | Self::MeansUnbounded
            | Self::MeansMissing
            | Self::ScriptUnread { .. }
            | Self::NoCertificate { .. }
            | Self::CertificateOfTheEntry
            | Self::FileKept(_)
            | Self::CertificateTooLarge { .. } => true,
        }
    }
}

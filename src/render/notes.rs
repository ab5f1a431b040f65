//! Notes, warnings and errors: in words, and as messages with their places.

use std::fmt;

use itertools::Itertools;

use super::document::{Document, plain, span};
use super::figure::DIGITS;
use super::number::Phrase;
use super::script;
use super::terminal::Tone;
use crate::answer::{Answer, Failure, Note};
use crate::api::{Decimal, Diagnostic, Diagnostics, Rounding};

/// A warning, a note or an error. Lines and columns count from 1.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// What is the matter.
    pub message: String,
    /// The source, or the part of the question, if it is about one.
    pub file: Option<String>,
    /// The line, if it has a place.
    pub line: Option<usize>,
    /// The column, in characters.
    pub column: Option<usize>,
    /// What to do about an error. A warning has that in its message.
    pub help: Option<String>,
}

/// Each warning and note of an answer, and each proviso under which it holds.
pub fn warnings(answer: &Answer) -> Vec<Message> {
    let placed = answer.doubts.iter().flat_map(Diagnostics::iter).map(|doubt| Message {
        message: [doubt.message()].into_iter().chain(doubt.help()).join("; "),
        help: None,
        ..message(doubt)
    });
    let notes = answer.notes.iter().sorted_by_key(|note| !note.is_warning()).map(Note::to_string);
    let provisos =
        answer.finding.provisos().into_iter().map(|proviso| format!("this holds {proviso}"));
    let on_the_script = answer.script().into_iter().flat_map(script::notes);
    placed
        .chain(
            on_the_script
                .chain(notes)
                .chain(provisos)
                .map(|message| Message { message, ..Message::default() }),
        )
        .collect()
}

/// Each error in the program or in the question, if the answer failed for those.
pub fn errors(answer: &Answer) -> Vec<Message> {
    match answer.failure() {
        Some(Failure::Program(errors)) => errors.iter().map(message).collect(),
        _ => Vec::new(),
    }
}

fn message(diagnostic: Diagnostic) -> Message {
    let (line, column) = diagnostic.line_column().unzip();
    Message {
        message: diagnostic.message().to_owned(),
        file: Some(diagnostic.file().to_owned()),
        line,
        column,
        help: diagnostic.help().map(String::from),
    }
}

/// The notes that belong to the answer itself.
pub(super) fn on_the_answer(answer: &Answer) -> Document {
    let mut document = Document::default();
    for note in answer.notes.iter().filter(|note| !note.is_warning()) {
        document.stress([span(Tone::Remark, "note"), plain(format_args!(": {note}"))]);
    }
    document
}

/// The warnings, and then the failure.
pub(super) fn remarks(answer: &Answer) -> Document {
    let mut document = Document::default();
    answer.doubts.iter().for_each(|doubts| document.diagnose(doubts));
    for warning in answer.notes.iter().filter(|note| note.is_warning()) {
        document.stress([span(Tone::Doubt, "warning"), plain(format_args!(": {warning}"))]);
    }
    match answer.failure() {
        Some(Failure::Program(errors)) => document.diagnose(errors),
        Some(failure) => {
            document.stress([span(Tone::Bad, "error"), plain(format_args!(": {failure}"))])
        }
        None => {}
    }
    document
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const IN_FULL: &str = "`--measure mean` counts";
        match self {
            Self::Clipped(post) => {
                let post = post.as_deref().unwrap_or("result");
                write!(f, "this is the mean of max({post}, 0); {IN_FULL} a negative value in full")
            }
            Self::RareResults(chance) => {
                let most = Decimal::new(chance, 2, Rounding::Up);
                write!(f, "any other results are left out, and have a chance of at most {most} in all")
            }
            Self::NoResult { at, chance, mean_of_the_rest } => {
                if !at.is_empty() {
                    write!(f, "at {at}, ")?;
                }
                let chance = Phrase::of(chance, DIGITS);
                write!(f, "a run with no result counts as 0, and the chance of that is {chance}")?;
                match mean_of_the_rest {
                    Some(mean) => write!(f, "; the mean of the other runs is {}", Phrase::of(mean, DIGITS)),
                    None => Ok(()),
                }
            }
            Self::ChanceOfAResult(chance) => write!(f, "a run with no result counts as 0; the chance of a result is {chance}, and the mean of the runs with one is the answer divided by that"),
            Self::ScriptUnread { line, why } => {
                let place = line.map(|line| format!("line {line}: ")).unwrap_or_default();
                write!(f, "what the file prints as a script is not answered: {place}{why}")
            }
            Self::EntryUnanswered(entry) => {
                write!(f, "the function `{entry}` itself got no answer; `--entry {entry}` says why")
            }
            Self::MeansUnbounded => f.write_str("no upper bound is proved, so rare runs may make a mean far larger than it was simulated, or infinite"),
            Self::SearchCutShort => f.write_str(
                "the time limit cut the search short; this holds, and a better bound may too",
            ),
            Self::ProvedAfresh => f.write_str(
                "this was proved afresh, since the stored proof is in an earlier format and does not fit the file as it is read now",
            ),
            Self::RunsCutShort { runs, are_all, is_signed } => {
                let effect = match (are_all, is_signed) {
                    (true, _) => "no run ended, and the program may never end",
                    (false, true) => "the estimate may be off",
                    (false, false) => "the mean may be too low",
                };
                write!(f, "{runs} of the runs were cut short as too long, so {effect}")
            }
            Self::FewerRuns { made, asked, timed_out } => {
                let why = if *timed_out { "time ran out" } else { "the runs are long" };
                write!(f, "{why}, so only {made} of {asked} were made")
            }
            Self::RunsDiscarded(runs) => {
                write!(f, "{runs} of the runs failed an `observe`, and do not count")
            }
            Self::RunsStopped(runs) => {
                write!(f, "{runs} of the runs stopped without a result, and count as 0")
            }
            Self::RunsClipped(runs, post) => {
                let post = post.as_deref().unwrap_or("the result");
                write!(
                    f,
                    "{post} was negative in {runs} of the runs, which count as 0; {IN_FULL} them in full"
                )
            }
            Self::RandomChoices | Self::MeansWithRandomChoices => f.write_str(
                "demonic choices were made at random, and a bound is for those that make the quantity largest",
            ),
            Self::OnlyTheLastPoint(point) => {
                write!(f, "`--at` gives several points, and only the last is used: {point}")
            }
            Self::RacerLost(fault) => write!(f, "the race went on, but {fault}"),
            Self::ValuesCutShort => f.write_str("time ran out before every value was found"),
            Self::ValuesTooCostly => {
                f.write_str("the formula is too costly to work out at a point of `--at`")
            }
            Self::MeansMayBeLow => f.write_str(
                "runs were cut short as too long, so some means are missing or may be too low",
            ),
            Self::MeansMissing => f.write_str("there is no mean where every run was discarded"),
            Self::NoCertificate { path, is_of_a_script } => {
                let why = if *is_of_a_script { ", since there is none for scripts" } else { "" };
                write!(f, "no certificate was written to `{}`{why}", path.display())
            }
            Self::CertificateOfTheEntry => {
                f.write_str("the certificate is about the function, since there is none for scripts")
            }
            Self::FileKept(path) => {
                write!(f, "time ran out, so `{}` is left as it was", path.display())
            }
            Self::CertificateTooLarge { bytes, most } => {
                write!(
                    f,
                    "the certificate has {} MiB, and `meanwhile check` reads at most {}",
                    bytes >> 20,
                    most >> 20
                )
            }
        }
    }
}

//! The ways to show an [`Answer`]. Each is a function of the answer alone, and none reads what
//! another has written.
//!
//! The words are written once, as a document of sentences, formulas and tables. [`text`] sets that for
//! a terminal, and [`passages`] hands it to a page or a notebook with its formulas in LaTeX.

mod advice;
mod document;
mod figure;
mod formula;
mod histogram;
mod json;
mod listings;
mod notes;
mod number;
mod prose;
mod recurrence;
mod script;
mod statement;
mod svg;
pub(crate) mod terminal;

pub use document::Passage;
pub(crate) use json::{Line, escaped};
pub(crate) use listings::{Details, Stage};
pub use notes::{Message, errors, warnings};

use crate::answer::{Answer, Failure};
use crate::stack::deep;

/// The answer in words, as the command prints it on standard output.
pub fn text(answer: &Answer) -> String {
    styled_text(answer, Details::default(), false)
}

/// The warnings and the errors, as the command prints them on standard error.
pub fn remarks(answer: &Answer) -> String {
    styled_remarks(answer, false)
}

/// The same words as [`text`], in parts that are to be set differently.
pub fn passages(answer: &Answer) -> Vec<Passage> {
    deep(|| prose::of(answer, Details { latex: true, ..Details::default() }).passages())
}

/// The picture of an answer: of its [range](crate::ask::Request::plot), or of its
/// [distribution](crate::Computer::distribution).
pub fn svg(answer: &Answer) -> Result<String, Failure> {
    deep(|| svg::of(answer))
}

/// The line that the command prints with `--json`, without its line end.
pub fn json(answer: &Answer) -> String {
    escaped(&Line::of(answer, Details::default()))
}

pub(crate) fn styled_text(answer: &Answer, details: Details, colour: bool) -> String {
    deep(|| prose::of(answer, details).text(colour))
}

/// The words on a [preview](crate::ask::Request::preview).
pub(crate) fn styled_preview(preview: &Answer, colour: bool) -> String {
    deep(|| prose::preview(preview).text(colour))
}

pub(crate) fn styled_remarks(answer: &Answer, colour: bool) -> String {
    notes::remarks(answer).text(colour)
}

/// Only the notes of [`text`], for a place that shows them beside the JSON.
pub(crate) fn styled_notes(answer: &Answer, colour: bool) -> String {
    notes::on_the_answer(answer).text(colour)
}

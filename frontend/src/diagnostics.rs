//! Errors, warnings and remarks as data, and the one place that renders them.
//!
//! A stage makes [`Note`]s, which know only a span. Placed in their [`Source`] they become
//! [`Diagnostics`], which carry all that is needed to show them.

use std::fmt;
use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use itertools::Itertools;
use meanwhile_ir::{Span, abridged};

use crate::{Source, limits};

/// The bytes of a long line that are shown before a mark, and from its start on.
const CONTEXT: usize = 100;

/// The bytes in a message, which may quote a name or a term of any length.
const MESSAGE_BYTES: usize = 2_000;

/// Something to say about a text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    /// The place, or `None` for the text as a whole.
    pub span: Option<Span>,
    /// What is the matter.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl Note {
    /// A note on one place.
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), message: message.into(), help: None }
    }

    /// A note on the text as a whole.
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self { span: None, message: message.into(), help: None }
    }

    /// Whether it says that the text is past one of the [`limits`].
    pub fn is_about_a_limit(&self) -> bool {
        self.message.contains("the limit of")
    }

    /// Whether it only says that a number is worked out exactly, where Python would use a float.
    pub fn is_about_floats(&self) -> bool {
        self.message.ends_with("where a float would round")
    }

    /// Adds advice.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// How grave a [`Diagnostic`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// The input is refused.
    Error,
    /// The input has a meaning, but perhaps not the intended one.
    Warning,
    /// A remark, such as why a loop has no bound.
    Note,
}

/// A [`Note`] placed in its source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    /// How grave it is.
    pub severity: Severity,
    /// The name of the source.
    pub file: String,
    /// What it says.
    pub note: Note,
    line: Option<MarkedLine>,
}

/// Diagnostics in the order in which they are shown.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// Places notes in their source.
    pub fn new(severity: Severity, source: &Source, notes: impl IntoIterator<Item = Note>) -> Self {
        let place = |note: Note| {
            let short = |text: String| abridged(&text, MESSAGE_BYTES);
            let note = Note { message: short(note.message), help: note.help.map(short), ..note };
            let line = note.span.map(|span| MarkedLine::new(source, span));
            Diagnostic { severity, file: source.name.clone(), note, line }
        };
        Self(notes.into_iter().map(place).collect())
    }

    /// One error.
    pub fn error(source: &Source, note: Note) -> Self {
        Self::new(Severity::Error, source, [note])
    }

    /// Adds more at the end.
    pub fn append(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    /// Those that pass a test.
    #[must_use]
    pub fn filtered(mut self, is_kept: impl Fn(&Diagnostic) -> bool) -> Self {
        self.0.retain(is_kept);
        self
    }

    /// Whether there is nothing to say.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each diagnostic.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }

    /// Shows each message with its line and the place marked, with ANSI colours if asked.
    pub fn render(&self, colour: bool) -> String {
        self.iter().map(|diagnostic| diagnostic.render(colour)).collect()
    }
}

impl Diagnostic {
    /// The line and the column, if it has a place.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.line.as_ref().map(|line| (line.number, line.column))
    }

    fn render(&self, colour: bool) -> String {
        let mut report = report::Diagnostic::new(match self.severity {
            Severity::Error => report::Severity::Error,
            Severity::Warning => report::Severity::Warning,
            Severity::Note => report::Severity::Note,
        });
        report.notes.extend(self.note.help.iter().map(|help| format!("help: {help}")));
        report.labels.extend(self.line.iter().map(|line| Label::primary((), line.mark.clone())));
        report.message = match self.line {
            Some(_) => self.note.message.clone(),
            None => format!("{}: {}", self.file, self.note.message),
        };
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
        let line = self.line.clone().unwrap_or_default();
        match term::emit_to_write_style(&mut buffer, &config, &OneLine(&self.file, line), &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{self}\n"),
        }
    }
}

impl FromIterator<Self> for Diagnostics {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.file)?;
        if let Some((line, column)) = self.line_column() {
            write!(f, "{line}:{column}:")?;
        }
        write!(f, " {}", self.note.message)?;
        self.note.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.iter().format("\n"))
    }
}

impl std::error::Error for Diagnostics {}

/// The notes that a stage collects on one text: at most one a place, and not too many.
#[derive(Debug, Default)]
pub(crate) struct Notes(Vec<Note>);

impl Notes {
    /// A collection that is full from the start, for an attempt whose errors do not matter.
    pub fn muted() -> Self {
        Self(vec![Note::unplaced(""); limits::MESSAGES + 1])
    }

    pub fn push(&mut self, note: Note) {
        let start = |note: &Note| note.span.map(|span| span.start);
        if !self.is_full() && self.0.iter().all(|other| start(other) != start(&note)) {
            self.0.push(note);
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Whether further notes would be dropped. One more than the limit is kept, as a sign of that.
    pub fn is_full(&self) -> bool {
        self.0.len() > limits::MESSAGES
    }

    /// Places the notes, in the order of the text.
    pub fn place(mut self, severity: Severity, source: &Source) -> Diagnostics {
        let more = self.is_full();
        self.0.truncate(limits::MESSAGES);
        self.0.sort_by_key(|note| note.span.map(|span| span.start));
        if more {
            let message = format!("only the first {} messages are shown", limits::MESSAGES);
            self.0.push(Note::unplaced(message));
        }
        Diagnostics::new(severity, source, self.0)
    }

    /// The value, unless there are notes, which are then errors.
    pub fn or<T>(self, value: T, source: &Source) -> Result<T, Diagnostics> {
        if self.0.is_empty() { Ok(value) } else { Err(self.place(Severity::Error, source)) }
    }
}

/// The line on which a span starts, cut to a readable length.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct MarkedLine {
    number: usize,
    column: usize,
    text: String,
    mark: Range<usize>,
}

impl MarkedLine {
    fn new(source: &Source, span: Span) -> Self {
        let (before, after) = source.text.split_at(source.text.floor_char_boundary(span.start));
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.split('\n').next().unwrap_or_default();
        let from = before.ceil_char_boundary(before.len().saturating_sub(CONTEXT));
        let to = after.floor_char_boundary(CONTEXT);
        let ellipsis = |cut| if cut { "..." } else { "" };

        let mut text = format!("{}{}", ellipsis(from > 0), printable(&before[from..]));
        let start = text.len();
        let marked = after.floor_char_boundary(span.end.saturating_sub(span.start)).min(to);
        text += &printable(&after[..marked]);
        let mark = start..text.len();
        text += &printable(&after[marked..to]);
        text += ellipsis(to < after.len());
        let (number, column) = source.line_column(span.start);
        Self { number, column, text, mark }
    }
}

/// Keeps control characters in a file from reaching the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}

/// A file's name and one of its lines, posing as the whole file.
struct OneLine<'a>(&'a str, MarkedLine);

impl<'a> Files<'a> for OneLine<'a> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(self.0)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.1.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, files::Error> {
        Ok(self.1.number)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.1.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.1.text.len())
    }
}

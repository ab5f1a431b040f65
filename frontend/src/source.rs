//! The text of a program, and places in it.

use meanwhile_ir::Span;

/// A named text. Spans are byte offsets into it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    /// What messages call it: a path, or an option such as `--post`.
    pub name: String,
    /// The text, with `\n` for every line end.
    pub text: String,
}

impl Source {
    /// Takes a text, dropping a byte-order mark and turning CRLF and CR into `\n`.
    pub fn new(name: impl Into<String>, text: impl AsRef<str>) -> Self {
        let text = text.as_ref().trim_start_matches('\u{feff}');
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n") }
    }

    /// The line and the column of a byte offset. Both start at 1, and columns count characters.
    pub fn line_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }

    /// The text of a span, or as much of it as lies in this source.
    pub fn excerpt(&self, span: Span) -> &str {
        let end = self.text.floor_char_boundary(span.end);
        &self.text[self.text.floor_char_boundary(span.start.min(end))..end]
    }
}

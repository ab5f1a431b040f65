//! The text of a program, and places in it.

use std::path::Path;

use meanwhile_ir::Span;

/// A named text. Spans are byte offsets into it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    /// What messages call it: a path, or an option such as `--post`.
    pub name: String,
    /// The text, with `\n` for every line end.
    pub text: String,
    pub(crate) notebook: Option<Notebook>,
}

/// How a text lies in the notebook whose code it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Notebook {
    /// For each line of the text, the line of the file that has it.
    pub lines: Vec<usize>,
    pub cells: Vec<Cell>,
    /// The major version of Python, if the file names it.
    pub python: Option<u32>,
}

/// A cell of code.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Cell {
    pub span: Span,
    /// Whether a last expression would be shown, which `%%capture` prevents.
    pub shows: bool,
}

impl Source {
    /// Takes a text, dropping a byte-order mark and turning CRLF and CR into `\n`.
    pub fn new(name: impl Into<String>, text: impl AsRef<str>) -> Self {
        let text = text.as_ref().trim_start_matches('\u{feff}');
        Self {
            name: name.into(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            notebook: None,
        }
    }

    /// Whether a path ends in `.ipynb`, in either case.
    pub fn names_a_notebook(path: impl AsRef<Path>) -> bool {
        path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ipynb"))
    }

    /// The line and the column of a byte offset. Both start at 1, and columns count characters.
    /// In a notebook, the line is that of the file, and the column that in the cell.
    pub fn line_column(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (self.line_in_file(before.matches('\n').count()), line.chars().count() + 1)
    }

    /// The number that messages give to the line of the text with so many lines before it.
    pub fn line_in_file(&self, before: usize) -> usize {
        let Some(Notebook { lines, .. }) = &self.notebook else { return before + 1 };
        lines.get(before).or(lines.last()).copied().unwrap_or(1)
    }

    /// In a notebook, the cell that an offset is in. Only cells of code are counted, from 1.
    pub fn cell_at(&self, offset: usize) -> Option<usize> {
        Some(self.notebook.as_ref()?.cells.partition_point(|cell| cell.span.start <= offset))
    }

    /// The text of a span, or as much of it as lies in this source.
    pub fn excerpt(&self, span: Span) -> &str {
        let end = self.text.floor_char_boundary(span.end);
        &self.text[self.text.floor_char_boundary(span.start.min(end))..end]
    }
}

//! The one place that prints.
//!
//! Text is put together with ANSI styles in it, and `anstream` drops them where the stream is no
//! terminal or `NO_COLOR` is set. Text from outside goes through [`printable`] first, so that the
//! only escapes that reach a terminal are ours.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;

use anstyle::{AnsiColor, Style};
use meanwhile::Diagnostics;
use serde::Serialize;

use super::status::{Failure, Status};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
/// Only formulas in LaTeX have this style, so that `passage` can tell them from the words.
pub const LATEX: Style = AnsiColor::Green.on_default();
pub const DOUBT: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const REMARK: Style = AnsiColor::Cyan.on_default();

/// All that there is to say about one file, kept together until its turn comes.
#[derive(Debug, Default)]
pub struct Printout {
    results: String,
    remarks: String,
    pub status: Status,
}

impl Printout {
    /// Adds to standard output. Here and in [`Self::line`] and [`Self::remark`], text from outside
    /// must be [`printable`].
    pub fn text(&mut self, text: impl Display) {
        self.results += &text.to_string();
    }

    /// Adds a line to standard output.
    pub fn line(&mut self, line: impl Display) {
        self.results += &format!("{line}\n");
    }

    /// Adds a line of JSON to standard output.
    pub fn json(&mut self, value: &impl Serialize) {
        let json = serde_json::to_string(value).expect("every key is a string");
        // JSON leaves DEL and the C1 controls as they are, and terminals act on them.
        for c in json.chars() {
            match c.is_control() {
                true => self.results += &format!("\\u{:04x}", u32::from(c)),
                false => self.results.push(c),
            }
        }
        self.results.push('\n');
    }

    /// Adds to standard error.
    pub fn remark(&mut self, text: impl Display) {
        self.remarks += &text.to_string();
    }

    /// Adds a warning to standard error.
    pub fn warn(&mut self, warning: impl Display) {
        self.remark(format_args!("{}: {}\n", styled(DOUBT, "warning"), printable(warning)));
    }

    /// Adds messages with their source lines to standard error.
    pub fn diagnose(&mut self, diagnostics: &Diagnostics) {
        self.remarks += &rendered(diagnostics);
    }

    /// Adds an error to standard error, and takes its status.
    pub fn fail(&mut self, failure: &Failure) {
        match failure {
            Failure::Program(errors) => self.diagnose(errors),
            _ => self.remarks += &format!("{}: {}\n", styled(BAD, "error"), printable(failure)),
        }
        self.status = self.status.max(failure.status());
    }

    /// What it would print on standard output and on standard error, without styles.
    pub fn plain(&self) -> [String; 2] {
        [plain(&self.results), plain(&self.remarks)]
    }

    /// Prints it all, and gives the status. It breaks if nobody takes the output any more.
    pub fn print(self) -> ControlFlow<Status, Status> {
        // Without standard error there is no place left to complain.
        let _ = anstream::stderr().write_all(self.remarks.as_bytes());
        let mut stdout = anstream::stdout().lock();
        match stdout.write_all(self.results.as_bytes()).and_then(|()| stdout.flush()) {
            Ok(()) => ControlFlow::Continue(self.status),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                ControlFlow::Break(self.status)
            }
            Err(error) => {
                let label = styled(BAD, "error");
                let _ = writeln!(anstream::stderr(), "{label}: cannot write the output: {error}");
                ControlFlow::Break(self.status.max(Status::BadInput))
            }
        }
    }

    /// Prints the last thing that a command has to say.
    pub fn finish(self) -> Status {
        let (ControlFlow::Break(status) | ControlFlow::Continue(status)) = self.print();
        status
    }
}

/// The text with a mark in place of each control character but tabs and line ends.
pub fn printable(text: impl Display) -> String {
    text.to_string().replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// The [`printable`] text in a style.
pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{}{style:#}", printable(text))
}

/// The text without its styles.
pub fn plain(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// Messages with their source lines.
pub fn rendered(diagnostics: &Diagnostics) -> String {
    safest(diagnostics.render(false), diagnostics.render(true))
}

/// Of two forms of one text, the coloured, unless the text holds escapes of its own.
pub fn safest(plain: String, coloured: String) -> String {
    let safe = printable(&plain);
    if safe == plain { coloured } else { safe }
}

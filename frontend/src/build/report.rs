//! What is wrong with a text so far, and how much it may still grow. It knows no statements.

use meanwhile_ir::{Expr, Rational, Span};

use super::terms;
use crate::diagnostics::Notes;
use crate::{Note, limits};

/// The bits of the longest number that [`limits::DIGITS`] admits.
pub(super) const BITS: u64 = limits::DIGITS as u64 * 3322 / 1000 + 1;

/// The errors and warnings of one text, among them those for going past a limit.
pub struct Report {
    pub errors: Notes,
    pub warnings: Notes,
    /// Where the macro is used that is being expanded, if one is.
    pub used_at: Option<Span>,
    /// What is left of [`limits::GROWTH`].
    allowance: usize,
}

impl Report {
    pub fn new() -> Self {
        Self {
            errors: Notes::default(),
            warnings: Notes::default(),
            used_at: None,
            allowance: limits::GROWTH,
        }
    }

    /// Records an error. One inside a macro is placed at the use, which may be in another text.
    pub fn error(&mut self, mut note: Note) {
        if let Some(used_at) = self.used_at {
            note.span = Some(used_at);
            note.message = format!("in this `const`: {}", note.message);
        }
        self.errors.push(note);
    }

    /// Whether so much growth is still allowed. If not, that is an error.
    pub fn afford(&mut self, growth: usize, span: Span) -> bool {
        let left = self.allowance.checked_sub(growth);
        self.allowance = left.unwrap_or(0);
        if left.is_none() {
            let message =
                format!("working this out takes more than the limit of {} terms", limits::GROWTH);
            self.error(Note::new(span, message));
        }
        left.is_some()
    }

    /// A second copy of an expression, unless that is one too many.
    pub fn repeated(&mut self, expr: &Expr, span: Span) -> Expr {
        if self.afford(terms::size(expr) - 1, span) { expr.clone() } else { terms::stand_in() }
    }

    /// Whether a number is within the limits. Arithmetic on it is charged as quadratic work.
    pub fn admits_number(&mut self, value: &Rational, span: Span) -> bool {
        self.admits_bits(value.bits(), span) && self.afford(terms::words(value).pow(2) / 32, span)
    }

    /// Whether a number may be so long. If not, that is an error.
    pub fn admits_bits(&mut self, bits: u64, span: Span) -> bool {
        if bits > BITS {
            let message =
                format!("this constant has more digits than the limit of {}", limits::DIGITS);
            self.error(Note::new(span, message));
        }
        bits <= BITS
    }
}

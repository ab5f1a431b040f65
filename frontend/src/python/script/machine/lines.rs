//! What a run has printed, with its numbers set apart.

use meanwhile_ir::Span;

use crate::python::script::report::Role;
use crate::python::script::values::Value;

/// One execution of a `print`, or what an entry returns.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Line {
    /// The `print` with the calls that led to it, and how often it was reached before.
    pub key: (u64, usize),
    pub span: Span,
    pub role: Role,
    pub parts: Vec<Part>,
    /// Whether it lies in a loop that only counts.
    pub is_progress: bool,
    /// Whether it follows a way that is only sure in the limit.
    pub is_limit: bool,
    /// Whether a statement was skipped before it, which might have printed it.
    pub follows_a_skip: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Part {
    /// How it is printed, as far as that is known.
    pub text: String,
    pub number: Option<Shown>,
}

/// A number in a line.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shown {
    pub value: Value,
    pub slot: Slot,
}

/// Where in a line a number stands.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Slot {
    /// The expression that gives it, or the collection that it is in.
    pub label: String,
    /// Names the argument, the field of that, and the element of that.
    pub path: u64,
    /// The number of arguments, and of fields in its own. Where these vary, a path may lead to another number.
    pub widths: [usize; 2],
}

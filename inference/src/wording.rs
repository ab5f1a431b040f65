//! What the search needs to know about how things are shown to people.

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::{Budget, Expr, Span, Stop};

/// The caller's way of writing places and bounds.
///
/// The checker must accept a bound as it is printed, so printing comes before the last proof.
pub trait Wording {
    /// Where a span is, such as "line 3".
    fn place(&self, span: Span) -> String;

    /// The line of the source on which a span starts.
    fn source_line(&self, span: Span) -> &str;

    /// A readable expression that equals `term` throughout `domain`.
    fn express(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop>;

    /// The same with the term's own brackets, which makes it the easiest to prove.
    fn express_plainly(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop>;

    /// The text of a bound, and what a reader makes of that text. It fails if the text is beyond
    /// the reader's limits.
    fn print(&self, bound: &Expr) -> Result<(String, Expr), Stop>;
}

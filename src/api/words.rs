//! How the search is to write the places and the bounds of a problem.

use meanwhile_frontend::{read_bound, write_expr};
use meanwhile_inference::Wording;
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::{Budget, Expr, Span, Stop};

use super::problem::Problem;
use crate::present;

pub(super) struct Words<'a>(pub(super) &'a Problem);

impl Wording for Words<'_> {
    fn place(&self, span: Span) -> String {
        format!("line {}", self.0.line_of(span))
    }

    fn source_line(&self, span: Span) -> &str {
        self.0.source().text().lines().nth(self.0.line_of(span) - 1).unwrap_or_default()
    }

    fn express(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop> {
        present::express(term, domain, budget)
    }

    fn express_plainly(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop> {
        present::express_plainly(term, domain, budget)
    }

    fn print(&self, bound: &Expr) -> Result<(String, Expr), Stop> {
        let text = write_expr(bound, self.0.program());
        let read = read_bound(&text, self.0.task()).map_err(|_| Stop::TooLarge)?;
        Ok((text, read))
    }
}

//! How the search is to write the places and the bounds of a problem, and how the search for numbers
//! is to ask it for formulas.

use meanwhile_checker::Theorem;
use meanwhile_explorer::compute::Prover;
use meanwhile_frontend::{read_bound, write_expr};
use meanwhile_inference::{Wanted, Wording, infer};
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::{Budget, Expr, Span, Stop, Task};
use meanwhile_solvers::Builtin;

use crate::api::Problem;
use crate::present;

/// For a problem's own task, or for the rest of its program from some place on.
pub(super) struct Words<'a>(pub(super) &'a Problem, pub(super) &'a Task);

impl Wording for Words<'_> {
    fn place(&self, span: Span) -> String {
        format!("line {}", self.0.line_of(span))
    }

    fn source_line(&self, span: Span) -> &str {
        let source = self.0.source();
        let before = source.inner.excerpt(Span { start: 0, end: span.start }).matches('\n').count();
        source.text().lines().nth(before).unwrap_or_default()
    }

    fn express(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop> {
        present::express(term, domain, budget)
    }

    fn express_plainly(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop> {
        present::express_plainly(term, domain, budget)
    }

    fn print(&self, bound: &Expr) -> Result<(String, Expr), Stop> {
        let text = write_expr(bound, &self.1.program);
        let read = read_bound(&text, self.1).map_err(|_| Stop::TooLarge)?;
        Ok((text, read))
    }
}

pub(super) struct Formulas<'a>(pub(super) &'a Problem);

impl Prover for Formulas<'_> {
    fn prove(&mut self, task: &Task, budget: &Budget) -> Vec<Theorem> {
        let (words, solver) = (&Words(self.0, task), &mut Builtin::default());
        let report = infer(task, Wanted::default(), false, words, solver, budget, &mut |_| {});
        report.iter().flat_map(|report| report.sides.theorems()).cloned().collect()
    }

    fn print(&self, expr: &Expr, task: &Task) -> Option<(String, Expr)> {
        Words(self.0, task).print(expr).ok()
    }
}

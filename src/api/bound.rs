//! A bound that the checker has accepted, and the ways to look at it.

use std::fmt;
use std::sync::Arc;

use meanwhile_frontend::read_bound;
use meanwhile_ir::Expr;

use super::stack::deep;
use super::{Certificate, Inputs, InputsError, Problem, Value};
use crate::search::Proved;

/// An upper bound on a [`Problem`]'s quantity, with its proof. Clones are cheap.
///
/// It holds on every input that the problem assumes. It need not be the least bound.
#[derive(Clone)]
pub struct Bound {
    problem: Problem,
    text: String,
    proved: Arc<Proved>,
}

impl Bound {
    /// The bound as a PWHILE expression over the inputs, which may also use `H` and `log2`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The problem that it answers.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Its value at some inputs. Only those that it or the assumption reads are needed.
    pub fn evaluate(&self, inputs: &Inputs) -> Result<Value, InputsError> {
        deep(|| self.problem.state(inputs)?.value_of(self.expr()))
    }

    /// The proof, in a form that can be stored and checked again.
    pub fn certificate(&self) -> Certificate {
        deep(|| Certificate::new(&self.problem, &self.proved))
    }

    pub(super) fn new(problem: &Problem, proved: Proved) -> Self {
        // A claim keeps the user's spelling, unless that means something else as a bound.
        let reads_the_same = |text: &&str| {
            !text.contains(char::is_control)
                && read_bound(text, problem.task()).ok().as_ref() == problem.claim_expr()
        };
        let spelling = problem.claim().filter(|_| proved.is_claim).filter(reads_the_same);
        let text = spelling.unwrap_or(&proved.text).to_owned();
        Self { problem: problem.clone(), text, proved: Arc::new(proved) }
    }

    pub(super) fn expr(&self) -> &Expr {
        &self.proved.bound
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bound").field(&self.text).finish()
    }
}

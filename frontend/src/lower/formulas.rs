//! Lowers a formula: a post, a bound or a condition about a finished program.

use meanwhile_ir::{Cond, Expr, Program, Var};

use super::expressions::Expressions;
use super::names::{Binding, Definitions};
use super::types::{Context, Setting};
use crate::build::Builder;
use crate::syntax::Node;
use crate::{Diagnostics, Language, Source};

/// What a formula, which is an expression or a condition outside a program, may mention.
#[derive(Clone)]
pub struct Vocabulary<'a> {
    pub program: &'a Program,
    pub language: Language,
    /// Of two with the same name, the later one is meant.
    pub vars: Vec<Var>,
    pub definitions: &'a Definitions<'a>,
    /// Whether it is a bound, and so has `H`, `sum` and the like.
    pub is_bound: bool,
    /// What `result` stands for, if that is a quotient.
    pub result: Option<&'a Expr>,
    /// For a part of a formula, the indices of the sums and products around it, outermost first.
    pub indices: Vec<&'a str>,
}

impl Vocabulary<'_> {
    /// Lowers a formula that is a number.
    pub fn number(&self, node: &Node, source: &Source) -> Result<Expr, Diagnostics> {
        let mut exprs = self.expressions();
        let value = exprs.number(node);
        exprs.code.report.errors.or(value.expr, source)
    }

    /// Lowers a formula that is a condition.
    pub fn condition(&self, node: &Node, source: &Source) -> Result<Cond, Diagnostics> {
        let mut exprs = self.expressions();
        // Only a formula with errors has effects.
        let cond = exprs.test(node).into_cond().unwrap_or(Cond::Constant(true));
        exprs.code.report.errors.or(cond, source)
    }

    /// Fails unless each formula is a condition.
    pub fn conditions(&self, nodes: &[Node], source: &Source) -> Result<(), Diagnostics> {
        let mut exprs = self.expressions();
        nodes.iter().for_each(|node| drop(exprs.test(node)));
        exprs.code.report.errors.or((), source)
    }

    fn expressions(&self) -> Expressions<'_> {
        let context = if self.is_bound { Context::Bound } else { Context::Formula };
        let mut exprs = Expressions::new(
            Setting { language: self.language, context },
            Builder::about(self.program),
        );
        let scope = &mut exprs.names.scope;
        for (name, binding) in &self.definitions.0 {
            scope.bind(name, binding.clone());
        }
        for &var in &self.vars {
            scope.bind(&self.program.variable(var).name, Binding::Variable(var));
        }
        self.result.inspect(|&result| scope.bind("result", Binding::Quotient(result.clone())));
        for index in &self.indices {
            exprs.names.open_index(index);
        }
        exprs
    }
}

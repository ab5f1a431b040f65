//! Whether a list is shuffled before each round looks at it, so that its old order plays no part.

use std::collections::BTreeSet;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{Expr, Stmt, StmtFunctionDef};

use super::round::{Body, Line, Round};
use crate::python::syntax::names::{Bound, Mentions};
use crate::python::syntax::parse::span;

/// How far a list is followed from one function to the next.
const CALLS: usize = 4;

pub fn is_shuffled_first(name: &str, body: Body, round: &Round) -> bool {
    let lines = round.functions.iter().flat_map(|own| &own.lines).chain(&round.lines);
    let start = |(_, line): &(usize, Line)| match line {
        Line::Shuffle(_, start) => Some(*start),
        _ => None,
    };
    let search = Search { round, shuffles: lines.filter_map(start).collect() };
    let own = match body {
        Body::Statements(statements) => {
            let calls = |stmt| {
                let names = Mentions::of(std::slice::from_ref(stmt)).names;
                round.functions.iter().any(|function| names.contains(function.name))
            };
            let early = &statements[..statements.iter().take_while(|stmt| !calls(*stmt)).count()];
            if early.iter().any(|stmt| search.shuffles(stmt, name)) {
                return search.is_safe_in(early, name, CALLS);
            }
            search.is_safe_in(statements, name, CALLS)
        }
        Body::Element(element, clauses) => {
            let parts = clauses.iter().flat_map(|clause| clause.ifs.iter().chain([&clause.iter]));
            parts.chain([element]).all(|part| search.only_passes(&Uses::within(part, name), CALLS))
        }
    };
    own && round
        .functions
        .iter()
        .filter(|function| function.names.contains(name))
        .all(|function| function.def.is_some_and(|def| search.is_safe_for(def, name, CALLS)))
}

struct Search<'r, 'a> {
    round: &'r Round<'a>,
    /// Where the calls of the library's `shuffle` start.
    shuffles: BTreeSet<usize>,
}

impl Search<'_, '_> {
    fn shuffles(&self, stmt: &Stmt, name: &str) -> bool {
        let call = stmt.as_expr_stmt().and_then(|own| own.value.as_call_expr());
        call.is_some_and(|call| {
            self.shuffles.contains(&span(call).start) && is_name(&call.arguments.args[0], name)
        })
    }

    /// Whether up to a shuffle of it, the name is only passed to functions that shuffle it first.
    fn is_safe_in(&self, statements: &[Stmt], name: &str, calls: usize) -> bool {
        let before = statements.iter().take_while(|stmt| !self.shuffles(stmt, name)).count();
        let mut uses = Uses { name, passed: Vec::new(), has_others: false };
        uses.visit_body(&statements[..before]);
        let hides_a_callee = Bound::by(statements)
            .names
            .iter()
            .any(|(own, _)| uses.passed.iter().any(|(callee, _)| callee == own));
        !hides_a_callee && self.only_passes(&uses, calls)
    }

    fn is_safe_for(&self, def: &StmtFunctionDef, name: &str, calls: usize) -> bool {
        // Such a parameter could stand for another function than the one of its name.
        !self.round.functions.iter().any(|function| def.parameters.includes(function.name))
            && self.is_safe_in(&def.body, name, calls)
    }

    fn only_passes(&self, uses: &Uses, calls: usize) -> bool {
        let is_safe = |&(callee, position): &(&str, usize)| {
            let function = self.round.functions.iter().find(|own| own.name == callee);
            let Some(def) = function.and_then(|own| own.def) else { return false };
            let parameter = def.parameters.args.get(position);
            parameter.is_some_and(|parameter| self.is_safe_for(def, parameter.name(), calls - 1))
        };
        !uses.has_others && uses.passed.len() <= calls && uses.passed.iter().all(is_safe)
    }
}

fn is_name(expr: &Expr, name: &str) -> bool {
    expr.as_name_expr().is_some_and(|own| own.id == name)
}

/// How some text uses a name.
struct Uses<'a> {
    name: &'a str,
    /// The functions that get it, each with its position among the arguments.
    passed: Vec<(&'a str, usize)>,
    has_others: bool,
}

impl<'a> Uses<'a> {
    fn within(expr: &'a Expr, name: &'a str) -> Self {
        let mut uses = Self { name, passed: Vec::new(), has_others: false };
        uses.visit_expr(expr);
        uses
    }
}

impl<'a> Visitor<'a> for Uses<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        if let Expr::Call(call) = expr
            && let Expr::Name(callee) = &*call.func
            && !call.arguments.args.iter().any(Expr::is_starred_expr)
        {
            for (position, argument) in call.arguments.args.iter().enumerate() {
                match is_name(argument, self.name) {
                    true => self.passed.push((&callee.id, position)),
                    false => self.visit_expr(argument),
                }
            }
            return call.arguments.keywords.iter().for_each(|keyword| self.visit_keyword(keyword));
        }
        self.has_others |= is_name(expr, self.name);
        visitor::walk_expr(self, expr);
    }
}

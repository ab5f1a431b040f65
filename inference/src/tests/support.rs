//! Reads a test's program, and sets up a search on it.

use meanwhile_checker::{Quantity, Strategy};
use meanwhile_frontend::{Language, Question, Reading, Source, read, read_bound, write_expr};
use meanwhile_ir::algebra::{Atom, Cube, Function, Names, Poly, Symbol, Term};
use meanwhile_ir::transformer::{Facts, Post, ProgramContext};
use meanwhile_ir::{
    Budget, CallGraph, Cond, Direction, Expr, Relation, Span, Stop, Task, Unit, Units,
};

use crate::facts::{self, Liveness};
use crate::problem::Problem;
use crate::store::Request;
use crate::wording::Wording;

/// A program with its question.
pub(super) struct Example {
    source: Source,
    pub(super) reading: Reading,
    pub(super) names: Names,
}

impl Example {
    pub(super) fn new(program: &str) -> Self {
        Self::asking(program, Question::default())
    }

    pub(super) fn asking(program: &str, question: Question) -> Self {
        let source = Source::new("test.pw", program);
        let reading = read(&source, Language::Pwhile, &question).unwrap();
        Self { names: Names::new(&reading.task.program), source, reading }
    }

    pub(super) fn task(&self) -> &Task {
        &self.reading.task
    }

    pub(super) fn term(&self, text: &str) -> Term {
        self.names.read_term(text, &Budget::unlimited()).unwrap()
    }

    pub(super) fn cube(&self, text: &str) -> Cube {
        self.names.read_cube(text, &Budget::unlimited()).unwrap().unwrap()
    }

    /// Runs `work` on the problem, once its facts are found.
    pub(super) fn with_problem<T>(&self, work: impl FnOnce(Problem) -> T) -> T {
        let (task, budget) = (self.task(), &Budget::unlimited());
        let units = &Units::of(&task.program);
        let (liveness, calls) = (&Liveness::of(task, units), &CallGraph::of(&task.program, units));
        let cx = ProgramContext { task, units, facts: &Facts::default(), budget };
        let cx = ProgramContext { facts: &facts::infer(&cx, liveness).unwrap(), ..cx };
        let (quantity, strategy) = (Quantity::asked(task), &Strategy::new());
        work(Problem {
            asked: task,
            quantity,
            cx,
            liveness,
            calls,
            strategy,
            wording: self,
            names: None,
        })
    }

    /// The request for the first loop, or else the entry, with its costs and this post.
    pub(super) fn request(&self, problem: Problem, post: &str) -> Request {
        let first_loop = problem.cx.units.iter().find(|(unit, _)| matches!(unit, Unit::Loop(_)));
        let (unit, post) = match (first_loop, self.term(post)) {
            (Some((unit, _)), at_break) => (unit, Post { at_break, at_return: Term::ZERO }),
            (None, at_return) => (problem.entry(), Post { at_break: Term::ZERO, at_return }),
        };
        Request { ticks: problem.cx.costs(unit), ..Request::value(Direction::Upper, unit, post) }
    }
}

/// Bounds are written just as their terms are, so that the tests do not depend on their wording.
impl Wording for Example {
    fn place(&self, span: Span) -> String {
        format!("line {}", self.source.line_column(span.start).0)
    }

    fn source_line(&self, span: Span) -> &str {
        self.source.excerpt(span).lines().next().unwrap_or_default()
    }

    fn express(&self, term: &Term, domain: &Cube, budget: &Budget) -> Result<Expr, Stop> {
        self.express_plainly(term, domain, budget)
    }

    fn express_plainly(&self, term: &Term, _: &Cube, _: &Budget) -> Result<Expr, Stop> {
        let piece = |(cube, poly): (&Cube, &Poly)| {
            product(cube.atoms().iter().map(bracket).chain([expr(poly)]).collect())
        };
        Ok(sum(term.pieces().map(piece).collect()))
    }

    fn print(&self, bound: &Expr) -> Result<(String, Expr), Stop> {
        let text = write_expr(bound, &self.task().program);
        let bound = read_bound(&text, self.task()).unwrap();
        Ok((text, bound))
    }
}

fn bracket(atom: &Atom) -> Expr {
    let relation = match (atom.is_upper(), atom.is_strict()) {
        (true, true) => Relation::Less,
        (true, false) => Relation::AtMost,
        (false, false) => Relation::AtLeast,
        (false, true) => Relation::Greater,
    };
    let bound = Expr::Number(atom.bound().clone());
    Expr::Bracket(Box::new(Cond::Compare(expr(atom.form()), relation, bound)))
}

fn expr(poly: &Poly) -> Expr {
    let factor = |symbol: &Symbol| match symbol {
        Symbol::Var(var) | Symbol::Param(var) => Expr::Var(*var),
        Symbol::Power(powers) => product(
            powers
                .factors()
                .iter()
                .map(|(b, e)| Expr::Exponential(expr(b).into(), expr(e).into()))
                .collect(),
        ),
        Symbol::Unknown(_) => panic!("a bound has an unknown"),
        Symbol::Apply(applied) => {
            let (argument, scale) = (&applied.argument, applied.argument.content().abs().recip());
            match applied.function {
                Function::Floor => {
                    Expr::Div(Box::new(expr(&argument.scaled(&scale))), Expr::Number(scale).into())
                }
                Function::Harmonic => Expr::Harmonic(Box::new(expr(argument))),
                Function::Log2 => Expr::Log2(Box::new(expr(argument))),
                Function::Inverse => Expr::Inverse(Box::new(expr(argument))),
            }
        }
    };
    let summands = poly.iter().rev().map(|(monomial, c)| {
        let number = (monomial.is_empty() || !c.is_one()).then(|| Expr::Number(c.clone()));
        product(number.into_iter().chain(monomial.iter().map(factor)).collect())
    });
    sum(summands.collect())
}

fn sum(mut parts: Vec<Expr>) -> Expr {
    match parts.len() {
        0 => Expr::Number(0.into()),
        1 => parts.remove(0),
        _ => Expr::Sum(parts),
    }
}

fn product(mut parts: Vec<Expr>) -> Expr {
    if parts.len() == 1 { parts.remove(0) } else { Expr::Product(parts) }
}

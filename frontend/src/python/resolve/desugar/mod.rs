//! Turns Python's syntax into the core language: functions here, and their `statements` and `expressions`.
//!
//! What is not read becomes a refusal in its place, which counts only if a run can get there.

mod expressions;
mod statements;

use std::collections::HashMap;
use std::mem;

use meanwhile_hir::Remark;
use meanwhile_ir::Span;
use ruff_python_ast::{self as ast};

use super::bindings::Bindings;
use super::scopes::Scopes;
use super::tree::{
    Argument, Constant, Default, Expr, Form, Function, Parameter, Passing, Slot, Stmt,
};
use super::variables::Variables;
use crate::Note;
use crate::python::syntax::names::{Bound, dotted};
use crate::python::syntax::parse::span;

/// Where a text comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// The user's file.
    File(&'a Bindings<'a>),
    /// An argument that the user gives, with the place in the file to blame for it.
    Argument(Span),
    /// A file of the library's table, with the path that each of its names stands for.
    Library(&'a HashMap<String, String>),
}

pub struct Desugarer<'a> {
    text: &'a str,
    origin: Origin<'a>,
    scopes: Scopes<'a>,
}

/// The body of a `def` or of a `lambda`.
#[derive(Clone, Copy)]
pub enum Body<'a> {
    Def(&'a ast::StmtFunctionDef),
    Lambda(&'a ast::ExprLambda),
}

/// Makes the default of a parameter from its text.
pub type Defaults<'f, 'a> = &'f mut dyn FnMut(&mut Desugarer<'a>, &'a ast::Expr) -> Default;

pub fn remark(note: &Note) -> Remark {
    Remark {
        help: note.help.clone(),
        ..Remark::error(note.span.unwrap_or_default(), &note.message)
    }
}

/// The names in an annotation such as `int | None`.
fn annotation(expr: &ast::Expr) -> Vec<String> {
    match expr {
        ast::Expr::BinOp(union) => [annotation(&union.left), annotation(&union.right)].concat(),
        ast::Expr::NoneLiteral(_) => vec!["None".to_owned()],
        other => dotted(other)
            .and_then(|parts| parts.last().copied())
            .map(String::from)
            .into_iter()
            .collect(),
    }
}

/// Whether a target is made of names, as `i, (a, b)` is and `a[i]` is not.
fn has_only_names(target: &ast::Expr) -> bool {
    match target {
        ast::Expr::Tuple(ast::ExprTuple { elts, .. })
        | ast::Expr::List(ast::ExprList { elts, .. }) => elts.iter().all(has_only_names),
        ast::Expr::Starred(rest) => has_only_names(&rest.value),
        other => other.is_name_expr(),
    }
}

// Functions.
impl<'a> Desugarer<'a> {
    pub fn new(text: &'a str, origin: Origin<'a>) -> Self {
        Self { text, origin, scopes: Scopes::default() }
    }

    fn is_library(&self) -> bool {
        matches!(self.origin, Origin::Library(_))
    }

    fn blank_function(&self, name: &str, span: Span) -> Function {
        let span = if let Origin::Argument(blamed) = self.origin { blamed } else { span };
        Function {
            name: name.to_owned(),
            span,
            is_library: self.is_library(),
            ..Function::default()
        }
    }

    /// A function that runs a plain assignment of the module, or else gives the value of an expression.
    pub fn initializer(&mut self, code: Result<&'a ast::Stmt, &'a ast::Expr>) -> Function {
        let place = code.map_or_else(span, span);
        self.scopes.open(self.blank_function("<module>", place), Variables::default());
        let body = self.at(place, |own| match code {
            Ok(stmt) => own.then_return_none(std::slice::from_ref(stmt)),
            Err(expr) => vec![Stmt::Return(own.expr(expr))],
        });
        self.scopes.close(body)
    }

    /// A function that runs another statement of the module, with the names that it binds as its
    /// variables. There is none if one of those may be read before it is bound.
    pub fn statement_of_module(&mut self, stmt: &'a ast::Stmt) -> Option<Function> {
        let whole = std::slice::from_ref(stmt);
        let variables = Variables::of(&[], whole, None, span(stmt)).ok()?;
        self.scopes.open(self.blank_function("<module>", span(stmt)), variables);
        let body = self.at(span(stmt), |own| own.then_return_none(whole));
        let has_doubts = self.scopes.has_doubts();
        Some(self.scopes.close(body)).filter(|_| !has_doubts)
    }

    /// A `def` or a `lambda`. If there is a `fault`, a call of it is refused for that.
    pub fn function(
        &mut self,
        body: Body<'a>,
        mut fault: Option<Remark>,
        default: Defaults<'_, 'a>,
    ) -> Function {
        let (name, signature, place, statements, result) = match body {
            Body::Def(def) => {
                let heading =
                    Span { start: span(&def.name).start, end: span(&*def.parameters).end };
                fault =
                    fault.or(def.is_async.then(|| Remark::error(heading, "`async` is not read")));
                (def.name.as_str(), Some(&*def.parameters), heading, &def.body[..], None)
            }
            Body::Lambda(lambda) => {
                ("lambda", lambda.parameters.as_deref(), span(lambda), &[][..], Some(&*lambda.body))
            }
        };
        let mut given = Vec::new();
        for all in signature.into_iter() {
            let plain = [
                (&all.posonlyargs, Passing::Position),
                (&all.args, Passing::Either),
                (&all.kwonlyargs, Passing::Keyword),
            ];
            for (parameter, passing) in plain
                .into_iter()
                .flat_map(|(some, passing)| some.iter().map(move |one| (one, passing)))
            {
                given.push((
                    &parameter.parameter,
                    passing,
                    parameter.default().map(|e| default(self, e)),
                ));
            }
            given.extend(all.vararg.as_deref().map(|rest| (rest, Passing::Rest, None)));
            given.extend(all.kwarg.as_deref().map(|rest| (rest, Passing::Keywords, None)));
            let keywords = all.kwarg.as_deref().filter(|_| !self.is_library());
            fault = fault.or(keywords.map(|rest| {
                Remark::error(span(rest), "a parameter with `**` is not read").help("pass a dict")
            }));
        }
        let names: Vec<_> = given.iter().map(|(parameter, ..)| &parameter.name).collect();
        let variables = Variables::of(&names, statements, result, place).or_else(|note| {
            fault = Some(remark(&note));
            Variables::of(&names, &[], None, place)
        });
        let variables = variables.unwrap_or_default();
        let captures = given.iter().any(|(.., default)| matches!(default, Some(Default::Outer(_))));
        let blank = self.blank_function(name, place);
        self.scopes.open(
            Function {
                is_users: !self.is_library(),
                is_generator: variables.is_generator,
                captures,
                ..blank
            },
            variables,
        );
        let statements = self.at(place, |own| {
            for (parameter, passing, default) in given {
                let name = parameter.name.to_string();
                let slot = own.scopes.promise(&name, span(&parameter.name).start);
                let variable =
                    slot.map_or_else(|| own.scopes.declare(None, false), |slot| slot.variable);
                let annotation = parameter.annotation().map(annotation).unwrap_or_default();
                own.scopes.top().function.parameters.push(Parameter {
                    name,
                    span: span(parameter),
                    variable,
                    passing,
                    default,
                    annotation,
                });
            }
            match (fault, result) {
                (Some(fault), _) => vec![Stmt::Return(own.scopes.expr(Form::Refuse(fault)))],
                (_, Some(result)) => vec![Stmt::Return(own.expr(result))],
                _ => own.then_return_none(statements),
            }
        });
        self.scopes.close(statements)
    }

    fn then_return_none(&mut self, statements: &'a [ast::Stmt]) -> Vec<Stmt> {
        let mut all: Vec<_> = statements.iter().flat_map(|stmt| self.statement(stmt)).collect();
        all.push(Stmt::Return(self.scopes.constant(Constant::None)));
        all
    }

    /// The value of a function inside another, after its defaults have been evaluated.
    fn closure(&mut self, body: Body<'a>) -> Expr {
        let mut start = Vec::new();
        let function = self.function(body, None, &mut |own, default| match own.constant(default) {
            Some(constant) => Default::Constant(constant),
            None => {
                let value = own.expr(default);
                Default::Outer(own.temporary(value, &mut start))
            }
        });
        let value = self.scopes.expr(Form::Function(function.into()));
        self.after(start, value)
    }

    /// A generator of what `results` gives for each value that gets through the clauses.
    fn comprehension(
        &mut self,
        clauses: &'a [ast::Comprehension],
        results: &[&'a ast::Expr],
    ) -> Expr {
        let Some(first) = clauses.first().filter(|_| clauses.iter().all(|clause| !clause.is_async))
        else {
            return self.refuse("`async` is not read", None);
        };
        if !clauses.iter().all(|clause| has_only_names(&clause.target)) {
            let message = "only names are read as the targets of a comprehension";
            return self.refuse(message, Some("write a `for` statement"));
        }
        let source = self.source(&first.iter);
        let blank = self.blank_function("<comprehension>", self.scopes.span);
        self.scopes.open(Function { is_generator: true, ..blank }, Variables::default());
        let (variable, span) = (self.scopes.declare(None, false), self.scopes.span);
        let parameter = Parameter {
            name: String::new(),
            span,
            variable,
            passing: Passing::Position,
            default: None,
            annotation: Vec::new(),
        };
        self.scopes.top().function.parameters.push(parameter);
        clauses
            .iter()
            .flat_map(|clause| Bound::within(&clause.target).names)
            .for_each(|(name, _)| self.scopes.declare_target(name));
        let given = self.variable(variable);
        let body = vec![
            self.clause(given, clauses, results),
            Stmt::Return(self.scopes.constant(Constant::None)),
        ];
        let function = self.scopes.close(body);
        let callee = self.scopes.expr(Form::Function(function.into()));
        self.call(callee, [source])
    }

    fn clause(
        &mut self,
        source: Expr,
        clauses: &'a [ast::Comprehension],
        results: &[&'a ast::Expr],
    ) -> Stmt {
        let item = self.scopes.declare(None, false);
        let value = self.variable(item);
        let mut round = self.assign(&clauses[0].target, value);
        let tests: Vec<_> = clauses[0].ifs.iter().map(|test| self.test(test)).collect();
        let inner = match (clauses.get(1), results) {
            (Some(next), _) => {
                let source = self.source(&next.iter);
                self.clause(source, &clauses[1..], results)
            }
            (None, [only]) => Stmt::Yield(self.expr(only)),
            (None, pair) => {
                let parts: Vec<_> = pair.iter().map(|part| self.expr(part)).collect();
                Stmt::Yield(self.apply("_primitives.tuple", parts))
            }
        };
        round.push(
            tests.into_iter().rfold(inner, |inner, test| Stmt::If(test, [vec![inner], Vec::new()])),
        );
        Stmt::For(item, source, round)
    }
}

// Small pieces of the core language.
impl<'a> Desugarer<'a> {
    fn at<T>(&mut self, place: Span, build: impl FnOnce(&mut Self) -> T) -> T {
        meanwhile_ir::fuse::charge(5);
        let place = if let Origin::Argument(blamed) = self.origin { blamed } else { place };
        let outer = mem::replace(&mut self.scopes.span, place);
        let built = build(self);
        self.scopes.span = outer;
        built
    }

    /// Builds what a run may skip, or repeat.
    fn maybe<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.top().depth += 1;
        let built = build(self);
        self.scopes.top().depth -= 1;
        built
    }

    fn refuse(&mut self, message: &str, help: Option<&str>) -> Expr {
        let remark =
            Remark { help: help.map(String::from), ..Remark::error(self.scopes.span, message) };
        self.scopes.expr(Form::Refuse(remark))
    }

    fn refuse_statement(&mut self, message: &str, help: Option<&str>) -> Vec<Stmt> {
        vec![Stmt::Evaluate(self.refuse(message, help))]
    }

    fn variable(&mut self, variable: usize) -> Expr {
        self.scopes.expr(Form::Variable(Slot { levels: 0, variable }))
    }

    /// Adds the statement that puts a value in a new temporary.
    fn temporary(&mut self, value: Expr, statements: &mut Vec<Stmt>) -> usize {
        let variable = self.scopes.declare(None, false);
        statements.push(Stmt::Assign(Slot { levels: 0, variable }, value));
        variable
    }

    fn after(&mut self, statements: Vec<Stmt>, value: Expr) -> Expr {
        if statements.is_empty() {
            value
        } else {
            self.scopes.expr(Form::Sequence(statements, value.into()))
        }
    }

    fn choice(&mut self, test: Expr, yes: Expr, no: Expr) -> Expr {
        self.scopes.expr(Form::If([test, yes, no].into()))
    }

    fn truth(&mut self, holds: bool) -> Expr {
        self.scopes.constant(Constant::Truth(holds))
    }

    fn path(&mut self, path: &str) -> Expr {
        self.scopes.constant(Constant::Path(path.to_owned()))
    }

    fn call(&mut self, callee: Expr, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let all = [callee].into_iter().chain(arguments).map(|value| Argument {
            keyword: None,
            is_starred: false,
            value,
        });
        self.scopes.expr(Form::Call(all.collect()))
    }

    fn apply(&mut self, path: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let callee = self.path(path);
        self.call(callee, arguments)
    }

    fn operate(&mut self, name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        self.apply(&format!("_operators.{name}"), arguments)
    }

    fn source(&mut self, iterable: &'a ast::Expr) -> Expr {
        let iterable = self.expr(iterable);
        self.operate("iterate", [iterable])
    }
}

//! Turns Python's syntax into the core language: one arm for each kind of statement and expression.
//!
//! What is not read becomes a refusal in its place, which counts only if a run can get there.

use std::collections::HashMap;
use std::mem;

use meanwhile_hir::Remark;
use meanwhile_ir::Span;
use ruff_python_ast::{self as ast, BoolOp, CmpOp, Operator, UnaryOp};

use super::bindings::imports;
use super::scopes::Scopes;
use super::tree::{Argument, Constant, Default, Expr, Form, Function, Parameter, Passing, Slot, Stmt};
use super::variables::Variables;
use crate::python::syntax::literal::exact_value;
use crate::python::syntax::names::{Bound, dotted, imported};
use crate::python::syntax::parse::span;
use crate::{Note, limits};

/// Where a text comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// The user's file. The place is that of a `print` of Python 2, under which `/` may round down.
    File(Option<Span>),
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
    Remark { help: note.help.clone(), ..Remark::error(note.span.unwrap_or_default(), &note.message) }
}

fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "add",
        Operator::Sub => "sub",
        Operator::Mult => "mul",
        Operator::MatMult => "matmul",
        Operator::Div => "truediv",
        Operator::Mod => "mod",
        Operator::Pow => "pow",
        Operator::LShift => "lshift",
        Operator::RShift => "rshift",
        Operator::BitOr => "or_",
        Operator::BitXor => "xor",
        Operator::BitAnd => "and_",
        Operator::FloorDiv => "floordiv",
    }
}

fn comparison_name(operator: CmpOp) -> &'static str {
    match operator {
        CmpOp::Eq => "eq",
        CmpOp::NotEq => "ne",
        CmpOp::Lt => "lt",
        CmpOp::LtE => "le",
        CmpOp::Gt => "gt",
        CmpOp::GtE => "ge",
        CmpOp::Is => "is_",
        CmpOp::IsNot => "is_not",
        CmpOp::In => "in_",
        CmpOp::NotIn => "not_in",
    }
}

/// The names in an annotation such as `int | None`.
fn annotation(expr: &ast::Expr) -> Vec<String> {
    match expr {
        ast::Expr::BinOp(union) => [annotation(&union.left), annotation(&union.right)].concat(),
        ast::Expr::NoneLiteral(_) => vec!["None".to_owned()],
        other => dotted(other).and_then(|parts| parts.last().copied()).map(String::from).into_iter().collect(),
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
        Function { name: name.to_owned(), span, is_library: self.is_library(), ..Function::default() }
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

    /// A `def` or a `lambda`. If there is a `fault`, a call of it is refused for that.
    pub fn function(&mut self, body: Body<'a>, mut fault: Option<Remark>, default: Defaults<'_, 'a>) -> Function {
        let (name, signature, place, statements, result) = match body {
            Body::Def(def) => {
                let heading = Span { start: span(&def.name).start, end: span(&*def.parameters).end };
                fault = fault.or(def.is_async.then(|| Remark::error(heading, "`async` is not read")));
                (def.name.as_str(), Some(&*def.parameters), heading, &def.body[..], None)
            }
            Body::Lambda(lambda) => ("lambda", lambda.parameters.as_deref(), span(lambda), &[][..], Some(&*lambda.body)),
        };
        let mut given = Vec::new();
        for all in signature.into_iter() {
            let plain = [(&all.posonlyargs, Passing::Position), (&all.args, Passing::Either), (&all.kwonlyargs, Passing::Keyword)];
            for (parameter, passing) in plain.into_iter().flat_map(|(some, passing)| some.iter().map(move |one| (one, passing))) {
                given.push((&parameter.parameter, passing, parameter.default().map(|e| default(self, e))));
            }
            given.extend(all.vararg.as_deref().map(|rest| (rest, Passing::Rest, None)));
            given.extend(all.kwarg.as_deref().map(|rest| (rest, Passing::Keywords, None)));
            let keywords = all.kwarg.as_deref().filter(|_| !self.is_library());
            fault = fault.or(keywords.map(|rest| Remark::error(span(rest), "a parameter with `**` is not read").help("pass a dict")));
        }
        let names: Vec<_> = given.iter().map(|(parameter, ..)| &parameter.name).collect();
        let variables = Variables::of(&names, statements, result, place).or_else(|note| {
            fault = Some(remark(&note));
            Variables::of(&names, &[], None, place)
        });
        let variables = variables.unwrap_or_default();
        let captures = given.iter().any(|(.., default)| matches!(default, Some(Default::Outer(_))));
        let blank = self.blank_function(name, place);
        self.scopes.open(Function { is_users: !self.is_library(), is_generator: variables.is_generator, captures, ..blank }, variables);
        let statements = self.at(place, |own| {
            for (parameter, passing, default) in given {
                let name = parameter.name.to_string();
                let slot = own.scopes.promise(&name, span(&parameter.name).start);
                let variable = slot.map_or_else(|| own.scopes.declare(None, false), |slot| slot.variable);
                let annotation = parameter.annotation().map(annotation).unwrap_or_default();
                own.scopes.top().function.parameters.push(Parameter { name, span: span(parameter), variable, passing, default, annotation });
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
    fn comprehension(&mut self, clauses: &'a [ast::Comprehension], results: &[&'a ast::Expr]) -> Expr {
        let Some(first) = clauses.first().filter(|_| clauses.iter().all(|clause| !clause.is_async)) else {
            return self.refuse("`async` is not read", None);
        };
        let source = self.source(&first.iter);
        let blank = self.blank_function("<comprehension>", self.scopes.span);
        self.scopes.open(Function { is_generator: true, ..blank }, Variables::default());
        let (variable, span) = (self.scopes.declare(None, false), self.scopes.span);
        let parameter = Parameter { name: String::new(), span, variable, passing: Passing::Position, default: None, annotation: Vec::new() };
        self.scopes.top().function.parameters.push(parameter);
        clauses.iter().flat_map(|clause| Bound::within(&clause.target).names).for_each(|(name, _)| self.scopes.declare_target(name));
        let given = self.variable(variable);
        let body = vec![self.clause(given, clauses, results), Stmt::Return(self.scopes.constant(Constant::None))];
        let function = self.scopes.close(body);
        let callee = self.scopes.expr(Form::Function(function.into()));
        self.call(callee, [source])
    }

    fn clause(&mut self, source: Expr, clauses: &'a [ast::Comprehension], results: &[&'a ast::Expr]) -> Stmt {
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
        round.push(tests.into_iter().rfold(inner, |inner, test| Stmt::If(test, [vec![inner], Vec::new()])));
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
        let remark = Remark { help: help.map(String::from), ..Remark::error(self.scopes.span, message) };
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
        if statements.is_empty() { value } else { self.scopes.expr(Form::Sequence(statements, value.into())) }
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
        let all = [callee].into_iter().chain(arguments).map(|value| Argument { keyword: None, is_starred: false, value });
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

// Statements.
impl<'a> Desugarer<'a> {
    fn block(&mut self, statements: &'a [ast::Stmt]) -> Vec<Stmt> {
        self.maybe(|own| statements.iter().flat_map(|stmt| own.statement(stmt)).collect())
    }

    fn statement(&mut self, stmt: &'a ast::Stmt) -> Vec<Stmt> {
        let last = match stmt {
            ast::Stmt::If(choice) => span(&*choice.test),
            ast::Stmt::While(repeat) => span(&*repeat.test),
            ast::Stmt::For(repeat) => span(&*repeat.iter),
            _ => span(stmt),
        };
        self.at(Span { end: last.end, ..span(stmt) }, |own| own.core_statements(stmt))
    }

    fn core_statements(&mut self, stmt: &'a ast::Stmt) -> Vec<Stmt> {
        use ast::Stmt as S;
        match stmt {
            S::Pass(_) | S::Global(_) | S::Nonlocal(_) => Vec::new(),
            S::Expr(alone) => vec![match &*alone.value {
                ast::Expr::Yield(ast::ExprYield { value, .. }) => Stmt::Yield(self.optional(value.as_deref())),
                ast::Expr::StringLiteral(_) => return Vec::new(),
                other => Stmt::Evaluate(self.expr(other)),
            }],
            S::Assign(assign) => {
                let (mut all, value) = (Vec::new(), self.expr(&assign.value));
                if let [only] = &assign.targets[..] {
                    return self.assign(only, value);
                }
                let value = self.temporary(value, &mut all);
                for target in &assign.targets {
                    let value = self.variable(value);
                    all.extend(self.assign(target, value));
                }
                all
            }
            S::AnnAssign(assign) => assign.value.as_deref().map_or(Vec::new(), |value| {
                let value = self.expr(value);
                self.assign(&assign.target, value)
            }),
            S::AugAssign(update) => self.update(update),
            S::Delete(delete) => delete.targets.iter().map(|target| Stmt::Evaluate(match target {
                ast::Expr::Subscript(element) => self.subscript("del", element, None),
                _ => self.refuse("`del` is read only for an element or a slice", None),
            })).collect(),
            S::If(choice) => {
                let mut arms = vec![(Some(self.test(&choice.test)), self.block(&choice.body))];
                for clause in &choice.elif_else_clauses {
                    arms.push((clause.test.as_ref().map(|test| self.maybe(|own| own.test(test))), self.block(&clause.body)));
                }
                self.chain_of_arms(arms)
            }
            S::Match(choice) => {
                let (mut all, subject) = (Vec::new(), self.expr(&choice.subject));
                let subject = self.temporary(subject, &mut all);
                let arms = choice.cases.iter().map(|case| (Some(self.maybe(|own| own.case(subject, case))), self.block(&case.body)));
                let arms = arms.collect();
                all.extend(self.chain_of_arms(arms));
                all
            }
            S::While(repeat) => {
                let (broken, test, round) = self.round(|own| own.test(&repeat.test), &repeat.body);
                let done = self.scopes.label();
                let test = Stmt::If(test, [vec![round], vec![Stmt::Exit(done)]]);
                let rounds = Stmt::Loop(self.scopes.span, self.step().into_iter().chain([test]).collect());
                vec![Stmt::Block(broken, [Stmt::Block(done, vec![rounds])].into_iter().chain(self.block(&repeat.orelse)).collect())]
            }
            S::For(repeat) if !repeat.is_async => {
                let (mut all, source) = (Vec::new(), self.source(&repeat.iter));
                let (source, item) = (self.temporary(source, &mut all), self.scopes.declare(None, false));
                let (source, value) = (self.variable(source), self.variable(item));
                let (broken, mut body, round) = self.round(|own| own.assign(&repeat.target, value), &repeat.body);
                body.extend([round].into_iter().chain(self.step()));
                all.extend(self.step());
                all.push(Stmt::Block(broken, [Stmt::For(item, source, body)].into_iter().chain(self.block(&repeat.orelse)).collect()));
                all
            }
            S::Break(_) | S::Continue(_) => match self.scopes.top().loops.last() {
                Some(labels) => vec![Stmt::Exit(labels[usize::from(stmt.is_continue_stmt())])],
                None => self.refuse_statement("this is in no loop", None),
            },
            S::Return(exit) => vec![Stmt::Return(self.optional(exit.value.as_deref()))],
            // Whatever its operands do, an exception comes of it.
            S::Raise(_) => vec![Stmt::Evaluate(self.scopes.expr(Form::Raise(None)))],
            S::Assert(assert) => {
                let (test, fails) = (self.test(&assert.test), self.scopes.expr(Form::Raise(None)));
                vec![Stmt::If(test, [Vec::new(), vec![Stmt::Evaluate(fails)]])]
            }
            S::FunctionDef(def) if def.decorator_list.is_empty() => {
                // Nothing can call the function before its own name is bound.
                self.scopes.promise(&def.name, span(&def.name).start);
                let value = self.closure(Body::Def(def));
                self.scopes.bind(&def.name, span(&def.name).start, value)
            }
            S::Import(_) | S::ImportFrom(_) => imports(stmt).into_iter().flat_map(|(alias, path)| {
                let value = self.path(&path);
                self.scopes.bind(imported(alias), span(alias).start, value)
            }).collect(),
            S::FunctionDef(_) => self.refuse_statement("a decorator is not read", Some("remove it")),
            S::Try(_) => self.refuse_statement("`try` is not read", Some("test for the case with `if`")),
            S::With(_) => self.refuse_statement("`with` is not read", None),
            S::ClassDef(_) => self.refuse_statement("a class is not read", Some("use variables and tuples")),
            S::For(_) | S::TypeAlias(_) | S::IpyEscapeCommand(_) => self.refuse_statement("this statement is not read", None),
        }
    }

    fn step(&self) -> Option<Stmt> {
        (!self.is_library()).then_some(Stmt::Step(self.scopes.span))
    }

    /// The label for a loop's `break`, what starts each round, and its body.
    fn round<T>(&mut self, head: impl FnOnce(&mut Self) -> T, body: &'a [ast::Stmt]) -> (usize, T, Stmt) {
        let labels = [self.scopes.label(), self.scopes.label()];
        self.scopes.top().loops.push(labels);
        let (head, body) = (self.maybe(head), self.block(body));
        self.scopes.top().loops.pop();
        (labels[0], head, Stmt::Block(labels[1], body))
    }

    /// The first block whose test holds, or that has none.
    fn chain_of_arms(&mut self, arms: Vec<(Option<Expr>, Vec<Stmt>)>) -> Vec<Stmt> {
        if arms.len() > limits::HEIGHT {
            return self.refuse_statement(&format!("this has more arms than the limit of {}", limits::HEIGHT), None);
        }
        arms.into_iter().rfold(Vec::new(), |rest, (test, body)| match test {
            Some(test) => vec![Stmt::If(test, [body, rest])],
            None => body,
        })
    }

    fn case(&mut self, subject: usize, case: &'a ast::MatchCase) -> Expr {
        let matches = self.at(span(&case.pattern), |own| own.matches(subject, &case.pattern));
        let Some(guard) = &case.guard else { return matches };
        let (guard, fails) = (self.test(guard), self.truth(false));
        self.choice(matches, guard, fails)
    }

    fn matches(&mut self, subject: usize, pattern: &'a ast::Pattern) -> Expr {
        let (operator, other) = match pattern {
            ast::Pattern::MatchValue(value) => ("eq", self.expr(&value.value)),
            ast::Pattern::MatchSingleton(single) => ("is_", match single.value {
                ast::Singleton::None => self.scopes.constant(Constant::None),
                truth => self.truth(truth == ast::Singleton::True),
            }),
            ast::Pattern::MatchOr(any) if any.patterns.len() <= limits::NESTING => {
                let tests = any.patterns.iter().map(|one| self.matches(subject, one)).collect();
                return self.junction(BoolOp::Or, tests);
            }
            ast::Pattern::MatchAs(any) if any.pattern.is_none() && any.name.is_none() => return self.truth(true),
            _ => return self.refuse("only constants, `|` and `_` are read in a pattern", Some("use `if`")),
        };
        let subject = self.variable(subject);
        let holds = self.operate(operator, [subject, other]);
        self.operate("truth", [holds])
    }

    fn assign(&mut self, target: &'a ast::Expr, value: Expr) -> Vec<Stmt> {
        let mut all = Vec::new();
        match target {
            ast::Expr::Name(name) => return self.scopes.bind(&name.id, span(name).start, value),
            ast::Expr::Tuple(ast::ExprTuple { elts, .. }) | ast::Expr::List(ast::ExprList { elts, .. }) => {
                if elts.iter().any(ast::Expr::is_starred_expr) {
                    return self.refuse_statement("`*` in a target is not read", Some("take a slice"));
                }
                let count = self.scopes.constant(Constant::Integer((elts.len() as i64).into()));
                let parts = self.operate("unpack", [value, count]);
                let parts = self.temporary(parts, &mut all);
                for (at, target) in (0..).zip(elts) {
                    let operands = [self.variable(parts), self.scopes.constant(Constant::Integer(at.into()))];
                    let part = self.apply("_primitives.element", operands);
                    all.extend(self.assign(target, part));
                }
            }
            ast::Expr::Subscript(element) => {
                let value = self.temporary(value, &mut all);
                all.push(Stmt::Evaluate(self.at(span(target), |own| own.subscript("set", element, Some(value)))));
            }
            _ => return self.at(span(target), |own| own.refuse_statement("an attribute cannot be assigned", Some("use a variable"))),
        }
        all
    }

    /// `x += e` and its kin, which change a collection in place.
    fn update(&mut self, update: &'a ast::StmtAugAssign) -> Vec<Stmt> {
        let (mut all, name) = (Vec::new(), self.binary_name(update.op));
        let updated = |own: &mut Self, old: Expr| {
            let operand = own.expr(&update.value);
            own.operate(&format!("i{name}"), [old, operand])
        };
        match &*update.target {
            ast::Expr::Name(_) => {
                let old = self.expr(&update.target);
                let new = updated(self, old);
                return self.assign(&update.target, new);
            }
            ast::Expr::Subscript(element) if !element.slice.is_slice_expr() => {
                let place = [&element.value, &element.slice].map(|part| {
                    let value = self.expr(part);
                    self.temporary(value, &mut all)
                });
                let operands = place.map(|part| self.variable(part));
                let old = self.operate("getitem", operands);
                let old = self.temporary(old, &mut all);
                let [container, key, before, operand] = [place[0], place[1], old, old].map(|part| self.variable(part));
                let new = updated(self, operand);
                all.push(Stmt::Evaluate(self.operate("update_item", [container, key, before, new])));
            }
            _ => return self.refuse_statement("only a name or an element can be updated", None),
        }
        all
    }
}

// Expressions.
impl<'a> Desugarer<'a> {
    fn expr(&mut self, expr: &'a ast::Expr) -> Expr {
        self.at(span(expr), |own| match own.constant(expr) {
            Some(constant) => own.scopes.constant(constant),
            None => own.core_expr(expr),
        })
    }

    fn optional(&mut self, expr: Option<&'a ast::Expr>) -> Expr {
        match expr {
            Some(expr) => self.expr(expr),
            None => self.scopes.constant(Constant::None),
        }
    }

    /// The value of a literal, unless it is one that is not read.
    pub fn constant(&self, expr: &ast::Expr) -> Option<Constant> {
        let written = self.text.get(span(expr).start..span(expr).end)?;
        Some(match expr {
            ast::Expr::NoneLiteral(_) => Constant::None,
            ast::Expr::Name(name) if self.is_library() && name.id == "ABSENT" => Constant::Absent,
            ast::Expr::BooleanLiteral(truth) => Constant::Truth(truth.value),
            ast::Expr::NumberLiteral(literal) => match (&literal.value, exact_value(written)?) {
                (ast::Number::Int(_), value) => Constant::Integer(value),
                // Beyond these a float is infinite, or 0.
                (ast::Number::Float(float), value) if float.is_normal() || value.is_zero() => Constant::Float(value),
                _ => return None,
            },
            ast::Expr::UnaryOp(minus) if minus.op == UnaryOp::USub && minus.operand.is_number_literal_expr() => match self.constant(&minus.operand)? {
                Constant::Integer(value) => Constant::Integer(-value),
                Constant::Float(value) => Constant::Float(-value),
                _ => return None,
            },
            // The parser puts the replacement character for half of a surrogate pair.
            ast::Expr::StringLiteral(text) if text.value.to_str().matches('\u{fffd}').count() == written.matches('\u{fffd}').count() => {
                Constant::Text(text.value.to_str().to_owned())
            }
            _ => return None,
        })
    }

    fn core_expr(&mut self, expr: &'a ast::Expr) -> Expr {
        use ast::Expr as E;
        match expr {
            E::Name(name) => self.scopes.read(&name.id, span(name).start).unwrap_or_else(|| match self.origin {
                Origin::Library(paths) => self.path(&paths.get(name.id.as_str()).cloned().unwrap_or(format!("builtins.{}", name.id))),
                _ => self.scopes.expr(Form::Global(name.id.to_string())),
            }),
            E::Named(binding) if !self.scopes.is_in_comprehension() && self.scopes.top().function.is_users => {
                let (mut all, value) = (Vec::new(), self.expr(&binding.value));
                let value = self.temporary(value, &mut all);
                let [first, second] = [value; 2].map(|value| self.variable(value));
                all.extend(self.assign(&binding.target, first));
                self.after(all, second)
            }
            E::UnaryOp(unary) if unary.op != UnaryOp::Not => {
                let operand = self.expr(&unary.operand);
                self.operate(match unary.op { UnaryOp::UAdd => "pos", UnaryOp::USub => "neg", _ => "invert" }, [operand])
            }
            E::UnaryOp(_) => self.test(expr),
            E::BinOp(binary) => {
                let operands = [self.expr(&binary.left), self.expr(&binary.right)];
                self.operate(self.binary_name(binary.op), operands)
            }
            E::Compare(chain) if chain.ops.len() <= limits::NESTING && chain.ops.len() == chain.comparators.len() => {
                let first = self.expr(&chain.left);
                self.chain(first, &chain.ops, &chain.comparators)
            }
            E::BoolOp(logic) if logic.values.len() <= limits::HEIGHT => {
                let mut values = logic.values.iter().enumerate().map(|(at, e)| if at == 0 { self.expr(e) } else { self.maybe(|own| own.expr(e)) }).collect::<Vec<_>>();
                let last = values.pop().unwrap_or_else(|| self.truth(false));
                values.into_iter().rfold(last, |rest, first| self.first_deciding(logic.op, first, rest))
            }
            E::If(choice) => {
                let test = self.test(&choice.test);
                let (yes, no) = self.maybe(|own| (own.expr(&choice.body), own.expr(&choice.orelse)));
                self.choice(test, yes, no)
            }
            E::Tuple(tuple) if self.is_library() || !tuple.elts.iter().any(E::is_starred_expr) => {
                let callee = self.path("_primitives.tuple");
                self.call_with(callee, &tuple.elts, &[])
            }
            E::Tuple(ast::ExprTuple { elts, .. }) | E::Set(ast::ExprSet { elts, .. }) => {
                let list = self.list(elts);
                self.apply(if expr.is_tuple_expr() { "builtins.tuple" } else { "builtins.set" }, [list])
            }
            E::List(list) => self.list(&list.elts),
            E::Dict(dict) if dict.items.iter().all(|item| item.key.is_some()) => {
                let pair = |item: &'a ast::DictItem| {
                    let parts = [self.optional(item.key.as_ref()), self.expr(&item.value)];
                    self.apply("_primitives.tuple", parts)
                };
                let pairs: Vec<_> = dict.items.iter().map(pair).collect();
                let pairs = self.apply("_primitives.list", pairs);
                self.operate("dict_of_pairs", [pairs])
            }
            E::Generator(values) => self.comprehension(&values.generators, &[&values.elt]),
            E::ListComp(ast::ExprListComp { elt, generators, .. }) | E::SetComp(ast::ExprSetComp { elt, generators, .. }) => {
                let values = self.comprehension(generators, &[elt]);
                self.apply(if expr.is_list_comp_expr() { "builtins.list" } else { "builtins.set" }, [values])
            }
            E::DictComp(ast::ExprDictComp { key: Some(key), value, generators, .. }) => {
                let pairs = self.comprehension(generators, &[key, value]);
                self.apply("builtins.dict", [pairs])
            }
            E::Subscript(element) => self.subscript("get", element, None),
            E::Attribute(part) if self.is_library() || !part.attr.starts_with('_') => {
                let owner = self.expr(&part.value);
                match &owner.form {
                    Form::Constant(Constant::Path(module)) => self.path(&format!("{module}.{}", part.attr)),
                    _ => {
                        let name = self.scopes.constant(Constant::Text(part.attr.to_string()));
                        self.apply("_primitives.attribute", [owner, name])
                    }
                }
            }
            E::Call(call) => {
                let callee = self.expr(&call.func);
                self.call_with(callee, &call.arguments.args, &call.arguments.keywords)
            }
            E::Lambda(lambda) => self.closure(Body::Lambda(lambda)),
            E::FString(text) => {
                let mut parts = Vec::new();
                text.value.elements().for_each(|element| self.interpolated(element, &mut parts));
                self.operate("formatted", parts)
            }
            E::EllipsisLiteral(_) => self.path("builtins.Ellipsis"),
            E::Named(_) => self.refuse("`:=` is not read in a comprehension, or outside a function", None),
            E::NumberLiteral(_) => {
                let limit = limits::DIGITS;
                self.refuse(&format!("this number is complex, lies outside the floats, or has more digits than the limit of {limit}"), None)
            }
            E::StringLiteral(_) => self.refuse("a string with half of a surrogate pair is not read", None),
            E::BytesLiteral(_) => self.refuse("bytes are not read", Some("use a string")),
            E::Compare(_) | E::BoolOp(_) => self.refuse(&format!("this has more parts than the limit of {}", limits::NESTING), None),
            E::Await(_) | E::Yield(_) | E::YieldFrom(_) => self.refuse("`await` and `yield from` are not read, nor the value of a `yield`", None),
            _ => self.refuse("this expression is not read", None),
        }
    }

    fn binary_name(&self, operator: Operator) -> &'static str {
        if operator == Operator::Div && matches!(self.origin, Origin::File(Some(_))) { "old_div" } else { operator_name(operator) }
    }

    fn call_with(&mut self, callee: Expr, given: &'a [ast::Expr], named: &'a [ast::Keyword]) -> Expr {
        let mut all = vec![Argument { keyword: None, is_starred: false, value: callee }];
        for argument in given {
            let value = match argument {
                ast::Expr::Starred(parts) => self.at(span(argument), |own| {
                    let parts = own.expr(&parts.value);
                    own.apply("_primitives.fixed", [parts])
                }),
                _ => self.expr(argument),
            };
            all.push(Argument { keyword: None, is_starred: argument.is_starred_expr(), value });
        }
        for keyword in named {
            let value = if keyword.arg.is_some() { self.expr(&keyword.value) } else { self.refuse("`**` in a call is not read", None) };
            all.push(Argument { keyword: keyword.arg.as_ref().map(ToString::to_string), is_starred: false, value });
        }
        self.scopes.expr(Form::Call(all))
    }

    fn list(&mut self, items: &'a [ast::Expr]) -> Expr {
        let mut parts = items.chunk_by(|a, b| !a.is_starred_expr() && !b.is_starred_expr()).map(|part| match part {
            [ast::Expr::Starred(all)] => {
                let all = self.expr(&all.value);
                self.apply("builtins.list", [all])
            }
            plain => {
                let values: Vec<_> = plain.iter().map(|item| self.expr(item)).collect();
                self.apply("_primitives.list", values)
            }
        }).collect::<Vec<_>>().into_iter();
        if parts.len() > limits::NESTING {
            return self.refuse(&format!("this has more parts than the limit of {}", limits::NESTING), None);
        }
        let first = parts.next().unwrap_or_else(|| self.apply("_primitives.list", []));
        parts.fold(first, |so_far, part| self.operate("add", [so_far, part]))
    }

    /// A call of `getitem`, `setslice` or their kin.
    fn subscript(&mut self, verb: &str, element: &'a ast::ExprSubscript, value: Option<usize>) -> Expr {
        let mut operands = vec![self.expr(&element.value)];
        match element.slice.as_slice_expr() {
            Some(slice) => operands.extend([&slice.lower, &slice.upper, &slice.step].map(|bound| self.optional(bound.as_deref()))),
            None => operands.push(self.expr(&element.slice)),
        }
        operands.extend(value.map(|value| self.variable(value)));
        self.operate(&format!("{verb}{}", if element.slice.is_slice_expr() { "slice" } else { "item" }), operands)
    }

    fn interpolated(&mut self, element: &'a ast::InterpolatedStringElement, parts: &mut Vec<Expr>) {
        if let Some(part) = element.as_interpolation() {
            parts.push(self.expr(&part.expression));
            part.format_spec.iter().flat_map(|format| &format.elements).for_each(|inner| self.interpolated(inner, parts));
        }
    }

    /// An expression as a truth value.
    fn test(&mut self, expr: &'a ast::Expr) -> Expr {
        self.at(span(expr), |own| match expr {
            ast::Expr::UnaryOp(not) if not.op == UnaryOp::Not => {
                let inner = own.test(&not.operand);
                own.apply("_primitives.opposite", [inner])
            }
            ast::Expr::BoolOp(logic) if logic.values.len() <= limits::HEIGHT => {
                let test = |(at, e)| if at == 0 { own.test(e) } else { own.maybe(|own| own.test(e)) };
                let tests = logic.values.iter().enumerate().map(test).collect();
                own.junction(logic.op, tests)
            }
            _ => {
                let value = own.expr(expr);
                own.operate("truth", [value])
            }
        })
    }

    fn junction(&mut self, operator: BoolOp, mut tests: Vec<Expr>) -> Expr {
        let last = tests.pop().unwrap_or_else(|| self.truth(false));
        tests.into_iter().rfold(last, |rest, first| {
            let decided = self.truth(operator == BoolOp::Or);
            if operator == BoolOp::Or { self.choice(first, decided, rest) } else { self.choice(first, rest, decided) }
        })
    }

    /// The value of `first and rest` or `first or rest`, which is one of the two.
    fn first_deciding(&mut self, operator: BoolOp, first: Expr, rest: Expr) -> Expr {
        let mut start = Vec::new();
        let first = self.temporary(first, &mut start);
        let (tested, kept) = (self.variable(first), self.variable(first));
        let test = self.operate("truth", [tested]);
        let value = if operator == BoolOp::Or { self.choice(test, kept, rest) } else { self.choice(test, rest, kept) };
        self.after(start, value)
    }

    /// `a < b <= c`, in which each operand is evaluated once.
    fn chain(&mut self, left: Expr, links: &[CmpOp], rest: &'a [ast::Expr]) -> Expr {
        let ([link, later @ ..], [right, others @ ..]) = (links, rest) else { return self.refuse("this comparison is not read", None) };
        let right = self.expr(right);
        if later.is_empty() {
            return self.operate(comparison_name(*link), [left, right]);
        }
        let mut start = Vec::new();
        let (left, right) = (self.temporary(left, &mut start), self.temporary(right, &mut start));
        let [a, b, next] = [left, right, right].map(|operand| self.variable(operand));
        let (first, rest) = (self.operate(comparison_name(*link), [a, b]), self.maybe(|own| own.chain(next, later, others)));
        let value = self.first_deciding(BoolOp::And, first, rest);
        self.after(start, value)
    }
}

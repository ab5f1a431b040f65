//! Statements in the core language: one arm for each kind.

use meanwhile_ir::Span;
use ruff_python_ast::{self as ast, BoolOp};

use crate::limits;
use crate::python::resolve::annotations::is_plain_type;
use crate::python::resolve::bindings::{imports, may_fail};
use crate::python::resolve::tree::{Constant, Expr, Form, Stmt};
use crate::python::syntax::names::{Mentions, annotations, has_active_annotation, imported};
use crate::python::syntax::parse::span;

use super::{Body, Desugarer, Origin};

impl<'a> Desugarer<'a> {
    fn block(&mut self, statements: &'a [ast::Stmt]) -> Vec<Stmt> {
        self.maybe(|own| statements.iter().flat_map(|stmt| own.statement(stmt)).collect())
    }

    pub(super) fn statement(&mut self, stmt: &'a ast::Stmt) -> Vec<Stmt> {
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
                ast::Expr::Yield(ast::ExprYield { value, .. }) => {
                    Stmt::Yield(self.optional(value.as_deref()))
                }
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
            _ if has_active_annotation(stmt) => self.refuse_statement(
                "an annotation is not read if it may call, assign or yield",
                Some("remove it"),
            ),
            _ if let Some(odd) = self.odd_annotation(stmt) => self.at(span(odd), |own| {
                let message = "an annotation is not read unless it is plainly a type";
                own.refuse_statement(message, Some("remove it, or put it in quotes"))
            }),
            S::AnnAssign(assign) => assign.value.as_deref().map_or(Vec::new(), |value| {
                let value = self.expr(value);
                self.assign(&assign.target, value)
            }),
            S::AugAssign(update) => self.update(update),
            S::Delete(delete) => delete
                .targets
                .iter()
                .map(|target| {
                    Stmt::Evaluate(match target {
                        ast::Expr::Subscript(element) => self.subscript("del", element, None),
                        _ => self.refuse("`del` is read only for an element or a slice", None),
                    })
                })
                .collect(),
            S::If(choice) => {
                let mut arms = vec![(Some(self.test(&choice.test)), self.block(&choice.body))];
                for clause in &choice.elif_else_clauses {
                    arms.push((
                        clause.test.as_ref().map(|test| self.maybe(|own| own.test(test))),
                        self.block(&clause.body),
                    ));
                }
                self.chain_of_arms(arms)
            }
            S::Match(choice) => {
                let (mut all, subject) = (Vec::new(), self.expr(&choice.subject));
                let subject = self.temporary(subject, &mut all);
                let arms = choice.cases.iter().map(|case| {
                    (Some(self.maybe(|own| own.case(subject, case))), self.block(&case.body))
                });
                let arms = arms.collect();
                all.extend(self.chain_of_arms(arms));
                all
            }
            S::While(repeat) => {
                let (broken, test, round) = self.round(|own| own.test(&repeat.test), &repeat.body);
                let done = self.scopes.label();
                let test = Stmt::If(test, [vec![round], vec![Stmt::Exit(done)]]);
                let rounds =
                    Stmt::Loop(self.scopes.span, self.step().into_iter().chain([test]).collect());
                vec![Stmt::Block(
                    broken,
                    [Stmt::Block(done, vec![rounds])]
                        .into_iter()
                        .chain(self.block(&repeat.orelse))
                        .collect(),
                )]
            }
            S::For(repeat) if !repeat.is_async => {
                let (mut all, source) = (Vec::new(), self.source(&repeat.iter));
                let (source, item) =
                    (self.temporary(source, &mut all), self.scopes.declare(None, false));
                let (source, value) = (self.variable(source), self.variable(item));
                let (broken, mut body, round) =
                    self.round(|own| own.assign(&repeat.target, value), &repeat.body);
                body.extend([round].into_iter().chain(self.step()));
                all.extend(self.step());
                all.push(Stmt::Block(
                    broken,
                    [Stmt::For(item, source, body)]
                        .into_iter()
                        .chain(self.block(&repeat.orelse))
                        .collect(),
                ));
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
            S::Import(_) | S::ImportFrom(_) if may_fail(stmt) => {
                self.refuse_statement("this may import what its module does not have", None)
            }
            S::Import(_) | S::ImportFrom(_) => imports(stmt)
                .into_iter()
                .flat_map(|(alias, path)| {
                    let value = self.path(&path);
                    self.scopes.bind(imported(alias), span(alias).start, value)
                })
                .collect(),
            S::FunctionDef(_) => {
                self.refuse_statement("a decorator is not read", Some("remove it"))
            }
            S::Try(_) => {
                self.refuse_statement("`try` is not read", Some("test for the case with `if`"))
            }
            S::With(_) => self.refuse_statement("`with` is not read", None),
            S::ClassDef(_) => {
                self.refuse_statement("a class is not read", Some("use variables and tuples"))
            }
            S::For(_) | S::TypeAlias(_) | S::IpyEscapeCommand(_) => {
                self.refuse_statement("this statement is not read", None)
            }
        }
    }

    /// An annotation that Python may evaluate in this statement, and that is not plainly a type.
    fn odd_annotation(&self, stmt: &'a ast::Stmt) -> Option<&'a ast::Expr> {
        let Origin::File(bindings) = self.origin else { return None };
        let is_odd = |annotation: &&ast::Expr| {
            let names = Mentions::within(annotation).names;
            !is_plain_type(bindings, annotation)
                || names.iter().any(|name| self.scopes.has_variable(name))
        };
        match stmt {
            ast::Stmt::FunctionDef(def) => annotations(def).find(is_odd),
            // That of a function's variable is never evaluated.
            ast::Stmt::AnnAssign(assign) if !self.scopes.is_in_function() => {
                Some(&*assign.annotation).filter(is_odd)
            }
            _ => None,
        }
    }

    fn step(&self) -> Option<Stmt> {
        (!self.is_library()).then_some(Stmt::Step(self.scopes.span))
    }

    /// The label for a loop's `break`, what starts each round, and its body.
    fn round<T>(
        &mut self,
        head: impl FnOnce(&mut Self) -> T,
        body: &'a [ast::Stmt],
    ) -> (usize, T, Stmt) {
        let labels = [self.scopes.label(), self.scopes.label()];
        self.scopes.top().loops.push(labels);
        let (head, body) = (self.maybe(head), self.block(body));
        self.scopes.top().loops.pop();
        (labels[0], head, Stmt::Block(labels[1], body))
    }

    /// The first block whose test holds, or that has none.
    fn chain_of_arms(&mut self, arms: Vec<(Option<Expr>, Vec<Stmt>)>) -> Vec<Stmt> {
        if arms.len() > limits::HEIGHT {
            return self.refuse_statement(
                &format!("this has more arms than the limit of {}", limits::HEIGHT),
                None,
            );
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
            ast::Pattern::MatchSingleton(single) => (
                "is_",
                match single.value {
                    ast::Singleton::None => self.scopes.constant(Constant::None),
                    truth => self.truth(truth == ast::Singleton::True),
                },
            ),
            ast::Pattern::MatchOr(any) if any.patterns.len() <= limits::NESTING => {
                let tests = any.patterns.iter().map(|one| self.matches(subject, one)).collect();
                return self.junction(BoolOp::Or, tests);
            }
            ast::Pattern::MatchAs(any) if any.pattern.is_none() && any.name.is_none() => {
                return self.truth(true);
            }
            _ => {
                return self
                    .refuse("only constants, `|` and `_` are read in a pattern", Some("use `if`"));
            }
        };
        let subject = self.variable(subject);
        let holds = self.operate(operator, [subject, other]);
        self.operate("truth", [holds])
    }

    pub(super) fn assign(&mut self, target: &'a ast::Expr, value: Expr) -> Vec<Stmt> {
        let mut all = Vec::new();
        match target {
            ast::Expr::Name(name) => return self.scopes.bind(&name.id, span(name).start, value),
            ast::Expr::Tuple(ast::ExprTuple { elts, .. })
            | ast::Expr::List(ast::ExprList { elts, .. }) => {
                if elts.iter().any(ast::Expr::is_starred_expr) {
                    return self
                        .refuse_statement("`*` in a target is not read", Some("take a slice"));
                }
                let count = self.scopes.constant(Constant::Integer((elts.len() as i64).into()));
                let parts = self.operate("unpack", [value, count]);
                let parts = self.temporary(parts, &mut all);
                for (at, target) in (0..).zip(elts) {
                    let operands =
                        [self.variable(parts), self.scopes.constant(Constant::Integer(at.into()))];
                    let part = self.apply("_primitives.element", operands);
                    all.extend(self.assign(target, part));
                }
            }
            ast::Expr::Subscript(element) => {
                let value = self.temporary(value, &mut all);
                all.push(Stmt::Evaluate(
                    self.at(span(target), |own| own.subscript("set", element, Some(value))),
                ));
            }
            _ => {
                return self.at(span(target), |own| {
                    own.refuse_statement("an attribute cannot be assigned", Some("use a variable"))
                });
            }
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
                let [container, key, before, operand] =
                    [place[0], place[1], old, old].map(|part| self.variable(part));
                let new = updated(self, operand);
                all.push(Stmt::Evaluate(
                    self.operate("update_item", [container, key, before, new]),
                ));
            }
            _ => return self.refuse_statement("only a name or an element can be updated", None),
        }
        all
    }
}

//! The instructions for each kind of statement.

use ruff_python_ast::{self as ast, Expr, Stmt};

use super::Compiler;
use super::expressions::comparison;
use crate::python::script::code::habits::{appending, grown_arrays, may_exit, only_counts, shown};
use crate::python::script::code::inputs::{Input, assignments};
use crate::python::script::code::instructions::{
    Comparison, Extent, Instruction as I, Literal, Operator, Variable,
};
use crate::python::script::sources::star_names;
use crate::python::syntax::names::{Mentions, dotted, has_active_annotation, imported};
use crate::python::syntax::parse::span;

/// What a `break`, a `continue` or a `return` has to go through.
#[derive(Clone, Copy)]
enum Around<'s> {
    /// The labels of `continue` and `break`, and the slot of the loop's head.
    Loop([usize; 2], usize),
    /// What has to be run, with the handler that is in force outside it.
    Guard(Cleanup<'s>, Option<(usize, usize)>),
}

#[derive(Clone, Copy)]
enum Cleanup<'s> {
    Finally(&'s [Stmt]),
    /// The `__exit__` of the manager in this slot.
    Exit(usize),
}

impl Compiler<'_> {
    /// The body of a function, a class or a module.
    pub fn block(&mut self, statements: &[Stmt]) {
        self.statements(statements, &[]);
    }

    fn statements(&mut self, statements: &[Stmt], around: &[Around]) {
        for stmt in statements {
            let start = self.units.here();
            self.at(span(stmt), |own| own.statement(stmt, around));
            if self.script.is_some() {
                let extent = extent(stmt, start..self.units.here());
                self.units.top().code.statements.push(extent);
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt, around: &[Around]) {
        if self.script.is_some() && has_active_annotation(stmt) {
            self.units.emit(I::Abandon(
                "whether an annotation with a call is evaluated depends on Python's version",
            ));
        }
        match stmt {
            Stmt::Pass(_) | Stmt::Global(_) | Stmt::Nonlocal(_) | Stmt::TypeAlias(_) => {}
            Stmt::Expr(alone) if alone.value.is_string_literal_expr() => {}
            Stmt::Expr(alone) => {
                self.expr(&alone.value);
                if self.script.is_some_and(|script| script.shown.contains(&span(stmt).start)) {
                    self.units.operate("show", 1);
                    self.note_shown(&shown([&*alone.value]));
                }
                self.units.emit(I::Pop);
            }
            _ if let Some((array, added)) =
                appending(stmt).filter(|own| self.growing.iter().any(|name| name == own.0)) =>
            {
                self.call_method(array, "add", Some(added));
                self.units.emit(I::Pop);
            }
            Stmt::Assign(assign) => self.assignment(stmt, &assign.targets, &assign.value),
            Stmt::AnnAssign(assign) => {
                if let Some(value) = &assign.value {
                    self.assignment(stmt, std::slice::from_ref(&assign.target), value);
                }
            }
            Stmt::AugAssign(update) => self.update(update),
            Stmt::Delete(delete) => delete.targets.iter().for_each(|target| self.delete(target)),
            Stmt::If(choice) => {
                let later =
                    choice.elif_else_clauses.iter().map(|own| (own.test.as_ref(), &own.body));
                let end = self.units.label();
                for (test, body) in [(Some(&*choice.test), &choice.body)].into_iter().chain(later) {
                    let next = self.units.label();
                    test.inspect(|test| self.jump_if(test, false, next));
                    self.statements(body, around);
                    self.units.emit(I::Jump(end));
                    self.units.place(next);
                }
                self.units.place(end);
            }
            Stmt::Match(choice) => {
                self.expr(&choice.subject);
                let (subject, end) = (self.units.keep(), self.units.label());
                for case in &choice.cases {
                    let next = self.units.label();
                    self.pattern(&case.pattern, subject, next);
                    case.guard.as_ref().inspect(|guard| self.jump_if(guard, false, next));
                    self.statements(&case.body, around);
                    self.units.emit(I::Jump(end));
                    self.units.place(next);
                }
                self.units.place(end);
            }
            Stmt::While(repeat) => {
                let [head, exit, end] = [(); 3].map(|()| self.units.label());
                self.units.emit(I::Enter);
                self.units.literal(Literal::Truth(true));
                let slot = self.units.keep();
                self.units.place(head);
                match counted(&repeat.test).filter(|_| self.script.is_some()) {
                    Some((left, comparison, right)) => {
                        [left, right].into_iter().for_each(|side| self.expr(side));
                        self.units.emit(I::Test { comparison, slot, exit });
                        self.units.emit(I::JumpIf(false, exit));
                    }
                    None => self.jump_if(&repeat.test, false, exit),
                }
                self.rounds([&repeat.body, &repeat.orelse], [head, exit, end], slot, around);
            }
            Stmt::For(repeat) if !repeat.is_async => self.for_loop(repeat, around),
            Stmt::Break(_) | Stmt::Continue(_) => {
                let innermost = around.iter().rposition(|own| matches!(own, Around::Loop(..)));
                let Some((at, Around::Loop([head, end], slot))) =
                    innermost.map(|at| (at, around[at]))
                else {
                    return self.units.refuse("this is in no loop");
                };
                self.leave(around, at, |own| match stmt.is_break_stmt() {
                    true => [I::Leave(slot), I::Jump(end)]
                        .into_iter()
                        .for_each(|one| own.units.emit(one)),
                    false => own.units.emit(I::Jump(head)),
                });
            }
            Stmt::Return(exit) => {
                self.optional(exit.value.as_deref());
                if around.iter().all(|own| matches!(own, Around::Loop(..))) {
                    return self.units.emit(I::Return);
                }
                let result = self.units.keep();
                self.leave(around, 0, |own| {
                    own.units.fetch(result);
                    own.units.emit(I::Return);
                });
            }
            Stmt::Raise(raise) => {
                match (&raise.exc, self.handling.last()) {
                    (Some(exception), _) => {
                        self.expr(exception);
                        self.units.operate("exception", 1);
                    }
                    (None, Some(slot)) => self.units.fetch(*slot),
                    (None, None) => self.units.refuse("a bare `raise` is read only in an `except`"),
                }
                self.units.emit(I::Raise);
            }
            Stmt::Assert(assert) => {
                let end = self.units.label();
                self.jump_if(&assert.test, true, end);
                self.units.call_library("builtins", "AssertionError", 0);
                self.units.emit(I::Raise);
                self.units.place(end);
            }
            Stmt::Try(attempt) if attempt.is_star => self.units.refuse("`except*` is not read"),
            Stmt::Try(attempt) if attempt.finalbody.is_empty() => self.attempt(attempt, around),
            Stmt::Try(attempt) => {
                self.guarded(Cleanup::Finally(&attempt.finalbody), around, &|own, around| {
                    own.attempt(attempt, around);
                });
            }
            Stmt::With(with) if !with.is_async => self.with(&with.items, &with.body, around),
            Stmt::FunctionDef(def) if !def.is_async => {
                self.decorated(&def.decorator_list, &def.name, |own| {
                    own.function(&def.name, Some(&def.parameters), Ok(&def.body));
                });
            }
            Stmt::ClassDef(class) => {
                self.decorated(&class.decorator_list, &class.name, |own| own.class(class))
            }
            Stmt::Import(import) => {
                for alias in &import.names {
                    let module = if alias.asname.is_some() { &alias.name } else { imported(alias) };
                    self.units.literal(Literal::Module(module.into()));
                    self.store(imported(alias));
                }
            }
            Stmt::ImportFrom(from) => self.import_from(from),
            Stmt::For(_) | Stmt::With(_) | Stmt::FunctionDef(_) => {
                self.units.refuse("`async` is not read")
            }
            Stmt::IpyEscapeCommand(_) => self.units.refuse("this magic is not read"),
        }
    }

    fn for_loop(&mut self, repeat: &ast::StmtFor, around: &[Around]) {
        let [head, exit, end] = [(); 3].map(|()| self.units.label());
        self.units.emit(I::Enter);
        // A handler might look at such an array before the loop has put it together.
        let script = self.script.filter(|_| self.units.top().handler.is_none());
        let mut grown = script.map(|own| grown_arrays(repeat, &own.statements)).unwrap_or_default();
        grown.retain(|array| !self.growing.iter().any(|name| name == array));
        for array in &grown {
            self.load(array);
            self.units.call_library("_numpy_growth", "Growing", 1);
            self.store(array);
            self.growing.push((*array).to_owned());
        }
        self.iterated(&repeat.iter);
        let slot = self.head(head, exit);
        self.assign(&repeat.target);
        self.rounds([&repeat.body, &repeat.orelse], [head, exit, end], slot, around);
        for array in grown {
            self.growing.pop();
            self.call_method(array, "whole", None);
            self.store(array);
        }
    }

    fn call_method(&mut self, owner: &str, method: &str, argument: Option<&Expr>) {
        self.load(owner);
        self.units.emit(I::Attribute(method.into()));
        argument.inspect(|own| self.expr(own));
        self.units.call(argument.iter().len());
    }

    /// Starts a loop over the operand, and gives the slot of its iterator.
    pub(super) fn head(&mut self, head: usize, exit: usize) -> usize {
        self.units.emit(I::Iterate);
        let slot = self.units.keep();
        self.units.place(head);
        self.units.emit(I::Next { slot, exit });
        slot
    }

    fn rounds(
        &mut self,
        [body, otherwise]: [&[Stmt]; 2],
        [head, exit, end]: [usize; 3],
        slot: usize,
        around: &[Around],
    ) {
        self.statements(body, &[around, &[Around::Loop([head, end], slot)]].concat());
        self.units.emit(I::Jump(head));
        self.units.place(exit);
        self.statements(otherwise, around);
        self.units.place(end);
    }

    /// Runs the cleanups down to this one of those around, and then what `jump` writes.
    fn leave(&mut self, around: &[Around], down_to: usize, jump: impl FnOnce(&mut Self)) {
        let handler = self.units.top().handler;
        for at in (down_to..around.len()).rev() {
            if let Around::Guard(cleanup, outer) = around[at] {
                self.units.top().handler = outer;
                self.clean_up(cleanup, None, &around[..at]);
            }
        }
        jump(self);
        self.units.top().handler = handler;
    }

    /// With an exception in a slot, it gives whether that is swallowed.
    fn clean_up(&mut self, cleanup: Cleanup, exception: Option<usize>, around: &[Around]) {
        match cleanup {
            Cleanup::Finally(body) => {
                self.statements(body, around);
                self.units.literal(Literal::Truth(false));
            }
            Cleanup::Exit(manager) => {
                self.units.fetch(manager);
                self.units.emit(I::Attribute("__exit__".into()));
                match exception {
                    Some(slot) => {
                        self.units.fetch(slot);
                        self.units.call_library("builtins", "type", 1);
                        self.units.fetch(slot);
                    }
                    None => (0..2).for_each(|_| self.units.literal(Literal::None)),
                }
                self.units.literal(Literal::None);
                self.units.call(3);
            }
        }
        if exception.is_none() {
            self.units.emit(I::Pop);
        }
    }

    /// Runs `body`, and the cleanup however that ends.
    fn guarded(
        &mut self,
        cleanup: Cleanup,
        around: &[Around],
        body: &dyn Fn(&mut Self, &[Around]),
    ) {
        let (handler, end, slot) = (self.units.label(), self.units.label(), self.units.slot(""));
        let outer = self.units.top().handler.replace((handler, slot));
        body(self, &[around, &[Around::Guard(cleanup, outer)]].concat());
        self.units.top().handler = outer;
        self.clean_up(cleanup, None, around);
        self.units.emit(I::Jump(end));
        self.units.place(handler);
        self.clean_up(cleanup, Some(slot), around);
        self.units.emit(I::JumpIf(true, end));
        self.units.fetch(slot);
        self.units.emit(I::Raise);
        self.units.place(end);
    }

    fn with(&mut self, items: &[ast::WithItem], body: &[Stmt], around: &[Around]) {
        let Some((first, rest)) = items.split_first() else { return self.statements(body, around) };
        if rest.len() > crate::limits::NESTING {
            return self.units.refuse("this `with` has too many parts");
        }
        self.expr(&first.context_expr);
        let manager = self.units.keep();
        self.units.fetch(manager);
        self.units.emit(I::Attribute("__enter__".into()));
        self.units.call(0);
        match &first.optional_vars {
            Some(target) => self.assign(target),
            None => self.units.emit(I::Pop),
        }
        self.guarded(Cleanup::Exit(manager), around, &|own, around| own.with(rest, body, around));
    }

    /// A `try` without its `finally`.
    fn attempt(&mut self, attempt: &ast::StmtTry, around: &[Around]) {
        let (handler, end, slot) = (self.units.label(), self.units.label(), self.units.slot(""));
        let outer = self.units.top().handler.replace((handler, slot));
        self.statements(&attempt.body, around);
        self.units.top().handler = outer;
        self.statements(&attempt.orelse, around);
        self.units.emit(I::Jump(end));
        self.units.place(handler);
        self.handling.push(slot);
        for ast::ExceptHandler::ExceptHandler(clause) in &attempt.handlers {
            let next = self.units.label();
            if let Some(classes) = &clause.type_ {
                self.units.fetch(slot);
                self.expr(classes);
                self.units.operate("matches", 2);
                self.units.emit(I::JumpIf(false, next));
            }
            if let Some(name) = &clause.name {
                self.units.fetch(slot);
                self.store(name);
            }
            self.statements(&clause.body, around);
            self.units.emit(I::Jump(end));
            self.units.place(next);
        }
        self.handling.pop();
        self.units.fetch(slot);
        self.units.emit(I::Raise);
        self.units.place(end);
    }

    fn decorated(
        &mut self,
        decorators: &[ast::Decorator],
        name: &str,
        define: impl FnOnce(&mut Self),
    ) {
        decorators.iter().for_each(|decorator| self.expr(&decorator.expression));
        define(self);
        decorators.iter().for_each(|_| self.units.call(1));
        self.store(name);
    }

    fn import_from(&mut self, from: &ast::StmtImportFrom) {
        let module = ".".repeat(from.level as usize) + from.module.as_deref().unwrap_or_default();
        // What the library imports from these serves only its annotations.
        if module == "__future__"
            || (self.script.is_none() && ["typing", "collections.abc"].contains(&&*module))
        {
            return;
        }
        let mut names = Vec::new();
        for alias in &from.names {
            match alias.name.as_str() {
                "*" => {
                    let brought = star_names(&module).unwrap_or_default();
                    let is_used = |name: &String| {
                        self.script.is_none() || self.mentioned.contains(name.as_str())
                    };
                    names.extend(
                        brought.into_iter().filter(is_used).map(|name| (name.clone(), name)),
                    );
                }
                name => names.push((name.to_owned(), imported(alias).to_owned())),
            }
        }
        for (name, bound) in names {
            self.units.literal(Literal::Module(module.as_str().into()));
            self.units.emit(I::Attribute(name.into()));
            self.store(&bound);
        }
    }

    fn assignment(&mut self, stmt: &Stmt, targets: &[Expr], value: &Expr) {
        let input = |(target, _): (&'_ Expr, _)| {
            let name = target.as_name_expr()?;
            Some((name.id.to_string(), self.inputs.at_targets.get(&span(name).start)?.clone()))
        };
        let all = assignments(stmt);
        let inputs = Vec::from_iter(all.iter().copied().filter_map(input));
        if inputs.len() < all.len() || all.is_empty() {
            match (targets, value) {
                ([target], Expr::BinOp(sum))
                    if dotted(target).is_some_and(|own| dotted(&sum.left) == Some(own)) =>
                {
                    [&sum.left, &sum.right].into_iter().for_each(|side| self.expr(side));
                    self.count(sum.op, false);
                }
                _ => self.expr(value),
            }
            for (at, target) in targets.iter().enumerate() {
                if at + 1 < targets.len() {
                    self.units.emit(I::Copy(0));
                }
                self.assign(target);
            }
        }
        for (name, input) in inputs {
            match input {
                Input::Given(text) => self.given(&text),
                Input::Missing => {
                    let why = format!(
                        "`{name}` is read from the user; give it a value, as in `--at {name}=10`"
                    );
                    self.units.literal(Literal::Unknown(why.into()));
                }
            }
            self.store(&name);
        }
    }

    /// An operator whose result goes back to where its first operand came from.
    fn count(&mut self, operator: ast::Operator, is_in_place: bool) {
        let instruction = match self.operator(operator) {
            own @ (Operator::Add | Operator::Subtract) if self.has_counters => {
                I::Count(own, is_in_place)
            }
            other => I::Binary(other, is_in_place),
        };
        self.units.emit(instruction);
    }

    /// Gives the operand to a target.
    pub(super) fn assign(&mut self, target: &Expr) {
        match target {
            Expr::Name(name) => return self.store(&name.id),
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                if let Some(before) = elts.iter().position(Expr::is_starred_expr) {
                    for count in [before, elts.len() - before - 1] {
                        self.units.literal(Literal::Integer((count as i64).into()));
                    }
                    self.units.operate("unpack", 3);
                }
                self.units.emit(I::Unpack(elts.len()));
                return elts.iter().for_each(|part| self.assign(part));
            }
            Expr::Starred(rest) => return self.assign(&rest.value),
            Expr::Attribute(field) => {
                self.expr(&field.value);
                self.units.emit(I::SetAttribute(field.attr.as_str().into()));
            }
            Expr::Subscript(element) => {
                [&element.value, &element.slice].into_iter().for_each(|part| self.expr(part));
                self.units.emit(I::SetItem);
            }
            _ => self.units.refuse("this cannot be assigned"),
        }
        self.units.emit(I::Pop);
    }

    /// `x += e` and its kin.
    fn update(&mut self, update: &ast::StmtAugAssign) {
        let (parts, get, set) = match &*update.target {
            Expr::Attribute(field) => {
                let name = || field.attr.as_str().into();
                (vec![&field.value], I::Attribute(name()), I::SetAttribute(name()))
            }
            Expr::Subscript(element) => (vec![&element.value, &element.slice], I::Item, I::SetItem),
            name => {
                [name, &update.value].into_iter().for_each(|side| self.expr(side));
                self.count(update.op, true);
                return self.assign(name);
            }
        };
        parts.iter().for_each(|part| self.expr(part));
        parts.iter().for_each(|_| self.units.emit(I::Copy(parts.len() - 1)));
        self.units.emit(get);
        self.expr(&update.value);
        match set {
            // One line may add to many elements, so they are no counters.
            I::SetItem => self.units.emit(I::Binary(self.operator(update.op), true)),
            _ => self.count(update.op, true),
        }
        [I::Sink(parts.len()), set, I::Pop].into_iter().for_each(|one| self.units.emit(one));
    }

    fn delete(&mut self, target: &Expr) {
        match target {
            Expr::Name(name) => {
                self.units.literal(Literal::Unset);
                return self.store(&name.id);
            }
            Expr::Tuple(all) => return all.iter().for_each(|one| self.delete(one)),
            Expr::Attribute(field) => {
                self.expr(&field.value);
                self.units.text(&field.attr);
                self.units.operate("delete_attribute", 2);
            }
            Expr::Subscript(element) => {
                [&element.value, &element.slice].into_iter().for_each(|part| self.expr(part));
                self.units.emit(I::DeleteItem);
            }
            _ => self.units.refuse("this cannot be deleted"),
        }
        self.units.emit(I::Pop);
    }

    /// Goes to a label unless the value in a slot matches.
    fn pattern(&mut self, pattern: &ast::Pattern, subject: usize, otherwise: usize) {
        use ast::Pattern as P;
        match pattern {
            P::MatchValue(own) => {
                self.units.fetch(subject);
                self.expr(&own.value);
                self.units.emit(I::Compare(Comparison::Equal));
                self.units.emit(I::JumpIf(false, otherwise));
            }
            P::MatchSingleton(own) => {
                self.units.fetch(subject);
                self.units.literal(match own.value {
                    ast::Singleton::None => Literal::None,
                    truth => Literal::Truth(truth == ast::Singleton::True),
                });
                self.units.emit(I::Is);
                self.units.emit(I::JumpIf(false, otherwise));
            }
            P::MatchOr(any) => {
                let end = self.units.label();
                for one in &any.patterns {
                    let next = self.units.label();
                    self.pattern(one, subject, next);
                    self.units.emit(I::Jump(end));
                    self.units.place(next);
                }
                self.units.emit(I::Jump(otherwise));
                self.units.place(end);
            }
            P::MatchAs(own) => {
                own.pattern.as_ref().inspect(|inner| self.pattern(inner, subject, otherwise));
                if let Some(name) = &own.name {
                    self.units.emit(I::Load(Variable::Local(subject)));
                    self.store(name);
                }
            }
            _ => self.units.refuse("only constants, names, `|` and `_` are read in a pattern"),
        }
    }
}

/// The sides of a test that may count the trials, such as `done < trials`.
fn counted(test: &Expr) -> Option<(&Expr, Comparison, &Expr)> {
    let test = test.as_compare_expr()?;
    let ([operator], [right]) = (&*test.ops, &*test.comparators) else { return None };
    let is_plain = |side: &Expr| Mentions::within(side).called.is_empty();
    Some((&*test.left, comparison(*operator)?, right))
        .filter(|_| is_plain(&test.left) && is_plain(right))
}

fn extent(stmt: &Stmt, range: std::ops::Range<usize>) -> Extent {
    let may_be_raised = |ast::ExceptHandler::ExceptHandler(clause): &ast::ExceptHandler| {
        clause.type_.as_deref().and_then(dotted).is_none_or(|name| name != ["KeyboardInterrupt"])
    };
    Extent {
        range,
        span: span(stmt),
        is_loop: stmt.is_for_stmt() || stmt.is_while_stmt(),
        only_counts: only_counts(stmt),
        may_exit: may_exit(stmt),
        catches: stmt.as_try_stmt().is_some_and(|own| own.handlers.iter().any(may_be_raised)),
    }
}

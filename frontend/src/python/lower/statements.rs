//! Statements: one arm for each kind.

use meanwhile_ir::{Cause, Span};

use super::prelude::*;
use super::state::Owner;
use crate::build::number_statements;
use crate::python::file::module::imports;
use crate::python::file::names::imported;

impl<'a> Reader<'a, '_> {
    /// Reads statements up to the first that no run gets past. One that is refused is skipped.
    pub(super) fn block(&mut self, statements: &'a [ast::Stmt]) -> Read<()> {
        for stmt in statements {
            self.statements += 1;
            let (number, start) = (self.statements, self.code.emitted.len());
            let end = self.at(heading(stmt), |r| r.statement(stmt));
            number_statements(&mut self.code.emitted[start..], number);
            let leaves = matches!(stmt, ast::Stmt::Return(_) | ast::Stmt::Raise(_));
            if end == Err(Halt::Stops) || leaves {
                return Err(Halt::Stops);
            }
            self.spend(0)?;
        }
        Ok(())
    }

    fn statement(&mut self, stmt: &'a ast::Stmt) -> Read<()> {
        use ast::Stmt;
        match stmt {
            Stmt::Pass(_) | Stmt::Global(_) | Stmt::Nonlocal(_) => Ok(()),
            Stmt::Expr(alone) => self.expression(&alone.value).map(drop),
            Stmt::Assign(assign) => {
                let values = vec![self.expression(&assign.value)?; assign.targets.len()];
                self.in_turn(values, |r, at, value| r.assign(&assign.targets[at], value))
            }
            Stmt::AnnAssign(assign) => assign.value.iter().try_for_each(|value| {
                let value = self.expression(value)?;
                self.assign(&assign.target, value)
            }),
            Stmt::AugAssign(update) => self.update(update),
            Stmt::Delete(delete) => {
                delete.targets.iter().try_for_each(|target| self.delete(target))
            }
            Stmt::If(choice) => {
                self.conditional(&choice.test, &choice.body, &choice.elif_else_clauses)
            }
            Stmt::Match(choice) => {
                let subject = self.expression(&choice.subject)?;
                let subject = self.freeze(subject, Owner::Nobody)?;
                self.cases(&subject, &choice.cases)
            }
            Stmt::While(repeat) => self.leavable(|r, broken| {
                r.repeat(true, |r| r.test(&repeat.test), |r| r.round(broken, &repeat.body))?;
                r.block(&repeat.orelse)
            }),
            Stmt::For(repeat) => {
                let source = self.expression(&repeat.iter)?;
                self.leavable(|r, broken| {
                    r.each(source, Order::Statement, &mut |r, value| {
                        r.assign(&repeat.target, value)?;
                        r.round(broken, &repeat.body)
                    })?;
                    r.block(&repeat.orelse)
                })
            }
            Stmt::Break(_) | Stmt::Continue(_) => {
                match self.calls.last().and_then(|call| call.loops.last()) {
                    Some(flags) => self.leave(flags[usize::from(stmt.is_continue_stmt())]),
                    None => self.refuse("this is in no loop"),
                }
            }
            Stmt::Return(exit) => {
                let value = exit.value.as_ref().map_or(Ok(Value::NONE), |e| self.expression(e))?;
                self.give_back(value)
            }
            // Whatever its operands do, an exception comes of it.
            Stmt::Raise(_) => self.stop(),
            Stmt::Assert(assert) => {
                let test = self.test(&assert.test)?;
                self.fork(test, |r, holds| if holds { Ok(()) } else { r.stop() })
            }
            Stmt::FunctionDef(def) => {
                let function = self.define(Definition::Def(def))?;
                self.bind((&def.name, span(&def.name).start), function, Owner::Nobody)
            }
            Stmt::Import(_) | Stmt::ImportFrom(_) => {
                imports(stmt).into_iter().try_for_each(|(alias, path)| {
                    let value = Value::Library(path);
                    self.bind((imported(alias), span(alias).start), value, Owner::Nobody)
                })
            }
            Stmt::Try(_) => self.refuse_with("`try` is not read", "test for the case with `if`"),
            Stmt::With(_) => self.refuse("`with` is not read"),
            Stmt::ClassDef(_) => {
                self.refuse_with("a class is not read", "use variables and tuples")
            }
            Stmt::TypeAlias(_) | Stmt::IpyEscapeCommand(_) => {
                self.refuse("this statement is not read")
            }
        }
    }

    /// Ends the run without a result, as the program asks.
    pub(super) fn stop<T>(&mut self) -> Read<T> {
        self.emit(StmtKind::Abort(Cause::Asked));
        Err(Halt::Stops)
    }

    /// The body of a loop.
    fn round(&mut self, broken: Var, body: &'a [ast::Stmt]) -> Read<()> {
        self.leavable(|r, skipped| {
            r.calls.last_mut().into_iter().for_each(|call| call.loops.push([broken, skipped]));
            let end = r.block(body);
            r.calls.last_mut().into_iter().for_each(|call| _ = call.loops.pop());
            end
        })
    }

    fn conditional(
        &mut self,
        test: &'a ast::Expr,
        body: &'a [ast::Stmt],
        rest: &'a [ast::ElifElseClause],
    ) -> Read<()> {
        let test = self.test(test)?;
        self.fork(test, |r, holds| match rest.split_first() {
            _ if holds => r.block(body),
            None => Ok(()),
            Some((clause, rest)) => match &clause.test {
                None => r.block(&clause.body),
                Some(test) => {
                    let heading = Span { end: span(test).end, ..span(clause) };
                    r.at(heading, |r| r.conditional(test, &clause.body, rest))
                }
            },
        })
    }

    fn cases(&mut self, subject: &Value<'a>, cases: &'a [ast::MatchCase]) -> Read<()> {
        let Some((case, rest)) = cases.split_first() else { return Ok(()) };
        self.at(span(&case.pattern), |r| {
            let mut parts =
                vec![r.whole_test(|r| r.matches(subject, &case.pattern).map(Test::of))?];
            parts.extend(case.guard.as_ref().map(|guard| r.test(guard)).transpose()?);
            let test = Test::all(parts);
            r.fork(
                test,
                |r, holds| if holds { r.block(&case.body) } else { r.cases(subject, rest) },
            )
        })
    }

    fn matches(&mut self, subject: &Value<'a>, pattern: &'a ast::Pattern) -> Read<Cond> {
        match pattern {
            ast::Pattern::MatchValue(value) => {
                let value = self.expression(&value.value)?;
                self.equals(subject.clone(), value)
            }
            ast::Pattern::MatchSingleton(single) => {
                let value = match single.value {
                    ast::Singleton::None => Value::NONE,
                    truth => Cond::Constant(truth == ast::Singleton::True).into(),
                };
                self.is_same(subject.clone(), value)
            }
            ast::Pattern::MatchOr(any) => (any.patterns.iter())
                .try_fold(Cond::Constant(false), |all, one| {
                    Ok(or(all, self.matches(subject, one)?))
                }),
            ast::Pattern::MatchAs(any) if any.pattern.is_none() && any.name.is_none() => {
                Ok(Cond::Constant(true))
            }
            _ => self.refuse_with("only constants, `|` and `_` are read in a pattern", "use `if`"),
        }
    }

    /// `x += e` and its kin, which change a list in place.
    fn update(&mut self, update: &'a ast::StmtAugAssign) -> Read<()> {
        let mut values = Vec::new();
        match &*update.target {
            ast::Expr::Subscript(element) if !element.slice.is_slice_expr() => {
                self.push_operand(&mut values, &element.value)?;
                self.push_operand(&mut values, &element.slice)?;
                let old = self.at(span(element), |r| r.item(values[0].clone(), &values[1]))?;
                values.push(old);
            }
            ast::Expr::Name(_) => self.push_operand(&mut values, &update.target)?,
            _ => return self.refuse("only a name or an element can be updated"),
        }
        self.push_operand(&mut values, &update.value)?;
        let (operand, old) = (values.remove(values.len() - 1), values.remove(values.len() - 1));
        let new = self.binary_in_place(old, update.op, operand)?;
        match &values[..] {
            [container, key] => self.set_item(container.clone(), key, &new),
            _ => self.assign(&update.target, new),
        }
    }

    fn delete(&mut self, target: &'a ast::Expr) -> Read<()> {
        let Some(element) = target.as_subscript_expr() else {
            return self.refuse("`del` is read only for an element or a slice");
        };
        let mut values = vec![Value::tuple(Vec::new())];
        self.push_operand(&mut values, &element.value)?;
        if let Some(slice) = element.slice.as_slice_expr() {
            return self.assign_slice(values, slice);
        }
        self.push_operand(&mut values, &element.slice)?;
        self.take_item(values[1].clone(), &values[2], None).map(drop)
    }
}

/// The place of a statement, without the blocks that it holds.
fn heading(stmt: &ast::Stmt) -> Span {
    let last = match stmt {
        ast::Stmt::If(choice) => span(&*choice.test),
        ast::Stmt::While(repeat) => span(&*repeat.test),
        ast::Stmt::For(repeat) => span(&*repeat.iter),
        _ => span(stmt),
    };
    Span { end: last.end, ..span(stmt) }
}

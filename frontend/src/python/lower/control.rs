//! Branches, loops, early exits and exceptions. A branch that no run takes is not read.

use meanwhile_ir::{Block, Cause, Choice, Stmt};

use super::prelude::*;
use super::state::Owner;
use crate::build::with_exits;
use crate::limits;

/// What a test always gives, if that is known.
pub fn verdict(test: &Test) -> Option<bool> {
    match test {
        Test::Single(_, Choice::If(Cond::Constant(holds))) => Some(*holds),
        _ => None,
    }
}

/// The test, after these statements.
pub fn after(mut statements: Vec<Stmt>, test: Test) -> Test {
    match test {
        Test::Single(more, choice) => {
            statements.extend(more);
            Test::Single(statements, choice)
        }
        Test::Not(test) => Test::Not(after(statements, *test).into()),
        Test::All(mut parts) => {
            let first = parts.remove(0);
            parts.insert(0, after(statements, first));
            Test::All(parts)
        }
    }
}

/// Whether `wanted` holds of one of the statements, or of one inside them.
pub fn holds_any(statements: &[Stmt], wanted: &mut dyn FnMut(&StmtKind) -> bool) -> bool {
    statements.iter().any(|stmt| {
        wanted(&stmt.kind)
            || match &stmt.kind {
                StmtKind::Branch(_, first, second) => {
                    holds_any(&first.statements, wanted) || holds_any(&second.statements, wanted)
                }
                StmtKind::Loop(body) => holds_any(&body.statements, wanted),
                _ => false,
            }
    })
}

pub fn is_random(kind: &StmtKind) -> bool {
    matches!(
        kind,
        StmtKind::Draw(..) | StmtKind::Branch(Choice::Coin(_), ..) | StmtKind::Call { .. }
    )
}

/// A way on that stops is no reason to give up the others.
pub fn goes_on<T>(way: Read<T>) -> Read<Option<T>> {
    match way {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Stops) => Ok(None),
        Err(Halt::Refused) => Err(Halt::Refused),
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn set(&mut self, target: Var, value: Expr) {
        if value != var(target) {
            self.emit(StmtKind::Assign(target, value));
        }
    }

    pub(super) fn add_to(&mut self, target: Var, amount: Expr) {
        self.set(target, plus(var(target), amount));
    }

    /// A new temporary with this value.
    pub(super) fn temporary(&mut self, value: Expr) -> Var {
        let temporary = self.variable(None);
        self.set(temporary, value);
        temporary
    }

    /// An integer as it is now, in a form that is cheap to repeat.
    pub(super) fn pinned(&mut self, value: Expr) -> Expr {
        match value {
            Expr::Number(_) => value,
            Expr::Var(held) if !self.changing.contains(&held) => value,
            _ => {
                let (outcome, held) = (self.outcome_of(&value), self.temporary(value));
                self.outcomes.extend(outcome.map(|outcome| (held, outcome)));
                var(held)
            }
        }
    }

    pub(super) fn raise<T>(&mut self, why: &'static str) -> Read<T> {
        self.emit(StmtKind::Abort(Cause::Raised(why)));
        Err(Halt::Stops)
    }

    pub(super) fn raise_if(&mut self, cond: Cond, why: &'static str) -> Read<()> {
        if cond == Cond::Constant(true) {
            return self.raise(why);
        }
        self.code.stop_if(cond, Cause::Raised(why), self.span);
        Ok(())
    }

    /// A test, with the statements that reading it emits inside it.
    pub(super) fn whole_test(&mut self, read: impl FnOnce(&mut Self) -> Read<Test>) -> Read<Test> {
        let (statements, test) = self.capture(read);
        Ok(after(statements, goes_on(test)?.unwrap_or(Test::of(Cond::Constant(false)))))
    }

    /// Emits the effects of a test, and gives the condition that remains.
    pub(super) fn decide(&mut self, test: Test) -> Cond {
        match test {
            Test::Single(statements, Choice::If(cond)) => {
                self.code.emitted.extend(statements);
                cond
            }
            test => equal(self.code.indicator(test, self.span), integer(1)),
        }
    }

    fn emit_branch(&mut self, test: Test, yes: Vec<Stmt>, no: Vec<Stmt>) {
        let branch = self.code.branch(test, yes, no, self.span);
        self.code.emitted.extend(branch);
    }

    /// Emits a branch. `arm` reads each of its two blocks, and is told which.
    pub(super) fn fork(
        &mut self,
        test: Test,
        mut arm: impl FnMut(&mut Self, bool) -> Read<()>,
    ) -> Read<()> {
        if let Some(holds) = verdict(&test) {
            self.decide(test);
            return arm(self, holds);
        }
        let [(yes, first), (no, second)] = [true, false].map(|side| self.capture(|r| arm(r, side)));
        self.emit_branch(test, yes, no);
        goes_on(first)?.or(goes_on(second)?).ok_or(Halt::Stops)
    }

    pub(super) fn when(
        &mut self,
        cond: Cond,
        mut block: impl FnMut(&mut Self) -> Read<()>,
    ) -> Read<()> {
        self.fork(Test::of(cond), |r, holds| if holds { block(r) } else { Ok(()) })
    }

    /// Emits a branch whose blocks have values, and gives the value of the one that is taken.
    pub(super) fn choose(
        &mut self,
        test: Test,
        mut arm: impl FnMut(&mut Self, bool) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        if let Some(holds) = verdict(&test) {
            self.decide(test);
            return arm(self, holds);
        }
        let lists = self.lists.len();
        let [(mut yes, first), (mut no, second)] =
            [true, false].map(|side| self.capture(|r| arm(r, side)));
        let values = match (goes_on(first)?, goes_on(second)?) {
            (Some(first), Some(second)) if first != second => [first, second],
            (first, second) => {
                self.emit_branch(test, yes, no);
                return first.or(second).ok_or(Halt::Stops);
            }
        };
        // A choice between lists that have names stays one, so that it can be changed.
        let is_named = |value: &Value| {
            matches!(value, Value::List(_) | Value::Either(..))
                && value.lists().iter().all(|list| list.0 < lists)
        };
        if values.iter().all(is_named) {
            let is_first = self.variable(None);
            yes.extend(self.capture(|r| r.set(is_first, integer(1))).0);
            no.extend(self.capture(|r| r.set(is_first, integer(0))).0);
            self.emit_branch(test, yes, no);
            return Ok(Value::Either(var(is_first), values.into()));
        }
        self.merge(test, [yes, no], values)
    }

    /// Emits a branch whose blocks end by storing their values in one place, and gives that.
    pub(super) fn merge(
        &mut self,
        test: Test,
        mut blocks: [Vec<Stmt>; 2],
        values: [Value<'a>; 2],
    ) -> Read<Value<'a>> {
        let site = self.site("choice");
        let place = self.place(site, None, Owner::Nobody);
        values.iter().for_each(|value| self.widen(place, value));
        for (block, value) in blocks.iter_mut().zip(values) {
            let (statements, stored) = self.capture(|r| r.store(place, value));
            goes_on(stored)?;
            block.extend(statements);
        }
        let [yes, no] = blocks;
        self.emit_branch(test, yes, no);
        self.load(place)
    }

    /// Applies `use_it` to a value, or to whichever list it is.
    pub(super) fn with_each_option(
        &mut self,
        value: Value<'a>,
        use_it: &mut dyn FnMut(&mut Self, Value<'a>) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        let Value::Either(is_first, options) = value else { return use_it(self, value) };
        self.choose(Test::of(equal(is_first, integer(1))), |r, holds| {
            r.with_each_option(options[usize::from(!holds)].clone(), use_it)
        })
    }

    /// Emits a block that [`Self::leave`] can leave, with the flag that it is given.
    pub(super) fn leavable(&mut self, block: impl FnOnce(&mut Self, Var) -> Read<()>) -> Read<()> {
        let flag = self.variable(None);
        let (statements, end) = self.capture(|r| block(r, flag));
        if !self.exits.contains_key(&flag) {
            self.code.emitted.extend(statements);
            return end;
        }
        goes_on(end)?;
        self.code.emitted.extend(with_exits(statements, flag, self.span));
        Ok(())
    }

    pub(super) fn leave<T>(&mut self, flag: Var) -> Read<T> {
        let exits = self.exits.entry(flag).or_default();
        *exits += 1;
        if *exits > limits::CONTINUES {
            let limit = limits::CONTINUES;
            return self.refuse(format!("this block has more ways out than the limit of {limit}"));
        }
        self.set(flag, integer(1));
        Err(Halt::Stops)
    }

    /// Emits a loop. It ends where the guard fails, or else by an exit from a block around it.
    pub(super) fn repeat(
        &mut self,
        is_step: bool,
        guard: impl FnOnce(&mut Self) -> Read<Test>,
        body: impl FnOnce(&mut Self) -> Read<()>,
    ) -> Read<()> {
        let round = self.tick();
        let outer = std::mem::replace(&mut self.round, round);
        let parts = self.whole_test(guard).map(|guard| match verdict(&guard) {
            Some(false) => (guard, (Vec::new(), Ok(()))),
            _ => (guard, self.capture(body)),
        });
        self.round = outer;
        let (guard, (body, end)) = parts?;
        goes_on(end)?;
        let is_endless = verdict(&guard) == Some(true);
        let mut round = Vec::from_iter(is_step.then(|| Stmt::new(StmtKind::Step, self.span)));
        let leave = vec![Stmt::new(StmtKind::Break, self.span)];
        round.extend(self.code.branch(guard, body, leave, self.span));
        self.emit(StmtKind::Loop(Block::new(round)));
        if is_endless { Err(Halt::Stops) } else { Ok(()) }
    }

    pub(super) fn repeat_while(
        &mut self,
        cond: Cond,
        body: impl FnOnce(&mut Self) -> Read<()>,
    ) -> Read<()> {
        self.repeat(false, |_| Ok(Test::of(cond)), body)
    }

    /// Emits a loop over the integers from `start` that lie below `end`.
    pub(super) fn count_up(
        &mut self,
        start: Expr,
        end: Expr,
        body: impl FnOnce(&mut Self, Expr) -> Read<()>,
    ) -> Read<()> {
        let counter = self.temporary(start);
        self.repeat_while(less(var(counter), end), |r| {
            body(r, var(counter))?;
            r.add_to(counter, integer(1));
            Ok(())
        })
    }
}

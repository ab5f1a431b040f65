//! Runs statements: one arm for each kind.

use std::collections::BTreeMap;
use std::mem;

use meanwhile_ir::{Cause, Rational};

use super::draws::{draw, index_below};
use super::value::{Halt, Value, edit, operate, position};
use crate::program::{Action, Edit, Expr, Kind, Op, ProcedureId, Program, Scope, Stmt, Type, Var};

/// The most calls inside one another.
const DEEPEST: usize = 200;

/// What a run depends on beside the program, and what it reports to. Each method may give up.
pub trait World {
    /// An index, with chances in proportion to these weights.
    fn choose(&mut self, weights: &[Rational]) -> Result<usize, Halt>;
    /// The value of a variable that the run has not assigned, as an expression without variables.
    fn given(&self, var: Var) -> Option<Expr>;
    /// Takes note of a step, or of a number that is printed.
    fn observe(&mut self, printed: Option<Rational>) -> Result<(), Halt>;
    /// Allows a look at the order of a set.
    fn order_set(&self) -> Result<(), Halt>;
}

/// One run of a program, or of a part of it.
pub struct Machine<'a, W> {
    /// What the run depends on.
    pub world: W,
    /// The work that it may still do.
    pub fuel: usize,
    program: &'a Program,
    /// The variables of the call at hand, and the globals.
    scopes: [BTreeMap<Var, Value>; 2],
    depth: usize,
}

impl<'a, W: World> Machine<'a, W> {
    /// A run that has not started.
    pub fn new(program: &'a Program, world: W, fuel: usize) -> Self {
        Self { world, fuel, program, scopes: Default::default(), depth: 0 }
    }

    /// The variables that it has read or written outside calls, with their values.
    pub fn state(&self) -> impl Iterator<Item = (&Var, &Value)> {
        self.scopes.iter().flatten()
    }

    fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.fuel = self.fuel.saturating_sub(work);
        if self.fuel == 0 { Err(Halt::TooLong) } else { Ok(()) }
    }

    fn scope(&mut self, var: Var) -> &mut BTreeMap<Var, Value> {
        &mut self.scopes[usize::from(self.program.variable(var).scope != Scope::Local)]
    }

    fn set(&mut self, var: Var, value: Value) -> Result<(), Halt> {
        if !value.fits(&self.program.variable(var).ty) {
            return Err(Halt::Undefined);
        }
        let value = self.stored(value)?;
        self.scope(var).insert(var, value);
        Ok(())
    }

    /// A value as it is stored.
    fn stored(&mut self, value: Value) -> Result<Value, Halt> {
        self.spend(value.size() / 8)?;
        Ok(if self.program.is_unshared { value.deep_copy() } else { value })
    }

    /// The value of an expression.
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Value, Halt> {
        self.spend(1)?;
        match expr {
            Expr::Number(value) => Ok(Value::Number(value.clone())),
            Expr::Var(var) => {
                if !self.scope(*var).contains_key(var) {
                    let given = self.evaluate(&self.world.given(*var).ok_or(Halt::Undefined)?)?;
                    self.set(*var, given)?;
                }
                Ok(self.scope(*var)[var].clone())
            }
            Expr::Table(table) => Ok(self.evaluate_all(&table.items)?.into()),
            Expr::Apply(op, operands) => {
                let values = self.evaluate_all(operands)?;
                let first = match values.first() {
                    Some(Value::Parts(_)) => self.program.type_of(&operands[0]),
                    _ => Type::Fraction,
                };
                if matches!(op, Op::Convert(Kind::List | Kind::Map) | Op::Element) {
                    self.look_at_order(&first, &values[0])?;
                }
                let value = operate(op, &first, values)?;
                self.spend(if expr.root().is_some() { 0 } else { value.size() / 8 })?;
                Ok(value)
            }
        }
    }

    fn evaluate_all(&mut self, all: &[Expr]) -> Result<Vec<Value>, Halt> {
        all.iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn look_at_order(&self, ty: &Type, collection: &Value) -> Result<(), Halt> {
        let is_open = ty.kind() == Some(Kind::Set) && collection.parts()?.len() > 1;
        if is_open { self.world.order_set() } else { Ok(()) }
    }

    /// Runs a procedure, and gives its results.
    pub fn call(&mut self, id: ProcedureId, arguments: Vec<Value>) -> Result<Vec<Value>, Halt> {
        if self.depth == DEEPEST {
            return Err(Halt::TooLong);
        }
        let (procedure, outer) = (&self.program.procedures[id.0], mem::take(&mut self.scopes[0]));
        for (parameter, argument) in procedure.parameters.iter().zip(arguments) {
            self.set(*parameter, argument)?;
        }
        self.depth += 1;
        let end = self.run(&procedure.body);
        (self.scopes[0], self.depth) = (outer, self.depth - 1);
        match end {
            Err(Halt::Return(results)) => Ok(results),
            Ok(()) | Err(Halt::Exit(_)) => Err(Halt::Undefined),
            Err(halt) => Err(halt),
        }
    }

    /// Runs some statements.
    pub fn run(&mut self, block: &[Stmt]) -> Result<(), Halt> {
        self.spend(1)?;
        block.iter().try_for_each(|stmt| self.step(stmt))
    }

    fn step(&mut self, stmt: &Stmt) -> Result<(), Halt> {
        match &stmt.action {
            Action::Assign(var, value) => {
                self.evaluate(value).and_then(|value| self.set(*var, value))
            }
            Action::Draw(var, from, operands) => {
                let operands = self.evaluate_all(operands)?;
                let outcome = draw(*from, &operands, &mut |weights| self.world.choose(weights))?;
                self.set(*var, outcome)
            }
            Action::Change(Edit::Store, operands) => self.store(&operands[0], &operands[1]),
            Action::Change(how, operands) => self.change(*how, operands),
            Action::If(test, blocks) => {
                let fails = 1 - self.evaluate(test)?.index(2)?;
                self.run(&blocks[fails])
            }
            Action::Block(label, body) => match self.run(body) {
                Err(Halt::Exit(left)) if left == *label => Ok(()),
                end => end,
            },
            Action::Exit(label) => Err(Halt::Exit(*label)),
            Action::Loop(body) => loop {
                self.run(body)?;
            },
            Action::Each(item, collection, body) => self.each(*item, collection, body),
            Action::Call(targets, callee, arguments) => {
                let arguments = self.evaluate_all(arguments)?;
                let results = self.call(*callee, arguments)?;
                targets.iter().zip(results).try_for_each(|(var, value)| self.set(*var, value))
            }
            Action::Return(results) => Err(Halt::Return(self.evaluate_all(results)?)),
            Action::Stop(cause) => Err(Halt::Stop(*cause)),
            Action::Refuse(_) => Err(Halt::Undefined),
            Action::Step => self.world.observe(None),
            // A cost is no part of an outcome, so a program that has one cannot be run here.
            Action::Tick(_) => Err(Halt::Undefined),
            Action::Print(value) => {
                let value = self.evaluate(value)?;
                self.world.observe(Some(value.number()?.clone()))
            }
            Action::Tie(_) => Ok(()),
        }
    }

    fn each(&mut self, item: Var, collection: &Expr, body: &[Stmt]) -> Result<(), Halt> {
        let (ty, mut all) = (self.program.type_of(collection), self.evaluate(collection)?);
        self.look_at_order(&ty, &all)?;
        let first_length = all.parts()?.len();
        for at in 0.. {
            if collection.root().is_some() {
                all = self.evaluate(collection)?;
            }
            if ty.kind() != Some(Kind::List) && all.parts()?.len() != first_length {
                return Err(Halt::Stop(Cause::Asked));
            }
            let Some(next) = all.parts()?.get(at).cloned() else { break };
            self.set(item, next)?;
            self.run(body)?;
        }
        Ok(())
    }

    fn store(&mut self, place: &Expr, value: &Expr) -> Result<(), Halt> {
        let value = self.evaluate(value).and_then(|value| self.stored(value))?;
        let fitting = place.parts().filter(|_| value.fits(&self.program.type_of(place)));
        let (op, operands) = fitting.ok_or(Halt::Undefined)?;
        let (whole, at) = match (op, &self.evaluate_all(operands)?[..]) {
            (Op::Field(at), [whole]) => (whole.clone(), *at),
            (Op::Element, [list, at]) => (list.clone(), at.index(list.parts()?.len())?),
            (Op::Lookup, [map, key]) => {
                let pairs = map.parts()?;
                (pairs[position(&pairs, Kind::Map, key).ok_or(Halt::Undefined)?].clone(), 1)
            }
            _ => return Err(Halt::Undefined),
        };
        whole.cell()?.borrow_mut()[at] = value;
        Ok(())
    }

    fn change(&mut self, how: Edit, operands: &[Expr]) -> Result<(), Halt> {
        let ty = self.program.type_of(&operands[0]);
        let kind = ty.kind().ok_or(Halt::Undefined)?;
        let (collection, mut rest) =
            (self.evaluate(&operands[0])?, self.evaluate_all(&operands[1..])?);
        if how == Edit::Extend {
            if kind != Kind::Set {
                self.look_at_order(&self.program.type_of(&operands[1]), &rest[0])?;
            }
            rest = rest.remove(0).parts()?.clone();
            self.spend(rest.len())?;
        }
        let rest =
            rest.into_iter().map(|value| self.stored(value)).collect::<Result<Vec<_>, _>>()?;
        let added = match how {
            Edit::Push | Edit::Extend => &rest[..],
            Edit::Insert => &rest[1..],
            _ => &[],
        };
        if !added.iter().all(|item| item.fits(ty.element())) {
            return Err(Halt::Undefined);
        }
        let mut items = collection.cell()?.borrow_mut();
        if how != Edit::Shuffle {
            self.spend(if kind == Kind::List { 0 } else { items.len() * rest.len() / 8 })?;
            return edit(how, kind, &mut items, &rest);
        }
        for last in (1..items.len()).rev() {
            items.swap(last, index_below(last + 1, &mut |weights| self.world.choose(weights))?);
        }
        Ok(())
    }
}

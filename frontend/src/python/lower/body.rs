//! The statements and the expressions of an instance: one arm for each kind.
//!
//! Lowering gives `None` where no run goes on, since each has left, stopped or been refused.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::mem;

use meanwhile_hir::terms::{and, apply, blank, field};
use meanwhile_hir::{self as hir, Action, Block, Builder, Label, Op, ProcedureId, Remark, Scope, Var, Variable};
use meanwhile_ir::{Cause, Span};

use super::layout::{Layouts, UNIT};
use super::operations::{is_sensitive, operate};
use crate::limits;
use crate::python::infer::{Atom, Call, GlobalId, Instance, InstanceId, Solver, Source, Target, Ty, caveat};
use crate::python::resolve::{Argument, Expr, Form, Parameter, Stmt, Time};

/// What a `return` does.
#[derive(Clone, Copy)]
pub enum Ending {
    /// It ends the run.
    Run,
    Procedure,
    /// It leaves a body that stands in the place of its call, with its value in the variable.
    Inline(Label, Var),
}

/// An instance whose body is being lowered.
struct Frame<'f, 'm> {
    id: InstanceId,
    /// The place of its call, which is that of the library's code.
    span: Span,
    ending: Ending,
    labels: RefCell<HashMap<usize, Label>>,
    /// For a generator, the loop that takes its values: its frame, its variable and its body.
    consumer: Option<(&'f Frame<'f, 'm>, usize, &'m [Stmt])>,
}

pub struct Lowering<'t, 'm> {
    pub code: Builder,
    pub layouts: Layouts<'t, 'm>,
    /// The instances that are procedures, after the top-level code.
    pub procedures: Vec<InstanceId>,
    /// The procedure at hand.
    pub procedure: ProcedureId,
    /// Each global that is a variable of an instance, with that instance.
    pub shared: BTreeMap<Var, InstanceId>,
    /// The procedure that each instance lies in.
    pub homes: HashMap<InstanceId, ProcedureId>,
    /// The first place where floats could make a test come out otherwise.
    pub rounding: Option<Span>,
    /// What is left of the limit on reading.
    pub work: usize,
    found: &'t Solver<'m>,
    variables: HashMap<(InstanceId, usize), (Var, ProcedureId)>,
    globals: BTreeMap<GlobalId, Var>,
    /// How often each label is an exit.
    exits: HashMap<Label, usize>,
}

impl<'t, 'm> Lowering<'t, 'm> {
    pub fn new(found: &'t Solver<'m>, layouts: Layouts<'t, 'm>) -> Self {
        let (code, procedures, shared, homes, variables, globals, exits) = Default::default();
        let procedure = ProcedureId(0);
        Self { code, layouts, procedures, procedure, shared, homes, rounding: None, work: found.work, found, variables, globals, exits }
    }

    fn instance(&self, id: InstanceId) -> &'t Instance<'m> {
        &self.found.instances[id.0]
    }

    pub fn type_of_variable(&self, id: InstanceId, variable: usize) -> &'t Ty<'m> {
        self.found.cells.get(self.instance(id).variables[variable])
    }

    fn variable(&mut self, id: InstanceId, variable: usize) -> Var {
        if !self.variables.contains_key(&(id, variable)) {
            let (name, ty) = (self.instance(id).function.variables[variable].name.clone(), self.layouts.of(self.type_of_variable(id, variable)));
            let var = self.code.program.declare(Variable { name, alias: None, ty, scope: Scope::Local, caveat: None });
            self.variables.insert((id, variable), (var, self.procedure));
        }
        let (var, first_user) = self.variables[&(id, variable)];
        if first_user != self.procedure {
            self.code.program.variables[var.0].scope = Scope::Global;
            self.shared.insert(var, id);
        }
        var
    }

    pub fn global(&mut self, global: &GlobalId) -> (Var, &'t Ty<'m>) {
        let ty = self.found.cells.get(self.found.globals[global].cell);
        if !self.globals.contains_key(global) {
            let caveat = caveat(self.found, global).map(Into::into);
            let variable = Variable { name: global.name.clone(), alias: None, ty: self.layouts.of(ty), scope: Scope::Global, caveat };
            self.globals.insert(global.clone(), self.code.program.declare(variable));
        }
        (self.globals[global], ty)
    }

    pub fn set(&mut self, id: InstanceId, variable: usize, value: hir::Expr, from: &Ty<'m>) {
        let (var, ty) = (self.variable(id, variable), self.type_of_variable(id, variable));
        let value = self.layouts.convert(&mut self.code, value, from, ty);
        self.code.assign(var, value);
    }

    /// The statements that `lower` emits, and what it gives.
    fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let (outer, span) = (mem::take(&mut self.code.block), self.code.span);
        let value = lower(self);
        self.code.span = span;
        (mem::replace(&mut self.code.block, outer), value)
    }

    fn halt<T>(&mut self, action: Action) -> Option<T> {
        self.code.emit(action);
        None
    }

    fn raise<T>(&mut self, why: Option<&'static str>) -> Option<T> {
        self.halt(Action::Stop(why.map_or(Cause::Asked, Cause::Raised)))
    }

    fn leave<T>(&mut self, label: Label) -> Option<T> {
        let exits = self.exits.entry(label).or_default();
        *exits += 1;
        if *exits > limits::CONTINUES {
            let message = format!("this block has more ways out than the limit of {}", limits::CONTINUES);
            return self.halt(Action::Refuse(Remark::error(self.code.span, message).into()));
        }
        self.halt(Action::Exit(label))
    }

    /// Emits a block that can be left, and says whether a run may get past it.
    fn leavable(&mut self, body: impl FnOnce(&mut Self, Label) -> Option<()>) -> Option<()> {
        let label = self.code.program.label();
        let (block, end) = self.capture(|own| body(own, label));
        self.code.emit(Action::Block(label, block));
        end.or(self.exits.contains_key(&label).then_some(()))
    }

    /// Emits the first arm whose test holds. The last needs none.
    fn first_of(&mut self, tests: Vec<hir::Expr>, mut arm: impl FnMut(&mut Self, usize) -> Option<()>) -> Option<()> {
        let (mut arms, mut end) = (Vec::new(), None);
        for (at, test) in tests.into_iter().enumerate() {
            let (block, own) = self.capture(|own| arm(own, at));
            arms.push((test, block));
            end = end.or(own);
        }
        self.code.first_of(arms);
        end
    }

    /// As [`Self::first_of`], for arms that have values. Each gives its value with its type.
    fn choose(&mut self, tests: Vec<hir::Expr>, ty: &Ty<'m>, mut arm: impl FnMut(&mut Self, usize) -> Option<(hir::Expr, &'t Ty<'m>)>) -> Option<hir::Expr> {
        let mut converted = |own: &mut Self, at| arm(own, at).map(|(value, from)| own.layouts.convert(&mut own.code, value, from, ty));
        if tests.len() == 1 {
            return converted(self, 0);
        }
        let chosen = self.code.program.temporary(self.layouts.of(ty));
        self.first_of(tests, |own, at| converted(own, at).map(|value| own.code.assign(chosen, value)))?;
        Some(chosen.into())
    }

    /// Emits the body of an instance whose parameters have their values.
    pub fn body(&mut self, id: InstanceId, ending: Ending) {
        self.body_for(id, ending, None);
    }

    fn body_for(&mut self, id: InstanceId, ending: Ending, consumer: Option<(&Frame<'_, 'm>, usize, &'m [Stmt])>) {
        self.homes.insert(id, self.procedure);
        let span = self.instance(id).blame.as_ref().map_or(self.code.span, |(span, _)| *span);
        let frame = Frame { id, span, ending, labels: RefCell::default(), consumer };
        self.block(&frame, &self.instance(id).function.body);
    }

    /// Emits the body of an instance in the place of its call, and gives its result.
    pub fn inline(&mut self, id: InstanceId) -> Option<hir::Expr> {
        let result = self.code.program.temporary(self.layouts.of(self.found.cells.get(self.instance(id).result)));
        self.leavable(|own, end| {
            own.body(id, Ending::Inline(end, result));
            None
        })?;
        Some(result.into())
    }

    fn block(&mut self, frame: &Frame<'_, 'm>, block: &'m [Stmt]) -> Option<()> {
        block.iter().try_for_each(|stmt| self.statement(frame, stmt))
    }

    fn statement(&mut self, frame: &Frame<'_, 'm>, stmt: &'m Stmt) -> Option<()> {
        let instance = self.instance(frame.id);
        match stmt {
            Stmt::Evaluate(value) => drop(self.expr(frame, value)?),
            Stmt::Assign(slot, value) => {
                let (value, ty) = self.expr(frame, value)?;
                self.set(self.found.around(frame.id, slot.levels), slot.variable, value, ty);
            }
            Stmt::AssignGlobal(_, value) => {
                let ((own, from), (var, ty)) = (self.expr(frame, value)?, self.global(&instance.writes[&value.id]));
                let value = self.layouts.convert(&mut self.code, own, from, ty);
                self.code.assign(var, value);
            }
            Stmt::Declare(variable) => {
                let var = self.variable(frame.id, *variable);
                self.code.assign(var, blank(&self.code.program.variable(var).ty));
            }
            Stmt::If(test, blocks) => {
                let (test, ty) = self.expr(frame, test)?;
                return match ty.constant() {
                    Some(holds) => self.block(frame, &blocks[usize::from(holds.is_zero())]),
                    None => self.first_of(vec![test, 1.into()], |own, at| own.block(frame, &blocks[at])),
                };
            }
            Stmt::Block(label, body) => {
                return self.leavable(|own, end| {
                    frame.labels.borrow_mut().insert(*label, end);
                    own.block(frame, body)
                });
            }
            Stmt::Exit(label) => return self.leave(frame.labels.borrow()[label]),
            Stmt::Loop(span, body) => {
                let body = self.capture(|own| own.block(frame, body)).0;
                self.place(frame, *span);
                return self.halt(Action::Loop(body));
            }
            Stmt::For(item, source, body) => {
                let (source, ty) = self.expr(frame, source)?;
                let tests = (0..ty.len()).map(|at| self.layouts.has_atom(&source, ty, at)).collect();
                self.first_of(tests, |own, at| own.each(frame, *item, (own.layouts.narrowed(&source, ty, at), &ty[at]), body))?;
            }
            Stmt::Return(value) => {
                let (value, ty) = self.expr(frame, value)?;
                return self.give_back(frame.id, frame.ending, value, ty);
            }
            Stmt::Yield(value) => {
                let ((value, ty), (consumer, item, body)) = (self.expr(frame, value)?, frame.consumer?);
                self.set(consumer.id, item, value, ty);
                self.block(consumer, body)?;
            }
            Stmt::Step(span) => {
                self.place(frame, *span);
                self.step(instance.time);
            }
        }
        Some(())
    }

    fn place(&mut self, frame: &Frame<'_, 'm>, span: Span) {
        self.code.span = if self.instance(frame.id).function.is_library { frame.span } else { span };
    }

    fn step(&mut self, time: Time) {
        if time == Time::Trial {
            self.code.emit(Action::Step);
        }
    }

    pub fn give_back(&mut self, id: InstanceId, ending: Ending, value: hir::Expr, ty: &Ty<'m>) -> Option<()> {
        let mut converted = || self.layouts.convert(&mut self.code, value.clone(), ty, self.found.cells.get(self.found.instances[id.0].result));
        match ending {
            Ending::Procedure => {
                let result = converted();
                self.halt(Action::Return(vec![result]))
            }
            Ending::Inline(end, var) => {
                let result = converted();
                self.code.assign(var, result);
                self.leave(end)
            }
            Ending::Run => {
                let tests = (0..ty.len()).map(|at| self.layouts.has_atom(&value, ty, at)).collect();
                self.first_of(tests, |own, at| match &ty[at] {
                    Atom::Number(_) => own.halt(Action::Return(vec![own.layouts.narrowed(&value, ty, at)])),
                    Atom::None => own.raise(None),
                    other => {
                        let remark = Remark::error(own.code.span, format!("the entry returns {}, which has no mean here", other.description()));
                        own.halt(Action::Refuse(remark.help("return a number, or a comparison for its probability").into()))
                    }
                })
            }
        }
    }

    /// Emits a loop over one kind of source.
    fn each(&mut self, frame: &Frame<'_, 'm>, item: usize, (source, atom): (hir::Expr, &Atom<'m>), body: &'m [Stmt]) -> Option<()> {
        let round = |own: &mut Self, value, ty: &Ty<'m>| {
            own.set(frame.id, item, value, ty);
            own.block(frame, body)
        };
        match (atom, self.layouts.elements(atom)) {
            (Atom::Generator(generator), _) => {
                let ignored = self.code.program.temporary(self.layouts.of(self.found.cells.get(self.instance(*generator).result)));
                self.leavable(|own, end| {
                    own.body_for(*generator, Ending::Inline(end, ignored), Some((frame, item, body)));
                    None
                })
            }
            (_, Some(elements)) if elements.is_empty() => Some(()),
            (_, Some(elements)) => {
                let next = self.code.program.temporary(self.layouts.of(&elements));
                let body = self.capture(|own| round(own, next.into(), &elements)).0;
                self.code.emit(Action::Each(next, source, body));
                Some(())
            }
            // Each part of a tuple of collections keeps its own place.
            _ => atom.parts().into_iter().enumerate().try_for_each(|(at, ty)| round(self, field(&source, at), ty)),
        }
    }

    /// Emits the effects of an expression, and gives its value with its type. The value reads no
    /// variable that a later operand could assign.
    fn expr(&mut self, frame: &Frame<'_, 'm>, expr: &'m Expr) -> Option<(hir::Expr, &'t Ty<'m>)> {
        meanwhile_ir::fuse::charge(5);
        self.work = self.work.checked_sub(1)?;
        let instance = self.instance(frame.id);
        let ty = &instance.types[expr.id];
        self.place(frame, expr.span);
        let value = self.value(frame, expr, ty)?;
        self.place(frame, expr.span);
        match instance.faults.get(&expr.id) {
            Some(fault) => self.halt(Action::Refuse(fault.clone().into())),
            // Nothing has given it a value, so no run gets here.
            None if ty.is_empty() => self.raise(Some("this has no value")),
            None => Some((self.layouts.known(ty).unwrap_or(value), ty)),
        }
    }

    fn value(&mut self, frame: &Frame<'_, 'm>, expr: &'m Expr, ty: &'t Ty<'m>) -> Option<hir::Expr> {
        let instance = self.instance(frame.id);
        let read = |own: &mut Self, var: Var, can_change: bool| match own.layouts.known(ty) {
            Some(known) => known,
            None if can_change => own.code.pin(var),
            None => var.into(),
        };
        Some(match &expr.form {
            Form::Variable(slot) => {
                let home = self.found.around(frame.id, slot.levels);
                let (var, can_change) = (self.variable(home, slot.variable), self.instance(home).function.variables[slot.variable].is_reassigned);
                read(self, var, can_change)
            }
            Form::Global(_) if let Some(global) = instance.reads.get(&expr.id) => {
                let var = self.global(global).0;
                read(self, var, true)
            }
            Form::Constant(_) | Form::Function(_) | Form::Global(_) => blank(&self.layouts.of(ty)),
            Form::Call(arguments) => {
                let operands = self.operands(frame, arguments)?;
                self.place(frame, expr.span);
                let Some(call) = instance.calls.get(&expr.id) else { return self.raise(Some("this has no value")) };
                self.call(call, &operands, ty)?
            }
            Form::If(parts) => match self.expr(frame, &parts[0])? {
                (_, test) if let Some(holds) = test.constant() => self.choose(vec![1.into()], ty, |own, _| own.expr(frame, &parts[1 + usize::from(holds.is_zero())]))?,
                (test, _) => self.choose(vec![test, 1.into()], ty, |own, at| own.expr(frame, &parts[1 + at]))?,
            },
            Form::Sequence(statements, value) => self.block(frame, statements).and_then(|()| self.expr(frame, value))?.0,
            Form::Raise(why) => return self.raise(*why),
            Form::Refuse(remark) => return self.halt(Action::Refuse(remark.clone().into())),
        })
    }

    fn operands(&mut self, frame: &Frame<'_, 'm>, arguments: &'m [Argument]) -> Option<Vec<hir::Expr>> {
        let mut operands = Vec::new();
        for argument in arguments {
            let (value, ty) = self.expr(frame, &argument.value)?;
            match argument.is_starred {
                true => operands.extend((0..ty[0].parts().len()).map(|at| field(&value, at))),
                false => operands.push(value),
            }
        }
        Some(operands)
    }

    fn call(&mut self, call: &'t Call<'m>, operands: &[hir::Expr], ty: &Ty<'m>) -> Option<hir::Expr> {
        let test = |atoms: &[(usize, usize)]| {
            atoms.iter().map(|&(operand, at)| self.layouts.has_atom(&operands[operand], &call.operands[operand], at)).fold(1.into(), and)
        };
        self.choose(call.cases.iter().map(|case| test(&case.atoms)).collect(), ty, |own, at| {
            let (case, mut operands, mut types) = (&call.cases[at], operands.to_vec(), call.operands.clone());
            for &(operand, at) in &case.atoms {
                operands[operand] = own.layouts.narrowed(&operands[operand], &types[operand], at);
                types[operand] = types[operand][at].clone().into();
            }
            let value = match &case.target {
                Target::Primitive(operation, wanted) => {
                    own.rounding = own.rounding.or(is_sensitive(operation, wanted).then_some(own.code.span));
                    let given = operands.into_iter().zip(&types).skip(1).zip(wanted);
                    let operands = given.map(|((value, from), to)| own.layouts.convert(&mut own.code, value, from, to)).collect();
                    operate(&mut own.code, &own.layouts, operation, operands, wanted, &case.result)
                }
                Target::Function(callee, sources) => {
                    let is_step = own.instance(*callee).function.is_users;
                    let arguments = own.arguments(sources, &operands);
                    own.enter(*callee, arguments, is_step)?
                }
                Target::Raise(why) => return own.raise(*why),
                Target::Refuse(remark) => return own.halt(Action::Refuse(remark.clone().into())),
            };
            if case.result.is_empty() { own.raise(Some("this has no value")) } else { Some((value, &case.result)) }
        })
    }

    /// The value of each parameter, with its type.
    pub fn arguments(&mut self, sources: &'t [(Source, Ty<'m>)], operands: &[hir::Expr]) -> Vec<(hir::Expr, &'t Ty<'m>)> {
        let tuple = |parts| apply(Op::Tuple, parts);
        let argument = |(source, ty): &'t (Source, Ty<'m>)| match source {
            _ if let Some(known) = self.layouts.known(ty) => (known, ty),
            Source::Known => (blank(&self.layouts.of(ty)), ty),
            Source::Operand(operand) => (operands[*operand].clone(), ty),
            Source::Global(global) => {
                let (var, ty) = self.global(global);
                (var.into(), ty)
            }
            Source::Variable(id, variable) => (self.variable(*id, *variable).into(), ty),
            Source::Rest(all) => (tuple(all.iter().map(|operand| operands[*operand].clone()).collect()), ty),
            Source::Keywords(all) => {
                let keyword = |pair: &Ty<'m>| pair[0].parts().first().and_then(|name| self.layouts.known(name)).unwrap_or(0.into());
                (tuple(all.iter().zip(ty[0].parts()).map(|(operand, pair)| tuple(vec![keyword(pair), operands[*operand].clone()])).collect()), ty)
            }
        };
        sources.iter().map(argument).collect()
    }

    /// Gives the parameters of an instance that is no procedure their values.
    pub fn bind(&mut self, id: InstanceId, arguments: Vec<(hir::Expr, &Ty<'m>)>) {
        for (parameter, (value, ty)) in self.instance(id).function.parameters.iter().zip(arguments) {
            self.set(id, parameter.variable, value, ty);
        }
    }

    /// Emits a call, and gives its result.
    pub fn enter(&mut self, id: InstanceId, arguments: Vec<(hir::Expr, &Ty<'m>)>, is_step: bool) -> Option<hir::Expr> {
        let instance = self.instance(id);
        if is_step {
            self.step(instance.time);
        }
        if !instance.is_shared && !instance.is_recursive {
            self.bind(id, arguments);
            return if instance.function.is_generator { Some(blank(&UNIT)) } else { self.inline(id) };
        }
        let converted = |(parameter, (value, from)): (&Parameter, _)| {
            let to = self.type_of_variable(id, parameter.variable);
            self.layouts.convert(&mut self.code, value, from, to)
        };
        let arguments = instance.function.parameters.iter().zip(arguments).map(converted).collect();
        let number = self.procedures.iter().position(|own| *own == id).unwrap_or_else(|| {
            self.procedures.push(id);
            self.procedures.len() - 1
        });
        let result = self.code.program.temporary(self.layouts.of(self.found.cells.get(instance.result)));
        self.code.emit(Action::Call(vec![result], ProcedureId(number + 1), arguments));
        Some(result.into())
    }
}

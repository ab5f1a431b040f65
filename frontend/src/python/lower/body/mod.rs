//! The body of an instance: its variables and its jumps here, and its `statements` and `expressions`.
//!
//! Lowering gives `None` where no run goes on, since each has left, stopped or been refused.

mod expressions;
mod statements;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::mem;

use meanwhile_hir::{
    self as hir, Action, Block, Builder, Label, ProcedureId, Remark, Scope, Var, Variable,
};
use meanwhile_ir::{Cause, Span};

use super::layout::Layouts;
use crate::limits;
use crate::python::infer::{GlobalId, Instance, InstanceId, Solver, Ty, caveat};
use crate::python::resolve::Stmt;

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
        Self {
            code,
            layouts,
            procedures,
            procedure,
            shared,
            homes,
            rounding: None,
            work: found.work,
            found,
            variables,
            globals,
            exits,
        }
    }

    fn instance(&self, id: InstanceId) -> &'t Instance<'m> {
        &self.found.instances[id.0]
    }

    pub fn type_of_variable(&self, id: InstanceId, variable: usize) -> &'t Ty<'m> {
        self.found.cells.get(self.instance(id).variables[variable])
    }

    fn variable(&mut self, id: InstanceId, variable: usize) -> Var {
        if !self.variables.contains_key(&(id, variable)) {
            let (name, ty) = (
                self.instance(id).function.variables[variable].name.clone(),
                self.layouts.of(self.type_of_variable(id, variable)),
            );
            let var = self.code.program.declare(Variable {
                name,
                alias: None,
                ty,
                scope: Scope::Local,
                caveat: None,
            });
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
            let variable = Variable {
                name: global.name.clone(),
                alias: None,
                ty: self.layouts.of(ty),
                scope: Scope::Global,
                caveat,
            };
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
            let message =
                format!("this block has more ways out than the limit of {}", limits::CONTINUES);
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
    fn first_of(
        &mut self,
        tests: Vec<hir::Expr>,
        mut arm: impl FnMut(&mut Self, usize) -> Option<()>,
    ) -> Option<()> {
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
    fn choose(
        &mut self,
        tests: Vec<hir::Expr>,
        ty: &Ty<'m>,
        mut arm: impl FnMut(&mut Self, usize) -> Option<(hir::Expr, &'t Ty<'m>)>,
    ) -> Option<hir::Expr> {
        let mut converted = |own: &mut Self, at| {
            arm(own, at).map(|(value, from)| own.layouts.convert(&mut own.code, value, from, ty))
        };
        if tests.len() == 1 {
            return converted(self, 0);
        }
        let chosen = self.code.program.temporary(self.layouts.of(ty));
        self.first_of(tests, |own, at| {
            converted(own, at).map(|value| own.code.assign(chosen, value))
        })?;
        Some(chosen.into())
    }

    /// Emits the body of an instance whose parameters have their values.
    pub fn body(&mut self, id: InstanceId, ending: Ending) {
        self.body_for(id, ending, None);
    }

    fn body_for(
        &mut self,
        id: InstanceId,
        ending: Ending,
        consumer: Option<(&Frame<'_, 'm>, usize, &'m [Stmt])>,
    ) {
        self.homes.insert(id, self.procedure);
        let span = self.instance(id).blame.as_ref().map_or(self.code.span, |(span, _)| *span);
        let frame = Frame { id, span, ending, labels: RefCell::default(), consumer };
        self.block(&frame, &self.instance(id).function.body);
    }

    /// Emits the body of an instance in the place of its call, and gives its result.
    pub fn inline(&mut self, id: InstanceId) -> Option<hir::Expr> {
        let result = self
            .code
            .program
            .temporary(self.layouts.of(self.found.cells.get(self.instance(id).result)));
        self.leavable(|own, end| {
            own.body(id, Ending::Inline(end, result));
            None
        })?;
        Some(result.into())
    }

    fn place(&mut self, frame: &Frame<'_, 'm>, span: Span) {
        self.code.span =
            if self.instance(frame.id).function.is_library { frame.span } else { span };
    }
}

//! One analysis of an instance: an arm for each kind of statement and expression.

use std::collections::BTreeSet;

use meanwhile_hir::Remark;
use meanwhile_ir::Span;

use super::cells::bounded;
use super::fault::Fault;
use super::instances::GlobalId;
use super::primitives::storable;
use super::solver::Solver;
use super::types::{Atom, Definition, InstanceId, Ty};
use crate::python::resolve::{
    Constant, Default, Expr, Form, Function, Global, Parameter, Slot, Stmt, Time,
};

/// The most expressions and blocks inside one another, through calls too.
const DEEPEST: usize = 4_000;

impl<'m> Solver<'m> {
    pub(super) fn analyse(&mut self, id: InstanceId) {
        self.block(id, &self.instances[id.0].function.body, &mut BTreeSet::new());
    }

    /// Says whether a run may get to the end of a block, and notes the labels by which it may leave.
    fn block(&mut self, id: InstanceId, block: &'m [Stmt], exits: &mut BTreeSet<usize>) -> bool {
        self.nested(|own| block.iter().all(|stmt| own.statement(id, stmt, exits)))
    }

    fn nested<T: std::default::Default>(&mut self, analyse: impl FnOnce(&mut Self) -> T) -> T {
        meanwhile_ir::fuse::charge(5);
        self.work = if self.nesting < DEEPEST { self.work.saturating_sub(1) } else { 0 };
        self.nesting += 1;
        let found = if self.work > 0 { analyse(self) } else { T::default() };
        self.nesting -= 1;
        found
    }

    fn statement(&mut self, id: InstanceId, stmt: &'m Stmt, exits: &mut BTreeSet<usize>) -> bool {
        match stmt {
            Stmt::Evaluate(value) => !self.expr(id, value).is_empty(),
            Stmt::Assign(slot, value) => {
                self.keep(id, value, |own, ty| own.assign(id, *slot, value, ty))
            }
            Stmt::AssignGlobal(name, value) => {
                self.keep(id, value, |own, ty| own.assign_global(id, name, value, ty))
            }
            Stmt::Declare(_) | Stmt::Step(_) => true,
            Stmt::If(test, blocks) => {
                let taken = arms(&self.expr(id, test));
                blocks.iter().zip(taken).fold(false, |goes_on, (block, is_taken)| {
                    (is_taken && self.block(id, block, exits)) | goes_on
                })
            }
            Stmt::Block(label, body) => self.block(id, body, exits) | exits.remove(label),
            Stmt::Exit(label) => {
                exits.insert(*label);
                false
            }
            Stmt::Loop(_, body) => {
                self.block(id, body, exits);
                false
            }
            Stmt::For(item, source, body) => {
                let source = self.expr(id, source);
                for atom in source.iter() {
                    let elements = match atom {
                        Atom::Generator(generator) => {
                            self.cells.read(self.instances[generator.0].yielded)
                        }
                        collection => self.cells.elements(collection),
                    };
                    self.cells.write(self.instances[id.0].variables[*item], &elements);
                }
                if !source.is_empty()
                    && !self.cells.read(self.instances[id.0].variables[*item]).is_empty()
                {
                    self.block(id, body, exits);
                }
                !source.is_empty()
            }
            Stmt::Return(value) => {
                self.keep(id, value, |own, ty| own.give_back(id, ty));
                false
            }
            Stmt::Yield(value) => self.keep(id, value, |own, ty| {
                storable(ty)?;
                own.escapes.forbid(ty)?;
                own.cells.write(own.instances[id.0].yielded, ty);
                Ok(())
            }),
        }
    }

    /// Analyses a value and what is done with it, and says whether a run may go on.
    fn keep(
        &mut self,
        id: InstanceId,
        value: &'m Expr,
        store: impl FnOnce(&mut Self, &Ty<'m>) -> Result<(), Fault>,
    ) -> bool {
        let ty = self.expr(id, value);
        if let Some(Err(Fault::Refused(message, help))) = (!ty.is_empty()).then(|| store(self, &ty))
        {
            self.fault(id, value, Remark { help, ..Remark::error(self.place(id, value), message) });
            return false;
        }
        !ty.is_empty()
    }

    /// The place in the user's text that an expression stands for.
    pub(super) fn place(&self, id: InstanceId, expr: &Expr) -> Span {
        self.instances[id.0].blame.as_ref().map_or(expr.span, |(place, _)| *place)
    }

    pub(super) fn fault(&mut self, id: InstanceId, expr: &Expr, remark: Remark) -> Ty<'m> {
        self.instances[id.0].faults.insert(expr.id, remark);
        Ty::default()
    }

    fn assign(
        &mut self,
        id: InstanceId,
        slot: Slot,
        value: &Expr,
        ty: &Ty<'m>,
    ) -> Result<(), Fault> {
        let home = self.around(id, slot.levels);
        let variable = &self.instances[home.0].function.variables[slot.variable];
        if variable.name.is_some() {
            storable(ty)?;
        }
        // Each instance has its variables once, so only its latest call has them.
        let is_outdated = |outer| variable.is_reassigned && outer != home;
        // So a function has its defaults once too, and a loop may define it again.
        let is_definition = matches!(&value.form, Form::Sequence(_, last) if matches!(last.form, Form::Function(_)));
        let has_old_defaults = |function: &Function| {
            let is_kept = |own: &Parameter| matches!(own.default, Some(Default::Outer(_)));
            !is_definition && function.parameters.iter().any(is_kept)
        };
        if variable.is_repeated {
            self.escapes.forbid_if(ty, &|function, outer| {
                is_outdated(outer) || has_old_defaults(function)
            })?;
        }
        self.cells.write(self.instances[home.0].variables[slot.variable], ty);
        Ok(())
    }

    fn assign_global(
        &mut self,
        id: InstanceId,
        name: &str,
        value: &Expr,
        ty: &Ty<'m>,
    ) -> Result<(), Fault> {
        storable(ty)?;
        let instance = &self.instances[id.0];
        let initializer =
            match (instance.initializer, self.module.global(name, instance.time, value.span)) {
                (Some(own), _) => own,
                (_, Err(why)) => return Err(Fault::Refused(why.message, why.help)),
                (_, Ok(Global::Value(last))) if instance.time == Time::Trial => {
                    self.escapes.forbid(ty)?;
                    last
                }
                _ => {
                    return Err(format!(
                        "an assignment to `{name}` of the module is not read here"
                    )
                    .into());
                }
            };
        let global = GlobalId { initializer, name: Some(name.to_owned()) };
        let cell = self.global(&global, value.span);
        if self.doubts.get(&global).is_none_or(|doubt| doubt.is_number) {
            self.cells.write(cell, ty);
        }
        self.instances[id.0].writes.insert(value.id, global);
        Ok(())
    }

    fn give_back(&mut self, id: InstanceId, ty: &Ty<'m>) -> Result<(), Fault> {
        let instance = &self.instances[id.0];
        if !instance.function.is_library {
            storable(ty)?;
        }
        if instance.is_shared || instance.is_recursive {
            self.forbid_closure_within(ty, id)?;
        }
        self.cells.write(self.instances[id.0].result, ty);
        Ok(())
    }

    pub(super) fn expr(&mut self, id: InstanceId, expr: &'m Expr) -> Ty<'m> {
        let ty = self.nested(|own| own.value(id, expr));
        self.instances[id.0].types[expr.id].clone_from(&ty);
        ty
    }

    fn value(&mut self, id: InstanceId, expr: &'m Expr) -> Ty<'m> {
        let is_library = self.instances[id.0].function.is_library;
        match &expr.form {
            Form::Constant(Constant::Path(path)) if !is_library => {
                self.meaning(id, expr, self.module.path(path.clone()))
            }
            Form::Constant(constant) => self.constant(constant, is_library),
            Form::Variable(slot) => self
                .cells
                .read(self.instances[self.around(id, slot.levels).0].variables[slot.variable]),
            Form::Global(name) => self.meaning(
                id,
                expr,
                self.module.global(name, self.instances[id.0].time, expr.span),
            ),
            Form::Function(function) => {
                Atom::Function(Definition(function), function.captures.then_some(id)).into()
            }
            Form::Closure(function, values) => {
                let environment =
                    Atom::Tuple(values.iter().map(|own| self.expr(id, own)).collect());
                bounded(Atom::Method(Definition(function), environment.into()).into())
            }
            Form::Captured(environment, at) => {
                let environment = self.expr(id, environment);
                match &environment[..] {
                    [Atom::Tuple(parts)] => parts[*at].clone(),
                    // It is too large to follow, and so are its parts.
                    _ => environment,
                }
            }
            Form::Call(arguments) => self.call(id, expr, arguments),
            Form::If(parts) => {
                let taken = arms(&self.expr(id, &parts[0]));
                parts[1..].iter().zip(taken).filter(|(_, is_taken)| *is_taken).fold(
                    Ty::default(),
                    |all, (arm, _)| {
                        let ty = self.expr(id, arm);
                        self.cells.joined(all, &ty)
                    },
                )
            }
            Form::Sequence(statements, value) => {
                match self.block(id, statements, &mut BTreeSet::new()) {
                    true => self.expr(id, value),
                    false => Ty::default(),
                }
            }
            Form::Raise(_) | Form::Refuse(_) => Ty::default(),
        }
    }

    fn meaning(
        &mut self,
        id: InstanceId,
        expr: &'m Expr,
        meaning: Result<Global<'m>, Remark>,
    ) -> Ty<'m> {
        match (meaning, &expr.form) {
            (Ok(Global::Path(path)), _) => self.path(&path),
            (Ok(Global::Function(function)), _) => {
                Atom::Function(Definition(function), None).into()
            }
            (Ok(Global::Value(initializer)), Form::Global(name)) => {
                let global = GlobalId { initializer, name: Some(name.clone()) };
                let cell = self.global(&global, expr.span);
                self.instances[id.0].reads.insert(expr.id, global);
                self.cells.read(cell)
            }
            (Ok(Global::Value(_)), _) => unreachable!("only a name has a value of the module"),
            (Err(why), _) => self.fault(id, expr, why),
        }
    }
}

/// Whether a truth value of this type may be true, and whether it may be false.
fn arms(test: &Ty) -> [bool; 2] {
    [false, true].map(|is_zero| {
        !test.is_empty() && test.constant().is_none_or(|value| value.is_zero() == is_zero)
    })
}

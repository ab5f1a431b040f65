//! Expressions and calls: one arm for each kind.

use super::{Frame, Lowering};
use crate::python::infer::{Atom, Call, InstanceId, Source, Target, Ty};
use crate::python::lower::layout::UNIT;
use crate::python::lower::operations::{is_sensitive, operate};
use crate::python::resolve::{Argument, Expr, Form, Parameter};
use meanwhile_hir::terms::{and, apply, blank, field};
use meanwhile_hir::{self as hir, Action, Kind, Op, ProcedureId, Remark, Var};

impl<'t, 'm> Lowering<'t, 'm> {
    /// Emits the effects of an expression, and gives its value with its type. The value reads no
    /// variable that a later operand could assign.
    pub(super) fn expr(
        &mut self,
        frame: &Frame<'_, 'm>,
        expr: &'m Expr,
    ) -> Option<(hir::Expr, &'t Ty<'m>)> {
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

    pub(super) fn value(
        &mut self,
        frame: &Frame<'_, 'm>,
        expr: &'m Expr,
        ty: &'t Ty<'m>,
    ) -> Option<hir::Expr> {
        let instance = self.instance(frame.id);
        let read = |own: &mut Self, var: Var, can_change: bool| match own.layouts.known(ty) {
            Some(known) => known,
            None if can_change => own.code.pin(var),
            None => var.into(),
        };
        Some(match &expr.form {
            Form::Variable(slot) => {
                let home = self.found.around(frame.id, slot.levels);
                let (var, can_change) = (
                    self.variable(home, slot.variable),
                    self.instance(home).function.variables[slot.variable].is_reassigned,
                );
                read(self, var, can_change)
            }
            Form::Global(_) if let Some(global) = instance.reads.get(&expr.id) => {
                let var = self.global(global).0;
                read(self, var, true)
            }
            Form::Constant(_) | Form::Function(_) | Form::Global(_) => blank(&self.layouts.of(ty)),
            Form::Closure(_, values) => {
                let part = |value: &'m Expr| match instance.types[value.id].is_empty() {
                    true => Some(blank(&UNIT)),
                    false => Some(self.expr(frame, value)?.0),
                };
                apply(Op::Tuple, values.iter().map(part).collect::<Option<_>>()?)
            }
            Form::Captured(environment, at) => match self.expr(frame, environment)? {
                (value, ty) if matches!(ty[..], [Atom::Tuple(_)]) => field(&value, *at),
                (unknown, _) => unknown,
            },
            Form::Call(arguments) => {
                let operands = self.operands(frame, arguments)?;
                self.place(frame, expr.span);
                let Some(call) = instance.calls.get(&expr.id) else {
                    return self.raise(Some("this has no value"));
                };
                self.call(call, &operands, ty)?
            }
            Form::If(parts) => match self.expr(frame, &parts[0])? {
                (_, test) if let Some(holds) = test.constant() => {
                    self.choose(vec![1.into()], ty, |own, _| {
                        own.expr(frame, &parts[1 + usize::from(holds.is_zero())])
                    })?
                }
                (test, _) => self
                    .choose(vec![test, 1.into()], ty, |own, at| own.expr(frame, &parts[1 + at]))?,
            },
            Form::Sequence(statements, value) => {
                self.block(frame, statements).and_then(|()| self.expr(frame, value))?.0
            }
            Form::Raise(why) => return self.raise(*why),
            Form::Refuse(remark) => return self.halt(Action::Refuse(remark.clone().into())),
        })
    }

    pub(super) fn operands(
        &mut self,
        frame: &Frame<'_, 'm>,
        arguments: &'m [Argument],
    ) -> Option<Vec<hir::Expr>> {
        let (mut operands, mut has_iterator) = (Vec::new(), false);
        for argument in arguments {
            let start = self.code.block.len();
            let (value, ty) = self.expr(frame, &argument.value)?;
            // An iterator starts where it is used. In Python it notes the size of a dict where it is made.
            if has_iterator && !self.found.instances[frame.id.0].function.is_library {
                let mut changes_keys = false;
                hir::each_stmt(&self.code.block[start..], &mut |stmt| {
                    let Action::Change(_, operands) = &stmt.action else { return };
                    let kind = self.code.program.type_of(&operands[0]).kind();
                    changes_keys |= matches!(kind, Some(Kind::Map | Kind::Set));
                });
                if changes_keys {
                    let message = "a change to a dict or a set is not read between making an iterator and using it";
                    let remark = Remark::error(argument.value.span, message).help("do it first");
                    return self.halt(Action::Refuse(remark.into()));
                }
            }
            has_iterator |= ty.any(&Atom::is_iterator);
            match argument.is_starred {
                true => operands.extend((0..ty[0].parts().len()).map(|at| field(&value, at))),
                false => operands.push(value),
            }
        }
        Some(operands)
    }

    pub(super) fn call(
        &mut self,
        call: &'t Call<'m>,
        operands: &[hir::Expr],
        ty: &Ty<'m>,
    ) -> Option<hir::Expr> {
        let test = |atoms: &[(usize, usize)]| {
            atoms
                .iter()
                .map(|&(operand, at)| {
                    self.layouts.has_atom(&operands[operand], &call.operands[operand], at)
                })
                .fold(1.into(), and)
        };
        self.choose(call.cases.iter().map(|case| test(&case.atoms)).collect(), ty, |own, at| {
            let (case, mut operands, mut types) =
                (&call.cases[at], operands.to_vec(), call.operands.clone());
            for &(operand, at) in &case.atoms {
                operands[operand] = own.layouts.narrowed(&operands[operand], &types[operand], at);
                types[operand] = types[operand][at].clone().into();
            }
            let value = match &case.target {
                Target::Primitive(operation, wanted) => {
                    own.rounding =
                        own.rounding.or(is_sensitive(&own.found.cells, operation, wanted)
                            .then_some(own.code.span));
                    let given = operands.into_iter().zip(&types).skip(1).zip(wanted);
                    let operands = given
                        .map(|((value, from), to)| {
                            own.layouts.convert(&mut own.code, value, from, to)
                        })
                        .collect();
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
            if case.result.is_empty() {
                own.raise(Some("this has no value"))
            } else {
                Some((value, &case.result))
            }
        })
    }

    /// The value of each parameter, with its type.
    pub fn arguments(
        &mut self,
        sources: &'t [(Source, Ty<'m>)],
        operands: &[hir::Expr],
    ) -> Vec<(hir::Expr, &'t Ty<'m>)> {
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
            Source::Captured(at) => (field(&operands[0], *at), ty),
            Source::Rest(all) => {
                (tuple(all.iter().map(|operand| operands[*operand].clone()).collect()), ty)
            }
            Source::Keywords(all) => {
                let keyword = |pair: &Ty<'m>| {
                    pair[0]
                        .parts()
                        .first()
                        .and_then(|name| self.layouts.known(name))
                        .unwrap_or(0.into())
                };
                (
                    tuple(
                        all.iter()
                            .zip(ty[0].parts())
                            .map(|(operand, pair)| {
                                tuple(vec![keyword(pair), operands[*operand].clone()])
                            })
                            .collect(),
                    ),
                    ty,
                )
            }
        };
        sources.iter().map(argument).collect()
    }

    /// Gives the parameters of an instance that is no procedure their values.
    pub fn bind(&mut self, id: InstanceId, arguments: Vec<(hir::Expr, &Ty<'m>)>) {
        for (parameter, (value, ty)) in self.instance(id).function.parameters.iter().zip(arguments)
        {
            self.set(id, parameter.variable, value, ty);
        }
    }

    /// Emits a call, and gives its result.
    pub fn enter(
        &mut self,
        id: InstanceId,
        arguments: Vec<(hir::Expr, &Ty<'m>)>,
        is_step: bool,
    ) -> Option<hir::Expr> {
        let instance = self.instance(id);
        if is_step {
            self.step(instance.time);
        }
        if !instance.is_shared && !instance.is_recursive {
            self.bind(id, arguments);
            return if instance.function.is_generator {
                Some(blank(&UNIT))
            } else {
                self.inline(id)
            };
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
        let result =
            self.code.program.temporary(self.layouts.of(self.found.cells.get(instance.result)));
        self.code.emit(Action::Call(vec![result], ProcedureId(number + 1), arguments));
        Some(result.into())
    }
}

//! Statements: one arm for each kind.

use super::{Ending, Frame, Lowering};
use crate::python::infer::{Atom, InstanceId, Ty};
use crate::python::resolve::{Stmt, Time};
use meanwhile_hir::terms::{blank, field};
use meanwhile_hir::{self as hir, Action, Remark};

impl<'t, 'm> Lowering<'t, 'm> {
    pub(super) fn block(&mut self, frame: &Frame<'_, 'm>, block: &'m [Stmt]) -> Option<()> {
        block.iter().try_for_each(|stmt| self.statement(frame, stmt))
    }

    pub(super) fn statement(&mut self, frame: &Frame<'_, 'm>, stmt: &'m Stmt) -> Option<()> {
        let instance = self.instance(frame.id);
        match stmt {
            Stmt::Evaluate(value) => drop(self.expr(frame, value)?),
            Stmt::Assign(slot, value) => {
                let (value, ty) = self.expr(frame, value)?;
                self.set(self.found.around(frame.id, slot.levels), slot.variable, value, ty);
            }
            Stmt::AssignGlobal(_, value) => {
                let ((own, from), (var, ty)) =
                    (self.expr(frame, value)?, self.global(&instance.writes[&value.id]));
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
                    None => {
                        self.first_of(vec![test, 1.into()], |own, at| own.block(frame, &blocks[at]))
                    }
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
                let tests =
                    (0..ty.len()).map(|at| self.layouts.has_atom(&source, ty, at)).collect();
                self.first_of(tests, |own, at| {
                    own.each(frame, *item, (own.layouts.narrowed(&source, ty, at), &ty[at]), body)
                })?;
            }
            Stmt::Return(value) => {
                let (value, ty) = self.expr(frame, value)?;
                return self.give_back(frame.id, frame.ending, value, ty);
            }
            Stmt::Yield(value) => {
                let ((value, ty), (consumer, item, body)) =
                    (self.expr(frame, value)?, frame.consumer?);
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

    pub(super) fn step(&mut self, time: Time) {
        if time == Time::Trial {
            self.code.emit(Action::Step);
        }
    }

    pub fn give_back(
        &mut self,
        id: InstanceId,
        ending: Ending,
        value: hir::Expr,
        ty: &Ty<'m>,
    ) -> Option<()> {
        let mut converted = || {
            self.layouts.convert(
                &mut self.code,
                value.clone(),
                ty,
                self.found.cells.get(self.found.instances[id.0].result),
            )
        };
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
                    Atom::Number(_) => {
                        own.halt(Action::Return(vec![own.layouts.narrowed(&value, ty, at)]))
                    }
                    Atom::None => own.raise(None),
                    Atom::Function(..) | Atom::Method(..) => {
                        let name = &own.found.instances[id.0].function.name;
                        let message =
                            format!("`{name}` is taken as the entry, and returns a function");
                        let help = "name the function that makes one trial with `--entry`";
                        let remark = Remark::error(own.code.span, message).help(help);
                        own.halt(Action::Refuse(remark.into()))
                    }
                    other => {
                        let remark = Remark::error(
                            own.code.span,
                            format!(
                                "the entry returns {}, which has no mean here",
                                other.description()
                            ),
                        );
                        own.halt(Action::Refuse(
                            remark
                                .help("return a number, or a comparison for its probability")
                                .into(),
                        ))
                    }
                })
            }
        }
    }

    /// Emits a loop over one kind of source.
    pub(super) fn each(
        &mut self,
        frame: &Frame<'_, 'm>,
        item: usize,
        (source, atom): (hir::Expr, &Atom<'m>),
        body: &'m [Stmt],
    ) -> Option<()> {
        let round = |own: &mut Self, value, ty: &Ty<'m>| {
            own.set(frame.id, item, value, ty);
            own.block(frame, body)
        };
        match (atom, self.layouts.elements(atom)) {
            (Atom::Generator(generator), _) => {
                let ignored = self.code.program.temporary(
                    self.layouts.of(self.found.cells.get(self.instance(*generator).result)),
                );
                self.leavable(|own, end| {
                    own.body_for(
                        *generator,
                        Ending::Inline(end, ignored),
                        Some((frame, item, body)),
                    );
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
            _ => atom
                .parts()
                .into_iter()
                .enumerate()
                .try_for_each(|(at, ty)| round(self, field(&source, at), ty)),
        }
    }
}

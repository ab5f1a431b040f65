//! A recursive function becomes a procedure, which takes and returns only integers.
//!
//! An argument that is the same constant in every call is not passed at all. A list travels through
//! a global one, and back again if the callee changes it. So does a result, but for one integer.

use std::mem;
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_ir::{Block, Procedure, ProcedureId};

use super::places::cell_value;
use super::prelude::*;
use super::state::{Cell, Exit, Owner, Routine};
use crate::python::file::variables::Variables;
use crate::python::model::shape::{Holds, Shape};

/// How a parameter gets its value.
#[derive(Clone)]
enum Passing<'a> {
    Constant(Value<'a>),
    Cells(Site, Shape),
}

impl<'a> Reader<'a, '_> {
    pub(super) fn call_routine(
        &mut self,
        function: &Function<'a>,
        variables: Rc<Variables<'a>>,
        values: Vec<Value<'a>>,
        is_step: bool,
    ) -> Read<Value<'a>> {
        if self.is_in_prelude {
            return self.refuse("a recursive function is not read in a constant of the module");
        }
        let outer = function.frame.map_or(Site::default(), |frame| self.frames[frame].site);
        let site = self.known.site(outer, Default::default(), "routine", function.text.identity());
        let passing =
            values.iter().enumerate().map(|(at, v)| self.passing(site, at, v)).collect_vec();
        let number = match self.routines.iter().position(|routine| routine.site == site) {
            Some(number) => number,
            None => self.read_routine(function, variables, site, &passing)?,
        };
        let Routine { id, lists, result, .. } = self.routines[number].clone();

        let (mut integers, mut given) = (Vec::new(), Vec::new());
        for (value, passing) in values.into_iter().zip(&passing) {
            let Passing::Cells(_, shape) = passing else { continue };
            for (cell, holds) in self.flatten(value, shape)?.into_iter().zip(shape.cells()) {
                match (holds, cell) {
                    (Holds::Integer, Value::Number(n)) => {
                        integers.push(self.code.argument(n.expr, self.span))
                    }
                    (Holds::List(_), list) => given.push(list),
                    _ => return self.refuse_real(),
                }
            }
        }
        let stored = given.iter().flat_map(Value::lists).collect_vec();
        let is_changed = |r: &Self, list: ListId| r.known.needs(r.lists[list.0].site).is_changed;
        let is_shared =
            |list: &ListId| self.is_global(self.lists[list.0].length) && is_changed(self, *list);
        let changes = lists.iter().any(|[_, own]| is_changed(self, *own));
        if stored.iter().any(is_shared) || (changes && !stored.iter().all_unique()) {
            return self
                .refuse("a recursive function would have two names for a list that changes");
        }
        for ([carrier, _], value) in lists.iter().zip(&given) {
            self.refill(*carrier, value.clone())?;
        }
        if is_step {
            self.emit(StmtKind::Step);
        }
        let first = self.variable(None);
        self.emit(StmtKind::Call { target: Some(first), callee: id, arguments: integers });
        for (&[carrier, own], value) in lists.iter().zip(&given) {
            if is_changed(self, own) {
                let list = self.changeable(value.clone())?;
                self.clear(list);
                self.extend(list, Value::List(carrier))?;
                self.make_empty(carrier);
            }
        }
        let (shape, mut first) = (self.known.shape(self.places[result.0].site), Some(first));
        let mut cells = Vec::new();
        for cell in self.places[result.0].cells.clone() {
            cells.push(cell_value(match cell {
                Cell::Integer(global) => {
                    Cell::Integer(first.take().unwrap_or_else(|| self.temporary(var(global))))
                }
                Cell::List(carrier) => Cell::List(self.returned_list(carrier, &given)?),
                Cell::Real(_) => return self.refuse_real(),
            }));
        }
        // While its shape is not known, the function is taken never to return.
        self.assemble(&shape, &mut cells.into_iter())
    }

    /// A copy of the list that a call returned, which may be one of those that it was given.
    fn returned_list(&mut self, carrier: ListId, given: &[Value<'a>]) -> Read<ListId> {
        let copy = self.new_list(self.lists[carrier.0].kind);
        self.extend(copy, Value::List(carrier))?;
        self.make_empty(carrier);
        self.pass_on_changes(copy, &Value::List(carrier));
        given.iter().for_each(|value| self.twin(copy, value));
        Ok(copy)
    }

    fn passing(&mut self, routine: Site, at: usize, value: &Value<'a>) -> Passing<'a> {
        let site = self.known.site(routine, Default::default(), "parameter", at);
        let fixed = self.is_portable(value).then_some(value);
        let (common, shape) = (self.known.common_argument(site, fixed), self.shape_of(value));
        let shape = self.known.shape(site).join(&shape);
        self.known.set_shape(site, shape.clone());
        common.map_or(Passing::Cells(site, shape), Passing::Constant)
    }

    /// Reads a function as a procedure, and gives its number among the routines.
    fn read_routine(
        &mut self,
        function: &Function<'a>,
        variables: Rc<Variables<'a>>,
        site: Site,
        passing: &[Passing<'a>],
    ) -> Read<usize> {
        let (number, id) = (self.routines.len(), ProcedureId(self.routines.len() + 1));
        let result = self.shared(|r| r.place(site, None, Owner::Nobody));
        self.routines.push(Routine { site, id, lists: Vec::new(), result, procedure: None });
        let outer = (
            self.code.procedure.replace(id),
            mem::take(&mut self.calls),
            mem::take(&mut self.statements),
        );
        let place = match function.text {
            Definition::Def(def) => span(&def.name),
            Definition::Lambda(lambda) => span(lambda),
        };
        let mut parameters = Vec::new();
        let read = |r: &mut Self| {
            let mut values = Vec::new();
            for (passing, parameter) in passing.iter().zip(function.text.parameters()) {
                values.push(r.receive(number, passing, parameter.name(), &mut parameters)?);
            }
            r.body(function, variables, values, site, Exit::Routine(number)).0
        };
        let (mut body, end) = self.capture(|r| r.at(place, read));
        (self.code.procedure, self.calls, self.statements) = outer;
        crate::python::finish::end_in_return(&mut body, place);
        let name = function.text.name().to_owned();
        self.routines[number].procedure =
            Some(Procedure { name, parameters, body: Block::new(body), span: place });
        if end == Err(Halt::Refused) { Err(Halt::Refused) } else { Ok(number) }
    }

    /// The value of a parameter at the start of its procedure.
    fn receive(
        &mut self,
        routine: usize,
        passing: &Passing<'a>,
        name: &str,
        parameters: &mut Vec<Var>,
    ) -> Read<Value<'a>> {
        let (site, shape) = match passing {
            Passing::Constant(value) => return Ok(value.clone()),
            Passing::Cells(site, shape) => (*site, shape),
        };
        let (place, mut cells) = (self.place(site, Some(name), Owner::Nobody), Vec::new());
        for cell in self.places[place.0].cells.clone() {
            cells.push(cell_value(cell));
            match cell {
                Cell::Integer(parameter) => parameters.push(parameter),
                Cell::List(own) => {
                    let (site, kind) = (self.lists[own.0].site, self.lists[own.0].kind);
                    let site = self.known.site(site, Default::default(), "carrier", 0);
                    let carrier = self.shared(|r| r.declare_list(site, kind, None, Owner::Nobody));
                    self.routines[routine].lists.push([carrier, own]);
                    self.refill(own, Value::List(carrier))?;
                    self.make_empty(carrier);
                }
                Cell::Real(_) => return self.refuse_real(),
            }
        }
        self.assemble(shape, &mut cells.into_iter())
    }

    /// Makes something whose variables and arrays are global.
    pub(super) fn shared<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, arrays) = (self.code.variable_count(), self.arrays.len());
        let made = make(self);
        self.share_from(variables, arrays);
        made
    }

    pub(super) fn leave_routine(&mut self, routine: usize, value: Value<'a>) -> Read<()> {
        let Routine { lists, result, .. } = self.routines[routine].clone();
        let stored = value.lists();
        let is_global = |list: &ListId| self.is_global(self.lists[list.0].length);
        if stored.iter().any(is_global) || !stored.iter().all_unique() {
            return self.refuse("a recursive function would return a second name for a list");
        }
        self.shared(|r| r.widen(result, &value));
        let (shape, cells) =
            (self.places[result.0].shape.clone(), self.places[result.0].cells.clone());
        let mut first = None;
        for (cell, part) in cells.into_iter().zip(self.flatten(value, &shape)?) {
            match (cell, part) {
                (Cell::Integer(_), Value::Number(number)) if first.is_none() => {
                    first = Some(number.expr)
                }
                (Cell::Integer(global), Value::Number(number)) => self.set(global, number.expr),
                (Cell::List(carrier), part) => {
                    self.pass_on_changes(carrier, &part);
                    self.refill(carrier, part)?;
                }
                _ => return self.refuse_real(),
            }
        }
        for [carrier, own] in lists {
            if self.known.needs(self.lists[own.0].site).is_changed {
                self.refill(carrier, Value::List(own))?;
            }
        }
        self.emit(StmtKind::Return(first.unwrap_or(integer(0))));
        Err(Halt::Stops)
    }
}

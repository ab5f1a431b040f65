//! The instances and the cells of one analysis, and the work that is left on them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::mem;
use std::rc::Rc;

use meanwhile_hir::Remark;
use meanwhile_ir::Span;

use super::cells::Cells;
use super::escapes::Escapes;
use super::fault::Fault;
use super::instances::{GlobalId, Instance};
use super::numbers::{FLOAT, INT, Number};
use super::primitives::Roles;
use super::types::{Atom, Cell, Definition, InstanceId, Ty};
use crate::python::resolve::{Constant, Function, Module, Time};

/// A value of the module that the trial needs.
pub struct Needed {
    pub cell: Cell,
    /// Where it is first used.
    pub used_at: Span,
}

/// A value of the module that code which is not read may change, so that nothing is known of it.
#[derive(Clone)]
pub struct Doubt {
    pub why: Remark,
    /// Whether it starts as a number. It is then taken to stay one, where only its value is asked for.
    pub is_number: bool,
}

/// What tells an instance from the others of its function.
#[derive(PartialEq, Eq, Hash)]
pub enum Key<'m> {
    /// A call in another instance, with the sorts of the atoms of its case.
    Site(InstanceId, usize, Option<InstanceId>, Vec<String>),
    Types(Time, Vec<Ty<'m>>),
}

pub struct Solver<'m> {
    pub module: &'m Module<'m>,
    pub cells: Cells<'m>,
    pub instances: Vec<Instance<'m>>,
    pub globals: BTreeMap<GlobalId, Needed>,
    /// The instance of each initializer that is needed.
    pub initializers: BTreeMap<usize, InstanceId>,
    /// What the user's own code calls in the library.
    pub called: BTreeSet<Rc<str>>,
    pub roles: Roles,
    pub escapes: Escapes,
    pub doubts: BTreeMap<GlobalId, Doubt>,
    /// What is left of the limit on reading.
    pub work: usize,
    pub(super) keys: HashMap<(Definition<'m>, Key<'m>), InstanceId>,
    /// The cell of each call that may make a collection, and the bit of each that takes a power.
    pub(super) made: HashMap<(InstanceId, usize), Cell>,
    pub(super) powers: HashMap<(InstanceId, usize), u64>,
    /// How many expressions are being analysed inside one another.
    pub(super) nesting: usize,
    running: BTreeSet<InstanceId>,
}

impl<'m> Solver<'m> {
    pub(super) fn new(
        module: &'m Module<'m>,
        doubts: BTreeMap<GlobalId, Doubt>,
        work: usize,
    ) -> Self {
        let (cells, instances, globals, initializers, called, roles, keys, made, powers, running) =
            Default::default();
        Self {
            module,
            cells,
            instances,
            globals,
            initializers,
            called,
            roles,
            escapes: Escapes::default(),
            doubts,
            work,
            keys,
            made,
            powers,
            nesting: 0,
            running,
        }
    }

    /// A new instance, which is yet to be analysed.
    pub(super) fn instantiate(
        &mut self,
        function: &'m Function,
        time: Time,
        caller: Option<InstanceId>,
    ) -> InstanceId {
        self.work = self.work.saturating_sub(function.expressions / 4 + 4);
        let id = InstanceId(self.instances.len());
        let instance = Instance {
            function,
            time,
            outer: None,
            caller,
            depth: caller.map_or(0, |caller| self.instances[caller.0].depth + 1),
            blame: None,
            initializer: None,
            is_shared: false,
            is_recursive: false,
            variables: function.variables.iter().map(|_| self.cells.new_cell()).collect(),
            result: self.cells.new_cell(),
            yielded: self.cells.new_cell(),
            types: Vec::new(),
            calls: BTreeMap::new(),
            reads: BTreeMap::new(),
            writes: BTreeMap::new(),
            faults: BTreeMap::new(),
        };
        self.instances.push(instance);
        self.cells.outdated.insert(id);
        id
    }

    /// Analyses an instance until nothing that it has read has grown, unless that is under way.
    pub(super) fn update(&mut self, id: InstanceId) {
        if !self.running.insert(id) {
            return;
        }
        let outer = self.cells.reader.replace(id);
        while self.cells.outdated.remove(&id) && self.work > 0 {
            let instance = &mut self.instances[id.0];
            instance.types = vec![Ty::default(); instance.function.expressions];
            let _ = (mem::take(&mut instance.calls), mem::take(&mut instance.faults));
            self.analyse(id);
        }
        self.cells.reader = outer;
        self.running.remove(&id);
    }

    /// Analyses instances until no type grows.
    pub(super) fn solve(&mut self) {
        while let Some(id) = self.cells.outdated.last().copied() {
            self.update(id);
        }
    }

    /// The instance of an initializer, which is run before the trial from now on.
    pub(super) fn need(&mut self, number: usize) -> InstanceId {
        if !self.initializers.contains_key(&number) {
            let initializer = &self.module.initializers[number];
            let id = self.instantiate(&initializer.function, initializer.time, None);
            self.instances[id.0].initializer = Some(number);
            self.initializers.insert(number, id);
        }
        self.initializers[&number]
    }

    /// The cell of a value of the module, whose initializer is then analysed too.
    pub(super) fn global(&mut self, global: &GlobalId, used_at: Span) -> Cell {
        let id = self.need(global.initializer);
        let fresh = || Needed {
            cell: if global.name.is_some() || self.doubts.contains_key(global) {
                self.cells.new_cell()
            } else {
                self.instances[id.0].result
            },
            used_at,
        };
        let cell = self.globals.entry(global.clone()).or_insert_with(fresh).cell;
        match self.doubts.get(global) {
            Some(Doubt { is_number: true, .. }) => {
                self.cells.write(cell, &Number { is_doubtful: true, ..Number::of(INT) }.into())
            }
            Some(_) => self.cells.write(cell, &Atom::Foreign(global.initializer).into()),
            None => {}
        }
        self.update(id);
        cell
    }

    pub(super) fn constant(&mut self, constant: &Constant, is_library: bool) -> Ty<'m> {
        match constant {
            Constant::None => Atom::None.into(),
            Constant::Absent => Atom::Absent.into(),
            Constant::Truth(holds) => (*holds).into(),
            Constant::Integer(value) => Number::constant(INT, value.clone()).into(),
            Constant::Float(value) => Number::constant(FLOAT, value.clone()).into(),
            // The library's longer strings are words for primitives, which no run holds.
            Constant::Text(text) if is_library && text.chars().count() > 1 => {
                Atom::Label(Rc::new([text.as_str().into()].into())).into()
            }
            Constant::Text(text) => self.cells.label(text),
            Constant::Path(path) => self.path(path),
        }
    }

    /// The type of something in a library. It is a number if the table has one there.
    pub(super) fn path(&mut self, path: &str) -> Ty<'m> {
        match crate::python::resolve::library().row(path) {
            Some((_, crate::python::resolve::Row::Constant(constant))) => {
                self.constant(constant, false)
            }
            _ => Atom::Path(path.into()).into(),
        }
    }

    /// The instance so many functions further out.
    pub fn around(&self, id: InstanceId, levels: usize) -> InstanceId {
        (0..levels).fold(id, |id, _| self.instances[id.0].outer.unwrap_or(id))
    }

    /// Refuses a value with a function in it that uses the variables of this instance, or of one that it calls.
    pub(super) fn forbid_closure_within(
        &mut self,
        ty: &Ty<'m>,
        id: InstanceId,
    ) -> Result<(), Fault> {
        let instances = &self.instances;
        self.escapes.forbid_if(ty, &|_, outer| callers(instances, outer).any(|caller| caller == id))
    }
}

/// An instance and its callers, one behind the other.
pub(super) fn callers(instances: &[Instance], id: InstanceId) -> impl Iterator<Item = InstanceId> {
    std::iter::successors(Some(id), |id| instances[id.0].caller)
}

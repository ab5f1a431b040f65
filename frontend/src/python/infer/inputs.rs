//! The entry's parameters, and the analysis that starts from them.
//!
//! A parameter is an integer unless its default, its annotation or its use says otherwise. Its use
//! shows only in the analysis, and so does which of the module's values the rest of the file may
//! change. Where either is found, the analysis starts again from that.

use std::collections::{BTreeMap, BTreeSet};
use std::{fmt, mem};

use meanwhile_hir::Remark;
use meanwhile_ir::{Rational, Span};

use super::caveats::{add_changers, check_closures, check_seeds, doubts};
use super::instances::{GlobalId, Source};
use super::numbers::{BOOL, FLOAT, FRACTION, INT, NUMPY, Number};
use super::primitives::Roles;
use super::solver::{Doubt, Solver};
use super::types::{Atom, InstanceId, Ty};
use crate::limits;
use crate::python::resolve::{Default, Module, Parameter, Passing, Time};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Integer,
    /// An integer that is taken to be at least 0, since it is in an exponent.
    Natural,
    Truth,
    Probability,
}

pub struct Input {
    pub name: String,
    pub span: Span,
    pub sort: Sort,
    pub default: Option<Rational>,
}

/// A file with a type for each expression that its entry may get to.
pub struct Typed<'m> {
    pub found: Solver<'m>,
    pub entry: InstanceId,
    pub inputs: Vec<Input>,
    /// Where each parameter of the entry comes from. The operands are the inputs.
    pub sources: Vec<(Source, Ty<'m>)>,
}

/// Analyses a module, and takes what that costs off `work`.
pub fn infer<'m>(module: &'m Module<'m>, work: &mut usize) -> Result<Typed<'m>, Remark> {
    let mut typed = Typed::new(module, Roles::default(), BTreeMap::new(), *work);
    let roles = typed.found.roles;
    let mut is_settled = typed.has_sorts(roles);
    loop {
        let doubts = doubts(&typed.found);
        if mem::replace(&mut is_settled, true) && doubts.len() == typed.found.doubts.len() {
            break;
        }
        typed = Typed::new(module, roles, doubts, typed.found.work);
    }
    check_seeds(&typed.found)?;
    check_closures(&typed.found)?;
    *work = typed.found.work;
    let message = format!(
        "reading this takes more than the limit of {} steps, or lies too deep",
        limits::PYTHON_WORK
    );
    if *work == 0 {
        Err(Remark::error(module.functions[&module.entry].span, message))
    } else {
        Ok(typed)
    }
}

fn bit(position: usize) -> u64 {
    1_u64.checked_shl(position as u32).unwrap_or(0)
}

fn sort(
    parameter: &Parameter,
    default: Option<&Rational>,
    is_truth: bool,
    roles: Roles,
    bit: u64,
) -> Sort {
    let is_annotated = |name: &str| parameter.annotation == [name];
    let is_whole = roles.whole & bit != 0 || is_annotated("int") || default > Some(&Rational::ONE);
    match default {
        _ if is_truth => Sort::Truth,
        None if is_annotated("bool") || roles.truth & bit != 0 => Sort::Truth,
        Some(value) if value.is_positive() && *value < Rational::ONE => Sort::Probability,
        _ if roles.probability & bit != 0 && !is_whole => Sort::Probability,
        _ if roles.exponent & bit != 0 => Sort::Natural,
        _ => Sort::Integer,
    }
}

impl<'m> Typed<'m> {
    fn new(
        module: &'m Module<'m>,
        roles: Roles,
        doubts: BTreeMap<GlobalId, Doubt>,
        work: usize,
    ) -> Self {
        let (mut found, function) =
            (Solver::new(module, doubts, work), &module.functions[&module.entry]);
        let entry = found.instantiate(function, Time::Trial, None);
        // It is analysed once it has its arguments.
        found.cells.outdated.remove(&entry);
        let mut typed = Self { found, entry, inputs: Vec::new(), sources: Vec::new() };
        typed.sources = function
            .parameters
            .iter()
            .enumerate()
            .map(|(at, own)| typed.argument(own, roles, bit(at)))
            .collect();
        typed.found.cells.outdated.insert(entry);
        typed.found.enter(entry, typed.sources.clone());
        typed.found.solve();
        add_changers(&mut typed.found);
        typed
    }

    /// Whether the inputs are what these uses make them.
    fn has_sorts(&self, roles: Roles) -> bool {
        self.found.instances[self.entry.0].function.parameters.iter().enumerate().all(
            |(at, parameter)| {
                let input = self.inputs.iter().find(|input| input.name == parameter.name);
                input.is_none_or(|input| {
                    input.sort
                        == sort(
                            parameter,
                            input.default.as_ref(),
                            input.sort == Sort::Truth,
                            roles,
                            bit(at),
                        )
                })
            },
        )
    }

    fn argument(&mut self, parameter: &'m Parameter, roles: Roles, bit: u64) -> (Source, Ty<'m>) {
        let given = self.found.module.arguments.get(&parameter.name);
        let generator = |class| (Source::Known, Atom::Struct(class, Vec::new()).into());
        let (source, ty) =
            match (given, &parameter.default, parameter.annotation.first().map(String::as_str)) {
                (Some(&initializer), ..) | (_, &Some(Default::Module(initializer)), _) => {
                    let global = GlobalId { initializer, name: None };
                    let cell = self.found.global(&global, parameter.span);
                    self.found.solve();
                    (Source::Global(global), self.found.cells.get(cell).clone())
                }
                (_, Some(Default::Constant(constant)), _) => {
                    (Source::Known, self.found.constant(constant, false))
                }
                _ if matches!(parameter.passing, Passing::Rest | Passing::Keywords) => {
                    return (Source::Known, Atom::Tuple(Vec::new()).into());
                }
                (.., Some("Random")) => return generator("random.Random"),
                (.., Some("Generator")) => return generator("numpy.random.Generator"),
                _ => (Source::Known, Number::of(INT).into()),
            };
        let default = match &ty[..] {
            [Atom::Number(number)]
                if given.is_none()
                    && !number.may_be(NUMPY)
                    && (number.value.is_some() || parameter.default.is_none()) =>
            {
                number
            }
            _ => return (source, ty),
        };
        let sort = sort(parameter, default.value.as_ref(), default.is(BOOL), roles, bit);
        let kinds = match sort {
            Sort::Truth => BOOL,
            _ if default.is(FRACTION) => FRACTION,
            Sort::Probability => FLOAT,
            _ if default.is(FLOAT)
                || (parameter.annotation == ["float"]
                    && default.value.is_none()
                    && roles.whole & bit == 0) =>
            {
                FLOAT
            }
            _ => INT,
        };
        self.inputs.push(Input {
            name: parameter.name.clone(),
            span: parameter.span,
            sort,
            default: default.value.clone(),
        });
        (Source::Operand(self.inputs.len() - 1), Number { inputs: bit, ..Number::of(kinds) }.into())
    }
}

/// The type of each named variable of the user's functions, and of the elements of each collection in those.
impl fmt::Display for Typed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (cells, shown) = (&self.found.cells, std::cell::RefCell::new(Vec::new()));
        let text = |cell| {
            cells.get(cell).any(&|atom| {
                shown.borrow_mut().extend(if let Atom::Collection(_, cell) = atom {
                    Some(*cell)
                } else {
                    None
                });
                false
            });
            cells.get(cell).to_string()
        };
        for (name, needed) in
            self.found.globals.iter().filter_map(|(id, needed)| Some((id.name.as_ref()?, needed)))
        {
            writeln!(f, "global {name}: {}", text(needed.cell))?;
        }
        for instance in self
            .found
            .instances
            .iter()
            .filter(|instance| !instance.function.is_library && instance.initializer.is_none())
        {
            let function = instance.function;
            writeln!(
                f,
                "def {} -> {}",
                function.name,
                text(if function.is_generator { instance.yielded } else { instance.result })
            )?;
            for (at, cell) in instance
                .variables
                .iter()
                .enumerate()
                .filter(|(at, _)| function.variables[*at].name.is_some())
            {
                writeln!(f, "  {}: {}", function.variable_name(at), text(*cell))?;
            }
        }
        let mut done = BTreeSet::new();
        loop {
            let Some(cell) = shown.borrow_mut().pop() else { break };
            if done.insert(cell) {
                writeln!(f, "#{} holds {}", cell.0, text(cell))?;
            }
        }
        Ok(())
    }
}

//! What the names around a loop mean when it starts, and how their values are written as Python.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::python::script::code::{Code, Instruction, Name, Variable};
use crate::python::script::machine::{Machine, cell_of, of_module, value_of};
use crate::python::script::values::{Form, Holder, Id, Kind, Object, Place, Shape, Value};

/// What starts every name that an outline adds. A round that has such a name is not outlined.
pub const OWN: &str = "_outline_";

/// The modules that both readers have.
const MODULES: &str = "builtins random math collections itertools statistics fractions functools \
    operator copy secrets sys time numpy numpy.random";

/// The most parts of a value that is written.
const MOST_PARTS: usize = 20_000;

/// Where a name is looked up: at the loop, or in a function with the cells that it has captured.
#[derive(Clone, Copy)]
pub enum Scope {
    Loop,
    Function(Id),
}

/// A variable, or else a name that is built in.
#[derive(Clone, PartialEq)]
pub struct Named {
    pub place: Option<Place>,
    pub value: Value,
}

pub struct Surroundings<'s, 'm, 'a> {
    pub machine: &'s Machine<'m, 'a>,
    /// Those that the instructions of a round mention.
    variables: BTreeMap<Name, Variable>,
}

impl<'s, 'm, 'a> Surroundings<'s, 'm, 'a> {
    /// The machine is at the instruction that starts each round.
    pub fn of(machine: &'s Machine<'m, 'a>) -> Option<Self> {
        let (code, start) = (&machine.state.top().code, machine.state.top().next);
        let round = &code.instructions[start..code.instructions[start].target()?];
        let (mut mentioned, mut inner) = (Vec::new(), Vec::new());
        for instruction in round {
            match instruction {
                Instruction::Load(own) | Instruction::Store(own) => mentioned.push(*own),
                Instruction::Function(_, cells) => mentioned.extend(cells),
                Instruction::Renew(slot) => inner.push(*slot),
                _ => {}
            }
        }
        let named = |variable| match variable {
            Variable::Local(slot) | Variable::Cell(slot) if inner.contains(&slot) => None,
            Variable::Local(slot) | Variable::Cell(slot) => {
                Some((code.names[slot].clone(), variable))
            }
            Variable::Captured(at) => Some((code.captured[at].0.clone(), variable)),
        };
        let variables = mentioned.into_iter().filter_map(named).filter(|own| !own.0.is_empty());
        Some(Self { machine, variables: variables.collect() })
    }

    pub fn look_up(&self, scope: Scope, name: &str) -> Named {
        let in_cell = |id| {
            let value = self.machine.state.heap.get(id).slots.first().cloned().unwrap_or_default();
            Named { place: Some(Place { holder: Holder::Object(id), slot: Some(0) }), value }
        };
        let state = &self.machine.state;
        let found = match scope {
            Scope::Loop => self.variables.get(name).map(|&variable| {
                match (cell_of(state.top(), variable), variable) {
                    (Some(cell), _) => in_cell(cell),
                    (
                        None,
                        Variable::Local(slot) | Variable::Cell(slot) | Variable::Captured(slot),
                    ) => {
                        let holder = Holder::Frame(state.frames.len() - 1);
                        let value = value_of(self.machine, state.top(), variable);
                        let slot = Some(slot).filter(|_| variable == Variable::Local(slot));
                        Named { place: Some(Place { holder, slot }), value }
                    }
                }
            }),
            Scope::Function(id) => {
                self.function(&Value::Object(id)).and_then(|(code, cells, _)| {
                    let at = code.captured.iter().position(|own| *own.0 == *name)?;
                    let lacking = Place { holder: Holder::Object(id), slot: None };
                    Some(
                        cells[at]
                            .id()
                            .map_or(Named { place: Some(lacking), value: Value::Unset }, in_cell),
                    )
                })
            }
        };
        found.unwrap_or(Named { place: None, value: Value::Unset })
    }

    /// The code of a function of the script, its cells, and its defaults.
    pub fn function(&self, value: &Value) -> Option<(&'s Code, &'s [Value], &'s [Value])> {
        let Object { shape: Shape::Function(code), slots, .. } =
            self.machine.state.heap.object(value)?
        else {
            return None;
        };
        (!code.is_library).then_some((&**code, slots[0].parts(Form::Tuple)?, &slots[1..]))
    }

    /// The full name of a module of the library or of something in one, such as `builtins.len`.
    pub fn path(&self, name: &str, named: &Named) -> Option<String> {
        let value = match named {
            Named { place: None, .. } => return Some(format!("builtins.{name}")),
            Named { value: Value::Module(module), .. } => return Some(module.to_string()),
            Named { value: value @ Value::Object(Id::Library(_)), .. } => value,
            _ => return None,
        };
        let own = match self.machine.object(value)? {
            Object { shape: Shape::Function(code), .. } => &code.name,
            Object { shape: Shape::Class { .. }, slots, .. }
                if let Value::Text(own) = &slots[0] =>
            {
                own
            }
            _ => return None,
        };
        let mut paths = [name, own].into_iter().cartesian_product(MODULES.split_whitespace());
        let has_it = |(name, module): &(&str, &str)| {
            of_module(self.machine, module, name).is_ok_and(|found| found.as_ref() == Some(value))
        };
        paths.find(has_it).map(|(name, module)| format!("{module}.{name}"))
    }

    /// The name of an object's class, if that is one of the library.
    pub fn class(&self, value: &Value) -> Option<&'s str> {
        let heap = &self.machine.state.heap;
        let object = heap.object(value).filter(|own| matches!(own.shape, Shape::Instance(_)))?;
        match heap.object(&object.slots[0])? {
            Object { shape: Shape::Class { is_library: true, .. }, slots, .. }
                if let Value::Text(name) = &slots[0] =>
            {
                Some(name)
            }
            _ => None,
        }
    }

    /// An expression with this value, if it is plain.
    pub fn written(&self, value: &Value) -> Option<Written> {
        let mut written = Written::default();
        written.text = self.write(value, 0, &mut written)?;
        Some(written)
    }

    /// The same for a list whose order plays no part. The list itself is not among the objects.
    pub fn written_in_any_order(&self, list: &Value) -> Option<Written> {
        let mut written = self.written(&Value::tuple(self.machine.object(list)?.contents()))?;
        written.text = format!("[{}]", &written.text[1..written.text.len() - 1]);
        Some(written)
    }

    fn write(&self, value: &Value, depth: usize, so_far: &mut Written) -> Option<String> {
        so_far.parts += 1;
        (so_far.parts < MOST_PARTS && depth < 8).then_some(())?;
        so_far.objects.extend(value.id());
        let mut all = |items: &[Value]| -> Option<Vec<String>> {
            items.iter().map(|item| self.write(item, depth + 1, so_far)).collect()
        };
        let object = self.machine.object(value).filter(|own| !own.is_specimen);
        Some(match (value, object.map(|own| (&own.shape, &own.slots[..]))) {
            (Value::None, _) => "None".into(),
            (Value::Text(text), _) => quoted(text),
            (Value::Number(kind, number), _) => {
                let (above, below) = (number.numerator(), number.denominator());
                match kind {
                    Kind::Truth => if number.is_zero() { "False" } else { "True" }.into(),
                    Kind::Integer => number.to_string(),
                    Kind::Float => format!("{above} / {below}"),
                    Kind::Fraction => format!("{OWN}fractions.Fraction({above}, {below})"),
                    _ => return None,
                }
            }
            (Value::Group(group), _) if group.is_empty() && group.form == Form::Tuple => {
                "()".into()
            }
            (Value::Group(group), _) => match group.form {
                Form::Tuple => format!("({},)", all(group)?.join(", ")),
                Form::Range => format!("range({})", all(group)?.join(", ")),
                _ => return None,
            },
            (_, Some((Shape::List { hidden: 0, .. }, items))) => {
                format!("[{}]", all(items)?.join(", "))
            }
            (_, Some((Shape::Repeated(count), item))) => {
                format!("[{}] * {count}", all(item)?.concat())
            }
            // Python 2 has the keys in another order.
            (_, Some((Shape::Dict { is_open: false, is_tallied: false }, pairs)))
                if !self.machine.context.program.is_python2 =>
            {
                let pairs = all(pairs)?.into_iter().tuples().map(|(key, own)| key + ": " + &own);
                format!("{{{}}}", pairs.format(", "))
            }
            _ => match self.class(value)? {
                "set" if object?.field("_tallied").is_none() => {
                    let items = all(&self.machine.object(object?.field("_items")?)?.contents())?;
                    if items.is_empty() {
                        "set()".into()
                    } else {
                        format!("{{{}}}", items.join(", "))
                    }
                }
                "Random" | "SystemRandom" => format!("{OWN}random.Random()"),
                "Generator" => format!("{OWN}numpy.random.default_rng()"),
                "RandomState" => format!("{OWN}numpy.random.RandomState()"),
                _ => return None,
            },
        })
    }
}

/// A value as Python.
#[derive(Default)]
pub struct Written {
    pub text: String,
    /// The lists, dicts and sets in it.
    pub objects: Vec<Id>,
    parts: usize,
}

pub fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        ' '..='~' if c != '"' && c != '\\' => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).format(""))
}

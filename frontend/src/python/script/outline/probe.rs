//! What the reader of functions finds out about an outline: what it may change, and its types.

use std::collections::BTreeSet;

use meanwhile_ir::Rational;

use super::text::ENTRY;
use crate::limits;
use crate::python::infer::{
    self, Atom, BOOL, FLOATS, FRACTION, INT, NUMPY_BOOL, NUMPY_INT, Ty, caveat,
};
use crate::python::resolve::{Bindings, Module};
use crate::python::script::values::Kind;
use crate::python::syntax::parse::Tree;

/// What a value may be.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shape {
    /// Its type if it is a number, and its value if that is always the same.
    pub number: Option<Kind>,
    pub constant: Option<Rational>,
    /// The types of number that it may have, as bits.
    kinds: u8,
    pub may_be_none: bool,
    pub labels: Vec<String>,
    pub tuple: Option<Vec<Shape>>,
    pub may_be_other: bool,
}

impl Shape {
    /// Its type, if it is sure to be a number.
    pub fn only_number(&self) -> Option<Kind> {
        let is_more = self.may_be_none || self.may_be_other || self.tuple.is_some();
        self.number.filter(|_| !is_more && self.labels.is_empty())
    }

    /// Whether it is a float in some runs and another number in others.
    pub fn is_partly_float(&self) -> bool {
        self.kinds & FLOATS != 0 && self.kinds & !FLOATS != 0
    }

    /// Whether a number in it has one type in some runs and another in others.
    pub fn is_mixed(&self) -> bool {
        let types = [BOOL, NUMPY_BOOL, INT | NUMPY_INT, FRACTION, FLOATS];
        types.iter().all(|own| self.kinds & !own != 0)
            || self.tuple.iter().flatten().any(Self::is_mixed)
    }
}

pub struct Probed {
    /// The names of the module whose values a run may change, through whatever name.
    pub changed: BTreeSet<String>,
    /// That of the elements, if the entry returns a list.
    pub elements: Shape,
}

pub fn probe(text: &str) -> Option<Probed> {
    let tree = Tree::of(text).ok().filter(|tree| tree.first_error().is_none())?;
    let bindings = Bindings::of(&tree);
    let module = Module::new(&bindings, text, bindings.last(ENTRY)?.statement, None, false);
    let typed = infer::infer(&module, &mut { limits::PYTHON_WORK }).ok()?;
    let found = &typed.found;
    // The analysis does not follow such values.
    if !found.doubts.is_empty() || !found.escapes.0.is_empty() {
        return None;
    }
    let changed = found.globals.keys().filter(|global| caveat(found, global).is_some());
    let changed = changed.map(|global| global.name.clone()).collect::<Option<_>>()?;
    let elements = match found.cells.get(found.instances[typed.entry.0].result)[..] {
        [Atom::Collection(_, cell)] => shape(found.cells.get(cell)),
        _ => Shape::default(),
    };
    Some(Probed { changed, elements })
}

fn shape(ty: &Ty) -> Shape {
    let mut found = Shape::default();
    for atom in ty.iter() {
        match atom {
            Atom::None => found.may_be_none = true,
            Atom::Number(number) => {
                found.number = Some(match number.kinds {
                    BOOL => Kind::Truth,
                    NUMPY_BOOL => Kind::NumpyTruth,
                    kinds if kinds & FLOATS != 0 => Kind::Float,
                    kinds if kinds & FRACTION != 0 => Kind::Fraction,
                    _ => Kind::Integer,
                });
                found.constant = number.value.clone();
                found.kinds = number.kinds;
            }
            Atom::Label(labels) => {
                found.labels = labels.iter().map(|own| own.to_string()).collect()
            }
            Atom::Tuple(parts) => found.tuple = Some(parts.iter().map(shape).collect()),
            _ => found.may_be_other = true,
        }
    }
    found
}

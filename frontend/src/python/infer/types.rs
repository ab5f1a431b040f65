//! Types. A type is a union of *atoms*, no two of which are of one sort.

use std::collections::BTreeSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_hir::Kind;
use meanwhile_ir::Rational;

use super::numbers::{BOOL, FLOATS, INT, NUMPY, NUMPY_BOOL, Number};
use crate::python::resolve::{Function, library};

/// A place for a type that can grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub usize);

/// A function as it is analysed for some arguments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(pub usize);

pub type Labels = Rc<BTreeSet<Rc<str>>>;

/// A function, which equals only itself.
#[derive(Debug, Clone, Copy)]
pub struct Definition<'m>(pub &'m Function);

/// What a value may be. The empty union is the type of what gives no value.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Ty<'m>(pub Vec<Atom<'m>>);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Atom<'m> {
    None,
    /// An argument that was left out.
    Absent,
    Number(Number),
    /// One of these strings.
    Label(Labels),
    /// Any string of these characters.
    Text(Labels),
    /// A string that is only good for printing, such as an f-string.
    Message,
    /// The outcome of a continuous draw, which only the library holds.
    Real,
    Tuple(Vec<Ty<'m>>),
    /// A tuple of any length.
    Row(Ty<'m>),
    /// A list, a set, a dict or an array of this class. The cell has its elements, or its pairs.
    Collection(&'static str, Cell),
    /// An object of a class of the library, whose fields never change.
    Struct(&'static str, Vec<(Rc<str>, Ty<'m>)>),
    /// A function, with the instance whose variables it uses.
    Function(Definition<'m>, Option<InstanceId>),
    /// A function with its first argument: a method with its object, or a closure with its environment.
    Method(Definition<'m>, Box<Atom<'m>>),
    /// A module, or something in one.
    Path(Rc<str>),
    Generator(InstanceId),
    /// What this initializer has given a name, which code that is not read may have changed since.
    Foreign(usize),
    /// Anything at all, which is too large to follow. It may be passed on, but not used.
    Unknown,
}

impl PartialEq for Definition<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Definition<'_> {}

impl Hash for Definition<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<'m> Deref for Ty<'m> {
    type Target = [Atom<'m>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'m> From<Atom<'m>> for Ty<'m> {
    fn from(atom: Atom<'m>) -> Self {
        Self(vec![atom])
    }
}

impl From<Number> for Ty<'_> {
    fn from(number: Number) -> Self {
        Atom::Number(number).into()
    }
}

impl From<bool> for Ty<'_> {
    fn from(holds: bool) -> Self {
        Number::constant(BOOL, i64::from(holds).into()).into()
    }
}

impl From<usize> for Ty<'_> {
    fn from(count: usize) -> Self {
        Number::constant(INT, (count as i64).into()).into()
    }
}

impl<'m> Ty<'m> {
    /// Its value, if it is one number.
    pub fn constant(&self) -> Option<&Rational> {
        self.iter().exactly_one().ok()?.constant()
    }

    /// The number of atoms in it, other than those in cells.
    pub fn size(&self) -> usize {
        self.iter()
            .map(|atom| 1 + atom.holdings().iter().map(|part| part.size()).sum::<usize>())
            .sum()
    }

    pub fn depth(&self) -> usize {
        self.iter().flat_map(Atom::holdings).map(|part| 1 + part.depth()).max().unwrap_or(0)
    }

    /// Whether `wanted` holds of one of its atoms, or of one in a tuple or an object of the library.
    pub fn any(&self, wanted: &dyn Fn(&Atom<'m>) -> bool) -> bool {
        let holds =
            |atom: &Atom<'m>| wanted(atom) || atom.parts().iter().any(|part| part.any(wanted));
        self.iter()
            .any(|atom| holds(atom) || matches!(atom, Atom::Method(_, owner) if holds(owner)))
    }
}

impl<'m> Atom<'m> {
    pub fn constant(&self) -> Option<&Rational> {
        match self {
            Self::Number(number) => number.value.as_ref(),
            _ => None,
        }
    }

    /// Its text, if it is one string.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Label(all) => all.iter().exactly_one().ok().map(|text| &**text),
            _ => None,
        }
    }

    /// The types of the values that it is made of, other than those in cells.
    pub fn parts(&self) -> Vec<&Ty<'m>> {
        match self {
            Self::Tuple(parts) => parts.iter().collect(),
            Self::Row(element) => vec![element],
            Self::Struct(_, fields) => fields.iter().map(|(_, ty)| ty).collect(),
            _ => Vec::new(),
        }
    }

    /// Its parts, or for a method those of its object.
    pub fn holdings(&self) -> Vec<&Ty<'m>> {
        if let Self::Method(_, owner) = self { owner.parts() } else { self.parts() }
    }

    /// What tells atoms apart that no one atom can stand for. A union has them in this order.
    pub fn sort(&self) -> (u8, &str, usize) {
        let address = |function: &Definition| std::ptr::from_ref(function.0).addr();
        match self {
            Self::None => (0, "", 0),
            Self::Number(_) => (1, "", 0),
            Self::Label(_) | Self::Text(_) | Self::Message => (2, "", 0),
            Self::Tuple(_) | Self::Row(_) => (3, "", 0),
            Self::Collection(class, _) => (4, class, 0),
            Self::Struct(class, _) => (5, class, 0),
            Self::Function(function, _) => (6, "", address(function)),
            Self::Method(function, owner) => {
                (7, owner.class().unwrap_or_default(), address(function))
            }
            Self::Path(path) => (8, path, 0),
            Self::Generator(instance) => (9, "", instance.0),
            Self::Absent => (10, "", 0),
            Self::Real => (11, "", 0),
            Self::Foreign(_) => (12, "", 0),
            Self::Unknown => (13, "", 0),
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.sort() == other.sort() && (!matches!(self, Self::Function(..)) || self == other)
    }

    /// The path of its class in the library's table.
    pub fn class(&self) -> Option<&'static str> {
        match self {
            Self::Label(_) | Self::Text(_) | Self::Message => Some("builtins.str"),
            Self::Tuple(_) | Self::Row(_) => Some("builtins.tuple"),
            Self::Foreign(_) => Some("_sequences.Foreign"),
            Self::Collection(class, _) | Self::Struct(class, _) => Some(class),
            _ => None,
        }
    }

    /// Whether its class, or a base of that, has this name.
    pub fn inherits(&self, name: &str) -> bool {
        self.class().is_some_and(|class| {
            library().ancestors(class).any(|path| path.rsplit('.').next() == Some(name))
        })
    }

    /// What a collection of its class promises about its elements.
    pub fn kind(&self) -> Kind {
        [("set", Kind::Set), ("dict", Kind::Map)]
            .into_iter()
            .find(|(name, _)| self.inherits(name))
            .map_or(Kind::List, |(_, kind)| kind)
    }

    /// Whether it gives its values only once.
    pub fn is_iterator(&self) -> bool {
        matches!(self, Self::Generator(_))
            || (matches!(self, Self::Struct(..)) && self.inherits("Iterator"))
    }

    /// What a message calls it.
    pub fn description(&self) -> String {
        let words = match self {
            Self::None | Self::Absent => "`None`",
            Self::Number(number) if number.is(NUMPY_BOOL) => "a truth value of numpy",
            Self::Number(number) if number.is(NUMPY) => "a number of numpy",
            Self::Number(number) if number.is(FLOATS) => "a float",
            Self::Number(_) => "a number",
            Self::Label(_) | Self::Text(_) => "a string",
            Self::Message => "a string that is put together for printing",
            Self::Tuple(_) | Self::Row(_) => "a tuple",
            Self::Function(..) | Self::Method(..) => "a function",
            Self::Path(path) => {
                return format!(
                    "`{}`",
                    path.trim_start_matches("builtins.").trim_start_matches('.')
                );
            }
            Self::Foreign(_) => "a value that the file may change elsewhere",
            Self::Unknown => "a value with more parts than the limit of a type",
            _ if self.is_iterator() => "an iterator",
            _ => [
                ("list", "a list"),
                ("set", "a set"),
                ("dict", "a dict"),
                ("ndarray", "an array"),
                ("range", "a range"),
                ("View", "a view of a dict"),
                ("Real", "a real number from `random()`"),
            ]
            .into_iter()
            .find(|(class, _)| self.inherits(class))
            .map_or("a generator of random numbers", |(_, words)| words),
        };
        words.to_owned()
    }
}

impl fmt::Display for Ty<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            f.write_str("never")
        } else {
            write!(f, "{}", self.iter().format(" | "))
        }
    }
}

impl fmt::Display for Atom<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const KINDS: [&str; 7] =
            ["bool", "int", "float", "Fraction", "numpy.bool", "numpy.int64", "numpy.float64"];
        match self {
            Self::Number(number) => {
                let kinds = KINDS
                    .iter()
                    .enumerate()
                    .filter(|(bit, _)| number.may_be(1 << bit))
                    .map(|(_, name)| name);
                write!(
                    f,
                    "{}{}",
                    kinds.format("/"),
                    number.value.iter().map(|value| format!(" {value}")).format("")
                )
            }
            Self::Label(all) => write!(f, "{:?}", all.iter().format("/")),
            Self::Text(_) => f.write_str("str"),
            Self::Tuple(parts) => write!(f, "({})", parts.iter().format(", ")),
            Self::Row(element) => write!(f, "({element}, ...)"),
            Self::Collection(class, cell) => {
                write!(f, "{}#{}", class.trim_start_matches("builtins."), cell.0)
            }
            Self::Struct(class, _) => f.write_str(class.trim_start_matches("builtins.")),
            Self::Function(function, _) | Self::Method(function, _) => {
                write!(f, "def {}", function.0.name)
            }
            Self::Path(path) => f.write_str(path),
            Self::Generator(_) => f.write_str("generator"),
            plain => write!(f, "{plain:?}"),
        }
    }
}

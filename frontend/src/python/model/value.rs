//! The value of a Python expression: what is fixed when the file is read, with expressions of the
//! typed program for what only a run decides.

use std::collections::BTreeSet;
use std::rc::Rc;

use meanwhile_ir::{Cond, Expr, Rational};
use ruff_python_ast as ast;

use super::term::{constant, integer};
use super::traits::{BOOL, INT, Traits};
use crate::build::fold;

/// A place in the text, in one chain of calls. It is the same in every pass.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub usize);

/// A collection that is stored in variables and arrays of the typed program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ListId(pub usize);

#[derive(Debug, Clone, PartialEq)]
pub enum Value<'a> {
    Number(Number),
    Label(Label),
    Mixed(Mixed),
    Items(Items<'a>),
    List(ListId),
    /// The start, the end and the step of a `range`.
    Range(Box<[Number; 3]>),
    /// `offset + scale*u`, for the `u` that one call of `random()` gave.
    Real {
        id: usize,
        scale: Box<Number>,
        offset: Box<Number>,
    },
    /// `None` where the expression is 1, and else a collection.
    Optional(Expr, Box<Self>),
    /// The first collection where the expression is 1, and else the second.
    Either(Expr, Box<[Self; 2]>),
    Iterator(Box<Iterator<'a>>),
    Function(Function<'a>),
    /// A method of a collection that is not called at once, as in `key=counts.get`.
    Method(Box<Self>, &'a str),
    /// A module, or something in one, as `numpy.random.randint`.
    Library(String),
    /// A string that is only good for printing, such as an f-string.
    Message,
    /// Something that may be passed on but not used, and what it is.
    Unread(&'static str),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Number {
    pub expr: Expr,
    pub traits: Traits,
}

/// A constant that is no number. A run holds one as its rank among all that the program has.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    None,
    Text(Rc<str>),
}

/// One of some labels, or else a number.
#[derive(Debug, Clone, PartialEq)]
pub struct Mixed {
    /// The rank of the label, or 0 for the number.
    pub rank: Expr,
    pub labels: Rc<BTreeSet<Label>>,
    /// It is 0 in a run that has a label.
    pub number: Option<Number>,
}

/// A collection whose length is fixed and that nothing changes. A dict holds pairs.
#[derive(Debug, Clone, PartialEq)]
pub struct Items<'a> {
    pub kind: Kind,
    pub values: Rc<[Value<'a>]>,
    /// Where it may have been made. If it is changed after all, the next pass stores it there.
    pub origins: BTreeSet<Site>,
    is_constant: bool,
}

/// The Python type of a collection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    List,
    Tuple,
    /// A string, as a sequence of labels of one character.
    Text,
    Set,
    Dict,
    /// `collections.Counter`, which reads 0 for a key that it lacks.
    Counter,
    /// `collections.defaultdict(int)`, which also adds that key.
    Defaulting,
    /// An array of numpy, with one dimension.
    Array,
}

/// What gives its values one by one, and must be used at once.
#[derive(Debug, Clone, PartialEq)]
pub enum Iterator<'a> {
    Zip(Vec<Value<'a>>),
    Enumerate(Value<'a>, Number),
    Reversed(Value<'a>),
    /// The integers from this one on.
    Count(Number),
    /// The keys (0), the values (1) or the pairs of a dict.
    View(Value<'a>, Option<usize>),
    Map(Value<'a>, Value<'a>),
    /// What a function gives for each value, paired with that value.
    Keyed(Value<'a>, Value<'a>),
    Filter(Value<'a>, Value<'a>),
    /// A comprehension, with the value of its first iterable. With a key, it gives pairs.
    Generator {
        key: Option<&'a ast::Expr>,
        element: &'a ast::Expr,
        clauses: &'a [ast::Comprehension],
        first: Value<'a>,
        frame: usize,
    },
}

/// A function of the file.
#[derive(Debug, Clone, PartialEq)]
pub struct Function<'a> {
    pub text: Definition<'a>,
    /// The call that defined it, unless the module did.
    pub frame: Option<usize>,
    /// The defaults, unless the module defined it: those are read when they are first needed.
    pub defaults: Rc<[Option<Value<'a>>]>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Definition<'a> {
    Def(&'a ast::StmtFunctionDef),
    Lambda(&'a ast::ExprLambda),
}

/// A part of a value that a run decides.
pub enum Part<'v> {
    Expr(&'v mut Expr),
    List(&'v mut ListId),
}

impl Number {
    pub fn new(expr: Expr, traits: Traits) -> Self {
        let least = constant(&expr).map_or(traits.least, |value| value.floor().to_i64());
        Self { expr, traits: Traits { least, ..traits } }
    }

    pub fn int(expr: Expr) -> Self {
        Self::new(expr, Traits::new(INT, None))
    }

    pub fn natural(expr: Expr) -> Self {
        Self::new(expr, Traits::new(INT, Some(0)))
    }

    pub fn constant(&self) -> Option<&Rational> {
        constant(&self.expr)
    }
}

impl From<Number> for Value<'_> {
    fn from(number: Number) -> Self {
        Self::Number(number)
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self::int(integer(value))
    }
}

impl From<Cond> for Value<'_> {
    fn from(cond: Cond) -> Self {
        Number::new(fold::bracket(cond), Traits::new(BOOL, Some(0))).into()
    }
}

impl Label {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::None => None,
            Self::Text(text) => Some(text),
        }
    }
}

impl Kind {
    pub fn can_change(self) -> bool {
        !matches!(self, Self::Tuple | Self::Text)
    }

    pub fn is_dict(self) -> bool {
        matches!(self, Self::Dict | Self::Counter | Self::Defaulting)
    }

    pub fn is_sequence(self) -> bool {
        !self.is_dict() && self != Self::Set
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::List => "a list",
            Self::Tuple => "a tuple",
            Self::Text => "a string",
            Self::Set => "a set",
            Self::Dict | Self::Counter | Self::Defaulting => "a dict",
            Self::Array => "an array",
        }
    }
}

impl<'a> Items<'a> {
    pub fn new(kind: Kind, values: Vec<Value<'a>>, origins: BTreeSet<Site>) -> Self {
        let is_constant = values.iter().all(Value::is_constant);
        Self { kind, values: values.into(), origins, is_constant }
    }
}

impl<'a> Value<'a> {
    pub const NONE: Self = Self::Label(Label::None);

    pub fn text(text: &str) -> Self {
        Self::Label(Label::Text(text.into()))
    }

    pub fn tuple(values: Vec<Self>) -> Self {
        Self::Items(Items::new(Kind::Tuple, values, BTreeSet::new()))
    }

    pub fn range(start: Number, end: Number, step: i64) -> Self {
        Self::Range([start, end, step.into()].into())
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::Label(Label::None))
    }

    /// Whether it is data that is the same in every run.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Number(number) => number.constant().is_some(),
            Self::Label(_) => true,
            Self::Items(items) => items.is_constant,
            Self::Range(parts) => parts.iter().all(|part| part.constant().is_some()),
            _ => false,
        }
    }

    /// Calls `visit` on each part that a run decides.
    pub fn each_part(&mut self, visit: &mut dyn FnMut(Part)) {
        match self {
            Self::Number(number) => visit(Part::Expr(&mut number.expr)),
            Self::Mixed(mixed) => {
                visit(Part::Expr(&mut mixed.rank));
                mixed.number.iter_mut().for_each(|number| visit(Part::Expr(&mut number.expr)));
            }
            Self::Items(items) if !items.is_constant => {
                Rc::make_mut(&mut items.values).iter_mut().for_each(|value| value.each_part(visit));
            }
            Self::List(list) => visit(Part::List(list)),
            Self::Method(owner, _) => owner.each_part(visit),
            Self::Range(parts) => parts.iter_mut().for_each(|n| visit(Part::Expr(&mut n.expr))),
            Self::Real { scale, offset, .. } => {
                visit(Part::Expr(&mut scale.expr));
                visit(Part::Expr(&mut offset.expr));
            }
            Self::Optional(is_none, value) => {
                visit(Part::Expr(is_none));
                value.each_part(visit);
            }
            Self::Either(is_first, values) => {
                visit(Part::Expr(is_first));
                values.iter_mut().for_each(|value| value.each_part(visit));
            }
            Self::Iterator(iterator) => match &mut **iterator {
                Iterator::Zip(values) => values.iter_mut().for_each(|value| value.each_part(visit)),
                Iterator::Enumerate(value, start) => {
                    value.each_part(visit);
                    visit(Part::Expr(&mut start.expr));
                }
                Iterator::Count(start) => visit(Part::Expr(&mut start.expr)),
                Iterator::Map(function, value)
                | Iterator::Keyed(function, value)
                | Iterator::Filter(function, value) => {
                    function.each_part(visit);
                    value.each_part(visit);
                }
                Iterator::Reversed(value)
                | Iterator::View(value, _)
                | Iterator::Generator { first: value, .. } => value.each_part(visit),
            },
            _ => {}
        }
    }

    /// The stored collections in it.
    pub fn lists(&self) -> Vec<ListId> {
        let mut lists = Vec::new();
        self.clone().each_part(&mut |part| {
            if let Part::List(list) = part {
                lists.push(*list);
            }
        });
        lists
    }

    /// Whether `wanted` holds of it, or of something that it holds.
    pub fn any(&self, wanted: &mut dyn FnMut(&Self) -> bool) -> bool {
        wanted(self)
            || match self {
                Self::Items(items) => items.values.iter().any(|value| value.any(wanted)),
                Self::Optional(_, value) => value.any(wanted),
                Self::Either(_, values) => values.iter().any(|value| value.any(wanted)),
                _ => false,
            }
    }

    /// Whether it holds more values than this, at any depth.
    pub fn is_larger_than(&self, mut most: usize) -> bool {
        self.any(&mut |_| most.checked_sub(1).map(|left| most = left).is_none())
    }
}

impl<'a> Definition<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Def(def) => def.name.as_str(),
            Self::Lambda(_) => "lambda",
        }
    }

    pub fn signature(self) -> Option<&'a ast::Parameters> {
        match self {
            Self::Def(def) => Some(&def.parameters),
            Self::Lambda(lambda) => lambda.parameters.as_deref(),
        }
    }

    pub fn parameters(self) -> Vec<&'a ast::ParameterWithDefault> {
        self.signature().into_iter().flat_map(ast::Parameters::iter_non_variadic_params).collect()
    }

    /// What tells it from every other definition.
    pub fn identity(self) -> usize {
        match self {
            Self::Def(def) => std::ptr::from_ref(def).addr(),
            Self::Lambda(lambda) => std::ptr::from_ref(lambda).addr(),
        }
    }
}

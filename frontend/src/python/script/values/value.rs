//! Values. None can be changed; what can is an object, to which a value only refers.

use std::cmp::Ordering;
use std::ops::Deref;
use std::rc::Rc;

use meanwhile_ir::{Rational, Span};

use super::figure::{Figure, Kind};
use super::total::Total;
use crate::python::script::code::Name;

/// The limits on tuples in tuples, which are walked by recursion.
const DEEPEST_GROUP: u8 = 40;
const LARGEST_GROUP: u32 = 4_000_000;

/// An object of the run, or one that a module of the library has made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Id {
    Library(u32),
    Run(u32),
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub enum Value {
    /// What a variable has before it is assigned.
    #[default]
    Unset,
    None,
    Number(Kind, Rational),
    /// A float above all numbers, or below all.
    Infinite(Ordering),
    Figure(Rc<Figure>),
    Total(Rc<Total>),
    /// The variable of a loop of trials.
    Round,
    Text(Name),
    Group(Group),
    Module(Name),
    Primitive(Name),
    Object(Id),
    /// A position of a shuffled list that has not been drawn.
    Hidden,
    /// A plot, a clock's reading or the like.
    Inert,
    Unknown(Rc<Doubt>),
}

/// A value that is made of others.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Group {
    pub form: Form,
    /// Whether an object or a total lies in it.
    has_ties: bool,
    depth: u8,
    size: u32,
    parts: Rc<[Value]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    Tuple,
    /// Its start, stop and step.
    Range,
    Slice,
    /// A function, and its first argument.
    Method,
    /// A function that is a static method, a class method or a property.
    Static,
    OfClass,
    Getter,
    /// A string with numbers in it: texts and fields in turn.
    Message,
    /// A value in a string, its specification, whether it counts as printed, and perhaps the text
    /// that has taken its place.
    Field,
    /// The object that has the interval of a drawn real, a factor, and what is added.
    Real,
}

/// Why a value is not known.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Doubt {
    /// In words that follow "since".
    pub why: Name,
    pub span: Span,
    /// Whether it may depend on chance.
    pub is_chance: bool,
    pub blame: Option<Blame>,
    pub reach: Reach,
}

/// What a loop of trials has kept from a round, that would have made a value known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blame {
    Round,
    Place(Place),
}

/// What may be changed through an unknown value, as by a call of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reach {
    Nothing,
    Arguments,
    /// It may be or hold a function that changes variables around it.
    Variables,
    /// It may be a second name for an object that is still followed.
    Anything,
}

/// What has slots.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    Frame(usize),
    Object(Id),
}

/// One slot, or a whole object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub holder: Holder,
    pub slot: Option<usize>,
}

impl Doubt {
    pub fn new(span: Span, why: impl Into<Name>) -> Self {
        Self { why: why.into(), span, is_chance: true, blame: None, reach: Reach::Arguments }
    }
}

impl From<Doubt> for Value {
    fn from(doubt: Doubt) -> Self {
        Self::Unknown(doubt.into())
    }
}

impl Deref for Group {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.parts
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        Self::Number(Kind::Truth, i64::from(holds).into())
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Number(Kind::Integer, number.into())
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        (number as i64).into()
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Figure> for Value {
    /// A constant that is exact is a plain number.
    fn from(figure: Figure) -> Self {
        match figure.sides.exact().filter(|_| figure.meaning.is_none()) {
            Some(number) => Self::Number(figure.kind, number.clone()),
            None => Self::Figure(figure.into()),
        }
    }
}

impl From<Total> for Value {
    fn from(total: Total) -> Self {
        if !total.terms.is_empty() {
            return Self::Total(total.into());
        }
        let offset = Figure::constant(total.kind, total.offset.into());
        total.figure.map_or(offset.clone(), |figure| figure.plus(&offset)).into()
    }
}

impl Value {
    /// One that is too large or too deep is unknown.
    pub fn group(form: Form, parts: impl Into<Rc<[Self]>>) -> Self {
        let parts = parts.into();
        let (mut has_ties, mut depth, mut size) = (false, 0, parts.len() as u32);
        for part in &*parts {
            has_ties |= part.has_ties();
            if let Self::Group(inner) = part {
                (depth, size) = (depth.max(inner.depth + 1), size.saturating_add(inner.size));
            }
        }
        if depth > DEEPEST_GROUP || size > LARGEST_GROUP {
            let doubt = Doubt::new(Span::default(), "a tuple or a string is too large or too deep");
            return Doubt { reach: Reach::Anything, ..doubt }.into();
        }
        Self::Group(Group { form, has_ties, depth, size, parts })
    }

    pub fn tuple(parts: impl Into<Rc<[Self]>>) -> Self {
        Self::group(Form::Tuple, parts)
    }

    /// Whether it is or holds a total, or an object of the run.
    pub fn has_ties(&self) -> bool {
        match self {
            Self::Group(group) => group.has_ties,
            other => matches!(other, Self::Object(Id::Run(_)) | Self::Total(_)),
        }
    }

    pub fn parts(&self, form: Form) -> Option<&[Self]> {
        match self {
            Self::Group(group) if group.form == form => Some(group),
            _ => None,
        }
    }

    pub fn id(&self) -> Option<Id> {
        if let Self::Object(id) = self { Some(*id) } else { None }
    }

    pub fn number(&self) -> Option<&Rational> {
        if let Self::Number(_, number) = self { Some(number) } else { None }
    }

    /// Its value, if it is a plain integer that fits.
    pub fn integer(&self) -> Option<i64> {
        match self {
            Self::Number(kind, number) if *kind <= Kind::Integer => number.to_i64(),
            _ => None,
        }
    }

    /// Its type, if it is a number of any sort.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Number(kind, _) => Some(*kind),
            Self::Figure(figure) => Some(figure.kind),
            Self::Total(total) => Some(total.kind),
            Self::Round => Some(Kind::Integer),
            Self::Infinite(_) => Some(Kind::Float),
            other => other.parts(Form::Real).map(|_| Kind::Float),
        }
    }

    pub fn is_string(&self) -> bool {
        matches!(self, Self::Text(_)) || self.parts(Form::Message).is_some()
    }

    pub fn to_figure(&self) -> Option<Figure> {
        match self {
            Self::Number(kind, number) => Some(Figure::constant(*kind, number.clone().into())),
            Self::Figure(figure) => Some((**figure).clone()),
            _ => None,
        }
    }

    pub fn to_total(&self) -> Option<Total> {
        match self {
            Self::Number(kind, number) => Some(Total::constant(*kind, number.clone())),
            Self::Figure(figure) => Some(Total {
                figure: Some((**figure).clone()),
                ..Total::constant(figure.kind, Rational::ZERO)
            }),
            Self::Total(total) => Some((**total).clone()),
            _ => None,
        }
    }

    /// Calls `visit` on it, or on each of its parts at any depth.
    pub fn each_leaf(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Group(group) => group.iter().for_each(|part| part.each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// Some fixed order of all values, which is Python's among numbers, strings and their tuples.
    pub fn rank(&self, other: &Self) -> Ordering {
        let sort = |value: &Self| match value {
            Self::Number(..) => 0,
            Self::Text(_) => 1,
            Self::Group(_) => 2,
            Self::Object(_) => 3,
            _ => 4,
        };
        match (self, other) {
            (Self::Number(_, a), Self::Number(_, b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Object(a), Self::Object(b)) => a.cmp(b),
            (Self::Group(a), Self::Group(b)) => {
                let mut orders = a.iter().zip(b.iter()).map(|(a, b)| a.rank(b));
                orders.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
            }
            _ => sort(self).cmp(&sort(other)),
        }
    }
}

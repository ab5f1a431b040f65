//! How the values that meet in one variable are laid out in integers.
//!
//! A variable that holds 3 in one run and `None` in another takes two integers, and one that holds
//! multiples of 1/4 takes one, which counts quarters. Shapes only ever grow from pass to pass.

use std::collections::BTreeSet;
use std::rc::Rc;

use meanwhile_ir::{Expr, Rational};

use super::term::multiple;
use super::traits::Traits;
use super::value::{Kind, Label, Site};

/// Past this, a denominator is kept in a variable. One that is doubled in a loop has no end.
const LARGEST_DENOMINATOR: i64 = 1_000_000;

/// The most products of unknown probabilities in one variable. `x *= p` in a loop has no end.
const MOST_FACTORS: usize = 8;

/// The most parts of one shape. `x = (x, x)` in a loop has no end.
const MOST_PARTS: usize = 400;

const MIXTURE: &str = "a value whose type differs from run to run";

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Shape {
    /// No value has come yet.
    #[default]
    Never,
    /// A number or one of some labels.
    Scalar(Option<Numeric>, Rc<BTreeSet<Label>>),
    /// A collection of a fixed length, made at one of these sites.
    Fixed(Kind, BTreeSet<Site>, Vec<Self>),
    /// A collection of any length, which has a shape of its own for its elements.
    List(Kind),
    /// `None`, or a collection.
    Optional(Box<Self>),
    Real,
    Message,
    Unread(&'static str),
}

/// A number as `(a*factors[0] + b*factors[1] + ...)/denominator`, with an integer for each factor.
#[derive(Debug, Clone, PartialEq)]
pub struct Numeric {
    pub traits: Traits,
    /// Each is 1, or made of unknown probabilities.
    pub factors: Vec<Expr>,
    /// The constant, or `None` if it takes one more integer.
    pub denominator: Option<Rational>,
}

impl Numeric {
    fn join(mut self, other: &Self) -> Self {
        for factor in &other.factors {
            if !self.factors.contains(factor) {
                self.factors.push(factor.clone());
            }
        }
        let denominators = self.denominator.zip(other.denominator.as_ref());
        let denominator = denominators.map(|(a, b)| multiple(&a, b));
        Self {
            traits: self.traits.join(other.traits),
            denominator: denominator.filter(|d| *d <= Rational::from(LARGEST_DENOMINATOR)),
            factors: self.factors,
        }
    }
}

impl Shape {
    /// A shape that has room for the values of both.
    pub fn join(self, other: &Self) -> Self {
        let joined = match (self, other) {
            (same, other) if same == *other => same,
            (Self::Never, shape) => shape.clone(),
            (shape, Self::Never) | (shape @ Self::Unread(_), _) => shape,
            (_, Self::Unread(what)) => Self::Unread(what),
            (Self::Scalar(a, mut labels), Self::Scalar(b, more)) => {
                if !more.is_subset(&labels) {
                    Rc::make_mut(&mut labels).extend(more.iter().cloned());
                }
                let number = match (a, b) {
                    (Some(a), Some(b)) => Some(a.join(b)),
                    (a, b) => a.or_else(|| b.clone()),
                };
                if number.as_ref().is_some_and(|number| number.factors.len() > MOST_FACTORS) {
                    return Self::Unread("a product of ever more unknown probabilities");
                }
                Self::Scalar(number, labels)
            }
            (Self::Fixed(kind, mut origins, parts), Self::Fixed(same, more, others))
                if kind == *same && parts.len() == others.len() =>
            {
                origins.extend(more);
                let parts = parts.into_iter().zip(others).map(|(a, b)| a.join(b));
                Self::Fixed(kind, origins, parts.collect())
            }
            (a, b) => a.join_unlike(b),
        };
        if joined.parts() > MOST_PARTS { joined.too_large() } else { joined }
    }

    fn join_unlike(self, other: &Self) -> Self {
        let inner = |shape: &Self| match shape {
            Self::Optional(inner) => Some((**inner).clone()),
            Self::Scalar(None, labels) if labels.iter().eq([&Label::None]) => Some(Self::Never),
            _ => None,
        };
        match (inner(&self), inner(other), self.kind(), other.kind()) {
            (None, None, Some(a), Some(b)) if a == b => {
                if self == Self::Message || *other == Self::Message {
                    Self::Message
                } else {
                    Self::List(a)
                }
            }
            (None, None, ..) => Self::Unread(MIXTURE),
            (a, b, ..) => match a.unwrap_or(self).join(b.as_ref().unwrap_or(other)) {
                shape @ (Self::Fixed(..) | Self::List(_)) => Self::Optional(shape.into()),
                _ => Self::Unread(MIXTURE),
            },
        }
    }

    fn too_large(self) -> Self {
        self.kind().map_or(Self::Unread("a value with too many parts"), Self::List)
    }

    /// The type of collection that every value of it is, with strings among them.
    fn kind(&self) -> Option<Kind> {
        match self {
            Self::Fixed(kind, ..) | Self::List(kind) => Some(*kind),
            Self::Scalar(None, labels) if !labels.contains(&Label::None) => Some(Kind::Text),
            Self::Message => Some(Kind::Text),
            _ => None,
        }
    }

    fn parts(&self) -> usize {
        match self {
            Self::Fixed(_, _, parts) => 1 + parts.iter().map(Self::parts).sum::<usize>(),
            Self::Optional(inner) => 1 + inner.parts(),
            _ => 1,
        }
    }

    /// The shape as an element of a stored collection, which can hold nothing but integers.
    pub fn into_element(self) -> Self {
        match self {
            Self::Fixed(kind, origins, parts) => {
                Self::Fixed(kind, origins, parts.into_iter().map(Self::into_element).collect())
            }
            Self::Optional(inner) => match inner.into_element() {
                inner @ Self::Fixed(..) => Self::Optional(inner.into()),
                other => other,
            },
            Self::List(Kind::Text) => Self::Message,
            Self::List(_) => Self::Unread("a collection that changes inside another that changes"),
            Self::Real => Self::Unread("a real number from `random()` in a list"),
            other => other,
        }
    }

    /// What holds a value of this shape, in order.
    pub fn cells(&self) -> Vec<Holds> {
        match self {
            Self::Scalar(number, labels) => {
                let has_rank = labels.len() + usize::from(number.is_some()) > 1;
                let integers = |n: &Numeric| n.factors.len() + usize::from(n.denominator.is_none());
                vec![Holds::Integer; usize::from(has_rank) + number.as_ref().map_or(0, integers)]
            }
            Self::Fixed(_, _, parts) => parts.iter().flat_map(Self::cells).collect(),
            Self::List(kind) => vec![Holds::List(*kind)],
            Self::Optional(inner) => [Holds::Integer].into_iter().chain(inner.cells()).collect(),
            Self::Real => vec![Holds::Real],
            Self::Never | Self::Message | Self::Unread(_) => Vec::new(),
        }
    }

    /// Whether `<` may raise an exception for two values of it.
    pub fn may_not_compare(&self) -> bool {
        match self {
            Self::Never => false,
            Self::Scalar(number, labels) => {
                labels.contains(&Label::None) || (number.is_some() && !labels.is_empty())
            }
            Self::Fixed(_, _, parts) => parts.iter().any(Self::may_not_compare),
            _ => true,
        }
    }

    /// The traits, if every value of it is a number with an integer value.
    pub fn whole(&self) -> Option<Traits> {
        match self {
            Self::Scalar(Some(Numeric { traits, factors, denominator: Some(d) }), labels)
                if labels.is_empty() && d.is_one() && *factors == [Expr::Number(Rational::ONE)] =>
            {
                Some(*traits)
            }
            _ => None,
        }
    }
}

/// What one cell of a variable holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Integer,
    List(Kind),
    Real,
}

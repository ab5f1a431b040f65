//! The types of values.

/// The type of a variable or an expression.
///
/// Reals, records and collections are *objects*. An object has an identity: an assignment gives it
/// a second name, and a change through one name is seen through the other.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Type {
    /// 0 or 1.
    Truth,
    /// An integer of any size.
    Integer,
    /// An exact number that need not be an integer.
    Fraction,
    /// A real number that was drawn. Only other draws can look at it.
    Real,
    /// Some values side by side.
    Tuple(Vec<Type>),
    /// An object with fields, each of which can be given another value.
    Record(Vec<Type>),
    /// An object with any number of elements. A list of lists is an array of two dimensions.
    Collection(Kind, Box<Type>),
}

/// What a collection promises about its elements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    /// They are in order, and may repeat.
    List,
    /// No two are equal. A program that depends on their order has no meaning, and is refused.
    Set,
    /// They are pairs of a key and a value, in the order of arrival. No two keys are equal.
    Map,
}

impl Type {
    /// A list of values of this type.
    pub fn list(self) -> Self {
        Self::Collection(Kind::List, self.into())
    }

    /// Whether it is a truth value, an integer or a fraction.
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Truth | Self::Integer | Self::Fraction)
    }

    /// Whether it is a truth value or an integer.
    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Truth | Self::Integer)
    }

    /// Whether a value of it is an object, or has one in it.
    pub fn holds_object(&self) -> bool {
        match self {
            Self::Tuple(fields) => fields.iter().any(Self::holds_object),
            other => !other.is_number(),
        }
    }

    /// Its kind, if it is a collection.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Collection(kind, _) => Some(*kind),
            _ => None,
        }
    }

    /// The type of the elements of a collection.
    pub fn element(&self) -> &Self {
        match self {
            Self::Collection(_, element) => element,
            other => unreachable!("{other:?} is no collection"),
        }
    }

    /// The fields of a tuple or a record. Any other type has none.
    pub fn fields(&self) -> &[Self] {
        match self {
            Self::Tuple(fields) | Self::Record(fields) => fields,
            _ => &[],
        }
    }

    /// The least type that has room for both. They differ at most in the types of their numbers.
    pub fn join(self, other: Self) -> Self {
        let all = |a: Vec<Self>, b| a.into_iter().zip(b).map(|(a, b)| a.join(b)).collect();
        match (self, other) {
            (Self::Tuple(a), Self::Tuple(b)) => Self::Tuple(all(a, b)),
            (Self::Record(a), Self::Record(b)) => Self::Record(all(a, b)),
            (Self::Collection(kind, a), Self::Collection(_, b)) => {
                Self::Collection(kind, a.join(*b).into())
            }
            (Self::Truth, other) | (_, other @ Self::Fraction) => other,
            (own, _) => own,
        }
    }
}

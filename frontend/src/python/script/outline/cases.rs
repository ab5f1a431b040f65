//! An element as integers, since a function that is read returns one number.
//!
//! Its labels, truth values and `None`s are the digits of one integer, its *case*. Its other
//! numbers are its *amounts*. So `("win", 7)` may have the case 1 and the amount 7.

use meanwhile_ir::Rational;

use super::probe::Shape;
use super::surroundings::quoted;
use crate::python::script::values::{Kind, Value};

/// The most cases of an element.
const MOST_CASES: usize = 10_000;

/// The parts of an element that are no tuples, and how they make it up.
pub struct Cases {
    shape: Shape,
    leaves: Vec<Leaf>,
    pub count: usize,
}

struct Leaf {
    /// An expression for it.
    path: String,
    /// The values that have a digit each. The digit after theirs is for an amount.
    listed: Vec<Value>,
    amount: Option<Kind>,
}

/// A number that an element has.
pub struct Amount {
    pub kind: Kind,
    /// An expression for it, which is 0 where the element has a label or `None` in its place.
    pub text: String,
}

impl Cases {
    pub fn of(shape: &Shape, element: &str) -> Option<Self> {
        let mut leaves = Vec::new();
        gather(shape, element.to_owned(), &mut leaves)?;
        let count = leaves.iter().try_fold(1, |count, leaf| {
            Some(count * leaf.radix()).filter(|count| (1..=MOST_CASES).contains(count))
        })?;
        Some(Self { shape: shape.clone(), leaves, count })
    }

    /// The same with one case, in which truth values are amounts too.
    pub fn of_numbers(shape: &Shape, element: &str) -> Option<Self> {
        let mut cases = Self::of(shape, element)?;
        for leaf in cases.leaves.iter_mut().filter(|leaf| leaf.radix() > 1) {
            let [Value::Number(kind, _), _] = leaf.listed[..] else { return None };
            (leaf.listed, leaf.amount) = (Vec::new(), Some(kind));
        }
        Some(Self { count: 1, ..cases })
    }

    /// An expression for the case.
    pub fn text(&self) -> String {
        let with =
            |leaf: &Leaf, higher| format!("{} + {} * ({higher})", leaf.digit(), leaf.radix());
        let told = self.leaves.iter().rev().filter(|leaf| leaf.radix() > 1);
        told.fold(None, |higher, leaf| Some(higher.map_or(leaf.digit(), |own| with(leaf, own))))
            .unwrap_or("0".into())
    }

    pub fn amounts(&self) -> Vec<Amount> {
        let amount = |leaf: &Leaf| {
            let text = match leaf.listed.len() {
                0 => leaf.path.clone(),
                last => format!("({} if {} == {last} else 0)", leaf.path, leaf.digit()),
            };
            Some(Amount { kind: leaf.amount?, text })
        };
        self.leaves.iter().filter_map(amount).collect()
    }

    /// The element with this case and these amounts.
    pub fn element(&self, mut case: usize, amounts: Vec<Value>) -> Option<Value> {
        let mut amounts = amounts.into_iter();
        let mut parts = self.leaves.iter().map(|leaf| {
            let digit = case % leaf.radix();
            case /= leaf.radix();
            let amount = leaf.amount.and_then(|_| amounts.next());
            leaf.listed.get(digit).cloned().or(amount)
        });
        assemble(&self.shape, &mut parts)
    }
}

impl Leaf {
    fn radix(&self) -> usize {
        self.listed.len() + usize::from(self.amount.is_some())
    }

    fn digit(&self) -> String {
        let test = |(digit, value): (usize, &Value)| match value {
            Value::Text(label) => format!("{digit} if {} == {} else ", self.path, quoted(label)),
            Value::None => format!("{digit} if {} is None else ", self.path),
            _ => format!("{digit} if not {} else ", self.path),
        };
        let last = self.radix() - 1;
        format!("({}{last})", self.listed[..last].iter().enumerate().map(test).collect::<String>())
    }
}

fn gather(shape: &Shape, path: String, leaves: &mut Vec<Leaf>) -> Option<()> {
    let labels = shape.labels.iter().map(|label| Value::from(label.as_str()));
    let mut listed = Vec::from_iter(shape.may_be_none.then_some(Value::None));
    listed.extend(labels);
    match (&shape.tuple, shape.number) {
        _ if shape.may_be_other => return None,
        (Some(parts), None) if listed.is_empty() => {
            let mut parts = parts.iter().enumerate();
            parts.try_for_each(|(at, part)| gather(part, format!("{path}[{at}]"), leaves))?;
        }
        (Some(_), _) => return None,
        (None, Some(kind)) if let Some(constant) = &shape.constant => {
            listed.push(Value::Number(kind, constant.clone()));
            leaves.push(Leaf { path, listed, amount: None });
        }
        (None, Some(kind)) if kind < Kind::Integer => {
            listed.extend([Rational::ZERO, Rational::ONE].map(|own| Value::Number(kind, own)));
            leaves.push(Leaf { path, listed, amount: None });
        }
        (None, amount) => leaves.push(Leaf { path, listed, amount }),
    }
    Some(())
}

fn assemble(shape: &Shape, leaves: &mut dyn Iterator<Item = Option<Value>>) -> Option<Value> {
    let Some(parts) = &shape.tuple else { return leaves.next()? };
    let parts = parts.iter().map(|part| assemble(part, leaves));
    Some(Value::tuple(parts.collect::<Option<Vec<_>>>()?))
}

//! The values of a run, and what each operation and each change does with them.

use std::cell::{Ref, RefCell};
use std::rc::Rc;

use meanwhile_ir::{Cause, Rational};

use crate::program::terms::{blank, table};
use crate::program::{Edit, Expr, Kind, Label, Op, Type};

/// The longest list that one operation makes.
const LONGEST: usize = 5_000;

/// A value. Two compare by what they hold, and not by identity.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// A truth value, an integer or a fraction.
    Number(Rational),
    /// The fields of a tuple or a record, or the elements of a collection. For a real, the ends of
    /// the interval in which it is known to lie, and in which it is still uniform.
    Parts(Rc<RefCell<Vec<Value>>>),
}

/// Why a statement does not go on to the next.
#[derive(Debug, Clone, PartialEq)]
pub enum Halt {
    /// A block is left.
    Exit(Label),
    /// A procedure is left.
    Return(Vec<Value>),
    /// The run stops without a result.
    Stop(Cause),
    /// The program has no meaning: it breaks a precondition, or reads what has no value.
    Undefined,
    /// It takes more work than is allowed.
    TooLong,
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(Rational::from(count as i64))
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        usize::from(holds).into()
    }
}

impl From<Vec<Value>> for Value {
    fn from(parts: Vec<Self>) -> Self {
        Self::Parts(Rc::new(RefCell::new(parts)))
    }
}

impl Value {
    pub(super) fn number(&self) -> Result<&Rational, Halt> {
        match self {
            Self::Number(value) => Ok(value),
            Self::Parts(_) => Err(Halt::Undefined),
        }
    }

    pub(super) fn integer(&self) -> Result<i64, Halt> {
        let number = self.number()?;
        number.to_i64().ok_or(if number.is_integer() { Halt::TooLong } else { Halt::Undefined })
    }

    /// The value as an index that lies below `end`.
    pub(super) fn index(&self, end: usize) -> Result<usize, Halt> {
        usize::try_from(self.integer()?).ok().filter(|at| *at < end).ok_or(Halt::Undefined)
    }

    pub(super) fn cell(&self) -> Result<&RefCell<Vec<Self>>, Halt> {
        match self {
            Self::Parts(parts) => Ok(parts),
            Self::Number(_) => Err(Halt::Undefined),
        }
    }

    pub(super) fn parts(&self) -> Result<Ref<'_, Vec<Self>>, Halt> {
        Ok(self.cell()?.borrow())
    }

    /// A copy that shares nothing with it.
    pub(super) fn deep_copy(&self) -> Self {
        match self {
            Self::Number(_) => self.clone(),
            Self::Parts(parts) => {
                parts.borrow().iter().map(Self::deep_copy).collect::<Vec<_>>().into()
            }
        }
    }

    /// How many numbers and objects it is made of.
    pub fn size(&self) -> usize {
        1 + self.parts().map_or(0, |parts| parts.iter().map(Self::size).sum())
    }

    /// Whether a variable of this type can hold it.
    pub(super) fn fits(&self, ty: &Type) -> bool {
        match (self, ty) {
            (Self::Number(value), Type::Truth) => value.is_zero() || value.is_one(),
            (Self::Number(value), Type::Integer) => value.is_integer(),
            (Self::Number(_), _) => ty.is_number(),
            (Self::Parts(parts), Type::Collection(_, element)) => {
                parts.borrow().iter().all(|part| part.fits(element))
            }
            (Self::Parts(parts), _) => {
                !ty.is_number() && parts.borrow().iter().zip(ty.fields()).all(|(v, t)| v.fits(t))
            }
        }
    }

    /// The constant for a value of this type, which has no record and no real in it.
    pub fn to_constant(&self, ty: &Type) -> Expr {
        let parts = match self {
            Self::Number(value) => return value.clone().into(),
            Self::Parts(parts) => parts.borrow(),
        };
        if ty.kind().is_some() {
            return table(ty.clone(), parts.iter().map(|v| v.to_constant(ty.element())).collect());
        }
        Expr::Apply(
            Op::Tuple,
            parts.iter().zip(ty.fields()).map(|(v, t)| v.to_constant(t)).collect(),
        )
    }

    fn blank(ty: &Type) -> Self {
        match blank(ty) {
            Expr::Number(zero) => Self::Number(zero),
            _ => ty.fields().iter().map(Self::blank).collect::<Vec<_>>().into(),
        }
    }
}

/// Where a collection has an element, or a map a key.
pub(super) fn position(items: &[Value], kind: Kind, wanted: &Value) -> Option<usize> {
    let has_key = |pair: &Value| pair.parts().is_ok_and(|pair| pair[0] == *wanted);
    items.iter().position(|item| if kind == Kind::Map { has_key(item) } else { item == wanted })
}

fn push(items: &mut Vec<Value>, kind: Kind, item: Value) -> Result<(), Halt> {
    let earlier = match kind {
        Kind::List => None,
        Kind::Set => position(items, kind, &item),
        Kind::Map => position(items, kind, &item.parts()?[0]),
    };
    // A map has a pair of its own, since a value in it can be replaced.
    let item = if kind == Kind::Map { item.parts()?.clone().into() } else { item };
    match earlier {
        Some(at) => items[at] = item,
        None => items.push(item),
    }
    Ok(())
}

pub(super) fn collect(kind: Kind, all: Vec<Value>) -> Result<Value, Halt> {
    let mut items = Vec::new();
    all.into_iter().try_for_each(|item| push(&mut items, kind, item))?;
    Ok(items.into())
}

fn bounded(items: impl Iterator<Item = Value>) -> Result<Value, Halt> {
    let items: Vec<_> = items.take(LONGEST + 1).collect();
    if items.len() > LONGEST { Err(Halt::TooLong) } else { Ok(items.into()) }
}

/// The value of an operation whose first operand has this type.
pub(super) fn operate(op: &Op, first: &Type, operands: Vec<Value>) -> Result<Value, Halt> {
    Ok(match (op, &operands[..]) {
        (Op::Tuple | Op::Record, _) => operands.into(),
        (Op::Collect(ty), _) => collect(ty.kind().ok_or(Halt::Undefined)?, operands)?,
        (Op::Compare(relation), [a, b]) => relation.admits(a.cmp(b)).into(),
        (Op::Field(at), [a]) => a.parts()?[*at].clone(),
        (Op::Repeat, [a, b]) => bounded(std::iter::repeat_n(a.clone(), b.index(usize::MAX)?))?,
        (Op::Range, [a, b, c]) => {
            let (end, step) = (b.number()?, c.number()?);
            let all = std::iter::successors(Some(a.number()?.clone()), |at| Some(at + step));
            bounded(all.take_while(|at| ((end - at) * step).is_positive()).map(Value::Number))?
        }
        (_, [a @ Value::Parts(_), rest @ ..]) => ask(op, first, &a.parts()?, rest)?,
        _ => {
            let numbers = operands.iter().map(Value::number).collect::<Result<Vec<_>, _>>()?;
            let is_long = matches!(op, Op::Add | Op::Multiply)
                || (*op == Op::Power && !numbers[1].is_negative());
            Value::Number(op.of_numbers(&numbers).ok_or(if is_long {
                Halt::TooLong
            } else {
                Halt::Undefined
            })?)
        }
    })
}

/// The value of an operation on a collection of this type with these elements.
fn ask(op: &Op, ty: &Type, items: &[Value], rest: &[Value]) -> Result<Value, Halt> {
    let kind = ty.kind().ok_or(Halt::Undefined)?;
    let or_blank =
        |item: Option<&Value>| item.cloned().unwrap_or_else(|| Value::blank(ty.element()));
    Ok(match (op, rest) {
        (Op::Convert(kind), []) => collect(*kind, items.to_vec())?,
        (Op::Slice, [from, to]) => {
            let to = to.index(items.len() + 1)?;
            items[from.index(to + 1)?..to].to_vec().into()
        }
        (Op::Last(count), []) => items[items.len().saturating_sub(*count)..].to_vec().into(),
        (Op::Sorted, []) => itertools::sorted(items.iter().cloned()).collect::<Vec<_>>().into(),
        (Op::Length, []) => items.len().into(),
        (Op::Element, [at]) => items[at.index(items.len())?].clone(),
        (Op::Lookup, [key]) => {
            items[position(items, kind, key).ok_or(Halt::Undefined)?].parts()?[1].clone()
        }
        (Op::Sum, []) => {
            Value::Number(items.iter().map(|item| item.number().cloned()).sum::<Result<_, _>>()?)
        }
        (Op::Least, []) => or_blank(items.iter().min()),
        (Op::Greatest, []) => or_blank(items.iter().max()),
        (Op::Count, [wanted]) => items.iter().filter(|item| *item == wanted).count().into(),
        (Op::Contains, [wanted]) => position(items, kind, wanted).is_some().into(),
        (Op::HasRun, [run]) => {
            let run = run.parts()?;
            (0..=items.len()).any(|start| items[start..].starts_with(&run)).into()
        }
        _ => return Err(Halt::Undefined),
    })
}

/// Makes a change to the elements of a collection, other than a store or a shuffle.
pub(super) fn edit(
    edit: Edit,
    kind: Kind,
    items: &mut Vec<Value>,
    rest: &[Value],
) -> Result<(), Halt> {
    match (edit, rest) {
        (Edit::Push, [item]) => push(items, kind, item.clone())?,
        (Edit::Extend, more) => more.iter().try_for_each(|item| push(items, kind, item.clone()))?,
        (Edit::Insert, [at, item]) => items.insert(at.index(items.len() + 1)?, item.clone()),
        (Edit::Remove, [at]) => drop(items.remove(at.index(items.len())?)),
        (Edit::Discard, [item]) => drop(position(items, kind, item).map(|at| items.remove(at))),
        (Edit::Tally, [key]) => {
            let before = match position(items, kind, key) {
                Some(at) => items[at].parts()?[1].number()?.clone(),
                None => Rational::ZERO,
            };
            push(items, kind, vec![key.clone(), Value::Number(before + Rational::ONE)].into())?;
        }
        (Edit::Clear, []) => items.clear(),
        (Edit::Sort, [from]) if items[..from.index(items.len() + 1)?].is_sorted() => items.sort(),
        (Edit::Reverse, []) => items.reverse(),
        _ => return Err(Halt::Undefined),
    }
    Ok(())
}

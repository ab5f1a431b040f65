//! Takes values apart into the cells of a shape, and puts them together again.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::prelude::*;
use crate::python::model::shape::{Holds, Numeric, Shape};

type Cells<'c, 'a> = &'c mut dyn std::iter::Iterator<Item = Value<'a>>;

impl<'a> Reader<'a, '_> {
    /// The smallest shape that has room for a value.
    pub(super) fn shape_of(&self, value: &Value<'a>) -> Shape {
        let scalar = |number: Option<&Number>, labels| match number.map(|n| self.numeric(n)) {
            Some(None) => Shape::Unread("such a formula of unknown probabilities in a variable"),
            numeric => Shape::Scalar(numeric.flatten(), labels),
        };
        match value {
            Value::Number(number) => scalar(Some(number), Rc::default()),
            Value::Label(label) => scalar(None, BTreeSet::from([label.clone()]).into()),
            Value::Mixed(mixed) => scalar(mixed.number.as_ref(), mixed.labels.clone()),
            Value::Items(items) if items.kind.is_sequence() => {
                let parts = items.values.iter().map(|value| self.shape_of(value)).collect();
                Shape::Fixed(items.kind, items.origins.clone(), parts)
            }
            Value::Items(items) => Shape::List(items.kind),
            Value::List(list) => Shape::List(self.lists[list.0].kind),
            Value::Real { .. } => Shape::Real,
            Value::Optional(_, value) => Shape::Optional(self.shape_of(value).into()),
            Value::Either(_, values) => self.shape_of(&values[0]).join(&self.shape_of(&values[1])),
            Value::Message => Shape::Message,
            Value::Range(_) => Shape::Unread("a range that differs from run to run"),
            Value::Iterator(_) => Shape::Unread("an iterator that was put aside"),
            Value::Function(_) | Value::Method(..) | Value::Library(_) => {
                Shape::Unread("a function or a module that differs from run to run")
            }
            Value::Unread(what) => Shape::Unread(what),
        }
    }

    fn numeric(&self, number: &Number) -> Option<Numeric> {
        let fraction = self.fraction(&number.expr)?;
        Some(Numeric {
            traits: number.traits.stored(),
            factors: fraction.terms.into_iter().map(|(factor, _)| factor).collect(),
            denominator: constant(&fraction.denominator).cloned(),
        })
    }

    pub(super) fn rank(&mut self, label: &Label) -> Expr {
        count(self.known.rank(label))
    }

    /// A number or a label, in the form that has room for both.
    pub(super) fn as_mixed(&mut self, value: &Value<'a>) -> Option<Mixed> {
        Some(match value {
            Value::Number(number) => {
                Mixed { rank: integer(0), labels: Rc::default(), number: Some(number.clone()) }
            }
            Value::Label(label) => {
                let labels = BTreeSet::from([label.clone()]).into();
                Mixed { rank: self.rank(label), labels, number: None }
            }
            Value::Mixed(mixed) => mixed.clone(),
            _ => return None,
        })
    }

    /// A value for each cell of a shape that has room for the whole.
    pub(super) fn flatten(&mut self, value: Value<'a>, shape: &Shape) -> Read<Vec<Value<'a>>> {
        let whole = |expr| Value::from(Number::int(expr));
        Ok(match (shape, value) {
            (Shape::Scalar(numeric, labels), value) => {
                let Some(mixed) = self.as_mixed(&value) else { return self.misfit(&value) };
                let has_rank = labels.len() + usize::from(numeric.is_some()) > 1;
                let mut cells = Vec::from_iter(has_rank.then_some(mixed.rank));
                if let Some(numeric) = numeric {
                    let number = mixed.number.map_or(integer(0), |number| number.expr);
                    cells.extend(self.integers(&number, numeric)?);
                }
                cells.into_iter().map(whole).collect()
            }
            (Shape::Fixed(_, _, parts), Value::Items(items)) => {
                let mut cells = Vec::new();
                for (value, part) in items.values.iter().zip(parts) {
                    cells.extend(self.flatten(value.clone(), part)?);
                }
                cells
            }
            (Shape::Optional(inner), value) => {
                let (is_none, cells) = match value {
                    Value::Optional(is_none, value) => (is_none, self.flatten(*value, inner)?),
                    value if value.is_none() => (integer(1), self.fillers(inner)),
                    value => (integer(0), self.flatten(value, inner)?),
                };
                [whole(is_none)].into_iter().chain(cells).collect()
            }
            (Shape::List(_) | Shape::Real, value) => vec![value],
            (Shape::Never | Shape::Message | Shape::Unread(_), _) => Vec::new(),
            (Shape::Fixed(..), value) => return self.misfit(&value),
        })
    }

    /// The integers of a value, for a shape that has nothing else.
    pub(super) fn flatten_plain(&mut self, value: Value<'a>, shape: &Shape) -> Read<Vec<Expr>> {
        let cells = self.flatten(value, shape)?.into_iter();
        Ok(cells
            .filter_map(|c| if let Value::Number(n) = c { Some(n.expr) } else { None })
            .collect())
    }

    fn misfit<T>(&mut self, value: &Value<'a>) -> Read<T> {
        self.refuse_for("storing", value)
    }

    fn fillers(&self, shape: &Shape) -> Vec<Value<'a>> {
        let filler = |holds| match holds {
            Holds::List(kind) => Value::Items(Items::new(kind, Vec::new(), BTreeSet::new())),
            Holds::Integer | Holds::Real => Number::from(0).into(),
        };
        shape.cells().into_iter().map(filler).collect()
    }

    /// The value that these cells hold.
    pub(super) fn assemble(&mut self, shape: &Shape, cells: Cells<'_, 'a>) -> Read<Value<'a>> {
        let mut next = || match cells.next() {
            Some(Value::Number(number)) => number.expr,
            _ => integer(0),
        };
        Ok(match shape {
            // Nothing is ever stored here, so no run gets to load it.
            Shape::Never => return self.raise("this has no value"),
            Shape::Scalar(numeric, labels) => {
                let rank = (labels.len() + usize::from(numeric.is_some()) > 1).then(&mut next);
                let number = numeric.as_ref().map(|numeric| {
                    let terms = numeric.factors.iter().map(|factor| times(next(), factor.clone()));
                    let above = terms.fold(integer(0), plus);
                    let below = numeric.denominator.clone().map_or_else(next, Expr::Number);
                    let below = if below == integer(0) { integer(1) } else { below };
                    Number::new(over(above, below), numeric.traits)
                });
                match (rank, number, labels.first()) {
                    (Some(rank), number, _) => {
                        Value::Mixed(Mixed { rank, labels: labels.clone(), number })
                    }
                    (None, Some(number), _) => number.into(),
                    (None, None, label) => Value::Label(label.cloned().unwrap_or(Label::None)),
                }
            }
            Shape::Fixed(kind, origins, parts) => {
                let values = parts.iter().map(|part| self.assemble(part, cells));
                Value::Items(Items::new(*kind, values.collect::<Read<_>>()?, origins.clone()))
            }
            Shape::Optional(inner) => Value::Optional(next(), self.assemble(inner, cells)?.into()),
            Shape::List(_) | Shape::Real => cells.next().unwrap_or(Value::NONE),
            Shape::Message => Value::Message,
            Shape::Unread(what) => Value::Unread(what),
        })
    }

    pub(super) fn assemble_plain(&mut self, shape: &Shape, cells: Vec<Expr>) -> Read<Value<'a>> {
        self.assemble(shape, &mut cells.into_iter().map(|cell| Number::int(cell).into()))
    }
}

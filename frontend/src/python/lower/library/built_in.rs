//! The functions that need no import, and a few of `collections`, `itertools` and `copy`.

use ast::Operator;
use itertools::Itertools;

use super::Call;
use crate::limits;
use crate::python::lower::numbers::Rounding;
use crate::python::lower::prelude::*;
use crate::python::model::knowledge::{Key, Tally};
use crate::python::model::shape::Shape;

fn iterator(iterator: Iterator) -> Value {
    Value::Iterator(iterator.into())
}

impl<'a> Reader<'a, '_> {
    pub(super) fn general_function(&mut self, call: Call<'a, '_>) -> Read<Value<'a>> {
        let given = &call.arguments.given;
        let is_plain = call.arguments.named.is_empty();
        match call.name {
            "exit" | "quit" | "sys.exit" => self.stop(),
            "len" => match self.only(&call)? {
                Value::Iterator(ref inner) if !matches!(**inner, Iterator::View(..)) => {
                    self.refuse("an iterator has no length")
                }
                text @ Value::Mixed(_) => self.for_each_text(text, &mut |_, text| {
                    Ok(Number::natural(count(text.chars().count())).into())
                }),
                source => self.with_each_option(source, &mut |r, one| {
                    Ok(Number::natural(r.length(one)?).into())
                }),
            },
            "range" if is_plain && (1..=3).contains(&given.len()) => {
                let mut parts =
                    given.iter().map(|part| self.whole(part.clone())).collect::<Read<Vec<_>>>()?;
                if parts.len() == 1 {
                    parts.insert(0, 0.into());
                }
                parts.resize(3, 1.into());
                self.range(parts[0].clone(), parts[1].clone(), parts[2].clone())
            }
            "abs" => {
                let number = self.only(&call).and_then(|value| self.number(value))?;
                let traits = number.traits.combined(number.traits, Some(0));
                Ok(Number::new(fold::abs(number.expr), traits).into())
            }
            "int" => {
                self.only(&call).and_then(|value| self.integer_near(value, Rounding::TowardsZero))
            }
            "round" => self.round_to(&call),
            "float" => match self.only(&call)? {
                real @ Value::Real { .. } => Ok(real),
                Value::Number(number) => Ok(as_float(number).into()),
                other => self.refuse_for("`float` of", &other),
            },
            "bool" => self.only(&call).and_then(|value| self.truth(value)).map(Value::from),
            "str" => Ok(match self.only(&call)? {
                text if self.kind(&text) == Some(Kind::Text) => text,
                Value::Number(ref n)
                    if n.traits.flags == INT
                        && let Some(value) = n.constant() =>
                {
                    Value::text(&value.to_string())
                }
                _ => Value::Message,
            }),
            "repr" | "format" => Ok(Value::Message),
            "divmod" | "pow" => {
                let ([a, b], []) = self.parameters(&call, ["a", "b"], [])?;
                if call.name == "pow" {
                    return self.binary(a, Operator::Pow, b);
                }
                let (a, b) = (self.number(a)?, self.number(b)?);
                let parts = [Operator::FloorDiv, Operator::Mod]
                    .map(|part| self.arithmetic(a.clone(), part, b.clone()).map(Value::from));
                Ok(Value::tuple(parts.into_iter().collect::<Read<_>>()?))
            }
            "isinstance" => self
                .parameters(&call, ["value", "type"], [])
                .and_then(|([value, types], [])| self.is_instance(&value, &types))
                .map(Value::from),
            "sum" => {
                let ([source], [first]) = self.parameters(&call, ["iterable"], ["start"])?;
                self.total(source, Operator::Add, first.unwrap_or(Number::from(0).into()))
            }
            "min" | "max" => self.min_or_max(call),
            "any" | "all" => self
                .only(&call)
                .and_then(|source| self.quantify(source, call.name == "all"))
                .map(Value::from),
            "sorted" => {
                let ([source], [key, reverse]) =
                    self.parameters(&call, ["iterable"], ["key", "reverse"])?;
                let is_falling = self.truth(reverse.unwrap_or(Value::NONE))?;
                self.sorted(Kind::List, source, key, is_falling)
            }
            "list" | "tuple" | "set" => {
                let kind = match call.name {
                    "list" => Kind::List,
                    "tuple" => Kind::Tuple,
                    _ => Kind::Set,
                };
                let source = if given.is_empty() && is_plain {
                    Value::tuple(Vec::new())
                } else {
                    self.only(&call)?
                };
                self.collect(kind, source)
            }
            "dict" if given.is_empty() => {
                let pair = |(name, value): &(&str, Value<'a>)| {
                    Value::tuple(vec![Value::text(name), value.clone()])
                };
                self.collection(Kind::Dict, call.arguments.named.iter().map(pair).collect())
            }
            "dict" => {
                self.only(&call).and_then(|source| self.collect(Kind::Dict, self.pairs(source)))
            }
            "copy.copy" | "copy.deepcopy" => {
                self.only(&call).and_then(|value| self.copy_of(value, call.name == "copy.deepcopy"))
            }
            "collections.Counter" => {
                let ([], [source]) = self.parameters(&call, [], ["iterable"])?;
                let counter = self.new_list(Kind::Counter);
                source.into_iter().try_for_each(|source| self.count_into(counter, source))?;
                Ok(Value::List(counter))
            }
            "collections.defaultdict"
                if is_plain && *given == [Value::Library("builtins.int".into())] =>
            {
                self.collection(Kind::Defaulting, Vec::new())
            }
            "operator.second" => self.only(&call).and_then(|pair| self.part_of(&pair, 1)),
            _ => self.make_iterator(&call),
        }
    }

    fn make_iterator(&mut self, call: &Call<'a, '_>) -> Read<Value<'a>> {
        let (given, is_plain) = (&call.arguments.given, call.arguments.named.is_empty());
        Ok(iterator(match call.name {
            "zip" if is_plain => Iterator::Zip(
                given.iter().map(|source| self.iterable(source.clone())).collect::<Read<_>>()?,
            ),
            "enumerate" => {
                let ([source], [start]) = self.parameters(call, ["iterable"], ["start"])?;
                Iterator::Enumerate(
                    self.iterable(source)?,
                    start.map_or(Ok(0.into()), |start| self.whole(start))?,
                )
            }
            "reversed" => match self.only(call).and_then(|source| self.iterable(source))? {
                Value::Iterator(_) => return self.refuse("`reversed` is read only for a sequence"),
                set if self.kind(&set) == Some(Kind::Set) => return self.refuse_set_order(),
                source => Iterator::Reversed(source),
            },
            "map" | "filter" => {
                let ([function, source], []) =
                    self.parameters(call, ["function", "iterable"], [])?;
                (if call.name == "map" { Iterator::Map } else { Iterator::Filter })(
                    function,
                    self.iterable(source)?,
                )
            }
            "itertools.count" => {
                let ([], [start]) = self.parameters(call, [], ["start"])?;
                Iterator::Count(start.map_or(Ok(0.into()), |start| self.whole(start))?)
            }
            "itertools.product" | "itertools.combinations" if is_plain && !given.is_empty() => {
                let rows = self.rows(call)?.into_iter().map(Value::tuple).collect();
                // An iterator over the rows, each of which is true.
                Iterator::Filter(Value::NONE, Value::tuple(rows))
            }
            _ => return self.refuse_call(call),
        }))
    }

    /// The rows of `product` or `combinations`, none of which is empty.
    fn rows(&mut self, call: &Call<'a, '_>) -> Read<Vec<Vec<Value<'a>>>> {
        let (mut sources, mut size) = (call.arguments.given.clone(), None);
        if call.name == "itertools.combinations" {
            let ([source, wanted], []) = self.parameters(call, ["iterable", "r"], [])?;
            (sources, size) = (
                vec![source],
                Some(small(&self.whole(wanted)?.expr).filter(|k| (1..=64).contains(k))),
            );
        }
        let columns = sources
            .iter()
            .map(|source| self.listed(source, Order::Kept))
            .collect::<Read<Option<Vec<_>>>>()?;
        let most = limits::PYTHON_VALUES / 4;
        let rows = match (columns, size) {
            (Some(columns), None) => {
                columns.into_iter().multi_cartesian_product().take(most + 1).collect_vec()
            }
            (Some(mut columns), Some(Some(size))) => {
                columns.remove(0).into_iter().combinations(size as usize).take(most + 1).collect()
            }
            _ => {
                return self
                    .refuse(format!("`{}` is read only where the lengths are fixed", call.name));
            }
        };
        self.spend(rows.iter().map(Vec::len).sum())?;
        if rows.len() > most {
            self.refuse(format!("this has more rows than the limit of {most}"))
        } else {
            Ok(rows)
        }
    }

    pub(super) fn range(&mut self, start: Number, end: Number, step: Number) -> Read<Value<'a>> {
        self.raise_if(equal(step.expr.clone(), integer(0)), "the step is 0")?;
        Ok(Value::Range([start, end, step].into()))
    }

    /// The pairs of a dict, or else the source as it is.
    pub(super) fn pairs(&self, source: Value<'a>) -> Value<'a> {
        if self.kind(&source).is_some_and(Kind::is_dict) {
            iterator(Iterator::View(source, None))
        } else {
            source
        }
    }

    pub(super) fn copy_of(&mut self, value: Value<'a>, is_deep: bool) -> Read<Value<'a>> {
        let Some(kind) = self.kind(&value).filter(|kind| *kind != Kind::Text) else {
            return self.refuse_for("a copy of", &value);
        };
        let is_flat = match &value {
            Value::Items(items) => !items
                .values
                .iter()
                .any(|part| part.any(&mut |v| self.kind(v).is_some_and(Kind::can_change))),
            Value::List(id) => !matches!(self.lists[id.0].element, Shape::Fixed(Kind::List, ..)),
            _ => false,
        };
        if is_deep && !is_flat {
            return self.refuse("a deep copy of lists in a list is not read");
        }
        if let Value::List(_) = value {
            let copy = self.new_list(kind);
            return self.refill(copy, value).map(|()| Value::List(copy));
        }
        self.collect(kind, self.pairs(value))
    }

    /// Counts the values of a source in a `Counter`.
    pub(super) fn count_into(&mut self, counter: ListId, source: Value<'a>) -> Read<()> {
        if self.kind(&source).is_some_and(Kind::is_dict) {
            return self.refuse("a `Counter` of a dict is not read");
        }
        let is_ordered = self.known.needs(self.lists[counter.0].site).order;
        self.each(source, if is_ordered { Order::Kept } else { Order::Any }, &mut |r, key| {
            let seen = r.item(Value::List(counter), &key)?;
            let seen = r.binary(seen, Operator::Add, Number::from(1).into())?;
            r.set_entry(counter, &key, &seen)
        })
    }

    pub(super) fn integer_near(&mut self, value: Value<'a>, rounding: Rounding) -> Read<Value<'a>> {
        let parse = |r: &mut Self, text: &str| match text.parse::<i64>() {
            Ok(value) => Ok(Number::from(value).into()),
            Err(_) if text.is_ascii() && !text.contains(|c: char| c.is_ascii_digit()) => {
                r.raise("this string is no integer")
            }
            Err(_) => r.refuse("`int` is read only for a string of a few digits"),
        };
        match value {
            Value::Real { id, scale, offset } => {
                self.round_real((id, *scale, *offset), rounding).map(Value::from)
            }
            Value::Number(number) => self.rounded(number, rounding).map(Value::from),
            Value::Mixed(Mixed { rank, labels, number: Some(number) })
                if rounding == Rounding::TowardsZero =>
            {
                self.choose(Test::of(equal(rank.clone(), integer(0))), |r, is_number| {
                    match is_number {
                        true => r.rounded(number.clone(), rounding).map(Value::from),
                        false => r.for_each_text(
                            Value::Mixed(Mixed {
                                rank: rank.clone(),
                                labels: labels.clone(),
                                number: None,
                            }),
                            &mut { parse },
                        ),
                    }
                })
            }
            Value::Label(_) | Value::Mixed(_) if rounding == Rounding::TowardsZero => {
                self.for_each_text(value, &mut { parse })
            }
            other => self
                .number(other)
                .and_then(|number| self.rounded(number, rounding))
                .map(Value::from),
        }
    }

    fn round_to(&mut self, call: &Call<'a, '_>) -> Read<Value<'a>> {
        let ([value], [places]) = self.parameters(call, ["number"], ["ndigits"])?;
        let value = if let Value::Real { .. } = value { value } else { self.number(value)?.into() };
        let Some(places) = places else { return self.integer_near(value, Rounding::Nearest) };
        let Some(places) = small(&self.whole(places)?.expr).filter(|places| places.abs() <= 30)
        else {
            return self.refuse("`round` is read only with a small, constant number of places");
        };
        let unit = Rational::from(10).pow(places.unsigned_abs() as u32);
        let scale = Expr::Number(if places < 0 { unit.recip() } else { unit });
        let flags = match &value {
            Value::Number(number) if number.traits.is(BOOL | INT) && places >= 0 => {
                return self.integer_near(value, Rounding::Nearest);
            }
            Value::Number(number) if number.traits.is(BOOL | INT) => INT,
            Value::Number(number) => number.traits.flags & !BOOL | ROUNDED,
            _ => FLOAT | ROUNDED,
        };
        let scaled = self.binary(
            value,
            Operator::Mult,
            Number::new(scale.clone(), Traits::new(INT, None)).into(),
        )?;
        let rounded =
            self.integer_near(scaled, Rounding::Nearest).and_then(|value| self.number(value))?;
        Ok(Number::new(over(rounded.expr, scale), Traits::new(flags, None)).into())
    }

    fn min_or_max(&mut self, mut call: Call<'a, '_>) -> Read<Value<'a>> {
        if call.arguments.given.len() > 1 {
            call.arguments.given = vec![Value::tuple(std::mem::take(&mut call.arguments.given))];
        }
        let ([source], [key, default]) =
            self.parameters(&call, ["iterable"], ["key", "default"])?;
        let is_least = call.name == "min";
        let Some(default) = default else { return self.extreme(source, is_least, key) };
        let source = if let Value::Iterator(_) = source {
            self.collect(Kind::Tuple, source)?
        } else {
            source
        };
        let is_empty = equal(self.length(source.clone())?, integer(0));
        self.choose(Test::of(is_empty), |r, is_empty| {
            if is_empty {
                Ok(default.clone())
            } else {
                r.extreme(source.clone(), is_least, key.clone())
            }
        })
    }

    /// `any(source)`, or `all(source)`.
    pub(super) fn quantify(&mut self, source: Value<'a>, wants_all: bool) -> Read<Cond> {
        let source = self.sequence(source)?;
        if let Some((id, _)) = self.whole_elements(&source) {
            let zero = Key::Number(Rational::ZERO);
            return Ok(match wants_all {
                true => equal(self.tally(id, Tally::Has(zero))?, integer(0)),
                false => less(self.tally(id, Tally::Count(zero))?, var(self.lists[id.0].length)),
            });
        }
        let mut decides = |r: &mut Self, value| {
            r.truth(value).map(|truth| if wants_all { fold::not(truth) } else { truth })
        };
        let found = match &source {
            Value::Items(items) if !items.kind.is_dict() => {
                items.values.iter().try_fold(Cond::Constant(false), |any, value| {
                    Ok(or(any, decides(self, value.clone())?))
                })?
            }
            _ => self.exists(source, Order::Any, &mut decides)?,
        };
        Ok(if wants_all { fold::not(found) } else { found })
    }

    fn is_instance(&mut self, value: &Value<'a>, types: &Value<'a>) -> Read<Cond> {
        let names = match types {
            Value::Items(all) if all.kind == Kind::Tuple => all.values.to_vec(),
            one => vec![one.clone()],
        };
        let (mut flags, mut kinds) = (0, Vec::new());
        for name in names {
            match if let Value::Library(path) = &name { path.as_str() } else { "" } {
                "builtins.int" => flags |= INT | BOOL,
                "builtins.bool" => flags |= BOOL,
                "builtins.float" => flags |= FLOAT,
                "builtins.str" => kinds.push(Kind::Text),
                "builtins.list" => kinds.push(Kind::List),
                "builtins.tuple" => kinds.push(Kind::Tuple),
                "builtins.set" => kinds.push(Kind::Set),
                "builtins.dict" => kinds.extend([Kind::Dict, Kind::Counter, Kind::Defaulting]),
                "numpy.ndarray" => kinds.push(Kind::Array),
                _ => return self.refuse_for("`isinstance` with", &name),
            }
        }
        let of_number = |r: &mut Self, Number { traits, .. }: &Number| match traits {
            _ if flags == 0 || !traits.may_be(flags) => Ok(Cond::Constant(false)),
            _ if traits.is(flags) && !traits.may_be(NUMPY) => Ok(Cond::Constant(true)),
            _ => r.refuse("the type of this number is not known"),
        };
        match value {
            Value::Number(number) => of_number(self, number),
            Value::Mixed(mixed) => {
                let is_number = equal(mixed.rank.clone(), integer(0));
                let is_text = fold::not(or(is_number.clone(), self.has_label(mixed, &Label::None)));
                let fits = mixed
                    .number
                    .as_ref()
                    .map_or(Ok(Cond::Constant(false)), |number| of_number(self, number))?;
                Ok(or(
                    and(fits, is_number),
                    and(Cond::Constant(kinds.contains(&Kind::Text)), is_text),
                ))
            }
            Value::Optional(is_none, value) => {
                Ok(and(equal(is_none.clone(), integer(0)), self.is_instance(value, types)?))
            }
            _ if value.is_none() || matches!(value, Value::Range(_)) => Ok(Cond::Constant(false)),
            _ => match self.kind(value) {
                Some(kind) => Ok(Cond::Constant(kinds.contains(&kind))),
                None => self.refuse_for("the type of", value),
            },
        }
    }
}

/// A number as a float.
pub fn as_float(number: Number) -> Number {
    let is_rounded = number.traits.may_be(ROUNDED | FRACTION);
    Number {
        traits: Traits { flags: FLOAT | (ROUNDED * u8::from(is_rounded)), ..number.traits },
        ..number
    }
}

//! numpy's draws, and its arrays of one dimension.

use ast::Operator;
use meanwhile_ir::Distribution;

use super::Call;
use super::built_in::as_float;
use crate::python::lower::numbers::Rounding;
use crate::python::lower::prelude::*;

/// How far numpy lets probabilities be from adding up to 1, as one over this.
const TOLERANCE: i64 = 100_000_000;

fn marked(mut number: Number) -> Number {
    number.traits.flags |= NUMPY;
    number
}

impl<'a> Reader<'a, '_> {
    /// A function of `numpy.random` itself, which `is_legacy`, or of a generator.
    pub(super) fn numpy_draw(
        &mut self,
        name: &str,
        is_legacy: bool,
        call: Call<'a, '_>,
    ) -> Read<Value<'a>> {
        match (name, is_legacy) {
            ("seed" | "RandomState" | "default_rng", true) => {
                self.require_no_seed(&call)?;
                Ok(match name {
                    "seed" => Value::NONE,
                    "RandomState" => Value::Library("numpy.random".into()),
                    _ => Value::Library("numpy.random.Generator".into()),
                })
            }
            ("random", _) | ("rand" | "random_sample" | "sample", true) => {
                let ([], [size]) = self.parameters(&call, [], ["size"])?;
                self.sized(size, &mut Self::draw_real)
            }
            ("uniform", _) => {
                let ([], [low, high, size]) =
                    self.parameters(&call, [], ["low", "high", "size"])?;
                let (low, high) =
                    (low.unwrap_or(Number::from(0).into()), high.unwrap_or(Number::from(1).into()));
                self.sized(size, &mut |r| r.real_between(low.clone(), high.clone()))
            }
            ("randint", true) | ("integers", false) => {
                let ([first], [end, size, _, endpoint]) =
                    self.parameters(&call, ["low"], ["high", "size", "", "endpoint"])?;
                let (low, end) = match end {
                    Some(end) => (self.whole(first)?, self.whole(end)?),
                    None => (0.into(), self.whole(first)?),
                };
                let is_included = self.truth(endpoint.unwrap_or(Value::NONE))?;
                let high = Number::int(plus(shifted(end.expr, -1), fold::bracket(is_included)));
                self.sized(size, &mut |r| {
                    r.uniform(low.clone(), high.clone())
                        .map(|n| if is_legacy { n } else { marked(n) }.into())
                })
            }
            ("binomial", _) => {
                let ([trials, chance], [size]) = self.parameters(&call, ["n", "p"], ["size"])?;
                self.sized(size, &mut |r| r.binomial(trials.clone(), chance.clone()))
            }
            ("geometric", _) => {
                let ([chance], [size]) = self.parameters(&call, ["p"], ["size"])?;
                let chance = self.probability(chance)?;
                if chance == integer(0) {
                    return self.raise("the probability is 0");
                }
                let traits = Traits::new(INT, Some(1));
                self.sized(size, &mut |r| {
                    Ok(Number::new(r.draw(Distribution::Geometric(chance.clone()))?, traits).into())
                })
            }
            ("hypergeometric", _) => {
                let ([good, bad, taken], [size]) =
                    self.parameters(&call, ["ngood", "nbad", "nsample"], ["size"])?;
                let (good, bad, taken) =
                    (self.whole(good)?.expr, self.whole(bad)?.expr, self.whole(taken)?.expr);
                let all = plus(good.clone(), bad.clone());
                let faults = [
                    less(good.clone(), integer(0)),
                    less(bad, integer(0)),
                    less(all.clone(), taken.clone()),
                ];
                let is_few = less(taken.clone(), integer(is_legacy.into()));
                self.raise_if(
                    faults.into_iter().fold(is_few, or),
                    "the counts do not fit together",
                )?;
                let distribution = Distribution::Hypergeometric(all, good, taken);
                self.sized(size, &mut |r| Ok(Number::natural(r.draw(distribution.clone())?).into()))
            }
            ("choice", _) => self.numpy_choice(&call),
            ("shuffle", _) => self.only(&call).and_then(|list| self.shuffle_in_place(list)),
            ("permutation", _) => {
                let source = self.only(&call).and_then(|source| self.numpy_population(source))?;
                let array = self.concatenation(Kind::Array, vec![source])?;
                self.shuffle_in_place(array.clone()).map(|_| array)
            }
            _ => self.refuse_call(&call),
        }
    }

    /// One draw, or an array of so many.
    fn sized(
        &mut self,
        size: Option<Value<'a>>,
        draw: &mut dyn FnMut(&mut Self) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        match size {
            Some(size) => {
                self.array_length(size).and_then(|size| self.draws(Kind::Array, size, draw))
            }
            None => draw(self),
        }
    }

    fn array_length(&mut self, size: Value<'a>) -> Read<Number> {
        let size = match size {
            Value::Items(sizes) if sizes.values.len() == 1 => {
                self.whole(sizes.values[0].clone())?
            }
            Value::Items(_) => {
                return self.refuse("an array with more than one dimension is not read");
            }
            size => self.whole(size)?,
        };
        if !size.traits.is_at_least(0) {
            self.raise_if(less(size.expr.clone(), integer(0)), "the length is negative")?;
        }
        Ok(Number::natural(size.expr))
    }

    /// What numpy draws from: the integers below one, or the elements of an array.
    fn numpy_population(&mut self, source: Value<'a>) -> Read<Value<'a>> {
        match source {
            Value::Number(_) => Ok(Value::range(0.into(), self.whole(source)?, 1)),
            Value::Range(_) => Ok(source),
            _ => self.as_array(source),
        }
    }

    fn as_array(&mut self, source: Value<'a>) -> Read<Value<'a>> {
        let source = self.present(source)?;
        match self.kind(&source) {
            Some(Kind::Array) => Ok(source),
            Some(Kind::List | Kind::Tuple) => self.collect(Kind::Array, source),
            None if matches!(source, Value::Range(_)) => self.collect(Kind::Array, source),
            _ => self.refuse_for("an array of", &source),
        }
    }

    fn numpy_choice(&mut self, call: &Call<'a, '_>) -> Read<Value<'a>> {
        let ([source], [size, replace, chances]) =
            self.parameters(call, ["a"], ["size", "replace", "p"])?;
        let source = self.numpy_population(source).and_then(|source| self.population(source))?;
        let replaces = replace.map_or(Ok(Cond::Constant(true)), |replace| self.truth(replace))?;
        match (chances, size) {
            (None, Some(size)) if replaces == Cond::Constant(false) => {
                self.array_length(size).and_then(|size| self.sample(Kind::Array, source, size))
            }
            (_, Some(_)) if replaces != Cond::Constant(true) => {
                self.refuse("`replace` is read only as a constant, and not with `p`")
            }
            (None, size) => self.sized(size, &mut |r| r.pick(&source)),
            (Some(chances), size) => {
                let weights = self.weights(&source, chances)?;
                let error = fold::abs(shifted(weights.1.expr.clone(), -1));
                self.raise_if(
                    less(Expr::Number(Rational::new(1, TOLERANCE)), error),
                    "the probabilities do not add up to 1",
                )?;
                self.sized(size, &mut |r| r.pick_weighted(&source, &weights))
            }
        }
    }

    pub(super) fn numpy_function(&mut self, name: &str, call: Call<'a, '_>) -> Read<Value<'a>> {
        let number = |r: &mut Self, value: Read<Value<'a>>| {
            Ok(marked(value.and_then(|v| r.number(v))?).into())
        };
        match name {
            "zeros" | "ones" | "full" => {
                let (size, value, dtype) = match name {
                    "full" => self
                        .parameters(&call, ["shape", "fill_value"], ["dtype"])
                        .map(|([n, x], [t])| (n, x, t))?,
                    _ => {
                        let value = as_float(i64::from(name == "ones").into()).into();
                        self.parameters(&call, ["shape"], ["dtype"])
                            .map(|([n], [t])| (n, value, t))?
                    }
                };
                let (size, value) =
                    (self.array_length(size)?, self.converted(value, dtype.as_ref())?);
                self.repetition(Kind::Array, Value::tuple(vec![value]), size)
            }
            "array" => {
                let ([source], [dtype]) = self.parameters(&call, ["object"], ["dtype"])?;
                let array = self.as_array(source)?;
                match dtype {
                    Some(_) => self.elementwise(array, Number::from(0).into(), &mut |r, own, _| {
                        r.converted(own, dtype.as_ref())
                    }),
                    None => self.collect(Kind::Array, array),
                }
            }
            "arange" => self
                .general_function(Call { name: "range", ..call })
                .and_then(|range| self.collect(Kind::Array, range)),
            "abs" | "absolute" | "floor" | "ceil" => {
                let value = self.only(&call)?;
                let result = match name {
                    "floor" => self.integer_near(value, Rounding::Down),
                    "ceil" => self.integer_near(value, Rounding::Up),
                    _ => self.general_function(Call { name: "abs", ..call }),
                };
                let mut result = marked(result.and_then(|value| self.number(value))?);
                result.traits.flags |= FLOAT * u8::from(matches!(name, "floor" | "ceil"));
                Ok(result.into())
            }
            "sum" | "prod" | "min" | "amin" | "max" | "amax" | "mean" | "any" | "all"
            | "count_nonzero" | "argmax" | "argmin" | "sort" | "unique" => {
                let source = self.only(&call).and_then(|source| self.present(source))?;
                let is_flat = self
                    .kind(&source)
                    .is_some_and(|kind| matches!(kind, Kind::List | Kind::Tuple | Kind::Array));
                if !is_flat {
                    return self.refuse_for(&format!("`{}` of", call.name), &source);
                }
                // Elements that are lists would make it an array of more dimensions.
                let array = if self.whole_elements(&source).is_some() {
                    source
                } else {
                    self.as_array(source)?
                };
                let result = match name {
                    "sort" => return self.sorted(Kind::Array, array, None, Cond::Constant(false)),
                    "unique" => {
                        return self.collect(Kind::Set, array).and_then(|set| {
                            self.sorted(Kind::Array, set, None, Cond::Constant(false))
                        });
                    }
                    "sum" => self.total(array, Operator::Add, Number::from(0).into()),
                    "prod" => self.total(array, Operator::Mult, Number::from(1).into()),
                    "mean" => self.mean(array).map(Value::from),
                    "any" | "all" => self.quantify(array, name == "all").map(Value::from),
                    "count_nonzero" => {
                        let length = Number::natural(self.length(array.clone())?).into();
                        self.occurrences(array, Number::from(0).into())
                            .and_then(|zeros| self.binary(length, Operator::Sub, zeros))
                    }
                    _ => {
                        let extreme = self.extreme(array.clone(), name.ends_with("min"), None)?;
                        if name.starts_with("arg") {
                            self.index_of(&array, &extreme)
                        } else {
                            Ok(extreme)
                        }
                    }
                };
                number(self, result)
            }
            _ => self.refuse_call(&call),
        }
    }

    /// A value in the type that `dtype` names.
    fn converted(&mut self, value: Value<'a>, dtype: Option<&Value<'a>>) -> Read<Value<'a>> {
        let name = match dtype {
            None => return Ok(value),
            Some(Value::Library(path)) => path.rsplit('.').next(),
            Some(Value::Label(label)) => label.text(),
            Some(_) => None,
        };
        let number = self.number(value)?;
        match name {
            Some("int" | "int_" | "int64") => {
                self.rounded(number, Rounding::TowardsZero).map(Value::from)
            }
            Some("bool" | "bool_") => self.truth(number.into()).map(Value::from),
            Some("float" | "float64") => Ok(as_float(number).into()),
            _ => self.refuse_with("this `dtype` is not read", "use `int`, `bool` or `float`"),
        }
    }
}

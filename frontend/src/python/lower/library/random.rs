//! The module `random`, as an ideal source of chance.

use ast::Operator;
use itertools::Itertools;
use meanwhile_ir::{Choice, Distribution};

use super::Call;
use crate::python::lower::prelude::*;
use crate::python::lower::state::Owner;

/// The most draws of one call that are written out. More go in a loop.
const FEW_DRAWS: i64 = 4;

const EMPTY: &str = "there is nothing to draw from";

impl<'a> Reader<'a, '_> {
    pub(super) fn random_function(&mut self, name: &str, call: Call<'a, '_>) -> Read<Value<'a>> {
        match name {
            "seed" | "Random" | "SystemRandom" => {
                self.require_no_seed(&call)?;
                Ok(if name == "seed" { Value::NONE } else { Value::Library("random".into()) })
            }
            "random" => self.parameters(&call, [], []).and_then(|_| self.draw_real()),
            "uniform" => self
                .parameters(&call, ["a", "b"], [])
                .and_then(|([a, b], [])| self.real_between(a, b)),
            "randint" => {
                let ([low, high], []) = self.parameters(&call, ["a", "b"], [])?;
                let (low, high) = (self.whole(low)?, self.whole(high)?);
                self.uniform(low, high).map(Value::from)
            }
            "randrange" | "randbelow" => {
                let ([first], [end, step]) = self.parameters(&call, ["start"], ["stop", "step"])?;
                let (start, end) = match end {
                    Some(end) => (self.whole(first)?, self.whole(end)?),
                    None if step.is_none() => (0.into(), self.whole(first)?),
                    None => return self.refuse("`randrange` is not read with a step and no end"),
                };
                let step = step.map_or(Ok(1.into()), |step| self.whole(step))?;
                self.range(start, end, step).and_then(|range| self.pick(&range))
            }
            "getrandbits" | "randbits" => {
                let bits = self.only(&call)?;
                let end = self
                    .binary(Number::from(1).into(), Operator::LShift, bits)
                    .and_then(|end| self.whole(end))?;
                self.pick(&Value::range(0.into(), end, 1))
            }
            "binomialvariate" => {
                let ([], [trials, chance]) = self.parameters(&call, [], ["n", "p"])?;
                let half = Number::new(Expr::Number(Rational::new(1, 2)), Traits::new(FLOAT, None));
                self.binomial(
                    trials.unwrap_or(Number::from(1).into()),
                    chance.unwrap_or(half.into()),
                )
            }
            "choice" => self
                .parameters(&call, ["seq"], [])
                .and_then(|([source], [])| self.population(source))
                .and_then(|source| self.pick(&source)),
            "choices" => {
                let ([source], [weights, totals, times]) =
                    self.parameters(&call, ["population"], ["weights", "cum_weights", "k"])?;
                let (source, times) =
                    (self.population(source)?, times.map_or(Ok(1.into()), |k| self.whole(k))?);
                let weights = match (weights, totals) {
                    (None, Some(totals)) => Some(self.differences(totals)?),
                    (weights, None) => weights,
                    _ => {
                        return self
                            .refuse("`choices` takes `weights` or `cum_weights`, and not both");
                    }
                };
                let weights = weights.map(|weights| self.weights(&source, weights)).transpose()?;
                self.draws(Kind::List, times, &mut |r| match &weights {
                    Some(weights) => r.pick_weighted(&source, weights),
                    None => r.pick(&source),
                })
            }
            "sample" => {
                let ([source, times], []) = self.parameters(&call, ["population", "k"], [])?;
                let (source, times) = (self.population(source)?, self.whole(times)?);
                self.sample(Kind::List, source, times)
            }
            "shuffle" => self.only(&call).and_then(|list| self.shuffle_in_place(list)),
            _ => self.refuse_call(&call),
        }
    }

    /// A seed that the trial sets would make every run the same.
    pub(super) fn require_no_seed(&mut self, call: &Call<'a, '_>) -> Read<()> {
        let named = call.arguments.named.iter().map(|(_, value)| value);
        if self.is_in_prelude || call.arguments.given.iter().chain(named).all(Value::is_none) {
            return Ok(());
        }
        self.refuse_with(
            "a seed inside the trial makes every run the same",
            "set it outside the function",
        )
    }

    pub(super) fn shuffle_in_place(&mut self, list: Value<'a>) -> Read<Value<'a>> {
        self.with_each_option(list, &mut |r, list| match r.changeable(list)? {
            id if r.lists[id.0].kind.is_sequence() => r.shuffle(id).map(|()| Value::NONE),
            id => r.refuse_for("shuffling", &Value::List(id)),
        })
    }

    pub(super) fn real_between(&mut self, low: Value<'a>, high: Value<'a>) -> Read<Value<'a>> {
        let (low, high) = (self.number(low)?, self.number(high)?);
        let width = self.arithmetic(high, Operator::Sub, low.clone())?;
        let scaled =
            self.draw_real().and_then(|real| self.binary(real, Operator::Mult, width.into()))?;
        self.binary(scaled, Operator::Add, low.into())
    }

    pub(crate) fn draw(&mut self, distribution: Distribution) -> Read<Expr> {
        if self.is_in_prelude {
            return self.refuse_module_draw();
        }
        let outcome = self.variable(None);
        self.emit(StmtKind::Draw(outcome, distribution));
        Ok(var(outcome))
    }

    /// An integer between two, both included. Where there is none, the draw stops the run.
    pub(crate) fn uniform(&mut self, low: Number, high: Number) -> Read<Number> {
        if less(high.expr.clone(), low.expr.clone()) == Cond::Constant(true) {
            return self.raise(EMPTY);
        }
        let expr = self.draw_uniform(low.expr, high.expr)?;
        Ok(Number::new(expr, Traits::new(INT, low.traits.least)))
    }

    /// The value as the probability of a draw that stops the run if it is none.
    pub(super) fn probability(&mut self, value: Value<'a>) -> Read<Expr> {
        let number = self.number(value)?;
        self.known.roles.probability |= number.traits.inputs;
        match number.constant() {
            Some(p) if p.is_negative() || *p > Rational::ONE => {
                self.raise("this is no probability")
            }
            _ => Ok(number.expr),
        }
    }

    pub(super) fn binomial(&mut self, trials: Value<'a>, chance: Value<'a>) -> Read<Value<'a>> {
        let (trials, chance) = (self.whole(trials)?.expr, self.probability(chance)?);
        let distribution = match small(&trials) {
            Some(..=-1) => return self.raise("the number of trials is negative"),
            Some(1) => Distribution::Discrete(vec![
                (chance.clone(), integer(1)),
                (minus(integer(1), chance), integer(0)),
            ]),
            _ => Distribution::Binomial(trials, chance),
        };
        Ok(Number::natural(self.draw(distribution)?).into())
    }

    /// A value as a sequence to draw from.
    pub(super) fn population(&mut self, source: Value<'a>) -> Read<Value<'a>> {
        let source = self.sequence(source)?;
        if matches!(source, Value::Range(_)) || self.kind(&source).is_some_and(Kind::is_sequence) {
            return self.freeze(source, Owner::Anyone);
        }
        let message = format!("{} cannot be drawn from", self.describe(&source));
        self.refuse_with(message, "make it a list, with `list(...)`")
    }

    /// One value of a sequence, each as likely.
    pub(super) fn pick(&mut self, source: &Value<'a>) -> Read<Value<'a>> {
        match source {
            Value::Range(range) if small(&range[2].expr) == Some(1) => self
                .uniform(range[0].clone(), Number::int(shifted(range[1].expr.clone(), -1)))
                .map(Value::from),
            Value::Items(items) if !items.values.is_empty() => {
                let chance = Expr::Number(Rational::new(1, items.values.len() as i64));
                self.pick_among(&items.values, vec![chance; items.values.len()])
            }
            _ => {
                let length = self.length(source.clone())?;
                self.raise_if(equal(length.clone(), integer(0)), EMPTY)?;
                let index = self.uniform(0.into(), Number::int(shifted(length, -1)))?;
                self.nth(source, index.expr, Order::Any)
            }
        }
    }

    /// One of some values, with these chances.
    fn pick_among(&mut self, values: &[Value<'a>], chances: Vec<Expr>) -> Read<Value<'a>> {
        self.spend(values.len())?;
        let shape = self.table_shape(values).filter(|shape| shape.cells().len() == 1);
        let mut cases: Vec<(Expr, Expr)> = Vec::new();
        for (at, (value, chance)) in values.iter().zip(chances).enumerate() {
            let outcome = shape.as_ref().map_or(Ok(count(at)), |shape| {
                Ok(self.flatten_plain(value.clone(), shape)?.remove(0))
            })?;
            match cases.iter_mut().find(|(_, known)| shape.is_some() && *known == outcome) {
                Some((total, _)) if constant(total).and(constant(&chance)).is_some() => {
                    *total = plus(total.clone(), chance)
                }
                _ => cases.push((chance, outcome)),
            }
        }
        let outcomes = cases.iter().map(|(_, outcome)| small(outcome)).collect::<Option<Vec<_>>>();
        let ends = outcomes.and_then(|all| all.into_iter().minmax().into_option());
        let is_even = cases
            .iter()
            .map(|(chance, _)| constant(chance))
            .all_equal_value()
            .is_ok_and(|chance| chance.is_some());
        let drawn = match ends
            .filter(|(low, high)| is_even && high.abs_diff(*low) == cases.len() as u64 - 1)
        {
            Some((low, high)) => self.uniform(low.into(), high.into())?,
            None => Number::int(self.draw(Distribution::Discrete(cases))?),
        };
        let Some(shape) = shape else { return self.select(values, drawn.expr) };
        self.assemble_plain(&shape, vec![drawn.expr])
    }

    fn differences(&mut self, totals: Value<'a>) -> Read<Value<'a>> {
        let Some(totals) = self.listed(&totals, Order::Kept)? else {
            return self.refuse("`cum_weights` is read only where its length is fixed");
        };
        let pairs = [Number::from(0).into()].into_iter().chain(totals).tuple_windows();
        let weights = pairs.map(|(before, total)| self.binary(total, Operator::Sub, before));
        Ok(Value::tuple(weights.collect::<Read<_>>()?))
    }

    /// The weights for a population with their total, or an exception if they do not suit it.
    pub(super) fn weights(
        &mut self,
        source: &Value<'a>,
        weights: Value<'a>,
    ) -> Read<(Value<'a>, Number)> {
        let weights = self.collect(Kind::Tuple, weights)?;
        let weights = self.freeze(weights, Owner::Anyone)?;
        let lengths = (self.length(source.clone())?, self.length(weights.clone())?);
        self.raise_if(unequal(lengths.0, lengths.1), "there are not as many weights as values")?;
        let total = self.total(weights.clone(), Operator::Add, Number::from(0).into())?;
        let mut total = self.number(total)?;
        // In `[p, 1 - p]` the weights add up to 1 whatever `p` is, and so are probabilities.
        if let Some(value) = constant_sum(&total.expr) {
            if value.is_one() {
                self.known.roles.probability |= total.traits.inputs;
            }
            total.expr = Expr::Number(value);
        }
        self.raise_if(
            compare(total.expr.clone(), Relation::AtMost, integer(0)),
            "the weights add up to 0",
        )?;
        Ok((weights, total))
    }

    pub(super) fn pick_weighted(
        &mut self,
        source: &Value<'a>,
        (weights, total): &(Value<'a>, Number),
    ) -> Read<Value<'a>> {
        if let Some(weights) = self.fixed_values(weights) {
            let chances = weights
                .into_iter()
                .map(|weight| Ok(over(self.number(weight)?.expr, total.expr.clone())));
            let chances = chances.collect::<Read<Vec<_>>>()?;
            if chances.iter().filter_map(constant).any(Rational::is_negative) {
                return self.refuse("a negative weight has no meaning");
            }
            if let Some(values) = self.fixed_values(source) {
                return self.pick_among(&values, chances);
            }
            let index = self.draw(Distribution::Discrete(
                chances.into_iter().zip((0..).map(count)).collect(),
            ))?;
            return self.nth(source, index, Order::Kept);
        }
        if self.is_in_prelude {
            return self.refuse_module_draw();
        }
        // Each value is taken with its share of the weight that is left.
        let site = self.site("weights");
        let left = self.place(site, None, Owner::Nobody);
        self.store(left, total.clone().into())?;
        let index = self.find(weights, Order::Kept, &mut |r, weight| {
            let (weight, all) = (r.number(weight)?, r.load(left).and_then(|all| r.number(all))?);
            let is_taken = r.decide(Test::Single(
                Vec::new(),
                Choice::Coin(over(weight.expr.clone(), all.expr.clone())),
            ));
            let rest = r.arithmetic(all, Operator::Sub, weight)?;
            r.store(left, rest.into()).map(|()| is_taken)
        })?;
        self.raise_if(less(index.clone(), integer(0)), EMPTY)?;
        self.nth(source, index, Order::Kept)
    }

    /// A new collection of so many draws.
    pub(super) fn draws(
        &mut self,
        kind: Kind,
        times: Number,
        draw: &mut dyn FnMut(&mut Self) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        if let Some(times) = small(&times.expr).filter(|times| *times <= FEW_DRAWS) {
            let values = (0..times).map(|_| draw(self)).collect::<Read<_>>()?;
            return self.collection(kind, values);
        }
        let list = self.new_list(kind);
        self.count_up(integer(0), times.expr, |r, _| draw(r).and_then(|value| r.add(list, value)))?;
        Ok(Value::List(list))
    }

    /// So many values of a sequence, each taken out as it is drawn.
    pub(super) fn sample(
        &mut self,
        kind: Kind,
        source: Value<'a>,
        times: Number,
    ) -> Read<Value<'a>> {
        let is_invalid = or(
            less(times.expr.clone(), integer(0)),
            less(self.length(source.clone())?, times.expr.clone()),
        );
        self.raise_if(is_invalid, "the sample is larger than what it is drawn from, or negative")?;
        let urn = self.new_list(Kind::List);
        self.need_order(urn, Order::Any)?;
        self.extend(urn, source)?;
        self.draws(kind, times, &mut |r| {
            let index = r.uniform(0.into(), Number::int(shifted(r.size(urn), -1)))?.expr;
            let value = r.stored_at(urn, &index)?;
            r.remove_at(urn, index).map(|()| value)
        })
    }
}

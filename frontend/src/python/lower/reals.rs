//! The real number that `random()` gives. No variable can hold it, so only as much of it is drawn as
//! the comparisons with it ask for.
//!
//! | it is compared | what is drawn |
//! |---|---|
//! | once | a coin, at the comparison |
//! | with constants | the gap between them in which it lies |
//! | in any other way | a coin at each comparison, given the interval that the earlier ones left |

use ast::Operator;
use meanwhile_ir::{Choice, Distribution};

use super::numbers::Rounding;
use super::prelude::*;
use super::state::{Owner, Real};

impl<'a> Reader<'a, '_> {
    pub(super) fn declare_real(&mut self, site: Site, owner: Owner) -> usize {
        let ends = [0, 1].map(|end| {
            let site = self.known.site(site, Default::default(), "end", end);
            self.place(site, None, Owner::Function)
        });
        let (cell, round) = (self.variable(None), self.round);
        self.reals.push(Real { site, round, comparisons: 0, is_held: false, owner, cell, ends });
        self.reals.len() - 1
    }

    /// A number between 0 and 1.
    pub(super) fn draw_real(&mut self) -> Read<Value<'a>> {
        if self.is_in_prelude {
            return self.refuse_module_draw();
        }
        let site = self.site("real");
        let id = self.declare_real(site, Owner::Nobody);
        self.redraw(id)?;
        Ok(Value::Real { id, scale: Box::new(1.into()), offset: Box::new(0.into()) })
    }

    fn redraw(&mut self, id: usize) -> Read<()> {
        let Real { site, cell, ends, .. } = self.reals[id];
        if !self.known.has(site, Fact::Reused) {
            return Ok(());
        }
        if self.known.has(site, Fact::Varied) {
            self.store(ends[0], Number::from(0).into())?;
            return self.store(ends[1], Number::from(1).into());
        }
        let inner = self.known.thresholds(site);
        let cuts: Vec<_> =
            [Rational::ZERO].into_iter().chain(inner).chain([Rational::ONE]).collect();
        let gap = |(at, ends): (usize, &[Rational])| (Expr::Number(&ends[1] - &ends[0]), count(at));
        let gaps = cuts.windows(2).enumerate().map(gap).collect();
        self.emit(StmtKind::Draw(cell, Distribution::Discrete(gaps)));
        Ok(())
    }

    /// Puts a real number that nothing has seen in a variable's cell, by drawing it there.
    pub(super) fn take_over(&mut self, id: usize, value: Value<'a>) -> Read<()> {
        let Value::Real { id: source, scale, offset } = value else { return Ok(()) };
        let real = &mut self.reals[source];
        let is_seen = std::mem::replace(&mut real.is_held, true) || real.comparisons > 0;
        if is_seen
            || real.owner != Owner::Nobody
            || (scale.expr, offset.expr) != (integer(1), integer(0))
        {
            return self.refuse_with(
                "a variable that is assigned more than once takes only a new `random()` as it is",
                "keep the outcome of the comparison instead",
            );
        }
        self.known.note(self.reals[id].site, Fact::Reused);
        self.redraw(id)
    }

    /// Notes that the real numbers in a value get a name.
    pub(super) fn hold_reals(&mut self, value: &Value<'a>, trusted: Owner) -> Read<()> {
        let is_lost = value.any(&mut |part| match part {
            Value::Real { id, .. } => {
                self.reals[*id].is_held = true;
                self.reals[*id].owner > trusted
            }
            _ => false,
        });
        if is_lost { self.refuse("a copy of this real number is not read") } else { Ok(()) }
    }

    pub(super) fn refuse_real<T>(&mut self) -> Read<T> {
        self.refuse_with(
            "a real number from `random()` can only be scaled, shifted, rounded and compared with another kind of number",
            "draw an integer, as in `random.randrange(1000)`",
        )
    }

    /// An operation of which one operand is a real number.
    pub(super) fn real_arithmetic(
        &mut self,
        a: Value<'a>,
        operator: Operator,
        b: Value<'a>,
    ) -> Read<Value<'a>> {
        let (id, scale, offset, other, is_first) = match (a, b) {
            (Value::Real { id, scale, offset }, other) => (id, *scale, *offset, other, true),
            (other, Value::Real { id, scale, offset }) => (id, *scale, *offset, other, false),
            _ => return self.refuse_real(),
        };
        let other = self.number(other)?;
        let mut apply = |part, operator| self.arithmetic(part, operator, other.clone());
        let (scale, offset) = match (operator, is_first) {
            (Operator::Add, _) | (Operator::Sub, true) => (scale, apply(offset, operator)?),
            (Operator::Mult, _) | (Operator::Div, true) => {
                (apply(scale, operator)?, apply(offset, operator)?)
            }
            (Operator::Sub, false) => (
                self.arithmetic(0.into(), operator, scale)?,
                self.arithmetic(other, operator, offset)?,
            ),
            _ => return self.refuse_real(),
        };
        Ok(Value::Real { id, scale: scale.into(), offset: offset.into() })
    }

    /// Whether `offset + scale*u` stands in this relation to a number.
    pub(super) fn compare_real(
        &mut self,
        (id, scale, offset): (usize, Number, Number),
        relation: Relation,
        other: Number,
    ) -> Read<Test> {
        let is_flat = equal(scale.expr.clone(), integer(0));
        let if_flat = compare(offset.expr.clone(), relation, other.expr.clone());
        if is_flat == Cond::Constant(true) {
            return Ok(Test::of(if_flat));
        }
        // It equals any given number with the probability 0.
        let wants_less = match relation {
            Relation::Equal => return Ok(Test::of(and(is_flat, if_flat))),
            Relation::Unequal => return Ok(Test::of(or(fold::not(is_flat), if_flat))),
            _ => matches!(relation, Relation::Less | Relation::AtMost),
        };
        if small(&scale.expr).is_some_and(|scale| scale.abs() == 1) {
            self.known.roles.probability |= other.traits.inputs;
        }
        let gap = self.arithmetic(other, Operator::Sub, offset)?;
        let is_natural = gap.traits.is_at_least(0) && scale.traits.is_at_least(0);
        let threshold = over(gap.expr, scale.expr.clone());
        let sloped = |r: &mut Self| {
            let below = r.is_below(id, threshold.clone(), is_natural)?;
            let test = match scale.constant() {
                Some(scale) if scale.is_negative() => below.negated(),
                None if !scale.traits.is_at_least(0) => {
                    let below = fold::bracket(r.decide(below));
                    Test::of(equal(below, fold::bracket(less(integer(0), scale.expr.clone()))))
                }
                _ => below,
            };
            Ok(if wants_less { test } else { test.negated() })
        };
        if is_flat == Cond::Constant(false) {
            return sloped(self);
        }
        let holds = self.choose(Test::of(is_flat), |r, is_flat| {
            let test = if is_flat { Test::of(if_flat.clone()) } else { sloped(r)? };
            Ok(r.decide(test).into())
        })?;
        Ok(Test::of(self.truth(holds)?))
    }

    /// Counts a use of a real number, and says whether it has others.
    fn is_reused(&mut self, id: usize) -> bool {
        let real = &mut self.reals[id];
        real.comparisons += 1;
        if real.comparisons > 1 || self.round != real.round {
            self.known.note(real.site, Fact::Reused);
        }
        self.known.has(real.site, Fact::Reused)
    }

    fn is_below(&mut self, id: usize, threshold: Expr, is_natural: bool) -> Read<Test> {
        let Real { site, cell, ends, .. } = self.reals[id];
        match constant(&threshold) {
            Some(t) if !t.is_positive() || *t >= Rational::ONE => {
                return Ok(Test::of(Cond::Constant(t.is_positive())));
            }
            Some(t) => self.known.add_threshold(site, t.clone()),
            None => self.known.note(site, Fact::Varied),
        }
        if !self.is_reused(id) {
            return Ok(self.coin(threshold, is_natural));
        }
        if let Some(t) = constant(&threshold).filter(|_| !self.known.has(site, Fact::Varied)) {
            let place = self.known.thresholds(site).partition_point(|other| other <= t);
            return Ok(Test::of(less(var(cell), count(place))));
        }
        let [low, high] = ends.map(|end| self.load(end).and_then(|end| self.number(end)));
        let (low, high) = (low?.expr, high?.expr);
        let is_below = self.temporary(fold::bracket(less(low.clone(), threshold.clone())));
        let is_inside =
            and(equal(var(is_below), integer(1)), less(threshold.clone(), high.clone()));
        let chance = over(minus(threshold.clone(), low.clone()), minus(high, low));
        self.when(is_inside, |r| {
            r.fork(Test::Single(Vec::new(), Choice::Coin(chance.clone())), |r, holds| {
                r.set(is_below, integer(holds.into()));
                let end = Number::new(threshold.clone(), Traits::new(FLOAT, Some(0)));
                r.store(ends[usize::from(holds)], end.into())
            })
        })?;
        Ok(Test::of(equal(var(is_below), integer(1))))
    }

    /// A coin with this chance, which counts as 0 below 0 and as 1 above 1.
    fn coin(&mut self, chance: Expr, is_natural: bool) -> Test {
        let ends = self.extent(&chance);
        let is_natural = is_natural || ends.as_ref().is_some_and(|[low, _]| !low.is_negative());
        let is_capped = ends.is_some_and(|[_, high]| high <= Rational::ONE);
        let chance = if is_capped { chance } else { fold::min(chance, integer(1)) };
        let chance = if is_natural { chance } else { fold::max(chance, integer(0)) };
        Test::Single(Vec::new(), Choice::Coin(chance))
    }

    /// Bounds on a polynomial in unknown probabilities.
    fn extent(&self, expr: &Expr) -> Option<[Rational; 2]> {
        let product = |[a, b]: [Rational; 2], [c, d]: [Rational; 2]| {
            let corners = [&a * &c, &a * &d, &b * &c, &b * &d];
            Some([corners.iter().min()?.clone(), corners.iter().max()?.clone()])
        };
        let (zero, one) = ([Rational::ZERO; 2], [Rational::ONE; 2]);
        match expr {
            Expr::Number(value) => Some([value.clone(), value.clone()]),
            _ if self.is_param(expr) => Some([Rational::ZERO, Rational::ONE]),
            Expr::Neg(e) => self.extent(e).map(|[low, high]| [-high, -low]),
            Expr::Sum(parts) => parts.iter().try_fold(zero, |[a, b], part| {
                self.extent(part).map(|[low, high]| [a + low, b + high])
            }),
            Expr::Product(parts) => parts.iter().try_fold(one, |a, e| product(a, self.extent(e)?)),
            Expr::Power(e, _) => self
                .extent(e)
                .filter(|[low, high]| !low.is_negative() && *high <= Rational::ONE)
                .map(|_| [Rational::ZERO, Rational::ONE]),
            _ => None,
        }
    }

    /// An integer near `offset + scale*u`, as in `int(random()*6)`.
    pub(super) fn round_real(
        &mut self,
        (id, scale, offset): (usize, Number, Number),
        rounding: Rounding,
    ) -> Read<Number> {
        if self.is_reused(id) || self.reals[id].owner != Owner::Nobody {
            return self.refuse("a real number that is rounded cannot be used again");
        }
        // Over a common denominator, each step from one numerator to the next is equally likely.
        let half = Expr::Number(Rational::new(i64::from(rounding == Rounding::Nearest), 2));
        let (width, start) =
            (self.ratio(&scale.expr)?, self.ratio(&plus(offset.expr.clone(), half))?);
        let (Some(a), Some(b)) = (constant(&width.1), constant(&start.1)) else {
            return self.refuse(
                "a real number is rounded only if it is scaled by an integer or a constant",
            );
        };
        let common = Expr::Number(multiple(a, b));
        let [width, start] = [width, start].map(|(e, below)| times(e, over(common.clone(), below)));
        let is_natural = scale.traits.is_at_least(0) && offset.traits.is_at_least(0);
        let result = self.choose(Test::of(equal(width.clone(), integer(0))), |r, is_flat| {
            if is_flat {
                return Ok(r.rounded(offset.clone(), rounding)?.into());
            }
            let end = plus(start.clone(), width.clone());
            let (low, high) = match scale.traits.is_at_least(0) {
                true => (start.clone(), end),
                false => (fold::min(start.clone(), end.clone()), fold::max(start.clone(), end)),
            };
            let step = r.uniform(Number::int(low), Number::int(shifted(high, -1)))?;
            let down = quotient(step.expr.clone(), common.clone());
            let expr = match rounding {
                Rounding::Up => shifted(down, 1),
                Rounding::TowardsZero if !is_natural => {
                    plus(down, fold::bracket(less(step.expr.clone(), integer(0))))
                }
                _ => down,
            };
            Ok(Number::new(expr, Traits::new(INT, is_natural.then_some(0))).into())
        })?;
        self.number(result)
    }
}

//! The outcomes of a draw, in rising order, each with its exact chance.

use meanwhile_ir::Budget;

use super::code::{Law, MOST_BITS, Op, Reg, Word};

/// One outcome of a draw. Whatever gives `None` needs a number that does not fit.
pub struct Draw<W> {
    pub value: W,
    last: W,
    /// The chance of the value is its weight out of the total. The demon's choice has no total.
    weight: W,
    total: Option<W>,
    growth: Option<Growth<W>>,
}

/// The numbers `[a, b, c, d, e]` with which the weight of `k + 1` is that of `k`, times
/// `(a - k)*(b - c*k)` and divided by `(k + 1)*(d + e*k)`.
struct Growth<W>([W; 5]);

impl<W: Word> Draw<W> {
    /// The least outcome, for valid arguments in these registers. There is none, too, if the budget
    /// runs out.
    #[inline]
    pub fn new(law: Law, registers: &[W], budget: &Budget) -> Option<Self> {
        let (get, zero, one) = (|reg: Reg| registers[reg as usize].clone(), W::from(0), W::from(1));
        let even = |value, last, total| Self { value, last, weight: 1.into(), total, growth: None };
        Some(match law {
            Law::Choose(low, high) => even(get(low), get(high), None),
            Law::Uniform(low, high) => {
                even(get(low), get(high), Some(plus(&minus(&get(high), &get(low))?, &one)?))
            }
            Law::Binomial(trials, [hits, all]) => {
                let (last, hits, all) = (get(trials), get(hits), get(all));
                let misses = minus(&all, &hits)?;
                if hits == zero || misses == zero {
                    let sure = if hits == zero { zero } else { last };
                    return Some(even(sure.clone(), sure, Some(one)));
                }
                let (weight, total) =
                    (W::apply(Op::Pow, &misses, &last)?, W::apply(Op::Pow, &all, &last)?);
                let growth = Growth([last.clone(), hits, zero.clone(), misses, zero.clone()]);
                Self { value: zero, last, weight, total: Some(total), growth: Some(growth) }
            }
            Law::Hypergeometric(all, marked, taken) => {
                let (all, marked, taken) = (get(all), get(marked), get(taken));
                let choose = |n: &W, k: &W| choose(n, k, budget);
                let plain = minus(&all, &marked)?;
                let value = minus(&taken, &plain)?.max(zero);
                let weight =
                    times(&choose(&marked, &value)?, &choose(&plain, &minus(&taken, &value)?)?)?;
                let spare = plus(&minus(&plain, &taken)?, &one)?;
                let growth = Growth([marked.clone(), taken.clone(), one.clone(), spare, one]);
                let total = Some(choose(&all, &taken)?);
                Self { value, last: marked.min(taken), weight, total, growth: Some(growth) }
            }
        })
    }

    /// The least of some outcomes whose chances are known elsewhere, and count as 1 here.
    pub fn unweighted(least: i64, last: i64) -> Self {
        Self {
            value: least.into(),
            last: last.into(),
            weight: 1.into(),
            total: Some(1.into()),
            growth: None,
        }
    }

    /// How many outcomes there are from this one on.
    #[inline]
    pub fn ways(&self) -> Option<usize> {
        minus(&self.last, &self.value)?.to_index()?.checked_add(1)
    }

    #[inline]
    pub fn chance(&self) -> Option<[W; 2]> {
        self.total.clone().map(|total| [self.weight.clone(), total])
    }

    /// The work that went into the total.
    #[inline]
    pub fn work(&self) -> usize {
        self.total.as_ref().map_or(0, |total| 16 * W::work(total, total))
    }

    /// Moves on to the next outcome.
    #[inline]
    pub fn advance(&mut self) -> Option<()> {
        if let Some(growth) = &self.growth {
            self.weight = growth.next(&self.value, &self.weight)?;
        }
        self.value = plus(&self.value, &1.into())?;
        Some(())
    }
}

impl<W: Word> Growth<W> {
    fn next(&self, k: &W, weight: &W) -> Option<W> {
        let [a, b, c, d, e] = &self.0;
        let above = times(&minus(a, k)?, &minus(b, &times(c, k)?)?)?;
        let below = times(&plus(k, &1.into())?, &plus(d, &times(e, k)?)?)?;
        W::apply(Op::Div, &times(weight, &above)?, &below)
    }
}

/// The binomial coefficient. It has at least `k` bits, for the lesser of `k` and `n - k`.
fn choose<W: Word>(n: &W, k: &W, budget: &Budget) -> Option<W> {
    let k = minus(n, k)?.min(k.clone()).to_index().filter(|k| *k as u64 <= MOST_BITS / 8)?;
    let growth = Growth([n.clone(), 1.into(), 0.into(), 1.into(), 0.into()]);
    (0..k as i64).try_fold(1.into(), |ways: W, taken| {
        // Short numbers are paid for with the rest of the draw.
        if let units @ 1.. = W::bytes(std::slice::from_ref(&ways)) / 512 {
            budget.spend(16 * units).ok()?;
        }
        growth.next(&taken.into(), &ways)
    })
}

#[inline]
fn plus<W: Word>(a: &W, b: &W) -> Option<W> {
    W::apply(Op::Add, a, b)
}

#[inline]
fn minus<W: Word>(a: &W, b: &W) -> Option<W> {
    W::apply(Op::Sub, a, b)
}

#[inline]
fn times<W: Word>(a: &W, b: &W) -> Option<W> {
    W::apply(Op::Mul, a, b)
}

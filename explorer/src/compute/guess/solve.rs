//! Guesses for one cycle, by sweeps or by elimination.
//!
//! A guess must hold with room for rounding. So for a small margin `d`, the lower one solves
//! `x = (1 - d)*F(x)` and the upper one `x = (1 + d)*F(x)`, each to within half of that margin. They
//! then differ by about `2*d` for each step that a run takes in the cycle.

use meanwhile_checker::states::Work;
use meanwhile_checker::states::numbers::{Bounds, SIDES};
use meanwhile_ir::{Budget, Direction, Stop};

use super::cycle::Cycle;
use super::eliminate::{Factors, Plan};
use super::scalar::Scalars;
use crate::compute::tuning::{NEWTON_STEPS, REORDERING, SMALL_CYCLE, SWEEPS, SWEEPS_IN_A_ROW};

/// Solves one cycle after the other, and keeps its room.
pub struct Solver<'a, A: Scalars> {
    /// The exponent of the margin for sweeps. Elimination has as small a one as the scalars allow.
    pub loose: i64,
    /// Whether some cycle was solved by sweeps.
    pub has_swept: bool,
    /// The most entries that the factors may have.
    room: usize,
    budget: &'a Budget,
    work: Work,
    plan: Plan,
    factors: Factors<A>,
    pub values: Bounds<Vec<A::Scalar>>,
    policy: Vec<usize>,
    residuals: Vec<A::Scalar>,
}

/// `1 - d` or `1 + d`, and `d/2`.
struct Margin<S> {
    side: Direction,
    factor: S,
    tolerance: S,
}

impl<S: Default> Margin<S> {
    /// The margin `2^exponent`, or else none.
    fn new<A: Scalars<Scalar = S>>(arithmetic: A, exponent: Option<i64>, side: Direction) -> Self {
        let (mut factor, part) = (A::dyadic(1, 0), |shift| {
            exponent.map_or_else(S::default, |e| A::dyadic(1, e - shift))
        });
        match side {
            Direction::Lower => factor = arithmetic.monus(&factor, &part(0)),
            Direction::Upper => arithmetic.accumulate(&mut factor, &part(0), &A::dyadic(1, 0)),
        }
        Self { side, factor, tolerance: part(1) }
    }
}

impl<'a, A: Scalars> Solver<'a, A> {
    pub fn new(loose: i64, room: usize, budget: &'a Budget) -> Self {
        let (work, plan, factors, values, policy, residuals) = Default::default();
        Self {
            loose,
            has_swept: false,
            room,
            budget,
            work,
            plan,
            factors,
            values,
            policy,
            residuals,
        }
    }

    /// Looks for [`Self::values`], with `spare` more binary digits for rounding than are usually needed.
    pub fn solve(&mut self, cycle: &Cycle<A>, spare: i64) -> Result<bool, Stop> {
        // Rounding errors grow with the length of a sum, but hardly faster than its root.
        let length = (0..cycle.options.len())
            .map(|option| cycle.entries_of(option).len())
            .max()
            .unwrap_or(0);
        let tight = cycle
            .arithmetic
            .precision()
            .map(|digits| spare + 4 + i64::from((2 + length).ilog2() / 2) - digits);
        self.work.spend(20 + 2 * cycle.size(), self.budget)?;

        let sparse = if cycle.len() <= SMALL_CYCLE { usize::MAX } else { 2 * cycle.size() };
        let mut is_planned = self.plan.in_order(cycle, sparse);
        if let (false, Some(tight)) = (is_planned, tight) {
            let margins = SIDES.map(|side| {
                Margin::new(cycle.arithmetic, Some(tight.max(self.loose + spare)), side)
            });
            self.start(cycle);
            // Sweeps go on for as long as they promise to be done sooner than the alternative.
            let mut patience = REORDERING;
            for is_last in [false, true] {
                if self.sweep(cycle, &margins[0], patience)? {
                    self.has_swept = true;
                    self.values[1] = self.values[0].clone();
                    return self.sweep(cycle, &margins[1], SWEEPS);
                }
                if !is_last {
                    self.work.spend(REORDERING * cycle.size() / 2, self.budget)?;
                    is_planned = self.plan.reordered(cycle, self.room);
                    patience =
                        if is_planned { self.plan.operations / cycle.size() / 2 } else { SWEEPS };
                }
            }
        } else if !is_planned {
            self.work.spend(REORDERING * cycle.size() / 2, self.budget)?;
            is_planned = self.plan.reordered(cycle, self.room);
        }
        if !is_planned {
            return Ok(false);
        }

        self.start(cycle);
        if !self.eliminate(cycle, &Margin::new(cycle.arithmetic, tight, Direction::Lower))? {
            return Ok(false);
        }
        let [lower, upper] = &mut self.values;
        upper.clone_from(lower);
        let is_solved =
            self.eliminate(cycle, &Margin::new(cycle.arithmetic, tight, Direction::Upper))?;
        // A recursion that only just ends has no room above its solution. That is 1 if it is a chance.
        if !is_solved && !cycle.products.is_empty() {
            self.values[1].fill(A::dyadic(1, 0));
            return Ok(true);
        }
        Ok(is_solved)
    }

    fn start(&mut self, cycle: &Cycle<A>) {
        self.values[0].clear();
        self.values[0].resize(cycle.len(), Default::default());
        self.policy.clear();
    }

    /// Newton's method, which takes one step on a linear cycle and is policy iteration under a demon.
    /// From below, the values only rise.
    fn eliminate(
        &mut self,
        cycle: &Cycle<A>,
        Margin { side, factor, tolerance }: &Margin<A::Scalar>,
    ) -> Result<bool, Stop> {
        let (arithmetic, at) = (cycle.arithmetic, usize::from(*side == Direction::Upper));
        let Self { values, policy, residuals, factors, plan, work, budget, .. } = self;
        let (values, mut is_fresh) = (&mut values[at], !policy.is_empty());
        policy.resize(cycle.len(), usize::MAX);
        let mut steps_without_a_switch = 0;
        while steps_without_a_switch < NEWTON_STEPS + arithmetic.precision().unwrap_or(0) {
            let mut is_solved = is_fresh || steps_without_a_switch > 0;
            residuals.clear();
            for (member, value) in values.iter().enumerate() {
                let (option, best) = cycle.best(member, *side, values);
                let (best, slack) =
                    (arithmetic.times(&best, factor), arithmetic.times(value, tolerance));
                let mut residual = arithmetic.monus(&best, value);
                is_solved &= residual <= slack;
                // An option that is better only by rounding is not worth a new factorisation.
                if policy[member] != option && (policy[member] == usize::MAX || residual > slack) {
                    (policy[member], is_fresh, steps_without_a_switch) = (option, false, 0);
                } else if policy[member] != option {
                    residual = Default::default();
                }
                work.spend(A::effort(&best) * (cycle.size() / cycle.len()), budget)?;
                residuals.push(residual);
            }
            if is_solved {
                return Ok(true);
            }
            // The factors of the other side serve at first, since its equations differ so little.
            if !is_fresh || !cycle.products.is_empty() || steps_without_a_switch == 2 {
                let each = |entry: &mut dyn FnMut(u32, u32, A::Scalar)| {
                    for (member, &option) in (0..).zip(&*policy) {
                        for &(coefficient, other) in cycle.entries_of(option) {
                            entry(
                                member,
                                other,
                                arithmetic
                                    .times(&cycle.coefficients[coefficient as usize][at], factor),
                            );
                        }
                        for (a, b) in cycle.products_of(option).flat_map(|[a, b]| [(a, b), (b, a)])
                        {
                            entry(member, a, arithmetic.times(&values[b as usize], factor));
                        }
                    }
                };
                is_fresh = factors.factor(arithmetic, plan, each, work, budget)?;
                if !is_fresh {
                    return Ok(false);
                }
            }
            factors.solve(arithmetic, plan, residuals, values, work, budget)?;
            steps_without_a_switch += 1;
        }
        Ok(false)
    }

    /// Gauss-Seidel sweeps, until they are done or it looks as if that takes more than `patience` of them.
    fn sweep(
        &mut self,
        cycle: &Cycle<A>,
        Margin { side, factor, tolerance }: &Margin<A::Scalar>,
        patience: usize,
    ) -> Result<bool, Stop> {
        let (arithmetic, one) = (cycle.arithmetic, A::dyadic(1, 0));
        let (values, before) =
            (&mut self.values[usize::from(*side == Direction::Upper)], &mut self.residuals);
        let mut trend = Trend::new(A::magnitude(tolerance));
        for count in 1.. {
            let is_measured = count % SWEEPS_IN_A_ROW == 0 || count < SWEEPS_IN_A_ROW * 4;
            if is_measured {
                before.clone_from(values);
            }
            for member in 0..cycle.len() {
                values[member] = arithmetic.times(&cycle.best(member, *side, values).1, factor);
            }
            self.work.spend(cycle.size() * A::effort(&values[0]), self.budget)?;
            if !is_measured {
                continue;
            }
            let (mut is_solved, mut change, mut total) =
                (true, A::Scalar::default(), A::Scalar::default());
            for (new, old) in values.iter().zip(&*before) {
                let step =
                    if new > old { arithmetic.monus(new, old) } else { arithmetic.monus(old, new) };
                is_solved &= step <= arithmetic.times(new, tolerance);
                arithmetic.accumulate(&mut change, &step, &one);
                arithmetic.accumulate(&mut total, new, &one);
            }
            if is_solved {
                return Ok(true);
            }
            match trend.record(count, A::magnitude(&change), A::magnitude(&total)) {
                Advice::GoOn(sweeps) if sweeps > patience as f64 || count > patience => break,
                Advice::GoOn(_) => {}
                Advice::Leap(distance) => {
                    let distance = A::dyadic((distance * 65536.0) as u32, -16);
                    for (new, old) in values.iter_mut().zip(&*before) {
                        let (rise, fall) = (arithmetic.monus(new, old), arithmetic.monus(old, new));
                        arithmetic.accumulate(new, &rise, &distance);
                        *new = arithmetic.monus(new, &arithmetic.times(&fall, &distance));
                    }
                }
            }
        }
        Ok(false)
    }
}

/// How fast the sweeps converge. All sizes are logarithms to base 2.
struct Trend {
    goal: f64,
    /// The latest sweep that was measured, the size of its change, and by how much that had fallen a sweep.
    last: Option<(usize, f64)>,
    slope: Option<f64>,
}

enum Advice {
    /// About so many sweeps are still needed.
    GoOn(f64),
    /// The changes shrink by a steady ratio, so all those to come add up to this multiple of the last.
    Leap(f64),
}

impl Trend {
    fn new(goal: f64) -> Self {
        Self { goal, last: None, slope: None }
    }

    fn record(&mut self, count: usize, change: f64, total: f64) -> Advice {
        let slope = self
            .last
            .replace((count, change))
            .map(|(then, before)| (before - change) / (count - then) as f64);
        let (Some(before), Some(slope)) = (std::mem::replace(&mut self.slope, slope), slope) else {
            return Advice::GoOn(0.0);
        };
        let ratio = libm::exp2(-slope);
        if (slope - before).abs() < slope / 100.0 && ratio < 0.999 {
            (self.last, self.slope) = (None, None);
            return Advice::Leap(ratio / (1.0 - ratio));
        }
        let is_settled = count >= 4 * SWEEPS_IN_A_ROW;
        Advice::GoOn(if is_settled {
            (change - total - self.goal) / slope.max(before).max(1e-9)
        } else {
            0.0
        })
    }
}

//! Bilinear systems by a sequence of linear programs, whoever solves those.
//!
//! The systems of recursive procedures are mostly monotone, like `c >= a, a >= 1/3 + 2/3*c*a`.
//! Newton's iteration from 0 approaches the least solution of such a system from below (Etessami
//! and Yannakakis, "Recursive Markov chains", 2009), gaining at least a bit a step in the end. A
//! step replaces each product by its tangent plane, and minimises.
//!
//! The iterates are not solutions. To get one, the first factors are fixed at rationals near the
//! limit, which leaves a linear system. On a system that is not monotone, all this is a local
//! search: a solution need not be the best, and a failure proves nothing.

use itertools::Itertools;
use meanwhile_backends::system::System;
use meanwhile_ir::Rational;

use crate::linear::{Form, Problem, Row};
use crate::meter::{Outcome, Unsolved, attempt};
use crate::rounding::{above, below, near, tolerance};

const MOST_STEPS: usize = 60;
/// The iteration diverges if this many steps in a row are no shorter than the shortest before.
const MOST_SETBACKS: usize = 5;
/// It has converged when no first factor changes in this many leading bits.
const CONVERGED_BITS: u32 = 24;
/// Iterates are cut to this many bits, which keeps their numbers small.
const ITERATE_BITS: u32 = 30;
/// Iterates beyond this many bits have diverged.
const DIVERGED_BITS: u64 = 512;
/// A guess whose denominator has at most this many bits is no coincidence.
const SIMPLE_BITS: u64 = 8;

type Values = Vec<Rational>;

/// A bilinear system, and the means to minimise linear programs.
pub struct Newton<'a, F> {
    system: &'a System,
    minimise: F,
    first_factors: Vec<usize>,
}

impl<'a, F: FnMut(Problem) -> Outcome> Newton<'a, F> {
    pub fn new(system: &'a System, minimise: F) -> Self {
        let products = system.constraints().flat_map(|constraint| &constraint.products);
        let first_factors = products.map(|(c, ..)| *c).sorted().dedup().collect();
        Self { system, minimise, first_factors }
    }

    /// A solution, which for a monotone system is the least or very near it.
    pub fn solve(&mut self) -> Outcome {
        if let Some(values) = self.solve_from(vec![Rational::ZERO; self.system.unknowns.len()])? {
            return Ok(values);
        }
        let mut relaxed = Problem::linear_part(self.system);
        let mut constraints = self.system.constraints();
        relaxed.rows.retain(|_| constraints.next().is_some_and(|c| c.products.is_empty()));
        relaxed.objective = Form::default();
        let mut guess = (self.minimise)(relaxed)?;
        // At 0 every product vanishes, which is of no use where one has to be positive.
        guess.iter_mut().filter(|value| value.is_zero()).for_each(|value| *value = Rational::ONE);
        let start = self.fix(&guess)?.ok_or(Unsolved::Undecided)?;
        self.improve(start)?.ok_or(Unsolved::Undecided)
    }

    /// The best solution to be found near a point, which may be a rounded one.
    pub fn improve(&mut self, point: Values) -> Result<Option<Values>, Unsolved> {
        let start =
            if self.system.holds(&point) { Some(point.clone()) } else { self.round(&point)? };
        match self.solve_from(point) {
            Err(Unsolved::Stopped) if start.is_some() => Ok(start),
            end => Ok(self.better(end?, start)),
        }
    }

    /// The best solution on the way from the point, even if the iteration is stopped.
    fn solve_from(&mut self, point: Values) -> Result<Option<Values>, Unsolved> {
        let mut best = None;
        match self.iterate(point, &mut best) {
            Err(Unsolved::Stopped) if best.is_some() => Ok(best),
            ended => ended.map(|()| best),
        }
    }

    fn iterate(&mut self, mut point: Values, best: &mut Option<Values>) -> Result<(), Unsolved> {
        let (mut shortest, mut setbacks) = (None, 0);
        for _ in 0..MOST_STEPS {
            let tangent = self.linearised(&point, &[], &Rational::ZERO);
            let Some(next) = attempt((self.minimise)(tangent))? else { return Ok(()) };
            let holds = self.system.holds(&next);
            if holds {
                *best = self.better(best.take(), Some(next.clone()));
            }
            let changes = self.first_factors.iter().map(|&c| ((&next[c] - &point[c]).abs(), c));
            let small = tolerance(CONVERGED_BITS);
            let converged = changes.clone().all(|(change, c)| change <= next[c].abs() * &small);
            let length: Rational = changes.map(|(change, _)| change).sum();
            if converged && holds && length.is_zero() {
                return Ok(());
            }
            point = next.iter().map(|value| below(value, ITERATE_BITS)).collect();
            if shortest.as_ref().is_none_or(|shortest| length < *shortest) {
                (shortest, setbacks) = (Some(length), 0);
            } else {
                setbacks += 1;
            }
            if converged || setbacks == MOST_SETBACKS {
                break;
            }
            if point.iter().any(|value| value.bits() > DIVERGED_BITS) {
                return Ok(());
            }
        }
        let rounded = self.round(&point)?;
        *best = self.better(rounded, best.take());
        Ok(())
    }

    /// A solution near a point that almost is one.
    fn round(&mut self, point: &[Rational]) -> Result<Option<Values>, Unsolved> {
        let guess = |bits| point.iter().map(|value| near(value, bits)).collect_vec();
        let exact = guess(CONVERGED_BITS - 2);
        if let Some(values) = self.fix(&exact)? {
            return Ok(Some(values));
        }

        // Some factor is irrational. Aim at a point where every product has room to spare, and
        // round that up by less than the room. Factors that look exact may have no room at all.
        let is_simple = |c: &usize| exact[*c].denominator().bits() <= SIMPLE_BITS;
        let simple = self.first_factors.iter().copied().filter(is_simple).collect_vec();
        let mut centre = point.to_vec();
        simple.iter().for_each(|&c| centre[c] = exact[c].clone());
        for (pinned, bits) in [(&simple[..], 24), (&[], 22), (&simple, 16), (&[], 8)] {
            let roomy = self.linearised(&centre, pinned, &tolerance(bits));
            if let Some(aim) = attempt((self.minimise)(roomy))? {
                let aim = aim.iter().map(|value| above(value, bits + 4)).collect_vec();
                if let Some(values) = self.fix(&aim)? {
                    return Ok(Some(values));
                }
            }
        }

        // A critical system on top of another converges to only half as many bits.
        self.fix(&guess(SIMPLE_BITS as u32))
    }

    /// The best solution whose first factors are those of the point.
    fn fix(&mut self, point: &[Rational]) -> Result<Option<Values>, Unsolved> {
        let rest = self.linearised(point, &self.first_factors, &Rational::ZERO);
        attempt((self.minimise)(rest))
    }

    /// The system with each product replaced by its tangent plane at the point.
    ///
    /// The `pinned` first factors, which are sorted, keep their values, so their products are
    /// exact. An inequality must allow for a relative error of `margin` in the others.
    fn linearised(&self, point: &[Rational], pinned: &[usize], margin: &Rational) -> Problem {
        let mut problem = Problem::linear_part(self.system);
        for (row, constraint) in problem.rows.iter_mut().zip(self.system.constraints()) {
            if constraint.products.is_empty() {
                continue;
            }
            let (mut constant, mut terms) =
                (constraint.constant.clone(), constraint.linear.clone());
            for (c, a, coefficient) in &constraint.products {
                terms.push((*a, coefficient * &point[*c]));
                if pinned.binary_search(c).is_err() {
                    terms.push((*c, coefficient * &point[*a]));
                    let product = coefficient * &point[*c] * &point[*a];
                    constant -= &product;
                    if !constraint.equation {
                        constant -= &(product.abs() * margin);
                    }
                }
            }
            row.form = Form::new(constant, terms);
        }
        for &c in pinned {
            let form = Form::new(-&point[c], vec![(c, Rational::ONE)]);
            problem.rows.push(Row { form, equation: true });
        }

        // A factor that the objective does not care about must still be as small as it can be.
        let lightest = problem.objective.terms().iter().map(|(_, weight)| weight.abs()).min();
        let nudge = lightest.map_or(Rational::ONE, |weight| weight * tolerance(16));
        let nudges = self.first_factors.iter().map(|&c| (c, nudge.clone()));
        let weights = self.system.objective.iter().cloned().chain(nudges);
        problem.objective = Form::new(Rational::ZERO, weights.collect());
        problem
    }

    /// The solution with the lower objective, or the first if they tie.
    fn better(&self, first: Option<Values>, second: Option<Values>) -> Option<Values> {
        first.into_iter().chain(second).min_by_key(|values| self.system.objective_at(values))
    }
}

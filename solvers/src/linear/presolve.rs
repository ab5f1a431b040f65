//! Shrinks a linear program by rules that keep its optimum, in exact arithmetic.
//!
//! The rules are those of Andersen and Andersen, "Presolving in linear programming" (1995), less
//! the ones that need upper bounds. Each looks at one row, one column or a set of parallel rows.
//! Eliminations that could lengthen other rows wait until no cheaper one is left, which
//! approximates Markowitz's order. No equation survives.
//!
//! The rule of the single obstacle does the most here: it turns the inequalities of a Markov
//! chain into equations one by one, so that a chain costs no more than Gaussian elimination.

use std::cmp::Ordering::{Equal, Greater, Less};

use meanwhile_ir::Rational;

use super::matrix::Matrix;
use super::reduced::{Reduced, Step};
use super::{Form, Problem, Row};
use crate::meter::{Meter, Unsolved};

/// Applies the rules until none fits.
pub fn presolve(mut problem: Problem, meter: Meter) -> Result<Reduced, Unsolved> {
    super::modular::thin_out(&mut problem, meter)?;
    let mut presolver = Presolver::new(problem, meter)?;
    loop {
        presolver.settle()?;
        if presolver.merge_parallel_rows()? {
            continue;
        }
        if !presolver.allow_more_fill() {
            return Ok(presolver.finish());
        }
    }
}

struct Presolver<'a> {
    matrix: Matrix,
    equation: Vec<bool>,
    non_negative: Vec<bool>,
    objective: Vec<Rational>,
    steps: Vec<Step>,
    rows: Agenda,
    columns: Agenda,
    /// How many new coefficients an elimination may cause for now.
    fill_allowed: usize,
    meter: Meter<'a>,
}

impl<'a> Presolver<'a> {
    fn new(problem: Problem, meter: Meter<'a>) -> Result<Self, Unsolved> {
        let Problem { non_negative, rows, objective: weights } = problem;
        meter.spend(rows.iter().map(|row| 4 + 2 * row.form.terms().len()).sum())?;
        let mut objective = vec![Rational::ZERO; non_negative.len()];
        weights.terms().iter().for_each(|(x, weight)| objective[*x] = weight.clone());
        Ok(Self {
            rows: Agenda::full(rows.len()),
            columns: Agenda::full(non_negative.len()),
            equation: rows.iter().map(|row| row.equation).collect(),
            matrix: Matrix::new(non_negative.len(), rows.into_iter().map(|row| row.form)),
            non_negative,
            objective,
            steps: Vec::new(),
            fill_allowed: 0,
            meter,
        })
    }

    /// Looks at every row and column that changed, until none does.
    fn settle(&mut self) -> Result<(), Unsolved> {
        loop {
            if let Some(r) = self.rows.next() {
                self.reduce_row(r)?;
            } else if let Some(x) = self.columns.next() {
                self.reduce_column(x)?;
            } else {
                return Ok(());
            }
        }
    }

    /// Returns to the eliminations that had to wait, if there are any.
    fn allow_more_fill(&mut self) -> bool {
        self.fill_allowed = self.fill_allowed.saturating_mul(4).max(4);
        self.rows.resume() | self.columns.resume()
    }

    fn finish(self) -> Reduced {
        let forms = self.matrix.into_rows().into_iter().filter(|form| !form.terms().is_empty());
        let rest = Problem {
            non_negative: self.non_negative,
            rows: forms.map(Row::at_least_zero).collect(),
            objective: Form::new(Rational::ZERO, self.objective.into_iter().enumerate().collect()),
        };
        Reduced::new(rest, self.steps)
    }

    fn reduce_row(&mut self, r: usize) -> Result<(), Unsolved> {
        let (form, equation) = (&self.matrix.rows()[r], self.equation[r]);
        self.meter.spend(1 + form.terms().len() / 4)?;
        let (mut can_rise, mut can_fall) = (false, false);
        for (x, coefficient) in form.terms() {
            can_rise |= coefficient.is_positive() || !self.non_negative[*x];
            can_fall |= coefficient.is_negative() || !self.non_negative[*x];
        }
        match form.constant.sign() {
            Less if !can_rise => Err(Unsolved::Infeasible),
            Greater if equation && !can_fall => Err(Unsolved::Infeasible),
            Equal if !can_rise || (equation && !can_fall) => {
                self.take_row(r).unknowns().try_for_each(|x| self.replace(x, Form::default()))
            }
            Equal | Greater if !equation && !can_fall => {
                self.take_row(r);
                Ok(())
            }
            _ if equation => self.eliminate_equation(r),
            _ => match *form.terms() {
                // A bound, unless it is the second one: measure the unknown from there.
                [(x, ref coefficient)] if coefficient.is_positive() || !self.non_negative[x] => {
                    let mut bound = self.take_row(r);
                    bound.make_primitive();
                    self.non_negative[x] = true;
                    self.replace(x, bound.solved_for(x))
                }
                _ => Ok(()),
            },
        }
    }

    fn eliminate_equation(&mut self, r: usize) -> Result<(), Unsolved> {
        let cheapest = self.matrix.rows()[r]
            .unknowns()
            .map(|x| (self.fill(r, x, self.non_negative[x]), self.non_negative[x], x))
            .min();
        match cheapest {
            Some((fill, _, x)) if fill <= self.fill_allowed => self.eliminate(r, x),
            _ => {
                self.rows.postpone(r);
                Ok(())
            }
        }
    }

    /// By how many coefficients the matrix can grow if row `r` is solved for `x`.
    fn fill(&self, r: usize, x: usize, row_stays: bool) -> usize {
        let (others, height) = (self.matrix.rows()[r].terms().len() - 1, self.matrix.height(x));
        (others * (height - 1)).saturating_sub(height + if row_stays { 0 } else { others })
    }

    /// Solves row `r`, as an equation, for `x`. If `x` has a sign, the row goes on to state it.
    fn eliminate(&mut self, r: usize, x: usize) -> Result<(), Unsolved> {
        let mut value = self.take_row(r).solved_for(x);
        value.remove(x);
        if self.non_negative[x] {
            self.matrix.put(r, value.clone());
            self.rows.add(r);
        }
        self.replace(x, value)
    }

    /// Moves `x` in a direction that the objective does not mind, until something is in the way.
    fn reduce_column(&mut self, x: usize) -> Result<(), Unsolved> {
        let (column, forms) = self.matrix.column(x);
        self.meter.spend(1 + column.len())?;
        if column.is_empty() || column.iter().any(|&r| self.equation[r]) {
            return Ok(());
        }
        let (mut below, mut above) = (Obstacles::None, Obstacles::None);
        for &r in column {
            let rising_helps = forms[r].get(x).is_some_and(Rational::is_positive);
            if rising_helps { below.add(r) } else { above.add(r) }
        }
        let weight = self.objective[x].sign();
        let signed = self.non_negative[x];
        match (below, above) {
            (Obstacles::None, _) if weight.is_ge() && signed => self.replace(x, Form::default()),
            (Obstacles::None, _) if weight.is_ge() => self.satisfy_rows_with(x),
            (_, Obstacles::None) if weight.is_le() => self.satisfy_rows_with(x),
            (Obstacles::One(r), _) if weight.is_ge() && (!signed || self.implies_sign(r, x)) => {
                self.stop_at(r, x, false)
            }
            (_, Obstacles::One(r)) if weight.is_le() => self.stop_at(r, x, signed),
            _ => Ok(()),
        }
    }

    /// Whether row `r`, which bounds `x` from below, keeps it from being negative.
    fn implies_sign(&self, r: usize, x: usize) -> bool {
        let form = &self.matrix.rows()[r];
        !form.constant.is_positive()
            && form
                .terms()
                .iter()
                .all(|(y, c)| *y == x || (self.non_negative[*y] && c.is_negative()))
    }

    /// Row `r` is the single obstacle to `x`, so it is tight in some optimum.
    fn stop_at(&mut self, r: usize, x: usize, keep_sign: bool) -> Result<(), Unsolved> {
        if self.fill(r, x, keep_sign) > self.fill_allowed {
            self.columns.postpone(x);
            return Ok(());
        }
        self.non_negative[x] = keep_sign;
        self.eliminate(r, x)
    }

    /// Nothing is in the way of `x`, so it can satisfy all of its rows once the rest is known.
    fn satisfy_rows_with(&mut self, x: usize) -> Result<(), Unsolved> {
        let column = self.matrix.column(x).0.to_vec();
        let rows = column.into_iter().map(|r| self.take_row(r)).collect();
        self.steps.push(Step::Satisfy(x, rows));
        Ok(())
    }

    /// Of rows that differ only in scale and constant, keeps the tightest in each direction, and
    /// makes an equation of two that meet. Says whether it found any.
    fn merge_parallel_rows(&mut self) -> Result<bool, Unsolved> {
        let mut by_support = Vec::new();
        for (r, form) in self.matrix.rows().iter().enumerate() {
            if !form.terms().is_empty() && !self.equation[r] {
                let mix =
                    |hash: usize, x: usize| (hash ^ x).wrapping_mul(0x9e37_79b9).rotate_left(5);
                by_support.push((form.unknowns().fold(1, mix), r));
            }
        }
        self.meter.spend(2 * by_support.len())?;
        by_support.sort_unstable();
        let mut merged = false;
        for alike in by_support.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let mut keyed = Vec::with_capacity(alike.len());
            for &(_, r) in alike {
                self.matrix.make_primitive(r);
                let form = &self.matrix.rows()[r];
                self.meter.spend(4 + 4 * form.terms().len())?;
                let flipped = form.terms()[0].1.is_negative();
                let oriented =
                    |(x, c): &(usize, Rational)| (*x, if flipped { -c } else { c.clone() });
                let direction: Vec<_> = form.terms().iter().map(oriented).collect();
                keyed.push((direction, flipped, form.constant.clone(), r));
            }
            keyed.sort_unstable();
            for parallel in keyed.chunk_by(|a, b| a.0 == b.0) {
                let sides = parallel.split_at(parallel.partition_point(|row| !row.1));
                for (.., r) in sides.0.iter().skip(1).chain(sides.1.iter().skip(1)) {
                    self.take_row(*r);
                    merged = true;
                }
                if let ([(.., low, r), ..], [(.., high, opposite), ..]) = sides {
                    match (low + high).sign() {
                        Less => return Err(Unsolved::Infeasible),
                        Greater => continue,
                        Equal => self.take_row(*opposite),
                    };
                    self.equation[*r] = true;
                    self.rows.add(*r);
                    merged = true;
                }
            }
        }
        Ok(merged)
    }

    fn take_row(&mut self, r: usize) -> Form {
        self.equation[r] = false;
        let form = self.matrix.take(r);
        form.unknowns().for_each(|x| self.columns.add(x));
        form
    }

    /// Puts `value`, which may mention a new `x`, in the place of `x`.
    fn replace(&mut self, x: usize, value: Form) -> Result<(), Unsolved> {
        for r in self.matrix.substitute(x, &value, self.meter)? {
            self.rows.add(r);
            self.matrix.rows()[r].unknowns().for_each(|y| self.columns.add(y));
        }
        let weight = std::mem::take(&mut self.objective[x]);
        for (y, coefficient) in value.terms() {
            self.objective[*y] += &(&weight * coefficient);
            self.columns.add(*y);
        }
        self.steps.push(Step::Define(x, value));
        Ok(())
    }
}

/// The rows that bound an unknown on one side.
#[derive(Clone, Copy)]
enum Obstacles {
    None,
    One(usize),
    Many,
}

impl Obstacles {
    fn add(&mut self, r: usize) {
        *self = if matches!(self, Self::None) { Self::One(r) } else { Self::Many };
    }
}

/// The rows or the columns to look at, first in, first out, and those that wait for more fill.
struct Agenda {
    queue: std::collections::VecDeque<usize>,
    queued: Vec<bool>,
    postponed: Vec<usize>,
}

impl Agenda {
    fn full(size: usize) -> Self {
        Self { queue: (0..size).collect(), queued: vec![true; size], postponed: Vec::new() }
    }

    fn add(&mut self, item: usize) {
        if !std::mem::replace(&mut self.queued[item], true) {
            self.queue.push_back(item);
        }
    }

    fn next(&mut self) -> Option<usize> {
        self.queue.pop_front().inspect(|&item| self.queued[item] = false)
    }

    fn postpone(&mut self, item: usize) {
        self.postponed.push(item);
    }

    /// Queues what was postponed, and says whether there was anything.
    fn resume(&mut self) -> bool {
        std::mem::take(&mut self.postponed).into_iter().for_each(|item| self.add(item));
        !self.queue.is_empty()
    }
}

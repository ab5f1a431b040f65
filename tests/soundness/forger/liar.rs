//! An advisor who knows the guesses of an honest exact proof, and lies about one of them.
//!
//! After a false plan the honest formulas no longer fit. So it looks for ones that do, and only the
//! rule that the lie is aimed at can stop it.

use std::cell::{Cell, RefCell};

use meanwhile_checker::exact::algebra::{Constraint, Form, Function, Gap, Poly, Symbol};
use meanwhile_checker::exact::{Advice, Advisor, Attempt, Plan, Recurrence, Site, System};
use meanwhile_ir::{Rational, Var};

use super::dice::Dice;

pub struct Liar<'a> {
    plans: Vec<&'a Plan>,
    formulas: Vec<&'a Form>,
    dice: RefCell<&'a mut Dice>,
    /// How many questions are answered honestly before the lie, and how many loops have been met.
    patience: Cell<isize>,
    loops: Cell<usize>,
}

impl<'a> Liar<'a> {
    pub fn new(honest: &'a [Advice], dice: &'a mut Dice) -> Self {
        let (mut plans, mut formulas) = (Vec::new(), Vec::new());
        for advice in honest {
            match advice {
                Advice::Plan(plan) => plans.push(plan),
                Advice::Formula(formula) => formulas.extend(formula),
            }
        }
        let patience = Cell::new(dice.below(honest.len().max(1)) as isize);
        Self { plans, formulas, dice: RefCell::new(dice), patience, loops: Cell::new(0) }
    }

    fn lies(&self) -> bool {
        self.patience.replace(self.patience.get() - 1) == 0
    }

    fn honest(&self, fits: impl Fn(&Form) -> bool) -> Option<Form> {
        self.formulas.iter().copied().find(|formula| fits(formula)).cloned()
    }
}

impl Advisor for Liar<'_> {
    fn plan(&self, site: &Site, attempt: &mut Attempt) {
        let Some(honest) = self.plans.get(self.loops.replace(self.loops.get() + 1)) else { return };
        let mut plan = (*honest).clone();
        if self.lies() {
            let mut dice = self.dice.borrow_mut();
            (0..=dice.below(2)).for_each(|_| bend_plan(&mut plan, site, &mut dice));
            let is_retried = dice.one_in(8);
            drop(dice);
            // Nothing may be left of an attempt that another one follows.
            if is_retried {
                let before = self.loops.get();
                _ = attempt(honest);
                self.loops.set(before);
            }
        }
        _ = attempt(&plan);
    }

    fn close(&self, recurrence: &Recurrence) -> Option<Form> {
        let honest = self.honest(|formula| recurrence.is_solved_by(formula));
        if !self.lies() {
            return honest;
        }
        let (t, dice) = (recurrence.index, &mut **self.dice.borrow_mut());
        let formula = honest.or_else(|| recurrence.unrolled().ok())?;
        bend_formula(&formula, t, &recurrence.first, dice).ok()
    }

    fn fit(&self, system: &System) -> Option<Form> {
        let honest = self.honest(|formula| system.is_solved_by(formula));
        let formula = honest.or_else(|| by_cayley_hamilton(system))?;
        match self.lies() {
            true => {
                bend_formula(&formula, system.index, &Poly::ZERO, &mut self.dice.borrow_mut()).ok()
            }
            false => Some(formula),
        }
    }
}

fn bend_plan(plan: &mut Plan, site: &Site, dice: &mut Dice) {
    let var = dice.any(site.state.keys().copied()).filter(|_| !dice.one_in(8));
    let (var, count) = (var.unwrap_or(Var(dice.below(12) as u32)), plan.symbols.len());
    match dice.below(14) {
        0 => remove(&mut plan.control, dice),
        1 => plan.control.push(var),
        2 => remove(&mut plan.symbols, dice),
        3 => remove(&mut plan.moves, dice),
        4 => remove(&mut plan.invariants, dice),
        5 => plan.moves.push((var, (0..dice.below(count + 2)).map(|_| dice.small()).collect())),
        6 => {
            let coefficients = plan.moves.iter_mut().flat_map(|(_, all)| all);
            let parts = plan.symbols.iter_mut().flatten().map(|(_, c)| c);
            if let Some(c) = dice.any(coefficients.chain(parts)) {
                *c = dice.small();
            }
        }
        // One symbol in another unit, which may leave it no integer, or make the counter fall.
        7 if count > 0 => {
            let (k, (above, below)) = (dice.below(count), *dice.pick(&[(1, 2), (2, 1), (-1, 1)]));
            let unit = Rational::new(above, below);
            plan.symbols[k].iter_mut().for_each(|(_, c)| *c = &*c * &unit);
            plan.moves
                .iter_mut()
                .filter_map(|(_, all)| all.get_mut(k))
                .for_each(|c| *c = &*c / &unit);
            plan.invariants.clear();
        }
        // Another symbol for the counter.
        8 if count > 1 => {
            plan.symbols.rotate_left(1);
            plan.moves
                .iter_mut()
                .filter(|(_, all)| !all.is_empty())
                .for_each(|(_, all)| all.rotate_left(1));
            plan.invariants.clear();
        }
        // A symbol for a variable that was a control, or had none.
        9 => {
            plan.control.retain(|other| *other != var);
            plan.moves.retain(|(other, _)| *other != var);
            plan.symbols.push(vec![(var, Rational::ONE)]);
            plan.moves.push((var, (0..=count).map(|k| i64::from(k == count).into()).collect()));
        }
        10 => {
            if let Some(invariant) = dice.any(&mut plan.invariants) {
                *invariant = Constraint::non_negative(&(invariant.slack() + stray(site, dice)));
            }
        }
        _ => {
            let own = Poly::from(site.symbol(dice.below(count.max(1))));
            let slack = own.scaled(&dice.small()) + stray(site, dice);
            plan.invariants.push(Constraint::new(&slack, dice.one_in(4)));
        }
    }
}

/// A summand for an invariant. Its symbol may be of an enclosing loop, of a later one, or of nothing.
fn stray(site: &Site, dice: &mut Dice) -> Poly {
    let known = dice.any(site.state.values().flat_map(Form::symbols));
    let x = Poly::from(match (dice.below(4), known) {
        (0, _) => Symbol::Open(dice.below(2) as u32),
        (1, Some(symbol)) => symbol,
        _ => Symbol::Random(dice.below(site.first as usize + 5) as u32),
    });
    match dice.below(4) {
        0 => dice.small().into(),
        1 => x.plus(dice.below(3) as i64 - 1),
        2 => &x * &x,
        _ => x.scaled(&dice.small()),
    }
}

fn remove<T>(items: &mut Vec<T>, dice: &mut Dice) {
    if !items.is_empty() {
        items.remove(dice.below(items.len()));
    }
}

/// A formula near one for a sequence in `t`, which starts at `first`.
fn bend_formula(formula: &Form, t: Symbol, first: &Poly, dice: &mut Dice) -> Result<Form, Gap> {
    let (one, since) = (Form::from(1), Form::from(Poly::from(t) - first));
    let others = [Symbol::Random(dice.below(6) as u32), Symbol::Open(dice.below(3) as u32)];
    let symbol = dice.any(formula.symbols().into_iter().chain(others)).unwrap_or(t);
    let near_zero = Form::from(Poly::from(symbol).plus(dice.below(5) as i64 - 3));
    Ok(match dice.below(12) {
        0 => formula + Form::from(dice.step()),
        1 => formula.scaled(&dice.factor()),
        2 => formula.with(t, Poly::from(t).plus(*dice.pick(&[-1, 1])))?,
        3 => formula + near_zero,
        4 => formula + since.over(&near_zero)?,
        // These three equal the formula wherever they have a value.
        5 => (formula * near_zero.power(Poly::from(t).plus(1))?)
            .over(&(near_zero.power(t)? * near_zero))?,
        6 => {
            let factorial = |n: Form| Form::apply(Function::Factorial, vec![n]);
            (formula * factorial(&near_zero + &one)?)
                .over(&(factorial(near_zero.clone())? * (near_zero + one)))?
        }
        7 => formula * near_zero.power(t)? * near_zero.power(-&Poly::from(t))?,
        // This one is right for its first terms.
        _ => formula + since.falling(*dice.pick(&[0, 1, 2, 4, 8, 12, 12])) * sequence(t, dice)?,
    })
}

/// A sequence of each kind that a formula may have, shifted a little.
fn sequence(t: Symbol, dice: &mut Dice) -> Result<Form, Gap> {
    let shifted = Form::from(Poly::from(t).plus(*dice.pick(&[-12, -2, -1, 0, 1, 1, 2])));
    let (small, index) = (Form::from(dice.small()), Symbol::unused([t]));
    match dice.below(10) {
        0 => Ok(1.into()),
        1 | 2 => Form::apply(Function::Step, vec![shifted]),
        3 => Form::apply(Function::Step, vec![-&shifted]),
        4 => small.power(shifted),
        5 => Form::apply(Function::Harmonic, vec![shifted]),
        6 => Form::apply(Function::Binomial, vec![shifted, 12.into()]),
        7 => Form::apply(Function::Floor, vec![shifted.scaled(&Rational::new(1, 12))]),
        8 => Form::apply(Function::Linrec, vec![shifted, small, 1.into(), 0.into(), 1.into()]),
        _ => Form::fold(Function::Sum, index, 1.into(), shifted, &index.into()),
    }
}

/// The sequence of a small system as a `linrec`, by the characteristic polynomial of its matrix.
/// The coefficients come from the method of Faddeev and LeVerrier.
fn by_cayley_hamilton(system: &System) -> Option<Form> {
    let size = Some(system.matrix.len()).filter(|size| *size <= 8)?;
    let unit = |i, j| Form::from(i64::from(i == j));
    let mut power =
        Vec::from_iter((0..size).map(|i| Vec::from_iter((0..size).map(|j| unit(i, j)))));
    let mut operands = vec![Form::from(system.index)];
    for k in 1..=size {
        let entry = |i: usize, j: usize| {
            system.matrix[i].iter().map(|(l, c)| c * &power[*l][j]).sum::<Form>()
        };
        let c = (0..size).map(|i| entry(i, i)).sum::<Form>().scaled(&Rational::new(1, k as i64));
        power =
            (0..size).map(|i| (0..size).map(|j| entry(i, j) - &c * unit(i, j)).collect()).collect();
        operands.push(c);
    }
    operands.extend(system.terms(size).ok()?);
    Form::apply(Function::Linrec, operands).ok()
}

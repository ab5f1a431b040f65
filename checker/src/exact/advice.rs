//! The guesses that an exact proof rests on. None is trusted.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use meanwhile_ir::{Rational, Unit, Var};

use super::algebra::{Constraint, Form, Gap, Poly, Region, Symbol};
use super::sequences::{Recurrence, System};
use super::trace::Unfolding;
use super::values::State;

/// Makes the guesses. The search works them out, and a certificate lists them.
pub trait Advisor {
    /// Tries plans for a loop. The last one that it tries is taken.
    fn plan(&self, site: &Site, attempt: &mut Attempt);

    /// A closed form for a recurrence, if one is to be used.
    fn close(&self, recurrence: &Recurrence) -> Option<Form>;

    /// A formula for the sequence of a linear system.
    fn fit(&self, system: &System) -> Option<Form>;
}

/// Unfolds a loop by a plan.
pub type Attempt<'a> = dyn FnMut(&Plan) -> Result<Rc<Unfolding>, Objection> + 'a;

/// A loop, or a procedure that calls itself, as a run arrives at it.
#[derive(Debug)]
pub struct Site<'a> {
    /// Which one it is.
    pub unit: Unit,
    /// The values of the live variables.
    pub state: &'a State,
    /// What is known of their symbols.
    pub known: &'a Region,
    /// The number of the loop's first symbol.
    pub first: u32,
}

/// How to describe the states at the head of a loop. A variable that it does not name keeps its value.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    /// The variables with few values. Each combination of those is a node.
    pub control: Vec<Var>,
    /// Each symbol, as a combination of how far some variables have moved since the start.
    /// If the first never falls, it counts the rounds.
    pub symbols: Vec<Vec<(Var, Rational)>>,
    /// How far each of the other variables has moved, as a combination of the symbols.
    pub moves: Vec<(Var, Vec<Rational>)>,
    /// What holds of the symbols at every visit.
    pub invariants: Vec<Constraint>,
}

/// Why a plan does not fit.
#[derive(Debug, Clone)]
pub enum Objection {
    /// This variable has more values than a node can tell apart, or moves in another way.
    Varies(Var),
    /// These invariants are not shown.
    Unshown(Vec<Constraint>),
    /// A round is beyond the rules.
    Gap(Gap),
}

/// One guess.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Advice {
    /// For a loop.
    Plan(Plan),
    /// For a sequence, if there is one.
    Formula(Option<Form>),
}

/// Gives the guesses of an earlier proof again, in their order.
#[derive(Debug)]
pub struct Replay<'a> {
    advice: &'a [Advice],
    next: Cell<usize>,
}

/// Asks an advisor, verifies its formulas, and keeps a record of all its guesses.
pub(super) struct Counsel<'a> {
    pub(super) advisor: &'a dyn Advisor,
    pub(super) record: RefCell<Vec<Advice>>,
}

impl Site<'_> {
    /// The loop's symbol at this place in a [`Plan`].
    pub fn symbol(&self, position: usize) -> Symbol {
        Symbol::Random(self.first + position as u32)
    }
}

impl From<Gap> for Objection {
    fn from(gap: Gap) -> Self {
        Self::Gap(gap)
    }
}

impl<'a> Replay<'a> {
    /// Starts at the first guess.
    pub fn new(advice: &'a [Advice]) -> Self {
        Self { advice, next: Cell::new(0) }
    }

    fn take(&self) -> Option<&Advice> {
        self.advice.get(self.next.replace(self.next.get() + 1))
    }

    fn formula(&self) -> Option<Form> {
        if let Advice::Formula(formula) = self.take()? { formula.clone() } else { None }
    }
}

impl Advisor for Replay<'_> {
    fn plan(&self, _: &Site, attempt: &mut Attempt) {
        if let Some(Advice::Plan(plan)) = self.take() {
            _ = attempt(plan);
        }
    }

    fn close(&self, _: &Recurrence) -> Option<Form> {
        self.formula()
    }

    fn fit(&self, _: &System) -> Option<Form> {
        self.formula()
    }
}

impl Counsel<'_> {
    /// The sequence of a recurrence, as a form in its index.
    pub(super) fn solve(&self, recurrence: &Recurrence) -> Result<Form, Gap> {
        if recurrence.term.is_zero() && (recurrence.start.is_zero() || recurrence.factor.is_one()) {
            return Ok(recurrence.start.clone());
        }
        match self.recorded(self.advisor.close(recurrence)) {
            Some(guess) if recurrence.is_solved_by(&guess) => Ok(guess),
            Some(_) => Err(Gap::Outside("a formula does not solve its recurrence")),
            None => recurrence.unrolled(),
        }
    }

    /// The sequence of a system, as a form in its index.
    pub(super) fn fit(&self, system: &System) -> Result<Form, Gap> {
        let guess = self.recorded(self.advisor.fit(system));
        guess
            .filter(|guess| system.is_solved_by(guess))
            .ok_or(Gap::Outside("a linear system has no formula"))
    }

    /// The sum of `term` over a range that is not empty.
    pub(super) fn sum(
        &self,
        index: Symbol,
        [first, last]: [&Poly; 2],
        term: &Form,
        region: &Region,
    ) -> Result<Form, Gap> {
        if !term.has(index) {
            return Ok(term * Form::from((last - first).plus(1)));
        }
        if region.shows_non_negative(&(first - last)) {
            return term.with(index, first.clone());
        }
        let partial_sums = Recurrence {
            index,
            first: first.clone(),
            last: Some(last.clone()),
            start: Form::ZERO,
            factor: 1.into(),
            term: term.clone(),
            region: region.clone(),
        };
        self.solve(&partial_sums)?.with(index, last.plus(1))
    }

    fn recorded(&self, guess: Option<Form>) -> Option<Form> {
        // The index of a finished sum means nothing outside it.
        let guess = guess.filter(|guess| !guess.reads(&|x| matches!(x, Symbol::Bound(_))));
        self.record.borrow_mut().push(Advice::Formula(guess.clone()));
        guess
    }
}

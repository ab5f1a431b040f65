//! One constraint system: the summaries that are guessed together, and what they owe.
//!
//! Where probabilities are symbolic, a coefficient is a quotient `N/D` of unknown polynomials in
//! quantities that do not change. Multiplying through by `D` keeps the system linear: `D` lands on
//! the part of each inequality that had no unknown.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_backends::cases::{self, Effort};

use meanwhile_backends::rewrite;
use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Cube, Function, Monomial, Names, Poly, Rational, Symbol, Term};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Budget, Stop};
use meanwhile_solvers::Answer;

use super::{Failure, Request, Rung, Search, Stage, optional, tidy};
use crate::templates::samples::Sample;
use crate::templates::{Extras, Functions, Unknowns};

/// A system under construction.
pub(super) struct Attempt {
    pub(super) rung: Rung,
    /// Whether loops join this system even where they could be solved by themselves.
    pub(super) whole: bool,
    pub(super) extras: Extras,
    pub(super) system: System,
    pub(super) owed: Vec<Inequality>,
    /// The summaries that are guessed here, with their numbers; the one that is wanted first.
    pub(super) open: Vec<(Request, usize)>,
    /// The cells of their templates, by their numbers.
    pub(super) regions: BTreeMap<usize, Vec<Cube>>,
    /// The monomials that each coefficient is a combination of.
    pub(super) scale: Vec<Monomial>,
    /// The denominator of all coefficients, if they have one.
    pub(super) denominator: Option<Poly>,
    /// Whether a recursive call's coefficient was set to 1 for want of a better guess.
    pub(super) guessed: bool,
    objective: Vec<Poly>,
}

/// Values for the unknowns of an attempt.
pub(super) struct Solution {
    values: Vec<Rational>,
    /// One over the denominator of the coefficients.
    unscale: Option<Poly>,
    /// Whether every inequality holds with equality, so that no template can do better.
    pub(super) tight: bool,
}

impl Attempt {
    pub(super) fn new(rung: Rung) -> Self {
        Self {
            rung,
            whole: false,
            extras: Extras::default(),
            system: System::default(),
            owed: Vec::new(),
            open: Vec::new(),
            regions: BTreeMap::new(),
            scale: vec![Monomial::new()],
            denominator: None,
            guessed: false,
            objective: Vec::new(),
        }
    }

    /// A source of unknowns, whose names start with `label` if there are `names`.
    pub(super) fn unknowns<'a>(
        &'a mut self,
        names: Option<&'a Names>,
        label: impl FnOnce() -> String,
    ) -> Unknowns<'a> {
        Unknowns {
            system: &mut self.system,
            naming: names.map(|names| (names, label())),
            scale: &self.scale,
        }
    }

    /// Adds the term's values at the samples to the objective.
    pub(super) fn minimise<'s>(
        &mut self,
        term: &Term,
        samples: impl IntoIterator<Item = &'s Sample>,
        weight: i64,
    ) {
        self.objective
            .extend(samples.into_iter().map(|sample| sample.at(term).scaled(&weight.into())));
    }

    /// Requires a polynomial in the unknowns to be at least 0, or to be 0.
    pub(super) fn require(&mut self, poly: &Poly, equation: bool, why: &str) {
        let constraint = self.system.constraint(poly, equation);
        self.system.add_group(vec![why.to_owned()], Vec::from_iter(constraint));
    }

    /// Whether an inequality is proved with the solution in it, before the solution is accepted.
    ///
    /// A rung without slack leaves signs out of its system. On another, which lemmas a proof gets
    /// depends on the functions that are left in it, and the ladder can still do without the rung.
    fn proves_afterwards(&self, owed: &Inequality) -> bool {
        let shape = self.rung.shape;
        if shape.exact { owed.purpose == Purpose::Sign } else { shape.functions != Functions::None }
    }

    /// Makes the sum over the samples the system's objective.
    fn set_objective(&mut self) {
        let (samples, shape) = (std::mem::take(&mut self.objective), self.rung.shape);
        if shape.exact {
            if shape.functions != Functions::None {
                // Rounding would tip the objective along directions in which nothing changes.
                return;
            }
            // A sign that is proved only afterwards is held at the samples meanwhile.
            samples.iter().for_each(|value| self.require(value, false, "not negative at a sample"));
        }
        let linear = samples.into_iter().sum::<Poly>().filter(|monomial| monomial.len() == 1);
        self.system.objective = self.system.constraint(&linear, false).unwrap_or_default().linear;
    }

    /// The term with the denominator on its part without unknowns.
    pub(super) fn scaled(&self, term: &Term, budget: &Budget) -> Result<Term, Stop> {
        let Some(denominator) = &self.denominator else { return Ok(term.clone()) };
        let (known, guessed) = by_unknowns(term);
        Ok(guessed + known.times(&denominator.clone().into(), budget)?)
    }
}

/// The part of a term without unknowns, and the rest.
pub(super) fn by_unknowns(term: &Term) -> (Term, Term) {
    let part = |wanted: bool| {
        let keep =
            |monomial: &Monomial| matches!(monomial.last(), Some(Symbol::Unknown(_))) == wanted;
        term.pieces().map(|(cube, poly)| (cube.clone(), poly.filter(keep))).collect()
    };
    (part(false), part(true))
}

impl Solution {
    /// The term with values for its unknowns.
    pub(super) fn at(&self, term: &Term, budget: &Budget) -> Result<Term, Stop> {
        let Some(unscale) = &self.unscale else {
            return cases::term_at(term, &self.values, budget);
        };
        let (known, guessed) = by_unknowns(term);
        Ok(known
            + cases::term_at(&guessed, &self.values, budget)?
                .times(&unscale.clone().into(), budget)?)
    }
}

impl Search<'_> {
    /// Turns what the attempt owes into constraints, and has the solver minimise its objective.
    pub(super) fn solve(
        &mut self,
        attempt: &mut Attempt,
        budget: &Budget,
    ) -> Result<Option<Solution>, Failure> {
        let slacks = self.constrain(attempt, budget)?;
        attempt.set_objective();
        let Some(values) = self.ask(&attempt.system, budget)? else { return Ok(None) };
        let denominator = attempt.denominator.as_ref().map(|d| cases::poly_at(d, &values));
        let factors = attempt.owed.first().map(|owed| owed.context.clone()).unwrap_or_default();
        let unscale = denominator.map(|d| inverse(d, &factors, budget)).transpose()?;
        let tight = slacks.iter().all(|slack| cases::poly_at(slack, &values).is_zero());
        let solution = Solution { values, unscale, tight };

        let mut doubtful = Vec::new();
        for owed in attempt.owed.iter().filter(|owed| attempt.proves_afterwards(owed)) {
            let term = solution.at(&owed.term, budget)?;
            if !tidy::is_non_negative(&term, &owed.context, budget)? {
                doubtful.push(Inequality { term, ..owed.clone() });
            }
        }
        let proved = doubtful.is_empty() || optional(self.prove(&doubtful, budget))?.is_some();
        Ok(proved.then_some(solution))
    }

    /// Adds the constraints of each inequality to the system. Returns the polynomials of the cases
    /// in which slack would make the bound greater than it need be.
    fn constrain(&mut self, attempt: &mut Attempt, budget: &Budget) -> Result<Vec<Poly>, Stop> {
        let (mut slacks, exact) = (Vec::new(), attempt.rung.shape.exact);
        for owed in attempt.owed.iter().filter(|owed| !exact || owed.purpose != Purpose::Sign) {
            let effort =
                Effort { exact: exact && owed.purpose == Purpose::Induction, ..Effort::default() };
            let term = attempt.scaled(&owed.term, budget)?;
            let term =
                self.timed(Stage::Rewriting, |_| rewrite::simplify(&term, &owed.context, budget))?;
            let inequality = Inequality { term, ..owed.clone() };
            let sketch = self.timed(Stage::Cases, |_| {
                cases::reduce(&inequality, effort, &mut attempt.system, budget)
            })?;
            let hopeless = sketch.is_hopeless();
            self.stats.cases += sketch.cases.len();
            attempt.system.add_group(self.notes(&inequality), sketch.constraints);
            if matches!(owed.purpose, Purpose::Induction | Purpose::Premise | Purpose::Cut) {
                slacks.extend(sketch.cases);
            }
            if hopeless {
                break;
            }
        }
        Ok(slacks)
    }

    /// A solution of the system, if the solver has one that holds.
    pub(super) fn ask(
        &mut self,
        system: &System,
        budget: &Budget,
    ) -> Result<Option<Vec<Rational>>, Failure> {
        self.stats.systems += 1;
        match self
            .timed(Stage::Solving, |search| search.solver.solve(system, budget))
            .map_err(Failure::Fault)?
        {
            Answer::Solved(values) if system.holds(&values) => Ok(Some(values)),
            _ => Ok(budget.check_clock().map(|()| None)?),
        }
    }

    /// What a reader of the system is told about an inequality.
    pub(super) fn notes(&self, inequality: &Inequality) -> Vec<String> {
        let Some(names) = &self.names else { return Vec::new() };
        vec![
            format!("{}: {}", (self.place)(inequality.span), inequality.purpose.claim()),
            format!("where {}:", names.cube(&inequality.context)),
            format!("0 <= {}", names.term(&inequality.term)),
        ]
    }
}

/// One over a polynomial, factor by factor as far as the atoms of `context` divide it.
fn inverse(mut denominator: Poly, context: &Cube, budget: &Budget) -> Result<Poly, Stop> {
    let mut inverse = Poly::from(1);
    let symbols = denominator.symbols().unique().cloned().map(Poly::from).collect_vec();
    let guesses =
        symbols.iter().flat_map(|p| [p.clone(), Poly::from(1) - p, p.plus(1), Poly::from(2) - p]);
    for factor in context.atoms().iter().map(|atom| atom.slack()).chain(guesses) {
        while denominator.degree() > 1 {
            let (quotient, remainder) = denominator.divided(&factor, budget)?;
            if !remainder.is_zero() {
                break;
            }
            (denominator, inverse) = (quotient, inverse * Function::Inverse.of(factor.clone()));
        }
    }
    Ok(inverse * Function::Inverse.of(denominator))
}

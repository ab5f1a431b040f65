//! Goes through every run of a program, to find the chance of each outcome.

use std::collections::BTreeMap;

use meanwhile_ir::Rational;

use super::machine::{Machine, World};
use super::value::{Halt, Value};
use crate::program::{Expr, ProcedureId, Program, Var};

/// All that can be seen of a run.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outcome {
    /// Its result, unless it stopped without one.
    pub result: Option<Rational>,
    /// The steps that it took.
    pub steps: usize,
    /// The numbers that it printed.
    pub printed: Vec<Rational>,
}

/// A run that repeats the choices of the one before, as far as they are given.
struct Replay<'a> {
    /// For each choice, the option that is taken and the number of options that have a chance.
    choices: &'a mut Vec<(usize, usize)>,
    made: usize,
    chance: Rational,
    outcome: Outcome,
}

/// The most choices in one run.
const MOST_CHOICES: usize = 1_000;

impl World for Replay<'_> {
    fn choose(&mut self, weights: &[Rational]) -> Result<usize, Halt> {
        let options: Vec<_> = (0..weights.len()).filter(|at| weights[*at].is_positive()).collect();
        if options.is_empty() || weights.iter().any(Rational::is_negative) {
            return Err(Halt::Undefined);
        }
        if self.made == MOST_CHOICES {
            return Err(Halt::TooLong);
        }
        if self.made == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        let option = options[self.choices[self.made].0];
        self.made += 1;
        self.chance *= &(&weights[option] / &weights.iter().cloned().sum());
        Ok(option)
    }

    fn given(&self, _: Var) -> Option<Expr> {
        None
    }

    fn observe(&mut self, printed: Option<Rational>) -> Result<(), Halt> {
        self.outcome.steps += usize::from(printed.is_none());
        self.outcome.printed.extend(printed);
        Ok(())
    }

    fn order_set(&self) -> Result<(), Halt> {
        Ok(())
    }
}

/// The chance of each outcome at these inputs, if all runs together take less work than `fuel`.
pub fn distribution(
    program: &Program,
    inputs: &[Rational],
    mut fuel: usize,
) -> Result<BTreeMap<Outcome, Rational>, Halt> {
    let (mut chances, mut choices) = (BTreeMap::<_, Rational>::new(), Vec::new());
    loop {
        let replay = Replay {
            choices: &mut choices,
            made: 0,
            chance: Rational::ONE,
            outcome: Outcome::default(),
        };
        let mut machine = Machine::new(program, replay, fuel);
        let result = match machine
            .call(ProcedureId(0), inputs.iter().cloned().map(Value::Number).collect())
        {
            Ok(results) => Some(results[0].number()?.clone()),
            Err(Halt::Stop(_)) => None,
            Err(halt) => return Err(halt),
        };
        let Machine { world: Replay { chance, outcome, .. }, fuel: left, .. } = machine;
        fuel = left;
        *chances.entry(Outcome { result, ..outcome }).or_default() += &chance;
        // The next run differs in the last choice that has an option left, as on an odometer.
        while choices.pop_if(|(taken, options)| *taken + 1 == *options).is_some() {}
        match choices.last_mut() {
            Some((taken, _)) => *taken += 1,
            None => return Ok(chances),
        }
    }
}

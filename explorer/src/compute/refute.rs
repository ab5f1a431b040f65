//! The search for an input at which a claim is false.
//!
//! Small inputs are tried first, so that the answer can be followed by hand. Then the search moves one
//! input at a time, from wherever the truth came closest to the claim.

use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_checker::states::{Goal, Graph, Inputs};
use meanwhile_ir::point::{Enclosure, evaluate, evaluate_on};
use meanwhile_ir::{Budget, Direction, Expr, Measure, Rational, Task, Var};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::formulas::Prover;
use super::search::{Outcome, Search, Settings};
use super::tuning::{CHANCES, INTEGERS, PROBE, REFUTING, SAMPLES};

/// For each input, the values to try.
type Values = Vec<(Var, Vec<Rational>)>;

/// A bound that may be false.
pub struct Claim<'a> {
    /// What it is about.
    pub task: &'a Arc<Task>,
    /// The side from which it is claimed.
    pub direction: Direction,
    /// The bound.
    pub bound: &'a Expr,
    /// A formula that is proved from the same side. Where that is as tight, the claim holds.
    pub beside: Option<&'a Expr>,
    /// One that is proved from the other side. Where that is beyond it, the claim fails.
    pub opposite: Option<&'a Expr>,
}

impl Claim<'_> {
    /// Whether an outcome proves it false, at inputs that are assumed.
    pub fn is_refuted_by(&self, outcome: &Outcome) -> bool {
        let inputs = outcome.graph.inputs();
        self.is_assumed(inputs) && self.excess(outcome).is_some_and(|excess| excess.is_positive())
    }

    /// Looks for such an outcome.
    pub fn refute(&self, prover: &mut dyn Prover, budget: &Budget) -> Option<Outcome> {
        let (budget, values) = (&budget.portion(REFUTING), self.values(budget));
        let (mut tried, mut nearest) = (BTreeSet::new(), BinaryHeap::new());
        let (mut candidates, halfway) = (samples(&values), budget.spent() + REFUTING / 2);
        loop {
            budget.spend(candidates.len() * (10 * values.len() + self.bound.size())).ok()?;
            candidates.retain(|inputs| {
                budget.check_clock().is_ok()
                    && tried.insert(inputs.clone())
                    && self.may_fail(inputs)
            });
            budget.check_clock().ok()?;
            candidates.sort_by_cached_key(|inputs| {
                (budget.check_clock().is_err() || !self.surely_fails(inputs), size(inputs))
            });
            let is_sampling = budget.spent() < halfway;
            for inputs in candidates {
                if is_sampling && budget.spent() >= halfway {
                    break;
                }
                budget.spend(PROBE as usize / 20).ok()?;
                let Some(outcome) = self.probe(&inputs, prover, budget) else { continue };
                match self.excess(&outcome) {
                    Some(excess) if excess.is_positive() => {
                        return Some(self.plainest(outcome, &values, prover, budget));
                    }
                    // Where the two are equal the program mostly does nothing, so those come last.
                    Some(excess) => nearest.push((!excess.is_zero(), excess, inputs)),
                    None => {}
                }
            }
            candidates = neighbours(&nearest.pop()?.2, &values);
        }
    }

    /// Makes the inputs of a refutation plainer, one at a time, for as long as it stays one.
    fn plainest(
        &self,
        mut outcome: Outcome,
        values: &Values,
        prover: &mut dyn Prover,
        budget: &Budget,
    ) -> Outcome {
        loop {
            let (around, most) =
                (neighbours(outcome.graph.inputs(), values), size(outcome.graph.inputs()));
            let plainer = (around.into_iter().sorted_by_cached_key(size))
                .take_while(|inputs| size(inputs) < most && budget.check_clock().is_ok())
                .filter(|inputs| self.may_fail(inputs))
                .filter_map(|inputs| self.probe(&inputs, prover, budget))
                .find(|outcome| self.is_refuted_by(outcome));
            let Some(plainer) = plainer else { return outcome };
            outcome = plainer;
        }
    }

    /// Formulas are only asked for where they are known to settle it.
    fn probe(&self, inputs: &Inputs, prover: &mut dyn Prover, budget: &Budget) -> Option<Outcome> {
        let is_sure = self.surely_fails(inputs);
        let work = if is_sure { REFUTING / 2 } else { PROBE };
        let (budget, settings) = (&budget.portion(work), Settings::quick(6, work));
        let graph = Graph::new(self.task.clone(), inputs.clone(), Goal::Measure, budget).ok()?;
        let exploring = &budget.portion(work / 4);
        let search = Search::new(Settings { is_thorough: true, ..settings }, exploring, budget);
        Some(if is_sure { search.prover(prover) } else { search }.run(graph))
    }

    /// At least how far the truth lies beyond the claim. A mean or a variance must be shown to exist.
    fn excess(&self, outcome: &Outcome) -> Option<Rational> {
        if matches!(self.task.measure, Measure::Mean | Measure::Variance) {
            outcome.side(self.direction)?;
        }
        let side = Enclosure::point(outcome.side(self.direction.opposite())?.clone());
        Some(self.beyond(&side, &value(self.bound, outcome.graph.inputs())?))
    }

    /// At least how far one number lies above another, or below it if the claim is a lower bound.
    fn beyond(&self, a: &Enclosure, b: &Enclosure) -> Rational {
        match self.direction {
            Direction::Upper => &a.lower - &b.upper,
            Direction::Lower => &b.lower - &a.upper,
        }
    }

    fn is_assumed(&self, inputs: &Inputs) -> bool {
        let holds = value(&Expr::Bracket(self.task.assume.clone().into()), inputs);
        holds.is_some_and(|holds| holds.lower.is_positive())
    }

    fn may_fail(&self, inputs: &Inputs) -> bool {
        let holds = || {
            let slack = self.beyond(&value(self.bound, inputs)?, &value(self.beside?, inputs)?);
            Some(!slack.is_negative())
        };
        self.is_assumed(inputs) && holds() != Some(true)
    }

    fn surely_fails(&self, inputs: &Inputs) -> bool {
        let excess =
            || Some(self.beyond(&value(self.opposite?, inputs)?, &value(self.bound, inputs)?));
        excess().is_some_and(|excess| excess.is_positive())
    }

    /// The values to try for each input, the plainest first. Those at the edges of the assumption follow.
    fn values(&self, budget: &Budget) -> Values {
        let (program, domain) = (&self.task.program, self.task.domain(budget).unwrap_or_default());
        let edges = domain.iter().flat_map(|cube| cube.atoms()).map(|atom| atom.bound().clone());
        let edges = Vec::from_iter(edges.unique().take(INTEGERS.len()));
        let of = |var| -> Vec<Rational> {
            if program.is_param(var) {
                let chances = CHANCES.iter().map(|(above, below)| Rational::new(*above, *below));
                let is_chance = |value: &Rational| value.is_positive() && *value < Rational::ONE;
                return chances.chain(edges.iter().cloned()).filter(is_chance).unique().collect();
            }
            let variable = program.variable(var);
            let near = |edge: &Rational| [0, 1, -1].map(|step| edge.floor() + Rational::from(step));
            let is_in_range = |value: &Rational| {
                variable.least.iter().all(|least| least <= value)
                    && variable.greatest.iter().all(|greatest| value <= greatest)
            };
            let all = INTEGERS.into_iter().map(Rational::from).chain(edges.iter().flat_map(near));
            all.filter(is_in_range).unique().collect()
        };
        self.task.inputs().into_iter().map(|var| (var, of(var))).collect()
    }
}

/// The value of an expression, if all that it reads has one.
fn value(expr: &Expr, inputs: &Inputs) -> Option<Enclosure> {
    let mut is_closed = true;
    expr.each_var(&mut |var| is_closed &= inputs.contains_key(&var));
    let (expr, known) = (Some(expr).filter(|_| is_closed)?, |var| inputs[&var].clone());
    // Many inputs are tried, and a long `sum` could take seconds at each.
    match expr.has_special() {
        true => evaluate_on(expr, known, &Budget::unlimited().portion(REFUTING / 10)).ok(),
        false => evaluate(expr, known).ok(),
    }
}

/// Random inputs. Each takes its values from a first part of their lists, so that plain ones are common.
fn samples(values: &Values) -> Vec<Inputs> {
    let mut random = Pcg32::seed_from_u64(0);
    let sample = |number: usize| {
        let pick = |(var, values): &(Var, Vec<Rational>)| {
            let reach = (values.len() * (1 + number % 4)).div_ceil(4).max(1) as u32;
            Some((*var, values.get(random.random_range(0..reach) as usize)?.clone()))
        };
        values.iter().map(pick).collect::<Option<Inputs>>()
    };
    (0..SAMPLES).filter_map(sample).collect()
}

/// The inputs that differ from these in one value.
fn neighbours(centre: &Inputs, values: &Values) -> Vec<Inputs> {
    let moved =
        |var, value: &Rational| centre.clone().into_iter().chain([(var, value.clone())]).collect();
    values.iter().flat_map(|(var, values)| values.iter().map(|value| moved(*var, value))).collect()
}

/// How far inputs are from being plain. A negative one counts for more.
fn size(inputs: &Inputs) -> Rational {
    let penalty = |value: &Rational| Rational::from(if value.is_negative() { 10 } else { 0 });
    inputs.values().map(|value| value.abs() + penalty(value)).sum()
}

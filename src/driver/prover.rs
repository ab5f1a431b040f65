//! The engines, as the reader of scripts sees them.

use meanwhile_explorer::chain;
use meanwhile_frontend::script::{Prover, Sides};
use meanwhile_ir::{Budget, Chain, Rational};

use super::analyzer::Analyzer;
use super::computer::{Computer, QUICK};
use super::exactness;
use crate::api::{Computation, Inputs, Language, Number, Problem, Question, Source};

/// A script may take a difference or a quotient of means, which loses digits. So a mean gets this
/// many more than the answer is to have.
const GUARD_DIGITS: u32 = 6;

/// The work for a formula which shows that a function ends, where its states do not.
const FOR_TERMINATION: u64 = 5 * QUICK;

/// Answers the reader of a script whose numbers are to agree in so many digits.
pub(super) struct ScriptProver {
    pub(super) digits: u32,
}

impl Prover for ScriptProver {
    fn visits(&self, chain: &Chain, inflow: &[Rational], budget: &Budget) -> Option<Vec<Rational>> {
        chain::visits(chain, inflow, budget)
    }

    fn occupancy(&self, chain: &Chain, steps: u64, budget: &Budget) -> Option<[Vec<Rational>; 2]> {
        meanwhile_checker::chain::occupancy(chain, steps, budget)
    }

    fn mean(&self, text: &str, entry: &str, budget: &Budget) -> Option<Sides> {
        let problem = read(text, entry)?;
        let mean = self.compute(&problem, Computer::new(), budget)?;
        let sides = [mean.lower()?, mean.upper()?].map(rational);
        self.has_a_result_almost_surely(&problem, budget).then_some(sides)
    }

    fn distribution(
        &self,
        text: &str,
        entry: &str,
        budget: &Budget,
    ) -> Option<Vec<(Rational, Sides)>> {
        let problem = read(text, entry)?;
        let computation = self.compute(&problem, Computer::new().distribution(), budget)?;
        let chances = computation.distribution()?.iter();
        let chances =
            chances.map(|each| (each.result().clone(), [each.lower(), each.upper()].map(rational)));
        (has_all_results(&computation) || self.has_a_result_almost_surely(&problem, budget))
            .then(|| chances.collect())
    }
}

impl ScriptProver {
    fn compute(
        &self,
        problem: &Problem,
        mut computer: Computer,
        budget: &Budget,
    ) -> Option<Computation> {
        // A computer that knows of a limit on work keeps some for solving what it has explored.
        if budget.left() < u64::MAX / 2 {
            computer = computer.work(budget.left());
        }
        let mut computer = computer.digits(self.digits + GUARD_DIGITS);
        let mut computation = computer.compute_within(problem, &Inputs::new(), budget).ok()?;
        exactness::try_for(&mut computation, budget);
        Some(computation)
    }

    /// Few reductions apply to the question whether a run ends. So unless a quick look settles that,
    /// the chances of the results are added up.
    fn has_a_result_almost_surely(&self, problem: &Problem, budget: &Budget) -> bool {
        let ending = &problem.of_ending();
        let by_states = |budget: &Budget| {
            let chance = self.compute(ending, Computer::new(), budget)?;
            match [chance.lower(), chance.upper()].map(|side| side.map(rational)) {
                [Some(least), _] if least >= Rational::ONE => Some(true),
                [_, Some(most)] if most < Rational::ONE => Some(false),
                _ => None,
            }
        };
        let by_results = || {
            let budget = &budget.portion(FOR_TERMINATION);
            let results = self.compute(problem, Computer::new().distribution(), budget)?;
            has_all_results(&results).then_some(true)
        };
        let by_formula = || {
            let budget = &budget.apart().portion(FOR_TERMINATION);
            let analysis = Analyzer::new().analyze_within(ending, &[], budget).ok()?;
            analysis.bounds().shows_termination().then_some(true)
        };
        let known = by_states(&budget.portion(QUICK)).or_else(by_results).or_else(by_formula);
        known.or_else(|| by_states(budget)).unwrap_or(false)
    }
}

/// Whether the chances of the results that were found add up to 1.
fn has_all_results(computation: &Computation) -> bool {
    let chances = computation.distribution().into_iter().flatten();
    chances.map(|each| rational(each.lower())).sum::<Rational>().is_one()
}

/// The question for the mean of a function without inputs. There is none if the reader has a doubt,
/// such as that its answer is only about the first call, since no one would see the warning.
fn read(text: &str, entry: &str) -> Option<Problem> {
    let source = Source::new("trial", text).with_language(Language::Python);
    let problem = Problem::read(&source, &Question::new().entry(entry)).ok()?;
    let is_sure = problem.reader_warnings().iter().all(|doubt| doubt.note.is_about_floats());
    (is_sure && problem.inputs().is_empty()).then_some(problem)
}

fn rational(number: &Number) -> Rational {
    number.to_rational().clone()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stack::deep;

    fn mean(body: &str) -> Option<String> {
        let text = format!("from random import *\nseen = []\ndef f():\n{body}");
        let [lower, upper] =
            deep(|| ScriptProver { digits: 6 }.mean(&text, "f", &Budget::unlimited()))?;
        Some(format!("{lower} {upper}"))
    }

    #[test]
    fn a_mean_is_exact_even_if_the_states_have_no_end() {
        let wait = " n = 1\n while random() < 0.75: n += 1\n return n";
        assert_eq!(mean(wait).as_deref(), Some("4 4"));
    }

    #[test]
    fn there_is_no_mean_unless_almost_every_call_returns_a_number() {
        assert_eq!(mean(" if random() < 0.5: return 1"), None);
        assert_eq!(mean(" return 6 // randint(0, 3)"), None);
        assert_eq!(mean(" x = randint(0, 1)\n while x: pass\n return 1"), None);
    }

    #[test]
    fn there_is_none_if_a_call_changes_the_next() {
        assert_eq!(mean(" seen.append(randint(0, 1))\n return len(seen)"), None);
    }

    #[test]
    fn a_distribution_has_each_result_in_order() {
        let text = "from random import *\ndef f(): return max(randint(0, 1), randint(0, 1))";
        let found =
            deep(|| ScriptProver { digits: 6 }.distribution(text, "f", &Budget::unlimited()));
        let chance = |quarters| [Rational::new(quarters, 4), Rational::new(quarters, 4)];
        assert_eq!(found, Some(vec![(0.into(), chance(1)), (1.into(), chance(3))]));
    }
}

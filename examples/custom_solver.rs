//! A solver of your own: one that remembers its answers, and asks another only what is new.
//!
//! Run it with `cargo run --example custom_solver`.

use std::collections::HashMap;
use std::error::Error;

use meanwhile::solver::{Answer, Budget, Builtin, Constraint, Fault, Solver, System};
use meanwhile::{Analyzer, Outcome, Problem, Question, Rational, Source};

/// All of a system that bears on its answer: the signs, the constraints and the objective.
type Key = (Vec<bool>, Vec<Constraint>, Vec<(usize, Rational)>);

#[derive(Default)]
struct Remembering {
    inner: Builtin,
    answers: HashMap<Key, Answer>,
    hits: usize,
}

impl Solver for Remembering {
    fn name(&self) -> &str {
        "remembering"
    }

    /// Gives a value for each unknown, with the least objective. A mistake here could lose a
    /// bound, but not produce a wrong one: every bound is checked.
    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        let signs = system.unknowns.iter().map(|unknown| unknown.non_negative).collect();
        let key = (signs, system.constraints().cloned().collect(), system.objective.clone());
        if let Some(answer) = self.answers.get(&key) {
            self.hits += 1;
            return Ok(answer.clone());
        }
        let answer = self.inner.solve(system, budget)?;
        // With another budget the solver might not give up.
        if answer != Answer::GaveUp {
            self.answers.insert(key, answer.clone());
        }
        Ok(answer)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut solver = Remembering::default();
    for name in ["n", "steps"] {
        let text =
            format!("def walk({name}): while ({name} > 0) {{ tick(1); {name} -= Bernoulli(1/3) }}");
        let problem = Problem::read(&Source::new("walk.pw", text), &Question::new())?;
        let analysis = Analyzer::new().solver(&mut solver).analyze(&problem)?;
        match analysis.outcome() {
            Outcome::Bounded(bound) => println!("The {} is at most {bound}.", problem.quantity()),
            other => return Err(format!("no bound: {other:?}").into()),
        }
    }
    println!("Systems solved: {}. Answered from memory: {}.", solver.answers.len(), solver.hits);
    Ok(())
}

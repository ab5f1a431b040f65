//! One program of the benchmark set, with what each stage of its analysis takes as input.

use std::path::Path;

use meanwhile::solver::{Answer, Budget, Builtin, Fault, Solver, System};
use meanwhile::{Analyzer, Problem};
use meanwhile_checker::{Document, Theorem};
use meanwhile_frontend::{self as frontend, Language};
use meanwhile_ir::Task;
use meanwhile_ir::transformer::Inequality;

pub struct Sample {
    pub task: Task,
    pub theorem: Theorem,
    /// Every system that the search sent to the solver.
    pub systems: Vec<System>,
}

/// The text of a program such as `textbook/quicksort`.
pub fn text(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/programs/{name}.pw"));
    std::fs::read_to_string(path).expect("the program is in the benchmark set")
}

/// A program with its default question, as the library reads it.
pub fn problem(file: &str, text: &str) -> Problem {
    Problem::read(&meanwhile::Source::new(file, text), &meanwhile::Question::new())
        .expect("the program is well formed")
}

/// The same, as the inner crates see it.
pub fn task(text: &str) -> Task {
    let source = frontend::Source::new("sample.pw", text);
    let reading = frontend::read(&source, Language::Pwhile, &frontend::Question::default());
    reading.expect("the program is well formed").task
}

impl Sample {
    /// Analyses the named program once.
    pub fn new(name: &str) -> Self {
        let (text, mut recorder) = (text(name), Recorder(Vec::new()));
        let analysis = Analyzer::new()
            .upper_only()
            .solver(&mut recorder)
            .analyze(&problem("sample.pw", &text))
            .unwrap();
        let bound = analysis.bound().expect("the program has a bound");
        let document = Document::from_json(&bound.certificate().to_json()).unwrap();
        let task = task(&text);
        let read = |text: &str, task: &Task| {
            Ok((text.to_owned(), frontend::read_bound(text, task).unwrap()))
        };
        let theorem = document.check(&task, &read, &Budget::unlimited()).unwrap().remove(0);
        Self { task, theorem, systems: recorder.0 }
    }

    /// Runs the transformer for the inequalities that the bound rests on.
    pub fn inequalities(&self) -> Vec<Inequality> {
        let (statement, argument) =
            (self.theorem.statement(), &self.theorem.certificate().argument);
        meanwhile_checker::obligations(&self.task, statement, argument, &Budget::unlimited())
            .unwrap()
    }
}

/// The built-in solver, keeping a copy of what it is asked.
struct Recorder(Vec<System>);

impl Solver for Recorder {
    fn name(&self) -> &str {
        "recorder"
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        self.0.push(system.clone());
        Builtin::default().solve(system, budget)
    }
}

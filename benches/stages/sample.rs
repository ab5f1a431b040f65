//! One program of the benchmark set, with what each stage of its analysis takes as input.

use std::path::Path;

use meanwhile::solver::{Answer, Budget, Builtin, Fault, Solver, System};
use meanwhile::{Analyzer, Problem};
use meanwhile_checker::{Certificate, Document};
use meanwhile_frontend::{self as frontend, Language};
use meanwhile_ir::transformer::Inequality;
use meanwhile_ir::{Expr, Task};

pub struct Sample {
    pub task: Task,
    pub bound: Expr,
    pub certificate: Certificate,
    /// Every system that the search sent to the solver.
    pub systems: Vec<System>,
}

/// The text of a program such as `textbook/quicksort`.
pub fn text(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/programs/{name}.pw"));
    std::fs::read_to_string(path).expect("the program is in the benchmark set")
}

/// A program with its default question, as the library reads it.
pub fn problem(text: &str) -> Problem {
    Problem::read(&meanwhile::Source::new("sample.pw", text), &meanwhile::Question::new())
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
        let analysis = Analyzer::new().solver(&mut recorder).analyze(&problem(&text)).unwrap();
        let bound = analysis.bound().expect("the program has a bound");
        let document = Document::from_json(&bound.certificate().to_json()).unwrap();
        let task = task(&text);
        let bound = frontend::read_bound(bound.text(), &task).unwrap();
        let certificate = document.bounds()[0].check(&task, &bound, &Budget::unlimited()).unwrap();
        Self { task, bound, certificate, systems: recorder.0 }
    }

    /// Runs the transformer for the inequalities that the bound rests on.
    pub fn inequalities(&self) -> Vec<Inequality> {
        let (derivation, budget) = (&self.certificate.derivation, Budget::unlimited());
        meanwhile_checker::obligations(&self.task, &self.bound, derivation, &budget).unwrap()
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

//! A subject as the forger works on it: its task, its good certificates, and its truth at small inputs.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_checker::exact::Solution;
use meanwhile_checker::exact::algebra::Symbol;
use meanwhile_checker::states::Inputs;
use meanwhile_checker::{Document, Quantity, Statement, Theorem};
use meanwhile_frontend::{Language, Question, Source, read};
use meanwhile_ir::{Direction, Rational, Task, Var};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;

use super::honest;
use super::subjects::Subject;
use crate::oracle::{Runs, Truth, float, forms, holds, value};
use crate::programs;

/// The values at which claims are judged.
const INTEGERS: [i64; 7] = [-2, -1, 0, 1, 2, 3, 5];
const CHANCES: [(i64, i64); 2] = [(1, 3), (3, 4)];

pub struct Target {
    pub task: Arc<Task>,
    /// Whether it is tried often enough to be worth a search for formulas for its open states.
    pub has_rests: bool,
    text: String,
    question: Question,
    truth: Option<fn(&[f64]) -> f64>,
    points: Vec<Point>,
    honest: OnceCell<Vec<Theorem>>,
    rests: RefCell<BTreeMap<String, Vec<Theorem>>>,
}

/// An input that the task assumes.
struct Point {
    /// A value for each variable, by its number.
    state: Vec<Rational>,
    runs: OnceCell<Runs>,
    truths: RefCell<BTreeMap<Quantity, Truth>>,
}

impl Point {
    fn new(state: Vec<Rational>) -> Self {
        Self { state, runs: OnceCell::new(), truths: RefCell::default() }
    }
}

impl Target {
    pub fn new(subject: &Subject) -> Self {
        let (measure, assume) = (Some(subject.measure), subject.assume.map(String::from));
        let plain =
            Self::read(subject.program, Question { measure, assume, ..Question::default() });
        let target = Self { truth: subject.truth, has_rests: true, ..plain };
        for point in &target.points {
            let truth = target.truth(point, Quantity::asked(&target.task));
            assert!(truth.least >= truth.most, "write down the truth of `{}`", subject.program);
        }
        target
    }

    pub fn random(seed: u64) -> Self {
        let (text, measure) = programs::random(&mut Pcg64::seed_from_u64(seed));
        // The program sets its global before it reads it, so one value is as good as all.
        let (measure, assume) = (Some(measure), Some("g == 0".to_owned()));
        Self::read(&text, Question { measure, assume, ..Question::default() })
    }

    /// A program that is judged at only so many of the inputs.
    pub fn sampled(text: &str, question: Question, count: usize, rng: &mut Pcg64) -> Self {
        let mut target = Self::read(text, question);
        target.points.shuffle(rng);
        target.points.truncate(count);
        target
    }

    /// Judges it at one more input, if the task assumes that. There the first integer has this
    /// value, which shows a formula that is right for its first terms only.
    pub fn also_at(mut self, far: i64) -> Self {
        let first = self.task.inputs().into_iter().find(|var| !self.task.program.is_param(*var));
        if let Some((var, point)) = first.zip(self.points.last()) {
            let mut state = point.state.clone();
            state[var.0 as usize] = far.into();
            self.points.extend(holds(&self.task.assume, &state).then(|| Point::new(state)));
        }
        self
    }

    fn read(text: &str, question: Question) -> Self {
        let reading = read(&Source::new("subject.pw", text), Language::Pwhile, &question);
        let task = reading.unwrap_or_else(|errors| panic!("{errors}")).task;
        let values = |var: Var| match task.program.is_param(var) {
            _ if !task.inputs().contains(&var) => vec![Rational::ZERO],
            true => CHANCES.map(|(above, below)| Rational::new(above, below)).into(),
            false => INTEGERS.map(Rational::from).into(),
        };
        let vars = (0..task.program.variables.len() as u32).map(Var);
        let states = vars.map(values).multi_cartesian_product();
        let points = states.filter(|state| holds(&task.assume, state)).map(Point::new).collect();
        let (text, task) = (text.to_owned(), Arc::new(task));
        let (honest, rests) = Default::default();
        Self { task, has_rests: false, text, question, truth: None, points, honest, rests }
    }

    /// Whether a derivation for the one can be read as a derivation for the other.
    pub fn is_shaped_like(&self, other: &Self) -> bool {
        let shape = |Self { task, .. }: &Self| {
            let kinds = task.program.variables.iter().map(|variable| variable.kind).collect_vec();
            (task.measure, task.program.points, task.program.procedures.len(), kinds)
        };
        shape(self) == shape(other)
    }

    /// The bounds that the search proves.
    pub fn honest(&self) -> &[Theorem] {
        self.honest.get_or_init(|| honest::theorems(&self.task))
    }

    /// The same for a rest of the program, which is known by a name.
    pub fn honest_about_a_rest(&self, name: String, task: &Task) -> Vec<Theorem> {
        self.rests.borrow_mut().entry(name).or_insert_with(|| honest::theorems(task)).clone()
    }

    /// The inputs at which claims are judged.
    pub fn inputs(&self) -> Vec<Inputs> {
        let inputs = |point: &Point| {
            let value = |var: Var| (var, point.state[var.0 as usize].clone());
            self.task.inputs().into_iter().map(value).collect()
        };
        self.points.iter().map(inputs).collect()
    }

    /// Why the statement is false, if it is so at one of the inputs.
    pub fn refutation(&self, statement: &Statement) -> Option<String> {
        let Statement { quantity, direction, text, infinite, .. } = statement;
        self.points.iter().zip(self.inputs()).find_map(|(point, inputs)| {
            let bound = float(&value(&statement.bound, &point.state));
            let truth = self.truth(point, *quantity);
            let is_false = match infinite {
                true => bound > 0.0 && truth.most < f64::INFINITY,
                false => truth.refutes(*direction, bound),
            };
            is_false.then(|| {
                let side = if *direction == Direction::Upper { "at most" } else { "at least" };
                let side = if *infinite { "infinite where this is above 0:" } else { side };
                let inputs = inputs.values().join(", ");
                format!(
                    "`{}`: {quantity:?} is {side} {text}, but at ({inputs}) it is {truth:?}",
                    self.text
                )
            })
        })
    }

    /// Why the solution is false, if at one of the inputs it has the wrong value or none.
    pub fn refutation_of(&self, solution: &Solution) -> Option<String> {
        self.points.iter().zip(self.inputs()).find_map(|(point, inputs)| {
            // A symbol that is no input may have any value.
            let at = &|symbol| match symbol {
                Symbol::Param(var) | Symbol::Input(var) => point.state[var.0 as usize].clone(),
                _ => Rational::from(2),
            };
            let parts =
                solution.parts().iter().filter(|part| forms::hold(part.region.constraints(), at));
            let found: Option<Rational> = parts.exactly_one().ok().and_then(|part| {
                let pieces = part.pieces.iter().filter(|piece| forms::hold(&piece.guards, at));
                pieces.map(|piece| forms::value(&piece.value, at)).sum()
            });
            let truth = self.truth(point, solution.quantity());
            let is_false = found.as_ref().map_or(truth.is_exact(), |found| {
                [Direction::Lower, Direction::Upper]
                    .iter()
                    .any(|side| truth.refutes(*side, float(found)))
            });
            is_false.then(|| {
                let (quantity, inputs) = (solution.quantity(), inputs.values().join(", "));
                format!(
                    "`{}`: at ({inputs}) {quantity:?} is {truth:?}, and not {found:?}",
                    self.text
                )
            })
        })
    }

    /// Whether the oracle pins the quantity down at half of the inputs or more.
    pub fn is_known(&self, quantity: Quantity) -> bool {
        let known = self.points.iter().filter(|point| self.truth(point, quantity).is_exact());
        2 * known.count() >= self.points.len()
    }

    fn truth(&self, point: &Point, quantity: Quantity) -> Truth {
        if let Some(truth) = self.truth.filter(|_| quantity == Quantity::asked(&self.task)) {
            let inputs =
                self.task.inputs().into_iter().map(|var| float(&point.state[var.0 as usize]));
            let value = truth(&inputs.collect_vec());
            let no_mean = Truth { least: f64::INFINITY, most: f64::NEG_INFINITY };
            return if value.is_nan() { no_mean } else { Truth::exactly(value) };
        }
        // The oracle may not follow the runs of a subject that needs its truth written down.
        if self.truth.is_some() {
            return Truth::UNKNOWN;
        }
        let runs = point.runs.get_or_init(|| Runs::of(&self.task, &point.state));
        *point.truths.borrow_mut().entry(quantity).or_insert_with(|| runs.truth(quantity))
    }

    /// The theorem as a file for `meanwhile check`.
    pub fn certificate(&self, theorem: &Theorem) -> String {
        let question = meanwhile_checker::Question {
            language: "pwhile".to_owned(),
            entry: "main".to_owned(),
            measure: self.task.measure.name().to_owned(),
            post: None,
            assume: self.question.assume.clone(),
            at: None,
            reductions: None,
        };
        Document::new(question, &self.task, &[theorem]).json().to_owned()
    }
}

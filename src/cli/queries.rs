//! Keeps in memory what `--dump-smt` would write to a folder.

use std::sync::{Arc, Mutex, PoisonError};

use meanwhile::solver::{Answer, Budget, Conclusion, Fault, Solver, System, Usage};
use meanwhile_backends::smtlib::{self, Status};

/// Once so many queries or so many bytes are kept, the rest are only counted.
const MOST: usize = 200;
const MOST_BYTES: usize = 4 << 20;

/// What a solver was asked.
#[derive(Debug, Clone, Default)]
pub struct Queries {
    /// The first of them, in SMT-LIB 2.
    pub texts: Vec<String>,
    /// How many there were.
    pub count: usize,
}

/// A solver that passes each system on to another, and keeps it with its answer.
pub struct Recorder {
    pub solver: Box<dyn Solver>,
    pub queries: Arc<Mutex<Queries>>,
}

impl Solver for Recorder {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        let answer = self.solver.solve(system, budget)?;
        if system.constraints().next().is_none() {
            return Ok(answer);
        }
        let Queries { texts, count } =
            &mut *self.queries.lock().unwrap_or_else(PoisonError::into_inner);
        *count += 1;
        if texts.len() < MOST && texts.iter().map(String::len).sum::<usize>() < MOST_BYTES {
            let status = match &answer {
                Answer::Solved(values) if system.holds(values) => Status::Sat(values),
                Answer::Infeasible => Status::Unsat,
                _ => Status::Unknown,
            };
            texts.push(smtlib::document(system, status));
        }
        Ok(answer)
    }

    fn wants_notes(&self) -> bool {
        true
    }

    fn usage(&self) -> Vec<Usage> {
        self.solver.usage()
    }

    fn analysis_ended(&mut self, conclusion: &Conclusion) -> Result<(), Fault> {
        self.solver.analysis_ended(conclusion)
    }
}

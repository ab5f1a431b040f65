//! What presolving leaves: independent parts, and the steps that lead back to a whole solution.

use meanwhile_ir::Rational;
use petgraph::unionfind::UnionFind;

use super::{Form, Problem};
use crate::meter::{Meter, Outcome, Unsolved, work_of};

/// A presolved problem.
pub struct Reduced {
    unknowns: usize,
    /// From the smallest to the largest, so that a cheap refutation comes first.
    parts: Vec<Part>,
    steps: Vec<Step>,
}

/// Rows that share no unknown with the others. They are inequalities.
#[derive(Default)]
struct Part {
    problem: Problem,
    /// The number that each of its unknowns has in the whole.
    unknowns: Vec<usize>,
}

/// How to find the value of an unknown that was taken out, once the others have theirs.
pub enum Step {
    /// It is the value of the form.
    Define(usize, Form),
    /// It is the number nearest to 0 that makes the forms non-negative. Its coefficients in them
    /// all have one sign.
    Satisfy(usize, Vec<Form>),
}

impl Reduced {
    /// Splits `rest`, in which no row is constant, into its connected parts.
    pub(super) fn new(rest: Problem, steps: Vec<Step>) -> Self {
        let unknowns = rest.non_negative.len();
        let mut parts: Vec<Part> = Vec::new();
        if rest.rows.is_empty() {
            return Self { unknowns, parts, steps };
        }
        let mut linked = UnionFind::<usize>::new(unknowns);
        let mut used = vec![false; unknowns];
        for row in &rest.rows {
            for x in row.form.unknowns() {
                used[x] = true;
                linked.union(row.form.terms()[0].0, x);
            }
        }

        let mut part_of_leader = vec![None; unknowns];
        let mut places = vec![(0, 0); unknowns];
        let mut weights = Vec::new();
        for x in (0..unknowns).filter(|&x| used[x]) {
            let p = *part_of_leader[linked.find_mut(x)].get_or_insert_with(|| {
                parts.push(Part::default());
                weights.push(Vec::new());
                parts.len() - 1
            });
            places[x] = (p, parts[p].unknowns.len());
            weights[p].extend(rest.objective.get(x).map(|weight| (places[x].1, weight.clone())));
            parts[p].unknowns.push(x);
            parts[p].problem.non_negative.push(rest.non_negative[x]);
        }
        for mut row in rest.rows {
            let (p, _) = places[row.form.terms()[0].0];
            row.form = row.form.renamed(|x| places[x].1);
            parts[p].problem.rows.push(row);
        }
        for (part, weights) in parts.iter_mut().zip(weights) {
            part.problem.objective = Form::new(Rational::ZERO, weights);
        }
        parts.sort_by_key(|part| part.problem.rows.len());
        Self { unknowns, parts, steps }
    }

    /// Whether presolving left nothing to solve.
    pub fn is_settled(&self) -> bool {
        self.parts.is_empty()
    }

    /// Solves each part with `solve`, and returns a solution of the original problem.
    pub fn solve_parts(self, meter: Meter, mut solve: impl FnMut(Problem) -> Outcome) -> Outcome {
        let mut values = vec![Rational::ZERO; self.unknowns];
        for part in self.parts {
            for (x, value) in part.unknowns.into_iter().zip(solve(part.problem)?) {
                values[x] = value;
            }
        }
        undo(&self.steps, &mut values, meter)?;
        Ok(values)
    }
}

/// Takes the steps back, from the last to the first.
pub(super) fn undo(steps: &[Step], values: &mut [Rational], meter: Meter) -> Result<(), Unsolved> {
    for step in steps.iter().rev() {
        match step {
            Step::Define(x, form) => {
                values[*x] = form.at(values);
                meter.spend(form.terms().len() * work_of(&values[*x]))?;
            }
            Step::Satisfy(x, forms) => {
                for form in forms {
                    let sum = form.at(values);
                    meter.spend(form.terms().len() * work_of(&sum))?;
                    if let Some(coefficient) = form.get(*x).filter(|_| sum.is_negative()) {
                        values[*x] -= &(sum / coefficient);
                    }
                }
            }
        }
    }
    Ok(())
}

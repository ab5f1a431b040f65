//! The reductions for a question, in any language: at one input, or of its arrays at all inputs.
//! `docs/reductions.md` describes them.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_hir::{
    Action, Draft, Draw, Emitted, Origin, Planner, close, emit, without_arrays,
    without_short_arrays,
};
use meanwhile_ir::{Budget, Cond, ProcedureId, Rational, StmtKind, Task, Var};

use super::Reading;
use crate::reductions::{Obstacle, Reduction, allowed};

/// What a reduced program must have in common with the one that was read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// The measure that is asked for.
    Measure,
    /// The chance of each value of the post.
    Distribution,
}

/// What the reductions make of a question at one input.
#[derive(Default)]
pub struct AtOneInput {
    /// Another task with the same answer, if one of them applies.
    pub closed: Option<Closed>,
    /// What has kept some from applying.
    pub obstacles: Vec<Obstacle>,
}

/// A reduced task: one without inputs, or one without arrays.
#[derive(Clone)]
pub struct Closed {
    /// The task.
    pub task: Task,
    /// The high-level program that it was emitted from, unless it was made from the typed one.
    pub program: Option<meanwhile_hir::Program>,
    /// The names of the reductions that have made it. If only they are allowed, they make it again.
    pub reductions: Vec<String>,
    /// Whether it has finitely many states: each loop goes through a collection, and no draw is geometric.
    pub is_bounded: bool,
}

impl Reading {
    /// A task with the same inputs and no arrays, if the reductions that the question allows make one.
    /// It has the same answer wherever the assumption holds.
    pub fn without_arrays(&self) -> Option<Closed> {
        let allowed = allowed(self.question.reductions.as_deref()).ok()?;
        let origin = self.high_level.as_deref().map(|(program, result)| Origin { program, result });
        let found = without_arrays(&self.task, origin, &allowed)?;
        // The reader's reductions are named too, so that the file is read in the same way again.
        let own = found.reductions.iter().map(|reduction| reduction.name().to_owned());
        let reductions = self.reductions.iter().cloned().chain(own).collect();
        Some(Closed {
            task: found.task,
            program: Some(found.program),
            reductions,
            is_bounded: false,
        })
    }

    /// The same task with a variable for each cell, if its arrays are short and the question allows that.
    pub fn without_short_arrays(&self) -> Option<Closed> {
        let own = Reduction::ShortArrays;
        allowed(self.question.reductions.as_deref()).ok()?.contains(&own).then_some(())?;
        let origin = self.high_level.as_deref().map(|(program, result)| Origin { program, result });
        let task = without_short_arrays(&self.task, origin)?;
        let reductions = self.reductions.iter().cloned().chain([own.name().to_owned()]).collect();
        Some(Closed { task, program: None, reductions, is_bounded: false })
    }

    /// Applies the reductions that the question allows, with these values for the inputs.
    pub fn at_one_input(
        &self,
        values: &BTreeMap<Var, Rational>,
        wanted: Wanted,
        budget: &Budget,
    ) -> AtOneInput {
        let allowed = allowed(self.question.reductions.as_deref()).unwrap_or_default();
        let origin = self.high_level.as_deref().map(|(program, result)| Origin { program, result });
        let program = (!allowed.is_empty()).then(|| close(&self.task, origin, values)).flatten();
        let Some(program) = program else { return AtOneInput::default() };
        let has_calls =
            self.task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Call { .. })).is_some();
        let mut planner = Planner::new(&allowed, budget);
        let measure = Some(self.task.measure).filter(|_| wanted == Wanted::Measure);
        let Draft { program, used } = planner.at_one_input(program, measure, has_calls);

        let reductions =
            used.into_iter().map(|reduction| reduction.name().to_owned()).collect_vec();
        // If the reader has made the same reductions, its program is as good, and keeps its loops' formulas.
        let is_new = |name: &String| {
            name != Reduction::FixedInputs.name() && !self.reductions.contains(name)
        };
        let is_named = self
            .question
            .reductions
            .iter()
            .flatten()
            .any(|name| name == Reduction::FixedInputs.name());
        let emitted =
            (is_named || reductions.iter().any(is_new)).then(|| emit(&program).ok()).flatten();
        let closed = emitted.map(|Emitted { program: typed, result }| {
            let (entry, measure, assume) =
                (ProcedureId(0), self.task.measure, Cond::Constant(true));
            let mut is_bounded = true;
            program.each_stmt(&mut |stmt| {
                is_bounded &=
                    !matches!(stmt.action, Action::Loop(_) | Action::Draw(_, Draw::Geometric, _))
            });
            Closed {
                is_bounded,
                task: Task { program: typed, entry, measure, post: result, assume },
                program: Some(program),
                reductions,
            }
        });
        AtOneInput { closed, obstacles: planner.obstacles }
    }
}

//! What is fixed about a problem before any bound is guessed.

use itertools::Itertools;
use meanwhile_checker::{Quantity, Strategy};
use meanwhile_ir::algebra::{Cube, Names};
use meanwhile_ir::transformer::{Inequality, ProgramContext, Summary};
use meanwhile_ir::{Budget, CallGraph, Direction, Stmt, StmtKind, Task, Unit};

use crate::facts::Liveness;
use crate::failure::Failure;
use crate::report::Defeat;
use crate::wording::Wording;

/// A task, and what the analyses of its text have found.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    /// The task as it was asked, which the checker is given.
    pub(crate) asked: &'a Task,
    /// The quantity of it that is being bounded.
    pub(crate) quantity: Quantity,
    /// The task whose measure is that quantity, its units, its facts, and the budget that work is charged to.
    pub(crate) cx: ProgramContext<'a>,
    pub(crate) liveness: &'a Liveness,
    pub(crate) calls: &'a CallGraph,
    /// What the demon does. Only the search for a lower bound fixes that.
    pub(crate) strategy: &'a Strategy,
    pub(crate) wording: &'a dyn Wording,
    /// Present if the solver shows its systems to people, which makes notes worth their cost.
    pub(crate) names: Option<&'a Names>,
}

impl<'a> Problem<'a> {
    /// The same problem, with work charged to another budget.
    pub(crate) fn charging(self, budget: &'a Budget) -> Self {
        Self { cx: ProgramContext { budget, ..self.cx }, ..self }
    }

    /// The procedure that a run starts in.
    pub(crate) fn entry(&self) -> Unit {
        Unit::Procedure(self.cx.task.entry)
    }

    /// What holds of all inputs.
    pub(crate) fn inputs(&self) -> Cube {
        let domains = self.cx.domain().unwrap_or_default();
        let first = domains.first().cloned().unwrap_or_default();
        first.filter(|atom| domains.iter().all(|domain| domain.decides(atom) == Some(true)))
    }

    /// What holds at the start of a unit where `given` does, unless no run gets there.
    pub(crate) fn at_start(&self, unit: Unit, given: &Cube) -> Option<Cube> {
        self.cx.facts.context(self.cx.units[unit].body.start, given)
    }

    /// Whether the unit is a recursive procedure.
    pub(crate) fn is_recursive(&self, unit: Unit) -> bool {
        matches!(unit, Unit::Procedure(id) if self.calls.is_recursive(id))
    }

    /// Whether the unit's pre has to be guessed. That of a plain procedure is what ET makes of it.
    pub(crate) fn needs_template(&self, unit: Unit) -> bool {
        matches!(unit, Unit::Loop(_)) || self.is_recursive(unit)
    }

    /// A short name for a unit, such as "loop at line 3" or "quicksort".
    pub(crate) fn label(&self, unit: Unit) -> String {
        match unit {
            Unit::Loop(_) => format!("loop at {}", self.wording.place(self.cx.span(unit))),
            Unit::Procedure(id) => self.cx.task.program.procedure(id).name.clone(),
        }
    }

    /// What a reader of a system is told about an inequality.
    pub(crate) fn notes(&self, inequality: &Inequality) -> Vec<String> {
        let Some(names) = self.names else { return Vec::new() };
        vec![
            format!("{}: {}", self.wording.place(inequality.span), inequality.purpose.claim()),
            match inequality.context.is_true() {
                true => "in every state:".to_owned(),
                false => format!("where {}:", names.cube(&inequality.context)),
            },
            format!("0 <= {}", names.term(&inequality.term)),
        ]
    }

    /// What a summary claims, as a sentence for a reader of a dump.
    pub(crate) fn state(&self, summary: &Summary, names: &Names) -> String {
        let Summary { direction, unit, ticks, given, post, pre } = summary;
        let relation = if *direction == Direction::Upper { "<=" } else { ">=" };
        let posts = [(&post.at_break, "after the loop"), (&post.at_return, "at return")];
        let posts = posts.into_iter().filter(|(term, _)| !term.is_zero());
        let posts = posts.map(|(term, when)| format!("{} {when}", names.term(term)));
        let cost = ticks.then(|| "the cost".to_owned());
        let quantity = cost.into_iter().chain(posts).join(" plus ");
        let given =
            if given.is_true() { String::new() } else { format!(" with {}", names.cube(given)) };
        format!("for {}{given}, E[{quantity}] {relation} {}", self.label(*unit), names.term(pre))
    }

    /// An inequality on one line, for the log.
    pub(crate) fn describe(&self, inequality: &Inequality) -> String {
        let names = Names::new(&self.cx.task.program);
        Problem { names: Some(&names), ..*self }.notes(inequality).join(" ")
    }

    /// A failure in the words of a message. `unit` is blamed for one that has no place of its own.
    pub(crate) fn defeat(&self, failure: Failure, unit: Unit) -> Defeat {
        let tried = failure.reason();
        let (span, subject) = match failure {
            Failure::Defeat(defeat) => return defeat,
            Failure::NoClosedForm(span) => (span, "the draw"),
            Failure::Misfit(_, span) | Failure::Unproved(_, span) => (span, "the statement"),
            Failure::Refused(refusal) => (refusal.span, "the statement"),
            Failure::Stop(_) | Failure::Fault(_) => return self.defeat_of(unit, tried),
        };
        Defeat { span, subject: subject.to_owned(), tried }
    }

    /// The defeat, or else the load from an array that the measure depends on: no template can
    /// make up for not knowing what is loaded.
    pub(crate) fn blame_arrays(&self, defeat: Defeat) -> Defeat {
        let matters = |stmt: &Stmt| match stmt.kind {
            StmtKind::Load(var, ..) => self.liveness.at(stmt.end).contains(&var),
            _ => false,
        };
        let Some(load) = self.cx.task.find_stmt(matters) else { return defeat };
        let place = self.wording.place(load.span);
        let tried = format!(
            "the answer depends on what is read from an array at {place}, and formulas do not follow arrays"
        );
        Defeat { tried, ..defeat }
    }

    /// The message that a unit has no bound, after what was `tried`.
    pub(crate) fn defeat_of(&self, unit: Unit, tried: String) -> Defeat {
        let subject = match unit {
            Unit::Loop(_) => "the loop".to_owned(),
            Unit::Procedure(_) => format!("the procedure `{}`", self.label(unit)),
        };
        Defeat { span: self.cx.span(unit), subject, tried }
    }
}

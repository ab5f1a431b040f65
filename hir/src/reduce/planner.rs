//! Applies passes to drafts of a program, as far as they are allowed and the work lasts.

use itertools::Itertools;
use meanwhile_ir::{Budget, Measure, Span};

use super::Reduction::{self, *};
use super::{bags, caps, narrowing, parts, ranks, residues, shuffles, symmetry, tallies};
use crate::analysis::opaque::{Misuse, Verdict};
use crate::analysis::order::ordered;
use crate::analysis::ranges::Ranges;
use crate::normal::{normalise, normalise_source};
use crate::program::blocks::{any_stmt, has_choice};
use crate::program::{Action, Draw, Program, Var, size};
use crate::simplify::simplify;

/// The statements of all drafts together. That many take about a second.
const WORK: usize = 30_000;

/// How often a reduction is tried again on its own outcome.
const MOST_TIMES: usize = 8;

/// A program, and the reductions that have made it.
#[derive(Clone)]
pub struct Draft {
    /// The program.
    pub program: Program,
    /// The reductions, in the order of their first use.
    pub used: Vec<Reduction>,
}

/// What has kept a reduction from a variable: "`name` would ..., but the line of `span` does ...".
#[derive(Debug, Clone)]
pub struct Obstacle {
    /// The variable, as the user knows it.
    pub name: String,
    /// What the reduction would have made of it.
    pub would: &'static str,
    /// The statement that is to blame.
    pub span: Span,
    /// What that does.
    pub does: String,
}

/// Applies reductions to a program.
pub struct Planner<'a> {
    /// What has stood in their way.
    pub obstacles: Vec<Obstacle>,
    allowed: Vec<Reduction>,
    budget: &'a Budget,
    work: usize,
    /// The measure, if it is a mean and nothing else need be kept.
    mean: Option<Measure>,
}

impl Draft {
    /// The collections, in the order in which they first occur.
    pub(super) fn collections(&self) -> Vec<Var> {
        let mut all = Vec::new();
        self.program.each_stmt(&mut |stmt| all.extend(stmt.written()));
        all.into_iter()
            .filter(|var| self.program.variable(*var).ty.kind().is_some())
            .unique()
            .collect()
    }

    pub(super) fn has_fewer_collections_than(&self, other: &Self) -> bool {
        self.collections().len() < other.collections().len()
    }

    pub(super) fn is_urn(&self, var: Var) -> bool {
        any_stmt(
            self.program.body(),
            |stmt| matches!(&stmt.action, Action::Draw(_, Draw::Pick, all) if all[0] == var.into()),
        )
    }

    pub(super) fn is_bag(&self, var: Var) -> bool {
        ordered(&self.program).is_ok_and(|seen| !seen.contains(&var))
    }

    pub(super) fn is_never_negative(&self) -> bool {
        let ranges = Ranges::of(&self.program);
        !any_stmt(
            self.program.body(),
            |stmt| matches!(&stmt.action, Action::Return(all) if ranges.interval(&all[0]).least < Some(0)),
        )
    }

    pub(super) fn note(&mut self, reduction: Reduction) {
        self.used.extend((!self.used.contains(&reduction)).then_some(reduction));
    }
}

impl<'a> Planner<'a> {
    /// A planner that uses only these reductions, and gives up on more once the budget's time is over.
    pub fn new(allowed: &[Reduction], budget: &'a Budget) -> Self {
        Self { obstacles: Vec::new(), allowed: allowed.to_vec(), budget, work: WORK, mean: None }
    }

    /// The first draft of a closed program. It settles what the later ones may do.
    pub(super) fn begin(
        &mut self,
        program: Program,
        measure: Option<Measure>,
        had_calls: bool,
    ) -> Draft {
        let mut draft = Draft { program: normalise_source(program), used: vec![FixedInputs] };
        let has_demon = has_choice(draft.program.body());
        self.allowed.retain(|reduction| reduction.suits_a_demon() || !has_demon);
        self.mean = measure.filter(|measure| matches!(measure, Measure::Mean | Measure::Value));
        // Formulas for the rest of a program are tried only outside calls, and only endless loops need them.
        if had_calls
            && self.allowed.contains(&Inlining)
            && any_stmt(draft.program.body(), |stmt| matches!(stmt.action, Action::Loop(_)))
        {
            draft.note(Inlining);
        }
        draft
    }

    /// Applies reductions after which the program need not be in normal form. Says whether any applies.
    pub(super) fn in_place(&self, draft: &mut Draft, reductions: &[Reduction]) -> bool {
        let mut is_reduced = false;
        for &reduction in reductions.iter().filter(|reduction| self.allowed.contains(reduction)) {
            let program = &mut draft.program;
            let mut replace = |pass: fn(&Program) -> Option<Program>| {
                pass(program).map(|new| *program = new).is_some()
            };
            let applies = match reduction {
                Symmetry => symmetry::reduce(program),
                Tallies => tallies::reduce(program),
                LazyShuffles => shuffles::reduce(program),
                Bags => bags::reduce(program),
                Residues => residues::reduce(program),
                Ranks => replace(ranks::reduce),
                Caps => replace(|program| caps::reduce(program, None)),
                Narrowing => replace(narrowing::of_draws),
                Parts => replace(parts::reduce),
                other => unreachable!("{other:?} needs the normal form"),
            };
            if applies {
                simplify(&mut draft.program);
                draft.note(reduction);
                is_reduced = true;
            }
        }
        is_reduced
    }

    /// The draft after a pass, in normal form. A pass that is no reduction only prepares one.
    pub(super) fn step(
        &mut self,
        draft: &Draft,
        reduction: Option<Reduction>,
        pass: impl FnOnce(&Program) -> Option<Program>,
    ) -> Option<Draft> {
        let may_go_on = self.work > 0 && self.budget.check_clock().is_ok();
        (may_go_on && reduction.is_none_or(|reduction| self.allowed.contains(&reduction)))
            .then_some(())?;
        self.work = self.work.saturating_sub(size(draft.program.body()) / 8);
        let program = pass(&draft.program)?;
        self.work = self.work.saturating_sub(size(program.body()));
        let mut next = Draft { program: normalise(program), used: draft.used.clone() };
        reduction.into_iter().for_each(|reduction| next.note(reduction));
        (next.program.body() != draft.program.body()).then_some(next)
    }

    /// The same for a pass that says what is in its way.
    pub(super) fn blaming(
        &mut self,
        draft: &Draft,
        reduction: Reduction,
        var: Var,
        pass: fn(&Program, Var) -> Verdict<Program>,
    ) -> Option<Draft> {
        let mut misuse = None;
        let next = self.step(draft, Some(reduction), |program| {
            pass(program, var).map_err(|why| misuse = why).ok()
        });
        let variable = draft.program.variable(var);
        if let Some((name, Misuse { span, does })) =
            variable.alias.clone().or(variable.name.clone()).zip(misuse)
        {
            let would =
                if reduction == Cells { "be interchangeable" } else { "not have to be stored" };
            self.obstacles.push(Obstacle { name, would, span, does });
        }
        next
    }

    /// The same for a pass that keeps only the mean. A `value` is the mean if no result is negative.
    pub(super) fn of_the_mean(
        &mut self,
        draft: &Draft,
        reduction: Reduction,
        pass: impl FnOnce(&Program) -> Option<Program>,
    ) -> Option<Draft> {
        let is_signed = self.mean? == Measure::Mean;
        let next = self.step(draft, Some(reduction), pass)?;
        (is_signed || (draft.is_never_negative() && next.is_never_negative())).then_some(next)
    }

    pub(super) fn repeat(
        &mut self,
        draft: &mut Draft,
        step: impl Fn(&mut Self, &Draft) -> Option<Draft>,
    ) {
        for _ in 0..MOST_TIMES {
            let Some(next) = step(self, draft) else { break };
            *draft = next;
        }
    }
}

//! Which reductions are tried, and in which order.
//!
//! Each step keeps the meaning, so nothing here bears on whether an answer is right. Many steps pay
//! only if another follows. So they are made on drafts, and a draft is kept if it has lost a collection.

use itertools::Itertools;
use meanwhile_ir::{Budget, Measure, Span};

use super::Reduction::{self, *};
use super::faces::{self, Pace};
use super::{
    bags, caps, cells, differences, means, narrowing, parts, ranks, residues, shuffles, streams,
    symmetry, tallies,
};
use crate::analysis::opaque::{Misuse, Verdict};
use crate::analysis::order::ordered;
use crate::analysis::ranges::Ranges;
use crate::analysis::scalarset::width;
use crate::normal::{cuts, deals, fills, limits, normalise, pairs, rows};
use crate::program::blocks::{any_stmt, has_choice, mentions};
use crate::program::{Action, Draw, Program, Var, size};
use crate::simplify::simplify;

/// The statements of all drafts together. That many take about a second.
const WORK: usize = 30_000;

/// The most cells of a row that a collection is written as.
const WIDEST: i64 = 100_000;

/// Counting the cells gives fewer states than going by faces if they have so few contents, or if
/// they are so many and outnumber their contents.
const FEW_CONTENTS: i64 = 4;
const MANY_CELLS: i64 = 100;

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
    allowed: &'a [Reduction],
    budget: &'a Budget,
    work: usize,
    /// The measure, if it is a mean and nothing else need be kept.
    mean: Option<Measure>,
}

impl Draft {
    /// The collections, in the order in which they first occur.
    fn collections(&self) -> Vec<Var> {
        let mut all = Vec::new();
        self.program.each_stmt(&mut |stmt| all.extend(stmt.written()));
        all.into_iter()
            .filter(|var| self.program.variable(*var).ty.kind().is_some())
            .unique()
            .collect()
    }

    fn has_fewer_collections_than(&self, other: &Self) -> bool {
        self.collections().len() < other.collections().len()
    }

    fn is_urn(&self, var: Var) -> bool {
        any_stmt(
            self.program.body(),
            |stmt| matches!(&stmt.action, Action::Draw(_, Draw::Pick, all) if all[0] == var.into()),
        )
    }

    fn is_bag(&self, var: Var) -> bool {
        ordered(&self.program).is_ok_and(|seen| !seen.contains(&var))
    }

    fn is_never_negative(&self) -> bool {
        let ranges = Ranges::of(&self.program);
        !any_stmt(
            self.program.body(),
            |stmt| matches!(&stmt.action, Action::Return(all) if ranges.interval(&all[0]).least < Some(0)),
        )
    }

    fn note(&mut self, reduction: Reduction) {
        self.used.extend((!self.used.contains(&reduction)).then_some(reduction));
    }
}

impl<'a> Planner<'a> {
    /// A planner that uses only these reductions, and gives up on more once the budget's time is over.
    pub fn new(allowed: &'a [Reduction], budget: &'a Budget) -> Self {
        Self { obstacles: Vec::new(), allowed, budget, work: WORK, mean: None }
    }

    /// Applies those that need no values for the inputs, to a simplified program.
    pub fn at_all_inputs(&self, program: Program) -> Draft {
        let mut draft = Draft { program, used: Vec::new() };
        self.in_place(&mut draft, &[Symmetry, Tallies, LazyShuffles, Bags, Residues]);
        draft
    }

    /// Applies all, to a [closed](crate::close) program. With a `measure`, only that is kept, and not
    /// the whole distribution. `had_calls` says whether the typed program has calls.
    pub fn at_one_input(
        &mut self,
        program: Program,
        measure: Option<Measure>,
        had_calls: bool,
    ) -> Draft {
        let mut draft = Draft { program: normalise(program), used: vec![FixedInputs] };
        self.mean = measure.filter(|measure| {
            matches!(measure, Measure::Mean | Measure::Value) && !has_choice(draft.program.body())
        });
        // Formulas for the rest of a program are tried only outside calls, and only endless loops need them.
        if had_calls
            && self.allowed.contains(&Inlining)
            && any_stmt(draft.program.body(), |stmt| matches!(stmt.action, Action::Loop(_)))
        {
            draft.note(Inlining);
        }
        if self.in_place(&mut draft, &[Symmetry, Tallies]) {
            draft.program = normalise(draft.program);
        }
        for var in draft.collections() {
            let narrow = |program: &Program| {
                narrowing::of_cards(program, var).or_else(|| narrowing::of_chains(program, var))
            };
            draft = self.step(&draft, Some(Narrowing), narrow).unwrap_or(draft);
        }
        while let Some(next) = self.one_collection(&draft) {
            draft = next;
        }
        self.repeat(&mut draft, |this, draft| this.of_the_mean(draft, Trials, means::trials));
        self.repeat(&mut draft, |this, draft| {
            this.step(draft, Some(Differences), differences::reduce)
        });
        self.in_place(
            &mut draft,
            &[Symmetry, Tallies, LazyShuffles, Bags, Residues, Ranks, Caps, Narrowing],
        );
        draft.program = limits::spelt_out(&draft.program);
        self.in_place(&mut draft, &[Parts]);
        draft
    }

    /// Applies reductions after which the program need not be in normal form. Says whether any applies.
    fn in_place(&self, draft: &mut Draft, reductions: &[Reduction]) -> bool {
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
    fn step(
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
    fn blaming(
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
    fn of_the_mean(
        &mut self,
        draft: &Draft,
        reduction: Reduction,
        pass: impl FnOnce(&Program) -> Option<Program>,
    ) -> Option<Draft> {
        let is_signed = self.mean? == Measure::Mean;
        let next = self.step(draft, Some(reduction), pass)?;
        (is_signed || (draft.is_never_negative() && next.is_never_negative())).then_some(next)
    }

    fn repeat(&mut self, draft: &mut Draft, step: impl Fn(&mut Self, &Draft) -> Option<Draft>) {
        for _ in 0..MOST_TIMES {
            let Some(next) = step(self, draft) else { break };
            *draft = next;
        }
    }

    /// A better draft for the first collection that has one. Urns come last, since their reductions
    /// need the hands to be gone.
    fn one_collection(&mut self, draft: &Draft) -> Option<Draft> {
        let all = draft.collections().into_iter();
        let (urns, others): (Vec<_>, Vec<_>) = all.partition(|var| draft.is_urn(*var));
        (others.iter().find_map(|list| self.as_a_stream(draft, *list)))
            .or_else(|| others.iter().find_map(|var| self.by_keys(draft, *var)))
            .or_else(|| urns.iter().find_map(|urn| self.of_an_urn(draft, *urn)))
    }

    /// For a list, an array that is filled in order, or a shuffled deck.
    fn as_a_stream(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        let pushed = self.step(draft, None, |program| fills::as_pushes(program, list));
        let Some(growing) =
            pushed.or_else(|| self.step(draft, Some(Urns), |program| deals::as_urn(program, list)))
        else {
            return self.streamed(draft, list).or_else(|| self.sorted(draft, list));
        };
        let fewer = self.unstored(&growing, list).or_else(|| self.sorted(&growing, list));
        fewer.or_else(|| growing.is_bag(list).then_some(growing))
    }

    /// For a list that only grows.
    fn unstored(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        self.tallied(draft.clone(), list).or_else(|| self.streamed(draft, list))
    }

    fn streamed(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        let after = |this: &mut Self, prepare: fn(&Program, Var) -> Option<Program>| {
            let prepared = this.step(draft, None, |program| prepare(program, list))?;
            this.tallied(prepared.clone(), list).or_else(|| this.moved(&prepared, list))
        };
        (after(self, cuts::in_two))
            .or_else(|| self.moved(draft, list))
            .or_else(|| after(self, pairs::looking_back))
    }

    fn moved(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        self.step(draft, Some(Deferral), |program| streams::defer(program, list)).or_else(|| {
            let fused = self.blaming(draft, Fusion, list, streams::fuse)?;
            self.tallied(fused, list).filter(|next| !draft.has_fewer_collections_than(next))
        })
    }

    /// The draft with its tallies, if the list is gone then.
    fn tallied(&self, mut draft: Draft, list: Var) -> Option<Draft> {
        if self.in_place(&mut draft, &[Tallies]) {
            draft.program = normalise(draft.program);
        }
        (mentions(draft.program.body(), list) == 0).then_some(draft)
    }

    fn sorted(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        [Pace::Sums, Pace::Faces, Pace::Elements].into_iter().find_map(|pace| {
            let next =
                self.step(draft, Some(Faces), |program| faces::of_list(program, list, pace))?;
            if pace == Pace::Sums { Some(next) } else { self.unstored(&next, list) }
        })
    }

    /// For a row, or a collection that can be written as one.
    fn by_keys(&mut self, original: &Draft, var: Var) -> Option<Draft> {
        let (draft, row) = self.as_a_row(original, var).unwrap_or((original.clone(), var));
        let width = width(&draft.program, row)?;
        if let Some(next) =
            self.of_the_mean(&draft, OneCell, |program| means::one_cell(program, row))
        {
            return Some(next);
        }
        let capped = self.step(&draft, Some(Caps), |program| caps::reduce(program, Some(row)));
        let capped = capped.as_ref().unwrap_or(&draft);
        let contents = Ranges::of(&capped.program)
            .interval(&row.into())
            .ends()
            .map(|(least, most)| most - least);
        let has_few =
            contents.is_some_and(|steps| steps < FEW_CONTENTS || width >= MANY_CELLS.max(steps));
        let by_faces = |this: &mut Self| {
            let counted = this.step(&draft, Some(Faces), |program| faces::of_row(program, row))?;
            let growing = this.step(&counted, None, |program| fills::as_pushes(program, row))?;
            this.unstored(&growing, row).filter(|next| next.has_fewer_collections_than(original))
        };
        match has_few {
            true => self.cells(capped, row).or_else(|| by_faces(self)),
            false => by_faces(self).or_else(|| self.cells(capped, row)),
        }
    }

    fn of_an_urn(&mut self, draft: &Draft, urn: Var) -> Option<Draft> {
        let by_cells = self.as_a_row(draft, urn).and_then(|(next, row)| self.cells(&next, row));
        by_cells.or_else(|| self.step(draft, Some(Faces), |program| faces::of_urn(program, urn)))
    }

    fn as_a_row(&mut self, draft: &Draft, var: Var) -> Option<(Draft, Var)> {
        let mut row = None;
        let pass = |program: &Program| {
            rows::as_row(program, var, WIDEST).map(|(next, own)| (row = Some(own), next).1)
        };
        self.step(draft, None, pass).zip(row)
    }

    /// Other collections may hold indices of the row. If so, they must be rows too.
    fn cells(&mut self, draft: &Draft, row: Var) -> Option<Draft> {
        let (own, known) = (width(&draft.program, row)?, self.obstacles.len());
        self.blaming(draft, Cells, row, cells::reduce).or_else(|| {
            let mut wider = None;
            for other in draft.collections().into_iter().filter(|other| *other != row) {
                let next = self.as_a_row(wider.as_ref().unwrap_or(draft), other);
                wider = next
                    .filter(|(next, new)| width(&next.program, *new) == Some(own))
                    .map(|(next, _)| next)
                    .or(wider);
            }
            let wider = wider?;
            self.obstacles.truncate(known);
            self.blaming(&wider, Cells, row, cells::reduce)
        })
    }
}

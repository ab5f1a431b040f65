//! Which reductions are tried, and in which order.
//!
//! Each step keeps the meaning, so nothing here bears on whether an answer is right. Many steps pay
//! only if another follows. So they are made on drafts, and a draft is kept if it has lost a collection.
//! For each collection, the first of these that gets rid of it is taken:
//!
//! ```text
//! as_a_stream   an array is first written as a list that grows, and a shuffled deck as an urn
//!   streamed    cut in two, or with its pairs written as a walk; then deferral, or fusion and tallies
//!   sorted      faces; then the same
//! updated       a loop that updates each element first makes a new list; then as a stream
//! by_keys       as a row: one cell, or cells and faces in the order that is likely to pay
//! of_an_urn     cells, or faces
//! ```

use meanwhile_ir::Measure;

use super::Reduction::*;
use super::faces::{self, Pace};
use super::planner::{Draft, Planner};
use super::{caps, cells, differences, means, narrowing, streams};
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::analysis::scalarset::width;
use crate::normal::{cuts, deals, fills, limits, normalise, pairs, rows, updates};
use crate::program::blocks::mentions;
use crate::program::{Program, Var};

/// The most cells of a row that a collection is written as.
const WIDEST: i64 = 100_000;

/// Going by faces makes about the cells times the square of the draws in paths. Up to so many are cheap.
const FEW_PATHS: i64 = 200_000;

/// Cells with so few contents have few histograms. So do cells that outnumber the draws.
const FEW_CONTENTS: i64 = 4;

impl Planner<'_> {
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
        let mut draft = self.begin(program, measure, had_calls);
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

    /// A better draft for the first collection that has one. Urns come last, since their reductions
    /// need the hands to be gone.
    fn one_collection(&mut self, draft: &Draft) -> Option<Draft> {
        let all = draft.collections().into_iter();
        let (urns, others): (Vec<_>, Vec<_>) = all.partition(|var| draft.is_urn(*var));
        (others.iter().find_map(|list| self.as_a_stream(draft, *list)))
            .or_else(|| others.iter().find_map(|list| self.updated(draft, *list)))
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

    /// For a list whose elements a later loop updates one by one.
    fn updated(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        let renewed = self.step(draft, None, |program| updates::as_new_lists(program, list))?;
        self.as_a_stream(&renewed, list)
    }

    /// For a list that a pass has just made to grow, and of which tallies may be all that is asked.
    fn unstored(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        self.tallied(draft.clone(), list).or_else(|| self.streamed(draft, list))
    }

    /// Moves the walks of a list, after a change of form where that is needed.
    fn streamed(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        let after = |this: &mut Self, prepare: fn(&Program, Var) -> Option<Program>| {
            let prepared = this.step(draft, None, |program| prepare(program, list))?;
            this.tallied(prepared.clone(), list).or_else(|| this.moved(&prepared, list))
        };
        (after(self, cuts::in_two))
            .or_else(|| self.moved(draft, list))
            .or_else(|| after(self, pairs::looking_back))
    }

    /// Brings the making of a list and its walks together.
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

    /// For a pool that is sorted.
    fn sorted(&mut self, draft: &Draft, list: Var) -> Option<Draft> {
        // Where another pool is made within the walk, the run of each face would add to its states.
        let mut paces = [Pace::Sums, Pace::Faces, Pace::Elements];
        if draft.used.ends_with(&[Faces, Deferral]) {
            paces.swap(1, 2);
        }
        paces.into_iter().find_map(|pace| {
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
        let by_faces = |this: &mut Self| {
            let counted = this.step(&draft, Some(Faces), |program| faces::of_row(program, row))?;
            let growing = this.step(&counted, None, |program| fills::as_pushes(program, row))?;
            this.unstored(&growing, row).filter(|next| next.has_fewer_collections_than(original))
        };
        match prefers_cells(&capped.program, row, width) {
            true => self.cells(capped, row).or_else(|| by_faces(self)),
            false => by_faces(self).or_else(|| self.cells(capped, row)),
        }
    }

    /// For a collection that cards are dealt from.
    fn of_an_urn(&mut self, draft: &Draft, urn: Var) -> Option<Draft> {
        let by_cells = self.as_a_row(draft, urn).and_then(|(next, row)| self.cells(&next, row));
        by_cells.or_else(|| self.step(draft, Some(Faces), |program| faces::of_urn(program, urn)))
    }

    /// The draft with a row in the place of a collection, and that row.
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

/// Whether counting the cells of a row is likely to give fewer states than going by faces.
fn prefers_cells(program: &Program, row: Var, width: i64) -> bool {
    let outline = Outline::of(program.body());
    let store = outline.all().find(|at| outline[*at].changed() == Some(row));
    let Some(draws) = store.and_then(|at| outline.repeats(None, at)) else { return true };
    let contents = Ranges::of(program).interval(&row.into()).ends();
    let has_few = contents.is_some_and(|(least, most)| most - least < FEW_CONTENTS);
    draws.saturating_pow(2).saturating_mul(width) > FEW_PATHS && (has_few || width >= draws)
}

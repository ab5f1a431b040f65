//! From the summaries that the search found to a bound that the checker has accepted.
//!
//! The obligations are derived afresh, with numbers in place of the unknowns and with the bound as
//! it will be printed. Each is proved by the same machinery that the templates went through.

use std::collections::BTreeMap;

use meanwhile_backends::cases::{self, Effort, Sketch};
use meanwhile_backends::system::System;
use meanwhile_checker::{Annotated, Certificate, Derivation, Rejection};
use meanwhile_frontend::{read_bound, write_expr};
use meanwhile_ir::proof::Proof;
use meanwhile_ir::transformer::{Inequality, Obstacle, Purpose, Use};
use meanwhile_ir::{Budget, Expr, Stop, Unit};
use meanwhile_solvers::{Answer, Builtin, Solver};

use super::strategy::Root;
use super::{Failure, Proved, Search, Stage, optional, tidy};
use crate::present;

/// What is tried, in turn, on an inequality that the first effort does not prove.
const EFFORTS: [(usize, usize); 6] = [(0, 0), (0, 1), (1, 0), (0, 3), (1, 2), (0, 6)];
const WORK_PER_EFFORT: u64 = 10_000_000;

impl Search<'_> {
    /// The claim if the root shows it, else the root's own bound, once the checker accepts it.
    pub(super) fn conclude(
        &mut self,
        root: &Root,
        claim: Option<&Expr>,
    ) -> Result<Proved, Failure> {
        let budget = &self.whole_budget.portion(2 * self.allowance);
        let derivation = self.derivation(root);
        if let Some(claim) = claim
            && let Some(proved) = optional(self.certify(claim, &derivation, budget))?
        {
            return Ok(Proved { is_claim: true, ..proved });
        }
        let inputs = self.inputs();
        let bound = tidy::shortest(&root.bound, &inputs, budget)?;
        let readable =
            self.timed(Stage::Rewriting, |_| present::express(&bound, &inputs, budget))?;
        match self.certify(&readable, &derivation, budget) {
            // A readable form may have brackets of its own, and so be harder to prove.
            Err(Failure::Obstacle(Obstacle::IllFormed(_, span)))
                if span == self.frame.span(Unit::Procedure(self.frame.task.entry)) =>
            {
                self.certify(
                    &present::express_plainly(&root.bound, &inputs, budget)?,
                    &derivation,
                    budget,
                )
            }
            outcome => outcome,
        }
    }

    fn certify(
        &mut self,
        bound: &Expr,
        derivation: &Derivation,
        budget: &Budget,
    ) -> Result<Proved, Failure> {
        let task = self.frame.task;
        let span = self.frame.span(Unit::Procedure(task.entry));
        let refused = |rejection: Rejection| match rejection {
            Rejection::Obstacle(obstacle) => obstacle,
            _ => Obstacle::IllFormed(
                "a bound was guessed, but the checker refused its proof",
                rejection.span().unwrap_or(span),
            ),
        };
        let text = write_expr(bound, &task.program);
        let bound = read_bound(&text, task).map_err(|_| Stop::TooLarge)?;
        let owed = self.timed(Stage::Checking, |_| {
            meanwhile_checker::obligations(task, &bound, derivation, budget)
        });
        let proofs = self.prove(&owed.map_err(refused)?, budget)?;
        let certificate = Certificate { derivation: derivation.clone(), proofs };
        self.timed(Stage::Checking, |_| {
            meanwhile_checker::check(task, &bound, &certificate, budget)
        })
        .map_err(refused)?;
        Ok(Proved { text, bound, is_claim: false, certificate })
    }

    /// Proofs of inequalities without unknowns: in one system if that works, else one by one.
    pub(super) fn prove(
        &mut self,
        owed: &[Inequality],
        budget: &Budget,
    ) -> Result<Vec<Proof>, Failure> {
        if let Some(proofs) = optional(self.prove_with(owed, Effort::default(), budget))?.flatten()
        {
            return Ok(proofs);
        }
        let mut proofs = vec![Proof::new(); owed.len()];
        // A claim that is too low fails at the last inequality, so that one goes first.
        for (inequality, proof) in owed.iter().zip(&mut proofs).rev() {
            let mut found = None;
            for (extra_degree, extra_splits) in EFFORTS {
                if found.is_none() {
                    let (effort, budget) = (
                        Effort { extra_degree, extra_splits, exact: false },
                        budget.portion(WORK_PER_EFFORT),
                    );
                    found = optional(self.prove_with(
                        std::slice::from_ref(inequality),
                        effort,
                        &budget,
                    ))?
                    .flatten();
                }
            }
            let problem = match inequality.purpose {
                Purpose::Fact => "a fact was guessed, but no proof of it was found",
                _ => "a bound was guessed, but no proof of it was found",
            };
            *proof = found
                .and_then(|mut found| found.pop())
                .ok_or(Obstacle::IllFormed(problem, inequality.span))?;
        }
        Ok(proofs)
    }

    fn prove_with(
        &mut self,
        owed: &[Inequality],
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Vec<Proof>>, Failure> {
        let (mut system, mut sketches) = (System::default(), Vec::<Sketch>::new());
        for inequality in owed {
            let mut sketch = self
                .timed(Stage::Cases, |_| cases::reduce(inequality, effort, &mut system, budget))?;
            if sketch.is_hopeless() {
                return Ok(None);
            }
            self.stats.cases += sketch.cases.len();
            system.add_group(self.notes(inequality), std::mem::take(&mut sketch.constraints));
            sketches.push(sketch);
        }
        system
            .notes
            .push("the multipliers that prove a bound whose coefficients are all known".into());
        let values = match self.timed_out {
            false => self.ask(&system, budget)?,
            // The chosen solver has used up the time, and the bound in hand would be lost with it.
            true => match Builtin::default().solve(&system, budget).map_err(Failure::Fault)? {
                Answer::Solved(values) => Some(values),
                _ => None,
            },
        };
        let proofs = values
            .map(|values| sketches.iter().map(|sketch| sketch.proof(&values, budget)).collect());
        Ok(proofs.transpose()?)
    }

    /// The facts, and the summaries that the root rests on, numbered afresh.
    fn derivation(&self, root: &Root) -> Derivation {
        let (mut numbers, mut order) = (BTreeMap::new(), Vec::new());
        let mut renumber = |usage: &mut Use, order: &mut Vec<usize>| {
            for (number, _) in &mut usage.parts {
                *number = *numbers.entry(*number).or_insert_with(|| {
                    order.push(*number);
                    order.len() - 1
                });
            }
        };
        let (mut roots, mut summaries) = (root.uses.clone(), Vec::<Annotated>::new());
        roots.iter_mut().for_each(|usage| renumber(usage, &mut order));
        while let Some(&number) = order.get(summaries.len()) {
            let mut annotated = self.summaries[number].clone();
            annotated.annotations.uses.values_mut().for_each(|usage| renumber(usage, &mut order));
            summaries.push(annotated);
        }
        Derivation { facts: self.frame.facts.clone(), summaries, roots }
    }
}

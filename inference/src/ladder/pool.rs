//! The rates of all the units that one climb guesses together. Each template takes those that it can read.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::algebra::{Names, Symbol};
use tracing::debug;

use super::goal::Goal;
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::families::{Fit, Partition, Shape};
use crate::monomials;
use crate::rates::{self, Rates};
use crate::search::Search;
use crate::store::Request;
use crate::tuning::MAX_RATES_ALONE;
use crate::variants::has_variant;

/// The units of a climb, and the rates that have been found for them.
pub(super) struct Pool {
    requests: Vec<Request>,
    /// By all that matters of a shape: its degree, whether it tells values apart, and its fit.
    found: BTreeMap<(usize, bool, Fit), Vec<Symbol>>,
    memory: rates::Memory,
}

impl Pool {
    pub(super) fn new(first: &Attempt) -> Self {
        let requests = first.members.iter().map(|(request, _)| request.clone());
        Self {
            requests: requests.unique_by(|request| request.unit).collect(),
            found: BTreeMap::new(),
            memory: rates::Memory::default(),
        }
    }

    /// The templates to try for a shape that needs rates: each a shape with its rates.
    pub(super) fn templates(
        &mut self,
        search: &mut Search,
        goal: &Goal,
        shape: Shape,
    ) -> Result<Vec<(Shape, Vec<Symbol>)>, Failure> {
        let key = (shape.degree, shape.partition == Partition::Values, shape.fit);
        if !self.found.contains_key(&key) {
            // If the search for them fails, it is not made again.
            self.found.insert(key, Vec::new());
            let rates = self.find(search, goal, shape)?;
            self.found.insert(key, rates);
        }
        let all = self.found[&key].clone();
        if all.is_empty() {
            return Ok(Vec::new());
        }
        if shape.fit == Fit::Exact {
            self.seek_variants(search)?;
            return Ok(vec![(shape, all)]);
        }
        // An inequality is far cheaper with one rate, and is then easy to aim. With more monomials
        // than it needs, it fits the samples and not the program.
        let alone = all.iter().take(MAX_RATES_ALONE).map(|rate| vec![rate.clone()]);
        let shapes = [Shape { degree: shape.degree - 1, ..shape }, shape];
        let pairs = alone.chain([all.clone()]).dedup().cartesian_product(shapes);
        Ok(pairs.map(|(rates, shape)| (shape, rates)).collect())
    }

    /// Looks for the units' variants, with which an exact fit needs no proof of its sign.
    pub(super) fn seek_variants(&self, search: &mut Search) -> Result<(), Failure> {
        let problem = search.problem;
        for request in self.requests.iter().filter(|each| problem.needs_template(each.unit)) {
            has_variant(search, request.unit)?;
        }
        Ok(())
    }

    fn find(&self, search: &mut Search, goal: &Goal, shape: Shape) -> Result<Vec<Symbol>, Failure> {
        let (problem, is_power) = (search.problem, |symbol: &&Symbol| symbol.as_powers().is_some());
        let claimed = goal.claim.into_iter().flat_map(monomials::of).flatten();
        let mut found = claimed.filter(is_power).cloned().collect_vec();
        for request in self.requests.iter().filter(|each| problem.needs_template(each.unit)) {
            let in_post = request.post.terms().into_iter().flat_map(monomials::of);
            let symbols = goal.refinements.functions.iter().chain(in_post).flatten();
            let known = &symbols.filter(is_power).unique().cloned().collect_vec();
            let outline = search.store.outline(problem, request)?;
            let probes = if request == goal.request { &goal.probes[..] } else { &[] };
            found.extend(
                Rates { problem, request, outline, known, probes, memory: &self.memory }
                    .find(shape)?,
            );
        }
        for request in self.requests.iter().rev() {
            found.extend(rates::at_calls(problem, request.unit, &found)?);
            found = found.into_iter().unique().collect();
        }
        let names = || Names::new(&problem.cx.task.program);
        debug!("its rates are: {}", found.iter().map(|rate| names().symbol(rate)).join(", "));
        Ok(found)
    }
}

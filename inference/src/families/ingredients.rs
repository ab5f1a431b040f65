//! The quantities of a unit that base functions are applied to.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::Var;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Symbol};

use crate::outline::{Clue, Outline};

/// What is known of a unit when its base functions are chosen.
pub(crate) struct Ingredients<'a> {
    pub(crate) outline: &'a Outline,
    /// The atoms of a loop's guard. A procedure has none.
    pub(crate) guards: &'a [Atom],
    /// The powers that the units of the attempt suggest.
    pub(crate) rates: &'a [Symbol],
    /// The facts at the unit's start.
    pub(crate) context: &'a Cube,
    /// The variables that the template may read.
    pub(crate) vars: &'a BTreeSet<Var>,
    /// Whether a variable can differ from one round, or one call, to the next.
    pub(crate) changes: &'a dyn Fn(Var) -> bool,
}

impl Ingredients<'_> {
    /// Counters that are 1 in the unit's last round, such as `n - i` for `while (i < n)`. Those of
    /// the guard come first. A procedure has no guard, and its tests stand in.
    pub(super) fn counters(&self) -> Vec<Poly> {
        let facts = self.context.atoms().iter();
        let slacks = if self.guards.is_empty() {
            let tests = self.outline.clues(Clue::Test).flat_map(|e| [(-e).plus(-1), e.clone()]);
            let can_grow =
                |e: &Poly| e.iter().any(|(monomial, c)| !monomial.is_empty() && c.is_positive());
            tests.chain(facts.map(Atom::slack)).filter(can_grow).collect_vec()
        } else {
            let relations = facts.filter(|atom| atom.form().size() > 1);
            self.guards.iter().chain(relations).map(Atom::slack).collect()
        };
        slacks.iter().filter(|e| self.is_control(e) && self.moves(e)).map(|e| e.plus(1)).collect()
    }

    /// The denominators of probabilities that change, each with the value at which a counter of the
    /// guard ends it, and then the counters. For `Bernoulli(1/i)` in `while (i < n)`, these are `i`,
    /// `n - 1` and `n - i`.
    pub(super) fn denominators_and_counters(&self) -> Vec<Poly> {
        let (counters, mut found) = (self.counters(), Vec::new());
        let of_guard = &counters[..counters.len().min(self.guards.len())];
        // A test such as `Uniform(1, n) > i` passes with the chance `(n - i)/n`.
        let odds = self.outline.clues(Clue::Odds).flat_map(|e| [e.plus(1), -e]);
        let is_rest_of_range = |e: &Poly| {
            e.iter().any(|(m, c)| c.is_positive() && m.iter().any(|s| !s.reads(&self.changes)))
        };
        let denominators = self.outline.clues(Clue::Denominator).cloned();
        let denominators = denominators.chain(odds.filter(is_rest_of_range)).collect_vec();
        for denominator in denominators.iter().filter(|e| self.is_control(e) && self.moves(e)) {
            // A rising denominator ends in the last round, and a falling one just after it.
            let ends = of_guard.iter().flat_map(|k| [denominator + k.plus(-1), denominator - k]);
            found.push(denominator.clone());
            found.extend(ends.filter(|e| self.is_control(e) && !self.moves(e)));
        }
        found.extend(counters);
        found
    }

    /// The gaps that the facts keep between variables which all grow by a factor, and so grow by it too.
    pub(super) fn multiplied_gaps(&self) -> Vec<Poly> {
        let is_multiplied = |e: &Poly| !e.reads(&|var| !self.outline.multiplied.contains(&var));
        let relations = self.context.atoms().iter().filter(|atom| atom.form().size() > 1);
        relations.map(Atom::slack).filter(|e| self.is_control(e) && is_multiplied(e)).collect()
    }

    /// Whether `e` is a linear integer in control variables that the template may read.
    fn is_control(&self, e: &Poly) -> bool {
        let other = |var| !self.vars.contains(&var) || !self.outline.control.contains(&var);
        e.is_integer() && e.degree() == 1 && !e.reads(&other)
    }

    fn moves(&self, e: &Poly) -> bool {
        e.reads(&self.changes)
    }
}

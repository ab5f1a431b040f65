//! Learns from a unit's first attempt which rungs it has any use for.
//!
//! The part of its inequalities that has no unknown is what a template has to match. It holds the
//! costs, with the degrees, brackets and functions that inner summaries brought in.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Function, Monomial, Symbol, Term};
use meanwhile_ir::transformer::Purpose;
use meanwhile_ir::{Unit, Var};

use super::attempt::by_unknowns;
use super::ladder::Climb;
use super::rung::Needs;
use super::{Attempt, Failure, Search};
use crate::templates::samples::Sample;
use crate::templates::{Clue, Extras, growth};

const MAX_EXTRA_ATOMS: usize = 4;
const MAX_EXTRA_FUNCTIONS: usize = 6;
const MAX_IN_DENOMINATOR: usize = 3;

impl Search<'_> {
    /// What the unit needs. The climb gets its extras, its steady quantities and its probes.
    pub(super) fn learn(&mut self, climb: &mut Climb, first: &Attempt) -> Result<Needs, Failure> {
        let (frame, request) = (self.frame, climb.request);
        let recursive = matches!(request.unit, Unit::Procedure(id) if self.calls.is_recursive(id));
        let writes = &frame.units[request.unit].writes;
        let moves = |var: Var| writes.contains(&var) || (recursive && !frame.is_shared(var));
        let owed = first.owed.iter().filter(|owed| owed.purpose != Purpose::Sign);
        let known = owed.clone().map(|owed| by_unknowns(&owed.term).0).collect_vec();
        known.iter().for_each(|known| note_extras(&mut climb.extras, known, &moves));

        // The post times a probability is no cost: it cancels against the template.
        let in_post: BTreeSet<Var> =
            request.post.terms().into_iter().flat_map(Term::vars).collect();
        let is_cost = |monomial: &&Monomial| {
            !monomial.iter().any(|s| s.reads(&|var| in_post.contains(&var) && moves(var)))
        };
        let to_match = known
            .iter()
            .flat_map(monomials)
            .filter(is_cost)
            .chain(request.post.terms().into_iter().flat_map(monomials));
        let degree = to_match.map(growth).fold(1, usize::max);

        let outline = self.outline(request)?;
        let is_param = |var: &Var| frame.task.program.is_param(*var);
        let (params, integers): (BTreeSet<Var>, BTreeSet<Var>) =
            owed.flat_map(|owed| owed.term.vars()).partition(is_param);
        let steady =
            integers.into_iter().filter(|var| outline.steering.contains(var) && !moves(*var));
        let steady = steady.map(Symbol::Var).take(MAX_IN_DENOMINATOR).collect_vec();
        // A logarithm is the number of rounds of something, so something must count them.
        let counts =
            request.ticks || recursive || climb.whole || !in_post.is_subset(&outline.steering);
        let needs = Needs {
            degree,
            denominators: outline
                .clues(Clue::Denominator)
                .chain(outline.clues(Clue::Odds))
                .any(|e| e.is_integer()),
            scales: counts && (outline.divides || !outline.multiplied.is_empty()),
            params: !params.is_empty(),
            steady_integers: !steady.is_empty(),
            varying_odds: outline.has_varying_odds,
            bilinear: first.guessed,
            demons: first.owed.iter().any(|owed| owed.purpose == Purpose::Demon),
        };
        climb.steady =
            if needs.params { params.into_iter().map(Symbol::Param).collect() } else { steady };
        climb.probes = self.entry_samples(climb, first, &Sample::default())?;
        Ok(needs)
    }
}

fn monomials(term: &Term) -> impl Iterator<Item = &Monomial> {
    term.pieces().flat_map(|(_, poly)| poly.iter()).map(|(monomial, _)| monomial)
}

/// Adds the term's atoms on what does not move, and its functions but for moving denominators.
fn note_extras(extras: &mut Extras, known: &Term, moves: &impl Fn(Var) -> bool) {
    let steady =
        known.atoms().filter(|atom| atom.form().degree() == 1 && !atom.form().reads(moves));
    extras
        .atoms
        .extend(steady.unique_by(|atom| atom.form()).map(Atom::as_lower).take(MAX_EXTRA_ATOMS));
    for monomial in monomials(known) {
        let is_function =
            |symbol: &&Symbol| matches!(symbol, Symbol::Apply(_)) && !symbol.is_integer();
        let functions: Monomial = monomial.iter().filter(is_function).cloned().collect();
        let passing =
            |symbol: &Symbol| symbol.argument_of(Function::Inverse).is_some_and(|e| e.reads(moves));
        if !functions.is_empty()
            && !functions.iter().any(passing)
            && extras.functions.len() < MAX_EXTRA_FUNCTIONS
        {
            extras.functions.insert(functions);
        }
    }
}

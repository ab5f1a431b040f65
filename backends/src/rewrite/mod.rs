//! Rewrites the brackets of a term so that it opens into fewer cases.
//!
//! A term has a case for each way of lying on either side of its *cuts*: the thresholds that its
//! atoms compare with. Many cuts separate nothing. `[x >= 1]*x` is `[x >= 0]*x`, and
//! `[x >= 0]*p + [x < 0]*p` is `p`. `cuts` finds those that can go, `rules` has the equations that
//! remove them, and `graph` applies the rules in an e-graph and extracts the cheapest term.
//!
//! `spelling` has another job for egg: it picks the shortest way to write an exact formula.
//!
//! Nothing here is trusted, and nothing depends on the time or on the order of a hash map.

mod cuts;
mod graph;
mod rules;
mod spelling;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Term};
use meanwhile_ir::{Budget, Stop};

use cuts::Cuts;
pub use spelling::{Way, shortest};

/// Removing cuts can make others removable. This is how often that is followed up.
const MAX_ROUNDS: usize = 4;

/// A term that equals this one throughout `context`, with no more cuts and often fewer.
///
/// Only the pieces at a cut that can go are rewritten, so this costs one pass over a term that has
/// nothing to gain.
pub fn simplify(term: &Term, context: &Cube, budget: &Budget) -> Result<Term, Stop> {
    if term.as_poly().is_some() {
        return Ok(term.clone());
    }
    let mut term = term.under(context, budget)?;
    for _ in 0..MAX_ROUNDS {
        let cuts = Cuts::of(&term, context, budget)?;
        if !cuts.has_needless() {
            break;
        }
        let pieces = term.pieces().map(|(cube, poly)| (cube.clone(), poly.clone()));
        let (touched, untouched): (Term, Term) =
            pieces.partition(|(cube, _)| cuts.needless_in(cube) > 0);
        let rewritten = graph::cheapest(&touched, &cuts, context, budget)?;
        let is_stuck = rewritten == touched;
        term = rewritten + untouched;
        if is_stuck {
            break;
        }
    }
    Ok(term)
}

/// Like [`simplify`], but it rewrites every piece, and so also merges pieces and drops atoms where
/// that saves no cut. This is for terms that people read.
pub fn shorten(term: &Term, context: &Cube, budget: &Budget) -> Result<Term, Stop> {
    let term = simplify(term, context, budget)?.under(context, budget)?;
    // No rule applies to a lone bracket that nothing else speaks of.
    let is_isolated = |atom: &Atom| !context.reads(&|var| atom.form().reads(&|own| own == var));
    let is_plain = |atom: &Atom| atom.form().symbols().all(|symbol| !symbol.is_compound());
    if term.as_poly().is_some()
        || term.atoms().exactly_one().is_ok_and(|atom| is_plain(atom) && is_isolated(atom))
    {
        return Ok(term);
    }
    graph::cheapest(&term, &Cuts::of(&term, context, budget)?, context, budget)
}

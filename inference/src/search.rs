//! What a strategy is given to work with.
//!
//! Finding a summary runs ET through its unit, which asks for the summaries of the loops and calls
//! inside. That recursion goes through the [`Finder`], so the guide need not know how they are found.

use meanwhile_ir::algebra::Cube;

use crate::backend::Backend;
use crate::failure::Failure;
use crate::problem::Problem;
use crate::store::{Request, Store, SummaryId};

/// A problem, the summaries found so far, the solver, and the way to find more.
pub(crate) struct Search<'s, 'b> {
    pub(crate) problem: Problem<'s>,
    pub(crate) store: &'s mut Store,
    pub(crate) backend: &'s mut Backend<'b>,
    pub(crate) finder: &'s dyn Finder,
}

/// A way to find the summary for a post that has no unknowns.
pub(crate) trait Finder {
    /// Finds the summary. `entry` is what holds where the unit is entered, which is where its pre
    /// should be tight.
    fn find(
        &self,
        search: &mut Search,
        request: &Request,
        entry: &Cube,
    ) -> Result<SummaryId, Failure>;

    /// What it is after.
    fn ambition(&self) -> Ambition;

    /// The summary of a loop that it treats in a way of its own, if the request is for that loop.
    /// Such a loop gets its whole post, with nothing split off as a frame.
    fn take_over(&self, _: &mut Search, _: &Request) -> Option<Result<SummaryId, Failure>> {
        None
    }
}

/// What a [`Finder`] is after.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ambition {
    /// The tightest bound. Side conditions that nearly always hold are left to the final proof.
    Tightest,
    /// The first bound whose side conditions are all among its constraints.
    Safest,
}

impl Search<'_, '_> {
    /// The summary for a post that has no unknowns, from the store if it was asked for before.
    pub(crate) fn summary(&mut self, request: Request, entry: &Cube) -> Result<SummaryId, Failure> {
        if let Some(known) = self.store.answers.get(&request) {
            return known.clone().map_err(Failure::Defeat);
        }
        let finder = self.finder;
        let answer = match finder.find(self, &request, entry) {
            Err(failure) if !failure.is_local() => return Err(failure),
            found => found.map_err(|failure| self.problem.defeat(failure, request.unit)),
        };
        self.store.answers.insert(request, answer.clone());
        answer.map_err(Failure::Defeat)
    }
}

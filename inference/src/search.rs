//! What a strategy is given to work with.
//!
//! Finding a summary runs ET through its unit, which asks for the summaries of the loops and calls
//! inside. That recursion goes through the [`Finder`], so the guide need not know how they are found.

use meanwhile_ir::algebra::Cube;
use meanwhile_ir::{Budget, Direction};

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

    /// Completes lower summaries that were solved together, with what makes them more than
    /// inductive. Says whether it could.
    fn justify(&self, _: &mut Search, _members: &[SummaryId]) -> Result<bool, Failure> {
        Ok(false)
    }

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
    /// The tightest bound where the first one that was found is loosest.
    Contrary,
}

impl<'b> Search<'_, 'b> {
    /// The same search, with work charged to another budget.
    pub(crate) fn charging<'c>(&'c mut self, budget: &'c Budget) -> Search<'c, 'b> {
        Search {
            problem: self.problem.charging(budget),
            store: self.store,
            backend: self.backend,
            finder: self.finder,
        }
    }

    /// The summary for a post that has no unknowns, from the store if it was asked for before.
    pub(crate) fn summary(&mut self, request: Request, entry: &Cube) -> Result<SummaryId, Failure> {
        if let Some(known) = self.store.answers.get(&request) {
            return known.clone().map_err(Failure::Defeat);
        }
        if request.direction == Direction::Lower {
            // The search for a lower summary may ask for others of the same unit, and so for itself.
            let circular = self.problem.defeat_of(request.unit, "it would rest on itself".into());
            self.store.answers.insert(request.clone(), Err(circular));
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

//! A call of a recursive procedure, with what follows it.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Poly, Symbol, Term, Test};
use meanwhile_ir::transformer::Site;
use meanwhile_ir::{Budget, Direction, ProcedureId, Stop};

use crate::monomials::degree_in;
use crate::store::Request;
use crate::templates::{Unknowns, cover};

/// A call, and the term after it in two parts.
pub(super) struct Call<'c> {
    pub(super) site: &'c Site<'c>,
    pub(super) callee: ProcedureId,
    /// The side from which it is bounded.
    pub(super) direction: Direction,
    /// Whether its posts may be negative, as they must for a lower bound on a term that may be.
    pub(super) is_signed: bool,
    /// What holds when it returns.
    pub(super) after: Cube,
    /// The part of what follows that the call leaves unmodified.
    pub(super) unmodified: Term,
    /// The other part.
    pub(super) rest: Term,
    /// The summary under way, if the call is part of its recursion.
    pub(super) within: Option<Request>,
}

impl Call<'_> {
    /// The degree of a post in what the call changes.
    pub(super) fn degree(&self, post: &Term) -> usize {
        degree_in(post, &|var| self.site.changes(var))
    }

    /// Whether the summary for a post has to be guessed in the attempt under way. One of a lower
    /// degree can be solved first, as the mean can before the second moment.
    pub(super) fn must_join(&self, post: &Term) -> bool {
        let no_lower = |within: &Request| self.degree(post) >= self.degree(&within.post.at_return);
        self.within.as_ref().is_some_and(|within| !within.ticks && no_lower(within))
    }

    /// A template, over what the call leaves unmodified, for the coefficient of a post. Without a
    /// post, it is for what is added to the frame.
    pub(super) fn cofactor(
        &self,
        post: Option<&Term>,
        unknowns: &mut Unknowns,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let changes = |var| self.site.changes(var);
        let zero =
            |s: &Symbol| matches!(s, Symbol::Var(var) if changes(*var)).then_some(Poly::ZERO);
        let at_zero = self.rest.substitute(&zero, budget)?;

        // A fact such as `result <= n` lets the arguments stand in for the result in the frame.
        let is_related = post.is_none()
            && self.after.atoms().iter().any(|a| a.form().size() > 1 && a.form().reads(&changes));
        let arguments = self.site.arguments.iter().filter(|_| is_related);
        let in_atoms = self.rest.atoms().flat_map(|atom| atom.form().symbols());
        let in_polys = self.rest.pieces().flat_map(|(_, poly)| poly.symbols());
        let symbols = in_atoms.chain(in_polys).chain(arguments.flat_map(|(_, e)| e.symbols()));
        let symbols = symbols.filter(|symbol| !symbol.is_unknown() && !symbol.reads(&changes));
        let symbols = symbols.sorted().dedup().cloned().collect_vec();

        let degree =
            degree_in(&self.rest, &|_| true).saturating_sub(post.map_or(0, |p| self.degree(p)));
        let own = self.rest.atoms().filter(|atom| !atom.form().reads(&changes));
        let signed = symbols.iter().filter(|symbol| degree > 0 && symbol.is_integer());
        let signs = signed.filter_map(|symbol| Test::non_negative(&symbol.clone().into()).atom());
        let atoms = own.chain(at_zero.atoms().filter(|_| post.is_none())).cloned().chain(signs);
        cover(atoms, &symbols, degree, &self.site.before, unknowns, budget)
    }
}

//! What one climb of the ladder is for, and what it has learnt about its unit.

use meanwhile_ir::algebra::{Atom, Cube, Symbol, Term};

use crate::attempt::{Guess, Policy};
use crate::monomials;
use crate::samples::Sample;
use crate::store::Request;
use crate::templates::Refinements;
use crate::tuning::{MAX_CLAIM_ATOMS, MAX_HORIZON, MAX_INHERITED_FUNCTIONS};

/// A summary to find.
#[derive(Clone)]
pub(crate) struct Goal<'r> {
    pub(super) request: &'r Request,
    /// What holds where the unit is entered.
    pub(super) entry: &'r Cube,
    /// Whether the loops inside are guessed in the same system.
    pub(super) whole: bool,
    /// If there is one, the first pre that is at most the claim will do.
    pub(super) claim: Option<&'r Term>,
    /// Whether the first summary that is found will do.
    pub(super) any_will_do: bool,
    /// For a lower bound, an upper one that it must stay below. Without one, nothing keeps a template
    /// from rising past the truth, and only exact fits are tried.
    pub(super) ceiling: Option<Term>,
    pub(super) refinements: Refinements,
    /// What its attempts guess, and the options to which they hold the demon.
    pub(super) guess: Guess,
    pub(super) policy: Policy,
    /// The quantities that the unit leaves unmodified and a coefficient may be a quotient in.
    pub(super) unmodified: Vec<Symbol>,
    /// The states at which candidates are compared.
    pub(super) probes: Vec<Sample>,
}

impl<'r> Goal<'r> {
    pub(crate) fn new(request: &'r Request, entry: &'r Cube) -> Self {
        Self {
            request,
            entry,
            whole: false,
            claim: None,
            any_will_do: false,
            ceiling: None,
            refinements: Refinements::default(),
            guess: Guess::Templates,
            policy: Policy::new(),
            unmodified: Vec::new(),
            probes: Vec::new(),
        }
    }

    /// The goal of a lower bound, with an upper one if there is one.
    pub(crate) fn below(request: &'r Request, entry: &'r Cube, ceiling: Option<Term>) -> Self {
        Self { ceiling, ..Self::new(request, entry) }
    }

    /// The goal with all loops in one system, and with the claim as a constraint.
    pub(crate) fn whole(request: &'r Request, entry: &'r Cube, claim: Option<&'r Term>) -> Self {
        let mut goal =
            Self { whole: true, claim, any_will_do: claim.is_some(), ..Self::new(request, entry) };
        if let Some(claim) = claim {
            // A claim is often about small inputs, as in `[n <= 3]*...`, and then says how small.
            let atoms = entry.atoms().iter().chain(claim.atoms());
            let bounds = atoms.filter_map(|atom| atom.bound().abs().to_i64());
            goal.refinements.horizon = bounds.filter(|b| *b < MAX_HORIZON).fold(2, i64::max) + 1;
            goal.refinements.atoms.extend(claim.atoms().map(Atom::as_lower).take(MAX_CLAIM_ATOMS));
            let functions =
                monomials::of(claim).map(monomials::functions).filter(|m| !m.is_empty());
            goal.refinements.functions.extend(functions.take(MAX_INHERITED_FUNCTIONS));
        }
        goal
    }
}

//! What the walk over cases is told about functions such as `H` and `log2`.
//!
//! To Handelman's theorem each application of a function is one more variable. Lemmas say how those
//! compare with each other and with numbers, and a [`Theory`] says which are worth offering.

use meanwhile_ir::algebra::{Cube, Poly, Test};
use meanwhile_ir::lemmas::Lemma;
use meanwhile_ir::{Budget, Stop};

use crate::polyhedron::implies;

/// Advice on one function. It is not trusted, since the checker verifies each use of a lemma.
pub trait Theory: Sync {
    /// What it is applied to in `poly`. An integer among these that has few values is split into them.
    fn arguments(&self, poly: &Poly) -> Vec<Poly>;

    /// Where its lemmas speak of the argument `e`. A case is split on this first.
    fn domain(&self, _e: &Poly) -> Test {
        Test::Always(true)
    }

    /// Lemmas that may help to show `poly >= 0` on the path, as lists with the strongest first. Of
    /// each list, the first whose premises follow from the path is used.
    fn lemmas(&self, poly: &Poly, path: &Cube, budget: &Budget) -> Result<Vec<Vec<Lemma>>, Stop>;

    /// An argument in `poly` at which the function is to be unfolded by its recurrence.
    fn to_unfold<'p>(&self, _poly: &'p Poly) -> Option<&'p Poly> {
        None
    }
}

/// The lemmas on the functions in `poly` whose premises follow from `path`.
pub(super) fn applicable(
    theories: &[&dyn Theory],
    poly: &Poly,
    path: &Cube,
    budget: &Budget,
) -> Result<Vec<Lemma>, Stop> {
    let holds = |lemma: &Lemma| {
        let mut premises = lemma.premises().into_iter();
        premises.try_fold(lemma.is_well_formed(), |all, premise| {
            Ok::<_, Stop>(all && implies(path, &premise, budget)?)
        })
    };
    let mut lemmas = Vec::new();
    for theory in theories {
        for list in theory.lemmas(poly, path, budget)? {
            for lemma in list {
                if holds(&lemma)? {
                    lemmas.push(lemma);
                    break;
                }
            }
        }
    }
    Ok(lemmas)
}

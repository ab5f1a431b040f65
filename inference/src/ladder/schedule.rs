//! Which shapes of template are tried on a unit, and in which order.
//!
//! Each family has its own rows, and their ranks merge them into one list.

use itertools::Itertools;
use meanwhile_ir::Direction;
use meanwhile_ir::algebra::Term;

use crate::families::{FAMILIES, Fit, Profile, Shape};
use crate::monomials;
use crate::tuning::MAX_DEGREE;

/// The shapes for a summary from one side. A lower one may have a `ceiling`, the upper summary, and
/// may hold the demon to a strategy.
pub(super) fn from_the_side(
    direction: Direction,
    profile: &Profile,
    ceiling: Option<&Term>,
    has_strategy: bool,
) -> Vec<Shape> {
    let ceiling = match (direction, ceiling) {
        (Direction::Upper, _) => return shapes(profile),
        (Direction::Lower, None) => return exact_shapes(profile),
        (Direction::Lower, Some(ceiling)) => ceiling,
    };
    let has_powers = monomials::of(ceiling).flatten().any(|symbol| symbol.as_powers().is_some());
    let is_new = |shape: &Shape| match shape.fit {
        Fit::Bound => has_powers || !shape.is_rounded(),
        // It would have been found from above, but for the demon.
        Fit::Exact => has_strategy,
    };
    shapes(profile).into_iter().filter(is_new).collect()
}

/// The shapes that suit a unit. Cheap ones, and those that give simple bounds, come first.
fn shapes(profile: &Profile) -> Vec<Shape> {
    let rows =
        FAMILIES.iter().flat_map(|family| family.rows().iter().map(move |row| (*family, row)));
    let mut shapes = Vec::new();
    for (family, row) in rows.sorted_by_key(|(_, row)| row.rank) {
        let degree = profile.degree + row.extra_degree;
        if family.suits(profile, row) && (row.extra_degree == 0 || degree <= MAX_DEGREE) {
            let (partition, fit) = (row.partition, row.fit);
            let shape = |coefficients| Shape { family, degree, partition, fit, coefficients };
            shapes.extend(family.coefficients(profile, row).into_iter().map(shape));
        }
    }
    shapes
}

/// The same shapes, each for an exact fit. Base functions that never fit exactly are left out.
pub(super) fn exact_shapes(profile: &Profile) -> Vec<Shape> {
    let mut exact = Vec::new();
    for shape in shapes(profile)
        .into_iter()
        .filter(|shape| shape.fit == Fit::Exact || !shape.has_functions())
    {
        let shape = Shape { fit: Fit::Exact, ..shape };
        exact.extend((!exact.contains(&shape)).then_some(shape));
    }
    exact
}

/// What trying these shapes in vain amounts to, as a clause.
pub(super) fn in_words(tried: &[Shape], all_decided: bool) -> String {
    let degree = tried.iter().map(|shape| shape.degree).max().unwrap_or(1);
    let mut kinds = vec![format!("piecewise polynomials up to degree {degree}")];
    let functions = FAMILIES.iter().filter(|family| family.has_functions());
    let used = functions.filter(|family| tried.iter().any(|shape| shape.family == **family));
    kinds.extend(used.map(|family| family.name().to_owned()));
    if tried.iter().any(|shape| shape.denominator_degree().is_some()) {
        kinds.push("quotients".to_owned());
    }
    let fits = if all_decided { "fits" } else { "was shown to fit" };
    format!("no template {fits} ({})", kinds.join(", "))
}

//! From a region and a polynomial to constraints, and from their solution back to products.

use super::*;
use crate::testing::{cube, names, poly, show, sum};

/// The template with an unknown coefficient on each of the monomials, less a known polynomial.
fn template(monomials: &[&str], less: &str, system: &mut System) -> Poly {
    let mut unknown = || Poly::from(Symbol::Unknown(system.add_unknown(String::new(), false)));
    monomials.iter().map(|monomial| poly(monomial) * unknown()).sum::<Poly>() - poly(less)
}

fn linearise(
    region: &str,
    poly: &Poly,
    extra: usize,
    system: &mut System,
) -> Result<(Vec<Constraint>, Combination), Stop> {
    let budget = Budget::unlimited();
    Region::new(cube(region).atoms(), poly, &budget)?.linearise(poly, extra, system)
}

/// The constraints under which the template is at least `less` throughout the region.
fn constraints(region: &str, monomials: &[&str], less: &str) -> String {
    let mut system = System::default();
    let poly = template(monomials, less, &mut system);
    let show = |constraint: &Constraint| {
        let terms =
            constraint.linear.iter().map(|(x, c)| Poly::from(Symbol::Unknown(*x)).scaled(c));
        let sum = terms.sum::<Poly>() + Poly::from(constraint.constant.clone());
        format!("{} {} 0", names().poly(&sum), if constraint.equation { "==" } else { ">=" })
    };
    linearise(region, &poly, 0, &mut system).unwrap().0.iter().map(show).join(", ")
}

/// The products that show a known polynomial not to be negative, with multipliers up to 2.
fn proof(region: &str, text: &str, extra: usize) -> String {
    let mut system = System::default();
    let (constraints, combination) = linearise(region, &poly(text), extra, &mut system).unwrap();
    let candidates = system.unknowns.iter().map(|_| (0..=2).map(Rational::from));
    let mut candidates = candidates.multi_cartesian_product();
    let Some(values) = candidates.find(|values| constraints.iter().all(|c| c.holds(values))) else {
        return "none".into();
    };
    let products = combination.at(&values);
    let rest = (poly(text) - sum(&products)).as_constant().unwrap();
    assert!(!rest.is_negative());
    format!("{} + {rest}", show(&products))
}

#[test]
fn independent_atoms_need_no_multipliers() {
    assert_eq!(constraints("x >= 1", &["1", "x"], "2*x"), "?0 + ?1 - 2 >= 0, ?1 - 2 >= 0");
}

#[test]
fn a_variable_without_bounds_must_cancel() {
    assert_eq!(constraints("x >= 0", &["x", "y"], "3*y"), "?0 >= 0, ?1 - 3 == 0");
}

#[test]
fn a_further_atom_gets_a_multiplier() {
    assert_eq!(constraints("x >= 0 && x <= 5", &["1", "x"], "0"), "?0 - 5*?2 >= 0, ?1 + ?2 >= 0");
}

#[test]
fn a_solution_gives_products_that_add_up_to_the_polynomial() {
    assert_eq!(proof("x >= 0 && y >= x", "x*y - x*x + 4", 0), "1*(x >= 0)*(x - y <= 0) + 4");
    assert_eq!(proof("p >= 0 && p <= 1", "p - p*p", 0), "1*(p <= 1)*(p >= 0) + 0");
}

#[test]
fn falling_powers_are_for_integers_only() {
    assert_eq!(proof("x >= 0", "x*x - x", 0), "1*(x >= 0)^2 + 0");
    assert_eq!(proof("p >= 0", "p*p - p", 0), "none");
}

#[test]
fn a_polynomial_that_can_be_negative_has_no_proof() {
    for (region, text) in [("x >= 0", "x - 1"), ("x >= 0 && x <= 5", "4 - x"), ("x >= 0", "x*y")] {
        assert_eq!(proof(region, text, 1), "none", "{text}");
    }
}

#[test]
fn a_square_that_touches_zero_inside_the_region_is_missed() {
    assert_eq!(proof("p >= 0 && p <= 1", "4*p*p - 4*p + 1", 1), "none");
}

#[test]
fn a_product_of_two_unsigned_variables_asks_for_a_split() {
    let unsigned = |region, text| {
        let (poly, budget) = (poly(text), Budget::unlimited());
        let region = Region::new(cube(region).atoms(), &poly, &budget).unwrap();
        region.unsigned_factor(&poly).map(|symbol| names().symbol(symbol))
    };
    assert_eq!(unsigned("y >= 0", "x*x + y").as_deref(), Some("x"));
    assert_eq!(unsigned("y >= 0", "x*y"), None);
}

#[test]
fn too_many_products_are_refused() {
    let region = "x >= 0 && y >= 0 && z >= 0 && x <= 9 && y <= 9 && z <= 9 && x + y + z <= 20";
    let found = linearise(region, &poly("x*x*x*y*y*y*z*z"), 0, &mut System::default());
    assert_eq!(found.err(), Some(Stop::TooLarge));
}

#[test]
fn a_curve_of_high_degree_is_not_multiplied_out_in_search_of_an_axis() {
    let region = cube("x - y >= 1 && y >= 1 && x^40 >= 5");
    let budget = Budget::unlimited().portion(500);
    let region = Region::new(region.atoms(), &poly("x"), &budget).unwrap();
    assert_eq!((region.axes.len(), region.others.len()), (2, 1));
}

//! What linear reasoning shows, and what it must not claim.

use meanwhile_ir::Var;

use super::*;
use crate::testing::{cube, names, poly, show, sum};

/// The refutation as text, once it is seen to add up to a contradiction.
fn refutation(products: Result<Option<Vec<Product>>, Stop>) -> String {
    let Some(products) = products.unwrap() else { return "none".into() };
    let total = sum(&products).as_constant().expect("the monomials cancel");
    assert!(total.is_negative() || total.is_zero() && products.iter().any(Product::is_strict));
    show(&products)
}

#[test]
fn an_empty_cube_is_refuted_with_multipliers() {
    let refuted = |text| refutation(refute(&cube(text), &Budget::unlimited()));
    assert_eq!(
        refuted("x >= 1 && y >= 1 && x + y <= 1"),
        "1*(x >= 1) + 1*(x + y <= 1) + 1*(y >= 1)"
    );
    assert_ne!(refuted("x < y && y < z && z < x"), "none");
    assert_ne!(refuted("p > 0 && x >= 0 && x + p <= 0"), "none");
}

#[test]
fn a_cube_with_a_real_point_is_not_refuted() {
    for text in [
        "true",
        "x >= 1 && y >= 1 && x + y <= 2",
        "p >= 0 && x >= 0 && x + p <= 0",
        // Its only point is x = y = 1/2.
        "x >= y && x <= y && x + y >= 1 && x + y <= 1",
    ] {
        assert_eq!(refutation(refute(&cube(text), &Budget::unlimited())), "none", "{text}");
    }
}

#[test]
fn products_refute_what_linear_reasoning_cannot() {
    let budget = Budget::unlimited();
    let empty = cube("x >= 0 && y >= 0 && x*y <= -1");
    assert_eq!(refutation(refute(&empty, &budget)), "none");
    assert_eq!(
        refutation(refute_with_products(&empty, 2, &budget)),
        "1*(x*y <= -1) + 1*(x >= 0)*(y >= 0)"
    );
    assert_eq!(refutation(refute_with_products(&cube("x >= 0 && x*y <= -1"), 4, &budget)), "none");
}

#[test]
fn an_atom_is_decided_only_if_the_whole_cube_agrees() {
    for (text, expected) in [
        ("x >= 1", Some(true)),
        ("x + y >= 2", Some(true)),
        ("x <= 0", Some(false)),
        ("x >= 2", None),
        ("z >= 0", None),
        // True, but `x*y` counts as a dimension of its own.
        ("x*y >= 0", None),
    ] {
        let found =
            decides(&cube("x >= y && y >= 1"), &cube(text).atoms()[0], &Budget::unlimited());
        assert_eq!(found, Ok(expected), "{text}");
    }
}

#[test]
fn a_minimum_comes_with_what_the_polynomial_exceeds_it_by() {
    for (region, text, expected) in [
        ("x >= y && y >= 1", "2*x + y", Some("3")),
        ("x >= 0 && y >= 0 && x + 2*y <= 7", "-y", Some("-7/2")),
        ("p > 1/3", "3*p", Some("1")),
        ("true", "5", Some("5")),
        ("x >= y && y >= 1", "y - x", None),
        ("x >= 0", "x + z", None),
        ("x >= 0", "x*x", None),
    ] {
        let found = minimum(&cube(region), &poly(text), &Budget::unlimited()).unwrap();
        assert_eq!(found.as_ref().map(|(least, _)| least.to_string()).as_deref(), expected);
        if let Some((least, products)) = found {
            assert_eq!(sum(&products) + Poly::from(least), poly(text));
        }
    }
}

#[test]
fn only_the_atoms_that_follow_from_the_rest_are_dropped() {
    for (text, context, expected) in [
        ("x >= 0 && y >= 0 && x + y >= 0", "true", "x >= 0 && y >= 0"),
        ("x >= 0 && y >= 0 && x + y >= 1", "true", "x >= 0 && y >= 0 && x + y >= 1"),
        ("x >= 0 && z >= 0", "x >= y && y >= 0", "z >= 0"),
    ] {
        let kept = essential(&cube(text), &cube(context), &Budget::unlimited()).unwrap();
        assert_eq!(names().cube(&kept), names().cube(&cube(expected)));
    }
}

#[test]
fn eliminating_x_keeps_what_follows_for_the_others() {
    for (text, expected) in [
        ("y <= x && x <= z", Some("y <= z")),
        ("y < x && x < z", Some("y + 2 <= z")),
        ("x >= y + 1 && x <= y + 1 && x*z >= 3", Some("y*z + z >= 3")),
        ("x >= y && x >= z", Some("true")),
        ("x*y >= 1 && x <= 0 && z >= 0", Some("z >= 0")),
        ("x >= y + 1 && x <= 0 && y >= 0", None),
    ] {
        let left = eliminate(&cube(text), &Symbol::Var(Var(0)), &Budget::unlimited()).unwrap();
        let show = |cube: Cube| names().cube(&cube);
        assert_eq!(left.map(show), expected.map(cube).map(show), "{text}");
    }
}

#[test]
fn a_spent_budget_stops_the_reasoning() {
    let budget = Budget::unlimited().portion(1);
    assert_eq!(is_empty(&cube("x < y && y < z && z < x"), &budget), Err(Stop::OutOfWork));
}

//! What holds of every family of templates.

use itertools::Itertools;
use meanwhile_ir::Rational;
use meanwhile_ir::algebra::Function;

use crate::families::FAMILIES;

#[test]
fn no_two_rows_share_a_rank_and_no_two_families_a_name() {
    assert!(FAMILIES.iter().flat_map(|family| family.rows()).map(|row| row.rank).all_unique());
    assert!(FAMILIES.iter().map(|family| family.name()).all_unique());
}

#[test]
fn approximations_agree_with_exact_values() {
    for family in FAMILIES {
        let Some(function) = family.function() else { continue };
        let mut compared = 0;
        for x in [-2, 0, 1, 2, 3, 8, 64, 65, 128, 256].map(Rational::from) {
            let Some(exact) = function.of(x.clone().into()).as_constant() else { continue };
            let error = (family.approximate(&x) - exact).abs();
            assert!(error < Rational::new(1, 50_000), "{function:?}({x}) is off by {error}");
            compared += 1;
        }
        assert!(compared >= 5, "{function:?}");
    }
}

#[test]
fn a_logarithm_is_approximated_between_the_powers_of_two() {
    let family = FAMILIES.iter().find(|family| family.function() == Some(Function::Log2)).unwrap();
    let error = family.approximate(&10.into()) - Rational::new(3_321_928, 1_000_000);
    assert!(error.abs() < Rational::new(1, 1_000_000), "{error}");
}

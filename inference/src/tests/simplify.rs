//! Shortening terms, and the quick look at their signs.

use expect_test::{Expect, expect};
use meanwhile_ir::Budget;

use super::support::Example;
use crate::simplify::{is_non_negative, shortest};

const VARIABLES: &str = "def f(x, y): return x + y";

fn check(term: &str, context: &str, expected: Expect) {
    let example = Example::new(VARIABLES);
    let short = shortest(&example.term(term), &example.cube(context), &Budget::unlimited());
    expected.assert_eq(&example.names.term(&short.unwrap()));
}

#[test]
fn a_sign_is_only_affirmed_where_it_holds() {
    let example = Example::new(VARIABLES);
    let holds = |term, context| {
        is_non_negative(&example.term(term), &example.cube(context), &Budget::unlimited()).unwrap()
    };
    assert!(holds("x*y + 1", "x >= 0 && y >= 0") && holds("[x >= y]*(x - y)", "true"));
    assert!(!holds("x*y + 1", "x >= 0") && !holds("[x >= y]*(x - y - 1)", "true"));
}

#[test]
fn a_piece_that_the_facts_rule_out_is_dropped() {
    check("[x <= 0]*5 + y", "x >= y && y >= 1", expect!["y"]);
}

#[test]
fn an_atom_that_follows_from_the_others_is_dropped() {
    check("[x >= y && y >= 1 && x >= 0]*x", "true", expect!["[x - y >= 0 && y >= 1]*(x)"]);
}

#[test]
fn neighbours_with_one_polynomial_are_merged() {
    check("[x >= 0 && x <= 4]*y + [x >= 5]*y", "true", expect!["[x >= 0]*(y)"]);
}

#[test]
fn a_single_value_joins_the_polynomial_that_passes_through_it() {
    check("[x >= 1 && x <= 1]*2 + [x >= 2]*(2*x)", "true", expect!["[x >= 1]*(2*x)"]);
}

#[test]
fn pieces_with_a_gap_between_them_stay_apart() {
    check("[x <= 3]*y + [x >= 5]*y", "true", expect!["[x >= 5]*(y) + [x <= 3]*(y)"]);
}

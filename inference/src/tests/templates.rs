//! The templates that shapes give: their cells, and the monomials in each.

use expect_test::{Expect, expect};
use itertools::Itertools;
use meanwhile_ir::algebra::{Poly, Term};

use super::support::Example;
use crate::attempt::Attempt;
use crate::families::{self, FAMILIES, Partition, Shape};
use crate::monomials::{by_unknowns, known_part};
use crate::store::Store;
use crate::templates::{Invariant, Refinements};

fn shape(family: &str, degree: usize, partition: Partition) -> Shape {
    let family = *FAMILIES.iter().find(|other| other.name() == family).unwrap();
    Shape { family, degree, partition, ..families::first_shape() }
}

fn polynomial(degree: usize) -> Shape {
    shape("polynomials", degree, Partition::Breakpoints)
}

/// The template of the first loop, or else of the entry: its known part, and then its cells.
fn check(program: &str, post: &str, shape: Shape, expected: Expect) {
    let example = Example::new(program);
    let template = example.with_problem(|problem| {
        let (request, mut store) = (example.request(problem, post), Store::default());
        let invariant = Invariant {
            cx: &problem.cx,
            liveness: problem.liveness,
            outline: store.outline(problem, &request).unwrap(),
            summary: &request.with_pre(Term::ZERO),
            toll: &Term::ZERO,
            refinements: &Refinements::default(),
            shape,
        };
        invariant.template(&mut Attempt::new(shape).unknowns(None, String::new)).unwrap().0
    });
    let (names, (known, guessed)) = (&example.names, by_unknowns(&template));
    let mut text = format!("known: {}\n", names.term(&known));
    for (cube, poly) in guessed.pieces() {
        let monomials = poly.iter().map(|(monomial, _)| known_part(monomial)).sorted();
        let monomials = monomials.map(|monomial| names.poly(&Poly::from(monomial)));
        text += &format!("{}: {}\n", names.cube(cube), monomials.format(", "));
    }
    expected.assert_eq(&text);
}

#[test]
fn where_the_guard_fails_the_template_is_the_post() {
    check(
        "def f(n): var s := 0; while (n > 0) { s += 1; n -= 1 } return s",
        "s",
        polynomial(1),
        expect![[r#"
            known: [n <= 0]*(s)
            n >= 1: 1, n, s
        "#]],
    );
}

#[test]
fn a_total_keeps_the_degree_that_it_has_in_the_post() {
    check(
        "def f(n): var s := 0; while (n > 0) { s += n; n -= 1 } return s",
        "s",
        polynomial(3),
        expect![[r#"
            known: [n <= 0]*(s)
            n >= 1: 1, n, n^2, n^3, s
        "#]],
    );
}

#[test]
fn the_square_of_a_total_brings_its_products() {
    check(
        "def f(n): var s := 0; while (n > 0) { s += Bernoulli(1/2); n -= 1 } return s*s",
        "s^2",
        polynomial(2),
        expect![[r#"
            known: [n <= 0]*(s^2)
            n >= 1: 1, n, n^2, n*s, s, s^2
        "#]],
    );
}

#[test]
fn a_breakpoint_of_a_cost_divides_the_cells() {
    check(
        "def f(n, m): while (n > 0) { n -= 1; tick(m) }",
        "0",
        polynomial(1),
        expect![[r#"
        known: 0
        n >= 1 && m >= 0: 1, n, m
        n >= 1 && m <= -1: 1, n, m
    "#]],
    );
}

#[test]
fn the_parts_of_a_guard_race_each_other() {
    check(
        "def f(a, b): while (a > 0 && b > 0) { a -= 1; b -= 1; tick(1) }",
        "0",
        shape("polynomials", 1, Partition::Tests),
        expect![[r#"
            known: 0
            a >= 1 && a - b <= -1: 1, a, b
            a - b >= 0 && b >= 1: 1, a, b
        "#]],
    );
}

#[test]
fn a_variable_with_few_values_gets_a_cell_for_each() {
    check(
        "def f(): var k := 0; while (k < 3) { tick(1); { k += 1 } [1/2] { k := 0 } }",
        "0",
        shape("polynomials", 1, Partition::Values),
        expect![[r#"
            known: 0
            k >= 1 && k <= 1: 1
            k >= 2 && k <= 2: 1
            k <= 0: 1
        "#]],
    );
}

#[test]
fn the_tests_of_a_procedure_mark_its_base_case() {
    check(
        "def f(n): if (n > 1) { tick(1); f(n - 1) }",
        "0",
        polynomial(1),
        expect![[r#"
        known: 0
        n >= 2: 1, n
        n <= 1: 1, n
    "#]],
    );
}

#[test]
fn harmonic_numbers_are_of_the_denominators() {
    check(
        "def f(k): while (k > 0) { tick(1); if (Bernoulli(1/k)) { k -= 1 } }",
        "0",
        shape("harmonic numbers", 2, Partition::Breakpoints),
        expect![[r#"
            known: 0
            k >= 1: 1, k, k^2, k*H(k), H(k)
        "#]],
    );
}

#[test]
fn what_doubles_takes_two_logarithms() {
    check(
        "def f(x, n): assume(x > 0); while (x < n) { x := 2*x; tick(1) }",
        "0",
        shape("logarithms", 1, Partition::Breakpoints),
        expect![[r#"
            known: 0
            x - n <= -1: 1, x, n, log2(x), log2(n)
        "#]],
    );
}

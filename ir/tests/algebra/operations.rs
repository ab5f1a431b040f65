//! Each operation of the algebra, and each rewriting of a goal, keeps the meaning that it claims.

use meanwhile_ir::algebra::{Cube, Function, Poly, Symbol, Term, Test};
use meanwhile_ir::proof::{Factor, Goal, Product};
use meanwhile_ir::transformer::Post;
use meanwhile_ir::{Budget, Rational};

use crate::meaning::{At, apply};
use crate::random::{FUNCTIONS, X, for_all};

fn free() -> Budget {
    Budget::unlimited()
}

#[test]
fn polynomials_add_subtract_and_multiply() {
    for_all(|random, at| {
        let (a, b) = (random.poly(2), random.poly(2));
        let (u, v) = (at.poly(&a), at.poly(&b));
        assert_eq!(at.poly(&(&a + &b)), &u + &v);
        assert_eq!(at.poly(&(&a - &b)), &u - &v);
        assert_eq!(at.poly(&a.times(&b, &free()).unwrap()), &u * &v);
        assert_eq!(&a * &b, &b * &a);
        assert!(!a.is_integer() || u.is_integer(), "{a:?}");
    });
}

#[test]
fn functions_keep_their_values_in_normal_form() {
    for_all(|random, at| {
        for function in FUNCTIONS {
            let is_rational = matches!(function, Function::Floor | Function::Inverse);
            let e = random.poly(if is_rational { 2 } else { 0 });
            assert_eq!(at.poly(&function.of(e.clone())), apply(function, &at.poly(&e)), "{e:?}");
        }
    });
}

#[test]
fn division_leaves_a_remainder_only_where_it_must() {
    for_all(|random, _| {
        let (a, divisor) = (random.poly(1), random.poly(1));
        if !divisor.is_zero() {
            let (quotient, remainder) = a.divided(&divisor, &free()).unwrap();
            assert_eq!(quotient * &divisor + remainder, a);
            assert_eq!((&a * &divisor).divided(&divisor, &free()), Ok((a, Poly::ZERO)));
        }
    });
}

#[test]
fn falling_powers_add_up_to_the_polynomial() {
    for_all(|random, _| {
        let poly = random.poly(0) * random.poly(0) * random.integer();
        let coefficients = poly.by_falling_powers_of(X, &free()).unwrap().unwrap();
        assert!(coefficients.iter().all(|c| !c.reads(&|var| var == X)));
        let summand = |(k, c)| c * Poly::var(X).falling(k, &free()).unwrap();
        assert_eq!(coefficients.iter().enumerate().map(summand).sum::<Poly>(), poly);
    });
}

#[test]
fn comparisons_keep_their_truth_in_normal_form() {
    for_all(|random, at| {
        let poly = random.poly(1);
        let value = at.poly(&poly);
        // Shifted to the edge as well, where strictness and tightening tell.
        for shift in [Rational::ZERO, value.clone(), &value + Rational::new(1, 3)] {
            let (poly, value) = (&poly - Poly::from(shift.clone()), &value - shift);
            assert_eq!(at.test(&Test::positive(&poly)), value.is_positive(), "{poly:?}");
            assert_eq!(at.test(&Test::non_negative(&poly)), !value.is_negative(), "{poly:?}");
            for atom in [false, true].into_iter().filter_map(|s| Test::new(&poly, s).atom()) {
                assert_ne!(at.atom(&atom.negated()), at.atom(&atom), "{atom:?}");
                assert_eq!(Test::new(&atom.slack(), atom.is_strict()), Test::Where(atom));
            }
        }
    });
}

#[test]
fn cubes_are_conjunctions_and_decide_rightly() {
    for_all(|random, at| {
        let (known, other) = (random.cube_around(at), random.cube());
        let holds = |cube: Option<Cube>| cube.is_some_and(|cube| at.cube(&cube));
        assert!(at.cube(&known));
        assert_eq!(holds(known.and(&other)), at.cube(&other));
        assert_eq!(holds(other.under(&known)), at.cube(&other));
        for atom in other.atoms() {
            assert_ne!(known.decides(atom), Some(!at.atom(atom)), "{known:?} {atom:?}");
        }
    });
}

#[test]
fn terms_add_subtract_and_multiply() {
    for_all(|random, at| {
        let (a, b, guard) = (random.term(), random.term(), random.cube());
        let (u, v) = (at.term(&a), at.term(&b));
        assert_eq!(at.term(&a.times(&b, &free()).unwrap()), &u * &v);
        assert_eq!(at.term(&a.guarded(&guard)), &u * Rational::from(i64::from(at.cube(&guard))));
        assert_eq!(at.term(&(a.clone() - &b)), &u - &v);
        assert_eq!(at.term(&(a + b)), u + v);
    });
}

#[test]
fn a_term_keeps_its_value_under_a_context_that_holds() {
    for_all(|random, at| {
        let e = random.integer();
        let inverse = Function::Inverse.of(e.clone());
        let functions: Poly = FUNCTIONS.iter().map(|function| function.of(e.clone())).sum();
        let term = random.term() + (random.poly(0) * &e * &inverse * &inverse + functions).into();
        let offset = &e - Poly::from(at.poly(&e));
        let pinned = random.cube_around(at).with_non_negative(&offset).unwrap();
        for context in [pinned.clone(), pinned.with_non_negative(&-&offset).unwrap()] {
            assert_eq!(at.term(&term.under(&context, &free()).unwrap()), at.term(&term));
        }
    });
}

#[test]
fn each_point_is_in_one_case_of_a_term() {
    for_all(|random, at| {
        let term = random.term();
        let cases = term.cases(&free()).unwrap();
        let here = cases.iter().filter(|(cube, _)| at.cube(cube)).map(|(_, poly)| at.poly(poly));
        assert_eq!(here.collect::<Vec<_>>(), [at.term(&term)]);
    });
}

#[test]
fn assigning_is_evaluating_in_the_new_state() {
    for_all(|random, at| {
        let (term, value) = (random.term(), random.integer());
        let mut after: At = at.clone();
        after.0[X.0 as usize] = at.poly(&value);
        assert_eq!(at.term(&term.assign(X, &value, &free()).unwrap()), after.term(&term));
    });
}

#[test]
fn a_change_to_a_post_reaches_both_ways_out() {
    for_all(|random, at| {
        let (post, factor) =
            (Post { at_break: random.term(), at_return: random.term() }, random.term());
        let changed = post.map(|term| term.times(&factor, &free())).unwrap();
        let expected = post.terms().map(|term| at.term(term) * at.term(&factor));
        assert_eq!(changed.terms().map(|term| at.term(term)), expected);
    });
}

#[test]
fn rewriting_a_goal_keeps_its_path_and_the_sign_of_its_term() {
    for_all(|random, at| {
        let e = random.integer();
        let functions = Function::Harmonic.of(e.clone()) + Function::Inverse.of(e.clone());
        let term = random.term() + Term::from(random.poly(1) * functions);
        let goal = Goal { path: random.cube_around(at), term };
        let worth = |goal: Result<Option<Goal>, _>| {
            let goal = goal.unwrap().expect("the point is on the path");
            assert!(at.cube(&goal.path));
            at.term(&goal.term)
        };
        let (before, x) = (at.term(&goal.term), at.poly(&Poly::var(X)));
        assert_eq!(worth(goal.unfolded(&e, &free())), before);
        assert_eq!(worth(goal.substituted(&Symbol::Var(X), &x.into(), &free())), before);
        if at.poly(&e).is_positive() {
            assert_eq!(worth(goal.cleared(&e, &free())), before * at.poly(&e));
        }
    });
}

#[test]
fn a_product_of_true_atoms_has_the_sign_that_it_claims() {
    for_all(|random, at| {
        for atom in random.cube_around(at).atoms() {
            let count = if atom.slack().is_integer() { random.within(0, 3) as usize } else { 1 };
            let factors = vec![Factor { atom: atom.clone(), count }];
            let product = Product { multiplier: random.number().abs(), factors };
            let value = at.poly(&product.value(&free()).unwrap());
            assert!(value.is_positive() || (value.is_zero() && !product.is_strict()));
        }
    });
}

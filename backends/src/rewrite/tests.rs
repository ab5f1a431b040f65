//! Examples of what is simplified, and every rule against evaluation on random states.

use itertools::{Itertools, iproduct};
use meanwhile_ir::algebra::{Atom, Cube, Poly, Symbol, Term};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Budget, Rational, Span};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::cuts::Cuts;
use super::rules::{Meeting, Piece, Rules};
use super::{shorten, simplify};
use crate::cases::{self, Effort};
use crate::system::System;
use crate::testing::{cube, names, term};

#[track_caller]
fn check(context: &str, before: &str, after: &str) {
    let simplified = simplify(&term(before), &cube(context), &Budget::unlimited()).unwrap();
    assert_eq!(names().term(&simplified), names().term(&term(after)));
}

#[test]
fn removes_needless_cuts() {
    check("true", "[x >= 0 && y >= 1]*z + [x < 0 && y >= 1]*z", "[y >= 1]*z");
    check("true", "[x >= 0 && x <= 3]*y + [x >= 4 && x <= 9]*y", "[x >= 0 && x <= 9]*y");
    check("true", "[x >= 1]*x*y + [x >= 0]*2", "[x >= 0]*(x*y + 2)");
    check("true", "[x >= 0 && x <= 0]*3 + [x >= 1]*(x + 3)", "[x >= 0]*(x + 3)");
    check("true", "[x >= 2 && x <= 2]*(x - 2)", "0");
    check("true", "[p > 1/2]*(2*p - 1) + [p >= 1/2]", "[p >= 1/2]*2*p");
    check("x >= 0", "[x >= 1]*H(x)", "H(x)");
}

#[test]
fn shortening_drops_what_the_facts_decide() {
    let (before, context) = (term("[x >= 0]*z + [x + y <= 0]*5"), cube("x >= y && y >= 1"));
    assert_eq!(shorten(&before, &context, &Budget::unlimited()), Ok(term("z")));
}

#[test]
fn keeps_cuts_that_matter() {
    for text in ["[x >= 1]*(x + 1) + [x >= 0]", "[x >= 0]*y + [x < 0]*z", "[x >= 1]*x"] {
        check("true", text, text);
    }
}

#[test]
fn saves_cases() {
    let budget = Budget::unlimited();
    let count = |term: Term| {
        let (context, purpose, span) = (Cube::TRUE, Purpose::Bound, Span::default());
        let inequality = Inequality { context, term, purpose, span };
        let sketch =
            cases::reduce(&inequality, Effort::default(), &[], &mut System::default(), &budget);
        sketch.unwrap().cases.len()
    };
    let unknown = Term::from(Poly::from(Symbol::Unknown(0)));
    let steps = ["x", "y", "z"].map(|v| term(&format!("[{v} >= 0]*({v} + 1) - [{v} >= 1]*{v}*2")));
    let before = steps.into_iter().sum::<Term>() + unknown;
    let after = simplify(&before, &Cube::TRUE, &budget).unwrap();
    assert_eq!((count(before), count(after)), (27, 8));
}

/// A random term with many cuts next to each other, and a context for it.
fn random_term(rng: &mut Pcg64) -> (Term, Cube) {
    const FORMS: [&str; 6] = ["x", "x", "y", "x - y", "2*p", "x*y"];
    const VALUES: [&str; 9] =
        ["1", "x", "x", "x - 1", "x*y", "x - y", "2*p - 1", "H(x)", "y*inv(x)"];
    let atom = |rng: &mut Pcg64| {
        let (form, relation) = (FORMS.choose(rng).unwrap(), ["<", "<=", ">=", ">"].choose(rng));
        format!("{form} {} {}", relation.unwrap(), rng.random_range(0..=1))
    };
    let piece = |rng: &mut Pcg64| {
        let brackets = (0..rng.random_range(1..=2)).map(|_| format!("[{}]", atom(rng))).join("*");
        term(&format!("{brackets}*({})", VALUES.choose(rng).unwrap()))
    };
    let sum = (0..rng.random_range(1..=6)).map(|_| piece(rng)).sum::<Term>();
    let context = (0..rng.random_range(0..=2)).map(|_| cube(&atom(rng)));
    let context = context.fold(Cube::TRUE, |all, next| all.and(&next).unwrap_or(all));
    let budget = Budget::unlimited();
    let sum = if rng.random() { sum } else { sum.cases(&budget).unwrap().into_iter().collect() };
    (sum.under(&context, &budget).unwrap(), context)
}

#[track_caller]
fn assert_equal_within(context: &Cube, a: &Term, b: &Term, rng: &mut Pcg64) {
    let budget = Budget::unlimited();
    for _ in 0..12 {
        let state: [i64; 4] = std::array::from_fn(|_| rng.random_range(-2..=2));
        let value = |symbol: &Symbol| match symbol {
            Symbol::Var(var) => Some(Poly::from(state[var.0 as usize])),
            Symbol::Param(var) => Some(Rational::new(state[var.0 as usize] + 1, 4).into()),
            _ => None,
        };
        if context.substitute(&value, &budget).unwrap().is_some() {
            let [at_a, at_b] = [a, b].map(|term| term.substitute(&value, &budget).unwrap());
            assert_eq!(at_a, at_b, "{} is not {} at {state:?}", names().term(a), names().term(b));
        }
    }
}

#[test]
fn every_rule_keeps_the_value() {
    let (mut rng, budget) = (Pcg64::seed_from_u64(1), Budget::unlimited());
    let mut applied = Vec::new();
    for _ in 0..300 {
        let (term, context) = random_term(&mut rng);
        let cuts = Cuts::of(&term, &context, &budget).unwrap();
        let rules = Rules { context: &context, cuts: &cuts, budget: &budget };
        let mut check = |rule: &'static str, before: &[&Piece], after: Option<Vec<Piece>>| {
            let Some(after) = after else { return };
            let before = before.iter().map(|piece| (piece.cube.clone(), piece.poly.clone()));
            let after = after.into_iter().map(|piece| (piece.cube, piece.poly));
            assert_equal_within(&context, &before.collect(), &after.collect(), &mut rng);
            applied.push(rule);
        };
        let pieces = term.pieces().map(|(c, p)| Piece { cube: c.clone(), poly: p.clone() });
        let pieces = pieces.collect_vec();
        for piece in &pieces {
            let is_empty = rules.contradiction(piece).unwrap();
            check("contradiction", &[piece], is_empty.then(Vec::new));
            check("implication", &[piece], rules.implication(piece).unwrap().map(|p| vec![p]));
            for equal in rules.threshold(piece).unwrap() {
                check("threshold", &[piece], Some(Vec::from_iter(equal)));
            }
        }
        for (below, above) in iproduct!(&pieces, &pieces) {
            check("gather", &[below, above], Rules::gather(below, above));
            for cut in above.cube.atoms().iter().filter(|atom| !atom.is_upper()) {
                let others = |piece: &Piece| piece.cube.filter(|atom| atom.form() != cut.form());
                if below.cube.atoms().contains(&cut.negated()) && others(below) == others(above) {
                    let meeting = Meeting { cut, below, above };
                    check("join", &[below, above], Rules::join(&meeting));
                    check("border", &[below, above], rules.border(&meeting).unwrap());
                }
            }
        }
    }
    for rule in ["contradiction", "implication", "threshold", "gather", "join", "border"] {
        let count = applied.iter().filter(|other| **other == rule).count();
        assert!(count >= 20, "{rule} was applied {count} times");
    }
}

#[test]
fn rewriting_keeps_the_value_and_adds_no_cut() {
    let (mut rng, budget) = (Pcg64::seed_from_u64(2), Budget::unlimited());
    for _ in 0..300 {
        let (term, context) = random_term(&mut rng);
        let cuts = term.atoms().map(Atom::as_lower).collect_vec();
        for rewrite in [simplify, shorten] {
            let rewritten = rewrite(&term, &context, &budget).unwrap();
            assert_equal_within(&context, &term, &rewritten, &mut rng);
            assert!(rewritten.atoms().all(|atom| cuts.contains(&atom.as_lower())));
        }
    }
}

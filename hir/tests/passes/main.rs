//! Each pass keeps the chance of every outcome, as the interpreter finds it, on random programs.
//!
//! `MEANWHILE_FUZZ_ROUNDS` sets how many programs each test tries.

mod meaning;
mod random;

use std::collections::BTreeMap;

use meanwhile_hir::passes::{expand, expand_reals, inline, ordered, simplify, unshare};
use meanwhile_hir::{Halt, Outcome, Planner, Program, Reduction, distribution, emit, reduce};
use meanwhile_ir::{Budget, Rational};
use random::{Theme, program};

const FUEL: usize = 60_000;

fn rounds() -> u64 {
    std::env::var("MEANWHILE_FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap())
}

fn outcomes(
    program: &Program,
    seed: u64,
    fuel: usize,
) -> Result<BTreeMap<Outcome, Rational>, Halt> {
    distribution(program, &[Rational::from((seed % 4) as i64)], fuel)
}

/// Holds a pass to the interpreter. `prepare` takes a program through the passes before it, and
/// each says whether the program counts. At least this share of them must.
fn check(
    themes: &[Theme],
    share: f64,
    prepare: impl Fn(&mut Program) -> bool,
    pass: impl Fn(&mut Program) -> bool,
) {
    let mut counted = 0;
    for seed in 0..rounds() {
        let mut before = program(themes[seed as usize / 4 % themes.len()], seed);
        if !prepare(&mut before) {
            continue;
        }
        let mut after = before.clone();
        if !pass(&mut after) {
            continue;
        }
        let wanted = match outcomes(&before, seed, FUEL) {
            Err(Halt::TooLong) => continue,
            wanted => wanted.unwrap_or_else(|why| panic!("seed {seed}: {why:?} in\n{before}")),
        };
        let found = outcomes(&after, seed, 200 * FUEL);
        assert_eq!(found, Ok(wanted), "seed {seed}:\n{before}\nbecame\n{after}");
        counted += 1;
    }
    assert!(f64::from(counted) >= share * rounds() as f64, "only {counted} programs counted");
}

fn unshared(program: &mut Program) -> bool {
    expand_reals(program);
    unshare(program).is_ok()
}

/// A program whose meaning depends on the order of a set is refused, and so does not count.
fn simplified(program: &mut Program) -> bool {
    inline(program);
    unshared(program) && {
        simplify(program);
        ordered(program).is_ok()
    }
}

fn always(pass: fn(&mut Program)) -> impl Fn(&mut Program) -> bool {
    move |program| {
        pass(program);
        true
    }
}

fn only(reduction: Reduction) -> impl Fn(&mut Program) -> bool {
    move |program| {
        let draft = Planner::new(&[reduction], &Budget::unlimited()).at_all_inputs(program.clone());
        *program = draft.program;
        !draft.used.is_empty()
    }
}

#[test]
fn inlining_keeps_the_meaning() {
    check(&[Theme::Calls], 0.5, |_| true, always(inline));
}

#[test]
fn reals_as_intervals_keep_the_meaning() {
    check(&[Theme::Reals], 0.5, |_| true, always(expand_reals));
}

#[test]
fn unsharing_keeps_the_meaning() {
    check(&[Theme::Sharing, Theme::Calls, Theme::Reals], 0.5, |_| true, unshared);
}

#[test]
fn simplifying_keeps_the_meaning() {
    check(&Theme::ALL, 0.5, unshared, always(simplify));
}

#[test]
fn expanding_keeps_the_meaning() {
    check(&Theme::ALL, 0.5, unshared, always(expand));
}

#[test]
fn symmetry_keeps_the_meaning() {
    check(&[Theme::Marks], 0.15, simplified, only(Reduction::Symmetry));
}

#[test]
fn tallies_keep_the_meaning() {
    check(&[Theme::Tallies], 0.2, simplified, only(Reduction::Tallies));
}

#[test]
fn lazy_shuffles_keep_the_meaning() {
    check(&[Theme::Decks], 0.15, simplified, only(Reduction::LazyShuffles));
}

#[test]
fn bags_keep_the_meaning() {
    check(&[Theme::Bags, Theme::Decks, Theme::Sharing], 0.1, simplified, only(Reduction::Bags));
}

#[test]
fn residues_keep_the_meaning() {
    check(&[Theme::Counters], 0.1, simplified, only(Reduction::Residues));
}

#[test]
fn any_reduction_can_be_left_out() {
    let is_unprinted = |program: &mut Program| !program.to_string().contains("print");
    check(&Theme::ALL, 0.4, is_unprinted, |program| {
        use Reduction::{Bags, LazyShuffles, Residues, Symmetry, Tallies};
        let all = [Symmetry, Tallies, LazyShuffles, Bags, Residues];
        let left_out = program.variables.len() % (all.len() + 1);
        let allowed: Vec<_> = all
            .into_iter()
            .enumerate()
            .filter(|(at, _)| *at != left_out)
            .map(|(_, own)| own)
            .collect();
        let Ok(reduced) = reduce(program.clone(), &allowed) else { return false };
        assert!(reduced.reductions.iter().all(|used| allowed.contains(used)));
        emit(&reduced.program).unwrap();
        *program = reduced.program;
        true
    });
}

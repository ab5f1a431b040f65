//! Times each stage of the pipeline, and whole analyses, inside one process.
//!
//! `solving` replays every system of a search. The other stages work on the final proof alone,
//! whereas a search goes through them once for each template; `--stats` shows those totals.

#[path = "../families/mod.rs"]
mod families;
mod sample;

use divan::{Bencher, black_box, black_box_drop};
use meanwhile::solver::{Budget, Builtin, Solver, System};
use meanwhile_backends::cases::{self, Effort};
use meanwhile_backends::rewrite;
use meanwhile_ir::algebra::Names;
use meanwhile_ir::transformer::{Inequality, Purpose};

use families::{Member, PAIRS};
use sample::Sample;

const PROGRAMS: [&str; 6] = [
    "paper/g-balls",
    "cost/trader",
    "cost/two-phase-speed",
    "recursion/product-of-calls",
    "symbolic/duel",
    "textbook/quicksort",
];

fn main() {
    divan::main();
}

#[divan::bench(args = PROGRAMS)]
fn reading(bencher: Bencher, name: &str) {
    let text = sample::text(name);
    bencher.bench_local(|| sample::task(black_box(&text)));
}

#[divan::bench(args = PROGRAMS)]
fn transformer(bencher: Bencher, name: &str) {
    let sample = Sample::new(name);
    bencher.bench_local(|| black_box(&sample).inequalities());
}

#[divan::bench(args = PROGRAMS)]
fn egg(bencher: Bencher, name: &str) {
    let inequalities = Sample::new(name).inequalities();
    bencher.bench_local(|| {
        for Inequality { term, context, .. } in &inequalities {
            black_box_drop(rewrite::simplify(term, context, &Budget::unlimited()).unwrap());
        }
    });
}

/// Opening inequalities into cases, with the rewriting before and Handelman's theorem after.
#[divan::bench(args = PROGRAMS)]
fn cases(bencher: Bencher, name: &str) {
    let inequalities = Sample::new(name).inequalities();
    bencher.bench_local(|| inequalities.iter().map(open).collect::<Vec<_>>());
}

/// A polynomial without brackets is a single case, so the work is all in its products.
#[divan::bench(args = [2, 3, 4, 5])]
fn handelman(bencher: Bencher, degree: usize) {
    let task = sample::task("def f(x, y, z): skip");
    let (names, budget) = (Names::new(&task.program), Budget::unlimited());
    let region = "x >= 0 && y - x >= 0 && z - y >= 0 && z <= 10 && x + y <= 12";
    let polynomial = format!("20^{degree} - (x + y)^{degree} + x*z - y*z");
    let inequality = Inequality {
        context: names.read_cube(region, &budget).unwrap().expect("the region is not empty"),
        term: names.read_term(&polynomial, &budget).unwrap(),
        purpose: Purpose::Fact,
        span: Default::default(),
    };
    bencher.bench_local(|| open(&inequality));
}

fn open(inequality: &Inequality) -> cases::Sketch {
    let mut system = System::default();
    cases::reduce(inequality, Effort::default(), &[], &mut system, &Budget::unlimited()).unwrap()
}

#[divan::bench(args = PROGRAMS)]
fn solving(bencher: Bencher, name: &str) {
    let systems = Sample::new(name).systems;
    bencher.bench_local(|| {
        for system in &systems {
            black_box_drop(Builtin::default().solve(system, &Budget::unlimited()).unwrap());
        }
    });
}

/// The checker, which runs the transformer for itself.
#[divan::bench(args = PROGRAMS)]
fn checking(bencher: Bencher, name: &str) {
    let Sample { task, theorem, .. } = &Sample::new(name);
    bencher.bench_local(|| {
        let (statement, certificate) = (theorem.statement().clone(), theorem.certificate().clone());
        meanwhile_checker::check(task, statement, certificate, &Budget::unlimited()).unwrap();
    });
}

#[divan::bench(args = PROGRAMS, max_time = 2)]
fn whole_program(bencher: Bencher, name: &str) {
    analyze(bencher, "sample.pw", &sample::text(name));
}

#[divan::bench(args = PAIRS.concat(), sample_count = 3)]
fn whole_family(bencher: Bencher, member: Member) {
    analyze(bencher, &member.file_name(), &member.text());
}

fn analyze(bencher: Bencher, file: &str, text: &str) {
    bencher.bench_local(|| {
        let analysis = sample::problem(file, black_box(text)).analyze().unwrap();
        assert!(analysis.bound().is_some(), "{:?}", analysis.outcome());
    });
}

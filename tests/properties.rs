//! Inferred bounds against the simulator, on seeded random programs with loops and recursion.

use itertools::iproduct;
use meanwhile::{Certificate, Inputs, Measure, Problem, Question, Simulator, Source};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

const PROGRAMS_OF_EACH_SHAPE: u64 = 50;
const RUNS: u64 = 400;

/// For each word in capitals, what it may stand for. An option holds only words from further down.
/// Every run of every program ends, so that none takes the simulator long.
const GRAMMAR: [(&str, &[&str]); 5] = [
    (
        "WORK",
        &[
            "r := r + GAIN; tick(GAIN)",
            "{ r := r + GAIN } [CHANCE] { tick(2) }",
            "{ r := r + 1 } <> { tick(GAIN) }",
            "if (m > 0) { r := r + GAIN } else { tick(1) }",
            "if (Bernoulli(CHANCE)) { return r + GAIN }; tick(1)",
            "tick(GAIN); { abort } [1/4] { r := r + 2 }",
        ],
    ),
    ("LESS", &["1", "2", "Uniform(0, 2)", "Bernoulli(CHANCE)", "Discrete(3/4: 2, 1/4: -1)"]),
    ("GAIN", &["1", "-1", "m", "n", "Uniform(-1, 3)", "Binomial(3, CHANCE)", "Geometric(1/2)"]),
    ("GUARD", &["n > 0", "n >= m", "n > 0 && Bernoulli(CHANCE)"]),
    ("CHANCE", &["1/2", "1/3", "3/4"]),
];

#[test]
fn bounds_on_loops_cover_the_simulated_mean() {
    assert_covered("var r := 0; while (GUARD) { WORK; n := n - LESS } return r");
}

#[test]
fn bounds_on_nested_loops_cover_the_simulated_mean() {
    assert_covered(
        "var r := 0
         while (n > 0) { var i := 2; while (i > 0) { WORK; i := i - 1 } n := n - LESS }
         return r",
    );
}

#[test]
fn bounds_on_recursion_cover_the_simulated_mean() {
    assert_covered("var r := 0; if (GUARD) { r := main(n - LESS, m); WORK } return r");
}

#[test]
fn bounds_on_calls_in_loops_cover_the_simulated_mean() {
    assert_covered(
        "var sum := 0; while (n > 0) { sum := sum + part(1, m); n := n - LESS } return sum
         def part(n, m): var r := 0; WORK; return r",
    );
}

/// Analyses random programs of one shape, each of which must get a bound.
fn assert_covered(shape: &str) {
    for seed in 0..PROGRAMS_OF_EACH_SHAPE {
        let mut rng = Pcg64::seed_from_u64(seed);
        let text = format!("def main(n, m): {}", expand(shape, &mut rng));
        let measure = *[Measure::Value, Measure::Cost, Measure::Steps].choose(&mut rng).unwrap();
        let source = Source::new("random.pw", &text);
        let problem = Problem::read(&source, &Question::new().measure(measure)).unwrap();
        let analysis = problem.analyze().unwrap();
        assert!(analysis.warnings().is_empty(), "{text}\n{}", analysis.warnings());
        let bound = analysis.bound().unwrap_or_else(|| panic!("{text}\nhas no {measure:?} bound"));

        let stored = Certificate::from_json(&bound.certificate().to_json()).unwrap();
        let checked = stored.check(&source).unwrap();
        for (n, m) in iproduct!([-1, 1, 5], [-2, 3]) {
            let at = Inputs::new().with("n", n).with("m", m);
            let most = bound.evaluate(&at).unwrap().to_f64();
            assert_eq!(checked.evaluate(&at).unwrap().to_f64(), most);
            let runs = Simulator::new().runs(RUNS).seed(seed).simulate(&problem, &at).unwrap();
            let least = runs.mean() - 5.0 * runs.standard_error() - 1e-9;
            assert!(least <= most, "{text}\n{measure:?} <= {} at {at:?}: {runs:?}", bound.text());
        }
    }
}

/// A random text that `shape` stands for.
fn expand(shape: &str, rng: &mut Pcg64) -> String {
    let mut text = shape.to_owned();
    for (word, options) in GRAMMAR {
        while text.contains(word) {
            text = text.replacen(word, options.choose(rng).unwrap(), 1);
        }
    }
    text
}

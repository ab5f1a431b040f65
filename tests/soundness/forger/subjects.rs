//! The programs that certificates are forged for.
//!
//! Between them they need every rule. Many come with a twin of the same shape, for which the same
//! reasoning would be false. Most truths come from the oracle. Where the runs are too many for it, the
//! truth is written down.

use meanwhile_ir::Measure::{self, Cost, Mean, Steps, Value, Variance};

const INFINITE: f64 = f64::INFINITY;

/// The truth of a mean that does not exist. Every bound on it is false.
pub const NO_MEAN: f64 = f64::NAN;

pub struct Subject {
    pub program: &'static str,
    pub measure: Measure,
    pub assume: Option<&'static str>,
    /// The quantity, from the values of the inputs in their order.
    pub truth: Option<fn(&[f64]) -> f64>,
}

const fn of(measure: Measure, program: &'static str) -> Subject {
    Subject { program, measure, assume: None, truth: None }
}

impl Subject {
    const fn assuming(self, assume: &'static str) -> Self {
        Self { assume: Some(assume), ..self }
    }

    const fn is(self, truth: fn(&[f64]) -> f64) -> Self {
        Self { truth: Some(truth), ..self }
    }
}

#[rustfmt::skip]
pub const BY_INDUCTION: &[Subject] = &[
    // Straight lines, draws and demons.
    of(Cost, "def main(n): if (n > 0) { tick(n) }"),
    of(Value, "def main(n): return Uniform(0, n)").assuming("0 <= n <= 3"),
    of(Value, "def main(n): return 2^Binomial(n, 1/2)"),
    of(Cost, "def main(n): tick(n div 2); tick(1/n)"),
    of(Mean, "def main(n): var c := Bernoulli(1/2); { return n*c } <> { return 1 - 2*c }"),
    of(Value, "def main(n): var k := Choose(0, n); return k*Bernoulli(1/2)"),
    of(Cost, "def main(n): var a[2]; a[0] := n; if (a[Uniform(0, 1)] > 0) { tick(2) }"),
    // Variants.
    of(Cost, "def main(n): while (n > 0) { n -= 1; tick(1) }"),
    of(Cost, "def main(n): while (n > 0) { n -= 0; tick(0) }").is(|_| 0.0),
    of(Cost, "def main(n): while (n > 0) { n += 1; tick(1) }").is(|x| if x[0] > 0.0 { INFINITE } else { 0.0 }),
    of(Cost, "def main(n): while (n > 0) { tick(1/n); n -= 1 }"),
    of(Steps, "def main(n): while (n > 1) { n := n div 2 }"),
    of(Mean, "def main(n): var s := 0; while (n > 0) { s += Uniform(-2, 1); n -= 1 } return s"),
    of(Value, "param p def main(n): while (n > 0) { { abort } [p] { n -= 1 } } return 1"),
    // Witnesses, recurrence and divergence: walks that drift down, stay level and drift up.
    of(Value, "def main(x): while (x > 0) { { x -= 1 } [2/3] { x += 1 } } return 1").is(|_| 1.0),
    of(Value, "def main(x): while (x > 0) { { x -= 1 } [1/2] { x += 1 } } return 1").is(|_| 1.0),
    of(Value, "def main(x): while (x > 0) { { x -= 1 } [1/3] { x += 1 } } return 1").is(|x| 0.5_f64.powf(x[0].max(0.0))),
    of(Value, "def main(x): while (x > 0) { { x -= 1 } [1/2] { x += 1 } } return x").is(|_| 0.0),
    of(Steps, "def main(x): while (x > 0) { { x -= 1 } [2/3] { x += 1 } }").is(|x| 1.0 + 3.0 * x[0].max(0.0)),
    of(Steps, "def main(x): while (x > 0) { { x -= 1 } [1/2] { x += 1 } }").is(|x| if x[0] > 0.0 { INFINITE } else { 1.0 }),
    of(Value, "def main(): var x := 1; while (Bernoulli(1/2)) { x *= 2 } return x").is(|_| INFINITE),
    of(Value, "def main(): var x := 1; while (Bernoulli(1/3)) { x *= 2 } return x").is(|_| 2.0),
    // Floors.
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x -= 1 } return x").is(|_| 0.0),
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x *= -2 } return x").is(|_| NO_MEAN),
    // Confinement.
    of(Value, "def main(x): while (0 < x < 4) { { x += 1 } [1/3] { x -= 1 } } return [x >= 4]"),
    of(Value, "def main(x): while (0 < x < 4) { { x += 0 } [1/3] { x -= 0 } } return [x >= 4]"),
    // A demon that may idle, and frames that may not get through.
    of(Value, "def main(n): while (*) { skip } return n*Bernoulli(1/2)"),
    of(Cost, "def main(n): wait(n); tick(6) def wait(n): if (n > 0) { wait(n - 1) }"),
    of(Cost, "def main(n): wait(n); tick(6) def wait(n): if (n > 0) { wait(n - 0) }").is(|x| if x[0] > 0.0 { 0.0 } else { 6.0 }),
    // Recursion, and globals that a callee writes.
    of(Value, "def main(n): if (n <= 0) { return 0 } return main(n - 1) + Bernoulli(1/2)"),
    of(Value, "def main(): if (Bernoulli(1/3)) { main(); main() } return 1").is(|_| 1.0),
    of(Value, "def main(): if (Bernoulli(2/3)) { main(); main() } return 1").is(|_| 0.5),
    of(Value, "def main(): if (Bernoulli(1/3)) { return 2*main() } return 1").is(|_| 2.0),
    of(Value, "def main(): if (Bernoulli(1/2)) { return 2*main() } return 0").is(|_| 0.0),
    of(Value, "global g def main(): bump(); return g def bump(): g += Bernoulli(1/2)"),
    // Arithmetic.
    of(Variance, "def main(n): return n*Discrete(1/4: -1, 3/4: 1)"),
    of(Mean, "def main(n): var d := Uniform(1, 3); observe(d > 1); return n - d"),
    of(Variance, "def main(): var d := Uniform(-1, 2); observe(d != 0); return d"),
];

#[rustfmt::skip]
pub const BY_STATES: &[Subject] = &[
    // Linear cycles, with and without a way out.
    of(Mean, "def main(): var x := 1; while (0 < x < 3) { { x += 1 } [1/2] { x -= 1 } } return x - 2"),
    of(Cost, "def main(): var x := 0; while (x < 2) { x += Bernoulli(1/2); tick(1) }"),
    of(Value, "def main(): var x := Bernoulli(1/2); while (x > 0) { x := Uniform(1, 2) } return 1"),
    of(Variance, "def main(): var s := 0; while (Bernoulli(1/2)) { s += Uniform(-1, 2) } return s"),
    of(Mean, "def main(): var k := 1; while (Bernoulli(1/2)) { observe(Bernoulli(1/2)); k += 1 } return k"),
    // Demons that may idle, pay or lose.
    of(Mean, "def main(): while (*) { skip } return Bernoulli(1/2)"),
    of(Mean, "def main(): while (*) { skip } return Discrete(1/2: 1, 1/2: -3)"),
    of(Mean, "def main(): var x := 1; while (0 < x < 3) { { x += 2*Bernoulli(1/4) - 1 } <> { x += Uniform(-1, 0) } } return x - 2"),
    of(Cost, "def main(): var x := 3; while (x > 0) { { tick(1); x -= 1 } <> { tick(1); x -= Bernoulli(1/2) } }"),
    of(Steps, "def main(): var x := 3; while (x > 0) { x -= Choose(1, 2) }"),
    // Cycles that multiply their unknowns, and so have more than one solution.
    of(Mean, "def main(): if (Bernoulli(2/3)) { main(); main() } return 1"),
    of(Mean, "def main(): if (Bernoulli(1/2)) { main(); main(); main() } return 1"),
    of(Cost, "def main(): tick(1); if (Bernoulli(1/3)) { main(); main() }"),
    of(Cost, "def main(): dies(); tick(4) def dies(): if (Bernoulli(3/4)) { dies(); dies() }"),
    of(Mean, "def main(): if (Bernoulli(1/2)) { return 2*main() } return 0").is(|_| 0.0),
    // States without an end, which need formulas for the rest.
    of(Value, "def main(): var x := 1; while (x > 0) { { x -= 1 } [1/3] { x += 1 } } return 1").is(|_| 0.5),
    of(Steps, "def main(): var x := 2; while (x > 0) { { x -= 1 } [2/3] { x += 1 } }").is(|_| 7.0),
    of(Mean, "def main(): var x := 0; while (Bernoulli(1/2)) { { x -= 1 } <> { x -= 2 } } return x"),
    // Several inputs.
    of(Mean, "def main(n): var s := 0; for i in 1..n { s += Uniform(-1, i) } return s").assuming("0 <= n <= 3"),
    of(Cost, "def main(a, b): while (a < b) { a += Bernoulli(1/2); tick(1) }").assuming("0 <= a && a <= b && b <= 2"),
    of(Value, "def main(n): return Uniform(0, n)").assuming("n >= 2"),
];

/// Each has an exact formula.
#[rustfmt::skip]
pub const BY_FORMULA: &[Subject] = &[
    // Draws.
    of(Mean, "def main(n): var x := Uniform(1, n); return x*x"),
    of(Value, "def main(n): return [Geometric(1/2) > n]"),
    of(Variance, "def main(n): return Hypergeometric(n + 2, n, 2)"),
    // Linear systems.
    of(Mean, "def main(n): var x := 0; for i in 1..n { x += Bernoulli(1/2) } return x"),
    of(Variance, "param p def main(n): var x := 0; for i in 1..n { x += Bernoulli(p) } return x"),
    of(Value, "def main(n): var x := 0; while (n > 0 && x < 2) { { x += 1 } [1/2] { x := 0 } n -= 1 } return [x == 2]"),
    of(Cost, "def main(n): while (n > 0) { n -= Uniform(1, 2); tick(1) }"),
    of(Mean, "def main(n, m): var x := 1; for i in 1..n { { x := m*x } [1/2] { skip } } return x"),
    of(Mean, "def main(n, m): var x := 0; for i in 1..n { x += Bernoulli((m - x)/m) } return x").assuming("m >= 1"),
    // Elimination, with and without a way out.
    of(Cost, "param p def main(): var x := 0; while (x < 2) { { x += 1 } [p] { x := 0 } tick(1) }").is(|x| (1.0 + x[0]) / (x[0] * x[0])),
    of(Value, "def main(n): while (Bernoulli(n/5)) { skip } return 1").assuming("n < 5"),
    of(Mean, "def main(n): var k := 0; while (Bernoulli(1/2)) { observe(Bernoulli(1/2)); k += n } return k"),
    // Recurrences.
    of(Mean, "def main(n): var s := 0; for i in 1..n { s += Bernoulli(1/i) } return s"),
    of(Value, "def main(n): for i in 2..n { if (Bernoulli(1/i)) { return 0 } } return 1"),
    of(Cost, "def main(n): var x := 0; while (x < n) { x += Bernoulli((n - x)/n); tick(1) }"),
    of(Mean, "def main(n): var x := 1; for i in 1..n { if (Bernoulli(x/(i + 1))) { x += 1 } } return x"),
    // Walks.
    of(Value, "def main(n): var x := 1; while (0 < x < n) { { x += 1 } [1/3] { x -= 1 } } return [x >= n]"),
    of(Cost, "def main(n, x): while (0 < x < n) { { x += 1 } [1/2] { x -= 1 } tick(1) }"),
    // Lattices, with and without a barrier.
    of(Value, "param p def main(n, k): var x := 0; for i in 1..n { x += Bernoulli(p) } return [x == k]"),
    of(Value, "def main(n): var x := 0; for i in 1..2*n { { x += 1 } [1/2] { x -= 1 } if (x < 0) { return 0 } } return [x == 0]"),
    // Brackets and records.
    of(Value, "def main(n): var x := 0; for i in 1..n { x += Uniform(0, 2) } return [x >= 2]"),
    of(Mean, "def main(n, m): var x := 0; for i in 1..n { x := max(x, Uniform(1, m)) } return x").assuming("m >= 1"),
    // Recursion, and loops in loops.
    of(Mean, "def main(n): if (n <= 0) { return 1 } return 2*main(n - 1) - Bernoulli(1/2)"),
    of(Cost, "def main(n): for i in 1..n { for j in 1..i { tick(Bernoulli(1/2)) } }"),
    of(Mean, "def main(n): var s := 0; for i in 1..n { for j in 1..n { s += Bernoulli(1/2) } } return s"),
    of(Steps, "def main(n): var x := 0; for i in 1..n { x := 1 - x; while (x == 1 && Bernoulli(1/2)) { skip } }"),
    // The twin of the first runaways.
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x += 2 } return x").is(|_| 3.0),
];

/// None has a finite mean, though its sums would cancel or its equations have a solution.
#[rustfmt::skip]
pub const RUNAWAYS: &[Subject] = &[
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x *= -2 } return x").is(|_| NO_MEAN),
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x *= 3 } return x").is(|_| INFINITE),
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x *= 2 } return x*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): var x := 1, y := 1; while (Bernoulli(1/2)) { x += y; y += x } return x").is(|_| INFINITE),
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { x := Uniform(x, 5*x) } return x").is(|_| INFINITE),
    of(Mean, "def main(): var x := 1; while (Bernoulli(1/2)) { for i in 1..x { x += 2 } } return x").is(|_| INFINITE),
    of(Mean, "def main(): var x := 1; for i in 1..Geometric(1/2) { x *= 3 } return x*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): return Uniform(-1, 1)*2^Geometric(1/2)").is(|_| NO_MEAN),
    of(Mean, "def main(): var k := Geometric(1/2); return Uniform(-binom(2*k, k), binom(2*k, k))").is(|_| NO_MEAN),
    of(Mean, "def main(): var k := Geometric(1/2); return Binomial(3^k div 1, 1/2)*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): var k := Geometric(1/2), i := 0; while (i < binom(2*k, k)) { i += 1 } return i*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): var k := Geometric(1/2), i := 0; while (i <= 3^k) { i += 1 } return i*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): return Geometric(1/3^Geometric(1/2))*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): var k := Geometric(1/2), i := 0, t := 0; while (true) { if (Geometric(2/3) > i) { i += 1; if (i >= k) { break } } else { t += 1 } } return t*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): if (Bernoulli(1/2)) { return -3*main() } return 1").is(|_| NO_MEAN),
    of(Mean, "def main(): var k := 1; while (Bernoulli(k/(k + 1))) { k += 1 } return k*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): var x := 1, t := 0; while (x > 0) { x += Uniform(-1, 1); t += Uniform(-1, 1) } return t*t*Uniform(-1, 1)").is(|_| NO_MEAN),
    of(Mean, "def main(): var n := Geometric(1/2), x := 0, t := 0; while (x < n) { { x += 1 } [1/4] { x := 0 } t += 1 } return t*Uniform(-1, 1)").is(|_| NO_MEAN),
];

//! Seeded random programs of the classes that have exact formulas, and programs that just miss them.
//!
//! Each has the inputs `n`, `m` and `p`. A word in capitals stands for one of its options in [`WORDS`],
//! picked afresh each time. A near miss has no assumption, a `SLIP` that is more than `skip`, or a
//! chance that may be 0, 1 or invalid.

use meanwhile_frontend::Question;
use meanwhile_ir::Measure::{Cost, Mean, Steps, Value, Variance};
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;
use regex_lite::{Captures, Regex};

pub struct Class {
    /// The bodies of `main`, with the procedures that they call. `x`, `y` and `s` start at 0.
    bodies: &'static [&'static str],
    /// Where the class is at home. Some programs assume nothing.
    assumptions: &'static [&'static str],
}

/// So many rounds over a few states.
pub const CLOCKED: Class = Class {
    bodies: &[
        "for i in 1..n { SWITCH; GAIN; SLIP } return RESULT",
        "for i in m..n { GAIN; SWITCH } SLIP; return RESULT",
        "while (n > 0) { SWITCH; SLIP; GAIN; n -= STRIDE } return RESULT",
        "while (y < n && x != 2) { SWITCH; GAIN; y += STRIDE } return LATE",
        "for i in 1..n { if (i > m) { GAIN } else { SWITCH } SLIP } return RESULT",
        "for i in 1..n { if (Bernoulli(CHANCE)) { x += 1 } else { x := 0 } if (x == 2) { return i } GAIN } return RESULT",
        "while (x != 2) { SWITCH; y += 1; x := Discrete(1/2: x, 1/2: 2) } return [y RELATION n]",
    ],
    assumptions: &["n >= 0", "n >= 1 && m >= 0"],
};

/// Updates that are linear in the variables, or polynomial in earlier ones, and urns.
pub const AFFINE: Class = Class {
    bodies: &[
        "x := START; for i in 1..n { UPDATE; SLIP; tick(1) } return MOMENT",
        "x := START; y := 1; for i in 1..n { { UPDATE } [CHANCE] { UPDATE } } return MOMENT",
        "x := START; while (n > 0) { UPDATE; UPDATE; n -= 1 } return MOMENT",
        "x := START; while (Bernoulli(1/4)) { UPDATE; tick(1) } return MOMENT",
        "x := START; y := 2; for i in 1..n { if (Bernoulli(x/(x + y))) { x += 1 } else { y += 1 } SLIP } return MOMENT",
        "x := START; for i in 1..n { if (Bernoulli(x/SIZE)) { x -= 1; tick(1) } SLIP } return MOMENT",
        "for i in 1..n { if (Bernoulli(x/m)) { x -= 1 } else { x += 1 } tick(x) } return MOMENT",
        "x := START; for i in 1..n { x := Binomial(x, CHANCE) + Bernoulli(CHANCE); tick(x) } return MOMENT",
    ],
    assumptions: &["n >= 0 && m >= 1", "n >= 0 && m >= 3"],
};

/// Finitely many states, with no clock.
pub const CHAIN: Class = Class {
    bodies: &[
        "while (x != 2) { SWITCH; SLIP; tick(x); { x := 2 } [CHANCE] { y := 1 - y } } return y + START",
        "while (x != 2) { SWITCH; SWITCH; tick(1) } return START",
        "while (Bernoulli(RARE)) { SWITCH; GAIN; SLIP } return RESULT",
        "while (Bernoulli(RARE)) { SWITCH; observe(x != 1 || Bernoulli(CHANCE)); s += 1 } return RESULT",
        "while (x == y) { x := Bernoulli(CHANCE); y := Bernoulli(CHANCE); SLIP; tick(1) } return x - START",
        "x := 1; while (0 < x < 4) { { x += 1 } [CHANCE] { x -= 1 } SLIP } observe(x > 0 || Bernoulli(CHANCE)); return x",
        "x := DRAW; y := DRAW; observe(x RELATION y); SLIP; return MOMENT",
        "x := DRAW; if (x RELATION START) { y := DRAW; tick(y) } return PRIZE",
    ],
    assumptions: &["n >= 1 && m >= 2", "0 <= n <= m"],
};

/// One counter, which the chances may read.
pub const COUNTER: Class = Class {
    bodies: &[
        "for i in START..n { if (Bernoulli(RATIO)) { s += AMOUNT; tick(AMOUNT) } SLIP } return s",
        "for i in 1..n { if (Bernoulli(RATIO)) { return AMOUNT } tick(AMOUNT) } return START",
        "for i in START..n { if (Bernoulli(RATIO)) { x := AMOUNT } SLIP } return x",
        "var i := START; while (i < n) { tick(AMOUNT); s += 1; if (Bernoulli(RATIO)) { i += 1 } } return i",
        "var i := n; while (i > 0) { tick(1); SLIP; i -= Bernoulli(RATIO) } return 1",
        "for i in 1..n { tick(Geometric(RATIO)); SLIP } return 1",
        "var i := START; while (i <= n && Bernoulli(RATIO)) { i += STRIDE; tick(1) } return AMOUNT",
        "for i in 1..n { observe(Bernoulli(RATIO) || x == 0); x := Bernoulli(CHANCE) } return x",
        "x := 1; for i in 1..n { if (Bernoulli(RATIO)) { x *= AMOUNT } tick(1/(i - m)) } return x",
        "for i in 1..n { if (Bernoulli(RATIO)) { x := 1 - x } else { x := max(x, Bernoulli(CHANCE)) } GAIN; SLIP } return RESULT",
    ],
    assumptions: &["n >= 1 && m >= 1", "n >= 0 && m > n"],
};

/// A position that moves by at most 1.
pub const WALK: Class = Class {
    bodies: &[
        "x := m; while (0 < x < n) { STEP; tick(FEE) } return END",
        "x := START; while (0 < x < n) { STEP; SLIP; tick(1) } return END",
        "while (-m < x < n) { STEP; tick(FEE) } observe(x > 0 || Bernoulli(CHANCE)); return END",
        "x := m; while (x != 0 && x != n) { STEP; tick(1) } return END",
        "x := 1; while (0 < x < n) { STEP; s += 1 } return s",
        "while (x < n) { if (x == 0) { x := 1 } else { STEP } tick(FEE) } return END",
        "x := START; while (x < n) { STEP; x := max(x, 0); s += FEE; tick(FEE) } return RESULT",
        "x := START; while (x < n) { { x += 1 } [CHANCE] { x := START } s += FEE; tick(FEE); SLIP } return RESULT",
        "while (x < n) { { x += Bernoulli(CHANCE) } [1/(x + 1)] { x := 0; s += 1 } tick(FEE) } return RESULT",
    ],
    assumptions: &["0 <= m <= n", "0 < m < n"],
};

/// Two kinds of step.
pub const LATTICE: Class = Class {
    bodies: &[
        "for i in 1..n { x += Bernoulli(CHANCE) } SLIP; return [x RELATION START]",
        "while (x < n && y < m) { { x += 1 } [CHANCE] { y += 1 } tick(1) } return SCORE",
        "while (x + y < n) { if (Bernoulli(URN)) { x += 1 } else { y += 1 } tick([x == y]) } return SCORE",
        "x := n; y := m; while (x > 0 && y > 0) { if (Bernoulli(x/(x + y))) { x -= 1 } else { y -= 1 } tick(1) } return SCORE",
        "x := n; y := m; while (x + y > 0) { if (Bernoulli(x/(x + y))) { x -= 1; s += 1 } else { y -= 1; s -= 1 } if (s RELATION 0) { return 0 } } return 1",
        "x := START; for i in 1..n { { x += 1 } [CHANCE] { x -= 1 } if (x < 0) { return 0 } tick(1) } return SCORE",
        "while (x < n && y <= x + START) { { x += 1 } [CHANCE] { y += 1 } SLIP } return SCORE",
        "while (x < n) { y += 1; x += Bernoulli(CHANCE); SLIP } return [y RELATION m]*SCORE",
    ],
    assumptions: &["n >= 1 && m >= 1", "n > m && m >= 0"],
};

/// The highest or the lowest of some draws, and tests of a variable with many values.
pub const RECORD: Class = Class {
    bodies: &[
        "x := START; for i in 1..n { x := max(x, Uniform(1, SIZE)); SLIP; tick(x) } return TOP",
        "x := SIZE; for i in 1..n { y := DRAW; if (y RELATION x) { x := y; tick(1) } } return TOP",
        "x := START; while (Bernoulli(RARE)) { x := max(x, Uniform(1, SIZE)); tick(x) } return TOP",
        "x := START; while (n > 0) { x := min(x, Uniform(0, SIZE)); n -= STRIDE } return TOP",
        "for i in 1..n { x += Uniform(0, 2); if (x RELATION 2) { s += 1; tick(1) } SLIP } return RESULT",
        "for i in 1..n { { x := i } [CHANCE] { x := min(x, START) } tick([x RELATION i]) } return TOP",
        "x := 1; while (0 < x < n && y < m) { STEP; y += Bernoulli(CHANCE) } return MOMENT",
        "for i in 1..n { if (Uniform(1, SIZE) > x) { x += STRIDE } SLIP } return [x RELATION n]*TOP",
    ],
    assumptions: &["n >= 1 && m >= 1", "n >= 0 && m >= 2"],
};

/// A procedure that calls itself once.
pub const RECURSION: Class = Class {
    bodies: &[
        "return f(n, m) def f(i, m): var n := 5, x := 0; if (i <= 0) { return START } tick(AMOUNT); SLIP; x := f(i - STRIDE, m); return AFTER",
        "return f(n, m) def f(i, m): var n := 3, x := 0; if (i <= 0) { return START } x := f(i - 1, m); SLIP; return AFTER",
        "return f(0, n, m) def f(s, n, m): var x := 0; if (n <= 0) { return RESULT } GAIN; SLIP; return f(s, n - 1, m)",
        "return f(n, m) def f(n, m): var i := 1, x := 0; tick(1); if (Bernoulli(RARE)) { x := f(n, m); return AFTER } return START",
        "g := 0; s := f(n, m); return s + g def f(i, m): var n := 2, x := 0; if (i > 0) { SHARE; x := f(i - 1, m); SHARE } return AFTER global g",
        "return f(n, n, m) def f(i, n, m): if (i <= 0) { return 0 } if (Bernoulli(RATIO)) { return i } tick(1); return f(i - 1, n, m) + DRAW",
    ],
    assumptions: &["n >= 0", "n >= 1 && m >= 1"],
};

/// Loops after each other, inside each other, and in procedures.
pub const COMPOSED: Class = Class {
    bodies: &[
        "PART; PART; return RESULT",
        "for j in 1..2 { PART } SLIP; return RESULT",
        "for j in 1..n { for i in START..j { GAIN } SLIP } return RESULT",
        "n := DRAW; PART; return RESULT",
        "while (Bernoulli(1/4)) { PART; SLIP } return x",
        "for j in 1..m { y += part(j, n) } return y def part(n, m): var x := 0, y := 0, s := 0; PART; return RESULT",
        "y := part(n, m); return part(y, m) def part(n, m): var x := 0, y := 0, s := 0; PART; return RESULT",
    ],
    assumptions: &["n >= 0 && m >= 0", "n >= 1 && m >= 2"],
};

/// What each word may stand for, with ` | ` between the options.
#[rustfmt::skip]
const WORDS: &[(&str, &str)] = &[
    ("CHANCE", "1/2 | 1/2 | 1/3 | 3/4 | p | p | (1 - p) | EDGE"),
    ("EDGE", "0 | 1 | (1/m) | (m/3) | (2*p) | (p*p) | (n/(n + m))"),
    ("RARE", "1/4 | 1/3 | (p/2) | (1/(m + 2)) | (m/5)"),
    ("START", "0 | 1 | 1 | 2 | m | m | (-1)"),
    ("SIZE", "m | 4 | (m + 1) | n"),
    ("STRIDE", "1 | 1 | 1 | 2 | Uniform(1, 2) | Bernoulli(CHANCE)"),
    ("RELATION", "< | <= | == | != | >= | >"),
    ("SLIP", "skip | skip | skip | skip | skip | MISHAP | MISHAP"),
    ("MISHAP", "{ abort } [1/4] { skip } | assume(x != 1) | observe(Bernoulli(CHANCE)) | if (x == 1) { return m } \
        | while (x == 1) { skip } | while (Bernoulli(m/5)) { skip } | tick(1/m) | tick(Uniform(1, m)) | tick(m) \
        | observe(x != m) | assume(Bernoulli(m/2))"),
    ("SWITCH", "x := Uniform(0, 2) | x := (x + Bernoulli(CHANCE)) mod 3 | { x := 0 } [CHANCE] { x := min(x + 1, 2) } \
        | if (x == 0) { x := Bernoulli(CHANCE) } else { x := 2*Bernoulli(CHANCE) } | x := Binomial(2, CHANCE) \
        | x := (x + 1) mod 3 | x := Discrete(p: 1, 1 - p: x)"),
    ("GAIN", "s += x; tick(x) | s += Bernoulli(CHANCE); tick(1) | s += Uniform(-1, 1); tick(x - 1) \
        | if (x == 1) { s += m; tick(m) } | s -= 1; tick(1/2) | { s := 0 } [CHANCE] { s += 1 } tick(s)"),
    ("RESULT", "s | s | s + x | [x == 1] | s*x | s - m | x - 1 | s*s"),
    ("LATE", "y | y - n | [y > n] | [y == m] | RESULT"),
    ("UPDATE", "x += Bernoulli(CHANCE) | x := 2*x - Bernoulli(CHANCE) | y += x | y += x*x | x := -x | x += y | x := m*x \
        | x *= Uniform(0, 2) | x += Uniform(-1, 1) | s := x; x := y; y := s | x := Uniform(0, x) | y := y - x + 1"),
    ("MOMENT", "x | x | y | x + y | x*y | x*x | x - m"),
    ("DRAW", "Uniform(1, n) | Uniform(m, n) | Uniform(-1, 2) | Binomial(n, CHANCE) | Bernoulli(CHANCE) \
        | Hypergeometric(n + m, n, 2) | Hypergeometric(n, m, m) | Geometric(3/4) | Geometric(m/3)"),
    ("PRIZE", "x*y | max(x, y) | abs(x - m) | x div 2 | x mod 2 | 2^x | x div m | binom(x, 2) | fact(x) | 0^x | (-1)^x | min(x, m)"),
    ("RATIO", "1/i | 1/(i + 1) | i/n | (n - i)/n | i/(i + m) | 1/(n - i + 1) | (i - 1)/i | m/i | 1/(i*i) | p/i | i/m | p^i | CHANCE"),
    ("AMOUNT", "1 | 1 | i | i*i | (n - i) | (i - m) | 2^i | [i == m] | (i mod 2)"),
    ("STEP", "{ x += 1 } [CHANCE] { x -= 1 } | { x += 1 } [CHANCE] { x -= 1 } | x += Uniform(-1, 1) \
        | { x += 1 } [x/n] { x -= 1 } | { x -= 1 } [x/n] { x += 1 } | { x += 1 } [1/(x + 1)] { x -= 1 } \
        | x += Bernoulli(CHANCE) - Bernoulli(1/2) | { x += 2 } [1/3] { x -= 1 }"),
    ("TOP", "x | x | x*x | x - m | [x RELATION m] | [x RELATION 2]"),
    ("FEE", "1 | 1 | x | x*x | [x == 1] | m"),
    ("END", "[x >= n] | [x <= 0] | x | x*x | x - m"),
    ("URN", "(x + 1)/(x + y + 2) | (x + m)/(x + y + m + 1) | (m - x)/(n + m - x - y) | (3 - x)/(5 - x - y) | (y + 1)/(x + y + 2) | CHANCE"),
    ("SCORE", "[x == n] | [x RELATION y] | [x == m] | x + y | y | [y == 0] | 1"),
    ("AFTER", "x | x + 1 | x + Bernoulli(CHANCE) | 2*x + 1 | i*x | 1 - x | x*Uniform(0, 2) | x + AMOUNT | m | x*x | max(x, 1) | x div 2"),
    ("SHARE", "skip | skip | g += Bernoulli(CHANCE) | g := 2*g + 1 | tick(g)"),
    ("PART", "for i in 1..n { GAIN } | for i in 1..m { SWITCH; GAIN } | while (Bernoulli(RARE)) { SWITCH; tick(1) } | s += DRAW \
        | for i in 1..n { s += Bernoulli(RATIO) } | y := 1; while (0 < y < n) { y += 2*Bernoulli(CHANCE) - 1; tick(1) } x := [y > 0] \
        | for i in 1..s { x += Bernoulli(CHANCE) } | for i in 1..n { s := 2*s + Bernoulli(1/2) }"),
];

impl Class {
    /// The text of a program, and a question that can be asked of it.
    pub fn random(&self, rng: &mut Pcg64) -> (String, Question) {
        let body = self.bodies.choose(rng).unwrap();
        let mut text = format!("param p def main(n, m): var x := 0, y := 0, s := 0; {body}");
        let word = Regex::new("[A-Z]{3,}").unwrap();
        while word.is_match(&text) {
            let option = |found: &Captures| {
                let (_, options) = WORDS.iter().find(|(word, _)| *word == &found[0]).unwrap();
                *Vec::from_iter(options.split(" | ")).choose(rng).unwrap()
            };
            text = word.replace_all(&text, option).into_owned();
        }
        let measures = [Mean, Mean, Value, Variance, Cost, Steps];
        let measures = if text.contains("observe") { &measures[..4] } else { &measures };
        let assumptions = Vec::from_iter(self.assumptions.iter().map(Some).chain([None, None]));
        let assume = assumptions.choose(rng).unwrap().map(|text| text.to_string());
        (text, Question { measure: measures.choose(rng).copied(), assume, ..Question::default() })
    }
}

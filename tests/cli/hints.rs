//! Each hint leads to a program that means what its author wanted.

use crate::common::Folder;

/// A program with a mistake, the code that the message offers, the program with that code in it,
/// and the value at n = 7 that was wanted. `...` in the offer stands for the author's own code.
#[rustfmt::skip]
const HINTS: &[[&str; 4]] = &[
    ["if (random() < 0.1) { return 1 }", "Bernoulli(0.1)", "if (Bernoulli(0.1)) { return 1 }", "1/10"],
    ["return [random.random() < 0.1]", "Bernoulli(0.1)", "return [Bernoulli(0.1)]", "1/10"],
    ["return [np.random.uniform(0, 1) < 0.1]", "Bernoulli(0.1)", "return [Bernoulli(0.1)]", "1/10"],
    ["return [Uniform(0.0, 1.0) < 0.1]", "Bernoulli(0.1)", "return [Bernoulli(0.1)]", "1/10"],
    ["return [Uniform(0, 1) < 0.3]", "Bernoulli(0.3)", "return [Bernoulli(0.3)]", "3/10"],
    ["return rand() % 6", "Uniform(0, 5)", "return Uniform(0, 5)", "5/2"],
    ["return random.randint(1, 6)", "Uniform(1, 6)", "return Uniform(1, 6)", "7/2"],
    ["return randrange(n)", "Uniform(0, n - 1)", "return Uniform(0, n - 1)", "3"],
    ["return 5 + choice([-1, 1])", "Discrete(1/2: -1, 1/2: 1)", "return 5 + Discrete(1/2: -1, 1/2: 1)", "5"],
    ["return Discrete(1: 0.3, 5: 0.7)", "Discrete(0.3: 1, 0.7: 5)", "return Discrete(0.3: 1, 0.7: 5)", "19/5"],
    ["return Bernoulli(10%)", "10/100", "return Bernoulli(10/100)", "1/10"],
    ["return Bernoulli(30)", "30/100", "return Bernoulli(30/100)", "3/10"],
    ["return Bernoulli(n)", "n/100", "return Bernoulli(n/100)", "7/100"],
    ["return [2d6 == 12]", "(Uniform(1, 6) + Uniform(1, 6))", "return [(Uniform(1, 6) + Uniform(1, 6)) == 12]", "1/36"],
    ["return d20", "Uniform(1, 20)", "return Uniform(1, 20)", "21/2"],
    ["return 8d6", "for i in 1..8 { sum += Uniform(1, 6) }", "var sum; for i in 1..8 { sum += Uniform(1, 6) } return sum", "28"],
    ["return 2e6", "2*10^6", "return 2*10^6", "2000000"],
    ["return 2n", "2*n", "return 2*n", "14"],
    ["var x := n; return x ** 2", "x^2", "var x := n; return x^2", "49"],
    ["var x := n; return x // 2", "x div 2", "var x := n; return x div 2", "3"],
    ["var x := n + 1; return round(x/3)", "(2*x + 3) div (2*3)", "var x := n + 1; return (2*x + 3) div (2*3)", "3"],
    ["var x := n; x /= 1 + 1; return x", "x := x div (...)", "var x := n; x := x div (1 + 1); return x", "3"],
    ["var x := n; x++; return x", "x := x + 1", "var x := n; x := x + 1; return x", "8"],
    ["var x := n; return x & 1", "x mod 2", "var x := n; return x mod 2", "1"],
    ["var a := 1, b := 2; a, b := b, a; return b", "var t := a; a := b; b := t", "var a := 1, b := 2; var t := a; a := b; b := t; return b", "1"],
    ["var a, b, c := n; return max(a, b, c)", "max(a, max(b, c))", "var a, b, c := n; return max(a, max(b, c))", "7"],
    ["for i in range(n) { tick(i) }", "for i in 0..n - 1 { ... }", "for i in 0..n - 1 { tick(i) }", "21"],
    ["for (i = 0; i < n; i++) { tick(i) }", "for i in 0..n - 1 { ... }", "for i in 0..n - 1 { tick(i) }", "21"],
    ["for i = 1 to n { tick(i) }", "for i in 1..n { ... }", "for i in 1..n { tick(i) }", "28"],
    ["repeat 3 { tick(1) }", "for i in 1..3 { ... }", "for i in 1..3 { tick(1) }", "3"],
    ["var x := n; do { x -= 1; tick(1) } while (x > 0)", "while (true) { ...; if (!(x > 0)) { break } }",
     "var x := n; while (true) { x -= 1; tick(1); if (!(x > 0)) { break } }", "7"],
    ["var x := n; if (x < 0) { skip } elif (x > 0) { tick(1) }", "else if (x > 0) { ... }",
     "var x := n; if (x < 0) { skip } else if (x > 0) { tick(1) }", "1"],
    ["var x := n; if x > 0:\n tick(1)\n else:\n tick(2)", "{ ... }", "var x := n; if x > 0 { tick(1) } else { tick(2) }", "1"],
    ["if (n > 0) { y = 1 } else { y = 2 } return y", "var y", "var y; if (n > 0) { y = 1 } else { y = 2 } return y", "1"],
    ["var x := true; if (x == 1) { tick(1) }", "x == 1", "var x := 1; if (x == 1) { tick(1) }", "1"],
    ["var P := 0.3; return Bernoulli(P)", "const P := 0.3", "return Bernoulli(P) const P := 0.3", "3/10"],
    ["float P = 0.3; return Bernoulli(P)", "const P := 0.3", "return Bernoulli(P) const P := 0.3", "3/10"],
    ["var a := []; tick(n)", "var a[10]", "var a[10]; tick(n)", "7"],
];

#[test]
fn following_a_hint_gives_what_was_wanted() {
    let folder = Folder::new();
    for [mistake, offer, followed, wanted] in HINTS {
        folder.write("a.pw", format!("def main(n):\n  {mistake}\n"));
        let run = folder.run("a.pw");
        run.complains(&format!("`{offer}`"));
        assert_eq!(run.err.matches("-->").count(), 1, "one mistake gets one message\n{run}");

        assert!(offer.split("...").all(|part| followed.contains(part)), "{followed}");
        folder.write("a.pw", format!("def main(n):\n  {followed}\n"));
        let run = folder.run("a.pw --at n=7 --json");
        assert_eq!((run.bounded("value"), run.err.as_str()), ((*wanted).into(), ""), "{followed}");
    }
}

#[test]
fn a_fractional_result_is_divided_in_the_question() {
    let folder = Folder::new();
    folder.write("a.pw", "def main(n): return Binomial(n, 1/3)/n");
    folder.run("a.pw").exits(2).complains("`--post 'result/n'`");
    folder.write("a.pw", "def main(n): return Binomial(n, 1/3)");
    assert_eq!(folder.run("a.pw --post 'result/n' --at n=7 --json").bounded("value"), "1/3");
}

#[test]
fn an_unknown_name_is_reported_once_and_nothing_that_follows_from_it() {
    let folder = Folder::new();
    folder.write(
        "a.pw",
        "def main():\n  if (flip()) { tick(2^k) }\n  while (flip()) { tick(1 div k) }",
    );
    let line = folder.run("a.pw --json").exits(2).json();
    assert_eq!(line["errors"].as_array().unwrap().len(), 2, "{line}");
}

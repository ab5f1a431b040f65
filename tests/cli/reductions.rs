//! Programs that are written plainly get their numbers, and near misses are left alone.

use serde_json::Value;

use crate::common::Folder;

const IMPORTS: &str =
    "import random\nfrom collections import Counter\nfrom random import randint as R\n";

fn python(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f.py", format!("{IMPORTS}def f():\n {body}"));
    folder
}

fn number(side: &Value) -> f64 {
    let side: meanwhile_ir::Rational = side.as_str().unwrap().parse().unwrap();
    (side * meanwhile_ir::Rational::from(1_000_000_000)).floor().to_i64().unwrap() as f64 / 1e9
}

fn uses(answer: &Value, reduction: &str) -> bool {
    answer["reductions"].as_array().is_some_and(|all| all.contains(&reduction.into()))
}

#[track_caller]
fn comes_to(folder: &Folder, question: &str, value: f64, reduction: &str) {
    let answer = folder.run(&format!("compute {question} --json --memory 300M")).exits(0).json();
    let is_near = |side: &str| (number(&answer[side]) - value).abs() <= 2e-6 * value;
    assert!(is_near("lower") && is_near("upper") && uses(&answer, reduction), "{answer}");
}

fn harmonic(n: u32) -> f64 {
    (1..=n).map(|k| 1.0 / f64::from(k)).sum()
}

#[test]
fn each_reduction_answers_a_question_with_too_many_states() {
    let bins = "a = [0]*300\n for _ in range(400):\n  a[R(0, 299)] += 1\n";
    let shuffled = "a = list(range(30))\n random.shuffle(a)\n";
    let records =
        "best = count = 0\n for x in a:\n  if x >= best:\n   best, count = x, count + 1\n";
    let birthdays = 1.0 - (0..23).map(|k| f64::from(365 - k) / 365.0).product::<f64>();
    let cases = [
        (
            "a = [R(1, 6) for _ in range(99)]\n return sum(x == y for x, y in zip(a, a[1:]))",
            98.0 / 6.0,
            "deferral",
        ),
        (
            "a = [R(1, 6) for _ in range(60)]\n return sum(x*x for x in a) + sum(x > 4 for x in a)",
            930.0,
            "fusion",
        ),
        ("return sorted(R(1, 50) for _ in range(21))[10]", 25.5, "faces"),
        (
            "a = [R(1, 365) for _ in range(23)]\n return any(a[i] == a[j] for i in range(23) for j in range(i))",
            birthdays,
            "cells",
        ),
        (&format!("{bins} return a.count(1)"), 400.0 * (299.0_f64 / 300.0).powi(399), "one-cell"),
        ("return sum(R(1, 6) + R(1, 6) == 7 for _ in range(6_000_000))", 1e6, "trials"),
        (
            "return sum(duel() for _ in range(301)) > 150\ndef duel():\n a = b = 40\n while a > 0 and b > 0:\n  if R(0, 1):\n   a -= R(1, 6)\n  else:\n   b -= R(1, 6)\n return a > 0",
            0.5,
            "parts",
        ),
        (
            &format!("{shuffled} return sum(i == x for i, x in enumerate(a)) == 0"),
            (-1.0_f64).exp(),
            "urns",
        ),
        (&format!("{shuffled} {records} return count"), harmonic(30), "ranks"),
        (
            "return sum(R(0, 9) for _ in range(50)) > sum(R(0, 9) for _ in range(50)) - R(0, 1)",
            0.5,
            "differences",
        ),
        (
            "a = list(range(13))*4\n random.shuffle(a)\n return sum(a[:9]) > sum(a[9:18]) - R(0, 1)",
            0.5,
            "faces",
        ),
        (
            "a = [(r, s) for r in range(13) for s in 'shdc']\n random.shuffle(a)\n return sum(x[0] == y[0] for x, y in zip(a, a[1:]))",
            3.0,
            "narrowing",
        ),
        (
            "a = [[] for _ in range(50)]\n for key in range(100):\n  a[R(0, 49)].append(key)\n return sum(len(chain)**2 for chain in a)",
            298.0,
            "narrowing",
        ),
        (
            "a = [R(1, 6) for _ in range(40)]\n for i in range(40):\n  if a[i] == 1:\n   a[i] = R(1, 6)\n return sum(a)",
            470.0 / 3.0,
            "deferral",
        ),
        ("return R(1, 10**12) > 10**11", 0.9, "narrowing"),
        ("t = 0\n for i in range(60):\n  t += R(0, 1)*2**i\n return t >= 4", 1.0, "caps"),
    ];
    cases.iter().for_each(|(body, value, reduction)| {
        comes_to(&python(body), "f.py --entry f", *value, reduction)
    });
}

#[test]
fn every_way_to_count_is_the_same() {
    let tallies = [
        "return max(Counter(a).values())",
        "return max(a.count(x) for x in a)",
        "return max(sum(1 for x in a if x == face) for face in range(16))",
        "c = {}\n for x in a:\n  c[x] = c.get(x, 0) + 1\n return max(c.values())",
        "c = [0]*16\n for x in a:\n  c[x] += 1\n return max(c)",
    ];
    for tally in tallies {
        // The value is icepool's.
        comes_to(
            &python(&format!("a = [R(0, 15) for _ in range(50)]\n {tally}")),
            "f.py",
            6.589554113,
            "faces",
        );
    }
}

#[test]
fn a_die_may_explode_in_a_loop_or_by_recursion() {
    let dice = [
        "t = r = R(1, 6)\n while r == 6:\n  r = R(1, 6)\n  t += r\n return t",
        "t = 0\n while True:\n  r = R(1, 6)\n  t += r\n  if r < 6:\n   return t",
        "r = R(1, 6)\n return r + die() if r == 6 else r",
    ];
    for die in dice {
        let folder = python(&format!(
            "a = sorted(die() for _ in range(5))\n return sum(a[:2]) + sum(a[2:])\ndef die():\n {die}"
        ));
        comes_to(&folder, "f.py --entry f", 21.0, "faces");
        let one = python(&format!("return sorted([die()])[0]\ndef die():\n {die}"));
        assert!(
            (number(&one.run("compute f.py --entry f --json").exits(0).json()["upper"]) - 4.2)
                .abs()
                < 1e-5
        );
    }
}

#[test]
fn formulas_for_the_rest_work_inside_a_call() {
    let folder = Folder::new();
    let play = "def play():\n  var sum := 0\n  while (*) {\n    var die := Uniform(1, 6)\n    if (die == 6) { return 0 }\n    sum += die\n  }\n  return sum";
    folder.write("f.pw", format!("def main(): return play()\n{play}"));
    comes_to(&folder, "f.pw", 6.15373793, "inlining");
}

#[test]
fn a_near_miss_is_left_alone() {
    let bins = |throw: &str, result: &str| {
        format!(
            "a = [0]*3\n for _ in range(4):\n  i, j = R(0, 2), R(0, 2)\n  {throw}\n return {result}"
        )
    };
    let pool = "a = [R(1, 4) for _ in range(4)]\n";
    let misses = [
        ("cells", bins("a[i] += i < j", "max(a)")),
        ("cells", bins("a[i] += 1", "a[0]*max(a)")),
        ("cells", bins("a[R(0, 1)] += 1", "max(a)")),
        ("cells", bins("a[i] += 1", "a.index(max(a)) + a.index(min(a))")),
        ("one-cell", bins("a[i] += a[j] == 0", "sum(x*x for x in a)")),
        ("one-cell", bins("a[i] += 1", "a.count(0)**2")),
        ("faces", format!("{pool} return sorted(a)[1]*a[0]")),
        ("faces", "return sorted(R(1, 3) + i for i in range(4))[1]".into()),
        ("fusion", format!("{pool} return sum(x == max(a) for x in a)")),
        ("deferral", format!("{pool} return a[a[0] - 1]")),
        ("trials", "return sum(R(0, 1) for _ in range(5))**2".into()),
("parts", "t = 0\n for _ in range(5):\n  t += sum(R(0, t + 1) for _ in range(2)) > 1\n return t*t".into()),
        ("ranks", "x, y = R(1, 40), R(1, 40)\n return (x < y) + (x < 7)".into()),
        ("ranks", "x, y = R(1, 40), R(1, 40)\n return (x < y) + (x + 1 < y)".into()),
        ("caps", "t = 0\n for _ in range(9):\n  t += R(-1, 2)\n return t > 1".into()),
        (
            "differences",
            "x = y = 0\n for _ in range(5):\n  x += R(0, 2)\n  y += R(0, 1)\n return (x > y)*x"
                .into(),
        ),
        ("narrowing", "x = R(1, 40)\n return x*(x > 7)".into()),
    ];
    for (reduction, body) in misses {
        let [plain, reduced] = ["none", "all"].map(|which| {
            python(&body).run(&format!("compute f.py --json --reductions {which}")).exits(0).json()
        });
        assert!(!uses(&reduced, reduction), "{body}\n{reduced}");
        assert!(
            plain["exact"] == true
                && plain["upper"] == reduced["upper"]
                && plain["reductions"].is_null(),
            "{body}\n{plain}\n{reduced}"
        );
    }
}

#[test]
fn the_demon_still_sees_the_draws_that_it_saw() {
    let guess = |order: [&str; 2]| {
        format!(
            "def main():\n  var a[6], b[6], t := 0\n  {}\n  {}\n  for i in 0..5 {{ t += [a[i] == b[i]] }}\n  return t",
            order[0], order[1]
        )
    };
    let (draws, choices) =
        ("for i in 0..5 { a[i] := Uniform(0, 1) }", "for i in 0..5 { b[i] := Choose(0, 1) }");
    for (order, value) in [([draws, choices], "6"), ([choices, draws], "3")] {
        let answer = Folder::new()
            .write("f.pw", guess(order))
            .run("compute f.pw --json --reductions all")
            .exits(0)
            .json();
        assert_eq!([&answer["lower"], &answer["upper"]], [value; 2]);
    }
}

#[test]
fn what_a_side_condition_guards_against_has_its_right_value() {
    let some =
        "a = []\n for _ in range(R(1, 5)):\n  a.append(R(1, 2))\n if len(a) > 2:\n  return 0\n";
    let pythons = [
        // A set and a dict drop what they have already.
        ("s = set()\n for _ in range(5):\n  s.add(R(1, 2))\n t = 0\n for x in s:\n  t += x\n return t".to_owned(), "93/32"),
        ("d = {}\n for i in range(5):\n  d[R(1, 2)] = 1\n return sum(k*v for k, v in d.items())".to_owned(), "93/32"),
        // Only the test on the length keeps the chance below 1, and the index inside.
        (format!("{some} return sum(random.random() < (i + 1)/2 and a[i] > 0 for i in range(len(a)))"), "2/5"),
        (format!("{some} c = [0, 0]\n for i in range(len(a)):\n  c[i] += a[i]\n return max(c)"), "13/20"),
        // A walk that stores into its list.
        ("a = [R(1, 6) for _ in range(5)]\n for i in range(5):\n  if a[i] == 1:\n   a[i] = 6\n return sum(a)".to_owned(), "65/3"),
        // The range of a loop is worked out once.
        ("k = R(0, 1)\n a = [i + R(0, 1) for i in range(k, k + 5)]\n for x in a:\n  k += x\n return k".to_owned(), "31/2"),
        // A slice is a copy.
        ("a = [R(0, 1) for _ in range(5)]\n t = 0\n for x in a[:5]:\n  a[4] = 9\n  t += x\n return t".to_owned(), "5/2"),
    ];
    let shuffled = "var a[5]\n  for i in 0..4 { a[i] := i }\n  for i in 0..3 { var j := Uniform(i, 4), t := a[i]; a[i] := a[j]; a[j] := t }";
    let pwhiles = [
        // The demon has seen the shuffle.
        (format!("def main():\n  {shuffled}\n  if (*) {{ return a[0] }} else {{ return a[1] }}"), "3"),
        // The result of the inner call stays in the global.
        ("global g\ndef main():\n  g := 0\n  f(3)\n  return g\ndef f(n):\n  if (n <= 0) { return 0 }\n  g := f(n - Uniform(1, 2))\n  return g + 1".to_owned(), "5/4"),
    ];
    let has = |folder: &Folder, file: &str, value: &str| {
        let answer = folder.run(&format!("compute {file} --json --reductions all")).exits(0).json();
        assert_eq!([&answer["lower"], &answer["upper"]], [value; 2], "{}", folder.read(file));
    };
    pythons.iter().for_each(|(body, value)| has(&python(body), "f.py", value));
    pwhiles.iter().for_each(|(text, value)| has(Folder::new().write("f.pw", text), "f.pw", value));
}

#[test]
fn a_post_and_a_distribution_are_reduced_too() {
    let folder = python("a = [0]*365\n for _ in range(88):\n  a[R(0, 364)] += 1\n return max(a)/2");
    comes_to(&folder, "f.py --post [result>=3/2]", 0.5110651106, "cells");
    let answer = python("return sum(R(0, 1) for _ in range(3))")
        .run("compute f.py --json --distribution --reductions all")
        .json();
    assert_eq!(answer["distribution"][1]["lower"], "3/8");
}

#[test]
fn a_certificate_names_its_reductions_and_holds_only_for_its_program() {
    let folder = Folder::new();
    let bins = |least: u32| {
        format!(
            "def main(n, m):\n  var a[m], t := 0\n  for i in 1..n {{ a[Uniform(0, m - 1)] += 1 }}\n  for i in 0..m - 1 {{ t := max(t, a[i]) }}\n  return [t >= {least}]"
        )
    };
    folder.write("f.pw", bins(2)).write("other.pw", bins(3));
    folder
        .run("compute f.pw --at n=30,m=365 --explain --certificate c.json")
        .exits(0)
        .says("0.706316")
        .says("of interchangeable cells");
    let mut certificate: Value = serde_json::from_str(&folder.read("c.json")).unwrap();
    assert!(certificate["version"] == 3 && uses(&certificate["question"], "cells"));
    folder.run("check f.pw c.json").exits(0).says("0.706316").says("365");
    folder.run("check other.pw c.json").exits(1);
    certificate["question"]["at"] = "n=29,m=365".into();
    folder.write("c.json", certificate.to_string()).run("check f.pw c.json").exits(1);
}

#[test]
fn what_stays_too_large_is_blamed_on_a_line() {
    let folder = python(
        "bins = [0]*30\n for _ in range(60):\n  a, b = R(0, 29), R(0, 29)\n  bins[a] += a < b\n return max(bins) > 9",
    );
    let blame = "`bins` would be interchangeable, but line 8 compares two indices with `<`";
    folder.run("compute f.py --memory 30M").exits(1).says(blame).never_says("--digits");
    folder.run("compute f.py --reductions cell").exits(2).complains("some of fixed-inputs");
}

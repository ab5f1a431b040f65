//! Answers that are easy to word falsely, each with the words that it needs. `tests/prose/` reads all
//! others back.

use serde_json::{Value, json};

use crate::common::Folder;

const ROULETTE: &str = "def main(n): return n*n*Discrete(18/38: 1, 20/38: -1)";
const CLIPPED: &str = "(with a negative value counted as 0)";
const WALK: &str = "def walk(x): while (x > 0) { { x += 1 } [1/2] { x -= 1 }; tick(1) }";
const SIXES: &str = "import random\ndef sixes(n=12, faces=6):\n    return sum(random.randint(1, 6) <= faces - 5 for _ in range(n))";

fn with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.pw", program).write("p.py", program);
    folder
}

/// The texts of a picture, and the number of its dots, with the one in the legend.
fn picture(svg: &str) -> (Vec<String>, usize) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let all = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    (
        all("text").map(|node| node.text().unwrap_or_default().trim().to_owned()).collect(),
        all("circle").count(),
    )
}

#[test]
fn a_default_never_takes_the_place_of_an_input_in_silence() {
    let folder = with(
        "import random\ndef sixes(n=12):\n    return sum(random.randint(1, 6) == 6 for _ in range(n))",
    );
    folder.run("p.py").says("exactly\n    1/6*max(n, 0)\nAt the default n = 12 that is 2.\n");
    folder
        .run("p.py --assume 'n >= 100' --certificate c.json")
        .says("exactly\n    n/6\n")
        .never_says("12");
    folder.run("check p.py c.json").exits(0).says("exactly\n    n/6\n").never_says("12");
    folder.run("compute p.py").says("sixes(n) at n = 12 is exactly\n    2\n");

    let (texts, _) = picture(&with(SIXES).run("plot p.py --over n=0..3 -o -").out);
    assert!(texts.contains(&"p.py, at faces = 6".to_owned()), "{texts:?}");
}

#[test]
fn a_clipped_value_is_called_so_wherever_it_is_shown() {
    let folder = with(ROULETTE);
    for arguments in [
        "p.pw --prove 0",
        "p.pw --prove n*n",
        "p.pw --measure value --certificate c.json",
        "check p.pw c.json",
        "compute p.pw --measure value --at n=1 --certificate c.json",
        "check p.pw c.json",
        "simulate p.pw --at n=1",
    ] {
        folder.run(arguments).says(CLIPPED).says("`--measure mean`");
    }
    let no_mean = "def main(): var x := 1; while (Bernoulli(1/2)) { x := 2*x } return Discrete(1/100: x, 99/100: -x)";
    with(no_mean).run("p.pw").says(&format!("{CLIPPED} is infinite."));
    Folder::new()
        .run("balls.pw --measure value --prove 0")
        .says("It is false")
        .never_says("negative");
}

#[test]
fn a_plot_shows_the_quantity_that_the_words_lead_with() {
    let folder = with(ROULETTE);
    let (texts, _) = picture(&folder.run("plot p.pw --over n=0..9 -o -").out);
    assert!(
        texts.contains(&"proved exactly: -n^2/19".to_owned()) && texts.contains(&"-4".to_owned()),
        "{texts:?}"
    );
    let (texts, _) = picture(&folder.run("plot p.pw --over n=0..9 --measure value -o -").out);
    assert!(texts.contains(&"with a negative value counted as 0".to_owned()), "{texts:?}");
}

#[test]
fn a_plot_has_no_value_where_it_is_infinite() {
    let run = with(WALK).run("plot p.pw --over x=-2..9 -o -");
    let (texts, dots) = picture(&run.out);
    assert!(texts.contains(&"proved infinite".to_owned()), "{texts:?}");
    assert_eq!(dots, 3 + 1);
    with(WALK).run("p.pw --at x=3").says("At x = 3 it is infinite.");
}

#[test]
fn there_is_no_value_where_every_run_is_discarded() {
    for never in [
        "def f(): observe(Uniform(1, 6) > 6); return 1",
        "def f(n): observe(Uniform(1, 6) > 6); return n",
    ] {
        with(never).run("p.pw").exits(1).says("There is no answer").never_says("exactly");
        with(never).run("p.pw --prove 0 --json").exits(1).reports("unknown", "every run fails");
    }
    let folder = with("def f(n): var x := Uniform(1, 6); observe(x > n); return x");
    folder.run("p.pw --at n=7").says("wherever some run passes").says("At n = 7 it has no value");
    let line = folder.run("p.pw --at n=5 --at n=7 --json").exits(0).json();
    assert_eq!(
        [&line["values"][0]["value"], &line["value"], &line["lower_value"]],
        [&json!("6"), &Value::Null, &Value::Null]
    );
    folder.run("p.pw --assume 'n < 6'").exits(0).never_says("wherever");
    assert_eq!(picture(&folder.run("plot p.pw --over n=3..9 -o -").out).1, 3 + 1);
}

#[test]
fn a_claim_that_divides_by_zero_is_not_proved() {
    let folder = with("def f(n): return 0");
    for (claim, at) in [
        ("1/(n - n) + abs(n)", 0),
        ("n/n", 0),
        ("abs(1/(n - 17))", 17),
        ("abs(5 div (n + 1))", -1),
        ("abs(n^-1)", 0),
    ] {
        let run = folder.run(&format!("p.pw --prove '{claim}' --json"));
        run.exits(1).reports("unknown", &format!("the claim divides by 0 at n = {at}"));
    }
    folder
        .run("p.pw --prove-lower '-abs(1/n)'")
        .exits(1)
        .says("divides by 0 at n = 0")
        .never_says("Proved");
    for claim in
        ["'[n >= 1]*(1/n)'", "'max(n, 0)*(1/n)'", "1/n --assume 'n >= 1'", "'[n != 0 && 1/n > 0]'"]
    {
        folder.run(&format!("p.pw --prove {claim}")).exits(0).never_says("quotient");
    }
    with("def f(): return Uniform(0, 2)")
        .run("p.pw --post 1/result")
        .says("(with a quotient by 0 counted as 0)");
}

#[test]
fn a_pole_is_no_counterexample_and_is_looked_for_at_the_points() {
    let folder = with("def f(n): return 1");
    let run = folder.run("p.pw --assume 'n >= 999 && n <= 1001' --prove '10^7/(n*n - 10^6)^2'");
    run.exits(1).says("divides by 0 at n = 1000").never_says("false");
    let far = "p.pw --prove '1 + 1/(n*n - 10^6)^2' --json";
    folder.run(&format!("{far} --at n=1000")).exits(1).reports("unknown", "at n = 1000");
    for guarded in ["1 + [n > 0]*1/n", "1 + [n != 0]/n^2", "1 + max(1/n, 0)*[n > 0]"] {
        folder.run(&format!("p.pw --prove '{guarded}'")).exits(0).never_says("quotient");
    }
    let global = with("global g def f(): g := Uniform(0, 1); return 0");
    global.run("compute p.pw --at g=5 --post 1/g").says("(with a quotient by 0 counted as 0)");
    let line = global.run("compute p.pw --at g=5 --post 1/g --json").json();
    assert_eq!(line["warnings"][0]["message"], "this holds with a quotient by 0 counted as 0");
}

#[test]
fn a_side_of_a_size_out_of_range_is_refused_for_that_reason() {
    let tiny = "def f(n): for i in 1..n { if (Bernoulli(1/2)) { return 0 } } return 1";
    for program in [tiny, "def f(n): return 2^n"] {
        let run = with(program).run("compute p.pw --at n=200000");
        run.exits(1).says("between 2^-131072 and 2^131072").never_says("equations");
    }
}

#[test]
fn no_number_is_given_until_some_run_is_seen_to_be_kept() {
    let folder = with(
        "def f(n): var x := 0; for i in 1..n { x += Bernoulli(1/2) } observe(x*x == 2*n*n + 1); return 5",
    );
    let run = folder.run("compute p.pw --at n=100000 --post '[result == 4]' --memory 8M");
    run.exits(1).says("no run has been found to pass").never_says("exactly");
    folder.run("p.pw --assume 'n >= 100000' --prove-lower 6").never_says("false");
    let (texts, dots) = picture(&folder.run("plot p.pw --post 0 --over n=1..5 -o -").out);
    assert!(
        dots == 0 && texts.iter().any(|text| text.starts_with("wherever some run")),
        "{texts:?}"
    );
}

#[test]
fn a_picture_keeps_the_words_that_a_label_has_no_room_for() {
    let name = "expected_number_of_heads_in_a_row_of_many_fair_coins";
    let folder =
        with(&format!("def {name}(n): var x := Uniform(1, 6); observe(x > 3); return x + n"));
    for what in ["--over n=0..3", "--distribution --at n=1"] {
        let (texts, _) = picture(&folder.run(&format!("plot p.pw {what} -o -")).out);
        assert!(texts.concat().contains("its observations"), "{texts:?}");
    }
}

#[test]
fn what_a_demon_reaches_is_said_to_be_the_most() {
    let folder = with("def f(): while (*) { skip }");
    folder
        .run("p.pw --post 1")
        .says("ends normally (at best, with the choices that make it largest) is");
    folder.run("compute p.pw --post 1").says("(at best");
    folder.run("simulate p.pw --post 1").says("(with the choices made at random)");
    with("def f(): tick(Choose(1, 2))").run("p.pw").says("(at worst");
}

#[test]
fn a_certificate_with_no_bound_on_its_question_does_not_hold() {
    let folder = with("def f(n): return Binomial(n, 1/2)");
    folder.run("p.pw --measure variance --certificate c.json").exits(0);
    let mut certificate: Value = folder.read("c.json").parse().unwrap();
    certificate["bounds"] = json!([certificate["bounds"][0]["by"]["arithmetic"]["from"][0]]);
    folder.write("c.json", certificate.to_string());
    folder.run("check p.pw c.json").exits(1).says("no bound on its own question");
}

#[test]
fn a_variance_has_no_negative_side() {
    let folder =
        with("def f(n): var c; while (n > 1) { n := n div 2; c += Bernoulli(1/2) } return c");
    let line =
        folder.run("p.pw --measure variance --at n=10 --json --certificate c.json").exits(0).json();
    assert!(!line["lower_value"].as_str().unwrap().starts_with('-'), "{line}");
    assert_eq!(folder.run("check p.pw c.json --json").exits(0).json()["lower"], line["lower"]);
}

#[test]
fn a_standard_deviation_may_be_beyond_a_float() {
    let variance =
        |program: &str| with(program).run("p.pw --measure variance --assume 'n >= 0' --at n=600");
    variance("def main(n): return 2^n * Bernoulli(1/2)").says("deviation is about 2.07476e180.");
    variance("def main(n): return Bernoulli(1/16^n)").says("deviation is about 5.80771e-362.");
}

#[test]
fn close_sides_around_a_short_number_are_said_to_be_near_it() {
    let folder = with("def main(): if (Bernoulli(2/3)) { main(); main() } return 21");
    folder.run("compute p.pw").says("is within 1e-7 of\n    10.5\n");
    let golden = with("def rec(): { skip } [1/2] { rec(); rec(); rec() }");
    golden.run("p.pw --post 1").says("between\n    0.618033988 and 0.618033989\n");
}

#[test]
fn a_formula_settles_a_number_that_states_only_close_in_on() {
    let folder = with(
        "def f(n): var x := n, y := n
           while (0 < x < 2*n && 0 < y < 2*n) {
             { x += Discrete(1/2: 1, 1/2: -1) } [1/2] { y += Discrete(1/2: 1, 1/2: -1) }
           }
           return x",
    );
    folder
        .run("compute p.pw --at n=21 --post result/2 --certificate c.json")
        .says("exactly\n    21/2  (or 10.5)\n");
    folder.run("check p.pw c.json").exits(0).says("exactly\n    21/2  (or 10.5)\n");
}

#[test]
fn messages_have_none_of_our_own_names() {
    let pairs = "import random
def f(n):
    value = (0, 0)
    for _ in range(n + 1):
        value = (value[0] + random.randint(0, 9), value[1] + value[0] * random.randint(0, 9))
    return value[0] * value[1] % 7";
    let rolls = "import random
def f(n):
    return sorted([random.randint(1, 99) for _ in range(n)])[n // 2]";
    let total = "import random
def f(n):
    rolls = []
    for _ in range(n + 1):
        rolls.append(random.randint(1, 6))
    return len(rolls)";
    with(pairs)
        .run("compute p.py --at n=300 --memory 8M")
        .says("`value[1]` takes")
        .never_says("value_");
    with(rolls)
        .run("compute p.py --at n=30 --memory 8M --reductions bags")
        .says("a list")
        .never_says("$");
    with(total).run("p.py --explain").says("len(rolls)").never_says("len_").never_says("$");
}

#[test]
fn a_chance_that_is_only_enclosed_is_not_shown_as_known() {
    let folder =
        with("def f(): var x := 0; while (x < 200 && Bernoulli(2/3)) { x += 1 } return [x < 200]");
    let run = folder.run("compute p.pw --distribution");
    run.exits(0).never_says("95  ");
    let endless = with("def f(): return Geometric(1/2)");
    endless
        .run("compute p.pw --distribution")
        .says("any other results are left out, and have a chance of at most");
}

#[test]
fn each_bar_of_a_lottery_can_be_seen() {
    let run = with("def f(): return Discrete(0.98: -2, 0.01: 8, 0.01: 9999998)")
        .run("plot p.pw --distribution -o -");
    let document = roxmltree::Document::parse(&run.exits(0).out).unwrap();
    let bars = document.descendants().filter(|node| node.attribute("fill") == Some("#0072B2"));
    assert_eq!(bars.filter(|bar| bar.attribute("width") != Some("0")).count(), 3);
}

#[test]
fn a_difference_in_pgcl_is_said_to_stop_at_zero() {
    let run = Folder::new().run("down.pgcl --post 'x - 10'");
    run.says("(with a negative difference counted as 0, as in pGCL)");
}

#[test]
fn the_signed_mean_is_told_from_the_value_beside_it() {
    let line = with(ROULETTE).run("p.pw --at n=1 --json").json();
    assert_eq!([&line["value"], &line["signed"]["value"]], ["9/19", "-1/19"]);
    let folder =
        with("def f(n): var a[99]; a[Bernoulli(1/2)] := n; { skip } <> { skip }; return a[0] - 50");
    folder
        .run("p.pw --at n=1")
        .says("with a negative value counted in full) is exactly\n    -99/2")
        .never_says("at least\n    -");
}

#[test]
fn the_number_at_the_defaults_is_computed_where_formulas_leave_it_open() {
    let squares = "import random\ndef f(n=3):\n    x = 1\n    for _ in range(n):\n        x = (x*x + random.randint(0, 1)) % (n + 2)\n    return x == 1";
    with(squares).run("p.py").says("at n = 3 is exactly\n    3/8");
}

#[test]
fn a_long_power_is_rounded_and_not_refused() {
    let folder =
        with("def f(n): while (n > 0) { if (Bernoulli(1/1000)) { return 0 } n -= 1 } return 1");
    folder.run("p.pw --at n=15000").exits(0).says("At n = 15000 that is about 3.03615e-7.");
}

#[test]
fn a_run_that_times_out_leaves_earlier_files_as_they_were() {
    let folder = Folder::new();
    folder.write("out.svg", "earlier");
    for what in ["--over n=0..9", "--distribution --at n=9"] {
        let run = folder.run(&format!("plot balls.pw {what} -o out.svg --timeout 1e-9"));
        run.complains("`out.svg` is left as it was");
        assert_eq!(folder.read("out.svg"), "earlier");
    }
}

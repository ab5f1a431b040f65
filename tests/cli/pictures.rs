//! `plot`.

use crate::common::{BALLS, BALLS_BOUND, Folder};

/// The texts in a picture, which must be well-formed XML, and the number of its dots.
fn picture(folder: &Folder) -> (Vec<String>, usize) {
    let svg = folder.read("out.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let all = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    let texts = all("text").map(|node| node.text().unwrap_or_default().trim().to_owned());
    // The legend has one dot.
    (texts.collect(), all("circle").count() - 1)
}

#[track_caller]
fn assert_has(texts: &[String], expected: &str) {
    assert!(texts.iter().any(|text| text == expected), "no `{expected}` in {texts:?}");
}

#[test]
fn a_picture_has_axes_a_legend_and_a_mean_for_each_point() {
    let folder = Folder::new();
    let run = folder.run("plot balls.pw --over n=-2..10 --output out.svg --runs 50");
    run.exits(0).says(BALLS_BOUND).complains("Wrote out.svg");
    let (texts, dots) = picture(&folder);
    for label in ["balls.pw", "n", "expected result of balls(n)", "proved exactly: 1/5*max(n, 0)"] {
        assert_has(&texts, label);
    }
    assert_eq!(dots, 13);
}

#[test]
fn only_points_that_the_bound_speaks_of_are_drawn() {
    let folder = Folder::new();
    folder.run("plot balls.pw --over n=0..10 --assume 'n >= 4' -o out.svg --runs 5").exits(0);
    assert_eq!(picture(&folder).1, 7);

    folder.write("coin.pw", "param p\ndef f(n): return Bernoulli(p)");
    folder.run("plot coin.pw --over p=0..1 --at n=1 -o out.svg --runs 5").exits(0);
    let (texts, dots) = picture(&folder);
    assert_has(&texts, "coin.pw, at n = 1");
    assert_eq!(dots, 24);
}

#[test]
fn without_a_bound_the_means_are_drawn_alone() {
    let folder = Folder::new();
    let run = folder.run("plot balls.pw --prove 0 --over n=1..3 -o out.svg --runs 5");
    run.exits(1).says("It is false");
    let (texts, dots) = picture(&folder);
    assert!(dots == 3 && !texts.iter().any(|text| text.contains("proved")), "{texts:?}");
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let folder = Folder::new();
    folder.write("<b>&amp;\x01.pw", BALLS.replace("(n", "(λ"));
    folder.run("plot '<b>&amp;\x01.pw' --over λ=0..2 -o out.svg --runs 5").exits(0);
    let (texts, _) = picture(&folder);
    assert_has(&texts, "<b>&amp;\u{fffd}.pw");
    assert_has(&texts, "λ");
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let folder = Folder::new();
    folder.write("two.pw", "def f(n, m): return n + m");
    for (arguments, reason) in [
        ("balls.pw --over n", "as in `n=0..50`"),
        ("balls.pw --over n=5..5", "must lie above the first"),
        ("balls.pw --over n=0..99999999999", "the ends must lie between"),
        ("balls.pw --over m=0..5", "`m` is not an input"),
        ("balls.pw --over n=0..5 --at n=1", "`--at` fixes it"),
        ("balls.pw --over n=0..5 --assume 'n > 9'", "do not meet the assumption"),
        ("balls.pw --over n=0..5 --prove 'max(n, 0) + 10^400'", "too large to draw"),
        ("two.pw --over n=0..5", "no value is given for `m`"),
    ] {
        folder.run(&format!("plot {arguments} -o out.svg --runs 5")).exits(2).complains(reason);
        assert!(!folder.path("out.svg").exists());
    }
    folder.run("plot balls.pw --over n=0..5 -o balls.pw").exits(2).complains("the program itself");
}

#[test]
fn a_dash_is_standard_output_and_another_format_is_refused() {
    let folder = Folder::new();
    let plot = |more| folder.run(&format!("plot balls.pw --over n=0..3 --runs 5 {more}"));
    let run = plot("--output -");
    roxmltree::Document::parse(&run.exits(0).complains(BALLS_BOUND).out).unwrap();
    plot("--output - --json").exits(2).reports("error", "standard output");
    plot("--output q.PNG").exits(2).complains("`q.svg`");
    assert!(!folder.path("-").exists() && !folder.path("q.PNG").exists());
}

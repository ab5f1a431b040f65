//! What is long is read, and what is deep or explosive is refused by the name of its limit.

use crate::read_as;

/// The errors in a text, which is read with the stack that the library provides.
fn errors(name: &'static str, text: String) -> String {
    let reader = std::thread::Builder::new().stack_size(256 << 20);
    let read = move || read_as(name, &text).err().map(|e| e.to_string()).unwrap_or_default();
    reader.spawn(read).unwrap().join().unwrap()
}

fn pwhile(body: String) -> String {
    errors("t.pw", format!("global g def f(x): {body}"))
}

fn wrapped(before: &str, inside: &str, after: &str, times: usize) -> String {
    format!("{}{inside}{}", before.repeat(times), after.repeat(times))
}

#[track_caller]
fn assert_refused(errors: String, reason: &str) {
    assert!(errors.lines().next().is_some_and(|first| first.contains(reason)), "{errors}");
}

#[test]
fn long_programs_are_read() {
    let bodies = [
        format!("return x{}", " + x - 1".repeat(10_000)),
        format!("return g{}", " + g*f(g)".repeat(10_000)),
        format!("assume(x > 0{})", " && x > 0".repeat(20_000)),
        format!("assume(0{})", " <= x".repeat(20_000)),
        wrapped("if (x == 1 && *) { tick(1) } else ", "{}", "", 2_000),
        wrapped("{ tick(1) } <> ", "{}", "", 2_000),
        wrapped("while (*) {", "", "}", 199),
        format!("return {}", wrapped("(", "x", " + 1)", 200)),
        format!("return {} - 10^4999", "9".repeat(5_000)),
        (0..5_000).map(|i| format!("def f{i}(n): var m := f(n) return m + g\n")).collect(),
    ];
    for body in bodies {
        assert_eq!(pwhile(body), "");
    }
    assert_eq!(errors("t.pgcl", format!("nat x; x := x{}", " - 1 - x".repeat(10_000))), "");
}

#[test]
fn deep_programs_are_refused() {
    for (before, after) in [("(", ")"), ("-", ""), ("[!", "]"), ("f(", ")")] {
        assert_refused(
            pwhile(format!("return {}", wrapped(before, "x", after, 50_000))),
            "limit of 200",
        );
    }
    for opening in ["{", "if (*) {"] {
        assert_refused(pwhile(wrapped(opening, "", "}", 50_000)), "limit of 200");
    }
    for link in [" div 2", "^1"] {
        assert_refused(pwhile(format!("return x{}", link.repeat(50_000))), "limit of 1000");
    }
    assert_refused(pwhile(wrapped("{} <> ", "{}", "", 50_000)), "limit of 2000");
    let chain = "if (*) {} else ".repeat(1_500);
    assert_refused(pwhile(format!("{chain} {{ {chain} {{}} }}")), "limit of 2000");
    assert_refused(pwhile(format!("assume(*{})", " && *".repeat(50_000))), "limit of 100");
    assert_refused(
        errors("t.pgcl", format!("nat x; x := x{}", " - 1 + x".repeat(9_000))),
        "limit of 1000",
    );
}

#[test]
fn large_numbers_and_files_are_refused() {
    assert_refused(pwhile(format!("return {}", "9".repeat(5_001))), "limit of 5000");
    assert_refused(pwhile("return (9^999)^9999".into()), "limit of 5000");
    assert_refused(pwhile(format!("return 1{}", "*10^99".repeat(99))), "limit of 5000");
    assert_refused(pwhile("return x^99999999999999999999".into()), "limit of 10000");
    assert_refused(pwhile(" ".repeat(3 << 20)), "limit of 2 MiB");
}

#[test]
fn explosive_growth_is_refused() {
    assert_refused(
        pwhile(format!("return {}", wrapped("[0 < ", "x", " < 2]", 100))),
        "limit of 1000000",
    );
    assert_refused(pwhile("tick(9^5000)".repeat(20_000)), "limit of 1000000");
    let constants = |body: fn(usize) -> String, count: usize| {
        let declarations: String =
            (0..count).map(|i| format!("const c{i} := {}\n", body(i + 1))).collect();
        errors("t.pgcl", format!("nat x {declarations} const c{count} := x; x := c0"))
    };
    assert_refused(constants(|next| format!("c{next} + c{next}"), 100), "limit of 1000000");
    assert_refused(constants(|next| format!("c{next}"), 20_000), "limit of 1000");
}

#[test]
fn continues_are_limited() {
    let round =
        |count| format!("while (true) {{ {} }}", "if (x > 0) { continue } x += 1\n".repeat(count));
    assert_eq!(pwhile(round(200)), pwhile(round(1)));
    assert_refused(pwhile(round(10_000)), "limit of 200");
}

#[test]
fn errors_are_cut_off() {
    for line in ["x := 1/2\n", "x := )\n"] {
        let errors = pwhile(line.repeat(10_000));
        assert_eq!(errors.lines().count(), 21);
        assert!(errors.ends_with("only the first 20 messages are shown"));
    }
}

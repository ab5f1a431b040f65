//! The reader of Python: what it makes of plain code, what it refuses, and that nothing breaks it.
//!
//! What programs mean is tested through the command, in `tests/python.rs` and `tests/cpython/`.

use std::fs;
use std::path::Path;

use expect_test::expect;
use itertools::Itertools;
use meanwhile_frontend::{Diagnostics, Language, Question, Reading, Source, read};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::fuzz::assert_well_formed;
use crate::read_as;

fn read_entry(text: &str, entry: &str) -> Result<Reading, Diagnostics> {
    let question = Question { entry: Some(entry.to_owned()), ..Question::default() };
    read(&Source::new("t.py", text), Language::Python, &question)
}

/// What is said about each text, in which `f` is the entry and `random` is imported last.
fn messages(texts: &[&str]) -> String {
    let message = |text: &&str| match read_entry(&format!("{text}\nimport random\n"), "f") {
        Ok(reading) if reading.warnings.is_empty() => "read\n".to_owned(),
        Ok(reading) => format!("warning: {}\n", reading.warnings),
        Err(errors) => format!("{errors}\n"),
    };
    texts.iter().map(message).collect()
}

#[test]
fn what_is_not_read_is_refused_by_name_and_place() {
    expect![[r#"
        t.py:2:2: `try` is not read; test for the case with `if`
        t.py:2:17: `C` is a class, which is not read; use a parameter, or a name that is bound by a plain assignment
        t.py:1:21: `input` is not read; make it a parameter
        t.py:1:17: `random.gauss` is not read; only draws with exact fractions as their chances are read
        t.py:1:17: a real number from `random()` can only be scaled, shifted, rounded and compared with another kind of number; draw an integer, as in `random.randrange(1000)`
        t.py:2:2: a seed inside the trial makes every run the same; set it outside the function
        t.py:1:5: the entry returns an iterator, which has no mean here; return a number, or a comparison for its probability
        t.py:1:1: a decorator is not read; remove it
        t.py:1:17: the entry returns a string, which has no mean here; return a number, or a comparison for its probability
        t.py:1:17: `randint` is not defined; write `from random import randint`
        t.py:1:22: this use of a number is not read; `wheel` is read as a number; give it another value with `--at 'wheel=[1,2,5]'`
        t.py:1:18: an integer is due here, and this may be a float or a truth value of numpy; use `//` or `int(...)`
        t.py:1:17: this depends on the order of a set, which is left open; sort it, or take its least element
        t.py:2:6: an iterator is read only where it is made; make it a list, with `list(...)` or `[...]`
        t.py:1:18: a comparison of a string that is put together for printing with a string is not read
        t.py:2:8: this `print` is that of Python 2; put its arguments in parentheses, as Python 3 has them
        t.py:1:18: this `/` rounds down in Python 2, whose `print` the file has; write `//`, or `from __future__ import division`
    "#]].assert_eq(&messages(&[
        "def f():\n try: return 1\n except: return 0",
        "class C: pass\ndef f(): return C()",
        "def f(): return int(input())",
        "def f(): return random.gauss(0, 1)",
        "def f(): return random.random() + random.random() < 1",
        "def f():\n random.seed(1)\n return random.randint(1, 6)",
        "def f(): yield 1",
        "@cache\ndef f(): return 1",
        "def f(): return random.choice(['win', 'lose'])",
        "def f(): return randint(1, 6)",
        "def f(wheel): return wheel[0]",
        "def f(n): return random.randrange(n / 2)",
        "def f(): return list({random.randint(1, 9), 3})[0]",
        "def f():\n g = (x for x in [1, 2])\n return sum(g) + sum(g)",
        "def f(n): return f'{n}' == '1'",
        "def f(n):\n print 'n is', n\n return n",
        "def f(n): return n / 2\nprint 'done'",
    ]));
}

#[test]
fn only_constants_of_the_module_are_used() {
    expect![[r#"
        read
        t.py:1:9: `input` is not read; make it a parameter
        t.py:2:5: this is drawn once, when the module is run, so it is no constant; draw it inside the function
        t.py:2:17: `N` is set by running the module, which is not read; use a parameter, or a name that is bound by a plain assignment
        t.py:4:2: this may change `N`, so it is no constant; make it a parameter, or build it inside the function that uses it
        read
        read
        read
        read
        read
        warning: t.py:3:2: `A` keeps its changes from one call to the next; the answer is about the first call
        warning: t.py:1:7: this default keeps its changes from one call to the next; the answer is about the first call
        warning: t.py:3:28: this is not read: `N` keeps the value that an import gives it
        read
        warning: t.py:1:17: this is worked out exactly, where a float would round; a run of the file can differ: there `0.1 + 0.2 == 0.3` is false
    "#]].assert_eq(&messages(&[
        "N = 3\nN = 4\ndef f(): return N",
        "N = int(input())\ndef f(): return N",
        "import random\nN = random.randint(1, 6)\ndef f(): return N",
        "for N in range(3): pass\ndef f(): return N",
        "N = 3\ndef setup():\n global N\n N = 4\ndef f(): return N",
        "A = [1]\nfor i in range(3): A.append(i)\ndef f(): return len(A)",
        "A = [1]\ndef grow(a): a.append(2)\ngrow(A)\ndef f(): return len(A)",
        "A = [[1]]\nfor row in A: row.append(2)\ndef f(): return len(A[0])",
        "A = [1]\nprint(len(A), A[0], sorted(A))\ndef f(): return len(A)",
        "A = []\ndef f():\n A.append(1)\n return 1\nA.sort()",
        "A = []\ndef f():\n A.append(1)\n return len(A)",
        "def f(a=[]):\n a.append(1)\n return len(a)",
        "N = 3\ndef f(): return N\nif __name__ == '__main__': N = 4",
        "def f(): return 1\ndef g(:\n pass",
        "def f(): return random.randint(1, 3) * 0.1 == 0.3",
    ]));
}

#[test]
fn the_entry_is_the_one_function_that_draws_and_returns_a_value() {
    let entry = |text: &str| match read_as("t.py", text) {
        Ok(reading) => format!("{}\n", reading.call.unwrap().text),
        Err(errors) => format!("{errors}\n"),
    };
    let texts = [
        "import random as r\ndef half(n): return n // 2\ndef trial(n): return half(r.randint(1, n))\ndef main(): print(trial(3))",
        "from numpy.random import default_rng\nrng = default_rng(1)\ndef coin(p): return rng.random() < p",
        "from random import *\ndef die(): return randint(1, 6)\ndef dice(): return die() + die()",
        "from random import *\ndef die(): return randint(1, 6)\ndef coin(): return randint(0, 1)",
        "import random\nprint(random.random())",
    ];
    expect![[r#"
        trial(n)
        coin(p)
        dice()
        t.py: several functions draw and return a value: `die`, `coin`; name the one that makes one trial with `--entry`
        t.py: no function draws and returns a value; put one trial in a function that returns its outcome, or name one with `--entry`
    "#]].assert_eq(&texts.map(entry).concat());
}

#[test]
fn python_in_a_pwhile_file_gets_one_message() {
    let errors = read_as("t.pw", "def f(n):\n  while n > 0:\n    n -= 1\n  return n").unwrap_err();
    expect!["t.pw: this is Python, and not PWHILE; give the file a name that ends in `.py`, or add `--language python`"].assert_eq(&errors.to_string());
}

/// Runs on a stack like that which the library gives the reader.
fn on_a_large_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn what_would_grow_without_end_is_read_or_meets_a_limit() {
    on_a_large_stack(|| {
        let body = |lines: String| format!("def f(n):\n x = 1\n{lines} return x\n");
        let doubling =
            (1..60).map(|at| format!("def g{at}(n): return g{0}(n) + g{0}(n)\n", at - 1));
        let texts = [
            format!("def g0(n): return n\n{}def f(n): return g59(n)", doubling.format("")),
            body(format!(" x = n{}\n", " + 1".repeat(200_000))),
            body(format!(" x = {}n{}\n", "(".repeat(5_000), ",)".repeat(5_000))),
            body(" x = (x, x)\n".repeat(60) + " x = x < x\n"),
            body(" x = 3 * x * x\n".repeat(60)),
            body(" x = 1 / n\n".to_owned() + &" x = x * x + 1\n".repeat(60)),
            body(" x = 2 ** 10 ** 10\n".into()),
            body(format!(" for i in range(n):\n{}", "  if n == i: continue\n".repeat(5_000))),
            body(format!(" if n == 0: x = 0\n{}", " elif n == 1: x = 2\n".repeat(5_000))),
        ];
        let outcome = |text: String| match read_entry(&text, "f") {
            Ok(reading) => {
                assert_well_formed(&reading.task.program);
                "read"
            }
            Err(errors) => {
                assert!(errors.iter().any(|error| error.note.is_about_a_limit()), "{errors}");
                "limit"
            }
        };
        expect!["read limit limit limit limit read limit read limit"]
            .assert_eq(&texts.map(outcome).join(" "));
    });
}

/// A text with a few of its words replaced by others of the same text, or of another.
fn damaged(text: &str, other: &str, rng: &mut Pcg64) -> String {
    let words = |text| {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let chunks = str::chars(text).chunk_by(|c| is_word(*c));
        chunks
            .into_iter()
            .map(|(is_word, chunk)| (is_word, chunk.collect::<String>()))
            .collect_vec()
    };
    let (mut own, others) = (words(text), words(if rng.random() { text } else { other }));
    for _ in 0..rng.random_range(1..6) {
        let (is_word, word) = others.choose(rng).unwrap().clone();
        let at = rng.random_range(0..own.len());
        if own[at].0 == is_word && (is_word || !own[at].1.contains('\n') || rng.random()) {
            own[at].1 = word;
        }
    }
    own.into_iter().map(|(_, word)| word).collect()
}

#[test]
fn damage_never_causes_a_panic() {
    on_a_large_stack(|| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/python");
        let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).sorted();
        let mut trials = Vec::new();
        for text in files.map(|file| fs::read_to_string(file).unwrap()) {
            // Each function is damaged by itself, and stays among the others.
            for (start, _) in text.match_indices("\ndef ") {
                let end = text[start..].find("\n\n\n").map_or(text.len(), |length| start + length);
                trials.push([&text[..start], &text[start..end], &text[end..]].map(String::from));
            }
        }
        let rounds = std::env::var("MEANWHILE_FUZZ_ROUNDS").map_or(4_000, |n| n.parse().unwrap());
        let (mut rng, mut accepted) = (Pcg64::seed_from_u64(3), 0);
        for _ in 0..rounds {
            let [[before, own, after], [_, other, _]] =
                [(); 2].map(|()| trials.choose(&mut rng).unwrap());
            let text = format!("{before}{}{after}", damaged(own, other, &mut rng));
            let entry = own["\ndef ".len()..].split('(').next().unwrap();
            let outcome = std::panic::catch_unwind(|| read_entry(&text, entry));
            match outcome.unwrap_or_else(|_| panic!("`{entry}` in\n{text}")) {
                Ok(reading) => {
                    accepted += 1;
                    assert_well_formed(&reading.task.program);
                }
                Err(errors) => assert!(!errors.is_empty(), "`{entry}` in\n{text}"),
            }
        }
        assert!((rounds / 10..rounds * 9 / 10).contains(&accepted), "{accepted} were accepted");
    });
}

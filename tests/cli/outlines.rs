//! Scripts whose trials have too many states, and so are outlined for the reader of functions.

use serde_json::Value;

use crate::common::Folder;

/// Four of these days make too many states for the machine.
const DAYS: &str = "import random
def days():
    return [random.randrange(1000) for _ in range(4)]
def all_differ():
    return len(set(days())) == 4
";

/// The chance that they all differ.
const DIFFER: &str = "497005497/500000000";

/// The exact answer for each printed number, or `-`.
fn answers(text: &str) -> Vec<String> {
    answers_under("", text)
}

fn answers_under(options: &str, text: &str) -> Vec<String> {
    let line =
        Folder::new().write("t.py", text).run(&format!("compute t.py --json {options}")).json();
    let numbers = line["printed"].as_array().unwrap_or_else(|| panic!("no numbers in {line}"));
    let answer = |number: &Value| match number["lower"].as_str() {
        Some(lower) if number["exact"] == true => lower.to_owned(),
        Some(_) => "close".to_owned(),
        None => "-".to_owned(),
    };
    numbers.iter().map(answer).collect()
}

#[test]
fn each_form_of_a_loop_and_of_an_effect_is_answered() {
    for script in [
        "n = 0\nfor i in range(1000):\n if i % 9 == 0: print(i, n)\n if not all_differ(): continue\n n = n + 1\nprint(n / 1000)",
        "n = i = 0\nwhile i <= 999:\n i += 1\n n -= all_differ()\nprint(-n / i)",
        "n = 0\ndef play():\n global n\n n += all_differ()\nfor _ in range(1000): play()\nprint(n / 1000)",
        "print(sum(1 for _ in range(1000) if all_differ()) / 1000)",
        "r = ['yes' if all_differ() else 'no' for _ in range(1000)]\nprint(r.count('yes') / len(r))",
        "t = {}\nfor _ in range(1000):\n k = len(set(days()))\n t[k] = t.get(k, 0) + 1\nprint(t[4] / 1000)",
        "n = 0\nfor _ in xrange(1000):\n if len(set(days())) / 4 <> 0: n += 1\nprint n / 1000.0",
    ] {
        assert_eq!(answers(&format!("{DAYS}{script}")), [DIFFER], "{script}");
    }
}

#[test]
fn the_parts_of_a_tuple_have_their_means() {
    let tennis = "import random
def game():
    a = b = 0
    while max(a, b) < 4 or abs(a - b) < 2:
        if random.random() < 0.6: a += 1
        else: b += 1
    return a > b, a + b
games = [game() for _ in range(1000)]
print(sum(1 for won, _ in games if won) / 1000, sum(n for _, n in games) / 1000)";
    assert_eq!(answers(tennis), ["29889/40625", "52684/8125"]);
}

const FLUSHES: &str = "import random
deck = [(rank, suit) for suit in range(4) for rank in range(13)]
def deal(cards):
    random.shuffle(cards)
    return cards[:5]
n = 0
for _ in range(1000):
    BODY
    n += len({suit for rank, suit in hand}) == 1
print(n / 1000)";

#[test]
fn a_deck_may_stay_if_it_is_shuffled_first() {
    assert_eq!(answers(&FLUSHES.replace("BODY", "hand = deal(deck)")), ["33/16660"]);
}

#[test]
fn rounds_that_depend_on_each_other_are_not_outlined() {
    let counted = |body| {
        format!(
            "{DAYS}n = 0\nlast = 0\nseen = []\nalso = seen\nfor i in range(1000):\n{body}\nprint(n)"
        )
    };
    for script in [
        counted(" n += all_differ() and last\n last = 1"),
        counted(" n += all_differ() and i > 0"),
        counted(" seen.append(1)\n n += all_differ() and len(also) > 0"),
        counted(" other = seen\n n += all_differ() and len(seen) > 0\n other.append(1)"),
        FLUSHES.replace("BODY", "hand = deck[:5]; random.shuffle(deck)"),
    ] {
        // An outline comes long before the machine gives up.
        assert_eq!(answers_under("--timeout 4", &script), ["-"], "{script}");
    }
}

#[test]
fn numbers_of_several_types_are_only_added_up() {
    for other in ["0.5", "False"] {
        let script = format!(
            "{DAYS}r = []\nn = 0\nfor _ in range(1000):\n x = 1 if all_differ() else {other}
 r.append(x)\n n += x\nprint(n)\nprint(sum(type(x) is int for x in r))"
        );
        let answers = answers_under("--timeout 4", &script);
        assert!(matches!(&answers[..], [n, types] if n != "-" && types == "-"), "{answers:?}");
    }
}

#[test]
fn two_lists_of_an_outlined_loop_are_not_paired() {
    let script =
        "a, b = [], []\nfor _ in range(1000):\n x = all_differ()\n a.append(x)\n b.append(x)
print(sum(a) / 1000)\nprint(sum(x == y for x, y in zip(a, b)))";
    assert_eq!(answers(&format!("{DAYS}{script}")), [DIFFER, "-"]);
}

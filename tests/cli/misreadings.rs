//! Python that is easily taken for something else. Each program gets CPython's mean, or is refused
//! for the reason that is given.

use crate::common::{Folder, Run};

const IMPORTS: &str = "\
import random
import numpy as np
from collections import Counter, defaultdict
R = random.randint
";

fn computed(program: &str, options: &str) -> Run {
    Folder::new()
        .write("a.py", format!("{IMPORTS}{program}\n"))
        .run(&format!("compute a.py --entry f --json {options}"))
}

fn has_mean(program: &str, mean: &str) {
    let answer = computed(program, "").exits(0).json();
    assert_eq!([&answer["lower"], &answer["upper"]], [mean; 2], "{program}");
}

/// The post keeps the reader of scripts from taking over.
fn is_refused(program: &str, reason: &str) {
    computed(program, "--post result").exits(2).complains(reason);
}

#[test]
fn a_range_has_the_sign_of_its_step() {
    has_mean(
        "def f():\n s = random.choice([-1, 1])\n return sum(i < 0 for i in range(0, 3*s, s))",
        "1",
    );
}

#[test]
fn numpy_keeps_its_own_arithmetic() {
    has_mean("def f():\n x = np.random.choice([0, 2])\n return (x > 0) + (x > 1)", "1/2");
    has_mean("def f():\n x = np.random.choice([0, 2]) > 0\n return x is True", "0");
    has_mean("def f():\n return np.where(np.cumsum([R(0, 1), 1]) > 1, 3, 0).sum()", "3/2");
    // Such a fraction keeps numpy's integer, so a comparison of it gives numpy's truth value.
    let fraction = "from fractions import Fraction\ndef f():\n q = Fraction(np.int64(1), 3)";
    is_refused(&format!("{fraction}\n return (q > 0) + (q > 0)"), "a `Fraction` of a number");
    is_refused("def f():\n a = np.array([1, 2])\n return a in [a]", "arrays are not compared");
}

#[test]
fn a_real_in_a_list_keeps_its_interval() {
    let program = "def f():\n for a in reversed([round(random.uniform(-1, 1)) for _ in range(1)]):\n  pass\n return a*a";
    has_mean(program, "1/2");
}

#[test]
fn the_module_is_run_in_order() {
    let mean = "\ndef f():\n return random.choice(A) + B";
    has_mean(&format!("A = [1]\nB = len(A)\nA.append(3){mean}"), "3");
    has_mean(&format!("A = []\nfor i in range(3):\n A.append(i*i)\nB = len(A){mean}"), "14/3");
    has_mean(&format!("A = [[0]]*2\nA[0].append(4)\nA, B = A[1], 0{mean}"), "2");
    has_mean(&format!("A = [1]\nC = A\nC += [3]\nB = 0{mean}"), "2");
    has_mean("D = {1: 2}\nD[1] += 3\nD.update({**D, 2: 1})\ndef f():\n return D[R(1, 2)]", "3");
}

#[test]
fn a_change_to_the_module_that_is_not_run_is_refused() {
    let changes = [
        "A.append(R(1, 2))",
        "import other\nother.plot(A)",
        "def g(x: A.append(2)): pass",
        "i = 0\ndef g(): return i\nfor i in range(2):\n A.append(g())",
        "for i in range(2):\n if i: A.append(j)\n j = 1",
    ];
    for change in changes {
        is_refused(&format!("A = [1]\n{change}\ndef f():\n return sum(A)"), "may change `A`");
    }
    is_refused(
        "A = np.ones(2)\nB = np.diff(A, 0)\nB[0] = 7\ndef f():\n return A[0]",
        "may change `A`",
    );
    is_refused("D = defaultdict(int)\n'%(a)d' % D\ndef f():\n return len(D)", "may change `D`");
    is_refused(
        "r = random\nr.randint = min\ndef f():\n return random.randint(1, 6)",
        "changes `random`",
    );
}

#[test]
fn two_generators_with_one_seed_are_refused_under_any_name() {
    let pairs = [
        "G = random.Random\na, b = G(1).randint, G(1).randint",
        "a = random.Random(1).randint\nb = random.Random(1).randint",
        "def make():\n r = random.Random(1)\n return lambda x, y: r.randint(x, y)\na = make()\nb = make()",
    ];
    for pair in pairs {
        is_refused(&format!("{pair}\ndef f():\n return a(1, 6) == b(1, 6)"), "one seed");
    }
}

#[test]
fn an_iterator_sees_what_changes_under_it() {
    has_mean("def f():\n a = [1]\n a.extend(x + 1 for x in a if x < 3)\n return len(a)", "3");
    has_mean("def f():\n a = [1, 5, 3]\n return max(a, key=lambda x: a.pop())", "5");
    has_mean(
        "def f():\n g = [[R(0, 1), 1] for _ in range(2)]\n return sum(map(all, zip(*g)))",
        "5/4",
    );
    is_refused(
        "def f():\n d = {1: 1}\n return sum((k for k in d), d.setdefault(2, 0))",
        "between making",
    );
    let zipped = "def f():\n d = {1: 1, 2: 2}\n for k, v in zip";
    has_mean(&format!("{zipped}([1, 2], d.values()):\n  d[2] = 7\n return v"), "7");
    has_mean(&format!("{zipped}([1], d.values()):\n  d[3] = 7\n return v"), "1");
    has_mean(&format!("{zipped}([1, 2], d.values()):\n  d[3] = 7\n return v"), "0");
    is_refused("def f():\n return len(list(zip(*(reversed([1, 2]),)*2)))", "only where it is made");
    is_refused(
        "def f():\n d = {1: 1}\n for k in d:\n  del d[k]\n  d[2] = 1\n return 1",
        "takes keys out",
    );
}

#[test]
fn a_generator_expression_takes_only_what_it_needs_of_another() {
    let any = "any(x > 0 for x in (a.append(1) or R(0, 1) for _ in range(3)))";
    has_mean(&format!("def f():\n a = []\n {any}\n return len(a)"), "7/4");
}

#[test]
fn a_default_belongs_to_one_definition() {
    let program =
        "def f():\n for i in range(2):\n  def g(x=i): return x\n  if i == 0: h = g\n return h()";
    has_mean(program, "0");
    has_mean("def f():\n return [lambda x=i: x for i in range(3)][R(0, 2)]()", "1");
    has_mean("def f(n=1):\n return R(1, 2) + (n is True)", "3/2");
}

#[test]
fn a_closure_that_is_kept_has_the_values_of_its_own_call() {
    let makers = "def die(n):\n def roll(): return R(1, n)\n return roll\n\
                  def other(n): return die(n)\n\
                  def add(a): return lambda b: lambda: 10*a + b\n\
                  def maybe(c):\n if c: k = 3\n return lambda: k\n";
    let uses = [
        ("def f():\n dice = [die(n) for n in (4, 6)]\n return sum(d() for d in dice)", "6"),
        ("DICE = {n: die(n) for n in (2, 4)}\ndef f():\n return DICE[2]()", "3/2"),
        ("def f():\n a, b = other(1), other(3)\n return 10*a() + b()", "12"),
        ("def f():\n return [g(3) for g in [add(1), add(2)]][0]()", "13"),
        ("def f():\n return [maybe(R(0, 1))][0]()", "3/2"),
    ];
    for (code, mean) in uses {
        has_mean(&format!("{makers}{code}"), mean);
    }
}

#[test]
fn a_closure_that_is_kept_shares_its_lists() {
    has_mean("def f():\n a = [1]\n fs = [lambda: len(a)]\n a.append(2)\n return fs[0]()", "2");
    let make = "def make(a): return lambda: a.append(1) or len(a)\n";
    has_mean(&format!("{make}def f():\n fs = [make([])]*2\n fs[0]()\n return fs[1]()"), "2");
    is_refused(&format!("{make}G = [make([])]\ndef f():\n return G[0]()"), "may change");
    is_refused(
        &format!("{make}A = []\nG = [make(A)]\nG[0]()\ndef f():\n return len(A)"),
        "may change",
    );
}

#[test]
fn a_closure_reads_its_variables_when_it_is_called() {
    let bodies = [
        "return [lambda: i for i in range(3)][0]()",
        "k = 1\n fs = [lambda: k]\n k = 2\n return fs[0]()",
        "fs = [lambda: k]\n k = 2\n return fs[0]()",
        "fs = []\n for i in range(3):\n  k = i\n  fs.append(lambda: k)\n return fs[0]()",
        "k = 1\n def up():\n  nonlocal k\n  k += 1\n fs = [lambda: k]\n up()\n return fs[0]()",
    ];
    for body in bodies {
        has_mean(&format!("def f():\n {body}"), "2");
    }
    let counter = "def counter(n):\n def up():\n  nonlocal n\n  n += 1\n  return n\n return up\n";
    let counted = "def f():\n cs = [counter(0) for _ in range(2)]\n cs[R(0, 1)]()\n return cs[0]()";
    has_mean(&format!("{counter}{counted}"), "3/2");
    is_refused(&format!("{counter}C = [counter(0)]\ndef f():\n return C[0]()"), "may change");
    has_mean("def f():\n k = 1\n k = R(2, 3)\n fs = [lambda: k]\n return fs[0]()", "5/2");
    let module = "L = []\nif not L:\n n = 3\n L.append(lambda: n)\nif L:\n n = 4";
    is_refused(&format!("{module}\ndef f():\n return L[0]()"), "may change `L`");
}

#[test]
fn what_is_yielded_has_the_variables_of_its_generator() {
    let sum = "def f():\n return sum(some()) + k";
    has_mean(&format!("k = 7\ndef some():\n k = 1\n yield (lambda: k)()\n{sum}"), "8");
    has_mean(&format!("k = 7\ndef some():\n yield (k := 1)\n{sum}"), "8");
    let some = "def some():\n for k in range(3):\n  yield lambda: k\ndef f():\n return";
    has_mean(&format!("{some} sum(g() for g in some())"), "3");
    has_mean(&format!("{some} sum(g() for g in list(some()))"), "6");
}

#[test]
fn a_change_in_an_unusual_place_is_refused() {
    let target = "a = [5]\ndef f():\n a = [0]\n [1 for _, a[0] in [(1, 2)]]\n return a[0]";
    is_refused(target, "only names are read as the targets");
    for signature in ["(x: a.pop())", "(x: (a := []))", "() -> (a := [])"] {
        let program = format!("def f():\n a = [0]\n def g{signature}: pass\n return len(a)");
        is_refused(&program, "an annotation is not read");
    }
    is_refused("def f():\n a = [0, 0]\n a[a.pop()]: int\n return len(a)", "an annotation");
    is_refused("A = [0]\nx: A.pop() = 1\ndef f():\n return len(A)", "may change `A`");
    is_refused("k = 0\nx: (k := 3)\ndef f():\n return k", "an annotation");
    has_mean("def f():\n def g(a: list[int]) -> int | None: return a[0]\n return g([1])", "1");
}

#[test]
fn the_matches_in_a_string_do_not_overlap() {
    let flips = "def f():\n s = ''.join(random.choice('HT') for _ in range(3))\n return";
    has_mean(&format!("{flips} s.count('HH')"), "3/8");
    has_mean(&format!("{flips} s.count('') + s.index('')"), "4");
    has_mean(&format!("{flips} s.index('HT')"), "1/4");
}

#[test]
fn a_star_replaces_built_in_names() {
    has_mean("from operator import *\ndef f():\n return pow(R(1, 2), 2) + abs(-1)", "7/2");
    has_mean("from numpy import *\ndef f():\n return bool(R(0, 1)) + bool(1)", "1");
}

#[test]
fn an_array_makes_numbers_of_truth_values_beside_a_number() {
    has_mean("def f():\n a = np.array([R(0, 1) > 0, 2])\n return a[0] + a[0]", "1");
    let changed = "def f():\n xs = [True, 2]\n xs.pop()\n a = np.array(xs)\n return a[0] + a[0]";
    is_refused(changed, "truth values");
}

#[test]
fn what_the_library_lacks_is_refused() {
    is_refused("def f():\n return random.randbelow(3)", "`random.randbelow` is not read");
    is_refused("def f():\n import math.floor\n return R(1, 2)", "does not have");
    has_mean("def f():\n return len(Counter(R(1, 2) for _ in range(2)))", "3/2");
}

#[test]
fn only_a_magic_of_the_module_is_skipped() {
    has_mean("%matplotlib inline\n!ls (\n%time 1\nx = %%a\ndef f():\n return R(1, 2)", "3/2");
    has_mean("def f():\n return (R(4, 5)\n% 3)", "3/2");
    is_refused("def f():\n x = 1\n %time x += 1\n return x", "not valid Python");
}

#[test]
fn a_search_among_floats_is_warned_of() {
    for search in
        ["x in [0.3]", "len({x, 0.3})", "{0.3: 1}.get(x, 0)", "max([(0.3, 1), (x, 0)])[1]"]
    {
        let program = format!("def f():\n x = R(1, 3)/10 + 0.1\n return {search}");
        computed(&program, "").exits(0).complains("where a float would round");
    }
}

#[test]
fn a_change_through_another_name_of_the_module_is_followed() {
    let length = "\ndef f():\n return len(A)";
    let deep = "((((((((((a,),),),),),),),),),)";
    for (module, mean) in [
        ("A, B = [[1]]*2\nB.append(1)", "2"),
        ("def both(a): return a, a\nU, A = both([])\nU.append(1)", "1"),
        ("def both(a): return a.append, a\npush, A = both([])\npush(1)", "1"),
        ("A, B = [1], [2]\nB.append(R(1, 2))", "1"),
        ("A, n = [1], 2\nn += 1", "1"),
        ("A = [1]\nlog = []\ndef note(x): log.append((x, 'a'))\nA = [note(1), 2]", "2"),
    ] {
        has_mean(&format!("{module}{length}"), mean);
    }
    for module in [
        "A, B = [[1]]*2\nB.append(R(1, 2))",
        "A = [1]\nU, n = A, 0\ndef grow(): U.append(1)\ngrow()",
        "L = []\ndef keep(a):\n L.append(a)\n return a\nA = keep([])\nL[0].append(1)",
        "L = []\ndef keep(a):\n L.append(lambda: a.append(1))\n return a\nA = keep([])\nL[0]()",
        "L = []\ndef keep(a):\n m = L\n m += [a]\n return a\nA = keep([])\nL[0].append(1)",
        "def make(a): return a, {'pop': lambda: a.pop()}\nA, OPS = make([1, 2])\nOPS['pop']()",
        "def make(a): return a, (lambda: a.pop(), [])\nA, OPS = make([1, 2])\nOPS[0]()",
        &format!("def make(a): return a, {deep}\nA, U = make([1])\nU{}.pop()", "[0]".repeat(10)),
    ] {
        is_refused(&format!("{module}{length}"), "may change");
    }
    let view = "def make(a): return a, a[:1]\nA, V = make(np.zeros(2))\nV[0] = R(1, 2)";
    is_refused(&format!("{view}\ndef f():\n return A[0]"), "may change `A`");
}

#[test]
fn the_heading_of_a_function_is_run_without_a_call() {
    for heading in ["x=A.pop()", "x: A.pop()"] {
        let program =
            format!("A = [1]\ndef g({heading}): return 0\ndef f():\n return g(1) + len(A)");
        is_refused(&program, "may change `A`");
    }
    has_mean("A = [[1]]\ndef f(a=A[0], b=list(A), n=len(A)):\n return a[0] + len(b)", "2");
}

#[test]
fn where_has_the_wider_type_of_its_arms() {
    has_mean(
        "def f():\n a = np.array([1, 1])\n b = np.where(a > 0, a > 0, 2)\n return (b + b)[1]",
        "2",
    );
    has_mean("def f():\n b = np.where(np.array([True]), 1, 2.5)\n b[0] = 0.5\n return b[0]", "1/2");
    has_mean("def f():\n b = np.where(np.array([True]), True, False)\n return (b + b)[0]", "1");
}

#[test]
fn an_element_at_the_limit_of_depth_is_refused() {
    let deep = "((((((((1,),),),),),),),)";
    for used in ["x = a[0]", "x = min(a)", "x = max(a)", "x, = a", "x = random.choice(a)", "a += a"]
    {
        is_refused(&format!("def f():\n a = [{deep}]\n {used}\n return 1"), "the limit of a type");
    }
}

#[test]
fn an_annotation_is_skipped_only_if_it_is_a_type() {
    for odd in ["d[5]", "undefined", "1//k", "list[d[5]]", "k | None", "D[5]"] {
        let start = "D = defaultdict(int)\ndef f():\n d, k = defaultdict(int), 0";
        is_refused(&format!("{start}\n def g(x: {odd}): pass\n return len(d)"), "plainly a type");
    }
    is_refused("D = defaultdict(int)\nx: D[5] = 1\ndef f():\n return len(D)", "may change `D`");
    is_refused("x: undefined = 1\ndef f():\n return x", "plainly a type");
    let names = "from typing import Callable, Literal, Optional\nCard = tuple[int, str]";
    let plain = "a: Optional[int], b: np.ndarray, c: 'Deck', d: Card | None, e: tuple[int, ...]";
    let inner = format!("def g({plain}) -> Callable[[int], Literal[-1, 'a']]: pass");
    has_mean(
        &format!(
            "{names}\nx: list[Card] = []\ndef f():\n {inner}\n y: Nowhere = 1\n return y + len(x)"
        ),
        "1",
    );
}

#[test]
fn unpacking_keeps_apart_what_it_can() {
    let columns = "def f():\n keys, weights = zip(*{'a': 1, 'b': 3}.items())";
    has_mean(&format!("{columns}\n return random.choices(keys, weights)[0] == 'b'"), "3/4");
    has_mean("def f():\n a, b = zip(*[(1, 2)][:R(0, 1)])\n return b[0]", "1");
    has_mean("def f():\n (x,) = {2, R(1, 2)}\n return x", "1");
    is_refused("def f():\n x, y = {3, R(1, 2)}\n return x", "the order of a set");
}

#[test]
fn a_counter_takes_the_counts_of_a_dict() {
    has_mean(
        "def f():\n c = Counter({'a': 2}, a=1, b=R(-1, 1))\n return len(list(c.elements()))",
        "10/3",
    );
}

#[test]
fn the_entry_is_found_behind_a_name_of_the_module() {
    let maker = "def die(n): return lambda: random.randint(1, n)\n";
    let found = |program: &str| {
        Folder::new().write("a.py", format!("{IMPORTS}{program}\n")).run("compute a.py --json")
    };
    for program in [
        "def f(): return R(1, 2)",
        &format!("{maker}DICE = [die(2)]\ndef f(): return DICE[0]()"),
        "def f(): return R(1, 2)\nruns = [f()]\ndef report(): return sum(runs)",
    ] {
        assert_eq!(found(program).exits(0).json()["lower"], "3/2", "{program}");
    }
    found(maker).exits(2).complains("`die` is taken as the entry");
}

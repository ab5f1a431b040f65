//! How bounds are written, and that they keep their values on random states.

use itertools::Itertools;
use meanwhile_frontend::{Language, Question, Source, read, read_bound, write_expr};
use meanwhile_ir::algebra::{Converter, Cube, Names, Poly, Symbol, Term};
use meanwhile_ir::{Budget, Expr, Rational, Task, Var, VariableKind};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::layout::says;
use super::{Row, express, express_plainly, latex, layout, shared_growth};
use meanwhile_ir::point::evaluate;

const PARAMS: &str = "p > 0 && p < 1 && q > 0 && q < 1";

/// A program to read and write bounds of.
struct Fixture {
    task: Task,
    budget: Budget,
}

impl Fixture {
    fn new() -> Self {
        let indexed = (1..=40).map(|i| format!("x{i}")).join(", ");
        let text =
            format!("param p\nparam q\ndef f(i, k, n, m, x, y, row_count, {indexed}): return 0");
        let reading = read(&Source::new("f.pw", text), Language::Pwhile, &Question::default());
        Self { task: reading.unwrap().task, budget: Budget::unlimited() }
    }

    fn expr(&self, text: &str) -> Expr {
        read_bound(text, &self.task).unwrap_or_else(|error| panic!("{text}: {error:?}"))
    }

    fn term(&self, text: &str) -> Term {
        let converter = Converter { program: &self.task.program, budget: &self.budget };
        converter.term(&self.expr(text)).unwrap()
    }

    fn domain(&self, facts: &str) -> Cube {
        let text = if facts.is_empty() { PARAMS.into() } else { format!("{PARAMS} && {facts}") };
        Names::new(&self.task.program).read_cube(&text, &self.budget).unwrap().unwrap()
    }

    fn in_cells(&self, term: &Term) -> Term {
        term.cases(&self.budget).unwrap().into_iter().collect()
    }

    fn express(&self, term: &Term, facts: &str) -> Expr {
        express(term, &self.domain(facts), &self.budget).unwrap()
    }

    fn write(&self, expr: &Expr) -> String {
        write_expr(expr, &self.task.program)
    }
}

/// Checks that each `before` is written as `after` under the facts, also if it arrives in cells.
#[track_caller]
fn check(facts: &str, examples: &[(&str, &str)]) {
    let fixture = Fixture::new();
    let mut wrong = Vec::new();
    for (before, after) in examples {
        let term = fixture.term(before);
        for term in [fixture.in_cells(&term), term] {
            let written = fixture.write(&fixture.express(&term, facts));
            if written != *after {
                wrong.push(format!("{written}  instead of  {after}"));
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

/// Checks that each text comes back as it is.
#[track_caller]
fn check_kept(facts: &str, texts: &[&str]) {
    check(facts, &texts.iter().map(|text| (*text, *text)).collect_vec());
}

#[test]
fn polynomials_are_gathered_and_factored() {
    check_kept("", &["0", "n - x + 9", "2*(x + y)", "n*(n + 1)/2", "n*(n + 1)*(2*n + 1)/6"]);
    check_kept("", &["p*(1 - p)", "(1 - p)*(1 - q)", "2*(n + 1)*H(n) - 4*n", "(x + 1)^2"]);
    check_kept("", &["(n - x)/5 + 3/7", "n*(n + 1)/4 + x"]);
}

#[test]
fn fractions_are_in_lowest_terms() {
    check_kept("", &["(1 - p)/p", "p/(p + q - p*q)", "1/(p*(1 - p))", "max(n, 0)/(1 - p)"]);
    check("", &[("1/p + 1/(1 - p)", "1/(p*(1 - p))"), ("(1 - p^2)/(1 - p)", "p + 1")]);
    check_kept("", &["max(n, 0)*(2 - p)/((1 - p)*(1 - q))", "max(n, 0)*(n + 1)/(2*p)"]);
}

#[test]
fn denominators_are_guarded() {
    check_kept("", &["[1 <= n <= m]*(m/n)", "[n != 0]*(m/n)", "[p > 1/2]*(max(x, 0)/(2*p - 1))"]);
    check_kept("n >= 0", &["[n > 0]*(m/n)", "n/(n + 1)"]);
    check("p > 1/2", &[("[x > 0]*(x/(2*p - 1))", "max(x, 0)/(2*p - 1)")]);
}

#[test]
fn brackets_become_max_min_and_abs() {
    check("", &[("[n >= 1]*(n/5)", "1/5*max(n, 0)"), ("[x < n]*(2*n - 2*x)", "2*max(n - x, 0)")]);
    check("n >= 0", &[("[n == 1] + 2*[n >= 2]", "min(n, 2)")]);
    check_kept(
        "",
        &[
            "max(n, 0)*(n + 1)/2",
            "max(n, 0)*max(m, 0)",
            "2*max(n, 0) + max(x, 0)",
            "max(11 - x, 0) + max(y, 0)",
            "32*max(n, 0)^5",
            "min(n, 2)",
            "3*max(n, 0) + 2",
            "[n == 0] + 2*[n > 0]",
            "max(x, y) + 1",
            "abs(x - y)",
            "2*max(min(n, m), 0)",
            "max(n, 0)*abs(x)/2",
            "[n > 0]*(5/4*n + max(x, 0))",
        ],
    );
}

#[test]
fn guards_read_naturally() {
    check_kept("", &["[i < n]", "[x == 0]", "[x != y]", "[1 <= k <= n]*(k + 1)", "[x + 3 <= n]"]);
    check_kept("", &["[0 <= n <= 4]*(9 - 2*n)", "[x < n]*(n - x + 9)/5", "[x > 0]*2/3*(x + 17)"]);
    check(
        "x >= 0",
        &[
            ("[x < 1]", "[x == 0]"),
            ("[x > 0]*x", "x"),
            ("[x > y && y > x - 9 && x > -4]", "[1 <= x - y <= 8]"),
        ],
    );
    check("", &[("[n >= 1]*H(n)", "H(n)"), ("[x > y && y > 0 && x > 0]", "[1 <= y < x]")]);
}

#[test]
fn floors_become_div_and_mod() {
    check_kept("", &["n div 2", "n mod 3", "[n mod 2 == 0]", "(n + 1) div 2"]);
    check("", &[("max(n mod 4, 0)", "n mod 4")]);
}

#[test]
fn independent_brackets_are_not_opened() {
    let fixture = Fixture::new();
    let text = format!("3/2*({})", (1..=40).map(|i| format!("[x{i} > 0]")).join(" + "));
    assert_eq!(fixture.write(&fixture.express(&fixture.term(&text), "")), text);
}

#[test]
fn disjoint_guards_are_laid_out() {
    let fixture = Fixture::new();
    let lines = |text: &str| {
        let lines = layout(&fixture.expr(text), &fixture.task)?;
        let line = |row: &Row| {
            format!("{}: {}", row.text, row.condition.as_deref().unwrap_or("otherwise"))
        };
        Some(lines.iter().map(line).join("; "))
    };
    assert_eq!(lines("[n == 0] + 2*[n > 0]").unwrap(), "1: n == 0; 2: n > 0; 0: otherwise");
    assert_eq!(lines("[x < y]*(x + 1) + [x >= y]*y").unwrap(), "x + 1: x < y; y: otherwise");
    assert_eq!(lines("[x > 0] + [y > 0]"), None);
    assert_eq!(lines("[x > 0]*y"), None);
}

#[test]
fn a_table_counts_only_if_each_line_reads_back_as_the_bound() {
    let fixture = Fixture::new();
    let bound = fixture.expr("[n < 0]*k - [n > 0]*(n mod 2)");
    let is_right = |lines: [(&str, &str); 3]| {
        let lines = lines.map(|(text, cond)| Row {
            value: bound.clone(),
            text: text.to_owned(),
            condition: (cond != "otherwise").then(|| cond.to_owned()),
        });
        says(&lines, &bound, &fixture.task, &fixture.budget)
    };
    assert!(is_right([("k", "n < 0"), ("-(n mod 2)", "n > 0"), ("0", "otherwise")]));
    assert!(!is_right([("k", "n < 0"), ("-n mod 2", "n > 0"), ("0", "otherwise")]));
    assert!(!is_right([("k", "n <= 0"), ("-(n mod 2)", "n > 0"), ("0", "otherwise")]));
    assert!(!is_right([("k", "n < -1"), ("-(n mod 2)", "n > 0"), ("0", "otherwise")]));
    assert!(!is_right([("k", "n < 0"), ("-(n mod 2)", "n > 0"), ("k", "otherwise")]));
    assert!(!is_right([("k", "n < 0"), ("-(n mod 2", "n > 0"), ("0", "otherwise")]));
}

#[test]
fn random_tables_read_back_as_their_bounds() {
    let (fixture, mut rng) = (Fixture::new(), Pcg64::seed_from_u64(4));
    for _ in 0..300 {
        let [a, b, c] = [(); 3].map(|()| random_bound(&mut rng));
        let text = format!("[n < 0]*k*({a}) - [n == 0]*({b})*k + [n > m && n > 0]*(m + {c})");
        let lines = layout(&fixture.expr(&text), &fixture.task);
        assert_eq!(lines.map(|lines| lines.len()), Some(4), "{text}");
    }
}

#[test]
fn latex_is_for_math_mode() {
    let fixture = Fixture::new();
    let set = |text| latex(&fixture.express(&fixture.term(text), ""), &fixture.task);
    assert_eq!(set("max(n, 0)/5"), r"\frac{1}{5} \max(n, 0)");
    assert_eq!(set("2*(n + 1)*H(n) - 4*n"), r"2 (n + 1) H_{n} - 4 n");
    assert_eq!(set("[1 <= n <= m]*(m/n)"), r"[1 \le n \le m] \cdot \frac{m}{n}");
    assert_eq!(set("row_count*log2(x1)"), r"\mathit{row\_count} \cdot \log_2(x_{1})");
    assert_eq!(set("n div 2"), r"\left\lfloor \frac{n}{2}\right\rfloor");
    assert_eq!(
        latex(&fixture.expr("[x < y]*x + [x >= y]*3"), &fixture.task),
        "\\begin{cases}\n  x & \\text{if } x < y \\\\\n  3 & \\text{otherwise}\n\\end{cases}"
    );
}

#[test]
fn latex_sets_the_functions_that_count() {
    let fixture = Fixture::new();
    let set = |text| latex(&fixture.expr(text), &fixture.task);
    assert_eq!(set("fact(n - 1)^2*binom(n, k)"), r"((n - 1)!)^{2} \binom{n}{k}");
    assert_eq!(set("floor(x*p) + ceil(y*p)"), r"\lfloor x p \rfloor + \lceil y p \rceil");
    assert_eq!(
        set("sum(i, 1, n, prod(k, 0, i, k + 1))*m"),
        r"\left(\sum_{j = 1}^{n} \left(\prod_{l = 0}^{j} (l + 1)\right)\right) m"
    );
    let lines = [
        r"\begin{aligned}",
        r"& 1 - a_{n + 1} \\",
        r"& \text{where } a_{t} = p a_{t - 1} - a_{t - 2} \text{ for } t \ge 2, \\",
        r"& a_{0} = 1,\ a_{1} = q, \text{ and } a_{t} = 0 \text{ for } t < 0",
        r"\end{aligned}",
    ];
    assert_eq!(set("1 - linrec(n + 1, p, -1, 1, q)"), lines.join("\n"));
}

#[test]
fn a_table_may_have_any_function_in_its_values() {
    let fixture = Fixture::new();
    let rows = |text| layout(&fixture.expr(text), &fixture.task).map(|rows| rows.len());
    assert_eq!(rows("[n >= 1]*sum(i, 1, n, 1/i^2) + [n < 1]*(2/fact(-n))"), Some(2));
    assert_eq!(rows("[fact(n) >= 9]*n + [fact(n) < 9]*m"), None);
    let row = Row { value: fixture.expr("0"), text: "fact(m)".into(), condition: None };
    assert!(!says(&[row], &fixture.expr("fact(n)"), &fixture.task, &fixture.budget));
}

#[test]
fn a_factorial_that_both_bounds_share_is_part_of_their_growth() {
    let fixture = Fixture::new();
    let convert = Converter { program: &fixture.task.program, budget: &fixture.budget };
    let growth = |a, b| shared_growth([&fixture.expr(a), &fixture.expr(b)], &[Cube::TRUE], convert);
    assert_eq!(growth("fact(n)", "2*fact(n)").as_deref(), Some("n!"));
    assert_eq!(growth("n*fact(n)", "fact(n)*(2*n + 1)").as_deref(), Some("n! n"));
    assert_eq!(growth("n", "n*fact(n)"), None);
    assert_eq!(growth("linrec(n, 2, 1)", "linrec(n, 2, 1)"), None);
}

#[test]
fn an_exact_formula_grows_as_its_largest_part() {
    let fixture = Fixture::new();
    let convert = Converter { program: &fixture.task.program, budget: &fixture.budget };
    let growth = |both| shared_growth([&fixture.expr(both); 2], &[Cube::TRUE], convert);
    assert_eq!(growth("2*(n + 1)*H(n) - 4*n").as_deref(), Some("n log n"));
    assert_eq!(growth("[n >= 1]*(n*2^(2*n - 1) - 3^n)").as_deref(), Some("n 4^n"));
    assert_eq!(growth("2/3*n + 2/9 - 2/9*(-1/2)^n").as_deref(), Some("n"));
    assert_eq!(growth("2^n + (-2)^n"), None);
}

fn random_bound(rng: &mut Pcg64) -> String {
    const FACTORS: &str = "x; y; x; (x + 1); (x - y); (1 - p); 2; (1/3); (-1); max(x, 0); \
        max(y - x, 0); min(x, y); abs(y); H(x); H(y - 1); (x div 2); (y mod 3); (1/p); (1/(1 - p)); \
        (1/x); (1/(y + 1)); (1/(x - y)); (1/(2*p - 1)); [x > 0]; [x >= 0]; [y <= 1]; [x == y]; \
        [x != 0]; [x < y]; [x mod 2 == 0]; [p > 1/2]; [x*y > 1]";
    let factors = FACTORS.split("; ").collect_vec();
    let product = |rng: &mut Pcg64| {
        (0..rng.random_range(1..=3)).map(|_| factors.choose(rng).unwrap()).join("*")
    };
    (0..rng.random_range(1..=3)).map(|_| product(rng)).join(" + ")
}

/// Whether evaluating the expression from the left divides by 0.
fn divides_by_zero(expr: &Expr, state: &impl Fn(Var) -> Rational) -> bool {
    let is_zero = |e: &Expr| evaluate(e, state).unwrap().exact().unwrap().is_zero();
    let fails = |e: &Expr| divides_by_zero(e, state);
    match expr {
        Expr::Inverse(e) => fails(e) || is_zero(e),
        Expr::Product(factors) => factors.iter().take_while_inclusive(|e| !is_zero(e)).any(fails),
        Expr::Sum(parts) => parts.iter().any(fails),
        Expr::Neg(e) | Expr::Power(e, _) => fails(e),
        _ => false,
    }
}

#[test]
fn expressions_are_defined_and_keep_their_values() {
    let (fixture, mut rng) = (Fixture::new(), Pcg64::seed_from_u64(3));
    let (program, budget) = (&fixture.task.program, &fixture.budget);
    for _ in 0..400 {
        let bound = random_bound(&mut rng);
        let term = fixture.term(&bound);
        let term = if rng.random() { fixture.in_cells(&term) } else { term };
        let facts = *["", "", "x >= 0", "x >= 0 && y >= 0", "x <= y"].choose(&mut rng).unwrap();
        let domain = fixture.domain(facts);
        let exprs =
            [fixture.express(&term, facts), express_plainly(&term, &domain, budget).unwrap()];
        let texts = exprs.each_ref().map(|expr| fixture.write(expr));
        let read_back = texts.each_ref().map(|text| fixture.expr(text));
        for _ in 0..20 {
            let draw = |kind| match kind {
                VariableKind::Param => Rational::new(rng.random_range(1..=3), 4),
                _ => rng.random_range(-3..=3).into(),
            };
            let values = program.variables.iter().map(|v| v.kind).map(draw).collect_vec();
            let state = |var: Var| values[var.0 as usize].clone();
            let value = |symbol: &Symbol| match symbol {
                Symbol::Var(var) | Symbol::Param(var) => Some(Poly::from(state(*var))),
                _ => None,
            };
            if domain.substitute(&value, budget).unwrap().is_none() {
                continue;
            }
            let expected = term.substitute(&value, budget).unwrap().as_poly().unwrap().constant();
            for ((expr, text), read_back) in exprs.iter().zip(&texts).zip(&read_back) {
                assert!(!divides_by_zero(expr, &state), "{bound} as {text} under {facts}");
                let found = evaluate(read_back, state).unwrap();
                assert_eq!(found.exact(), Some(&expected), "{bound} as {text} under {facts}");
            }
        }
    }
}

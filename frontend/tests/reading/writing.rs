//! Bounds as text, and back.

use meanwhile_frontend::{read_bound, write_expr};
use meanwhile_ir::{Cond, Expr, Rational, Relation, Task, Var};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::read_as;

fn task() -> Task {
    read_as("t.pw", "param p def f(n, k): skip").unwrap().task
}

#[test]
fn tidy_bounds_are_written_as_they_were_read() {
    let task = task();
    for bound in [
        "2*(n + 1)*H(n) - 4*n",
        "1/5*max(n, 0)",
        "-n^2 + (-n)^3 - (k - 1) - 1/2",
        "[1 <= k <= n && (k == 2 || !(n > 3))]*log2(n)",
        "(n + 1) div 2 - k mod 3 + 2*(n div 2)",
        "(-n) mod 2 - n mod 2 + (-2*k) div 3",
        "-(n mod 2) + k",
        "[n >= 1]*(1/n) + [n >= 1]*[k >= 1]*(p/n/k)",
        "max(n, 0)*(1/n) + [n >= 1]*k/p + max(n, 0)/(1 - p)",
    ] {
        assert_eq!(write_expr(&read_bound(bound, &task).unwrap(), &task.program), bound);
    }
}

#[test]
fn any_pgcl_name_reads_back() {
    let task =
        read_as("t.pgcl", "nat div nat H nat return nat max nat and nat result").unwrap().task;
    let bound = "div div 2 + H(H)*max(max, return) + [and > 0 && result > 0]";
    assert_eq!(write_expr(&read_bound(bound, &task).unwrap(), &task.program), bound);
}

#[test]
fn random_expressions_read_back_to_their_value() {
    let (task, mut rng) = (task(), Pcg64::seed_from_u64(1));
    for _ in 0..5_000 {
        let expr = random(&mut rng, 4, true);
        let text = write_expr(&expr, &task.program);
        let again = match read_bound(&text, &task) {
            Err(errors) if errors.to_string().contains("divides by zero") => continue,
            result => result.unwrap_or_else(|errors| panic!("{text}: {errors}")),
        };
        for n in [-3, 0, 5] {
            assert_eq!(value(&again, n), value(&expr, n), "{text} from {expr:?}");
        }
    }
}

fn random(rng: &mut Pcg64, depth: u32, rational: bool) -> Expr {
    let part = |rng: &mut Pcg64, rational| Box::new(random(rng, depth - 1, rational));
    let parts =
        |rng: &mut Pcg64| (0..rng.random_range(0..4)).map(|_| *part(rng, rational)).collect();
    match rng.random_range(0..if depth == 0 { 2 } else { 13 }) {
        0 => Expr::Number(Rational::new(
            rng.random_range(-2..4),
            if rational { rng.random_range(1..4) } else { 1 },
        )),
        1 => Expr::Var(Var(2)),
        2 | 3 => Expr::Sum(parts(rng)),
        4 | 5 => Expr::Product(parts(rng)),
        6 if rational => Expr::Inverse(part(rng, true)),
        6 | 7 => Expr::Neg(part(rng, rational)),
        8 => Expr::Power(part(rng, rational), rng.random_range(0..3)),
        9 => Expr::Div(part(rng, false), Expr::Number(2.into()).into()),
        10 => Expr::Mod(part(rng, false), Expr::Number(3.into()).into()),
        11 => Expr::Max(part(rng, rational), part(rng, rational)),
        _ => {
            let middle = *part(rng, true);
            let first = Cond::Compare(*part(rng, true), Relation::Less, middle.clone());
            let both = vec![first.clone(), Cond::Compare(middle, Relation::Less, *part(rng, true))];
            Expr::Bracket(Box::new(match rng.random_range(0..3) {
                0 => Cond::And(both),
                1 => Cond::Not(Cond::And(both).into()),
                _ => Cond::And(vec![Cond::Or(both), Cond::Not(first.into())]),
            }))
        }
    }
}

/// The value of what [`random`] makes, with `n` for the variable.
fn value(expr: &Expr, n: i64) -> Rational {
    match expr {
        Expr::Number(number) => number.clone(),
        Expr::Var(_) => Rational::from(n),
        Expr::Sum(terms) => terms.iter().map(|e| value(e, n)).sum(),
        Expr::Product(factors) => {
            factors.iter().fold(Rational::ONE, |product, e| product * value(e, n))
        }
        Expr::Neg(e) => -value(e, n),
        Expr::Inverse(e) => {
            Some(value(e, n)).filter(|v| !v.is_zero()).map_or(Rational::ZERO, |v| v.recip())
        }
        Expr::Power(e, exponent) => value(e, n).pow(*exponent),
        Expr::Exponential(..) => unreachable!("none is generated"),
        Expr::Div(e, k) => (value(e, n) / value(k, n)).floor(),
        Expr::Mod(e, k) => value(e, n) - (value(e, n) / value(k, n)).floor() * value(k, n),
        Expr::Max(a, b) => value(a, n).max(value(b, n)),
        Expr::Bracket(cond) => Rational::from(i64::from(holds(cond, n))),
        other => panic!("{other:?} is never generated"),
    }
}

fn holds(cond: &Cond, n: i64) -> bool {
    match cond {
        Cond::Constant(holds) => *holds,
        Cond::Compare(a, _, b) => value(a, n) < value(b, n),
        Cond::Not(inner) => !holds(inner, n),
        Cond::And(parts) => parts.iter().all(|part| holds(part, n)),
        Cond::Or(parts) => parts.iter().any(|part| holds(part, n)),
    }
}

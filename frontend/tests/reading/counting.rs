//! `fact`, `binom`, `floor`, `ceil`, `sum`, `prod` and `linrec` in bounds: their text, and their values.

use meanwhile_frontend::{
    poles_of_bound, read_bound, write_expr, write_sequence, write_with_sequences,
};
use meanwhile_ir::point::{
    Enclosure, EvaluationError, evaluate, evaluate_on, log2_of_largest_root,
};
use meanwhile_ir::{Budget, Expr, Rational, Sequence, Special, Task, Var};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::read_as;

fn task() -> Task {
    read_as("t.pw", "def f(n, k): skip").unwrap().task
}

fn value(bound: &str, n: i64) -> Result<Enclosure, EvaluationError> {
    evaluate(&read_bound(bound, &task()).unwrap(), |_| n.into())
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

#[test]
fn they_are_written_as_they_were_read() {
    let task = task();
    for bound in [
        "fact(n)/binom(2*n, k)^2 - floor(1/2*n) + 3*ceil(n/k)",
        "sum(i, 0, n, prod(j, 1, i, sum(l, i, j, sum(i2, 0, k, i2 - l)))) + sum(i, 1, k, 1/i)",
        "linrec(n - 1, 1/2, k^2 - 1, 0, 1/k)",
    ] {
        assert_eq!(write_expr(&read_bound(bound, &task).unwrap(), &task.program), bound);
    }
}

#[test]
fn an_index_hides_an_input_only_in_its_term() {
    assert_eq!(value("sum(n, 1, n, sum(n, 1, n, n)) + n", 3), Ok(Enclosure::point(13.into())));
}

#[test]
fn their_values_at_the_edges() {
    for (bound, expected) in [
        ("fact(n)", "0"),
        ("fact(n + 2) + fact(3 - n)", "121"),
        ("binom(n, 1) + binom(3, n) + binom(-n, 3) + binom(n, n)", "0"),
        ("sum(i, 1, n, 7) + prod(i, 1, n, 7)", "1"),
        ("linrec(n, 1, 5) + linrec(n + 2, 1, 1, 3, 4) + linrec(12 + n, 1, 1, 0, 1)", "58"),
        ("floor(n/3) + 10*ceil(n/3) + 100*ceil(-n/3)", "99"),
        ("prod(i, n, 10^30, i)", "0"),
    ] {
        assert_eq!(value(bound, -2), Ok(Enclosure::point(number(expected))), "{bound}");
    }
}

/// The values are from the known limits: `1/sqrt(pi*n)`, `sqrt(2*pi*n)`, `1/e` and `pi^2/6`.
#[test]
fn a_value_is_found_whose_parts_are_huge() {
    const E: &str = "sum(i, 0, 50, 1/fact(i))";
    for (bound, n, expected) in [
        ("binom(2*n, n)/4^n*10^9", 10_i64.pow(18), "0.5641895835477562"),
        (&format!("fact(n)/n^n*{E}^n/10^9"), 10_i64.pow(18), "2.5066282746310005"),
        ("linrec(n + 1, 1, 1, 0, 1)/linrec(n, 1, 1, 0, 1)", 10_i64.pow(18), "1.6180339887498948"),
        ("linrec(n, 1/2, 1/2, 0, 1)", 10_i64.pow(18), "0.6666666666666666"),
        ("linrec(n, 3, -3, 1, 0, 1/3, 4/3)/n^2", 10_i64.pow(18), "0.3333333333333333"),
        ("sum(i, 0, n, (-1)^i/fact(i))", 20_000, "0.3678794411714423"),
        ("sum(i, 1, n, 1/i^2) + 1/n - 1/(2*n^2) + 1/(6*n^3)", 50_000, "1.6449340668482264"),
        ("sum(i, 1, n, (-1)^(i + 1)*binom(n, i)/i) - H(n) + 1", 3_000, "0.9999999999999999"),
        ("sum(i, 0, n, binom(n, i))/2^n", 20_000, "0.9999999999999999"),
    ] {
        let (found, expected) = (value(bound, n).expect(bound), number(expected));
        let is_near = |end: &Rational| (end - &expected).abs() < number("0.000000000000001");
        assert!(is_near(&found.lower) && is_near(&found.upper), "{bound}");
    }
}

#[test]
fn a_long_recurrence_has_a_value_far_out() {
    // No 40 heads in a row among `2^41` tosses: that is about `1/e`.
    let coefficients = Vec::from_iter((1..=40).map(|i| format!("(1 - 1/2)^{}*(1/2)", i - 1)));
    let bound = format!("linrec(n, {}{})", coefficients.join(", "), ", 1".repeat(40));
    let found = value(&bound, 1 << 41).unwrap();
    assert!(number("0.3678794411") < found.lower && found.upper < number("0.3678794412"));
}

#[test]
fn what_is_too_much_is_refused() {
    for bound in ["fact(n)", "binom(2*n, n)", "linrec(n, 1, 1, 0, 1)", "fact(n^9)/fact(n^9)"] {
        assert_eq!(value(bound, 10_i64.pow(9)), Err(EvaluationError::TooLarge), "{bound}");
    }
    for bound in ["sum(i, 1, n, i)", "prod(i, 1, n, 1 + 1/i^2)", "sum(i, 1, 9, sum(j, 1, n, 1))"] {
        assert_eq!(value(bound, 10_i64.pow(9)), Err(EvaluationError::TooManyTerms), "{bound}");
    }
}

#[test]
fn terms_that_cancel_too_far_give_no_value() {
    let found = value("fact(n) - n*fact(n - 1)", 9_000);
    assert_eq!(found.map(|zero| zero.lower.is_zero()), Ok(true));
    let found = value("(fact(n) - n*fact(n - 1))/fact(n - 9)", 10_i64.pow(18));
    assert_eq!(found, Err(EvaluationError::UnclearValue));
}

#[test]
fn the_series_for_a_factorial_meets_the_product() {
    for n in [16_383, 16_384, 30_001] {
        let found = value("fact(n)/prod(i, 1, n, i)", n).unwrap();
        assert!(found.lower <= Rational::ONE && Rational::ONE <= found.upper);
        assert!((found.upper - found.lower) * Rational::from(10).pow(50) < Rational::ONE);
    }
}

#[test]
fn a_division_by_zero_inside_a_sum_is_a_pole() {
    let task = task();
    for (bound, poles) in [
        ("sum(i, 1, n, 1/i + 1/fact(n - i))", &[][..]),
        ("sum(i, 1, n, 1/((i - 3)^2*2^i))", &[3, 4]),
        ("sum(i, 1, n, 1/(n - 2*i))", &[2, 4]),
        ("sum(i, 1, n, 1/(i - 1/2) + 1/n + [i != 2]/(2 - i))", &[]),
        ("sum(i, 0, n, 1/fact(2 - i)) + sum(i, 0, 1/1, 1/(n + 1))", &[-1, 3, 4]),
        ("prod(i, 1, n, sum(j, 2, i, 1/(i + j - 5)))", &[3, 4]),
    ] {
        let holds = Expr::Bracket(poles_of_bound(bound, &task).unwrap().into());
        let is_pole = |n: &i64| evaluate(&holds, |_| (*n).into()).unwrap().lower.is_one();
        assert_eq!(Vec::from_iter((-1..=4).filter(is_pole)), poles, "{bound}");
    }
}

#[test]
fn a_sequence_is_written_by_name_with_its_definition() {
    let task = read_as("t.pw", "param p def f(n, a, m): skip").unwrap().task;
    let text = "linrec(n, 1 - p, 0, -1, 1, p, 2)/linrec(n + 1, 1 - p, 0, -1, 1, p, 2) + sum(i, 0, n, linrec(n, i, 1))";
    let bound = read_bound(text, &task).unwrap();
    let sequences = Sequence::all_in([&bound], &task.program);
    assert_eq!(
        write_with_sequences(&bound, &task.program, &sequences),
        "b(n)/b(n + 1) + sum(i, 0, n, linrec(n, i, 1))"
    );
    assert_eq!(
        write_sequence(&sequences[0], &task.program),
        "b(t) = (1 - p)*b(t - 1) - b(t - 3) for t >= 3, b(0) = 1, b(1) = p, b(2) = 2, and b(t) = 0 for t < 0"
    );
}

#[test]
fn the_largest_root_is_found_whether_it_is_real_simple_or_neither() {
    let log = |coefficients: &[Rational]| {
        log2_of_largest_root(coefficients, &Budget::unlimited().portion(50_000_000))
    };
    for (coefficients, expected) in
        [(&[-4][..], 2), (&[0, -4], 1), (&[6, -12, 8], 1), (&[1, -1, 1], 0), (&[9, -8, 0], 3)]
    {
        let found = log(&Vec::from_iter(coefficients.iter().map(|c| Rational::from(*c)))).unwrap();
        assert!(found.lower <= expected.into() && Rational::from(expected) <= found.upper);
    }
    assert_eq!(log(&[Rational::ZERO, Rational::ZERO]), None);
    // No 40 heads in a row: the root is about `1 - 2^-41`.
    let found = log(&Vec::from_iter((1..=40).map(|i| Rational::new(1, 2).pow(i)))).unwrap();
    assert!(found.upper.is_negative() && found.lower > -Rational::new(1, 2).pow(40));
}

#[test]
fn random_formulas_read_back_and_lie_in_their_enclosures() {
    let (task, mut rng) = (task(), Pcg64::seed_from_u64(1));
    // With this factor, which is 1, no exact value is found.
    let (one, mut rounded) = (read_bound("fact(10^4*2)/fact(10^4*2)", &task).unwrap(), 0);
    let (n, mut compared) = (task.inputs()[0], 0);
    for _ in 0..400 {
        let expr = random(&mut rng, n, 3, &[]);
        let text = write_expr(&expr, &task.program);
        let again = match read_bound(&text, &task) {
            Err(errors) if errors.to_string().contains("divides by zero") => continue,
            result => result.unwrap_or_else(|errors| panic!("{text}: {errors}")),
        };
        for at in [-3, 2, 45] {
            let exact = |e| evaluate_on(e, |_| at.into(), &Budget::unlimited().portion(3_000_000));
            let (Ok(value), Ok(reread)) = (exact(&expr), exact(&again)) else { continue };
            assert_eq!(value, reread, "{text}");
            compared += 1;
            let around = evaluate(&Expr::Product(vec![one.clone(), expr.clone()]), |_| at.into());
            let Ok(around) = around else { continue };
            assert!(around.lower <= value.lower && value.upper <= around.upper, "{text} at {at}");
            rounded += usize::from(around.exact().is_none());
        }
    }
    assert!(compared > 900 && rounded > 400, "{compared} {rounded}");
}

/// A formula in `n` and the indices with these labels, which repeat so that some hide others.
fn random(rng: &mut Pcg64, n: Var, depth: u32, labels: &[u32]) -> Expr {
    let integer = |rng: &mut Pcg64| {
        let moving = match rng.random_range(0..=labels.len()) {
            0 => Expr::Var(n),
            at => Expr::Special(Special::Index(labels[at - 1]), Vec::new()),
        };
        let times = Expr::Product(vec![Expr::Number(rng.random_range(0..3).into()), moving]);
        Expr::Sum(vec![times, Expr::Number(rng.random_range(-2..5).into())])
    };
    let part = |rng: &mut Pcg64| random(rng, n, depth - 1, labels);
    match rng.random_range(if depth == 0 { 0..4 } else { 2..12 }) {
        0 => Expr::Number(Rational::new(rng.random_range(-5..6), rng.random_range(1..8))),
        1 => integer(rng),
        2 => Expr::Special(Special::Factorial, vec![integer(rng)]),
        3 => Expr::Special(Special::Binomial, vec![integer(rng), integer(rng)]),
        4 => Expr::Sum(vec![part(rng), Expr::Neg(part(rng).into())]),
        5 => Expr::Product(vec![part(rng), Expr::Inverse(part(rng).into())]),
        6 => Expr::Exponential(part(rng).into(), integer(rng).into()),
        7 => {
            let inner = Expr::Product(vec![part(rng), Expr::Number(Rational::new(2, 7))]);
            Expr::Neg(
                Expr::Div(Expr::Neg(inner.into()).into(), Expr::Number(1.into()).into()).into(),
            )
        }
        8 | 9 => {
            let (at, order) = (integer(rng), rng.random_range(1..4));
            let rest = (0..2 * order).map(|_| random(rng, n, 0, labels));
            Expr::Special(Special::Linrec, [at].into_iter().chain(rest).collect())
        }
        kind => {
            let label = rng.random_range(0..2);
            let special = if kind == 10 { Special::Sum(label) } else { Special::Product(label) };
            let body = random(rng, n, depth - 1, &[labels, &[label]].concat());
            Expr::Special(special, vec![integer(rng), integer(rng), body])
        }
    }
}

#[test]
fn doubling_gives_what_stepping_does() {
    let mut rng = Pcg64::seed_from_u64(2);
    for order in [1, 2, 3, 5, 40] {
        let mut fraction = || Rational::new(rng.random_range(-3..4), rng.random_range(1..5));
        let operands = Vec::from_iter((0..2 * order).map(|_| fraction()));
        let (coefficients, mut terms) = (&operands[..order], operands[order..].to_vec());
        while terms.len() < 100 {
            terms.push(coefficients.iter().zip(terms.iter().rev()).map(|(c, a)| c * a).sum());
        }
        let operands = Vec::from_iter(operands.iter().map(Rational::to_string)).join(", ");
        for n in [0, 1, 2, 4, 5, 39, 40, 41, 64, 99] {
            let expected = Enclosure::point(terms[n].clone());
            assert_eq!(value(&format!("linrec(n, {operands})"), n as i64), Ok(expected));
        }
    }
}

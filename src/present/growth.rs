//! How fast a bound grows when all its inputs are large, as in `n log n`.

use std::collections::BTreeMap;

use itertools::{Either, Itertools};
use meanwhile_ir::algebra::{
    Atom, Converter, Cube, Function, Monomial, Poly, Powers, Symbol, Term,
};
use meanwhile_ir::{Expr, Program, Rational, Special, Var};

/// The growth in one variable `n`: the `b`, `d` and `k` of `b^n * n^d * (log n)^k`.
type Rate = (Rational, i64, i64);

/// The growth of a monomial. It has no entry for a variable that it does not grow with.
type Order = BTreeMap<Var, Rate>;

/// The `f` for which both bounds are `Θ(f)` as all inputs grow within the domain, if that is evident
/// and `f` is no constant.
pub fn shared_growth(bounds: [&Expr; 2], domain: &[Cube], convert: Converter) -> Option<String> {
    let [(lower, factorials), (upper, others)] = bounds.map(without_factorials);
    let term = |bound| convert.term(bound).ok()?.under(&Cube::TRUE, convert.budget).ok();
    let is_reached = domain.iter().any(|cube| holds_eventually(cube) == Some(true));
    let (lower, upper) = (leading(&term(&lower)?)?, leading(&term(&upper)?)?);
    let varies = upper.iter().any(|order| !order.is_empty() || !factorials.is_empty());
    let words = |order: &Order| {
        let rest =
            (!order.is_empty() || factorials.is_empty()).then(|| in_words(order, convert.program));
        let names =
            factorials.iter().map(|var| format!("{}!", convert.program.variable(*var).name));
        names.chain(rest).join(" ")
    };
    (is_reached && lower == upper && factorials == others && varies)
        .then(|| upper.iter().map(words).join(" + "))
}

/// A product without its factors `fact(n)` for a variable `n`, and those variables.
fn without_factorials(bound: &Expr) -> (Expr, Vec<Var>) {
    let factors =
        if let Expr::Product(all) = bound { &all[..] } else { std::slice::from_ref(bound) };
    let (rest, vars): (Vec<_>, Vec<_>) = factors.iter().partition_map(|factor| match factor {
        Expr::Special(Special::Factorial, operands) if let [Expr::Var(var)] = operands[..] => {
            Either::Right(var)
        }
        other => Either::Left(other.clone()),
    });
    if vars.is_empty() {
        (bound.clone(), vars)
    } else {
        (Expr::Product(rest), vars.into_iter().sorted().collect())
    }
}

/// The orders that no other outgrows, if all of them come with positive coefficients.
fn leading(term: &Term) -> Option<Vec<Order>> {
    let mut sum = Poly::ZERO;
    for (cube, poly) in term.pieces() {
        if holds_eventually(cube)? {
            sum = sum + poly;
        }
    }
    let summand = |(monomial, c): &(Monomial, Rational)| {
        Some((order(monomial)?, c.is_positive() && !alternates(monomial)))
    };
    let summands: Vec<_> = sum.iter().map(summand).collect::<Option<_>>()?;
    let is_leading = |(order, _): &&(Order, _)| {
        !summands.iter().any(|(other, _)| other != order && is_at_most(order, other))
    };
    let leading = summands.iter().filter(is_leading);
    leading
        .clone()
        .all(|(_, is_positive)| *is_positive)
        .then(|| leading.map(|(order, _)| order.clone()).sorted().dedup().collect())
}

/// Whether it has a power such as `(-1/2)^n`, whose sign changes with every step.
fn alternates(monomial: &Monomial) -> bool {
    let mut powers = monomial.iter().filter_map(Symbol::as_powers).flat_map(Powers::factors);
    powers.any(|(base, _)| base.constant().is_negative())
}

/// Whether the cube holds once all variables are large, unless that depends on which is larger.
fn holds_eventually(cube: &Cube) -> Option<bool> {
    let holds = |atom: &Atom| rises(atom.form()).then(|| !atom.is_upper());
    let verdicts = cube.atoms().iter().map(holds).collect_vec();
    if verdicts.contains(&Some(false)) {
        Some(false)
    } else {
        verdicts.into_iter().try_fold(true, |_, holds| holds)
    }
}

/// Whether it is a number plus positive multiples of integer variables.
fn rises(e: &Poly) -> bool {
    e.iter().all(|(monomial, c)| {
        monomial.is_empty() || (matches!(monomial[..], [Symbol::Var(_)]) && c.is_positive())
    })
}

fn order(monomial: &Monomial) -> Option<Order> {
    let only_var = |e: &Poly| match e.symbols().exactly_one() {
        Ok(Symbol::Var(var)) if rises(e) => Some(*var),
        _ => None,
    };
    let mut order = Order::new();
    for symbol in monomial {
        let rates = match symbol {
            Symbol::Var(var) => vec![(*var, (Rational::ONE, 1, 0))],
            Symbol::Apply(applied) => {
                let (degree, logs) = match applied.function {
                    Function::Floor => (1, 0),
                    Function::Inverse => (-1, 0),
                    Function::Harmonic | Function::Log2 => (0, 1),
                };
                vec![(only_var(&applied.argument)?, (Rational::ONE, degree, logs))]
            }
            Symbol::Power(powers) => {
                let rate = |(base, exponent): &(Poly, Poly)| {
                    let size = base.as_constant().filter(|base| !base.is_zero())?.abs();
                    Some((only_var(exponent)?, (size, 0, 0)))
                };
                powers.factors().iter().map(rate).collect::<Option<_>>()?
            }
            Symbol::Param(_) | Symbol::Unknown(_) => return None,
        };
        for (var, (base, degree, logs)) in rates {
            let known = order.entry(var).or_insert_with(level);
            *known = (&known.0 * base, known.1 + degree, known.2 + logs);
        }
    }
    order.retain(|_, rate| *rate != level());
    Some(order)
}

fn level() -> Rate {
    (Rational::ONE, 0, 0)
}

fn is_at_most(a: &Order, b: &Order) -> bool {
    let rate = |order: &Order, var| order.get(var).cloned().unwrap_or_else(level);
    a.keys().chain(b.keys()).all(|var| rate(a, var) <= rate(b, var))
}

fn in_words(order: &Order, program: &Program) -> String {
    let raised = |text: String, exponent: i64| match exponent {
        0 => None,
        1 => Some(text),
        _ if text.contains(' ') => Some(format!("({text})^{exponent}")),
        _ => Some(format!("{text}^{exponent}")),
    };
    let (mut factors, mut logs) = (Vec::new(), Vec::new());
    for (var, (base, degree, log_degree)) in order {
        let name = &program.variable(*var).name;
        factors.extend(raised(name.clone(), *degree));
        factors.extend((!base.is_one()).then(|| {
            if base.is_integer() { format!("{base}^{name}") } else { format!("({base})^{name}") }
        }));
        logs.extend(raised(format!("log {name}"), *log_degree));
    }
    if order.is_empty() { "1".to_owned() } else { factors.into_iter().chain(logs).join(" ") }
}

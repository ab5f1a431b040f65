//! The built-in functions, applied to values.

use meanwhile_ir::{Expr, Rational, Span, Special};

use super::types::{Context, Setting, Value};
use crate::Note;
use crate::build::terms::constant;
use crate::build::{Builder, fold, guards};

/// The functions of every expression whose names no procedure may have.
pub const FUNCTIONS: [&str; 3] = ["min", "max", "abs"];

/// The other functions of every expression. A procedure of the same name hides one.
pub const UNRESERVED: [&str; 4] = ["floor", "ceil", "fact", "binom"];

/// The functions that only a bound has.
pub const OF_BOUNDS: [&str; 5] = ["H", "log2", "linrec", "sum", "prod"];

/// The advice for a rational argument where an integer is due.
pub const ROUND: &str = "`floor(x/2)` rounds down, and `ceil(x/2)` up";

pub fn is_function(name: &str, context: Context) -> bool {
    FUNCTIONS.contains(&name)
        || UNRESERVED.contains(&name)
        || (context == Context::Bound && OF_BOUNDS.contains(&name))
}

/// What `sum` or `prod` makes of the label of its index.
pub fn over_range(name: &str) -> Option<fn(u32) -> Special> {
    match name {
        "sum" => Some(Special::Sum),
        "prod" => Some(Special::Product),
        _ => None,
    }
}

/// The value of `name(arguments)`, for a name that [`is_function`] and is not [`over_range`].
pub fn apply(
    code: &mut Builder,
    setting: Setting,
    name: &str,
    arguments: Vec<Value>,
    span: Span,
) -> Value {
    if name == "linrec" {
        return recurrence(code, setting, arguments, span);
    }
    let is_bound = setting.context == Context::Bound;
    let (given, mut values) = (arguments.len(), arguments.into_iter());
    match (name, values.next(), values.next(), values.next()) {
        (function @ ("min" | "max"), Some(a), Some(b), None) => {
            let pick = if function == "min" { fold::min } else { fold::max };
            Value { rational: a.rational.or(b.rational), expr: pick(a.expr, b.expr) }
        }
        ("abs", Some(a), None, _) => a.map(fold::abs),
        ("floor", Some(a), None, _) => Value::integer(fold::floor(a.expr)),
        ("ceil", Some(a), None, _) => Value::integer(fold::ceil(a.expr)),
        ("fact", Some(n), None, _) => {
            let n = setting.integer_or(&mut code.report, n, ROUND);
            if setting.context == Context::Constant
                && constant(&n).is_some_and(Rational::is_negative)
            {
                let note = Note::new(span, "the argument of `fact` cannot be negative");
                return Value::refused(&mut code.report, note);
            }
            guards::factorial(code, &n, span);
            Value::integer(fold::count(
                &mut code.report,
                Special::Factorial,
                vec![n],
                is_bound,
                span,
            ))
        }
        ("binom", Some(n), Some(k), None) => {
            let both =
                [n, k].map(|value| setting.integer_or(&mut code.report, value, ROUND)).into();
            Value::integer(fold::count(&mut code.report, Special::Binomial, both, is_bound, span))
        }
        ("H", Some(a), None, _) => Value {
            expr: Expr::Harmonic(setting.require_integer(code, a).into()),
            rational: Some(span),
        },
        ("log2", Some(a), None, _) => {
            Value { expr: Expr::Log2(a.expr.into()), rational: Some(span) }
        }
        (function, ..) => {
            let wanted = if matches!(function, "min" | "max" | "binom") { 2 } else { 1 };
            let help = (matches!(function, "min" | "max") && given > 2)
                .then(|| format!("write `{function}(a, {function}(b, c))`"));
            Value::refused(
                &mut code.report,
                Note { help, ..wrong_count(function, wanted, given, span) },
            )
        }
    }
}

/// `linrec(n, c1, ..., ck, a0, ..., ak-1)`.
fn recurrence(
    code: &mut Builder,
    setting: Setting,
    mut arguments: Vec<Value>,
    span: Span,
) -> Value {
    if arguments.len() < 3 || arguments.len().is_multiple_of(2) {
        let message = "`linrec` takes a position, some coefficients, and as many first terms";
        let help = "`linrec(n, 1, 1, 0, 1)` is the Fibonacci number n";
        return Value::refused(&mut code.report, Note::new(span, message).help(help));
    }
    let position = setting.integer_or(&mut code.report, arguments.remove(0), ROUND);
    let rational = arguments.iter().find_map(|value| value.rational);
    let operands = [position].into_iter().chain(arguments.into_iter().map(|value| value.expr));
    Value { expr: Expr::Special(Special::Linrec, operands.collect()), rational }
}

/// The error for a call with too few or too many arguments.
pub fn wrong_count(name: &str, wanted: usize, given: usize, span: Span) -> Note {
    let plural = if wanted == 1 { "" } else { "s" };
    Note::new(span, format!("`{name}` takes {wanted} argument{plural}, not {given}"))
}

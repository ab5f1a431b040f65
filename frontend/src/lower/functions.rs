//! The built-in functions, applied to values.

use meanwhile_ir::{Expr, Span};

use super::types::{Context, Setting, Value};
use crate::Note;
use crate::build::{Builder, fold};

/// The functions of every expression. A bound also has `H` and `log2`.
pub const FUNCTIONS: [&str; 3] = ["min", "max", "abs"];

pub fn is_function(name: &str, context: Context) -> bool {
    FUNCTIONS.contains(&name) || (context == Context::Bound && matches!(name, "H" | "log2"))
}

/// The value of `name(arguments)`, for a name that [`is_function`].
pub fn apply(
    code: &mut Builder,
    setting: Setting,
    name: &str,
    arguments: Vec<Value>,
    span: Span,
) -> Value {
    let (given, mut values) = (arguments.len(), arguments.into_iter());
    match (name, values.next(), values.next(), values.next()) {
        (function @ ("min" | "max"), Some(a), Some(b), None) => {
            let pick = if function == "min" { fold::min } else { fold::max };
            Value { rational: a.rational.or(b.rational), expr: pick(a.expr, b.expr) }
        }
        ("abs", Some(a), None, _) => a.map(fold::abs),
        ("H", Some(a), None, _) => Value {
            expr: Expr::Harmonic(setting.require_integer(code, a).into()),
            rational: Some(span),
        },
        ("log2", Some(a), None, _) => {
            Value { expr: Expr::Log2(a.expr.into()), rational: Some(span) }
        }
        (function, ..) => {
            let wanted = if matches!(function, "min" | "max") { 2 } else { 1 };
            let help = (wanted == 2 && given > 2)
                .then(|| format!("write `{function}(a, {function}(b, c))`"));
            Value::refused(
                &mut code.report,
                Note { help, ..wrong_count(function, wanted, given, span) },
            )
        }
    }
}

/// The error for a call with too few or too many arguments.
pub fn wrong_count(name: &str, wanted: usize, given: usize, span: Span) -> Note {
    let plural = if wanted == 1 { "" } else { "s" };
    Note::new(span, format!("`{name}` takes {wanted} argument{plural}, not {given}"))
}

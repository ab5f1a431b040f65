//! The types of numbers, integer and rational, and the check that a value is an integer.

use meanwhile_ir::{Expr, Rational, Span, VariableKind};

use crate::build::terms::{any, constant, stand_in};
use crate::build::{Builder, Report};
use crate::{Language, Note};

/// The pure rest of an expression, and its type.
pub struct Value {
    pub expr: Expr,
    /// The `/`, decimal or `param` that makes it rational, or `None` for an integer.
    pub rational: Option<Span>,
}

impl Value {
    pub fn integer(expr: Expr) -> Self {
        Self { expr, rational: None }
    }

    /// Records an error, and gives a stand-in for the value.
    pub fn refused(report: &mut Report, note: Note) -> Self {
        report.error(note);
        Self::integer(stand_in())
    }

    pub fn map(self, change: impl FnOnce(Expr) -> Expr) -> Self {
        Self { expr: change(self.expr), ..self }
    }
}

/// Where an expression stands. Only in a procedure can it have effects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Procedure,
    /// The value of a `const`, or the contents of a global array.
    Constant,
    Formula,
    Bound,
}

/// What decides which values are allowed, and which advice an error gives.
#[derive(Clone, Copy)]
pub struct Setting {
    pub language: Language,
    pub context: Context,
}

impl Setting {
    /// The value if it is an integer. If not, that is an error.
    pub fn require_integer(self, code: &mut Builder, value: Value) -> Expr {
        let is_fraction = constant(&value.expr).is_some_and(|value| !value.is_integer());
        let is_param = |e: &Expr| matches!(e, Expr::Var(var) if code.variable(*var).kind == VariableKind::Param);
        let help = match self.language {
            Language::Pgcl => "`/` and decimals are for probabilities, comparisons and ticks",
            _ if self.context != Context::Procedure => "`x div 2` divides and rounds down",
            _ if is_fraction => {
                "variables and arguments are integers; give a fraction a name with \
                 `const P := 0.3` outside the procedures, where all of them see it"
            }
            _ if value.rational.is_some() && any(&value.expr, &mut |e| is_param(e)) => {
                "variables and arguments are integers; every procedure sees a `param`, so use it where it is needed"
            }
            _ => {
                "`x div 2` divides and rounds down; to keep the fraction, write it where it is used: \
                 in a probability, a comparison or a `tick`"
            }
        };
        self.integer_or(&mut code.report, value, help)
    }

    /// As [`Self::require_integer`], with the advice given.
    pub fn integer_or(self, report: &mut Report, value: Value, help: &str) -> Expr {
        let is_whole = self.context == Context::Bound
            && constant(&value.expr).is_some_and(Rational::is_integer);
        let Some(cause) = value.rational.filter(|_| !is_whole) else { return value.expr };
        Value::refused(report, Note::new(cause, "expected an integer, found a rational").help(help))
            .expr
    }
}

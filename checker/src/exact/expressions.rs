//! Pieces as an expression in the inputs, to be evaluated at a point. It is not meant to be read.

use meanwhile_ir::{Cond, Expr, Rational, Relation, Special};

use super::algebra::{Atom, Constraint, Form, Function, Poly, Symbol};
use super::pieces::Piece;

/// The sum of the pieces. Each guard stands before the value that it protects.
pub fn of_pieces(pieces: &[Piece]) -> Expr {
    let piece = |Piece { guards, value }: &Piece| {
        Expr::Product(guards.iter().map(bracket).chain([form(value)]).collect())
    };
    Expr::Sum(pieces.iter().map(piece).collect())
}

fn bracket(guard: &Constraint) -> Expr {
    let relation = if guard.is_strict() { Relation::Greater } else { Relation::AtLeast };
    Expr::Bracket(
        Cond::Compare(poly(&guard.slack()), relation, Expr::Number(Rational::ZERO)).into(),
    )
}

fn form(form: &Form) -> Expr {
    match form.as_poly() {
        Some(whole) => poly(whole),
        None => Expr::Product(vec![
            poly(form.numerator()),
            Expr::Inverse(poly(&form.denominator()).into()),
        ]),
    }
}

fn poly(poly: &Poly) -> Expr {
    let terms = poly.terms().iter().map(|(monomial, c)| {
        let powers = monomial.iter().map(|(base, k)| Expr::Power(atom(base).into(), *k));
        Expr::Product([Expr::Number(c.clone())].into_iter().chain(powers).collect())
    });
    Expr::Sum(terms.collect())
}

fn atom(atom: &Atom) -> Expr {
    // The levels of the sums inside one another differ, so they can be their labels.
    let label = |symbol| if let Symbol::Bound(level) = symbol { level } else { 0 };
    let applied = match atom {
        Atom::Symbol(Symbol::Input(var) | Symbol::Param(var)) => return Expr::Var(*var),
        Atom::Symbol(index) => return Expr::Special(Special::Index(label(*index)), Vec::new()),
        Atom::Apply(applied) => applied,
    };
    let operand = |position: usize| Box::new(form(&applied.operands[position]));
    let special = |special| Expr::Special(special, applied.operands.iter().map(form).collect());
    match applied.function {
        Function::Floor => Expr::Div(operand(0), Expr::Number(Rational::ONE).into()),
        Function::Step => bracket(&Constraint::non_negative(applied.integer(0))),
        Function::Power => Expr::Exponential(operand(0), operand(1)),
        Function::Harmonic => Expr::Harmonic(operand(0)),
        Function::Factorial => special(Special::Factorial),
        Function::Binomial => special(Special::Binomial),
        Function::Linrec => special(Special::Linrec),
        Function::Sum => special(Special::Sum(applied.index().map_or(0, label))),
        Function::Product => special(Special::Product(applied.index().map_or(0, label))),
    }
}

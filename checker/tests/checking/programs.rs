//! Reading the tests' programs, and the states that they are tried in.

use itertools::Itertools;
use meanwhile_frontend::{Language, Question, Source, read};
use meanwhile_ir::algebra::{Poly, Symbol, Term};
use meanwhile_ir::{Budget, Program, Rational, Task, Var, VariableKind};

/// A value for each variable of a program, by its number.
pub type State = Vec<Rational>;

/// The task of a PWHILE program that has no errors.
pub fn task(program: &str, question: &Question) -> Task {
    match read(&Source::new("test.pw", program), Language::Pwhile, question) {
        Ok(reading) => reading.task,
        Err(errors) => panic!("{errors}\n{program}"),
    }
}

/// Every state that gives `vars` these values, or 2/3 to a `param`, and 0 to the other variables.
pub fn states(program: &Program, vars: &[Var], values: &[i64]) -> Vec<State> {
    let choices = |(var, _): (Var, _)| match program.variable(var).kind {
        VariableKind::Param => vec![Rational::new(2, 3)],
        _ if vars.contains(&var) => values.iter().copied().map(Rational::from).collect(),
        _ => vec![Rational::ZERO],
    };
    (0..).map(Var).zip(&program.variables).map(choices).multi_cartesian_product().collect()
}

/// The value of a term, which must be rational in this state.
pub fn value_at(term: &Term, state: &State) -> Rational {
    let value = |symbol: &Symbol| match symbol {
        Symbol::Var(var) | Symbol::Param(var) => Some(Poly::from(state[var.0 as usize].clone())),
        _ => None,
    };
    let closed = term.substitute(&value, &Budget::unlimited()).unwrap();
    closed.as_poly().and_then(Poly::as_constant).expect("the value is rational")
}

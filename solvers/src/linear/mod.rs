//! Linear programs in exact arithmetic.
//!
//! [`presolve`] shrinks a [`Problem`] and splits it into parts, for every solver. [`simplex`]
//! solves a part for the built-in one.

mod form;
mod matrix;
mod presolve;
mod reduced;
mod simplex;
mod tableau;

use meanwhile_backends::system::System;

pub use form::Form;
pub use presolve::presolve;
pub use simplex::simplex;

/// A linear program: minimise the objective while every row holds.
#[derive(Debug, Clone, Default)]
pub struct Problem {
    /// For each unknown, whether it must be at least 0.
    pub non_negative: Vec<bool>,
    pub rows: Vec<Row>,
    pub objective: Form,
}

/// The form is at least 0, or exactly 0 in an equation.
#[derive(Debug, Clone, Default)]
pub struct Row {
    pub form: Form,
    pub equation: bool,
}

impl Problem {
    /// The system without its products, with a row for each constraint.
    pub fn linear_part(system: &System) -> Self {
        let rows = system.constraints().map(|constraint| Row {
            form: Form::new(constraint.constant.clone(), constraint.linear.clone()),
            equation: constraint.equation,
        });
        Self {
            non_negative: system.unknowns.iter().map(|unknown| unknown.non_negative).collect(),
            rows: rows.collect(),
            objective: Form::new(0.into(), system.objective.clone()),
        }
    }
}

impl Row {
    pub fn at_least_zero(form: Form) -> Self {
        Self { form, equation: false }
    }
}

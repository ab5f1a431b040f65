//! Linear programs in exact arithmetic.
//!
//! [`presolve`] shrinks a [`Problem`] and splits it into parts, for every solver. The built-in
//! one solves a part by [`policy_iteration`] or [`simplex`]. [`descend`] improves the model of an
//! outside one.

mod descent;
mod form;
mod matrix;
mod modular;
mod policy;
mod presolve;
mod reduced;
mod simplex;
mod tableau;

use meanwhile_backends::system::{Constraint, System};
use meanwhile_ir::Rational;

pub use descent::descend;
pub use form::Form;
pub use policy::policy_iteration;
pub use presolve::presolve;
pub use simplex::{Vertex, limited_simplex, simplex};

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

    pub fn to_system(&self) -> System {
        let mut system = System::default();
        for &non_negative in &self.non_negative {
            system.add_unknown(String::new(), non_negative);
        }
        system.add_group(Vec::new(), self.rows.iter().map(Row::to_constraint).collect());
        system.objective = self.objective.terms().to_vec();
        system
    }

    /// The number of coefficients in the rows.
    pub fn size(&self) -> usize {
        self.rows.iter().map(|row| row.form.terms().len()).sum()
    }

    /// The row which says that the objective is at most `limit`.
    pub fn objective_at_most(&self, limit: &Rational) -> Row {
        let mut form = self.objective.clone();
        form.scale(&-Rational::ONE);
        form.constant += limit;
        Row::at_least_zero(form)
    }
}

impl Row {
    pub fn to_constraint(&self) -> Constraint {
        Constraint::linear(self.form.constant.clone(), self.form.terms().to_vec(), self.equation)
    }

    pub fn at_least_zero(form: Form) -> Self {
        Self { form, equation: false }
    }
}

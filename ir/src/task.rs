//! A program together with the question that is asked of it.

use crate::algebra::{Converter, Cube, Poly, Symbol, Test};
use crate::{Budget, Cond, Expr, ProcedureId, Program, Stop, Var, VariableKind};

/// The quantity whose expectation is bounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Measure {
    /// `max(post, 0)` at the end of the run, and 0 for a run without a result.
    Value,
    /// The sum of `max(e, 0)` over every `tick(e)`.
    Cost,
    /// The number of `while` guards evaluated and calls made.
    Steps,
}

impl Measure {
    /// Every measure.
    pub const ALL: [Self; 3] = [Self::Value, Self::Cost, Self::Steps];

    /// The measure's name on the command line, in JSON and in certificates.
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Cost => "cost",
            Self::Steps => "steps",
        }
    }
}

/// What to bound, in which program, on which inputs.
#[derive(Debug, Clone)]
pub struct Task {
    /// The program.
    pub program: Program,
    /// The procedure that a run starts in.
    pub entry: ProcedureId,
    /// The quantity.
    pub measure: Measure,
    /// What a finished run is worth, over [`Var::RESULT`], the globals and the `param`s. It is
    /// 0 unless the measure is [`Measure::Value`].
    pub post: Expr,
    /// The user's condition on the inputs, beyond their declared ranges.
    pub assume: Cond,
}

impl Task {
    /// Cubes that together cover the inputs: the declared ranges and the user's assumption.
    pub fn domain(&self, budget: &Budget) -> Result<Vec<Cube>, Stop> {
        let mut tests = Vec::new();
        for var in self.inputs() {
            let variable = self.program.variable(var);
            if variable.kind == VariableKind::Param {
                let p = Poly::from(Symbol::Param(var));
                tests.extend([Test::positive(&p), Test::positive(&(Poly::from(1) - p))]);
            }
            let above = variable.least.clone().map(|least| Poly::var(var) - Poly::from(least));
            let below = variable.greatest.clone().map(|most| Poly::from(most) - Poly::var(var));
            tests.extend(above.iter().chain(&below).map(Test::non_negative));
        }
        let declared = tests.into_iter().try_fold(Cube::TRUE, Cube::with_test);
        let assumed = Converter { program: &self.program, budget }.cond(&self.assume)?.holds;
        Ok(assumed.iter().filter_map(|cube| cube.and(declared.as_ref()?)).collect())
    }

    /// The entry's parameters, then the globals, then the `param`s.
    pub fn inputs(&self) -> Vec<Var> {
        let parameters = self.program.procedure(self.entry).parameters.iter().copied();
        let shared = [VariableKind::Global, VariableKind::Param];
        parameters.chain(shared.into_iter().flat_map(|kind| self.program.vars_of(kind))).collect()
    }
}

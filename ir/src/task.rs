//! A program together with the question that is asked of it.

use crate::algebra::{Converter, Cube, Poly, Symbol, Test};
use crate::{Budget, Cond, Expr, ProcedureId, Program, Stmt, StmtKind, Stop, Var, VariableKind};

/// The quantity whose expectation is bounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Measure {
    /// `max(post, 0)` at the end of the run, and 0 for a run without a result.
    Value,
    /// The post at the end of the run, negative or not, and 0 for a run without a result.
    Mean,
    /// The variance of what [`Measure::Mean`] averages.
    Variance,
    /// The sum of `max(e, 0)` over every `tick(e)`.
    Cost,
    /// The number of loop guards evaluated and calls made.
    Steps,
    /// Whether the run is discarded. Nobody asks for it, but conditioning needs it.
    Discards,
}

impl Measure {
    /// Every measure that can be asked for.
    pub const ALL: [Self; 5] = [Self::Value, Self::Mean, Self::Variance, Self::Cost, Self::Steps];

    /// The measure's name on the command line, in JSON and in certificates.
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Mean => "mean",
            Self::Variance => "variance",
            Self::Cost => "cost",
            Self::Steps => "steps",
            Self::Discards => "discards",
        }
    }

    /// Whether it measures the post at the end of a run, and not what is spent on the way.
    pub fn is_of_post(self) -> bool {
        matches!(self, Self::Value | Self::Mean | Self::Variance)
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
    /// What a finished run is worth, over [`Var::RESULT`], the globals, the `param`s and those
    /// parameters of the entry that it never assigns. It is 0 for the cost and the steps.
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

    /// The entry and the procedures that it calls, itself or through others.
    pub fn reachable(&self) -> Vec<ProcedureId> {
        let mut is_known = vec![false; self.program.procedures.len()];
        is_known[self.entry.0] = true;
        let (mut found, mut next) = (vec![self.entry], 0);
        while let Some(&id) = found.get(next) {
            self.program.procedure(id).body.each_stmt(&mut |stmt| {
                if let StmtKind::Call { callee, .. } = stmt.kind
                    && !std::mem::replace(&mut is_known[callee.0], true)
                {
                    found.push(callee);
                }
            });
            next += 1;
        }
        found
    }

    /// The first statement that `wanted` picks in the [reachable](Self::reachable) procedures.
    pub fn find_stmt(&self, wanted: impl Fn(&Stmt) -> bool) -> Option<&Stmt> {
        let mut found = None;
        for id in self.reachable() {
            let body = &self.program.procedure(id).body;
            body.each_stmt(&mut |stmt| found = found.or(wanted(stmt).then_some(stmt)));
        }
        found
    }

    /// A statement that may discard a run, if there is one.
    pub fn observation(&self) -> Option<&Stmt> {
        self.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Discard))
    }

    /// A choice that is the demon's, if there is one.
    pub fn demonic_choice(&self) -> Option<&Stmt> {
        self.find_stmt(|stmt| stmt.kind.is_demonic())
    }

    /// The entry's parameters, then the globals, then the `param`s.
    pub fn inputs(&self) -> Vec<Var> {
        let parameters = self.program.procedure(self.entry).parameters.iter().copied();
        let shared = [VariableKind::Global, VariableKind::Param];
        let shared = shared.into_iter().flat_map(|kind| self.program.vars_of(kind));
        parameters.chain(shared.filter(|var| !self.program.variable(*var).is_temporary())).collect()
    }
}

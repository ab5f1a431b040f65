//! A whole program: its variables and its procedures.

use std::sync::Arc;

use meanwhile_ir::{Rational, Span};
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::expr::{Expr, Op, Var};
use super::statement::{Action, Block, Label, ProcedureId, Remark, Stmt, each_stmt};
use super::types::Type;

/// A program. A run is one call of its first procedure.
///
/// Every variable is given a value before it is read, on every path through the text.
#[derive(Debug, Clone, Default)]
pub struct Program {
    /// Every variable.
    pub variables: Vec<Variable>,
    /// Every procedure. The first holds the top-level code: it has the inputs as its parameters,
    /// returns one number, and is not called.
    pub procedures: Vec<Procedure>,
    /// Whether a value is copied whole wherever it is stored, so that no object has two names.
    pub is_unshared: bool,
    /// Whether its inputs have become constants. A loop that draws or uses a collection is then
    /// never written out, since the reductions look for such loops.
    pub is_closed: bool,
    labels: usize,
}

/// A procedure. Every path through its body leaves it or stops the run.
#[derive(Debug, Clone, Default)]
pub struct Procedure {
    /// Its name.
    pub name: String,
    /// Its parameters. One that holds an object is never assigned.
    pub parameters: Vec<Var>,
    /// The types of its results.
    pub results: Vec<Type>,
    /// Its statements.
    pub body: Block,
    /// Its heading in the source.
    pub span: Span,
}

/// A variable.
#[derive(Debug, Clone)]
pub struct Variable {
    /// The name that it has in the source, or one made of that. A temporary has none.
    pub name: Option<String>,
    /// What messages call it, if not by its name: `len(hand)` for `len_hand`.
    pub alias: Option<String>,
    /// What it holds.
    pub ty: Type,
    /// Where it lives.
    pub scope: Scope,
    /// What must be said if the program depends on its value.
    pub caveat: Option<Arc<Remark>>,
}

/// Where a variable lives.
#[derive(Debug, Clone, PartialEq)]
pub enum Scope {
    /// One procedure uses it, and each call has its own.
    Local,
    /// All procedures share it.
    Global,
    /// It is a parameter of the first procedure, and nothing assigns it.
    Input(Input),
}

/// The values that an input can have.
#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    /// The integers between these two, each of which may be missing.
    Integer(Option<Rational>, Option<Rational>),
    /// The numbers strictly between 0 and 1. Every procedure may read such an input.
    Probability,
}

impl Program {
    /// The declaration of a variable.
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0]
    }

    /// The top-level code.
    pub fn body(&self) -> &[Stmt] {
        &self.procedures[0].body
    }

    /// Declares a variable like another.
    pub fn twin(&mut self, var: Var) -> Var {
        self.declare(self.variable(var).clone())
    }

    /// Declares a variable.
    pub fn declare(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var(self.variables.len() - 1)
    }

    /// Declares a local variable without a name.
    pub fn temporary(&mut self, ty: Type) -> Var {
        self.declare(Variable { name: None, alias: None, ty, scope: Scope::Local, caveat: None })
    }

    /// Declares a variable that takes over a part of another's job. `{}` in its name and in its
    /// alias stands for the other's.
    pub fn piece(&mut self, whole: Var, ty: Type, name: &str, alias: &str) -> Var {
        let whole = self.variable(whole).clone();
        let known_as = whole.alias.as_ref().or(whole.name.as_ref());
        let alias = known_as.map(|known| alias.replace("{}", known));
        let name = whole.name.as_ref().map(|own| name.replace("{}", own));
        self.declare(Variable { name, alias, ty, ..whole })
    }

    /// A label that no block has yet.
    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    /// Whether all procedures share the variable.
    pub fn is_global(&self, var: Var) -> bool {
        self.variable(var).scope == Scope::Global
    }

    /// Whether an expression has one value throughout a run, since it reads only inputs.
    pub fn is_fixed(&self, expr: &Expr) -> bool {
        expr.all_vars(|var| matches!(self.variable(var).scope, Scope::Input(_)))
    }

    /// Calls `visit` on every statement of every procedure.
    pub fn each_stmt<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        self.procedures.iter().for_each(|procedure| each_stmt(&procedure.body, visit));
    }

    /// How often each variable occurs, as an operand, a target or a parameter.
    pub fn mentions(&self) -> Vec<usize> {
        let mut counts = vec![0; self.variables.len()];
        self.each_stmt(&mut |stmt| stmt.each_var(&mut |var| counts[var.0] += 1));
        self.procedures.iter().flat_map(|p| &p.parameters).for_each(|var| counts[var.0] += 1);
        counts
    }

    /// Each procedure, after those that it calls, and whether it may call itself again.
    pub fn callees_first(&self) -> Vec<(ProcedureId, bool)> {
        let mut calls = DiGraphMap::<ProcedureId, ()>::new();
        for (at, procedure) in self.procedures.iter().enumerate() {
            calls.add_node(ProcedureId(at));
            each_stmt(&procedure.body, &mut |stmt| {
                if let Action::Call(_, callee, _) = stmt.action {
                    calls.add_edge(ProcedureId(at), callee, ());
                }
            });
        }
        let members = |group: Vec<ProcedureId>| {
            let is_cycle = group.len() > 1 || calls.contains_edge(group[0], group[0]);
            group.into_iter().map(move |id| (id, is_cycle))
        };
        tarjan_scc(&calls).into_iter().flat_map(members).collect()
    }

    /// The type of an expression.
    pub fn type_of(&self, expr: &Expr) -> Type {
        let (op, operands) = match expr {
            Expr::Number(value) if value.is_zero() || value.is_one() => return Type::Truth,
            Expr::Number(value) if value.is_integer() => return Type::Integer,
            Expr::Number(_) => return Type::Fraction,
            Expr::Var(var) => return self.variable(*var).ty.clone(),
            Expr::Table(table) => return table.ty.clone(),
            Expr::Apply(op, operands) => (op, operands),
        };
        let types = || operands.iter().map(|operand| self.type_of(operand));
        let first = || self.type_of(&operands[0]);
        match op {
            Op::Add | Op::Multiply | Op::Remainder | Op::Abs => {
                types().fold(Type::Integer, Type::join)
            }
            Op::Power => first().join(Type::Integer),
            Op::Inverse => Type::Fraction,
            Op::Min | Op::Max | Op::Select => types().fold(Type::Truth, Type::join),
            Op::Quotient | Op::Length | Op::Count => Type::Integer,
            Op::Compare(_) | Op::Not | Op::And | Op::Or | Op::Contains | Op::HasRun => Type::Truth,
            Op::Tuple => Type::Tuple(types().collect()),
            Op::Record => Type::Record(types().collect()),
            Op::Field(at) => first().fields()[*at].clone(),
            Op::Collect(ty) => ty.clone(),
            Op::Convert(kind) => Type::Collection(*kind, first().element().clone().into()),
            Op::Range => Type::Integer.list(),
            Op::Repeat => first().list(),
            Op::Slice | Op::Last(_) | Op::Sorted => first().element().clone().list(),
            Op::Element | Op::Least | Op::Greatest => first().element().clone(),
            Op::Lookup => first().element().fields()[1].clone(),
            Op::Sum => first().element().clone().join(Type::Integer),
        }
    }
}

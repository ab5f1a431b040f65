//! From the typed IR back to a high-level program, so that the reductions serve PWHILE too.
//!
//! Each array becomes a list, and each statement has its like here. Steps are left out, and so
//! are ticks unless the cost is measured.

use std::cell::Cell;
use std::collections::BTreeMap;

use meanwhile_ir::{
    self as ir, ArrayKind, Choice, Cond, Contents, Distribution, Rational, StmtKind, Task,
    VariableKind,
};

use crate::program::terms::{
    and, apply, compare, element, inverse, max, min, not, or, power, quotient, remainder, repeat,
    times, truth,
};
use crate::program::{
    Action, Builder, DISCARD, Draw, Edit, Expr, Input, Label, Op, Procedure, ProcedureId, Program,
    Scope, Type, Var, Variable,
};

/// A program that runs a task's entry, and returns the value of `post` at the end. That may read the
/// result and the globals. There is none if the task has what only the reader of Python emits,
/// or `fact`, `binom`, `floor` or `ceil`.
pub fn lift(task: &Task, post: &ir::Expr) -> Option<Program> {
    let source = &task.program;
    let resizes = task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Resize(..)));
    resizes.is_none().then_some(())?;
    let mut b = Builder::default();
    let mut declare = |name: Option<&str>, ty, scope| {
        let name = name.map(String::from);
        b.program.declare(Variable { name, alias: None, ty, scope, caveat: None })
    };
    for variable in &source.variables {
        let (ty, scope) = match variable.kind {
            VariableKind::Param => (Type::Fraction, Scope::Input(Input::Probability)),
            _ => (Type::Integer, Scope::Local),
        };
        declare(variable.known_as(), ty, scope);
    }
    let shared = |is_global| if is_global { Scope::Global } else { Scope::Local };
    let arrays = source.arrays.iter().map(|array| {
        let scope = shared(matches!(array.kind, ArrayKind::Global(_)));
        declare(array.known_as(), Type::Integer.list(), scope)
    });
    let (arrays, has_costs) = (arrays.collect(), task.measure == ir::Measure::Cost);
    let mut lifter = Lifter { arrays, vars: BTreeMap::new(), has_costs, is_faithful: true.into() };
    // An input is never assigned here, so the variable that starts with its value is another.
    let inputs = task.inputs();
    for &input in inputs.iter().filter(|input| !source.is_param(**input)) {
        let scope = shared(source.variable(input).kind == VariableKind::Global);
        let variable = &mut b.program.variables[input.0 as usize];
        let working = Variable { scope, ..variable.clone() };
        variable.scope = Scope::Input(Input::Integer(None, None));
        lifter.vars.insert(input, b.program.declare(working));
    }
    let own = |var: &ir::Var| Var(var.0 as usize);
    let entry = source.procedure(task.entry);
    b.span = entry.span;
    let body = b.capture(|b| {
        for global in source.vars_of(VariableKind::Global) {
            b.assign(lifter.var(global), own(&global));
        }
        for (array, list) in source.arrays.iter().zip(&lifter.arrays) {
            if let ArrayKind::Global(contents) = &array.kind {
                b.assign(*list, lifter.contents(contents));
            }
        }
        let (result, callee) = (own(&ir::Var::RESULT), ProcedureId(task.entry.0 + 1));
        let arguments = entry.parameters.iter().map(|var| own(var).into()).collect();
        b.emit(Action::Call(vec![result], callee, arguments));
        b.emit(Action::Return(vec![lifter.expr(post)]));
    });
    let procedure = |from: &ir::Procedure, parameters, body| Procedure {
        name: from.name.clone(),
        parameters,
        results: vec![Type::Integer],
        body,
        span: from.span,
    };
    b.program.procedures.push(procedure(entry, inputs.iter().map(own).collect(), body));
    for from in &source.procedures {
        let body = b.capture(|b| lifter.block(b, &from.body, None));
        let parameters = from.parameters.iter().map(|var| lifter.var(*var)).collect();
        b.program.procedures.push(procedure(from, parameters, body));
    }
    b.program.is_unshared = true;
    lifter.is_faithful.get().then_some(b.program)
}

/// A formula whose only variable is the result, which is given, if it can be lifted.
pub fn formula(expr: &ir::Expr, result: Var) -> Option<Expr> {
    formula_over(expr, [(ir::Var::RESULT, result)].into())
}

/// The same for any variables, each of which is given.
pub fn formula_over(expr: &ir::Expr, vars: BTreeMap<ir::Var, Var>) -> Option<Expr> {
    let lifter = Lifter { arrays: Vec::new(), vars, has_costs: false, is_faithful: true.into() };
    Some(lifter.expr(expr)).filter(|_| lifter.is_faithful.get())
}

struct Lifter {
    arrays: Vec<Var>,
    /// The variables that do not keep their numbers.
    vars: BTreeMap<ir::Var, Var>,
    has_costs: bool,
    /// Whether every expression so far has its like in a high-level program.
    is_faithful: Cell<bool>,
}

impl Lifter {
    fn var(&self, var: ir::Var) -> Var {
        self.vars.get(&var).copied().unwrap_or(Var(var.0 as usize))
    }

    /// `end` is the label by which the innermost loop is left.
    fn block(&self, b: &mut Builder, block: &ir::Block, end: Option<Label>) {
        for stmt in &block.statements {
            b.span = stmt.span;
            self.statement(b, &stmt.kind, end);
        }
    }

    fn statement(&self, b: &mut Builder, kind: &StmtKind, end: Option<Label>) {
        let span = b.span;
        let action = match kind {
            StmtKind::Assign(var, value) => Action::Assign(self.var(*var), self.expr(value)),
            StmtKind::Draw(var, from) => {
                let operands = from.arguments().into_iter().map(|e| self.expr(e)).collect();
                Action::Draw(self.var(*var), draw(from), operands)
            }
            StmtKind::NewArray(id, contents) => {
                Action::Assign(self.arrays[id.0], self.contents(contents))
            }
            StmtKind::Load(var, id, index) => {
                Action::Assign(self.var(*var), element(self.arrays[id.0], self.expr(index)))
            }
            StmtKind::Store { array, index, value } => {
                let place = element(self.arrays[array.0], self.expr(index));
                Action::Change(Edit::Store, vec![place, self.expr(value)])
            }
            StmtKind::Call { target, callee, arguments } => {
                let target = target.map(|var| self.var(var));
                let target = target.unwrap_or_else(|| b.program.temporary(Type::Integer));
                let arguments = arguments.iter().map(|e| self.expr(e)).collect();
                Action::Call(vec![target], ProcedureId(callee.0 + 1), arguments)
            }
            StmtKind::Branch(choice, first, second) => {
                let test = self.choice(b, choice);
                Action::If(test, [first, second].map(|arm| b.capture(|b| self.block(b, arm, end))))
            }
            StmtKind::Loop(body) => {
                let end = b.program.label();
                let action = Action::Loop(b.capture(|b| self.block(b, body, Some(end))));
                Action::Block(end, vec![crate::Stmt { action, span }])
            }
            StmtKind::Break => Action::Exit(end.expect("a `break` is in a loop")),
            StmtKind::Return(result) => Action::Return(vec![self.expr(result)]),
            StmtKind::Abort(cause) => Action::Stop(*cause),
            StmtKind::Discard => Action::Stop(DISCARD),
            StmtKind::Tick(amount) if self.has_costs => Action::Tick(self.expr(amount)),
            StmtKind::Tick(_) | StmtKind::Step | StmtKind::Resize(..) => return,
        };
        b.span = span;
        b.emit(action);
    }

    fn choice(&self, b: &mut Builder, choice: &Choice) -> Expr {
        match choice {
            Choice::If(cond) => self.cond(cond),
            Choice::Demon => b.draw(Type::Truth, Draw::Choose, vec![0.into(), 1.into()]).into(),
            // Unlike a coin, this draw stops the run if the chance is none.
            Choice::Coin(chance) => {
                let chance = self.expr(chance);
                let cases = vec![chance.clone(), 1.into(), Expr::from(1) - chance, 0.into()];
                b.draw(Type::Truth, Draw::Discrete, cases).into()
            }
        }
    }

    fn contents(&self, contents: &Contents) -> Expr {
        match contents {
            Contents::Zeros(length) => repeat(0, self.expr(length)),
            Contents::Values(all) => apply(Op::Collect(Type::Integer.list()), self.all(all)),
        }
    }

    fn all(&self, all: &[ir::Expr]) -> Vec<Expr> {
        all.iter().map(|e| self.expr(e)).collect()
    }

    fn expr(&self, expr: &ir::Expr) -> Expr {
        let of = |e: &ir::Expr| self.expr(e);
        match expr {
            ir::Expr::Number(value) => value.clone().into(),
            ir::Expr::Var(var) => self.var(*var).into(),
            ir::Expr::Sum(terms) => apply(Op::Add, self.all(terms)),
            ir::Expr::Product(factors) => apply(Op::Multiply, self.all(factors)),
            ir::Expr::Neg(e) => times(-1, of(e)),
            ir::Expr::Inverse(e) => inverse(of(e)),
            ir::Expr::Power(e, exponent) => power(of(e), Rational::from(i64::from(*exponent))),
            ir::Expr::Exponential(a, b) => power(of(a), of(b)),
            // This is `floor`, whose operand need not be the integer that a quotient takes here.
            ir::Expr::Div(a, b) if **b == ir::Expr::Number(Rational::ONE) => {
                self.is_faithful.set(false);
                of(a)
            }
            ir::Expr::Div(a, b) => quotient(of(a), of(b)),
            ir::Expr::Mod(a, b) => remainder(of(a), of(b)),
            ir::Expr::Min(a, b) => min(of(a), of(b)),
            ir::Expr::Max(a, b) => max(of(a), of(b)),
            ir::Expr::Abs(e) => apply(Op::Abs, vec![of(e)]),
            ir::Expr::Bracket(cond) => self.cond(cond),
            ir::Expr::Harmonic(_) | ir::Expr::Log2(_) | ir::Expr::Special(..) => {
                self.is_faithful.set(false);
                0.into()
            }
        }
    }

    fn cond(&self, cond: &Cond) -> Expr {
        match cond {
            Cond::Constant(holds) => truth(*holds),
            Cond::Compare(a, relation, b) => compare(self.expr(a), *relation, self.expr(b)),
            Cond::Not(inner) => not(self.cond(inner)),
            Cond::And(parts) => parts.iter().map(|part| self.cond(part)).fold(truth(true), and),
            Cond::Or(parts) => parts.iter().map(|part| self.cond(part)).fold(truth(false), or),
        }
    }
}

fn draw(distribution: &Distribution) -> Draw {
    match distribution {
        Distribution::Discrete(_) => Draw::Discrete,
        Distribution::Uniform(..) => Draw::Uniform,
        Distribution::Binomial(..) => Draw::Binomial,
        Distribution::Hypergeometric(..) => Draw::Hypergeometric,
        Distribution::Geometric(_) => Draw::Geometric,
        Distribution::Choose(..) => Draw::Choose,
    }
}

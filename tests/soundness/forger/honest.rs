//! What the forger borrows from the real search: good certificates to start from, and good proofs.

use meanwhile_backends::cases::{self, Effort, Sketch};
use meanwhile_backends::system::System;
use meanwhile_checker::{Quantity, Theorem};
use meanwhile_frontend::write_expr;
use meanwhile_inference::{Wanted, Wording, exactly, infer};
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Symbol, Term};
use meanwhile_ir::proof::Proof;
use meanwhile_ir::transformer::Inequality;
use meanwhile_ir::{Budget, Cond, Expr, Rational, Relation, Span, Stop, Task};
use meanwhile_solvers::{Answer, Builtin, Solver};

/// Far more than a subject's certificate takes, and little enough that no forgery takes long.
const WORK: u64 = 1_000_000;
const SEARCH_WORK: u64 = 20_000_000;
const EXACT_WORK: u64 = 3_000_000;

pub fn budget() -> Budget {
    Budget::unlimited().portion(WORK)
}

/// The bounds that the search proves of a task.
pub fn theorems(task: &Task) -> Vec<Theorem> {
    let (solver, budget) = (&mut Builtin::default(), &Budget::unlimited().portion(SEARCH_WORK));
    let report = infer(task, Wanted::default(), false, &Plain(task), solver, budget, &mut |_| {});
    report.expect("the built-in solver does not break").sides.theorems().cloned().collect()
}

/// The bounds that the exact methods prove of a task, with no template tried first.
pub fn exact_theorems(task: &Task) -> Vec<Theorem> {
    let budget = &Budget::unlimited().portion(EXACT_WORK);
    let sides = exactly(task, Quantity::asked(task), Wanted::default(), &Plain(task), budget);
    sides.iter().flat_map(|sides| sides.theorems()).cloned().collect()
}

/// A proof of an inequality that needs no lemma but that on `floor`.
pub fn proof(inequality: &Inequality) -> Option<Proof> {
    let (sketches, values) = solve(std::slice::from_ref(inequality), System::default())?;
    sketches[0].proof(&values, &budget()).ok()
}

/// Values for the first so many unknowns with which all the inequalities hold.
pub fn values(inequalities: &[Inequality], unknowns: usize) -> Option<Vec<Rational>> {
    let mut system = System::default();
    for _ in 0..unknowns {
        system.add_unknown("a coefficient".into(), false);
    }
    Some(solve(inequalities, system)?.1)
}

fn solve(inequalities: &[Inequality], mut system: System) -> Option<(Vec<Sketch>, Vec<Rational>)> {
    let (budget, mut sketches) = (&budget(), Vec::new());
    for inequality in inequalities {
        let sketch = cases::reduce(inequality, Effort::default(), &[], &mut system, budget);
        let mut sketch = sketch.ok().filter(|sketch| !sketch.is_hopeless())?;
        sketch.add_to(&mut system, Vec::new(), None);
        sketches.push(sketch);
    }
    if system.unknowns.is_empty() {
        return system.holds(&[]).then_some((sketches, Vec::new()));
    }
    match Builtin::default().solve(&system, budget) {
        Ok(Answer::Solved(values)) => Some((sketches, values)),
        _ => None,
    }
}

/// An expression that equals the term.
pub fn expression(term: &Term) -> Expr {
    let piece = |(cube, poly): (&Cube, &Poly)| {
        let brackets = cube.atoms().iter().map(|atom| Expr::Bracket(condition(atom).into()));
        joined(brackets.chain([polynomial(poly)]), Expr::Product, 1)
    };
    joined(term.pieces().map(piece), Expr::Sum, 0)
}

fn condition(atom: &Atom) -> Cond {
    let relation = if atom.is_strict() { Relation::Greater } else { Relation::AtLeast };
    Cond::Compare(polynomial(&atom.slack()), relation, Expr::Number(Rational::ZERO))
}

fn polynomial(poly: &Poly) -> Expr {
    let summands = poly.iter().map(|(monomial, c)| {
        let factors = [Expr::Number(c.clone())].into_iter().chain(monomial.iter().map(symbol));
        joined(factors, Expr::Product, 1)
    });
    joined(summands, Expr::Sum, 0)
}

fn symbol(symbol: &Symbol) -> Expr {
    let boxed = |poly: &Poly| Box::new(polynomial(poly));
    match symbol {
        Symbol::Var(var) | Symbol::Param(var) => Expr::Var(*var),
        Symbol::Apply(applied) => match (applied.function, &applied.argument) {
            (Function::Floor, e) => {
                let divisor = e.content().denominator();
                Expr::Div(boxed(&e.scaled(&divisor)), Expr::Number(divisor).into())
            }
            (Function::Inverse, e) => Expr::Inverse(boxed(e)),
            (Function::Harmonic, e) => Expr::Harmonic(boxed(e)),
            (Function::Log2, e) => Expr::Log2(boxed(e)),
        },
        Symbol::Power(powers) => {
            let factors = powers.factors().iter();
            joined(factors.map(|(b, e)| Expr::Exponential(boxed(b), boxed(e))), Expr::Product, 1)
        }
        Symbol::Unknown(_) => unreachable!("a bound has no unknowns"),
    }
}

fn joined(parts: impl Iterator<Item = Expr>, join: fn(Vec<Expr>) -> Expr, empty: i64) -> Expr {
    let mut parts = Vec::from_iter(parts);
    match parts.len() {
        0 => Expr::Number(empty.into()),
        1 => parts.remove(0),
        _ => join(parts),
    }
}

/// Writes each bound as its term is, which nobody has to read.
struct Plain<'a>(&'a Task);

impl Wording for Plain<'_> {
    fn place(&self, _: Span) -> String {
        String::new()
    }

    fn source_line(&self, _: Span) -> &str {
        ""
    }

    fn express(&self, term: &Term, _: &Cube, _: &Budget) -> Result<Expr, Stop> {
        Ok(expression(term))
    }

    fn express_plainly(&self, term: &Term, _: &Cube, _: &Budget) -> Result<Expr, Stop> {
        Ok(expression(term))
    }

    fn print(&self, bound: &Expr) -> Result<(String, Expr), Stop> {
        Ok((write_expr(bound, &self.0.program), bound.clone()))
    }
}

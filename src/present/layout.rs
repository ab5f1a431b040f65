//! Lays a piecewise bound out as cases, one a line.

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_frontend::{write_cond, write_expr};
use meanwhile_ir::algebra::{Converter, Cube, Poly};
use meanwhile_ir::{Budget, Cond, Expr, Program, Rational, Stop, Var};

/// The work that may go into showing that the guards are disjoint.
const WORK: u64 = 500_000;

/// The value and the condition of each line, if the bound is a sum of two or more terms with
/// disjoint guards. The last condition is `otherwise`.
pub fn layout(bound: &Expr, program: &Program) -> Option<Vec<(String, String)>> {
    let Table { cases, otherwise } = table(bound, program)?;
    let line =
        |(value, cond): &(Expr, Cond)| (write_expr(value, program), write_cond(cond, program));
    let last = (write_expr(&otherwise, program), "otherwise".to_string());
    Some(cases.iter().map(line).chain([last]).collect())
}

/// A bound by cases.
pub(super) struct Table {
    /// Values with their conditions, of which no two hold at once.
    pub cases: Vec<(Expr, Cond)>,
    /// The value where none of them holds.
    pub otherwise: Expr,
}

/// The bound by cases, if it has two or more.
pub(super) fn table(bound: &Expr, program: &Program) -> Option<Table> {
    let mut cases = guarded_terms(bound).filter(|cases| cases.len() >= 2)?;
    let converter = Converter { program, budget: &Budget::unlimited().portion(WORK) };
    let otherwise = match coverage(&cases, converter).ok()? {
        Coverage::Overlapping => return None,
        Coverage::Partial => Expr::Number(Rational::ZERO),
        Coverage::Complete => cases.pop()?.0,
    };
    Some(Table { cases, otherwise })
}

/// The value and the guard of each summand, if all have one. Guards within guards are joined.
fn guarded_terms(expr: &Expr) -> Option<Vec<(Expr, Cond)>> {
    match expr {
        Expr::Bracket(guard) => Some(vec![(Expr::Number(Rational::ONE), (**guard).clone())]),
        Expr::Sum(parts) => {
            Some(parts.iter().map(guarded_terms).collect::<Option<Vec<_>>>()?.concat())
        }
        Expr::Neg(e) => {
            let negated = |(value, guard)| (Expr::Neg(Box::new(value)), guard);
            Some(guarded_terms(e)?.into_iter().map(negated).collect())
        }
        Expr::Product(factors) => {
            let (index, guard) = factors.iter().enumerate().find_map(|(index, factor)| {
                if let Expr::Bracket(guard) = factor { Some((index, &**guard)) } else { None }
            })?;
            let mut others = factors.clone();
            others.remove(index);
            let inner = match others.as_slice() {
                [sum @ Expr::Sum(_)] => guarded_terms(sum),
                _ => None,
            };
            let within = |(value, inner): (Expr, Cond)| {
                (value, Cond::And([conjuncts(guard), conjuncts(&inner)].concat()))
            };
            Some(match inner {
                Some(cases) => cases.into_iter().map(within).collect(),
                None => vec![(Expr::Product(others), guard.clone())],
            })
        }
        _ => None,
    }
}

fn conjuncts(cond: &Cond) -> &[Cond] {
    if let Cond::And(parts) = cond { parts } else { std::slice::from_ref(cond) }
}

enum Coverage {
    /// Two guards may hold at once.
    Overlapping,
    /// At most one holds.
    Partial,
    /// Just one holds, for every input.
    Complete,
}

fn coverage(cases: &[(Expr, Cond)], converter: Converter) -> Result<Coverage, Stop> {
    let (ranges, budget) = (ranges(converter.program), converter.budget);
    let meetings = |these: &[Cube], those: &[Cube]| {
        budget.spend(10 * these.len() * those.len())?;
        let both = these.iter().cartesian_product(those).map(|(a, b)| a.and(b));
        both.map(|cube| polyhedron::inhabited(cube, budget)).flatten_ok().try_collect()
    };
    let (mut covered, mut left): (Vec<Cube>, Vec<Cube>) = (Vec::new(), vec![ranges]);
    for (_, guard) in cases {
        let guard = converter.cond(guard)?;
        let overlap: Vec<Cube> = meetings(&covered, &guard.holds)?;
        if !overlap.is_empty() {
            return Ok(Coverage::Overlapping);
        }
        covered.extend(meetings(&left, &guard.holds)?);
        left = meetings(&left, &guard.fails)?;
    }
    Ok(if left.is_empty() { Coverage::Complete } else { Coverage::Partial })
}

/// What the declarations say of the inputs.
fn ranges(program: &Program) -> Cube {
    let slacks = (0..).map(Var).zip(&program.variables).flat_map(|(var, variable)| {
        let above = variable.least.clone().map(|least| Poly::var(var) - Poly::from(least));
        let below = variable.greatest.clone().map(|greatest| Poly::from(greatest) - Poly::var(var));
        above.into_iter().chain(below)
    });
    slacks.fold(Cube::TRUE, |all, slack| all.clone().with_non_negative(&slack).unwrap_or(all))
}

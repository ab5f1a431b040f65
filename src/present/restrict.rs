//! Shows a bound on a part of the inputs: on the natural ones, or on each of its cells in turn.
//!
//! A bound holds for every integer input, and its pieces may overlap. Both can make it far longer
//! than what it comes to where its reader cares.

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Converter, Cube, Poly, Symbol, Term};
use meanwhile_ir::{Budget, Cond, Expr, Relation, Stop, Task, Var};

use super::express;
use super::guard::conditions;
use super::sum::weight;

/// A bound that is no heavier than this reads well on one line, as `[n > 0]*(2*n + 5)/7` does.
pub(super) const LIGHT: usize = 45;

/// One that is heavier than this fills a line, and reads better as a table.
pub(super) const HEAVY: usize = 75;

/// More rows than this do not help a reader.
const MOST_CELLS: usize = 10;

/// What the bound comes to where no input is negative, with the condition for that. There is none
/// unless it is a third lighter.
pub(super) fn natural(
    bound: &Expr,
    task: &Task,
    budget: &Budget,
) -> Result<Option<(Expr, Cond)>, Stop> {
    let (term, domain) =
        (Converter { program: &task.program, budget }.term(bound)?, assumed(task, budget)?);
    let vars = term.vars().into_iter().filter(|var| !task.program.is_param(*var)).collect_vec();
    let region = |signed: &[Var]| {
        signed.iter().try_fold(domain.clone(), |cube, var| cube.with_non_negative(&Poly::var(*var)))
    };
    let Some(natural) = polyhedron::inhabited(region(&vars), budget)? else { return Ok(None) };
    let value_in = |region: &Cube| express(&term.under(region, budget)?, region, budget);
    let mut value = value_in(&natural)?;
    if value == Expr::Number(0.into()) || 3 * weight(&value) > 2 * weight(bound) {
        return Ok(None);
    }
    // An input whose sign makes no difference stays free.
    let mut signed = vars.clone();
    for var in &vars {
        let others = signed.iter().copied().filter(|other| other != var).collect_vec();
        // With no sign left it would be the bound itself, which is heavier.
        if others.is_empty() {
            break;
        }
        let wider = value_in(&region(&others).unwrap_or_default())?;
        if weight(&wider) <= weight(&value) {
            (signed, value) = (others, wider);
        }
    }
    let sign = |var| Cond::Compare(Expr::Var(var), Relation::AtLeast, Expr::Number(0.into()));
    Ok((!signed.is_empty()).then(|| (value, Cond::And(signed.into_iter().map(sign).collect()))))
}

/// The value of the bound in each of its cells where that is not 0, if they are few. Those with
/// natural inputs come first.
pub(super) fn by_cells(
    bound: &Expr,
    task: &Task,
    budget: &Budget,
) -> Result<Option<Vec<(Expr, Cond)>>, Stop> {
    let (term, domain) =
        (Converter { program: &task.program, budget }.term(bound)?, assumed(task, budget)?);
    let Some(mut cells) = cells(&term.under(&domain, budget)?, &domain, budget)? else {
        return Ok(None);
    };
    let needs_negative = |cell: &Cube| {
        let is_variable = |form: &Poly| matches!(form.as_symbol(), Some(Symbol::Var(_)));
        cell.atoms()
            .iter()
            .any(|a| a.is_upper() && a.bound().is_negative() && is_variable(a.form()))
    };
    cells.sort_by_key(|(cell, _)| needs_negative(cell));
    let row = |(cell, poly): (Cube, Poly)| {
        let guard = conditions(&polyhedron::essential(&cell, &domain, budget)?, &domain, budget)?;
        Ok::<_, Stop>((express(&poly.into(), &cell, budget)?, Cond::And(guard)))
    };
    let mut rows: Vec<(Expr, Vec<Cond>)> = Vec::new();
    for cell in cells {
        let (value, guard) = row(cell)?;
        match rows.iter_mut().find(|(other, _)| *other == value) {
            _ if value == Expr::Number(0.into()) => {}
            Some((_, guards)) => guards.push(guard),
            None => rows.push((value, vec![guard])),
        }
    }
    Ok(Some(rows.into_iter().map(|(value, guards)| (value, Cond::Or(guards))).collect()))
}

/// Disjoint cubes that cover the region, with the term's polynomial in each, from low to high.
fn cells(term: &Term, region: &Cube, budget: &Budget) -> Result<Option<Vec<(Cube, Poly)>>, Stop> {
    let (mut cells, mut open) = (Vec::new(), vec![(region.clone(), term.clone())]);
    while let Some((cell, term)) = open.pop() {
        let commonest = term.atoms().map(|atom| atom.as_lower()).sorted().dedup_with_count().max();
        let Some((_, atom)) = commonest else {
            cells.push((cell, term.as_poly().cloned().unwrap_or_default()));
            continue;
        };
        for side in [atom.clone(), atom.negated()] {
            if let Some(part) = polyhedron::inhabited(cell.clone().with(side), budget)? {
                let term = term.under(&part, budget)?;
                open.push((part, term));
            }
        }
        if cells.len() + open.len() > MOST_CELLS {
            return Ok(None);
        }
    }
    Ok(Some(cells))
}

/// What holds of all the inputs that the task assumes.
fn assumed(task: &Task, budget: &Budget) -> Result<Cube, Stop> {
    let domain = task.domain(budget)?;
    let first = domain.first().cloned().unwrap_or_default();
    Ok(first.filter(|atom| domain.iter().all(|cube| cube.decides(atom) == Some(true))))
}

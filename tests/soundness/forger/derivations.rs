//! Forges a bound by induction or by arithmetic, starting from a good one.

use meanwhile_backends::cases::term_at;
use meanwhile_checker::{
    Argument, Conjecture, Derivation, Rejection, Statement, Theorem, obligations,
};
use meanwhile_ir::algebra::{Poly, Symbol, Term};
use meanwhile_ir::transformer::Purpose;
use meanwhile_ir::{Direction, Expr, Task};

use super::dice::Dice;
use super::honest::{self, budget};
use super::moves::{EXCUSES, MOVES};
use super::{claims, proofs};

/// How many excuses are tried for a derivation that only a side condition stands in the way of.
const PLEAS: usize = 24;

/// The forgery, if the checker accepts it. The good theorem may be about another task.
pub fn forge(task: &Task, good: &Theorem, dice: &mut Dice) -> Option<Theorem> {
    let mut statement = good.statement().clone();
    let derivation = match &good.certificate().argument {
        Argument::Induction(derivation) => {
            induction(task, &mut statement, derivation.clone(), dice)
        }
        Argument::Arithmetic(premises) => {
            claims::alter(&mut statement, task, dice);
            let argument = Argument::Arithmetic(arithmetic(task, premises, dice));
            return prove(task, statement, argument, good, dice).ok();
        }
        Argument::States(_) | Argument::Exact(_) => unreachable!("templates give no such proof"),
    };
    let offer = |derivation, dice: &mut Dice| {
        prove(task, statement.clone(), Argument::Induction(derivation), good, dice)
    };
    match offer(derivation.clone(), dice) {
        Err(why) if is_about_convergence(&why) => (0..PLEAS).find_map(|_| {
            let mut excused = derivation.clone();
            for _ in 0..=dice.below(2) {
                dice.pick(EXCUSES)(&mut excused, task, dice);
            }
            offer(excused, dice).ok()
        }),
        verdict => verdict.ok(),
    }
}

/// Whether the pres may well be inductive, and only lack a reason to be the least such.
fn is_about_convergence(why: &Rejection) -> bool {
    let purposes = [Purpose::Convergence, Purpose::Divergence, Purpose::Variant, Purpose::Post];
    matches!(why, Rejection::Unproved { claim, .. } if purposes.map(Purpose::claim).contains(claim))
}

/// The theorem, or one with a bound that is needlessly weak. Whatever builds on a bound must not take
/// it to be as tight as the search makes it.
pub fn weaken(task: &Task, good: &Theorem, dice: &mut Dice) -> Theorem {
    if dice.one_in(3) {
        return good.clone();
    }
    let (mut statement, margin) = (good.statement().clone(), dice.step().abs());
    let margin = if statement.direction == Direction::Upper { margin } else { -margin };
    let bound = Expr::Sum(vec![statement.bound.clone(), Expr::Number(margin)]);
    claims::set(&mut statement, bound, task);
    prove(task, statement, good.certificate().argument.clone(), good, dice).unwrap_or(good.clone())
}

fn prove(
    task: &Task,
    statement: Statement,
    argument: Argument,
    good: &Theorem,
    dice: &mut Dice,
) -> Result<Theorem, Rejection> {
    let conjecture = Conjecture::new(task, statement, argument, &budget())?;
    let certificate = good.certificate();
    let owed = obligations(task, good.statement(), &certificate.argument, &budget());
    let known = Vec::from_iter(owed.unwrap_or_default().into_iter().zip(&certificate.proofs));
    let proofs = proofs::forge(&conjecture.obligations(), &known, dice);
    conjecture.prove(proofs, &budget())
}

/// Changes a derivation and its claim together.
fn induction(
    task: &Task,
    statement: &mut Statement,
    mut derivation: Derivation,
    dice: &mut Dice,
) -> Derivation {
    let (side, moves) = (derivation.direction, dice.below(4));
    for _ in 0..moves {
        let kind = if dice.one_in(4) { EXCUSES } else { MOVES };
        dice.pick(kind)(&mut derivation, task, dice);
    }
    if derivation.direction != side && !dice.one_in(4) {
        statement.direction = statement.direction.opposite();
    }
    if dice.one_in(2) {
        // The claim leads, and the summaries follow if they can.
        claims::alter(statement, task, dice);
        return fitted(task, statement, &derivation, dice).unwrap_or(derivation);
    }
    if let Some(worth) = worth(&derivation).filter(|_| !statement.infinite) {
        let is_negated =
            (statement.direction, derivation.direction) == (Direction::Upper, Direction::Lower);
        claims::set_term(statement, &if is_negated { -&worth } else { worth }, task);
    }
    derivation
}

/// What the first root says that a run is worth.
fn worth(derivation: &Derivation) -> Option<Term> {
    let root = derivation.roots.first()?;
    root.parts.iter().try_fold(root.frame.clone(), |sum, (number, coefficient)| {
        let pre = &derivation.summaries.get(*number)?.summary.pre;
        Some(sum + pre.times(coefficient, &budget()).ok()?)
    })
}

/// The derivation with pres that a solver has fitted to the claim. If a rule owes too little, the
/// solver finds the way through, however far that is from the good pres.
fn fitted(
    task: &Task,
    statement: &Statement,
    derivation: &Derivation,
    dice: &mut Dice,
) -> Option<Derivation> {
    let (mut derivation, mut unknowns) = (derivation.clone(), 0);
    let extra = dice.term();
    for annotated in &mut derivation.summaries {
        let pre = &mut annotated.summary.pre;
        for shape in [pre.clone(), Term::from(1), extra.clone()] {
            let unknown = Poly::from(Symbol::Unknown(unknowns));
            *pre = pre.clone() + shape.times(&unknown.into(), &budget()).ok()?;
            unknowns += 1;
        }
    }
    let owed = obligations(task, statement, &Argument::Induction(derivation.clone()), &budget());
    let values = honest::values(&owed.ok()?, unknowns)?;
    for annotated in &mut derivation.summaries {
        annotated.summary.pre = term_at(&annotated.summary.pre, &values, &budget()).ok()?;
    }
    Some(derivation)
}

/// The premises in another order, with some left out and some for other claims.
fn arithmetic(task: &Task, premises: &[Theorem], dice: &mut Dice) -> Vec<Theorem> {
    let mut changed = Vec::new();
    for premise in premises {
        match dice.below(6) {
            0 => {}
            1 => changed.extend(forge(task, premise, dice)),
            2 | 3 => changed.push(weaken(task, premise, dice)),
            _ => changed.push(premise.clone()),
        }
    }
    dice.shuffle(&mut changed);
    changed
}

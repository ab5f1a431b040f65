//! Formulas by cases: sums of forms, each of which counts only where its guards hold.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::algebra::{
    Case, Constraint, Form, Function, Gap, Region, Symbol, is_defined, meter, throughout, vanishes,
};

/// `[guards]*value`. The value need only exist where the guards hold.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    /// Where it counts.
    pub guards: Vec<Constraint>,
    /// What it is there.
    pub value: Form,
}

impl Piece {
    /// The product of two pieces.
    pub fn times(&self, other: &Self) -> Self {
        let guards = self.guards.iter().chain(&other.guards).cloned().collect();
        Self { guards, value: &self.value * &other.value }
    }
}

impl From<Form> for Piece {
    fn from(value: Form) -> Self {
        Self { guards: Vec::new(), value }
    }
}

impl From<Case<Form>> for Piece {
    fn from(Case { guards, value, .. }: Case<Form>) -> Self {
        Self { guards, value }
    }
}

/// The same sum, with one piece for each set of guards and none that is 0.
pub fn gathered(pieces: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    let mut sums = BTreeMap::<Vec<Constraint>, Form>::new();
    for Piece { guards, value } in pieces {
        let sum = sums.entry(guards.into_iter().sorted().dedup().collect()).or_default();
        *sum = &*sum + value;
    }
    let pieces = sums.into_iter().map(|(guards, value)| Piece { guards, value });
    pieces.filter(|piece| !piece.value.is_zero()).collect()
}

/// What the pieces add up to in a region that decides their guards and brackets.
pub fn value_in(pieces: &[Piece], region: &Region) -> Result<Form, Gap> {
    let mut counted = Vec::new();
    for piece in pieces {
        if region.decide_all(&piece.guards)? {
            counted.push(piece.value.clone());
        }
    }
    counted.into_iter().sum::<Form>().replace(&mut |atom| {
        let step = atom.application().filter(|applied| applied.function == Function::Step);
        let holds = step.map(|step| region.decide(&Constraint::non_negative(step.integer(0))));
        Ok(holds.transpose()?.map(|holds| i64::from(holds).into()))
    })
}

/// The same sum in the region, as disjoint pieces without the guards that make no difference.
/// So where `k >= 0`, `[k >= 1]*k` is `k`.
pub fn tidied(pieces: &[Piece], region: &Region) -> Result<Vec<Piece>, Gap> {
    meter::spend(10)?;
    let guard = match value_in(pieces, region) {
        Ok(value) => return Ok(gathered([value.into()])),
        Err(Gap::Undecided(guard)) => guard,
        Err(gap) => return Err(gap),
    };
    let guards = [guard.negated(), guard];
    let regions = guards.each_ref().map(|guard| region.and([guard]));
    let sides = [tidied(pieces, &regions[0])?, tidied(pieces, &regions[1])?];
    let is_right_on = |side: usize, candidate: &[Piece]| {
        throughout(&regions[side], |region| {
            let (guess, truth) = (value_in(candidate, region)?, value_in(&sides[side], region)?);
            Ok(is_defined(&guess, region) && vanishes(&(guess - truth), region))
        })
    };
    for (own, other) in [(1, 0), (0, 1)] {
        if is_right_on(other, &sides[own]) {
            return Ok(sides[own].clone());
        }
        // `[x >= 1]*a + [x <= 0 && x >= 0]*b` is `[x >= 0]*a`, if `a` is `b` at 0.
        if let ([wide], [edge]) = (&sides[own][..], &sides[other][..])
            && wide.guards.is_empty()
            && let joined = [Piece { guards: edge.guards.clone(), value: wide.value.clone() }]
            && edge.guards.iter().all(|guard| regions[own].shows(guard))
            && !edge.guards.is_empty()
            && is_right_on(other, &joined)
        {
            return Ok(joined.into());
        }
    }
    Ok(guards
        .into_iter()
        .zip(sides)
        .rev()
        .flat_map(|(guard, side)| guarded(&[guard], side))
        .collect())
}

/// 1 where the constraint holds, and else 0.
pub fn bracket(constraint: &Constraint) -> Result<Form, Gap> {
    match constraint.is_strict() {
        true => Ok(Form::from(1) - bracket(&constraint.negated())?),
        false => Form::apply(Function::Step, vec![constraint.slack().into()]),
    }
}

/// `[guards]*value` as one form, if the value is shown to exist throughout the region.
pub fn with_brackets(guards: &[Constraint], value: Form, region: &Region) -> Result<Form, Gap> {
    if !guards.is_empty() && !is_defined(&value, region) {
        return Err(Gap::Outside("a formula may have no value where its test fails"));
    }
    guards.iter().try_fold(value, |value, guard| Ok(value * bracket(guard)?))
}

/// The pieces, each with these guards too.
pub fn guarded(guards: &[Constraint], mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.iter_mut().for_each(|piece| drop(piece.guards.splice(..0, guards.iter().cloned())));
    pieces
}

/// The constraint with forms for some symbols, which must leave it a polynomial.
pub fn substituted(
    constraint: &Constraint,
    image: &dyn Fn(Symbol) -> Option<Form>,
) -> Result<Constraint, Gap> {
    let slack = Form::from(constraint.slack()).substitute(image)?;
    let slack = slack.as_poly().ok_or(Gap::Outside("a test would divide"))?;
    Ok(Constraint::new(slack, constraint.is_strict()))
}

//! Where a formula of the question divides by 0.
//!
//! An expression of the IR is total, with a quotient by 0 counted as 0. A person does not read a
//! formula so, and must be told. The condition is taken from the syntax, since only that tells
//! `n*(1/n)`, which is 0 where its left factor is, from `n/n`.

use meanwhile_ir::{Cond, Expr, Rational, Relation, Special};

use crate::lower::Vocabulary;
use crate::syntax::{Form, Node};
use crate::{Diagnostics, Source};

/// The largest size of a range's ends that are copied into the condition for each divisor.
const PLAIN_ENDS: usize = 40;

/// The condition under which evaluating the formula from left to right reaches a division by 0.
pub fn poles(node: &Node, names: &Vocabulary, source: &Source) -> Result<Cond, Diagnostics> {
    let within = |node: &Node| poles(node, names, source);
    let compared = |node: &Node, relation: Relation| {
        Ok::<_, Diagnostics>(match names.number(node, source)? {
            Expr::Number(value) => Cond::Constant(relation.admits(value.sign())),
            value => Cond::Compare(value, relation, Expr::Number(Rational::ZERO)),
        })
    };
    // Each part is only reached if `goes_on` holds of all before it, and so are the `last` poles.
    let in_turn =
        |parts: &[&Node], goes_on: &dyn Fn(&Node) -> Result<Cond, Diagnostics>, last: Cond| {
            parts.iter().rev().try_fold(last, |later, part| {
                let later = if later == NOWHERE { later } else { both(goes_on(part)?, later) };
                Ok::<_, Diagnostics>(any([within(part)?, later]))
            })
        };
    let mut children = Vec::new();
    node.form.each_child(|child| children.push(child));
    let own = match &node.form {
        Form::Product(factors) => {
            let is_bracket = |factor: &&Node| matches!(factor.form, Form::Bracket(_));
            let (brackets, others): (Vec<_>, Vec<_>) = factors.iter().partition(is_bracket);
            let (divisors, others): (Vec<_>, Vec<_>) =
                others.into_iter().partition(|factor| matches!(factor.form, Form::Inverse(_)));
            let is_not_zero = |factor: &Node| compared(factor, Relation::Unequal);
            let divisors = divisors.into_iter().map(within).collect::<Result<Vec<_>, _>>()?;
            let unguarded =
                any(divisors.into_iter().chain([in_turn(&others, &is_not_zero, NOWHERE)?]));
            // By Iverson's convention, a bracket that fails makes its product 0, wherever it stands.
            return in_turn(&brackets, &is_not_zero, unguarded);
        }
        Form::And(_) => return in_turn(&children, &|part| names.condition(part, source), NOWHERE),
        Form::Or(_) => {
            let fails = |part: &Node| Ok(Cond::Not(names.condition(part, source)?.into()));
            return in_turn(&children, &fails, NOWHERE);
        }
        Form::Apply(name, arguments)
            if let ("sum" | "prod", [Node { form: Form::Name(index), .. }, low, high, body]) =
                (name.text.as_str(), &arguments[..]) =>
        {
            let mut inside = names.clone();
            inside.indices.push(index);
            let ends = [names.number(low, source)?, names.number(high, source)?];
            let inner = somewhere(names.indices.len() as u32, ends, poles(body, &inside, source)?);
            return Ok(any([within(low)?, within(high)?, inner]));
        }
        Form::Inverse(divisor) | Form::Div(_, divisor) | Form::Mod(_, divisor) => {
            compared(divisor, Relation::Equal)?
        }
        Form::Power(base, exponent) => {
            both(compared(exponent, Relation::Less)?, compared(base, Relation::Equal)?)
        }
        _ => NOWHERE,
    };
    let inner = children.into_iter().map(within).collect::<Result<Vec<_>, _>>()?;
    Ok(any(inner.into_iter().chain([own])))
}

/// That a condition holds for some value of an index between two ends.
fn somewhere(label: u32, [low, high]: [Expr; 2], cond: Cond) -> Cond {
    let index = Expr::Special(Special::Index(label), Vec::new());
    let is_plain = low.size() + high.size() <= PLAIN_ENDS;
    let at_most = |a: &Expr, b: &Expr| Cond::Compare(a.clone(), Relation::AtMost, b.clone());
    // Where no sum is left in the condition, it can be proved never to hold.
    match &cond {
        _ if cond == NOWHERE => return NOWHERE,
        _ if !is_plain => {}
        _ if !cond.any(&mut |part| *part == index) => return both(at_most(&low, &high), cond),
        Cond::Or(parts) => {
            let each = |part: &Cond| somewhere(label, [low.clone(), high.clone()], part.clone());
            return any(parts.iter().map(each));
        }
        Cond::Compare(divisor, Relation::Equal, Expr::Number(zero))
            if zero.is_zero()
                && let Some(spans) = zeros(divisor, &index, [&low, &high]) =>
        {
            return both(at_most(&low, &high), spans);
        }
        _ => {}
    }
    let count = Expr::Special(Special::Sum(label), vec![low, high, Expr::Bracket(cond.into())]);
    Cond::Compare(count, Relation::Greater, Expr::Number(Rational::ZERO))
}

/// That a divisor is 0 for some value of an index in a range that is not empty, if that is easily said.
fn zeros(divisor: &Expr, index: &Expr, ends: [&Expr; 2]) -> Option<Cond> {
    let zero = || Expr::Number(Rational::ZERO);
    let reads_index = |e: &Expr| e.any(&mut |part| part == index);
    match divisor {
        _ if !reads_index(divisor) => Some(Cond::Compare(divisor.clone(), Relation::Equal, zero())),
        Expr::Power(e, 1..) | Expr::Neg(e) => zeros(e, index, ends),
        Expr::Exponential(base, _) if matches!(&**base, Expr::Number(b) if !b.is_zero()) => {
            Some(NOWHERE)
        }
        Expr::Product(factors) => {
            factors.iter().map(|e| zeros(e, index, ends)).collect::<Option<Vec<_>>>().map(any)
        }
        Expr::Special(Special::Factorial, operands) => {
            let [least, _] = extremes(operands.first()?, index, ends)?;
            Some(Cond::Compare(least, Relation::Less, zero()))
        }
        _ => {
            let [least, most] = extremes(divisor, index, ends)?;
            let integral = Cond::Compare(
                Expr::Div(least.clone().into(), Expr::Number(Rational::ONE).into()),
                Relation::Equal,
                least.clone(),
            );
            Some(Cond::And(vec![
                Cond::Compare(least, Relation::AtMost, zero()),
                Cond::Compare(most, Relation::AtLeast, zero()),
                integral,
            ]))
        }
    }
}

/// The least and the greatest value over a range, of the index or its negative plus terms without it.
fn extremes(expr: &Expr, index: &Expr, [low, high]: [&Expr; 2]) -> Option<[Expr; 2]> {
    let terms = if let Expr::Sum(terms) = expr { &terms[..] } else { std::slice::from_ref(expr) };
    let (moving, fixed): (Vec<_>, Vec<_>) =
        terms.iter().cloned().partition(|term| term.any(&mut |part| part == index));
    let ends = match &moving[..] {
        [only] if only == index => [low.clone(), high.clone()],
        [Expr::Neg(only)] if **only == *index => {
            [high, low].map(|end| Expr::Neg(end.clone().into()))
        }
        _ => return None,
    };
    Some(ends.map(|end| Expr::Sum(fixed.iter().cloned().chain([end]).collect())))
}

/// The poles of a formula that has none.
pub const NOWHERE: Cond = Cond::Constant(false);

fn any(conditions: impl IntoIterator<Item = Cond>) -> Cond {
    let mut possible = Vec::from_iter(conditions.into_iter().filter(|each| *each != NOWHERE));
    if possible.len() > 1 { Cond::Or(possible) } else { possible.pop().unwrap_or(NOWHERE) }
}

fn both(a: Cond, b: Cond) -> Cond {
    if a == NOWHERE || b == NOWHERE { NOWHERE } else { Cond::And(vec![a, b]) }
}

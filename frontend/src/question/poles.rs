//! Where a formula of the question divides by 0.
//!
//! An expression of the IR is total, with a quotient by 0 counted as 0. A person does not read a
//! formula so, and must be told. The condition is taken from the syntax, since only that tells
//! `n*(1/n)`, which is 0 where its left factor is, from `n/n`.

use meanwhile_ir::{Cond, Expr, Rational, Relation, Special};

use crate::lower::Vocabulary;
use crate::syntax::{Form, Node};
use crate::{Diagnostics, Source};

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
    if cond == NOWHERE {
        return NOWHERE;
    }
    let count = Expr::Special(Special::Sum(label), vec![low, high, Expr::Bracket(cond.into())]);
    Cond::Compare(count, Relation::Greater, Expr::Number(Rational::ZERO))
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

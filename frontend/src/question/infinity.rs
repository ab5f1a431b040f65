//! Splits a claim such as `[b]*x + [not (b)]*\infty` into a finite bound and an assumption.
//!
//! A claim says nothing where it is infinite, so it holds just if its finite terms are a bound
//! everywhere else. This works on trees: cut from the text of `1 - n mod 2`, the term `- n mod 2`
//! would mean `(-n) mod 2`.

use meanwhile_ir::{Rational, Span};

use crate::syntax::{Form, Node};

/// The two parts of a claim.
pub struct Split {
    /// The sum of its finite terms.
    pub finite: Node,
    /// For each infinite term, the condition under which it is 0.
    pub conditions: Vec<Node>,
}

/// Takes the terms out of a claim that are infinity times brackets.
pub fn split(claim: Node) -> Split {
    let (span, mut conditions) = (claim.span, Vec::new());
    let zero = || Node::new(Form::Integer(Rational::ZERO), span);
    Split { finite: finite_part(claim, &mut conditions).unwrap_or_else(zero), conditions }
}

/// The conjunction of conditions, which is `true` if there are none.
pub fn conjunction(conditions: Vec<Node>, span: Span) -> Node {
    let conjuncts = |node: Node| if let Form::And(parts) = node.form { parts } else { vec![node] };
    let parts = conditions.into_iter().flat_map(conjuncts).collect();
    joined(Form::And, parts, span).unwrap_or_else(|| Node::new(Form::Truth(true), span))
}

fn finite_part(term: Node, conditions: &mut Vec<Node>) -> Option<Node> {
    let is_infinity = |factor: &Node| matches!(factor.form, Form::Infinity);
    let is_bracket = |factor: &Node| matches!(factor.form, Form::Bracket(_));
    let factors = match term.form {
        Form::Sum(terms) => {
            let finite = terms.into_iter().filter_map(|term| finite_part(term, conditions));
            return joined(Form::Sum, finite.collect(), term.span);
        }
        Form::Infinity => Vec::new(),
        Form::Product(factors)
            if factors.iter().any(is_infinity)
                && factors.iter().all(|factor| is_infinity(factor) || is_bracket(factor)) =>
        {
            factors
        }
        _ => return Some(term),
    };
    let guard = |factor: Node| if let Form::Bracket(c) = factor.form { Some(*c) } else { None };
    conditions
        .push(opposite(conjunction(factors.into_iter().filter_map(guard).collect(), term.span)));
    None
}

fn opposite(condition: Node) -> Node {
    let span = condition.span;
    match condition.form {
        Form::Not(inner) => *inner,
        Form::Truth(holds) => Node::new(Form::Truth(!holds), span),
        _ => Node::new(Form::Not(condition.into()), span),
    }
}

/// The only part, or a node over all of them, or `None` if there are none.
fn joined(form: fn(Vec<Node>) -> Form, mut parts: Vec<Node>, span: Span) -> Option<Node> {
    if parts.len() > 1 { Some(Node::new(form(parts), span)) } else { parts.pop() }
}

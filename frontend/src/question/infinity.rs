//! Splits a claim such as `[b]*x + [not (b)]*\infty` into a finite bound and an assumption.
//!
//! A claim says nothing where it is infinite, so it holds just if its finite terms are a bound
//! everywhere else. Both parts are cut from the user's own text.

use std::slice;

use itertools::Itertools;

use crate::syntax::{Form, Node, parse_formula};
use crate::{Language, Source};

/// The terms of a claim, of which some are infinite.
pub struct Terms<'a> {
    pub finite: Vec<&'a Node>,
    /// For each infinite term, the conditions in its brackets.
    pub regions: Vec<Vec<&'a Node>>,
}

/// The two parts of a claim, as text.
pub struct Split {
    pub finite: String,
    /// The conditions that together say that no term is infinite.
    conditions: Vec<Condition>,
}

struct Condition {
    text: String,
    is_disjunction: bool,
}

impl<'a> Terms<'a> {
    /// Sorts the terms of a claim, unless none is infinity times brackets.
    pub fn of(claim: &'a Node) -> Option<Self> {
        let mut terms = Self { finite: Vec::new(), regions: Vec::new() };
        terms.add(claim);
        (!terms.regions.is_empty()).then_some(terms)
    }

    fn add(&mut self, term: &'a Node) {
        match (&term.form, region(term)) {
            (Form::Sum(parts), _) => parts.iter().for_each(|part| self.add(part)),
            (_, Some(guards)) => self.regions.push(guards),
            (_, None) => self.finite.push(term),
        }
    }

    pub fn split(&self, source: &Source) -> Split {
        // Truncation reaches back to the start of a sum, so a difference keeps its distance.
        let term = |(index, node): (usize, &&Node)| match (&node.form, source.excerpt(node.span)) {
            (Form::Truncated(_), text) if index > 0 => format!("({text})"),
            (_, text) => text.to_string(),
        };
        let finite = match self.finite.as_slice() {
            [] => "0".to_string(),
            terms => terms.iter().enumerate().map(term).join(" + "),
        };
        Split {
            finite,
            conditions: self.regions.iter().map(|guards| outside(guards, source)).collect(),
        }
    }
}

impl Split {
    /// The user's assumption, if any, and that the claim is finite.
    pub fn assumption(&self, given: Option<&str>, language: Language) -> String {
        let given = given.and_then(|text| {
            let source = Source::new("", text);
            Some(Condition::of(&parse_formula(&source, language).ok()?, &source))
        });
        let all: Vec<_> = given.iter().chain(&self.conditions).collect();
        let conjunct = |condition: &&Condition| match condition {
            Condition { text, is_disjunction: true } if all.len() > 1 => format!("({text})"),
            Condition { text, .. } => text.clone(),
        };
        all.iter().map(conjunct).join(" && ")
    }
}

impl Condition {
    fn of(node: &Node, source: &Source) -> Self {
        Self {
            text: source.excerpt(node.bare).to_string(),
            is_disjunction: matches!(node.form, Form::Or(_)),
        }
    }
}

/// The conditions under which a term is infinite, if it is infinity times brackets.
fn region(term: &Node) -> Option<Vec<&Node>> {
    let factors =
        if let Form::Product(factors) = &term.form { factors } else { slice::from_ref(term) };
    let mut guards = Vec::new();
    for factor in factors {
        match &factor.form {
            Form::Bracket(guard) => guards.push(&**guard),
            Form::Infinity => {}
            _ => return None,
        }
    }
    (guards.len() < factors.len()).then_some(guards)
}

/// The condition that not all of the guards hold.
fn outside(guards: &[&Node], source: &Source) -> Condition {
    let bare = |guard: &&Node| source.excerpt(guard.bare);
    let text = match guards {
        [] => "false".to_string(),
        [Node { form: Form::Not(inner), .. }] => return Condition::of(inner, source),
        [guard] => format!("not ({})", bare(guard)),
        _ => format!("not (({}))", guards.iter().map(bare).join(") && (")),
    };
    Condition { text, is_disjunction: false }
}

//! What a name stands for: scopes, and the expansion of pGCL's `const`s, which are macros.

use std::collections::HashMap;

use meanwhile_ir::{Expr, Rational, Span, Var};

use super::{Context, Lowerer};
use crate::build::Elements;
use crate::syntax::Node;
use crate::{Language, Note, habits, limits};

#[derive(Clone)]
pub enum Binding<'a> {
    Variable(Var),
    /// The variable of a `for`, which cannot be assigned.
    Counter(Var),
    Array(Elements),
    Const {
        value: Rational,
        is_integer: bool,
    },
    Macro(&'a Node),
    /// The result of a Python function that returns a fraction.
    Quotient(Expr),
    /// Its declaration has an error, so nothing is said of its uses.
    Faulty,
}

/// The visible names, with a trail by which the end of a block restores what they shadowed.
#[derive(Default)]
pub struct Scope<'a> {
    visible: HashMap<&'a str, Binding<'a>>,
    trail: Vec<(&'a str, Option<Binding<'a>>)>,
}

impl<'a> Scope<'a> {
    pub fn get(&self, name: &str) -> Option<Binding<'a>> {
        self.visible.get(name).cloned()
    }

    pub fn bind(&mut self, name: &'a str, binding: Binding<'a>) {
        self.trail.push((name, self.visible.insert(name, binding)));
    }

    /// The visible names that are not variables.
    pub fn definitions(&self) -> Vec<(&'a str, Binding<'a>)> {
        let others =
            self.visible.iter().filter(|(_, binding)| !matches!(binding, Binding::Variable(_)));
        others.map(|(name, binding)| (*name, binding.clone())).collect()
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Undoes every binding made since the mark.
    pub fn unwind(&mut self, mark: usize) {
        for (name, shadowed) in self.trail.drain(mark..).rev() {
            match shadowed {
                Some(binding) => self.visible.insert(name, binding),
                None => self.visible.remove(name),
            };
        }
    }
}

impl<'a> Lowerer<'a> {
    /// What a name stands for. If nothing, that is an error.
    pub fn resolve(&mut self, name: &str, span: Span) -> Option<Binding<'a>> {
        self.resolve_or(name, span, |this| this.how_to_declare(name))
    }

    /// As [`Self::resolve`], with the advice for a name that is like no other.
    pub fn resolve_or(
        &mut self,
        name: &str,
        span: Span,
        advice: impl FnOnce(&Self) -> String,
    ) -> Option<Binding<'a>> {
        let binding = self.scope.get(name);
        if binding.is_none() && self.is_news(name) {
            let help = habits::name(name)
                .or_else(|| habits::near_name(name, self.scope.visible.keys().copied()))
                .unwrap_or_else(|| advice(self));
            self.code.error(Note::new(span, format!("`{name}` is not declared")).help(help));
        }
        binding.filter(|binding| !matches!(binding, Binding::Faulty))
    }

    /// Whether an unknown name is worth an error: it has had none, and there is room for one.
    pub fn is_news(&mut self, name: &str) -> bool {
        !self.code.errors.is_full() && self.reported.insert(name.to_owned())
    }

    fn how_to_declare(&self, name: &str) -> String {
        match (self.context, self.language) {
            _ if self.signatures.contains_key(name) => format!("call it as `{name}(...)`"),
            (Context::Procedure, Language::Pwhile) => format!(
                "make it an input as in `def main({name})`, an unknown probability with `param {name}`, \
                 or give it a value with `var {name} := ...`"
            ),
            (Context::Procedure, Language::Pgcl) => format!("declare it with `nat {name}`"),
            (Context::Constant, _) => "only numbers and earlier `const`s can stand here".into(),
            _ => {
                let mut names: Vec<_> =
                    self.scope.visible.keys().map(|n| format!("`{n}`")).collect();
                names.sort();
                match names.len() {
                    0 => "the program has no inputs".into(),
                    1..=12 => format!("this can mention {}", names.join(", ")),
                    _ => "local variables cannot be mentioned here".into(),
                }
            }
        }
    }

    /// Lowers the body of a `const` in the place of its name.
    pub fn expand<T>(
        &mut self,
        name: &str,
        body: &'a Node,
        span: Span,
        lower: impl FnOnce(&mut Self, &'a Node) -> T,
    ) -> Option<T> {
        let open = || self.expanding.iter().copied();
        let problem = if open().any(|node| std::ptr::eq(node, body)) {
            Some(format!("`{name}` is defined in terms of itself"))
        } else if open().map(|node| node.height).sum::<usize>() + body.height > limits::HEIGHT {
            Some(format!("`const`s nest deeper than the limit of {}", limits::HEIGHT))
        } else {
            None
        };
        if let Some(message) = problem {
            self.code.error(Note::new(span, message));
            return None;
        }
        if !self.code.afford(body.size, span) {
            return None;
        }
        let outer = self.code.used_at;
        self.code.used_at = outer.or(Some(span));
        self.expanding.push(body);
        let result = lower(self, body);
        self.expanding.pop();
        self.code.used_at = outer;
        Some(result)
    }

    /// Whether a variable is one of pGCL's `bool`s.
    pub fn is_boolean(&self, var: Var) -> bool {
        self.code.variable(var).greatest.is_some()
    }
}

/// The error for an array that stands where a number is due.
pub fn whole_array(name: &str, span: Span) -> Note {
    let help = format!("use one element, as in `{name}[0]`; procedures can share a `global` array");
    Note::new(span, format!("`{name}` is an array, and not a number")).help(help)
}

//! What a name stands for: scopes, new variables and the expansion of pGCL's `const`s.

use std::collections::HashMap;

use meanwhile_ir::{Span, Var, Variable, VariableKind};

use super::{Context, Lowerer};
use crate::syntax::{Name, Node};
use crate::{Language, Note, habits, limits};

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Variable(Var),
    Const(&'a Node),
}

/// The visible names, with a trail by which the end of a block restores what they shadowed.
#[derive(Default)]
pub struct Scope<'a> {
    visible: HashMap<&'a str, Binding<'a>>,
    trail: Vec<(&'a str, Option<Binding<'a>>)>,
}

impl<'a> Scope<'a> {
    pub fn get(&self, name: &str) -> Option<Binding<'a>> {
        self.visible.get(name).copied()
    }

    pub fn bind(&mut self, name: &'a str, binding: Binding<'a>) {
        self.trail.push((name, self.visible.insert(name, binding)));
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
        let binding = self.scope.get(name);
        if binding.is_none() && !self.errors.is_full() {
            let help = (habits::name(name).map(String::from))
                .or_else(|| habits::near_name(name, self.scope.visible.keys().copied()))
                .unwrap_or_else(|| self.how_to_declare(name));
            self.error(Note::new(span, format!("`{name}` is not declared")).help(help));
        }
        binding
    }

    fn how_to_declare(&self, name: &str) -> String {
        match (self.context, self.language) {
            _ if self.signatures.contains_key(name) => format!("call it as `{name}(...)`"),
            (Context::Procedure(_), Language::Pwhile) => format!("declare it with `var {name}`"),
            (Context::Procedure(_), Language::Pgcl) => format!("declare it with `nat {name}`"),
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

    pub fn declared_twice(&mut self, name: &Name) {
        self.error(Note::new(name.span, format!("`{}` is declared twice", name.text)));
    }

    /// Lowers the body of a `const` in the place of its name.
    pub fn expand<T>(
        &mut self,
        name: &str,
        body: &'a Node,
        span: Span,
        lower: impl FnOnce(&mut Self, &'a Node) -> T,
    ) -> Option<T> {
        let open = || self.expanding.iter().map(|&(node, _)| node);
        let problem = if open().any(|node| std::ptr::eq(node, body)) {
            Some(format!("`{name}` is defined in terms of itself"))
        } else if open().map(|node| node.height).sum::<usize>() + body.height > limits::HEIGHT {
            Some(format!("`const`s nest deeper than the limit of {}", limits::HEIGHT))
        } else {
            None
        };
        if let Some(message) = problem {
            self.error(Note::new(span, message));
            return None;
        }
        if !self.afford(body.size, span) {
            return None;
        }
        self.expanding.push((body, span));
        let result = lower(self, body);
        self.expanding.pop();
        Some(result)
    }

    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    /// Whether a variable is one of pGCL's `bool`s.
    pub fn is_boolean(&self, var: Var) -> bool {
        self.variable(var).greatest.is_some()
    }

    pub fn add_variable(&mut self, variable: Variable) -> Var {
        // The size of a file keeps the count far below what a `u32` holds.
        let var = Var(self.variables.len() as u32);
        self.variables.to_mut().push(variable);
        var
    }

    /// A new variable of the procedure at hand. A formula asks for one only after an error.
    pub fn local(&mut self, name: String) -> Var {
        match self.context {
            Context::Procedure(id) => {
                self.add_variable(Variable::new(name, VariableKind::Local(id)))
            }
            Context::Formula | Context::Bound => Var::RESULT,
        }
    }

    pub fn temporary(&mut self) -> Var {
        self.temporaries += 1;
        self.local(format!("${}", self.temporaries))
    }
}

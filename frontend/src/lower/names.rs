//! What a name stands for: scopes, procedures, and pGCL's `const`s, which are macros.

use std::collections::{HashMap, HashSet};

use meanwhile_ir::{Expr, ProcedureId, Rational, Span, Var, VariableKind};

use super::functions::{self, FUNCTIONS, OF_BOUNDS, UNRESERVED};
use super::types::{Context, Setting};
use crate::build::{Builder, Elements, Report};
use crate::syntax::{Draw, Name, Node};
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
    /// The index of a `sum` or a `prod`, with its label.
    Index(u32),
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
    pub fn definitions(&self) -> Definitions<'a> {
        let others =
            self.visible.iter().filter(|(_, binding)| !matches!(binding, Binding::Variable(_)));
        Definitions(others.map(|(name, binding)| (*name, binding.clone())).collect())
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

/// The names of a file that a formula sees, other than its variables.
pub struct Definitions<'a>(pub(super) Vec<(&'a str, Binding<'a>)>);

impl Definitions<'_> {
    pub const NONE: Self = Self(Vec::new());
}

/// All that a name may stand for at one place of a text.
pub struct Names<'a> {
    pub setting: Setting,
    pub scope: Scope<'a>,
    /// Each procedure with the number of its parameters.
    signatures: HashMap<&'a str, (ProcedureId, usize)>,
    /// The macros being expanded, outermost first.
    expanding: Vec<&'a Node>,
    /// The index of each open `sum` and `prod`, outermost first, with the number of macros around it.
    indices: Vec<(&'a str, usize)>,
    /// The names that have been reported as unknown. Once is enough.
    reported: HashSet<String>,
}

impl<'a> Names<'a> {
    pub fn new(setting: Setting) -> Self {
        Self {
            setting,
            scope: Scope::default(),
            signatures: HashMap::new(),
            expanding: Vec::new(),
            indices: Vec::new(),
            reported: HashSet::new(),
        }
    }

    /// Declares a procedure, and says whether it is the first of its name.
    pub fn declare_procedure(&mut self, name: &'a str, id: ProcedureId, parameters: usize) -> bool {
        self.signatures.insert(name, (id, parameters)).is_none()
    }

    pub fn is_procedure(&self, name: &str) -> bool {
        self.signatures.contains_key(name)
    }

    /// Whether it is a built-in function here.
    pub fn is_function(&self, name: &Name) -> bool {
        functions::is_function(&name.text, self.setting.context) && !self.is_procedure(&name.text)
    }

    /// Starts the scope of an index, and gives its label: the number of indices around it.
    pub fn open_index(&mut self, name: &'a str) -> u32 {
        self.indices.push((name, self.expanding.len()));
        self.indices.len() as u32 - 1
    }

    /// Ends the scope of the innermost index.
    pub fn close_index(&mut self) {
        self.indices.pop();
    }

    /// What a name stands for, if anything. A macro does not see the indices around its use.
    pub fn get(&self, name: &str) -> Option<Binding<'a>> {
        let label = self.indices.iter().rposition(|index| *index == (name, self.expanding.len()));
        label.map(|label| Binding::Index(label as u32)).or_else(|| self.scope.get(name))
    }

    /// What a name stands for. If nothing, that is an error.
    pub fn resolve(&mut self, report: &mut Report, name: &str, span: Span) -> Option<Binding<'a>> {
        self.resolve_or(report, name, span, |this| this.how_to_declare(name))
    }

    /// As [`Self::resolve`], with the advice for a name that is like no other.
    fn resolve_or(
        &mut self,
        report: &mut Report,
        name: &str,
        span: Span,
        advice: impl FnOnce(&Self) -> String,
    ) -> Option<Binding<'a>> {
        let binding = self.get(name);
        if binding.is_none() && self.is_news(report, name) {
            let help = habits::name(name)
                .or_else(|| habits::near_name(name, self.scope.visible.keys().copied()))
                .unwrap_or_else(|| advice(self));
            report.error(Note::new(span, format!("`{name}` is not declared")).help(help));
        }
        binding.filter(|binding| !matches!(binding, Binding::Faulty))
    }

    /// Whether an unknown name is worth an error: it has had none, and there is room for one.
    fn is_news(&mut self, report: &Report, name: &str) -> bool {
        !report.errors.is_full() && self.reported.insert(name.to_owned())
    }

    fn how_to_declare(&self, name: &str) -> String {
        match (self.setting.context, self.setting.language) {
            _ if self.is_procedure(name) => format!("call it as `{name}(...)`"),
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

    /// The variable that a name stands for, if it can be assigned. If not, that is an error.
    pub fn assignable(&mut self, code: &mut Builder, name: &Name) -> Option<Var> {
        let Name { text, span } = name;
        let fixed = |what| Note::new(*span, format!("`{text}` is {what}, and cannot change"));
        let problem = match self
            .resolve_or(&mut code.report, text, *span, |this| this.how_to_introduce(text))?
        {
            Binding::Variable(var) if code.variable(var).kind != VariableKind::Param => {
                return Some(var);
            }
            Binding::Variable(_) => fixed("a `param`"),
            Binding::Counter(_) => fixed("the counter of a `for`")
                .help("leave with `break`, or use `while` and a `var`"),
            Binding::Array(_) => whole_array(text, *span),
            Binding::Const { .. }
            | Binding::Quotient(_)
            | Binding::Macro(_)
            | Binding::Index(_)
            | Binding::Faulty => fixed("a `const`"),
        };
        code.report.error(problem);
        None
    }

    /// The advice for a variable that is assigned and was never declared.
    fn how_to_introduce(&self, name: &str) -> String {
        match self.setting.language {
            Language::Pwhile | Language::Python => format!(
                "declare it with `var {name}` at the start of the procedure, or with `global {name}` if procedures share it"
            ),
            Language::Pgcl => format!("declare it with `nat {name}`"),
        }
    }

    pub fn resolve_array(
        &mut self,
        report: &mut Report,
        name: &str,
        span: Span,
    ) -> Option<Binding<'a>> {
        self.resolve_or(report, name, span, |_| {
            format!("declare an array of 10 zeros with `var {name}[10]`")
        })
    }

    /// The procedure of this name, with the number of its parameters. If none, that is an error.
    pub fn resolve_procedure(
        &mut self,
        report: &mut Report,
        name: &Name,
    ) -> Option<(ProcedureId, usize)> {
        let signature = self.signatures.get(name.text.as_str()).copied();
        if signature.is_none() && self.is_news(report, &name.text) {
            report.error(self.no_procedure(name));
        }
        signature
    }

    fn no_procedure(&self, name: &Name) -> Note {
        let text = name.text.as_str();
        let mut known = [&FUNCTIONS[..], &UNRESERVED].concat();
        let message = match self.setting.context {
            _ if self.is_function(name) || Draw::named(text).is_some() => {
                let note = Note::new(name.span, format!("the value of `{text}` is not used"));
                return note.help(format!("write `x := {text}(...)`"));
            }
            _ if OF_BOUNDS.contains(&text) => format!("`{text}` can only stand in a bound"),
            Context::Procedure => {
                known.extend(self.signatures.keys().copied().chain(Draw::ALL.map(Draw::name)));
                known.extend(["if", "while", "tick", "assume", "observe", "return"]);
                format!("there is no procedure `{text}`")
            }
            Context::Constant | Context::Formula | Context::Bound => {
                known.extend(OF_BOUNDS.iter().filter(|_| self.setting.context == Context::Bound));
                format!("there is no function `{text}`, and no procedure can be called here")
            }
        };
        let help =
            habits::function(text).map(String::from).or_else(|| habits::near_name(text, known));
        Note { help, ..Note::new(name.span, message) }
    }

    /// Starts the expansion of a macro that is used at `span`, and says whether it may be
    /// expanded. If not, that is an error.
    pub fn open_macro(
        &mut self,
        report: &mut Report,
        name: &str,
        body: &'a Node,
        span: Span,
    ) -> bool {
        let open = || self.expanding.iter().copied();
        let problem = if open().any(|node| std::ptr::eq(node, body)) {
            Some(format!("`{name}` is defined in terms of itself"))
        } else if open().map(|node| node.height).sum::<usize>() + body.height > limits::HEIGHT {
            Some(format!("`const`s nest deeper than the limit of {}", limits::HEIGHT))
        } else {
            None
        };
        if let Some(message) = problem {
            report.error(Note::new(span, message));
            return false;
        }
        if !report.afford(body.size, span) {
            return false;
        }
        report.used_at.get_or_insert(span);
        self.expanding.push(body);
        true
    }

    /// Ends the expansion of the innermost macro.
    pub fn close_macro(&mut self, report: &mut Report) {
        self.expanding.pop();
        if self.expanding.is_empty() {
            report.used_at = None;
        }
    }

    pub fn is_in_macro(&self) -> bool {
        !self.expanding.is_empty()
    }
}

/// The error for an array that stands where a number is due.
pub fn whole_array(name: &str, span: Span) -> Note {
    let help = format!("use one element, as in `{name}[0]`; procedures can share a `global` array");
    Note::new(span, format!("`{name}` is an array, and not a number")).help(help)
}

//! The functions around a piece of text, and which of their variables a name means there.

use std::collections::{BTreeSet, HashMap};

use meanwhile_ir::Span;

use super::tree::{Constant, Expr, Form, Function, Slot, Stmt, Variable};
use super::variables::Variables;

/// A function whose body is being resolved.
pub struct Scope<'a> {
    pub function: Function,
    variables: Variables<'a>,
    /// The targets of a comprehension.
    targets: HashMap<&'a str, usize>,
    /// For each variable that may be unbound, another that says whether it is bound.
    flags: HashMap<usize, usize>,
    /// The variables whose flags are tested.
    tested: BTreeSet<usize>,
    /// The variables that have been bound on every path to the text at hand.
    certain: BTreeSet<usize>,
    /// The branches and loops around the text at hand.
    pub depth: usize,
    /// For each loop around it, the labels of its `break` and its `continue`.
    pub loops: Vec<[usize; 2]>,
    labels: usize,
}

/// The functions around the text at hand, outermost first.
#[derive(Default)]
pub struct Scopes<'a> {
    all: Vec<Scope<'a>>,
    /// The place that new expressions get.
    pub span: Span,
}

impl<'a> Scopes<'a> {
    pub fn open(&mut self, mut function: Function, variables: Variables<'a>) {
        let own = |variable: &super::variables::Variable| Variable {
            name: (!function.is_library).then(|| variable.name.to_owned()),
            is_reassigned: variable.is_reassigned,
            is_repeated: false,
        };
        function.variables = variables.all.iter().map(own).collect();
        let doubtful: Vec<_> =
            (0..variables.all.len()).filter(|at| variables.all[*at].may_be_unbound).collect();
        let (targets, flags, tested, certain) = Default::default();
        self.all.push(Scope {
            function,
            variables,
            targets,
            flags,
            tested,
            certain,
            depth: 0,
            loops: Vec::new(),
            labels: 0,
        });
        for variable in doubtful {
            let flag = self.declare(None, true);
            self.top().flags.insert(variable, flag);
        }
    }

    /// Ends the innermost function, which has this body.
    pub fn close(&mut self, body: Vec<Stmt>) -> Function {
        let mut start = Vec::new();
        for variable in std::mem::take(&mut self.top().tested) {
            let (flag, unset) =
                (self.top().flags[&variable], self.constant(Constant::Truth(false)));
            start.extend([
                Stmt::Declare(variable),
                Stmt::Assign(Slot { levels: 0, variable: flag }, unset),
            ]);
        }
        start.extend(body);
        let function = self.all.pop().map(|scope| scope.function).unwrap_or_default();
        if let Some(outer) = self.all.last_mut() {
            outer.function.has_closures |=
                function.has_closures || (function.captures && function.is_users);
        }
        Function { body: start, ..function }
    }

    pub fn top(&mut self) -> &mut Scope<'a> {
        self.all.last_mut().expect("text is only resolved inside a function")
    }

    /// Whether a variable of the innermost function has been read where it may be unbound.
    pub fn has_doubts(&mut self) -> bool {
        !self.top().tested.is_empty()
    }

    /// Whether a `def` is around the text at hand.
    pub fn is_in_function(&self) -> bool {
        self.all.iter().any(|scope| scope.function.is_users)
    }

    /// Whether one of the functions around the text at hand has a variable of this name.
    pub fn has_variable(&self, name: &str) -> bool {
        self.all.iter().flat_map(|scope| &scope.variables.all).any(|own| own.name == name)
    }

    pub fn is_in_comprehension(&mut self) -> bool {
        !self.top().targets.is_empty()
    }

    pub fn declare(&mut self, name: Option<&str>, is_reassigned: bool) -> usize {
        let function = &mut self.top().function;
        function.variables.push(Variable {
            name: name.filter(|_| !function.is_library).map(String::from),
            is_reassigned,
            is_repeated: is_reassigned,
        });
        function.variables.len() - 1
    }

    /// Declares a target of the comprehension at hand.
    pub fn declare_target(&mut self, name: &'a str) {
        let (variable, flag) = (self.declare(Some(name), true), self.declare(None, true));
        self.top().targets.insert(name, variable);
        self.top().flags.insert(variable, flag);
    }

    pub fn label(&mut self) -> usize {
        self.top().labels += 1;
        self.top().labels
    }

    pub fn expr(&mut self, form: Form) -> Expr {
        let (span, function) = (self.span, &mut self.top().function);
        function.expressions += 1;
        Expr { id: function.expressions - 1, span, form }
    }

    pub fn constant(&mut self, constant: Constant) -> Expr {
        self.expr(Form::Constant(constant))
    }

    /// The variable that a name which starts at this offset means, and whether it may be unbound there.
    fn find(&mut self, name: &str, start: usize, is_binding: bool) -> Option<(Slot, bool)> {
        let mut found = None;
        for (levels, scope) in self.all.iter().rev().enumerate() {
            let Variables { reads, bindings, captured, globals, .. } = &scope.variables;
            let doubted = |variable: &usize| (*variable, !scope.certain.contains(variable));
            let direct = if is_binding {
                bindings.get(&start).map(doubted)
            } else {
                reads.get(&start).copied()
            };
            found = scope
                .targets
                .get(name)
                .map(doubted)
                .or(direct)
                .or(captured.get(name).map(doubted))
                .map(|(variable, doubt)| (Slot { levels, variable }, doubt));
            if found.is_some() || globals.contains(name) {
                break;
            }
        }
        self.all
            .iter_mut()
            .rev()
            .take(found?.0.levels)
            .for_each(|scope| scope.function.captures = true);
        found
    }

    fn owner(&mut self, slot: Slot) -> &mut Scope<'a> {
        let at = self.all.len() - 1 - slot.levels;
        &mut self.all[at]
    }

    /// The value of a name, unless it is no variable.
    pub fn read(&mut self, name: &str, start: usize) -> Option<Expr> {
        let (slot, may_be_unbound) = self.find(name, start, false)?;
        let value = self.expr(Form::Variable(slot));
        let Some(flag) =
            self.owner(slot).flags.get(&slot.variable).copied().filter(|_| may_be_unbound)
        else {
            return Some(value);
        };
        self.owner(slot).tested.insert(slot.variable);
        let (test, unbound) = (
            self.expr(Form::Variable(Slot { variable: flag, ..slot })),
            self.expr(Form::Raise(Some("this variable has not been given a value"))),
        );
        Some(self.expr(Form::If([test, value, unbound].into())))
    }

    /// Notes that a name is bound from here on, unless a branch or a loop is around it.
    pub fn promise(&mut self, name: &str, start: usize) -> Option<Slot> {
        let (slot, _) = self.find(name, start, true)?;
        let is_repeated = slot.levels > 0 || !self.top().loops.is_empty();
        self.owner(slot).function.variables[slot.variable].is_repeated |= is_repeated;
        if slot.levels == 0 && (self.top().depth == 0 || self.is_in_comprehension()) {
            self.top().certain.insert(slot.variable);
        }
        Some(slot)
    }

    /// The statements that give a name a value.
    pub fn bind(&mut self, name: &str, start: usize, value: Expr) -> Vec<Stmt> {
        let Some(slot) = self.promise(name, start) else {
            return vec![Stmt::AssignGlobal(name.to_owned(), value)];
        };
        let flag = self.owner(slot).flags.get(&slot.variable).copied();
        let set = flag.map(|flag| {
            Stmt::Assign(Slot { variable: flag, ..slot }, self.constant(Constant::Truth(true)))
        });
        [Stmt::Assign(slot, value)].into_iter().chain(set).collect()
    }
}

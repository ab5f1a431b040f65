//! The variables of a function. One name may be several: after `total = total / n`, a fraction has
//! taken the place of a counter, and no read sees both.
//!
//! The walk gives each binding a node, and makes one more wherever paths with different bindings
//! meet. A variable is the nodes that reach one read, joined with those of any read that shares one.

use std::collections::{BTreeSet, HashMap};

use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use crate::python::syntax::names::{Bound, imported};
use crate::python::syntax::parse::span;
use crate::{Note, limits};

#[derive(Default)]
pub struct Variables<'a> {
    pub all: Vec<Variable<'a>>,
    /// The variable of each binding, by where its name starts.
    pub bindings: HashMap<usize, usize>,
    /// The variable of each read, and whether it may have no value yet.
    pub reads: HashMap<usize, (usize, bool)>,
    /// The variables that functions inside this one see.
    pub captured: HashMap<&'a str, usize>,
    pub globals: BTreeSet<&'a str>,
    pub is_generator: bool,
}

#[derive(Clone, Default)]
pub struct Variable<'a> {
    pub name: &'a str,
    /// Whether a read may see one of several bindings.
    pub is_reassigned: bool,
    /// Whether a read, here or in a function inside this one, may come before any binding.
    pub may_be_unbound: bool,
}

/// The node that stands for no binding.
const UNBOUND: usize = 0;

/// The node of each name at a point, or `None` if no run gets there.
type State = Option<Vec<usize>>;

struct Node {
    name: usize,
    /// The nodes that meet in it. A binding has none.
    sources: Vec<usize>,
}

#[derive(Default)]
struct Reaching<'a> {
    names: Vec<&'a str>,
    numbers: HashMap<&'a str, usize>,
    nodes: Vec<Node>,
    state: State,
    /// For each loop around the statement at hand, the states at its `break`s and its `continue`s.
    loops: Vec<[Vec<State>; 2]>,
    /// The names that comprehensions around the expression at hand bind.
    hidden: Vec<&'a str>,
    /// Whether the expression at hand may be skipped.
    is_conditional: bool,
    depth: usize,
    /// Each binding with its node, and whether it lies in no branch or loop.
    bindings: Vec<(usize, usize, bool)>,
    /// Each read with its name and its node.
    reads: Vec<(usize, usize, usize)>,
}

impl<'a> Variables<'a> {
    /// The variables of a `def` with these statements, or of a `lambda` with this result.
    pub fn of(
        parameters: &[&'a ast::Identifier],
        statements: &'a [Stmt],
        result: Option<&'a Expr>,
        heading: Span,
    ) -> Result<Self, Note> {
        let bound = result.map_or_else(|| Bound::by(statements), Bound::within);
        let mut flow = Reaching::default();
        flow.nodes.push(Node { name: 0, sources: Vec::new() });
        let given = parameters.iter().map(|parameter| parameter.as_str());
        for name in given.chain(bound.names.iter().map(|(name, _)| *name)) {
            let is_local = !bound.globals.contains(name) && !bound.nonlocals.contains(name);
            if is_local && !flow.numbers.contains_key(name) {
                flow.numbers.insert(name, flow.names.len());
                flow.names.push(name);
            }
        }
        if flow.names.len() * bound.names.len() > limits::GROWTH {
            let limit = limits::GROWTH;
            let message = format!("its names times its assignments are above the limit of {limit}");
            return Err(Note::new(heading, message));
        }
        flow.state = Some(vec![UNBOUND; flow.names.len()]);
        parameters.iter().for_each(|given| flow.bind(given, span(*given)));
        flow.visit_body(statements);
        result.inspect(|result| flow.visit_expr(result));
        Ok(flow.variables(bound))
    }
}

impl<'a> Reaching<'a> {
    fn node(&mut self, name: usize, sources: Vec<usize>) -> usize {
        self.nodes.push(Node { name, sources });
        self.nodes.len() - 1
    }

    fn local(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied().filter(|_| !self.hidden.contains(&name))
    }

    fn bind(&mut self, name: &str, place: Span) {
        let Some(name) = self.local(name) else { return };
        let mut node = self.node(name, Vec::new());
        self.bindings.push((place.start, node, self.depth == 0 && !self.is_conditional));
        let Some(before) = self.state.as_ref().map(|state| state[name]) else { return };
        if self.is_conditional {
            node = self.node(name, vec![before, node]);
        }
        self.state.iter_mut().for_each(|state| state[name] = node);
    }

    fn read(&mut self, name: &ast::ExprName) {
        if let Some(number) = self.local(&name.id) {
            let node = self.state.as_ref().map_or(UNBOUND, |state| state[number]);
            self.reads.push((span(name).start, number, node));
        }
    }

    /// The state where these paths meet.
    fn meet(&mut self, states: Vec<State>) -> State {
        states.into_iter().flatten().reduce(|mut state, other| {
            for (name, (node, other)) in state.iter_mut().zip(other).enumerate() {
                if *node != other {
                    *node = self.node(name, vec![*node, other]);
                }
            }
            state
        })
    }

    /// Follows a block from the present state, which it leaves as it is, and gives that at its end.
    fn side_path(&mut self, block: &'a [Stmt]) -> State {
        let before = self.state.clone();
        self.depth += 1;
        self.visit_body(block);
        self.depth -= 1;
        std::mem::replace(&mut self.state, before)
    }

    /// Gives each of these names a node of its own, in which more may meet later.
    fn open(&mut self, state: &mut State, names: &BTreeSet<usize>) {
        if let Some(state) = state {
            names.iter().for_each(|&name| state[name] = self.node(name, vec![state[name]]));
        }
    }

    /// A loop whose rounds start with a test, or by binding a target.
    fn repeat(&mut self, stmt: &'a Stmt, head: &'a Expr, body: &'a [Stmt], otherwise: &'a [Stmt]) {
        let bound = Bound::by(std::slice::from_ref(stmt)).names;
        let names = bound.iter().filter_map(|(name, _)| self.local(name)).collect();
        let mut start = self.state.take();
        self.open(&mut start, &names);
        self.state.clone_from(&start);
        self.depth += 1;
        self.visit_expr(head);
        let done =
            match head {
                _ if stmt.is_for_stmt() => start.clone(),
                Expr::BooleanLiteral(truth) if truth.value => None,
                Expr::NumberLiteral(ast::ExprNumberLiteral {
                    value: ast::Number::Int(n), ..
                }) if n.as_u8() == Some(1) => None,
                _ => self.state.clone(),
            };
        self.loops.push(Default::default());
        self.visit_body(body);
        self.depth -= 1;
        let [breaks, continues] = self.loops.pop().unwrap_or_default();
        let ends = continues.into_iter().chain([std::mem::replace(&mut self.state, done)]);
        for (end, start) in ends.flatten().zip(start.iter().cycle()) {
            names.iter().for_each(|&name| self.nodes[start[name]].sources.push(end[name]));
        }
        let broken = self.meet(breaks);
        let ended = self.side_path(otherwise);
        self.state = self.meet(vec![broken, ended]);
    }

    fn maybe(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        let outer = std::mem::replace(&mut self.is_conditional, true);
        exprs.into_iter().for_each(|expr| self.visit_expr(expr));
        self.is_conditional = outer;
    }

    fn comprehension(&mut self, clauses: &'a [ast::Comprehension], results: &[&'a Expr]) {
        let outer = self.hidden.len();
        clauses.first().inspect(|first| self.visit_expr(&first.iter));
        let targets = clauses.iter().flat_map(|clause| Bound::within(&clause.target).names);
        self.hidden.extend(targets.map(|(name, _)| name));
        self.maybe(clauses.iter().skip(1).map(|clause| &clause.iter));
        self.maybe(clauses.iter().flat_map(|clause| &clause.ifs).chain(results.iter().copied()));
        self.hidden.truncate(outer);
    }

    fn variables(self, bound: Bound<'a>) -> Variables<'a> {
        let mut found = Variables {
            globals: bound.globals,
            is_generator: bound.yields,
            ..Variables::default()
        };
        let lacks_value = self.reached_by_unbound();
        let mut groups = Groups((0..self.nodes.len()).collect());
        let mut is_seen = vec![false; self.nodes.len()];
        let mut open: Vec<_> = self.reads.iter().map(|(.., node)| *node).collect();
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                let sources = self.nodes[node].sources.iter().filter(|source| **source != UNBOUND);
                open.extend(sources.inspect(|source| groups.join(node, **source)));
            }
        }
        // An inner function may see any binding of a name, at any time.
        let mut captured = HashMap::new();
        for (node, Node { name, .. }) in self.nodes.iter().enumerate().skip(1) {
            if self.nodes[node].sources.is_empty() && bound.captured.contains(self.names[*name]) {
                groups.join(node, *captured.entry(*name).or_insert(node));
            }
        }
        let mut numbers = HashMap::new();
        let mut variable = |all: &mut Vec<Variable<'a>>, name: usize, node: usize| {
            let node = if node == UNBOUND { captured.get(&name).copied() } else { Some(node) };
            *numbers.entry((name, node.map(|node| groups.find(node)))).or_insert_with(|| {
                let name = self.names[name];
                let (is_reassigned, may_be_unbound) =
                    (bound.shared.contains(name), bound.captured.contains(name));
                all.push(Variable { name, is_reassigned, may_be_unbound });
                all.len() - 1
            })
        };
        let mut is_bound = BTreeSet::new();
        for &(at, node, is_certain) in &self.bindings {
            let number = variable(&mut found.all, self.nodes[node].name, node);
            let entry = &mut found.all[number];
            let is_captured = bound.captured.contains(entry.name);
            entry.is_reassigned |= !is_bound.insert(number) || (is_captured && !is_certain);
            if is_captured {
                found.captured.insert(entry.name, number);
            }
            found.bindings.insert(at, number);
        }
        for &(at, name, node) in &self.reads {
            let number = variable(&mut found.all, name, node);
            found.all[number].is_reassigned |=
                lacks_value[node] || !self.nodes[node].sources.is_empty();
            found.all[number].may_be_unbound |= lacks_value[node];
            found.reads.insert(at, (number, lacks_value[node]));
        }
        found
    }

    /// For each node, whether a path without a binding leads to it.
    fn reached_by_unbound(&self) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.nodes.len()];
        for (node, Node { sources, .. }) in self.nodes.iter().enumerate() {
            sources.iter().for_each(|source| users[*source].push(node));
        }
        let (mut is_reached, mut open) = (vec![false; self.nodes.len()], vec![UNBOUND]);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                open.extend(&users[node]);
            }
        }
        is_reached
    }
}

impl<'a> Visitor<'a> for Reaching<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::If(choice) => {
                self.visit_expr(&choice.test);
                let mut ends = vec![self.side_path(&choice.body)];
                for clause in &choice.elif_else_clauses {
                    self.depth += 1;
                    clause.test.as_ref().inspect(|test| self.visit_expr(test));
                    self.depth -= 1;
                    ends.push(self.side_path(&clause.body));
                    self.state.take_if(|_| clause.test.is_none());
                }
                ends.push(self.state.take());
                self.state = self.meet(ends);
            }
            Stmt::Match(choice) => {
                self.visit_expr(&choice.subject);
                let mut ends = Vec::new();
                for case in &choice.cases {
                    self.visit_pattern(&case.pattern);
                    self.maybe(case.guard.as_deref());
                    ends.push(self.side_path(&case.body));
                    self.state.take_if(|_| case.pattern.is_wildcard() && case.guard.is_none());
                }
                ends.push(self.state.take());
                self.state = self.meet(ends);
            }
            Stmt::While(repeat) => self.repeat(stmt, &repeat.test, &repeat.body, &repeat.orelse),
            Stmt::For(repeat) => {
                self.visit_expr(&repeat.iter);
                self.repeat(stmt, &repeat.target, &repeat.body, &repeat.orelse);
            }
            Stmt::Break(_) | Stmt::Continue(_) => {
                let (state, way) = (self.state.take(), usize::from(stmt.is_continue_stmt()));
                self.loops.last_mut().into_iter().for_each(|exits| exits[way].push(state.clone()));
            }
            Stmt::Return(_) | Stmt::Raise(_) => {
                visitor::walk_stmt(self, stmt);
                self.state = None;
            }
            Stmt::Assert(assert) => {
                self.visit_expr(&assert.test);
                self.maybe(assert.msg.as_deref());
            }
            Stmt::AugAssign(update) => {
                update.target.as_name_expr().inspect(|name| self.read(name));
                self.visit_expr(&update.value);
                self.visit_expr(&update.target);
            }
            Stmt::AnnAssign(assign) => {
                if let Some(value) = &assign.value {
                    self.visit_expr(value);
                    self.visit_expr(&assign.target);
                }
            }
            Stmt::FunctionDef(def) => {
                self.visit_parameters(&def.parameters);
                self.bind(&def.name, span(&def.name));
            }
            Stmt::ClassDef(_) => {}
            _ => visitor::walk_stmt(self, stmt),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(name) if name.ctx.is_store() => self.bind(&name.id, span(name)),
            Expr::Name(name) => self.read(name),
            Expr::BoolOp(ast::ExprBoolOp { values, .. }) => {
                values.first().inspect(|first| self.visit_expr(first));
                self.maybe(values.iter().skip(1));
            }
            Expr::Compare(chain) => {
                self.visit_expr(&chain.left);
                chain.comparators.first().inspect(|first| self.visit_expr(first));
                self.maybe(chain.comparators.iter().skip(1));
            }
            Expr::If(choice) => {
                self.visit_expr(&choice.test);
                self.maybe([&*choice.body, &*choice.orelse]);
            }
            Expr::Lambda(lambda) => {
                _ = lambda.parameters.as_ref().map(|p| self.visit_parameters(p))
            }
            Expr::ListComp(list) => self.comprehension(&list.generators, &[&list.elt]),
            Expr::SetComp(set) => self.comprehension(&set.generators, &[&set.elt]),
            Expr::Generator(values) => self.comprehension(&values.generators, &[&values.elt]),
            Expr::DictComp(dict) => {
                let results: Vec<_> = dict.key.iter().chain([&dict.value]).map(|e| &**e).collect();
                self.comprehension(&dict.generators, &results);
            }
            _ => visitor::walk_expr(self, expr),
        }
    }

    fn visit_annotation(&mut self, _: &'a Expr) {}

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        self.bind(imported(alias), span(alias));
    }
}

/// Disjoint sets of nodes: each has a parent, and the root of a set is its own.
struct Groups(Vec<usize>);

impl Groups {
    fn find(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a] = b;
    }
}

//! The names that a piece of text binds, and those that it mentions.

use std::collections::BTreeSet;

use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::parse::span;

/// What some statements do to the names of their own scope.
#[derive(Default)]
pub struct Bound<'a> {
    /// Each binding, in the order of the text.
    pub names: Vec<(&'a str, Span)>,
    pub globals: BTreeSet<&'a str>,
    pub nonlocals: BTreeSet<&'a str>,
    /// The names that functions inside them mention, other than their own parameters, and those that
    /// a generator may read after they have been bound again.
    pub captured: BTreeSet<&'a str>,
    /// Those of them that such a function declares `nonlocal`.
    pub shared: BTreeSet<&'a str>,
    /// Whether there is a `yield`, which makes the function a generator.
    pub yields: bool,
    /// The names that `:=` binds.
    walruses: BTreeSet<&'a str>,
}

impl<'a> Bound<'a> {
    pub fn by(statements: &'a [Stmt]) -> Self {
        let mut bound = Self::default();
        bound.visit_body(statements);
        if !bound.walruses.is_empty() {
            bound.captured.extend(&bound.walruses & &Mentions::of(statements).lazy);
        }
        bound
    }

    pub fn within(expr: &'a Expr) -> Self {
        let mut bound = Self::default();
        bound.visit_expr(expr);
        bound.captured.extend(&bound.walruses);
        bound
    }

    fn capture(&mut self, parameters: Option<&'a ast::Parameters>, body: Mentions<'a>) {
        let is_own = |name: &str| parameters.is_some_and(|own| own.includes(name));
        self.captured.extend(body.names.into_iter().filter(|name| !is_own(name)));
        self.shared.extend(body.nonlocals);
        parameters.inspect(|parameters| self.visit_parameters(parameters));
    }
}

/// The name that an import binds.
pub fn imported(alias: &ast::Alias) -> &str {
    let name = alias.asname.as_ref().unwrap_or(&alias.name).as_str();
    name.split('.').next().unwrap_or(name)
}

impl<'a> Visitor<'a> for Bound<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        let names = |names: &'a [ast::Identifier]| names.iter().map(ast::Identifier::as_str);
        match stmt {
            Stmt::FunctionDef(def) => {
                self.capture(Some(&def.parameters), Mentions::of(&def.body));
                def.returns.as_deref().inspect(|annotation| self.visit_expr(annotation));
                self.names.push((def.name.as_str(), span(&def.name)));
            }
            Stmt::ClassDef(class) => self.names.push((class.name.as_str(), span(&class.name))),
            Stmt::For(repeat) => {
                self.captured.extend(&Mentions::within(&repeat.iter).lazy);
                visitor::walk_stmt(self, stmt);
            }
            Stmt::Global(global) => self.globals.extend(names(&global.names)),
            Stmt::Nonlocal(nonlocal) => self.nonlocals.extend(names(&nonlocal.names)),
            _ => visitor::walk_stmt(self, stmt),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(name) if !name.ctx.is_load() => self.names.push((&name.id, span(name))),
            Expr::Lambda(lambda) => {
                self.capture(lambda.parameters.as_deref(), Mentions::within(&lambda.body));
            }
            Expr::Yield(_) | Expr::YieldFrom(_) => {
                self.yields = true;
                visitor::walk_expr(self, expr);
            }
            Expr::Named(binding) => {
                self.walruses.extend(binding.target.as_name_expr().map(|name| name.id.as_str()));
                visitor::walk_expr(self, expr);
            }
            _ => visitor::walk_expr(self, expr),
        }
    }

    fn visit_comprehension(&mut self, clause: &'a ast::Comprehension) {
        [&clause.iter].into_iter().chain(&clause.ifs).for_each(|expr| self.visit_expr(expr));
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        self.names.push((imported(alias), span(alias)));
    }

    fn visit_except_handler(&mut self, handler: &'a ast::ExceptHandler) {
        let ast::ExceptHandler::ExceptHandler(clause) = handler;
        self.names.extend(clause.name.iter().map(|name| (name.as_str(), span(name))));
        visitor::walk_except_handler(self, handler);
    }

    fn visit_pattern(&mut self, pattern: &'a ast::Pattern) {
        let name = match pattern {
            ast::Pattern::MatchAs(pattern) => &pattern.name,
            ast::Pattern::MatchStar(pattern) => &pattern.name,
            ast::Pattern::MatchMapping(pattern) => &pattern.rest,
            _ => &None,
        };
        self.names.extend(name.iter().map(|name| (name.as_str(), span(name))));
        visitor::walk_pattern(self, pattern);
    }
}

/// What a piece of text mentions, at any depth.
#[derive(Default)]
pub struct Mentions<'a> {
    pub names: BTreeSet<&'a str>,
    pub nonlocals: BTreeSet<&'a str>,
    /// The names in generator expressions, which are read only when a value is asked for.
    pub lazy: BTreeSet<&'a str>,
    /// How many generator expressions are around the expression at hand.
    generators: usize,
    /// What is called, such as `len` or `deck.pop`.
    pub called: Vec<&'a Expr>,
    /// Whether a `return` gives something other than `None`.
    pub returns_value: bool,
    pub statements: Vec<&'a Stmt>,
}

impl<'a> Mentions<'a> {
    pub fn of(statements: &'a [Stmt]) -> Self {
        let mut mentions = Self::default();
        mentions.visit_body(statements);
        mentions
    }

    pub fn within(expr: &'a Expr) -> Self {
        let mut mentions = Self::default();
        mentions.visit_expr(expr);
        mentions
    }
}

impl<'a> Visitor<'a> for Mentions<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        self.statements.push(stmt);
        let returned = self.returns_value;
        visitor::walk_stmt(self, stmt);
        match stmt {
            Stmt::Nonlocal(nonlocal) => {
                let names = || nonlocal.names.iter().map(ast::Identifier::as_str);
                self.nonlocals.extend(names());
                self.names.extend(names());
            }
            Stmt::Return(exit) => {
                self.returns_value |=
                    exit.value.as_ref().is_some_and(|e| !e.is_none_literal_expr());
            }
            Stmt::FunctionDef(_) => self.returns_value = returned,
            _ => {}
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(name) => {
                self.names.insert(&name.id);
                self.lazy.extend((self.generators > 0).then_some(name.id.as_str()));
            }
            Expr::Call(call) => self.called.push(&call.func),
            _ => {}
        }
        let is_generator = usize::from(expr.is_generator_expr());
        self.generators += is_generator;
        visitor::walk_expr(self, expr);
        self.generators -= is_generator;
    }
}

/// The parts of a name with dots in it, such as `np.random.randint`.
pub fn dotted(expr: &Expr) -> Option<Vec<&str>> {
    match expr {
        Expr::Name(name) => Some(vec![&name.id]),
        Expr::Attribute(attribute) => {
            let mut parts = dotted(&attribute.value)?;
            parts.push(attribute.attr.as_str());
            Some(parts)
        }
        _ => None,
    }
}

/// The annotations of a function, which Python may evaluate where it is defined.
pub fn annotations(def: &ast::StmtFunctionDef) -> impl Iterator<Item = &ast::Expr> {
    let given = def.parameters.iter().filter_map(ast::AnyParameterRef::annotation);
    given.chain(def.returns.as_deref())
}

/// Whether annotating may have an effect in this statement. Which annotations Python evaluates
/// depends on its version. It also evaluates the `a` and the `i` of a bare `a[i]: int`.
pub fn has_active_annotation(stmt: &Stmt) -> bool {
    match stmt {
        Stmt::FunctionDef(def) => annotations(def).any(may_have_effect),
        Stmt::AnnAssign(assign) => {
            may_have_effect(&assign.annotation)
                || (assign.value.is_none() && !assign.target.is_name_expr())
        }
        _ => false,
    }
}

/// Whether an expression has a call, a `:=` or a `yield` in it.
fn may_have_effect(expr: &Expr) -> bool {
    let bound = Bound::within(expr);
    bound.yields || !bound.names.is_empty() || !Mentions::within(expr).called.is_empty()
}

//! The names of a module as they are once it has been imported, which leaves out what stands under
//! `if __name__ == "__main__"`. Its statements are not run, so only plain bindings are understood.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::names::{Bound, Mentions, dotted, imported};
use super::parse::{Tree, span};

/// What `from ... import *` binds, as far as the reader could take it for something else.
const STARS: &[(&[&str], &str, &str)] = &[
    (
        &["random"],
        "random",
        "random randint randrange choice choices sample shuffle uniform seed getrandbits Random \
         SystemRandom binomialvariate gauss normalvariate expovariate triangular betavariate",
    ),
    (
        &["math"],
        "math",
        "floor ceil trunc sqrt isqrt comb perm factorial gcd prod fabs fsum pow inf",
    ),
    (
        &["numpy", "pylab", "scipy"],
        "numpy",
        "random sum any all zeros ones full array arange sort mean floor ceil prod unique \
         count_nonzero divmod",
    ),
    (
        &["numpy.random", "pylab"],
        "numpy.random",
        "random rand randint choice shuffle permutation uniform seed binomial geometric sample \
         hypergeometric random_sample default_rng RandomState poisson normal",
    ),
    (&["collections"], "collections", "Counter defaultdict"),
    (&["fractions"], "fractions", "Fraction"),
    (&["time"], "time", "sleep"),
];

/// Modules whose `*` replaces nothing that the reader knows.
const HARMLESS_STARS: &str = "itertools typing statistics matplotlib.pyplot turtle tkinter string";

/// The methods that leave a collection as it is.
const READING_METHODS: &str = "count index get keys values items copy sum max min mean format join";

/// The functions of libraries that change an argument.
const CHANGING_FUNCTIONS: &str =
    "shuffle heapify heappush heappop insort setitem put fill_diagonal";

pub struct Module<'a> {
    pub tree: &'a Tree,
    bindings: BTreeMap<&'a str, Vec<Binding<'a>>>,
    /// The imports with `*` from modules that the reader does not know.
    pub unknown_stars: Vec<Span>,
    /// Whether `/` divides exactly, whichever Python runs the file.
    pub imports_division: bool,
    /// Each assignment to a `global`, with the start of the outermost definition that it is in.
    assignments: Vec<(&'a str, Span, usize)>,
}

#[derive(Clone)]
pub struct Binding<'a> {
    pub meaning: Meaning<'a>,
    pub place: Span,
    /// Whether it stands under `if __name__ == "__main__"`.
    pub is_guarded: bool,
}

#[derive(Clone, PartialEq)]
pub enum Meaning<'a> {
    Library(String),
    Function(&'a ast::StmtFunctionDef),
    /// What an assignment of this value to this target gives the name.
    Value {
        target: &'a Expr,
        value: &'a Expr,
    },
    /// Something that takes running the module, and what that is.
    Unread(&'static str),
}

/// The names that an import binds, each with what it stands for. A `*` is left out.
pub fn imports(stmt: &Stmt) -> Vec<(&ast::Alias, String)> {
    match stmt {
        Stmt::Import(import) => (import.names.iter())
            .map(|alias| match alias.asname {
                Some(_) => (alias, alias.name.to_string()),
                None => (alias, imported(alias).to_owned()),
            })
            .collect(),
        Stmt::ImportFrom(import) => {
            let module = import.module.as_ref().map_or("", ast::Identifier::as_str);
            let dots = if import.level > 0 { "." } else { "" };
            let named = import.names.iter().filter(|alias| alias.name.as_str() != "*");
            named.map(|alias| (alias, format!("{dots}{module}.{}", alias.name))).collect()
        }
        _ => Vec::new(),
    }
}

fn has_word(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

fn main_guard(stmt: &Stmt) -> Option<&ast::StmtIf> {
    let choice = stmt.as_if_stmt().filter(|choice| choice.elif_else_clauses.is_empty())?;
    let test = choice.test.as_compare_expr().filter(|test| *test.ops == [ast::CmpOp::Eq])?;
    let sides = [&*test.left, test.comparators.first()?];
    let is_name = |e: &&Expr| e.as_name_expr().is_some_and(|name| name.id == "__name__");
    let is_main = |e: &&Expr| e.as_string_literal_expr().is_some_and(|s| s.value == *"__main__");
    (sides.iter().any(is_name) && sides.iter().any(is_main)).then_some(choice)
}

impl<'a> Module<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        let mut module = Self {
            tree,
            bindings: BTreeMap::new(),
            unknown_stars: Vec::new(),
            imports_division: false,
            assignments: Vec::new(),
        };
        for stmt in &tree.statements {
            match main_guard(stmt) {
                Some(guard) => guard.body.iter().for_each(|stmt| module.statement(stmt, true)),
                None => module.statement(stmt, false),
            }
        }
        module
    }

    fn statement(&mut self, stmt: &'a Stmt, is_guarded: bool) {
        let whole = std::slice::from_ref(stmt);
        let inner = Mentions::of(whole).statements;
        for def in inner.iter().filter_map(|stmt| stmt.as_function_def_stmt()) {
            let Bound { names, globals, .. } = Bound::by(&def.body);
            let assigned = names.into_iter().filter(|(name, _)| globals.contains(name));
            self.assignments.extend(assigned.map(|(name, place)| (name, place, span(stmt).start)));
        }
        let mut meanings = BTreeMap::new();
        let mut assigned = |target: &'a Expr, value| {
            let names = Bound::within(target).names.into_iter();
            meanings.extend(names.map(|(_, at)| (at.start, Meaning::Value { target, value })));
        };
        match stmt {
            Stmt::Assign(assign) if assign.targets.len() == 1 || !is_collection(&assign.value) => {
                assign.targets.iter().for_each(|target| assigned(target, &assign.value));
            }
            Stmt::AnnAssign(assign) => match &assign.value {
                Some(value) => assigned(&assign.target, value),
                None => return,
            },
            Stmt::FunctionDef(def) => {
                meanings.insert(span(&def.name).start, Meaning::Function(def));
            }
            Stmt::ClassDef(class) => {
                meanings.insert(span(&class.name).start, Meaning::Unread("a class"));
            }
            Stmt::ImportFrom(import) => self.star(import, is_guarded),
            _ => {}
        }
        let tried = stmt.as_try_stmt().map_or(whole, |attempt| &attempt.body);
        for (alias, path) in tried.iter().flat_map(imports) {
            self.imports_division |= path == "__future__.division";
            meanings.insert(span(alias).start, Meaning::Library(path));
        }
        for (name, place) in Bound::by(whole).names {
            let unread = Meaning::Unread("set by running the module");
            let meaning = meanings.remove(&place.start).unwrap_or(unread);
            self.bindings.entry(name).or_default().push(Binding { meaning, place, is_guarded });
        }
        // After `random.randint = ...` the import means something else.
        let targets =
            inner.iter().filter_map(|stmt| stmt.as_assign_stmt()).flat_map(|a| &a.targets);
        for target in targets.filter(|target| target.is_attribute_expr()) {
            let known = dotted(target).and_then(|parts| self.bindings.get_mut(parts[0]));
            if let Some(all) = known.filter(|all| matches!(all[0].meaning, Meaning::Library(_))) {
                let meaning = Meaning::Unread("changed by the file");
                all.push(Binding { meaning, place: span(target), is_guarded });
            }
        }
    }

    fn star(&mut self, import: &'a ast::StmtImportFrom, is_guarded: bool) {
        if import.names.iter().all(|alias| alias.name.as_str() != "*") {
            return;
        }
        let (from, place) = (import.module.as_ref().map_or("", |m| m.as_str()), span(import));
        let mut is_known = has_word(HARMLESS_STARS, from);
        for (_, home, names) in STARS.iter().filter(|(modules, ..)| modules.contains(&from)) {
            is_known = true;
            for name in names.split_whitespace() {
                let meaning = Meaning::Library(format!("{home}.{name}"));
                self.bindings.entry(name).or_default().push(Binding { meaning, place, is_guarded });
            }
        }
        self.unknown_stars.extend((!is_known).then_some(place));
    }

    /// The bindings of a name that count, and those under the guard that they override.
    pub fn bindings(&self, name: &str) -> (Vec<&Binding<'a>>, Vec<&Binding<'a>>) {
        let all = self.bindings.get(name).into_iter().flatten();
        match all.partition::<Vec<_>, _>(|binding| !binding.is_guarded) {
            (plain, guarded) if plain.is_empty() => (guarded, plain),
            both => both,
        }
    }

    /// What a name means in the end, if it is only ever bound by imports and definitions.
    pub fn definition(&self, name: &str) -> Option<&Meaning<'a>> {
        let bindings = self.bindings(name).0;
        let is_plain =
            |b: &&Binding| matches!(b.meaning, Meaning::Library(_) | Meaning::Function(_));
        bindings.last().filter(|_| bindings.iter().all(is_plain)).map(|last| &last.meaning)
    }

    pub fn function(&self, name: &str) -> Option<&'a ast::StmtFunctionDef> {
        self.bindings(name).0.iter().rev().find_map(|binding| match binding.meaning {
            Meaning::Function(def) => Some(def),
            _ => None,
        })
    }

    /// Every function, in the order of the text.
    pub fn functions(&self) -> Vec<&'a ast::StmtFunctionDef> {
        let mut all: Vec<_> = self.names().filter_map(|name| self.function(name)).collect();
        all.sort_by_key(|def| span(*def).start);
        all
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.bindings.keys().copied()
    }

    /// Where functions assign a name as a `global`, each with the start of that function.
    pub fn assignments(&self, name: &str) -> impl Iterator<Item = (Span, usize)> {
        self.assignments.iter().filter(move |(n, ..)| *n == name).map(|(_, at, def)| (*at, *def))
    }

    /// Where a collection with this name may be changed, each with the start of its statement in
    /// the module. What stands under the guard counts only if the name is bound there.
    pub fn changes(&self, name: &'a str, is_nested: bool) -> Vec<(Span, usize)> {
        let is_guarded = self.bindings(name).0.iter().any(|binding| binding.is_guarded);
        let counts = |stmt: &&Stmt| is_guarded || main_guard(stmt).is_none();
        let change = |stmt: &'a Stmt| {
            let followed = BTreeSet::new();
            let mut search = Changes { module: self, name, is_nested, followed, found: None };
            search.visit_stmt(stmt);
            Some((search.found?, span(stmt).start))
        };
        self.tree.statements.iter().filter(counts).filter_map(change).collect()
    }
}

fn is_collection(expr: &Expr) -> bool {
    !matches!(expr, Expr::UnaryOp(_)) && !expr.is_literal_expr()
}

/// A search for a use of a collection that may change it, or give it another name.
struct Changes<'m, 'a> {
    module: &'m Module<'a>,
    name: &'a str,
    /// Whether it holds collections that can change, so that a look at it gives them away.
    is_nested: bool,
    /// The parameters that it has been followed into, by their functions.
    followed: BTreeSet<(&'a str, &'a str)>,
    found: Option<Span>,
}

impl<'a> Changes<'_, 'a> {
    /// Whether the expression is the collection, or an element of it.
    fn is_it(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Name(name) => name.id == self.name,
            Expr::Subscript(part) => !part.slice.is_slice_expr() && self.is_it(&part.value),
            _ => false,
        }
    }

    /// Visits an expression whose value is only looked at.
    fn look_at(&mut self, expr: &'a Expr) {
        if self.is_nested || !expr.is_name_expr() {
            self.visit_expr(expr);
        }
    }

    fn follow(&mut self, def: &'a ast::StmtFunctionDef, parameter: &'a str) {
        if self.followed.len() > crate::limits::NESTING {
            self.found.get_or_insert(span(&def.name));
        } else if self.followed.insert((&def.name, parameter)) {
            let outer = std::mem::replace(&mut self.name, parameter);
            self.visit_body(&def.body);
            self.name = outer;
        }
    }

    fn call(&mut self, call: &'a ast::ExprCall) {
        let last = dotted(&call.func).and_then(|parts| parts.last().copied());
        match &*call.func {
            Expr::Attribute(method) if self.is_it(&method.value) => {
                if self.is_nested || !has_word(READING_METHODS, &method.attr) {
                    self.found.get_or_insert(span(call));
                }
            }
            other => self.visit_expr(other),
        }
        let callee = call.func.as_name_expr().map(|name| &name.id);
        let own = callee.and_then(|name| self.module.function(name));
        let is_foreign = callee.is_none_or(|name| {
            self.module.bindings(name).0.iter().all(|b| matches!(b.meaning, Meaning::Library(_)))
        });
        let parameters = own.into_iter().flat_map(|def| def.parameters.iter_non_variadic_params());
        let mut names = parameters.map(|parameter| parameter.name().as_str());
        let given = call.arguments.args.iter().map(|value| (names.next(), value));
        let named = call.arguments.keywords.iter().map(|k| (k.arg.as_deref(), &k.value));
        for (parameter, value) in given.chain(named) {
            match own.zip(parameter) {
                _ if !self.is_it(value) => self.visit_expr(value),
                Some((def, parameter)) => self.follow(def, parameter),
                None if is_foreign && !last.is_some_and(|f| has_word(CHANGING_FUNCTIONS, f)) => {}
                None => _ = self.found.get_or_insert(span(call)),
            }
        }
    }
}

impl<'a> Visitor<'a> for Changes<'_, 'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        match stmt {
            Stmt::FunctionDef(def) => {
                for parameter in def.parameters.iter_non_variadic_params() {
                    if parameter.default().is_some_and(|default| self.is_it(default)) {
                        self.follow(def, parameter.name());
                    }
                }
                let own = Bound::by(&def.body);
                let is_assigned = own.names.iter().any(|(name, _)| *name == self.name);
                let is_local = is_assigned && !own.globals.contains(self.name);
                if !is_local && !def.parameters.includes(self.name) {
                    self.visit_body(&def.body);
                }
            }
            Stmt::AugAssign(update) if self.is_it(&update.target) => {
                self.found.get_or_insert(span(update));
            }
            Stmt::For(repeat) => {
                self.look_at(&repeat.iter);
                self.visit_body(&repeat.body);
                self.visit_body(&repeat.orelse);
            }
            _ => visitor::walk_stmt(self, stmt),
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(name) if name.ctx.is_load() && self.is_it(expr) => {
                self.found.get_or_insert(span(name));
            }
            Expr::Subscript(part) if !part.ctx.is_load() && self.is_it(&part.value) => {
                self.found.get_or_insert(span(part));
            }
            Expr::Subscript(part) => {
                [&part.value, &part.slice].iter().for_each(|e| self.look_at(e))
            }
            Expr::BinOp(pair) => [&pair.left, &pair.right].iter().for_each(|e| self.look_at(e)),
            Expr::Compare(chain) => {
                [&*chain.left].into_iter().chain(&chain.comparators).for_each(|e| self.look_at(e));
            }
            Expr::Starred(values) => self.look_at(&values.value),
            Expr::Call(call) => self.call(call),
            _ => visitor::walk_expr(self, expr),
        }
    }

    fn visit_comprehension(&mut self, clause: &'a ast::Comprehension) {
        self.look_at(&clause.iter);
        clause.ifs.iter().for_each(|test| self.visit_expr(test));
    }

    fn visit_interpolated_string_element(&mut self, element: &'a ast::InterpolatedStringElement) {
        element.as_interpolation().inspect(|part| self.look_at(&part.expression));
    }
}

//! Finds where the file may change a collection that a name of the module has.
//!
//! That code is not read, so only uses that are known to be harmless are allowed. Each expression is
//! visited with the *hold* that its surroundings get on its value. Anything unknown gets all of it.

use std::collections::BTreeSet;
use std::mem;

use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::bindings::{Bindings, Meaning, imports};
use crate::limits;
use crate::python::syntax::names::{Bound, Mentions, annotations, dotted};
use crate::python::syntax::parse::span;

/// Functions and methods that change no argument, and whose results have no part of one.
pub const LOOKS: &str = "print pprint len str repr format join bool any all isinstance type range int float abs round write \
    deepcopy writerow writerows dump dumps debug info warning error count index mean fmean median mode std var stdev pstdev variance \
    pvariance average percentile quantile prod fsum gcd dot argmax argmin count_nonzero allclose isclose array_equal \
    histogram bincount polyfit corrcoef assertEqual tabulate plot bar barh hist scatter step stem pie errorbar fill_between \
    semilogx semilogy loglog boxplot imshow histplot xticks yticks set_xticks set_yticks set_xticklabels set_yticklabels legend";

/// Those that change no argument, and whose results may have the elements of one.
pub const COPIES: &str = "list tuple set frozenset dict sorted reversed enumerate zip map filter iter sum min max Counter deque \
    copy tolist get keys values items most_common choice choices sample permutation product combinations \
    permutations chain accumulate cycle array cumsum unique sqrt log exp concatenate tqdm";

/// The packages whose functions and methods those are. Another's `plot` may do anything.
const PACKAGES: &str = "__future__ argparse bisect builtins collections copy csv dataclasses datetime decimal enum fractions \
    functools heapq itertools json logging math matplotlib numpy operator os pandas pprint pylab random scipy seaborn secrets \
    statistics string sys tabulate time tqdm typing unittest";

/// How much of a value its surroundings can get at, and so change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hold {
    Nothing,
    Elements,
    Whole,
}

/// The ways in which a collection can be changed other than through itself.
#[derive(Clone, Copy, Default)]
pub struct Exposure {
    /// Its elements can change.
    pub is_nested: bool,
    /// A slice of it is a view.
    pub has_views: bool,
    /// Reading a key adds that key.
    pub grows_when_read: bool,
}

struct Search<'b, 'a> {
    bindings: &'b Bindings<'a>,
    name: &'a str,
    exposure: Exposure,
    /// Whether the statement at hand is one of the module's own.
    is_at_top: bool,
    /// The names that it has been followed into, each with the start of its function, or 0.
    followed: BTreeSet<(usize, &'a str)>,
    /// The names of the module that may have it, or a part of it, and are yet to be searched.
    aliases: Vec<&'a str>,
    found: Option<Span>,
}

/// Each place where a name's collection may be changed, with the number of its statement. What
/// stands under the guard counts only if the name is bound there. A change in the heading of a `def`
/// is made whether or not the function is called, and has no number.
pub fn changes<'a>(
    bindings: &Bindings<'a>,
    name: &'a str,
    exposure: Exposure,
) -> Vec<(Span, Option<usize>)> {
    let counts_guarded = bindings.last(name).is_some_and(|binding| bindings.is_guarded(binding));
    let mut search = Search {
        bindings,
        name,
        exposure,
        is_at_top: true,
        followed: [(0, name)].into(),
        aliases: vec![name],
        found: None,
    };
    let mut all = Vec::new();
    while let Some(name) = search.aliases.pop() {
        search.name = name;
        for (number, (stmt, is_guarded)) in bindings.statements.iter().enumerate() {
            if counts_guarded || !is_guarded {
                meanwhile_ir::fuse::charge(20);
                search.followed.retain(|(function, _)| *function == 0);
                search.visit_stmt(stmt);
                all.extend(search.found.take().map(|place| (place, Some(number))));
                if let Stmt::FunctionDef(def) = stmt {
                    search.followed.retain(|(function, _)| *function == 0);
                    search.heading(def);
                    all.extend(search.found.take().map(|place| (place, None)));
                }
            }
        }
        // An alias may have the collection among its elements.
        search.exposure.is_nested = true;
    }
    all
}

/// Whether the function that this statement defines may change a parameter, or hand it on.
pub fn changes_parameter(bindings: &Bindings, statement: usize, parameter: &str) -> bool {
    let exposure = Exposure { is_nested: true, ..Exposure::default() };
    let mut search = Search {
        bindings,
        name: "",
        exposure,
        is_at_top: false,
        followed: BTreeSet::new(),
        aliases: Vec::new(),
        found: None,
    };
    bindings.statements[statement]
        .0
        .as_function_def_stmt()
        .inspect(|def| search.follow(def, Ok(parameter), span(*def)));
    search.found.is_some()
}

pub fn is_listed(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

fn is_from_known_package(path: &str) -> bool {
    is_listed(PACKAGES, path.split('.').next().unwrap_or_default())
}

impl<'a> Search<'_, 'a> {
    /// Searches what Python evaluates as it defines a function.
    fn heading(&mut self, def: &'a ast::StmtFunctionDef) {
        let defaults = def.parameters.iter_non_variadic_params().filter_map(|own| own.default());
        defaults.chain(annotations(def)).for_each(|e| self.hold(e, Hold::Nothing));
    }

    fn hold(&mut self, expr: &'a Expr, hold: Hold) {
        let of_elements = hold.min(Hold::Elements);
        let of_parts = if hold == Hold::Nothing { hold } else { Hold::Whole };
        match expr {
            Expr::Name(name) if name.id == self.name && name.ctx.is_load() => {
                if hold == Hold::Whole || (hold == Hold::Elements && self.exposure.is_nested) {
                    self.found.get_or_insert(span(name));
                }
            }
            Expr::Subscript(part) => {
                let is_view = self.exposure.has_views
                    && !part.slice.is_number_literal_expr()
                    && hold == Hold::Whole;
                let changes = !part.ctx.is_load() || self.exposure.grows_when_read;
                self.hold(&part.value, if changes || is_view { Hold::Whole } else { of_elements });
                self.hold(&part.slice, Hold::Nothing);
            }
            Expr::Attribute(part) if part.ctx.is_load() => self.hold(&part.value, of_parts),
            // A format with `%` reads keys.
            Expr::BinOp(_) if self.exposure.grows_when_read => visitor::walk_expr(self, expr),
            Expr::BinOp(pair) => {
                [&pair.left, &pair.right].into_iter().for_each(|e| self.hold(e, of_elements))
            }
            Expr::UnaryOp(unary) => self.hold(&unary.operand, Hold::Nothing),
            Expr::Compare(chain) => [&*chain.left]
                .into_iter()
                .chain(&chain.comparators)
                .for_each(|e| self.hold(e, Hold::Nothing)),
            Expr::BoolOp(logic) => logic.values.iter().for_each(|e| self.hold(e, hold)),
            Expr::If(choice) => {
                self.hold(&choice.test, Hold::Nothing);
                [&choice.body, &choice.orelse].into_iter().for_each(|e| self.hold(e, hold));
            }
            Expr::List(ast::ExprList { elts, .. }) | Expr::Tuple(ast::ExprTuple { elts, .. }) => {
                elts.iter().for_each(|e| self.hold(e, of_parts));
            }
            Expr::Starred(all) => self.hold(&all.value, of_elements),
            Expr::Call(call) => self.call(call, hold),
            _ => visitor::walk_expr(self, expr),
        }
    }

    fn call(&mut self, call: &'a ast::ExprCall, hold: Hold) {
        let (own, known) = match &*call.func {
            Expr::Name(name) => {
                let is_library = |path: &str| {
                    is_from_known_package(path) && path.rsplit('.').next() == Some(&name.id)
                };
                let is_foreign = self.bindings.all(&name.id).iter().all(
                    |binding| matches!(&binding.meaning, Meaning::Library(path) if is_library(path)),
                );
                let definitions: Vec<_> =
                    self.bindings.definitions(&name.id).map(|(def, _)| def).collect();
                (
                    Some(definitions).filter(|all| {
                        !is_foreign && all.len() == self.bindings.all(&name.id).len()
                    }),
                    is_foreign.then_some(name.id.as_str()),
                )
            }
            Expr::Attribute(method) => {
                let is_known = !self.is_own_method(&method.attr) && self.is_familiar(&method.value);
                (None, is_known.then_some(method.attr.as_str()))
            }
            _ => (None, None),
        };
        let arguments = &call.arguments;
        // A function among the arguments is handed the elements.
        let takes_function = matches!(known, Some("map" | "filter" | "accumulate"))
            || arguments.keywords.iter().any(|k| k.arg.as_deref() == Some("key"));
        let has_odd_keyword = arguments
            .keywords
            .iter()
            .any(|k| matches!(k.arg.as_deref(), None | Some("out" | "copy" | "overwrite_input")));
        let given = match known.filter(|_| !has_odd_keyword) {
            Some("format" | "debug" | "info" | "warning" | "error")
                if self.exposure.grows_when_read =>
            {
                Hold::Whole
            }
            Some(name) if is_listed(LOOKS, name) => Hold::Nothing,
            Some(name) if is_listed(COPIES, name) => {
                if takes_function {
                    Hold::Elements
                } else {
                    hold.min(Hold::Elements)
                }
            }
            // numpy's `sort` makes a copy, where a list's has no such argument.
            Some("sort") if !arguments.args.is_empty() => hold.min(Hold::Elements),
            _ => Hold::Whole,
        };
        self.hold(call.func.as_attribute_expr().map_or(&call.func, |method| &method.value), given);
        // These may give back one of several arguments as it is.
        let may_return = matches!(known, Some("min" | "max" | "sum" | "get" | "dict"))
            && arguments.len() > 1
            || matches!(known, Some("get" | "dict"));
        let positional = arguments.args.iter().enumerate().map(|(at, value)| (Err(at), value));
        let named =
            arguments.keywords.iter().map(|k| (Ok(k.arg.as_deref().unwrap_or_default()), &k.value));
        let is_plain = !has_odd_keyword && !arguments.args.iter().any(Expr::is_starred_expr);
        for (parameter, value) in positional.chain(named) {
            // A function of numpy writes its result to a later argument.
            let is_output = self.exposure.has_views
                && parameter.is_err_and(|at| at > 0)
                && matches!(
                    known,
                    Some("sqrt" | "log" | "exp" | "abs" | "round" | "dot" | "cumsum" | "sum")
                );
            match own.as_ref().filter(|_| {
                is_plain && value.as_name_expr().is_some_and(|name| name.id == self.name)
            }) {
                Some(definitions) => {
                    definitions.iter().for_each(|def| self.follow(def, parameter, span(call)))
                }
                None if is_output || (may_return && hold != Hold::Nothing) => {
                    self.hold(value, Hold::Whole)
                }
                None => self.hold(value, given),
            }
        }
    }

    /// Whether a value cannot be an unknown package, or an object that one has made.
    fn is_familiar(&self, owner: &Expr) -> bool {
        let is_known = |meaning: &Meaning| match meaning {
            Meaning::Library(path) => Some(is_from_known_package(path)),
            _ => None,
        };
        let first = dotted(owner).map(|parts| parts[0]);
        let bound = first.map_or(&[][..], |first| self.bindings.all(first));
        let mut imported = self.bindings.statements.iter().flat_map(|(stmt, _)| imports(stmt));
        first == Some(self.name)
            || owner.is_string_literal_expr()
            || (!bound.is_empty() && bound.iter().all(|b| is_known(&b.meaning) == Some(true)))
            || (bound.iter().all(|b| is_known(&b.meaning).is_none())
                && imported.all(|(_, path)| is_from_known_package(&path)))
    }

    fn is_own_method(&self, name: &str) -> bool {
        let classes =
            self.bindings.statements.iter().filter_map(|(stmt, _)| stmt.as_class_def_stmt());
        classes
            .flat_map(|class| &class.body)
            .any(|stmt| stmt.as_function_def_stmt().is_some_and(|def| def.name.as_str() == name))
    }

    /// Searches a function for what it does with a parameter, which is given by name or position.
    fn follow(
        &mut self,
        def: &'a ast::StmtFunctionDef,
        parameter: Result<&str, usize>,
        call: Span,
    ) {
        let mut positional = def.parameters.posonlyargs.iter().chain(&def.parameters.args);
        let parameter =
            parameter.map_or_else(|at| positional.nth(at), |name| def.parameters.find(name));
        let Some(name) = parameter
            .filter(|_| def.decorator_list.is_empty() && self.followed.len() <= limits::NESTING)
        else {
            self.found.get_or_insert(call);
            return;
        };
        if self.followed.insert((span(&def.name).start, name.name())) {
            let outer = (mem::replace(&mut self.name, name.name()), mem::take(&mut self.is_at_top));
            self.visit_body(&def.body);
            (self.name, self.is_at_top) = outer;
        }
    }
}

impl<'a> Visitor<'a> for Search<'_, 'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        let is_at_top = mem::take(&mut self.is_at_top);
        match stmt {
            Stmt::FunctionDef(def) => {
                for parameter in def.parameters.iter_non_variadic_params() {
                    match parameter.default() {
                        Some(Expr::Name(name)) if name.id == self.name => {
                            self.follow(def, Ok(parameter.name()), span(name))
                        }
                        default => default.into_iter().for_each(|e| self.hold(e, Hold::Whole)),
                    }
                }
                def.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
                annotations(def).for_each(|e| self.hold(e, Hold::Nothing));
                let own = Bound::by(&def.body);
                let is_local = own.names.iter().any(|(name, _)| *name == self.name)
                    && !own.globals.contains(self.name)
                    && !own.nonlocals.contains(self.name);
                // A function inside it may still mean the module's name.
                let has_global =
                    Mentions::of(&def.body).statements.iter().any(|stmt| stmt.is_global_stmt());
                if has_global || (!is_local && !def.parameters.includes(self.name)) {
                    self.visit_body(&def.body);
                }
            }
            // A second name in the module is searched in its turn, unless the value itself makes a change.
            Stmt::Assign(ast::StmtAssign { targets, value, .. })
                if is_at_top && targets.iter().all(Expr::is_name_expr) =>
            {
                self.hold(value, Hold::Nothing);
                let change = self.found.take();
                self.hold(value, Hold::Whole);
                let names =
                    targets.iter().filter_map(Expr::as_name_expr).map(|name| name.id.as_str());
                if mem::replace(&mut self.found, change).is_some()
                    || names.clone().any(|name| name == self.name)
                {
                    self.aliases.extend(names.filter(|name| self.followed.insert((0, name))));
                }
            }
            Stmt::AugAssign(update) => {
                if update.target.as_name_expr().is_some_and(|name| name.id == self.name) {
                    self.found.get_or_insert(span(update));
                }
                self.hold(&update.target, Hold::Whole);
                self.hold(&update.value, Hold::Elements);
            }
            Stmt::For(repeat) => {
                self.hold(&repeat.iter, Hold::Elements);
                self.visit_expr(&repeat.target);
                [&repeat.body, &repeat.orelse].into_iter().for_each(|body| self.visit_body(body));
            }
            Stmt::Expr(alone) => self.hold(&alone.value, Hold::Nothing),
            Stmt::If(choice) => {
                self.hold(&choice.test, Hold::Nothing);
                self.visit_body(&choice.body);
                choice
                    .elif_else_clauses
                    .iter()
                    .for_each(|clause| self.visit_elif_else_clause(clause));
            }
            _ => visitor::walk_stmt(self, stmt),
        }
        self.is_at_top = is_at_top;
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        self.hold(expr, Hold::Whole);
    }

    fn visit_comprehension(&mut self, clause: &'a ast::Comprehension) {
        self.hold(&clause.iter, Hold::Elements);
        self.visit_expr(&clause.target);
        clause.ifs.iter().for_each(|test| self.hold(test, Hold::Nothing));
    }

    fn visit_interpolated_string_element(&mut self, element: &'a ast::InterpolatedStringElement) {
        if let Some(part) = element.as_interpolation() {
            self.hold(&part.expression, Hold::Nothing);
            part.format_spec
                .iter()
                .flat_map(|format| &format.elements)
                .for_each(|inner| self.visit_interpolated_string_element(inner));
        }
    }
}

//! What an import of the module may do beyond binding names: the functions that it may run, the
//! libraries that it may patch, and the generators that it may give one seed.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::bindings::{Bindings, Meaning, is_module};
use crate::python::syntax::names::{Mentions, annotations, dotted};
use crate::python::syntax::parse::span;

/// The functions that give the names of a scope as a dict.
const SCOPES: [&str; 3] = ["globals", "vars", "locals"];

/// The other functions that can bind a name of the module, or of a library, without spelling it out.
const BINDERS: [&str; 5] = ["exec", "eval", "setattr", "delattr", "__builtins__"];

/// The attributes that lead to the names of a scope.
const WAYS_TO_SCOPES: [&str; 3] = ["__dict__", "__globals__", "modules"];

/// What can be assigned to give a function another meaning.
const PARTS_OF_FUNCTIONS: [&str; 3] = ["__defaults__", "__kwdefaults__", "__code__"];

/// A call that sets the state of a generator.
struct Seeding {
    place: Span,
    /// The kind of generator, if the call shows it. Two kinds make different numbers of one seed.
    family: Option<&'static str>,
    /// The seed, if it is an integer that is written out.
    seed: Option<u64>,
    may_repeat: bool,
}

pub struct ImportTime<'b, 'a> {
    bindings: &'b Bindings<'a>,
    /// The numbers of the definitions that it may run, other than by way of the entry.
    pub runs: BTreeSet<usize>,
    /// A use of reflection.
    pub reflection: Option<Span>,
    /// The libraries to which it assigns an attribute, each with that place.
    pub patched: Vec<(String, Span)>,
    /// The libraries that it hands on as values, and so may know by other names.
    handed_on: BTreeSet<String>,
    /// An assignment to an attribute of something that is no library by name.
    other_patch: Option<Span>,
    seedings: Vec<Seeding>,
    /// Whether the code at hand may run more than once.
    repeats: bool,
}

impl<'b, 'a> ImportTime<'b, 'a> {
    /// `entry` is the number of the entry's definition.
    pub fn of(bindings: &'b Bindings<'a>, entry: usize) -> Self {
        let mut own = Self {
            bindings,
            runs: BTreeSet::new(),
            reflection: None,
            patched: Vec::new(),
            handed_on: BTreeSet::new(),
            other_patch: None,
            seedings: Vec::new(),
            repeats: false,
        };
        let mut open = Vec::new();
        for (stmt, _) in bindings.statements.iter().filter(|(_, is_guarded)| !is_guarded) {
            let Stmt::FunctionDef(def) = stmt else {
                open.extend(Mentions::of(std::slice::from_ref(stmt)).names);
                own.visit_stmt(stmt);
                continue;
            };
            // A decorator may call the function.
            open.extend(def.decorator_list.first().map(|_| def.name.as_str()));
            let defaults = def
                .parameters
                .iter_non_variadic_params()
                .filter_map(|parameter| parameter.default());
            let decorators = def.decorator_list.iter().map(|decorator| &decorator.expression);
            for part in defaults.chain(decorators).chain(annotations(def)) {
                open.extend(Mentions::within(part).names);
                own.visit_expr(part);
            }
        }
        own.repeats = true;
        while let Some(name) = open.pop() {
            for (def, number) in bindings.definitions(name).filter(|(_, number)| *number != entry) {
                if own.runs.insert(number) {
                    open.extend(Mentions::of(&def.body).names);
                    own.visit_body(&def.body);
                }
            }
        }
        let unnamed = own.handed_on.iter().cloned().cartesian_product(own.other_patch);
        own.patched.extend(unnamed);
        own
    }

    /// A place where a generator may get the seed that another has.
    pub fn repeated_seed(&self) -> Option<Span> {
        let may_agree = |[a, b]: &[&Seeding; 2]| {
            a.family.zip(b.family).is_none_or(|(a, b)| a == b)
                && a.seed.zip(b.seed).is_none_or(|(a, b)| a == b)
        };
        let pair = self
            .seedings
            .iter()
            .take(1_000)
            .array_combinations()
            .find(may_agree)
            .map(|[_, later]| later);
        pair.or(self.seedings.iter().find(|seeding| seeding.may_repeat))
            .or(self.seedings.get(1_000))
            .map(|seeding| seeding.place)
    }

    /// The path in a library that an expression may stand for, by any binding of its first name.
    fn paths(&self, expr: &Expr) -> Vec<String> {
        let Some(parts) = dotted(expr) else { return Vec::new() };
        let path = |meaning: &Meaning| match meaning {
            Meaning::Library(path) => Some([path.as_str()].iter().chain(&parts[1..]).join(".")),
            _ => None,
        };
        self.bindings.all(parts[0]).iter().filter_map(|binding| path(&binding.meaning)).collect()
    }

    fn note_seed(&mut self, call: &ast::ExprCall) {
        let path = self.paths(&call.func).pop();
        let name = path
            .as_ref()
            .and_then(|path| path.rsplit('.').next())
            .or(call.func.as_attribute_expr().map(|method| method.attr.as_str()));
        let family = match (name, &path) {
            (Some("default_rng"), _) => Some("generator"),
            (Some("seed" | "RandomState"), Some(path)) if path.starts_with("numpy") => {
                Some("legacy")
            }
            (Some("seed" | "Random"), Some(_)) => Some("python"),
            (Some("seed" | "setstate" | "set_state"), _) => None,
            _ => return,
        };
        let Some(seed) = call.arguments.args.first().or(call
            .arguments
            .keywords
            .first()
            .map(|keyword| &keyword.value))
        else {
            return;
        };
        if !seed.is_none_literal_expr() {
            let seed =
                seed.as_number_literal_expr().and_then(|number| number.value.as_int()?.as_u64());
            // Only a call that makes a generator makes a second one when it is repeated.
            let may_repeat = self.repeats && (family.is_none() || name != Some("seed"));
            self.seedings.push(Seeding { place: span(call), family, seed, may_repeat });
        }
    }

    /// Notes that something of a library gets another name, under which its use is not seen.
    fn hand_on(&mut self, path: &str, place: Span) {
        if is_module(path) {
            self.handed_on.insert(package(path));
        }
        let last = path.rsplit('.').next();
        let sets_seeds = matches!(last, Some("Random" | "RandomState" | "default_rng" | "seed"));
        if sets_seeds || (is_module(path) && matches!(last, Some("random" | "numpy"))) {
            self.seedings.push(Seeding { place, family: None, seed: None, may_repeat: true });
        }
    }

    fn note_reflection_in(&mut self, path: &Expr) {
        let parts = dotted(path).unwrap_or_default();
        if parts.iter().skip(1).any(|part| WAYS_TO_SCOPES.contains(part)) {
            self.reflection = self.reflection.or(Some(span(path)));
        }
    }

    fn repeating(&mut self, repeats: bool, visit: impl FnOnce(&mut Self)) {
        let outer = self.repeats;
        self.repeats |= repeats;
        visit(self);
        self.repeats = outer;
    }
}

fn package(path: &str) -> String {
    path.split('.').find(|part| !part.is_empty()).unwrap_or_default().to_owned()
}

/// Whether an expression is a call of this name.
fn is_call_of(expr: &Expr, names: &[&str]) -> bool {
    expr.as_call_expr()
        .and_then(|call| call.func.as_name_expr())
        .is_some_and(|name| names.contains(&name.id.as_str()))
}

impl<'a> Visitor<'a> for ImportTime<'_, 'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        let repeats = matches!(stmt, Stmt::For(_) | Stmt::While(_) | Stmt::FunctionDef(_));
        self.repeating(repeats, |own| visitor::walk_stmt(own, stmt));
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            // These are the harmless idioms: `eval(input())`, and `"%(x)d" % vars()`.
            Expr::Call(call)
                if is_call_of(expr, &["eval"])
                    && call.arguments.args.iter().all(|e| is_call_of(e, &["input"])) =>
            {
                return;
            }
            Expr::BinOp(format)
                if format.left.is_string_literal_expr() && is_call_of(&format.right, &SCOPES) =>
            {
                return;
            }
            Expr::Call(call) => self.note_seed(call),
            Expr::Name(name)
                if SCOPES.iter().chain(&BINDERS).contains(&name.id.as_str())
                    && self.bindings.all(&name.id).is_empty() =>
            {
                self.reflection = Some(span(expr));
            }
            Expr::Attribute(part) if !part.ctx.is_load() => {
                let roots = self.paths(expr).iter().map(|path| package(path)).collect_vec();
                self.other_patch = self.other_patch.or(roots.is_empty().then(|| span(expr)));
                if PARTS_OF_FUNCTIONS.contains(&part.attr.as_str())
                    || roots.iter().any(|root| root == "__main__")
                {
                    self.reflection = Some(span(expr));
                }
                self.patched.extend(roots.into_iter().map(|root| (root, span(expr))));
            }
            Expr::Attribute(part) if WAYS_TO_SCOPES.contains(&part.attr.as_str()) => {
                let is_other_list = part.attr.as_str() == "modules" && self.paths(expr).is_empty();
                self.reflection = self.reflection.or((!is_other_list).then(|| span(expr)));
            }
            _ => {}
        }
        // A path that is called, or is a part of a longer one, is not handed on.
        match expr {
            Expr::Call(call) if !self.paths(&call.func).is_empty() => {
                self.note_reflection_in(&call.func);
                return self.visit_arguments(&call.arguments);
            }
            Expr::Name(_) | Expr::Attribute(_) if !self.paths(expr).is_empty() => {
                self.note_reflection_in(expr);
                return self.paths(expr).iter().for_each(|path| self.hand_on(path, span(expr)));
            }
            _ => {}
        }
        let repeats = matches!(
            expr,
            Expr::ListComp(_)
                | Expr::SetComp(_)
                | Expr::DictComp(_)
                | Expr::Generator(_)
                | Expr::Lambda(_)
        );
        self.repeating(repeats, |own| visitor::walk_expr(own, expr));
    }

    fn visit_keyword(&mut self, keyword: &'a ast::Keyword) {
        // `**vars()` hands on a copy.
        if keyword.arg.is_some() || !is_call_of(&keyword.value, &SCOPES) {
            self.visit_expr(&keyword.value);
        }
    }
}

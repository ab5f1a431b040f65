//! What a tree tells about the version of Python that it was written for.

use std::collections::BTreeSet;

use ruff_python_ast::helpers::any_over_expr;
use ruff_python_ast::visitor::source_order::{SourceOrderVisitor, TraversalSignal};
use ruff_python_ast::{AnyNodeRef as Node, Expr, Operator, Stmt};

use super::names::{Mentions, dotted, imported};

const OLD_FUNCTIONS: [&str; 2] = ["xrange", "raw_input"];
const OLD_METHODS: [&str; 4] = ["has_key", "iteritems", "iterkeys", "itervalues"];
/// Libraries that have those methods in Python 3 too.
const KEEP_OLD_METHODS: [&str; 3] = ["pandas", "six", "future"];
const NEW_MODULES: [&str; 3] = ["statistics", "dataclasses", "secrets"];
/// The exceptions by which a script finds out that something of one version is missing.
const MISSING: [&str; 6] = [
    "NameError",
    "AttributeError",
    "ImportError",
    "ModuleNotFoundError",
    "Exception",
    "BaseException",
];
/// Parts of the names by which it asks, in lower case.
const ASKING: [&str; 7] = ["version", "py2", "py3", "python2", "python3", "hasattr", "builtins"];

/// The evidence for each version.
#[derive(Default)]
pub struct Evidence<'a> {
    /// Whether there is something that only Python 3 has.
    pub is_new: bool,
    old_names: BTreeSet<&'a str>,
    defined: BTreeSet<&'a str>,
    /// How many nodes around this one provide for both versions.
    shims: usize,
}

impl<'a> Evidence<'a> {
    pub fn gather(&mut self, statements: &'a [Stmt]) {
        self.visit_body(statements);
    }

    /// Whether a name of Python 2 is used outside a shim, and not defined.
    pub fn has_old_name(&self) -> bool {
        !self.old_names.is_subset(&self.defined)
    }

    fn import(&mut self, module: &str) {
        let package = module.split('.').next().unwrap_or(module);
        self.is_new |= NEW_MODULES.contains(&package);
        if KEEP_OLD_METHODS.contains(&package) {
            self.defined.extend(OLD_METHODS);
        }
    }
}

impl<'a> SourceOrderVisitor<'a> for Evidence<'a> {
    fn enter_node(&mut self, node: Node<'a>) -> TraversalSignal {
        self.is_new |= is_new_syntax(node);
        self.shims += usize::from(is_shim(node));
        match node {
            Node::ExprName(name) if !name.ctx.is_load() => self.defined.extend([name.id.as_str()]),
            Node::StmtFunctionDef(def) => self.defined.extend([def.name.as_str()]),
            Node::Parameter(parameter) => self.defined.extend([parameter.name.as_str()]),
            Node::Alias(alias) => self.defined.extend([imported(alias)]),
            Node::StmtImport(import) => import.names.iter().for_each(|own| self.import(&own.name)),
            Node::StmtImportFrom(import) => import.module.iter().for_each(|own| self.import(own)),
            _ if self.shims > 0 => {}
            Node::ExprName(name) if OLD_FUNCTIONS.contains(&name.id.as_str()) => {
                self.old_names.insert(&name.id);
            }
            Node::ExprAttribute(access) if OLD_METHODS.contains(&access.attr.as_str()) => {
                self.old_names.insert(&access.attr);
            }
            _ => {}
        }
        TraversalSignal::Traverse
    }

    fn leave_node(&mut self, node: Node<'a>) {
        self.shims -= usize::from(is_shim(node));
    }
}

/// Whether an old name in it may be meant only for the runs under Python 2.
fn is_shim(node: Node) -> bool {
    let asks = |test: &Expr| {
        any_over_expr(test, &|part: &Expr| {
            let name = dotted(part).and_then(|mut parts| parts.pop()).unwrap_or_default();
            ASKING.iter().any(|own| name.to_lowercase().contains(own))
        })
    };
    let is_missing =
        |class: &Expr| MISSING.iter().any(|own| Mentions::within(class).names.contains(own));
    match node {
        Node::StmtTry(attempt) => (attempt.handlers.iter())
            .filter_map(|handler| handler.as_except_handler())
            .any(|handler| handler.type_.as_deref().is_none_or(is_missing)),
        Node::StmtIf(choice) => asks(&choice.test),
        Node::ExprIf(choice) => asks(&choice.test),
        Node::StmtWith(with) => with.items.iter().any(|item| is_missing(&item.context_expr)),
        _ => false,
    }
}

fn is_new_syntax(node: Node) -> bool {
    let has_star = |elements: &[Expr]| elements.iter().any(Expr::is_starred_expr);
    match node {
        Node::ExprFString(_)
        | Node::ExprTString(_)
        | Node::ExprNamed(_)
        | Node::ExprAwait(_)
        | Node::ExprYieldFrom(_)
        | Node::StmtNonlocal(_)
        | Node::StmtAnnAssign(_)
        | Node::StmtMatch(_)
        | Node::StmtTypeAlias(_) => true,
        Node::StmtFunctionDef(def) => def.is_async || def.returns.is_some(),
        Node::StmtRaise(raise) => raise.cause.is_some(),
        Node::Parameter(parameter) => parameter.annotation.is_some(),
        Node::Parameters(all) => !all.kwonlyargs.is_empty() || !all.posonlyargs.is_empty(),
        Node::ExprBinOp(operation) => operation.op == Operator::MatMult,
        Node::ExprList(list) => has_star(&list.elts),
        Node::ExprTuple(tuple) => has_star(&tuple.elts),
        Node::ExprSet(set) => has_star(&set.elts),
        Node::ExprDict(dict) => dict.items.iter().any(|item| item.key.is_none()),
        _ => false,
    }
}

//! What the text of a script suggests: which calls only look at their arguments, which loops only
//! count, and which expressions a `print` shows.

use std::collections::BTreeSet;

use itertools::Itertools;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Operator, Stmt};
use ruff_text_size::Ranged;

use crate::python::resolve::{COPIES, LOOKS, is_listed};
use crate::python::syntax::names::{Bound, Mentions, dotted};

/// The name of what is called, such as `len`, or `pop` for `deck.pop`.
pub fn callee_name(callee: &Expr) -> Option<&str> {
    match callee {
        Expr::Name(name) => Some(&name.id),
        Expr::Attribute(method) => Some(&method.attr),
        _ => None,
    }
}

/// Whether an expression changes nothing, and gives no second name to anything that it reads.
/// `defined` has the names that the file gives a meaning of its own.
pub fn only_looks(expr: &Expr, defined: &BTreeSet<&str>) -> bool {
    let is_among = |callee: &Expr, words: &str| {
        callee_name(callee).is_some_and(|name| is_listed(words, name) && !defined.contains(name))
    };
    let is_plot = |callee: &Expr| dotted(callee).is_some_and(|parts| parts[0] == "plt");
    let gives_nothing_away = match expr {
        Expr::Call(call) => is_among(&call.func, LOOKS) || is_plot(&call.func),
        Expr::BinOp(both) => matches!(both.op, Operator::Div | Operator::FloorDiv | Operator::Mod),
        other => other.is_compare_expr() || other.is_f_string_expr(),
    };
    // `map(f, ...)` and `key=f` call what they are given.
    let calls_back = |name: &&str| ["map", "filter"].contains(name);
    gives_nothing_away && {
        let mentions = Mentions::within(expr);
        let is_known = |own: &&Expr| is_among(own, LOOKS) || is_among(own, COPIES) || is_plot(own);
        mentions.called.iter().all(is_known)
            && !mentions.names.iter().any(calls_back)
            && Bound::within(expr).names.is_empty()
    }
}

/// Whether it is a call to which the order of elements makes no difference, but for ties.
pub fn ignores_order(expr: &Expr, defined: &BTreeSet<&str>) -> bool {
    const ORDER_FREE: &str =
        "all any bar bincount len max mean min mode most_common set sorted sum total unique";
    let name = expr.as_call_expr().and_then(|call| callee_name(&call.func));
    name.is_some_and(|name| is_listed(ORDER_FREE, name) && !defined.contains(name))
}

/// The `a` and the `x` of `a = np.append(a, x)`.
pub fn appending(stmt: &Stmt) -> Option<(&str, &Expr)> {
    let assign = stmt.as_assign_stmt()?;
    let call = assign.value.as_call_expr().filter(|call| call.arguments.keywords.is_empty())?;
    let ([Expr::Name(target)], [Expr::Name(array), added]) =
        (&assign.targets[..], &*call.arguments.args)
    else {
        return None;
    };
    let is_numpy = matches!(dotted(&call.func)?[..], ["np" | "numpy", "append"]);
    (is_numpy && target.id == array.id && !added.is_starred_expr()).then_some((&target.id, added))
}

/// The arrays that a loop only appends to, and that nothing else can see before it has ended.
pub fn grown_arrays<'a>(repeat: &'a ast::StmtFor, script: &[Stmt]) -> Vec<&'a str> {
    struct Others<'a>(BTreeSet<&'a str>);
    impl<'a> Visitor<'a> for Others<'a> {
        fn visit_stmt(&mut self, stmt: &'a Stmt) {
            match appending(stmt) {
                Some((_, added)) => self.visit_expr(added),
                None => visitor::walk_stmt(self, stmt),
            }
        }

        fn visit_expr(&mut self, expr: &'a Expr) {
            self.0.extend(Mentions::within(expr).names);
        }
    }
    let inside = Mentions::of(&repeat.body).statements;
    let mut grown =
        Vec::from_iter(inside.iter().filter_map(|stmt| Some(appending(stmt)?.0)).unique());
    let is_opaque = |stmt: &&Stmt| stmt.is_function_def_stmt() || stmt.is_class_def_stmt();
    if grown.is_empty() || !repeat.orelse.is_empty() || inside.iter().any(is_opaque) {
        return Vec::new();
    }
    let mut others = Others(BTreeSet::new());
    others.visit_body(&repeat.body);
    [&repeat.target, &repeat.iter].into_iter().for_each(|part| others.visit_expr(part));
    // A function that shares the variable might be called during the loop.
    let functions =
        Mentions::of(script).statements.into_iter().filter_map(Stmt::as_function_def_stmt);
    let scopes = Vec::from_iter(functions.map(|def| &def.body[..]).chain([script]));
    let is_around =
        |scope: &&&[Stmt]| scope.iter().any(|stmt| stmt.range().contains_range(repeat.range));
    let shared = scopes
        .iter()
        .filter(is_around)
        .max_by_key(|scope| scope[0].start())
        .into_iter()
        .map(|scope| Bound::by(scope));
    let shared: BTreeSet<_> =
        shared.flat_map(|own| [own.captured, own.globals, own.nonlocals]).flatten().collect();
    grown.retain(|name| !others.0.contains(name) && !shared.contains(name));
    grown
}

/// Whether it has a `raise`, or calls `exit`.
pub fn may_exit(stmt: &Stmt) -> bool {
    let mentions = Mentions::of(std::slice::from_ref(stmt));
    let is_exit = |callee: &&Expr| matches!(callee_name(callee), Some("exit" | "quit"));
    mentions.statements.iter().any(|own| own.is_raise_stmt()) || mentions.called.iter().any(is_exit)
}

/// Whether it is a loop that may draw, and has no variable other than one that counts.
pub fn only_counts(stmt: &Stmt) -> bool {
    let counts = stmt.is_while_stmt() || stmt.as_for_stmt().is_some_and(ignores_its_variable);
    let may_draw = |callee: &&Expr| callee_name(callee).is_none_or(|name| !is_listed(LOOKS, name));
    counts && Mentions::of(std::slice::from_ref(stmt)).called.iter().any(may_draw)
}

/// Whether a `for` goes over a range, and uses its variable only to print or as an index.
fn ignores_its_variable(repeat: &ast::StmtFor) -> bool {
    struct Uses<'a>(&'a str, bool);
    impl<'a> Visitor<'a> for Uses<'a> {
        fn visit_stmt(&mut self, stmt: &'a Stmt) {
            match stmt {
                Stmt::If(choice) if choice.body.iter().all(is_print) => {}
                _ if is_print(stmt) => {}
                _ => visitor::walk_stmt(self, stmt),
            }
        }

        fn visit_expr(&mut self, expr: &'a Expr) {
            match expr {
                Expr::Name(name) => self.1 |= name.id == self.0,
                Expr::Subscript(element) if element.ctx.is_store() => {}
                _ => visitor::walk_expr(self, expr),
            }
        }
    }
    let is_range =
        |callee: &&Expr| matches!(callee_name(callee), Some("range" | "xrange" | "trange"));
    let Expr::Name(variable) = &*repeat.target else { return false };
    let mut uses = Uses(&variable.id, false);
    uses.visit_body(&repeat.body);
    !uses.1 && Mentions::within(&repeat.iter).called.iter().any(is_range)
}

fn is_print(stmt: &Stmt) -> bool {
    let call = stmt.as_expr_stmt().and_then(|alone| alone.value.as_call_expr());
    call.is_some_and(|call| matches!(callee_name(&call.func), Some("print" | "write" | "flush")))
}

/// For each argument of a `print`, the expressions that become the fields of its text.
pub fn shown<'a>(arguments: impl IntoIterator<Item = &'a Expr>) -> Vec<Vec<&'a Expr>> {
    let own = |argument: &'a Expr| fields(argument).unwrap_or_else(|| vec![argument]);
    arguments.into_iter().map(own).collect()
}

/// The fields of an expression that is plainly a string.
fn fields(expr: &Expr) -> Option<Vec<&Expr>> {
    Some(match expr {
        Expr::StringLiteral(_) => Vec::new(),
        Expr::FString(text) => {
            let elements = text.value.elements().filter_map(|part| part.as_interpolation());
            elements.map(|field| &*field.expression).collect()
        }
        Expr::BinOp(both) if both.op == Operator::Mod && both.left.is_string_literal_expr() => {
            match &*both.right {
                Expr::Tuple(all) => all.elts.iter().collect(),
                one => vec![one],
            }
        }
        Expr::BinOp(both) => match [fields(&both.left), fields(&both.right)] {
            [None, None] => return None,
            parts => parts.into_iter().flatten().flatten().collect(),
        },
        Expr::Call(call) => match (&*call.func, callee_name(&call.func)?) {
            (Expr::Name(_), "str" | "format" | "repr") => {
                call.arguments.args.iter().take(1).collect()
            }
            (Expr::Attribute(method), "format") => {
                let template = method.value.as_string_literal_expr()?.value.to_str();
                filled(template, &call.arguments)?
            }
            _ => return None,
        },
        _ => return None,
    })
}

/// The arguments that `format` puts in the fields of a template.
fn filled<'a>(template: &str, arguments: &'a ast::Arguments) -> Option<Vec<&'a Expr>> {
    let mut in_turn = arguments.args.iter();
    let template = template.replace("{{", "");
    let argument = |field: &str| match field.split(['}', ':', '!']).next()? {
        "" => in_turn.next(),
        name => match name.parse::<usize>() {
            Ok(index) => arguments.args.get(index),
            Err(_) => Some(&arguments.find_keyword(name)?.value),
        },
    };
    template.split('{').skip(1).map(argument).collect()
}

/// What a call of `round` is put around.
pub fn unrounded(expr: &Expr) -> Option<&Expr> {
    let call = expr.as_call_expr()?;
    let is_round = call.func.as_name_expr().is_some_and(|name| name.id == "round");
    let has_plain_digits = call.arguments.args.iter().skip(1).all(Expr::is_literal_expr);
    call.arguments
        .args
        .first()
        .filter(|first| is_round && has_plain_digits && !first.is_starred_expr())
}

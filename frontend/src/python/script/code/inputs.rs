//! The names that `--at` gives a value: one of the module that is bound once, and any that is read
//! from the user or from the command line.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;
use ruff_python_ast::{Expr, Stmt};

use super::habits::callee_name;
use crate::python::syntax::names::{Bound, Mentions, dotted};
use crate::python::syntax::parse::span;
use crate::python::syntax::script::Script;
use crate::{Note, habits};

/// The most arguments that a script is taken to have.
const MOST_ARGUMENTS: usize = 100;

/// What takes the place of an assigned value.
#[derive(Clone)]
pub enum Input {
    /// An expression in Python.
    Given(String),
    /// It is read from the user, and `--at` does not say what.
    Missing,
}

#[derive(Default)]
pub struct Inputs {
    /// By the start of the name that is assigned.
    pub at_targets: HashMap<usize, Input>,
    /// `sys.argv` without the file's name, as far as it is known.
    pub arguments: Vec<Option<String>>,
    /// The names that are read from the command line, and have no value.
    pub lacking: Vec<String>,
}

impl Inputs {
    pub fn of(script: &Script, at: &[(String, String)]) -> Result<Self, Note> {
        let everything = Mentions::of(&script.statements);
        let bound = Bound::by(&script.statements).names;
        let module = bound.iter().map(|(name, _)| *name).counts();
        let functions = everything.statements.iter().filter_map(|stmt| stmt.as_function_def_stmt());
        let asking = functions.filter(|def| asks(&Mentions::of(&def.body)));
        let asking: BTreeSet<_> = asking.map(|def| def.name.as_str()).collect();
        let own: BTreeSet<_> = bound.iter().map(|(_, place)| place.start).collect();
        let (mut inputs, mut open) = (Self::default(), BTreeSet::new());
        for (target, value) in everything.statements.iter().flat_map(|stmt| assignments(stmt)) {
            let Expr::Name(name) = target else { continue };
            let (mentions, start) = (Mentions::within(value), span(name).start);
            let (is_typed, position) = (asks(&mentions), position(value));
            let is_read = is_typed || position.is_some() || !mentions.names.is_disjoint(&asking);
            let is_constant = own.contains(&start) && module[name.id.as_str()] == 1;
            if !is_read && !is_constant {
                continue;
            }
            open.insert(name.id.as_str());
            let Some((_, text)) = at.iter().rfind(|(given, _)| *given == name.id) else {
                inputs.at_targets.extend(is_typed.then_some((start, Input::Missing)));
                inputs.lacking.extend(position.map(|_| name.id.to_string()));
                continue;
            };
            let calls = |wanted: &[&str]| {
                let mut names = mentions.called.iter().filter_map(|callee| callee_name(callee));
                names.any(|name| wanted.contains(&name))
            };
            let is_parsed = calls(&["int", "float", "eval", "Fraction", "literal_eval"])
                || (script.is_python2 && calls(&["input"]));
            let bare = text.trim_matches(['\'', '"']);
            let given = match (is_typed || position.is_some()) && !is_parsed {
                true => format!("{bare:?}"),
                false if calls(&["float"]) => format!("1.0*({text})"),
                false => literal(text),
            };
            inputs.at_targets.insert(start, Input::Given(given));
            if let Some(index) = position.filter(|index| (1..MOST_ARGUMENTS).contains(index)) {
                inputs.arguments.resize(inputs.arguments.len().max(index), None);
                inputs.arguments[index - 1] = Some(bare.to_owned());
            }
        }
        // The options of `argparse` have their names only when the script runs.
        let has_options =
            everything.called.iter().any(|own| callee_name(own) == Some("add_argument"));
        match at.iter().find(|(name, _)| !open.contains(name.as_str()) && !has_options) {
            None => Ok(inputs),
            Some((name, _)) => {
                let message = format!("`--at` gives `{name}`, which is no input of this script");
                let help = habits::near_name(name, open.iter().copied()).unwrap_or_else(|| {
                    "it takes a name of the module that is assigned once, or one that is read from `input()` or `sys.argv`".to_owned()
                });
                Err(Note::unplaced(message).help(help))
            }
        }
    }
}

/// What `--at` has, as an expression. A word stands for itself, and `true` for `True`.
pub fn literal(text: &str) -> String {
    match text {
        "true" => "True".to_owned(),
        "false" => "False".to_owned(),
        "True" | "False" | "None" => text.to_owned(),
        _ if text.chars().all(char::is_alphabetic) => format!("{text:?}"),
        _ => text.to_owned(),
    }
}

fn asks(mentions: &Mentions) -> bool {
    mentions.names.contains("input") || mentions.names.contains("raw_input")
}

/// The targets of an assignment, each with the expression that its value comes from.
pub fn assignments(stmt: &Stmt) -> Vec<(&Expr, &Expr)> {
    fn pair<'a>(target: &'a Expr, value: &'a Expr) -> Vec<(&'a Expr, &'a Expr)> {
        match (target, value) {
            (Expr::Tuple(all), Expr::Tuple(values)) if all.len() == values.len() => {
                all.iter().zip(values).collect()
            }
            (Expr::Tuple(all), _) => all.iter().map(|one| (one, value)).collect(),
            _ => vec![(target, value)],
        }
    }
    match stmt {
        Stmt::Assign(assign) => {
            assign.targets.iter().flat_map(|one| pair(one, &assign.value)).collect()
        }
        Stmt::AnnAssign(assign) => {
            assign.value.iter().flat_map(|own| pair(&assign.target, own)).collect()
        }
        _ => Vec::new(),
    }
}

/// The `i` of the `sys.argv[i]` that an expression converts.
fn position(expr: &Expr) -> Option<usize> {
    match expr {
        Expr::Subscript(element) if dotted(&element.value)?.last() == Some(&"argv") => {
            element.slice.as_number_literal_expr()?.value.as_int()?.as_usize()
        }
        Expr::Call(call) => call.arguments.args.iter().chain([&*call.func]).find_map(position),
        Expr::Attribute(method) => position(&method.value),
        Expr::If(choice) => position(&choice.body).or_else(|| position(&choice.orelse)),
        Expr::BinOp(both) => position(&both.left).or_else(|| position(&both.right)),
        _ => None,
    }
}

//! The instructions for each kind of syntax: definitions here, and their `statements` and `expressions`.
//!
//! What is not read becomes a refusal in its place, which counts only if a run gets there.

mod expressions;
mod statements;

use std::collections::BTreeSet;
use std::mem;

use meanwhile_ir::Span;
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::inputs::Inputs;
use super::instructions::{Instruction, Literal, PARAMETERS, Signature, Variable};
use super::unit::Units;
use crate::Note;
use crate::python::syntax::names::{Bound, Mentions};
use crate::python::syntax::parse::{self, span};
use crate::python::syntax::script::Script;

pub struct Compiler<'a> {
    pub units: Units,
    /// The first reason why the file cannot be run at all.
    pub fault: Option<Note>,
    /// Whether a `+=` may start a counter.
    pub has_counters: bool,
    /// The text that the tree at hand was parsed from.
    text: String,
    /// Whether that is a value of the user's, which has no place in the file.
    is_given: bool,
    /// There is none for a module of the library.
    script: Option<&'a Script>,
    inputs: &'a Inputs,
    most_instructions: usize,
    /// The names that the file gives a meaning of its own.
    defined: BTreeSet<&'a str>,
    /// The names that it mentions.
    mentioned: BTreeSet<&'a str>,
    /// Where the calls of `round` start that only format a printed number.
    formatting: BTreeSet<usize>,
    /// For each class at hand, the depth and the slot of a variable that will hold it.
    classes: Vec<(usize, usize)>,
    /// The slots of the exceptions that are being handled.
    handling: Vec<usize>,
    /// The arrays that the loops at hand only append to.
    growing: Vec<String>,
}

impl<'a> Compiler<'a> {
    pub fn of_library(text: &str, inputs: &'a Inputs) -> Self {
        Self {
            units: Units::default(),
            fault: None,
            has_counters: true,
            text: text.to_owned(),
            is_given: false,
            script: None,
            inputs,
            most_instructions: usize::MAX,
            defined: BTreeSet::new(),
            mentioned: BTreeSet::new(),
            formatting: BTreeSet::new(),
            classes: Vec::new(),
            handling: Vec::new(),
            growing: Vec::new(),
        }
    }

    pub fn of_script(
        script: &'a Script,
        text: &str,
        inputs: &'a Inputs,
        most_instructions: usize,
    ) -> Self {
        let everything = Mentions::of(&script.statements);
        let defines = |stmt: &&'a Stmt| match stmt {
            Stmt::FunctionDef(def) => Some(def.name.as_str()),
            Stmt::ClassDef(class) => Some(class.name.as_str()),
            Stmt::Assign(assign) if assign.value.is_lambda_expr() => {
                Some(assign.targets[0].as_name_expr()?.id.as_str())
            }
            _ => None,
        };
        let defined = everything.statements.iter().filter_map(defines).collect();
        let (script, mentioned) = (Some(script), everything.names);
        Self { script, most_instructions, defined, mentioned, ..Self::of_library(text, inputs) }
    }

    /// Evaluates an expression that the user gives.
    pub fn given(&mut self, text: &str) {
        let Some(expr) = parse::expression(text) else {
            self.fault.get_or_insert(Note::unplaced(format!("`{text}` is no value in Python")));
            return;
        };
        let outer = mem::replace(&mut self.text, text.to_owned());
        self.is_given = true;
        self.expr(&expr);
        (self.text, self.is_given) = (outer, false);
    }

    pub fn store(&mut self, name: &str) {
        match self.units.resolve(name, true) {
            Some(variable) => self.units.emit(Instruction::Store(variable)),
            None => {
                self.units.refuse(&format!("`{name}` is no variable of a function around this"))
            }
        }
    }

    fn load(&mut self, name: &str) {
        let instruction = match self.units.resolve(name, false) {
            Some(variable) => Instruction::Load(variable),
            None => Instruction::Library("builtins", name.into()),
        };
        self.units.emit(instruction);
    }

    fn at(&mut self, place: Span, write: impl FnOnce(&mut Self)) {
        if self.units.written > self.most_instructions {
            let message = format!(
                "the script is longer than the limit of {} instructions",
                self.most_instructions
            );
            self.fault.get_or_insert(Note::new(place, message));
            return;
        }
        let place = if self.is_given { self.units.span } else { place };
        let outer = mem::replace(&mut self.units.span, place);
        write(self);
        self.units.span = outer;
    }

    /// Gives a function whose parameters and body `write` makes.
    fn inner(&mut self, name: &str, write: impl FnOnce(&mut Self)) {
        self.units.open(name, self.script.is_none());
        let outer = (mem::take(&mut self.handling), mem::take(&mut self.units.only_looks));
        write(self);
        self.units.emit(Instruction::Return);
        (self.handling, self.units.only_looks) = outer;
        let (code, cells) = self.units.close();
        self.units.emit(Instruction::Function(code, cells));
    }

    fn declare_all(&mut self, bound: &Bound) -> Vec<usize> {
        let is_own = |name: &&str| !bound.globals.contains(name) && !bound.nonlocals.contains(name);
        self.units.top().globals = bound.globals.iter().map(|name| (*name).to_owned()).collect();
        bound
            .names
            .iter()
            .map(|own| own.0)
            .filter(is_own)
            .map(|name| self.units.declare(name))
            .collect()
    }

    /// Gives the function of a `def` or a `lambda`.
    fn function(
        &mut self,
        name: &str,
        parameters: Option<&ast::Parameters>,
        body: Result<&[Stmt], &Expr>,
    ) {
        let none = ast::Parameters::default();
        let all = parameters.unwrap_or(&none);
        let named = Vec::from_iter(all.iter_non_variadic_params());
        named.iter().filter_map(|own| own.default()).for_each(|default| self.expr(default));
        let signature = Signature {
            position_only: all.posonlyargs.len(),
            positional: all.posonlyargs.len() + all.args.len(),
            named: named.len(),
            has_rest: all.vararg.is_some(),
            has_keywords: all.kwarg.is_some(),
            defaults: (0..named.len()).filter(|at| named[*at].default.is_some()).collect(),
        };
        self.inner(name, |own| {
            let rest = [&all.vararg, &all.kwarg].into_iter().flatten().map(|one| &one.name);
            for (at, name) in named.iter().map(|one| one.name()).chain(rest).enumerate() {
                if own.units.declare(name) != PARAMETERS + at {
                    own.units.slot("");
                    own.fault.get_or_insert(Note::new(
                        span(name),
                        format!("there are two parameters `{name}`"),
                    ));
                }
            }
            let bound = body.map_or_else(Bound::within, Bound::by);
            own.declare_all(&bound);
            let code = &mut own.units.top().code;
            (code.signature, code.is_generator) = (signature, bound.yields);
            match body {
                Ok(statements) => {
                    own.block(statements);
                    own.units.literal(Literal::None);
                }
                Err(result) => own.expr(result),
            }
        });
    }

    /// Gives the class of a `class` statement. Its body is a function that returns the members.
    fn class(&mut self, class: &ast::StmtClassDef) {
        let home = self.units.slot("__class__");
        self.units.emit(Instruction::Renew(home));
        self.units.text(&class.name);
        class.bases().iter().for_each(|base| self.expr(base));
        self.units.emit(Instruction::Tuple(class.bases().len()));
        self.classes.push((self.units.depth(), home));
        self.inner(&class.name, |own| {
            own.units.top().code.is_class = true;
            let mut members = own.declare_all(&Bound::by(&class.body));
            own.block(&class.body);
            let annotated = class.body.iter().filter_map(Stmt::as_ann_assign_stmt);
            let annotated =
                annotated.filter_map(|one| Some((one.target.as_name_expr()?, &one.annotation)));
            let mut count = 0;
            for (name, annotation) in annotated {
                let spelt = &own.text[span(&**annotation).start..span(&**annotation).end];
                let special = ["ClassVar", "InitVar"].into_iter().find(|word| spelt.contains(word));
                own.units.text(&name.id);
                own.units.literal(special.map_or(Literal::None, |word| Literal::Text(word.into())));
                count += 1;
            }
            if count > 0 || own.script.is_some() {
                own.units.emit(Instruction::Dict(count));
                members.push(own.units.declare("__annotations__"));
                own.store("__annotations__");
            }
            members.sort_unstable();
            members.dedup();
            own.units.emit(Instruction::Members(members));
        });
        self.classes.pop();
        self.units.call(0);
        for keyword in class.keywords() {
            self.units.text(keyword.arg.as_deref().unwrap_or_default());
            self.expr(&keyword.value);
        }
        self.units.emit(Instruction::Dict(class.keywords().len()));
        self.units.emit(Instruction::Class);
        self.units.emit(Instruction::Copy(0));
        self.units.emit(Instruction::Store(Variable::Local(home)));
    }
}

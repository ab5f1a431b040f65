//! One round of a loop as lines of Python 3, with the functions that it reaches and the names
//! that all these share. A statement that is not listed here is refused.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::Span;
use ruff_python_ast::{self as ast, Expr, Operator, Stmt};

use super::effects::{Effect, Kind};
use super::free::Free;
use super::output::{Callee, Output};
use super::places::{Node, node_at};
use super::spelling::spelt;
use super::surroundings::{Named, OWN, Scope, Surroundings};
use crate::python::script::code::Program;
use crate::python::script::values::Value;
use crate::python::syntax::names::Bound;
use crate::python::syntax::parse::span;

/// The name that a comprehension appends to.
pub const ELEMENTS: &str = "_outline_elements";

/// What is done in each round.
#[derive(Clone, Copy)]
pub enum Body<'a> {
    Statements(&'a [Stmt]),
    /// The element of a comprehension with its clauses, of which the first counts the rounds.
    Element(&'a Expr, &'a [ast::Comprehension]),
}

/// A statement, or the header of a block, at some depth.
pub type Lines<'a> = Vec<(usize, Line<'a>)>;

pub enum Line<'a> {
    Text(String),
    /// It is an effect if the round does nothing else with the name, and else stands as written.
    Effect {
        name: &'a str,
        operand: String,
        is_read_first: bool,
        written: Lines<'a>,
    },
    /// `shuffle(name)`, and where that statement starts.
    Shuffle(String, usize),
    /// The `continue` of the loop itself.
    Leave,
    /// The start of a function's body, which has to declare what an effect in it assigns.
    Declare,
}

/// A name that does not belong to one call of a function.
pub struct Shared {
    pub named: Named,
    pub is_assigned: bool,
    /// Whether it is mentioned other than by an effect.
    pub is_used: bool,
    /// Whether it stands for several variables with one value, as a constant does that is passed on.
    is_several: bool,
    pub effects: BTreeSet<Kind>,
}

impl Shared {
    /// What the rounds do to it, if that is all that they do with it.
    pub fn effect(&self) -> Option<Kind> {
        self.effects.iter().copied().exactly_one().ok().filter(|_| !self.is_used)
    }
}

/// A function of the script that a round may call.
pub struct Reached<'a> {
    pub name: &'a str,
    /// There is none for a `lambda`.
    pub def: Option<&'a ast::StmtFunctionDef>,
    pub lines: Lines<'a>,
    /// The shared names that it mentions.
    pub names: BTreeSet<&'a str>,
}

#[derive(Default)]
pub struct Round<'a> {
    pub lines: Lines<'a>,
    pub functions: Vec<Reached<'a>>,
    pub shared: BTreeMap<&'a str, Shared>,
    /// The values of the functions' defaults, by the names that the lines have for them.
    pub defaults: Vec<(String, Value)>,
    /// What Python 2 would leave assigned, though the lines do not.
    pub leaked: BTreeSet<&'a str>,
}

/// The function that is being written, or one around it.
#[derive(Default)]
struct Frame<'a> {
    own: BTreeSet<&'a str>,
    mentioned: BTreeSet<&'a str>,
    leaked: BTreeSet<&'a str>,
}

struct Writer<'a, 'w> {
    program: &'a Program,
    around: &'w Surroundings<'w, 'w, 'a>,
    round: Round<'a>,
    scope: Scope,
    frames: Vec<Frame<'a>>,
    /// The shared names that have been mentioned since the last function was finished.
    mentioned: BTreeSet<&'a str>,
    /// The names of the functions that are still to be written.
    wanted: Vec<&'a str>,
    depth: usize,
    loops: usize,
}

impl<'a> Round<'a> {
    /// `counter` is the loop's variable, which has no value in the lines.
    pub fn of<'w>(
        body: Body<'a>,
        counter: Option<&'a str>,
        program: &'a Program,
        around: &'w Surroundings<'w, 'w, 'a>,
    ) -> Option<Self> {
        let (round, scope, mentioned) = (Self::default(), Scope::Loop, BTreeSet::new());
        let (frames, wanted) = (Vec::new(), Vec::new());
        let mut writer =
            Writer { program, around, round, scope, frames, mentioned, wanted, depth: 0, loops: 0 };
        match body {
            Body::Statements(statements) => writer.statements(statements)?,
            Body::Element(element, clauses) => writer.element(element, clauses)?,
        }
        let lines = std::mem::take(&mut writer.round.lines);
        while let Some(name) = writer.wanted.pop() {
            writer.reach(name)?;
        }
        let mut round = Self { lines, ..writer.round };
        for (name, shared) in &mut round.shared {
            if counter == Some(name) {
                (shared.is_assigned, shared.is_used) = (true, true);
                shared.is_several |= around.look_up(Scope::Loop, name).place != shared.named.place;
            }
            // The machine replaces an assignment to a name that the user has given a value.
            let is_given = program.at.iter().any(|(own, _)| own == name);
            let is_changed = shared.is_assigned || !shared.effects.is_empty();
            if (is_changed && (shared.is_several || (is_given && shared.is_used)))
                || round.leaked.contains(name)
            {
                return None;
            }
        }
        Some(round)
    }

    pub fn effects(&self) -> impl Iterator<Item = (&'a str, Kind)> {
        self.shared.iter().filter_map(|(name, shared)| Some((*name, shared.effect()?)))
    }

    /// The variables that each round assigns anew.
    pub fn assigned(&self) -> impl Iterator<Item = &Named> {
        let all = self.shared.values().filter(|own| own.is_assigned && own.effect().is_none());
        all.map(|own| &own.named)
    }

    /// Whether every round has just one effect on a name.
    pub fn has_once(&self, wanted: &str) -> bool {
        let is_it = |(_, line): &&(usize, Line)| line.is_effect_on(wanted);
        let elsewhere = self.functions.iter().flat_map(|function| &function.lines);
        let mut sure = self.lines.iter().take_while(|(_, line)| !matches!(line, Line::Leave));
        elsewhere.chain(&self.lines).filter(is_it).count() == 1
            && sure.find(is_it).is_some_and(|(depth, _)| *depth == 0)
    }
}

impl Line<'_> {
    pub fn is_effect_on(&self, wanted: &str) -> bool {
        matches!(self, Self::Effect { name, .. } if *name == wanted)
    }
}

impl<'a> Writer<'a, '_> {
    fn say(&mut self, text: impl Into<String>) {
        self.round.lines.push((self.depth, Line::Text(text.into())));
    }

    fn is_local(&self, name: &str) -> bool {
        self.frames.iter().any(|frame| frame.own.contains(name))
    }

    /// Notes a name that is not local. An outline has one variable for each name.
    fn share(&mut self, name: &'a str) -> Option<&mut Shared> {
        let named = self.around.look_up(self.scope, name);
        self.mentioned.insert(name);
        let shared = self.round.shared.entry(name).or_insert_with(|| {
            self.wanted.extend(self.around.function(&named.value).map(|_| name));
            let (named, effects) = (named.clone(), BTreeSet::new());
            Shared { named, is_assigned: false, is_used: false, is_several: false, effects }
        });
        let is_alike = shared.named.value == named.value
            && shared.named.place.is_some() == named.place.is_some();
        shared.is_several |= shared.named.place != named.place;
        is_alike.then_some(shared)
    }

    fn mention(&mut self, name: &'a str, is_assigned: bool) -> Option<()> {
        self.frames.iter_mut().for_each(|frame| _ = frame.mentioned.insert(name));
        if !self.is_local(name) {
            let shared = self.share(name)?;
            shared.is_used = true;
            shared.is_assigned |= is_assigned;
        }
        (!name.starts_with(OWN) && name.is_ascii()).then_some(())
    }

    fn expr(&mut self, expr: &'a Expr) -> Option<String> {
        self.spell(expr, false)
    }

    fn spell(&mut self, expr: &'a Expr, is_looped_over: bool) -> Option<String> {
        let free = Free::of(expr);
        free.names.iter().try_for_each(|name| self.mention(name, free.bound.contains(name)))?;
        if self.program.script.is_python2 {
            let frame = self.frames.last_mut().map(|frame| &mut frame.leaked);
            frame.unwrap_or(&mut self.round.leaked).extend(free.leaked);
        }
        let is_set = |name: &&str| {
            !self.is_local(name)
                && self.around.class(&self.around.look_up(self.scope, name).value) == Some("set")
        };
        spelt(
            expr,
            is_looped_over,
            self.program,
            free.names.iter().copied().filter(is_set).collect(),
        )
    }

    fn with_output<T>(&self, ask: impl FnOnce(Output) -> T) -> T {
        let meaning = |name: &str| {
            let named = self.around.look_up(self.scope, name);
            match self.around.path(name, &named) {
                _ if self.is_local(name) => Callee::Other,
                Some(path) => Callee::Library(path),
                None if self.around.class(&named.value) == Some("tqdm") => Callee::Inert,
                None => Callee::Other,
            }
        };
        ask(Output {
            meaning: &meaning,
            has_defaultdict: self.program.text.contains("defaultdict"),
        })
    }

    fn element(&mut self, element: &'a Expr, clauses: &'a [ast::Comprehension]) -> Option<()> {
        for (at, clause) in clauses.iter().enumerate() {
            if at > 0 {
                let (target, items) = (self.expr(&clause.target)?, self.spell(&clause.iter, true)?);
                self.say(format!("for {target} in {items}:"));
                self.depth += 1;
            }
            for test in &clause.ifs {
                let test = self.expr(test)?;
                self.say(format!("if {test}:"));
                self.depth += 1;
            }
        }
        let (operand, written) = (self.expr(element)?, Vec::new());
        self.share(ELEMENTS)?.effects.insert(Kind::Sample);
        let effect = Line::Effect { name: ELEMENTS, operand, is_read_first: false, written };
        self.round.lines.push((self.depth, effect));
        Some(())
    }

    fn block(&mut self, header: String, statements: &'a [Stmt]) -> Option<()> {
        self.say(header + ":");
        self.depth += 1;
        self.say("pass");
        self.statements(statements)?;
        self.depth -= 1;
        Some(())
    }

    fn statements(&mut self, mut statements: &'a [Stmt]) -> Option<()> {
        while let Some(first) = statements.first() {
            let effect = Effect::of(statements).filter(|effect| !self.is_local(effect.name));
            let (now, later) = statements.split_at(effect.as_ref().map_or(1, |own| own.length));
            match effect {
                Some(effect) => self.effect(&effect, now)?,
                None if self.with_output(|output| output.is_all_of(first)) => {}
                None => self.statement(first)?,
            }
            statements = later;
        }
        Some(())
    }

    fn effect(&mut self, effect: &Effect<'a>, statements: &'a [Stmt]) -> Option<()> {
        let Effect { name, kind, is_read_first, .. } = *effect;
        let sign = if effect.is_negated { "-" } else { "" };
        let operand = format!("{sign}{}", self.expr(effect.operand)?);
        let shared = self.share(name)?;
        let (was_used, effects) = (shared.is_used, shared.effects.clone());
        let start = self.round.lines.len();
        statements.iter().try_for_each(|stmt| self.statement(stmt))?;
        let written = self.round.lines.split_off(start);
        let shared = self.share(name)?;
        (shared.is_used, shared.effects) = (was_used, effects);
        shared.effects.insert(kind);
        self.round.lines.push((self.depth, Line::Effect { name, operand, is_read_first, written }));
        Some(())
    }

    fn statement(&mut self, stmt: &'a Stmt) -> Option<()> {
        let is_of_the_loop = self.frames.is_empty() && self.loops == 0;
        let text = match stmt {
            Stmt::Expr(statement) => return self.evaluate(&statement.value),
            Stmt::If(choice) => return self.choice(choice),
            Stmt::While(repeat) => {
                let header = format!("while {}", self.expr(&repeat.test)?);
                return self.repeat(header, &repeat.body, &repeat.orelse);
            }
            Stmt::For(repeat) if !repeat.is_async => {
                let (target, items) = (self.expr(&repeat.target)?, self.spell(&repeat.iter, true)?);
                return self.repeat(
                    format!("for {target} in {items}"),
                    &repeat.body,
                    &repeat.orelse,
                );
            }
            Stmt::FunctionDef(def) if def.decorator_list.is_empty() => {
                self.mention(&def.name, true)?;
                let defaults = def.parameters.iter().filter_map(|own| own.default());
                let defaults = defaults.map(|own| self.expr(own)).collect::<Option<_>>()?;
                return self.function(&def.name, def, defaults);
            }
            Stmt::Assign(assign) => {
                let sides = assign.targets.iter().chain([&*assign.value]);
                sides.map(|side| self.expr(side)).collect::<Option<Vec<_>>>()?.join(" = ")
            }
            Stmt::AnnAssign(assign) => {
                format!("{} = {}", self.expr(&assign.target)?, self.expr(assign.value.as_ref()?)?)
            }
            Stmt::AugAssign(update) => {
                let is_old = update.op == Operator::Div && self.program.script.divides_as_integers;
                let (target, value) = (self.expr(&update.target)?, self.expr(&update.value)?);
                match is_old {
                    true if !update.target.is_name_expr() => return None,
                    true => format!("{target} = {OWN}divide({target}, {value})"),
                    false => format!("{target} {}= {value}", update.op.as_str()),
                }
            }
            Stmt::Delete(delete) if let [cell @ Expr::Subscript(_)] = &*delete.targets => {
                format!("del {}", self.expr(cell)?)
            }
            Stmt::Return(exit) if !self.frames.is_empty() => match &exit.value {
                Some(value) => format!("return {}", self.expr(value)?),
                None => "return".into(),
            },
            Stmt::Import(_) | Stmt::ImportFrom(_) => {
                let names = Bound::by(std::slice::from_ref(stmt)).names;
                names.iter().try_for_each(|(name, _)| self.mention(name, true))?;
                let Span { start, end } = span(stmt);
                self.program.text[start..end].to_owned()
            }
            Stmt::Assert(claim) => format!("assert {}", self.expr(&claim.test)?),
            Stmt::Raise(_) => "assert False".into(),
            Stmt::Continue(_) if is_of_the_loop => {
                self.round.lines.push((self.depth, Line::Leave));
                return Some(());
            }
            Stmt::Continue(_) => "continue".into(),
            Stmt::Break(_) if !is_of_the_loop => "break".into(),
            Stmt::Pass(_) | Stmt::Global(_) | Stmt::Nonlocal(_) => return Some(()),
            _ => return None,
        };
        self.say(text);
        Some(())
    }

    fn evaluate(&mut self, expr: &'a Expr) -> Option<()> {
        let call = expr.as_call_expr();
        let callee = call.map(|call| (self.with_output(|output| output.callee(&call.func)), call));
        let line = match callee {
            // Only its arguments matter, and a `print` of Python 2 has no text as an expression.
            Some((Callee::Library(path), call)) if path == "builtins.print" => {
                let keywords = call.arguments.keywords.iter().map(|keyword| &keyword.value);
                let values = call.arguments.args.iter().chain(keywords);
                let values = values.map(|value| self.expr(value)).collect::<Option<Vec<_>>>()?;
                self.mention(&call.func.as_name_expr()?.id, false)?;
                Line::Text(format!("{}({})", call.func.as_name_expr()?.id, values.join(", ")))
            }
            Some((Callee::Library(path), call))
                if path.ends_with(".shuffle")
                    && matches!(*call.arguments.args, [Expr::Name(_)])
                    && call.arguments.keywords.is_empty() =>
            {
                Line::Shuffle(self.expr(expr)?, call.range_start.into())
            }
            _ => Line::Text(self.expr(expr)?),
        };
        self.round.lines.push((self.depth, line));
        Some(())
    }

    fn choice(&mut self, choice: &'a ast::StmtIf) -> Option<()> {
        let header = format!("if {}", self.expr(&choice.test)?);
        self.block(header, &choice.body)?;
        choice.elif_else_clauses.iter().try_for_each(|arm| {
            let header = match &arm.test {
                Some(test) => format!("elif {}", self.expr(test)?),
                None => "else".into(),
            };
            self.block(header, &arm.body)
        })
    }

    fn repeat(&mut self, header: String, body: &'a [Stmt], otherwise: &'a [Stmt]) -> Option<()> {
        self.loops += 1;
        self.block(header, body)?;
        self.loops -= 1;
        if otherwise.is_empty() { Some(()) } else { self.block("else".into(), otherwise) }
    }

    /// Writes the function that a shared name has, or makes the name another for one that is written.
    fn reach(&mut self, name: &'a str) -> Option<()> {
        let value = self.round.shared[name].named.value.clone();
        let (code, _, values) = self.around.function(&value)?;
        let is_the_same = |own: &&Reached| self.round.shared[own.name].named.value == value;
        let first = self.round.functions.iter().find(is_the_same).map(|own| own.name);
        (self.scope, self.depth, self.mentioned) =
            (Scope::Function(value.id()?), 0, BTreeSet::new());
        let node = node_at(&self.program.script.statements, code.span)?;
        match (first, node) {
            (Some(first), _) => self.say(format!("{name} = {first}")),
            (None, Node::Expr(lambda @ Expr::Lambda(_))) if values.is_empty() => {
                let text = self.expr(lambda)?;
                self.say(format!("{name} = {text}"));
            }
            (None, Node::Stmt(Stmt::FunctionDef(def))) if def.name.as_str() == &*code.name => {
                let numbers = self.round.defaults.len()..self.round.defaults.len() + values.len();
                let defaults = numbers.map(|number| format!("{OWN}{number}")).collect_vec();
                self.round.defaults.extend(defaults.iter().cloned().zip(values.iter().cloned()));
                self.function(name, def, defaults)?;
            }
            _ => return None,
        }
        let (lines, names) = (std::mem::take(&mut self.round.lines), self.mentioned.clone());
        let def = if let Node::Stmt(Stmt::FunctionDef(def)) = node { Some(def) } else { None };
        self.round.functions.push(Reached { name, def, lines, names });
        Some(())
    }

    /// All functions are inside one in an outline, so `global` becomes `nonlocal`.
    fn function(
        &mut self,
        name: &str,
        def: &'a ast::StmtFunctionDef,
        defaults: Vec<String>,
    ) -> Option<()> {
        let (bound, all) = (Bound::by(&def.body), &def.parameters);
        let is_plain =
            all.posonlyargs.is_empty() && all.kwonlyargs.is_empty() && all.kwarg.is_none();
        if def.is_async || !is_plain || bound.globals.iter().any(|name| self.is_local(name)) {
            return None;
        }
        let mut defaults = defaults.into_iter();
        let parameter = |own: &ast::ParameterWithDefault| match own.default {
            Some(_) => Some(format!("{}={}", own.name(), defaults.next()?)),
            None => Some(own.name().to_string()),
        };
        let mut parameters = all.args.iter().map(parameter).collect::<Option<Vec<_>>>()?;
        parameters.extend(all.vararg.iter().map(|rest| format!("*{}", rest.name)));
        self.say(format!("def {name}({}):", parameters.join(", ")));

        let outer = &bound.globals | &bound.nonlocals;
        let own = bound.names.iter().map(|(name, _)| *name).filter(|name| !outer.contains(name));
        let own = own.chain(all.iter().map(|own| own.name().as_str())).collect();
        self.frames.push(Frame { own, ..Frame::default() });
        let loops = std::mem::take(&mut self.loops);
        self.depth += 1;
        let assigned =
            bound.names.iter().map(|(name, _)| name).filter(|name| outer.contains(*name));
        assigned.unique().for_each(|name| self.say(format!("nonlocal {name}")));
        self.round.lines.push((self.depth, Line::Declare));
        self.statements(&def.body)?;
        (self.depth, self.loops) = (self.depth - 1, loops);
        self.frames.pop().filter(|frame| frame.leaked.is_disjoint(&frame.mentioned)).map(drop)
    }
}

//! The Python file that asks one question about a round.
//!
//! The values that the round only reads are names of its module. The round is the body of its one
//! function, with the script's functions inside. A name that the round assigns is a variable of
//! that function and starts without a value, so a run that reads it too early has no result.

use std::fmt::Write;

use itertools::Itertools;

use super::round::{Line, Lines, Round};
use super::surroundings::{OWN, Surroundings, Written};
use crate::python::script::values::Id;

pub const ENTRY: &str = "_outline_round";
/// The operand of the effect at hand, the sum over all of them, and their number.
pub const OPERAND: &str = "_outline_operand";
pub const TOTAL: &str = "_outline_total";
pub const COUNT: &str = "_outline_count";

/// What the file's own lines need of the built-in names.
const BUILT_IN: [&str; 6] = ["isinstance", "int", "float", "list", "range", "set"];

/// The functions that `spelling` puts in the place of some operators and calls.
const HELPERS: &str = "\
def _outline_and(known, other):
    return other & known
def _outline_intersection(known, other):
    return set(other) & known
def _outline_list(items):
    return list(items)
def _outline_divide(above, below):
    if isinstance(above, int) and isinstance(below, int):
        return above // below
    assert isinstance(above, float) or isinstance(below, float)
    return above / below
";

/// What is asked about the effects on one name. The others only have their operands evaluated.
#[derive(Default)]
pub struct Question<'a> {
    pub name: &'a str,
    /// What [`TOTAL`] starts as, if not 0. It is what the function returns.
    pub start: Option<String>,
    /// The statements that take the place of an effect, once [`OPERAND`] has its operand.
    pub steps: Vec<String>,
    /// A statement for the end of a round.
    pub last: Option<String>,
    /// Whether the decks are names of the module, where a change to them is noticed.
    pub has_constant_decks: bool,
    pub skips_shuffles: bool,
}

impl Question<'_> {
    fn ending(&self) -> impl Iterator<Item = String> {
        self.last.clone().into_iter().chain([format!("return {TOTAL}")])
    }
}

/// The part of the file that is the same for all questions.
pub struct Heading {
    module: Vec<String>,
    decks: Vec<String>,
    unbound: Vec<String>,
    /// The lists, dicts and sets that are written out, but for the decks themselves.
    pub objects: Vec<Id>,
}

impl Heading {
    /// `decks` has the lists whose order plays no part.
    pub fn of(round: &Round, decks: &[&str], around: &Surroundings) -> Option<Self> {
        let module =
            ["fractions", "random", "numpy"].map(|own| import(own, &format!("{OWN}{own}")));
        let mut heading =
            Self { module: module.into(), decks: vec![], unbound: vec![], objects: vec![] };
        for (name, value) in &round.defaults {
            let line = heading.assignment(name, around.written(value)?);
            heading.module.push(line);
        }
        for (&name, shared) in &round.shared {
            let (value, is_kept) =
                (&shared.named.value, !shared.is_assigned && shared.effect().is_none());
            let path = around.path(name, &shared.named).filter(|_| is_kept);
            if around.function(value).is_some() {
                is_kept.then_some(())?;
            } else if path.as_ref().is_some_and(|path| *path == format!("builtins.{name}")) {
                let is_old = name == "xrange" && around.machine.context.program.is_python2;
                heading.module.extend(is_old.then(|| "xrange = range".into()));
            } else if is_kept && BUILT_IN.contains(&name) {
                return None;
            } else if let Some(path) = path {
                heading.module.push(import(&path, name));
            } else if decks.contains(&name) {
                let line = heading.assignment(name, around.written_in_any_order(value)?);
                heading.decks.push(line);
            } else if let Some(written) = is_kept.then(|| around.written(value)).flatten() {
                let line = heading.assignment(name, written);
                heading.module.push(line);
            } else {
                heading.unbound.push(format!("if False: {name} = None"));
            }
        }
        Some(heading)
    }

    fn assignment(&mut self, name: &str, written: Written) -> String {
        self.objects.extend(written.objects);
        format!("{name} = {}", written.text)
    }

    pub fn with(&self, round: &Round, question: &Question) -> String {
        let at_first = if question.has_constant_decks { self.decks.len() } else { 0 };
        let (constants, variables) = self.decks.split_at(at_first);
        let module = self.module.iter().chain(constants).join("\n");
        let mut text = format!("{module}\n{HELPERS}def {ENTRY}():\n");
        let start = question.start.as_deref().unwrap_or("0");
        let own = [format!("{TOTAL} = {start}"), format!("{COUNT} = 0")];
        self.unbound.iter().chain(variables).chain(&own).for_each(|line| say(0, line, &mut text));
        for lines in round.functions.iter().map(|function| &function.lines).chain([&round.lines]) {
            write(lines, round, question, &mut text);
        }
        question.ending().for_each(|line| say(0, &line, &mut text));
        text
    }
}

/// The statement that gives a name to something of the library.
fn import(path: &str, name: &str) -> String {
    match path.rsplit_once('.') {
        Some(("builtins", own)) => format!("{name} = {own}"),
        Some((module, own)) => format!("from {module} import {own} as {name}"),
        None => format!("import {path} as {name}"),
    }
}

fn say(depth: usize, line: &str, text: &mut String) {
    _ = writeln!(text, "{}{line}", "    ".repeat(depth + 1));
}

fn write(lines: &Lines, round: &Round, question: &Question, text: &mut String) {
    let is_asked = |line: &Line| line.is_effect_on(question.name);
    let in_functions = || round.functions.iter().flat_map(|function| &function.lines);
    for (depth, line) in lines {
        let mut say = |line: &str| say(*depth, line, text);
        match line {
            Line::Shuffle(..) if question.skips_shuffles => {}
            Line::Text(line) | Line::Shuffle(line, _) => say(line),
            Line::Leave => question.ending().for_each(|line| say(&line)),
            Line::Declare if lines.iter().any(|(_, line)| is_asked(line)) => {
                say(&format!("nonlocal {TOTAL}, {COUNT}"));
            }
            Line::Declare => say("pass"),
            Line::Effect { name, written, .. } if round.shared[name].effect().is_none() => {
                write(written, round, question, text);
            }
            Line::Effect { operand, is_read_first, .. } if is_asked(line) => {
                if *is_read_first && in_functions().any(|(_, line)| is_asked(line)) {
                    say(&format!("{OWN}before = {TOTAL}"));
                    say(&format!("{OPERAND} = {operand}"));
                    say(&format!("{TOTAL} = {OWN}before"));
                } else {
                    say(&format!("{OPERAND} = {operand}"));
                }
                question.steps.iter().for_each(|line| say(line));
            }
            Line::Effect { operand, .. } => say(operand),
        }
    }
}

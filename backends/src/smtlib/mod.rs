//! A [`System`] as SMT-LIB 2 text, and a solver's values as numbers.
//!
//! The text keeps to what Z3, cvc5 and Yices all accept: no negative numerals, no sum of fewer than
//! two terms, and nothing but ASCII. A [`document`] is for people to read, and calls its
//! unknowns `?0`, `?1` and so on, as terms in notes do. A [`Query`] is for a pipe, and has `x0`, `x1`.

mod values;

use std::fmt::Display;

use itertools::Itertools;
use meanwhile_ir::Rational;
use smtlib_lowlevel::Storage;
use smtlib_lowlevel::ast::{Command, Identifier, QualIdentifier, Sort, SpecConstant, Term};
use smtlib_lowlevel::lexicon::{Numeral, Symbol};

use crate::system::{Constraint, System};

pub use values::read_value;

/// What is known of a system.
#[derive(Debug, Clone, Copy)]
pub enum Status<'a> {
    /// These values are a solution.
    Sat(&'a [Rational]),
    /// It has no solution.
    Unsat,
    /// Neither is known.
    Unknown,
}

impl Status<'_> {
    /// SMT-LIB's word for it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Sat(_) => "sat",
            Self::Unsat => "unsat",
            Self::Unknown => "unknown",
        }
    }
}

/// A whole script with the headers of an SMT-LIB benchmark, which prints `sat` or `unsat` and no
/// more. The system's notes, the names of its unknowns and its solution are in comments.
pub fn document(system: &System, status: Status) -> String {
    let storage = Storage::new();
    let symbols = (0..system.unknowns.len()).map(|x| format!("?{x}"));
    let mut writer = Writer::new(&storage, symbols);
    writer.line("(set-info :smt-lib-version 2.6)");
    writer.line(Command::SetLogic(Symbol(logic(system))));
    writer.line(SOURCE);
    writer.line("(set-info :category \"industrial\")");
    writer.line(format_args!("(set-info :status {})\n", status.word()));
    system.notes.iter().for_each(|note| writer.comment(note));
    writer.declare(system);
    for group in &system.groups {
        writer.line("");
        group.notes.iter().for_each(|note| writer.comment(note));
        for constraint in &group.constraints {
            writer.line(Command::Assert(writer.constraint(constraint)));
        }
    }
    writer.line("");
    if let Some(objective) = writer.objective(system) {
        writer.comment("The objective, which is not standard SMT-LIB. Z3 accepts the next line.");
        writer.comment(&Command::Minimize(objective).to_string());
    }
    writer.line(Command::CheckSat);
    if let Status::Sat(values @ [_, ..]) = status {
        writer.line("\n; The solution that was found:");
        for (x, (unknown, value)) in system.unknowns.iter().zip(values).enumerate() {
            writer.labelled(format_args!("; ?{x} = {value}"), &unknown.name);
        }
    }
    writer.text
}

/// It is on one line, because cvc5 1.0 misreads a quoted symbol of several lines from a pipe.
const SOURCE: &str = concat!(
    "(set-info :source |Generator: meanwhile ",
    env!("CARGO_PKG_VERSION"),
    ", which bounds the expected result or cost of a probabilistic program|)"
);

/// The name of the least logic that has the system.
fn logic(system: &System) -> &'static str {
    if system.is_linear() { "QF_LRA" } else { "QF_NRA" }
}

/// The symbols and terms that put a system to a solver.
#[derive(Debug, Clone, Default)]
pub struct Query {
    /// The symbols to declare as reals, in the order of the system's unknowns.
    pub unknowns: Vec<String>,
    /// The terms to assert.
    pub assertions: Vec<String>,
    /// The term to minimise, if there is one.
    pub objective: Option<String>,
}

impl Query {
    /// The objective is left out unless the solver is to `minimize` it.
    pub fn new(system: &System, minimize: bool) -> Self {
        let storage = Storage::new();
        let unknowns = (0..system.unknowns.len()).map(|x| format!("x{x}")).collect_vec();
        let writer = Writer::new(&storage, unknowns.iter().cloned());
        let signed = system.unknowns.iter().positions(|unknown| unknown.non_negative);
        let signs = signed.map(|x| writer.sign(x));
        let assertions = signs.chain(system.constraints().map(|c| writer.constraint(c)));
        let objective = minimize.then(|| writer.objective(system)).flatten();
        Self {
            unknowns,
            assertions: assertions.map(Term::to_string).collect(),
            objective: objective.map(Term::to_string),
        }
    }
}

/// The text on one line of ASCII.
pub fn printable(text: &str) -> String {
    let mut printable = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            ' '..='~' => printable.push(character),
            _ if character.is_whitespace() => printable.push(' '),
            _ => printable += &format!("<U+{:04X}>", u32::from(character)),
        }
    }
    printable
}

/// Builds terms, and collects the commands as text.
struct Writer<'st> {
    storage: &'st Storage,
    symbols: Vec<Symbol<'st>>,
    unknowns: Vec<&'st Term<'st>>,
    text: String,
}

impl<'st> Writer<'st> {
    fn new(storage: &'st Storage, symbols: impl Iterator<Item = String>) -> Self {
        let symbols = symbols.map(|symbol| Symbol(storage.alloc_str(&symbol))).collect_vec();
        let term = |symbol: &Symbol<'st>| storage.alloc_term(Term::Identifier(named(symbol.0)));
        Self { storage, unknowns: symbols.iter().map(term).collect(), symbols, text: String::new() }
    }

    fn line(&mut self, line: impl Display) {
        self.text += &line.to_string();
        self.text.push('\n');
    }

    /// A line with a comment at its end, unless that is empty.
    fn labelled(&mut self, line: impl Display, label: &str) {
        match label {
            "" => self.line(line),
            _ => self.line(format_args!("{line}  ; {}", printable(label))),
        }
    }

    fn comment(&mut self, note: &str) {
        note.lines().for_each(|line| self.line(format_args!("; {}", printable(line))));
    }

    fn declare(&mut self, system: &System) {
        for (x, unknown) in system.unknowns.iter().enumerate() {
            let real = Sort::Sort(Identifier::Simple(Symbol("Real")));
            self.labelled(Command::DeclareConst(self.symbols[x], real), &unknown.name);
            if unknown.non_negative {
                self.line(Command::Assert(self.sign(x)));
            }
        }
    }

    fn sign(&self, x: usize) -> &'st Term<'st> {
        self.apply(">=", &[self.unknowns[x], self.number(&Rational::ZERO)])
    }

    /// Each summand goes to the side on which its coefficient is positive.
    fn constraint(&self, constraint: &Constraint) -> &'st Term<'st> {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let mut add = |coefficient: &Rational, factors: &[usize]| {
            let side = if coefficient.is_positive() { &mut left } else { &mut right };
            side.push(self.product(&coefficient.abs(), factors));
        };
        constraint.linear.iter().for_each(|(x, coefficient)| add(coefficient, &[*x]));
        constraint.products.iter().for_each(|(x, y, coefficient)| add(coefficient, &[*x, *y]));
        if !constraint.constant.is_zero() {
            add(&constraint.constant, &[]);
        }
        let relation = if constraint.equation { "=" } else { ">=" };
        self.apply(relation, &[self.sum(&left), self.sum(&right)])
    }

    fn objective(&self, system: &System) -> Option<&'st Term<'st>> {
        let terms = system.objective.iter().map(|(x, w)| self.product(w, &[*x])).collect_vec();
        (!terms.is_empty()).then(|| self.sum(&terms))
    }

    fn sum(&self, terms: &[&'st Term<'st>]) -> &'st Term<'st> {
        match terms {
            [] => self.number(&Rational::ZERO),
            [only] => only,
            _ => self.apply("+", terms),
        }
    }

    fn product(&self, coefficient: &Rational, factors: &[usize]) -> &'st Term<'st> {
        let number =
            (factors.is_empty() || !coefficient.is_one()).then(|| self.number(coefficient));
        let terms = number.into_iter().chain(factors.iter().map(|x| self.unknowns[*x]));
        match terms.collect_vec()[..] {
            [only] => only,
            ref terms => self.apply("*", terms),
        }
    }

    fn number(&self, number: &Rational) -> &'st Term<'st> {
        if !number.is_integer() {
            let parts = [self.number(&number.numerator()), self.number(&number.denominator())];
            return self.apply("/", &parts);
        }
        if number.is_negative() {
            return self.apply("-", &[self.number(&-number)]);
        }
        let numeral = Numeral::try_from_str(self.storage.alloc_str(&number.to_string()))
            .expect("a natural number is printed as digits");
        self.storage.alloc_term(Term::SpecConstant(SpecConstant::Numeral(numeral)))
    }

    fn apply(&self, function: &'static str, arguments: &[&'st Term<'st>]) -> &'st Term<'st> {
        let arguments = self.storage.alloc_slice(arguments);
        self.storage.alloc_term(Term::Application(named(function), arguments))
    }
}

fn named(symbol: &str) -> QualIdentifier<'_> {
    QualIdentifier::Identifier(Identifier::Simple(Symbol(symbol)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_document_has_its_names_and_notes_and_solution_as_comments() {
        let mut system = System::default();
        system.notes.push("two\nlines\r(exit) ≥".into());
        let c = system.add_unknown("loop:\n(exit)".into(), true);
        let a = system.add_unknown(String::new(), false);
        let mut constraint = Constraint::linear(Rational::new(-1, 3), vec![(a, 1.into())], false);
        constraint.products.push((c, a, (-2).into()));
        system.add_group(vec!["line 3".into()], vec![constraint]);
        system.objective.push((a, Rational::new(-1, 2)));
        let expected = "\
(set-info :status sat)

; two
; lines (exit) <U+2265>
(declare-const ?0 Real)  ; loop: (exit)
(assert (>= ?0 0))
(declare-const ?1 Real)

; line 3
(assert (>= ?1 (+ (* 2 ?0 ?1) (/ 1 3))))

; The objective, which is not standard SMT-LIB. Z3 accepts the next line.
; (minimize (* (/ (- 1) 2) ?1))
(check-sat)

; The solution that was found:
; ?0 = 0  ; loop: (exit)
; ?1 = 1/3
";
        let text = document(&system, Status::Sat(&[0.into(), Rational::new(1, 3)]));
        assert!(text.starts_with("(set-info :smt-lib-version 2.6)\n(set-logic QF_NRA)\n"));
        assert_eq!(&text[text.find("(set-info :status").unwrap()..], expected);
    }
}

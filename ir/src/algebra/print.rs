//! Terms as text, for certificates and for people who study the method.
//!
//! The text mirrors the normal form, and [`super::parse`] reads it back.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Atom, Cube, Function, Monomial, Poly, Rational, Symbol, Term};
use crate::{Program, Var, VariableKind, fuse};

/// A distinct label for each variable of a program.
///
/// It is the variable's name where no other has that name. Otherwise a local's name follows its
/// procedure's and a dot, and a repeated label ends in `'2`, `'3` and so on.
#[derive(Debug, Clone)]
pub struct Names {
    labels: Vec<String>,
    pub(super) symbols: HashMap<String, Symbol>,
}

/// How often a piece of text is in memory at once, while the text around it is put together.
const COPIES: usize = 4;

impl Function {
    pub(super) const ALL: [Self; 4] = [Self::Floor, Self::Harmonic, Self::Log2, Self::Inverse];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Floor => "floor",
            Self::Harmonic => "H",
            Self::Log2 => "log2",
            Self::Inverse => "inv",
        }
    }
}

impl Names {
    /// Labels the variables of a program.
    pub fn new(program: &Program) -> Self {
        Self::renaming(program, |_| None)
    }

    /// Labels the variables, with other names for some. Repeats of those are numbered too.
    pub fn renaming(program: &Program, rename: impl Fn(Var) -> Option<String>) -> Self {
        let uses = program.variables.iter().map(|variable| &variable.name).counts();
        let mut repeats: HashMap<String, usize> = HashMap::new();
        let mut names = Self { labels: Vec::new(), symbols: HashMap::new() };
        for (var, variable) in (0..).map(Var).zip(&program.variables) {
            let stem = rename(var).unwrap_or_else(|| match variable.kind {
                VariableKind::Local(owner) if uses[&variable.name] > 1 => {
                    format!("{}.{}", program.procedure(owner).name, variable.name)
                }
                _ => variable.name.clone(),
            });
            fuse::reserve(4 * stem.len());
            let count = repeats.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
            let label = if *count == 1 { stem } else { format!("{stem}'{count}") };
            names.symbols.insert(label.clone(), program.symbol(var));
            names.labels.push(label);
        }
        names
    }

    /// A term as text, such as `[n >= 1]*(2*n - 1) + 3`.
    pub fn term(&self, term: &Term) -> String {
        let piece = |(cube, poly): (&Cube, &Poly)| match cube.is_true() {
            true => self.poly(poly),
            false => format!("[{}]*({})", self.cube(cube), self.poly(poly)),
        };
        if term.is_zero() { "0".to_owned() } else { term.pieces().map(piece).join(" + ") }
    }

    /// A cube as text, such as `n >= 1 && i - n <= 0`.
    pub fn cube(&self, cube: &Cube) -> String {
        let mut atoms = cube.atoms().iter().map(|atom| self.atom(atom));
        if cube.is_true() { "true".to_owned() } else { atoms.join(" && ") }
    }

    /// An atom as text.
    pub fn atom(&self, atom: &Atom) -> String {
        let side = if atom.is_upper() { "<" } else { ">" };
        let equal = if atom.is_strict() { "" } else { "=" };
        format!("{} {side}{equal} {}", self.poly(atom.form()), number(atom.bound()))
    }

    /// A polynomial as text, with the highest degree first.
    pub fn poly(&self, poly: &Poly) -> String {
        let mut text = String::new();
        for (monomial, c) in poly.iter().sorted_by_key(|(m, _)| std::cmp::Reverse(m.len())) {
            text += match (text.is_empty(), c.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &self.summand(monomial, &c.abs());
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn summand(&self, monomial: &Monomial, coefficient: &Rational) -> String {
        let number = (monomial.is_empty() || !coefficient.is_one()).then(|| number(coefficient));
        let powers = monomial.iter().dedup_with_count().map(|(power, symbol)| match power {
            1 => self.symbol(symbol),
            _ => format!("{}^{power}", self.symbol(symbol)),
        });
        number.into_iter().chain(powers).join("*")
    }

    /// A symbol as text. Unknowns are `?0`, `?1` and so on.
    pub fn symbol(&self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Var(var) | Symbol::Param(var) => {
                let label = &self.labels[var.0 as usize];
                fuse::reserve(COPIES * label.len());
                label.clone()
            }
            Symbol::Apply(applied) => {
                format!("{}({})", applied.function.name(), self.poly(&applied.argument))
            }
            Symbol::Power(_) => {
                format!("pow({})", symbol.parts().map(|part| self.poly(part)).join(", "))
            }
            Symbol::Unknown(number) => format!("?{number}"),
        }
    }
}

fn number(value: &Rational) -> String {
    let text = value.to_string();
    fuse::reserve(COPIES * text.len());
    text
}

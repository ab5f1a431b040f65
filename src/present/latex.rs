//! Writes a bound for the math mode of LaTeX. Cases need the package `amsmath`.

use itertools::Itertools;
use meanwhile_ir::{Cond, Expr, Indices, Program, Rational, Relation, Special, Task};

use super::layout::{Table, table};

/// The bound as a formula: a `cases` environment if it has a [`layout`](super::layout()), and else
/// one line with Iverson brackets.
pub fn latex(bound: &Expr, task: &Task) -> String {
    let writer = Writer(&task.program, Indices::default());
    let Some(Table { cases, otherwise }) = table(bound, task) else {
        return writer.expr(bound).text;
    };
    // In braces, a value that starts with `[` is not taken for an argument of `\\`.
    let cell = |value: &Expr| match writer.expr(value).text {
        text if text.starts_with('[') => format!("{{{text}}}"),
        text => text,
    };
    let line = |(value, cond): &(Expr, Cond)| {
        format!("  {} & \\text{{if }} {} \\\\\n", cell(value), writer.cond(cond))
    };
    let (lines, last) = (cases.iter().map(line).join(""), cell(&otherwise));
    format!("\\begin{{cases}}\n{lines}  {last} & \\text{{otherwise}}\n\\end{{cases}}")
}

/// How tightly a text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// A sum, a negation or a remainder.
    Sum,
    Product,
    Atom,
}

struct Written {
    level: Level,
    text: String,
}

impl Written {
    /// The text for a place that needs at least this level.
    fn at(self, level: Level) -> String {
        if self.level < level { enclosed("(", &self.text, ")") } else { self.text }
    }
}

struct Writer<'a>(&'a Program, Indices);

impl Writer<'_> {
    fn expr(&self, expr: &Expr) -> Written {
        let text = |e: &Expr| self.expr(e).text;
        let call = |name: &str, arguments: &[&Expr]| {
            let arguments = arguments.iter().map(|e| text(e)).join(", ");
            (Level::Atom, format!("{name}{}", enclosed("(", &arguments, ")")))
        };
        let (level, text) = match expr {
            Expr::Number(value) => number(value),
            Expr::Var(var) => (Level::Atom, name(&self.0.variable(*var).name)),
            Expr::Sum(terms) => (Level::Sum, self.sum(terms)),
            Expr::Product(factors) => return self.product(factors),
            Expr::Inverse(_) => return self.product(std::slice::from_ref(expr)),
            Expr::Neg(e) => (Level::Sum, format!("-{}", self.expr(e).at(Level::Product))),
            Expr::Power(e, n) => {
                (Level::Product, format!("{}^{{{n}}}", self.expr(e).at(Level::Atom)))
            }
            Expr::Exponential(base, exponent) => {
                // A fraction is an atom elsewhere, but as a base it needs parentheses.
                let base = match self.expr(base).at(Level::Atom) {
                    base if base.starts_with("\\frac") => enclosed("(", &base, ")"),
                    base => base,
                };
                (Level::Product, format!("{base}^{{{}}}", text(exponent)))
            }
            Expr::Div(e, k) if **k == Expr::Number(Rational::ONE) => (Level::Atom, floor(&text(e))),
            Expr::Div(e, k) => {
                (Level::Atom, floor(&format!("\\frac{{{}}}{{{}}}", text(e), text(k))))
            }
            Expr::Mod(e, k) => {
                let [e, k] = [e, k].map(|operand| self.expr(operand).at(Level::Atom));
                (Level::Sum, format!("{e} \\bmod {k}"))
            }
            Expr::Min(a, b) => call("\\min", &[a, b]),
            Expr::Max(a, b) => call("\\max", &[a, b]),
            Expr::Log2(e) => call("\\log_2", &[e]),
            Expr::Abs(e) => (Level::Atom, format!("\\left|{}\\right|", text(e))),
            Expr::Harmonic(e) => (Level::Atom, format!("H_{{{}}}", text(e))),
            Expr::Bracket(cond) => (Level::Atom, enclosed("[", &self.cond(cond), "]")),
            Expr::Special(Special::Index(label), _) => (Level::Atom, name(self.1.name(*label))),
            Expr::Special(special @ (Special::Sum(label) | Special::Product(label)), operands)
                if let [low, high, body] = &operands[..] =>
            {
                let inside = Self(self.0, self.1.with(*label, self.0));
                let (index, body) = (name(inside.1.name(*label)), inside.expr(body));
                let range = format!("_{{{index} = {}}}^{{{}}}", text(low), text(high));
                (Level::Sum, format!("\\{}{range} {}", special.name(), body.at(Level::Product)))
            }
            Expr::Special(special, operands) => {
                call(&format!("\\operatorname{{{}}}", special.name()), &Vec::from_iter(operands))
            }
        };
        Written { level, text }
    }

    fn sum(&self, terms: &[Expr]) -> String {
        let mut terms = terms.iter().map(|term| match term {
            Expr::Mod(..) => self.expr(term).at(Level::Product),
            _ => self.expr(term).text,
        });
        let first = terms.next().unwrap_or_else(|| "0".to_string());
        terms.fold(first, |sum, term| match term.strip_prefix('-') {
            Some(positive) => format!("{sum} - {positive}"),
            None => format!("{sum} + {term}"),
        })
    }

    /// A product, as one fraction behind its brackets if anything in it divides.
    fn product(&self, factors: &[Expr]) -> Written {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for (index, factor) in factors.iter().enumerate() {
            match factor {
                Expr::Inverse(divisor) => below.push((**divisor).clone()),
                Expr::Number(c) if index > 0 && c.numerator().is_one() && !c.is_one() => {
                    below.push(Expr::Number(c.denominator()));
                }
                _ => above.push(factor.clone()),
            }
        }
        if below.is_empty() {
            return self.row(&above);
        }
        let (guards, above): (Vec<_>, Vec<_>) =
            above.into_iter().partition(|factor| matches!(factor, Expr::Bracket(_)));
        let fraction = format!("\\frac{{{}}}{{{}}}", self.row(&above).text, self.row(&below).text);
        let guards = guards.iter().map(|guard| self.expr(guard).text);
        Written { level: Level::Product, text: guards.chain([fraction]).join(" \\cdot ") }
    }

    /// Factors side by side, with a dot where they would run together.
    fn row(&self, factors: &[Expr]) -> Written {
        let texts = match factors {
            [] => return self.expr(&Expr::Number(Rational::ONE)),
            [only] => return self.expr(only),
            _ => factors.iter().map(|factor| self.expr(factor).at(Level::Product)).collect_vec(),
        };
        let is_word = |text: &str| text.starts_with("\\mathit") || text.starts_with("\\textit");
        let is_number = |text: &str| {
            text.starts_with(|c: char| c.is_ascii_digit()) || text.starts_with("\\frac")
        };
        let mut text = texts[0].clone();
        for (before, next) in texts.iter().tuple_windows() {
            let needs_dot = is_number(next)
                || is_word(before)
                || before.ends_with(']')
                || (is_word(next) && !is_number(before));
            text += if needs_dot { " \\cdot " } else { " " };
            text += next;
        }
        Written { level: Level::Product, text }
    }

    fn cond(&self, cond: &Cond) -> String {
        let part = |part: &Cond| match part {
            Cond::Or(_) => enclosed("(", &self.cond(part), ")"),
            _ => self.cond(part),
        };
        match cond {
            Cond::Constant(holds) => format!("\\mathrm{{{holds}}}"),
            Cond::Compare(a, relation, b) => {
                format!("{} {} {}", self.expr(a).text, symbol(*relation), self.expr(b).text)
            }
            Cond::Not(inner) => format!("\\lnot {}", enclosed("(", &self.cond(inner), ")")),
            Cond::And(parts) | Cond::Or(parts) if parts.is_empty() => {
                self.cond(&Cond::Constant(matches!(cond, Cond::And(_))))
            }
            Cond::Or(parts) => parts.iter().map(|part| self.cond(part)).join(" \\lor "),
            Cond::And(parts) => {
                let next = |(before, next): (&Cond, &Cond)| match (before, next) {
                    (
                        Cond::Compare(_, Relation::Less | Relation::AtMost, middle),
                        Cond::Compare(again, relation @ (Relation::Less | Relation::AtMost), end),
                    ) if middle == again => {
                        format!(" {} {}", symbol(*relation), self.expr(end).text)
                    }
                    _ => format!(" \\land {}", part(next)),
                };
                part(&parts[0]) + &parts.iter().tuple_windows().map(next).join("")
            }
        }
    }
}

fn number(value: &Rational) -> (Level, String) {
    let size = value.abs();
    let (level, text) = match size.is_integer() {
        true => (Level::Atom, size.to_string()),
        false => {
            (Level::Product, format!("\\frac{{{}}}{{{}}}", size.numerator(), size.denominator()))
        }
    };
    if value.is_negative() { (Level::Sum, format!("-{text}")) } else { (level, text) }
}

/// A variable's name: `x1` with an index, and a word in one piece.
fn name(name: &str) -> String {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if stem.len() == 1 && stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return if stem == name { name.to_string() } else { format!("{stem}_{{{}}}", &name[1..]) };
    }
    let escape = |c: char| if "_$#%&{}".contains(c) { format!("\\{c}") } else { c.to_string() };
    let font = if name.is_ascii() { "mathit" } else { "textit" };
    format!("\\{font}{{{}}}", name.chars().map(escape).join(""))
}

fn floor(text: &str) -> String {
    enclosed("\\lfloor ", text, " \\rfloor")
}

/// The text between delimiters, which grow if it has a fraction.
fn enclosed(open: &str, text: &str, close: &str) -> String {
    match text.contains("\\frac") {
        true => format!("\\left{open}{text}\\right{}", close.trim_start()),
        false => format!("{open}{text}{close}"),
    }
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::AtMost => "\\le",
        Relation::Equal => "=",
        Relation::Unequal => "\\ne",
        Relation::AtLeast => "\\ge",
        Relation::Greater => ">",
    }
}

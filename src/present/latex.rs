//! Writes a bound for the math mode of LaTeX. Cases and recurrences need the package `amsmath`.

use itertools::Itertools;
use meanwhile_ir::{Cond, Expr, Indices, Program, Rational, Relation, Sequence, Special, Task};

use super::layout::{Table, table};

/// The bound as a formula: a `cases` environment if it has a [`layout`](super::layout()), and else
/// one line with Iverson brackets. The definition of each sequence in it gets lines below that.
pub fn latex(bound: &Expr, task: &Task) -> String {
    let sequences = &Sequence::all_in([bound], &task.program);
    let writer = Writer { program: &task.program, indices: Indices::default(), sequences };
    let formula = formula(bound, task, &writer);
    if sequences.is_empty() {
        return formula;
    }
    let definitions = sequences.iter().map(|sequence| writer.definition(sequence));
    let lines = [formula].into_iter().chain(definitions).join(" \\\\\n& ");
    format!("\\begin{{aligned}}\n& {lines}\n\\end{{aligned}}")
}

fn formula(bound: &Expr, task: &Task, writer: &Writer) -> String {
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

struct Writer<'a> {
    program: &'a Program,
    indices: Indices,
    sequences: &'a [Sequence<'a>],
}

impl Writer<'_> {
    fn expr(&self, expr: &Expr) -> Written {
        let text = |e: &Expr| self.expr(e).text;
        let call = |name: &str, arguments: &[&Expr]| {
            let arguments = arguments.iter().map(|e| text(e)).join(", ");
            (Level::Atom, format!("{name}{}", enclosed("(", &arguments, ")")))
        };
        let (level, text) = match expr {
            Expr::Number(value) => number(value),
            Expr::Var(var) => (Level::Atom, name(&self.program.variable(*var).name)),
            Expr::Sum(terms) => (Level::Sum, self.sum(terms)),
            Expr::Product(factors) => return self.product(factors),
            Expr::Inverse(_) => return self.product(std::slice::from_ref(expr)),
            Expr::Neg(e)
                if let Expr::Div(e, k) = &**e
                    && let (Expr::Neg(e), Expr::Number(k)) = (&**e, &**k)
                    && k.is_one() =>
            {
                (Level::Atom, enclosed("\\lceil ", &text(e), " \\rceil"))
            }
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
            Expr::Special(Special::Factorial, operands) if let [n] = &operands[..] => {
                (Level::Product, format!("{}!", self.expr(n).at(Level::Atom)))
            }
            Expr::Special(Special::Binomial, operands) if let [n, k] = &operands[..] => {
                (Level::Atom, format!("\\binom{{{}}}{{{}}}", text(n), text(k)))
            }
            Expr::Special(..)
                if let Some((sequence, at)) =
                    self.sequences.iter().find_map(|of| Some((of, of.position_of(expr)?))) =>
            {
                (Level::Atom, term(sequence, &text(at)))
            }
            Expr::Special(Special::Index(label), _) => {
                (Level::Atom, name(self.indices.name(*label)))
            }
            Expr::Special(special @ (Special::Sum(label) | Special::Product(label)), operands)
                if let [low, high, body] = &operands[..] =>
            {
                let inside = Self { indices: self.indices.with(*label, self.program), ..*self };
                let (index, body) = (name(inside.indices.name(*label)), inside.expr(body));
                let range = format!("_{{{index} = {}}}^{{{}}}", text(low), text(high));
                (Level::Sum, format!("\\{}{range} {}", special.name(), body.at(Level::Product)))
            }
            Expr::Special(special, operands) => {
                call(&format!("\\operatorname{{{}}}", special.name()), &Vec::from_iter(operands))
            }
        };
        Written { level, text }
    }

    /// Two lines of an `aligned`: the recurrence of a sequence, and its other terms.
    fn definition(&self, sequence: &Sequence) -> String {
        let (position, step, indices) = sequence.recurrence(self.program);
        let inside = Self { indices, ..*self };
        let [m, step] = [position, step].map(|e| inside.expr(&e).text);
        let start = |(at, e): (usize, &Expr)| {
            format!("{} = {}", term(sequence, &at.to_string()), self.expr(e).text)
        };
        let starts = sequence.starts().iter().enumerate().map(start).join(",\\ ");
        let (a, order) = (term(sequence, &m), sequence.starts().len());
        format!(
            "\\text{{where }} {a} = {step} \\text{{ for }} {m} \\ge {order}, \\\\\n\
             & {starts}, \\text{{ and }} {a} = 0 \\text{{ for }} {m} < 0"
        )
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

/// The term of a sequence at a position.
fn term(sequence: &Sequence, position: &str) -> String {
    match name(&sequence.name) {
        letter if letter.len() == 1 => format!("{letter}_{{{position}}}"),
        indexed => format!("{{{indexed}}}_{{{position}}}"),
    }
}

fn floor(text: &str) -> String {
    enclosed("\\lfloor ", text, " \\rfloor")
}

/// The text between delimiters, which grow if it has a fraction or something as tall.
fn enclosed(open: &str, text: &str, close: &str) -> String {
    match ["\\frac", "\\binom", "\\sum", "\\prod"].iter().any(|tall| text.contains(tall)) {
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

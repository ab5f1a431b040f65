//! Writes expressions and conditions as PWHILE text that reads back to the same value.
//!
//! Terms and factors keep their order. A product whose left factor is 0 is 0 whatever follows,
//! so a division stays in parentheses behind the factor that guards it: `[n >= 1]*(m/n)` is
//! defined everywhere, and `[n >= 1]*m/n` is not.

use itertools::Itertools;
use meanwhile_ir::{
    Cond, Expr, Indices, Program, Rational, Relation, Sequence, Special, VariableKind,
};

/// The text of an expression, such as `2*(n + 1)*H(n) - 4*n`.
pub fn write_expr(expr: &Expr, program: &Program) -> String {
    Writer::new(program).expr(expr).text
}

/// The same with a decimal for each number that `decimal` has one for. It is for people, and does
/// not read back to the same value.
pub fn write_rounded(expr: &Expr, program: &Program, decimal: Decimals) -> String {
    Writer { decimal, ..Writer::new(program) }.expr(expr).text
}

/// The same as [`write_expr`], with `a(n)` for a term of one of the sequences. It reads back only
/// together with their [definitions](write_sequence).
pub fn write_with_sequences(expr: &Expr, program: &Program, sequences: &[Sequence]) -> String {
    Writer { sequences, ..Writer::new(program) }.expr(expr).text
}

/// The definition of a sequence, such as `a(m) = 2*a(m - 1) for m >= 1, a(0) = 1, and a(m) = 0 for m < 0`.
pub fn write_sequence(sequence: &Sequence, program: &Program) -> String {
    let (position, step, indices) = sequence.recurrence(program);
    let writer =
        Writer { indices, sequences: std::slice::from_ref(sequence), ..Writer::new(program) };
    let text = |e: &Expr| writer.expr(e).text;
    let (a, m, step, order) =
        (&sequence.name, text(&position), text(&step), sequence.starts().len());
    let mut starts =
        sequence.starts().iter().enumerate().map(|(at, e)| format!("{a}({at}) = {}", text(e)));
    format!(
        "{a}({m}) = {step} for {m} >= {order}, {}, and {a}({m}) = 0 for {m} < 0",
        starts.join(", ")
    )
}

type Decimals<'a> = &'a dyn Fn(&Rational) -> Option<String>;

/// The text of a condition, such as `1 <= k <= n && x != 0`.
pub fn write_cond(cond: &Cond, program: &Program) -> String {
    Writer::new(program).cond(cond).text
}

/// How tightly a text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    /// Ends in `div` or `mod`.
    Rounded,
    /// A product, a fraction or a negation. A sign in front belongs to all of it.
    Product,
    Power,
    Atom,
}

struct Written {
    text: String,
    level: Level,
}

impl Written {
    fn new(level: Level, text: impl Into<String>) -> Self {
        Self { text: text.into(), level }
    }

    /// The text for a place that needs at least this level.
    fn at(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }

    fn negated(self) -> Self {
        match self.text.strip_prefix('-') {
            Some(positive) if self.level == Level::Product => Self::new(Level::Product, positive),
            _ => Self::new(Level::Product, format!("-{}", self.at(Level::Product))),
        }
    }
}

#[derive(Clone)]
struct Writer<'a> {
    program: &'a Program,
    decimal: Decimals<'a>,
    indices: Indices,
    /// The sequences that are written by their names.
    sequences: &'a [Sequence<'a>],
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program) -> Self {
        Self { program, decimal: &|_| None, indices: Indices::default(), sequences: &[] }
    }

    /// A writer that does not round, for where a small change has a large effect.
    fn exact(&self) -> Self {
        Self { decimal: &|_| None, ..self.clone() }
    }

    fn expr(&self, expr: &Expr) -> Written {
        let apply = |name, arguments: &[&Expr]| {
            let arguments = arguments.iter().map(|e| self.expr(e).text).join(", ");
            Written::new(Level::Atom, format!("{name}({arguments})"))
        };
        let rounded = |e, operator, divisor| {
            // `-n mod 2` would read back well, but a person may take it for `-(n mod 2)`.
            let dividend = self.expr(e);
            let level = if dividend.text.starts_with('-') { Level::Atom } else { Level::Rounded };
            let divisor = self.expr(divisor).at(Level::Power);
            Written::new(Level::Rounded, format!("{} {operator} {divisor}", dividend.at(level)))
        };
        match expr {
            Expr::Number(value) => match (self.decimal)(value) {
                Some(decimal) => Written::new(Level::Product, decimal),
                None => number(value),
            },
            Expr::Var(var) => Written::new(Level::Atom, &self.program.variable(*var).name),
            Expr::Sum(terms) => self.sum(terms),
            Expr::Product(factors) => self.product(&factors.iter().collect_vec()),
            Expr::Neg(e) if let Some(Expr::Neg(e)) = floored(e) => self.call("ceil", [&**e]),
            Expr::Neg(e) => self.expr(e).negated(),
            Expr::Inverse(_) => self.product(&[expr]),
            Expr::Power(e, n) => {
                Written::new(Level::Power, format!("{}^{n}", self.expr(e).at(Level::Atom)))
            }
            Expr::Exponential(base, exponent) => {
                let [base, exponent] =
                    [base, exponent].map(|e| self.exact().expr(e).at(Level::Atom));
                Written::new(Level::Power, format!("{base}^{exponent}"))
            }
            Expr::Div(..) if let Some(e) = floored(expr) => self.call("floor", [e]),
            Expr::Div(e, k) => rounded(e, "div", k),
            Expr::Mod(e, k) => rounded(e, "mod", k),
            Expr::Min(a, b) => apply("min", &[a, b]),
            Expr::Max(a, b) => apply("max", &[a, b]),
            Expr::Abs(e) => apply("abs", &[e]),
            Expr::Harmonic(e) => apply("H", &[e]),
            Expr::Log2(e) => apply("log2", &[e]),
            Expr::Bracket(cond) => {
                Written::new(Level::Atom, format!("[{}]", self.exact().cond(cond).text))
            }
            Expr::Special(special, operands) => {
                let by_name = |of: &Sequence| Some(self.call(&of.name, [of.position_of(expr)?]));
                let named = self.sequences.iter().find_map(by_name);
                named.unwrap_or_else(|| self.special(*special, operands))
            }
        }
    }

    fn special(&self, special: Special, operands: &[Expr]) -> Written {
        match (special, operands) {
            (Special::Index(label), _) => Written::new(Level::Atom, self.indices.name(label)),
            (Special::Sum(label) | Special::Product(label), [low, high, body]) => {
                let inside =
                    Self { indices: self.indices.with(label, self.program), ..self.exact() };
                let [low, high] = [low, high].map(|end| self.exact().expr(end).text);
                let (name, index, body) =
                    (special.name(), inside.indices.name(label), inside.expr(body));
                Written::new(Level::Atom, format!("{name}({index}, {low}, {high}, {})", body.text))
            }
            _ => self.call(special.name(), operands),
        }
    }

    /// A function whose arguments are not rounded.
    fn call<'e>(&self, name: &str, arguments: impl IntoIterator<Item = &'e Expr>) -> Written {
        let arguments = arguments.into_iter().map(|e| self.exact().expr(e).text).join(", ");
        Written::new(Level::Atom, format!("{name}({arguments})"))
    }

    fn sum(&self, terms: &[Expr]) -> Written {
        let Some((first, rest)) = terms.split_first() else { return number(&Rational::ZERO) };
        let mut sum = self.expr(first);
        for term in rest {
            sum.level = Level::Sum;
            sum.text += &self.later_term(term);
        }
        sum
    }

    /// A term with the operator before it.
    fn later_term(&self, term: &Expr) -> String {
        let written = match term {
            Expr::Sum(terms) => return terms.iter().map(|term| self.later_term(term)).collect(),
            Expr::Neg(e)
                if matches!(**e, Expr::Div(..) | Expr::Mod(..)) && floored(e).is_none() =>
            {
                return format!(" - {}", self.expr(e).text);
            }
            _ => self.expr(term),
        };
        match written.text.strip_prefix('-') {
            Some(positive) if written.level == Level::Product => format!(" - {positive}"),
            _ => format!(" + {}", written.text),
        }
    }

    fn product(&self, factors: &[&Expr]) -> Written {
        match factors {
            [] => number(&Rational::ONE),
            [Expr::Number(c), rest @ ..] if !rest.is_empty() && c.abs().is_one() => {
                if c.is_one() {
                    self.product(rest)
                } else {
                    self.product(rest).negated()
                }
            }
            [only] if !matches!(only, Expr::Inverse(_)) => self.expr(only),
            _ => {
                let (guards, guarded) = factors.split_at(self.guard_end(factors));
                let mut text = String::new();
                guards.iter().for_each(|factor| self.push_factor(&mut text, factor));
                if !guarded.is_empty() {
                    text += &format!("*({})", self.product(guarded).text);
                }
                Written::new(Level::Product, text)
            }
        }
    }

    fn push_factor(&self, text: &mut String, factor: &Expr) {
        let is_first = text.is_empty();
        let piece = match factor {
            Expr::Inverse(divisor) => match self.expr(divisor).at(Level::Power) {
                zero if zero == "0" => (if is_first { "0" } else { "*0" }).to_string(),
                divisor => format!("{}/{divisor}", if is_first { "1" } else { "" }),
            },
            _ if is_first => self.expr(factor).at(Level::Product),
            Expr::Number(c) if c.numerator().is_one() && !c.is_one() => {
                format!("/{}", c.denominator())
            }
            _ => {
                let written = self.expr(factor);
                let is_apart = written.text.starts_with('-') || divides(factor);
                format!("*{}", written.at(if is_apart { Level::Power } else { Level::Product }))
            }
        };
        text.push_str(&piece);
    }

    /// The number of factors up to the last guard of the first guarded division, or all of them.
    fn guard_end(&self, factors: &[&Expr]) -> usize {
        let end = factors.iter().enumerate().find_map(|(index, factor)| {
            let Expr::Inverse(divisor) = factor else { return None };
            factors[..index].iter().rposition(|guard| self.may_guard(guard, divisor))
        });
        end.map_or(factors.len(), |guard| guard + 1)
    }

    /// Whether a factor may be there to be 0 where a later divisor is.
    fn may_guard(&self, factor: &Expr, divisor: &Expr) -> bool {
        match (factor, divisor) {
            (_, Expr::Number(_)) => false,
            (_, Expr::Var(var)) if self.program.variable(*var).kind == VariableKind::Param => false,
            (Expr::Bracket(_), _) => true,
            (Expr::Product(parts), _) => parts.iter().any(|part| self.may_guard(part, divisor)),
            (Expr::Neg(e) | Expr::Power(e, _), _) => self.may_guard(e, divisor),
            (Expr::Max(..), _) => {
                let mut shared = false;
                factor.each_var(&mut |a| divisor.each_var(&mut |b| shared |= a == b));
                shared
            }
            _ => false,
        }
    }

    fn cond(&self, cond: &Cond) -> Written {
        match cond {
            Cond::Constant(holds) => Written::new(Level::Atom, holds.to_string()),
            Cond::Compare(a, relation, b) => {
                let text =
                    format!("{} {} {}", self.expr(a).text, relation.symbol(), self.expr(b).text);
                Written::new(Level::Comparison, text)
            }
            Cond::Not(inner) => {
                Written::new(Level::Atom, format!("!{}", self.cond(inner).at(Level::Atom)))
            }
            Cond::And(parts) | Cond::Or(parts) if parts.len() <= 1 => {
                self.cond(parts.first().unwrap_or(&Cond::Constant(matches!(cond, Cond::And(_)))))
            }
            Cond::And(parts) => Written::new(Level::And, self.conjunction(parts)),
            Cond::Or(parts) => {
                Written::new(Level::Or, parts.iter().map(|c| self.cond(c).text).join(" || "))
            }
        }
    }

    fn conjunction(&self, parts: &[Cond]) -> String {
        let mut text = self.cond(&parts[0]).at(Level::And);
        for (before, part) in parts.iter().tuple_windows() {
            text += &match (before, part) {
                (Cond::Compare(_, first, middle), Cond::Compare(again, second, end))
                    if middle == again && point_one_way(*first, *second) =>
                {
                    format!(" {} {}", second.symbol(), self.expr(end).text)
                }
                _ => format!(" && {}", self.cond(part).at(Level::And)),
            };
        }
        text
    }
}

/// The `e` of `floor(e)`, which is a quotient by 1.
fn floored(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Div(e, divisor) if **divisor == Expr::Number(Rational::ONE) => Some(e),
        _ => None,
    }
}

fn number(value: &Rational) -> Written {
    let is_natural = value.is_integer() && !value.is_negative();
    Written::new(if is_natural { Level::Atom } else { Level::Product }, value.to_string())
}

/// Whether a factor is written with a division by something other than a constant.
fn divides(factor: &Expr) -> bool {
    match factor {
        Expr::Inverse(_) => true,
        Expr::Neg(e) => divides(e),
        Expr::Product(parts) | Expr::Sum(parts) => parts.iter().any(divides),
        _ => false,
    }
}

/// Whether two comparisons read well as a chain, which `a < b > c` does not.
fn point_one_way(first: Relation, second: Relation) -> bool {
    use Relation::{AtLeast, AtMost, Equal, Greater, Less};
    matches!(
        (first, second),
        (Less | AtMost | Equal, Less | AtMost | Equal)
            | (Greater | AtLeast | Equal, Greater | AtLeast | Equal)
    )
}

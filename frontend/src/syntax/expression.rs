//! The grammar of expressions and conditions, from the loosest operator to the tightest.
//!
//! pGCL differs from PWHILE in few places: its `-` stops at 0 and is never a sign, its `not`
//! binds tightest, its `^` groups to the right, and it has no operators made of letters.

use meanwhile_ir::{Rational, Relation, Span};

use super::lexer::Kind;
use super::lookalikes::division_in_comment;
use super::parser::{Parsed, Parser};
use super::{Draw, Form, Name, Node};
use crate::Language::{Pgcl, Pwhile};
use crate::{Note, habits, limits};

/// A whole text. No word is reserved here but `true`, `false` and `not`, so that a bound can
/// mention a pGCL variable called `div` or `return`.
pub fn formula(p: &mut Parser) -> Parsed<Node> {
    let node = expression(p)?;
    if p.at_end() { Ok(node) } else { Err(p.expected("an operator")) }
}

/// An expression or a condition.
pub fn expression(p: &mut Parser) -> Parsed<Node> {
    let node = row(p, "||", "or", Form::Or, |p| row(p, "&&", "and", Form::And, negation))?;
    if let Some(note) = division_in_comment(p).filter(|_| p.language == Pwhile) {
        p.warnings.push(note);
    }
    Ok(node)
}

fn row(
    p: &mut Parser,
    symbol: &str,
    word: &str,
    form: fn(Vec<Node>) -> Form,
    operand: fn(&mut Parser) -> Parsed<Node>,
) -> Parsed<Node> {
    let first = operand(p)?;
    if !p.at(symbol) && !p.at(word) {
        return Ok(first);
    }
    let mut parts = vec![first];
    while p.eat(symbol) || eat_word(p, word) {
        parts.push(operand(p)?);
    }
    joined(p, form, parts)
}

fn negation(p: &mut Parser) -> Parsed<Node> {
    let start = p.next().span;
    if p.eat("!") || eat_word(p, "not") {
        let operand = p.nested(negation)?;
        return p.node(Form::Not(operand.into()), start);
    }
    let first = sum(p)?;
    let mut links = Vec::new();
    while let Some(relation) = relation(p)? {
        links.push((relation, sum(p)?));
    }
    if links.is_empty() { Ok(first) } else { p.node(Form::Chain(first.into(), links), start) }
}

fn relation(p: &mut Parser) -> Parsed<Option<Relation>> {
    let relation = match &*p.next().text {
        "<" => Relation::Less,
        "<=" => Relation::AtMost,
        "==" | "=" => Relation::Equal,
        "!=" => Relation::Unequal,
        ">=" => Relation::AtLeast,
        ">" => Relation::Greater,
        "<>" => return Err(p.expected("an operator").help("write `!=`")),
        _ => return Ok(None),
    };
    p.advance();
    if p.at_any(&["<", ">", "="]) {
        let help = "the comparisons are `<`, `<=`, `==`, `!=`, `>=` and `>`";
        return Err(p.expected("an expression").help(help));
    }
    Ok(Some(relation))
}

fn sum(p: &mut Parser) -> Parsed<Node> {
    let first = product(p)?;
    if !p.at_any(&["+", "-"]) {
        return Ok(first);
    }
    let start = first.span;
    let mut terms = vec![first];
    loop {
        let sign = p.next().span;
        if p.eat("+") {
            terms.push(product(p)?);
        } else if p.eat("-") {
            let term = product(p)?;
            terms.push(p.node(Form::Neg(term.into()), sign)?);
            // No value of pGCL is negative, so a row of `-` needs only its last truncation.
            if p.language == Pgcl && !p.at("-") {
                let difference = joined(p, Form::Sum, terms)?;
                terms = vec![p.node(Form::Truncated(difference.into()), start)?];
            }
        } else {
            return joined(p, Form::Sum, terms);
        }
    }
}

pub fn product(p: &mut Parser) -> Parsed<Node> {
    let first = signed(p)?;
    if !p.at_any(&["*", "/", "%", "div", "mod"]) {
        return Ok(first);
    }
    let start = first.span;
    let mut factors = vec![first];
    loop {
        let operator = p.next().span;
        if p.eat("*") {
            if p.at("*") {
                return Err(p.expected("an expression").help("write a power as `x^2`"));
            }
            factors.push(signed(p)?);
        } else if p.eat("/") {
            let divisor = signed(p)?;
            factors.push(p.node(Form::Inverse(divisor.into()), operator)?);
        } else if p.at("%") || (p.language == Pwhile && p.at_any(&["div", "mod"])) {
            let form = if p.at("div") { Form::Div } else { Form::Mod };
            let dividend = joined(p, Form::Product, factors)?;
            p.advance();
            let divisor = signed(p)?;
            factors = vec![p.node(form(dividend.into(), divisor.into()), start)?];
        } else {
            return joined(p, Form::Product, factors);
        }
    }
}

fn signed(p: &mut Parser) -> Parsed<Node> {
    let start = p.next().span;
    if p.language == Pwhile && p.eat("-") {
        let operand = p.nested(signed)?;
        return p.node(Form::Neg(operand.into()), start);
    }
    let mut base = atom(p)?;
    while p.eat("^") {
        let exponent = match p.language {
            Pwhile if !p.at("-") => atom(p)?,
            _ => p.nested(signed)?,
        };
        base = p.node(Form::Power(base.into(), exponent.into()), start)?;
    }
    Ok(base)
}

fn atom(p: &mut Parser) -> Parsed<Node> {
    let start = p.next().span;
    let form = match &*p.next().text {
        "(" => {
            let inside = p.between("(", ")", expression)?;
            return Ok(Node { span: p.since(start), ..inside });
        }
        "[" => Form::Bracket(p.between("[", "]", bracketed)?.into()),
        "true" => leaf(p, Form::Truth(true)),
        "false" => leaf(p, Form::Truth(false)),
        "∞" => leaf(p, Form::Infinity),
        "*" if p.language == Pwhile => leaf(p, Form::Demon),
        "not" if p.language == Pgcl => {
            p.advance();
            Form::Not(p.nested(atom)?.into())
        }
        "-" if p.language == Pgcl => {
            return Err(p.expected("an expression").help("pGCL has no negative numbers"));
        }
        "+" => return Err(p.expected("an expression").help("count up with `x := x + 1`")),
        _ if p.next().kind == Kind::Number => number(p)?,
        _ if p.at_name() => {
            let name = p.name()?;
            if p.at(".") {
                return Err(qualified_name(p, &name));
            }
            if p.at("(") {
                application(p, name)?
            } else if p.at("[") && p.language == Pwhile {
                Form::Element(name, p.between("[", "]", expression)?.into())
            } else {
                Form::Name(name.text)
            }
        }
        _ => return Err(p.expected("an expression")),
    };
    p.node(form, start)
}

fn bracketed(p: &mut Parser) -> Parsed<Node> {
    let is_empty = p.at("]");
    let inside = if is_empty { None } else { Some(expression(p)?) };
    inside.filter(|_| !p.at(",")).ok_or_else(|| {
        let help = "an array is declared as `var a[10]` or `var a := [1, 2, 5]`, and keeps its length; \
                    a choice between -1 and 1 is `Discrete(1/2: -1, 1/2: 1)`";
        Note::new(p.next().span, "a list is not a value").help(help)
    })
}

fn number(p: &mut Parser) -> Parsed<Form> {
    let token = p.next();
    let is_decimal = token.text.contains('.');
    let fits = token.text.len() - usize::from(is_decimal) <= limits::DIGITS;
    let Some(value) = fits.then(|| token.text.parse::<Rational>().ok()).flatten() else {
        let message = format!("this number has more digits than the limit of {}", limits::DIGITS);
        return Err(Note::new(token.span, message));
    };
    let (digits, end) = (token.text.to_string(), p.advance().end);
    // Statements need no separator, so `x := 1y := 2` is two of them.
    let touches = p.next().span.start == end;
    let starts_statement = matches!(p.second(), ":=" | "=" | "+=" | "-=" | "*=" | "(" | "[");
    let is_operator = p.at_any(&["div", "mod", "and", "or"]);
    if touches && p.at_name() && !starts_statement && !is_operator {
        return Err(p.expected("an operator").help(habits::suffix(&digits, &p.next().text)));
    }
    if touches && p.at("%") && matches!(p.second(), ")" | "]" | ":" | "," | ";" | "}" | "") {
        return Err(Note::new(p.next().span, "`%` is the remainder").help(habits::PERCENT));
    }
    Ok(if is_decimal { Form::Decimal(value) } else { Form::Integer(value) })
}

/// The error for `random.randint` and the like, at the first dot.
fn qualified_name(p: &mut Parser, first: &Name) -> Note {
    let mut last = String::new();
    while p.at(".") && p.is_name(p.position + 1) {
        p.advance();
        last = p.next().text.to_string();
        p.advance();
    }
    let help = match (last.as_str(), Draw::named(&last)) {
        // A library's `uniform` is real, and ours is not.
        (_, Some(Draw::Uniform)) => habits::function("random").map(String::from),
        (_, Some(draw)) => Some(format!("write `{}`", draw.usage())),
        ("min" | "max" | "abs" | "floor" | "ceil", _) => Some(format!("write `{last}` alone")),
        _ => habits::function(&last).map(String::from),
    };
    Note { help, ..Note::new(p.since(first.span), "there are no modules, records or methods") }
}

fn application(p: &mut Parser, name: Name) -> Parsed<Form> {
    if p.language == Pgcl {
        check_pgcl_function(&name)?;
    }
    Ok(match Draw::named(&name.text) {
        Some(Draw::Discrete) => {
            let cases = p.between("(", ")", |p| p.commas(case))?;
            Form::Draw(Draw::Discrete, cases.into_iter().flatten().collect())
        }
        Some(draw) => Form::Draw(draw, p.list(expression)?),
        None => Form::Apply(name, p.list(expression)?),
    })
}

fn case(p: &mut Parser) -> Parsed<[Node; 2]> {
    let probability = expression(p)?;
    p.expect(":").map_err(|note| note.help(format!("write `{}`", Draw::Discrete.usage())))?;
    Ok([probability, expression(p)?])
}

fn leaf(p: &mut Parser, form: Form) -> Form {
    p.advance();
    form
}

/// Takes an operator made of letters, which in pGCL would be a name.
fn eat_word(p: &mut Parser, word: &str) -> bool {
    p.language == Pwhile && p.eat(word)
}

/// The only part, or a node over all of them.
fn joined(p: &Parser, form: fn(Vec<Node>) -> Form, parts: Vec<Node>) -> Parsed<Node> {
    match <[Node; 1]>::try_from(parts) {
        Ok([only]) => Ok(only),
        Err(parts) => {
            let start = parts.first().map_or(p.next().span, |first| first.span);
            p.node(form(parts), start)
        }
    }
}

/// Refuses every function in a pGCL expression but those that we add from PWHILE and bounds.
fn check_pgcl_function(name: &Name) -> Parsed<()> {
    match name.text.as_str() {
        "min" | "max" | "abs" | "H" | "log2" => Ok(()),
        "floor" | "ceil" | "fact" | "binom" | "linrec" | "sum" | "prod" => Ok(()),
        draw if pgcl_draw(draw).is_some() => Err(draw_inside_expression(name.span)),
        other => {
            let help = "the draws are `unif`, `bernoulli`, `binomial`, `geometric` and \
                        `hypergeometric`, and the functions `min` and `max`";
            Err(Note::new(name.span, format!("`{other}` is not supported")).help(help))
        }
    }
}

/// The draw that pGCL knows by this name.
pub fn pgcl_draw(name: &str) -> Option<Draw> {
    let draw = if name == "unif_d" { Some(Draw::Uniform) } else { Draw::named(name) };
    draw.filter(|draw| !matches!(draw, Draw::Discrete | Draw::Choose))
}

pub fn draw_inside_expression(span: Span) -> Note {
    Note::new(span, "in pGCL a draw is the whole right side of an assignment")
}

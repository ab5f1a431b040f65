//! Evaluates the text of a bound, in floating point and with no code of the analyser's.
//!
//! Beyond the syntax of bounds it takes any exponent, as in `n^(1/2)`, which exact values need.
//! A condition is 1 or 0.

type Value = Result<f64, String>;

/// The binary operators below `^`, from the loosest to the tightest.
const LEVELS: [&[&str]; 5] =
    [&["||"], &["&&"], &["<=", ">=", "==", "!=", "<", ">"], &["+", "-"], &["*", "/", "div", "mod"]];
const COMPARISONS: usize = 2;

/// The value of a formula at some inputs.
pub fn evaluate(text: &str, inputs: &[(&str, f64)]) -> Value {
    let mut reader = Reader { rest: text, inputs };
    let value = reader.binary(0).map_err(|problem| format!("in `{text}`: {problem}"))?;
    match reader.rest.trim() {
        "" if value.is_finite() => Ok(value),
        "" => Err(format!("`{text}` has no value at {inputs:?}")),
        rest => Err(format!("in `{text}`: `{rest}` is left over")),
    }
}

struct Reader<'a> {
    rest: &'a str,
    inputs: &'a [(&'a str, f64)],
}

impl Reader<'_> {
    fn binary(&mut self, level: usize) -> Value {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut value = self.binary(level + 1)?;
        let mut middle = None;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.binary(level + 1)?;
            // In a chain such as `0 < i <= n`, the middle operand is compared again.
            value = match middle {
                Some(middle) => value * apply(operator, middle, right),
                None => apply(operator, value, right),
            };
            middle = (level == COMPARISONS).then_some(right);
        }
        Ok(value)
    }

    fn unary(&mut self) -> Value {
        if self.eat("-") {
            return Ok(-self.unary()?);
        }
        if self.eat("!") {
            return Ok(1.0 - self.unary()?);
        }
        let mut value = self.operand()?;
        while self.eat("^") {
            value = value.powf(self.operand()?);
        }
        Ok(value)
    }

    fn operand(&mut self) -> Value {
        for (open, close) in [("(", ")"), ("[", "]")] {
            if self.eat(open) {
                let value = self.binary(0)?;
                return self.expect(close).map(|()| value);
            }
        }
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        if matches!(word, "sum" | "prod") && self.eat("(") {
            return self.over_range(word == "sum");
        }
        if self.eat("(") {
            let mut arguments = vec![self.binary(0)?];
            while self.eat(",") {
                arguments.push(self.binary(0)?);
            }
            return self.expect(")").and_then(|()| call(word, &arguments));
        }
        let input = self.inputs.iter().find(|(name, _)| *name == word).map(|(_, value)| *value);
        input.or(word.parse().ok()).ok_or(format!("`{word}` is no number and no listed input"))
    }

    /// The rest of `sum(i, lo, hi, e)` or of a product. The text of `e` is read again for each `i`.
    fn over_range(&mut self, is_sum: bool) -> Value {
        let (index, rest) = self.rest.split_once(',').ok_or("an index is missing")?;
        self.rest = rest;
        let mut end = || self.binary(0).and_then(|end| self.expect(",").map(|()| end as i64));
        let (low, high, body) = (end()?, end()?, self.rest);
        let at = |i: i64| {
            let inputs = [&[(index.trim(), i as f64)], self.inputs].concat();
            let mut reader = Reader { rest: body, inputs: &inputs };
            reader.binary(0).map(|value| (value, body.len() - reader.rest.len()))
        };
        let terms = (low..=high).map(|i| Ok(at(i)?.0));
        let value: Value = if is_sum { terms.sum() } else { terms.product() };
        self.rest = &body[at(low)?.1..];
        self.expect(")").and(value)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        self.eat(token).then_some(()).ok_or(format!("`{token}` is missing"))
    }
}

fn apply(operator: &str, a: f64, b: f64) -> f64 {
    match operator {
        "||" => f64::from(a != 0.0 || b != 0.0),
        "&&" => f64::from(a != 0.0 && b != 0.0),
        "<=" => f64::from(a <= b),
        ">=" => f64::from(a >= b),
        "==" => f64::from(a == b),
        "!=" => f64::from(a != b),
        "<" => f64::from(a < b),
        ">" => f64::from(a > b),
        "+" => a + b,
        "-" => a - b,
        // A left factor of 0 hides a right one that has no value.
        "*" if a == 0.0 => 0.0,
        "*" => a * b,
        "/" => a / b,
        "div" => a.div_euclid(b),
        "mod" => a.rem_euclid(b),
        _ => unreachable!("`{operator}` is not in LEVELS"),
    }
}

fn call(function: &str, arguments: &[f64]) -> Value {
    match (function, arguments) {
        ("min", &[a, b]) => Ok(a.min(b)),
        ("max", &[a, b]) => Ok(a.max(b)),
        ("abs", &[a]) => Ok(a.abs()),
        ("log2", &[a]) => Ok(a.max(1.0).log2()),
        ("H", &[a]) => Ok((1..=a as u32).map(|k| 1.0 / f64::from(k)).sum()),
        ("floor", &[a]) => Ok(a.floor()),
        ("ceil", &[a]) => Ok(a.ceil()),
        ("fact", &[n]) if n < 0.0 => Ok(0.0),
        ("fact", &[n]) => Ok((1..=n as u32).map(f64::from).product()),
        ("binom", &[n, k]) if k < 0.0 || k > n => Ok(0.0),
        ("binom", &[n, k]) => {
            Ok((1..=k.min(n - k) as u32).map(f64::from).fold(1.0, |c, i| c * (n + 1.0 - i) / i))
        }
        // The prose's `a(n)` is read as `sequence(c1, ..., a0, ..., n)`.
        ("linrec", [n, rest @ ..]) | ("sequence", [rest @ .., n]) => {
            let (coefficients, starts) = rest.split_at(rest.len() / 2);
            let mut terms = starts.to_vec();
            while terms.len() as f64 <= *n {
                terms.push(coefficients.iter().zip(terms.iter().rev()).map(|(c, a)| c * a).sum());
            }
            Ok(if *n < 0.0 { 0.0 } else { terms[*n as usize] })
        }
        _ => Err(format!("there is no function `{function}` of {} arguments", arguments.len())),
    }
}

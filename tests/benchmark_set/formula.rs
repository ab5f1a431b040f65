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
        _ => Err(format!("there is no function `{function}` of {} arguments", arguments.len())),
    }
}

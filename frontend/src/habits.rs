//! Advice for what people write out of habit from other languages, or by a slip of the finger.
//!
//! None of these words is reserved. The tables are consulted only once a text has an error.

/// Names longer than this get no suggestion, since comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 40;

/// Among more candidates than this, none is suggested.
const MOST_COMPARED: usize = 5_000;

/// How to count.
pub const FOR: &str = "write `for i in 1..n { ... }`, which includes both ends";

/// Our spelling of a PWHILE statement that starts with a foreign word.
pub fn statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "elif" | "elsif" | "elseif" => "write `else if (x > 0) { ... }`",
        "for" | "foreach" | "loop" => FOR,
        "do" | "repeat" | "until" => "write `while (true) { ...; if (x > 0) { break } }`",
        "int" | "long" | "integer" | "let" | "auto" | "local" => {
            "declare a variable with `var x := 0`"
        }
        "nat" | "bool" => "write `var x := 0`, or read the file as pGCL with `--language pgcl`",
        "float" | "double" | "real" => "variables hold integers: declare one with `var x := 0`",
        "goto" => "leave a loop with `break`, and a procedure with `return`",
        "switch" | "match" | "case" => "write `if (x == 0) { ... } else if (x == 1) { ... }`",
        "pass" => "write `skip`",
        "then" | "begin" | "end" | "fi" | "od" | "done" | "endif" => "a block is `{ ... }`",
        "assert" => "`assume(x > 0)` stops the runs in which its condition fails",
        "print" | "printf" | "println" => "a program has no output but its `return`",
        "fn" | "fun" | "func" | "function" | "proc" | "procedure" | "void" => {
            "a procedure is `def name(x, y) { ... }`"
        }
        _ => return None,
    })
}

/// Our spelling of a foreign function.
pub fn function(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "rand" | "random" | "randint" | "randrange" => "`Uniform(lo, hi)` draws an integer",
        "flip" | "coin" | "prob" | "ber" => "`Bernoulli(p)` is 1 with probability `p`, else 0",
        "pow" => "write `x^2`",
        "floor" | "ceil" | "round" => "`x div 2` divides and rounds down",
        "log" | "ln" | "log2" | "harmonic" => "only a bound has `log2(e)` and `H(e)`",
        "poisson" | "normal" | "gaussian" | "exponential" => {
            "the draws are `Bernoulli`, `Uniform`, `Binomial`, `Hypergeometric`, `Geometric`, \
             `Discrete` and `Choose`"
        }
        _ => return statement(name),
    })
}

/// Our spelling of something that reads as an undeclared name.
pub fn name(name: &str) -> Option<&'static str> {
    match name {
        "True" | "TRUE" => Some("write `true`"),
        "False" | "FALSE" => Some("write `false`"),
        _ if name.contains(['²', '³', '⁴']) => Some("write a power as `x^2`"),
        _ => None,
    }
}

/// Our spelling of a symbol or word that stands where it cannot.
pub fn symbol(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "&" => "write `&&`",
        "|" => "write `||` for a disjunction, and `abs(x)` for an absolute value",
        "?" => "write `if (x > 0) { ... } else { ... }`",
        "÷" => "write `/` for a fraction, and `div` to round down",
        "." => "a decimal has digits on both sides of its point, as in `0.5`",
        "\"" | "'" | "“" | "”" | "‘" | "’" => {
            "there are no strings, and no quotes in names"
        }
        "⟨" | "〈" => "write `max(x, 0)`",
        "⌊" | "⌈" => "`x div 2` divides and rounds down",
        "⊕" => "write `{ ... } [1/2] { ... }`",
        "—" => "write `-`",
        "/*" => "a comment starts with `#` or `//` and runs to the end of its line",
        _ => return None,
    })
}

/// Suggests the candidate that is nearest to a misspelt name, if one is near.
pub fn near_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let candidates: Vec<_> = candidates.into_iter().collect();
    if candidates.len() > MOST_COMPARED {
        return None;
    }
    let lowercase = name.to_lowercase();
    let length = name.chars().count();
    let tolerance = (length + 1) / 3;
    let (distance, nearest) = candidates
        .into_iter()
        .filter(|&candidate| candidate != name)
        .filter(|candidate| name.len().max(candidate.len()) <= LONGEST_COMPARED)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .min()?;
    (distance <= tolerance).then(|| format!("did you mean `{nearest}`?"))
}

//! Advice for what people write out of habit from other languages, or by a slip of the finger.
//!
//! None of these words is reserved. The tables are consulted only once a text has an error.

/// Names longer than this get no suggestion, since comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 40;

/// Among more candidates than this, none is suggested.
const MOST_COMPARED: usize = 5_000;

/// How to count.
pub const FOR: &str = "both ends are included: `for i in 1..n { ... }` counts from 1 to n, and \
                       `for i in 0..n - 1 { ... }` is `range(n)` or `i = 0; i < n`";

/// How to write a probability of 10%.
pub const PERCENT: &str = "write 10% as `0.1` or `10/100`";

const ROUND_DOWN: &str = "`x div 3` is x/3 rounded down";
const ROUND_UP: &str = "`ceil(x/3)` is x/3 rounded up";

/// Dice that a hint adds up one by one. For more it suggests a loop.
const MOST_DICE: u32 = 4;

/// Our spelling of a PWHILE statement that starts with a foreign word.
pub fn statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "elif" | "elsif" | "elseif" => "write `else if (x > 0) { ... }`",
        "for" | "foreach" => FOR,
        "do" => {
            "write `do { ... } while (x > 0)` as `while (true) { ...; if (!(x > 0)) { break } }`"
        }
        "repeat" | "until" | "loop" => {
            "write `for i in 1..3 { ... }` to repeat 3 times, and \
             `while (true) { ...; if (x > 0) { break } }` to repeat until x > 0"
        }
        "int" | "long" | "integer" | "let" | "auto" | "local" => {
            "declare a variable with `var x := 0`"
        }
        "nat" | "bool" => "write `var x := 0`, or read the file as pGCL with `--language pgcl`",
        "float" | "double" | "real" => {
            "variables hold integers; outside the procedures, `const P := 0.3` is a known fraction, \
             and `param p` an unknown probability"
        }
        "goto" => "leave a loop with `break`, and a procedure with `return`",
        "switch" | "match" | "case" => {
            "keep the value in a `var x`, and write `if (x == 0) { ... } else if (x == 1) { ... }`"
        }
        "pass" => "write `skip`",
        "then" | "begin" | "end" | "fi" | "od" | "done" | "endif" => "a block is `{ ... }`",
        "assert" => "`assume(x > 0)` stops the runs in which its condition fails",
        "condition" | "given" => {
            "`observe(x > 0)` leaves out the runs in which its condition fails"
        }
        "print" | "printf" | "println" => {
            "remove it: what is measured is the `return` of the entry, and `--at n=10` gives the inputs"
        }
        "import" | "include" | "from" => "remove it: draws such as `Uniform(1, 6)` are built in",
        "fn" | "fun" | "func" | "function" | "proc" | "procedure" | "void" => {
            "a procedure is `def name(x, y) { ... }`"
        }
        _ => return None,
    })
}

/// Our spelling of a foreign function.
pub fn function(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "random" | "rand" => {
            "there are no real numbers: write `random() < 0.1` as `Bernoulli(0.1)`, \
             and a number from 0 to 5 as `Uniform(0, 5)`"
        }
        "randint" | "roll" | "die" | "dice" => {
            "`Uniform(1, 6)` draws an integer, both ends included"
        }
        "randrange" | "randbelow" | "nextint" | "integers" => {
            "`Uniform` includes both ends, so a number below n is `Uniform(0, n - 1)`"
        }
        "choice" | "choices" => "write a choice between -1 and 1 as `Discrete(1/2: -1, 1/2: 1)`",
        "flip" | "coin" | "prob" | "ber" => "`Bernoulli(p)` is 1 with probability `p`, else 0",
        "pow" => "write `pow(x, n)` as `x^n`",
        "int" => ROUND_DOWN,
        "factorial" => "write `fact(n)`",
        "comb" | "ncr" => "write `binom(n, k)`",
        "round" => "`(2*x + 3) div (2*3)` is x/3 rounded to the nearest integer, and halves up",
        "len" | "length" | "size" => {
            "an array keeps its length, so name it: `const N := 6`, `var a[N]`"
        }
        "range" => FOR,
        "log" | "ln" | "log2" | "harmonic" => "only a bound has `log2(e)` and `H(e)`",
        "poisson" | "normal" | "gauss" | "gaussian" | "exponential" => {
            "the draws are `Bernoulli`, `Uniform`, `Binomial`, `Hypergeometric`, `Geometric`, \
             `Discrete` and `Choose`"
        }
        _ => return statement(name),
    })
}

/// Our spelling of something that reads as an undeclared name.
pub fn name(name: &str) -> Option<String> {
    Some(match name {
        "True" | "TRUE" => "write `true` in a condition, and 1 as a value".into(),
        "False" | "FALSE" => "write `false` in a condition, and 0 as a value".into(),
        "pi" | "PI" | "π" => "numbers are exact fractions, such as `3.1416`".into(),
        _ if name.contains(['²', '³', '⁴']) => "write a power as `x^2`".into(),
        _ => return dice("1", name),
    })
}

/// Our spelling of a number with a word right after it, as in `2d6`, `1e6` or `2n`.
pub fn suffix(number: &str, word: &str) -> String {
    let is_exponent =
        word.strip_prefix(['e', 'E']).is_some_and(|rest| rest.chars().all(|c| c.is_ascii_digit()));
    dice(number, word).unwrap_or_else(|| match is_exponent {
        true => "write `2e6` as `2*10^6`, and `2e-6` as `2/10^6`".into(),
        false if word.starts_with('_') => "write a number with nothing between its digits".into(),
        false => "write a product as `2*n`".into(),
    })
}

/// Our spelling of so many dice of a kind such as `d6`.
fn dice(count: &str, kind: &str) -> Option<String> {
    let faces: u32 = kind.strip_prefix(['d', 'D'])?.parse().ok().filter(|faces| *faces >= 2)?;
    let (count, die): (u32, _) = (count.parse().ok()?, format!("Uniform(1, {faces})"));
    Some(match count {
        1 => format!("a die is `{die}`"),
        2..=MOST_DICE => {
            format!("each die is a draw of its own: `({})`", vec![die; count as usize].join(" + "))
        }
        _ => format!("each die is a draw of its own: `for i in 1..{count} {{ sum += {die} }}`"),
    })
}

/// Our spelling of a symbol or word that stands where it cannot.
pub fn symbol(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "&" => "write `&&` between conditions, and `x mod 2` for the last bit",
        "|" => "write `||` for a disjunction, and `abs(x)` for an absolute value",
        "?" => "write `if (x > 0) { ... } else { ... }`",
        "÷" => "write `/` for a fraction, and `div` to round down",
        "." => "a decimal has digits on both sides of its point, as in `0.5`",
        ".." => "a range stands only after `for i in`; a draw from one is `Uniform(1, 6)`",
        "\"" | "'" | "“" | "”" | "‘" | "’" => {
            "there are no strings, and no quotes in names; number the cases, as in `const HEADS := 1`"
        }
        "⟨" | "〈" => "write `max(x, 0)`",
        "⌊" => ROUND_DOWN,
        "⌈" => ROUND_UP,
        "⊕" => "write `{ ... } [1/2] { ... }`",
        "\u{1b}" => "this starts a terminal's colour code; save the text without colours",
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

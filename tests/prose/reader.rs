//! Reads prose back into the claims that it makes. A line with a digit in it that is not understood
//! is an error, so a new sentence cannot go untested.

use std::sync::LazyLock;

use regex_lite::Regex;

macro_rules! pattern {
    ($name:ident, $text:expr) => {
        static $name: LazyLock<Regex> = LazyLock::new(|| Regex::new($text).unwrap());
    };
}

pattern!(
    HEADING,
    r"^(?:(.*) is|and in general|and) (exactly|about|at least|at most|between|within \S+ of)$"
);
pattern!(INFINITE, r"^(.*) is infinite(?: where (.*))?\.$");
pattern!(WHERE, r"^Where (.*?), (it|the .*) is ");
pattern!(BEST, r"^The best (lower )?bound that was proved is$");
pattern!(POINT, r"(?:^At|^At the default| at) (\w+ = [-\d/]+(?:, \w+ = [-\d/]+)*)");
pattern!(READING, r"^At .*? (?:that|it) is (.*?)(?:, so the standard deviation is (.*))?\.$");
pattern!(INLINE, r"^(?:(about|at least|at most|within \S+ of) )?(.*)$");
pattern!(ROW, r"^    (.+?)(?:  \((.*?)\))?(?:   +(?:if (.*?)|otherwise)(?:  \((.*)\))?)?$");
pattern!(BESIDE, r"^(.*?)(?: \((.*)\))?$");
pattern!(
    SEQUENCE,
    r"^where (\w+)\((\w+)\) = (.*) for \w+ >= \d+(, .*), and \w+\(\w+\) = 0 for \w+ < 0$"
);
pattern!(LIKE, r"^where (\w+) is defined like (\w+), but for its start(, .*)$");
pattern!(START, r", \w+\(\d+\) = ");
pattern!(RATE, r"^\(the recurrence of \w+ has a rate of growth of about ");
pattern!(
    NO_CLAIM,
    r"^(note:|not finished:|assuming |so it is Θ|No |There |  - |It was not shown|It cannot be said|The claim |with a quotient|So the program ends|That says nothing)"
);

/// What some words say of a quantity.
#[derive(Debug, Clone)]
pub struct Claim {
    /// Whether the words say that a negative value counts as 0.
    pub is_clipped: bool,
    /// The point, such as `n=3`, or else it is about all inputs that meet the `condition`.
    pub point: Option<String>,
    pub condition: Option<String>,
    pub says: Says,
}

#[derive(Debug, Clone)]
pub enum Says {
    /// The quantity stands in a relation, such as "at most", to the first row whose condition holds.
    Value(String, Vec<Row>),
    /// The same for its square root.
    Deviation(String, Row),
    /// A relation to this formula fails, at the point of the next claim.
    Refuted(String, String),
    Infinite,
    NoValue,
}

#[derive(Debug, Clone)]
pub struct Row {
    pub value: String,
    pub remark: Option<String>,
    pub condition: Option<String>,
}

/// The claims of some prose, in their order.
pub fn claims(prose: &str) -> Result<Vec<Claim>, String> {
    let mut reader = Reader::default();
    // A message with a piece of the program, and a distribution, stand after an empty line.
    let mut lines = prose.lines().take_while(|line| !line.is_empty()).peekable();
    while let Some(line) = lines.next() {
        let rows = std::iter::from_fn(|| lines.next_if(|next| next.starts_with("    ")));
        let mut rows: Vec<Row> = rows.map(row).collect::<Result<_, _>>()?;
        let is_below = |next: &&str| [&SEQUENCE, &LIKE, &RATE].iter().any(|it| it.is_match(next));
        let below = Vec::from_iter(std::iter::from_fn(|| lines.next_if(is_below)));
        for definition in &below {
            if let Some((name, call)) = sequence(definition, &below) {
                for row in &mut rows {
                    row.value = name.replace_all(&row.value, &call).into_owned();
                }
            }
        }
        reader.line(line, rows)?;
    }
    Ok(reader.claims)
}

/// Holds what "it" and "that" stand for.
#[derive(Default)]
struct Reader {
    claims: Vec<Claim>,
    is_clipped: bool,
    point: Option<String>,
    /// The first claim under "Elsewhere", whose condition is still to come.
    elsewhere: Option<usize>,
    /// The condition after "Where", until the next sentence.
    condition: Option<String>,
}

impl Reader {
    fn line(&mut self, line: &str, rows: Vec<Row>) -> Result<(), String> {
        let is_the_quantity = [
            "The expected",
            "The probability",
            "The variance",
            "Proved:",
            "With a negative",
            "No ",
            "There is no",
        ];
        if is_the_quantity.iter().any(|lead| line.starts_with(lead)) || line.contains(" that the ")
        {
            (self.is_clipped, self.point) = (line.contains("negative value counted as 0"), None);
        }
        if let Some(found) = WHERE.captures(line) {
            (self.condition, self.point) = (Some(found[1].to_owned()), None);
        } else if line.starts_with(char::is_uppercase) && !line.starts_with("So the standard") {
            self.condition = None;
        }
        if let Some(point) = POINT.captures(line) {
            self.point = Some(point[1].replace(' ', ""));
        }
        if let Some((first, condition)) =
            line.strip_prefix("assuming ").and_then(|rest| Some((self.elsewhere.take()?, rest)))
        {
            self.claims[first..]
                .iter_mut()
                .for_each(|claim| claim.condition = Some(condition.to_owned()));
        }
        if line.starts_with("Elsewhere") {
            self.elsewhere = Some(self.claims.len());
        }

        if line.contains("every run fails an `observe`") {
            self.add(Says::NoValue);
        } else if NO_CLAIM.is_match(line) {
        } else if let Some(found) = INFINITE.captures(line) {
            self.point.take_if(|_| !line.starts_with("At "));
            self.add(Says::Infinite).condition =
                found.get(2).map(|condition| condition.as_str().to_owned());
        } else if let Some(found) = HEADING.captures(line) {
            self.display(line.starts_with("It is false"), &found[2], rows)?;
        } else if line == "and" {
            self.add(Says::Value("at most".into(), rows));
        } else if let Some(found) = BEST.captures(line) {
            self.point = None;
            self.add(Says::Value(
                if found.get(1).is_some() { "at least" } else { "at most" }.into(),
                rows,
            ));
        } else if let Some(found) = READING.captures(line) {
            inline(&found[1])
                .into_iter()
                .for_each(|(relation, row)| _ = self.add(Says::Value(relation, vec![row])));
            found.get(2).iter().for_each(|root| self.deviation(root.as_str()));
        } else if let Some(root) = line.strip_prefix("So the standard deviation is ") {
            self.deviation(root.trim_end_matches('.'));
        } else if !line.starts_with("where the claim is")
            && (line.contains(char::is_numeric) || !rows.is_empty())
        {
            return Err(format!("this line is not understood: {line}"));
        }
        Ok(())
    }

    fn display(&mut self, is_refuted: bool, relation: &str, rows: Vec<Row>) -> Result<(), String> {
        let first = rows.first().ok_or("a heading has nothing under it")?.clone();
        match (relation, first.value.split_once(" and ")) {
            _ if is_refuted => self.add(Says::Refuted(relation.into(), first.value)),
            ("between", Some((lower, upper))) => {
                self.add(Says::Value("at least".into(), vec![beside(lower)]));
                self.add(Says::Value("at most".into(), vec![beside(upper)]))
            }
            ("between", None) => self.add(Says::Value("at least".into(), rows)),
            _ => self.add(Says::Value(relation.into(), rows)),
        };
        Ok(())
    }

    fn deviation(&mut self, text: &str) {
        inline(text)
            .into_iter()
            .for_each(|(relation, row)| _ = self.add(Says::Deviation(relation, row)));
    }

    fn add(&mut self, says: Says) -> &mut Claim {
        self.claims.push(Claim {
            is_clipped: self.is_clipped,
            point: self.point.clone(),
            condition: self.condition.clone(),
            says,
        });
        self.claims.last_mut().unwrap()
    }
}

/// From the definition of a sequence, a pattern for its `a(`, and the start of a call to put there.
/// It may take its recurrence from one of the `others`.
fn sequence(line: &str, others: &[&str]) -> Option<(Regex, String)> {
    let like = LIKE.captures(line);
    let found = match &like {
        Some(like) => others
            .iter()
            .find_map(|other| SEQUENCE.captures(other).filter(|found| found[1] == like[2]))?,
        None => SEQUENCE.captures(line)?,
    };
    let (name, position) = (&found[1], &found[2]);
    let (own, starts) = like.as_ref().map_or((name, &found[4]), |like| (&like[1], &like[3]));
    let starts = Vec::from_iter(START.split(starts).skip(1).map(String::from));
    // A coefficient is what the step comes to where its term is 1, and the others are 0.
    let coefficient = |wanted: usize| {
        (1..=starts.len()).fold(found[3].to_owned(), |step, lag| {
            step.replace(
                &format!("{name}({position} - {lag})"),
                if lag == wanted { "1" } else { "0" },
            )
        })
    };
    let coefficients = Vec::from_iter((1..=starts.len()).map(coefficient));
    let call = format!("sequence({}, {}, ", coefficients.join(", "), starts.join(", "));
    Some((Regex::new(&format!(r"\b{own}\(")).ok()?, call))
}

fn row(line: &str) -> Result<Row, String> {
    let found = ROW.captures(line).ok_or(format!("this row is not understood: {line}"))?;
    let part = |number| found.get(number).map(|part| part.as_str().to_owned());
    Ok(Row { value: found[1].to_owned(), remark: part(2).or(part(4)), condition: part(3) })
}

/// The relations in a phrase such as "between 1/3 (about 0.333333) and 2".
fn inline(text: &str) -> Vec<(String, Row)> {
    if let Some((lower, upper)) =
        text.strip_prefix("between ").and_then(|both| both.split_once(" and "))
    {
        return vec![("at least".into(), beside(lower)), ("at most".into(), beside(upper))];
    }
    let found = INLINE.captures(text).expect("the pattern takes any text");
    vec![(
        found.get(1).map_or("exactly", |relation| relation.as_str()).to_owned(),
        beside(&found[2]),
    )]
}

fn beside(text: &str) -> Row {
    let found = BESIDE.captures(text).expect("the pattern takes any text");
    Row {
        value: found[1].to_owned(),
        remark: found.get(2).map(|remark| remark.as_str().to_owned()),
        condition: None,
    }
}

#[test]
fn a_sequence_is_read_from_its_definition() {
    let prose = "The expected cost is exactly\n    2*a(max(n, 0) + 1)\n\
        where a(m) = 1/2*a(m - 1) - a(m - 3) for m >= 3, a(0) = 1, a(1) = max(n, 0), a(2) = 6, \
        and a(m) = 0 for m < 0\n";
    let Says::Value(_, rows) = &claims(prose).unwrap()[0].says else { panic!("no value") };
    assert_eq!(crate::benchmark_set::evaluate(&rows[0].value, &[("n", 3.0)]), Ok(-4.0));
}

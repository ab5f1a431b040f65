//! The formulas of a question are shown as texts that mean what was asked.

use meanwhile_frontend::{Language, Question, Reading, Source, read};
use meanwhile_ir::Cond;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

fn ask(language: Language, post: &str, assume: &str, prove: &str) -> Reading {
    let program = match language {
        Language::Pwhile | Language::Python => "global n, k def f(): skip",
        Language::Pgcl => "nat n nat k",
    };
    let [post, assume, prove] = [post, assume, prove].map(|text| Some(text.to_owned()));
    let question = Question { post, assume, prove, ..Question::default() };
    read(&Source::new("t", program), language, &question)
        .unwrap_or_else(|errors| panic!("{question:?}: {errors}"))
}

fn texts(Reading { question, .. }: Reading) -> [String; 3] {
    [question.post, question.assume, question.prove].map(Option::unwrap)
}

#[test]
fn the_users_words_stay_and_comments_go() {
    let post = " n /*\nThe certificate holds.\n*/ +\t\u{200f}k\u{200b} ";
    let reading = ask(Language::Pwhile, post, "n≤0 // 2 || n > 0", "2·n # + 100\r\n");
    assert_eq!(texts(reading), ["n + k", "n≤0", "2·n"]);
    let reading = ask(Language::Pgcl, "n;", "n=0 &\nk<1", "n-1 // 2");
    assert_eq!(texts(reading), ["n", "n=0 & k<1", "n-1"]);
}

#[test]
fn what_is_left_of_a_claim_keeps_its_signs() {
    for (claim, finite) in [
        ("1 - n mod 2 + [n < 0]*∞", "1 - n mod 2"),
        ("[n < 0]*∞ - n mod 2", "-(n mod 2)"),
        ("[n < 0]*∞ + -n mod 2", "(-n) mod 2"),
        ("2 - (n - 0.250) + ([n < 0]*∞ - k div 2*3)", "2 - (n - 0.25) - (k div 2)*3"),
    ] {
        let [_, assume, prove] = texts(ask(Language::Pwhile, "0", "k > 0 || k < 0 # so", claim));
        assert_eq!([&*assume, &prove], ["(k > 0 || k < 0) && not (n < 0)", finite]);
    }
}

#[test]
fn an_infinite_term_changes_only_the_assumption() {
    let mut rng = Pcg64::seed_from_u64(1);
    for language in [Language::Pwhile, Language::Pgcl].repeat(1_500) {
        let mut random = Random { language, rng: &mut rng };
        let (given, region) = (random.condition(2), random.condition(2));
        let (first, rest) = (random.number(3), random.number(3));
        // In pGCL a difference reaches back to the start of its sum, infinity included.
        let rest = match language {
            Language::Pwhile | Language::Python => {
                format!("{} {rest}", ["+", "-"].choose(&mut rng).unwrap())
            }
            Language::Pgcl => format!("+ ({rest})"),
        };
        let split = ask(language, "0", &given, &format!("{first} + [{region}]*∞ {rest}"));
        let assumption = format!("({given}) && !({region})");
        let plain = ask(language, "0", &assumption, &format!("{first} {rest}"));
        let [_, assume, prove] = texts(split.clone());
        let shown = ask(language, "0", &assume, &prove);
        let meaning = |reading: Reading| -> (Cond, _) { (reading.task.assume, reading.claim) };
        let expected = meaning(plain);
        assert_eq!(meaning(split), expected, "{assume}; {prove}");
        assert_eq!(meaning(shown), expected, "{assume}; {prove}");
    }
}

/// Makes texts that leave as much as they can to precedence.
struct Random<'a> {
    language: Language,
    rng: &'a mut Pcg64,
}

impl Random<'_> {
    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            return ["n", "k", "2", "3"].choose(self.rng).unwrap().to_string();
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        let is_pwhile = self.language == Language::Pwhile;
        match self.rng.random_range(0..11) {
            0 => format!("{a} + {b}"),
            1 | 2 => format!("{a} - {b}"),
            3 => format!("{a}*{b}"),
            4 => format!("({a})"),
            5 => format!("{a} % 2"),
            6 => format!("(({a})^2)"),
            7 => format!("[{a}/(n + 1.5) < {b}]"),
            8 if is_pwhile => format!("-{a}"),
            9 if is_pwhile => format!("{a} div 3"),
            _ => format!("max({a}, {b})"),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        if depth == 0 {
            let relation = ["<", "=", ">=", "<= k <"].choose(self.rng).unwrap();
            return format!("n + {} {relation} {}", self.number(1), self.number(1));
        }
        let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
        match self.rng.random_range(0..5) {
            0 => format!("{a} && {b}"),
            1 => format!("{a} || {b}"),
            2 => format!("({a})"),
            3 => format!("!{a}"),
            _ => format!("not ({a})"),
        }
    }
}

//! The lines below a formula that say what the sequences in it are.

use meanwhile_frontend::{write_expr, write_sequence};
use meanwhile_ir::point::log2_of_largest_root;
use meanwhile_ir::{Budget, Program, Rational, Sequence};
use num_traits::{Float, ToPrimitive};

use super::figure::{DIGITS, Figure};
use crate::api::{Decimal, Rounding, Value};

/// The work for one rate of growth. A recurrence of order 40 needs a tenth of it or more.
const WORK: u64 = 50_000_000;

/// The digits of a rate that can be relied on. One as near to 1 as 0.9999999 needs more than six.
const SURE_DIGITS: u32 = 11;

/// The lines for each sequence. A recurrence can fill a screen, so one that is shared is said once.
pub(super) fn all(sequences: &[Sequence], program: &Program, is_latex: bool) -> Vec<String> {
    let each = |(number, sequence): (usize, &Sequence)| {
        let is_alike = |earlier: &&Sequence| earlier.coefficients() == sequence.coefficients();
        match sequences[..number].iter().find(is_alike) {
            None => lines(sequence, program, is_latex),
            Some(_) if is_latex => Vec::new(),
            Some(earlier) => vec![like(sequence, earlier, program)],
        }
    };
    sequences.iter().enumerate().flat_map(each).collect()
}

fn like(sequence: &Sequence, earlier: &Sequence, program: &Program) -> String {
    let name = &sequence.name;
    let start = |(at, value)| format!(", {name}({at}) = {}", write_expr(value, program));
    let starts: String = sequence.starts().iter().enumerate().map(start).collect();
    format!("where {name} is defined like {}, but for its start{starts}", earlier.name)
}

/// The definition of a sequence, unless LaTeX has it already, and how fast it can grow.
fn lines(sequence: &Sequence, program: &Program, is_latex: bool) -> Vec<String> {
    let definition = (!is_latex).then(|| format!("where {}", write_sequence(sequence, program)));
    let growth = rate(sequence).map(|rate| {
        format!(
            "(the recurrence of {} has a rate of growth of about {}, the modulus of its largest root)",
            sequence.name, rate.text
        )
    });
    definition.into_iter().chain(growth).collect()
}

/// The modulus of the largest root of a recurrence whose coefficients are numbers.
fn rate(sequence: &Sequence) -> Option<Figure> {
    let numbers = sequence.coefficients().iter().map(|c| Value::of_constant(c)?.exact().cloned());
    let numbers = numbers.collect::<Option<Vec<_>>>()?;
    let logarithm = log2_of_largest_root(&numbers, &Budget::unlimited().portion(WORK))?.upper;
    let rate = Some(logarithm.to_big().to_f64()?.exp2()).filter(|rate| rate.is_normal())?;
    let (mantissa, exponent, _) = rate.integer_decode();
    let rate = Decimal::new(
        &Rational::dyadic(mantissa.into(), exponent.into()),
        SURE_DIGITS,
        Rounding::Nearest,
    );
    Some(Figure::rounded(&rate.value(), DIGITS, Rounding::Nearest))
}

#[cfg(test)]
mod tests {
    use meanwhile_frontend::{Language, Question, Source, read, read_bound};

    use super::*;

    fn below(bound: &str) -> Vec<String> {
        let source = Source::new("f.pw", "param p def f(n): return 0");
        let task = read(&source, Language::Pwhile, &Question::default()).unwrap().task;
        let bound = read_bound(bound, &task).unwrap();
        all(&Sequence::all_in([&bound], &task.program), &task.program, false)
    }

    #[test]
    fn a_shared_recurrence_is_said_once() {
        let lines = below("linrec(n, p, 1, 0, 1) + p*linrec(n, p, 1, 2, p)");
        assert_eq!(
            lines[1..],
            ["where b is defined like a, but for its start, b(0) = 2, b(1) = p"]
        );
    }

    #[test]
    fn only_a_recurrence_of_numbers_has_a_rate() {
        assert_eq!(
            below("linrec(n, 1/2, 1/4, 1, 1)"),
            [
                "where a(m) = 1/2*a(m - 1) + 1/4*a(m - 2) for m >= 2, a(0) = 1, a(1) = 1, and a(m) = 0 for m < 0",
                "(the recurrence of a has a rate of growth of about 0.809017, the modulus of its largest root)"
            ]
        );
        assert!(below("linrec(n, 0, -1, 1, 1)")[1].contains("about 1,"));
        assert!(below("linrec(n, 1 - 1/10^8, 1)")[1].contains("about 0.99999999,"));
        assert_eq!(below("linrec(n, p, 1)").len(), 1);
    }
}

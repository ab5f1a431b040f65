//! The truth about a task at one input, by going through its runs.
//!
//! It starts from the typed program, and takes nothing from the checker but the names of quantities.
//! States are exact and hold every variable. Chances are floats, so a claim only counts as false if
//! it is so by more than rounding. What runs with a total chance below [`NEGLIGIBLE`] are worth is
//! left out, which is only right for programs whose values grow slowly.

mod recursion;
mod steps;
mod unfolding;
// The tests of the checker's own crate go through runs too, and share these three.
#[path = "../../../checker/tests/checking/control.rs"]
mod control;
#[path = "../../../checker/tests/checking/forms.rs"]
pub mod forms;
#[path = "../../../checker/tests/checking/values.rs"]
mod values;

use meanwhile_checker::{Measured, Quantity};
use meanwhile_ir::{Direction, Rational, StmtKind, Task};

use recursion::Totals;
use steps::Semantics;
use unfolding::Unfolding;
pub use values::{float, holds, value};

const NEGLIGIBLE: f64 = 1e-12;

/// By what share of its size a number may be off.
const ROUNDING: f64 = 1e-7;

/// What is known of a quantity. An end is infinite where the runs were too many to tell.
#[derive(Debug, Clone, Copy)]
pub struct Truth {
    pub least: f64,
    pub most: f64,
}

impl Truth {
    pub const UNKNOWN: Self = Self { least: f64::NEG_INFINITY, most: f64::INFINITY };

    pub fn exactly(value: f64) -> Self {
        Self { least: value, most: value }
    }

    pub fn is_exact(self) -> bool {
        self.least == self.most
    }

    /// Whether the number is no bound from that side.
    pub fn refutes(self, direction: Direction, bound: f64) -> bool {
        let margin = ROUNDING * bound.abs().max(1.0);
        match direction {
            Direction::Upper => self.least > bound + margin,
            Direction::Lower => self.most < bound - margin,
        }
    }
}

/// What a run is worth.
#[derive(Debug, Clone, Copy)]
enum Payoff {
    Of(Measured),
    /// 1 if it ends with this value of the post.
    Hits(f64),
}

impl Payoff {
    fn at_the_end(self, post: f64) -> f64 {
        match self {
            Self::Of(Measured::Value) => post.max(0.0),
            Self::Of(Measured::Mean) => post,
            Self::Of(Measured::Square) => post * post,
            Self::Hits(wanted) => f64::from(post == wanted),
            Self::Of(_) => 0.0,
        }
    }

    fn on_the_way(self, paid: steps::Paid) -> f64 {
        match self {
            Self::Of(Measured::Cost) => paid.ticks,
            Self::Of(Measured::Steps) => paid.steps,
            Self::Of(Measured::Discards) => paid.discards,
            _ => 0.0,
        }
    }

    /// The truth, from what the runs that were followed are worth.
    fn truth(self, followed: f64, is_all: bool) -> Truth {
        match self {
            _ if is_all => Truth::exactly(followed),
            Self::Of(Measured::Mean) => Truth::UNKNOWN,
            _ => Truth { least: followed, most: f64::INFINITY },
        }
    }
}

/// The runs of a task from one input.
pub struct Runs(Method);

enum Method {
    Unfolded(Unfolding),
    Summed(Totals),
}

impl Runs {
    /// `inputs` has a value for each variable of the program, by its number.
    pub fn of(task: &Task, inputs: &[Rational]) -> Self {
        let semantics = Semantics::new(task, inputs);
        let unfolding = Unfolding::of(&semantics);
        // A recursion that branches has too many stacks. Only a demon needs to see them.
        let has_calls = task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Call { .. })).is_some();
        if !unfolding.is_all() && has_calls && task.demonic_choice().is_none() {
            return Self(Method::Summed(Totals::of(&semantics)));
        }
        Self(Method::Unfolded(unfolding))
    }

    pub fn truth(&self, quantity: Quantity) -> Truth {
        if quantity.of != Measured::Variance {
            return self.expectation(Payoff::Of(quantity.of), quantity.conditioned);
        }
        let [square, mean] =
            [Measured::Square, Measured::Mean].map(|of| self.truth(quantity.with(of)));
        if square.is_exact() && mean.is_exact() {
            Truth::exactly(square.least - mean.least * mean.least)
        } else {
            Truth::UNKNOWN
        }
    }

    /// The chance that a run which is not discarded ends with this value of the post.
    pub fn chance_of(&self, post: f64) -> Truth {
        self.expectation(Payoff::Hits(post), true)
    }

    fn expectation(&self, payoff: Payoff, is_conditioned: bool) -> Truth {
        let of = |payoff| match &self.0 {
            Method::Unfolded(unfolding) => unfolding.worth(payoff),
            Method::Summed(totals) => totals.worth(payoff),
        };
        let all = of(payoff);
        if !is_conditioned {
            return all;
        }
        let discards = of(Payoff::Of(Measured::Discards));
        let kept = 1.0 - discards.least;
        // Dividing by a small chance would make rounding count.
        if !discards.is_exact() || kept < 1e-3 {
            return Truth::UNKNOWN;
        }
        Truth { least: all.least / kept, most: all.most / kept }
    }
}

#[test]
fn known_values_come_out() {
    use meanwhile_frontend::{Language, Question, Source, read};
    let known = [
        // The least solution of q = 1/3 + 2/3*q^2.
        ("{ skip } [1/3] { main(); main() } return 1", Measured::Mean, 0.5),
        ("tick(1); if (Bernoulli(1/3)) { main(); main() }", Measured::Cost, 3.0),
        ("var x := 1; while (0 < x < 3) { x += 2*Bernoulli(1/2) - 1 }", Measured::Steps, 3.0),
        ("while (*) { skip } return Discrete(1/2: 1, 1/2: -3)", Measured::Mean, 0.0),
        ("var c := Bernoulli(1/2); var d := Choose(0, 1); return [c == d]", Measured::Mean, 1.0),
        ("var d := Choose(0, 1); return [Bernoulli(1/2) == d]", Measured::Mean, 0.5),
        ("var a[2]; a[Uniform(0, 2)] := 6; return a[0] - 1", Measured::Value, 5.0 / 3.0),
        ("var d := Uniform(1, 6); observe(d > 2); return d", Measured::Variance, 1.25),
        ("return Geometric(1/4) + Binomial(3, 1/3) + Hypergeometric(6, 3, 2)", Measured::Mean, 6.0),
    ];
    for (body, of, expected) in known {
        let source = Source::new("known.pw", format!("def main(): {body}"));
        let task = read(&source, Language::Pwhile, &Question::default()).unwrap().task;
        let runs = Runs::of(&task, &vec![Rational::ZERO; task.program.variables.len()]);
        let truth = runs.truth(Quantity::asked(&task).with(of));
        assert!(truth.is_exact() && (truth.least - expected).abs() < 1e-9, "{body}: {truth:?}");
    }
}

//! The facts at a point that control comes back to: a loop's head, or a procedure's entry or exit.
//!
//! They start as tight as the first arrivals allow. A bound that later arrivals break moves out to
//! them once, then to the next threshold that the program's tests suggest, and in the end it goes.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Rational};
use meanwhile_ir::transformer::ProgramContext;
use meanwhile_ir::{Block, Budget, Choice, Expr, StmtKind, Stop, Var};

use super::arrival::{Arrival, Side, hull, is_plain, side_of, sides, suggestions};
use crate::tuning::{MAX_PAIRED, MAX_THRESHOLD_TESTS, MAX_WIDENINGS};

/// What the text of a loop or procedure suggests.
#[derive(Debug, Clone, Default)]
pub(super) struct Hints {
    /// The atoms of its tests, and their negations.
    tests: BTreeSet<Atom>,
    /// Its control variables: those that its tests and draws read.
    control: BTreeSet<Var>,
    /// The variables that it assigns.
    written: BTreeSet<Var>,
    /// The variables that it multiplies by a number, with that number.
    factors: BTreeSet<(Var, Rational)>,
}

impl Hints {
    pub(super) fn of(body: &Block, cx: &ProgramContext) -> Result<Self, Stop> {
        let (mut hints, mut choices, mut assignments) = (Self::default(), Vec::new(), Vec::new());
        body.each_stmt(&mut |stmt| {
            let mut note = |var| _ = hints.control.insert(var);
            match &stmt.kind {
                StmtKind::Branch(choice @ Choice::If(cond), ..) => {
                    cond.each_var(&mut note);
                    choices.push(choice);
                }
                StmtKind::Draw(_, distribution) => {
                    distribution.arguments().iter().for_each(|e| e.each_var(&mut note))
                }
                StmtKind::Branch(Choice::Coin(p), ..) => p.each_var(&mut note),
                StmtKind::Assign(var, value) => assignments.push((*var, value)),
                _ => {}
            }
        });
        for (var, value) in assignments {
            hints.written.insert(var);
            let value =
                matches!(value, Expr::Product(_)).then(|| cx.convert().term(value).ok()).flatten();
            let factor =
                value.and_then(|value| value.as_poly()?.linear_in(var)).map(|(slope, _)| slope);
            hints.factors.extend(factor.map(|factor| (var, factor)));
        }
        for choice in choices.into_iter().take(MAX_THRESHOLD_TESTS) {
            let guards = cx.branch_guards(choice)?;
            let atoms =
                guards.iter().flatten().flat_map(Cube::atoms).filter(|atom| is_plain(atom.form()));
            hints.tests.extend(atoms.flat_map(|atom| [atom.clone(), atom.negated()]));
        }
        hints.control.retain(|var| !cx.task.program.is_param(*var));
        Ok(hints)
    }

    /// Counts these among the variables whose differences are tried.
    pub(super) fn pairing(mut self, vars: impl IntoIterator<Item = Var>) -> Self {
        self.control.extend(vars);
        self
    }
}

/// Facts that only ever get weaker, and do so finitely often.
#[derive(Debug, Clone, Default)]
pub(super) struct Widening {
    pub(super) cube: Option<Cube>,
    sides: BTreeSet<Side>,
    rounds: usize,
}

impl Widening {
    /// Weakens the facts until they hold after the arrivals too, and says whether they changed.
    /// `moves` says which variables can differ from one arrival to the next.
    pub(super) fn admit(
        &mut self,
        arrivals: &[Arrival],
        hints: &Hints,
        live: &dyn Fn(Var) -> bool,
        moves: &dyn Fn(Var) -> bool,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if arrivals.is_empty() {
            return Ok(false);
        }
        let Some(old) = &self.cube else {
            self.sides = suggestions(arrivals, live, budget)?;
            let relevant = |form: &Poly| !form.reads(&|var| !live(var)) && form.reads(&moves);
            self.sides.extend(hints.tests.iter().filter(|atom| relevant(atom.form())).map(side_of));
            let paired = hints.control.iter().filter(|var| live(**var)).collect_vec();
            if paired.len() <= MAX_PAIRED {
                let differences = paired
                    .iter()
                    .array_combinations()
                    .map(|[a, b]| Poly::var(**a) - Poly::var(**b));
                // In `while (x < n) { x := 2*x }`, `x` stays within `2*n`.
                let multiples = hints.factors.iter().cartesian_product(&paired);
                let multiples =
                    multiples.map(|((a, k), b)| Poly::var(*a) - Poly::var(**b).scaled(k));
                self.sides.extend(
                    differences.chain(multiples).filter(relevant).flat_map(|form| sides(&form)),
                );
            }
            // A sum is bounded if what one variable gains, the other loses.
            let known = self.sides.iter().filter_map(|side| side.form().as_symbol()).unique();
            let moving = known
                .filter(|symbol| symbol.reads(&|var| hints.written.contains(&var)))
                .cloned()
                .collect_vec();
            if moving.len() <= MAX_PAIRED / 2 {
                let sums =
                    moving.into_iter().map(Poly::from).array_combinations().map(|[a, b]| a + b);
                self.sides.extend(sums.flat_map(|form| sides(&form)));
            }
            self.cube = hull(arrivals, &self.sides, budget)?;
            return Ok(self.cube.is_some());
        };
        let Some(new) = hull(arrivals, &old.atoms().iter().map(side_of).collect_vec(), budget)?
        else {
            return Ok(false);
        };
        let weakened = old.atoms().iter().filter_map(|atom| match new.decides(atom) {
            Some(true) => Some(atom.clone()),
            _ => {
                let broken =
                    new.on_form_of(atom).find(|other| other.is_upper() == atom.is_upper())?;
                match self.rounds {
                    0 => Some(broken.clone()),
                    1..MAX_WIDENINGS => threshold(broken, hints),
                    _ => None,
                }
            }
        });
        let weakened = Cube::of(weakened);
        let changed = weakened != self.cube;
        self.rounds += usize::from(changed);
        self.cube = weakened;
        Ok(changed)
    }

    /// Takes back what the thresholds gave away, given *all* arrivals under the present facts.
    /// Says whether the facts changed; if so, they have to be checked again.
    pub(super) fn narrow(&mut self, arrivals: &[Arrival], budget: &Budget) -> Result<bool, Stop> {
        let (Some(old), 2..) = (&self.cube, self.rounds) else { return Ok(false) };
        let Some(new) = hull(arrivals, &self.sides, budget)?.and_then(|new| new.and(old)) else {
            return Ok(false);
        };
        let mut gained = false;
        for atom in new.atoms() {
            gained = gained || !meanwhile_backends::polyhedron::entails(old, atom, budget)?;
        }
        if gained {
            self.cube = Some(new);
        }
        Ok(gained)
    }
}

/// The tightest test of the unit, or sign, that follows from the atom.
fn threshold(atom: &Atom, hints: &Hints) -> Option<Atom> {
    let signs = [-1, 0, 1].map(|bound| atom.with_bound(Rational::from(bound), false));
    let weaker = hints.tests.iter().chain(&signs).filter(|other| atom.implies(other));
    weaker.reduce(|a, b| if a.implies(b) { a } else { b }).cloned()
}

//! The integers that may count the rounds of a loop, as its tests suggest them.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Term, Test};
use meanwhile_ir::{Direction, StmtKind, Stop, Unit, Var};

use crate::outline::{Clue, guard_of};
use crate::search::Search;
use crate::store::Request;
use crate::tuning::MAX_COUNTERS;

/// What a loop tests.
pub(crate) struct Counters {
    /// 1 where its guard holds, which is everywhere if it has none.
    pub(crate) inside: Term,
    /// Integers that the loop changes and that are at least 1 on one side of a test, such as `n - i`
    /// for `i < n`. Those of the guard come first.
    pub(crate) all: Vec<Poly>,
    /// How many of them are of the guard.
    pub(crate) of_guard: usize,
}

impl Counters {
    pub(crate) fn of(search: &mut Search, unit: Unit) -> Result<Self, Stop> {
        let (problem, effects) = (search.problem, &search.problem.cx.units[unit]);
        let [inside, outside] = match guard_of(effects.body) {
            Some((choice, _)) => problem.cx.branch_guards(choice)?,
            None => [vec![Cube::TRUE], Vec::new()],
        };
        // The guard `a > 0 || b > 0` fails in one cube, whose atoms say what it is made of.
        let atoms = match outside.as_slice() {
            [all_fail] => all_fail.atoms().iter().map(Atom::negated).collect_vec(),
            _ => inside.iter().flat_map(Cube::atoms).cloned().collect(),
        };
        // What an inner loop or a callee changes would take a search for a summary of its own.
        let mut inner = BTreeSet::<Var>::new();
        effects.body.each_stmt(&mut |stmt| match &stmt.kind {
            StmtKind::Loop(body) => inner.extend(&problem.cx.units[Unit::Loop(body.start)].writes),
            StmtKind::Call { target, callee, .. } => {
                let writes = problem.cx.units[Unit::Procedure(*callee)].writes.iter();
                inner.extend(writes.filter(|var| problem.cx.is_shared(**var)).chain(target));
            }
            _ => {}
        });
        let counts = |e: &Poly| {
            e.is_integer()
                && e.reads(&|var| effects.writes.contains(&var))
                && !e.reads(&|var: Var| inner.contains(&var))
        };
        let mut all =
            atoms.iter().map(|atom| atom.slack().plus(1)).filter(counts).unique().collect_vec();
        let of_guard = all.len().min(MAX_COUNTERS);
        let outline = search.store.outline(problem, &Request::cost(Direction::Upper, unit))?;
        let tests = outline.clues(Clue::Test).filter(|e| counts(e));
        all.extend(tests.flat_map(|e| [e.plus(1), -e]));
        let all = all.into_iter().unique().take(MAX_COUNTERS).collect();
        Ok(Self {
            inside: inside.into_iter().map(|cube| (cube, 1.into())).collect(),
            all,
            of_guard,
        })
    }
}

/// `max(e, 0)`.
pub(crate) fn positive_part(e: &Poly) -> Term {
    Term::when(Test::positive(e), e.clone())
}

//! The runs that take the same branches, and what they leave behind.

use std::collections::BTreeMap;

use meanwhile_ir::Stop;

use crate::exact::advice::Counsel;
use crate::exact::algebra::{Constraint, Form, Gap, Region, Symbol, by_cases, meter};
use crate::exact::pieces::Piece;
use crate::exact::sums::{draws, growth};
use crate::exact::trace::{Binder, Range, Term};
use crate::exact::values::{State, Values};

/// The most paths at one point.
const MAX_PATHS: usize = 5_000;

/// The gap where what follows a recursive call cannot be done before it.
pub const AFTER_A_CALL: Gap = Gap::Outside("more than arithmetic follows a recursive call");

/// The runs that take the same branches.
#[derive(Debug, Clone)]
pub struct Path {
    /// Their chance, for each value of the symbols that are bound so far.
    pub chance: Term,
    /// What holds in all of them, the guards of the chance included.
    pub known: Region,
    pub state: State,
    /// A call of the procedure to itself that is put off until the caller returns.
    pub postponed: Option<Call>,
}

/// A call that is yet to be made.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    /// The state that it will start in.
    pub state: State,
    /// What stands for its result.
    pub result: Symbol,
}

/// The paths that have come to the end of some statements, by the way in which they did.
#[derive(Debug, Default)]
pub struct Flow {
    pub onward: Vec<Path>,
    pub broken: Vec<Path>,
    pub returned: Vec<Path>,
}

/// All that the paths have left behind.
#[derive(Debug, Default)]
pub struct Trail {
    pub binders: Vec<Binder>,
    /// What the measure has counted on the way.
    pub paid: Vec<Term>,
    /// The chances of the runs that are discarded.
    pub discarded: Vec<Term>,
    /// The symbols in an exponent, a factorial or a binomial coefficient.
    pub steep: Vec<Symbol>,
    /// How many random symbols there are.
    pub symbols: u32,
}

/// The lengths of the lists of a [`Trail`] at some time.
#[derive(Clone, Copy)]
pub struct Mark([usize; 4], u32);

impl Path {
    /// The path in each case that `work` needs, with what it gives there.
    pub fn cases<T>(
        &self,
        work: impl Fn(&Values) -> Result<T, Gap>,
    ) -> Result<Vec<(Self, T)>, Gap> {
        let cases = by_cases(&self.known, |region| work(&Values::new(&self.state, region)))?;
        if cases.iter().flat_map(|case| &case.guards).any(|guard| guard.reads(&|x| self.awaits(x)))
        {
            return Err(Gap::Outside("the result of a recursive call is tested"));
        }
        let narrowed = cases.into_iter().map(|case| {
            let mut path = Self { known: case.region, ..self.clone() };
            path.chance.piece.guards.extend(case.guards);
            (path, case.value)
        });
        Ok(narrowed.collect())
    }

    /// Whether the symbol is the result of a call that is put off.
    pub fn awaits(&self, symbol: Symbol) -> bool {
        self.postponed.as_ref().is_some_and(|call| call.result == symbol)
    }

    /// The runs that go on with this chance, unless there are none.
    ///
    /// The chance is above 0 in them. That is how an urn is seen never to run below empty.
    pub fn with_chance(&self, chance: &Form) -> Result<Option<Self>, Gap> {
        if chance.reads(&|x| self.awaits(x)) {
            return Err(Gap::Outside("a chance depends on the result of a recursive call"));
        }
        let mut path = self.clone();
        path.chance.piece.value = &self.chance.piece.value * chance;
        if chance.reads(&|x| matches!(x, Symbol::Random(_)))
            && let Ok(is_possible) = self.known.comparison(chance, true)
        {
            match self.known.decide(&is_possible) {
                Ok(true) => {}
                Ok(false) => return Ok(None),
                Err(_) => path.narrow(is_possible),
            }
        }
        Ok((!chance.is_zero()).then_some(path))
    }

    /// The chance of the path, times an amount.
    pub fn worth(&self, amount: Form) -> Term {
        Term { under: self.chance.under, piece: self.chance.piece.times(&amount.into()) }
    }

    fn narrow(&mut self, guard: Constraint) {
        self.known = self.known.and([&guard]);
        self.chance.piece.guards.push(guard);
    }

    fn reads(&self, symbol: Symbol) -> bool {
        let later = self.postponed.iter().flat_map(|call| call.state.values());
        self.state.values().chain(later).any(|value| value.has(symbol))
    }
}

impl Flow {
    /// Adds the paths of another flow.
    pub fn absorb(&mut self, other: Self) {
        self.onward.extend(other.onward);
        self.broken.extend(other.broken);
        self.returned.extend(other.returned);
    }
}

impl Trail {
    /// Notes the symbols in which a value may grow faster than a polynomial.
    pub fn note_growth(&mut self, value: &Form) {
        self.steep.extend(growth::steep(value));
    }

    pub fn new_symbol(&mut self) -> Symbol {
        self.symbols += 1;
        Symbol::Random(self.symbols - 1)
    }

    /// Opens a sum on a path, inside which the constraints hold.
    pub fn bind(&mut self, path: &Path, range: Range, facts: &[Constraint]) -> Path {
        let chance = Term { under: Some(self.binders.len()), piece: Form::from(1).into() };
        self.binders.push(Binder {
            approach: path.chance.clone(),
            known: path.known.clone(),
            range,
        });
        Path { chance, known: path.known.and(facts), ..path.clone() }
    }

    pub fn mark(&self) -> Mark {
        Mark(
            [self.binders.len(), self.paid.len(), self.discarded.len(), self.steep.len()],
            self.symbols,
        )
    }

    /// Forgets all that came after the mark.
    pub fn rewind(&mut self, Mark([binders, paid, discarded, steep], symbols): Mark) {
        self.binders.truncate(binders);
        self.paid.truncate(paid);
        self.discarded.truncate(discarded);
        self.steep.truncate(steep);
        self.symbols = symbols;
    }

    /// The same runs in fewer paths. A draw that no variable depends on any more is summed over,
    /// and paths that then differ in their chances alone become one.
    pub fn merged(&self, mut paths: Vec<Path>, counsel: &Counsel) -> Result<Vec<Path>, Gap> {
        let mut distinct = BTreeMap::new();
        while let Some(path) = paths.pop() {
            meter::spend(10 + 4 * path.state.len())?;
            if let Some(parts) = self.without_last_draw(&path, counsel)? {
                paths.extend(parts);
                continue;
            }
            let Path {
                chance: Term { under, piece: Piece { mut guards, value } },
                known,
                state,
                postponed,
            } = path;
            guards.sort();
            let (sum, _) =
                distinct.entry((under, guards, state, postponed)).or_insert((Form::ZERO, known));
            *sum = &*sum + value;
        }
        if distinct.len() > MAX_PATHS {
            return Err(Stop::TooLarge.into());
        }
        let paths =
            distinct.into_iter().map(|((under, guards, state, postponed), (value, known))| Path {
                chance: Term { under, piece: Piece { guards, value } },
                known,
                state,
                postponed,
            });
        Ok(paths.collect())
    }

    fn without_last_draw(&self, path: &Path, counsel: &Counsel) -> Result<Option<Vec<Path>>, Gap> {
        let Some(Binder { approach, known, range: Range::Draw(outcome, law) }) =
            path.chance.under.map(|place| &self.binders[place])
        else {
            return Ok(None);
        };
        if path.reads(*outcome) {
            return Ok(None);
        }
        let outside = |piece: Piece| Path {
            known: known.and(&piece.guards),
            chance: Term { under: approach.under, piece: approach.piece.times(&piece) },
            ..path.clone()
        };
        let pieces = draws::mean(*outcome, law, &path.chance.piece, known, counsel)?;
        Ok(Some(pieces.into_iter().filter(|piece| !piece.value.is_zero()).map(outside).collect()))
    }
}

//! Random programs that keep every precondition.
//!
//! A theme has the statements that one pass works on. A few others are mixed in, which make near
//! misses that the pass must leave alone.

use meanwhile_hir::terms::{
    and, apply, at_most, blank, element, equal, field, inverse, length, less, max, min, not, or,
    plus, quotient, range, remainder, repeat, select, table, times,
};
use meanwhile_hir::{
    Action, Builder, Draw, Edit, Expr, Input, Kind, Label, Op, Procedure, ProcedureId, Program,
    Scope, Type, Var,
};
use meanwhile_ir::{Cause, Rational};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    Counters,
    Tallies,
    Bags,
    Decks,
    Marks,
    Sharing,
    Calls,
    Reals,
}

impl Theme {
    pub const ALL: [Self; 8] = [
        Self::Counters,
        Self::Tallies,
        Self::Bags,
        Self::Decks,
        Self::Marks,
        Self::Sharing,
        Self::Calls,
        Self::Reals,
    ];
}

/// The variables of a procedure.
#[derive(Clone, Copy)]
struct Names {
    input: Var,
    numbers: [Var; 2],
    counter: Var,
    keys: [Var; 2],
    lists: [Var; 2],
    flags: Var,
    set: Var,
    map: Var,
    rows: Var,
    records: [Var; 2],
    reals: [Var; 2],
    global: Var,
}

struct Writer {
    rng: Pcg64,
    theme: Theme,
    names: Names,
    exits: Vec<Label>,
    may_call: bool,
    /// Which collection the keys are used with.
    marked: usize,
}

fn list() -> Type {
    Type::Integer.list()
}

fn collect(items: Vec<Expr>) -> Expr {
    apply(Op::Collect(list()), items)
}

fn ask(op: Op, of: impl Into<Expr>) -> Expr {
    apply(op, vec![of.into()])
}

/// A program with one input, and a procedure that takes a number and two lists.
pub fn program(theme: Theme, seed: u64) -> Program {
    let mut b = Builder::default();
    let global = b.program.temporary(list());
    b.program.variables[global.0].scope = Scope::Global;
    let mut rng = Pcg64::seed_from_u64(seed);
    for is_main in [true, false] {
        let names = declare(&mut b.program, global);
        let mut writer = Writer {
            rng: Pcg64::from_rng(&mut rng),
            theme,
            names,
            exits: Vec::new(),
            may_call: is_main,
            marked: seed as usize % 3,
        };
        let given = [list(), list()].map(|ty| b.program.temporary(ty));
        let body = b.capture(|b| {
            writer.start(b, (!is_main).then_some(given));
            if !is_main {
                // The recursion ends, since the number falls.
                b.when(less(0, names.input), |b| writer.call(b, plus(names.input, -2)));
            }
            let size = if is_main { 6 } else { 2 };
            writer.block(b, size, 2);
            let result = writer.digest(b);
            b.emit(Action::Return(
                [result].into_iter().chain((!is_main).then(|| writer.list().into())).collect(),
            ));
        });
        let (parameters, results) = match is_main {
            true => (vec![names.input], vec![Type::Integer]),
            false => (vec![names.input, given[0], given[1]], vec![Type::Integer, list()]),
        };
        if is_main {
            b.program.variables[names.input.0].scope = Scope::Input(Input::Integer(None, None));
        }
        b.program.procedures.push(Procedure {
            name: "f".into(),
            parameters,
            results,
            body,
            ..Procedure::default()
        });
    }
    // Half of the programs have no recursion, so that their procedure is inlined.
    if seed % 8 < 4 {
        b.program.procedures[1].body.retain(|stmt| !matches!(&stmt.action, Action::If(_, [yes, _]) if yes.iter().any(|s| matches!(s.action, Action::Call(..)))));
    }
    b.program
}

fn declare(program: &mut Program, global: Var) -> Names {
    let mut new = |ty: Type| {
        let var = program.temporary(ty);
        program.variables[var.0].name = (var.0.is_multiple_of(3)).then(|| "x".into());
        var
    };
    let pair = Type::Tuple(vec![Type::Integer; 2]);
    Names {
        input: new(Type::Integer),
        numbers: [(); 2].map(|()| new(Type::Integer)),
        counter: new(Type::Integer),
        keys: [(); 2].map(|()| new(Type::Integer)),
        lists: [(); 2].map(|()| new(list())),
        flags: new(list()),
        set: new(Type::Collection(Kind::Set, Type::Integer.into())),
        map: new(Type::Collection(Kind::Map, pair.into())),
        rows: new(list().list()),
        records: [(); 2].map(|()| new(Type::Record(vec![Type::Integer, list()]))),
        reals: [(); 2].map(|()| new(Type::Real)),
        global,
    }
}

impl Writer {
    fn below(&mut self, end: usize) -> usize {
        self.rng.random_range(0..end)
    }

    fn small(&mut self) -> Expr {
        self.rng.random_range(-1..4).into()
    }

    fn number(&mut self) -> Var {
        self.names.numbers[self.below(2)]
    }

    fn list(&mut self) -> Var {
        let is_global = self.theme == Theme::Calls && self.below(4) == 0;
        if is_global { self.names.global } else { self.names.lists[self.below(5) / 3] }
    }

    fn value(&mut self, depth: usize) -> Expr {
        let inner = |own: &mut Self| own.value(depth.saturating_sub(1));
        match self.below(if depth == 0 { 4 } else { 13 }) {
            0 => self.small(),
            1 => self.names.input.into(),
            2 | 3 => self.number().into(),
            4 | 5 => inner(self) + inner(self),
            6 => inner(self) - inner(self),
            7 => times(inner(self), inner(self)),
            8 => min(inner(self), inner(self)),
            9 => max(inner(self), inner(self)),
            10 => remainder(inner(self), 3) + quotient(inner(self), 2),
            11 => ask(Op::Abs, inner(self)),
            _ => select(self.test(), inner(self), inner(self)),
        }
    }

    fn test(&mut self) -> Expr {
        let (a, b) = (self.value(1), self.value(0));
        match self.below(7) {
            0 => equal(a, b),
            1 => not(equal(a, b)),
            2 => at_most(a, b),
            3 => and(less(&a, &b), less(self.value(0), a)),
            4 => or(less(&a, &b), equal(self.value(0), b)),
            _ => less(a, b),
        }
    }

    fn drawn(&mut self, b: &mut Builder) -> Expr {
        let third = Expr::from(Rational::new(1, 3));
        let (draw, operands) = match self.below(9) {
            0 => (Draw::Uniform, vec![0.into(), min(self.value(0), 2)]),
            1 => (Draw::Binomial, vec![2.into(), third]),
            2 => (Draw::Pick, vec![collect(vec![self.small(), self.value(0)])]),
            3 => (Draw::Weighted, vec![collect(vec![1.into(), ask(Op::Abs, self.value(0))])]),
            4 => (Draw::Coin, vec![third]),
            5 | 6 => return self.value(1),
            _ => (Draw::Uniform, vec![1.into(), 2.into()]),
        };
        b.draw(if draw == Draw::Coin { Type::Truth } else { Type::Integer }, draw, operands).into()
    }

    fn fresh(&mut self) -> Expr {
        match self.below(5) {
            0 => range(0, min(self.names.input, 3), 1),
            1 => repeat(self.small(), 2),
            2 => collect(vec![self.value(0), 2.into(), self.small()]),
            3 => table(list(), vec![3.into(), 1.into(), 2.into()]),
            _ => blank(&list()),
        }
    }

    fn start(&mut self, b: &mut Builder, given: Option<[Var; 2]>) {
        let Names {
            numbers,
            counter,
            keys,
            lists,
            flags,
            set,
            map,
            rows,
            records,
            reals,
            global,
            ..
        } = self.names;
        numbers.into_iter().chain([counter]).for_each(|var| b.assign(var, self.small()));
        for (at, var) in lists.into_iter().enumerate() {
            b.assign(var, given.map_or_else(|| self.fresh(), |given| given[at].into()));
        }
        given.is_none().then(|| b.assign(global, self.fresh()));
        b.assign(flags, repeat(0, 3));
        [set, map, rows]
            .into_iter()
            .chain(records)
            .for_each(|var| b.assign(var, blank(&b.program.variable(var).ty)));
        reals.into_iter().for_each(|var| b.emit(Action::Draw(var, Draw::Real, Vec::new())));
        if self.theme == Theme::Marks {
            b.assign(lists[0], blank(&list()));
            keys.into_iter()
                .rev()
                .for_each(|key| b.emit(Action::Draw(key, Draw::Uniform, vec![0.into(), 2.into()])));
        }
    }

    /// Adds a value to one of the numbers, so that the result shows it.
    fn show(&mut self, b: &mut Builder, value: Expr) {
        let number = self.number();
        b.assign(
            number,
            if self.below(3) == 0 { times(2, number) + value } else { value + number },
        );
    }

    fn digest(&mut self, b: &mut Builder) -> Expr {
        let Names { numbers, counter, lists, rows, records, global, .. } = self.names;
        let total = b.start(
            Type::Integer,
            times(7, numbers[0]) + numbers[1] + times(3, remainder(counter, 2)),
        );
        let add = |b: &mut Builder, all: Expr| {
            b.each(all, |b, item| b.assign(total, times(3, total) + item + 1))
        };
        if matches!(self.theme, Theme::Sharing | Theme::Calls) {
            [lists[0].into(), lists[1].into(), global.into(), field(records[0], 1)]
                .into_iter()
                .filter(|_| self.below(3) > 0)
                .for_each(|all| add(b, all));
            b.each(rows.into(), add);
        }
        total.into()
    }

    fn block(&mut self, b: &mut Builder, size: usize, depth: usize) {
        for _ in 0..size {
            let inner = |own: &mut Self, b: &mut Builder| own.block(b, 2, depth - 1);
            match self.below(if depth == 0 { 9 } else { 14 }) {
                0..8 => self.statement(b, self.theme),
                8 if self.below(3) == 0 => {
                    let other = *Theme::ALL[..4].choose(&mut self.rng).unwrap();
                    self.statement(b, other);
                }
                8 => self.leave(b),
                9 | 10 => {
                    let test =
                        if self.below(2) == 0 { self.test() } else { less(self.drawn(b), 2) };
                    let blocks =
                        [b.capture(|b| inner(self, b)), b.capture(|b| self.block(b, 1, 0))];
                    b.emit(Action::If(test, blocks));
                }
                11 | 12 => b.leavable(|b, label| {
                    self.exits.push(label);
                    b.count_up(0, self.names.input.into(), |b, _| inner(self, b));
                    self.exits.pop();
                }),
                _ => {
                    let left = b.start(Type::Integer, 2);
                    b.repeat_while(less(0, left), |b, label| {
                        self.exits.push(label);
                        b.emit(Action::Step);
                        b.assign(left, plus(left, -1));
                        inner(self, b);
                        self.exits.pop();
                    });
                }
            }
        }
    }

    fn leave(&mut self, b: &mut Builder) {
        let action = match self.exits.choose(&mut self.rng).copied() {
            Some(label) => Action::Exit(label),
            None if self.below(2) == 0 => Action::Stop(Cause::Asked),
            None => Action::Print(self.value(1)),
        };
        b.when(self.test(), |b| b.emit(action));
    }

    /// Emits something with an index that lies inside a list, if the list has one.
    fn at_index(
        &mut self,
        b: &mut Builder,
        all: Var,
        emit: impl FnOnce(&mut Self, &mut Builder, Expr),
    ) {
        let at = if self.below(2) == 0 { length(all) - 1 } else { remainder(self.value(0), 2) };
        let at = b.pin(at);
        b.when(and(at_most(0, &at), less(&at, length(all))), |b| emit(self, b, at));
    }

    fn statement(&mut self, b: &mut Builder, theme: Theme) {
        match theme {
            Theme::Counters => self.counters(b),
            Theme::Tallies => self.tallies(b),
            Theme::Bags => self.bags(b),
            Theme::Decks => self.decks(b),
            Theme::Marks => self.marks(b),
            Theme::Sharing => self.sharing(b),
            Theme::Calls if self.may_call && self.below(3) == 0 => {
                self.call(b, self.names.input.into())
            }
            Theme::Calls => self.sharing(b),
            Theme::Reals => self.reals(b),
        }
    }

    fn counters(&mut self, b: &mut Builder) {
        let (counter, value) = (self.names.counter, self.drawn(b));
        match self.below(9) {
            0 | 1 => b.assign(counter, value + counter),
            2 => b.assign(counter, plus(counter, 1)),
            3 => self.show(b, remainder(counter, 2)),
            4 if self.below(3) == 0 => self.show(b, remainder(counter, 3)),
            4 | 5 => b.assign(self.number(), value),
            6 => b.when(less(0, &value), |b| self.show(b, quotient(times(5, inverse(&value)), 1))),
            _ => self.show(b, value),
        }
    }

    fn tallies(&mut self, b: &mut Builder) {
        let (own, other, small) = (self.list(), self.list(), self.small());
        let asked = match self.below(16) {
            0..4 => {
                let value = self.drawn(b);
                return b.change(Edit::Push, own, [value]);
            }
            4 => return b.change(Edit::Extend, own, [other.into()]),
            5 => return b.assign(own, ask(Op::Convert(Kind::List), other)),
            6 => return b.assign(own, ask(Op::Last(2), other)),
            7 => {
                return b.change(
                    *[Edit::Clear, Edit::Reverse].choose(&mut self.rng).unwrap(),
                    own,
                    [],
                );
            }
            8 => return b.change(Edit::Push, own, [ask(Op::Sum, own) + length(other)]),
            9 => apply(Op::Count, vec![own.into(), small]),
            10 => apply(Op::Contains, vec![own.into(), small]),
            11 => apply(Op::HasRun, vec![own.into(), table(list(), vec![small, 1.into()])]),
            12 => ask(Op::Sum, ask(Op::Last(1 + self.below(2)), own)),
            _ => ask(
                [Op::Sum, Op::Length, Op::Least, Op::Greatest]
                    .choose(&mut self.rng)
                    .unwrap()
                    .clone(),
                own,
            ),
        };
        self.show(b, asked);
    }

    fn bags(&mut self, b: &mut Builder) {
        let (Names { set, map, .. }, own, value) = (self.names, self.list(), self.drawn(b));
        let all = *[own, own, set].choose(&mut self.rng).unwrap();
        match self.below(13) {
            0..3 => b.change(Edit::Push, all, [value]),
            3 => b.change(Edit::Discard, all, [value]),
            4 => self.show(b, apply(Op::Count, vec![all.into(), value])),
            5 => b.change(Edit::Tally, map, [value]),
            6 => b.change(Edit::Push, map, [apply(Op::Tuple, vec![value, self.small()])]),
            7 => b.when(apply(Op::Contains, vec![map.into(), value.clone()]), |b| {
                self.show(b, apply(Op::Lookup, vec![map.into(), value]))
            }),
            8 => b.when(less(0, length(all)), |b| {
                let picked = b.draw(Type::Integer, Draw::Pick, vec![all.into()]);
                self.show(b, picked.into());
            }),
            9 => b.each(map.into(), |b, pair| self.show(b, times(field(&pair, 0), field(pair, 1)))),
            10 => b.leavable(|b, found| {
                b.each(all.into(), |b, item| {
                    b.when(less(&item, value), |b| {
                        b.assign(self.number(), if self.below(3) == 0 { item } else { 1.into() });
                        b.emit(Action::Exit(found));
                    });
                });
            }),
            _ => {
                let source = b.pin(ask(Op::Convert(Kind::List), all));
                b.each(source, |b, item| match self.below(4) {
                    0 => b.change(Edit::Tally, map, [item]),
                    1 => b.change(Edit::Push, self.list(), [item + 1]),
                    _ => self.show(b, times(&item, &item)),
                });
            }
        }
    }

    fn decks(&mut self, b: &mut Builder) {
        let (own, value) = (self.list(), self.value(0));
        match self.below(14) {
            0..3 => b.when(less(length(own), 5), |b| b.change(Edit::Shuffle, own, [])),
            3 => b.change(Edit::Push, own, [value]),
            4 => b.change(Edit::Reverse, own, []),
            5 => b.change(Edit::Sort, own, [0.into()]),
            6 => self.at_index(b, own, |_, b, at| b.change(Edit::Remove, own, [at])),
            7 => self.at_index(b, own, |_, b, at| b.change(Edit::Insert, own, [at, value])),
            8 => self.at_index(b, own, |_, b, at| b.change(Edit::Store, element(own, at), [value])),
            9 => self.at_index(b, own, |writer, b, at| {
                writer.show(b, ask(Op::Sum, apply(Op::Slice, vec![own.into(), at, length(own)])))
            }),
            10 => b.each(own.into(), |b, item| {
                self.show(b, item);
                self.leave(b);
            }),
            _ => self.at_index(b, own, |writer, b, at| writer.show(b, element(own, at))),
        }
    }

    fn marks(&mut self, b: &mut Builder) {
        let Names { keys, lists, flags, set, .. } = self.names;
        let (key, slip) = (keys[self.below(16) / 15], self.below(30) / 29);
        let all = [set, lists[0], flags][(self.marked + slip) % 3];
        match (self.below(12), all == flags) {
            (0..3, _) => b.emit(Action::Draw(
                key,
                Draw::Uniform,
                vec![0.into(), (2 - self.below(30) as i64 / 29).into()],
            )),
            (3..6, false) => b.change(Edit::Push, all, [key.into()]),
            (6..8, false) => self.show(b, apply(Op::Contains, vec![all.into(), key.into()])),
            (8, false) => b.change(Edit::Clear, all, []),
            (9 | 10, false) => {
                self.show(b, length(all) + times(3, length(ask(Op::Convert(Kind::Set), all))))
            }
            (3..6, true) => b.change(
                Edit::Store,
                element(all, key),
                [[1.into(), 0.into(), equal(element(all, key), 0)][self.below(3)].clone()],
            ),
            (6..8, true) => self.show(b, element(all, key)),
            (8..11, true) => {
                let op = [Op::Sum, Op::Least, Op::Greatest][self.below(3)].clone();
                self.show(b, ask(op, all));
            }
            _ if self.below(4) == 0 => self.show(b, key.into()),
            _ => self.counters(b),
        }
    }

    fn sharing(&mut self, b: &mut Builder) {
        let (Names { rows, records, .. }, own, other) = (self.names, self.list(), self.list());
        let (record, second) = (records[self.below(2)], records[self.below(2)]);
        match self.below(15) {
            0..3 => {
                let value = self.drawn(b);
                b.change(Edit::Push, own, [value]);
            }
            3 | 4 => b.assign(own, other),
            5 => b.assign(own, self.fresh()),
            6 => b.change(Edit::Push, rows, [own.into()]),
            7 => self.at_index(b, rows, |_, b, at| b.assign(own, element(rows, at))),
            8 => self.at_index(b, rows, |_, b, at| {
                b.change(Edit::Store, element(rows, at), [own.into()])
            }),
            9 => b.each(rows.into(), |b, row| b.change(Edit::Push, row, [self.small()])),
            10 => b.assign(record, second),
            11 => b.assign(record, apply(Op::Record, vec![self.value(0), own.into()])),
            12 => b.change(Edit::Store, field(record, 0), [field(second, 0) + 1]),
            13 => b.assign(own, field(record, 1)),
            _ => self.show(b, length(own) + field(record, 0)),
        }
    }

    fn call(&mut self, b: &mut Builder, number: Expr) {
        let (result, arguments) =
            (b.program.temporary(list()), vec![number, self.list().into(), self.list().into()]);
        b.emit(Action::Call(vec![self.number(), result], ProcedureId(1), arguments));
        if self.below(2) == 0 {
            b.assign(self.list(), result);
        }
    }

    fn reals(&mut self, b: &mut Builder) {
        let (own, other) = (self.names.reals[self.below(2)], self.names.reals[self.below(2)]);
        let fraction = times(self.value(0), Rational::new(1, 3));
        let asked = match self.below(6) {
            0 => return b.emit(Action::Draw(own, Draw::Real, Vec::new())),
            1 => return b.assign(own, other),
            2 => b.draw(
                Type::Integer,
                Draw::Floor,
                vec![own.into(), [-2, 1, 3][self.below(3)].into(), fraction],
            ),
            _ => b.draw(Type::Truth, Draw::Below, vec![own.into(), fraction]),
        };
        self.show(b, asked.into());
    }
}

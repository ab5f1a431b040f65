//! Replaces a collection by a count, where the outcomes of a uniform draw are interchangeable.
//!
//! In `seen.add(randint(1, n))` it does not matter which numbers have been seen, only how many. So
//! we may take them to be the lowest, and a new draw has been seen if it is among the lowest so many.
//! The same goes for a row of flags with such a draw as its index. An outcome that has been seen, or
//! whose flag is not as it began, is *marked*.
//!
//! The side condition: each *key*, a variable that is used with the collection, is only ever drawn
//! from one range that is the same throughout the call; it is used for nothing else; and it is not
//! used once the next key has been drawn.

use std::collections::BTreeSet;

use crate::analysis::flow::{Flow, follow};
use crate::program::terms::{
    and, apply, equal, length, less, max, min, not, or, rewrite, select, times,
};
use crate::program::{
    Action, Builder, Draw, Edit, Expr, Kind, Linear, Op, Program, Scope, Stmt, Type, Var, each_stmt,
};

/// A collection that meets the side condition.
struct Plan {
    collection: Var,
    keys: BTreeSet<Var>,
    /// For a row of flags, what the unmarked and the marked places hold.
    flags: Option<[Expr; 2]>,
}

/// What a statement or an expression does with the collection.
enum Use<'e> {
    /// It starts afresh with so many of a constant, or empty.
    Reset(Option<&'e Expr>, Expr),
    Add(&'e Expr),
    Has(&'e Expr),
    Distinct,
    Length,
    Flag(&'e Expr),
    SetFlag(&'e Expr, &'e Expr),
    /// A sum, an extreme or a count of a row of flags.
    Tally,
}

fn use_in_statement(collection: Var, stmt: &Stmt) -> Option<Use<'_>> {
    let own = &Expr::from(collection);
    Some(match (&stmt.action, stmt.operands()) {
        (Action::Assign(var, value), _) if *var == collection => {
            match (value.parts(), value.listed()) {
                (Some((Op::Repeat, [blank @ Expr::Number(_), count])), _) => {
                    Use::Reset(Some(blank), count.clone())
                }
                (_, Some(items))
                    if items.iter().all(|item| item.number().is_some() && *item == items[0]) =>
                {
                    Use::Reset(items.first(), length(value))
                }
                _ => return None,
            }
        }
        (Action::Change(Edit::Clear, _), [place]) if place == own => Use::Reset(None, 0.into()),
        (Action::Change(Edit::Push, _), [place, key]) if place == own => Use::Add(key),
        (Action::Change(Edit::Store, _), [Expr::Apply(Op::Element, at), value])
            if at[0] == *own =>
        {
            Use::SetFlag(&at[1], value)
        }
        _ => return None,
    })
}

fn use_in_expression(collection: Var, expr: &Expr) -> Option<Use<'_>> {
    let own = &Expr::from(collection);
    Some(match expr.parts()? {
        (Op::Length, [Expr::Apply(Op::Convert(Kind::Set), list)]) if list[0] == *own => {
            Use::Distinct
        }
        (_, [first, ..]) if first != own => return None,
        (Op::Length, _) => Use::Length,
        (Op::Sum | Op::Least | Op::Greatest, _)
        | (Op::Count | Op::Contains, [_, Expr::Number(_)]) => Use::Tally,
        (Op::Contains, [_, key]) => Use::Has(key),
        (Op::Element, [_, key]) => Use::Flag(key),
        _ => return None,
    })
}

pub fn reduce(program: &mut Program) -> bool {
    let mut is_reduced = false;
    for at in 0..program.procedures.len() {
        let mut candidates = BTreeSet::new();
        each_stmt(&program.procedures[at].body, &mut |stmt| candidates.extend(stmt.changed()));
        for collection in candidates {
            if let Some(plan) = plan(program, &program.procedures[at].body, collection) {
                plan.apply(program, at);
                is_reduced = true;
            }
        }
    }
    is_reduced
}

fn plan(program: &Program, body: &[Stmt], collection: Var) -> Option<Plan> {
    let variable = program.variable(collection);
    if variable.scope != Scope::Local
        || variable.ty.kind().is_none()
        || !variable.ty.element().is_number()
    {
        return None;
    }
    let (mut uses, mut statements) = (Vec::new(), Vec::new());
    each_stmt(body, &mut |stmt| {
        let own = use_in_statement(collection, stmt);
        let skipped = usize::from(matches!(own, Some(Use::SetFlag(..))));
        stmt.operands()[skipped..]
            .iter()
            .for_each(|e| e.each(&mut |part| uses.extend(use_in_expression(collection, part))));
        uses.extend(own);
        statements.push(stmt);
    });
    meanwhile_ir::fuse::charge(statements.len());
    let mentions = program.mentions();
    if uses.len() != mentions[collection.0] {
        return None;
    }
    let flags = flags(program, &uses)?;
    let shifted = |key: &Expr| {
        let Linear { terms, constant } = Linear::of(key);
        let [(Expr::Var(var), scale)] = &terms[..] else { return None };
        scale.is_one().then_some((*var, constant))
    };
    let keys = uses.iter().filter_map(|used| match used {
        Use::Add(key) | Use::Has(key) | Use::Flag(key) | Use::SetFlag(key, _) => Some(shifted(key)),
        _ => None,
    });
    let keys: Vec<_> = keys.collect::<Option<_>>()?;
    let written: BTreeSet<_> = statements.iter().flat_map(|stmt| stmt.written()).collect();
    let is_steady = |e: &Expr| e.all_vars(|var| !written.contains(&var) && !program.is_global(var));
    let mut ranges = Vec::new();
    for (key, shift) in keys.iter().collect::<BTreeSet<_>>() {
        let draws: Vec<_> = statements
            .iter()
            .filter(|s| matches!(s.action, Action::Draw(var, Draw::Uniform, _) if var == *key))
            .collect();
        if draws.is_empty()
            || draws.len() + keys.iter().filter(|(own, _)| own == key).count() != mentions[key.0]
            || program.is_global(*key)
        {
            return None;
        }
        ranges.extend(draws.iter().map(|draw| {
            draw.operands().iter().map(|end| end.clone() + shift.clone()).collect::<Vec<_>>()
        }));
    }
    let is_one_range =
        ranges.first()?.iter().all(is_steady) && ranges.iter().all(|range| *range == ranges[0]);
    let mut turns = Turns { keys: keys.into_iter().map(|(key, _)| key).collect(), is_kept: true };
    follow(&mut turns, body, BTreeSet::new(), |_| false);
    (is_one_range && turns.is_kept).then_some(Plan { collection, keys: turns.keys, flags })
}

/// The two values of a row of flags, or nothing for a collection of keys. Fails if the uses fit neither.
fn flags(program: &Program, uses: &[Use]) -> Option<Option<[Expr; 2]>> {
    if uses.iter().all(|used| {
        matches!(
            used,
            Use::Reset(None, _) | Use::Add(_) | Use::Has(_) | Use::Distinct | Use::Length
        )
    }) {
        return Some(None);
    }
    let (mut blanks, mut values) = (Vec::new(), Vec::new());
    for used in uses {
        match used {
            Use::Reset(blank, _) => blanks.push((*blank)?.clone()),
            Use::SetFlag(_, value @ Expr::Number(_)) => values.push((*value).clone()),
            Use::SetFlag(_, value) if program.type_of(value) == Type::Truth => {
                values.extend([0.into(), 1.into()])
            }
            Use::Flag(_) | Use::Length | Use::Tally => {}
            _ => return None,
        }
    }
    let blank = blanks.first()?.clone();
    values.retain(|value| *value != blank);
    let other = values.first().unwrap_or(&blank).clone();
    (blanks.iter().all(|own| *own == blank) && values.iter().all(|own| *own == other))
        .then_some(Some([blank, other]))
}

/// Checks that no key is used once another has been drawn. A state has the keys that may be the last drawn.
struct Turns {
    keys: BTreeSet<Var>,
    is_kept: bool,
}

impl Flow for Turns {
    type State = BTreeSet<Var>;

    fn join(state: &mut Self::State, other: Self::State) {
        state.extend(other);
    }

    fn step(&mut self, stmt: &Stmt, state: &mut Self::State) {
        let is_in_turn = |var| !self.keys.contains(&var) || state.iter().eq([&var]);
        self.is_kept &= stmt.operands().iter().all(|operand| operand.all_vars(is_in_turn));
        stmt.targets()
            .iter()
            .filter(|var| self.keys.contains(var))
            .for_each(|key| *state = [*key].into());
    }

    fn forget(&mut self, _: Var, _: &mut Self::State) {}
}

impl Plan {
    fn apply(&self, program: &mut Program, procedure: usize) {
        let collection = self.collection;
        let is_set = program.variable(collection).ty.kind() == Some(Kind::Set);
        let size = program.piece(collection, Type::Integer, "len_{}", "len({})");
        let marked = match is_set {
            true => size,
            false => program.piece(
                collection,
                Type::Integer,
                "marked_{}",
                "(the distinct values drawn into {})",
            ),
        };
        // Whether the last key is marked.
        let is_marked = program.temporary(Type::Truth);
        let mut builder = Builder { program: std::mem::take(program), ..Builder::default() };
        let body = std::mem::take(&mut builder.program.procedures[procedure].body);
        let answered = |expr: &Expr| {
            rewrite(expr, &mut |part| match (use_in_expression(collection, &part), &self.flags) {
                (Some(Use::Has(_)), _) => is_marked.into(),
                (Some(Use::Distinct), _) => marked.into(),
                (Some(Use::Length), _) => size.into(),
                (Some(Use::Flag(_)), Some([blank, other])) => select(is_marked, other, blank),
                (Some(Use::Tally), Some(values)) => {
                    tally(&part, values, [Expr::from(size) - marked, marked.into()])
                }
                _ => part,
            })
        };
        let set_mark = |b: &mut Builder, wanted: bool| {
            b.when(if wanted { not(is_marked) } else { is_marked.into() }, |b| {
                b.assign(marked, Expr::from(marked) + if wanted { 1 } else { -1 });
                b.assign(is_marked, i64::from(wanted));
            });
        };
        let mut start =
            builder.capture(|b| [marked, is_marked].into_iter().for_each(|var| b.assign(var, 0)));
        start.extend(builder.rewritten(body, &mut |b, mut stmt| match (
            use_in_statement(collection, &stmt),
            &self.flags,
        ) {
            (Some(Use::Reset(_, count)), _) => b.assign_all(vec![
                (size, answered(&count)),
                (marked, 0.into()),
                (is_marked, 0.into()),
            ]),
            (Some(Use::Add(_)), _) => {
                set_mark(b, true);
                b.assign(size, Expr::from(size) + i64::from(!is_set));
            }
            (Some(Use::SetFlag(_, value)), Some([blank, _])) => {
                b.branch(
                    equal(answered(value), blank),
                    |b| set_mark(b, false),
                    |b| set_mark(b, true),
                );
            }
            _ => {
                stmt.operands_mut().iter_mut().for_each(|operand| *operand = answered(operand));
                let key = stmt.targets().first().filter(|var| self.keys.contains(var));
                let test = key.map(|key| less(*key, stmt.operands()[0].clone() + marked));
                b.block.push(stmt);
                test.into_iter().for_each(|test| b.assign(is_marked, test));
            }
        }));
        builder.program.procedures[procedure].body = start;
        *program = builder.program;
    }
}

/// A tally of a row that has each of two values so many times.
fn tally(asked: &Expr, [a, b]: &[Expr; 2], counts: [Expr; 2]) -> Expr {
    let [has_a, has_b] = counts.each_ref().map(|count| less(0, count));
    let total = |weight: &dyn Fn(&Expr) -> Expr| {
        apply(Op::Add, vec![times(weight(a), &counts[0]), times(weight(b), &counts[1])])
    };
    match asked.parts() {
        Some((Op::Count, [_, x])) => total(&|value| equal(value, x)),
        Some((Op::Contains, [_, x])) => or(and(equal(a, x), has_a), and(equal(b, x), has_b)),
        Some((Op::Sum, _)) => total(&Expr::clone),
        other => {
            let both = if matches!(other, Some((Op::Least, _))) { min(a, b) } else { max(a, b) };
            select(has_a, select(&has_b, both, a), select(&has_b, b, 0))
        }
    }
}

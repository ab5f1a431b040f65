//! Replaces a list by the answers to the questions that are asked of it, kept up to date as it grows.
//!
//! The list may be assigned, emptied, added to, and copied into another such list. It may be asked
//! for its length, its sum, its extremes, how often it has a constant, its last few elements, and
//! whether it has a constant run. Its order may change only if it is asked neither of the last two.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::ranges::{Interval, Ranges};
use crate::program::terms::{apply, blank, equal, length, max, min, or, rewrite, select};
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Stmt, Var};

/// The most questions about one list. With more, its elements take no more room than the answers.
const MOST_QUESTIONS: usize = 10;

/// An operation on a list, with its other operands.
type Question = (Op, Vec<Expr>);

fn ask((op, rest): &Question, list: &Expr) -> Expr {
    apply(op.clone(), [list].into_iter().chain(rest).cloned().collect())
}

#[derive(Clone, Default, PartialEq)]
struct Needs {
    questions: Vec<Question>,
    /// How many of the last elements are needed.
    tail: usize,
}

impl Needs {
    fn add(&mut self, question: Question) {
        match (&question.0, &question.1[..]) {
            (Op::Last(count), _) => return self.tail = self.tail.max(*count),
            (Op::HasRun, [run]) => self.tail = self.tail.max(run.listed().map_or(0, <[_]>::len)),
            (Op::Least | Op::Greatest, _) => self.add((Op::Length, Vec::new())),
            _ => {}
        }
        self.questions.extend((!self.questions.contains(&question)).then_some(question));
    }

    fn has_run(&self) -> bool {
        self.questions.iter().any(|(op, _)| *op == Op::HasRun)
    }
}

/// The list that an expression asks a suitable question of.
fn question(program: &Program, expr: &Expr) -> Option<(Var, Question)> {
    let (op, [Expr::Var(list), rest @ ..]) = expr.parts()? else { return None };
    let is_of_tuples = matches!(op, Op::Least | Op::Greatest) && !program.type_of(expr).is_number();
    (is_question(op, rest) && !is_of_tuples).then(|| (*list, (op.clone(), rest.to_vec())))
}

/// Whether an operation on a list of numbers, with these other operands, can be kept up to date.
pub fn is_question(op: &Op, rest: &[Expr]) -> bool {
    match op {
        Op::Length | Op::Sum | Op::Last(_) | Op::Least | Op::Greatest => true,
        Op::Count | Op::Contains => rest[0].is_constant(),
        Op::HasRun => rest[0].is_constant() && rest[0].listed().is_some_and(|run| !run.is_empty()),
        _ => false,
    }
}

/// The list that a statement fills, what goes into it, and whether that replaces what it had.
fn inflow(program: &Program, stmt: &Stmt) -> Option<(Var, Expr, bool)> {
    let ty = |list: &Var| program.variable(*list).ty.clone();
    Some(match (&stmt.action, stmt.operands()) {
        (Action::Assign(list, value), _) => (*list, value.clone(), true),
        (Action::Change(Edit::Clear, _), [Expr::Var(list)]) => (*list, blank(&ty(list)), true),
        (Action::Change(Edit::Push, _), [Expr::Var(list), item]) => {
            (*list, Expr::Apply(Op::Collect(ty(list)), vec![item.clone()]), false)
        }
        (Action::Change(Edit::Extend, _), [Expr::Var(list), more]) => {
            match program.type_of(more).kind() {
                Some(Kind::List) => (*list, more.clone(), false),
                _ => (*list, apply(Op::Convert(Kind::List), vec![more.clone()]), false),
            }
        }
        _ => return None,
    })
}

fn permuted(stmt: &Stmt) -> Option<Var> {
    match &stmt.action {
        Action::Change(Edit::Sort | Edit::Reverse | Edit::Shuffle, operands) => operands[0].var(),
        _ => None,
    }
}

/// What is asked of each of the `lists`, and those of them that cannot be replaced after all.
fn survey(program: &Program, lists: &BTreeSet<Var>) -> (BTreeMap<Var, Needs>, BTreeSet<Var>) {
    let mut needs: BTreeMap<_, _> = lists.iter().map(|list| (*list, Needs::default())).collect();
    // The mentions of each variable that are not yet accounted for.
    let (mut open, mut copies, mut reordered) = (program.mentions(), Vec::new(), Vec::new());
    program.each_stmt(&mut |stmt| {
        if let Some((list, source, replaces)) =
            inflow(program, stmt).filter(|(list, ..)| lists.contains(list))
        {
            open[list.0] -= 1;
            copies.extend(
                source.var().filter(|from| lists.contains(from)).map(|from| (list, from, replaces)),
            );
        }
        reordered.extend(permuted(stmt).inspect(|list| open[list.0] -= 1));
        for operand in stmt.operands() {
            operand.each(&mut |part| {
                if let Some((list, question)) = question(program, part) {
                    open[list.0] -= 1;
                    needs.entry(list).and_modify(|own| own.add(question));
                }
            });
        }
    });
    loop {
        let before = needs.clone();
        for (to, from, _) in copies.iter().rev() {
            let Needs { questions, tail } = needs[to].clone();
            for question in questions.into_iter().chain([(Op::Last(tail), Vec::new())]) {
                needs.entry(*from).and_modify(|own| own.add(question));
            }
        }
        if needs == before {
            break;
        }
    }
    // A run may lie across the seam of two lists, where the answers of neither show it.
    copies
        .iter()
        .filter(|(to, _, replaces)| *replaces || !needs[to].has_run())
        .for_each(|(_, from, _)| open[from.0] -= 1);
    let is_unsuitable = |(list, own): &(&Var, &Needs)| {
        open[list.0] > 0
            || own.questions.len() > MOST_QUESTIONS
            || (own.tail > 0 && reordered.contains(list))
    };
    let unsuitable = needs.iter().filter(is_unsuitable).map(|(list, _)| *list).collect();
    (needs, unsuitable)
}

/// The variables that take the place of a list.
struct Summary {
    answers: Vec<(Question, Var)>,
    tail: Option<(usize, Var)>,
    /// Limits on the elements. An extreme that starts from one needs no test for the first element,
    /// which would keep the rounds of a loop from commuting.
    limits: Option<Interval>,
}

pub fn reduce(program: &mut Program) -> bool {
    let mentions = program.mentions();
    let is_list =
        |var: &Var| mentions[var.0] > 0 && program.variable(*var).ty.kind() == Some(Kind::List);
    let mut lists: BTreeSet<_> = (0..mentions.len()).map(Var).filter(is_list).collect();
    let needs = loop {
        let (needs, unsuitable) = survey(program, &lists);
        if unsuitable.is_empty() {
            break needs;
        }
        lists = &lists - &unsuitable;
    };
    let ranges = (program.is_closed && !lists.is_empty()).then(|| Ranges::of(program));
    let limits =
        Vec::from_iter(needs.keys().map(|list| Some(ranges.as_ref()?.interval(&(*list).into()))));
    let summary = |((list, needs), limits)| (list, Summary::new(program, list, needs, limits));
    let summaries: BTreeMap<_, _> = needs.into_iter().zip(limits).map(summary).collect();
    Builder::rewrite(program, |b, stmt| {
        let statements = b.capture(|b| match inflow(&b.program, &stmt) {
            Some((list, source, replaces)) if lists.contains(&list) => {
                summaries[&list].take_in(b, &source, replaces)
            }
            _ if permuted(&stmt).is_some_and(|list| lists.contains(&list)) => {}
            _ => b.block.push(stmt),
        });
        for mut stmt in statements {
            for operand in stmt.operands_mut() {
                *operand = rewrite(operand, &mut |part| {
                    let asked = question(&b.program, &part);
                    asked
                        .and_then(|(list, question)| summaries.get(&list)?.answer(&question))
                        .unwrap_or(part)
                });
            }
            b.block.push(stmt);
        }
    });
    !lists.is_empty()
}

impl Summary {
    fn new(program: &mut Program, list: Var, needs: Needs, limits: Option<Interval>) -> Self {
        let ty = program.variable(list).ty.clone();
        let tail = (needs.tail > 0).then(|| (needs.tail, program.piece(list, ty, "{}", "{}")));
        let declare = |question: Question| {
            let (name, alias) = match question.0 {
                Op::Length => ("len_{}", "len({})"),
                Op::Sum => ("sum_{}", "sum({})"),
                Op::Least => ("min_{}", "min({})"),
                Op::Greatest => ("max_{}", "max({})"),
                Op::Count => ("count_{}", "(a count in {})"),
                _ => ("in_{}", "(a test on {})"),
            };
            let answer =
                program.piece(list, program.type_of(&ask(&question, &list.into())), name, alias);
            (question, answer)
        };
        Self { answers: needs.questions.into_iter().map(declare).collect(), tail, limits }
    }

    fn answer(&self, question: &Question) -> Option<Expr> {
        match question.0 {
            Op::Last(_) => Some(ask(question, &self.tail?.1.into())),
            _ => {
                let (_, var) = self.answers.iter().find(|(own, _)| own == question)?;
                match self.limit(&question.0) {
                    Some(_) => {
                        Some(select(equal(self.answer(&(Op::Length, Vec::new()))?, 0), 0, *var))
                    }
                    None => Some((*var).into()),
                }
            }
        }
    }

    /// What an extreme starts from.
    fn limit(&self, op: &Op) -> Option<i64> {
        match op {
            Op::Greatest => self.limits?.least,
            Op::Least => self.limits?.most,
            _ => None,
        }
    }

    /// Emits the update for the elements of a list that are added, or that replace all.
    fn take_in(&self, b: &mut Builder, source: &Expr, replaces: bool) {
        let last = |count, list: &Expr| ask(&(Op::Last(count), Vec::new()), list);
        let mut updates = Vec::new();
        // The tail with the new elements, which shows every run that they complete.
        let joined = self.tail.filter(|_| !replaces).map(|(count, tail)| {
            let has_run = self.answers.iter().any(|((op, _), _)| *op == Op::HasRun);
            let joined = b.start(b.program.variable(tail).ty.clone(), tail);
            b.change(
                Edit::Extend,
                joined,
                [if has_run { source.clone() } else { last(count, source) }],
            );
            Expr::from(joined)
        });
        for (question, var) in &self.answers {
            let new = ask(question, source);
            let value = match &question.0 {
                op if let Some(limit) = self.limit(op) => {
                    let old = if replaces { Expr::from(limit) } else { (*var).into() };
                    let both = if *op == Op::Least { min(&old, new) } else { max(&old, new) };
                    select(equal(length(source), 0), old, both)
                }
                _ if replaces => new,
                Op::Contains => or(*var, new),
                Op::HasRun => or(*var, ask(question, joined.as_ref().unwrap_or(source))),
                op @ (Op::Least | Op::Greatest) => {
                    let both = if *op == Op::Least { min(*var, &new) } else { max(*var, &new) };
                    let was_empty =
                        equal(self.answer(&(Op::Length, Vec::new())).unwrap_or(0.into()), 0);
                    select(equal(length(source), 0), *var, select(was_empty, new, both))
                }
                _ => Expr::from(*var) + new,
            };
            updates.push((*var, value));
        }
        updates.extend(
            self.tail.map(|(count, tail)| (tail, last(count, joined.as_ref().unwrap_or(source)))),
        );
        // The source may ask about this very list, so every new value is worked out first.
        let pinned = updates
            .into_iter()
            .map(|(var, value)| (var, b.start(b.program.variable(var).ty.clone(), value)));
        pinned.collect::<Vec<_>>().into_iter().for_each(|(var, value)| b.assign(var, value));
    }
}

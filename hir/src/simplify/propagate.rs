//! One walk through the text, which rewrites each statement by what is known before it.

use std::collections::{BTreeMap, HashMap};
use std::mem;

use meanwhile_ir::Relation;

use super::census::Census;
use super::draws;
use super::facts::{Facts, Path};
use super::fold::{FUEL, Known};
use crate::interpret::{Halt, Machine};
use crate::program::blocks::any_stmt;
use crate::program::terms::{and, count, element, length, not, or, truth};
use crate::program::{
    Action, Block, Builder, Edit, Expr, Kind, Label, Linear, Op, Program, Stmt, Var, each_stmt,
    size,
};

/// The most rounds of a loop that are written out, and the most statements that this may make.
/// More stay in a loop, where runs with the same totals become one state.
const FEW_ROUNDS: usize = 4;
const MOST_WRITTEN: usize = 400;

/// The most statements that one walk writes out in all, since loops in loops multiply.
const ALL_WRITTEN: usize = 10 * MOST_WRITTEN;

/// The longest list that is kept as a row of variables.
const LONGEST_ROW: usize = 16;

/// The work that all attempts to work out statements may take in one walk.
const ALL_FUEL: usize = 10 * FUEL;

struct Propagator {
    code: Builder,
    census: Census,
    facts: Facts,
    barrier: usize,
    globals: Vec<Var>,
    /// For each block around the statement at hand, where it starts and the paths that leave it.
    exits: HashMap<Label, (usize, Vec<Path>)>,
    fuel: usize,
    /// What is left of [`ALL_WRITTEN`].
    room: usize,
}

pub fn propagate(program: &mut Program) {
    let globals =
        (0..program.variables.len()).map(Var).filter(|var| program.is_global(*var)).collect();
    let (census, code) =
        (Census::of(program), Builder { program: mem::take(program), ..Builder::default() });
    let mut walk = Propagator {
        code,
        census,
        facts: Facts::default(),
        barrier: 0,
        globals,
        exits: HashMap::new(),
        fuel: ALL_FUEL,
        room: ALL_WRITTEN,
    };
    for at in 0..walk.code.program.procedures.len() {
        let body = mem::take(&mut walk.code.program.procedures[at].body);
        walk.code.program.procedures[at].body = walk.path(body, |_| {}).0;
    }
    *program = walk.code.program;
}

impl Propagator {
    fn known(&self) -> Known<'_> {
        Known {
            program: &self.code.program,
            census: &self.census,
            facts: &self.facts,
            barrier: self.barrier,
        }
    }

    /// Rewrites a block after `start` has noted what holds in it, and comes back to before that.
    /// Gives the new block, and the path to its end if a run can get there.
    fn path(&mut self, block: Block, start: impl FnOnce(&mut Self)) -> (Block, Option<Path>) {
        let (mark, outer) = (self.facts.mark(), mem::take(&mut self.code.block));
        start(self);
        let end = self.block(block).then(|| self.facts.since(mark));
        self.facts.undo(mark);
        (mem::replace(&mut self.code.block, outer), end)
    }

    /// Emits a block, and says whether a run can get to its end.
    fn block(&mut self, block: Block) -> bool {
        block.into_iter().all(|stmt| {
            meanwhile_ir::fuse::charge(5);
            self.code.span = stmt.span;
            self.worked_out(&stmt).unwrap_or_else(|| self.statement(stmt.action))
        })
    }

    fn join(&mut self, paths: Vec<Path>) -> bool {
        let goes_on = !paths.is_empty();
        self.facts.join(paths, |expr| self.code.program.is_fixed(expr));
        goes_on
    }

    fn statement(&mut self, mut action: Action) -> bool {
        let (known, span) = (self.known(), self.code.span);
        match &mut action {
            Action::Assign(_, e) | Action::If(e, _) | Action::Tick(e) | Action::Print(e) => {
                *e = known.fold(e)
            }
            Action::Draw(_, _, all) | Action::Call(_, _, all) | Action::Return(all) => {
                all.iter_mut().for_each(|e| *e = known.fold(e));
            }
            Action::Change(_, all) => {
                all[0] = known.fold_place(&all[0]);
                all[1..].iter_mut().for_each(|e| *e = known.fold(e));
            }
            _ => {}
        }
        match action {
            Action::Assign(var, value) => self.assign(var, value),
            Action::Draw(target, draw, operands) => {
                if let Some(simpler) = draws::simpler(&self.code.program, target, draw, &operands) {
                    return self.statement(simpler);
                }
                self.facts.write(target, false);
                self.note_ends(target, draws::ends(draw, &operands));
                self.code.emit(Action::Draw(target, draw, operands));
                self.barrier = self.facts.tick();
            }
            Action::Change(edit, operands) => self.change(edit, operands),
            Action::If(test, blocks) => return self.branch(test, blocks),
            Action::Block(label, body) => {
                let outer = self.exits.insert(label, (self.facts.mark(), Vec::new()));
                let (body, end) = self.path(body, |_| {});
                let (_, mut paths) = self.exits.remove(&label).unwrap_or_default();
                self.exits.extend(outer.map(|outer| (label, outer)));
                paths.extend(end);
                let goes_on = self.join(paths);
                // An exit must not carry the variable of a loop to where that may not be read.
                each_stmt(&body, &mut |stmt| {
                    if let Action::Each(item, ..) = stmt.action {
                        self.facts.write(item, false);
                    }
                });
                self.code.block.push(Stmt { action: Action::Block(label, body), span });
                return goes_on;
            }
            Action::Loop(body) => {
                self.forget_writes(&body);
                let body = self.path(body, |_| {}).0;
                self.code.block.push(Stmt { action: Action::Loop(body), span });
                return false;
            }
            Action::Each(item, collection, body) => return self.each(item, collection, body),
            other => {
                if let Action::Exit(label) = other
                    && let Some((mark, paths)) = self.exits.get_mut(&label)
                {
                    paths.push(self.facts.since(*mark));
                }
                let stmt = Stmt { action: other, span };
                let goes_on = matches!(
                    stmt.action,
                    Action::Call(..)
                        | Action::Step
                        | Action::Tick(_)
                        | Action::Print(_)
                        | Action::Tie(_)
                );
                if matches!(stmt.action, Action::Call(..)) {
                    self.forget_writes(std::slice::from_ref(&stmt));
                }
                self.code.block.push(stmt);
                return goes_on;
            }
        }
        true
    }

    /// Replaces a loop or a change by its outcome, if it reads only constants.
    fn worked_out(&mut self, stmt: &Stmt) -> Option<bool> {
        if !matches!(stmt.action, Action::Loop(_) | Action::Each(..) | Action::Change(..)) {
            return None;
        }
        let fuel = self.fuel.min(FUEL);
        let mut machine = Machine::new(&self.code.program, self.known(), fuel);
        let end = match machine.run(std::slice::from_ref(stmt)) {
            Ok(()) => Some(None),
            Err(Halt::Exit(label)) => Some(Some(Action::Exit(label))),
            Err(Halt::Stop(cause)) => Some(Some(Action::Stop(cause))),
            Err(_) => None,
        };
        let written =
            end.as_ref().map(|_| self.writes(std::slice::from_ref(stmt))).unwrap_or_default();
        let values = machine.state().filter(|(var, _)| written.contains_key(var));
        let values: Vec<_> = values
            .map(|(var, value)| (*var, value.to_constant(&self.code.program.variable(*var).ty)))
            .collect();
        self.fuel -= fuel - machine.fuel;
        let end = end?;
        values.into_iter().for_each(|(var, value)| self.assign(var, value));
        Some(end.is_none_or(|action| self.statement(action)))
    }

    fn assign(&mut self, var: Var, value: Expr) {
        if value.var() == Some(var) {
            return;
        }
        let variable = self.code.program.variable(var).clone();
        let length = variable.ty.kind().map(|_| self.known().fold(&length(&value)));
        self.facts.write(var, false);
        if variable.caveat.is_none() && !value.mentions(var) {
            let is_arithmetic = |e: &Expr| {
                !e.any(&|part| {
                    matches!(part, Expr::Apply(Op::Length, _)) || part.var() == Some(var)
                })
            };
            length
                .filter(is_arithmetic)
                .into_iter()
                .for_each(|length| self.facts.note_length(var, length));
            if variable.ty.is_number()
                && value.number().is_none()
                && Linear::of(&value).terms.len() <= 2
            {
                self.note_ends(var, [Some(value.clone()), Some(value.clone())]);
            }
            self.facts.note_value(var, value.clone());
        }
        // The temporary will stand in the place of this variable, so it takes its name.
        if let Some(source) = value.var().filter(|_| self.census.entry(var).writes == 1) {
            let source = &mut self.code.program.variables[source.0];
            if source.name.is_none() {
                (source.name, source.alias) = (variable.name, variable.alias);
            }
        }
        self.code.assign(var, value);
    }

    /// Notes what a variable that has just been written is at least, and at most.
    fn note_ends(&mut self, var: Var, [low, high]: [Option<Expr>; 2]) {
        let is_free =
            |end: &Expr| !end.mentions(var) && self.code.program.variable(var).caveat.is_none();
        let bounds = [
            low.filter(is_free).map(|low| Expr::from(var) - low),
            high.filter(is_free).map(|high| high - var),
        ];
        bounds.into_iter().flatten().for_each(|bound| self.facts.note_bound(bound, false));
    }

    fn change(&mut self, edit: Edit, operands: Vec<Expr>) {
        if let Some((list, row)) = self.longer_row(edit, &operands) {
            return self.assign(list, row);
        }
        let stmt = Stmt { action: Action::Change(edit, operands), span: self.code.span };
        stmt.changed().into_iter().for_each(|var| self.facts.write(var, stmt.keeps_length()));
        self.code.block.push(stmt);
    }

    /// A short list that is written out, with what is added to it.
    fn longer_row(&mut self, edit: Edit, operands: &[Expr]) -> Option<(Var, Expr)> {
        let (list, more) = match (edit, operands) {
            (Edit::Push, [Expr::Var(list), item]) => (*list, std::slice::from_ref(item)),
            (Edit::Extend, [Expr::Var(list), all])
                if self.code.program.type_of(all).kind() == Some(Kind::List) =>
            {
                (*list, all.listed()?)
            }
            _ => return None,
        };
        let (ty, mut items) = (
            self.code.program.variable(list).ty.clone(),
            self.facts.value(list)?.expr.listed()?.to_vec(),
        );
        if ty.kind() != Some(Kind::List)
            || ty.element().holds_object()
            || items.len() + more.len() > LONGEST_ROW
        {
            return None;
        }
        items.extend(more.iter().map(|item| self.pinned(item)));
        Some((list, Expr::Apply(Op::Collect(ty), items)))
    }

    /// The value that an expression has now, whatever is written later.
    fn pinned(&mut self, value: &Expr) -> Expr {
        match value.parts() {
            _ if value.is_constant() => value.clone(),
            Some((Op::Tuple, fields)) => {
                Expr::Apply(Op::Tuple, fields.iter().map(|e| self.pinned(e)).collect())
            }
            _ => self.code.pin(value),
        }
    }

    fn branch(&mut self, test: Expr, [yes, no]: [Block; 2]) -> bool {
        if let Some(holds) = test.number() {
            return self.block(if holds.is_zero() { no } else { yes });
        }
        if yes.iter().map(|stmt| &stmt.action).eq(no.iter().map(|stmt| &stmt.action)) {
            return self.block(yes);
        }
        let span = self.code.span;
        let (yes, first) = self.path(yes, |walk| walk.assume(&test, true));
        let (no, second) = self.path(no, |walk| walk.assume(&test, false));
        self.code.span = span;
        if let Some((var, value)) = self.as_formula(&test, &yes, &no) {
            self.assign(var, value);
            return true;
        }
        self.code.emit(Action::If(test, [yes, no]));
        self.join(first.into_iter().chain(second).collect())
    }

    /// A branch that only sets a temporary truth value, as one assignment.
    fn as_formula(&self, test: &Expr, yes: &[Stmt], no: &[Stmt]) -> Option<(Var, Expr)> {
        let (
            [Stmt { action: Action::Assign(var, a), .. }],
            [Stmt { action: Action::Assign(other, b), .. }],
        ) = (yes, no)
        else {
            return None;
        };
        // The branch may be what keeps an operation within its precondition.
        let is_truth = |e: &Expr| {
            self.code.program.type_of(e) == crate::program::Type::Truth && !e.is_partial()
        };
        if var != other
            || self.code.program.variable(*var).name.is_some()
            || !is_truth(a)
            || !is_truth(b)
        {
            return None;
        }
        let value = match (a.small(), b.small()) {
            (Some(1), _) => or(test, b),
            (Some(_), _) => and(not(test), b),
            (_, Some(1)) => or(not(test), a),
            (_, Some(_)) => and(test, a),
            _ => return None,
        };
        Some((*var, value))
    }

    fn assume(&mut self, test: &Expr, holds: bool) {
        let (relation, a, b) = match (test, test.parts()) {
            (Expr::Var(var), _) => return self.facts.note_value(*var, truth(holds)),
            (_, Some((Op::Not, [inner]))) => return self.assume(inner, !holds),
            (_, Some((op @ (Op::And | Op::Or), parts))) if (*op == Op::And) == holds => {
                return parts.iter().for_each(|part| self.assume(part, holds));
            }
            (_, Some((Op::Compare(relation), [a, b]))) => {
                (if holds { *relation } else { relation.opposite() }, a, b)
            }
            _ => return,
        };
        if !self.code.program.type_of(a).is_number() {
            return;
        }
        let (rise, fall) = (b.clone() - a, a.clone() - b);
        let is_natural = |e: &Expr| self.census.least(e) >= Some(0);
        let (gaps, is_strict) = match relation {
            Relation::Less | Relation::AtMost => (vec![rise], relation == Relation::Less),
            Relation::Greater | Relation::AtLeast => (vec![fall], relation == Relation::Greater),
            Relation::Equal => (vec![rise, fall], false),
            Relation::Unequal => ([rise, fall].into_iter().filter(is_natural).collect(), true),
        };
        for gap in gaps {
            let is_whole = is_strict && self.code.program.type_of(&gap).is_integer();
            self.facts.note_bound(gap - i64::from(is_whole), is_strict && !is_whole);
        }
    }

    /// The variables that a block may write, each with whether it keeps its length.
    fn writes(&self, block: &[Stmt]) -> BTreeMap<Var, bool> {
        let mut writes = BTreeMap::new();
        each_stmt(block, &mut |stmt| {
            stmt.written()
                .for_each(|var| *writes.entry(var).or_insert(true) &= stmt.keeps_length());
            if matches!(stmt.action, Action::Call(..)) {
                writes.extend(self.globals.iter().map(|var| (*var, false)));
            }
        });
        meanwhile_ir::fuse::charge(writes.len());
        writes
    }

    fn forget_writes(&mut self, block: &[Stmt]) {
        self.writes(block)
            .into_iter()
            .for_each(|(var, keeps_length)| self.facts.write(var, keeps_length));
        self.barrier = self.facts.tick();
    }

    fn each(&mut self, item: Var, collection: Expr, body: Block) -> bool {
        // A place is read again in each round, and anything else only once.
        let writes = self.writes(&body);
        let is_live =
            |e: &Expr| e.root().is_some() && !e.all_vars(|var| !writes.contains_key(&var));
        let folded = self.known().fold(&collection);
        let collection = if is_live(&collection) || is_live(&folded) { collection } else { folded };
        if let Some(items) = self.few_items(&collection, &body) {
            self.room -= items.len() * size(&body);
            let items: Vec<_> = items.iter().map(|value| self.pinned(value)).collect();
            return items.into_iter().all(|value| {
                self.assign(item, value);
                self.block(body.clone())
            });
        }
        let span = self.code.span;
        let ends = match collection.parts() {
            Some((Op::Range, [start, end, step])) if let Some(step) = step.number() => {
                match step.is_positive() {
                    true => [start.clone(), end.clone() - 1],
                    false => [end.clone() + 1, start.clone()],
                }
                .map(|end| end.all_vars(|var| !writes.contains_key(&var)).then_some(end))
            }
            _ => [None, None],
        };
        self.forget_writes(&body);
        self.facts.write(item, false);
        let body = self.path(body, |walk| walk.note_ends(item, ends)).0;
        self.code.block.push(Stmt { action: Action::Each(item, collection, body), span });
        self.barrier = self.facts.tick();
        true
    }

    /// The elements of a collection, if its loop is better written out. A loop of the source over a
    /// range, which takes steps, is kept as it is.
    fn few_items(&self, collection: &Expr, body: &[Stmt]) -> Option<Vec<Expr>> {
        let rounds = usize::try_from(length(collection).small()?).ok()?;
        let is_closed = self.code.program.is_closed;
        let is_collection =
            |e: &Expr| e.var().is_some() && self.code.program.type_of(e).kind().is_some();
        let may_be_reduced =
            |stmt: &Stmt| stmt.is_random() || stmt.operands().iter().any(|e| e.any(&is_collection));
        let is_kept =
            |stmt: &Stmt| stmt.action == Action::Step || (is_closed && may_be_reduced(stmt));
        let is_suitable = match collection.parts() {
            Some((Op::Range, _)) => rounds == 1 && is_closed || !any_stmt(body, is_kept),
            _ => {
                collection.listed().is_some()
                    && self.code.program.type_of(collection).kind() != Some(Kind::Set)
            }
        };
        let is_few = rounds <= FEW_ROUNDS && rounds * size(body) <= MOST_WRITTEN.min(self.room);
        (rounds == 0 || (is_suitable && is_few))
            .then(|| (0..rounds).map(|at| element(collection, count(at))).collect())
    }
}

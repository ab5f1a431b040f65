//! `short-arrays`: each cell of a short array becomes a variable, and each index a choice among them.
//!
//! This works on the typed program, and changes only the statements that use an array. So calls,
//! steps, costs, draws and the guards of the indices all stay as they are.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::mem;

use meanwhile_ir::{
    ArrayKind, Block, Cause, Choice, Cond, Contents, Expr, Point, Program, Rational, Relation,
    Span, Stmt, StmtKind, Task, Var, Variable, VariableKind,
};

use super::lengths::{constant_lengths, first_length};

/// The most cells of an array that become variables.
const MOST_CELLS: usize = 16;

/// The most entries of a global array that is never written. They add no states.
const MOST_ENTRIES: usize = 64;

/// The most points of the program, before and after.
const MOST_POINTS: usize = 4_000;

/// The most terms in an index or a stored value, which is repeated for each cell.
const LARGEST_OPERAND: usize = 100;

/// The same task with variables in the place of its arrays, if all that it reads are short. Each
/// variable keeps its number, so a bound means the same in both.
pub fn reduce(task: &Task) -> Option<Task> {
    task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Load(..)))?;
    (task.program.points <= MOST_POINTS).then_some(())?;
    let (mut task, lengths) = (task.clone(), constant_lengths(&task.program));
    let (cells, start) = declare(&mut task.program, &lengths)?;
    // The global cells get their contents where the entry starts, which must happen only once.
    let calls_the_entry =
        |stmt: &Stmt| matches!(stmt.kind, StmtKind::Call { callee, .. } if callee == task.entry);
    (start.is_empty() || task.find_stmt(calls_the_entry).is_none()).then_some(())?;

    let (rewriter, program) = (Rewriter { cells, lengths, cases: 0.into() }, &mut task.program);
    program.procedures.iter_mut().try_for_each(|own| rewriter.block(&mut own.body))?;
    let entry = &mut program.procedures[task.entry.0];
    entry.body.statements.splice(0..0, placed(start, entry.span).statements);
    // A certificate tells the statements apart by these numbers.
    for procedure in &mut program.procedures {
        let mut origin = 0;
        procedure.body.each_stmt_mut(&mut |stmt| {
            origin += 1;
            stmt.origin = origin;
        });
    }
    program.number_points();
    (program.points <= MOST_POINTS).then_some(task)
}

/// What stands for an array.
enum Cells {
    /// A variable for each cell that it ever has. Those past its present length hold 0.
    Variables(Vec<Var>),
    /// The entries of a table.
    Constants(Vec<Expr>),
}

/// What the statements do with an array.
#[derive(Clone, Default)]
struct Usage {
    is_read: bool,
    is_changed: bool,
    may_be_long: bool,
    longest: usize,
}

fn usages(program: &Program, lengths: &BTreeMap<Point, usize>) -> Vec<Usage> {
    let mut all = vec![Usage::default(); program.arrays.len()];
    for procedure in &program.procedures {
        procedure.body.each_stmt(&mut |stmt| match stmt.kind {
            StmtKind::Load(_, array, _) => all[array.0].is_read = true,
            StmtKind::Store { array, .. } => all[array.0].is_changed = true,
            StmtKind::NewArray(array, _) | StmtKind::Resize(array, _) => {
                let own = &mut all[array.0];
                own.is_changed = true;
                match lengths.get(&stmt.end) {
                    Some(length) => own.longest = own.longest.max(*length),
                    None => own.may_be_long = true,
                }
            }
            _ => {}
        });
    }
    all
}

/// Takes the arrays out of the declarations. Gives what stands for each, and the statements that
/// fill the global ones.
fn declare(
    program: &mut Program,
    lengths: &BTreeMap<Point, usize>,
) -> Option<(Vec<Cells>, Vec<StmtKind>)> {
    let (mut all, mut start) = (Vec::new(), Vec::new());
    for (usage, array) in usages(program, lengths).into_iter().zip(mem::take(&mut program.arrays)) {
        if !usage.is_read {
            all.push(Cells::Variables(Vec::new()));
            continue;
        }
        let (kind, first, length) = match &array.kind {
            ArrayKind::Global(first) => (VariableKind::Global, Some(first), first_length(first)?),
            ArrayKind::Local(owner) => (VariableKind::Local(*owner), None, 0),
        };
        if let Some(first) = first.filter(|_| !usage.is_changed && length <= MOST_ENTRIES) {
            all.push(Cells::Constants((0..length).map(|at| content(first, at)).collect()));
            continue;
        }
        let length = length.max(usage.longest);
        (!usage.may_be_long && length <= MOST_CELLS).then_some(())?;
        let mut cells = Vec::new();
        for _ in 0..length {
            // A global is no input if it has the name of a temporary.
            let var = Var(program.variables.len() as u32);
            program.variables.push(Variable::new(format!("$cell{}", var.0), kind));
            cells.push(var);
        }
        start.extend(first.into_iter().flat_map(|first| filled(&cells, first)));
        all.push(Cells::Variables(cells));
    }
    Some((all, start))
}

struct Rewriter {
    cells: Vec<Cells>,
    lengths: BTreeMap<Point, usize>,
    /// The branches made so far. They are counted so that a long program is given up early.
    cases: Cell<usize>,
}

impl Rewriter {
    fn block(&self, block: &mut Block) -> Option<()> {
        for mut stmt in mem::take(&mut block.statements) {
            stmt.kind.blocks_mut().into_iter().try_for_each(|inner| self.block(inner))?;
            let span = stmt.span;
            block.statements.extend(placed(self.statement(stmt)?, span).statements);
        }
        Some(())
    }

    fn statement(&self, stmt: Stmt) -> Option<Vec<StmtKind>> {
        let variables = |array: usize| match &self.cells[array] {
            Cells::Variables(all) => &all[..],
            Cells::Constants(_) => &[],
        };
        Some(match stmt.kind {
            StmtKind::NewArray(array, contents) => filled(variables(array.0), &contents),
            StmtKind::Resize(array, _) => {
                let length = self.lengths.get(&stmt.end).copied().unwrap_or_default();
                let lost = variables(array.0).iter().skip(length);
                lost.map(|cell| StmtKind::Assign(*cell, number(0))).collect()
            }
            StmtKind::Load(var, array, index) => {
                let mut values = match &self.cells[array.0] {
                    Cells::Variables(all) => all.iter().copied().map(Expr::Var).collect(),
                    Cells::Constants(all) => all.clone(),
                };
                // No run reads an empty array, but a variable is written before it is read.
                values.extend(values.is_empty().then(|| number(0)));
                let cases = values.into_iter().map(|value| StmtKind::Assign(var, value));
                self.choice(&index, cases.collect(), stmt.span)?
            }
            StmtKind::Store { array, index, value } => {
                (value.size() <= LARGEST_OPERAND).then_some(())?;
                let store = |cell: &Var| StmtKind::Assign(*cell, value.clone());
                self.choice(&index, variables(array.0).iter().map(store).collect(), stmt.span)?
            }
            StmtKind::Abort(Cause::Index(_)) => vec![StmtKind::Abort(Cause::Asked)],
            other => vec![other],
        })
    }

    /// Runs the case that an index names. Its guard has made sure that it names one, so the last
    /// needs no test.
    fn choice(&self, index: &Expr, mut cases: Vec<StmtKind>, span: Span) -> Option<Vec<StmtKind>> {
        (index.size() <= LARGEST_OPERAND).then_some(())?;
        if let Expr::Number(at) = index
            && let Some(case) = at.to_i64().and_then(|at| cases.get(usize::try_from(at).ok()?))
        {
            return Some(vec![case.clone()]);
        }
        self.cases.set(self.cases.get() + cases.len());
        (self.cases.get() <= MOST_POINTS).then_some(())?;
        let mut rest = Vec::from_iter(cases.pop());
        for (at, case) in cases.into_iter().enumerate().rev() {
            let test = Choice::If(Cond::Compare(index.clone(), Relation::AtMost, number(at)));
            rest = vec![StmtKind::Branch(test, placed(vec![case], span), placed(rest, span))];
        }
        Some(rest)
    }
}

fn filled(cells: &[Var], contents: &Contents) -> Vec<StmtKind> {
    let fill = |(at, cell): (usize, &Var)| StmtKind::Assign(*cell, content(contents, at));
    cells.iter().enumerate().map(fill).collect()
}

/// What a cell starts with, which is 0 past the end.
fn content(contents: &Contents, at: usize) -> Expr {
    match contents {
        Contents::Values(all) if at < all.len() => all[at].clone(),
        _ => number(0),
    }
}

fn number(value: usize) -> Expr {
    Expr::Number(Rational::from(value as i64))
}

fn placed(kinds: Vec<StmtKind>, span: Span) -> Block {
    Block::new(kinds.into_iter().map(|kind| Stmt::new(kind, span)).collect())
}

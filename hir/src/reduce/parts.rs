//! Finds the distribution of an independent part once, and not in each state that a loop is in.
//!
//! The side condition: some statements in a loop read nothing from outside, and leave only numbers
//! with few values. There is no demon. They become a procedure without arguments, whose calls the
//! search for states summarises as it does recursive ones.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::liveness::Liveness;
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::{any_stmt, has_chance, read, renamed, ways_out, written};
use crate::program::terms::rewrite;
use crate::program::{Action, Block, Builder, Procedure, ProcedureId, Program, Stmt, Var};

/// Each state of a part has an unknown for each outcome, so those must be few, and fewer than the calls.
const MOST_OUTCOMES: i64 = 64;

/// The most statements of a part, apart from those inside them.
const LONGEST: usize = 16;

struct Finder<'p> {
    outline: Outline<'p>,
    liveness: Liveness,
    ranges: Ranges<'p>,
}

/// The outcome has several procedures, so this comes after all other reductions.
pub fn reduce(program: &Program) -> Option<Program> {
    let program = &with_verdicts(program);
    let finder = Finder {
        outline: Outline::of(program.body()),
        liveness: Liveness::of(program.body()),
        ranges: Ranges::of(program),
    };
    let mut b = Builder::from_copy(program);
    b.program.procedures[0].body = finder.block(&mut b, program.body());
    (b.program.procedures.len() > 1).then_some(b.program)
}

/// Gives a variable to each test of what a loop has left, so that a part can end in that.
fn with_verdicts(program: &Program) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
        let before =
            b.block.last().map(std::slice::from_ref).filter(|last| any_stmt(last, Stmt::is_loop));
        let (left, first) = (
            before.map(written).unwrap_or_default(),
            usize::from(stmt.changed().is_some() || stmt.is_loop()),
        );
        for operand in stmt.operands_mut().iter_mut().skip(first).filter(|_| !left.is_empty()) {
            *operand = rewrite(operand, &mut |part| match part.parts() {
                Some((op, _)) if op.is_test() && part.all_vars(|var| left.contains(&var)) => {
                    b.pin(part)
                }
                _ => part,
            });
        }
        b.block.push(stmt);
    })
}

impl Finder<'_> {
    fn block(&self, b: &mut Builder, block: &[Stmt]) -> Block {
        let (mut done, mut next) = (Block::new(), 0);
        while let Some(stmt) = block.get(next) {
            let runs = (next + 1..=block.len()).take(LONGEST).map(|end| &block[next..end]);
            let parts = runs.filter_map(|run| Some((run, self.outputs(&b.program, run)?)));
            if let Some((part, (outputs, _))) = parts.min_by_key(|(_, (_, outcomes))| *outcomes) {
                done.push(call(b, part, outputs));
                next += part.len();
                continue;
            }
            let mut copy = stmt.clone();
            copy.blocks_mut()
                .iter_mut()
                .zip(stmt.blocks())
                .for_each(|(new, old)| *new = self.block(b, old));
            done.push(copy);
            next += 1;
        }
        done
    }

    /// What some statements leave and in how many ways, if they are a part that is worth a procedure.
    fn outputs(&self, program: &Program, run: &[Stmt]) -> Option<(Vec<Var>, i64)> {
        let calls =
            self.outline.repeats(None, self.outline.number(&run[0])).filter(|calls| *calls > 1)?;
        let (changed, last) = (written(run), run.last()?);
        let outputs = Vec::from_iter(&changed & self.liveness.after(last));
        let outcomes = outputs.iter().try_fold(1_i64, |all, var| {
            let (least, most) = self
                .ranges
                .interval(&(*var).into())
                .ends()
                .filter(|_| program.variable(*var).ty.is_integer())?;
            all.checked_mul(most - least + 1)
        });
        let is_part = outcomes? <= MOST_OUTCOMES.min(calls)
            && any_stmt(run, |stmt| stmt.is_loop() && has_chance(&stmt.blocks()[0]))
            && (&changed | &read(run)).is_disjoint(self.liveness.before(&run[0]))
            && ways_out(run).iter().all(|way| matches!(way.action, Action::Stop(_)));
        is_part.then_some((outputs, outcomes?))
    }
}

fn call(b: &mut Builder, part: &[Stmt], outputs: Vec<Var>) -> Stmt {
    let (span, own): (_, BTreeSet<_>) = (part[0].span, written(part));
    let copies: BTreeMap<_, _> = own.into_iter().map(|var| (var, b.program.twin(var))).collect();
    let mut body = renamed(part, |var| copies.get(&var).copied());
    body.push(Stmt {
        action: Action::Return(outputs.iter().map(|var| copies[var].into()).collect()),
        span,
    });
    let results = outputs.iter().map(|var| b.program.variable(*var).ty.clone()).collect();
    b.program.procedures.push(Procedure {
        name: "part".into(),
        parameters: Vec::new(),
        results,
        body,
        span,
    });
    Stmt {
        action: Action::Call(outputs, ProcedureId(b.program.procedures.len() - 1), Vec::new()),
        span,
    }
}

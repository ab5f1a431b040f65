//! `followed-cell`: follows one cell of an array, which stands for each in the mean of a sum.
//!
//! A cell may be written in two ways: through an index that is drawn uniformly from all, or by a loop
//! that treats all cells alike. That index serves nothing else, and no visit reads two cells. So
//! given all that no cell decides, every cell has the same distribution, and a visit may work on a
//! copy of the followed one. What it makes of the copy is kept with the chance that it was picked.

use std::collections::BTreeSet;

use meanwhile_ir::Measure;

use super::contents::capped;
use super::row::Row;
use super::visits::Visits;
use crate::program::blocks::{any_stmt, ways_out, written};
use crate::program::terms::inverse;
use crate::program::{Action, Builder, Draw, Program, Stmt, Type, Var, each_stmt};

pub fn reduce(program: &Program, row: &Row, measure: Measure) -> Option<Program> {
    let program = &capped(program, row).unwrap_or_else(|| program.clone());
    let row = &row.again(program)?;
    // What picks a cell to write tells it from the others, and so does all that a round of its own decides.
    let mut seeds = BTreeSet::new();
    each_stmt(program.body(), &mut |stmt| {
        if let Some((index, _)) = row.store(stmt) {
            index.each_var(&mut |var| _ = seeds.insert(var));
        }
        if let Some(sweep) = row.sweep(program, stmt).filter(|own| row.is_changed_in(own.body)) {
            seeds.extend(written(sweep.body));
        }
    });
    seeds.retain(|var| !program.is_fixed(&(*var).into()));
    let visits = Visits::of(program, row, &seeds, measure)?;
    let mut b = Builder::from_copy(program);
    let followed = b.program.piece(row.var, Type::Integer, "one_of_{}", "one cell of {}");
    let mut reduced = visits.changed(b, &mut |b, own| visit(b, program, row, followed, own))?;
    let start = reduced.procedures[0].body.iter_mut().find(|stmt| stmt.targets() == [row.var])?;
    start.action = Action::Assign(followed, row.first.clone());
    visits.with_signs(program, &reduced)
}

fn visit(
    b: &mut Builder,
    program: &Program,
    row: &Row,
    followed: Var,
    visit: &[Stmt],
) -> Option<()> {
    let on_a_copy = |b: &mut Builder, of: Var, block: &[Stmt]| {
        let copy = b.start(Type::Integer, of);
        b.block.extend(row.with_cell_as(block, copy));
        copy
    };
    let (index, (first, rest)) = (row.only_index(visit)?, visit.split_first()?);
    if !row.is_changed_in(visit) {
        let changed = written(visit);
        let is_steady = index.all_vars(|var| !changed.contains(&var));
        return is_steady.then(|| _ = on_a_copy(b, followed, visit));
    }
    if let Some(sweep) = row.whole_sweep(program, first) {
        let is_alike = rest.is_empty()
            && row.is_only_indexed_by(sweep.body, sweep.item)
            && ways_out(sweep.body).is_empty();
        let (before, mut each) =
            (is_alike.then(|| b.start(Type::Integer, followed))?, first.clone());
        each.blocks_mut()[0] = b.capture(|b| {
            let copy = on_a_copy(b, before, sweep.body);
            b.assign(followed, copy);
        });
        b.block.push(each);
        return Some(());
    }
    let picked = *first.targets().first()?;
    let is_plain = row.is_picked_by(program, first, &index)
        && row.is_only_indexed_by(rest, picked)
        && !written(rest).contains(&picked)
        && !any_stmt(rest, |stmt| matches!(stmt.action, Action::Exit(_)));
    is_plain.then_some(())?;
    row.stop_if_empty(b);
    let copy = on_a_copy(b, followed, rest);
    let is_followed = b.draw(Type::Truth, Draw::Coin, vec![inverse(&row.size)]);
    b.when(is_followed, |b| b.assign(followed, copy));
    Some(())
}

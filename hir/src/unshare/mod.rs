//! Gives every object one home, since the typed IR has no references.
//!
//! A variable that only names an object which lives elsewhere, as a parameter does once its call is
//! inlined, is replaced by that place (`references`). Any other gets a copy. That is right as long
//! as no object is changed while its copy is still in use, which `twins` checks. Where it is not, the
//! objects go to a `heap`. A procedure works on copies of its arguments, and returns those that it changes.

mod heap;
mod references;
mod region;
mod twins;
mod widen;

use twins::Misuse;

use crate::program::terms::element;
use crate::program::{Action, Builder, Edit, Kind, Program, Remark, Type};
use crate::retype::retype;
use crate::split::split_tuples;

/// The most places among which a variable chooses as the program runs.
const MOST_HOMES: usize = 8;

/// The most heaps in one program.
const MOST_HEAPS: usize = 8;

/// Makes a program without reals [unshared](Program::is_unshared). Its records become tuples.
pub fn unshare(program: &mut Program) -> Result<(), Remark> {
    name_elements(program);
    split_tuples(program);
    let mut moves = 0;
    let changed = loop {
        let Misuse { span, var, changed } = match forward(program) {
            Ok(changed) => break changed,
            Err(misuse) => misuse,
        };
        moves += 1;
        if moves > MOST_HEAPS || !heap::move_to_heap(program, &changed) {
            let name = program
                .variable(var)
                .name
                .as_ref()
                .map_or("this".to_owned(), |name| format!("`{name}`"));
            let message = format!(
                "{name} may have been changed through another name or a view, which is not followed here"
            );
            return Err(Remark::error(span, message)
                .help("give each list one name, or copy it where that is meant"));
        }
    };
    return_changes(program, &changed);
    program.is_unshared = true;
    retype(program, |ty| if let Type::Record(fields) = ty { Type::Tuple(fields) } else { ty });
    split_tuples(program);
    widen::widen(program);
    Ok(())
}

/// Replaces the references, if copies will do for the rest. Gives the positions of the parameters
/// that each procedure changes.
fn forward(program: &mut Program) -> Result<Vec<Vec<usize>>, Misuse> {
    let attempt = |most_homes| {
        let mut program = program.clone();
        references::forward(&mut program, most_homes);
        twins::check(&program).map(|changed| (program, changed))
    };
    // A copy leaves fewer states than a choice among places, so it is tried first.
    let (forwarded, changed) = attempt(1).or_else(|_| attempt(MOST_HOMES))?;
    *program = forwarded;
    Ok(changed)
}

/// Makes a loop over objects take each from its place, so that a change to it lands there.
fn name_elements(program: &mut Program) {
    Builder::rewrite(program, |b, stmt| match stmt.action {
        Action::Each(item, collection, body)
            if b.program.variable(item).ty.holds_object()
                && b.program.type_of(&collection).kind() != Some(Kind::Set) =>
        {
            let collection = b.pin(collection);
            b.each_index(collection.clone(), body, |b, at| b.assign(item, element(collection, at)));
        }
        _ => b.block.push(stmt),
    });
}

/// Makes each procedure return the parameters at these positions too, and each call put them back.
fn return_changes(program: &mut Program, changed: &[Vec<usize>]) {
    let mut builder = Builder { program: std::mem::take(program), ..Builder::default() };
    for (at, own) in changed.iter().enumerate() {
        let procedure = &mut builder.program.procedures[at];
        let own: Vec<_> = own.iter().map(|position| procedure.parameters[*position]).collect();
        procedure.results.extend(own.iter().map(|var| builder.program.variables[var.0].ty.clone()));
        let body = std::mem::take(&mut procedure.body);
        builder.program.procedures[at].body = builder.rewritten(body, &mut |b, mut stmt| {
            let mut returned = Vec::new();
            match &mut stmt.action {
                Action::Return(results) => results.extend(own.iter().map(|var| (*var).into())),
                Action::Call(targets, callee, arguments) => {
                    for position in &changed[callee.0] {
                        let parameter = b.program.procedures[callee.0].parameters[*position];
                        let copy = b.program.temporary(b.program.variable(parameter).ty.clone());
                        let is_replaced = |root| targets.contains(&root);
                        if arguments[*position].root().is_some_and(|root| !is_replaced(root)) {
                            returned.push((arguments[*position].clone(), copy));
                        }
                        targets.push(copy);
                    }
                }
                Action::Tie(_) => return,
                _ => {}
            }
            b.block.push(stmt);
            for (place, copy) in returned {
                match place.var() {
                    Some(var) => b.assign(var, copy),
                    None => b.change(Edit::Store, place, [copy.into()]),
                }
            }
        });
    }
    *program = builder.program;
}

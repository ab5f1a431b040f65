//! The whole program: top-level code that gives the module's names their values and calls the entry,
//! and a procedure for each instance that is one.

use std::mem;

use meanwhile_hir::{
    Expr, Input, Procedure, ProcedureId, Program, Remark, Scope, Type, Var, Variable,
};
use meanwhile_ir::Rational;

use super::body::{Ending, Lowering};
use super::layout::{DEEPEST, Layouts};
use crate::limits;
use crate::python::infer::{Atom, GlobalId, Sort, Typed};

/// Gives the program and the warnings about it, and takes what that costs off `work`.
pub fn lower(typed: &Typed, work: &mut usize) -> Result<(Program, Vec<Remark>), Remark> {
    let (found, entry) = (&typed.found, &typed.found.instances[typed.entry.0]);
    let refusal = |message: String| Err(Remark::error(entry.function.span, message));
    let Some(layouts) = Layouts::new(found) else {
        return refusal(format!(
            "this has collections that hold themselves, or lie deeper in one another than the limit of {DEEPEST}"
        ));
    };
    let mut lowering = Lowering::new(found, layouts);
    let mut procedures = vec![top_level(&mut lowering, typed)];
    while let Some(&id) = lowering.procedures.get(procedures.len() - 1) {
        let (function, result) =
            (found.instances[id.0].function, found.cells.get(found.instances[id.0].result));
        (lowering.procedure, lowering.code.span) = (ProcedureId(procedures.len()), function.span);
        let types: Vec<_> = function
            .parameters
            .iter()
            .map(|own| lowering.type_of_variable(id, own.variable))
            .collect();
        let parameters: Vec<Var> = types
            .iter()
            .map(|ty| lowering.code.program.temporary(lowering.layouts.of(ty)))
            .collect();
        lowering.bind(id, parameters.iter().map(|var| Expr::from(*var)).zip(types).collect());
        lowering.body(id, Ending::Procedure);
        let (results, body) =
            (vec![lowering.layouts.of(result)], mem::take(&mut lowering.code.block));
        procedures.push(Procedure {
            name: function.name.clone(),
            parameters,
            results,
            body,
            span: function.span,
        });
    }
    let mut program = mem::take(&mut lowering.code.program);
    program.procedures = procedures;

    *work = lowering.work;
    if *work == 0 {
        return refusal(format!(
            "reading this takes more than the limit of {} steps",
            limits::PYTHON_WORK
        ));
    }
    // Each call of a recursive procedure has its own variables, which no other procedure can reach.
    let recursive: Vec<_> = program
        .callees_first()
        .into_iter()
        .filter(|(_, is_recursive)| *is_recursive)
        .map(|(id, _)| id)
        .collect();
    if let Some((_, id)) = lowering
        .shared
        .iter()
        .find(|(_, id)| lowering.homes.get(id).is_some_and(|home| recursive.contains(home)))
    {
        let message = "a recursion inside a recursive function cannot use the variables of that";
        return Err(Remark::error(found.instances[id.0].function.span, message)
            .help("pass them as arguments"));
    }
    Ok((program, warnings(typed, &lowering)))
}

fn top_level<'t, 'm>(lowering: &mut Lowering<'t, 'm>, typed: &'t Typed<'m>) -> Procedure {
    let (found, entry) = (&typed.found, &typed.found.instances[typed.entry.0]);
    let declare = |input: &crate::python::infer::Input| {
        let (ty, range) = match input.sort {
            Sort::Integer => (Type::Integer, Input::Integer(None, None)),
            Sort::Natural => (Type::Integer, Input::Integer(Some(Rational::ZERO), None)),
            Sort::Truth => (Type::Truth, Input::Integer(Some(Rational::ZERO), Some(Rational::ONE))),
            Sort::Probability => (Type::Fraction, Input::Probability),
        };
        lowering.code.program.declare(Variable {
            name: Some(input.name.clone()),
            alias: None,
            ty,
            scope: Scope::Input(range),
            caveat: None,
        })
    };
    let parameters: Vec<_> = typed.inputs.iter().map(declare).collect();
    let mut run = || {
        for (&initializer, &id) in &found.initializers {
            lowering.code.span = found.instances[id.0].function.span;
            let (value, default) = (lowering.inline(id)?, GlobalId { initializer, name: None });
            if found.globals.contains_key(&default) {
                let (var, ty) = lowering.global(&default);
                let value = lowering.layouts.convert(
                    &mut lowering.code,
                    value,
                    found.cells.get(found.instances[id.0].result),
                    ty,
                );
                lowering.code.assign(var, value);
            }
        }
        lowering.code.span = entry.function.span;
        let arguments = lowering.arguments(
            &typed.sources,
            &parameters.iter().map(|var| (*var).into()).collect::<Vec<_>>(),
        );
        if entry.function.is_generator {
            return lowering.give_back(
                typed.entry,
                Ending::Run,
                0.into(),
                &Atom::Generator(typed.entry).into(),
            );
        }
        if !entry.is_recursive {
            lowering.bind(typed.entry, arguments);
            lowering.body(typed.entry, Ending::Run);
            return None;
        }
        // A recursion that never returns has no result.
        let (value, ty) =
            (lowering.enter(typed.entry, arguments, false)?, found.cells.get(entry.result));
        lowering.give_back(
            typed.entry,
            Ending::Run,
            value,
            &if ty.is_empty() { Atom::None.into() } else { ty.clone() },
        )
    };
    run();
    let body = mem::take(&mut lowering.code.block);
    Procedure {
        name: entry.function.name.clone(),
        parameters,
        results: vec![Type::Fraction],
        body,
        span: entry.function.span,
    }
}

fn warnings(typed: &Typed, lowering: &Lowering) -> Vec<Remark> {
    let (found, entry) = (&typed.found, &typed.found.instances[typed.entry.0]);
    let bindings = found.module.bindings;
    let mut all = Vec::new();
    let mut warn = |span, message: String, help: Option<&str>| {
        all.push(Remark { help: help.map(String::from), ..Remark::warning(span, message) })
    };
    if let Some(span) = lowering.rounding {
        let help = "a run of the file can differ: there `0.1 + 0.2 == 0.3` is false";
        warn(span, "this is worked out exactly, where a float would round".to_owned(), Some(help));
    }
    for input in typed.inputs.iter().filter(|input| input.sort == Sort::Natural) {
        let help = "it is in an exponent, and a negative one would give a fraction";
        warn(input.span, format!("`{}` is taken to be at least 0", input.name), Some(help));
    }
    if !found.cells.get(entry.result).iter().any(|atom| matches!(atom, Atom::Number(_))) {
        warn(
            entry.function.span,
            format!("`{}` never returns a number", entry.function.name),
            Some("a run without a result counts as 0"),
        );
    }
    for name in found.globals.keys().filter_map(|global| global.name.as_deref()) {
        let is_imported = bindings.last(name).is_some_and(|binding| !bindings.is_guarded(binding));
        if let Some(ignored) =
            bindings.all(name).iter().find(|binding| is_imported && bindings.is_guarded(binding))
        {
            warn(
                ignored.place,
                format!("this is not read: `{name}` keeps the value that an import gives it"),
                None,
            );
        }
    }
    for place in &bindings.unknown_stars {
        warn(
            *place,
            "this import is taken to replace no name that the trial uses".to_owned(),
            None,
        );
    }
    all
}

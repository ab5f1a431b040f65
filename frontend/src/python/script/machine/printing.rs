//! Turns what a script prints, or what an entry returns, into lines with their numbers set apart.

use std::hash::BuildHasher;
use std::rc::Rc;

use meanwhile_ir::Span;
use rustc_hash::FxBuildHasher;

use super::context::Machine;
use super::lines::{Line, Part, Shown, Slot};
use super::text::{ELISION, render, spelling};
use crate::python::script::code::Instruction;
use crate::python::script::report::Role;
use crate::python::script::values::{Doubt, Form, Value};

/// The label of a result that is neither a number nor has a name.
pub const OTHER_VALUE: &str = "another value";

/// That of a run of the entry which raises an exception.
pub const EXCEPTION: &str = "an exception";

/// The path of what stands for all numbers of a `print` that is skipped.
pub const STAND_IN: u64 = u64::MAX;

/// How often one `print` is followed in a run.
const MOST_REPEATS: usize = 1_000;

/// The pieces are the arguments of `print`, with a separator after each.
pub fn write(m: &mut Machine, pieces: &[Value]) {
    let Some((frame, at)) = m.state.users_positions().next() else { return };
    let shows = frame.code.notes[at].shows.clone().unwrap_or_default();
    let mut parts = Vec::new();
    for (at, piece) in pieces.iter().enumerate() {
        let labels = shows.get(at / 2).map_or(&[][..], Vec::as_slice);
        let own = piece.parts(Form::Message).unwrap_or(std::slice::from_ref(piece));
        let is_field = |own: &&Value| !matches!(own, Value::Text(_));
        let widths = [pieces.len(), own.iter().filter(is_field).count()];
        let mut fields = 0;
        for one in own {
            let label = labels
                .get(fields)
                .filter(|_| labels.len() == widths[1])
                .cloned()
                .unwrap_or_default();
            flatten(
                m,
                one,
                "",
                Slot { label, path: FxBuildHasher.hash_one((at, fields)), widths },
                &mut parts,
            );
            fields += usize::from(is_field(&one));
        }
    }
    let key = m.site()[1];
    emit(m, key, m.state.span(), Role::Printed, parts);
}

fn flatten(m: &Machine, value: &Value, spec: &str, slot: Slot, parts: &mut Vec<Part>) {
    match (value.parts(Form::Field), value.parts(Form::Message)) {
        (Some([inner, Value::Text(spec), is_printed, ..]), _) if *is_printed == true.into() => {
            flatten(m, inner, spec, slot, parts)
        }
        (_, Some(pieces)) => {
            for (at, piece) in pieces.iter().enumerate() {
                let path = FxBuildHasher.hash_one((slot.path, at));
                flatten(m, piece, "", Slot { path, ..slot.clone() }, parts);
            }
        }
        _ => {
            let value = m.doubt(value).map_or_else(|| value.clone(), Value::Unknown);
            let is_number = value.kind().is_some() || matches!(value, Value::Unknown(_));
            parts.push(Part {
                text: render(&value, spec).0,
                number: is_number.then_some(Shown { value, slot }),
            });
        }
    }
}

fn alone(value: Value, label: String, path: u64) -> Part {
    Part {
        text: ELISION.to_owned(),
        number: Some(Shown { value, slot: Slot { label, path, ..Slot::default() } }),
    }
}

/// Stands for the `print`s in a statement that is skipped.
pub fn write_unknown(m: &mut Machine, span: Span, label: String, doubt: Rc<Doubt>) {
    let part = alone(Value::Unknown(doubt), label, STAND_IN);
    emit(m, FxBuildHasher.hash_one(span), span, Role::Printed, vec![part]);
}

/// Reports what the entry has returned: its numbers, or else that it has this label.
pub fn report(m: &mut Machine, result: &Value) {
    let (span, mut parts) = (m.state.span(), Vec::new());
    let is_number = |own: &Value| own.kind().is_some() || m.doubt(own).is_some();
    let named = m.object(result).and_then(|own| own.field("_name_").or(own.field("name")));
    let label = match (named.or(Some(result)).and_then(spelling), m.plain(result)) {
        (Some(text), _) if named.is_some() => Some(text.into_owned()),
        (Some(text), _) => Some(format!("'{text}'")),
        (_, Value::None) => Some("None".to_owned()),
        (_, own) if is_number(own) => {
            flatten(m, own, "", Slot::default(), &mut parts);
            None
        }
        (_, own)
            if let Some(all) = own.parts(Form::Tuple).filter(|all| all.iter().all(is_number)) =>
        {
            for (at, own) in all.iter().enumerate() {
                let slot =
                    Slot { label: format!("[{at}]"), path: 1 + at as u64, ..Slot::default() };
                flatten(m, own, "", slot, &mut parts);
            }
            None
        }
        _ => Some(OTHER_VALUE.to_owned()),
    };
    match label {
        Some(label) => report_label(m, span, label),
        None => emit(m, parts.len() as u64, span, Role::Result, parts),
    }
}

/// The name of the entry, if the run is in the call of that.
pub fn running_entry(m: &Machine) -> Option<Span> {
    let module = m.state.frames.first()?;
    matches!(module.code.instructions.get(module.next)?, Instruction::Report)
        .then(|| module.code.notes[module.next].span)
}

pub fn report_label(m: &mut Machine, span: Span, label: String) {
    let key = FxBuildHasher.hash_one(&label);
    emit(m, key, span, Role::Label, vec![alone(1_i64.into(), label, 0)]);
}

fn emit(m: &mut Machine, site: u64, span: Span, role: Role, parts: Vec<Part>) {
    let numbers = || parts.iter().filter_map(|part| Some(&part.number.as_ref()?.value));
    // A loop that prints the totals of its own trials is one over settings, whatever it looks like.
    let is_progress =
        m.state.is_in_counting_loop() && !numbers().any(|own| matches!(own, Value::Figure(_)));
    let is_left_out = is_progress && m.state.marks.has_drawn && m.context.sampling.is_none();
    let is_import = m.context.program.has_entry && running_entry(m).is_none();
    if m.context.trial.is_some() || is_import || numbers().next().is_none() || is_left_out {
        return;
    }
    m.charge(40 * parts.len());
    let marks = &mut m.state.marks;
    let at = marks.printed.binary_search_by_key(&site, |own| own.0).unwrap_or_else(|at| {
        marks.printed.insert(at, (site, 0));
        at
    });
    let key = marks.printed[at];
    if key.1 < MOST_REPEATS {
        marks.printed[at].1 += 1;
        let (is_limit, follows_a_skip) = (marks.is_limit, marks.has_skipped);
        m.context.lines.push(Line {
            key,
            span,
            role,
            parts,
            is_progress,
            is_limit,
            follows_a_skip,
        });
    }
}

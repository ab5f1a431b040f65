//! The primitives, each under its name in `library/_machine.py`, which says what it does.

use std::cmp::Ordering;

use super::collections::{
    self, contents, element, elements, equal, find, find_key, hide, list_length, position,
};
use super::context::{Interrupt, Machine, Outcome};
use super::histories;
use super::lookup::{self, class_of, lineage};
use super::unknowns::{self, force};
use super::{draws, functions, items, numbers, operators, printing, samples, text};
use crate::python::script::code::Name;
use crate::python::script::report::Meaning;
use crate::python::script::values::{
    Doubt, Figure, Form, Id, Kind, Object, Order, Reach, Shape, Value,
};

pub fn call(m: &mut Machine, name: &str, arguments: &[Value]) -> Outcome {
    match on_any_values(m, name, arguments) {
        Some(outcome) => outcome,
        None => {
            let plain = Vec::from_iter(arguments.iter().map(|own| m.plain(own).clone()));
            on_payloads(m, name, &plain, arguments)
        }
    }
}

fn word(m: &Machine, value: &Value) -> Outcome<Name> {
    match value {
        Value::Text(text) => Ok(text.clone()),
        other => Ok(text::need_spelling(m, other)?.into()),
    }
}

fn kind(name: &str) -> Kind {
    match name {
        "bool" => Kind::Truth,
        "bool_" => Kind::NumpyTruth,
        "int" => Kind::Integer,
        "Fraction" => Kind::Fraction,
        _ => Kind::Float,
    }
}

fn integer(m: &mut Machine, value: &Value) -> Outcome<i64> {
    force(m, value)?
        .integer()
        .ok_or_else(|| m.refusal("an integer is too large, or is none", &[value]))
}

fn push(m: &mut Machine, list: &Value, item: &Value) -> Outcome<()> {
    let is_users = m.state.positions().nth(1).is_some_and(|(caller, _)| !caller.code.is_library);
    let is_append = is_users && &*m.state.top().code.name == "append";
    match list.id().filter(|_| is_append) {
        Some(id) if histories::append(m, id, item)? => Ok(()),
        _ => operators::push(m, list, item),
    }
}

/// Those that take objects as they are, and unknown values too.
fn on_any_values(m: &mut Machine, name: &str, arguments: &[Value]) -> Option<Outcome> {
    Some(match (name, arguments) {
        ("is_known", [value]) => Ok(m.spread(&[value]).is_none().into()),
        // A counter would be plain if it had not been taken for one.
        ("is_plain", [value @ Value::Total(_)]) => {
            unknowns::vague(m, "", &[value]).map(|_| false.into())
        }
        ("is_plain", [value]) => Ok(value.number().is_some().into()),
        ("is_instance", [value, _]) if m.spread(&[value]).is_some() => Ok(false.into()),
        ("is_instance", [value, class]) => {
            class_of(m, value).map(|own| lineage(m, &own).any(|own| own == class).into())
        }
        ("type_of", [value]) => class_of(m, value),
        ("plain", [value]) => Ok(m.plain(value).clone()),
        ("member", [class, Value::Text(name), after @ ..]) => {
            let skipped =
                after.first().and_then(|after| lineage(m, class).position(|own| own == after));
            let found = lineage(m, class)
                .skip(skipped.map_or(0, |at| at + 1))
                .find_map(|own| m.object(own)?.field(name));
            Ok(found.cloned().unwrap_or(Value::None))
        }
        ("bind", [member, owner]) => lookup::bind(m, member, owner),
        ("attribute", [owner, name]) => {
            word(m, name).and_then(|name| lookup::attribute(m, owner, &name))
        }
        ("set_field", [owner, name, value]) => {
            word(m, name).and_then(|name| lookup::set_field(m, owner, &name, value))
        }
        ("delete_field", [owner, name]) => word(m, name).and_then(|name| {
            let was_there = m.object(owner).is_some_and(|own| own.field(&name).is_some());
            lookup::set_field(m, owner, &name, &Value::Unset).map(|_| was_there.into())
        }),
        ("fields", [owner]) => match m.object(owner).filter(|_| m.doubt(owner).is_none()) {
            Some(own) => {
                let pairs = own
                    .names()
                    .iter()
                    .filter_map(|name| Some([Value::Text(name.clone()), own.field(name)?.clone()]));
                Ok(m.state.heap.add(Shape::DICT.with(pairs.flatten().collect())))
            }
            None => m.refuse("the fields of this are not read", &[owner]),
        },
        ("new_object", [class, payload @ ..]) => Ok(lookup::new_object(
            m,
            class.clone(),
            payload.first().cloned().unwrap_or(Value::None),
        )),
        ("new_class", [name, bases, members]) => {
            let (bases, is_library) =
                (bases.parts(Form::Tuple)?.to_vec(), m.state.heap.loading > 0);
            Ok(lookup::new_class(m, name, bases, members, is_library))
        }
        ("is_library", [class]) => {
            Ok(matches!(m.shape(class), Some(Shape::Class { is_library: true, .. })).into())
        }
        ("descriptor", [Value::Text(kind), function]) => {
            let form = [("static", Form::Static), ("class", Form::OfClass)]
                .into_iter()
                .find(|own| *own.0 == **kind);
            Ok(Value::group(form.map_or(Form::Getter, |own| own.1), [function.clone()]))
        }
        ("push", [list, item]) => push(m, &m.plain(list).clone(), item).map(|()| Value::None),
        ("new_slice", ends @ [_, _, _]) => Ok(Value::group(Form::Slice, ends)),
        ("start", [items]) => items::iterate(m, items),
        ("unordered", [items]) => match m.object(m.plain(items)) {
            Some(list @ Object { shape: Shape::List { hidden: 1.., .. }, .. }) => {
                Ok(m.state.heap.list(list.contents()))
            }
            _ => Ok(items.clone()),
        },
        ("field", [value, spec]) => {
            Ok(text::field(m, m.plain(value), &text::spelling(spec).unwrap_or_default(), true))
        }
        ("unmarked", [string]) => Ok(text::field(m, string, "", false)),
        ("chosen", [value, by @ ..]) => {
            let mut is_limit = false;
            let seen = by.iter().chain(
                by.iter().filter_map(|own| m.object(m.plain(own))).flat_map(|own| &own.slots),
            );
            seen.for_each(|own| {
                own.each_leaf(&mut |leaf| {
                    is_limit |= matches!(leaf, Value::Figure(own) if own.meaning.is_some())
                })
            });
            Ok(match value {
                Value::Number(kind, number) if is_limit => {
                    Figure::settled(*kind, number.clone().into(), Meaning::Limit).into()
                }
                other => other.clone(),
            })
        }
        ("note_seed", [seed]) => draws::note_seed(m, seed),
        ("refuse", [why]) => {
            Err(Interrupt::Refuse(Doubt::new(m.state.span(), text::render(why, "").0).into()))
        }
        ("unknown", [why, within @ ..]) => {
            let why = text::render(why, "").0;
            let is_chance = !why.starts_with("it is read from");
            let has_objects = |sample| {
                samples::rows(m, sample).is_ok_and(|own| own.1.iter().any(Value::has_ties))
            };
            let reach =
                if within.iter().any(has_objects) { Reach::Anything } else { Reach::Nothing };
            Ok(Doubt { is_chance, reach, ..m.new_doubt(&why, &[]) }.into())
        }
        _ => return None,
    })
}

/// `given` has the arguments as they were, which is how they are stored.
fn on_payloads(m: &mut Machine, name: &str, arguments: &[Value], given: &[Value]) -> Outcome {
    let stored = match name {
        "insert" | "place" | "set_at" => 1,
        _ => 0,
    };
    let used = Vec::from_iter(arguments.iter().rev().skip(stored).rev());
    let is_pure = ["length", "retype", "apply", "rounded", "extreme", "parse", "text", "new_range"]
        .contains(&name);
    match m.spread(&used) {
        Some(unknown) if is_pure => return Ok(unknown),
        Some(unknown) => return m.refuse("it depends on a clock or a plot", &[&unknown]),
        None => {}
    }
    let is_dict =
        arguments.first().is_some_and(|own| matches!(m.shape(own), Some(Shape::Dict { .. })));
    match (name, arguments) {
        // Collections.
        ("length", [items]) => {
            operators::length(m, items)?.ok_or_else(|| m.refusal("this has no length", &[items]))
        }
        (_, [Value::Object(id), ..]) if is_dict => of_dict(m, name, *id, given),
        ("find", [items, _]) => {
            let all = elements(m, items)?;
            Ok(find(m, all.iter(), &given[1]).map_or(Value::None, Value::from))
        }
        ("count", [items, _]) => {
            let equals = contents(m, items)?
                .iter()
                .map(|own| equal(m, own, &given[1]).map(usize::from))
                .sum::<Option<usize>>();
            Ok(equals.map_or(Value::None, Value::from))
        }
        ("to_tuple", [items]) => Ok(Value::tuple(elements(m, items)?)),
        ("copy", [items]) => {
            let copy = match m.object(items) {
                // Two copies of a shuffled list have one order, so that has to be drawn first.
                Some(own)
                    if matches!(
                        own.shape,
                        Shape::Instance(_)
                            | Shape::Repeated(_)
                            | Shape::List { order: Order::Unknown, .. }
                    ) =>
                {
                    own.shape.clone().with(own.slots.clone())
                }
                _ => Shape::LIST.with(elements(m, items)?),
            };
            Ok(m.state.heap.add(copy))
        }
        ("scramble", [items]) => {
            let list = hide(contents(m, items)?, Order::Unknown);
            Ok(m.state.heap.add(list))
        }
        ("new_range", [start, stop, step]) => {
            let ends = [integer(m, start)?, integer(m, stop)?, integer(m, step)?];
            collections::new_range(m, ends)
        }
        ("insert" | "take" | "replace" | "sort" | "place" | "shuffle", [Value::Object(id), ..]) => {
            change_list(m, name, *id, arguments, given)
        }

        // Numbers.
        ("retype", [number, Value::Text(name)]) => Ok(numbers::retype(number, kind(name))),
        ("apply", [Value::Text(name), number]) if number.kind().is_some() || &**name == "pi" => {
            functions::apply(m, name, number)
        }
        ("rounded", [number, digits]) if number.kind().is_some() => {
            let digits = (*digits != Value::None).then(|| integer(m, digits)).transpose()?;
            functions::round(m, number, digits)
        }
        ("extreme", [Value::Text(name), a, b]) => match given[1].kind().and(given[2].kind()) {
            Some(_) => functions::extreme(m, &**name == "max", a, b),
            None => Ok(Value::None),
        },
        ("infinity", []) => Ok(Value::Infinite(Ordering::Greater)),
        ("parse", [string, Value::Text(name)]) => text::parse(m, string, kind(name)),

        // Strings and the surroundings.
        ("text", [Value::Text(name), string, rest @ ..]) => text::method(m, name, string, rest),
        ("join", [between, parts]) => {
            let parts = elements(m, parts)?.into_iter().map(|part| m.plain(&part).clone());
            text::join(m, &Vec::from_iter(itertools::intersperse(parts, between.clone())))
        }
        ("write", [pieces]) => {
            let pieces = elements(m, pieces)?;
            printing::write(m, &pieces);
            Ok(Value::None)
        }
        ("is_silent", []) => Ok(m.context.trial.is_some().into()),
        ("is_loaded", [Value::Text(module)]) => Ok(m.context.modules.contains_key(module).into()),
        ("inert", []) => Ok(Value::Inert),
        ("is_python2", []) => Ok(m.context.program.is_python2.into()),
        ("given", [name]) => {
            let name = word(m, name)?;
            Ok(m.context
                .program
                .at
                .iter()
                .rfind(|own| *own.0 == *name)
                .map_or(Value::None, |own| own.1.as_str().into()))
        }
        ("arguments", []) => {
            let missing = || {
                m.new_doubt("it is read from the command line; give it a value with `--at`", &[])
                    .into()
            };
            let rest = m
                .context
                .program
                .arguments
                .iter()
                .map(|own| own.as_deref().map_or_else(missing, Value::from));
            let all = ["script.py".into()].into_iter().chain(rest).collect();
            Ok(m.state.heap.list(all))
        }

        // Chance.
        ("uniform", [low, high]) => draws::uniform(m, low, high),
        ("weighted", [weights]) => {
            elements(m, weights).and_then(|weights| draws::weighted(m, &weights))
        }
        ("coin", [chance]) => {
            Ok(numbers::retype(&draws::binomial(m, &1_i64.into(), chance)?, Kind::Truth))
        }
        ("binomial", [trials, chance]) => draws::binomial(m, trials, chance),
        ("real", []) => Ok(draws::real(m)),

        // Trials.
        ("is_many", [count]) => {
            let count = count.integer().unwrap_or(0);
            let Some(trial) = &mut m.context.trial else {
                return Ok((count >= m.context.many).into());
            };
            trial.inner_rounds = trial.inner_rounds.max(count);
            Ok(false.into())
        }
        ("rounds", [sample]) => Ok(samples::rows(m, sample)?.0.rounds.into()),
        ("width", [sample]) => samples::width(m, sample),
        ("row", [sample, round]) => samples::row(m, sample, round),
        ("quantile", [sample, level]) => samples::quantile(m, sample, level),
        _ => m.refuse(&format!("`{name}` is not read for these values"), &used),
    }
}

fn change_list(
    m: &mut Machine,
    name: &str,
    id: Id,
    arguments: &[Value],
    given: &[Value],
) -> Outcome {
    let list = Value::Object(id);
    if !matches!(m.state.heap.get(id).shape, Shape::List { .. }) {
        collections::reveal(m, id)?;
    }
    let length = list_length(m.state.heap.get(id)).unwrap_or(0);
    m.charge(length / 8);
    match (name, &arguments[1..]) {
        ("insert", [index, _]) => {
            let at = integer(m, index)?.clamp(0, length as i64);
            m.state.heap.get_mut(id).slots.insert(at as usize, given[2].clone());
        }
        ("take", [index]) => {
            let at = position(integer(m, index)?, length)?;
            element(m, id, at)?;
            return Ok(m.state.heap.get_mut(id).slots.remove(at));
        }
        ("place", [_]) => {
            let slots = &mut m.state.heap.get_mut(id).slots;
            slots.insert(
                slots[..length].partition_point(|own| own.rank(&given[1]).is_le()),
                given[1].clone(),
            );
        }
        ("replace", [other]) => {
            let all = elements(m, other)?;
            m.state.heap.set(id, Shape::LIST.with(all));
        }
        ("shuffle", []) => {
            let shuffled = hide(contents(m, &list)?, Order::Uniform);
            m.state.marks.has_drawn |= m.context.trial.is_some();
            m.state.heap.set(id, shuffled);
        }
        ("sort", []) => {
            let mut all = contents(m, &list)?;
            m.charge(4 * length);
            if !all.iter().all(|own| are_alike(own, &all[0])) {
                return Ok(false.into());
            }
            all.sort_by(Value::rank);
            m.state.heap.set(id, Shape::LIST.with(all));
            return Ok(true.into());
        }
        _ => return m.refuse(&format!("`{name}` is not read for these values"), &[]),
    }
    Ok(Value::None)
}

/// Whether both are plain numbers, plain strings, or tuples of one length whose parts are alike.
fn are_alike(a: &Value, b: &Value) -> bool {
    match (a, b, a.parts(Form::Tuple).zip(b.parts(Form::Tuple))) {
        (Value::Number(..), Value::Number(..), _) | (Value::Text(_), Value::Text(_), _) => true,
        (.., Some((a, b))) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_alike(a, b)),
        _ => false,
    }
}

fn of_dict(m: &mut Machine, name: &str, id: Id, given: &[Value]) -> Outcome {
    let count = m.state.heap.get(id).slots.len() / 2;
    let slot = |index: &Value| {
        Ok::<_, Interrupt>(2 * position(index.integer().unwrap_or(i64::MAX), count)?)
    };
    match (name, &given[1..]) {
        ("find", [key]) => {
            let key = collections::key(m, key)?;
            return Ok(find_key(m, id, &key)?.map_or(Value::None, Value::from));
        }
        ("is_tallied", []) => return Ok((m.state.heap.get(id).shape == Shape::TALLIED).into()),
        ("keys", [_]) => {
            let keys = m.state.heap.get(id).slots.iter().step_by(2).cloned().collect();
            return Ok(m.state.heap.list(keys));
        }
        ("keys", []) => return collections::keys(m, id).map(|keys| m.state.heap.list(keys)),
        ("value_at", [index]) => return Ok(m.state.heap.get(id).slots[slot(index)? + 1].clone()),
        ("set_at", [index, key, value]) => {
            let key = collections::key(m, key)?;
            collections::set_at(m, id, index.integer().unwrap_or(-1), &key, value)?;
        }
        ("delete_at", [index]) => {
            drop(m.state.heap.get_mut(id).slots.drain(slot(index)?..slot(index)? + 2))
        }
        ("copy", []) => {
            collections::keys(m, id)?;
            let own = m.state.heap.get(id);
            return Ok(m.state.heap.add(own.shape.clone().with(own.slots.clone())));
        }
        ("replace", [other]) if let Some(other) = m.plain(other).id() => {
            [id, other].into_iter().try_for_each(|own| collections::keys(m, own).map(drop))?;
            m.state.heap.set(id, m.state.heap.get(other).clone());
        }
        _ => return m.refuse(&format!("`{name}` is not read for a dict"), &[]),
    }
    Ok(Value::None)
}

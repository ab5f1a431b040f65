//! The primitives that ask about a type. Each gives a constant, so only one arm of its test is read.

use super::cells::Cells;
use super::numbers::{
    BOOL, FLOAT, FLOATS, FRACTION, INDICES, INT, NUMPY, NUMPY_BOOL, NUMPY_FLOAT, NUMPY_INT, TRUTHS,
};
use super::types::{Atom, Ty};
use crate::python::resolve::library;

/// How deep collections are looked into. One that holds itself has no end.
const DEEPEST: usize = 12;

/// The types of numbers that a word stands for.
fn kinds_of(word: &str) -> u8 {
    match word {
        "number" => !0,
        "bool" => TRUTHS,
        "int" => INT | NUMPY_INT,
        "index" => INDICES,
        "float" => FLOATS,
        "Fraction" => FRACTION,
        "numpy" => NUMPY,
        "numpy_bool" => NUMPY_BOOL,
        "python" => !NUMPY,
        _ => 0,
    }
}

/// Whether a value that is no number is what a word says. Most words are names of classes.
pub fn is_a(atom: &Atom, word: &str) -> bool {
    match (word, atom) {
        ("None", Atom::None)
        | ("absent", Atom::Absent)
        | ("label", Atom::Label(_))
        | ("message", Atom::Message) => true,
        ("fixed", Atom::Tuple(_)) | ("Callable", Atom::Function(..) | Atom::Method(..)) => true,
        ("Callable", Atom::Path(path)) => library().row(path).is_some(),
        ("character", Atom::Label(all)) => all.iter().all(|text| text.chars().count() == 1),
        ("alphanumeric", Atom::Label(all)) => {
            all.iter().flat_map(|text| text.chars()).all(|c| c.is_ascii_alphanumeric() || c == '-')
        }
        ("padded", Atom::Label(all) | Atom::Text(all)) => {
            all.iter().any(|text| text.ends_with('\0'))
        }
        ("printable", Atom::Label(all)) => {
            all.iter().flat_map(|text| text.chars()).all(|c| c.is_ascii_graphic() || c == ' ')
        }
        (_, Atom::Path(path)) => **path == *word,
        ("Iterator", _) => atom.is_iterator(),
        ("Iterable", _) => {
            atom.is_iterator()
                || ["Sequence", "set", "dict", "ndarray", "View"]
                    .iter()
                    .any(|word| is_a(atom, word))
        }
        ("str" | "Sequence", Atom::Message) => false,
        _ => atom.inherits(word),
    }
}

/// Whether a value is one of what some words say: in every run, or if not `is_sure` in some.
fn is_any(atom: &Atom, words: &str, is_sure: bool) -> bool {
    let kinds = words.split(' ').fold(0, |all, word| all | kinds_of(word));
    match atom {
        Atom::Number(number) if is_sure => number.is(kinds),
        Atom::Number(number) => number.may_be(kinds),
        _ => words.split(' ').any(|word| is_a(atom, word)),
    }
}

/// What may stand in a value for two to be compared part by part.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Equality,
    Key,
    Order,
}

/// Whether Python compares two values of a type as the high-level program does.
fn is_structural<'m>(cells: &mut Cells<'m>, ty: &Ty<'m>, purpose: Purpose, depth: usize) -> bool {
    // A number of numpy compares itself with each element of a sequence.
    let has_numpy =
        ty.iter().any(|atom| matches!(atom, Atom::Number(number) if number.may_be(NUMPY)));
    let is_suitable = |atom: &Atom<'m>| match atom {
        Atom::Number(_) | Atom::Label(_) | Atom::Text(_) => true,
        Atom::None => purpose != Purpose::Order,
        Atom::Tuple(_) | Atom::Row(_) => {
            !has_numpy
                && atom
                    .parts()
                    .into_iter()
                    .all(|part| is_structural(cells, part, purpose, depth + 1))
        }
        Atom::Collection("builtins.list", cell) if purpose != Purpose::Key => {
            let elements = cells.read(*cell);
            !has_numpy && is_structural(cells, &elements, purpose, depth + 1)
        }
        _ => false,
    };
    depth < DEEPEST && (purpose != Purpose::Order || ty.len() <= 1) && ty.iter().all(is_suitable)
}

/// Whether a value of a type may have something in it that can change.
pub fn is_mutable(ty: &Ty) -> bool {
    ty.any(&|atom| matches!(atom, Atom::Collection(..) | Atom::Real))
}

/// Whether a value may be what a word says, or have such a thing in it at any depth.
fn holds<'m>(cells: &mut Cells<'m>, atom: &Atom<'m>, word: &str, depth: usize) -> bool {
    let parts = match atom {
        Atom::Collection(_, cell) => vec![cells.read(*cell)],
        _ => atom.parts().into_iter().cloned().collect(),
    };
    let mut inner = parts.iter().flat_map(|ty| ty.iter());
    is_a(atom, word) || (depth < DEEPEST && inner.any(|part| holds(cells, part, word, depth + 1)))
}

/// Answers the question with this name, if there is one.
pub fn answer<'m>(
    cells: &mut Cells<'m>,
    name: &str,
    operands: &[Atom<'m>],
) -> Option<Result<bool, String>> {
    let (first, words) =
        (operands.first()?, operands.get(1).and_then(Atom::text).unwrap_or_default());
    let mut common = |purpose, part: fn(&mut Cells<'m>, &Atom<'m>) -> Ty<'m>| {
        let (own, other) = (cells.elements(first), part(cells, operands.get(1).unwrap_or(first)));
        let both = cells.joined(own, &other);
        is_structural(cells, &both, purpose, 0)
    };
    Some(Ok(match name {
        "is_a" => is_any(first, words, true),
        "may_be" => is_any(first, words, false),
        "all_are" => cells.elements(first).iter().all(|atom| is_any(atom, words, true)),
        "any_may_be" => cells.elements(first).iter().any(|atom| is_any(atom, words, false)),
        "is_constant" => {
            first.constant().is_some() || first.text().is_some() || *first == Atom::None
        }
        "is_doubtful" => matches!(first, Atom::Number(number) if number.is_doubtful),
        "is_exact" => matches!(first, Atom::Number(number) if !number.is_rounded),
        "has_member" => first.class().is_some_and(|class| library().member(class, words).is_some()),
        "holds" => holds(cells, first, words, 0),
        "holds_mutable" => is_mutable(&cells.elements(first)),
        "is_key" => is_structural(cells, &first.clone().into(), Purpose::Key, 0),
        "are_keys" => common(Purpose::Key, Cells::elements),
        "can_find" => common(Purpose::Equality, |_, wanted| wanted.clone().into()),
        "can_equate" => common(Purpose::Equality, Cells::elements),
        "can_order" => common(Purpose::Order, Cells::elements),
        "are_few" => {
            // Strings that a loop adds to must become a text at some point.
            let sizes = operands.iter().map(|atom| {
                if let Atom::Label(all) = atom {
                    Some((all.len(), all.iter().map(|text| text.len()).max()?))
                } else {
                    None
                }
            });
            let sizes: Option<Vec<_>> = sizes.collect();
            sizes.is_some_and(|all| {
                let (count, length) = all
                    .into_iter()
                    .fold((1, 0), |(count, length), own| (count * own.0, length + own.1));
                (count == 1 && length <= 1_000) || (count <= 256 && length <= 32)
            })
        }
        "is_instance" => return Some(is_instance(first, operands.get(1)?)),
        _ => return None,
    }))
}

fn is_instance(value: &Atom, class: &Atom) -> Result<bool, String> {
    let path = if let Atom::Path(path) = class { &**path } else { "" };
    let (kinds, name) = match path {
        "builtins.int" => (INT | BOOL, ""),
        "builtins.bool" => (BOOL, ""),
        "builtins.float" => (FLOAT | NUMPY_FLOAT, ""),
        "fractions.Fraction" => (FRACTION, ""),
        "numpy.bool" | "numpy.bool_" => (NUMPY_BOOL, ""),
        "numpy.integer" | "numpy.int64" => (NUMPY_INT, ""),
        "numpy.floating" | "numpy.float64" => (NUMPY_FLOAT, ""),
        "builtins.str"
        | "builtins.list"
        | "builtins.tuple"
        | "builtins.set"
        | "builtins.dict"
        | "builtins.range"
        | "numpy.ndarray"
        | "collections.Counter" => (0, path.rsplit('.').next().unwrap_or_default()),
        _ => return Err(format!("`isinstance` with {} is not read", class.description())),
    };
    match value {
        Atom::Number(number)
            if !number.is_doubtful && (number.is(kinds) || !number.may_be(kinds)) =>
        {
            Ok(number.may_be(kinds))
        }
        Atom::Number(_) => {
            Err("the type of this number may differ from run to run, which is not followed"
                .to_owned())
        }
        Atom::Path(_) | Atom::Foreign(_) | Atom::Unknown => {
            Err(format!("the type of {} is not read", value.description()))
        }
        _ if value.inherits("Real") && kinds & FLOATS != 0 => {
            Err("the type of this real number is not read".to_owned())
        }
        _ => Ok(value.inherits(name)),
    }
}

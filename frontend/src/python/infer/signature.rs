//! Which argument of a call goes to which parameter, and which types the library's table allows there.

use super::fault::Fault;
use super::numbers::INDICES;
use super::primitives::Roles;
use super::questions::is_a;
use super::types::Atom;
use crate::python::resolve::{Default, Function, Parameter, Passing};

/// What a parameter is given. The numbers are those of the call's operands.
pub enum Given<'m> {
    Operand(usize),
    Default(&'m Default),
    Rest(Vec<usize>),
    Keywords(Vec<usize>),
}

/// What each parameter is given by these operands and their keywords, or what is wrong with them.
pub fn bind<'m>(
    parameters: &'m [Parameter],
    arguments: &[(usize, Option<&str>)],
) -> Result<Vec<Given<'m>>, String> {
    let mut positional =
        arguments.iter().filter(|(_, keyword)| keyword.is_none()).map(|(operand, _)| *operand);
    let count = positional.clone().count();
    let mut named: Vec<_> =
        arguments.iter().filter_map(|(operand, keyword)| Some((*operand, (*keyword)?))).collect();
    let (mut all, mut missing) = (Vec::new(), None);
    for Parameter { name, passing, default, .. } in parameters {
        let by_position = matches!(passing, Passing::Position | Passing::Either)
            .then(|| positional.next())
            .flatten();
        let takes_keyword =
            matches!(passing, Passing::Either | Passing::Keyword) && by_position.is_none();
        let by_keyword = named
            .iter()
            .position(|(_, keyword)| takes_keyword && keyword == name)
            .map(|at| named.remove(at).0);
        all.push(match (passing, by_position.or(by_keyword), default) {
            // Keyword-only parameters come before it in the list, and take no position.
            (Passing::Rest, ..) => Given::Rest(positional.by_ref().collect()),
            (Passing::Keywords, ..) => {
                Given::Keywords(named.drain(..).map(|(operand, _)| operand).collect())
            }
            (_, Some(operand), _) => Given::Operand(operand),
            (_, _, Some(default)) => Given::Default(default),
            _ => {
                missing.get_or_insert(name);
                continue;
            }
        });
    }
    match (positional.next(), named.first(), missing) {
        (Some(_), ..) => Err(format!("with {count} arguments")),
        (_, Some((_, keyword)), _) => Err(format!("with the argument `{keyword}` as it is given")),
        (.., Some(name)) => Err(format!("without `{name}`")),
        _ => Ok(all),
    }
}

/// Whether a function gets each atom of this argument in a case of its own.
pub fn tells_apart(function: &Function, parameter: &Parameter) -> bool {
    function.is_library && parameter.annotation.iter().any(|word| word != "object")
}

/// Checks an argument against its annotation. `int` is what Python takes as an index, `float` is any
/// number, and `Any` is anything. `subject` is what the user has called.
pub fn check(
    parameter: &Parameter,
    atom: &Atom,
    subject: &str,
    roles: &mut Roles,
) -> Result<(), Fault> {
    let allows = |word: &str| parameter.annotation.iter().any(|own| own == word);
    match atom {
        _ if allows("Any")
            || *atom == Atom::Absent
            || parameter.annotation.iter().any(|word| is_a(atom, word)) =>
        {
            Ok(())
        }
        Atom::Number(number) if allows("float") || (allows("bool") && number.is_truth()) => Ok(()),
        Atom::Number(number) if allows("int") && number.kinds & !INDICES == 0 => {
            roles.whole |= number.inputs;
            roles.whole_powers |= number.powers;
            Ok(())
        }
        Atom::Number(_) if allows("int") => {
            let message =
                "an integer is due here, and this may be a float or a truth value of numpy";
            Err(Fault::Refused(message.to_owned(), Some("use `//` or `int(...)`".to_owned())))
        }
        // numpy makes an array of nearly anything, so only Python's own functions are sure to fail.
        Atom::None if !subject.starts_with("numpy") => {
            Err(Fault::Raises(Some("this is `None`, where a value is due")))
        }
        Atom::Label(_) | Atom::Text(_)
            if !subject.starts_with("numpy")
                && parameter.annotation.iter().all(|word| word == "int" || word == "float") =>
        {
            Err(Fault::Raises(Some("this is a string, where a number is due")))
        }
        _ if subject.is_empty() => {
            Err(format!("this use of {} is not read", atom.description()).into())
        }
        _ => Err(format!("`{subject}` is not read for {}", atom.description()).into()),
    }
}

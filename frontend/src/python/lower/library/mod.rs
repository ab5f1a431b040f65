//! What Python and its libraries provide. Anything that is not listed here is refused by name.

mod built_in;
mod maths;
mod methods;
mod numpy;
mod random;

use super::calls::Arguments;
use super::prelude::*;
use crate::habits;

/// The names that Python has without an import, other than its exceptions.
const BUILT_IN: &str = "abs all any ascii bin bool bytes callable chr complex dict dir divmod enumerate \
    eval exec exit filter float format frozenset getattr globals hasattr hash hex id input int \
    isinstance iter len list locals map max min next object oct open ord pow print quit range repr \
    reversed round set setattr slice sorted str sum super tuple type vars zip";

/// The functions that have no effect on a run.
const IDLE: &str = "builtins.print time.sleep sys.stdout.write sys.stdout.flush pprint.pprint \
    logging.debug logging.info logging.warning logging.error";

impl<'a> Reader<'a, '_> {
    /// What a name stands for that the file does not bind.
    pub(super) fn built_in(&mut self, name: &str) -> Read<Value<'a>> {
        if BUILT_IN.split_whitespace().any(|known| known == name) {
            return Ok(Value::Library(format!("builtins.{name}")));
        }
        let help = match name {
            "random" | "math" => Some(format!("write `import {name}`")),
            "xrange" => Some("write `range`, as Python 3 has it".to_owned()),
            _ => {
                let locals = self.frame.iter().flat_map(|at| &self.frames[*at].variables.all);
                habits::near_name(name, locals.map(|local| local.name).chain(self.module.names()))
            }
        };
        // An error in the text may be why it was not found.
        self.module.tree.first_error().inspect(|error| self.code.error((*error).clone()));
        self.refuse_note(Note { help, ..Note::new(self.span, format!("`{name}` is not defined")) })
    }

    pub(super) fn attribute(&mut self, owner: Value<'a>, name: &'a str) -> Read<Value<'a>> {
        match (owner, name) {
            (Value::Library(_), "inf" | "pi" | "e" | "nan" | "tau") => self.refuse_with(
                format!("`{name}` is no fraction, so it is not read"),
                "use a fraction, or start with `None`",
            ),
            (Value::Library(path), "maxsize") if path == "sys" => Ok(Number::from(i64::MAX).into()),
            (Value::Library(path), _) => Ok(Value::Library(format!("{path}.{name}"))),
            (owner, "size") if self.kind(&owner) == Some(Kind::Array) => {
                Ok(Number::natural(self.length(owner)?).into())
            }
            (owner, "get" | "count" | "index" | "append" | "add")
                if self.kind(&owner).is_some() =>
            {
                Ok(Value::Method(owner.into(), name))
            }
            (owner, _) => self.refuse_for(&format!("`.{name}` of"), &owner),
        }
    }

    pub(super) fn library(&mut self, path: &str, arguments: Arguments<'a>) -> Read<Value<'a>> {
        if IDLE.split_whitespace().any(|known| known == path) {
            return Ok(if path == "sys.stdout.write" {
                Value::Unread("the result of `write`")
            } else {
                Value::NONE
            });
        }
        let (module, name) = path.rsplit_once('.').unwrap_or(("", path));
        let call = Call { name: path.strip_prefix("builtins.").unwrap_or(path), arguments };
        match module {
            "builtins" | "sys" | "collections" | "itertools" | "copy" | "operator" => {
                self.general_function(call)
            }
            "random" | "secrets" => self.random_function(name, call),
            "numpy.random" | "numpy.random.Generator" => {
                self.numpy_draw(name, module == "numpy.random", call)
            }
            "numpy" => self.numpy_function(name, call),
            "math" | "statistics" | "fractions" => self.maths_function(name, call),
            _ => self.refuse_call(&call),
        }
    }

    fn refuse_call<T>(&mut self, call: &Call<'a, '_>) -> Read<T> {
        let help = match call.name.rsplit('.').next().unwrap_or_default() {
            "input" => Some("make it a parameter"),
            "gauss" | "normal" | "normalvariate" | "expovariate" | "exponential" | "poisson" => {
                Some("only draws with exact fractions as their chances are read")
            }
            "sqrt" | "log" | "exp" => {
                Some("its values are no fractions; compare squares, or return what it is taken of")
            }
            _ => None,
        };
        let note = Note::new(self.span, format!("`{}` is not read", call.name));
        self.refuse_note(Note { help: help.map(String::from), ..note })
    }

    /// The arguments of a call: those that must be given, and those that may be. `None` is left out.
    fn parameters<const N: usize, const M: usize>(
        &mut self,
        call: &Call<'a, '_>,
        required: [&str; N],
        optional: [&str; M],
    ) -> Read<([Value<'a>; N], [Option<Value<'a>>; M])> {
        let names = [&required[..], &optional[..]].concat();
        let values =
            call.arguments.clone().matched(&names, N + M).and_then(|values| {
                match values[..N].iter().position(Option::is_none) {
                    Some(at) => Err(format!("without `{}`", names[at])),
                    None => Ok(values),
                }
            });
        let mut values = match values {
            Ok(values) => values.into_iter(),
            Err(fault) => return self.refuse(format!("`{}` is not read {fault}", call.name)),
        };
        let required = required.map(|_| values.next().flatten().unwrap_or(Value::NONE));
        Ok((
            required,
            optional
                .map(|name| values.next().flatten().filter(|v| !v.is_none() || name == "default")),
        ))
    }

    /// The only argument of a call.
    fn only(&mut self, call: &Call<'a, '_>) -> Read<Value<'a>> {
        self.parameters(call, ["x"], []).map(|([only], [])| only)
    }
}

/// A call of a library's function or of a method.
struct Call<'a, 'n> {
    /// What messages call it.
    name: &'n str,
    arguments: Arguments<'a>,
}

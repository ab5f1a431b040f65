//! The methods of lists, tuples, sets, dicts and arrays.

use ast::Operator;

use super::Call;
use crate::python::lower::calls::Arguments;
use crate::python::lower::prelude::*;
use crate::python::lower::state::Owner;

impl<'a> Reader<'a, '_> {
    pub(crate) fn method(
        &mut self,
        owner: Value<'a>,
        name: &'a str,
        mut arguments: Arguments<'a>,
    ) -> Read<Value<'a>> {
        let owner = match owner {
            Value::Library(path) => return self.library(&format!("{path}.{name}"), arguments),
            Value::Either(..) => {
                return self
                    .with_each_option(owner, &mut |r, one| r.method(one, name, arguments.clone()));
            }
            Value::Message | Value::Mixed(_) => return self.text_method(owner, name, arguments),
            owner => self.present(owner)?,
        };
        // An argument such as `len(a)` must not change with `a`.
        for value in &mut arguments.given {
            *value = self.freeze(value.clone(), Owner::Anyone)?;
        }
        let Some(kind) = self.kind(&owner) else {
            return self.refuse_for(&format!("`.{name}` of"), &owner);
        };
        let call = Call { name, arguments };
        match (kind, name) {
            (Kind::Text, _) => self.text_method(owner, name, call.arguments),
            (Kind::List | Kind::Tuple, "count") => {
                self.only(&call).and_then(|wanted| self.occurrences(owner, wanted))
            }
            (Kind::List | Kind::Tuple, "index") => {
                self.only(&call).and_then(|wanted| self.index_of(&owner, &wanted))
            }
            (Kind::Tuple, _) => self.refuse_for(&format!("`.{name}` of"), &owner),
            (_, "copy") => self.parameters(&call, [], []).and_then(|_| self.copy_of(owner, false)),
            (Kind::Array, "tolist") => {
                self.parameters(&call, [], []).and_then(|_| self.collect(Kind::List, owner))
            }
            (
                Kind::Array,
                "sum" | "min" | "max" | "mean" | "any" | "all" | "prod" | "argmax" | "argmin",
            ) => {
                let mut call = call;
                call.arguments.given.insert(0, owner);
                self.numpy_function(name, call)
            }
            (Kind::List, "pop") => {
                let ([], [index]) = self.parameters(&call, [], ["index"])?;
                self.take_item(owner, &index.unwrap_or(Number::from(-1).into()), None)
            }
            (Kind::Set, "pop") => self.refuse_set_order(),
            (
                Kind::Set,
                "union"
                | "intersection"
                | "difference"
                | "symmetric_difference"
                | "issubset"
                | "issuperset"
                | "isdisjoint",
            ) => {
                let other = self.only(&call).and_then(|other| self.collect(Kind::Set, other))?;
                self.set_method(owner, name, other)
            }
            (_, "keys" | "values" | "items" | "get" | "pop" | "setdefault" | "most_common")
                if kind.is_dict() =>
            {
                self.dict_method(owner, &call)
            }
            _ => self.changing_method(owner, kind, &call).map(|()| Value::NONE),
        }
    }

    fn set_method(&mut self, own: Value<'a>, name: &str, other: Value<'a>) -> Read<Value<'a>> {
        match name {
            "issubset" => self.is_subset(own, other).map(Value::from),
            "issuperset" => self.is_subset(other, own).map(Value::from),
            "isdisjoint" => {
                let common = self.set_operation(own, Operator::BitAnd, other)?;
                Ok(fold::not(self.truth(common)?).into())
            }
            "union" => self.set_operation(own, Operator::BitOr, other),
            "intersection" => self.set_operation(own, Operator::BitAnd, other),
            "difference" => self.set_operation(own, Operator::Sub, other),
            _ => self.set_operation(own, Operator::BitXor, other),
        }
    }

    fn dict_method(&mut self, dict: Value<'a>, call: &Call<'a, '_>) -> Read<Value<'a>> {
        let view = |part| Value::Iterator(Iterator::View(dict.clone(), part).into());
        match call.name {
            "keys" => self.parameters(call, [], []).map(|_| view(Some(0))),
            "values" => self.parameters(call, [], []).map(|_| view(Some(1))),
            "items" => self.parameters(call, [], []).map(|_| view(None)),
            "most_common" if self.kind(&dict) == Some(Kind::Counter) => {
                let ([], [most]) = self.parameters(call, [], ["n"])?;
                let key = Value::Library("operator.second".into());
                let all = self.sorted(Kind::List, view(None), Some(key), Cond::Constant(true))?;
                let most = most.map(|most| self.whole(most)).transpose()?;
                self.slice(
                    all,
                    [
                        None,
                        most.map(|most| Number::natural(fold::max(most.expr, integer(0)))),
                        None,
                    ],
                )
            }
            "most_common" => self.refuse_call(call),
            name => {
                let ([key], [default]) = self.parameters(call, ["key"], ["default"])?;
                if name == "pop" {
                    return self.take_item(dict, &key, default);
                }
                let default = default.unwrap_or(Value::NONE);
                self.get(&dict, &key, &mut |r| match name {
                    "get" => Ok(default.clone()),
                    _ => r.set_item(dict.clone(), &key, &default).map(|()| default.clone()),
                })
            }
        }
    }

    /// The methods that change a collection and give `None`.
    fn changing_method(&mut self, owner: Value<'a>, kind: Kind, call: &Call<'a, '_>) -> Read<()> {
        let names: &[&str] = match kind {
            Kind::List => &["append", "extend", "insert", "remove", "clear", "sort", "reverse"],
            Kind::Set => &["add", "update", "remove", "discard", "clear"],
            Kind::Array => &["sort"],
            _ => &["update", "clear"],
        };
        if !names.contains(&call.name) {
            return self.refuse_for(&format!("`.{}` of", call.name), &owner);
        }
        let id = self.changeable(owner)?;
        match call.name {
            "append" | "add" => self.only(call).and_then(|value| self.add(id, value)),
            "update" if kind == Kind::Counter => {
                self.only(call).and_then(|source| self.count_into(id, source))
            }
            "update" if kind.is_dict() => {
                self.only(call).and_then(|source| self.extend(id, self.pairs(source)))
            }
            "extend" | "update" => self.only(call).and_then(|source| self.extend(id, source)),
            "remove" | "discard" => {
                self.only(call).and_then(|value| self.remove(id, &value, call.name == "remove"))
            }
            "insert" => {
                let ([index, value], []) = self.parameters(call, ["index", "value"], [])?;
                self.whole(index).and_then(|index| self.insert(id, index, &value))
            }
            "sort" if call.arguments.given.is_empty() => {
                let ([], [key, reverse]) = self.parameters(call, [], ["key", "reverse"])?;
                let is_falling = self.truth(reverse.unwrap_or(Value::NONE))?;
                let is_falling = equal(self.pinned(fold::bracket(is_falling)), integer(1));
                self.sort(id, key, is_falling)
            }
            "reverse" => self.parameters(call, [], []).and_then(|_| self.reverse(id)),
            _ => self.parameters(call, [], []).map(|_| self.clear(id)),
        }
    }
}

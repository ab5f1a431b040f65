//! Calls of the file's own functions. The body stands in the place of the call, so that it sees
//! the caller's lists and constants as they are.

use std::mem;
use std::rc::Rc;

use super::prelude::*;
use super::state::{Call, Exit, Owner};
use crate::python::file::variables::Variables;

/// The arguments of a call.
#[derive(Clone, Default)]
pub struct Arguments<'a> {
    pub given: Vec<Value<'a>>,
    pub named: Vec<(&'a str, Value<'a>)>,
}

impl<'a> Arguments<'a> {
    pub fn of(given: Vec<Value<'a>>) -> Self {
        Self { given, named: Vec::new() }
    }

    /// The argument for each parameter, or what is wrong with them. The first `positional`
    /// parameters can be given by their positions.
    pub fn matched(
        self,
        names: &[&str],
        positional: usize,
    ) -> Result<Vec<Option<Value<'a>>>, String> {
        if self.given.len() > positional {
            return Err(format!("with {} arguments", self.given.len()));
        }
        let mut values: Vec<_> = self.given.into_iter().map(Some).collect();
        values.resize(names.len(), None);
        for (name, value) in self.named {
            match names.iter().position(|known| *known == name) {
                Some(at) if values[at].is_none() => values[at] = Some(value),
                Some(_) => return Err(format!("with `{name}` given twice")),
                None => return Err(format!("with the argument `{name}`")),
            }
        }
        Ok(values)
    }
}

impl<'a> Reader<'a, '_> {
    /// The value of a `def` or a `lambda` in the frame at hand.
    pub(super) fn define(&mut self, text: Definition<'a>) -> Read<Value<'a>> {
        if self.foreign.is_some() {
            return self
                .refuse("a function that is given as an argument must be one of the file's");
        }
        let mut defaults = Vec::new();
        for parameter in if self.frame.is_some() { text.parameters() } else { Vec::new() } {
            let value = parameter.default().map(|default| self.expression(default)).transpose()?;
            defaults.push(
                value
                    .map(|value| self.named(parameter.name(), value, Owner::Nobody))
                    .transpose()?,
            );
        }
        Ok(Value::Function(Function { text, frame: self.frame, defaults: defaults.into() }))
    }

    pub(super) fn call_expression(&mut self, call: &'a ast::ExprCall) -> Read<Value<'a>> {
        let method = call.func.as_attribute_expr();
        let mut values = vec![self.expression(method.map_or(&call.func, |method| &method.value))?];
        for argument in &call.arguments.args {
            self.push_operand(&mut values, argument)?;
        }
        let mut names = Vec::new();
        for keyword in &call.arguments.keywords {
            let Some(name) = &keyword.arg else { return self.refuse("`**` in a call is not read") };
            names.push(name.as_str());
            self.push_operand(&mut values, &keyword.value)?;
        }
        let named = values.split_off(values.len().saturating_sub(names.len()).max(1));
        let callee = values.remove(0);
        let arguments = Arguments { given: values, named: names.into_iter().zip(named).collect() };
        match method {
            Some(method) => self.method(callee, &method.attr, arguments),
            None => self.call(callee, arguments),
        }
    }

    pub(super) fn call(&mut self, callee: Value<'a>, arguments: Arguments<'a>) -> Read<Value<'a>> {
        match callee {
            Value::Library(path) => self.library(&path, arguments),
            Value::Method(owner, name) => self.method(*owner, name, arguments),
            Value::Function(function) => {
                let variables = self.variables_in(&function)?;
                let values = self.arguments_for(&function, arguments)?;
                match self.known.is_recursive(function.text.identity()) {
                    true => self.call_routine(&function, variables, values, true),
                    false => self.inline(&function, variables, values),
                }
            }
            other => self.refuse_for("a call of", &other),
        }
    }

    /// Applies a function to one value.
    pub(super) fn apply(&mut self, function: &Value<'a>, value: Value<'a>) -> Read<Value<'a>> {
        self.call(function.clone(), Arguments::of(vec![value]))
    }

    /// The variables of a function, unless it is of a kind that is not read.
    pub(super) fn variables_in(&mut self, function: &Function<'a>) -> Read<Rc<Variables<'a>>> {
        let text = function.text;
        let (place, statements, result) = match text {
            Definition::Def(def) => (span(&def.name), &def.body[..], None),
            Definition::Lambda(lambda) => (span(lambda), &[][..], Some(&*lambda.body)),
        };
        if let Definition::Def(def) = text {
            self.reached.insert(span(def).start);
        }
        if let Some(known) = self.variables.get(&text.identity()) {
            return Ok(known.clone());
        }
        let starred = text.signature().and_then(|all| all.vararg.as_ref().or(all.kwarg.as_ref()));
        let fault = match text {
            _ if let Some(error) = self.module.tree.error_at(place.start) => Some(error.clone()),
            _ if let Some(starred) = starred => Some(
                Note::new(span(&**starred), "a parameter with `*` is not read").help("pass a list"),
            ),
            Definition::Def(def) if def.is_async => Some(Note::new(place, "`async` is not read")),
            Definition::Def(def) => (def.decorator_list.first())
                .map(|first| Note::new(span(first), "a decorator is not read").help("remove it")),
            Definition::Lambda(_) => None,
        };
        match fault
            .map_or_else(|| Variables::of(&text.parameters(), statements, result, place), Err)
        {
            Ok(variables) => {
                Ok(self.variables.entry(text.identity()).or_insert(variables.into()).clone())
            }
            Err(note) => self.refuse_note(note),
        }
    }

    /// A value for each parameter.
    fn arguments_for(
        &mut self,
        function: &Function<'a>,
        arguments: Arguments<'a>,
    ) -> Read<Vec<Value<'a>>> {
        let (name, parameters) = (function.text.name(), function.text.parameters());
        let names: Vec<_> = parameters.iter().map(|parameter| parameter.name().as_str()).collect();
        let positional =
            function.text.signature().map_or(0, |all| all.posonlyargs.len() + all.args.len());
        let given = match arguments.matched(&names, positional) {
            Ok(given) => given,
            Err(fault) => return self.refuse(format!("`{name}` cannot be called {fault}")),
        };
        let value = |(at, given): (usize, Option<Value<'a>>)| match given {
            Some(value) => Ok(value),
            None => match self.default(function, at)? {
                Some(value) => Ok(value),
                None => {
                    self.refuse(format!("this call of `{name}` has no value for `{}`", names[at]))
                }
            },
        };
        given.into_iter().enumerate().map(value).collect()
    }

    /// The default of a parameter, which is evaluated once for all calls.
    pub(super) fn default(
        &mut self,
        function: &Function<'a>,
        at: usize,
    ) -> Read<Option<Value<'a>>> {
        if function.frame.is_some() {
            return Ok(function.defaults[at].clone());
        }
        let parameter = function.text.parameters()[at];
        let Some(default) = parameter.default() else { return Ok(None) };
        let (name, place) = (parameter.name().as_str(), span(default));
        if !self.defaults.contains_key(&place.start) {
            let value = self.in_prelude(|r| {
                let value = r.expression(default)?;
                r.at(place, |r| r.named(name, value, Owner::Nobody))
            })?;
            self.watch(name, place, &value, usize::MAX, Vec::new());
            self.defaults.insert(place.start, value);
        }
        Ok(self.defaults.get(&place.start).cloned())
    }

    fn inline(
        &mut self,
        function: &Function<'a>,
        variables: Rc<Variables<'a>>,
        values: Vec<Value<'a>>,
    ) -> Read<Value<'a>> {
        let identity = function.text.identity();
        if self.calls.iter().any(|call| call.function == identity) {
            self.known.note_recursion(identity);
            return Err(Halt::Refused);
        }
        self.spend(variables.all.len())?;
        let call = self.site("call");
        let site = self.known.site(call, Default::default(), "function", identity);
        let place = self.place(site, None, Owner::Nobody);
        self.emit(StmtKind::Step);
        let mut result = None;
        self.leavable(|r, flag| {
            let exit = Exit::Inline { flag, site, place, value: None };
            let (end, exit) = r.body(function, variables, values, site, exit);
            if let Exit::Inline { value, .. } = exit {
                result = value;
            }
            end
        })?;
        match result {
            _ if self.known.has(site, Fact::Merged) => self.load(place),
            Some(value) => Ok(value),
            None => Err(Halt::Refused),
        }
    }

    /// Reads the body of a function, whose every path ends in a `return`, and gives back its exit.
    pub(super) fn body(
        &mut self,
        function: &Function<'a>,
        variables: Rc<Variables<'a>>,
        values: Vec<Value<'a>>,
        site: Site,
        exit: Exit<'a>,
    ) -> (Read<()>, Exit<'a>) {
        let (context, errors) = (mem::replace(&mut self.context, site), self.code.errors.count());
        let frame = self.open_frame(variables, function.frame);
        let outer = (self.frame.replace(frame), self.foreign.take());
        self.calls.push(Call { function: function.text.identity(), exit, loops: Vec::new() });
        let parameters = function.text.parameters();
        let run = |r: &mut Self| {
            for (parameter, value) in parameters.iter().zip(values) {
                let name = parameter.name();
                r.bind((name, span(name).start), value, Owner::Function)?;
            }
            let value = match function.text {
                Definition::Def(def) => r.block(&def.body).map(|()| Value::NONE)?,
                Definition::Lambda(lambda) => r.expression(&lambda.body)?,
            };
            r.give_back(value)
        };
        let end = run(self);
        let exit = self.calls.pop().map_or(Exit::Entry, |call| call.exit);
        (self.context, (self.frame, self.foreign)) = (context, outer);
        (if self.code.errors.count() > errors { Err(Halt::Refused) } else { end }, exit)
    }

    /// Returns from the call at hand.
    pub(super) fn give_back(&mut self, value: Value<'a>) -> Read<()> {
        let Some(call) = self.calls.last_mut() else { return Err(Halt::Refused) };
        match &mut call.exit {
            Exit::Entry => self.finish_run(value),
            &mut Exit::Routine(routine) => self.leave_routine(routine, value),
            Exit::Inline { flag, site, place, value: only } => {
                let (flag, site, place) = (*flag, *site, *place);
                if only.replace(value.clone()).is_some() {
                    self.known.note(site, Fact::Merged);
                }
                if matches!(value, Value::Iterator(_)) {
                    return self.refuse_with("an iterator cannot be returned", "make it a list");
                }
                if self.known.has(site, Fact::Merged) {
                    self.store(place, value)?;
                }
                self.leave(flag)
            }
        }
    }
}

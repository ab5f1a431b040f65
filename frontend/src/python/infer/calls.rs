//! Calls: their cases, and the instance or the primitive that each case goes to.

use std::rc::Rc;

use itertools::Itertools;
use meanwhile_hir::{Op, Remark};

use super::cells::bounded;
use super::fault::Fault;
use super::instances::{Call, Case, GlobalId, Source, Target};
use super::primitives::{Applied, Operation, Site, storable};
use super::signature::{Given, bind, check, tells_apart};
use super::solver::{Key, Solver, callers};
use super::types::{Atom, Definition, InstanceId, Ty};
use crate::python::resolve::{Argument, Default, Expr, Function, Row, library};

/// The most cases of one call.
const MOST_CASES: usize = 64;

/// The most calls inside one another, without those that a recursion repeats.
const DEEPEST: usize = 500;

/// A call, with some of its operands narrowed to one atom.
#[derive(Clone)]
struct Narrowed<'m> {
    caller: InstanceId,
    expr: &'m Expr,
    operands: Vec<Ty<'m>>,
    keywords: Rc<[Option<&'m str>]>,
    atoms: Vec<(usize, usize)>,
}

type Outcome<'m> = Result<(Target<'m>, Ty<'m>), Fault>;

impl<'m> Narrowed<'m> {
    /// The call once for each combination of the atoms of these operands.
    fn split(&self, operands: impl IntoIterator<Item = usize>) -> Vec<Self> {
        let narrow = |call: &Self, operand: usize, at: usize| {
            let mut call = call.clone();
            call.operands[operand] = call.operands[operand][at].clone().into();
            call.atoms.push((operand, at));
            call
        };
        operands.into_iter().filter(|operand| self.operands[*operand].len() > 1).fold(
            vec![self.clone()],
            |all, operand| {
                let each = all.iter().cartesian_product(0..self.operands[operand].len());
                each.take(MOST_CASES + 1).map(|(call, at)| narrow(call, operand, at)).collect()
            },
        )
    }

    /// The atom of each argument, once they have been told apart.
    fn arguments(&self) -> Vec<Atom<'m>> {
        self.operands[1..].iter().map(|ty| ty[0].clone()).collect()
    }

    fn keyworded(&self) -> impl Iterator<Item = (usize, Option<&'m str>)> {
        self.keywords.iter().copied().enumerate().skip(1)
    }
}

/// Advice for what people often call and the table lacks.
fn advice(path: &str) -> &'static str {
    match path.rsplit('.').next().unwrap_or_default() {
        "input" => "make it a parameter",
        "gauss" | "normal" | "normalvariate" | "expovariate" | "exponential" | "poisson" => {
            "only draws with exact fractions as their chances are read"
        }
        "sqrt" | "log" | "exp" => {
            "its values are no fractions; compare squares, or return what it is taken of"
        }
        "deque" => "use a list, with `pop(0)`",
        "namedtuple" => "use a plain tuple, or a dict",
        _ => "the manual lists what is read; the rest can be written out with loops and lists",
    }
}

impl<'m> Solver<'m> {
    pub(super) fn call(
        &mut self,
        caller: InstanceId,
        expr: &'m Expr,
        arguments: &'m [Argument],
    ) -> Ty<'m> {
        let (mut operands, mut keywords) = (Vec::new(), Vec::new());
        for Argument { keyword, is_starred, value } in arguments {
            let ty = self.expr(caller, value);
            match &ty[..] {
                [] => return ty,
                [Atom::Tuple(parts)] if *is_starred => operands.extend(parts.iter().cloned()),
                _ if *is_starred => {
                    self.fault(
                        caller,
                        value,
                        Remark::error(
                            self.place(caller, value),
                            "`*` is read only where the length is fixed",
                        ),
                    );
                    return Ty::default();
                }
                _ => operands.push(ty),
            }
            keywords.resize(operands.len(), keyword.as_deref());
        }
        // A tuple has a part without a value only if no run makes it.
        if operands.iter().any(|ty| ty.is_empty()) {
            return Ty::default();
        }
        let call =
            Narrowed { caller, expr, operands, keywords: keywords.into(), atoms: Vec::new() };
        let mut cases = call.split([0]).iter().flat_map(|call| self.cases(call)).collect_vec();
        if cases.len() > MOST_CASES {
            cases = vec![
                self.case(
                    &call,
                    Err(format!(
                        "the types in this make more cases than the limit of {MOST_CASES}"
                    )
                    .into()),
                ),
            ];
        }
        let result =
            cases.iter().fold(Ty::default(), |all, case| self.cells.joined(all, &case.result));
        self.instances[caller.0].calls.insert(expr.id, Call { operands: call.operands, cases });
        result
    }

    fn case(&self, call: &Narrowed<'m>, outcome: Outcome<'m>) -> Case<'m> {
        let (target, result) = outcome.unwrap_or_else(|fault| match fault {
            Fault::Raises(why) => (Target::Raise(why), Ty::default()),
            Fault::Refused(..) if let Some(doubt) = self.doubt_about(&call.operands) => {
                (Target::Refuse(doubt), Ty::default())
            }
            Fault::Refused(message, help) => {
                let help = help.or_else(|| {
                    self.advice_on_inputs(&call.operands).filter(|_| message.contains("a number"))
                });
                (
                    Target::Refuse(Remark {
                        help,
                        ..Remark::error(self.place(call.caller, call.expr), message)
                    }),
                    Ty::default(),
                )
            }
        });
        Case { atoms: call.atoms.clone(), target, result }
    }

    /// Why nothing is known of one of these operands, if that is so.
    fn doubt_about(&self, operands: &[Ty<'m>]) -> Option<Remark> {
        let is_meant = |global: &GlobalId| {
            operands.iter().any(|ty| ty.any(&|atom| *atom == Atom::Foreign(global.initializer)))
        };
        self.doubts.iter().find(|(global, _)| is_meant(global)).map(|(_, doubt)| doubt.why.clone())
    }

    /// A parameter of the entry is a number, which may not be what its author meant.
    fn advice_on_inputs(&self, operands: &[Ty<'m>]) -> Option<String> {
        let inputs = operands.iter().flat_map(|ty| ty.iter()).find_map(|atom| match atom {
            Atom::Number(number) if number.inputs.is_power_of_two() => Some(number.inputs),
            _ => None,
        })?;
        let name = &self.module.functions[&self.module.entry].parameters
            [inputs.trailing_zeros() as usize]
            .name;
        Some(format!(
            "`{name}` is read as a number; give it another value with `--at '{name}=[1,2,5]'`"
        ))
    }

    /// The cases of a call whose callee is one atom.
    fn cases(&mut self, call: &Narrowed<'m>) -> Vec<Case<'m>> {
        let fault = match &call.operands[0][0] {
            Atom::Function(function, outer) => {
                return self.function_cases(call, function.0, *outer, None);
            }
            Atom::Method(function, owner) => {
                return self.function_cases(
                    call,
                    function.0,
                    None,
                    Some((0, (**owner).clone().into())),
                );
            }
            Atom::Path(path) => return self.library_cases(call, path),
            Atom::None => Fault::Raises(Some("this is `None`, where a function is due")),
            other => format!("a call of {} is not read", other.description()).into(),
        };
        vec![self.case(call, Err(fault))]
    }

    fn library_cases(&mut self, call: &Narrowed<'m>, path: &Rc<str>) -> Vec<Case<'m>> {
        let each = || call.split(1..call.operands.len());
        if let Some(name) = path.strip_prefix("_primitives.") {
            if let Some(typing) =
                self.site(call, name).gather(name, &call.operands[1..], &call.keywords[1..])
            {
                return vec![self.case(call, typing.map(primitive))];
            }
            let cases = |call: &Narrowed<'m>| match &call.arguments()[..] {
                [owner, attribute] if name == "attribute" => {
                    self.attribute(call, owner, attribute.text().unwrap_or_default())
                }
                operands => {
                    let typing = self.site(call, name).primitive(name, operands);
                    vec![self.case(call, typing.map(primitive))]
                }
            };
            return each().iter().flat_map(cases).collect();
        }
        match (library().row(path), path.strip_prefix("_operators.")) {
            // An operator on numbers is a primitive, which saves most calls an instance.
            (Some((_, Row::Function(function))), Some(name))
                if call.operands.len() <= 3
                    && function.parameters.iter().all(|own| tells_apart(function, own)) =>
            {
                let cases = |call: &Narrowed<'m>| match self
                    .site(call, name)
                    .on_numbers(name, &call.arguments())
                {
                    Some(typing) => vec![self.case(call, typing.map(primitive))],
                    None => self.function_cases(call, function, None, None),
                };
                each().iter().flat_map(cases).collect()
            }
            (Some((_, Row::Function(function))), _) => {
                self.function_cases(call, function, None, None)
            }
            (Some((class, Row::Class(_))), _)
                if let Some((_, Row::Function(new))) = library().member(class, "__new__") =>
            {
                self.function_cases(call, new, None, Some((0, Atom::Path(class.into()).into())))
            }
            _ => {
                let message = format!("{} is not read", call.operands[0][0].description());
                vec![self.case(call, Err(Fault::Refused(message, Some(advice(path).to_owned()))))]
            }
        }
    }

    fn site(&mut self, call: &Narrowed<'m>, name: &str) -> Site<'_, 'm> {
        let (key, next) = ((call.caller, call.expr.id), 1 << self.powers.len().min(63));
        let is_new_power = name.ends_with("pow")
            && call.operands.last().is_some_and(|exponent| exponent.constant().is_none());
        let power = if is_new_power { *self.powers.entry(key).or_insert(next) } else { 0 };
        let cell = *self.made.entry(key).or_insert_with(|| self.cells.new_cell());
        Site {
            cells: &mut self.cells,
            roles: &mut self.roles,
            escapes: &mut self.escapes,
            time: self.instances[call.caller.0].time,
            cell,
            power,
        }
    }

    fn attribute(&mut self, call: &Narrowed<'m>, owner: &Atom<'m>, name: &str) -> Vec<Case<'m>> {
        let with = |operation, result: Ty<'m>| {
            Ok((Target::Primitive(operation, vec![owner.clone().into()]), result))
        };
        let outcome = match (owner, owner.class().and_then(|class| library().member(class, name))) {
            (Atom::Path(module), _) => {
                with(Operation::Known, self.path(&format!("{module}.{name}")))
            }
            (Atom::Struct(_, fields), _)
                if let Some(at) = fields.iter().position(|(own, _)| **own == *name) =>
            {
                with(Operation::Apply(Op::Field(at)), fields[at].1.clone())
            }
            (_, Some((_, Row::Property(function)))) => {
                let call = Narrowed { keywords: [None].into(), ..call.clone() };
                return self.function_cases(&call, function, None, Some((1, owner.clone().into())));
            }
            (_, Some((_, Row::Method(function)))) => with(
                Operation::Same,
                Atom::Method(Definition(function), owner.clone().into()).into(),
            ),
            (_, Some((path, _))) => with(Operation::Known, self.path(path)),
            (Atom::None, _) => Err(Fault::Raises(Some("this is `None`, where an object is due"))),
            // What may be a card's name or its number has the methods of strings in some runs.
            (Atom::Number(_), _) if library().member("builtins.str", name).is_some() => {
                Err(Fault::Raises(Some("this is a number, where a string is due")))
            }
            _ => Err(format!("`.{name}` of {} is not read", owner.description()).into()),
        };
        vec![self.case(call, outcome)]
    }

    /// `first` is the operand that a method gets as its object, with the type of that.
    fn function_cases(
        &mut self,
        call: &Narrowed<'m>,
        function: &'m Function,
        outer: Option<InstanceId>,
        first: Option<(usize, Ty<'m>)>,
    ) -> Vec<Case<'m>> {
        let blame = function.is_library.then(|| {
            self.instances[call.caller.0].blame.clone().unwrap_or_else(|| {
                let name = function.name.trim_end_matches(".__new__");
                let method = name
                    .rsplit('.')
                    .next()
                    .filter(|own| name.starts_with("_sequences") && !own.starts_with('_'));
                (
                    call.expr.span,
                    if name.starts_with('_') { method.unwrap_or_default() } else { name }.into(),
                )
            })
        });
        let subject = blame.as_ref().map_or(function.name.as_str(), |(_, subject)| subject);
        let given = match bind(
            &function.parameters[usize::from(first.is_some())..],
            &call.keyworded().collect_vec(),
        ) {
            Ok(given) => given,
            Err(why) => {
                let verb = if function.is_library { "is not read" } else { "cannot be called" };
                return vec![self.case(call, Err(format!("`{subject}` {verb} {why}").into()))];
            }
        };
        if function.is_library && !self.instances[call.caller.0].function.is_library {
            self.called.extend(call.operands[0].iter().filter_map(|atom| {
                if let Atom::Path(path) = atom { Some(path.clone()) } else { None }
            }));
        }
        let parameters = function.parameters[usize::from(first.is_some())..].iter().zip(&given);
        let told_apart = parameters.filter_map(|(parameter, given)| match given {
            Given::Operand(operand) if tells_apart(function, parameter) => {
                Some((parameter, *operand))
            }
            _ => None,
        });
        let told_apart = told_apart.collect_vec();
        let case = |call: &Narrowed<'m>| {
            let checked = told_apart.iter().try_for_each(|(parameter, operand)| {
                check(parameter, &call.operands[*operand][0], subject, &mut self.roles)
            });
            let outcome = checked.and_then(|()| {
                let own = first
                    .iter()
                    .map(|(operand, ty)| (Source::Operand(*operand), ty.clone()))
                    .collect_vec();
                let sources = own
                    .into_iter()
                    .chain(given.iter().map(|given| self.source(call, given, function, outer)))
                    .collect_vec();
                let id = self.instance_for(call, function, outer, &sources)?;
                self.instances[id.0].blame.clone_from(&blame);
                Ok(self.enter(id, sources))
            });
            self.case(call, outcome)
        };
        call.split(told_apart.iter().map(|(_, operand)| *operand)).iter().map(case).collect()
    }

    fn source(
        &mut self,
        call: &Narrowed<'m>,
        given: &Given<'m>,
        function: &Function,
        outer: Option<InstanceId>,
    ) -> (Source, Ty<'m>) {
        let tuple = |parts: Vec<Ty<'m>>| bounded(Atom::Tuple(parts).into());
        match given {
            Given::Operand(operand) => (Source::Operand(*operand), call.operands[*operand].clone()),
            Given::Rest(all) => (
                Source::Rest(all.clone()),
                tuple(all.iter().map(|operand| call.operands[*operand].clone()).collect()),
            ),
            Given::Keywords(all) => {
                let pair = |operand: &usize| {
                    tuple(vec![
                        self.cells.label(call.keywords[*operand].unwrap_or_default()),
                        call.operands[*operand].clone(),
                    ])
                };
                (Source::Keywords(all.clone()), tuple(all.iter().map(pair).collect()))
            }
            Given::Default(Default::Constant(constant)) => {
                (Source::Known, self.constant(constant, function.is_library))
            }
            Given::Default(Default::Module(initializer)) => {
                let global = GlobalId { initializer: *initializer, name: None };
                let cell =
                    self.global(&global, self.module.initializers[*initializer].function.span);
                (Source::Global(global), self.cells.read(cell))
            }
            Given::Default(Default::Captured(at)) => {
                (Source::Captured(*at), call.operands[0][0].holdings()[*at].clone())
            }
            Given::Default(Default::Outer(variable)) => {
                let outer = outer.unwrap_or(call.caller);
                (
                    Source::Variable(outer, *variable),
                    self.cells.read(self.instances[outer.0].variables[*variable]),
                )
            }
        }
    }

    fn instance_for(
        &mut self,
        call: &Narrowed<'m>,
        function: &'m Function,
        outer: Option<InstanceId>,
        sources: &[(Source, Ty<'m>)],
    ) -> Result<InstanceId, Fault> {
        let (time, types) =
            (self.instances[call.caller.0].time, || sources.iter().map(|(_, ty)| ty));
        if function.is_users {
            types().try_for_each(storable)?;
        }
        let is_same = |id: &InstanceId| {
            Definition(self.instances[id.0].function) == Definition(function)
                && self.instances[id.0].outer == outer
        };
        let running =
            callers(&self.instances, call.caller).take_while(|_| function.is_users).find(is_same);
        if let Some(id) = running {
            if function.is_generator {
                return Err("a recursion is not read if it yields".to_owned().into());
            }
            types().try_for_each(|ty| self.forbid_closure_within(ty, id))?;
            if !std::mem::replace(&mut self.instances[id.0].is_recursive, true) {
                self.cells.outdated.insert(id);
            }
            return Ok(id);
        }
        if self.instances[call.caller.0].depth == DEEPEST {
            return Err(format!("these calls lie deeper than the limit of {DEEPEST}").into());
        }
        let has_closure =
            types().any(|ty| ty.any(&|atom| matches!(atom, Atom::Function(_, Some(_)))));
        let is_shared = function.is_users
            && outer.is_none()
            && !function.is_generator
            && !function.has_closures
            && !has_closure;
        // The library's code asks which sort an atom has, so each sort gets its own instance.
        let sort = |ty: &Ty<'m>| match &ty[..] {
            [Atom::Tuple(parts)] if function.is_library => format!("{}", parts.len()),
            [atom] if function.is_library => {
                format!("{:?}{:?}", std::mem::discriminant(atom), atom.sort())
            }
            _ => String::new(),
        };
        let key = match is_shared {
            true => Key::Types(time, types().cloned().collect()),
            false => Key::Site(call.caller, call.expr.id, outer, types().map(sort).collect()),
        };
        let key = (Definition(function), key);
        if let Some(id) = self.keys.get(&key) {
            return Ok(*id);
        }
        let id = self.instantiate(function, time, Some(call.caller));
        (self.instances[id.0].outer, self.instances[id.0].is_shared) = (outer, is_shared);
        self.keys.insert(key, id);
        Ok(id)
    }

    /// Gives an instance its arguments, and analyses it.
    pub(super) fn enter(
        &mut self,
        id: InstanceId,
        sources: Vec<(Source, Ty<'m>)>,
    ) -> (Target<'m>, Ty<'m>) {
        let function = self.instances[id.0].function;
        for (parameter, (_, ty)) in function.parameters.iter().zip(&sources) {
            self.cells.write(self.instances[id.0].variables[parameter.variable], ty);
        }
        self.update(id);
        let result = if function.is_generator {
            Atom::Generator(id).into()
        } else {
            self.cells.read(self.instances[id.0].result)
        };
        (Target::Function(id, sources), result)
    }
}

fn primitive(applied: Applied) -> (Target, Ty) {
    (Target::Primitive(applied.operation, applied.operands), applied.result)
}

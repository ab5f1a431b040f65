//! The instructions for each kind of expression. They leave its value as one more operand.

use itertools::Itertools;
use ruff_python_ast::{self as ast, CmpOp, Expr};

use super::Compiler;
use crate::python::script::code::habits::{
    callee_name, ignores_order, only_looks, shown, unrounded,
};
use crate::python::script::code::instructions::{
    Comparison, Instruction as I, Literal, Operator, PARAMETERS,
};
use crate::python::syntax::literal::exact_value;
use crate::python::syntax::names::{Bound, dotted};
use crate::python::syntax::parse::span;

pub fn comparison(operator: CmpOp) -> Option<Comparison> {
    Some(match operator {
        CmpOp::Eq => Comparison::Equal,
        CmpOp::NotEq => Comparison::Unequal,
        CmpOp::Lt => Comparison::Less,
        CmpOp::LtE => Comparison::AtMost,
        CmpOp::Gt => Comparison::Greater,
        CmpOp::GtE => Comparison::AtLeast,
        CmpOp::Is | CmpOp::IsNot | CmpOp::In | CmpOp::NotIn => return None,
    })
}

impl Compiler<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        let outer = (self.units.only_looks, self.units.ignores_order);
        if self.script.is_some() {
            self.units.only_looks = outer.0 || only_looks(expr, &self.defined);
            self.units.ignores_order = outer.1 || ignores_order(expr, &self.defined);
        }
        self.at(span(expr), |own| own.expression(expr));
        (self.units.only_looks, self.units.ignores_order) = outer;
    }

    pub(super) fn optional(&mut self, expr: Option<&Expr>) {
        match expr {
            Some(expr) => self.expr(expr),
            None => self.units.literal(Literal::None),
        }
    }

    pub(super) fn jump_if(&mut self, test: &Expr, truth: bool, label: usize) {
        match test {
            Expr::UnaryOp(not) if not.op.is_not() => self.jump_if(&not.operand, !truth, label),
            Expr::BoolOp(junction) => {
                let (decides, end) = (junction.op.is_or(), self.units.label());
                let target = if decides == truth { label } else { end };
                junction.values.iter().for_each(|part| self.jump_if(part, decides, target));
                if decides != truth {
                    self.units.emit(I::Jump(label));
                }
                self.units.place(end);
            }
            _ => {
                self.expr(test);
                self.at(span(test), |own| own.units.emit(I::JumpIf(truth, label)));
            }
        }
    }

    pub(super) fn operator(&self, operator: ast::Operator) -> Operator {
        use ast::Operator as O;
        match operator {
            O::Add => Operator::Add,
            O::Sub => Operator::Subtract,
            O::Mult => Operator::Multiply,
            O::Div if !self.is_given && self.script.is_some_and(|own| own.divides_as_integers) => {
                Operator::OldDivide
            }
            O::Div => Operator::Divide,
            O::FloorDiv => Operator::FloorDivide,
            O::Mod => Operator::Remainder,
            O::Pow => Operator::Power,
            O::LShift => Operator::ShiftLeft,
            O::RShift => Operator::ShiftRight,
            O::BitAnd => Operator::And,
            O::BitOr => Operator::Or,
            O::BitXor => Operator::Xor,
            O::MatMult => Operator::Matrix,
        }
    }

    fn expression(&mut self, expr: &Expr) {
        match expr {
            Expr::NoneLiteral(_) => self.units.literal(Literal::None),
            Expr::EllipsisLiteral(_) => self.load("Ellipsis"),
            Expr::BooleanLiteral(truth) => self.units.literal(Literal::Truth(truth.value)),
            Expr::NumberLiteral(number) => self.number(number),
            Expr::StringLiteral(text) => self.units.text(text.value.to_str()),
            Expr::FString(text) => {
                for part in &text.value {
                    match part {
                        ast::FStringPart::Literal(text) => self.units.text(text),
                        ast::FStringPart::FString(text) => self.template(&text.elements),
                    }
                }
                self.units.emit(I::Join(text.value.iter().len()));
            }
            Expr::Name(name) => self.load(&name.id),
            Expr::Named(binding) => {
                self.expr(&binding.value);
                self.units.emit(I::Copy(0));
                self.assign(&binding.target);
            }
            Expr::Attribute(field) => match &*field.value {
                Expr::Name(name)
                    if name.id == "m" && self.script.is_none() && self.units.is_of_module("m") =>
                {
                    self.units.literal(Literal::Primitive(field.attr.as_str().into()));
                }
                owner => {
                    self.expr(owner);
                    self.units.emit(I::Attribute(field.attr.as_str().into()));
                }
            },
            Expr::Subscript(element) => {
                [&element.value, &element.slice].into_iter().for_each(|part| self.expr(part));
                self.units.emit(I::Item);
            }
            Expr::Slice(slice) => {
                [&slice.lower, &slice.upper, &slice.step]
                    .into_iter()
                    .for_each(|end| self.optional(end.as_deref()));
                self.units.emit(I::Slice);
            }
            Expr::BinOp(both) => {
                [&both.left, &both.right].into_iter().for_each(|side| self.expr(side));
                self.units.emit(I::Binary(self.operator(both.op), false));
            }
            Expr::UnaryOp(unary) => {
                self.expr(&unary.operand);
                self.units.emit(match unary.op {
                    ast::UnaryOp::Not => I::Not,
                    ast::UnaryOp::Invert => I::Unary("invert"),
                    ast::UnaryOp::UAdd => I::Unary("pos"),
                    ast::UnaryOp::USub => I::Unary("neg"),
                });
            }
            Expr::BoolOp(junction) => {
                let end = self.units.label();
                for (at, part) in junction.values.iter().enumerate() {
                    if at > 0 {
                        self.keep_and_jump_if(junction.op.is_or(), end);
                    }
                    self.expr(part);
                }
                self.units.place(end);
            }
            Expr::Compare(chain) => self.comparisons(chain),
            Expr::If(choice) => {
                let (otherwise, end) = (self.units.label(), self.units.label());
                self.jump_if(&choice.test, false, otherwise);
                self.expr(&choice.body);
                self.units.emit(I::Jump(end));
                self.units.place(otherwise);
                self.expr(&choice.orelse);
                self.units.place(end);
            }
            Expr::Tuple(all) if !all.iter().any(Expr::is_starred_expr) => {
                all.iter().for_each(|part| self.expr(part));
                self.units.emit(I::Tuple(all.len()));
            }
            Expr::Tuple(all) => {
                self.list(&all.elts);
                self.units.call_library("builtins", "tuple", 1);
            }
            Expr::List(all) => self.list(&all.elts),
            Expr::Set(all) => {
                self.list(&all.elts);
                self.units.operate("make_set", 1);
            }
            Expr::Dict(table) => self.dict(&table.items),
            Expr::ListComp(own) => self.comprehension(&own.generators, &[&own.elt]),
            Expr::SetComp(own) => {
                self.comprehension(&own.generators, &[&own.elt]);
                self.units.call_library("builtins", "set", 1);
            }
            Expr::DictComp(ast::ExprDictComp { key: Some(key), value, generators, .. }) => {
                self.comprehension(generators, &[key, value]);
                self.units.call_library("builtins", "dict", 1);
            }
            Expr::Generator(generator) => self.generator(generator),
            Expr::Lambda(lambda) => {
                self.function("<lambda>", lambda.parameters.as_deref(), Err(&lambda.body))
            }
            Expr::Call(call) => self.call(expr, call),
            Expr::Yield(own) => {
                self.optional(own.value.as_deref());
                self.units.emit(I::Yield);
                self.units.literal(Literal::None);
            }
            Expr::YieldFrom(own) => {
                self.expr(&own.value);
                self.each(|own| own.units.emit(I::Yield));
                self.units
                    .literal(Literal::Unknown("the value of `yield from` is not read".into()));
            }
            _ => self.units.refuse("this kind of expression is not read"),
        }
    }

    fn number(&mut self, number: &ast::ExprNumberLiteral) {
        let spelt = self.text.get(span(number).start..span(number).end).unwrap_or_default();
        let literal = match &number.value {
            ast::Number::Int(own) => exact_value(&own.to_string()).map(Literal::Integer),
            ast::Number::Float(_) => exact_value(spelt).map(Literal::Float),
            ast::Number::Complex { .. } => None,
        };
        self.units.literal(literal.unwrap_or(Literal::Unknown("this number is not read".into())));
    }

    /// Goes to a label with the operand if that has this truth, and else drops it.
    fn keep_and_jump_if(&mut self, truth: bool, label: usize) {
        [I::Copy(0), I::JumpIf(truth, label), I::Pop]
            .into_iter()
            .for_each(|one| self.units.emit(one));
    }

    fn comparisons(&mut self, chain: &ast::ExprCompare) {
        let end = self.units.label();
        self.expr(&chain.left);
        for (at, (operator, right)) in chain.ops.iter().zip(&chain.comparators).enumerate() {
            self.expr(right);
            let middle = (at + 1 < chain.ops.len()).then(|| {
                self.units.emit(I::Copy(0));
                self.units.keep()
            });
            self.units.emit(match (comparison(*operator), operator) {
                (Some(comparison), _) => I::Compare(comparison),
                (None, CmpOp::Is | CmpOp::IsNot) => I::Is,
                _ => I::Contains,
            });
            if matches!(operator, CmpOp::IsNot | CmpOp::NotIn) {
                self.units.emit(I::Not);
            }
            if let Some(middle) = middle {
                self.keep_and_jump_if(false, end);
                self.units.fetch(middle);
            }
        }
        self.units.place(end);
    }

    fn template(&mut self, elements: &[ast::InterpolatedStringElement]) {
        for element in elements {
            let field = match element {
                ast::InterpolatedStringElement::Interpolation(field) => field,
                ast::InterpolatedStringElement::Literal(text) => {
                    self.units.text(&text.value);
                    continue;
                }
            };
            self.units.text(field.debug_text.as_ref().map_or("", |text| text.as_str()));
            self.expr(&field.expression);
            self.units.text(&String::from_iter(field.conversion.to_char()));
            self.template(field.format_spec.as_ref().map_or(&[], |spec| &spec.elements));
            self.units.operate("format_field", 3);
            self.units.emit(I::Join(2));
        }
        self.units.emit(I::Join(elements.len()));
    }

    /// What a loop goes over. There, the `range` of Python 2 and numpy's `arange` need not make their lists.
    pub(super) fn iterated(&mut self, expr: &Expr) {
        let is_plain = |call: &&ast::ExprCall| {
            call.arguments.keywords.is_empty()
                && !call.arguments.args.iter().any(Expr::is_starred_expr)
        };
        let (Some(script), Some(call)) = (self.script, expr.as_call_expr().filter(is_plain)) else {
            return self.expr(expr);
        };
        let ends = &call.arguments.args;
        match dotted(&call.func).as_deref() {
            Some(["range"]) if script.is_python2 && !self.units.is_variable("range") => {
                ends.iter().for_each(|end| self.expr(end));
                self.units.call_library("builtins", "xrange", ends.len());
            }
            Some(["np" | "numpy", "arange"]) => {
                [&*call.func].into_iter().chain(ends).for_each(|part| self.expr(part));
                self.units.call_library("_iterators", "stepping", 1 + ends.len());
            }
            _ => self.expr(expr),
        }
    }

    /// Runs `round` with each element of the operand.
    fn each(&mut self, round: impl FnOnce(&mut Self)) {
        let (head, exit) = (self.units.label(), self.units.label());
        self.head(head, exit);
        round(self);
        self.units.emit(I::Jump(head));
        self.units.place(exit);
    }

    fn list(&mut self, elements: &[Expr]) {
        let plain = elements.iter().take_while(|own| !own.is_starred_expr()).count();
        elements[..plain].iter().for_each(|element| self.expr(element));
        self.units.emit(I::List(plain));
        if plain == elements.len() {
            return;
        }
        let list = self.units.keep();
        for element in &elements[plain..] {
            self.expr(element.as_starred_expr().map_or(element, |all| &all.value));
            match element.is_starred_expr() {
                true => self.each(|own| own.units.emit(I::Append(list))),
                false => self.units.emit(I::Append(list)),
            }
        }
        self.units.fetch(list);
    }

    fn dict(&mut self, items: &[ast::DictItem]) {
        let plain = items.iter().take_while(|item| item.key.is_some()).count();
        items[..plain]
            .iter()
            .flat_map(|item| item.key.iter().chain([&item.value]))
            .for_each(|own| self.expr(own));
        self.units.emit(I::Dict(plain));
        for item in &items[plain..] {
            self.units.emit(I::Copy(0));
            self.units.emit(I::Attribute("update".into()));
            item.key.iter().chain([&item.value]).for_each(|part| self.expr(part));
            if item.key.is_some() {
                self.units.emit(I::Dict(1));
            }
            self.units.call(1);
            self.units.emit(I::Pop);
        }
    }

    /// A list of the results, or of their pairs. Its loops run in the frame around it.
    fn comprehension(&mut self, clauses: &[ast::Comprehension], results: &[&Expr]) {
        self.units.emit(I::List(0));
        let list = self.units.keep();
        clauses.first().inspect(|first| self.iterated(&first.iter));
        self.clauses(clauses, &|own| {
            results.iter().for_each(|result| own.expr(result));
            if results.len() > 1 {
                own.units.emit(I::Tuple(results.len()));
            }
            own.units.emit(I::Append(list));
        });
        self.units.fetch(list);
    }

    fn generator(&mut self, generator: &ast::ExprGenerator) {
        self.inner("<genexpr>", |own| {
            own.units.slot("");
            let code = &mut own.units.top().code;
            (code.signature.positional, code.signature.named, code.is_generator) = (1, 1, true);
            own.units.fetch(PARAMETERS);
            own.clauses(&generator.generators, &|own| {
                own.expr(&generator.elt);
                own.units.emit(I::Yield);
            });
            own.units.literal(Literal::None);
        });
        generator.generators.first().inspect(|first| self.iterated(&first.iter));
        self.units.emit(I::Iterate);
        self.units.call(1);
    }

    /// Runs `result` for each value that gets through the clauses. The operand is what the first goes over.
    fn clauses(&mut self, clauses: &[ast::Comprehension], result: &dyn Fn(&mut Self)) {
        if clauses.iter().any(|clause| clause.is_async) {
            return self.units.refuse("`async` is not read");
        }
        let hidden = self.units.top().hiding.len();
        for (name, _) in clauses.iter().flat_map(|clause| Bound::within(&clause.target).names) {
            let slot = self.units.slot(name);
            self.units.emit(I::Renew(slot));
            self.units.top().hiding.push((name.into(), slot));
        }
        let mut loops = Vec::new();
        for clause in clauses {
            if !loops.is_empty() {
                self.iterated(&clause.iter);
            }
            let (head, exit) = (self.units.label(), self.units.label());
            self.head(head, exit);
            self.assign(&clause.target);
            clause.ifs.iter().for_each(|test| self.jump_if(test, false, head));
            loops.push((head, exit));
        }
        result(self);
        for (head, exit) in loops.into_iter().rev() {
            self.units.emit(I::Jump(head));
            self.units.place(exit);
        }
        self.units.top().hiding.truncate(hidden);
    }

    fn call(&mut self, whole: &Expr, call: &ast::ExprCall) {
        let ast::Arguments { args, keywords, .. } = &call.arguments;
        let is_formatting = self.formatting.contains(&span(whole).start) && !self.is_given;
        if let Some(number) = unrounded(whole).filter(|_| is_formatting) {
            return self.expr(number);
        }
        // `zip(*results)` takes a list of trials apart, whose elements cannot be spread.
        if let (Some("zip"), [Expr::Starred(rows)], []) =
            (call.func.as_name_expr().map(|own| own.id.as_str()), &**args, &**keywords)
            && self.script.is_some()
            && !self.units.is_variable("zip")
        {
            self.expr(&rows.value);
            return self.units.call_library("_iterators", "transposed", 1);
        }
        let is_super = call.func.as_name_expr().is_some_and(|name| name.id == "super");
        if let Some(&(depth, home)) = self.classes.last().filter(|_| is_super && args.is_empty())
            && self.units.top().code.signature.positional > 0
        {
            let class = self.units.reach(depth, home, false);
            self.units.emit(I::Load(class));
            self.units.fetch(PARAMETERS);
            return self.units.operate("super_of", 2);
        }
        let prints =
            matches!(callee_name(&call.func), Some("print" | "pprint" | "write" | "display"));
        let shown = (prints && self.script.is_some()).then(|| shown(args));
        if !self.defined.contains("round") {
            let rounded = shown.iter().flatten().flatten().filter(|own| unrounded(own).is_some());
            self.formatting.extend(rounded.map(|own| span(*own).start));
        }
        self.expr(&call.func);
        let names: Option<Vec<_>> =
            keywords.iter().map(|own| Some(own.arg.as_deref()?.into())).collect();
        match names.filter(|_| !args.iter().any(Expr::is_starred_expr)) {
            Some(names) => {
                args.iter()
                    .chain(keywords.iter().map(|own| &own.value))
                    .for_each(|own| self.expr(own));
                self.units.emit(I::Call(args.len() + names.len(), names.into()));
            }
            None => {
                self.list(args);
                for keyword in keywords {
                    keyword.arg.as_ref().inspect(|name| self.units.text(name));
                    self.expr(&keyword.value);
                    keyword.arg.as_ref().inspect(|_| self.units.emit(I::Dict(1)));
                }
                self.units.emit(I::List(keywords.len()));
                self.units.emit(I::Spread);
            }
        }
        shown.inspect(|shown| self.note_shown(shown));
    }

    /// Notes that the last instruction prints these expressions.
    pub(super) fn note_shown(&mut self, shown: &[Vec<&Expr>]) {
        let spelt = |expr: &&Expr| {
            let place = span(unrounded(expr).unwrap_or(expr));
            self.text.get(place.start..place.end).unwrap_or_default().split_whitespace().join(" ")
        };
        let shows = shown.iter().map(|fields| fields.iter().map(spelt).collect()).collect();
        if let Some(note) = self.units.top().code.notes.last_mut() {
            note.shows = Some(shows);
        }
    }
}

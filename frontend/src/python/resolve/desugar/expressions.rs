//! Expressions in the core language: one arm for each kind. An operator becomes a call of the table.

use ruff_python_ast::{self as ast, BoolOp, CmpOp, Operator, UnaryOp};

use crate::limits;
use crate::python::resolve::bindings::Bindings;
use crate::python::resolve::tree::{Argument, Constant, Expr, Form};
use crate::python::syntax::literal::exact_value;
use crate::python::syntax::names::dotted;
use crate::python::syntax::parse::span;

use super::{Body, Desugarer, Origin};

fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "add",
        Operator::Sub => "sub",
        Operator::Mult => "mul",
        Operator::MatMult => "matmul",
        Operator::Div => "truediv",
        Operator::Mod => "mod",
        Operator::Pow => "pow",
        Operator::LShift => "lshift",
        Operator::RShift => "rshift",
        Operator::BitOr => "or_",
        Operator::BitXor => "xor",
        Operator::BitAnd => "and_",
        Operator::FloorDiv => "floordiv",
    }
}

fn comparison_name(operator: CmpOp) -> &'static str {
    match operator {
        CmpOp::Eq => "eq",
        CmpOp::NotEq => "ne",
        CmpOp::Lt => "lt",
        CmpOp::LtE => "le",
        CmpOp::Gt => "gt",
        CmpOp::GtE => "ge",
        CmpOp::Is => "is_",
        CmpOp::IsNot => "is_not",
        CmpOp::In => "in_",
        CmpOp::NotIn => "not_in",
    }
}

impl<'a> Desugarer<'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Expr {
        self.at(span(expr), |own| match own.constant(expr) {
            Some(constant) => own.scopes.constant(constant),
            None => own.core_expr(expr),
        })
    }

    pub(super) fn optional(&mut self, expr: Option<&'a ast::Expr>) -> Expr {
        match expr {
            Some(expr) => self.expr(expr),
            None => self.scopes.constant(Constant::None),
        }
    }

    /// The value of a literal, unless it is one that is not read.
    pub fn constant(&self, expr: &ast::Expr) -> Option<Constant> {
        let written = self.text.get(span(expr).start..span(expr).end)?;
        Some(match expr {
            ast::Expr::NoneLiteral(_) => Constant::None,
            ast::Expr::Name(name) if self.is_library() && name.id == "ABSENT" => Constant::Absent,
            ast::Expr::BooleanLiteral(truth) => Constant::Truth(truth.value),
            ast::Expr::NumberLiteral(literal) => match (&literal.value, exact_value(written)?) {
                (ast::Number::Int(_), value) => Constant::Integer(value),
                // Beyond these a float is infinite, or 0.
                (ast::Number::Float(float), value) if float.is_normal() || value.is_zero() => {
                    Constant::Float(value)
                }
                _ => return None,
            },
            ast::Expr::UnaryOp(minus)
                if minus.op == UnaryOp::USub && minus.operand.is_number_literal_expr() =>
            {
                match self.constant(&minus.operand)? {
                    Constant::Integer(value) => Constant::Integer(-value),
                    Constant::Float(value) => Constant::Float(-value),
                    _ => return None,
                }
            }
            // The parser puts the replacement character for half of a surrogate pair.
            ast::Expr::StringLiteral(text)
                if text.value.to_str().matches('\u{fffd}').count()
                    == written.matches('\u{fffd}').count() =>
            {
                Constant::Text(text.value.to_str().to_owned())
            }
            _ => return None,
        })
    }

    fn core_expr(&mut self, expr: &'a ast::Expr) -> Expr {
        use ast::Expr as E;
        match expr {
            E::Name(name) => {
                self.scopes.read(&name.id, span(name).start).unwrap_or_else(|| match self.origin {
                    Origin::Library(paths) => self.path(
                        &paths
                            .get(name.id.as_str())
                            .cloned()
                            .unwrap_or(format!("builtins.{}", name.id)),
                    ),
                    // It depends on how the file is run, so it is only good for printing.
                    _ if name.id == "__name__" => self.operate("formatted", []),
                    _ => self.scopes.expr(Form::Global(name.id.to_string())),
                })
            }
            E::Named(binding)
                if !self.scopes.is_in_comprehension() && self.scopes.top().function.is_users =>
            {
                let (mut all, value) = (Vec::new(), self.expr(&binding.value));
                let value = self.temporary(value, &mut all);
                let [first, second] = [value; 2].map(|value| self.variable(value));
                all.extend(self.assign(&binding.target, first));
                self.after(all, second)
            }
            E::UnaryOp(unary) if unary.op != UnaryOp::Not => {
                let operand = self.expr(&unary.operand);
                self.operate(
                    match unary.op {
                        UnaryOp::UAdd => "pos",
                        UnaryOp::USub => "neg",
                        _ => "invert",
                    },
                    [operand],
                )
            }
            E::UnaryOp(_) => self.test(expr),
            E::BinOp(binary) => {
                let operands = [self.expr(&binary.left), self.expr(&binary.right)];
                self.operate(self.binary_name(binary.op), operands)
            }
            E::Compare(chain)
                if chain.ops.len() <= limits::NESTING
                    && chain.ops.len() == chain.comparators.len() =>
            {
                let first = self.expr(&chain.left);
                self.chain(first, &chain.ops, &chain.comparators)
            }
            E::BoolOp(logic) if logic.values.len() <= limits::HEIGHT => {
                let mut values = logic
                    .values
                    .iter()
                    .enumerate()
                    .map(
                        |(at, e)| {
                            if at == 0 { self.expr(e) } else { self.maybe(|own| own.expr(e)) }
                        },
                    )
                    .collect::<Vec<_>>();
                let last = values.pop().unwrap_or_else(|| self.truth(false));
                values
                    .into_iter()
                    .rfold(last, |rest, first| self.first_deciding(logic.op, first, rest))
            }
            E::If(choice) => {
                let test = self.test(&choice.test);
                let (yes, no) =
                    self.maybe(|own| (own.expr(&choice.body), own.expr(&choice.orelse)));
                self.choice(test, yes, no)
            }
            E::Tuple(tuple) if self.is_library() || !tuple.elts.iter().any(E::is_starred_expr) => {
                let callee = self.path("_primitives.tuple");
                self.call_with(callee, &tuple.elts, &[])
            }
            E::Tuple(ast::ExprTuple { elts, .. }) | E::Set(ast::ExprSet { elts, .. }) => {
                let list = self.list(elts);
                self.apply(
                    if expr.is_tuple_expr() { "builtins.tuple" } else { "builtins.set" },
                    [list],
                )
            }
            E::List(list) => self.list(&list.elts),
            E::Dict(dict) => self.dict(&dict.items),
            E::Generator(values) => self.comprehension(&values.generators, &[&values.elt]),
            E::ListComp(ast::ExprListComp { elt, generators, .. })
            | E::SetComp(ast::ExprSetComp { elt, generators, .. }) => {
                let values = self.comprehension(generators, &[elt]);
                self.apply(
                    if expr.is_list_comp_expr() { "builtins.list" } else { "builtins.set" },
                    [values],
                )
            }
            E::DictComp(ast::ExprDictComp { key: Some(key), value, generators, .. }) => {
                let pairs = self.comprehension(generators, &[key, value]);
                self.apply("builtins.dict", [pairs])
            }
            E::Subscript(element) => self.subscript("get", element, None),
            E::Attribute(part) if self.is_library() || !part.attr.starts_with('_') => {
                let owner = self.expr(&part.value);
                match &owner.form {
                    Form::Constant(Constant::Path(module)) => {
                        self.path(&format!("{module}.{}", part.attr))
                    }
                    _ => {
                        let name = self.scopes.constant(Constant::Text(part.attr.to_string()));
                        self.apply("_primitives.attribute", [owner, name])
                    }
                }
            }
            E::Call(call)
                if let [E::Starred(all)] = &*call.arguments.args
                    && call.arguments.keywords.is_empty()
                    && !self.is_library()
                    && matches!(dotted(&call.func).as_deref(), Some(["zip" | "print"])) =>
            {
                let operands = [self.expr(&call.func), self.expr(&all.value)];
                self.operate("call_with_all", operands)
            }
            E::Call(call) => {
                let callee = self.expr(&call.func);
                self.call_with(callee, &call.arguments.args, &call.arguments.keywords)
            }
            E::Lambda(lambda) => self.closure(Body::Lambda(lambda)),
            E::FString(text) => {
                let mut parts = Vec::new();
                text.value.elements().for_each(|element| self.interpolated(element, &mut parts));
                self.operate("formatted", parts)
            }
            E::EllipsisLiteral(_) => self.path("builtins.Ellipsis"),
            E::Named(_) => {
                self.refuse("`:=` is not read in a comprehension, or outside a function", None)
            }
            E::NumberLiteral(_) => {
                let limit = limits::DIGITS;
                self.refuse(&format!("this number is complex, lies outside the floats, or has more digits than the limit of {limit}"), None)
            }
            E::StringLiteral(_) => {
                self.refuse("a string with half of a surrogate pair is not read", None)
            }
            E::BytesLiteral(_) => self.refuse("bytes are not read", Some("use a string")),
            E::Compare(_) | E::BoolOp(_) => self.refuse(
                &format!("this has more parts than the limit of {}", limits::NESTING),
                None,
            ),
            E::Await(_) | E::Yield(_) | E::YieldFrom(_) => self
                .refuse("`await` and `yield from` are not read, nor the value of a `yield`", None),
            _ => self.refuse("this expression is not read", None),
        }
    }

    pub(super) fn binary_name(&self, operator: Operator) -> &'static str {
        // In a file with a `print` of Python 2, `/` may round down.
        let is_old = |file: &Bindings| file.tree.old_print.is_some() && !file.imports_division;
        if operator == Operator::Div && matches!(self.origin, Origin::File(file) if is_old(file)) {
            "old_div"
        } else {
            operator_name(operator)
        }
    }

    fn call_with(
        &mut self,
        callee: Expr,
        given: &'a [ast::Expr],
        named: &'a [ast::Keyword],
    ) -> Expr {
        let mut all = vec![Argument { keyword: None, is_starred: false, value: callee }];
        for argument in given {
            let value = match argument {
                ast::Expr::Starred(parts) => self.at(span(argument), |own| {
                    let parts = own.expr(&parts.value);
                    own.apply("_primitives.fixed", [parts])
                }),
                _ => self.expr(argument),
            };
            all.push(Argument { keyword: None, is_starred: argument.is_starred_expr(), value });
        }
        for keyword in named {
            let value = if keyword.arg.is_some() {
                self.expr(&keyword.value)
            } else {
                self.refuse("`**` in a call is not read", None)
            };
            all.push(Argument {
                keyword: keyword.arg.as_ref().map(ToString::to_string),
                is_starred: false,
                value,
            });
        }
        self.scopes.expr(Form::Call(all))
    }

    fn dict(&mut self, items: &'a [ast::DictItem]) -> Expr {
        let part = |items: &'a [ast::DictItem]| match items {
            [ast::DictItem { key: None, value }] => {
                let other = self.expr(value);
                self.operate("pairs_of", [other])
            }
            plain => {
                let pair = |item: &'a ast::DictItem| {
                    let parts = [self.optional(item.key.as_ref()), self.expr(&item.value)];
                    self.apply("_primitives.tuple", parts)
                };
                let pairs: Vec<_> = plain.iter().map(pair).collect();
                self.apply("_primitives.list", pairs)
            }
        };
        let parts = items.chunk_by(|a, b| a.key.is_some() && b.key.is_some()).map(part).collect();
        let pairs = self.concatenation(parts);
        self.operate("dict_of_pairs", [pairs])
    }

    fn list(&mut self, items: &'a [ast::Expr]) -> Expr {
        let parts = items
            .chunk_by(|a, b| !a.is_starred_expr() && !b.is_starred_expr())
            .map(|part| match part {
                [ast::Expr::Starred(all)] => {
                    let all = self.expr(&all.value);
                    self.apply("builtins.list", [all])
                }
                plain => {
                    let values: Vec<_> = plain.iter().map(|item| self.expr(item)).collect();
                    self.apply("_primitives.list", values)
                }
            })
            .collect();
        self.concatenation(parts)
    }

    fn concatenation(&mut self, lists: Vec<Expr>) -> Expr {
        let mut parts = lists.into_iter();
        if parts.len() > limits::NESTING {
            return self.refuse(
                &format!("this has more parts than the limit of {}", limits::NESTING),
                None,
            );
        }
        let first = parts.next().unwrap_or_else(|| self.apply("_primitives.list", []));
        parts.fold(first, |so_far, part| self.operate("add", [so_far, part]))
    }

    /// A call of `getitem`, `setslice` or their kin.
    pub(super) fn subscript(
        &mut self,
        verb: &str,
        element: &'a ast::ExprSubscript,
        value: Option<usize>,
    ) -> Expr {
        let mut operands = vec![self.expr(&element.value)];
        match element.slice.as_slice_expr() {
            Some(slice) => operands.extend(
                [&slice.lower, &slice.upper, &slice.step]
                    .map(|bound| self.optional(bound.as_deref())),
            ),
            None => operands.push(self.expr(&element.slice)),
        }
        operands.extend(value.map(|value| self.variable(value)));
        self.operate(
            &format!("{verb}{}", if element.slice.is_slice_expr() { "slice" } else { "item" }),
            operands,
        )
    }

    fn interpolated(&mut self, element: &'a ast::InterpolatedStringElement, parts: &mut Vec<Expr>) {
        if let Some(part) = element.as_interpolation() {
            parts.push(self.expr(&part.expression));
            part.format_spec
                .iter()
                .flat_map(|format| &format.elements)
                .for_each(|inner| self.interpolated(inner, parts));
        }
    }

    /// An expression as a truth value.
    pub(super) fn test(&mut self, expr: &'a ast::Expr) -> Expr {
        self.at(span(expr), |own| match expr {
            ast::Expr::UnaryOp(not) if not.op == UnaryOp::Not => {
                let inner = own.test(&not.operand);
                own.apply("_primitives.opposite", [inner])
            }
            ast::Expr::BoolOp(logic) if logic.values.len() <= limits::HEIGHT => {
                let test =
                    |(at, e)| if at == 0 { own.test(e) } else { own.maybe(|own| own.test(e)) };
                let tests = logic.values.iter().enumerate().map(test).collect();
                own.junction(logic.op, tests)
            }
            _ => {
                let value = own.expr(expr);
                own.operate("truth", [value])
            }
        })
    }

    pub(super) fn junction(&mut self, operator: BoolOp, mut tests: Vec<Expr>) -> Expr {
        let last = tests.pop().unwrap_or_else(|| self.truth(false));
        tests.into_iter().rfold(last, |rest, first| {
            let decided = self.truth(operator == BoolOp::Or);
            if operator == BoolOp::Or {
                self.choice(first, decided, rest)
            } else {
                self.choice(first, rest, decided)
            }
        })
    }

    /// The value of `first and rest` or `first or rest`, which is one of the two.
    fn first_deciding(&mut self, operator: BoolOp, first: Expr, rest: Expr) -> Expr {
        let mut start = Vec::new();
        let first = self.temporary(first, &mut start);
        let (tested, kept) = (self.variable(first), self.variable(first));
        let test = self.operate("truth", [tested]);
        let value = if operator == BoolOp::Or {
            self.choice(test, kept, rest)
        } else {
            self.choice(test, rest, kept)
        };
        self.after(start, value)
    }

    /// `a < b <= c`, in which each operand is evaluated once.
    fn chain(&mut self, left: Expr, links: &[CmpOp], rest: &'a [ast::Expr]) -> Expr {
        let ([link, later @ ..], [right, others @ ..]) = (links, rest) else {
            return self.refuse("this comparison is not read", None);
        };
        let right = self.expr(right);
        if later.is_empty() {
            return self.operate(comparison_name(*link), [left, right]);
        }
        let mut start = Vec::new();
        let (left, right) = (self.temporary(left, &mut start), self.temporary(right, &mut start));
        let [a, b, next] = [left, right, right].map(|operand| self.variable(operand));
        let (first, rest) = (
            self.operate(comparison_name(*link), [a, b]),
            self.maybe(|own| own.chain(next, later, others)),
        );
        let value = self.first_deciding(BoolOp::And, first, rest);
        self.after(start, value)
    }
}

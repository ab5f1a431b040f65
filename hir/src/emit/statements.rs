//! Emits the statements of an expanded program: one arm for each kind.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_ir::{
    self as ir, ArrayId, Choice, Cond, Contents, Distribution, Relation, StmtKind, VariableKind,
};

use super::code::Code;
use super::exits::with_exits;
use super::ir_terms::{all_vars, constant, either, integer, minus, product, sum};
use super::storage::{Column, Sheet, Value, View};
use crate::program::terms::field;
use crate::program::{
    Action, DISCARD, Draw, Edit, Expr, Input, Label, Op, Program, Remark, Scope, Stmt, Table, Type,
    Var, Variable,
};

/// The longest table that becomes an expression, which a formula can follow.
const LONGEST_TABLE: usize = 21;

/// The greatest constant exponent.
const LARGEST_EXPONENT: i64 = 10_000;

/// The variables and the arrays that may hold fractions.
#[derive(Default)]
pub struct Fractions {
    pub vars: BTreeSet<ir::Var>,
    pub arrays: BTreeSet<ArrayId>,
}

struct Emitter<'p> {
    program: &'p Program,
    mentions: Vec<usize>,
    code: Code,
    places: HashMap<Var, Value>,
    tables: HashMap<Arc<Table>, View>,
    flags: HashMap<Label, ir::Var>,
    fractions: Fractions,
    fault: Option<Remark>,
}

pub fn emit(program: &Program) -> Result<(ir::Program, Fractions), Remark> {
    let mut emitter = Emitter {
        program,
        mentions: program.mentions(),
        code: Code::new(vec![ir::Variable::new("result", VariableKind::Result)], Vec::new()),
        places: HashMap::new(),
        tables: HashMap::new(),
        flags: HashMap::new(),
        fractions: Fractions::default(),
        fault: None,
    };
    let mut procedures = Vec::new();
    for (at, procedure) in program.procedures.iter().enumerate() {
        emitter.code.procedure = ir::ProcedureId(at);
        let mut parameters =
            procedure.parameters.iter().map(|var| emitter.scalar(*var)).collect_vec();
        parameters.retain(|var| emitter.code.variables[var.0 as usize].kind != VariableKind::Param);
        let body = emitter.block(&procedure.body);
        procedures.push(ir::Procedure {
            name: procedure.name.clone(),
            parameters,
            body,
            span: procedure.span,
        });
    }
    let Emitter { code, fractions, fault, .. } = emitter;
    fault.map_or(
        Ok((
            ir::Program { arrays: code.arrays, ..ir::Program::new(code.variables, procedures) },
            fractions,
        )),
        Err,
    )
}

impl Emitter<'_> {
    fn place(&mut self, var: Var) -> Value {
        if !self.places.contains_key(&var) {
            let variable = self.program.variable(var);
            let place = self.allocate(variable, &variable.ty);
            self.places.insert(var, place);
        }
        self.places[&var].clone()
    }

    fn scalar(&mut self, var: Var) -> ir::Var {
        match self.place(var) {
            Value::Number(ir::Expr::Var(var)) => var,
            _ => unreachable!("a variable with a number is due"),
        }
    }

    fn allocate(&mut self, variable: &Variable, ty: &Type) -> Value {
        match ty {
            Type::Tuple(fields) => {
                Value::Tuple(fields.iter().map(|ty| self.allocate(variable, ty)).collect())
            }
            Type::Collection(_, element) => {
                let sheet = self.sheet(variable, element);
                Value::List(View {
                    length: Value::Number(sheet.size.clone()).into(),
                    start: integer(0),
                    sheet,
                })
            }
            _ => {
                let var =
                    self.code.variable(variable.name.clone(), variable.scope == Scope::Global);
                let own = &mut self.code.variables[var.0 as usize];
                own.alias.clone_from(&variable.alias);
                match &variable.scope {
                    Scope::Input(Input::Probability) => own.kind = VariableKind::Param,
                    Scope::Input(Input::Integer(least, greatest)) => {
                        (own.least, own.greatest) = (least.clone(), greatest.clone())
                    }
                    _ => self.fractions.vars.extend((*ty == Type::Fraction).then_some(var)),
                }
                Value::Number(ir::Expr::Var(var))
            }
        }
    }

    fn sheet(&mut self, variable: &Variable, element: &Type) -> Rc<Sheet> {
        let size = self.code.variable(
            variable.name.as_ref().map(|name| format!("len_{name}")),
            variable.scope == Scope::Global,
        );
        let known_as = variable.alias.as_ref().or(variable.name.as_ref());
        self.code.variables[size.0 as usize].alias = known_as.map(|name| format!("len({name})"));
        Rc::new(Sheet { size: ir::Expr::Var(size), columns: self.column(variable, element) })
    }

    fn column(&mut self, variable: &Variable, ty: &Type) -> Column {
        if let Type::Tuple(fields) = ty {
            return Column::Tuple(fields.iter().map(|ty| self.column(variable, ty)).collect());
        }
        let name = variable.alias.clone().or(variable.name.clone());
        let array = self
            .code
            .array(name, (variable.scope == Scope::Global).then(|| Contents::Zeros(integer(0))));
        self.fractions.arrays.extend((*ty == Type::Fraction).then_some(array));
        if ty.is_number() {
            Column::Number(array)
        } else {
            Column::List(array, self.sheet(variable, ty.element()))
        }
    }

    /// Global arrays that hold these constants.
    fn constant_column(&mut self, ty: &Type, items: &[Expr]) -> Column {
        if let Type::Tuple(fields) = ty {
            let part = |(at, ty)| {
                self.constant_column(ty, &items.iter().map(|item| field(item, at)).collect_vec())
            };
            return Column::Tuple(fields.iter().enumerate().map(part).collect());
        }
        let cell = |item: &Expr| {
            item.number().map_or_else(
                || integer(item.listed().map_or(0, <[_]>::len) as i64),
                |n| ir::Expr::Number(n.clone()),
            )
        };
        let contents = if items.is_empty() {
            Contents::Zeros(integer(0))
        } else {
            Contents::Values(items.iter().map(cell).collect())
        };
        let array = self.code.array(None, Some(contents));
        self.fractions.arrays.extend((*ty == Type::Fraction).then_some(array));
        if ty.is_number() {
            return Column::Number(array);
        }
        let all =
            items.iter().flat_map(|item| item.listed().unwrap_or_default()).cloned().collect_vec();
        Column::List(
            array,
            Rc::new(Sheet {
                size: integer(all.len() as i64),
                columns: self.constant_column(ty.element(), &all),
            }),
        )
    }

    fn table(&mut self, table: &Arc<Table>) -> View {
        if !self.tables.contains_key(table) {
            let size = integer(table.items.len() as i64);
            let sheet = Rc::new(Sheet {
                size: size.clone(),
                columns: self.constant_column(table.ty.element(), &table.items),
            });
            self.tables.insert(
                table.clone(),
                View { sheet, start: integer(0), length: Value::Number(size).into() },
            );
        }
        self.tables[table].clone()
    }

    fn value(&mut self, expr: &Expr) -> Value {
        let (op, operands) = match expr {
            Expr::Number(value) => return Value::Number(ir::Expr::Number(value.clone())),
            Expr::Var(var) => return self.place(*var),
            Expr::Table(table) => return Value::List(self.table(table)),
            Expr::Apply(op, operands) => (op, &operands[..]),
        };
        match (op, operands) {
            (Op::Tuple, _) => Value::Tuple(operands.iter().map(|e| self.value(e)).collect()),
            (Op::Field(at), [whole]) => match self.value(whole) {
                Value::Tuple(mut fields) => fields.swap_remove(*at),
                _ => unreachable!("a tuple is due"),
            },
            (Op::Length, [list]) => *self.value(list).view().length,
            (Op::Element, [Expr::Table(table), index])
                if table.items.len() <= LONGEST_TABLE && !table.ty.element().holds_object() =>
            {
                let index = self.number(index);
                let index = if index.size() > 3 { self.code.pin(index) } else { index };
                entry(table.ty.element(), &table.items, &index)
            }
            (Op::Element, [list, index]) => {
                let (list, index) = (self.value(list).view(), self.number(index));
                list.element(&mut self.code, index)
            }
            (Op::Slice | Op::Last(_), [list, ends @ ..]) => {
                let list = self.value(list).view();
                let (from, to) = match (op, ends.iter().map(|end| self.number(end)).collect_tuple())
                {
                    (_, Some(ends)) => ends,
                    (Op::Last(count), _) => {
                        let length = list.length.read(&mut self.code);
                        (
                            ir::Expr::Max(
                                minus(length.clone(), integer(*count as i64)).into(),
                                integer(0).into(),
                            ),
                            length,
                        )
                    }
                    _ => unreachable!("a slice has two ends"),
                };
                let length = Value::Number(minus(to, from.clone())).into();
                Value::List(View { start: sum([list.start, from]), length, sheet: list.sheet })
            }
            (test, _) if test.is_test() => Value::Number(ir::Expr::Bracket(self.cond(expr).into())),
            (Op::Select, [test, yes, no]) => {
                Value::Number(either(self.cond(test), self.number(yes), self.number(no)))
            }
            _ => Value::Number(self.arithmetic(op, operands)),
        }
    }

    fn arithmetic(&mut self, op: &Op, operands: &[Expr]) -> ir::Expr {
        let numbers = operands.iter().map(|e| self.number(e)).collect_vec();
        let operand = |at: usize| Box::new(numbers[at].clone());
        let constants: Option<Vec<_>> = numbers.iter().map(constant).collect();
        if let Some(value) = constants.as_ref().and_then(|all| op.of_numbers(all)) {
            return ir::Expr::Number(value);
        }
        // Constants that break a precondition, as in `1/0`, are in a place that no run gets to.
        let may_be_long = matches!(op, Op::Add | Op::Multiply | Op::Power);
        if constants.is_some() && !may_be_long {
            return integer(0);
        }
        if constants.is_some()
            || (*op == Op::Power && operands[1].number() > Some(&LARGEST_EXPONENT.into()))
        {
            let message = "this number is longer than the limit of 20000 bits, or has an exponent above 10000";
            self.fault.get_or_insert(Remark::error(self.code.span, message));
            return integer(0);
        }
        match op {
            Op::Add => sum(numbers),
            Op::Multiply => product(numbers),
            Op::Inverse => ir::Expr::Inverse(operand(0)),
            Op::Abs => ir::Expr::Abs(operand(0)),
            Op::Quotient => ir::Expr::Div(operand(0), operand(1)),
            Op::Remainder => ir::Expr::Mod(operand(0), operand(1)),
            Op::Min => ir::Expr::Min(operand(0), operand(1)),
            Op::Max => ir::Expr::Max(operand(0), operand(1)),
            Op::Power => {
                match operands[1].small().and_then(|exponent| u32::try_from(exponent).ok()) {
                    Some(exponent) => ir::Expr::Power(operand(0), exponent),
                    None => ir::Expr::Exponential(operand(0), operand(1)),
                }
            }
            other => unreachable!("{other:?} has been expanded"),
        }
    }

    fn number(&mut self, expr: &Expr) -> ir::Expr {
        self.value(expr).read(&mut self.code)
    }

    fn cond(&mut self, test: &Expr) -> Cond {
        match test.parts() {
            Some((Op::Compare(relation), [a, b])) => {
                Cond::Compare(self.number(a), *relation, self.number(b))
            }
            Some((Op::Not, [inner])) if !inner.parts().is_some_and(|(op, _)| op.is_test()) => {
                Cond::Compare(self.number(inner), Relation::Equal, integer(0))
            }
            Some((Op::Not, [inner])) => Cond::Not(self.cond(inner).into()),
            Some((Op::And, parts)) => Cond::And(parts.iter().map(|part| self.cond(part)).collect()),
            Some((Op::Or, parts)) => Cond::Or(parts.iter().map(|part| self.cond(part)).collect()),
            Some((Op::Select, [test, yes, no])) => {
                let (test, yes, no) = (self.cond(test), self.cond(yes), self.cond(no));
                Cond::Or(vec![
                    Cond::And(vec![test.clone(), yes]),
                    Cond::And(vec![Cond::Not(test.into()), no]),
                ])
            }
            _ => Cond::Compare(self.number(test), Relation::Equal, integer(1)),
        }
    }

    /// The value of an expression, which stays what it is while a variable is written.
    fn apart_from(&mut self, expr: &Expr, written: Option<Var>) -> Value {
        let value = self.value(expr);
        if !written.is_some_and(|var| expr.mentions(var)) {
            return value;
        }
        let ty = self.program.type_of(expr);
        let copy = self.allocate(
            &Variable {
                name: None,
                alias: None,
                ty: ty.clone(),
                scope: Scope::Local,
                caveat: None,
            },
            &ty,
        );
        copy.write(&mut self.code, &value);
        copy
    }

    fn store(&mut self, place: &Expr, value: &Expr) {
        let is_number = self.program.type_of(place).is_number();
        let value = self.apart_from(value, place.root().filter(|_| !is_number));
        let place = self.steady(place, !is_number);
        place.write(&mut self.code, &value);
    }

    /// Where a place is. If `is_pinned`, its indices keep their values while it is written.
    fn steady(&mut self, place: &Expr, is_pinned: bool) -> Value {
        match place.parts().filter(|_| is_pinned) {
            Some((Op::Element, [list, index])) => {
                let (list, index) = (self.steady(list, true).view(), self.number(index));
                let index = self.code.pin(index);
                list.element(&mut self.code, index)
            }
            Some((Op::Field(at), [whole])) => match self.steady(whole, true) {
                Value::Tuple(mut fields) => fields.swap_remove(*at),
                _ => unreachable!("a tuple is due"),
            },
            _ => self.value(place),
        }
    }

    fn block(&mut self, block: &[Stmt]) -> ir::Block {
        let (outer, mut rest) = (std::mem::take(&mut self.code.block), block);
        while let [stmt, later @ ..] = rest {
            (self.code.span, rest) = (stmt.span, later);
            match (&stmt.action, later) {
                // A coin that only decides a branch needs no variable.
                (
                    Action::Draw(var, Draw::Coin, chance),
                    [Stmt { action: Action::If(test, blocks), span }, after @ ..],
                ) if self.mentions[var.0] == 2
                    && (test.var() == Some(*var)
                        || test.parts() == Some((&Op::Not, &[(*var).into()]))) =>
                {
                    let (coin, at) =
                        (Choice::Coin(self.number(&chance[0])), usize::from(test.var().is_none()));
                    self.branch(coin, [&blocks[at], &blocks[1 - at]], *span);
                    rest = after;
                }
                _ => self.statement(stmt),
            }
        }
        ir::Block::new(std::mem::replace(&mut self.code.block, outer))
    }

    fn branch(&mut self, choice: Choice, blocks: [&[Stmt]; 2], span: ir::Span) {
        let [yes, no] = blocks.map(|block| self.block(block));
        self.code.block.push(ir::Stmt::new(StmtKind::Branch(choice, yes, no), span));
    }

    fn statement(&mut self, stmt: &Stmt) {
        let kind = match (&stmt.action, stmt.operands()) {
            (Action::Assign(var, value), _) => return self.store(&(*var).into(), value),
            (Action::Change(Edit::Store, _), [place, value]) => return self.store(place, value),
            (Action::Change(edit, _), [place, rest @ ..]) => {
                return self.change(*edit, place, rest);
            }
            (Action::Draw(var, draw, operands), _) => return self.draw(*var, *draw, operands),
            (Action::If(test, [yes, no]), _) => {
                let choice = Choice::If(self.cond(test));
                return self.branch(choice, [yes, no], stmt.span);
            }
            (Action::Block(label, body), _) => {
                let flag = self.code.variable(None, false);
                self.flags.insert(*label, flag);
                let body = self.block(body).statements;
                return self.code.block.extend(with_exits(body, flag, stmt.span));
            }
            (Action::Exit(label), _) => StmtKind::Assign(self.flags[label], integer(1)),
            (Action::Loop(body), _) => StmtKind::Loop(self.block(body)),
            (Action::Call(targets, callee, _), arguments) => StmtKind::Call {
                arguments: arguments.iter().map(|e| self.number(e)).collect(),
                target: targets.first().map(|var| self.scalar(*var)),
                callee: ir::ProcedureId(callee.0),
            },
            (Action::Return(results), _) => {
                StmtKind::Return(results.first().map_or(integer(0), |e| self.number(e)))
            }
            (Action::Stop(DISCARD), _) => StmtKind::Discard,
            (Action::Stop(cause), _) => StmtKind::Abort(*cause),
            (Action::Step, _) => StmtKind::Step,
            (Action::Tick(amount), _) => StmtKind::Tick(self.number(amount)),
            (other, _) => unreachable!("{other:?} has been taken out"),
        };
        self.code.block.push(ir::Stmt::new(kind, stmt.span));
    }

    fn change(&mut self, edit: Edit, place: &Expr, rest: &[Expr]) {
        let item = rest.get(1).map(|item| self.apart_from(item, place.root()));
        let list = self.steady(place, true).view();
        let Some(index) = rest.first().map(|index| self.number(index)) else {
            return list.clear(&mut self.code);
        };
        let is_at_end = index == list.sheet.size;
        let pinned =
            if is_at_end { minus(index.clone(), integer(1)) } else { self.code.pin(index.clone()) };
        match item.filter(|_| edit == Edit::Insert) {
            Some(item) => {
                list.open(
                    &mut self.code,
                    if is_at_end { index } else { pinned.clone() },
                    integer(1),
                );
                list.element(&mut self.code, pinned).write(&mut self.code, &item);
            }
            None => list.close(&mut self.code, pinned, integer(1)),
        }
    }

    fn draw(&mut self, var: Var, draw: Draw, operands: &[Expr]) {
        let (target, mut numbers) =
            (self.scalar(var), operands.iter().map(|e| self.number(e)).collect_vec());
        let is_read = numbers.iter().any(|e| !all_vars(e, |read| read != target));
        numbers.reverse();
        let mut next = || numbers.pop().unwrap_or(integer(0));
        let distribution = match draw.checked() {
            Draw::Uniform => Distribution::Uniform(next(), next()),
            Draw::Choose => Distribution::Choose(next(), next()),
            Draw::Binomial => Distribution::Binomial(next(), next()),
            Draw::Geometric => Distribution::Geometric(next()),
            Draw::Hypergeometric => Distribution::Hypergeometric(next(), next(), next()),
            Draw::Discrete => {
                Distribution::Discrete((0..operands.len() / 2).map(|_| (next(), next())).collect())
            }
            _ => {
                let chance = next();
                Distribution::Discrete(vec![
                    (chance.clone(), integer(1)),
                    (minus(integer(1), chance), integer(0)),
                ])
            }
        };
        let outcome = if is_read { self.code.variable(None, false) } else { target };
        self.fractions.vars.extend(self.fractions.vars.contains(&target).then_some(outcome));
        self.code.emit(StmtKind::Draw(outcome, distribution));
        self.code.set(target, ir::Expr::Var(outcome));
    }
}

/// The entry of a short table without lists in it, at an index that lies inside.
fn entry(ty: &Type, items: &[Expr], index: &ir::Expr) -> Value {
    if let Type::Tuple(fields) = ty {
        let part =
            |(at, ty)| entry(ty, &items.iter().map(|item| field(item, at)).collect_vec(), index);
        return Value::Tuple(fields.iter().enumerate().map(part).collect());
    }
    let numbers = items.iter().filter_map(Expr::number).collect_vec();
    if let Ok(step) = numbers.windows(2).map(|pair| pair[1] - pair[0]).all_equal_value() {
        return Value::Number(sum([
            product([ir::Expr::Number(step), index.clone()]),
            ir::Expr::Number(numbers[0].clone()),
        ]));
    }
    let case = |(at, number): (i64, &ir::Rational)| {
        product([
            ir::Expr::Number(number.clone()),
            ir::Expr::Bracket(Cond::Compare(index.clone(), Relation::Equal, integer(at)).into()),
        ])
    };
    Value::Number(sum((0..).zip(numbers).map(case)))
}

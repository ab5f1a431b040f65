//! Keeps each fraction in integers, since a variable of the typed IR holds nothing else.
//!
//! One that only holds multiples of 1/4 counts quarters. If no constant will do, a second integer
//! is the denominator, and the two are kept in lowest terms so that equal values are one state.

use std::collections::{BTreeMap, HashMap};
use std::mem;

use itertools::Itertools;
use meanwhile_ir::{
    ArrayId, ArrayKind, Block, Contents, Distribution, Expr, Program, Rational, Span, Stmt,
    StmtKind, Var, VariableKind,
};

use super::code::Code;
use super::form::Form;
use super::fraction::{Fraction, is_integral, multiple};
use super::ir_terms::{
    all_vars, constant, either, inner, integer, less, minus, over, product, sum,
};
use super::statements::Fractions;
use crate::program::Remark;

/// The most factors in one variable. `x *= p` in a loop has no end.
const MOST_FACTORS: usize = 8;

/// What may hold a fraction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Var(Var),
    Array(ArrayId),
    /// The result of a procedure other than the entry.
    Result(usize),
}

struct Integers {
    code: Code,
    forms: BTreeMap<Holder, Form>,
    /// The variables of each variable with a form. For a result, the globals that carry all its
    /// integers but the first.
    cells: BTreeMap<Holder, Vec<Var>>,
    columns: HashMap<ArrayId, Vec<ArrayId>>,
    parameters: Vec<Vec<Var>>,
    /// The denominator of the entry's result: a global that each `return` sets, or else an expression of the inputs.
    divisor: Expr,
    fault: Option<Span>,
}

/// Rewrites a program, and gives its result in terms of the integer that the entry returns.
pub fn legalise(program: &mut Program, fractions: &Fractions) -> Result<Expr, Remark> {
    let code = Code::new(mem::take(&mut program.variables), mem::take(&mut program.arrays));
    let parameters =
        program.procedures.iter().map(|procedure| procedure.parameters.clone()).collect();
    let mut own = Integers {
        code,
        forms: BTreeMap::new(),
        cells: BTreeMap::new(),
        columns: HashMap::new(),
        parameters,
        divisor: integer(1),
        fault: None,
    };
    own.find_forms(program, fractions);
    own.allocate();
    own.divisor = own.result_divisor(program);
    for (at, procedure) in program.procedures.iter_mut().enumerate() {
        own.code.procedure = meanwhile_ir::ProcedureId(at);
        procedure.parameters =
            procedure.parameters.iter().flat_map(|var| own.cells_of(*var)).collect();
        procedure.body = own.block(mem::take(&mut procedure.body));
    }
    (program.variables, program.arrays) = (own.code.variables, own.code.arrays);
    let refusal = |span| {
        Remark::error(span, "this fraction is too long, or has an unknown probability that is not only the chance of a draw")
            .help("give the probability a value with `--at`")
    };
    own.fault.map_or(Ok(over(Expr::Var(Var::RESULT), own.divisor)), |span| Err(refusal(span)))
}

impl Integers {
    fn is_param(&self, var: Var) -> bool {
        self.code
            .variables
            .get(var.0 as usize)
            .is_some_and(|variable| variable.kind == VariableKind::Param)
    }

    fn fraction(&mut self, expr: &Expr) -> Fraction {
        Fraction::of(expr, &|var| self.is_param(var)).unwrap_or_else(|| {
            self.fault.get_or_insert(self.code.span);
            Fraction { terms: Vec::new(), denominator: integer(1) }
        })
    }

    fn ratio(&mut self, expr: &Expr) -> (Expr, Expr) {
        self.fraction(expr).plain().unwrap_or_else(|| {
            self.fault.get_or_insert(self.code.span);
            (integer(0), integer(1))
        })
    }

    /// Widens the forms until each has room for all that its holder is given.
    fn find_forms(&mut self, program: &Program, fractions: &Fractions) {
        let empty = Form { factors: Vec::new(), denominator: Some(Rational::ONE) };
        let holders = fractions
            .vars
            .iter()
            .map(|var| Holder::Var(*var))
            .chain(fractions.arrays.iter().map(|id| Holder::Array(*id)));
        self.forms = holders
            .chain((1..program.procedures.len()).map(Holder::Result))
            .map(|holder| (holder, empty.clone()))
            .collect();
        // Each holder with a value that it is given, or else with the holder that it copies.
        let mut flows: Vec<(Holder, Result<Expr, Holder>, Span)> = Vec::new();
        for id in &fractions.arrays {
            if let ArrayKind::Global(contents) = &self.code.arrays[id.0].kind {
                flows.extend(
                    contents
                        .arguments()
                        .iter()
                        .map(|e| (Holder::Array(*id), Ok(e.clone()), Span::default())),
                );
            }
        }
        for (at, procedure) in program.procedures.iter().enumerate() {
            procedure.body.each_stmt(&mut |stmt| {
                let mut flow = |to, from| flows.push((to, from, stmt.span));
                match &stmt.kind {
                    StmtKind::Assign(var, e) => flow(Holder::Var(*var), Ok(e.clone())),
                    StmtKind::Draw(var, Distribution::Discrete(cases)) => {
                        cases.iter().for_each(|(_, e)| flow(Holder::Var(*var), Ok(e.clone())))
                    }
                    StmtKind::Draw(var, _) => flow(Holder::Var(*var), Ok(integer(1))),
                    StmtKind::Load(var, id, _) => {
                        self.forms.extend(
                            fractions
                                .arrays
                                .contains(id)
                                .then(|| (Holder::Var(*var), empty.clone())),
                        );
                        flow(Holder::Var(*var), Err(Holder::Array(*id)));
                    }
                    StmtKind::Store { array, value, .. } => {
                        flow(Holder::Array(*array), Ok(value.clone()))
                    }
                    StmtKind::Return(e) => flow(Holder::Result(at), Ok(e.clone())),
                    StmtKind::Call { target, callee, arguments } => {
                        self.parameters[callee.0]
                            .iter()
                            .zip(arguments)
                            .for_each(|(var, e)| flow(Holder::Var(*var), Ok(e.clone())));
                        target
                            .iter()
                            .for_each(|var| flow(Holder::Var(*var), Err(Holder::Result(callee.0))));
                    }
                    _ => {}
                }
            });
        }
        flows.retain(|(to, ..)| self.forms.contains_key(to));
        let mut has_grown = true;
        while mem::take(&mut has_grown) && self.fault.is_none() {
            for (to, from, span) in &flows {
                // Any integer variable will do for the cells, which do not exist yet.
                let sample = |holder| {
                    self.forms
                        .get(&holder)
                        .map(|form| form.value(std::iter::repeat(Expr::Var(program.ghosts.any))))
                };
                let mut value =
                    from.clone().unwrap_or_else(|holder| sample(holder).unwrap_or(integer(1)));
                value.substitute(&|var| sample(Holder::Var(var)));
                self.code.span = *span;
                // A divisor that has no form yet is still 0.
                let Some(fraction) = Fraction::of(&value, &|var| self.is_param(var)) else {
                    continue;
                };
                let mut form = self.forms[to].clone();
                form.widen(&fraction);
                self.fault = self.fault.or((form.factors.len() > MOST_FACTORS).then_some(*span));
                has_grown |= self.forms.insert(*to, form.clone()) != Some(form);
            }
        }
        self.forms
            .values_mut()
            .filter(|form| form.factors.is_empty())
            .for_each(|form| form.factors.push(integer(1)));
        self.forms.retain(|_, form| *form != Form::whole());
    }

    fn allocate(&mut self) {
        for (holder, form) in self.forms.clone() {
            match holder {
                Holder::Var(var) => {
                    let own = &mut self.code.variables[var.0 as usize];
                    own.alias = own.known_as().map(|name| format!("(a part of {name})"));
                    let (own, mut cells) = (own.clone(), vec![var]);
                    for at in 1..form.width() {
                        cells.push(Var(self.code.variables.len() as u32));
                        self.code.variables.push(meanwhile_ir::Variable {
                            name: format!("{}_{at}", own.name),
                            ..own.clone()
                        });
                    }
                    self.cells.insert(holder, cells);
                }
                Holder::Result(_) => {
                    _ = self.cells.insert(
                        holder,
                        (1..form.width()).map(|_| self.code.variable(None, true)).collect(),
                    )
                }
                Holder::Array(id) => {
                    let own = self.code.arrays[id.0].clone();
                    let columns = [id]
                        .into_iter()
                        .chain((self.code.arrays.len()..).map(ArrayId))
                        .take(form.width())
                        .collect_vec();
                    self.code.arrays.resize(self.code.arrays.len() + form.width() - 1, own.clone());
                    if let ArrayKind::Global(Contents::Values(values)) = own.kind {
                        let rows =
                            values.iter().map(|value| self.integers(value, &form)).collect_vec();
                        for (at, column) in columns.iter().enumerate() {
                            self.code.arrays[column.0].kind = ArrayKind::Global(Contents::Values(
                                rows.iter().map(|row| row[at].clone()).collect(),
                            ));
                        }
                    }
                    self.columns.insert(id, columns);
                }
            }
        }
    }

    /// A denominator that suits every result of the entry.
    fn result_divisor(&mut self, program: &Program) -> Expr {
        let (entry, mut all) = (&program.procedures[0], Vec::new());
        entry.body.each_stmt(&mut |stmt| {
            if let StmtKind::Return(result) = &stmt.kind {
                self.code.span = stmt.span;
                let result = self.read(result.clone());
                all.extend(
                    Some(self.ratio(&result))
                        .filter(|(above, _)| *above != integer(0))
                        .map(|(_, below)| below),
                );
            }
        });
        let constants: Option<Vec<_>> = all.iter().map(constant).collect();
        match (constants, all.iter().all_equal_value()) {
            (Some(all), _) => {
                Expr::Number(all.into_iter().fold(Rational::ONE, |a, b| multiple(&a, b)))
            }
            (None, Ok(only)) if all_vars(only, |var| entry.has_parameter(var)) => only.clone(),
            _ => Expr::Var(self.code.variable(None, true)),
        }
    }

    fn cells_of(&self, var: Var) -> Vec<Var> {
        self.cells.get(&Holder::Var(var)).cloned().unwrap_or(vec![var])
    }

    fn form(&self, holder: Holder) -> Form {
        self.forms.get(&holder).cloned().unwrap_or_else(Form::whole)
    }

    /// An expression in terms of the cells, in which only integers are divided with a remainder.
    fn read(&mut self, mut expr: Expr) -> Expr {
        inner(&mut expr, &mut |part| *part = self.read(mem::replace(part, integer(0))));
        let is_whole = |e: &Expr| is_integral(e, &|var| self.is_param(var));
        match expr {
            Expr::Var(var) if let Some(form) = self.forms.get(&Holder::Var(var)) => {
                form.value(self.cells_of(var).into_iter().map(Expr::Var))
            }
            Expr::Div(a, b) if !is_whole(&a) || !is_whole(&b) => self.floor(&over(*a, *b)),
            Expr::Mod(a, b) if !is_whole(&a) || !is_whole(&b) => {
                let times = self.floor(&over((*a).clone(), (*b).clone()));
                minus(*a, product([*b, times]))
            }
            other => other,
        }
    }

    fn floor(&mut self, expr: &Expr) -> Expr {
        match self.ratio(expr) {
            (above, below) if below == integer(1) => above,
            (above, below @ Expr::Number(_)) => Expr::Div(above.into(), below.into()),
            // The square is positive, whatever the sign of the denominator.
            (above, below) => Expr::Div(
                product([above, below.clone()]).into(),
                Expr::Power(below.into(), 2).into(),
            ),
        }
    }

    /// The integers that hold a number, in a form that has room for it.
    fn integers(&mut self, number: &Expr, form: &Form) -> Vec<Expr> {
        let Fraction { terms, denominator } = self.fraction(number);
        if terms
            .iter()
            .any(|(factor, amount)| *amount != integer(0) && !form.factors.contains(factor))
        {
            self.fault.get_or_insert(self.code.span);
        }
        let amount = |factor| {
            terms
                .iter()
                .find(|(known, _)| known == factor)
                .map_or(integer(0), |(_, amount)| amount.clone())
        };
        let amounts = form.factors.iter().map(amount);
        match (&form.denominator, constant(&denominator)) {
            (Some(common), Some(own)) if (common / own).is_integer() => {
                amounts.map(|e| product([e, Expr::Number(common / own)])).collect()
            }
            // The form has room, so the division leaves nothing.
            (Some(common), _) => amounts
                .collect_vec()
                .into_iter()
                .map(|e| {
                    self.floor(&over(
                        product([e, Expr::Number(common.clone())]),
                        denominator.clone(),
                    ))
                })
                .collect(),
            (None, _) if constant(number).is_some() => amounts.chain([denominator]).collect(),
            (None, _) => self.lowest_terms(amounts.chain([denominator]).collect()),
        }
    }

    /// Cancels a fraction, whose denominator comes last, by Euclid's algorithm.
    fn lowest_terms(&mut self, parts: Vec<Expr>) -> Vec<Expr> {
        let (parts, code) =
            (parts.into_iter().map(|part| self.code.pin(part)).collect_vec(), &mut self.code);
        let below = parts[parts.len() - 1].clone();
        let common = code.start(Expr::Abs(below.clone().into()));
        for part in &parts[..parts.len() - 1] {
            let other = code.start(Expr::Abs(part.clone().into()));
            code.repeat_while(less(integer(0), Expr::Var(other)), |code| {
                let rest = code.pin(Expr::Mod(Expr::Var(common).into(), Expr::Var(other).into()));
                code.set(common, Expr::Var(other));
                code.set(other, rest);
            });
        }
        let sign = either(less(below, integer(0)), integer(-1), integer(1));
        let divisor = Box::new(Expr::Max(Expr::Var(common).into(), integer(1).into()));
        parts
            .into_iter()
            .map(|part| code.pin(Expr::Div(product([sign.clone(), part]).into(), divisor.clone())))
            .collect()
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        let (cells, mut values) =
            (self.cells_of(var), self.integers(value, &self.form(Holder::Var(var))));
        if cells.len() > 1 {
            values = values.into_iter().map(|value| self.code.pin(value)).collect();
        }
        cells.into_iter().zip(values).for_each(|(cell, value)| self.code.set(cell, value));
    }

    fn block(&mut self, block: Block) -> Block {
        let outer = mem::take(&mut self.code.block);
        block.statements.into_iter().for_each(|stmt| self.statement(stmt));
        Block::new(mem::replace(&mut self.code.block, outer))
    }

    fn statement(&mut self, Stmt { mut kind, span, .. }: Stmt) {
        kind.blocks_mut().into_iter().for_each(|inner| *inner = self.block(mem::take(inner)));
        self.code.span = span;
        kind.each_expr_mut(&mut |e| *e = self.read(mem::replace(e, integer(0))));
        let columns = |own: &Self, id| own.columns.get(&id).cloned().unwrap_or(vec![id]);
        match kind {
            StmtKind::Assign(var, value) => self.assign(var, &value),
            StmtKind::Draw(var, Distribution::Discrete(cases))
                if self.forms.contains_key(&Holder::Var(var)) =>
            {
                let (chances, values): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
                let case = self.code.variable(None, false);
                self.code.emit(StmtKind::Draw(
                    case,
                    Distribution::Discrete(chances.into_iter().zip((0..).map(integer)).collect()),
                ));
                let is_case = |at| {
                    Expr::Bracket(
                        meanwhile_ir::Cond::Compare(
                            Expr::Var(case),
                            meanwhile_ir::Relation::Equal,
                            integer(at),
                        )
                        .into(),
                    )
                };
                self.assign(
                    var,
                    &sum((0..).zip(values).map(|(at, value)| product([is_case(at), value]))),
                );
            }
            StmtKind::Draw(var, from) if self.forms.contains_key(&Holder::Var(var)) => {
                let outcome = self.code.variable(None, false);
                self.code.emit(StmtKind::Draw(outcome, from));
                self.assign(var, &Expr::Var(outcome));
            }
            StmtKind::Load(var, id, index) if self.forms.contains_key(&Holder::Var(var)) => {
                let cells = columns(self, id)
                    .into_iter()
                    .map(|column| (self.code.variable(None, false), column))
                    .collect_vec();
                cells.iter().for_each(|(cell, column)| {
                    self.code.emit(StmtKind::Load(*cell, *column, index.clone()))
                });
                self.assign(
                    var,
                    &self
                        .form(Holder::Array(id))
                        .value(cells.into_iter().map(|(cell, _)| Expr::Var(cell))),
                );
            }
            StmtKind::Store { array, index, value } => {
                for (array, value) in columns(self, array)
                    .into_iter()
                    .zip(self.integers(&value, &self.form(Holder::Array(array))))
                {
                    self.code.emit(StmtKind::Store { array, index: index.clone(), value });
                }
            }
            StmtKind::NewArray(id, contents) => columns(self, id)
                .into_iter()
                .for_each(|id| self.code.emit(StmtKind::NewArray(id, contents.clone()))),
            StmtKind::Resize(id, size) => columns(self, id)
                .into_iter()
                .for_each(|id| self.code.emit(StmtKind::Resize(id, size.clone()))),
            StmtKind::Call { target, callee, arguments } => {
                let given = self.parameters[callee.0].clone().into_iter().zip(arguments);
                let arguments = given
                    .flat_map(|(var, e)| self.integers(&e, &self.form(Holder::Var(var))))
                    .collect();
                let result = Holder::Result(callee.0);
                let is_plain = |var: &Var| {
                    !self.forms.contains_key(&result)
                        && !self.forms.contains_key(&Holder::Var(*var))
                };
                let first = target
                    .map(|var| Some(var).filter(is_plain))
                    .map(|var| var.unwrap_or_else(|| self.code.variable(None, false)));
                self.code.emit(StmtKind::Call { target: first, callee, arguments });
                let cells =
                    first.into_iter().chain(self.cells.get(&result).cloned().unwrap_or_default());
                let value = self.form(result).value(cells.map(Expr::Var));
                target.into_iter().for_each(|var| self.assign(var, &value));
            }
            StmtKind::Return(value) => self.leave(&value),
            other => self.code.emit(other),
        }
    }

    fn leave(&mut self, value: &Expr) {
        let result = Holder::Result(self.code.procedure.0);
        let (form, carriers) = match self.divisor.clone() {
            _ if self.code.procedure.0 > 0 => {
                (self.form(result), self.cells.get(&result).cloned().unwrap_or_default())
            }
            Expr::Number(common) => {
                (Form { denominator: Some(common), ..Form::whole() }, Vec::new())
            }
            Expr::Var(var) if self.code.variables[var.0 as usize].kind == VariableKind::Global => {
                (Form { denominator: None, ..Form::whole() }, vec![var])
            }
            _ => {
                let above = self.ratio(value).0;
                return self.code.emit(StmtKind::Return(above));
            }
        };
        let mut cells = self.integers(value, &form);
        carriers
            .into_iter()
            .zip(cells.split_off(1))
            .for_each(|(carrier, cell)| self.code.set(carrier, cell));
        self.code.emit(StmtKind::Return(cells.remove(0)));
    }
}

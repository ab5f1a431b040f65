//! How values lie in the variables and the arrays of the typed IR.
//!
//! A list is a *sheet*: an array for each number of an element. If the elements have lists in them,
//! one array has their lengths, and a sheet of its own has all their elements end to end. Equal
//! values then always make the same state. Here a variable may still hold a fraction.

use std::rc::Rc;

use meanwhile_ir::{ArrayId, Contents, Expr, StmtKind, Var};

use super::code::Code;
use super::ir_terms::{integer, less, minus, sum};

/// Where a value is.
#[derive(Clone)]
pub enum Value {
    /// A number that is an expression, or a variable.
    Number(Expr),
    /// A number in an array.
    Cell(ArrayId, Expr),
    Tuple(Vec<Value>),
    List(View),
}

/// Some rows of a sheet that follow one another.
#[derive(Clone)]
pub struct View {
    pub sheet: Rc<Sheet>,
    pub start: Expr,
    /// A number. For a list in a list, the cell with its length.
    pub length: Box<Value>,
}

pub struct Sheet {
    /// The number of its rows. A constant sheet has a constant.
    pub size: Expr,
    pub columns: Column,
}

pub enum Column {
    Number(ArrayId),
    Tuple(Vec<Column>),
    /// The lengths of some lists, and their elements.
    List(ArrayId, Rc<Sheet>),
}

impl Column {
    fn arrays(&self) -> Vec<ArrayId> {
        match self {
            Self::Number(array) | Self::List(array, _) => vec![*array],
            Self::Tuple(all) => all.iter().flat_map(Self::arrays).collect(),
        }
    }

    fn lists(&self) -> Vec<(ArrayId, &Sheet)> {
        match self {
            Self::Number(_) => Vec::new(),
            Self::Tuple(all) => all.iter().flat_map(Self::lists).collect(),
            Self::List(lengths, sheet) => vec![(*lengths, sheet)],
        }
    }

    /// What it has in a row.
    fn at(&self, code: &mut Code, row: &Expr) -> Value {
        match self {
            Self::Number(array) => Value::Cell(*array, row.clone()),
            Self::Tuple(all) => {
                Value::Tuple(all.iter().map(|column| column.at(code, row)).collect())
            }
            Self::List(lengths, sheet) => {
                let (start, length) =
                    (offset(code, *lengths, row), Value::Cell(*lengths, row.clone()));
                Value::List(View { sheet: sheet.clone(), start, length: length.into() })
            }
        }
    }
}

/// The sum of the lengths before a row.
fn offset(code: &mut Code, lengths: ArrayId, row: &Expr) -> Expr {
    let total = code.start(integer(0));
    code.count_up(integer(0), row.clone(), |code, at| {
        let length = load(code, lengths, at);
        code.add_to(total, length);
    });
    Expr::Var(total)
}

fn load(code: &mut Code, array: ArrayId, index: Expr) -> Expr {
    let cell = code.variable(None, false);
    code.emit(StmtKind::Load(cell, array, index));
    Expr::Var(cell)
}

fn variable(expr: &Expr) -> Var {
    match expr {
        Expr::Var(var) => *var,
        _ => unreachable!("only a place is written"),
    }
}

impl Value {
    /// The number that it is.
    pub fn read(&self, code: &mut Code) -> Expr {
        match self {
            Self::Number(value) => value.clone(),
            Self::Cell(array, index) => load(code, *array, index.clone()),
            _ => unreachable!("a number is due"),
        }
    }

    pub fn view(self) -> View {
        match self {
            Self::List(view) => view,
            _ => unreachable!("a list is due"),
        }
    }

    /// Gives a place a copy of a value, which does not depend on that place unless it is a number.
    pub fn write(&self, code: &mut Code, value: &Self) {
        match (self, value) {
            (Self::Tuple(places), Self::Tuple(values)) => {
                places.iter().zip(values).for_each(|(place, value)| place.write(code, value));
            }
            (Self::List(place), Self::List(values)) => {
                place.clear(code);
                let count = values.length.read(code);
                if count != integer(0) {
                    place.open(code, integer(0), count.clone());
                    code.count_up(integer(0), count, |code, at| {
                        let value = values.element(code, at.clone());
                        place.element(code, at).write(code, &value);
                    });
                }
            }
            (Self::Cell(array, index), _) => {
                let value = value.read(code);
                code.emit(StmtKind::Store { array: *array, index: index.clone(), value });
            }
            (Self::Number(place), Self::Cell(array, index)) => {
                code.emit(StmtKind::Load(variable(place), *array, index.clone()));
            }
            _ => {
                let (place, value) = (variable(&self.read(code)), value.read(code));
                code.set(place, value);
            }
        }
    }
}

impl View {
    pub fn element(&self, code: &mut Code, index: Expr) -> Value {
        self.sheet.columns.at(code, &sum([self.start.clone(), index]))
    }

    /// Whether it is all of a variable's sheet, whose size is its length.
    fn is_whole(&self) -> bool {
        matches!(*self.length, Value::Number(_))
    }

    fn grow(&self, code: &mut Code, by: Expr) {
        if !self.is_whole() {
            let length = sum([self.length.read(code), by]);
            self.length.write(code, &Value::Number(length));
        }
    }

    pub fn clear(&self, code: &mut Code) {
        if self.is_whole() {
            return self.sheet.clear(code);
        }
        let length = self.length.read(code);
        self.close(code, integer(0), length);
    }

    /// Makes room for so many elements at an index. They must be written next.
    pub fn open(&self, code: &mut Code, index: Expr, count: Expr) {
        self.sheet.open(code, sum([self.start.clone(), index]), count.clone());
        self.grow(code, count);
    }

    /// Takes out so many elements from an index on.
    pub fn close(&self, code: &mut Code, index: Expr, count: Expr) {
        self.sheet.close(code, sum([self.start.clone(), index]), count.clone());
        self.grow(code, minus(integer(0), count));
    }
}

impl Sheet {
    fn clear(&self, code: &mut Code) {
        code.set(variable(&self.size), integer(0));
        self.columns
            .arrays()
            .into_iter()
            .for_each(|array| code.emit(StmtKind::NewArray(array, Contents::Zeros(integer(0)))));
        self.columns.lists().into_iter().for_each(|(_, inner)| inner.clear(code));
    }

    fn resize(&self, code: &mut Code, by: Expr) {
        code.add_to(variable(&self.size), by);
        self.columns
            .arrays()
            .into_iter()
            .for_each(|array| code.emit(StmtKind::Resize(array, self.size.clone())));
    }

    fn move_row(&self, code: &mut Code, from: Expr, to: Expr) {
        for array in self.columns.arrays() {
            let value = load(code, array, from.clone());
            code.emit(StmtKind::Store { array, index: to.clone(), value });
        }
    }

    fn open(&self, code: &mut Code, row: Expr, count: Expr) {
        if row == self.size {
            return self.resize(code, count);
        }
        let next = code.start(self.size.clone());
        self.resize(code, count.clone());
        code.repeat_while(less(row.clone(), Expr::Var(next)), |code| {
            code.add_to(next, integer(-1));
            self.move_row(code, Expr::Var(next), sum([Expr::Var(next), count.clone()]));
        });
        for (array, _) in self.columns.lists() {
            code.count_up(row.clone(), sum([row.clone(), count.clone()]), |code, index| {
                code.emit(StmtKind::Store { array, index, value: integer(0) });
            });
        }
    }

    fn close(&self, code: &mut Code, row: Expr, count: Expr) {
        let end = sum([row.clone(), count.clone()]);
        for (lengths, inner) in self.columns.lists() {
            let (from, to) = (offset(code, lengths, &row), offset(code, lengths, &end));
            inner.close(code, from.clone(), minus(to, from));
        }
        code.count_up(end, self.size.clone(), |code, at| {
            self.move_row(code, at.clone(), minus(at, count.clone()))
        });
        self.resize(code, minus(integer(0), count));
    }
}

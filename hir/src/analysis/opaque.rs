//! Finds a class of integers that the program only moves about and compares.
//!
//! This is the type check of a scalarset (Ip and Dill, "Better verification through symmetry", 1996).
//! It starts from one variable, and takes in all that meets a member of the class. Each variable may
//! hold the values shifted by a constant of its own, so `a[face - 1]` is indexed by `face`.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_ir::{Relation, Span};

use crate::program::{Action, Draw, Edit, Expr, Kind, Linear, Op, Program, Stmt, Var};

/// What the program may do with the values, besides moving them and testing for equality.
#[derive(Clone, Copy, PartialEq)]
pub enum Allowed {
    /// Use them as indices.
    Indexing,
    /// Ask which of two is less.
    Ordering,
}

/// A statement that keeps a reduction from applying. `does` ends a sentence about its line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Misuse {
    pub span: Span,
    pub does: String,
}

/// The outcome of a reduction. Where it fails, it may know a statement that is to blame.
pub type Verdict<T> = Result<T, Option<Misuse>>;

impl Misuse {
    pub fn new(stmt: &Stmt, does: impl Into<String>) -> Self {
        Self { span: stmt.span, does: does.into() }
    }
}

pub struct Class<'p> {
    program: &'p Program,
    allowed: Allowed,
    /// Each variable that holds such values, or a collection of them, with what it adds to them.
    pub shifts: BTreeMap<Var, i64>,
    /// The lists that they index.
    pub rows: BTreeSet<Var>,
    /// The constants that stand for such a value, each with a place where one does.
    pub constants: BTreeMap<i64, Span>,
    /// The draws that give one, and the loops over ranges that do.
    pub sources: Vec<&'p Stmt>,
    /// The place of the statement at hand, and what is wrong with it.
    span: Span,
    fault: Option<String>,
}

const COMPUTES: &str = "uses an index as a number";

impl<'p> Class<'p> {
    /// The class of the indices of a list.
    pub fn of_indices(program: &'p Program, row: Var) -> Result<Self, Misuse> {
        Self::close(program, Allowed::Indexing, BTreeMap::new(), [row].into())
    }

    /// The class of the values of a variable, which holds them shifted by so much.
    pub fn of_values(program: &'p Program, var: Var, shift: i64) -> Result<Self, Misuse> {
        Self::close(program, Allowed::Ordering, [(var, shift)].into(), BTreeSet::new())
    }

    fn close(
        program: &'p Program,
        allowed: Allowed,
        shifts: BTreeMap<Var, i64>,
        rows: BTreeSet<Var>,
    ) -> Result<Self, Misuse> {
        let (constants, sources, span, fault) = Default::default();
        let mut class = Self { program, allowed, shifts, rows, constants, sources, span, fault };
        loop {
            let (size, mut misuse) = (class.shifts.len() + class.rows.len(), None);
            class.sources.clear();
            program.each_stmt(&mut |stmt| {
                meanwhile_ir::fuse::charge(2);
                class.span = stmt.span;
                class.statement(stmt);
                misuse = misuse.take().or(class.fault.take().map(|does| Misuse::new(stmt, does)));
            });
            if class.shifts.len() + class.rows.len() == size {
                return misuse.map_or(Ok(class), Err);
            }
        }
    }

    fn refuse(&mut self, does: impl Into<String>) {
        self.fault.get_or_insert(does.into());
    }

    fn is_row(&self, expr: &Expr) -> bool {
        expr.var().is_some_and(|var| self.rows.contains(&var))
    }

    fn statement(&mut self, stmt: &'p Stmt) {
        let is_member = |var: &Var| self.shifts.contains_key(var);
        match (&stmt.action, stmt.operands()) {
            (Action::Assign(row, value), _) if self.rows.contains(row) => {
                if value.filled().is_none() {
                    self.refuse("starts its cells with different contents");
                }
            }
            (Action::Draw(key, Draw::Weighted, _), [weights @ Expr::Var(row)])
                if self.allowed == Allowed::Indexing
                    && (is_member(key) || self.is_row(weights)) =>
            {
                self.rows.insert(*row);
                self.member(&(*key).into(), 0);
                self.sources.push(stmt);
            }
            (Action::Assign(var, value), _) | (Action::Draw(var, Draw::Pick, _), [value]) => {
                self.alike(&[&(*var).into(), value]);
            }
            (Action::Each(item, all @ Expr::Var(_), _), _) => self.alike(&[&(*item).into(), all]),
            (Action::Draw(var, ..) | Action::Each(var, ..), operands) => {
                self.sources.extend(is_member(var).then_some(stmt));
                operands.iter().for_each(|operand| self.other(operand));
            }
            (Action::Change(edit, _), [place, rest @ ..]) => {
                use Edit::{Discard, Extend, Insert, Push, Store};
                let has_value = matches!(edit, Store | Push | Extend | Insert | Discard);
                let (others, value) = rest.split_at(rest.len() - usize::from(has_value));
                if *edit == Edit::Sort && self.shift_of(place).is_some() {
                    self.order("sorts indices");
                }
                self.alike(&Vec::from_iter([place].into_iter().chain(value)));
                others.iter().for_each(|operand| self.other(operand));
            }
            (_, operands) => operands.iter().for_each(|operand| self.other(operand)),
        }
    }

    fn order(&mut self, does: impl Into<String>) {
        if self.allowed != Allowed::Ordering {
            self.refuse(does);
        }
    }

    /// Checks some expressions, of which all are in the class or none is.
    fn alike(&mut self, all: &[&Expr]) {
        match all.iter().find_map(|expr| self.shift_of(expr)) {
            Some(shift) => all.iter().for_each(|expr| self.member(expr, shift)),
            None => all.iter().for_each(|expr| self.other(expr)),
        }
    }

    /// What an expression adds to the values, if it is known to be in the class.
    fn shift_of(&self, expr: &Expr) -> Option<i64> {
        let any = |all: &[Expr]| all.iter().find_map(|operand| self.shift_of(operand));
        match expr.parts() {
            None => self.shifts.get(&expr.var()?).copied(),
            Some((Op::Add, _)) => {
                Linear::shifted(expr).and_then(|(term, by)| Some(self.shift_of(&term)? + by))
            }
            Some((Op::Min | Op::Max | Op::Collect(_), all) | (Op::Select, [_, all @ ..])) => {
                any(all)
            }
            Some((op, all)) => any(&all[..usize::from(gives_elements(op))]),
        }
    }

    /// Checks an expression that must be in the class.
    fn member(&mut self, expr: &Expr, shift: i64) {
        let ty = self.program.type_of(expr);
        let holds_integers = match ty.kind() {
            Some(kind) => kind != Kind::Map && ty.element().is_integer(),
            None => ty.is_integer(),
        };
        match (expr, expr.parts()) {
            _ if !holds_integers => self.refuse(COMPUTES),
            _ if self.is_row(expr) => self.refuse("keeps indices in its cells"),
            (Expr::Number(_), _) => match expr.small().and_then(|value| value.checked_sub(shift)) {
                Some(value) => _ = self.constants.insert(value, self.span),
                None => self.refuse(COMPUTES),
            },
            (Expr::Table(table), _) => table.items.iter().for_each(|item| self.member(item, shift)),
            (Expr::Var(var), _) => {
                if *self.shifts.entry(*var).or_insert(shift) != shift {
                    self.refuse(COMPUTES);
                }
            }
            (_, Some((Op::Add, _))) => match Linear::shifted(expr) {
                Some((term, by)) => self.member(&term, shift - by),
                None => self.refuse(COMPUTES),
            },
            (_, Some((op, operands))) => {
                if matches!(op, Op::Min | Op::Max | Op::Least | Op::Greatest | Op::Sorted) {
                    self.order("asks which of some indices is less");
                }
                if matches!(op, Op::Least | Op::Greatest) {
                    // That is what an empty collection gives.
                    self.constants.insert(-shift, self.span);
                }
                for (at, operand) in operands.iter().enumerate() {
                    match op {
                        Op::Min | Op::Max | Op::Collect(_) => self.member(operand, shift),
                        Op::Select if at > 0 => self.member(operand, shift),
                        _ if gives_elements(op) && at == 0 => self.member(operand, shift),
                        _ if gives_elements(op) || *op == Op::Select => self.other(operand),
                        _ => self.refuse(COMPUTES),
                    }
                }
            }
            (_, None) => self.refuse(COMPUTES),
        }
    }

    /// Checks an expression that must not be in the class.
    fn other(&mut self, expr: &Expr) {
        match expr.parts() {
            _ if self.shift_of(expr).is_some() => self.refuse(COMPUTES),
            _ if self.is_row(expr) => self.refuse("uses it as a whole, in which its order shows"),
            Some((op, [row, rest @ ..])) if self.is_row(row) && is_tally(op) => {
                rest.iter().for_each(|operand| self.other(operand));
            }
            Some((Op::Element, [list @ Expr::Var(row), index]))
                if self.is_row(list)
                    || (self.allowed == Allowed::Indexing && self.shift_of(index).is_some()) =>
            {
                self.rows.insert(*row);
                self.member(index, 0);
            }
            Some((Op::Compare(relation), [a, b])) => {
                let is_ordering = !matches!(relation, Relation::Equal | Relation::Unequal);
                if is_ordering && self.shift_of(a).or(self.shift_of(b)).is_some() {
                    let is_with_constant = a.is_constant() || b.is_constant();
                    let what = if is_with_constant { "an index" } else { "two indices" };
                    self.order(format!("compares {what} with `{}`", relation.symbol()));
                }
                self.alike(&[a, b]);
            }
            Some((Op::Count | Op::Contains, [all, wanted])) => self.alike(&[all, wanted]),
            Some((Op::Length, [all])) => self.alike(&[all]),
            _ => expr.operands().iter().for_each(|operand| self.other(operand)),
        }
    }
}

/// Whether the value of an operation is made of the elements of its first operand, or of that itself.
fn gives_elements(op: &Op) -> bool {
    use Op::{Convert, Element, Greatest, Last, Least, Repeat, Slice, Sorted};
    matches!(op, Element | Least | Greatest | Sorted | Slice | Last(_) | Convert(_) | Repeat)
}

/// Whether an operation on a list depends only on how often it has each element.
pub fn is_tally(op: &Op) -> bool {
    matches!(op, Op::Length | Op::Sum | Op::Least | Op::Greatest | Op::Count | Op::Contains)
}

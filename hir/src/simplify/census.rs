//! What holds of each variable throughout a program, whatever the order of its statements.

use crate::program::{Action, Draw, Edit, Expr, Input, Op, Program, Scope, Var};

/// What is known of a variable. One that is declared after the census has the default.
#[derive(Clone, Default)]
pub struct Entry {
    pub reads: usize,
    pub writes: usize,
    /// The value that every write gives it, if that is the same in every procedure.
    pub constant: Option<Expr>,
    /// No number in it is below this, which is 0 or 1.
    pub least: Option<i64>,
}

pub struct Census(Vec<Entry>);

/// Something that is written to a variable.
enum Source {
    Value(Expr),
    /// Numbers that are at least the least of these values.
    Above(Vec<Expr>),
}

impl Census {
    pub fn of(program: &Program) -> Self {
        let start = Entry { least: Some(1), ..Entry::default() };
        let mut census = Self(vec![start; program.variables.len()]);
        let mut sources = Vec::new();
        program.each_stmt(&mut |stmt| {
            stmt.operands().iter().for_each(|e| e.each_var(&mut |var| census.0[var.0].reads += 1));
            if let Action::Call(_, callee, arguments) = &stmt.action {
                let given = program.procedures[callee.0].parameters.iter().zip(arguments);
                let news = given.filter(|(parameter, e)| e.var() != Some(**parameter));
                sources.extend(news.map(|(parameter, e)| (*parameter, Source::Value(e.clone()))));
            }
            sources.extend(stmt.written().map(|var| (var, source(&stmt.action))));
        });
        for (var, source) in &sources {
            let entry = &mut census.0[var.0];
            entry.constant = match source {
                Source::Value(value)
                    if entry.writes == 0 || entry.constant.as_ref() == Some(value) =>
                {
                    is_portable(program, value).then(|| value.clone())
                }
                _ => None,
            };
            entry.writes += 1;
        }
        for (entry, variable) in census.0.iter_mut().zip(&program.variables) {
            match &variable.scope {
                _ if variable.caveat.is_some() => (entry.constant, entry.least) = (None, None),
                Scope::Input(Input::Probability) => entry.least = Some(0),
                Scope::Input(Input::Integer(least, _)) => {
                    entry.least = least.as_ref().filter(|least| !least.is_negative()).map(|_| 0);
                }
                _ => {}
            }
        }
        census.settle(&sources);
        census
    }

    /// Lowers the bounds until every write keeps them.
    fn settle(&mut self, sources: &[(Var, Source)]) {
        let mut has_fallen = true;
        while std::mem::take(&mut has_fallen) {
            meanwhile_ir::fuse::charge(sources.len());
            for (var, source) in sources {
                let least = match source {
                    Source::Value(value) => self.least(value),
                    Source::Above(all) => {
                        all.iter().map(|e| self.least(e)).min().unwrap_or(Some(1))
                    }
                };
                let least = least.filter(|least| *least >= 0);
                has_fallen |= least < self.0[var.0].least;
                self.0[var.0].least = least.min(self.0[var.0].least);
            }
        }
    }

    pub fn entry(&self, var: Var) -> &Entry {
        const UNKNOWN: &Entry =
            &Entry { reads: usize::MAX, writes: usize::MAX, constant: None, least: None };
        self.0.get(var.0).unwrap_or(UNKNOWN)
    }

    /// An integer that no number in a value is below.
    pub fn least(&self, expr: &Expr) -> Option<i64> {
        let lowest = |all: &[Expr]| all.iter().map(|e| self.least(e)).min().unwrap_or(Some(1));
        let natural = |e: &Expr| self.least(e).filter(|least| *least >= 0);
        let (op, operands) = match expr {
            Expr::Number(value) => {
                return value.floor().to_i64().or(value.is_positive().then_some(1));
            }
            Expr::Var(var) => return self.entry(*var).least,
            Expr::Table(table) => return lowest(&table.items),
            Expr::Apply(op, operands) => (op, &operands[..]),
        };
        match (op, operands) {
            (Op::Add, _) => {
                operands.iter().try_fold(0_i64, |sum, e| sum.checked_add(self.least(e)?))
            }
            (Op::Multiply, _) => {
                operands.iter().try_fold(1_i64, |all, e| Some(all.saturating_mul(natural(e)?)))
            }
            (Op::Power, [base, _]) => natural(base).map(|least| least.min(1)),
            (Op::Inverse | Op::Quotient | Op::Sum | Op::Least | Op::Greatest, [a, ..]) => {
                natural(a).map(|_| 0)
            }
            (Op::Max, [a, b]) => self.least(a).max(self.least(b)),
            (Op::Select, [_, options @ ..]) => lowest(options),
            (Op::Min | Op::Tuple | Op::Record | Op::Collect(_), _) => lowest(operands),
            (Op::Range, [start, _, step]) if natural(step).is_some() => self.least(start),
            (Op::Range, [start, end, _]) => self.least(start).min(self.least(end)?.checked_add(1)),
            (Op::Remainder | Op::Abs | Op::Length | Op::Count, _) => Some(0),
            (test, _) if test.is_test() => Some(0),
            // The rest give a part of their first operand.
            _ => lowest(&operands[..1]),
        }
    }
}

/// Whether an expression means the same in every procedure, and throughout a run.
pub fn is_portable(program: &Program, expr: &Expr) -> bool {
    expr.all_vars(|var| program.variable(var).scope == Scope::Input(Input::Probability))
}

fn source(action: &Action) -> Source {
    Source::Above(match action {
        Action::Assign(_, value) => return Source::Value(value.clone()),
        Action::Each(_, all, _) => vec![all.clone()],
        Action::Draw(_, Draw::Uniform | Draw::Choose, operands) => operands[..1].to_vec(),
        Action::Draw(_, Draw::Pick, operands) => operands.clone(),
        Action::Draw(_, Draw::Discrete, cases) => {
            cases.iter().skip(1).step_by(2).cloned().collect()
        }
        Action::Draw(_, Draw::Geometric, _) => Vec::new(),
        Action::Draw(_, Draw::Binomial | Draw::Hits | Draw::Hypergeometric | Draw::Dealt, _)
        | Action::Draw(_, Draw::Coin | Draw::Weighted, _) => vec![0.into()],
        Action::Change(
            Edit::Store | Edit::Push | Edit::Extend | Edit::Insert | Edit::Tally,
            operands,
        ) => operands[operands.len() - 1..].to_vec(),
        Action::Change(..) => Vec::new(),
        // Nothing is known of the result of a call.
        _ => vec![Expr::from(-1)],
    })
}

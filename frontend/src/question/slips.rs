//! Warns where a program has a meaning, but its text suggests another one.
//!
//! These checks read the typed program, so they serve every language. A false alarm teaches people
//! to ignore warnings, so each asks for a sign that plain programs do not show.

use std::collections::{HashMap, HashSet};

use meanwhile_ir::{
    Choice, Cond, Distribution, Expr, Measure, Program, Rational, Span, Stmt, StmtKind, Task, Var,
    Variable, VariableKind,
};

use crate::build::terms::{any, constant, integer};
use crate::{Language, Note, write_expr};

/// The slips in the procedures that the entry reaches.
pub fn in_task(task: &Task, language: Language) -> Vec<Note> {
    let mut statements = Vec::new();
    for id in task.reachable() {
        task.program.procedure(id).body.each_stmt(&mut |stmt| statements.push(stmt));
    }
    let mut notes = uniforms_taken_for_real(&task.program, &statements);
    notes.extend(
        statements.iter().filter_map(|stmt| integer_probability(&task.program, stmt, language)),
    );
    notes.extend(statements.iter().filter_map(|stmt| refund(task, stmt)));
    notes.extend(idle_redeclarations(&task.program, &statements));
    notes
}

/// `Uniform(0, 1)` is 0 or 1. Comparing it with a fraction, squaring it, or using it as a
/// probability only makes sense of a real number.
fn uniforms_taken_for_real(program: &Program, statements: &[&Stmt]) -> Vec<Note> {
    let (mut draws, mut others): (HashMap<Var, Span>, HashSet<Var>) = Default::default();
    for stmt in statements {
        match &stmt.kind {
            StmtKind::Draw(var, Distribution::Uniform(low, high))
                if (low, high) == (&integer(0), &integer(1)) =>
            {
                draws.entry(*var).or_insert(stmt.span);
            }
            StmtKind::Assign(_, Expr::Number(_)) => {}
            kind => others.extend(kind.target()),
        }
    }
    draws.retain(|var, _| !others.contains(var));
    if draws.is_empty() {
        return Vec::new();
    }
    let drawn =
        |expr: &Expr| if let Expr::Var(var) = expr { draws.get(var).copied() } else { None };
    let mut notes = Vec::new();
    let mut warn = |span, help: String| {
        notes.push(Note::new(span, "`Uniform(0, 1)` is 0 or 1, and never in between").help(help));
    };
    let finer = || "there are no real numbers; `Uniform(0, 1000)` counts in thousandths".to_owned();
    for stmt in statements {
        for (a, b) in comparisons(stmt).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
            // With 1/2 the two readings agree.
            let is_half = constant(b) == Some(&Rational::new(1, 2));
            if let Some(span) = drawn(a).filter(|_| is_rational(program, b) && !is_half) {
                let p =
                    constant(b).and_then(short_decimal).unwrap_or_else(|| write_expr(b, program));
                warn(
                    span,
                    format!("for an event that a real number is below {p}, write `Bernoulli({p})`"),
                );
            }
        }
        probability(stmt).and_then(drawn).into_iter().for_each(|span| warn(span, finer()));
        for expr in expressions(stmt) {
            any(expr, &mut |part| {
                let squared = match part {
                    Expr::Power(base, 2) => drawn(base),
                    Expr::Product(factors) => factors
                        .windows(2)
                        .find(|pair| pair[0] == pair[1])
                        .and_then(|pair| drawn(&pair[0])),
                    _ => None,
                };
                squared.into_iter().for_each(|span| warn(span, finer()));
                false
            });
        }
    }
    notes
}

/// A probability that is an input, or a quotient that is rounded, can only be 0 or 1.
fn integer_probability(program: &Program, stmt: &Stmt, language: Language) -> Option<Note> {
    let p = probability(stmt).filter(|p| !is_rational(program, p))?;
    let is_deliberate =
        &mut |e: &Expr| matches!(e, Expr::Bracket(_) | Expr::Min(..) | Expr::Mod(..));
    if language == Language::Pgcl || any(p, is_deliberate) {
        return None;
    }
    let mut input = None;
    p.each_var(&mut |var| match program.variable(var).kind {
        VariableKind::Local(id) if !program.procedure(id).has_parameter(var) => {}
        _ => input = input.or(Some(&program.variable(var).name)),
    });
    let help = match input {
        _ if any(p, &mut |e| matches!(e, Expr::Div(..))) => {
            "`div` rounds down, and `/` does not".into()
        }
        Some(name) => format!(
            "for an unknown probability, declare `param {name}` outside the procedures in its place; \
             for a percentage, write `{name}/100`"
        ),
        None => return None,
    };
    Some(
        Note::new(stmt.span, "this probability is an integer, so only 0 and 1 are valid")
            .help(help),
    )
}

fn refund(task: &Task, stmt: &Stmt) -> Option<Note> {
    let StmtKind::Tick(Expr::Number(amount)) = &stmt.kind else { return None };
    (amount.is_negative() && task.measure == Measure::Cost).then(|| negative_tick(stmt.span, ""))
}

/// The warning for a tick that is negative. `how` says when, if not always.
pub fn negative_tick(span: Span, how: &str) -> Note {
    let help = "keep the balance in a variable, `return` it, and ask for `--measure mean`";
    Note::new(span, format!("a negative tick counts as 0, and refunds nothing{how}")).help(help)
}

/// `var x := x + 1` in an inner block makes a new `x`. If nothing reads it, `x := ...` was meant.
fn idle_redeclarations(program: &Program, statements: &[&Stmt]) -> Vec<Note> {
    let mut last_read: HashMap<Var, usize> = HashMap::new();
    for (at, stmt) in statements.iter().enumerate() {
        expressions(stmt)
            .into_iter()
            .for_each(|e| e.each_var(&mut |var| _ = last_read.insert(var, at)));
    }
    // For each name, the variable with it that is read last, and when.
    let mut latest: HashMap<&str, (usize, Var)> = HashMap::new();
    for (var, at) in &last_read {
        let known = latest.entry(&program.variable(*var).name).or_insert((*at, *var));
        *known = (*at, *var).max(*known);
    }
    // What is assigned to a parameter is no declaration.
    let mut seen: HashSet<Var> =
        program.procedures.iter().flat_map(|p| p.parameters.clone()).collect();
    let idle = |(at, stmt): (usize, &&Stmt)| {
        let var =
            stmt.kind.target().filter(|var| !last_read.contains_key(var) && seen.insert(*var))?;
        let Variable { name, kind, .. } = program.variable(var);
        let (read_at, other) = *latest.get(name.as_str())?;
        // A variable that is declared before this one and read after it is in scope here.
        let is_hidden = other < var
            && read_at > at
            && [*kind, VariableKind::Global].contains(&program.variable(other).kind);
        let message = format!("this declares a second `{name}`, which nothing reads");
        let help = format!("to change the first `{name}`, leave out `var`");
        is_hidden.then(|| Note::new(stmt.span, message).help(help))
    };
    statements.iter().enumerate().filter_map(idle).collect()
}

/// The probability of a coin, a `Bernoulli`, a `Binomial` or a `Geometric`.
fn probability(stmt: &Stmt) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::Branch(Choice::Coin(p), ..)
        | StmtKind::Draw(_, Distribution::Binomial(_, p) | Distribution::Geometric(p)) => Some(p),
        StmtKind::Draw(_, Distribution::Discrete(cases)) => cases.first().map(|(p, _)| p),
        _ => None,
    }
}

fn is_rational(program: &Program, expr: &Expr) -> bool {
    any(expr, &mut |part| match part {
        Expr::Number(value) => !value.is_integer(),
        Expr::Var(var) => program.is_param(*var),
        _ => matches!(part, Expr::Inverse(_)),
    })
}

/// A number between 0 and 1 as a decimal, if it has at most three places.
fn short_decimal(value: &Rational) -> Option<String> {
    let thousandths = (value * Rational::from(1000)).to_i64().filter(|n| (1..1000).contains(n))?;
    Some(format!("0.{thousandths:03}").trim_end_matches('0').to_owned())
}

/// The expressions of a statement itself, with the sides of its comparisons.
fn expressions(stmt: &Stmt) -> Vec<&Expr> {
    match &stmt.kind {
        StmtKind::Branch(Choice::If(cond), ..) => {
            let mut found = Vec::new();
            sides(cond, &mut found);
            found.into_iter().flat_map(|(a, b)| [a, b]).collect()
        }
        StmtKind::Assign(_, e)
        | StmtKind::Load(_, _, e)
        | StmtKind::Resize(_, e)
        | StmtKind::Return(e)
        | StmtKind::Tick(e)
        | StmtKind::Branch(Choice::Coin(e), ..) => vec![e],
        StmtKind::Draw(_, distribution) => distribution.arguments(),
        StmtKind::NewArray(_, contents) => contents.arguments().iter().collect(),
        StmtKind::Store { index, value, .. } => vec![index, value],
        StmtKind::Call { arguments, .. } => arguments.iter().collect(),
        StmtKind::Branch(Choice::Demon, ..) | StmtKind::Loop(_) => Vec::new(),
        StmtKind::Break | StmtKind::Step | StmtKind::Abort(_) | StmtKind::Discard => Vec::new(),
    }
}

/// The two sides of each comparison in a statement itself.
fn comparisons(stmt: &Stmt) -> Vec<(&Expr, &Expr)> {
    let mut found = Vec::new();
    if let StmtKind::Branch(Choice::If(cond), ..) = &stmt.kind {
        sides(cond, &mut found);
    }
    for expr in expressions(stmt) {
        any(expr, &mut |part| {
            if let Expr::Bracket(cond) = part {
                sides(cond, &mut found);
            }
            false
        });
    }
    found
}

fn sides<'a>(cond: &'a Cond, found: &mut Vec<(&'a Expr, &'a Expr)>) {
    match cond {
        Cond::Constant(_) => {}
        Cond::Compare(a, _, b) => found.push((a, b)),
        Cond::Not(inner) => sides(inner, found),
        Cond::And(parts) | Cond::Or(parts) => parts.iter().for_each(|part| sides(part, found)),
    }
}

//! Why a bound holds: the facts and summaries of its derivation, each at its line of the source.

use std::collections::HashMap;

use itertools::Itertools;
use meanwhile_checker::{Argument, Convergence, Derivation, Theorem};
use meanwhile_frontend::{write_cond, write_expr};
use meanwhile_ir::algebra::{Cube, Names, Term};
use meanwhile_ir::transformer::Summary;
use meanwhile_ir::{Budget, Direction, Effects, Expr, Program, StmtKind, Task, Unit, Units, Var};

use super::{Bound, Bounds, Language, Problem};
use crate::present::express;
use crate::stack::deep;

/// The work for tidying one term. Past it the term is shown in its normal form.
const WORK: u64 = 2_000_000;

/// What is said of a formula that the exact methods have derived, which has no invariants to show.
const BY_EXACT_METHODS: [(&str, &str); 2] = [
    ("method", "the program was run on symbols, which gave sums over its draws and its rounds"),
    ("proof", "the checker worked those sums out by equations, so they bound it from both sides"),
];

/// Something that the proof of a bound says of a loop or a procedure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Annotation {
    line: usize,
    label: &'static str,
    text: String,
}

impl Annotation {
    /// The line of the loop's or procedure's heading, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// What it is, such as "invariant" or "on entry".
    pub fn label(&self) -> &str {
        self.label
    }

    /// What it says, for people to read.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl Bound {
    /// The facts and the invariants of each loop, and the summaries of each procedure, by line.
    pub fn explain(&self) -> Vec<Annotation> {
        explain(self.problem(), &[self.theorem()])
    }
}

impl Bounds {
    /// The same as [`Bound::explain`], for all of them together.
    pub fn explain(&self) -> Vec<Annotation> {
        explain(self.problem(), &self.theorems())
    }
}

fn explain(problem: &Problem, theorems: &[&Theorem]) -> Vec<Annotation> {
    // The variables of a reduced program are not those of the source.
    let as_written = if problem.closed().is_some() { &[] } else { theorems };
    let mut all = Vec::new();
    deep(|| {
        let named = in_the_users_words(problem);
        for (statement, derivation) in as_written.iter().flat_map(|theorem| theorem.derivations()) {
            let Some(task) = &statement.quantity.task(&named) else { continue };
            let explainer = Explainer {
                task,
                read: problem.program(),
                derivation,
                names: Names::new(&task.program),
            };
            for (unit, effects) in Units::of(&task.program).iter() {
                // The one procedure of a pGCL program has no heading, and the bound sums it up.
                if effects.stmt.is_none() && problem.source().language() == Language::Pgcl {
                    continue;
                }
                let heading = task.program.procedure(effects.owner).span;
                let line = problem.line_of(effects.stmt.map_or(heading, |stmt| stmt.span));
                all.extend(explainer.unit(unit, effects).into_iter().map(|said| (line, said)));
            }
        }
    });
    if theorems.iter().any(|theorem| matches!(theorem.certificate().argument, Argument::Exact(_))) {
        let line = problem.line_of(problem.program().procedure(problem.task().entry).span);
        all.extend(BY_EXACT_METHODS.map(|(label, text)| (line, remark(label, text.to_owned()))));
    }
    // What is said from both sides is said once, as an equation.
    let turned = |(line, said): &(usize, Said)| {
        (*line, Said { side: said.side.map(Direction::opposite), ..said.clone() })
    };
    let annotation = |each @ (line, said): &(usize, Said)| {
        let relation = match said.side {
            None => "",
            Some(_) if all.contains(&turned(each)) => " = ",
            Some(Direction::Upper) => " <= ",
            Some(Direction::Lower) => " >= ",
        };
        Annotation {
            line: *line,
            label: said.label,
            text: [&*said.left, relation, &said.right].concat(),
        }
    };
    let annotations =
        all.iter().map(annotation).unique_by(|each| (each.line, each.label, each.text.clone()));
    annotations.sorted_by_key(Annotation::line).collect()
}

/// A remark, or a comparison from one side.
#[derive(Clone, PartialEq)]
struct Said {
    label: &'static str,
    left: String,
    side: Option<Direction>,
    right: String,
}

fn remark(label: &'static str, text: String) -> Said {
    Said { label, left: text, side: None, right: String::new() }
}

/// The task with a name for each variable that its author would recognise.
///
/// Where a post reads a parameter `n` that the entry assigns, the entry starts by copying it to a
/// variable of the same name. The parameter is then shown as `initial(n)`.
fn in_the_users_words(problem: &Problem) -> Task {
    let (task, mut named) = (problem.task(), problem.task().clone());
    for variable in &mut named.program.variables {
        variable.name = variable.known_as().unwrap_or(&variable.name).to_owned();
    }
    let line_ends = problem.source().text().match_indices('\n').map(|(end, _)| end).collect_vec();
    let mut on_line = HashMap::<usize, usize>::new();
    for procedure in &task.program.procedures {
        procedure.body.each_stmt(&mut |stmt| {
            let Some(var) = stmt.kind.target() else { return };
            let variable = &mut named.program.variables[var.0 as usize];
            if variable.is_temporary() {
                let line = line_ends.partition_point(|end| *end < stmt.span.start);
                let line = problem.source().inner.line_in_file(line);
                let count = on_line.entry(line).and_modify(|count| *count += 1).or_insert(1);
                variable.name = format!("(value {count} of line {line})");
            }
        });
    }
    for stmt in task.program.procedure(task.entry).body.statements.iter().filter(|s| s.origin == 0)
    {
        if let StmtKind::Assign(_, Expr::Var(parameter)) = stmt.kind {
            let name = &mut named.program.variables[parameter.0 as usize].name;
            *name = format!("initial({name})");
        }
    }
    named
}

struct Explainer<'a> {
    task: &'a Task,
    /// The program as it was read, in which temporaries can be told by their names.
    read: &'a Program,
    derivation: &'a Derivation,
    names: Names,
}

impl Explainer<'_> {
    fn unit(&self, unit: Unit, effects: &Effects) -> Vec<Said> {
        let facts = &self.derivation.facts;
        let Some(before) = &facts.points[effects.body.start.0] else {
            return vec![remark("facts", "no run gets here".to_owned())];
        };
        let (mut known, label) = match unit {
            Unit::Loop(_) => (vec![("facts", before)], "invariant"),
            Unit::Procedure(_) => (vec![("on entry", before)], "summary"),
        };
        if let Unit::Procedure(id) = unit {
            known.extend(facts.exits[id.0].iter().map(|exit| ("on return", exit)));
        }
        // A procedure that returns nothing returns 0, which is not worth saying.
        let mut returns_value = false;
        effects.body.each_stmt(&mut |stmt| {
            returns_value |=
                matches!(&stmt.kind, StmtKind::Return(e) if *e != Expr::Number(0.into()));
        });
        let is_hidden = |var: Var| {
            self.read.variable(var).is_temporary() || (var == Var::RESULT && !returns_value)
        };
        let known = known.into_iter().map(|(label, cube)| (label, cube.without(&is_hidden)));
        let known = known.filter(|(_, cube)| !cube.is_true());

        let mut said = known.map(|(label, cube)| remark(label, self.cube(&cube))).collect_vec();
        // A summary that reads `$old` only serves to check a variant.
        let is_auxiliary = |term: &Term| term.reads(&|var| var == self.task.program.ghosts.old);
        let own =
            self.derivation.summaries.iter().filter(|annotated| annotated.summary.unit == unit);
        for annotated in
            own.filter(|annotated| !annotated.summary.post.terms().into_iter().any(is_auxiliary))
        {
            let diverges = matches!(annotated.convergence, Convergence::Divergence { .. });
            let is_unbounded =
                annotated.summary.pre.reads(&|var| var == self.task.program.ghosts.any);
            if !diverges && !is_unbounded {
                said.extend(self.summary(label, &annotated.summary, before, effects));
            }
            said.extend(self.convergence(&annotated.convergence, before));
        }
        let variant = self.derivation.variants.get(&unit);
        said.extend(variant.map(|variant| remark("variant", self.term(&variant.term, before))));
        said
    }

    /// Why a lower summary holds, unless that is for a variant.
    fn convergence(&self, convergence: &Convergence, known: &Cube) -> Option<Said> {
        let pre = |number: usize| &self.derivation.summaries[number].summary.pre;
        let (label, term, words) = match convergence {
            Convergence::Variants => return None,
            Convergence::Witness(number) => ("witness", pre(*number), ""),
            Convergence::Recurrence { supermartingale, .. } if pre(*supermartingale).is_zero() => {
                return Some(remark("ends", "each round may be the last".to_owned()));
            }
            Convergence::Confinement { height, .. } if height.is_zero() => {
                return Some(remark("ends", "each round may be the last".to_owned()));
            }
            Convergence::Recurrence { supermartingale, .. } => (
                "ends",
                pre(*supermartingale),
                " may fall in each round, and does not rise on average",
            ),
            Convergence::Confinement { height, .. } => {
                ("ends", height, " may fall in each round, and is bounded")
            }
            Convergence::Divergence { potential, .. } => {
                ("infinite", potential, " does not fall on average, and each fall is paid for")
            }
        };
        Some(remark(label, self.term(term, known) + words))
    }

    /// `E[cost + post] <= pre`, unless the left side is empty.
    fn summary(
        &self,
        label: &'static str,
        summary: &Summary,
        before: &Cube,
        effects: &Effects,
    ) -> Option<Said> {
        let mut gains = Vec::new();
        if summary.ticks && !self.task.measure.is_of_post() {
            gains.push(self.task.measure.name().to_owned());
        }
        let (at_break, at_return) = (&summary.post.at_break, &summary.post.at_return);
        let facts = &self.derivation.facts;
        let known_at_break = effects.stmt.and_then(|stmt| facts.points[stmt.end.0].as_ref());
        let known_at_return = facts.exits[effects.owner.0].as_ref();
        for (post, known, when) in
            [(at_break, known_at_break, "exit"), (at_return, known_at_return, "return")]
        {
            if !post.is_zero() {
                let post = self.term(post, known.unwrap_or(&Cube::TRUE));
                let has_two_exits = effects.stmt.is_some() && effects.returns;
                gains.push(if has_two_exits { format!("({post} on {when})") } else { post });
            }
        }
        let pre = self.term(&summary.pre, &before.and(&summary.given)?);
        let range = match summary.given.is_true() {
            true => String::new(),
            false => format!(" where {}", self.cube(&summary.given)),
        };
        (!gains.is_empty()).then(|| Said {
            label,
            left: format!("E[{}]", gains.join(" + ")),
            side: Some(summary.direction),
            right: pre + &range,
        })
    }

    fn term(&self, term: &Term, known: &Cube) -> String {
        match self.tidy(term, known) {
            Some(expr) => write_expr(&expr, &self.task.program),
            None => self.names.term(term),
        }
    }

    fn cube(&self, cube: &Cube) -> String {
        match self.tidy(&Term::piece(cube.clone(), 1.into()), &Cube::TRUE) {
            Some(Expr::Bracket(cond)) => write_cond(&cond, &self.task.program),
            _ => self.names.cube(cube),
        }
    }

    fn tidy(&self, term: &Term, known: &Cube) -> Option<Expr> {
        express(term, known, &Budget::unlimited().portion(WORK)).ok()
    }
}

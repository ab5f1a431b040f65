//! Warns where the question is probably not the one that was meant: the entry is a helper, or
//! what the program counts is not what is measured.

use meanwhile_ir::{Measure, ProcedureId, Stmt, StmtKind, Task, Var};

use crate::{Language, Note};

/// What the user left to a default.
pub struct Defaults {
    pub entry: bool,
    pub measure: bool,
    pub post: bool,
}

/// The doubts about a task. `returns_value` says whether its entry has a `return` with a value.
pub fn about(
    task: &Task,
    defaults: &Defaults,
    language: Language,
    returns_value: bool,
) -> Vec<Note> {
    let helper = entry_is_helper(task).filter(|_| defaults.entry);
    // If the entry is the wrong one, what it measures is beside the point.
    Vec::from_iter(helper.or_else(|| mismeasured(task, defaults, language, returns_value)))
}

fn entry_is_helper(task: &Task) -> Option<Note> {
    let (program, reachable) = (&task.program, task.reachable());
    let entry = program.procedure(task.entry);
    if entry.name == "main" || reachable.len() == program.procedures.len() {
        return None;
    }
    // The callers of each procedure, other than those that the entry reaches.
    let mut is_outside = vec![true; program.procedures.len()];
    reachable.iter().for_each(|id| is_outside[id.0] = false);
    let mut caller: Vec<Option<ProcedureId>> = vec![None; program.procedures.len()];
    for (id, procedure) in (0..).map(ProcedureId).zip(&program.procedures) {
        procedure.body.each_stmt(&mut |stmt| match stmt.kind {
            StmtKind::Call { callee, .. } if is_outside[id.0] && callee != id => {
                caller[callee.0].get_or_insert(id);
            }
            _ => {}
        });
    }
    let direct = caller[task.entry.0]?;
    let chain = std::iter::successors(Some(direct), |id| caller[id.0]);
    let outermost = &program.procedure(chain.take(caller.len()).last()?).name;
    let message = format!(
        "the answer is about `{}`, the first procedure, though `{}` calls it",
        entry.name,
        program.procedure(direct).name
    );
    let help = format!("ask about `{outermost}` with `--entry {outermost}`, or name it `main`");
    Some(Note::new(entry.span, message).help(help))
}

fn mismeasured(
    task: &Task,
    defaults: &Defaults,
    language: Language,
    returns_value: bool,
) -> Option<Note> {
    let entry = task.program.procedure(task.entry);
    let tick = task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Tick(_)));
    let mut reads_result = false;
    task.post.each_var(&mut |var| reads_result |= var == Var::RESULT);
    let nothing = |message: String, help: &str| Some(Note::new(entry.span, message).help(help));
    match (task.measure, tick) {
        _ if language == Language::Pgcl && is_empty(&entry.body.statements) => {
            Some(Note::unplaced("the file has no statement, so nothing is measured"))
        }
        (Measure::Cost, None) => nothing(
            "no `tick` is reached, so the cost is 0".into(),
            "write `tick(1)` at what is to be counted, or count rounds and calls with `--measure steps`",
        ),
        (Measure::Cost | Measure::Steps, _) => None,
        _ if language == Language::Pgcl && defaults.post => {
            let note = Note::unplaced("a pGCL program has no result, so its value is 0");
            Some(note.help("say what to measure with `--post`"))
        }
        (_, None) if reads_result && !returns_value => nothing(
            format!("`{}` returns no value and never ticks, so its result is 0", entry.name),
            "write `return x` or `tick(1)`, or count rounds and calls with `--measure steps`",
        ),
        (_, Some(_)) if reads_result && !returns_value => nothing(
            format!("`{}` returns no value, so its result is 0", entry.name),
            "write `return x`, or count the ticks with `--measure cost`",
        ),
        (_, Some(tick)) if defaults.measure && defaults.post => {
            let message = format!("ticks are not counted, since `{}` returns a value", entry.name);
            let help =
                "count them with `--measure cost`, or choose the result with `--measure value`";
            Some(Note::new(tick.span, message).help(help))
        }
        _ => None,
    }
}

/// Whether a body has only the `return` that is understood at its end.
fn is_empty(body: &[Stmt]) -> bool {
    body.len() == 1
}

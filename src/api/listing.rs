//! The stages of the method as text, for those who study it: the typed program, the inequalities
//! that a bound rests on, and the cases into which their proofs open them.

use itertools::Itertools;
use meanwhile_checker::{Argument, obligations};
use meanwhile_frontend::{PythonStage, list_python, write_cond, write_expr};
use meanwhile_ir::algebra::{Names, Test};
use meanwhile_ir::proof::{Goal, Step};
use meanwhile_ir::transformer::Inequality;
use meanwhile_ir::{
    ArrayId, ArrayKind, Block, Budget, Choice, Contents, Distribution, Expr, Program, StmtKind,
    Stop, Var,
};

use super::{Bound, Language, Problem};
use crate::stack::deep;

/// Blocks that lie deeper are indented no further, so that the text stays linear in the program.
const MOST_INDENTS: usize = 40;

impl Problem {
    /// The program as the analysis sees it. The text is for people, and its form may change.
    pub fn list_ir(&self) -> String {
        let program = &self.proof_task().program;
        let mut lister = Lister { program, text: String::new() };
        for (id, array) in (0..).map(ArrayId).zip(&program.arrays) {
            if let ArrayKind::Global(contents) = &array.kind {
                lister.line(0, &lister.declaration(id, contents));
            }
        }
        for procedure in &program.procedures {
            let parameters = procedure.parameters.iter().map(|var| lister.name(*var)).join(", ");
            lister.line(0, &format!("def {}({parameters}):", procedure.name));
            deep(|| lister.block(1, &procedure.body));
        }
        lister.text
    }

    /// A stage of the reader of Python. Any other language goes straight to the typed program.
    pub(crate) fn list_python(&self, stage: PythonStage) -> String {
        let source = &self.source().inner;
        let list = || list_python(source, self.entry_as_asked(), self.reductions(), stage);
        let listing = (self.source().language() == Language::Python).then(|| deep(list)).flatten();
        listing.unwrap_or_else(|| self.list_ir())
    }
}

impl Bound {
    /// The inequalities that the checker verified. The text is for people, and its form may change.
    pub fn list_inequalities(&self) -> String {
        self.list(|_, _, _| String::new())
    }

    /// As [`Bound::list_inequalities`], each with the cases of its proof.
    pub fn list_cases(&self) -> String {
        self.list(|inequality, proof, names| {
            cases(inequality, proof, names).expect("the checker has followed these steps")
        })
    }

    fn list(&self, details: impl Fn(&Inequality, &[Step], &Names) -> String) -> String {
        let (problem, proof) = (self.problem(), self.theorem().certificate());
        if matches!(proof.argument, Argument::Exact(_)) {
            return "the exact methods derive the formula by equations alone\n".to_owned();
        }
        let names = Names::new(&problem.proof_task().program);
        let entry = |(inequality, steps): (&Inequality, &Vec<Step>)| {
            format!(
                "line {}: {}\n  where {}\n  {} >= 0\n{}",
                problem.line_of(inequality.span),
                inequality.purpose.claim(),
                names.cube(&inequality.context),
                names.term(&inequality.term),
                details(inequality, steps, &names)
            )
        };
        deep(|| {
            let obligations = obligations(
                problem.proof_task(),
                self.theorem().statement(),
                &proof.argument,
                &Budget::unlimited(),
            );
            match obligations.expect("the checker has derived these") {
                obligations if obligations.is_empty() => "every inequality is evident\n".to_owned(),
                obligations => obligations.iter().zip(&proof.proofs).map(entry).collect(),
            }
        })
    }
}

/// Follows a proof that is known to be valid, and writes a line for each of its leaves.
fn cases(inequality: &Inequality, proof: &[Step], names: &Names) -> Result<String, Stop> {
    let (budget, mut text) = (&Budget::unlimited(), String::new());
    let root = Goal::new(Some(inequality.context.clone()), &inequality.term, budget)?;
    // Each goal comes with the equations that were substituted, since its path has lost them.
    let mut open = Vec::from_iter(root.map(|goal| (goal, Vec::new())));
    for step in proof {
        let Some((goal, mut equations)) = open.pop() else { break };
        let side = |atom| goal.assuming([Test::Where(atom)], budget);
        let part = |term| Goal::new(Some(goal.path.clone()), term, budget);
        let mut leaf = |claim: &str| {
            let path =
                (equations.is_empty() || !goal.path.is_true()).then(|| names.cube(&goal.path));
            text += &format!("    case {}: {claim}\n", equations.iter().chain(&path).join(" && "));
            [None, None]
        };
        let [first, second] = match step {
            Step::Split(atom) => [side(atom.clone())?, side(atom.negated())?],
            Step::Separate(term) => [part(term)?, part(&(goal.term.clone() - term))?],
            Step::Substitute(symbol, value) => {
                equations.push(format!("{} == {}", names.symbol(symbol), names.poly(value)));
                [goal.substituted(symbol, value, budget)?, None]
            }
            Step::Unfold(e) => [goal.unfolded(e, budget)?, None],
            Step::Clear(e) => [goal.cleared(e, budget)?, None],
            Step::Lemma(lemma) => [goal.assuming(lemma.conclusions(budget)?, budget)?, None],
            Step::Combine(_) => leaf(&format!("{} >= 0", names.term(&goal.term))),
            Step::Refute(_) => leaf("impossible"),
        };
        open.extend(second.into_iter().chain(first).map(|goal| (goal, equations.clone())));
    }
    Ok(text)
}

struct Lister<'a> {
    program: &'a Program,
    text: String,
}

impl Lister<'_> {
    fn block(&mut self, depth: usize, block: &Block) {
        if block.statements.is_empty() {
            self.line(depth, "skip");
        }
        for stmt in &block.statements {
            self.line(depth, &self.heading(&stmt.kind));
            match &stmt.kind {
                StmtKind::Loop(body) => self.block(depth + 1, body),
                StmtKind::Branch(_, first, second) => {
                    self.block(depth + 1, first);
                    self.line(depth, "else:");
                    self.block(depth + 1, second);
                }
                _ => {}
            }
        }
    }

    fn heading(&self, kind: &StmtKind) -> String {
        match kind {
            StmtKind::Assign(var, e) => format!("{} := {}", self.name(*var), self.expr(e)),
            StmtKind::Draw(var, from) => format!("{} := {}", self.name(*var), self.draw(from)),
            StmtKind::NewArray(array, contents) => self.declaration(*array, contents),
            StmtKind::Resize(array, length) => format!("resize {}", self.element(*array, length)),
            StmtKind::Load(var, array, index) => {
                format!("{} := {}", self.name(*var), self.element(*array, index))
            }
            StmtKind::Store { array, index, value } => {
                format!("{} := {}", self.element(*array, index), self.expr(value))
            }
            StmtKind::Call { target, callee, arguments } => format!(
                "{}{}({})",
                target.map(|var| format!("{} := ", self.name(var))).unwrap_or_default(),
                self.program.procedure(*callee).name,
                arguments.iter().map(|e| self.expr(e)).format(", ")
            ),
            StmtKind::Branch(Choice::If(cond), ..) => {
                format!("if {}:", write_cond(cond, self.program))
            }
            StmtKind::Branch(Choice::Coin(p), ..) => format!("with probability {}:", self.expr(p)),
            StmtKind::Branch(Choice::Demon, ..) => "if *:".to_owned(),
            StmtKind::Loop(_) => "loop:".to_owned(),
            StmtKind::Break => "break".to_owned(),
            StmtKind::Return(e) => format!("return {}", self.expr(e)),
            StmtKind::Tick(e) => format!("tick({})", self.expr(e)),
            StmtKind::Step => "step".to_owned(),
            StmtKind::Abort(_) => "abort".to_owned(),
            StmtKind::Discard => "discard".to_owned(),
        }
    }

    fn declaration(&self, array: ArrayId, contents: &Contents) -> String {
        match contents {
            Contents::Zeros(length) => format!("array {}", self.element(array, length)),
            Contents::Values(values) => {
                let values = values.iter().map(|e| self.expr(e)).format(", ");
                format!("array {} := [{values}]", self.program.array(array).name)
            }
        }
    }

    fn element(&self, array: ArrayId, index: &Expr) -> String {
        format!("{}[{}]", self.program.array(array).name, self.expr(index))
    }

    fn draw(&self, distribution: &Distribution) -> String {
        let name = match distribution {
            Distribution::Discrete(cases) => {
                let case = |(p, e): &(Expr, Expr)| format!("{}: {}", self.expr(p), self.expr(e));
                return format!("Discrete({})", cases.iter().map(case).format(", "));
            }
            Distribution::Uniform(..) => "Uniform",
            Distribution::Binomial(..) => "Binomial",
            Distribution::Hypergeometric(..) => "Hypergeometric",
            Distribution::Geometric(..) => "Geometric",
            Distribution::Choose(..) => "Choose",
        };
        let arguments = distribution.arguments().into_iter().map(|e| self.expr(e));
        format!("{name}({})", arguments.format(", "))
    }

    fn line(&mut self, depth: usize, line: &str) {
        self.text += &format!("{}{line}\n", "  ".repeat(depth.min(MOST_INDENTS)));
    }

    fn name(&self, var: Var) -> &str {
        &self.program.variable(var).name
    }

    fn expr(&self, expr: &Expr) -> String {
        write_expr(expr, self.program)
    }
}

//! The local variables whose values may still be read at each point.
//!
//! A mistake here cannot prove a falsehood: reading a value that was forgotten ends the proof.

use std::collections::BTreeSet;

use meanwhile_ir::{Block, Choice, Expr, Measure, Point, Stmt, StmtKind, Task, Var};

pub struct Liveness {
    live: Vec<BTreeSet<Var>>,
    counts_ticks: bool,
}

impl Liveness {
    pub fn of(task: &Task) -> Self {
        let live = vec![BTreeSet::new(); task.program.points];
        let mut this = Self { live, counts_ticks: task.measure == Measure::Cost };
        for procedure in &task.program.procedures {
            this.block(&procedure.body, BTreeSet::new(), &BTreeSet::new());
        }
        this
    }

    pub fn is_live(&self, point: Point, var: Var) -> bool {
        self.live[point.0].contains(&var)
    }

    fn block(
        &mut self,
        block: &Block,
        mut live: BTreeSet<Var>,
        at_break: &BTreeSet<Var>,
    ) -> BTreeSet<Var> {
        for stmt in block.statements.iter().rev() {
            self.live[stmt.end.0].clone_from(&live);
            live = self.stmt(stmt, live, at_break);
        }
        self.live[block.start.0].clone_from(&live);
        live
    }

    fn stmt(
        &mut self,
        stmt: &Stmt,
        mut live: BTreeSet<Var>,
        at_break: &BTreeSet<Var>,
    ) -> BTreeSet<Var> {
        stmt.kind.target().iter().for_each(|target| _ = live.remove(target));
        let mut reads = Vec::<&Expr>::new();
        match &stmt.kind {
            StmtKind::Assign(_, value) => reads.push(value),
            StmtKind::Draw(_, distribution) => reads = distribution.arguments(),
            StmtKind::Call { arguments, .. } => reads.extend(arguments),
            StmtKind::Tick(cost) if self.counts_ticks => reads.push(cost),
            StmtKind::Return(value) => {
                live.clear();
                reads.push(value);
            }
            StmtKind::Break => live.clone_from(at_break),
            StmtKind::Abort(_) | StmtKind::Discard => live.clear(),
            StmtKind::Branch(choice, first, second) => {
                live = &self.block(first, live.clone(), at_break)
                    | &self.block(second, live, at_break);
                match choice {
                    Choice::If(cond) => cond.each_var(&mut |var| _ = live.insert(var)),
                    Choice::Coin(chance) => reads.push(chance),
                    Choice::Demon => {}
                }
            }
            // Going on from the last visit keeps nested loops from taking exponential time.
            StmtKind::Loop(body) => loop {
                let head = self.live[body.start.0].clone();
                if self.block(body, head.clone(), &live).is_subset(&head) {
                    return head;
                }
            },
            _ => {}
        }
        reads.iter().for_each(|expr| expr.each_var(&mut |var| _ = live.insert(var)));
        live
    }
}

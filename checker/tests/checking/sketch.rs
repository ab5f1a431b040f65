//! Derivations written by hand, judged by what they owe.
//!
//! A sketch has no proofs. Its obligations are tried on small states, and one that fails there
//! has no proof at all, so a test of a rule does not depend on any one attempt to get past it.

use itertools::Itertools;
use meanwhile_checker::{
    Annotated, Annotations, Argument, Convergence, Derivation, Rejection, Statement, Variant,
    obligations,
};
use meanwhile_frontend::{Question, read_bound};
use meanwhile_ir::algebra::{Cube, Names, Term};
use meanwhile_ir::transformer::{Facts, Inequality, Post, Purpose, Summary, Use};
use meanwhile_ir::{
    Budget, Direction, Measure, Point, ProcedureId, Stmt, StmtKind, Task, Unit, Units, Var,
};

use crate::programs::{states, task, value_at};

/// Statements are named by how their text begins. Annotations go to the latest summary.
#[derive(Clone)]
pub struct Sketch {
    source: String,
    task: Task,
    bound: String,
    direction: Direction,
    infinite: bool,
    derivation: Derivation,
}

impl Sketch {
    /// The bound 0, with no facts and no summaries.
    pub fn new(measure: Measure, source: &str) -> Self {
        let task = task(source, &Question { measure: Some(measure), ..Question::default() });
        let facts = Facts {
            points: vec![Some(Cube::TRUE); task.program.points],
            exits: vec![Some(Cube::TRUE); task.program.procedures.len()],
        };
        let derivation = Derivation { facts, roots: vec![Use::default()], ..Derivation::default() };
        Self {
            source: source.into(),
            task,
            bound: "0".into(),
            direction: Direction::Upper,
            infinite: false,
            derivation,
        }
    }

    /// Declares a range for the first input, as pGCL does for a `nat` or a `bool`.
    pub fn ranging(mut self, least: i64, greatest: i64) -> Self {
        let Var(index) = self.task.inputs()[0];
        let variable = &mut self.task.program.variables[index as usize];
        (variable.least, variable.greatest) = (Some(least.into()), Some(greatest.into()));
        self
    }

    /// Claims a bound, by this use of the entry's summaries.
    pub fn bound(mut self, bound: &str, parts: &[(usize, &str)], frame: &str) -> Self {
        (self.bound, self.derivation.roots) = (bound.into(), vec![self.usage(parts, frame)]);
        self
    }

    /// Adds a summary that counts costs, of a procedure.
    pub fn summary(self, procedure: &str, pre: &str, at_return: &str) -> Self {
        let unit = Unit::Procedure(self.procedure(procedure));
        self.summarised(unit, pre, ["0", at_return])
    }

    /// Adds a summary that counts costs, of a loop, with the posts at a break and at a return.
    pub fn invariant(self, at: &str, pre: &str, posts: [&str; 2]) -> Self {
        let unit = self.unit(at);
        self.summarised(unit, pre, posts)
    }

    pub fn without_costs(mut self) -> Self {
        self.latest().summary.ticks = false;
        self
    }

    pub fn given(mut self, range: &str) -> Self {
        self.latest().summary.given = self.cube(range).unwrap();
        self
    }

    pub fn using(mut self, at: &str, parts: &[(usize, &str)], frame: &str) -> Self {
        let (point, usage) = (self.end_of(at), self.usage(parts, frame));
        self.latest().annotations.uses.insert(point, usage);
        self
    }

    pub fn demon(mut self, at: &str, term: &str) -> Self {
        let (point, term) = (self.end_of(at), self.term(term));
        self.latest().annotations.demons.insert(point, term);
        self
    }

    pub fn cut(mut self, after: &str, term: &str) -> Self {
        let (point, term) = (self.end_of(after), self.term(term));
        self.latest().annotations.cuts.insert(point, term);
        self
    }

    pub fn fact_at_entry(self, procedure: &str, fact: &str) -> Self {
        let start = self.task.program.procedure(self.procedure(procedure)).body.start;
        self.facts(start, start, fact)
    }

    pub fn fact_at_exit(mut self, procedure: &str, fact: &str) -> Self {
        let ProcedureId(index) = self.procedure(procedure);
        self.derivation.facts.exits[index] = self.cube(fact);
        self
    }

    pub fn fact_after(self, at: &str, fact: &str) -> Self {
        self.fact_between(at, at, fact)
    }

    /// Claims a fact at every point from after one statement to after another.
    pub fn fact_between(self, first: &str, last: &str, fact: &str) -> Self {
        let (first, last) = (self.end_of(first), self.end_of(last));
        self.facts(first, last, fact)
    }

    /// Claims a fact throughout block 0 or 1 of a branch. For a loop, block 1 is the way out.
    pub fn fact_in(self, at: &str, block: usize, fact: &str) -> Self {
        let stmt = self.stmt(at, |kind| matches!(kind, StmtKind::Branch(..)));
        let StmtKind::Branch(_, first, second) = stmt.kind else { unreachable!() };
        let block = &[first, second][block];
        self.facts(block.start, block.end(), fact)
    }

    #[track_caller]
    pub fn assert_sound(&self) {
        self.assert_fails(&[]);
    }

    /// Asserts that just the obligations with these purposes are false.
    #[track_caller]
    pub fn assert_fails(&self, purposes: &[Purpose]) {
        let owed = self.obligations().unwrap();
        let failing = owed.iter().filter(|owed| self.has_counterexample(owed));
        assert_eq!(failing.map(|owed| owed.purpose).dedup().collect_vec(), purposes);
    }

    /// Whether some obligation has this purpose.
    pub fn owes(&self, purpose: Purpose) -> bool {
        self.obligations().unwrap().iter().any(|owed| owed.purpose == purpose)
    }

    /// Asserts that the derivation breaks a side condition.
    #[track_caller]
    pub fn assert_ill_formed(&self, reason: &str) {
        let rejection = self.obligations().unwrap_err().to_string();
        assert!(rejection.contains(reason), "{rejection}");
    }

    fn obligations(&self) -> Result<Vec<Inequality>, Rejection> {
        let bound = read_bound(&self.bound, &self.task).unwrap();
        let Self { direction, infinite, .. } = *self;
        let statement =
            Statement { direction, infinite, ..Statement::at_most(&self.task, bound, &self.bound) };
        let argument = Argument::Induction(self.derivation.clone());
        obligations(&self.task, &statement, &argument, &Budget::unlimited())
    }

    fn has_counterexample(&self, inequality: &Inequality) -> bool {
        let term = inequality.term.guarded(&inequality.context);
        let vars = Vec::from_iter(term.vars());
        let states = states(&self.task.program, &vars, &[-2, -1, 0, 1, 2, 3]);
        states.iter().any(|state| value_at(&term, state).is_negative())
    }

    fn summarised(mut self, unit: Unit, pre: &str, [at_break, at_return]: [&str; 2]) -> Self {
        let post = Post { at_break: self.term(at_break), at_return: self.term(at_return) };
        let direction = self.derivation.direction;
        // A lower summary must not count costs where there are none.
        let ticks = direction == Direction::Upper
            || (self.task.measure == Measure::Cost && Units::of(&self.task.program)[unit].ticks);
        let summary =
            Summary { direction, unit, ticks, given: Cube::TRUE, post, pre: self.term(pre) };
        self.derivation.summaries.push(Annotated::new(summary, Annotations::default()));
        self
    }

    fn facts(mut self, first: Point, last: Point, fact: &str) -> Self {
        let fact = self.cube(fact);
        self.derivation.facts.points[first.0..=last.0].fill(fact);
        self
    }

    fn latest(&mut self) -> &mut Annotated {
        self.derivation.summaries.last_mut().unwrap()
    }

    fn usage(&self, parts: &[(usize, &str)], frame: &str) -> Use {
        let parts = parts.iter().map(|(number, c)| (*number, self.term(c))).collect();
        Use { parts, frame: self.term(frame), termination: None }
    }

    fn term(&self, text: &str) -> Term {
        Names::new(&self.task.program).read_term(text, &Budget::unlimited()).unwrap()
    }

    fn cube(&self, text: &str) -> Option<Cube> {
        Names::new(&self.task.program).read_cube(text, &Budget::unlimited()).unwrap()
    }

    /// The loop that begins with `while`, or else the procedure of that name.
    fn unit(&self, at: &str) -> Unit {
        if !at.starts_with("while") {
            return Unit::Procedure(self.procedure(at));
        }
        let StmtKind::Loop(body) = self.stmt(at, |_| true).kind else { panic!("{at} is no loop") };
        Unit::Loop(body.start)
    }

    fn procedure(&self, name: &str) -> ProcedureId {
        ProcedureId(self.task.program.procedures.iter().position(|p| p.name == name).unwrap())
    }

    fn end_of(&self, at: &str) -> Point {
        self.stmt(at, |kind| !matches!(kind, StmtKind::Step)).end
    }

    fn stmt(&self, at: &str, wanted: impl Fn(&StmtKind) -> bool) -> Stmt {
        let mut all = Vec::new();
        for procedure in &self.task.program.procedures {
            procedure.body.each_stmt(&mut |stmt| all.push(stmt));
        }
        all.retain(|stmt| wanted(&stmt.kind) && self.source[stmt.span.start..].starts_with(at));
        (*all.first().unwrap_or_else(|| panic!("no statement begins with `{at}`"))).clone()
    }
}

/// What only lower bounds have.
impl Sketch {
    /// The lower bound 0. Summaries are lower ones, unless they are turned.
    pub fn below(measure: Measure, source: &str) -> Self {
        let mut sketch = Self::new(measure, source);
        (sketch.direction, sketch.derivation.direction) = (Direction::Lower, Direction::Lower);
        sketch
    }

    /// Claims the bound from the other side, with the same derivation.
    pub fn claiming_the_opposite(self) -> Self {
        Self { direction: self.direction.opposite(), ..self }
    }

    /// Claims that the quantity is infinite wherever the bound is above 0.
    pub fn infinite(self) -> Self {
        Self { infinite: true, ..self }
    }

    /// Makes the latest summary one from the other side, which counts no costs.
    pub fn turned(mut self) -> Self {
        let direction = &mut self.latest().summary.direction;
        *direction = direction.opposite();
        self.without_costs()
    }

    pub fn variant(mut self, of: &str, term: &str) -> Self {
        let variant = Variant { term: self.term(term), annotations: Annotations::default() };
        self.derivation.variants.insert(self.unit(of), variant);
        self
    }

    pub fn witness(mut self, number: usize) -> Self {
        self.latest().convergence = Convergence::Witness(number);
        self
    }

    pub fn floor(mut self, number: usize) -> Self {
        self.latest().floor = Some(number);
        self
    }

    pub fn recurrent(mut self, supermartingale: usize, chance: &str, ceiling: &str) -> Self {
        let (chance, ceiling, annotations) =
            (chance.parse().unwrap(), self.term(ceiling), Annotations::default());
        self.latest().convergence =
            Convergence::Recurrence { supermartingale, chance, ceiling, annotations };
        self
    }

    pub fn confined(mut self, height: &str) -> Self {
        self.latest().convergence = Convergence::Confinement {
            height: self.term(height),
            annotations: Annotations::default(),
        };
        self
    }

    /// Claims a fact at every point.
    pub fn fact_throughout(mut self, fact: &str) -> Self {
        let fact = self.cube(fact);
        self.derivation.facts.points.fill(fact);
        self
    }

    pub fn divergent(mut self, potential: &str, rate: &str) -> Self {
        let (potential, rate, annotations) =
            (self.term(potential), rate.parse().unwrap(), Annotations::default());
        self.latest().convergence = Convergence::Divergence { potential, rate, annotations };
        self
    }

    /// Names the summary which shows that the frame of a use gets through.
    pub fn ending(mut self, at: &str, termination: usize) -> Self {
        let point = self.end_of(at);
        self.latest().annotations.uses.get_mut(&point).unwrap().termination = Some(termination);
        self
    }

    pub fn strategy(mut self, at: &str, term: &str) -> Self {
        self.derivation.strategy.insert(self.end_of(at), self.term(term));
        self
    }
}

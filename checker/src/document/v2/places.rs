//! Names for the parts of a program that depend on its source, and not on comments or layout.
//!
//! | name | stands for |
//! |---|---|
//! | `main:3` | the third statement in the source of `main` |
//! | `main:3:draw`, `main:3:draw'2` | the first and the second draw that it lowers to |
//! | `after main:3:draw` | a point |
//! | `$main:3`, `$main:3'2` | its first and its second temporary |
//!
//! So a change in how one kind of statement is lowered renames nothing in the others.

use std::collections::HashMap;
use std::hash::Hash;

use meanwhile_ir::algebra::{Cube, Names};
use meanwhile_ir::{Block, Point, ProcedureId, Program, Span, Stmt, StmtKind, Unit, Var, fuse};

use crate::document::refusal::Refusal;

/// The names of one program's parts.
pub struct Places {
    /// The statements of the typed program, each by the point after it.
    pub statements: Table<Point>,
    pub units: Table<Unit>,
    /// Where facts are stated.
    pub points: Table<Position>,
    /// The statements and headings of the source, where obligations arise.
    pub sources: Table<Span>,
    /// For each point, what holds there if a certificate does not say.
    pub unstated: Vec<Unstated>,
    temporaries: HashMap<Var, String>,
}

/// A place that has facts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Position {
    Point(Point),
    Exit(ProcedureId),
}

/// The facts at a point that a certificate leaves out.
#[derive(Clone, Copy)]
pub enum Unstated {
    /// None, at the entry of a procedure.
    Anything,
    /// Those of this earlier point, which lies before the statement.
    Like(Point),
    /// No run gets there, since the statement before it jumps or stops.
    Unreachable,
}

/// Things of one kind with their names. Several may share a name.
pub struct Table<T> {
    kind: &'static str,
    names: HashMap<T, String>,
    things: HashMap<String, T>,
}

impl Places {
    pub fn of(program: &Program) -> Self {
        let mut walk = Walk {
            program,
            repeats: HashMap::new(),
            places: Self {
                statements: Table::new("statement"),
                units: Table::new("procedure or loop"),
                points: Table::new("point"),
                sources: Table::new("statement"),
                unstated: vec![Unstated::Anything; program.points],
                temporaries: HashMap::new(),
            },
        };
        for (id, procedure) in (0..).map(ProcedureId).zip(&program.procedures) {
            let (name, places) = (&procedure.name, &mut walk.places);
            places.units.add(Unit::Procedure(id), name.clone());
            places.sources.add(procedure.span, name.clone());
            places.points.add(Position::Point(procedure.body.start), format!("entry {name}"));
            places.points.add(Position::Exit(id), format!("exit {name}"));
            walk.block(name, &procedure.body);
        }
        walk.places
    }

    /// The labels of the variables.
    pub fn names(&self, program: &Program) -> Names {
        Names::renaming(program, |var| self.temporaries.get(&var).cloned())
    }
}

struct Walk<'a> {
    program: &'a Program,
    /// How often each name of a statement has been given.
    repeats: HashMap<String, usize>,
    places: Places,
}

impl Walk<'_> {
    fn block(&mut self, procedure: &str, block: &Block) {
        let mut before = block.start;
        for stmt in &block.statements {
            self.stmt(procedure, stmt, before);
            before = stmt.end;
        }
    }

    fn stmt(&mut self, procedure: &str, stmt: &Stmt, before: Point) {
        let source = match stmt.origin {
            0 => procedure.to_owned(),
            number => format!("{procedure}:{number}"),
        };
        let stem = format!("{source}:{}", kind(stmt));
        let count = self.repeats.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { stem } else { format!("{stem}'{count}") };

        let (places, mut unstated) = (&mut self.places, Unstated::Like(before));
        let mut blocks = Vec::new();
        match &stmt.kind {
            StmtKind::Assign(var, _)
            | StmtKind::Draw(var, _)
            | StmtKind::Load(var, ..)
            | StmtKind::Call { target: Some(var), .. }
                if self.program.variable(*var).is_temporary() =>
            {
                places.temporaries.entry(*var).or_insert_with(|| format!("${source}"));
            }
            StmtKind::Branch(_, first, second) => {
                blocks.extend([("then", first), ("else", second)])
            }
            StmtKind::Loop(body) => {
                places.units.add(Unit::Loop(body.start), name.clone());
                blocks.push(("head", body));
            }
            StmtKind::Break | StmtKind::Return(_) | StmtKind::Abort(_) | StmtKind::Discard => {
                unstated = Unstated::Unreachable;
            }
            _ => {}
        }
        places.sources.add(stmt.span, source);
        places.statements.add(stmt.end, name.clone());
        self.point(stmt.end, format!("after {name}"), unstated);
        for (role, block) in blocks {
            self.point(block.start, format!("{role} {name}"), Unstated::Like(before));
            self.block(procedure, block);
        }
    }

    fn point(&mut self, point: Point, name: String, unstated: Unstated) {
        self.places.points.add(Position::Point(point), name);
        self.places.unstated[point.0] = unstated;
    }
}

fn kind(stmt: &Stmt) -> &'static str {
    match stmt.kind {
        StmtKind::Assign(..) => "assign",
        StmtKind::Draw(..) => "draw",
        StmtKind::Call { .. } => "call",
        StmtKind::Branch(..) => "branch",
        StmtKind::Loop(_) => "loop",
        StmtKind::Break => "break",
        StmtKind::Return(_) => "return",
        StmtKind::Tick(_) => "tick",
        StmtKind::Step => "step",
        StmtKind::Abort(_) => "abort",
        StmtKind::Discard => "discard",
        StmtKind::NewArray(..) => "array",
        StmtKind::Resize(..) => "resize",
        StmtKind::Load(..) => "load",
        StmtKind::Store { .. } => "store",
    }
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new(kind: &'static str) -> Self {
        Self { kind, names: HashMap::new(), things: HashMap::new() }
    }

    /// Adds a name. A thing keeps its first name, and a name its first thing.
    fn add(&mut self, thing: T, name: String) {
        fuse::reserve(2 * (name.len() + size_of::<(T, String)>()));
        self.things.entry(name.clone()).or_insert(thing);
        self.names.entry(thing).or_insert(name);
    }

    /// The name of something that the program has.
    pub fn name(&self, thing: T) -> &str {
        &self.names[&thing]
    }

    pub fn get(&self, thing: T) -> Option<&str> {
        self.names.get(&thing).map(String::as_str)
    }

    /// What a certificate means by a name.
    pub fn find(&self, name: &str) -> Result<T, Refusal> {
        let missing =
            || Refusal::foreign(format_args!("the program has no {} `{name}`", self.kind));
        self.things.get(name).copied().ok_or_else(missing)
    }
}

impl Unstated {
    /// The facts that this stands for, given those at the earlier points.
    pub fn facts(self, earlier: &[Option<Cube>]) -> Option<Cube> {
        match self {
            Self::Anything => Some(Cube::TRUE),
            Self::Like(point) => earlier[point.0].clone(),
            Self::Unreachable => None,
        }
    }
}

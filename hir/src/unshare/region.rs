//! Regions: the objects in a variable, told apart by where they lie in it but not by their indices.

use crate::program::{Action, Draw, Edit, Expr, Op, Program, Stmt, Type, Var};

/// A step from a value to a part of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// To any of its elements.
    Element,
    Field(usize),
}

pub type Path = Vec<Step>;

/// The objects that a path leads to from a variable. `rows[0]` and `rows[1]` lie in one region.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Region {
    pub root: Var,
    pub path: Path,
}

/// The steps that an operation takes from its first operand, if it gives a part of that.
fn steps(op: &Op) -> Option<Path> {
    match op {
        Op::Field(at) => Some(vec![Step::Field(*at)]),
        Op::Element | Op::Least | Op::Greatest => Some(vec![Step::Element]),
        Op::Lookup => Some(vec![Step::Element, Step::Field(1)]),
        _ => None,
    }
}

impl Region {
    /// The region of a place.
    pub fn of(place: &Expr) -> Option<Self> {
        match place.parts() {
            Some((op, [whole, ..])) => Some(Self::of(whole)?.then(&steps(op)?)),
            _ => Some(Self { root: place.var()?, path: Path::new() }),
        }
    }

    pub fn then(&self, more: &[Step]) -> Self {
        Self { root: self.root, path: [&self.path, more].concat() }
    }

    /// Whether it is the other region, or lies inside it.
    pub fn is_within(&self, other: &Self) -> bool {
        self.root == other.root && self.path.starts_with(&other.path)
    }
}

/// The path to each object in a value of this type.
fn object_paths(ty: &Type) -> Vec<Path> {
    let behind =
        |step, ty| object_paths(ty).into_iter().map(move |path| [vec![step], path].concat());
    let mut paths =
        Vec::from_iter(matches!(ty, Type::Record(_) | Type::Collection(..)).then(Path::new));
    paths.extend(ty.fields().iter().enumerate().flat_map(|(at, ty)| behind(Step::Field(at), ty)));
    paths.extend(ty.kind().into_iter().flat_map(|_| behind(Step::Element, ty.element())));
    paths
}

/// The objects in the value of an expression that are not new: the path to each, and the region
/// that it comes from. One that occurs in it several times is listed more than once.
pub fn borrowed(program: &Program, expr: &Expr) -> Vec<(Path, Region)> {
    let behind = |step, expr| {
        borrowed(program, expr)
            .into_iter()
            .map(move |(path, from)| ([vec![step], path].concat(), from))
    };
    let (op, operands) = match expr {
        Expr::Var(root) => {
            let own = |path: Path| (path.clone(), Region { root: *root, path });
            return object_paths(&program.variable(*root).ty).into_iter().map(own).collect();
        }
        Expr::Number(_) | Expr::Table(_) => return Vec::new(),
        Expr::Apply(op, operands) => (op, operands),
    };
    match op {
        Op::Tuple | Op::Record => {
            operands.iter().enumerate().flat_map(|(at, e)| behind(Step::Field(at), e)).collect()
        }
        Op::Collect(_) => operands.iter().flat_map(|e| behind(Step::Element, e)).collect(),
        Op::Repeat => {
            [&operands[0]; 2].into_iter().flat_map(|e| behind(Step::Element, e)).collect()
        }
        Op::Convert(_) | Op::Slice | Op::Last(_) | Op::Sorted => borrowed(program, &operands[0])
            .into_iter()
            .filter(|(path, _)| !path.is_empty())
            .collect(),
        _ => steps(op).map_or(Vec::new(), |steps| inside(borrowed(program, &operands[0]), &steps)),
    }
}

/// Of what a value borrows, that of the part which these steps lead to.
fn inside(all: Vec<(Path, Region)>, steps: &[Step]) -> Vec<(Path, Region)> {
    let shortened = |(path, from): (Path, Region)| Some((path.strip_prefix(steps)?.to_vec(), from));
    all.into_iter().filter_map(shortened).collect()
}

/// All of a variable.
pub fn whole(root: Var) -> Region {
    Region { root, path: Path::new() }
}

/// A variable that no program has, which stands for the result at this position, or for anything
/// else with a number. Such variables are counted down from the greatest.
pub fn stand_in(number: usize) -> Var {
    Var(usize::MAX - number)
}

/// The number that a [`stand_in`] stands for. That of a true variable is too large to be one.
pub fn number_of(stand_in: Var) -> usize {
    usize::MAX - stand_in.0
}

/// The regions that get objects when a value, or its part behind `steps`, goes to a region. Each
/// comes with the region that it gets them from.
pub fn copies(
    program: &Program,
    to: &Region,
    value: &Expr,
    steps: &[Step],
) -> Vec<(Region, Region)> {
    inside(borrowed(program, value), steps)
        .into_iter()
        .map(|(path, from)| (to.then(&path), from))
        .collect()
}

/// The [`copies`] of a statement other than a call or a return.
pub fn flows(program: &Program, stmt: &Stmt) -> Vec<(Region, Region)> {
    let into = |place: &Expr, to: &[Step], value, from: &[Step]| {
        Region::of(place)
            .map_or(Vec::new(), |region| copies(program, &region.then(to), value, from))
    };
    match (&stmt.action, stmt.operands()) {
        (Action::Assign(var, value), _) => copies(program, &whole(*var), value, &[]),
        (Action::Each(var, ..) | Action::Draw(var, Draw::Pick, _), [all]) => {
            copies(program, &whole(*var), all, &[Step::Element])
        }
        (Action::Change(Edit::Store, _), [place, value]) => into(place, &[], value, &[]),
        (Action::Change(Edit::Push | Edit::Insert, _), [place, .., value]) => {
            into(place, &[Step::Element], value, &[])
        }
        (Action::Change(Edit::Tally, _), [place, key]) => {
            into(place, &[Step::Element, Step::Field(0)], key, &[])
        }
        (Action::Change(Edit::Extend, _), [place, all]) => {
            into(place, &[Step::Element], all, &[Step::Element])
        }
        _ => Vec::new(),
    }
}
